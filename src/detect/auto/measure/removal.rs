//! Taking steady spectral lines out of a decimation level.

use std::f64::consts::TAU;

use fearless_simd::{dispatch, f32x16, prelude::*};
use realfft::num_complex::{Complex32, Complex64};

use super::lines::{Line, Lines};
use crate::support::vector::{self, LANES, load};

/// Samples over which a line's amplitude is taken as constant.
const BLOCK: usize = 2 * LANES;
/// A line's phase is averaged over this share of the time in which it wanders by a cycle, within
/// these limits in samples, but over no fewer than so many periods.
const FOLLOWING: f64 = 0.03;
const MEMORY: [f64; 2] = [40.0, 400.0];
const PERIODS: f64 = 6.0;
/// What lies more than so many of those times away has a twentieth of the say in a line's amplitude.
const MEMORIES: f64 = 3.0;

impl Line {
    /// The energy of its differences in a block.
    fn rises(&self) -> f64 {
        self.power * (Complex64::cis(TAU * self.frequency) - 1.0).norm_sqr() * BLOCK as f64
    }

    /// The samples over which it is averaged: few enough to follow it, and enough to tell it from its mirror image.
    fn memory(&self) -> f64 {
        let periods = PERIODS / self.frequency.min(0.5 - self.frequency);
        (FOLLOWING / self.width).clamp(MEMORY[0], MEMORY[1]).max(periods)
    }
}

/// The samples on each side of a tile that taking out `lines` needs.
pub(super) fn reach(lines: &[Line]) -> usize {
    (MEMORIES * lines.iter().map(Line::memory).fold(0.0, f64::max)) as usize
}

/// For [`LANES`] blocks, the two parts of a line's amplitude times a weight, and that weight.
type Weighted<S> = [f32x16<S>; 3];

/// Subtracts each line with an amplitude and phase that follow it slowly. Quiet stretches count for
/// most in the estimate, so that turbulence does not leak through it into them.
#[derive(Debug, Clone)]
pub(super) struct Removal {
    lines: Lines,
    /// The subtractions so far.
    done: usize,
    /// How often each line is subtracted, once that is known.
    rounds: Option<usize>,
}

impl Removal {
    pub(super) fn new(lines: Lines) -> Self {
        Self { lines, done: 0, rounds: None }
    }

    /// One for all tiles of a long decimation level, going by a `sample` of it. Tiles that differed in their
    /// rounds would differ in their level, and could pass for two states.
    pub(super) fn for_tiles(lines: Lines, sample: &[f32], resolution: f64) -> Self {
        let mut weights = vec![[0.0; LANES]; ((sample.len() - 1) / BLOCK).div_ceil(LANES)];
        // A sample lacks the quietest blocks of the whole, so the lines count together, and twice over.
        let rises = 2.0 * lines.iter().map(Line::rises).sum::<f64>();
        Self {
            rounds: Some(rounds(rises, weigh(sample, resolution, &mut weights))),
            ..Self::new(lines)
        }
    }

    pub(super) fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// Makes the next subtraction, if there is one. `scratch` is as long as spikes need, and
    /// is left alone between the steps.
    pub(super) fn step(&mut self, x: &mut [f32], resolution: f64, scratch: &mut [f32]) -> bool {
        let (blocks, count) = ((x.len() - 1) / BLOCK, self.lines.len());
        if self.done == self.rounds.unwrap_or(1) * count || blocks == 0 {
            return false;
        }
        let (weights, sums) = scratch.split_at_mut(blocks.next_multiple_of(LANES));
        let weights = weights.as_chunks_mut().0;
        if self.done.is_multiple_of(count) {
            let quietest = weigh(x, resolution, weights);
            self.rounds.get_or_insert(rounds(
                self.lines.iter().map(Line::rises).fold(0.0, f64::max),
                quietest,
            ));
        }
        let line = &self.lines[self.done % count];
        dispatch!(vector::level(), simd => subtract(simd, x, line, weights, sums.as_chunks_mut().0.as_chunks_mut().0));
        self.done += 1;
        true
    }
}

