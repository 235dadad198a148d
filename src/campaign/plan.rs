//! A campaign, checked and ready to run.

use std::path::PathBuf;

use super::examine::Clock;
use super::{Probe, Source};
use crate::detect::Detector;
use crate::io::Reader;
use crate::layer::{Model, Water};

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
pub struct Campaign {
    pub(super) text: String,
    /// The text of the run log, or empty.
    pub(super) log: String,
    pub(super) water: Water,
    /// One for each side that has probes.
    pub(super) models: Vec<Model>,
    /// The free stream's turbulence level, in per cent.
    pub(super) turbulence: Option<f64>,
    /// The condition without a trip, if the campaign names it.
    pub(super) baseline: Option<String>,
    pub(super) probes: Vec<Probe>,
    pub(super) runs: Vec<PlannedRun>,
    /// A laminar or no-flow record for `auto`, and a no-flow one for the quasi shear.
    pub(super) reference: Option<Source>,
    pub(super) no_flow: Option<Source>,
    /// How to read those two.
    pub(super) reader: Reader,
    pub(super) phase_bins: usize,
    /// The campaign's own file and all that it names.
    pub(super) sources: Vec<PathBuf>,
    pub(super) warnings: Vec<String>,
}

#[derive(Debug, Clone)]
pub(super) struct PlannedRun {
    pub source: Source,
    /// It picks the channels of `readings`, in their order, and then those of the trigger and the speed
    /// if there are any.
    pub reader: Reader,
    pub speed: Speed,
    pub clock: Option<Clock>,
    pub condition: String,
    pub readings: Vec<Reading>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Speed {
    Unknown,
    /// In m/s.
    Given(f64),
    /// Recorded in a channel, with the m/s in one of its units if the campaign says.
    Recorded(Option<f64>),
}

/// One probe in one run.
#[derive(Debug, Clone)]
pub(super) struct Reading {
    /// Its place among the campaign's probes.
    pub probe: usize,
    pub detector: Detector,
    pub re_theta: Option<f64>,
    /// In metres: the run's, or else the probe's own.
    pub x: Option<f64>,
    pub y: Option<f64>,
}

impl Campaign {
    /// What is odd about the campaign but does not stop it, such as a run whose file is missing.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The model on the side of the probe with this name.
    pub(super) fn model_at(&self, probe: &str) -> &Model {
        &self.models[self.probes.iter().find(|own| own.name == probe).map_or(0, |own| own.model)]
    }

    /// Every file that the campaign reads.
    #[doc(hidden)]
    pub fn files(&self) -> &[PathBuf] {
        &self.sources
    }
}
