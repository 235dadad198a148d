//! Ridding a signal of what is not flow: offset, scale, spikes and steady lines.

use std::f64::consts::TAU;

use realfft::num_complex::{Complex32, Complex64};

use crate::spectrum::{Periodogram, spread};
use crate::stats;
use crate::vector::{self, dot};

const MOST_LINES: usize = 24;
/// Samples over which a line's amplitude is taken as constant.
const BLOCK: usize = 32;

/// A steady spectral line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Line {
    /// In cycles a sample.
    pub frequency: f64,
    /// In the cleaned signal's unit, squared.
    pub power: f64,
    /// How far it wanders, in cycles a sample.
    width: f64,
}

pub(super) struct Clean {
    /// From −1 to 1, so that nothing after this depends on the unit.
    pub samples: Vec<f32>,
    /// The original's units in one of these.
    pub scale: f64,
    /// The variance of white noise below which the converter and rounding leave nothing to see.
    pub resolution: f64,
    pub lines: Vec<Line>,
}

impl Clean {
    pub(super) fn of(original: &[f64]) -> Self {
        let (low, high) = vector::extremes(original);
        let (centre, scale) =
            (0.5 * low + 0.5 * high, (0.5 * high - 0.5 * low).max(f64::MIN_POSITIVE));
        let mut samples: Vec<f32> = vector::widest(|| {
            original.iter().map(|x| ((x - centre) * (1.0 / scale)) as f32).collect()
        });
        // A signal that rests on one code and flickers between two has a variance from 0 to a
        // quarter of a step squared. Counting a sixth as always there keeps that from being a contrast.
        let resolution = (quantum(original) / scale).powi(2) / 6.0 + 1e-13;
        vector::widest(
            #[inline(always)]
            || remove_spikes(&mut samples, resolution as f32),
        );
        let lines = find_lines(&samples, resolution);
        vector::widest(
            #[inline(always)]
            || remove_lines(&mut samples, &lines, resolution as f32),
        );
        Self { samples, scale, resolution, lines }
    }

    /// Whether there are neither lines nor slow changes, so that neighbours differ as much as any two samples.
    pub(super) fn is_featureless(&self) -> bool {
        let pairs = || self.samples.windows(2).step_by(self.samples.len() / 2048 + 1);
        let values: Vec<f64> = pairs().map(|x| f64::from(x[0])).collect();
        let steps: Vec<f64> = pairs().map(|x| f64::from(x[1] - x[0])).collect();
        stats::variance(&values) < 0.8 * stats::variance(&steps)
            && self.lines.iter().all(|line| line.power < 0.1 * stats::variance(&values))
    }
}

/// The converter's step, if it is coarse enough for neighbours often to be equal, and otherwise 0.
fn quantum(samples: &[f64]) -> f64 {
    let steps =
        || samples.windows(2).step_by(samples.len() / 4096 + 1).map(|x| (x[1] - x[0]).abs());
    let (count, still) = steps().fold((0, 0), |(n, z), step| (n + 1, z + usize::from(step == 0.0)));
    if still * 5 < count {
        return 0.0;
    }
    let least = steps().filter(|&step| step > 0.0).fold(f64::INFINITY, f64::min);
    if least.is_finite() { least } else { 0.0 }
}

/// Interpolates across a few samples that stand far out from the signal on both sides of them.
#[inline(always)]
fn remove_spikes(x: &mut [f32], resolution: f32) {
    const PART: usize = 8;
    const LONGEST: usize = 8;
    let kink = |x: &[f32], i: usize| x[i] - 0.5 * (x[i - 1] + x[i + 1]);
    let energy = |part: usize| {
        let near = &x[part * PART..][..PART + 2];
        let kinks: [f32; PART] = std::array::from_fn(|i| kink(near, i + 1));
        dot(&kinks, &kinks)
    };
    let parts: Vec<f32> = (0..x.len().saturating_sub(2) / PART).map(energy).collect();
    for (part, &own) in parts.iter().enumerate() {
        let side = |range: std::ops::Range<usize>| {
            parts.get(range).map_or(0.0, |side| side.iter().sum::<f32>() / 3.0)
        };
        let before = side(part.saturating_sub(4)..part.saturating_sub(1));
        if own <= 12.0 * before {
            continue;
        }
        let usual = before.max(side(part + 2..part + 5)).max(PART as f32 * resolution);
        if own <= 12.0 * usual {
            continue;
        }
        let near = (part * PART).saturating_sub(PART) + 1..((part + 2) * PART + 1).min(x.len() - 1);
        let level = (16.0 * usual / PART as f32).max(own / 400.0);
        let mut struck = near.filter(|&i| kink(x, i).powi(2) > level);
        // A spike bends the signal at its neighbours too, so the outermost kinks are sound samples.
        if let (Some(first), Some(last)) = (struck.next(), struck.next_back())
            && last - first <= LONGEST + 1
        {
            let slope = (x[last] - x[first]) / (last - first) as f32;
            (first + 1..last).for_each(|i| x[i] = x[first] + slope * (i - first) as f32);
        }
    }
}

