//! The results in doubt, with those first that could move transition furthest.

use std::collections::BTreeMap;

use super::{Results, Row};
use crate::transition::Along;

/// A sure result weighs as if its interval were this wide, about the scatter of repeated runs.
const NARROWEST: f64 = 0.1;

/// A result that is in doubt.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Doubt {
    pub row: usize,
    /// `None` if settling it would hardly move a midpoint.
    pub reach: Option<Reach>,
}

/// About how far a midpoint differs between the two ends of one result's interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Reach {
    /// The direction of its profile, or `None` for a curve against Re_θ.
    pub along: Option<Along>,
    /// In metres or in Re_θ, and as a share of the range that was measured.
    pub distance: f64,
    share: f64,
}

/// One result on a curve or a profile.
#[derive(Clone, Copy)]
struct Sample {
    place: f64,
    intermittency: f64,
    weight: f64,
}

impl Results {
    pub(crate) fn doubts(&self) -> Vec<Doubt> {
        let open = (0..self.rows.len()).filter(|&row| self.rows[row].is_in_doubt());
        let mut reaches: BTreeMap<usize, Option<Reach>> = open.map(|row| (row, None)).collect();
        if reaches.is_empty() {
            return Vec::new();
        }
        for (along, line) in self.lines() {
            for (row, reach) in reaches_on(&line, along, &self.rows) {
                let known = reaches.entry(row).or_default();
                *known = known.filter(|known| known.share >= reach.share).or(Some(reach));
            }
        }
        let mut doubts =
            Vec::from_iter(reaches.into_iter().map(|(row, reach)| Doubt { row, reach }));
        let rank = |doubt: &Doubt| {
            (doubt.reach.map_or(0.0, |reach| reach.share), width(&self.rows[doubt.row]))
        };
        doubts.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(std::cmp::Ordering::Equal));
        doubts
    }

    /// The profiles and curves that give the answer, each as the places and the rows of its sound results.
    /// Turbulence grows along each.
    fn lines(&self) -> Vec<(Option<Along>, Vec<(f64, usize)>)> {
        let placed =
            |place: f64, rows: &[usize]| Vec::from_iter(rows.iter().map(|&row| (place, row)));
        let mut lines = Vec::new();
        for profile in if self.varies_position() { &self.profiles[..] } else { &[] } {
            let sign = if profile.along == Along::Y { -1.0 } else { 1.0 };
            let points = profile.points.iter();
            let mut line: Vec<_> =
                points.flat_map(|point| placed(sign * point.position_m, &point.rows)).collect();
            line.sort_by(|a, b| a.0.total_cmp(&b.0));
            lines.push((Some(profile.along), line));
        }
        for curve in if self.varies_speed() { &self.curves[..] } else { &[] } {
            let line = curve.points.iter().flat_map(|point| placed(point.re_theta, &point.runs));
            lines.push((None, line.filter(|&(_, row)| row < self.rows.len()).collect()));
        }
        lines
    }
}

fn width(row: &Row) -> f64 {
    row.detection.interval().map_or(1.0, |[low, high]| high - low)
}

/// Of each result in doubt on a `line` that could move its midpoint.
fn reaches_on(line: &[(f64, usize)], along: Option<Along>, rows: &[Row]) -> Vec<(usize, Reach)> {
    let weight = |width: f64| width.max(NARROWEST).powi(-2);
    let sample = |&(place, row): &(f64, usize)| Sample {
        place,
        intermittency: rows[row].detection.intermittency().unwrap_or(0.0),
        weight: weight(width(&rows[row])),
    };
    let samples: Vec<Sample> = line.iter().map(sample).collect();
    let span = line.last().zip(line.first()).map_or(0.0, |(last, first)| last.0 - first.0);
    let reach = |(at, &(place, row)): (usize, &(f64, usize))| {
        let ends =
            rows[row].detection.interval().filter(|_| rows[row].is_in_doubt() && span > 0.0)?;
        let [low, high] = ends.map(|intermittency| {
            let mut settled = samples.clone();
            settled[at] = Sample { place, intermittency, weight: weight(0.0) };
            midpoint(&settled)
        });
        let distance = (high - low).abs();
        (distance > 0.0).then_some((row, Reach { along, distance, share: distance / span }))
    };
    line.iter().enumerate().filter_map(reach).collect()
}

/// Where the best rising fit to two or more `samples` passes one half. That is far quicker than a fit of
/// Narasimha's law, and good enough for an order. One that is not passed lies half a step outside.
fn midpoint(samples: &[Sample]) -> f64 {
    // The pool-adjacent-violators algorithm. Each pool has its mean, its weight and its first sample.
    let mut pools: Vec<(f64, f64, usize)> = Vec::new();
    for (at, sample) in samples.iter().enumerate() {
        let mut pool = (sample.intermittency, sample.weight, at);
        while let Some((mean, weight, first)) = pools.pop_if(|earlier| earlier.0 > pool.0) {
            pool = ((mean * weight + pool.0 * pool.1) / (weight + pool.1), weight + pool.1, first);
        }
        pools.push(pool);
    }
    let (first, last) = (samples[0].place, samples[samples.len() - 1].place);
    let outside = 0.5 * (last - first) / (samples.len() - 1) as f64;
    match pools.iter().position(|pool| pool.0 >= 0.5) {
        None => last + outside,
        Some(0) => first - outside,
        Some(next) => {
            let ((below, ..), (above, _, at)) = (pools[next - 1], pools[next]);
            let (from, to) = (samples[at - 1].place, samples[at].place);
            from + (to - from) * (0.5 - below) / (above - below)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(shares: &[f64]) -> f64 {
        let sample = |(at, &intermittency)| Sample { place: at as f64, intermittency, weight: 1.0 };
        midpoint(&Vec::from_iter(shares.iter().enumerate().map(sample)))
    }

    #[test]
    fn a_result_at_the_rise_moves_the_midpoint_and_one_far_from_it_does_not() {
        assert_eq!(of(&[0.0, 0.0, 1.0, 1.0, 1.0, 1.0]), 1.5);
        assert_eq!(of(&[0.0, 0.0, 0.0, 1.0, 1.0, 1.0]), 2.5);
        assert_eq!(of(&[0.0, 0.0, 1.0, 1.0, 1.0, 0.0]), 1.0 + 0.5 / 0.75);
        assert_eq!((of(&[1.0; 3]), of(&[0.0; 3])), (-0.5, 2.5));
    }
}
