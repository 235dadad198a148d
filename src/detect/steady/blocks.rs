//! A record as a few hundred blocks, each with its mean and its roughness. Long records are only sampled.

use std::ops::Range;

use fearless_simd::{dispatch, f64x8, prelude::*};

use crate::signal::Signal;
use crate::support::threads;
use crate::support::vector::{self, decibels};

/// The most blocks, which find a ramp's end to 0.4 % of the record, and the fewest samples in one.
pub(super) const MOST: usize = 256;
const SHORTEST: usize = 32;
/// A block is measured in up to so many pieces of so many samples, spread evenly over it.
const PIECES: usize = 32;
const PIECE: usize = 8;
/// The samples that the middle scale's differences span.
const LAG: usize = 4;

/// In a unit that is the same for all blocks of a record.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Block {
    pub mean: f32,
    /// The rms about a straight line.
    pub rms: f32,
    /// The power in dB at each scale: of second differences, of differences across a few samples, and
    /// about that line.
    pub levels: [f32; 3],
}

impl Block {
    /// The first sample of the block with this `index` among `count`, in a record of `length`.
    pub(super) fn start(index: usize, count: usize, length: usize) -> usize {
        (index as u64 * length as u64 / count as u64) as usize
    }
}

/// A block that is all gaps repeats its neighbour. `None` if the signal never changes.
pub(super) fn of(signal: Signal, gaps: &[Range<usize>]) -> Option<Vec<Block>> {
    let count = (signal.len() / SHORTEST).min(MOST);
    let room = signal.len().checked_div(count)? - LAG;
    let pieces = (room / PIECE).min(PIECES);
    let stride = (room - PIECE) / (pieces - 1);
    let is_whole = |start: usize| {
        let next = gaps.partition_point(|gap| gap.end <= start);
        gaps.get(next).is_none_or(|gap| gap.start >= start + PIECE + LAG)
    };
    let measured = threads::map(count, threads::worth(signal.len()), |(), index| {
        let first = Block::start(index, count, signal.len());
        let starts =
            (0..pieces).map(|piece| first + piece * stride).filter(|&start| is_whole(start));
        dispatch!(vector::level(), simd => moments(simd, signal, starts))
    });
    let mut last = measured.iter().copied().flatten().next()?;
    let size = |[mean, variance, ..]: &[f64; 4]| (mean - last[0]).powi(2).max(*variance);
    let (centre, scale) = (last[0], measured.iter().flatten().map(size).fold(0.0, f64::max));
    let (by_mean, by_power) = (scale.sqrt().recip(), scale.recip());
    let block = |moments: Option<[f64; 4]>| {
        last = moments.unwrap_or(last);
        let powers = [3, 2, 1].map(|at| (last[at] * by_power) as f32);
        let levels = powers.map(|power| decibels(power.max(1e-18)));
        Block { mean: ((last[0] - centre) * by_mean) as f32, rms: powers[2].sqrt(), levels }
    };
    scale.is_normal().then(|| measured.into_iter().map(block).collect())
}

/// The mean, and the powers from the coarsest scale to the finest, of the pieces at `starts`.
#[inline(always)]
fn moments<S: Simd>(
    simd: S,
    signal: Signal,
    mut starts: impl Iterator<Item = usize>,
) -> Option<[f64; 4]> {
    let first = starts.next()?;
    let (centre, mut next) = (signal.at(first), Some(first));
    let [mut sum, mut squares, mut moment, mut middle, mut fine] = [f64x8::splat(simd, 0.0); 5];
    let (mut count, mut times, mut times_squared) = (0.0, 0.0, 0.0);
    let mut room = [0.0; PIECE + LAG];
    while let Some(start) = next {
        let near = signal.few(start, &mut room);
        let (x, later) = (
            f64x8::from_slice(simd, &near[..PIECE]),
            f64x8::from_slice(simd, &near[LAG..][..PIECE]),
        );
        let (second, third) = (
            f64x8::from_slice(simd, &near[1..][..PIECE]),
            f64x8::from_slice(simd, &near[2..][..PIECE]),
        );
        let (time, value) = ((start - first) as f64, x - centre);
        let (rise, bend) = (later - x, (third - second) - (second - x));
        (sum, squares) = (sum + value, value.mul_add(value, squares));
        moment = value.mul_add(time, moment);
        (middle, fine) = (rise.mul_add(rise, middle), bend.mul_add(bend, fine));
        (count, times, times_squared) = (count + 1.0, times + time, times_squared + time * time);
        next = starts.next();
    }
    let each = 1.0 / (count * PIECE as f64);
    let (mean, time) = (sum.reduce_sum() * each, times / count);
    let covariance = moment.reduce_sum() * each - mean * time;
    let trend = covariance * covariance / (times_squared / count - time * time).max(1.0);
    let variance = squares.reduce_sum() * each - mean * mean - trend;
    let moments =
        [centre + mean, variance.max(0.0), middle.reduce_sum() * each, fine.reduce_sum() * each];
    (variance + moments[2]).is_finite().then_some(moments)
}
