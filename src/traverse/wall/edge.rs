//! The edge of a layer.

use crate::support::stats;
use crate::traverse::line::{Point, length_below, smoothed};

/// δ is where the speed is this share of the edge speed.
pub(super) const AT_EDGE: f64 = 0.99;
/// The edge speed is the mean from so many times δ to so many. The integrals end at the first, where Blasius's
/// layer is within 0.1 % of it and a turbulent one has ended.
pub(super) const OUTSIDE: [f64; 2] = [1.25, 2.5];
/// d ln u/d ln y is more than this within any layer, even in the logarithmic part of a thick one.
const LEAST_SLOPE: f64 = 0.09;

#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    pub speed: f64,
    /// A first δ, from straight lines between the points.
    pub thickness: f64,
}

impl Edge {
    /// Of `points` whose y is about their distance from the wall, and which have this `scatter` in m/s.
    pub(super) fn of(points: &[Point], scatter: f64) -> Self {
        let speeds = smoothed(points);
        let speed = speeds.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        // Scatter would cross 99 % anywhere, so a lower level is sought. δ lies a tenth further out for each per cent.
        let lower = (4.0 * scatter / speed - (1.0 - AT_EDGE)).clamp(0.0, 0.03);
        let (level, further) = (AT_EDGE - lower, 1.0 + 10.0 * lower);
        let first = speeds.iter().position(|other| *other >= level * speed).unwrap_or(0);
        let mut edge = Self { speed, thickness: points[first].0 };
        for _ in 0..6 {
            let outside = edge.outside(points);
            edge.speed =
                stats::mean(&Vec::from_iter(points[outside.clone()].iter().map(|point| point.1)));
            edge.thickness = further
                * (points[0].0 + length_below(&points[..=outside.start], level * edge.speed));
        }
        edge
    }

    /// The places of the points that give the edge speed. There is always one.
    pub(super) fn outside(&self, points: &[Point]) -> std::ops::Range<usize> {
        let [start, end] =
            OUTSIDE.map(|factor| points.partition_point(|point| point.0 < factor * self.thickness));
        let start = start.min(points.len() - 1);
        start..end.max(start + 1)
    }

    /// Whether the speed stays level for longer than it could within a layer, given its `scatter` in m/s.
    pub(super) fn is_reached(&self, points: &[Point], scatter: f64) -> bool {
        /// As a share of the speed. More than this is the bending between few points.
        const MOST_SCATTER: f64 = 0.015;
        let level = 1.25 * (1.0 - AT_EDGE) + 2.0 * (scatter / self.speed).min(MOST_SCATTER);
        points[points.len() - 1].0 >= self.thickness * (level / LEAST_SLOPE).exp()
    }
}
