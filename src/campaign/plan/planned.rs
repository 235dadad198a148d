//! A campaign, checked and ready to run.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::body::Solved;
use super::options::ProbeOptions;
use super::{ChannelOptions, Clock, Probe, Source};
use crate::campaign::decision::Decision;
use crate::campaign::results::Placement;
use crate::detect::diagnostic::Diagnostics;
use crate::detect::{Detector, Method};
use crate::io::Reader;
use crate::layer::{Model, Side, Water};
use crate::record::Window;
use crate::transition::ReThetaOrigin;
use crate::traverse::VelocityCalibration;

/// Runs of a model past the same probes, from a [campaign file](Self::open) or [built in code](Self::builder).
///
/// ```
/// use hotfilm::campaign::{Campaign, Driver, write_demo};
///
/// let folder = tempfile::tempdir()?;
/// let synthetic = write_demo(&folder)?;
/// let results = Campaign::open(synthetic)?.run(&Driver::new())?;
/// assert!(results.curves().iter().any(|curve| curve.momentum_jump > Some(50.0)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Campaign(pub(crate) Plan);

#[derive(Debug, Clone, Default)]
pub(crate) struct Plan {
    pub text: String,
    /// The text of the run log, or empty.
    pub log: String,
    /// The run log's path, and the pattern of the files' names, for adding runs.
    pub log_path: Option<PathBuf>,
    pub pattern: Option<String>,
    pub decisions_path: Option<PathBuf>,
    /// Whether it states an older format version, in whose run log the later keys are notes.
    pub is_older: bool,
    pub water: Water,
    pub models: Vec<Solved>,
    /// The free stream's turbulence level, in per cent.
    pub turbulence: Option<f64>,
    /// The condition without a trip, if the campaign names it.
    pub baseline: Option<String>,
    pub probes: Vec<Probe>,
    /// A run is known by its place here.
    pub runs: Vec<PlannedRun>,
    pub decisions: Vec<PlannedDecision>,
    /// The file and the probe of each result that a run leaves out with `exclude`.
    pub left_out: Vec<[String; 2]>,
    /// In a list of files, which has no probes, how to analyse whatever channels they have.
    pub channels: Option<ChannelOptions>,
    /// How to read the records that are no runs.
    pub reader: Reader,
    pub spectra: bool,
    /// The methods that each result is compared with.
    pub compare: Vec<Method>,
    /// Each velocity calibration once.
    pub velocities: Vec<VelocityCalibration>,
    /// The campaign file and all that it names.
    pub sources: Vec<PathBuf>,
    pub warnings: Diagnostics,
}

#[derive(Debug, Clone)]
pub(crate) struct PlannedRun {
    pub source: Source,
    /// It picks the channels of `probes`, in their order, and then those of the trigger and the speed
    /// if there are any.
    pub reader: Reader,
    pub speed: Speed,
    pub clock: Option<Clock>,
    pub condition: String,
    /// In degrees.
    pub angle: Option<f64>,
    pub phase_bins: usize,
    pub probes: Vec<PlannedProbe>,
    /// The places among the plan's decisions of those that name it.
    pub decisions: Vec<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Speed {
    Unknown,
    /// In m/s.
    Given(f64),
    /// Recorded in a channel, with the m/s in one of its units if the campaign says.
    Recorded(Option<f64>),
}

/// One probe in one run.
#[derive(Debug, Clone)]
pub(crate) struct PlannedProbe {
    /// Its place among the campaign's probes.
    pub probe: usize,
    pub detector: Detector,
    /// Within that of the run's reader.
    pub window: Window,
    pub velocity: Option<Arc<VelocityCalibration>>,
    /// Those of the campaign, the probe and the run together.
    pub options: ProbeOptions,
}

#[derive(Debug, Clone)]
pub(crate) struct PlannedDecision {
    pub decision: Decision,
    /// The place of its probe, unless it is for all.
    pub probe: Option<usize>,
    /// Where it was written, in words.
    pub place: String,
    /// Whether it is a line of the table of decisions, and not a part of the campaign itself.
    #[cfg_attr(not(feature = "review"), expect(dead_code))]
    pub is_in_table: bool,
    /// Why it cannot be applied, if that is known already.
    pub remark: String,
}

/// Each of some methods once, in the order given.
pub(crate) fn distinct(methods: impl IntoIterator<Item = Method>) -> Vec<Method> {
    let mut seen = HashSet::new();
    methods.into_iter().filter(|method| seen.insert(*method)).collect()
}

impl Campaign {
    /// [Compares](crate::campaign::Analysis::compare) each result with these methods, in place of any that
    /// the campaign names.
    #[must_use]
    pub fn compare(mut self, methods: impl IntoIterator<Item = Method>) -> Self {
        self.0.compare = distinct(methods);
        self
    }

    /// What is odd about the campaign but does not stop it, such as a run whose file is missing.
    pub fn warnings(&self) -> &[String] {
        self.0.warnings.texts()
    }

    /// The table of decisions, if it has one.
    #[doc(hidden)]
    pub fn decisions_path(&self) -> Option<&Path> {
        self.0.decisions_path.as_deref()
    }

    /// Every file that the campaign reads.
    #[doc(hidden)]
    pub fn files(&self) -> &[PathBuf] {
        &self.0.sources
    }
}

impl Plan {
    /// The model on the `side` of a probe, at the `angle` of a run if the shape can take one.
    pub(crate) fn model_at(&self, side: Option<Side>, angle: Option<f64>) -> &Model {
        let at = |angle| {
            self.models.iter().position(|solved| (solved.side, solved.angle) == (side, angle))
        };
        &self.models[at(angle).or(at(None)).unwrap_or(0)].model
    }

    /// Lists the velocity calibrations that are `used`, and gives their warnings, each once.
    pub(crate) fn list_velocities(&mut self, used: Vec<Arc<VelocityCalibration>>) -> Vec<String> {
        let mut warnings = Vec::new();
        for law in used {
            let name = if law.file.is_empty() { "the velocity table" } else { &law.file };
            for warning in law.warnings.iter().map(|warning| format!("{name}: {warning}")) {
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
            if !self.velocities.iter().any(|known| known.is_fit_of(&law)) {
                self.velocities.push((*law).clone());
            }
        }
        warnings
    }

    /// Gives the placement of a probe in a `run` its flow.
    pub(crate) fn complete(&self, place: &mut Placement, run: &PlannedRun, planned: &PlannedProbe) {
        if let Speed::Given(speed) = run.speed {
            place.speed_m_s = Some(speed);
        }
        let (model, given) = (self.model_at(place.side, run.angle), planned.options.re_theta);
        let station = place
            .x_m
            .zip(place.speed_m_s)
            .and_then(|(x, speed)| model.at(x, speed, self.water).ok());
        let station = station.unwrap_or_default();
        place.condition.clone_from(&run.condition);
        // At the very bow there is no layer yet.
        place.computed_re_theta = station.re_theta.filter(|&re_theta| re_theta > 0.0);
        place.re_theta = given.or(place.computed_re_theta);
        place.re_theta_from = place
            .re_theta
            .map(|_| if given.is_some() { ReThetaOrigin::Given } else { ReThetaOrigin::Computed });
        place.angle_deg = run.angle;
        place.k = station.k;
        place.geometry = station.re_theta.filter(|_| given.is_none()).map(|_| model.geometry());
    }
}
