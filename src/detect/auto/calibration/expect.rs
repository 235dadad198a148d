//! What to expect of a record that has not been seen, as a stream needs it.

use super::compare::{NEAREST, Neighbours};
use super::{Basis, Calibration, Example};
use crate::detect::auto::Levels;
use crate::detect::auto::band::Band;
use crate::detect::auto::window::UPPER_BAND;
use crate::support::stats;

/// The bands that are tried, down to a hundred-thousandth of the rate.
const BANDS: usize = 29;
/// The least contrast in dB that the decoder can work with, and one that is ample. Medians say nothing
/// of the disturbances that lower bands hold, so more than that is worth nothing.
const CONTRAST: [f64; 2] = [7.0, 19.0];
/// The contrast in dB that a band must gain to make up for its coarser timing of edges.
const COST_PER_BAND: f64 = 0.8;
/// Measurements of one line differ by less than this share of its frequency.
const SAME_LINE: f64 = 0.004;
/// Lines are looked for in no more runs than this, which bounds the cost.
const MOST_RUNS: usize = 32;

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
            self.examples.iter().map(|example| example.with_lines_but(&fixed)).collect();
        let [laminar, turbulent] = [false, true].map(|state| {
            let of_state = raised.iter().filter(|example| example.turbulent == state);
            let guessing = of_state.clone().all(|example| example.basis == Basis::Guessed);
            let best = of_state.filter(|example| guessing || example.basis != Basis::Guessed);
            Neighbours::of(best, NEAREST, (rate, BANDS), speed).levels
        });
        let both = (0..BANDS).filter_map(|band_index| {
            Some((band_index, laminar[band_index]?[1], turbulent[band_index]?[1]))
        });
        let merit = |&(band_index, quiet, loud): &(usize, f64, f64)| {
            (loud - quiet).min(CONTRAST[1]) - COST_PER_BAND * band_index as f64
        };
        let best = both
            .filter(|(_, quiet, loud)| loud - quiet >= CONTRAST[0])
            .max_by(|a, b| merit(a).total_cmp(&merit(b)));
        let only = |state: &[Option<[f64; 3]>]| {
            (UPPER_BAND..BANDS).find_map(|band_index| Some((band_index, state[band_index]?[1])))
        };
        let (band_index, quiet, loud) = best
            .map(|(band_index, quiet, loud)| (band_index, Some(quiet), Some(loud)))
            .or(only(&laminar).map(|(band_index, quiet)| (band_index, Some(quiet), None)))
            .or(only(&turbulent).map(|(band_index, loud)| (band_index, None, Some(loud))))?;
        Some((
            Levels::in_decibels(Band::standard(band_index), quiet, loud).with_turbulence(),
            fixed,
        ))
    }

    /// The lines that most laminar runs have, at their typical frequency and rms.
    fn fixed_lines(&self) -> Vec<[f64; 2]> {
        let laminar: Vec<&Example> =
            self.examples.iter().filter(|example| !example.turbulent).collect();
        let runs = laminar.iter().step_by(laminar.len() / MOST_RUNS + 1);
        let richest = laminar.iter().max_by_key(|example| example.lines.len());
        let mut fixed = Vec::new();
        for line in richest.iter().flat_map(|example| &example.lines) {
            let matches: Vec<_> =
                runs.clone().filter_map(|run| matching_line(&run.lines, line)).collect();
            if 2 * matches.len() > runs.len() && matching_line(&fixed, line).is_none() {
                fixed.push([0, 1].map(|part| stats::median(matches.iter().map(|seen| seen[part]))));
            }
        }
        fixed
    }
}

fn matching_line(lines: &[[f64; 2]], line: &[f64; 2]) -> Option<[f64; 2]> {
    lines.iter().find(|other| (other[0] / line[0] - 1.0).abs() < SAME_LINE).copied()
}

impl Example {
    /// A line that moves from run to run cannot be taken out of a stream, so it counts as laminar flow.
    fn with_lines_but(&self, fixed: &[[f64; 2]]) -> Self {
        let moving = self.lines.iter().filter(|line| matching_line(fixed, line).is_none());
        let raised = |(band_index, level): (usize, &Option<f32>)| {
            let power = |[hertz, rms]: &[f64; 2]| {
                rms * rms * Band::standard(band_index).gain(hertz / self.rate_hz)
            };
            let lines: f64 = moving.clone().map(power).sum();
            level.map(|level| 10.0 * (10f64.powf(f64::from(level) / 10.0) + lines).log10() as f32)
        };
        Self { levels_db: self.levels_db.iter().enumerate().map(raised).collect(), ..self.clone() }
    }
}