/// How often each line is subtracted, given the energy of their `rises` in a block and that of the `quietest` block.
/// A strong line makes every stretch look alike, so that the weights are worth having only in a second round.
fn rounds(rises: f64, quietest: f64) -> usize {
    1 + usize::from(rises > 0.5 * quietest)
}

/// Gives each block the inverse of the energy of its rises, and 0 beyond the last whole one. Returns the least energy.
fn weigh(x: &[f32], resolution: f64, weights: &mut [[f32; LANES]]) -> f64 {
    dispatch!(vector::level(), simd => {
        for (group, weights) in weights.iter_mut().enumerate() {
            let [energy] = products(simd, &x[group * LANES * BLOCK..], [None]);
            (energy + BLOCK as f32 * resolution as f32).recip().store_slice(weights);
        }
    });
    weights.as_flattened_mut()[(x.len() - 1) / BLOCK..].fill(0.0);
    f64::from(1.0 / vector::range(weights.as_flattened()).1)
}

#[inline(always)]
fn subtract<S: Simd>(
    simd: S,
    x: &mut [f32],
    line: &Line,
    weights: &[[f32; LANES]],
    sums: &mut [[[f32; LANES]; 3]],
) {
    let (step, mut wave) = (Complex64::cis(TAU * line.frequency), [Complex64::ONE; BLOCK]);
    (1..BLOCK).for_each(|i| wave[i] = wave[i - 1] * step);
    let (cos, sin) = (wave.map(|z| z.re as f32), wave.map(|z| z.im as f32));
    let (turn, keep) = (wave[BLOCK - 1] * step, (-(BLOCK as f64) / line.memory()).exp());

    // The average runs forward as the amplitudes are measured, and back as they are used.
    let mut forward = Average::<S, false>::new(simd, turn, keep);
    for (group, (sums, weights)) in sums.iter_mut().zip(weights).enumerate() {
        let [re, im] = products(simd, &x[group * LANES * BLOCK..], [Some(&cos), Some(&sin)]);
        let weight = load(simd, weights, 0);
        let running = forward.next(simd, [re * weight, -im * weight, weight]);
        (0..3).for_each(|part| running[part].store_slice(&mut sums[part]));
    }
    let scale = narrow(2.0 / BLOCK as f64 / (step - 1.0));
    let (whole, rest) = x.split_at_mut((x.len() - 1) / BLOCK * BLOCK);
    let (last, lane) = (&mut sums[weights.len() - 1], (whole.len() / BLOCK - 1) % LANES);
    let ahead = Complex32::new(last[0][lane], last[1][lane]) * scale / last[2][lane] * narrow(turn);
    for (x, (cos, sin)) in rest.iter_mut().zip(cos.iter().zip(&sin)) {
        *x -= ahead.re * cos - ahead.im * sin;
    }
    last.iter_mut().for_each(|part| part[lane + 1..].fill(0.0));
    let mut backward = Average::<S, true>::new(simd, turn.conj(), keep);
    let waves = [0, LANES].map(
        #[inline(always)]
        |at| [load(simd, &cos, at), load(simd, &sin, at)],
    );
    for (blocks, sums) in whole.as_chunks_mut::<BLOCK>().0.chunks_mut(LANES).zip(&*sums).rev() {
        let sums = [load(simd, &sums[0], 0), load(simd, &sums[1], 0), load(simd, &sums[2], 0)];
        let [re, im, weight] = backward.next(simd, sums);
        let (re, im) = (re / weight, im / weight);
        let local: [[f32; LANES]; 2] =
            [(im * scale.im - re * scale.re).into(), (re * scale.im + im * scale.re).into()];
        for (block, (&minus_re, &im)) in blocks.iter_mut().zip(local[0].iter().zip(&local[1])) {
            for (half, [cos, sin]) in block.as_chunks_mut::<LANES>().0.iter_mut().zip(waves) {
                sin.mul_add(im, cos.mul_add(minus_re, load(simd, half, 0))).store_slice(half);
            }
        }
    }
}

fn narrow(z: Complex64) -> Complex32 {
    Complex32::new(z.re as f32, z.im as f32)
}

