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
mod powers;
mod sampling;
mod survey;
mod window;

use self::band::Band;
use self::doubt::Decoded;
use self::measure::Pyramid;
use super::Settings;
use super::thresholded::Marked;
use crate::error::Result;
use crate::signal::Signal;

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

/// For at least [`SHORTEST`] finite samples with these `extremes`. If the result is only a best guess, it has
/// the note of each flag.
pub(super) fn detect(
    signal: Signal,
    extremes: (f64, f64),
    rate: f64,
    given: &Given,
) -> Result<(Marked, Survey)> {
    let pyramid = Pyramid::of(signal, extremes)?;
    let survey = Survey::of(&pyramid, rate, given.settings.cutoff_hz)?;
    let settled = given.calibration.map(|known| survey.settled(known, given.speed));
    let verdict = settled.as_ref().unwrap_or(&survey.verdict);
    let band_index = verdict.hypothesis.band_index().unwrap_or(0);
    let given_band = Band::given(given.settings, rate);
    let band = given_band.unwrap_or(Band::standard(band_index));
    let gap = given.settings.gap_samples(rate);
    let labeller = Labeller::new(pyramid.into_level(&band), band, signal.len())?;
    let fixed = Levels::given(given.settings, rate);
    let levels = match (fixed, given_band) {
        (Some(levels), _) => levels,
        (None, Some(_)) => Levels::read(band, &labeller.classes()?, verdict.hypothesis),
        (None, None) => Levels::read(band, &survey.bands[band_index].classes, verdict.hypothesis),
    };
    let labels = labeller.label(levels, gap)?;
    let (mut plausible, mut doubts) = (labels.plausible, Vec::new());
    if fixed.is_none() {
        let decoded =
            Decoded { signal, verdict, bands: &survey.bands, labeller: &labeller, labels: &labels };
        let rivals = decoded.rivals(given_band.is_none() && gap == 0)?;
        plausible = [plausible[0].min(rivals[0]), plausible[1].max(rivals[1])];
        doubts = decoded.flags(rivals, rate);
    }
    let settings = Settings {
        calibrated: Some(verdict.calibrated && fixed.is_none()),
        ..labeller.settings(&labels.levels, rate, given.settings)
    };
    let marked = Marked::new(labels.bursts, settings);
    Ok((
        Marked { notes: doubts, plausible: Some(plausible), summed: labels.summed, ..marked },
        survey,
    ))
}
