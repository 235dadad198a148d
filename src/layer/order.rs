//! The orders in which tables list the points of one side, or of two.

use super::edge::Edge;
use crate::support::vector::extremes;

/// `points` from the trailing edge along one side and back along the other, if they hold two sides.
///
/// They may be in that order already, which is Selig's and XFOIL's. Or they may go round from the
/// leading edge, or list one side after the other, as Lednicer does.
pub(super) fn around(points: &[Edge]) -> Option<Vec<Edge>> {
    let mut points = points.to_vec();
    points.dedup_by(|a, b| (a.x, a.y, a.speed) == (b.x, b.y, b.speed));
    let xs: Vec<f64> = points.iter().map(|point| point.x).collect();
    let (nose, tail) = extremes(&xs);
    let share = |point: &Edge| (point.x - nose) / (tail - nose);
    // A slip in one row of a single side makes no second side of this kind.
    let is_side = |side: &[Edge]| {
        side.is_sorted_by(|a, b| a.x <= b.x)
            && side.iter().filter(|point| share(point) < 0.5).count() > 2
            && side.last().is_some_and(|last| share(last) > 0.5)
    };
    let from_the_nose = |side: &[Edge]| {
        let mut side = side.to_vec();
        if side[0].x > side[side.len() - 1].x {
            side.reverse();
        }
        // An outline may be closed by its first point, a little ahead of its last.
        if let [.., before, last] = side[..]
            && last.x < before.x
            && (last.x, last.y) == (points[0].x, points[0].y)
        {
            side.pop();
        }
        Some(side).filter(|side| is_side(side))
    };
    // The sides part where x turns or jumps back, which is at one of its ends or at its longest step.
    let step = |&at: &usize| (xs[at] - xs[at - 1]).abs();
    let jump = (1..xs.len()).max_by(|a, b| step(a).total_cmp(&step(b)))?;
    let turn = |end: f64| (1..xs.len() - 1).rfind(|&at| xs[at] == end);
    let cuts = [Some(jump).filter(|at| step(at) > 0.5 * (tail - nose)), turn(nose), turn(tail)];
    cuts.into_iter().flatten().find_map(|cut| {
        // Where x turns at one point, both sides have it.
        let shared = usize::from(Some(cut) != cuts[0] && xs[cut - 1] != xs[cut]);
        let (first, second) =
            (from_the_nose(&points[..cut + shared])?, from_the_nose(&points[cut..])?);
        let mut both: Vec<Edge> = first.into_iter().rev().chain(second).collect();
        both.dedup_by(|a, b| (a.x, a.y, a.speed) == (b.x, b.y, b.speed) && a.x == nose);
        Some(both)
    })
}

/// The place among `points` of the first that is foremost.
pub(super) fn foremost(points: &[Edge]) -> usize {
    (0..points.len()).min_by(|&a, &b| points[a].x.total_cmp(&points[b].x)).unwrap_or(0)
}

/// Turns the points of [`around`] so that the upper side is first.
pub(super) fn upper_first(points: &mut [Edge]) {
    let strip = |pair: &[Edge]| (pair[0].x - pair[1].x) * (pair[0].y + pair[1].y);
    let (first, last) = (points[0], points[points.len() - 1]);
    if points.windows(2).map(strip).sum::<f64>() + strip(&[last, first]) < 0.0 {
        points.reverse();
    }
}
