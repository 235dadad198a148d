//! A record as a few hundred blocks, each with its mean and its roughness. Long records are only sampled.

use std::ops::Range;

use fearless_simd::{dispatch, f64x8, prelude::*};

use crate::signal::{Signal, Tile};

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

/// Where a record's blocks are measured.
#[derive(Clone, Copy)]
struct Layout {
    length: usize,
    count: usize,
    /// Of each block, and the samples from one to the next.
    pieces: usize,
    stride: usize,
}

impl Layout {
    fn of(length: usize) -> Option<Self> {
        let count = (length / SHORTEST).min(MOST);
        let room = length.checked_div(count)? - LAG;
        let pieces = (room / PIECE).min(PIECES);
        Some(Self { length, count, pieces, stride: (room - PIECE) / (pieces - 1) })
    }

    /// The first sample of each piece of the block with this `index`.
    fn starts(self, index: usize) -> impl Iterator<Item = usize> {
        let first = Block::start(index, self.count, self.length);
        (0..self.pieces).map(move |piece| first + piece * self.stride)
    }
}

/// The samples of a piece, with those after it that its differences reach.
pub(in crate::detect) type Piece = [f64; PIECE + LAG];

/// The pieces that start in a `tile` of a record that is not held, whose margin they may reach into. Fetching
/// each alone would take as long as reading millions of samples.
pub(in crate::detect) fn pieces(signal: Signal, tile: &Tile) -> Vec<Piece> {
    let layout = Layout::of(signal.len()).filter(|_| matches!(signal, Signal::Fetched { .. }));
    let Some(layout) = layout else { return Vec::new() };
    let block =
        |sample: usize| (sample as u64 * layout.count as u64 / layout.length as u64) as usize;
    let blocks = block(tile.core.start)..layout.count.min(block(tile.core.end) + 1);
    let starts =
        blocks.flat_map(|index| layout.starts(index)).filter(|start| tile.core.contains(start));
    starts.filter_map(|start| tile.samples[start - tile.first..].first_chunk().copied()).collect()
}

/// Of a `signal` with the [`pieces`] of all its tiles. A block that is all gaps repeats its neighbour. `None` if
/// the signal never changes.
pub(super) fn of(signal: Signal, pieces: &[Piece], gaps: &[Range<usize>]) -> Option<Vec<Block>> {
    let layout = Layout::of(signal.len())?;
    let is_whole = |start: usize| {
        let next = gaps.partition_point(|gap| gap.end <= start);
        gaps.get(next).is_none_or(|gap| gap.start >= start + PIECE + LAG)
    };
    let mut measured = Vec::with_capacity(layout.count);
    dispatch!(vector::level(), simd => {
        for index in 0..layout.count {
            let whole = (index * layout.pieces..).zip(layout.starts(index)).filter(|(_, start)| is_whole(*start));
            let samples = |(place, start): (usize, usize)| match signal {
                Signal::Held(samples) => Some((start, samples[start..].first_chunk()?)),
                Signal::Fetched { .. } => Some((start, pieces.get(place)?)),
            };
            measured.push(moments(simd, whole.filter_map(samples)));
        }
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

/// The mean, and the powers from the coarsest scale to the finest, of some `pieces`, each with its start.
#[inline(always)]
fn moments<'a, S: Simd>(
    simd: S,
    mut pieces: impl Iterator<Item = (usize, &'a Piece)>,
) -> Option<[f64; 4]> {
    let mut next = pieces.next();
    let (first, &[centre, ..]) = next?;
    let [mut sum, mut squares, mut moment, mut middle, mut fine] = [f64x8::splat(simd, 0.0); 5];
    let (mut count, mut times, mut times_squared) = (0.0, 0.0, 0.0);

    while let Some((start, near)) = next {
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
        next = pieces.next();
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
