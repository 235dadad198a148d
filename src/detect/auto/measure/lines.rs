//! Steady spectral lines, such as hum, vibration and shedding: finding them and taking them out.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use realfft::num_complex::{Complex32, Complex64};

use crate::detect::auto::band::Band;
use crate::spectrum::{RoughPeriodogram, spread};
use crate::support::stats;
use crate::support::vector::{self, LANES, load};

/// Limits on the cost: the lines taken out, and the length and number of the spectrum's segments.
pub(super) const MOST_LINES: usize = 24;
pub(super) const SEGMENT: usize = RoughPeriodogram::LONGEST;
pub(super) const SEGMENTS: usize = 6;
/// A line's background is taken from this many bins on each side.
const AROUND: usize = 24;
/// A line's flanks end at this share of its peak, 25 dB down, or at this multiple of the background.
const FLANK: [f64; 2] = [0.003, 4.0];
/// A line is taken out once it adds this share to the background of a band, or 0.2 dB. Until then it
/// is left to a slower decimation level, where it is better told from turbulence.
const NOTICEABLE: f64 = 0.05;
/// Samples over which a line's amplitude is taken as constant.
const BLOCK: usize = 2 * LANES;
/// A line's phase is averaged over this share of the time in which it wanders by a cycle, within
/// these limits in samples, but over no fewer than so many periods.
const FOLLOWING: f64 = 0.03;
const MEMORY: [f64; 2] = [40.0, 400.0];
const PERIODS: f64 = 6.0;
/// What lies more than so many of those times away has a twentieth of the say in a line's amplitude.
const MEMORIES: f64 = 3.0;

pub(super) type Lines = ArrayVec<Line, MOST_LINES>;

/// A steady spectral line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Line {
    /// In cycles a sample.
    pub frequency: f64,
    /// In the signal's unit, squared.
    pub power: f64,
    /// How far it wanders, in cycles a sample.
    pub width: f64,
}

impl Line {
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

/// The most prominent narrow peaks of the spectrum, of those that lie above `band` or add
/// noticeably to it. The band passes a `share` of white noise.
pub(super) fn find(
    periodogram: &mut RoughPeriodogram,
    samples: &[f32],
    band: &Band,
    share: f64,
    resolution: f64,
) -> Lines {
    let length = 1 << (samples.len() / 2).clamp(2, SEGMENT).ilog2();
    let starts: ArrayVec<usize, SEGMENTS> =
        spread(samples.len(), length, (samples.len() / length + 1).min(SEGMENTS)).collect();
    let power = periodogram.mean(samples, length, &starts);
    // The mean of so many exponential variables stands this far above its median once in 10⁵ bins.
    let prominence = 2.0 + 22.0 / starts.len() as f64;
    let bin_of = |frequency: f64| (frequency * length as f64) as usize;
    let in_band = power[bin_of(band.low)..bin_of(band.high)].iter().step_by(length / 256 + 1);
    let noticeable = NOTICEABLE * median(in_band) * length as f64 / 2.0 * share;
    let mut peaks = ArrayVec::<(f64, Line), { MOST_LINES + 1 }>::new();
    for (index, part) in power.chunks(AROUND).enumerate() {
        // Most parts of the spectrum have nothing that stands out, and need no median.
        let typical = stats::mean(part).min(part[0] + part[part.len() - 1]);
        if !part.iter().fold(false, |any, &p| any | (p >= 0.5 * prominence * typical)) {
            continue;
        }
        for bin in (AROUND * index).max(AROUND / 2)..(AROUND * (index + 1)).min(power.len() - 3) {
            // Hann's window spreads a line over five bins.
            let near = &power[bin - 3..=bin + 3];
            if near.iter().any(|&p| p > power[bin]) {
                continue;
            }
            let around = bin.saturating_sub(AROUND).max(bin / 2)..power.len().min(bin + AROUND + 1);
            let background =
                median(power[around].iter().step_by(2)) + 2.0 * resolution / length as f64;
            if power[bin] <= prominence * background {
                continue;
            }
            let total: f64 = near[1..6].iter().sum();
            let centre: f64 = near[1..6].iter().zip(-2..).map(|(p, at)| p * f64::from(at)).sum();
            let frequency = (bin as f64 + centre / total) / length as f64;
            let flank = FLANK[0] * power[bin] + FLANK[1] * background;
            let sides =
                power[bin..].iter().take(AROUND).chain(power[..bin].iter().rev().take(AROUND));
            let bins = sides.filter(|&&p| p > flank).count();
            let width = bins.saturating_sub(5) as f64 / 5.0 / length as f64;
            if frequency > band.low || total * band.gain(frequency) > noticeable {
                let height = power[bin] / background;
                let rank = peaks.partition_point(|(other, _)| *other >= height);
                peaks.insert(rank, (height, Line { frequency, power: total, width }));
                peaks.truncate(MOST_LINES);
            }
        }
    }
    peaks.into_iter().map(|(_, line)| line).collect()
}

/// Of a few dozen bins.
fn median<'a>(bins: impl Iterator<Item = &'a f64>) -> f64 {
    const MOST: usize = 2 * AROUND;
    stats::quantile(&mut bins.copied().take(MOST).collect::<ArrayVec<f64, MOST>>(), 0.5)
}

