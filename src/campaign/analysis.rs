//! Files analysed each on its own.

use std::path::Path;

use super::results::{Outcome, Row};
use super::{Driver, Results};
use crate::detect::{Detector, DetectorBuilder};
use crate::error::{Error, Result};
use crate::io::Reader;

/// How to read and analyse files that have nothing to do with each other.
#[derive(Debug, Clone, PartialEq)]
pub struct Analysis {
    reader: Reader,
    /// One for all channels, or one each.
    detectors: Vec<Detector>,
}

impl Analysis {
    /// Checks the settings. `thresholds` holds none, one for all channels, or one for each.
    pub fn new(reader: Reader, detector: DetectorBuilder, thresholds: &[f64]) -> Result<Self> {
        let detectors = match thresholds {
            [] => vec![detector.build()?],
            _ => thresholds
                .iter()
                .map(|&t| detector.clone().threshold(t).build())
                .collect::<Result<_>>()?,
        };
        let analysis = Self { reader, detectors };
        if !analysis.reader.channels.is_empty() {
            analysis.check_count(analysis.reader.channels.len())?;
        }
        if let Some(rate) = analysis.reader.rate {
            analysis.detectors[0].0.check_rate(rate)?;
        }
        Ok(analysis)
    }

    fn check_count(&self, channels: usize) -> Result<()> {
        match self.detectors.len() {
            count if count == 1 || count == channels => Ok(()),
            count => Err(Error::setting(
                format!("{count} thresholds are given for {channels} channels"),
                "give one for all or one each, and pick the channels with --channels",
            )),
        }
    }

    /// Analyses every file. One that fails is listed in the results, and the rest go on.
    pub fn run<P: AsRef<Path> + Sync>(&self, files: &[P], driver: &Driver) -> Result<Results> {
        let mut results = Results::default();
        results.extend(driver.map(files, 0, |path| {
            let file = path.as_ref().display().to_string();
            self.file(path.as_ref(), &file).unwrap_or_else(|error| Outcome::failed(&file, error))
        })?);
        Ok(results)
    }

    fn file(&self, path: &Path, file: &str) -> Result<Outcome> {
        let record = self.reader.read(path)?;
        self.check_count(record.channels().len())?;
        self.detectors[0].0.check_rate(record.rate())?;
        let mut outcome = Outcome::of(file, &record);
        for (channel, detector) in record.channels().iter().zip(self.detectors.iter().cycle()) {
            match Row::of(file, &record, channel, 0..record.len(), detector) {
                Ok(row) => outcome.rows.push(row),
                Err(error) => outcome.fail(file, error),
            }
        }
        Ok(outcome)
    }
}
