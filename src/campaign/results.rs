//! What a run over many files gave.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::trace::Picture;
use crate::atomic;
use crate::detect::auto::Survey;
use crate::detect::{Calibration, Detection, Detector, Flag, Method};
use crate::error::{Error, Result};
use crate::record::{Channel, Record};
use crate::transition::{Curve, Observation};

/// The result for one channel of one file. It serialises to the JSON that the command line prints.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The file, as it was named.
    pub file: String,
    /// The channel's name.
    pub channel: String,
    /// Where the row stands in its campaign, if it has one.
    #[serde(flatten)]
    pub placement: Option<Placement>,
    /// The start of what was analysed, in seconds after the file's first sample.
    pub from_s: f64,
    /// Its end, excluded.
    pub to_s: f64,
    /// What was found. Bursts are counted from the start of the file.
    #[serde(flatten)]
    pub detection: Detection,
}

/// The probe and the flow that a [`Row`] belongs to.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Placement {
    /// The probe's name.
    pub probe: String,
    /// The run's condition, or empty.
    pub condition: String,
    /// The probe's distance aft of the bow, in metres.
    pub x_m: Option<f64>,
    /// The model's speed, in m/s.
    pub speed_m_s: Option<f64>,
    /// The momentum-thickness Reynolds number of the laminar layer at the probe.
    pub re_theta: Option<f64>,
    /// The pressure-gradient parameter K at the probe.
    pub k: Option<f64>,
}

/// A file, or one channel of it, that could not be analysed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Failure {
    /// The file, as it was named.
    pub file: String,
    /// The error in full.
    pub message: String,
}

/// A file that was read.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Input {
    /// The file, as it was named.
    pub file: String,
    /// The 64-bit XXH3 of its bytes in hexadecimal, as `xxhsum -H3` prints it.
    pub xxh3: String,
}

/// The rows of a run over many files, what failed, and what it takes to repeat the run.
#[derive(Debug, Clone, Default)]
pub struct Results {
    pub(crate) rows: Vec<Row>,
    /// One for each row, or none at all in results that were read back.
    pub(crate) pictures: Vec<Option<Picture>>,
    pub(crate) curves: Vec<Curve>,
    pub(crate) failures: Vec<Failure>,
    pub(crate) warnings: Vec<String>,
    pub(crate) inputs: Vec<Input>,
    pub(crate) campaign: String,
    pub(crate) log: String,
    pub(crate) calibrations: Vec<(String, Calibration)>,
}

/// Results are equal if they save alike. Pictures are not saved.
impl PartialEq for Results {
    fn eq(&self, other: &Self) -> bool {
        let Self {
            rows,
            pictures: _,
            curves,
            failures,
            warnings,
            inputs,
            campaign,
            log,
            calibrations,
        } = self;
        (rows, failures, warnings, inputs)
            == (&other.rows, &other.failures, &other.warnings, &other.inputs)
            && (curves, campaign, log, calibrations)
                == (&other.curves, &other.campaign, &other.log, &other.calibrations)
    }
}

impl Results {
    /// A row for each file and channel, in the order they were given.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// A campaign's transition curve for each probe and condition.
    pub fn curves(&self) -> &[Curve] {
        &self.curves
    }

    /// What could not be analysed.
    pub fn failures(&self) -> &[Failure] {
        &self.failures
    }

    /// What was dropped, skipped or assumed on the way.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The checksum of each file that a campaign read.
    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// What `auto` learned about the probe of this name from a campaign's runs.
    pub fn calibration(&self, probe: &str) -> Option<&Calibration> {
        self.calibrations.iter().find(|(name, _)| name == probe).map(|(_, calibration)| calibration)
    }

    /// Saves each probe's calibration as `NAME.json` in `folder`, which is made if there are any.
    pub fn save_calibrations(&self, folder: impl AsRef<Path>) -> Result<()> {
        let paths = self.calibration_paths(folder.as_ref());
        self.calibrations.iter().zip(paths).try_for_each(|((_, calibration), path)| {
            atomic::make_folder(folder.as_ref())?;
            calibration.save(path)
        })
    }

    pub(crate) fn calibration_paths(&self, folder: &Path) -> Vec<PathBuf> {
        let names = atomic::file_names(self.calibrations.iter().map(|(probe, _)| probe.as_str()));
        names.into_iter().map(|name| folder.join(name + ".json")).collect()
    }

    /// The text of the campaign file, or empty if there was none.
    pub fn campaign_text(&self) -> &str {
        &self.campaign
    }

