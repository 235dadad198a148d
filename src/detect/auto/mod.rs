//! Detection with no thresholds to set: measure, decide, label. `docs/auto.md` explains the method.

pub(crate) mod band;
mod calibration;
mod decide;
pub(crate) mod decode;
#[cfg(feature = "fit")]
pub mod fitting;
mod label;
mod measure;
mod survey;
mod window;

use std::ops::Range;

use self::band::Band;
use self::decide::Hypothesis;
use self::measure::Pyramid;
use super::Settings;
use crate::error::Result;

pub use self::calibration::Calibration;
pub(crate) use self::decide::TOLERANCE;
pub(crate) use self::label::{Labeller, Levels};
pub(crate) use self::measure::Line;
pub(crate) use self::survey::{Revision, Survey};
pub(crate) use self::window::{WindowClassifier, WindowEstimate};

/// With fewer samples than this there is not even a guess.
pub(super) const SHORTEST: usize = 128;

/// A struct of `f32` that can also be had as a list, with the names that `scripts/fit` knows them by.
macro_rules! named_numbers {
    ($(#[$doc:meta])* $name:ident { $($(#[$field_doc:meta])* $field:ident,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq)]
        pub(crate) struct $name { $($(#[$field_doc])* pub $field: f32,)* }

        impl $name {
            pub(crate) const NAMES: &[&str] = &[$(stringify!($field)),*];

            pub(crate) fn values(&self) -> [f32; $name::NAMES.len()] {
                [$(self.$field),*]
            }
        }
    };
}
use named_numbers;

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
    /// Why the result is only a best guess, if it is.
    pub doubt: Option<String>,
    pub survey: Survey,
}

/// For at least [`SHORTEST`] finite samples.
pub(super) fn detect(samples: &[f64], rate: f64, given: &Given) -> Result<Found> {
    let pyramid = Pyramid::of(samples)?;
    let survey = Survey::of(&pyramid, rate, given.settings.cutoff_hz);
    let verdict =
        given.calibration.map_or(survey.verdict, |known| survey.settled(known, given.speed));
    let band_index = match verdict.hypothesis {
        Hypothesis::Laminar => 0,
        Hypothesis::Turbulent(band_index) | Hypothesis::Both(band_index) => band_index,
    };
    let given_band = Band::given(given.settings, rate);
    let band = given_band.unwrap_or(Band::standard(band_index));
    let gap = given.settings.gap_samples(rate);
    let labeller = Labeller::new(pyramid.into_level(samples, &band), band, samples.len())?;
    let fixed = Levels::given(given.settings, rate);
    let levels = fixed.unwrap_or_else(|| {
        let classes = given_band.map_or(survey.bands[band_index].classes, |_| labeller.classes());
        Levels::read(band, &classes, verdict.hypothesis)
    });
    let (bursts, mut plausible) = labeller.label(&levels, gap);
    let share = super::bursts::total(&bursts) as f64 / samples.len() as f64;
    if fixed.is_none() {
        // Windows give a hypothesis's intermittency only roughly, so the range is shifted by the
        // error that they made for the chosen one.
        let error =
            if given_band.is_none() && gap == 0 { share - f64::from(verdict.share) } else { 0.0 };
        let [low, high] = verdict.plausible.map(|end| match f64::from(end) {
            end if 0.0 < end && end < 1.0 => (end + error).clamp(0.0, 1.0),
            end => end,
        });
        plausible = [plausible[0].min(low), plausible[1].max(high)];
    }
    let sure = plausible.iter().all(|end| (end - share).abs() <= TOLERANCE);
    let doubt = (fixed.is_none() && !(sure && verdict.is_sure())).then(|| verdict.note(plausible));
    let settings = Settings {
        calibrated: Some(verdict.calibrated && fixed.is_none()),
        ..labeller.settings(&levels, rate, given.settings)
    };
    Ok(Found { bursts, settings, plausible, doubt, survey })
}
