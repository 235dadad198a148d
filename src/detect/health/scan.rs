//! The one pass over a record that every check of its health starts from.

use std::ops::Range;

use fearless_simd::{Level, dispatch, f64x8, prelude::*};

use super::{hold, pile};
use crate::support::vector;

/// Samples summarised together, so that later passes can skip most of them.
pub(super) const BLOCK: usize = 1024;
/// The samples whose repeats fill a word.
const WORD: usize = 64;
/// A run of fewer equal samples than this is chance if it follows another equal pair without a jump.
const SHORT_RUN: usize = 12;

pub(super) struct Scan {
    pub finite: bool,
    pub low: f64,
    pub high: f64,
    /// Of the blocks without a gap.
    pub variance: f64,
    /// The least and greatest finite sample of each block.
    pub blocks: Vec<(f64, f64)>,
    /// Runs of one value that may be more than chance.
    pub runs: Vec<Range<usize>>,
}

impl Scan {
    pub(super) fn of(samples: &[f64]) -> Self {
        let centre = samples.iter().copied().find(|x| x.is_finite()).unwrap_or(0.0);
        let (mut count, mut sum, mut squares) = (0.0, 0.0, 0.0);
        let (mut blocks, mut runs) =
            (Vec::with_capacity(samples.len().div_ceil(BLOCK)), Vec::new());
        let (mut repeats, mut earlier) = ([0; BLOCK / WORD], 0);
        for (index, block) in samples.chunks(BLOCK).enumerate() {
            let (sums, extremes) = match samples[index * BLOCK..].first_chunk() {
                Some(whole) => {
                    dispatch!(Level::new(), simd => summary(simd, whole, centre, &mut repeats))
                }
                None => {
                    let mut padded = [f64::NAN; BLOCK + 1];
                    padded[..block.len()].copy_from_slice(block);
                    dispatch!(Level::new(), simd => summary(simd, &padded, centre, &mut repeats));
                    (vector::sums(block, centre), vector::extremes(block))
                }
            };
            if sums.0.is_finite() {
                (count, sum, squares) =
                    (count + block.len() as f64, sum + sums.0, squares + sums.1);
                blocks.push(extremes);
            } else {
                blocks.push(vector::finite_extremes(block.iter().copied()));
            }
            for (word, &later) in repeats.iter().enumerate() {
                for bit in vector::set_bits(run_starts(earlier, later)) {
                    let start = index * BLOCK + word * WORD + bit + 2 - hold::SHORTEST;
                    runs.extend(run_from(samples, start));
                }
                earlier = later;
            }
        }
        Self {
            finite: count as usize == samples.len(),
            low: blocks.iter().map(|block| block.0).fold(f64::INFINITY, f64::min),
            high: blocks.iter().map(|block| block.1).fold(f64::NEG_INFINITY, f64::max),
            variance: squares / count - (sum / count).powi(2),
            blocks,
            runs,
        }
    }

