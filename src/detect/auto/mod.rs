//! Detection with no thresholds to set: measure, decide, label. `docs/auto.md` explains the method.

pub(crate) mod band;
mod calibration;
mod decide;
pub(crate) mod decode;
mod doubt;
mod example;
#[cfg(feature = "fit")]
pub mod fitting;
mod label;
mod measure;
mod named;
mod sampling;
mod survey;
mod window;

use std::ops::Range;

use self::band::Band;
use self::doubt::Decoded;
use self::measure::Pyramid;
use super::{Diagnostic, Settings};
use crate::error::Result;

pub use self::calibration::Calibration;
pub(crate) use self::calibration::{Opinion, Revision};
pub(crate) use self::decide::TOLERANCE;
pub(crate) use self::label::{Labeller, Levels};
pub(crate) use self::measure::Line;
pub(super) use self::measure::SHORTEST;
pub(crate) use self::survey::Survey;
pub(crate) use self::window::{WindowClassifier, WindowEstimate};

/// What the user has fixed or supplied.
pub(super) struct Given<'a> {
    pub settings: &'a Settings,
    pub calibration: Option<&'a Calibration>,
    pub speed: Option<f64>,
}

pub(super) struct Found {
    pub bursts: Vec<Range<usize>>,
    pub settings: Settings,
    /// The least and greatest intermittency that other plausible hypotheses and thresholds give.
    pub plausible: [f64; 2],
    /// If the result is only a best guess, the note of each flag.
    pub doubts: Vec<Diagnostic>,
    pub survey: Survey,
}

/// For at least [`SHORTEST`] finite samples.
pub(super) fn detect(samples: &[f64], rate: f64, given: &Given) -> Result<Found> {
    let pyramid = Pyramid::of(samples)?;
    let survey = Survey::of(&pyramid, rate, given.settings.cutoff_hz)?;
    let settled = given.calibration.map(|known| survey.settled(known, given.speed));
    let verdict = settled.as_ref().unwrap_or(&survey.verdict);
    let band_index = verdict.hypothesis.band_index().unwrap_or(0);
    let given_band = Band::given(given.settings, rate);
    let band = given_band.unwrap_or(Band::standard(band_index));
    let gap = given.settings.gap_samples(rate);
    let labeller = Labeller::new(pyramid.into_level(samples, &band), band, samples.len())?;
    let fixed = Levels::given(given.settings, rate);
    let levels = fixed.unwrap_or_else(|| {
        let classes = given_band.map_or(survey.bands[band_index].classes, |_| labeller.classes());
        Levels::read(band, &classes, verdict.hypothesis)
    });
    let labels = labeller.label(levels, gap);
    let (mut plausible, mut doubts) = (labels.plausible, Vec::new());
    if fixed.is_none() {
        let decoded = Decoded {
            samples,
            verdict,
            bands: &survey.bands,
            labeller: &labeller,
            labels: &labels,
        };
        let rivals = decoded.rivals(given_band.is_none() && gap == 0);
        plausible = [plausible[0].min(rivals[0]), plausible[1].max(rivals[1])];
        doubts = decoded.flags(rivals, rate);
    }
    let settings = Settings {
        calibrated: Some(verdict.calibrated && fixed.is_none()),
        ..labeller.settings(&labels.levels, rate, given.settings)
    };
    Ok(Found { bursts: labels.bursts, settings, plausible, doubts, survey })
}
