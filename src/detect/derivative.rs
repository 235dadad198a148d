//! Thresholds on the first and second time derivatives (Murphy 2010, section 5.4).

use std::ops::Range;

use super::bursts::{Merger, shared};
use super::histogram::{Histogram, SURE};
use crate::support::vector::bits;

/// Activity that spans no more samples than this is what one stray sample leaves.
pub(crate) const ISOLATED_SPAN: usize = 4;

/// The search for merged laminar stretches looks at this many samples, or at eight gaps if that is more.
const LOOKED_AT: usize = 1 << 14;
/// Laminar stretches are looked for in the slopes of blocks of so many samples. For slower eddies, the blocks
/// come in so many sizes, each four times the last.
const BLOCK: usize = 8;
const BLOCK_SIZES: usize = 3;
/// Merged laminar stretches are worth a warning from this share of the time.
pub(super) const MERGED: f64 = 0.1;

/// How near other activity must be, in samples, for activity not to count as isolated.
pub(crate) fn neighbourhood(gap: usize) -> usize {
    (gap / 10).max(2)
}

/// The size of the first derivative at the middle of three samples, per sample.
#[inline(always)]
pub(crate) fn slope(y: &[f64]) -> f64 {
    0.5 * (y[2] - y[0]).abs()
}

/// The size of the second derivative at the middle of three samples, per sample squared.
#[inline(always)]
pub(crate) fn curvature(y: &[f64]) -> f64 {
    (y[2] - 2.0 * y[1] + y[0]).abs()
}

/// The bursts in a high-passed signal, for thresholds per sample and per sample squared.
pub(super) fn bursts(filtered: &[f64], first: f64, second: f64, gap: usize) -> Vec<Range<usize>> {
    let activity = activity(filtered, first, second, neighbourhood(gap));
    let mut merger = Merger::new(gap);
    for stretch in activity.into_iter().filter(|stretch| stretch.len() > ISOLATED_SPAN) {
        merger.add(stretch);
    }
    merger.bursts_within(filtered.len())
}

/// The stretches in which either threshold is exceeded, joined across pauses shorter than `near`.
fn activity(filtered: &[f64], first: f64, second: f64, near: usize) -> Vec<Range<usize>> {
    let mut activity = Merger::new(near);
    for start in (0..filtered.len().saturating_sub(2)).step_by(64) {
        let y = &filtered[start..filtered.len().min(start + 66)];
        let active = |i: usize| (slope(&y[i..i + 3]) > first) | (curvature(&y[i..i + 3]) > second);
        activity.add_bits(start + 1, bits(y.len() - 2, active));
    }
    activity.bursts()
}

/// Whether `gap` merges more than `MERGED` of the time into the `bursts` though it lies below the slope's valley.
pub(super) fn merges_laminar(
    filtered: &[f64],
    bursts: &[Range<usize>],
    [first, second]: [f64; 2],
    gap: usize,
) -> bool {
    let length = LOOKED_AT.max(gap.saturating_mul(8)).min(filtered.len());
    let start = (filtered.len() - length) / 2;
    let middle = &filtered[start..][..length];
    let large = |samples: usize| samples as f64 > MERGED * length as f64;
    if !large(shared(std::slice::from_ref(&(start..start + length)), bursts)) {
        return false;
    }
    let Some(quiet) = below_valley(middle) else { return false };
    let placed = Vec::from_iter(quiet.iter().map(|part| start + part.start..start + part.end));
    let covered = shared(&placed, bursts);
    // What the thresholds themselves mark is not the gap's doing.
    large(covered)
        && large(covered.saturating_sub(shared(&quiet, &activity(middle, first, second, 1))))
}

/// The stretches whose slopes lie below their valley, in the shortest blocks that show one.
fn below_valley(filtered: &[f64]) -> Option<Vec<Range<usize>>> {
    let blocks = filtered.windows(BLOCK + 2).step_by(BLOCK);
    let mut sums = Vec::from_iter(blocks.map(|y| (0..BLOCK).map(|i| slope(&y[i..])).sum::<f64>()));
    for block in (0..BLOCK_SIZES).map(|size| BLOCK << (2 * size)) {
        if let Some(dip) = Histogram::of(&sums, 1, 1.0, 0.0).dip(SURE) {
            let mut quiet = Merger::new(0);
            let below = (0..sums.len()).filter(|&at| sums[at] <= dip.threshold);
            below.for_each(|at| quiet.add(at * block..(at + 1) * block));
            return Some(quiet.bursts());
        }
        sums = sums.chunks_exact(4).map(|four| four.iter().sum()).collect();
    }
    None
}

/// The threshold on the second derivative that marks as many samples as `first` does on the first.
pub(super) fn matching_threshold(filtered: &[f64], first: f64) -> f64 {
    // Positive floats sort as their bits do, so counting by the top bits finds the neighbourhood of
    // the answer without a second copy of the signal.
    let bin = |y: &[f64]| (curvature(y).to_bits() >> 49) as usize;
    let mut counts = vec![0usize; 1 << 14];
    let mut marked = 0;
    for y in filtered.windows(3) {
        marked += usize::from(slope(y) > first);
        counts[bin(y)] += 1;
    }
    for (index, &count) in counts.iter().enumerate().rev() {
        if marked < count {
            let mut near: Vec<f64> =
                filtered.windows(3).filter(|y| bin(y) == index).map(curvature).collect();
            return *near.select_nth_unstable_by(marked, |a, b| b.total_cmp(a)).1;
        }
        marked -= count;
    }
    0.0
}

#[cfg(test)]
#[allow(clippy::single_range_in_vec_init)]
mod tests {
    use super::*;

    #[test]
    fn the_second_threshold_marks_the_same_share() {
        let y: Vec<f64> = (0..5000u64).map(|i| ((i * i % 7919) as f64).sin()).collect();
        for first in [0.1, 0.5, 0.9, 2.0] {
            let second = matching_threshold(&y, first);
            assert_eq!(
                y.windows(3).filter(|y| curvature(y) > second).count(),
                y.windows(3).filter(|y| slope(y) > first).count()
            );
        }
    }

    #[test]
    fn the_second_derivative_covers_the_zero_crossings_of_the_first() {
        let y: Vec<f64> = (0..1000).map(|i| (0.1 * i as f64).sin()).collect();
        assert!(bursts(&y, 0.06, f64::INFINITY, 2).len() > 30);
        assert_eq!(bursts(&y, 0.06, 0.006, 2), [0..1000]);
    }

    #[test]
    fn a_stray_sample_is_no_burst() {
        let mut y = vec![0.0; 1000];
        y[500] = 1.0;
        assert_eq!(bursts(&y, 0.1, 0.1, 100), []);
    }
}
