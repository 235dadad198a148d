//! Wavelet energy, weighted by frequency and averaged over it.

use std::f64::consts::{SQRT_2, TAU};

use rustfft::num_complex::Complex64;

use crate::error::{Result, within};
use crate::samples::Samples;
use crate::support::vector::widest;

/// The radians that a Morlet wavelet turns through in one standard deviation of its envelope. The usual
/// 6 would be twice as long, and would blur the ends of a burst.
const TURN: f64 = 3.0;
/// The envelope is cut off at so many standard deviations.
const REACH: f64 = 3.5;
/// So many frequencies, half an octave apart.
const FREQUENCIES: usize = 5;
/// The lowest frequency unless one is given, as a share of the rate. Waves and slow swings lie below it.
const LOWEST: f64 = 0.1;
/// The range of the frequencies, as shares of the rate. Lower ones would take thousands of samples for each
/// value, and higher ones cannot be told from their aliases.
const RANGE: [f64; 2] = [0.002, 0.4];
/// The energy is in effect a mean over so many periods of the lowest frequency.
const SPAN_PERIODS: f64 = 0.6;
/// The samples that are transformed at a time, which fit the cache.
const BLOCK: usize = 1024;

pub(in crate::detect) struct Wavelets {
    pub lowest_hz: f64,
    /// In cycles a sample.
    lowest: f64,
    /// Each wavelet's weight in the mean, and its values from its centre on. The rest are their conjugates.
    halves: Vec<(f64, Vec<Complex64>)>,
}

impl Wavelets {
    pub(super) fn new(lowest_hz: Option<f64>, rate: f64) -> Result<Self> {
        let lowest_hz = lowest_hz.unwrap_or(LOWEST * rate);
        within("cutoff of the wavelet method in Hz", lowest_hz, RANGE[0] * rate..=RANGE[1] * rate)?;
        let lowest = lowest_hz / rate;
        let all = std::iter::successors(Some(lowest), |frequency| Some(frequency * SQRT_2));
        // Rounding must not cost the frequency that lies just at the limit.
        let frequencies =
            Vec::from_iter(all.take(FREQUENCIES).filter(|frequency| *frequency < RANGE[1] + 1e-9));
        let sum: f64 = frequencies.iter().sum();
        let halves = frequencies.iter().map(|&frequency| (frequency / sum, morlet(frequency)));
        Ok(Self { lowest_hz, lowest, halves: halves.collect() })
    }

    fn reach(&self) -> usize {
        self.halves.first().map_or(0, |(_, half)| half.len() - 1)
    }

    /// Of the longest wavelet, in samples.
    pub(super) fn length(&self) -> usize {
        2 * self.reach() + 1
    }

    pub(super) fn span(&self) -> usize {
        (SPAN_PERIODS / self.lowest).round() as usize
    }

    /// Σ f |W|² / Σ f at each of at least [`length`](Self::length) samples, in their unit squared.
    pub(super) fn energy(&self, samples: &[f64]) -> Result<Samples> {
        let (reach, last) = (self.reach(), samples.len() - 1);
        // Beyond each end the signal is turned about its end point, which leaves no step and no kink.
        let padded = |at: usize| match at.checked_sub(reach) {
            None => 2.0 * samples[0] - samples[reach - at],
            Some(at) if at > last => 2.0 * samples[last] - samples[2 * last - at],
            Some(at) => samples[at],
        };
        let (mut energy, mut near) = (Samples::zeroed(samples.len())?, Vec::new());
        for (index, energy) in energy.chunks_mut(BLOCK).enumerate() {
            let (first, count) = (index * BLOCK, energy.len());
            near.clear();
            near.extend((first..first + count + 2 * reach).map(padded));
            widest(
                #[inline(always)]
                || self.add_energy(&near, energy),
            );
        }
        Ok(energy)
    }

    /// For the samples in `near`, less the reach at each end.
    #[inline(always)]
    fn add_energy(&self, near: &[f64], energy: &mut [f64]) {
        let (reach, count) = (self.reach(), energy.len());
        let centre = &near[reach..][..count];
        for (weight, half) in &self.halves {
            let (mut real, mut imaginary) = ([0.0; BLOCK], [0.0; BLOCK]);
            let (real, imaginary) = (&mut real[..count], &mut imaginary[..count]);
            for (lag, value) in half.iter().enumerate().skip(1) {
                let (before, after) =
                    (&near[reach - lag..][..count], &near[reach + lag..][..count]);
                for i in 0..count {
                    // A wavelet sums to zero, so differences from the centre give the same, without the offset.
                    real[i] += value.re * ((after[i] - centre[i]) + (before[i] - centre[i]));
                    imaginary[i] += value.im * (after[i] - before[i]);
                }
            }
            for i in 0..count {
                energy[i] += weight * (real[i] * real[i] + imaginary[i] * imaginary[i]);
            }
        }
    }
}

/// The later half of a wavelet of `frequency` cycles a sample, whose envelope sums to 1 and which sums to 0.
fn morlet(frequency: f64) -> Vec<Complex64> {
    let deviation = TURN / (TAU * frequency);
    let lags = (0..=(REACH * deviation).ceil() as usize).map(|lag| lag as f64);
    let envelope = |lag: f64| (-0.5 * (lag / deviation).powi(2)).exp();
    let both_sides = |value: &dyn Fn(f64) -> f64| 2.0 * lags.clone().map(value).sum::<f64>() - 1.0;
    let sum = both_sides(&envelope);
    let offset = both_sides(&|lag| envelope(lag) * (TAU * frequency * lag).cos()) / sum;
    let value = |lag: f64| (Complex64::cis(TAU * frequency * lag) - offset) * envelope(lag) / sum;
    lags.clone().map(value).collect()
}
