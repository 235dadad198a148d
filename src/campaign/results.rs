//! What a run over many files gave.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::trace::Picture;
use crate::detect::{Calibration, Detection, Flag, StateSpectra};
use crate::error::{Error, Result};
use crate::layer::{Geometry, Side};
use crate::support::atomic;
use crate::transition::{Along, Curve, Observation, Profile};

/// The result for one channel of one file. It serialises to the JSON that the command line prints.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The file as it was named, or the name of a record in memory.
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
    /// The mean of the quasi wall shear stress ((E² − E0²)/E0²)³, if a no-flow record gave E0.
    pub quasi_shear: Option<f64>,
    /// Its rms about that mean.
    pub quasi_shear_rms: Option<f64>,
    /// The number of whole cycles of the trigger or the period, if there is one.
    pub cycles: Option<usize>,
    /// The intermittency, from 0 to 1, in each of a number of equal parts of that cycle. It is empty
    /// without a cycle.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub phase_intermittency: Vec<Option<f64>>,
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
    /// The probe's height above the wall, in metres.
    pub y_m: Option<f64>,
    /// The nearest sound probe ahead of this one at the same height, or empty.
    #[serde(default)]
    pub convected_from: String,
    /// The speed in m/s at which the signal travels from there to here, negative if it goes
    /// forward. `None` where the two do not correlate, or the delay is less than a sample or
    /// not good to 5 %.
    pub convection_m_s: Option<f64>,
    /// Their squared coherence, from 0 to 1, in the bands that gave the delay. `None` where they do
    /// not correlate.
    pub coherence: Option<f64>,
    /// The side that the probe is on, where that is given or matters.
    pub side: Option<Side>,
    /// How the model was solved, if it gave the Re_θ.
    pub geometry: Option<Geometry>,
}

/// A file, or one channel of it, that could not be analysed.
#[derive(Debug, Clone, Eq, Serialize)]
#[non_exhaustive]
pub struct Failure {
    /// The file, as it was named.
    pub file: String,
    /// The error in full.
    pub message: String,
    #[serde(skip)]
    pub(crate) error: Option<Error>,
}

/// Failures are equal if they save alike.
impl PartialEq for Failure {
    fn eq(&self, other: &Self) -> bool {
        (&self.file, &self.message) == (&other.file, &other.message)
    }
}

impl Failure {
    pub(super) fn of(file: &str, error: Error) -> Self {
        let error = error.in_file(file);
        Self { file: file.into(), message: error.to_string(), error: Some(error) }
    }

    /// The error with its parts as values. Results that were read back have only its `message`.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }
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
///
/// ```
/// use hotfilm::campaign::{Campaign, Driver, write_demo};
///
/// let folder = tempfile::tempdir()?;
/// let results = Campaign::open(write_demo(&folder)?)?.run(&Driver::new())?;
/// for row in results.rows().iter().filter(|row| row.detection.flags().is_empty()) {
///     let re_theta = row.placement.as_ref().and_then(|place| place.re_theta);
///     println!("{}: {:?} at Re_θ {re_theta:?}", row.file, row.detection.intermittency());
/// }
/// assert_eq!(results.to_csv()?.lines().count(), 1 + results.rows().len());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Results {
    pub(crate) rows: Vec<Row>,
    /// One for each row, or none at all in results that were read back.
    pub(crate) pictures: Vec<Option<Picture>>,
    /// One for each row.
    pub(crate) spectra: Vec<StateSpectra>,
    pub(crate) curves: Vec<Curve>,
    pub(crate) profiles: Vec<Profile>,
    pub(crate) failures: Vec<Failure>,
    pub(crate) warnings: Vec<String>,
    pub(crate) inputs: Vec<Input>,
    pub(crate) campaign: String,
    pub(crate) log: String,
    pub(crate) solved: String,
    pub(crate) calibrations: Vec<(String, Calibration)>,
    /// The files that were read for them, which saving must spare.
    pub(crate) sources: Vec<PathBuf>,
}

