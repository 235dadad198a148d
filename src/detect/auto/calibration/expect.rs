//! What to expect of a record that has not been seen, as a stream needs it.

use super::compare::{NEAREST, Neighbours};
use super::{Basis, Calibration, Example};
use crate::detect::auto::Levels;
use crate::detect::auto::band::Band;
use crate::detect::auto::lookout::UPPER_RUNG;
use crate::stats;

/// The rungs that are tried, down to a hundred-thousandth of the rate.
const RUNGS: usize = 29;
/// The least contrast in dB that the decoder can work with, and one that is ample. Medians say nothing
/// of the disturbances that lower bands hold, so more than that is worth nothing.
const CONTRAST: [f64; 2] = [7.0, 19.0];
/// The contrast in dB that a rung must gain to make up for its blunter edges.
const BLUNTING: f64 = 0.8;
/// Sightings of one line differ by less than this share of its frequency.
const SAME_LINE: f64 = 0.004;
/// Lines are looked for in no more runs than this, which bounds the cost.
const WITNESSES: usize = 32;

impl Calibration {
    /// The band and levels at `rate` Hz and `speed` m/s, and the frequency in Hz and the rms of each
    /// line that stays put from run to run.
    pub(crate) fn expected(
        &self,
        rate: f64,
        speed: Option<f64>,
    ) -> Option<(Levels, Vec<[f64; 2]>)> {
        let fixed = self.fixed_lines();
        let raised: Vec<Example> =
            self.examples.iter().map(|own| own.with_lines_but(&fixed)).collect();
        let [laminar, turbulent] = [false, true].map(|state| {
            let own = raised.iter().filter(|example| example.turbulent == state);
            let guessing = own.clone().all(|example| example.basis == Basis::Guessed);
            let best = own.filter(|example| guessing || example.basis != Basis::Guessed);
            Neighbours::of(best, NEAREST, (rate, RUNGS), speed).levels
        });
        let both =
            (0..RUNGS).filter_map(|rung| Some((rung, laminar[rung]?[1], turbulent[rung]?[1])));
        let merit = |&(rung, quiet, loud): &(usize, f64, f64)| {
            (loud - quiet).min(CONTRAST[1]) - BLUNTING * rung as f64
        };
        let best = both
            .filter(|(_, quiet, loud)| loud - quiet >= CONTRAST[0])
            .max_by(|a, b| merit(a).total_cmp(&merit(b)));
        let only = |state: &[Option<[f64; 3]>]| {
            (UPPER_RUNG..RUNGS).find_map(|rung| Some((rung, state[rung]?[1])))
        };
        let (rung, quiet, loud) = best
            .map(|(rung, quiet, loud)| (rung, Some(quiet), Some(loud)))
            .or(only(&laminar).map(|(rung, quiet)| (rung, Some(quiet), None)))
            .or(only(&turbulent).map(|(rung, loud)| (rung, None, Some(loud))))?;
        Some((Levels::in_decibels(Band::rung(rung), quiet, loud).with_turbulence(), fixed))
    }

    /// The lines that most laminar runs have, at their typical frequency and rms.
    fn fixed_lines(&self) -> Vec<[f64; 2]> {
        let laminar: Vec<&Example> =
            self.examples.iter().filter(|example| !example.turbulent).collect();
        let witnesses = laminar.iter().step_by(laminar.len() / WITNESSES + 1);
        let richest = laminar.iter().max_by_key(|example| example.lines.len());
        let mut fixed = Vec::new();
        for line in richest.iter().flat_map(|example| &example.lines) {
            let sightings: Vec<_> =
                witnesses.clone().filter_map(|run| sighting(&run.lines, line)).collect();
            if 2 * sightings.len() > witnesses.len() && sighting(&fixed, line).is_none() {
                fixed.push(
                    [0, 1].map(|part| stats::median(sightings.iter().map(|seen| seen[part]))),
                );
            }
        }
        fixed
    }
}

fn sighting(lines: &[[f64; 2]], line: &[f64; 2]) -> Option<[f64; 2]> {
    lines.iter().find(|other| (other[0] / line[0] - 1.0).abs() < SAME_LINE).copied()
}

impl Example {
    /// A line that moves from run to run cannot be taken out of a stream, so it counts as laminar flow.
    fn with_lines_but(&self, fixed: &[[f64; 2]]) -> Self {
        let moving = self.lines.iter().filter(|line| sighting(fixed, line).is_none());
        let raised = |(rung, level): (usize, &Option<f32>)| {
            let power =
                |[hertz, rms]: &[f64; 2]| rms * rms * Band::rung(rung).gain(hertz / self.rate_hz);
            let lines: f64 = moving.clone().map(power).sum();
            level.map(|level| 10.0 * (10f64.powf(f64::from(level) / 10.0) + lines).log10() as f32)
        };
        Self { levels_db: self.levels_db.iter().enumerate().map(raised).collect(), ..self.clone() }
    }
}
