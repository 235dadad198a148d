//! Overloads: samples so far from all the rest that they are an instrument's mark and no voltage.

use crate::samples::OVERLOAD;
use crate::{stats, vector};

/// Samples beyond so many empty octaves of distance from the median are overloads. Flow, however
/// rare or violent, leaves no such hole, and a lesser spike does no harm.
const EMPTY_OCTAVES: usize = 6;
/// The samples that the median and the usual distance from it are taken from.
const SAMPLED: usize = 127;

/// As [`blanked`], for samples whose span is not yet known.
pub(crate) fn left_out(samples: &[f64]) -> Option<Vec<f64>> {
    let (low, high) = vector::finite_extremes(samples.iter().copied());
    blanked(samples, low, high)
}

/// `samples` with NaN for each overload, if there is one. The finite samples span `low` to `high`.
pub(crate) fn blanked(samples: &[f64], low: f64, high: f64) -> Option<Vec<f64>> {
    let measured = |x: &f64| x.abs() < OVERLOAD;
    let sampled = samples.iter().step_by(samples.len() / SAMPLED + 1).copied().filter(measured);
    let centre = stats::median(sampled.clone());
    let usual = stats::median(sampled.map(|x| (x - centre).abs()));
    if (high - centre).max(centre - low) <= usual * f64::from(1 << EMPTY_OCTAVES) {
        return None;
    }
    // The exponent of a float is its octave. Samples at the median itself have none.
    let octave = |x: f64| ((x - centre).abs().to_bits() >> 52) as usize;
    let mut counts = [0usize; 1 << 11];
    samples.iter().copied().filter(measured).for_each(|x| counts[octave(x)] += 1);
    let (all, mut nearer) = (counts.iter().sum::<usize>(), counts[0]);
    // Where a tenth of the samples lie beyond a hole, it parts two levels of the signal.
    let hole = (1..counts.len() - EMPTY_OCTAVES).find(|&last| {
        nearer += counts[last];
        let empty = counts[last + 1..=last + EMPTY_OCTAVES].iter().all(|&count| count == 0);
        counts[last] > 0 && empty && (nearer == all || 10 * (all - nearer) < all)
    });
    let sound = |x: f64| measured(&x) && hole.is_none_or(|last| octave(x) <= last);
    let blank = |&x: &f64| if sound(x) { x } else { f64::NAN };
    (!sound(low) || !sound(high)).then(|| samples.iter().map(blank).collect())
}
