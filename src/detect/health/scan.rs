//! The one pass over a record that every check of its health starts from.

use std::ops::Range;

use fearless_simd::{dispatch, f64x8, prelude::*};

use super::{hold, pile};
use crate::signal::{Part, Signal, TILE, Tile, cut, each_tile};
use crate::support::vector;

/// Samples summarised together, so that later passes can skip most of them.
pub(super) const BLOCK: usize = 1024;
/// The samples whose repeats fill a word.
const WORD: usize = 64;
/// A run of fewer equal samples than this is chance if it follows another equal pair without a jump.
const SHORT_RUN: usize = 12;
/// The samples on each side of a tile that its scan looks at.
pub(super) const MARGIN: usize = WORD;

pub(super) struct Scan {
    pub finite: bool,
    pub low: f64,
    pub high: f64,
    /// Of the blocks without a gap.
    pub variance: f64,
    /// The least and greatest finite sample of each block.
    pub blocks: Vec<(f64, f64)>,
    /// Runs of one value that may be more than chance.
    pub runs: Vec<Run>,
}

#[derive(Clone)]
pub(super) struct Run {
    pub samples: Range<usize>,
    pub value: f64,
}

/// What a scan takes from one tile.
#[derive(Default)]
pub(super) struct TileScan {
    /// The number of samples in the blocks without a gap, their sum and that of their squares.
    sums: [f64; 3],
    blocks: Vec<(f64, f64)>,
    /// The last may go on beyond the tile's margin, and is then cut there.
    runs: Vec<Run>,
    end: usize,
}

impl TileScan {
    /// For a `tile` that starts on a block. Its sums are taken about a `centre` near the signal.
    pub(super) fn of(tile: &Tile, centre: f64) -> Self {
        let centre = if centre.is_finite() { centre } else { 0.0 };
        let (samples, core) =
            (&*tile.samples, tile.core.start - tile.first..tile.core.end - tile.first);
        let mut scan = Self { end: tile.rows().end, ..Self::default() };
        let mut repeats = [0; BLOCK / WORD];
        let mut earlier = core.start.checked_sub(WORD).map_or(0, |before| {
            vector::bits(WORD, |i| samples[before + i] == samples[before + i + 1])
        });
        for rows in cut(core, BLOCK) {
            let block = &samples[rows.clone()];
            let (sums, extremes) = match samples[rows.start..].first_chunk() {
                Some(whole) => {
                    dispatch!(vector::level(), simd => summary(simd, whole, centre, &mut repeats))
                }
                None => {
                    let mut padded = [f64::NAN; BLOCK + 1];
                    padded[..block.len()].copy_from_slice(block);
                    dispatch!(vector::level(), simd => summary(simd, &padded, centre, &mut repeats));
                    (vector::sums(block, centre), vector::extremes(block))
                }
            };
            if sums.0.is_finite() {
                let [count, sum, squares] = scan.sums;
                scan.sums = [count + block.len() as f64, sum + sums.0, squares + sums.1];
                scan.blocks.push(extremes);
            } else {
                scan.blocks.push(vector::finite_extremes_of(block));
            }
            for (word, &later) in repeats.iter().enumerate() {
                for bit in vector::set_bits(run_starts(earlier, later)) {
                    let start = rows.start + word * WORD + bit + 2 - hold::SHORTEST;
                    scan.runs.extend(run_from(samples, start, tile.first));
                }
                earlier = later;
            }
        }
        scan
    }
}

impl Scan {
    pub(super) fn of(signal: Signal, centre: f64) -> Self {
        let scan = |core| TileScan::of(&signal.tile(core, MARGIN), centre);
        Self::joined(signal, each_tile(signal.len(), TILE, scan))
    }

