//! The histogram of a detector function's logarithm, and the dip between its humps.

use crate::support::stats;

/// Bins to an octave of the signal's size.
const BINS_AN_OCTAVE: f64 = 8.0;
/// The histogram reaches so many such octaves each way from the function's mean.
const OCTAVES: f64 = 24.0;
const BINS: usize = (2.0 * OCTAVES * BINS_AN_OCTAVE) as usize;
/// The standard deviation of the Gaussian that smooths it, in bins.
const BLUR: f64 = 2.0;
/// That Gaussian averages over about this many bins, which lowers the scatter of the counts.
const BLURRED_BINS: f64 = 7.0;
/// A dip is a valley if the histogram falls below this share of the lower hump.
const DEPTH: f64 = 0.7;
/// A valley is this many standard errors deep. A dip of half as many serves for a guess.
pub(super) const SURE: f64 = 4.0;
/// The threshold moves up from the bottom of the valley until the histogram has climbed this share of the
/// turbulent hump. Smoothing spreads each burst, and the low end of a wide valley would count that spread.
const FOOT: f64 = 0.1;

pub(super) struct Histogram {
    /// Smoothed, and counted in independent values.
    counts: Vec<f64>,
    floor: f64,
    mean: f64,
    /// Bins to an octave of the function.
    scale: f64,
}

pub(super) struct Dip {
    /// In the function's unit, above zero.
    pub threshold: f64,
    /// The histogram at the bottom, as a share of the lower hump.
    pub depth: f64,
}

impl Histogram {
    /// Of a `function` whose values are alike over `span` samples, and which grows with the signal's size to a
    /// `power`. The `floor` is added first, so that the codes of a coarse converter make no humps.
    pub(super) fn of(function: &[f64], span: usize, power: f64, floor: f64) -> Self {
        let (mean, scale) = (stats::mean(function) + floor, BINS_AN_OCTAVE / power);
        let (mut counts, stride) = (vec![0.0; BINS], (span / 3).max(1));
        for value in function.iter().step_by(stride) {
            let bin = (((value + floor) / mean) as f32).log2() * scale as f32 + (BINS / 2) as f32;
            counts[(bin as usize).min(BINS - 1)] += stride as f64 / span as f64;
        }
        let reach = (4.0 * BLUR) as usize;
        let weights = Vec::from_iter((0..=reach).map(|i| (-0.5 * (i as f64 / BLUR).powi(2)).exp()));
        let sum = 2.0 * weights.iter().sum::<f64>() - 1.0;
        let mut blurred = vec![0.0; BINS];
        for (bin, count) in counts.iter().enumerate().filter(|(_, count)| **count > 0.0) {
            for at in bin.saturating_sub(reach)..BINS.min(bin + reach + 1) {
                blurred[at] += count * weights[bin.abs_diff(at)] / sum;
            }
        }
        Self { counts: blurred, floor, mean, scale }
    }

    /// The highest valley that is so many standard `errors` deep. A lower one would part two kinds of
    /// laminar flow, such as the calm behind a spot from the waves between spots.
    pub(super) fn dip(&self, errors: f64) -> Option<Dip> {
        let counts = &self.counts;
        let (mut below, mut above) = (counts.clone(), counts.clone());
        for at in 1..BINS {
            below[at] = below[at].max(below[at - 1]);
            above[BINS - 1 - at] = above[BINS - 1 - at].max(above[BINS - at]);
        }
        let lower_hump = |at: usize| below[at].min(above[at]);
        let is_valley = |at: &usize| {
            let (top, count) = (lower_hump(*at), counts[*at]);
            count < DEPTH * top && (top - count) * (BLURRED_BINS / (top + count)).sqrt() > errors
        };
        let last = (0..BINS).rfind(is_valley)?;
        let valley = (0..=last).rev().take_while(is_valley);
        let bottom = valley.min_by(|a, b| counts[*a].total_cmp(&counts[*b]))?;
        let foot = counts[bottom] + FOOT * (above[bottom] - counts[bottom]);
        let bin = (bottom..BINS).take_while(|at| counts[*at] <= foot).last()?;
        let octaves = (bin as f64 + 0.5 - (BINS / 2) as f64) / self.scale;
        let threshold = self.mean * octaves.exp2() - self.floor;
        (threshold > 0.0).then(|| Dip { threshold, depth: counts[bottom] / lower_hump(bottom) })
    }
}
