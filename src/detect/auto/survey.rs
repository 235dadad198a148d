//! What one record says by itself, in a few kilobytes, which is all that a campaign keeps of it.

use super::band::Band;
use super::calibration::{Basis, Calibration, Example};
use super::decide::{Probabilities, Reading, Verdict};
use super::measure::{self, Classes, Pyramid, Rung};
use crate::detect::Detection;

/// A state that fills fewer windows of a band than this may be a glitch, and is no example to learn from.
const FEWEST_WINDOWS: usize = 6;
/// So many windows of a band, from so many stretches of a state, give its level to a tenth of a dB.
const ENOUGH_WINDOWS: usize = 1 << 16;
const ENOUGH_STRETCHES: usize = 1 << 10;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Survey {
    pub(super) rate: f64,
    pub(super) rungs: Vec<Rung>,
    pub(super) alone: Probabilities,
    pub(super) verdict: Verdict,
    /// The states that the record shows, the quieter first, and without a speed.
    pub(super) examples: Vec<Example>,
}

impl Survey {
    /// Turbulence is not looked for below `cutoff` Hz.
    pub(super) fn of(pyramid: &Pyramid, rate: f64, cutoff: Option<f64>) -> Self {
        let rungs = measure::rungs(pyramid).to_vec();
        let allowed = Band::rungs_above(cutoff, rate);
        let alone = Probabilities::alone(&rungs, allowed);
        let verdict = Verdict::of(&alone, &rungs);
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
        let state = |rung: usize, loud: bool| {
            let stretches =
                pyramid.envelopes().nth(rung).map_or(Vec::new(), |own| own.stretches(loud));
            let mut levels = Vec::new();
            let medians = pyramid.envelopes().map(|envelope| {
                levels.clear();
                let stride = (envelope.levels.len() / ENOUGH_WINDOWS)
                    .min(stretches.len() / ENOUGH_STRETCHES);
                envelope
                    .inside(&stretches)
                    .step_by(stride.max(1))
                    .for_each(|own| levels.extend(own));
                (levels.len() >= FEWEST_WINDOWS)
                    .then(|| Classes::median_of(&levels) + pyramid.unit())
            });
            medians.collect()
        };
        let examples = match verdict.reading {
            Reading::Both(rung) => {
                [false, true].map(|loud| example(loud, Basis::Seen, state(rung, loud))).into()
            }
            one => {
                let medians = rungs.iter().map(|rung| Some(rung.classes.median)).collect();
                vec![example(one != Reading::Laminar, Basis::Judged, medians)]
            }
        };
        Self { rate, rungs, alone, verdict, examples }
    }

    /// The record's verdict, put right where the probe's other runs know better.
    pub(super) fn settled(&self, calibration: &Calibration, speed: Option<f64>) -> Verdict {
        calibration.compare(self, speed).map_or(self.verdict, |comparisons| {
            let compared = self.alone.compared(&self.rungs, &comparisons);
            self.verdict.revised(Verdict::of(&compared, &self.rungs))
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
        } else if one_state && settled.is_sure() && settled.reading == alone.reading {
            Revision::Confirmed(settled.plausible.map(f64::from))
        } else {
            Revision::Changed
        }
    }
}

pub(crate) enum Revision {
    Stands,
    /// A guess at one state was right, and this range is now plausible. That takes no second reading.
    Confirmed([f64; 2]),
    Changed,
}