    /// From the scans of all `tiles` of a `signal`, in order.
    pub(super) fn joined(signal: Signal, tiles: Vec<TileScan>) -> Self {
        let (mut sums, mut blocks, mut runs) = ([0.0; 3], Vec::new(), Vec::new());
        for mut tile in tiles {
            if let Some(run) = tile.runs.last_mut().filter(|run| run.samples.end == tile.end) {
                for part in signal.parts(tile.end..signal.len()) {
                    let more = part.iter().take_while(|&&x| x == run.value).count();
                    run.samples.end += more;
                    if more < part.len() {
                        break;
                    }
                }
            }
            sums = std::array::from_fn(|power| sums[power] + tile.sums[power]);
            blocks.extend(tile.blocks);
            runs.extend(tile.runs);
        }
        let [count, sum, squares] = sums;
        let (low, high) = blocks.iter().copied().fold(vector::NO_EXTREMES, vector::wider);
        let variance = squares / count - (sum / count).powi(2);
        Self { finite: count as usize == signal.len(), low, high, variance, blocks, runs }
    }

    /// The blocks among some `rows` with an extreme that passes a `test`, each with the place of its first sample.
    pub(super) fn reaching<'a>(
        &self,
        signal: Signal<'a>,
        rows: Range<usize>,
        test: impl Fn(f64) -> bool,
    ) -> impl Iterator<Item = (usize, Part<'a>)> {
        let blocks = rows.clone().step_by(BLOCK).zip(&self.blocks[rows.start / BLOCK..]);
        let reached = blocks.filter(move |(_, (low, high))| test(*low) || test(*high));
        reached.map(move |(first, _)| (first, signal.get(first..first + BLOCK)))
    }

    /// The number of samples that have this `value`, at or near a `rail`.
    pub(super) fn count(&self, signal: Signal, rail: f64, value: f64) -> usize {
        let is_near = |end: f64| (end - rail).abs() <= (value - rail).abs();
        let tiles = each_tile(signal.len(), TILE, |rows| {
            let equal = |(_, block): (_, Part)| {
                vector::widest(|| block.iter().filter(|&&x| x == value).count())
            };
            self.reaching(signal, rows, is_near).map(equal).sum::<usize>()
        });
        tiles.iter().sum()
    }

    /// The number of samples at `rail`, if they pile up there.
    pub(super) fn clipped(&self, signal: Signal, rail: f64) -> usize {
        let piled = self.count(signal, rail, rail);
        if !pile::is_enough(piled as u64, signal.len() as u64) {
            return 0;
        }
        let next = self.next_inside(signal, rail);
        let counts = [piled, self.count(signal, rail, next)].map(|count| count as u64);
        if pile::stands_out(counts, (next - rail).abs(), self.high - self.low) { piled } else { 0 }
    }

    /// The finite sample that is nearest to a `rail` and not on it, or else the rail.
    pub(super) fn next_inside(&self, signal: Signal, rail: f64) -> f64 {
        let at_rail = self
            .reaching(signal, 0..signal.len(), |end| end == rail)
            .flat_map(|(_, block)| block.to_vec());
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

/// The run from `start` on among `samples`, whose first has the number `first`.
fn run_from(samples: &[f64], start: usize, first: usize) -> Option<Run> {
    let value = samples[start];
    let length = samples[start..].iter().take_while(|&&x| x == value).count();
    let before = &samples[start.saturating_sub(hold::SHORTEST)..start];
    let steps = before.windows(2).map(|x| (x[1] - x[0]).abs());
    let (least, greatest) = steps.fold((f64::MAX, 0.0), |(l, g), step| (step.min(l), step.max(g)));
    let jumps =
        greatest > 0.0 && before.last().is_some_and(|x| (value - x).abs() > hold::JUMP * greatest);
    (value.is_finite() && (length >= SHORT_RUN || least > 0.0 || jumps))
        .then_some(Run { samples: first + start..first + start + length, value })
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
            // Two sets of sums fit the registers only if those are as wide as a vector.
            let (at, half) = (word * WORD + 8 * part, part % (S::f64s::LEN / 4).max(1));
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
