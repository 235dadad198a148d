//! Checking the points of a traverse, merging repeats, and dropping wild ones.

use super::TraversePoint;
use super::line::{check_count, enough};
use crate::error::{Result, within};
use crate::support::stats;
use crate::support::vector::finite_extremes;

/// A point is wild if it lies beyond both its neighbours by this share of the usual greatest speed.
const WILD: f64 = 0.1;
/// At an end it has one neighbour, which must be this close to the next, and so in the free stream.
const LEVEL: f64 = 0.02;

pub(super) struct Screened {
    /// In rising order, with repeats as their mean.
    pub points: Vec<TraversePoint>,
    /// The positions of those that were dropped.
    pub wild: Vec<f64>,
    /// As a share of the greatest speed, the range within which three quarters of the repeats agree.
    pub disagreement: f64,
}

impl Screened {
    pub(super) fn of(given: &[TraversePoint]) -> Result<Self> {
        check(given)?;
        let mut sorted = given.to_vec();
        sorted.sort_by(|a, b| a.y_m.total_cmp(&b.y_m));
        let (low, high) = finite_extremes(sorted.iter().map(|point| point.y_m));
        let places = || sorted.chunk_by(|a, b| b.y_m - a.y_m <= 1e-9 * (high - low));
        let all = Vec::from_iter(places().map(together));
        enough(all.len())?;
        let speeds = Vec::from_iter(all.iter().map(|point| point.mean_m_s));
        let greatest = stats::quantile(&mut speeds.clone(), 0.8).abs();
        let range = |same: &[TraversePoint]| {
            let (low, high) = finite_extremes(same.iter().map(|point| point.mean_m_s));
            (high - low) / greatest
        };
        let disagreement = stats::quantile(
            &mut Vec::from_iter(places().filter(|same| same.len() > 1).map(range)),
            0.75,
        )
        .max(0.0);
        let is_wild = wild(&speeds, greatest);
        let part = |wanted: bool| {
            all.iter()
                .zip(&is_wild)
                .filter(move |(_, is_wild)| **is_wild == wanted)
                .map(|(point, _)| *point)
        };
        let points = Vec::from_iter(part(false));
        enough(points.len())?;
        Ok(Self { points, wild: part(true).map(|point| point.y_m).collect(), disagreement })
    }
}

fn check(points: &[TraversePoint]) -> Result<()> {
    check_count("traverse", points.len())?;
    for (point, number) in points.iter().zip(1..) {
        let checks = [
            Some(within("position in metres", point.y_m, -1e6..=1e6)),
            Some(within("speed in m/s", point.mean_m_s, -1e6..=1e6)),
            point.rms_m_s.map(|rms| within("rms", rms, 0.0..=f64::INFINITY)),
            point.intermittency.map(|share| within("intermittency", share, 0.0..=1.0)),
        ];
        checks
            .into_iter()
            .flatten()
            .try_for_each(|it| it.map(drop))
            .map_err(|e| e.at(format!("point {number}")))?;
    }
    Ok(())
}

fn together(same: &[TraversePoint]) -> TraversePoint {
    let mean = |value: fn(&TraversePoint) -> Option<f64>| {
        Some(stats::mean(&Vec::from_iter(same.iter().filter_map(value))))
            .filter(|mean| mean.is_finite())
    };
    TraversePoint {
        y_m: same[0].y_m,
        mean_m_s: mean(|point| Some(point.mean_m_s)).unwrap_or_default(),
        rms_m_s: mean(|point| point.rms_m_s),
        intermittency: mean(|point| point.intermittency),
    }
}

/// Whether each of five or more `speeds` is wild.
fn wild(speeds: &[f64], greatest: f64) -> Vec<bool> {
    let (last, mut sorted) = (speeds.len() - 1, speeds.to_vec());
    sorted.sort_by(f64::total_cmp);
    let at_end = |[end, next, third]: [usize; 3]| {
        let is_level = (speeds[next] - speeds[third]).abs() < LEVEL * greatest
            && speeds[next] > (1.0 - WILD) * greatest;
        is_level && (speeds[end] - speeds[next]).abs() > WILD * greatest
    };
    let is_wild = |at: usize| match at {
        0 => at_end([0, 1, 2]),
        _ if at == last => at_end([last, last - 1, last - 2]),
        _ => {
            let (lower, higher) =
                (speeds[at - 1].min(speeds[at + 1]), speeds[at - 1].max(speeds[at + 1]));
            // The centre of a narrow wake lies as far below its neighbours, but one of them is the next slowest,
            // and the wake is not much deeper than those two show.
            let is_centre = lower <= sorted[1]
                && speeds[at] > 0.0
                && lower - speeds[at] < WILD * greatest + 5.0 * (greatest - lower);
            speeds[at] - higher > WILD * greatest
                || (lower - speeds[at] > WILD * greatest && !is_centre)
        }
    };
    let far = Vec::from_iter((0..=last).map(is_wild));
    // A sound point between two wild ones looks wild too. So many together are no accident, and all stay.
    let count = far.iter().filter(|is_far| **is_far).count();
    if count > 1 + speeds.len() / 10 { vec![false; speeds.len()] } else { far }
}
