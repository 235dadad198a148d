//! Detection with no thresholds to set. `docs/auto.md` explains the method.

pub(crate) mod band;
mod bank;
mod calibration;
mod character;
mod condition;
pub(crate) mod decode;
mod split;
mod survey;
mod verdict;

use std::ops::Range;

use self::band::Band;
use self::condition::Clean;
use self::decode::Judge;
use self::verdict::{PRESUMED_CONTRAST, Verdict};
use super::Settings;
use crate::error::Result;

pub use self::calibration::Calibration;
pub(crate) use self::survey::Survey;

/// With fewer samples than this there is not even a guess.
pub(super) const SHORTEST: usize = 128;

/// What the user has fixed or supplied.
pub(super) struct Given<'a> {
    pub settings: &'a Settings,
    pub calibration: Option<&'a Calibration>,
    pub speed: Option<f64>,
}

pub(super) struct Found {
    pub bursts: Vec<Range<usize>>,
    pub settings: Settings,
    pub doubt: Option<String>,
    pub survey: Survey,
}

/// A band and the rms of each state in it, in the signal's unit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Levels {
    pub band: Band,
    pub laminar: Option<f64>,
    pub turbulent: Option<f64>,
}

impl Levels {
    /// The band and levels in `settings`, if it has them.
    pub(crate) fn from_settings(settings: &Settings, rate: f64) -> Option<Self> {
        let band = Band {
            low: settings.band_low_hz? / rate,
            high: (settings.band_high_hz? / rate).min(Band::TOP),
        };
        Some(Self { band, laminar: settings.laminar_level, turbulent: settings.turbulent_level })
    }

    pub(crate) fn from_verdict(verdict: &Verdict) -> Self {
        let rms = |level: f64| 10f64.powf(level / 20.0);
        Self {
            band: Band::rung(verdict.rung),
            laminar: verdict.laminar.map(rms),
            turbulent: verdict.turbulent.map(rms),
        }
    }

    /// For a signal divided by `scale`. `None` if there is no turbulence to find.
    pub(crate) fn judge(&self, scale: f64) -> Option<Judge> {
        let turbulent = (self.turbulent? / scale).powi(2);
        let presumed = turbulent * 10f64.powf(-PRESUMED_CONTRAST / 10.0);
        Some(Judge::new(self.laminar.map_or(presumed, |rms| (rms / scale).powi(2)), turbulent))
    }
}

pub(super) fn detect(samples: &[f64], rate: f64, given: &Given) -> Result<Found> {
    let clean = Clean::of(samples);
    let survey = Survey::of(&clean, rate, given.settings.cutoff_hz.unwrap_or(0.0) / rate);
    let verdict = given
        .calibration
        .map_or(survey.verdict, |calibration| calibration.settle(&survey, given.speed));
    let fixed = Levels::from_settings(given.settings, rate);
    let levels = fixed.unwrap_or(Levels::from_verdict(&verdict));
    let (band, judge) = (levels.band, levels.judge(clean.scale));
    let mut bursts = match &judge {
        Some(judge) => decode::bursts(&powers(&clean, &band)?, &band, judge),
        None => Vec::new(),
    };
    let seconds = |steps: usize| (steps * band.step()) as f64 / rate;
    let settings = Settings {
        band_low_hz: Some(band.low * rate),
        band_high_hz: Some(band.high * rate),
        laminar_level: levels.laminar,
        turbulent_level: levels.turbulent,
        threshold: judge.map(|judge| judge.threshold().sqrt() * clean.scale),
        shortest_burst_s: judge.map(|judge| seconds(judge.shortest_burst())),
        gap_s: judge
            .map(|judge| seconds(judge.shortest_gap()).max(given.settings.gap_s.unwrap_or(0.0))),
        calibrated: Some(verdict.calibrated && fixed.is_none()),
        cutoff_hz: given.settings.cutoff_hz,
        ..Settings::default()
    };
    if let Some(gap) = given.settings.gap_s {
        let mut merger = super::bursts::Merger::new((gap * rate).round() as usize);
        bursts.into_iter().for_each(|burst| merger.add(burst));
        bursts = merger.bursts();
    }
    let doubt = verdict.doubt.filter(|_| fixed.is_none()).map(verdict::Doubt::message);
    Ok(Found { bursts, settings, doubt, survey })
}

fn powers(clean: &Clean, band: &Band) -> Result<Vec<f32>> {
    decode::powers(&clean.samples, band, (clean.resolution * band.noise_gain()) as f32)
}

/// The rms in the band at each sample, over the length of the shortest burst.
pub(super) fn function(samples: &[f64], band: &Band) -> Result<Vec<f64>> {
    let clean = Clean::of(samples);
    let powers = powers(&clean, band)?;
    let window = 6 * band.step();
    let rms = |chunk: &[f32]| {
        f64::from(chunk.iter().sum::<f32>() / chunk.len() as f32).sqrt() * clean.scale
    };
    Ok(powers
        .chunks(window)
        .flat_map(|chunk| std::iter::repeat_n(rms(chunk), chunk.len()))
        .collect())
}

impl Survey {
    /// Whether `calibration` would change this record's verdict.
    pub(crate) fn is_changed_by(&self, calibration: &Calibration, speed: Option<f64>) -> bool {
        calibration.settle(self, speed) != self.verdict
    }
}
