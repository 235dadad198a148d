//! Files analysed each on its own.

use std::path::Path;
use std::sync::Arc;

use super::results::{Outcome, Row};
use super::trace::Picture;
use super::{Driver, Results};
use crate::detect::{Calibration, Detector, DetectorBuilder};
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::record::{Channel, Record, Window};

/// How to read and analyse files that have nothing to do with each other.
#[derive(Debug, Clone, PartialEq)]
pub struct Analysis {
    reader: Reader,
    /// One for all channels, or one each.
    detectors: Vec<Detector>,
    /// The name of each channel of the reference record, and what it taught.
    references: Vec<(String, Result<Arc<Calibration>>)>,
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
        let analysis = Self { reader, detectors, references: Vec::new() };
        if !analysis.reader.channels.is_empty() {
            analysis.check_count(analysis.reader.channels.len())?;
        }
        if let Some(rate) = analysis.reader.rate {
            analysis.detectors[0].0.check_rate(rate)?;
        }
        Ok(analysis)
    }

    /// For `auto`, learns each channel's laminar level from a laminar or no-flow record of the same
    /// probes. It is read whole, with the same channels and rate as the files.
    pub fn reference(mut self, path: impl AsRef<Path>) -> Result<Self> {
        let mut reader = self.reader.clone();
        reader.window = Window::default();
        let record = reader.read(path)?;
        let learn = |channel: &Channel| {
            let mut calibration = Calibration::new();
            let learned = calibration.learn_reference(channel.samples(), record.rate());
            (channel.name().to_owned(), learned.map(|()| Arc::new(calibration)))
        };
        self.references = record.channels().iter().map(learn).collect();
        Ok(self)
    }

    /// The calibration for the channel at `place` among `record`'s, found by name or else by place.
    fn calibration(&self, record: &Record, place: usize) -> Result<Arc<Calibration>> {
        let name = record.channels()[place].name();
        let alike = self.references.len() == record.channels().len();
        let own = self
            .references
            .iter()
            .find(|(known, _)| known == name)
            .or(self.references.get(place).filter(|_| alike));
        own.map_or(
            Err(Error::setting("it has no such channel", "give a record of the same probes")),
            |(_, c)| c.clone(),
        )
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
            self.file(path.as_ref(), &file, driver.pictures)
                .unwrap_or_else(|error| Outcome::failed(&file, error))
        })?);
        Ok(results)
    }

    fn file(&self, path: &Path, file: &str, pictures: bool) -> Result<Outcome> {
        let record = self.reader.read(path)?;
        self.check_count(record.channels().len())?;
        self.detectors[0].0.check_rate(record.rate())?;
        let mut outcome = Outcome::of(file, &record);
        for (place, channel) in record.channels().iter().enumerate() {
            let mut detector = self.detectors[place % self.detectors.len()].clone();
            match self.calibration(&record, place) {
                _ if self.references.is_empty() => {}
                Ok(calibration) => detector.0.calibration = Some(calibration),
                Err(error) => outcome.warnings.push(format!(
                    "{file}: channel {}: the reference was not used: {error}",
                    channel.name()
                )),
            }
            match Row::of(file, &record, channel, 0..record.len(), &detector) {
                Ok((row, _)) => {
                    let picture = pictures
                        .then(|| Picture::of(&channel.samples, &row.detection))
                        .transpose()?;
                    outcome.rows.push((row, picture));
                }
                Err(error) => outcome.fail(file, error),
            }
        }
        Ok(outcome)
    }
}
