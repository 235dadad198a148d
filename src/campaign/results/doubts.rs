//! The results in doubt, with those first that could move transition furthest.

use std::collections::BTreeMap;

use super::{Results, Row};
use crate::support::stats;
use crate::transition::Along;

/// A result in doubt counts for this share of a sure one in placing a midpoint. As a power of two it adds up exactly.
const GUESS_WEIGHT: f64 = 0.125;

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
    /// In metres or in Re_θ.
    pub distance: f64,
}

/// The places and the rows of the sound results on a curve or a profile, in the order in which turbulence grows.
type Line = Vec<(f64, usize)>;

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
        let lines = self.lines();
        // Metres and Re_θ compare as shares of the widest range that was measured in each.
        let spans = [None, Some(Along::X), Some(Along::Y)].map(|along| {
            (
                along,
                lines
                    .iter()
                    .filter(|it| it.0 == along)
                    .map(|(_, line)| span(line))
                    .fold(0.0, f64::max),
            )
        });
        let share = |reach: Option<Reach>| {
            let span = |reach: Reach| {
                spans.iter().find(|it| it.0 == reach.along).map(|it| reach.distance / it.1)
            };
            reach.and_then(span).unwrap_or(0.0)
        };
        for (along, line) in &lines {
            for (row, distance) in distances_on(line, &self.rows) {
                let (known, reach) =
                    (reaches.entry(row).or_default(), Some(Reach { along: *along, distance }));
                *known = if share(reach) > share(*known) { reach } else { *known };
            }
        }
        let mut doubts =
            Vec::from_iter(reaches.into_iter().map(|(row, reach)| Doubt { row, reach }));
        let width = |row: &Row| row.detection.interval().map_or(1.0, |[low, high]| high - low);
        let rank = |doubt: &Doubt| (share(doubt.reach), width(&self.rows[doubt.row]));
        doubts.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(std::cmp::Ordering::Equal));
        doubts
    }

    /// The profiles and curves that give the answer.
    fn lines(&self) -> Vec<(Option<Along>, Line)> {
        let placed =
            |place: f64, rows: &[usize]| Vec::from_iter(rows.iter().map(|&row| (place, row)));
        let mut lines = Vec::new();
        for profile in self.shown_profiles() {
            let sign = if profile.along == Along::Y { -1.0 } else { 1.0 };
            let points = profile.points.iter();
            let mut line: Vec<_> =
                points.flat_map(|point| placed(sign * point.position_m, &point.rows)).collect();
            line.sort_by(|a, b| a.0.total_cmp(&b.0));
            lines.push((Some(profile.along), line));
        }
        for curve in self.shown_curves() {
            let line = curve.points.iter().flat_map(|point| placed(point.re_theta, &point.runs));
            lines.push((None, line.filter(|&(_, row)| row < self.rows.len()).collect()));
        }
        lines
    }
}

fn span(line: &[(f64, usize)]) -> f64 {
    line.last().zip(line.first()).map_or(0.0, |(last, first)| last.0 - first.0)
}

/// Each result in doubt on a `line`, with how far it could move the midpoint.
fn distances_on(line: &[(f64, usize)], rows: &[Row]) -> Vec<(usize, f64)> {
    let sample = |&(place, row): &(f64, usize)| Sample {
        place,
        intermittency: rows[row].detection.intermittency().unwrap_or(0.0),
        weight: if rows[row].is_in_doubt() { GUESS_WEIGHT } else { 1.0 },
    };
    let samples: Vec<Sample> = line.iter().map(sample).collect();
    let distance = |(at, &(place, row)): (usize, &(f64, usize))| {
        let ends = rows[row]
            .detection
            .interval()
            .filter(|_| rows[row].is_in_doubt() && span(line) > 0.0)?;
        let [low, high] = ends.map(|intermittency| {
            let mut settled = samples.clone();
            settled[at] = Sample { place, intermittency, weight: 1.0 };
            midpoint(&settled)
        });
        Some((row, (high - low).abs()))
    };
    line.iter().enumerate().filter_map(distance).collect()
}

/// Where two or more `samples` pass one half, in the gap that leaves the fewest on the wrong side. Like the fit of
/// Narasimha's law it ignores a stray, and it is far quicker. Beyond an end, it lies half a step outside.
fn midpoint(samples: &[Sample]) -> f64 {
    let (first, last) = (samples[0].place, samples[samples.len() - 1].place);
    let outside = 0.5 * (last - first) / (samples.len() - 1) as f64;
    let crossing = |gap: usize| match (gap.checked_sub(1).map(|at| samples[at]), samples.get(gap)) {
        (None, _) => first - outside,
        (_, None) => last + outside,
        (Some(below), Some(above)) => {
            let share = (0.5 - below.intermittency) / (above.intermittency - below.intermittency);
            below.place + share * (above.place - below.place)
        }
    };
    // The weight on the wrong side of each gap, but for a constant.
    let steps =
        samples.iter().map(|it| if it.intermittency < 0.5 { -it.weight } else { it.weight });
    let wrong = Vec::from_iter([0.0].into_iter().chain(steps).scan(0.0, |sum, step| {
        *sum += step;
        Some(*sum)
    }));
    let least = wrong.iter().copied().fold(f64::INFINITY, f64::min);
    stats::mean(&Vec::from_iter((0..wrong.len()).filter(|&gap| wrong[gap] == least).map(crossing)))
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
        assert_eq!(of(&[0.0, 0.0, 1.0, 1.0, 1.0, 0.0]), 1.5);
        assert_eq!(of(&[0.0, 0.25, 0.75, 1.0]), 1.5);
        assert_eq!(of(&[0.0, 1.0, 0.0, 1.0, 1.0]), 1.5);
        assert_eq!((of(&[1.0; 3]), of(&[0.0; 3])), (-0.5, 2.5));
    }
}
