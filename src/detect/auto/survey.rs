//! A summary of one record analysed alone. Its few kilobytes are all that a campaign keeps.

use super::band::Band;
use super::calibration::{Basis, Calibration, Example};
use super::decide::{Hypothesis, Probabilities, Verdict};
use super::measure::{self, BandFeatures, Classes, Pyramid};
use crate::detect::Detection;

/// A state that fills fewer windows of a band than this may be a glitch, and is no example to learn from.
const FEWEST_WINDOWS: usize = 6;
/// So many windows of a band, from so many stretches of a state, give its level to a tenth of a dB.
const ENOUGH_WINDOWS: usize = 1 << 16;
const ENOUGH_STRETCHES: usize = 1 << 10;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Survey {
    pub(super) rate: f64,
    pub(super) bands: Vec<BandFeatures>,
    pub(super) alone: Probabilities,
    pub(super) verdict: Verdict,
    /// The states that the record shows, the quieter first, and without a speed.
    pub(super) examples: Vec<Example>,
}

impl Survey {
    /// Turbulence is not looked for below `cutoff` Hz.
    pub(super) fn of(pyramid: &Pyramid, rate: f64, cutoff: Option<f64>) -> Self {
        let bands = measure::band_features(pyramid).to_vec();
        let allowed = Band::count_above(cutoff, rate);
        let alone = Probabilities::alone(&bands, allowed);
        let verdict = Verdict::of(&alone, &bands);
        let example = |turbulent: bool, basis: Basis, levels_db| Example {
            turbulent,
            basis: if verdict.is_sure() { basis } else { Basis::Guessed },
            speed_m_s: None,
            rate_hz: rate,
            levels_db,
            lines: pyramid
                .lines
                .iter()
                .filter(|_| !turbulent)
                .map(|line| [line.frequency * rate, line.power.sqrt()])
                .collect(),
        };
        let state = |band_index: usize, loud: bool| {
            let stretches = pyramid
                .envelopes()
                .nth(band_index)
                .map_or(Vec::new(), |envelope| envelope.stretches(loud));
            let mut levels = Vec::new();
            let medians = pyramid.envelopes().map(|envelope| {
                levels.clear();
                let stride = (envelope.levels.len() / ENOUGH_WINDOWS)
                    .min(stretches.len() / ENOUGH_STRETCHES);
                envelope
                    .inside(&stretches)
                    .step_by(stride.max(1))
                    .for_each(|inside| levels.extend(inside));
                (levels.len() >= FEWEST_WINDOWS)
                    .then(|| Classes::median_of(&levels) + pyramid.unit())
            });
            medians.collect()
        };
        let examples = match verdict.hypothesis {
            Hypothesis::Both(band_index) => {
                [false, true].map(|loud| example(loud, Basis::Seen, state(band_index, loud))).into()
            }
            one => {
                let medians = bands.iter().map(|band| Some(band.classes.median)).collect();
                vec![example(one != Hypothesis::Laminar, Basis::Judged, medians)]
            }
        };
        Self { rate, bands, alone, verdict, examples }
    }

    /// The record's verdict, revised by comparison with the probe's other runs.
    pub(super) fn settled(&self, calibration: &Calibration, speed: Option<f64>) -> Verdict {
        calibration.compare(self, speed).map_or(self.verdict, |comparisons| {
            let compared = self.alone.compared(&self.bands, &comparisons);
            self.verdict.revised(Verdict::of(&compared, &self.bands))
        })
    }

    /// What `calibration` would do to the result that was `found` without it.
    pub(crate) fn revision(
        &self,
        found: &Detection,
        calibration: &Calibration,
        speed: Option<f64>,
    ) -> Revision {
        let (alone, settled) = (self.verdict, self.settled(calibration, speed));
        let one_state = [0.0, 1.0].contains(&alone.share) && found.is_guess_of(alone.share.into());
        if settled == alone {
            Revision::Stands
        } else if one_state && settled.is_sure() && settled.hypothesis == alone.hypothesis {
            Revision::Confirmed(settled.plausible.map(f64::from))
        } else {
            Revision::Changed
        }
    }
}

pub(crate) enum Revision {
    Stands,
    /// A guess at one state was right, and this range is now plausible. The record need not be read
    /// again.
    Confirmed([f64; 2]),
    Changed,
}
