//! Steady spectral lines, such as hum, vibration and shedding: finding them and taking them out.

use std::f64::consts::TAU;

use fearless_simd::{f32x16, prelude::*};
use realfft::num_complex::{Complex32, Complex64};

use crate::detect::auto::band::Band;
use crate::spectrum::{rough_periodogram, spread};
use crate::stats;
use crate::vector;

/// Limits on the cost: the lines taken out, and the length and number of the spectrum's segments.
const MOST_LINES: usize = 24;
const SEGMENT: usize = 4096;
const SEGMENTS: usize = 6;
/// A line's background is taken from this many bins on each side.
const AROUND: usize = 24;
/// A line's flanks end at this share of its peak, 25 dB down, or at this multiple of the background.
const FLANK: [f64; 2] = [0.003, 4.0];
/// A line is taken out once it adds this share to the background of a band, or 0.2 dB. Until then it
/// is left to a slower tier, where it is better told from turbulence.
const FELT: f64 = 0.05;
/// Samples over which a line's amplitude is taken as constant.
const BLOCK: usize = 32;
/// A line's phase is averaged over this share of the time in which it wanders by a cycle, within
/// these limits in samples, but over no fewer than so many periods.
const FOLLOWING: f64 = 0.03;
const MEMORY: [f64; 2] = [40.0, 400.0];
const PERIODS: f64 = 6.0;

/// A steady spectral line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Line {
    /// In cycles a sample.
    pub frequency: f64,
    /// In the signal's unit, squared.
    pub power: f64,
    /// How far it wanders, in cycles a sample.
    width: f64,
}

/// The most prominent narrow peaks of the spectrum, of those that lie above `band` or are felt in it.
/// The band passes a `share` of white noise.
pub(super) fn find(samples: &[f32], band: &Band, share: f64, resolution: f64) -> Vec<Line> {
    let length = 1 << (samples.len() / 2).clamp(2, SEGMENT).ilog2();
    let starts: Vec<usize> =
        spread(samples.len(), length, (samples.len() / length + 1).min(SEGMENTS)).collect();
    let power = rough_periodogram(samples, length, &starts);
    // The mean of so many exponential variables stands this far above its median once in 10⁵ bins.
    let prominence = 2.0 + 22.0 / starts.len() as f64;
    let bin_of = |frequency: f64| (frequency * length as f64) as usize;
    let in_band = power[bin_of(band.low)..bin_of(band.high)].iter().step_by(length / 256 + 1);
    let felt = FELT * stats::median(in_band.copied()) * length as f64 / 2.0 * share;
    let mut peaks = Vec::new();
    for (index, part) in power.chunks(AROUND).enumerate() {
        // Most parts of the spectrum have nothing that stands out, and need no median.
        let typical = stats::mean(part).min(part[0] + part[part.len() - 1]);
        if vector::extremes(part).1 < 0.5 * prominence * typical {
            continue;
        }
        for bin in (AROUND * index).max(AROUND / 2)..(AROUND * (index + 1)).min(power.len() - 3) {
            // Hann's window spreads a line over five bins.
            let near = &power[bin - 3..=bin + 3];
            if near.iter().any(|&p| p > power[bin]) {
                continue;
            }
            let around = bin.saturating_sub(AROUND).max(bin / 2)..power.len().min(bin + AROUND + 1);
            let background = stats::median(power[around].iter().step_by(2).copied())
                + 2.0 * resolution / length as f64;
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
            if frequency > band.low || total * band.gain(frequency) > felt {
                peaks.push((power[bin] / background, Line { frequency, power: total, width }));
            }
        }
    }
    peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
    peaks.into_iter().take(MOST_LINES).map(|(_, line)| line).collect()
}

