//! Thresholds on the first and second time derivatives (Murphy 2010, section 5.4).

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::Mutex;

use fearless_simd::{dispatch, f64x8, prelude::*};

use super::bursts::{Merger, shared, shifted};
use super::filtered::Filtered;
use super::histogram::{Histogram, SURE};
use crate::error::Result;
use crate::signal::Tile;
use crate::support::buffer::Buffer;
use crate::support::threads::{self, locked};
use crate::support::vector::{self, set_bits};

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
/// Curvatures are counted in bins of an eighth of an octave, which their bits from this one up tell.
const BIN_SHIFT: u32 = 49;
const BINS: usize = 1 << (63 - BIN_SHIFT);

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

/// The bursts in a high-passed signal, for thresholds per sample and per sample squared. With no `second`,
/// that is the one which marks as many samples as the `first`, and it is returned too.
pub(super) fn bursts(
    filtered: Filtered,
    first: f64,
    second: Option<f64>,
    gap: usize,
) -> Result<(Vec<Range<usize>>, f64)> {
    let near = neighbourhood(gap);
    let (activity, second) = match second {
        Some(second) => {
            let tiles = filtered.map(|tile| activity(tile, [first, second], near))?;
            (Merger::of(near, tiles).bursts(), second)
        }
        None => matched_activity(filtered, first, near)?,
    };
    let mut merger = Merger::new(gap);
    for stretch in activity.into_iter().filter(|stretch| stretch.len() > ISOLATED_SPAN) {
        merger.add(stretch);
    }
    Ok((merger.bursts_within(filtered.len()), second))
}

/// The sizes of both derivatives at up to 64 samples. Those beyond the end of the signal are NaN.
struct Sizes<S: Simd> {
    slopes: [f64x8<S>; 8],
    curvatures: [f64x8<S>; 8],
}

impl<S: Simd> Sizes<S> {
    /// For the samples that have a neighbour on each side among those of a `tile`, from the one at `index` + 1 on.
    #[inline(always)]
    fn of(simd: S, tile: &[f64], index: usize) -> Self {
        let mut padded;
        let y: &[f64; 66] = match tile[index..].first_chunk() {
            Some(whole) => whole,
            None => {
                padded = [f64::NAN; 66];
                padded[..tile.len() - index].copy_from_slice(&tile[index..]);
                &padded
            }
        };
        let zero = [f64x8::splat(simd, 0.0); 8];
        let mut sizes = Self { slopes: zero, curvatures: zero };
        for part in 0..8 {
            let before = f64x8::from_slice(simd, &y[8 * part..][..8]);
            let middle = f64x8::from_slice(simd, &y[8 * part + 1..][..8]);
            let after = f64x8::from_slice(simd, &y[8 * part + 2..][..8]);
            sizes.slopes[part] = (after - before).abs() * 0.5;
            sizes.curvatures[part] = (after - middle * 2.0 + before).abs();
        }
        sizes
    }
}

/// A bit for each of 64 `sizes` that exceeds a `threshold`.
#[inline(always)]
fn above<S: Simd>(sizes: &[f64x8<S>; 8], threshold: f64) -> u64 {
    let mut mask = 0;
    for (part, sizes) in sizes.iter().enumerate() {
        mask |= sizes.simd_gt(threshold).to_bitmask() << (8 * part);
    }
    mask
}

/// The `index` for each [`Sizes`] of a tile with a margin of one.
fn groups(tile: &[f64]) -> impl Iterator<Item = usize> {
    (0..tile.len().saturating_sub(2)).step_by(64)
}

/// The stretches in which either threshold is exceeded, joined across pauses shorter than `near`.
fn activity(tile: &Tile, [first, second]: [f64; 2], near: usize) -> Vec<Range<usize>> {
    let (mut activity, y) = (Merger::new(near), &*tile.samples);
    dispatch!(vector::level(), simd => {
        for index in groups(y) {
            let Sizes { slopes, curvatures } = Sizes::of(simd, y, index);
            activity.add_bits(tile.first + index + 1, above(&slopes, first) | above(&curvatures, second));
        }
    });
    activity.bursts()
}

/// The number of samples of a high-passed signal whose slope exceeds `first`.
fn steep(y: &[f64], first: f64) -> usize {
    dispatch!(vector::level(), simd => {
        let mut count = 0;
        for index in groups(y) {
            count += above(&Sizes::of(simd, y, index).slopes, first).count_ones() as usize;
        }
        count
    })
}