/// The amplitude of a line in one block, as its two parts times a weight, and that weight.
type Weighted = [f32; 3];

/// Subtracts each line with an amplitude and phase that follow it slowly. Quiet stretches count for
/// most in the estimate, so that turbulence does not leak through it into them.
#[derive(Debug, Clone)]
pub(super) struct Removal {
    lines: Lines,
    /// The subtractions so far.
    done: usize,
    /// The energy of the quietest block's rises.
    quietest: f32,
}

impl Removal {
    pub(super) fn new(lines: Lines) -> Self {
        Self { lines, done: 0, quietest: 0.0 }
    }

    /// Makes the next subtraction, if there is one. `scratch` is at least an eighth as long as `x`, and
    /// is left alone between the steps.
    pub(super) fn step(&mut self, x: &mut [f32], resolution: f64, scratch: &mut [f32]) -> bool {
        let (blocks, count) = ((x.len() - 1) / BLOCK, self.lines.len());
        // A strong line makes every stretch look alike, so the weights are worth having only in a second round.
        let hides_the_quiet = |line: &Line| {
            let rises = line.power * (Complex64::cis(TAU * line.frequency) - 1.0).norm_sqr();
            rises * BLOCK as f64 > 0.5 * f64::from(self.quietest)
        };
        let is_done =
            self.done == 2 * count || self.done == count && !self.lines.iter().any(hides_the_quiet);
        if is_done || blocks == 0 {
            return false;
        }
        let (weights, sums) = scratch[..4 * blocks].split_at_mut(blocks);
        if self.done.is_multiple_of(count) {
            dispatch!(Level::new(), simd => weigh(simd, x, resolution as f32, weights));
            self.quietest = 1.0 / vector::range(weights).1;
        }
        let line = &self.lines[self.done % count];
        dispatch!(Level::new(), simd => subtract(simd, x, line, weights, sums.as_chunks_mut().0));
        self.done += 1;
        true
    }
}

/// Gives each block the inverse of the energy of its rises.
#[inline(always)]
fn weigh<S: Simd>(simd: S, x: &[f32], resolution: f32, weights: &mut [f32]) {
    for (group, weights) in weights.chunks_mut(LANES).enumerate() {
        let [energy] = products(simd, &x[group * LANES * BLOCK..], [None]);
        let inverse = (energy + BLOCK as f32 * resolution).recip();
        weights.copy_from_slice(&inverse.as_slice()[..weights.len()]);
    }
}

#[inline(always)]
fn subtract<S: Simd>(simd: S, x: &mut [f32], line: &Line, weights: &[f32], sums: &mut [Weighted]) {
    let (step, mut wave) = (Complex64::cis(TAU * line.frequency), [Complex64::ONE; BLOCK]);
    (1..BLOCK).for_each(|i| wave[i] = wave[i - 1] * step);
    let (cos, sin) = (wave.map(|z| z.re as f32), wave.map(|z| z.im as f32));
    let narrow = |z: Complex64| Complex32::new(z.re as f32, z.im as f32);
    let (turn, differencing) = (narrow(wave[BLOCK - 1] * step), step - 1.0);
    let keep = (-(BLOCK as f64) / line.memory()).exp() as f32;

    // The average runs forward as the amplitudes are measured, and back as they are used.
    let mut running = [0.0; 3];
    for (group, (sums, weights)) in sums.chunks_mut(LANES).zip(weights.chunks(LANES)).enumerate() {
        let [re, im] = products(simd, &x[group * LANES * BLOCK..], [Some(&cos), Some(&sin)]);
        for (lane, (sum, &weight)) in sums.iter_mut().zip(weights).enumerate() {
            let measured = [re[lane] * weight, -im[lane] * weight, weight];
            running = averaged(running, measured, turn * keep, keep);
            *sum = running;
        }
    }
    let scale = narrow(2.0 / BLOCK as f64 / differencing);
    let amplitude = |[re, im, weight]: Weighted| Complex32::new(re, im) * scale / weight;
    let (whole, rest) = x.split_at_mut(weights.len() * BLOCK);
    let last = amplitude(running) * turn;
    for (x, (cos, sin)) in rest.iter_mut().zip(cos.iter().zip(&sin)) {
        *x -= last.re * cos - last.im * sin;
    }
    running = [0.0; 3];
    for (part, &sum) in whole.as_chunks_mut::<BLOCK>().0.iter_mut().zip(&*sums).rev() {
        running = averaged(running, sum, turn.conj() * keep, keep);
        let local = amplitude(running);
        for at in [0, LANES] {
            let [cos, sin] = [load(simd, &cos, at), load(simd, &sin, at)];
            let left = sin.mul_add(local.im, cos.mul_add(-local.re, load(simd, part, at)));
            left.store_slice(&mut part[at..][..LANES]);
        }
    }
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

/// One step of an exponential average of amplitudes that `turn` from one block to the next.
#[inline(always)]
fn averaged([re, im, weight]: Weighted, next: Weighted, turn: Complex32, keep: f32) -> Weighted {
    let turned = Complex32::new(re, im) * turn;
    [turned.re + next[0], turned.im + next[1], weight * keep + next[2]]
}