    /// The blocks that come within `distance` of a `rail`, each with the place of its first sample.
    pub(super) fn near<'a>(
        &self,
        samples: &'a [f64],
        rail: f64,
        distance: f64,
    ) -> impl Iterator<Item = (usize, &'a [f64])> {
        let reaches =
            move |(low, high): &(f64, f64)| (low - rail).abs().min((high - rail).abs()) <= distance;
        let blocks = (0..).step_by(BLOCK).zip(samples.chunks(BLOCK)).zip(&self.blocks);
        blocks.filter(move |(_, ends)| reaches(ends)).map(|(block, _)| block)
    }

    /// The number of samples that have this `value`, at or near a `rail`.
    pub(super) fn count(&self, samples: &[f64], rail: f64, value: f64) -> usize {
        let equal = |(_, block): (_, &[f64])| {
            vector::widest(|| block.iter().filter(|&&x| x == value).count())
        };
        self.near(samples, rail, (value - rail).abs()).map(equal).sum()
    }

    /// The number of samples at `rail`, if they pile up there.
    pub(super) fn clipped(&self, samples: &[f64], rail: f64) -> usize {
        let piled = self.count(samples, rail, rail);
        if !pile::is_enough(piled as u64, samples.len() as u64) {
            return 0;
        }
        let next = self.next_inside(samples, rail);
        let counts = [piled, self.count(samples, rail, next)].map(|count| count as u64);
        if pile::stands_out(counts, (next - rail).abs(), self.high - self.low) { piled } else { 0 }
    }

    /// The finite sample that is nearest to a `rail` and not on it, or else the rail.
    pub(super) fn next_inside(&self, samples: &[f64], rail: f64) -> f64 {
        let at_rail = self.near(samples, rail, 0.0).flat_map(|(_, block)| block).copied();
        let others = self.blocks.iter().flat_map(|&(low, high)| [low, high]);
        let inside = at_rail.chain(others).filter(|&x| x != rail && x.is_finite());
        let nearer =
            |best: f64, x: f64| if (x - rail).abs() < (best - rail).abs() { x } else { best };
        inside.reduce(nearer).unwrap_or(rail)
    }
}

/// Given a bit for each sample that repeats, in two words, the bits of the `later` at which a run
/// reaches [`hold::SHORTEST`] samples.
#[inline(always)]
pub(crate) fn run_starts(earlier: u64, later: u64) -> u64 {
    let back = |by: usize| later << by | earlier >> (WORD - by);
    (1..hold::SHORTEST - 1).fold(later, |all, by| all & back(by)) & !back(hold::SHORTEST - 1)
}

fn run_from(samples: &[f64], start: usize) -> Option<Range<usize>> {
    let value = samples[start];
    let length = samples[start..].iter().take_while(|&&x| x == value).count();
    let before = &samples[start.saturating_sub(hold::SHORTEST)..start];
    let steps = before.windows(2).map(|x| (x[1] - x[0]).abs());
    let (least, greatest) = steps.fold((f64::MAX, 0.0), |(l, g), step| (step.min(l), step.max(g)));
    let jumps =
        greatest > 0.0 && before.last().is_some_and(|x| (value - x).abs() > hold::JUMP * greatest);
    (value.is_finite() && (length >= SHORT_RUN || least > 0.0 || jumps))
        .then_some(start..start + length)
}

/// The sums as [`vector::sums`] gives them, and the extremes, of all but the last sample. `repeats`
/// takes a bit for each that equals the next.
#[inline(always)]
fn summary<S: Simd>(
    simd: S,
    block: &[f64; BLOCK + 1],
    centre: f64,
    repeats: &mut [u64; BLOCK / WORD],
) -> ((f64, f64), (f64, f64)) {
    let all = |value: f64| [f64x8::splat(simd, value); 2];
    let (mut sum, mut squares) = (all(0.0), all(0.0));
    let (mut low, mut high) = (all(f64::INFINITY), all(f64::NEG_INFINITY));
    for (word, bits) in repeats.iter_mut().enumerate() {
        let mut bytes = [0; 8];
        for (part, byte) in bytes.iter_mut().enumerate() {
            let (at, half) = (word * WORD + 8 * part, part % 2);
            let x = f64x8::from_slice(simd, &block[at..at + 8]);
            *byte = x.simd_eq(f64x8::from_slice(simd, &block[at + 1..at + 9])).to_bitmask() as u8;
            (low[half], high[half]) = (low[half].min(x), high[half].max(x));
            let x = x - centre;
            sum[half] += x;
            squares[half] = x.mul_add(x, squares[half]);
        }
        *bits = u64::from_le_bytes(bytes);
    }
    (
        ((sum[0] + sum[1]).reduce_sum(), (squares[0] + squares[1]).reduce_sum()),
        (low[0].min(low[1]).reduce_min(), high[0].max(high[1]).reduce_max()),
    )
}