    /// The text of the campaign's run log, or empty if there was none.
    pub fn run_log_text(&self) -> &str {
        &self.log
    }
}

/// What one file adds to the results.
#[derive(Default)]
pub(super) struct Outcome {
    pub rows: Vec<(Row, Option<Picture>)>,
    pub failures: Vec<Failure>,
    pub warnings: Vec<String>,
    pub input: Option<Input>,
    pub lessons: Vec<Lesson>,
}

/// What a row shows of its probe.
pub(super) struct Lesson {
    /// The row's place in the outcome, and the probe's in the campaign.
    pub row: usize,
    pub probe: usize,
    pub speed: Option<f64>,
    pub survey: Survey,
}

impl Outcome {
    pub(super) fn of(file: &str, record: &Record) -> Self {
        let warnings = record.warnings().iter().map(|warning| format!("{file}: {warning}"));
        Self { warnings: warnings.collect(), ..Self::default() }
    }

    /// Takes a row, and warns where a threshold looks meant for volts on a channel in a smaller unit.
    pub(super) fn push(&mut self, row: Row, channel: &Channel, picture: Option<Picture>) {
        let words =
            || channel.name.split(|c: char| !c.is_alphabetic()).chain([channel.unit.as_str()]);
        let swamped =
            row.detection.method() != Method::Auto && row.detection.intermittency() > Some(0.99);
        if let Some(unit) = words().find(|word| swamped && ["mV", "uV", "µV", "μV"].contains(word))
        {
            self.warnings.push(format!(
                "{}: channel {} is wholly above its threshold, which is in {unit} like the samples; check that it was not meant in volts",
                row.file, row.channel
            ));
        }
        self.rows.push((row, picture));
    }

    /// Takes the rows of a second reading of the same file in place of its own.
    pub(super) fn revise(&mut self, second: Self) {
        for new in second.rows {
            let probe = |row: &Row| row.placement.as_ref().map(|place| place.probe.clone());
            let same = |row: &Row| probe(row) == probe(&new.0) && row.from_s == new.0.from_s;
            if let Some(old) = self.rows.iter_mut().find(|(row, _)| same(row)) {
                *old = new;
            }
        }
        let fresh: Vec<_> =
            second.failures.into_iter().filter(|own| !self.failures.contains(own)).collect();
        self.failures.extend(fresh);
    }

    pub(super) fn failed(file: &str, error: Error) -> Self {
        let mut outcome = Self::default();
        outcome.fail(file, error);
        outcome
    }

    pub(super) fn fail(&mut self, file: &str, error: Error) {
        self.failures.push(Failure { file: file.into(), message: error.in_file(file).to_string() });
    }
}

impl Results {
    pub(super) fn add(&mut self, outcomes: Vec<Outcome>) {
        for outcome in outcomes {
            for (row, picture) in outcome.rows {
                self.rows.push(row);
                self.pictures.push(picture);
            }
            self.failures.extend(outcome.failures);
            self.warnings.extend(outcome.warnings);
            self.inputs.extend(outcome.input);
        }
    }
}

impl Row {
    /// The flags that keep this row out of its curve, in words.
    pub(crate) fn fault(&self) -> Option<String> {
        let faults = self.detection.flags().iter().filter(|flag| Flag::FAULTS.contains(flag));
        Some(faults.map(|flag| flag.name()).collect::<Vec<_>>().join(", "))
            .filter(|faults| !faults.is_empty())
    }

    pub(super) fn observation(&self) -> Option<Observation> {
        let place = self.placement.as_ref()?;
        Some(Observation {
            model: String::new(),
            condition: place.condition.clone(),
            probe: place.probe.clone(),
            label: self.file.clone(),
            re_theta: place.re_theta,
            intermittency: self.detection.intermittency(),
            interval: self.detection.interval(),
            fault: self.fault(),
        })
    }

    /// Analyses `part` of one channel of a record.
    pub(super) fn of(
        file: &str,
        record: &Record,
        channel: &Channel,
        part: Range<usize>,
        detector: &Detector,
    ) -> Result<(Self, Option<Survey>)> {
        let found = detector.examine(&channel.samples[part.clone()], record.rate());
        let (mut detection, survey) =
            found.map_err(|error| error.at(format!("channel {}", channel.name())))?;
        let first = record.first_sample() + part.start;
        detection.shift(first);
        let row = Self {
            file: file.into(),
            channel: channel.name().into(),
            placement: None,
            from_s: first as f64 / record.rate(),
            to_s: (first + part.len()) as f64 / record.rate(),
            detection,
        };
        Ok((row, survey))
    }
}