/// Subtracts each line with an amplitude and phase that follow it slowly. Quiet stretches count for
/// most in the estimate, so that turbulence does not leak through it into them.
#[inline(always)]
pub(super) fn remove<S: Simd>(simd: S, x: &mut [f32], lines: &[Line], resolution: f32) {
    let load =
        |x: &[f32]| (f32x16::from_slice(simd, &x[..16]), f32x16::from_slice(simd, &x[16..BLOCK]));
    let dot =
        |a: (f32x16<S>, f32x16<S>), b: (f32x16<S>, f32x16<S>)| (a.0 * b.0 + a.1 * b.1).reduce_sum();
    // Differences keep drift out of the estimate.
    let rises = |x: &[f32], block: usize| {
        let (now, next) = (load(&x[block * BLOCK..]), load(&x[block * BLOCK + 1..]));
        (next.0 - now.0, next.1 - now.1)
    };
    let blocks = (x.len() - 1) / BLOCK;
    let (mut weights, mut sums) = (vec![0.0; blocks], vec![(Complex32::ZERO, 0.0); blocks]);
    for _ in 0..if lines.is_empty() || blocks == 0 { 0 } else { 2 } {
        for (block, weight) in weights.iter_mut().enumerate() {
            let rises = rises(x, block);
            *weight = 1.0 / (dot(rises, rises) + BLOCK as f32 * resolution);
        }
        let quietest = 1.0 / weights.iter().copied().fold(0.0, f32::max);
        let mut hid_the_quiet = false;
        for line in lines {
            let omega = TAU * line.frequency;
            let (step, mut wave) = (Complex64::cis(omega), [Complex64::ONE; BLOCK]);
            (1..BLOCK).for_each(|i| wave[i] = wave[i - 1] * step);
            let (cos, sin) = (wave.map(|z| z.re as f32), wave.map(|z| z.im as f32));
            let narrow = |z: Complex64| Complex32::new(z.re as f32, z.im as f32);
            let (turn, differencing) = (narrow(wave[BLOCK - 1] * step), step - 1.0);
            hid_the_quiet |=
                line.power * differencing.norm_sqr() * BLOCK as f64 > 0.5 * f64::from(quietest);
            for (block, (sum, &weight)) in sums.iter_mut().zip(&weights).enumerate() {
                let rises = rises(x, block);
                *sum = (
                    Complex32::new(dot(rises, load(&cos)), -dot(rises, load(&sin))) * weight,
                    weight,
                );
            }
            // Short enough to follow the line, and long enough to tell it from its mirror image.
            let memory = (FOLLOWING / line.width)
                .clamp(MEMORY[0], MEMORY[1])
                .max(PERIODS / line.frequency.min(0.5 - line.frequency));
            let keep = (-(BLOCK as f64) / memory).exp() as f32;
            smooth(sums.iter_mut(), turn * keep, keep);
            smooth(sums.iter_mut().rev(), turn.conj() * keep, keep);
            let scale = narrow(2.0 / BLOCK as f64 / differencing);
            let mut amplitude = Complex32::ZERO;
            for (block, part) in x.chunks_mut(BLOCK).enumerate() {
                amplitude =
                    sums.get(block).map_or(amplitude * turn, |(sum, weight)| sum / weight * scale);
                let line: [f32; BLOCK] =
                    vector::array(|i| amplitude.re * cos[i] - amplitude.im * sin[i]);
                match part.first_chunk_mut::<BLOCK>() {
                    Some(whole) => *whole = vector::array(|i| whole[i] - line[i]),
                    None => part.iter_mut().zip(line).for_each(|(x, line)| *x -= line),
                }
            }
        }
        // A strong line made every stretch look alike, so the weights are only now worth having.
        if !hid_the_quiet {
            break;
        }
    }
}

/// An exponential average of weighted amplitudes that `turn` from one to the next.
#[inline(always)]
fn smooth<'a>(sums: impl Iterator<Item = &'a mut (Complex32, f32)>, turn: Complex32, keep: f32) {
    let mut running = (Complex32::ZERO, 0.0);
    for sum in sums {
        running = (running.0 * turn + sum.0, running.1 * keep + sum.1);
        *sum = running;
    }
}
