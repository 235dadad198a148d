//! The spectrum of a ship's free waves, from the transform of a longitudinal cut (Newman 1963; Sharma 1963).

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex64;

use super::fresnel;
use crate::support::solve::{linear_fit, sum_of_squares};
use crate::support::stats;

/// In radians, 80°. Waves at a wider angle are shorter than a thirtieth of the longest, and carry next to nothing.
pub(super) const WIDEST: f64 = 80.0 * PI / 180.0;
/// Steps of the grid to the shortest wave along the cut.
const STEPS_A_WAVE: f64 = 16.0;
/// The end is fitted over so many transverse waves, or over the last third of a shorter cut.
const FITTED_WAVES: f64 = 3.0;

/// The transverse waves at the end of a cut, as (c₁ cos k₀x + c₂ sin k₀x)/√x about a level.
pub(super) struct Ending {
    factors: [f64; 2],
    /// The gauge's zero, in metres.
    pub level: f64,
    /// The share of the variance there that they explain.
    pub explained: f64,
}

impl Ending {
    /// Of `points` that end aft of the middle, with the transverse waves' `number` k₀ in 1/m.
    pub(super) fn of(points: &[(f64, f64)], number: f64) -> Option<Self> {
        let (end, wave) = (points.last()?.0, TAU / number);
        let length = (FITTED_WAVES * wave).min(end / 3.0).max(wave).min(0.9 * end);
        let last = &points[points.partition_point(|point| point.0 < end - length)..];
        let column = |of: fn(f64) -> f64| {
            Vec::from_iter(last.iter().map(|(x, _)| of(number * x) / x.sqrt()))
        };
        let columns = [column(f64::cos), column(f64::sin), vec![1.0; last.len()]];
        let heights = Vec::from_iter(last.iter().map(|point| point.1));
        let found = linear_fit(&columns, &heights).filter(|_| last.len() > columns.len())?;
        let miss = |at: usize| {
            heights[at]
                - columns.iter().zip(&found).map(|(column, by)| by * column[at]).sum::<f64>()
        };
        let unexplained =
            sum_of_squares(&Vec::from_iter((0..last.len()).map(miss))) / (last.len() - 1) as f64;
        Some(Self {
            factors: [found[0], found[1]],
            level: found[2],
            explained: 1.0 - unexplained / stats::variance(&heights),
        })
    }

    /// The wave number within a tenth of this `number` that explains the end of the `points` best.
    pub(super) fn best_number(points: &[(f64, f64)], number: f64) -> f64 {
        let tried = (-100..=100).map(|step| number * (1.0 + 1e-3 * f64::from(step)));
        let explained = tried.filter_map(|other| Some((other, Self::of(points, other)?.explained)));
        explained.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(number, |(best, _)| best)
    }

    /// The elevation that they give at `x`.
    pub(super) fn at(&self, x: f64, number: f64) -> f64 {
        self.level
            + (self.factors[0] * (number * x).cos() + self.factors[1] * (number * x).sin())
                / x.sqrt()
    }
}

/// The amplitude |A(θ)| in metres at each of some `angles` in radians, of the `points` continued by their `ending`.
pub(super) fn amplitudes(
    points: &[(f64, f64)],
    ending: &Ending,
    number: f64,
    angles: &[f64],
) -> Vec<f64> {
    // The trapezoid rule's terms are shared between the two nearest nodes of an even grid, so that the sum is a polynomial.
    let (start, end, step) =
        (points[0].0, points[points.len() - 1].0, TAU * WIDEST.cos() / number / STEPS_A_WAVE);
    let mut grid = vec![0.0; ((end - start) / step) as usize + 2];
    for (at, &(x, height)) in points.iter().enumerate() {
        let width =
            0.5 * (points[(at + 1).min(points.len() - 1)].0 - points[at.saturating_sub(1)].0);
        let (place, term) = ((x - start) / step, (height - ending.level) * width);
        grid[place as usize] += (1.0 - place.fract()) * term;
        grid[place as usize + 1] += place.fract() * term;
    }
    let amplitude = |angle: &f64| {
        let along = number / angle.cos();
        let (turn, half) = (Complex64::cis(-along * step), 0.5 * along * step);
        let sum = grid.iter().rev().fold(Complex64::ZERO, |sum, term| sum * turn + term);
        let measured = sum * Complex64::cis(-along * start) * (half / half.sin()).powi(2);
        let wave = 0.5 * Complex64::new(ending.factors[0], -ending.factors[1]);
        let beyond = wave * fresnel::tail(number - along, end)
            + wave.conj() * fresnel::tail(-number - along, end);
        along * angle.tan() * (measured + beyond).norm() / PI
    };
    angles.iter().map(amplitude).collect()
}
