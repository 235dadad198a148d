//! Which law a layer follows, and where its wall lies.

use super::edge::Edge;
use super::law::Law;
use crate::support::solve::{nonlinear_fit, sum_of_squares};
use crate::traverse::Regime;
use crate::traverse::line::Point;

/// The law of the wall holds up to this share of δ. Points beyond it count only `OUTER_WEIGHT` times as
/// much, since their shape depends on the layer's history.
pub(super) const INNER: f64 = 0.2;
const OUTER_WEIGHT: f64 = 0.3;
/// As a share of the edge speed, the rms by which sound measurements of a layer miss its law. A closer fit is no better.
const USUAL_MISFIT: f64 = 0.003;
/// A layer that misses by more than this, beside its scatter, follows none of the laws.
const MOST_MISFIT: f64 = 0.02;
/// An offset of the wall must lower the misfit by this factor, and so must a mix of two laws by the next.
const OFFSET_GAIN: f64 = 2.0;
const MIX_GAIN: f64 = 2.5;
/// In wall units. The published laws of a turbulent wall differ from each other by an offset as small as this.
const LEAST_OFFSET: f64 = 1.5;
/// The wall is only moved by so many points below this share of δ.
const NEAR_WALL: (usize, f64) = (3, 0.35);
/// Each number that is fitted needs so many points within the layer.
const POINTS_A_NUMBER: usize = 2;

/// A law that was fitted to a layer.
#[derive(Debug, Clone)]
pub(super) struct Fit {
    pub law: Law,
    /// What is added to each y, in units of δ.
    pub offset: f64,
    pub has_free_offset: bool,
    /// The weighted rms, as a share of the edge speed.
    misfit: f64,
}

/// The points within a layer in the units of a law, each with its weight.
pub(super) struct Scaled {
    points: Vec<(f64, f64, f64)>,
    reynolds: f64,
}

impl Scaled {
    pub(super) fn of(points: &[Point], edge: Edge, viscosity: f64) -> Self {
        let within = &points[..=edge.outside(points).start];
        // A dense profile is thinned away from the wall, which bounds the work.
        let kept = within.iter().enumerate().filter(|(at, _)| at.is_multiple_of((at / 25).max(1)));
        let scaled = kept.map(|(_, &(y, speed))| {
            let height = y / edge.thickness;
            (height, speed / edge.speed, if height <= INNER { 1.0 } else { OUTER_WEIGHT })
        });
        Self { points: scaled.collect(), reynolds: edge.speed * edge.thickness / viscosity }
    }

    /// The best fit near another, with the same freedom.
    pub(super) fn refit(&self, start: &Fit) -> Fit {
        let count = start.law.numbers.len();
        let fit_of = |all: &[f64]| Fit {
            law: Law {
                regime: start.law.regime,
                numbers: all[..count].into(),
                reynolds: self.reynolds,
            },
            offset: all.get(count).copied().unwrap_or(0.0),
            ..*start
        };
        let misses = |all: &[f64]| {
            let Fit { law, offset, .. } = fit_of(all);
            let misses = self
                .points
                .iter()
                .map(|(y, speed, weight)| weight * (law.speed(y + offset) - speed));
            Vec::from_iter(misses.chain([law.excess()]))
        };
        let free =
            start.law.numbers.iter().copied().chain(start.has_free_offset.then_some(start.offset));
        let found = nonlinear_fit(free.collect(), misses);
        let weights = Vec::from_iter(self.points.iter().map(|point| point.2));
        let freedom =
            1.0 - found.len() as f64 / (weights.len() as f64).max(found.len() as f64 + 1.0);
        let misfit = (sum_of_squares(&misses(&found)) / sum_of_squares(&weights) / freedom).sqrt();
        Fit { misfit: if misfit.is_finite() { misfit } else { f64::MAX }, ..fit_of(&found) }
    }

    /// Each law with the wall where it is said to be if `is_placed`, and with a fitted offset if `may_move`.
    pub(super) fn fits(&self, is_placed: bool, may_move: bool) -> Vec<Fit> {
        let (mut fits, near_wall) =
            (Vec::<Fit>::new(), self.points.iter().filter(|point| point.0 <= NEAR_WALL.1).count());
        for regime in [Regime::Laminar, Regime::Turbulent, Regime::Transitional] {
            let law = Law::usual(regime, self.reynolds);
            let allows =
                |more: usize| self.points.len() >= POINTS_A_NUMBER * (law.numbers.len() + more);
            let is_needed = regime != Regime::Transitional;
            let usual = Fit { law: law.clone(), offset: 0.0, has_free_offset: false, misfit: 0.0 };
            if is_placed && (is_needed || allows(0)) {
                fits.push(self.refit(&usual));
            }
            if may_move && ((allows(1) && near_wall >= NEAR_WALL.0) || (is_needed && !is_placed)) {
                // It starts where the usual law would pass through the first point.
                let (first, speed, _) = self.points[0];
                let offset =
                    crate::support::stats::least(0.0, 1.0, |y| law.speed(y) >= speed) - first;
                let fit = self.refit(&Fit { offset, has_free_offset: true, ..usual });
                let plus = fit.offset.abs() * fit.law.friction() * self.reynolds;
                match fits.last_mut().filter(|_| is_placed) {
                    // The wall stays, and what so small a move would mend is not held against the law.
                    Some(unmoved) if regime == Regime::Turbulent && plus <= LEAST_OFFSET => {
                        unmoved.misfit = unmoved.misfit.min(fit.misfit)
                    }
                    Some(_) if first + fit.offset <= 0.0 => {}
                    _ => fits.push(fit),
                }
            }
        }
        fits
    }
}

impl Fit {
    /// The less the better, for points with this `scatter` as a share of the edge speed.
    pub(super) fn score(&self, scatter: f64) -> f64 {
        let offset = if self.has_free_offset { OFFSET_GAIN } else { 1.0 };
        let mix = if self.law.regime == Regime::Transitional { MIX_GAIN } else { 1.0 };
        // What scatter explains is no misfit, but it hides a small one.
        let beyond = (self.misfit.powi(2) - scatter.powi(2)).max(0.0).sqrt();
        offset * mix * (beyond.max(USUAL_MISFIT).max(0.5 * scatter) + 0.01 * self.misfit)
    }

    pub(super) fn holds(&self, scatter: f64) -> bool {
        self.misfit <= MOST_MISFIT.hypot(1.5 * scatter)
    }

    /// Whether it is as defensible as the `best`: it is closer, or it holds without moving the wall.
    pub(super) fn rivals(&self, best: &Self, scatter: f64) -> bool {
        let is_unmoved =
            self.law.regime == best.law.regime && !self.has_free_offset && best.has_free_offset;
        self.misfit < best.misfit
            || (is_unmoved && self.misfit <= (0.5 * MOST_MISFIT).hypot(scatter))
    }
}
