//! The way along the surface between points that are known only by their x.

use super::edge::{self, Edge};
use super::kind::Side;
use super::order::foremost;
use super::outline::Point;

/// Gives `points` of one side their y, and their s from the leading edge, from both sides' `outline`.
pub(super) fn lay_on(points: &mut [Edge], outline: &[Point], side: Side) {
    let all = edge::along(outline.iter().map(|&point| (point, 0.0)));
    let nose = all.len() / 2;
    let corners: Vec<Edge> = match side {
        Side::Upper => all[..=nose].iter().rev().copied().collect(),
        Side::Lower => all[nose..].to_vec(),
    };
    for point in points {
        let after =
            corners.partition_point(|corner| corner.x < point.x).clamp(1, corners.len() - 1);
        let (from, to) = (corners[after - 1], corners[after]);
        let share = if to.x > from.x { (point.x - from.x) / (to.x - from.x) } else { 0.0 };
        let on = from.toward(&to, share.max(0.0));
        (point.y, point.s) = (on.y, (on.s - corners[0].s).abs());
    }
}

/// As [`lay_on`], for `points` that go round from the upper trailing edge, with s rising on the way.
pub(super) fn lay_around(points: &mut [Edge], outline: &[Point]) {
    let nose = foremost(points);
    let beside = |at: Option<usize>| at.and_then(|at| points.get(at)).map_or(0.0, |point| point.x);
    // With points evenly spread, the foremost is on the side whose next point is further aft.
    let upper = nose + usize::from(beside(nose.checked_sub(1)) > beside(Some(nose + 1)));
    let (upper, lower) = points.split_at_mut(upper);
    lay_on(upper, outline, Side::Upper);
    upper.iter_mut().for_each(|point| point.s = -point.s);
    lay_on(lower, outline, Side::Lower);
}

/// The thickness of the NACA section with the speeds of `points`. In thin-airfoil theory, lift adds
/// to one side what it takes from the other, so their mean shows the thickness alone.
pub(super) fn likely_thickness(points: &[Edge]) -> f64 {
    /// The excess speed at this share of the chord, over the thickness (Abbott and von Doenhoff 1959).
    const EXCESS: (f64, f64) = (0.3, 1.33);
    let speed = |side: &[Edge]| {
        let off = |point: &Edge| (point.x - EXCESS.0).abs();
        side.iter().min_by(|a, b| off(a).total_cmp(&off(b))).map_or(1.0, |point| point.speed.abs())
    };
    let (upper, lower) = points.split_at(foremost(points));
    (((speed(upper) + speed(lower)) / 2.0 - 1.0) / EXCESS.1).clamp(0.02, 0.4)
}

/// As [`lay_on`], for `points` of one `side` that start on the other and come round the nose.
pub(super) fn lay_wrapped(points: &mut [Edge], outline: &[Point], side: Side) {
    if side == Side::Lower {
        return lay_around(points, outline);
    }
    points.reverse();
    lay_around(points, outline);
    points.reverse();
    points.iter_mut().for_each(|point| point.s = -point.s);
}
