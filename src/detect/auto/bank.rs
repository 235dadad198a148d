//! The power of a signal against time in sixteen bands at once, one to a vector lane.

use std::ops::Range;
use std::sync::LazyLock;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::band::{BANDS, Band};
use crate::vector::decibels;

/// Every band's hop is a multiple of this many samples.
const BASE: usize = 16;
/// A window is this many hops, which hold about 24 independent values.
const HOPS: usize = 3;

/// The spring and damping of the high-pass and the pole of the low-pass, and the gain and the
/// white-noise gain of the whole, for each band.
static DESIGN: LazyLock<[[f32; BANDS]; 5]> = LazyLock::new(|| {
    let mut design = [[0.0; BANDS]; 5];
    for index in 0..BANDS {
        let band = Band::rung(index);
        if let Ok([high, low]) = band.pass().as_ref().map(|pass| &pass.sections[..]) {
            let values = [
                high.spring,
                high.damping,
                1.0 - low.damping,
                (high.gain * low.gain).powi(4),
                band.noise_gain(),
            ];
            design.iter_mut().zip(values).for_each(|(row, value)| row[index] = value as f32);
        }
    }
    design
});

/// The power in one band, in dB, over overlapping windows.
pub(super) struct Envelope {
    hop: usize,
    pub levels: Vec<f32>,
}

impl Envelope {
    /// The length of a window, in samples.
    pub(super) fn window(&self) -> usize {
        HOPS * self.hop
    }

    /// The levels of the windows that lie wholly inside `stretches`, clear of the filter's ringing.
    pub(super) fn inside<'a>(
        &'a self,
        stretches: &'a [Range<usize>],
    ) -> impl Iterator<Item = f32> + 'a {
        stretches.iter().flat_map(|stretch| {
            let first = (stretch.start + self.hop / 2).div_ceil(self.hop);
            let last = (stretch.end / self.hop + 1).saturating_sub(HOPS).min(self.levels.len());
            self.levels.get(first..last).unwrap_or_default().iter().copied()
        })
    }

    /// The stretches of samples in which the level is above `threshold`.
    pub(super) fn above(&self, threshold: f32, length: usize) -> Vec<Range<usize>> {
        let mut merger = crate::detect::bursts::Merger::new(1);
        for (index, _) in self.levels.iter().enumerate().filter(|(_, level)| **level > threshold) {
            let start = if index == 0 { 0 } else { (index + 1) * self.hop };
            merger.add(
                start..if index + 1 == self.levels.len() { length } else { (index + 2) * self.hop },
            );
        }
        merger.bursts()
    }
}

/// The envelope in each band, from the top down, with white noise of variance `resolution` added.
pub(super) fn envelopes(samples: &[f32], resolution: f64) -> Vec<Envelope> {
    let hop = |index: usize| (8 * Band::rung(index).step()).div_ceil(BASE);
    let hops: [usize; BANDS] = std::array::from_fn(hop);
    let mut sums = hops.map(|hop| Vec::with_capacity(samples.len() / BASE / hop));
    dispatch!(Level::new(), simd => run(simd, samples, hops, &mut sums));
    let envelope = |(index, mut sums): (usize, Vec<f32>)| {
        let hop = hops[index] * BASE;
        let (gain, floor) =
            (DESIGN[3][index] / (HOPS * hop) as f32, DESIGN[4][index] * resolution as f32);
        let windows = (sums.len() + 1).saturating_sub(HOPS);
        for at in 0..windows {
            sums[at] = sums[at..at + HOPS].iter().sum();
        }
        sums.truncate(windows);
        crate::vector::widest(|| {
            sums.iter_mut().for_each(|sum| *sum = decibels(*sum * gain + floor))
        });
        Envelope { hop, levels: sums }
    };
    sums.into_iter().enumerate().map(envelope).collect()
}

/// The sixteen filters, each the band's pass twice over.
struct Filters<S: Simd> {
    spring: f32x16<S>,
    damping: f32x16<S>,
    pole: f32x16<S>,
    high: [[f32x16<S>; 2]; 2],
    low: [f32x16<S>; 2],
}

impl<S: Simd> Filters<S> {
    /// Takes the step from the last sample, which leaves single precision no offset to lose digits on.
    /// The first section's state `d` is then its output.
    #[inline(always)]
    fn push(&mut self, rise: f32x16<S>) -> f32x16<S> {
        let mut y = rise;
        for (section, [w, d]) in self.high.iter_mut().enumerate() {
            y = w.mul_add(self.spring, d.mul_add(self.damping, y));
            *d += y;
            *w += *d;
            y = if section == 0 { *d } else { y };
        }
        for state in &mut self.low {
            let next = state.mul_add(self.pole, y);
            (y, *state) = (next + *state, next);
        }
        y
    }
}

#[inline(always)]
fn run<S: Simd>(simd: S, samples: &[f32], hops: [usize; BANDS], sums: &mut [Vec<f32>; BANDS]) {
    let zero = f32x16::splat(simd, 0.0);
    let mut filters = Filters {
        spring: -f32x16::from_slice(simd, &DESIGN[0]),
        damping: -f32x16::from_slice(simd, &DESIGN[1]),
        pole: f32x16::from_slice(simd, &DESIGN[2]),
        high: [[zero; 2]; 2],
        low: [zero; 2],
    };
    // Running in over an odd reflection spares the first windows the start's transient.
    for pair in samples[..samples.len().min(512)].windows(2).skip(1).rev() {
        filters.push(f32x16::splat(simd, pair[1] - pair[0]));
    }
    let (mut last, mut totals, mut left) = (2.0 * samples[0] - samples[1], [0.0; BANDS], hops);
    for (index, block) in samples.as_chunks::<BASE>().0.iter().enumerate() {
        let mut energy = f32x16::from_slice(simd, &totals);
        // A whisper far below the resolution keeps silence from decaying into slow denormals.
        let whisper = if index % 2 == 0 { 1e-12 } else { -1e-12 };
        for &x in block {
            let y = filters.push(f32x16::splat(simd, x - last + whisper));
            (energy, last) = (y.mul_add(y, energy), x);
        }
        energy.store_slice(&mut totals);
        for band in 0..BANDS {
            left[band] -= 1;
            if left[band] == 0 {
                sums[band].push(std::mem::take(&mut totals[band]));
                left[band] = hops[band];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_comes_through_each_band_by_its_gain() {
        for frequency in [0.004, 0.03, 0.21] {
            let tone: Vec<f32> = (0..60_000)
                .map(|i| (std::f64::consts::TAU * frequency * f64::from(i)).sin() as f32)
                .collect();
            for (index, envelope) in envelopes(&tone, 0.0).iter().enumerate() {
                let expected = 10.0 * (0.5 * Band::rung(index).gain(frequency)).log10();
                let late = &envelope.levels[4..];
                let power =
                    late.iter().map(|&level| 10f64.powf(f64::from(level) / 10.0)).sum::<f64>()
                        / late.len() as f64;
                assert!(
                    expected < -80.0 || (10.0 * power.log10() - expected).abs() < 0.2,
                    "{frequency} {index}"
                );
            }
        }
    }
}
