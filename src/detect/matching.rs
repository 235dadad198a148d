//! The threshold at which a method agrees best with `auto`.

use std::ops::Range;

use super::bursts::{shared, total};
use super::marker::Marker;
use super::thresholded::Marked;
use crate::error::Result;
use crate::support::{stats, vector};

/// Thresholds are tried from just above the function's greatest value down by this many octaves of the
/// signal's size, or 96 dB.
const OCTAVES: u32 = 16;
/// The first search takes this many steps to an octave. Each later one looks about the best so far in
/// steps this many times finer, and the last one's are 0.3 %.
const STEPS: i32 = 4;
const REFINEMENTS: i32 = 3;
/// Agreement is in intermittency above all. Samples labelled otherwise count for this much, which
/// decides between thresholds that give much the same.
const PLACEMENT: f64 = 0.05;

/// The result of `method` that comes nearest to the `wanted` bursts.
pub(super) fn best(method: &Marker, samples: &[f64], wanted: &[Range<usize>]) -> Result<Marked> {
    // Filtering twice costs little beside the trials, and a long record is not held once more.
    let (greatest, typical) = {
        let function = method.function(method.prepare(samples)?);
        (vector::extremes(&function).1, stats::mean(&function))
    };
    let prepared = method.prepare(samples)?;
    let threshold = |octaves: f64| {
        (greatest * (octaves * method.power()).exp2()).clamp(f64::MIN_POSITIVE, f64::MAX)
    };
    let trial = |octaves: f64| {
        let found = method.mark_prepared(&prepared, threshold(octaves)).bursts;
        let (marked, target) = (total(&found), total(wanted));
        let unlike = marked + target - 2 * shared(&found, wanted);
        // All thresholds beyond some point give 0, or 1. The one nearest the signal says the most.
        let cost = marked.abs_diff(target) as f64 + PLACEMENT * unlike as f64;
        (cost, (threshold(octaves) / typical).ln().abs(), octaves)
    };
    let least = |places: &mut dyn Iterator<Item = f64>| {
        let best = places.map(trial).min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        best.map_or(0.0, |(.., octaves)| octaves)
    };
    let mut step = 1.0 / f64::from(STEPS);
    let mut best = least(&mut (-STEPS * OCTAVES as i32..=1).map(|i| f64::from(i) * step));
    for _ in 0..REFINEMENTS {
        step /= f64::from(STEPS);
        best = least(&mut (1 - STEPS..STEPS).map(|i| best + f64::from(i) * step));
    }
    Ok(method.mark_prepared(&prepared, threshold(best)))
}