/// The activity with the second threshold that marks as many samples as the `first`, and that threshold.
///
/// Positive floats sort as their bits do. So one pass counts the curvatures by their top bits, which gives the
/// threshold's bin, and a second keeps only the samples in that bin.
fn matched_activity(
    filtered: Filtered,
    first: f64,
    near: usize,
) -> Result<(Vec<Range<usize>>, f64)> {
    let counts = Mutex::new(vec![0usize; BINS]);
    let steep = filtered.map(|tile| {
        let binned = binned(&tile.samples);
        locked(&counts).iter_mut().zip(&*binned).for_each(|(all, &more)| *all += more as usize);
        steep(&tile.samples, first)
    })?;
    let mut rank: usize = steep.iter().sum();
    let mut is_reached = |count: &usize| rank.checked_sub(*count).map(|left| rank = left).is_none();
    let bin = locked(&counts).iter().rposition(&mut is_reached);
    // The greatest curvature below the bin, and within it.
    let [low, high] = bin.map_or([0.0; 2], |bin| {
        [bin, bin + 1].map(|edge| f64::from_bits((edge as u64) << BIN_SHIFT).next_down())
    });
    let tiles = filtered.map(|tile| {
        let (mut sure, mut in_bin, y) = (Merger::new(near), Vec::new(), &*tile.samples);
        dispatch!(vector::level(), simd => {
            for index in groups(y) {
                let Sizes { slopes, curvatures } = Sizes::of(simd, y, index);
                let (at, bent) = (tile.first + index + 1, above(&curvatures, high));
                sure.add_bits(at, above(&slopes, first) | bent);
                for bit in set_bits(above(&curvatures, low) & !bent) {
                    in_bin.push((at + bit, curvature(&y[index + bit..])));
                }
            }
        });
        (sure.bursts(), in_bin)
    })?;
    let mut in_bin =
        Vec::from_iter(tiles.iter().flat_map(|(_, in_bin)| in_bin).map(|(_, size)| *size));
    let second = match rank < in_bin.len() {
        true => *in_bin.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1,
        false => 0.0,
    };
    let whole = |(sure, in_bin): (Vec<Range<usize>>, Vec<(usize, f64)>)| {
        let bent = in_bin.into_iter().filter(|(_, size)| *size > second).map(|(at, _)| at..at + 1);
        Merger::union(sure.into_iter().chain(bent).collect())
    };
    let tiles = threads::consume(tiles, threads::worth(filtered.len()), whole);
    Ok((Merger::of(near, tiles).bursts(), second))
}

/// How many curvatures of a tile fall in each bin.
fn binned(y: &[f64]) -> Buffer<u32> {
    let mut counts = Buffer::new(BINS);
    counts.fill(0);
    let (counted, mut bins) = (&mut counts[..BINS], [0u16; 256]);
    for start in (0..y.len().saturating_sub(2)).step_by(bins.len()) {
        let near = &y[start..y.len().min(start + bins.len() + 2)];
        vector::widest(
            #[inline(always)]
            || {
                for (bin, three) in bins.iter_mut().zip(near.array_windows::<3>()) {
                    *bin = (curvature(three).to_bits() >> BIN_SHIFT) as u16;
                }
            },
        );
        bins[..near.len() - 2].iter().for_each(|&bin| counted[usize::from(bin) % BINS] += 1);
    }
    counts
}

/// For a high-passed signal on which many thresholds are tried, the second one that matches each first.
pub(super) fn matching(y: &[f64]) -> impl Fn(f64) -> f64 + Sync {
    let mut sorted = Vec::from_iter(y.windows(3).map(|y| Reverse(curvature(y).to_bits())));
    sorted.sort_unstable();
    move |first| sorted.get(steep(y, first)).map_or(0.0, |bits| f64::from_bits(bits.0))
}

/// Whether `gap` merges more than `MERGED` of the time into the `bursts` though it lies below the slope's valley.
pub(super) fn merges_laminar(
    filtered: Filtered,
    bursts: &[Range<usize>],
    thresholds: [f64; 2],
    gap: usize,
) -> Result<bool> {
    let length = LOOKED_AT.max(gap.saturating_mul(8)).min(filtered.len());
    let rows = (filtered.len() - length) / 2..(filtered.len() + length) / 2;
    let large = |samples: usize| samples as f64 > MERGED * length as f64;
    if !large(shared(std::slice::from_ref(&rows), bursts)) {
        return Ok(false);
    }
    let middle = filtered.tile(rows.clone())?;
    let Some(quiet) = below_valley(middle.get(rows.clone())) else { return Ok(false) };
    let quiet = shifted(quiet, rows.start);
    let covered = shared(&quiet, bursts);
    // What the thresholds themselves mark is not the gap's doing.
    let marked = || shared(&quiet, &activity(&middle, thresholds, 1));
    Ok(large(covered) && large(covered.saturating_sub(marked())))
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

#[cfg(test)]
#[allow(clippy::single_range_in_vec_init)]
mod tests {
    use super::*;
    use crate::signal::TILE;

    fn found(y: &[f64], first: f64, second: f64, gap: usize) -> Vec<Range<usize>> {
        bursts(Filtered::Held(y), first, Some(second), gap).unwrap().0
    }

    #[test]
    fn the_second_threshold_marks_the_same_share() {
        let y: Vec<f64> =
            (0..2 * TILE as u64 + 5000).map(|i| ((i * i % 1_000_003) as f64).sin()).collect();
        for first in [0.1, 0.5, 0.9, 2.0] {
            let (matched, second) = bursts(Filtered::Held(&y), first, None, 0).unwrap();
            assert!(second == matching(&y)(first) && matched == found(&y, first, second, 0));
            assert_eq!(
                y.windows(3).filter(|y| curvature(y) > second).count(),
                y.windows(3).filter(|y| slope(y) > first).count()
            );
        }
    }

    #[test]
    fn the_second_derivative_covers_the_zero_crossings_of_the_first() {
        let y: Vec<f64> = (0..1000).map(|i| (0.1 * i as f64).sin()).collect();
        assert!(found(&y, 0.06, f64::INFINITY, 2).len() > 30);
        assert_eq!(found(&y, 0.06, 0.006, 2), [0..1000]);
    }

    #[test]
    fn a_stray_sample_is_no_burst() {
        let mut y = vec![0.0; 1000];
        y[500] = 1.0;
        assert!(found(&y, 0.1, 0.1, 100).is_empty());
    }
}
