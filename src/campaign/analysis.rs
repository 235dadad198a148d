//! Files analysed each on its own.

use std::path::Path;
use std::sync::Arc;

use super::results::{Outcome, Row};
use super::trace::Picture;
use super::{Driver, Results};
use crate::detect::{Calibration, Detector, DetectorBuilder};
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::record::{Channel, Window};

/// How to read and analyse files that have nothing to do with each other.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Analysis {
    reader: Reader,
    /// One for all channels, or one each.
    detectors: Vec<Detector>,
    /// None, one for all channels, or one each.
    calibrations: Vec<Arc<Calibration>>,
    /// The name of each channel of the reference record, and what it taught.
    references: Vec<(String, Result<Arc<Calibration>>)>,
}

impl Analysis {
    /// Checks the settings. `thresholds` holds none, one for all channels, or one for each.
    pub fn new(reader: Reader, detector: DetectorBuilder, thresholds: &[f64]) -> Result<Self> {
        reader.rate.into_iter().try_for_each(|rate| detector.check_rate(rate))?;
        if !reader.channels.is_empty() {
            one_or_each("thresholds", thresholds.len(), reader.channels.len())?;
        }
        let detectors = match thresholds {
            [] => vec![detector.build()?],
            _ => thresholds
                .iter()
                .map(|&t| detector.clone().threshold(t).build())
                .collect::<Result<_>>()?,
        };
        Ok(Self { reader, detectors, calibrations: Vec::new(), references: Vec::new() })
    }

    /// For `auto`, a calibration for all channels or one for each.
    pub fn calibrations(self, calibrations: impl IntoIterator<Item = Calibration>) -> Self {
        Self { calibrations: calibrations.into_iter().map(Arc::new).collect(), ..self }
    }

    /// For `auto`, learns each channel's laminar level from a laminar or no-flow record of the same
    /// probes. It is read whole, with the same channels and rate as the files.
    pub fn reference(self, path: impl AsRef<Path>) -> Result<Self> {
        let mut reader = self.reader.clone();
        reader.window = Window::default();
        let record = reader.read(path)?;
        let learn = |channel: &Channel| {
            let mut calibration = Calibration::new();
            let learned = calibration.learn_reference(channel.samples(), record.rate());
            (channel.name().to_owned(), learned.map(|()| Arc::new(calibration)))
        };
        Ok(Self { references: record.channels().iter().map(learn).collect(), ..self })
    }

    /// The detector for each of the channels `names`. A reference channel is matched by name or else
    /// by place, and one that cannot serve adds to `warnings`.
    #[doc(hidden)]
    pub fn detectors(&self, names: &[&str], warnings: &mut Vec<String>) -> Result<Vec<Detector>> {
        one_or_each("thresholds", self.detectors.len(), names.len())?;
        one_or_each("calibrations", self.calibrations.len(), names.len())?;
        let detector = |(place, name): (usize, &&str)| {
            let mut detector = self.detectors[place % self.detectors.len()].clone();
            let given = self.calibrations.get(place).or(self.calibrations.first());
            detector.0.calibration = given.cloned().or(detector.0.calibration);
            let by_place =
                self.references.get(place).filter(|_| self.references.len() == names.len());
            match self.references.iter().find(|(known, _)| known == name).or(by_place) {
                _ if self.references.is_empty() || !detector.uses_auto() => {}
                Some((_, Ok(calibration))) => detector.0.calibration = Some(calibration.clone()),
                Some((_, Err(error))) => {
                    warnings.push(format!("channel {name}: the reference was not used: {error}"))
                }
                None => warnings.push(format!(
                    "channel {name}: the reference has no such channel and was not used"
                )),
            }
            detector
        };
        Ok(names.iter().enumerate().map(detector).collect())
    }

    /// Analyses every file. One that fails is listed in the results, and the rest go on.
    pub fn run<P: AsRef<Path> + Sync>(&self, files: &[P], driver: &Driver) -> Result<Results> {
        let mut results = Results::default();
        results.add(driver.map(files, Some(0), |path| {
            let file = path.as_ref().display().to_string();
            self.file(path.as_ref(), &file, driver.pictures)
                .unwrap_or_else(|error| Outcome::failed(&file, error))
        })?);
        Ok(results)
    }

    fn file(&self, path: &Path, file: &str, pictures: bool) -> Result<Outcome> {
        let record = self.reader.read(path)?;
        self.detectors[0].0.check_rate(record.rate())?;
        let (mut outcome, mut warnings) = (Outcome::of(file, &record), Vec::new());
        let detectors = self.detectors(
            &record.channels().iter().map(Channel::name).collect::<Vec<_>>(),
            &mut warnings,
        )?;
        outcome.warnings.extend(warnings.iter().map(|warning| format!("{file}: {warning}")));
        for (channel, detector) in record.channels().iter().zip(&detectors) {
            match Row::of(file, &record, channel, 0..record.len(), detector) {
                Ok((row, _)) => {
                    let picture = pictures.then(|| {
                        Picture::of(
                            &channel.samples,
                            detector,
                            &row.detection,
                            record.first_sample(),
                        )
                    });
                    outcome.push(row, channel, picture);
                }
                Err(error) => outcome.fail(file, error),
            }
        }
        Ok(outcome)
    }
}

fn one_or_each(what: &str, given: usize, channels: usize) -> Result<()> {
    if given <= 1 || given == channels {
        return Ok(());
    }
    Err(Error::setting(
        format!("{given} {what} are given for {channels} channels"),
        "give one for all or one each, and pick the channels with --channels",
    ))
}