/// An exponential average of amplitudes that turn from one block to the next, [`LANES`] blocks at a time.
struct Average<S: Simd, const BACKWARD: bool> {
    /// What an amplitude and a weight are multiplied by on their way over 1, 2, 4 and 8 blocks.
    doubling: [[f32; 3]; 4],
    /// The same from the latest block of the last vector to each of this one.
    onward: Weighted<S>,
    latest: [f32; 3],
}

impl<S: Simd, const BACKWARD: bool> Average<S, BACKWARD> {
    /// So much is kept of the average from one block to the next, as it makes this `turn`.
    #[inline(always)]
    fn new(simd: S, turn: Complex64, keep: f64) -> Self {
        let (mut over, mut turned, mut kept) = ([[0.0; LANES]; 3], Complex64::ONE, 1.0);
        let lane = |blocks: usize| if BACKWARD { LANES - blocks } else { blocks - 1 };
        for at in (1..=LANES).map(lane) {
            (turned, kept) = (turned * turn * keep, kept * keep);
            [over[0][at], over[1][at], over[2][at]] =
                [turned.re, turned.im, kept].map(|x| x as f32);
        }
        Self {
            doubling: [1, 2, 4, 8].map(|blocks| over.map(|part| part[lane(blocks)])),
            onward: [load(simd, &over[0], 0), load(simd, &over[1], 0), load(simd, &over[2], 0)],
            latest: [0.0; 3],
        }
    }

    /// The average at each of the `next` blocks. Each round doubles the blocks that a lane has taken in.
    #[inline(always)]
    fn next(&mut self, simd: S, mut next: Weighted<S>) -> Weighted<S> {
        next = self.doubled::<1, 15>(simd, next);
        next = self.doubled::<2, 14>(simd, next);
        next = self.doubled::<4, 12>(simd, next);
        next = self.doubled::<8, 8>(simd, next);
        next = added(next, self.onward, self.latest);
        let lane = if BACKWARD { 0 } else { LANES - 1 };
        self.latest = [next[0][lane], next[1][lane], next[2][lane]];
        next
    }

    /// Adds to each lane the one so many `BLOCKS` earlier. `REST` is the lanes less that.
    #[inline(always)]
    fn doubled<const BLOCKS: usize, const REST: usize>(
        &self,
        simd: S,
        sums: Weighted<S>,
    ) -> Weighted<S> {
        let (zero, mut earlier) = (f32x16::splat(simd, 0.0), sums);
        for part in &mut earlier {
            *part = if BACKWARD { part.slide::<BLOCKS>(zero) } else { zero.slide::<REST>(*part) };
        }
        added(sums, earlier, self.doubling[BLOCKS.ilog2() as usize])
    }
}

/// `sums` with the products of some amplitudes and weights with a `factor` for each.
#[inline(always)]
fn added<S: Simd>(
    sums: Weighted<S>,
    [re, im, weight]: Weighted<S>,
    factor: [f32; 3],
) -> Weighted<S> {
    [
        im.mul_add(-factor[1], re.mul_add(factor[0], sums[0])),
        im.mul_add(factor[0], re.mul_add(factor[1], sums[1])),
        weight.mul_add(factor[2], sums[2]),
    ]
}

/// For each whole one of the first [`LANES`] blocks of `x`, the sum of its rises times each of
/// `waves`, or times themselves. Differences keep drift out of the estimate.
#[inline(always)]
fn products<S: Simd, const N: usize>(
    simd: S,
    x: &[f32],
    waves: [Option<&[f32; BLOCK]>; N],
) -> [f32x16<S>; N] {
    let zero = f32x16::splat(simd, 0.0);
    let (mut each, mut sums) = ([[zero; LANES]; N], [zero; N]);
    for block in 0..LANES {
        let Some(near) = x.get(block * BLOCK..=(block + 1) * BLOCK) else { break };
        let first = load(simd, near, 1) - load(simd, near, 0);
        let second = load(simd, near, LANES + 1) - load(simd, near, LANES);
        for (per_block, wave) in each.iter_mut().zip(&waves) {
            per_block[block] = match *wave {
                Some(wave) => first.mul_add(load(simd, wave, 0), second * load(simd, wave, LANES)),
                None => first.mul_add(first, second * second),
            };
        }
    }
    for i in 0..N {
        sums[i] = vector::run_sums(each[i]);
    }
    sums
}