/// Results are equal if they save alike. Pictures and sources are not saved.
impl PartialEq for Results {
    fn eq(&self, other: &Self) -> bool {
        let Self {
            rows,
            pictures: _,
            spectra,
            curves,
            profiles,
            failures,
            warnings,
            inputs,
            campaign,
            log,
            solved,
            calibrations,
            sources: _,
        } = self;
        (rows, failures, warnings, inputs)
            == (&other.rows, &other.failures, &other.warnings, &other.inputs)
            && (spectra, profiles, solved) == (&other.spectra, &other.profiles, &other.solved)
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

    /// A campaign's intermittency against position, for each run of an array and each traverse.
    pub fn profiles(&self) -> &[Profile] {
        &self.profiles
    }

    /// The spectrum of each state, for each of the [`rows`](Self::rows). An [`Analysis`](super::Analysis)
    /// finds them only if it is [asked](super::Analysis::spectra).
    pub fn spectra(&self) -> &[StateSpectra] {
        &self.spectra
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
    ///
    /// # Errors
    ///
    /// If the folder cannot be made, or a file cannot be written.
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

    /// The model that gave Re_θ and how it was solved, in words. It is empty outside a campaign, and
    /// in results of format version 1.
    pub fn solved(&self) -> &str {
        &self.solved
    }

    /// The text of the campaign's run log, or empty if there was none.
    pub fn run_log_text(&self) -> &str {
        &self.log
    }
}

impl Row {
    /// The probe's name, or outside a campaign the channel's.
    pub(crate) fn probe(&self) -> &str {
        self.placement.as_ref().map_or(&self.channel, |place| &place.probe)
    }

    /// The samples of the file that were looked at, trimmed ones too. The rows of one run share them.
    pub(crate) fn extent(&self) -> Range<usize> {
        let [from, to] =
            [self.from_s, self.to_s].map(|at| (at * self.detection.rate()).round() as usize);
        let [before, after] = self.detection.trimmed();
        from.saturating_sub(before)..to.saturating_add(after)
    }

    /// The same in seconds.
    pub(crate) fn extent_s(&self) -> [f64; 2] {
        let extent = self.extent();
        [extent.start, extent.end].map(|sample| sample as f64 / self.detection.rate())
    }

    pub(crate) fn condition(&self) -> &str {
        self.placement.as_ref().map_or("", |place| &place.condition)
    }

    pub(crate) fn speed(&self) -> Option<f64> {
        self.placement.as_ref()?.speed_m_s
    }

    pub(crate) fn x(&self) -> Option<f64> {
        self.placement.as_ref()?.x_m
    }

    pub(crate) fn y(&self) -> Option<f64> {
        self.placement.as_ref()?.y_m
    }

    pub(crate) fn side(&self) -> Option<Side> {
        self.placement.as_ref()?.side
    }

    /// Whether the flow could pass from one to the other: they are at one height on one side.
    pub(crate) fn is_in_line_with(&self, other: &Self) -> bool {
        (self.y(), self.side()) == (other.y(), other.side())
    }

    pub(crate) fn position(&self, along: Along) -> Option<f64> {
        if along == Along::X { self.x() } else { self.y() }
    }

    pub(crate) fn has(&self, flag: Flag) -> bool {
        self.detection.flags().contains(&flag)
    }

    /// The flags that keep this row out of its curve and its profile, in words.
    pub(crate) fn fault(&self) -> Option<String> {
        let faults = self.detection.flags().iter().filter(|flag| flag.is_fault());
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
}

/// The rows of each run, which were recorded together.
pub(crate) fn runs(rows: &[Row]) -> impl Iterator<Item = Range<usize>> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let (first, rest) = (rows.get(start)?, &rows[start..]);
        let belongs = |(count, row): &(usize, &Row)| {
            (&row.file, row.extent()) == (&first.file, first.extent())
                && (row.condition(), row.speed()) == (first.condition(), first.speed())
                && (*count == 0 || row.placement.is_none() || row.probe() != first.probe())
        };
        let count = rest.iter().enumerate().take_while(belongs).count().max(1);
        start += count;
        Some(start - count..start)
    })
}
