//! Overloads: samples so far from all the rest that they are an instrument's mark and no voltage.

use crate::samples::OVERLOAD;
use crate::support::{stats, vector};

/// Samples beyond so many empty octaves of distance from the median are overloads. Flow, however
/// rare or violent, leaves no such hole, and a lesser spike does no harm.
const EMPTY_OCTAVES: usize = 6;
/// The samples that the median and the usual distance from it are taken from.
const SAMPLED: usize = 127;

/// Where a signal usually lies, going by a few samples from all over it.
pub(super) struct Typical {
    /// The median, and the median distance from it.
    pub centre: f64,
    pub deviation: f64,
}

impl Typical {
    pub(super) fn of(samples: &[f64]) -> Self {
        let sampled = samples.iter().step_by(samples.len() / SAMPLED + 1).copied().filter(measured);
        let centre = stats::median(sampled.clone());
        Self { centre, deviation: stats::median(sampled.map(|x| (x - centre).abs())) }
    }
}

fn measured(x: &f64) -> bool {
    x.abs() < OVERLOAD
}

/// As [`blanked`], for samples of which nothing is yet known.
pub(crate) fn left_out(samples: &[f64]) -> Option<Vec<f64>> {
    let (low, high) = vector::finite_extremes(samples.iter().copied());
    blanked(samples, &Typical::of(samples), low, high)
}

/// `samples` with NaN for each overload, if there is one. The finite samples span `low` to `high`.
pub(super) fn blanked(samples: &[f64], typical: &Typical, low: f64, high: f64) -> Option<Vec<f64>> {
    let Typical { centre, deviation } = *typical;
    if (high - centre).max(centre - low) <= deviation * f64::from(1 << EMPTY_OCTAVES) {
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
