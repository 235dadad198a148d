//! What a run over many files gave.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::Row;
use super::trace::Picture;
use crate::campaign::decision::DecisionOutcome;
use crate::detect::diagnostic::Diagnostics;
use crate::detect::ensemble::Ensembles;
use crate::detect::{Calibration, StateSpectra};
use crate::error::{Error, Result};
use crate::support::atomic;
use crate::transition::{Curve, Profile};
use crate::traverse::VelocityCalibration;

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
    pub(crate) fn of(file: &str, error: Error) -> Self {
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

/// Where the samples of a row lie.
#[derive(Debug, Clone)]
#[cfg_attr(not(any(feature = "python", feature = "review")), expect(dead_code))]
pub(crate) struct Provenance {
    /// The place of its run in the plan, and that of its channel in the run's recording.
    pub run: usize,
    pub channel: usize,
    /// Its samples in that recording.
    pub part: Range<usize>,
    /// The XXH3 that a campaign's file had.
    pub checksum: Option<u64>,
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
    /// The rows of each run, or of each steady stretch of one, which were recorded together.
    pub(crate) runs: Vec<Range<usize>>,
    /// Both have one for each row, or none at all in results that were read back.
    pub(crate) pictures: Vec<Option<Picture>>,
    pub(crate) provenances: Vec<Provenance>,
    /// Likewise. They are kept with the pictures.
    pub(crate) ensembles: Vec<Option<Ensembles>>,
    /// The places of the rows that were asked for as a plot.
    pub(crate) plotted: Vec<usize>,
    /// One for each row.
    pub(crate) spectra: Vec<StateSpectra>,
    pub(crate) curves: Vec<Curve>,
    pub(crate) profiles: Vec<Profile>,
    pub(crate) decisions: Vec<DecisionOutcome>,
    /// The file and the probe of each result that a run leaves out with `exclude`, and that has no row.
    pub(crate) left_out: Vec<[String; 2]>,
    pub(crate) failures: Vec<Failure>,
    pub(crate) warnings: Diagnostics,
    pub(crate) inputs: Vec<Input>,
    pub(crate) campaign: String,
    pub(crate) log: String,
    pub(crate) solved: String,
    pub(crate) calibrations: Vec<(String, Calibration)>,
    pub(crate) velocities: Vec<VelocityCalibration>,
    /// The files that were read for them, which saving must spare.
    pub(crate) sources: Vec<PathBuf>,
    /// Whether the campaign states an older format version, which advice must then mention.
    pub(crate) is_older: bool,
    pub(crate) reused: (usize, usize),
}

/// Results are equal if they save alike. Pictures and sources are not saved.
impl PartialEq for Results {
    fn eq(&self, other: &Self) -> bool {
        fn saved(r: &Results) -> impl PartialEq {
            let of_runs = (&r.rows, &r.runs, &r.spectra, &r.failures, &r.warnings, &r.inputs);
            (
                of_runs,
                &r.decisions,
                &r.left_out,
                &r.curves,
                &r.profiles,
                &r.calibrations,
                &r.velocities,
                &r.campaign,
                &r.log,
                &r.solved,
            )
        }
        saved(self) == saved(other)
    }
}

impl Results {
    /// A row for each file and channel, in the order they were given.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The number of runs that a [cache](crate::campaign::Driver::cache) had, and that of all runs.
    #[doc(hidden)]
    pub fn reused(&self) -> (usize, usize) {
        self.reused
    }

    /// The places of the rows that [`run_for_plot`](crate::campaign::Campaign::run_for_plot) picked.
    #[doc(hidden)]
    pub fn plotted(&self) -> &[usize] {
        &self.plotted
    }

    /// A campaign's transition curve for each probe and condition.
    pub fn curves(&self) -> &[Curve] {
        &self.curves
    }

    /// A campaign's intermittency against position, for each run of an array and each traverse.
    pub fn profiles(&self) -> &[Profile] {
        &self.profiles
    }

    /// The spectrum of each state, for each of the [`rows`](Self::rows). An [`Analysis`](crate::campaign::Analysis)
    /// finds them only if it is [asked](crate::campaign::Analysis::spectra).
    pub fn spectra(&self) -> &[StateSpectra] {
        &self.spectra
    }

    /// Each decision of the campaign, with the rows that it overruled.
    pub fn decisions(&self) -> &[DecisionOutcome] {
        &self.decisions
    }

    /// What could not be analysed.
    pub fn failures(&self) -> &[Failure] {
        &self.failures
    }

    /// What was dropped, skipped or assumed on the way.
    pub fn warnings(&self) -> &[String] {
        self.warnings.texts()
    }

    /// The checksum of each file that a campaign read.
    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// What `auto` learned about the probe of this name from a campaign's runs.
    pub fn calibration(&self, probe: &str) -> Option<&Calibration> {
        self.calibrations.iter().find(|(name, _)| name == probe).map(|(_, calibration)| calibration)
    }

    /// Each velocity calibration that was used, with the correction for temperature of its first run.
    pub fn velocity_calibrations(&self) -> &[VelocityCalibration] {
        &self.velocities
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