/// The most prominent narrow peaks of the spectrum.
fn find_lines(samples: &[f32], resolution: f64) -> Vec<Line> {
    let length = 1 << (samples.len() / 2).clamp(2, 16_384).ilog2();
    let starts: Vec<usize> =
        spread(samples.len(), length, (samples.len() / length + 1).min(16)).collect();
    let Some(power) = Periodogram::new(length).mean(samples, starts.iter().copied()) else {
        return Vec::new();
    };
    // By chance a bin hardly ever stands this far above the median.
    let prominence = 2.0 + 22.0 / starts.len() as f64;
    let mut peaks = Vec::new();
    for (index, part) in power.chunks(32).enumerate() {
        if vector::extremes(part).1
            < 0.5 * prominence * stats::mean(part).min(part[0] + part[part.len() - 1])
        {
            continue;
        }
        for bin in
            (32 * index..32 * index + part.len()).filter(|bin| (12..power.len() - 3).contains(bin))
        {
            let near = &power[bin - 3..=bin + 3];
            if near.iter().any(|&p| p > power[bin]) {
                continue;
            }
            let around = power[bin.saturating_sub(24).max(bin / 2)..power.len().min(bin + 25)]
                .iter()
                .step_by(2);
            let background = stats::median(around.copied()) + 2.0 * resolution / length as f64;
            if power[bin] > prominence * background {
                let total: f64 = near[1..6].iter().sum();
                let centre: f64 =
                    near[1..6].iter().zip(-2..).map(|(p, offset)| p * f64::from(offset)).sum();
                let frequency = (bin as f64 + centre / total) / length as f64;
                let wide = |side: &mut dyn Iterator<Item = &f64>| {
                    side.take(24).filter(|&&p| p > 0.003 * power[bin] + 4.0 * background).count()
                };
                let bins = wide(&mut power[bin..].iter()) + wide(&mut power[..bin].iter().rev());
                let width = bins.saturating_sub(5) as f64 / 5.0 / length as f64;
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
fn remove_lines(x: &mut [f32], lines: &[Line], resolution: f32) {
    // Differences keep drift out of the estimate.
    let rises = |x: &[f32], block: usize| -> [f32; BLOCK] {
        let near = &x[block * BLOCK..][..=BLOCK];
        std::array::from_fn(|i| near[i + 1] - near[i])
    };
    let blocks = (x.len() - 1) / BLOCK;
    let (mut weights, mut sums) = (vec![0.0; blocks], vec![(Complex32::ZERO, 0.0); blocks]);
    for _ in 0..if lines.is_empty() || blocks == 0 { 0 } else { 2 } {
        for (block, weight) in weights.iter_mut().enumerate() {
            let rises = rises(x, block);
            *weight = 1.0 / (dot(&rises, &rises) + BLOCK as f32 * resolution);
        }
        let quietest = 1.0 / weights.iter().copied().fold(0.0, f32::max);
        let mut hid_the_quiet = false;
        for line in lines {
            let omega = TAU * line.frequency;
            let wave: [Complex64; BLOCK] =
                std::array::from_fn(|i| Complex64::cis(omega * i as f64));
            let (cos, sin) = (wave.map(|z| z.re as f32), wave.map(|z| z.im as f32));
            let narrow = |z: Complex64| Complex32::new(z.re as f32, z.im as f32);
            let (turn, differencing) =
                (narrow(Complex64::cis(omega * BLOCK as f64)), Complex64::cis(omega) - 1.0);
            hid_the_quiet |=
                line.power * differencing.norm_sqr() * BLOCK as f64 > 0.5 * f64::from(quietest);
            for (block, (sum, &weight)) in sums.iter_mut().zip(&weights).enumerate() {
                let rises = rises(x, block);
                *sum = (Complex32::new(dot(&rises, &cos), -dot(&rises, &sin)) * weight, weight);
            }
            // Short enough to follow the line, and long enough to tell it from its mirror image.
            let memory = (0.03 / line.width)
                .clamp(40.0, 400.0)
                .max(6.0 / line.frequency.min(0.5 - line.frequency));
            let keep = (-(BLOCK as f64) / memory).exp() as f32;
            smooth(sums.iter_mut(), turn * keep, keep);
            smooth(sums.iter_mut().rev(), turn.conj() * keep, keep);
            let scale = narrow(2.0 / BLOCK as f64 / differencing);
            let mut amplitude = Complex32::ZERO;
            for (block, part) in x.chunks_mut(BLOCK).enumerate() {
                amplitude =
                    sums.get(block).map_or(amplitude * turn, |(sum, weight)| sum / weight * scale);
                for ((x, cos), sin) in part.iter_mut().zip(cos).zip(sin) {
                    *x -= amplitude.re * cos - amplitude.im * sin;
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
