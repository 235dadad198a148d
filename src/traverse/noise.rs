//! The scatter of a traverse's points, and the intervals that follow from it.

use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::line::Point;
use crate::support::stats;

/// Copies of a traverse that are reduced again with fresh scatter. So many give a standard error to a tenth.
const COPIES: usize = 48;
/// The median of |x| over the standard deviation, for a normal x.
const MEDIAN_DEVIATION: f64 = 0.6745;

/// The standard error of the speeds, in m/s.
pub(super) struct Scatter {
    pub usual: f64,
    /// Of each point. It is greater where the profile is rough, or bends between few points.
    each: Vec<f64>,
}

impl Scatter {
    /// From how far each of five or more `points` lies from the cubic through its four neighbours.
    pub(super) fn of(points: &[Point]) -> Self {
        let miss = |five: &[Point]| {
            let (others, (y, speed)) = ([0, 1, 3, 4].map(|at| five[at]), five[2]);
            let weights = others.map(|(at, _)| {
                let rest = others.iter().filter(|other| other.0 != at);
                rest.map(|other| (y - other.0) / (at - other.0)).product::<f64>()
            });
            let cubic: f64 =
                weights.iter().zip(others).map(|(weight, other)| weight * other.1).sum();
            (speed - cubic).abs()
                / (1.0 + weights.iter().map(|weight| weight * weight).sum::<f64>()).sqrt()
        };
        let misses = Vec::from_iter(points.windows(5).map(miss));
        let usual = stats::median(misses.iter().copied()) / MEDIAN_DEVIATION;
        let near = |at: usize| {
            let near = &misses[at.saturating_sub(5)..(at + 2).min(misses.len())];
            stats::mean(&Vec::from_iter(near.iter().map(|miss| miss * miss))).sqrt().max(usual)
        };
        Self { usual, each: (0..points.len()).map(near).collect() }
    }

    /// The 95 % limit of each of the numbers that `reduce` makes of the `points`. A calibration's standard
    /// `error` in m/s adds an error that is smooth over their speeds.
    pub(super) fn limits<const N: usize>(
        &self,
        points: &[Point],
        error: f64,
        reduce: impl Fn(&[Point]) -> [f64; N],
    ) -> [f64; N] {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut normal = || -> f64 { StandardNormal.sample(&mut random) };
        let greatest = points.iter().map(|point| point.1).fold(0.0, f64::max);
        let copies = Vec::from_iter((0..COPIES).map(|_| {
            let (gain, bend) = (error * normal(), error * normal());
            let moved = |(&(y, speed), scatter): (&Point, &f64)| {
                let share = speed / greatest;
                (y, speed + scatter * normal() + share * (gain + 4.0 * bend * (1.0 - share)))
            };
            reduce(&Vec::from_iter(points.iter().zip(&self.each).map(moved)))
        }));
        // The scatter is itself known from few points, whose misses overlap.
        let factor = stats::student_95((0.4 * points.len() as f64).max(3.0));
        std::array::from_fn(|at| {
            let values = copies.iter().map(|copy| copy[at]).filter(|value| value.is_finite());
            factor * stats::variance(&Vec::from_iter(values)).sqrt()
        })
    }
}

/// The interval of each of some `values`, from their `limits` and from the distance to what `others`, which
/// are as defensible, give. Nothing here can be negative.
pub(super) fn intervals<const N: usize>(
    values: [f64; N],
    limits: [f64; N],
    others: &[[f64; N]],
) -> [Option<[f64; 2]>; N] {
    std::array::from_fn(|at| {
        let distances =
            others.iter().map(|other| other[at] - values[at]).filter(|it| it.is_finite());
        let limit = distances.fold(limits[at], f64::hypot);
        (values[at] + limit)
            .is_finite()
            .then_some([(values[at] - limit).max(0.0), values[at] + limit])
    })
}
