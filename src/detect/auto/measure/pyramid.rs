//! A record at its own rate and at each half of that, rid of what is not flow.
//!
//! Every tier is treated alike, so that sampling faster only adds tiers of noise on top. Together
//! they hold twice the record's samples, which keeps the cost a constant per sample.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::envelope::{Envelope, HOP, Hops};
use super::{lines, spikes};
use crate::detect::auto::SHORTEST;
use crate::detect::auto::band::Band;
use crate::vector;

/// Samples on each side that the filters take in. The slowest has died away to 1/500 by then.
const REACH: usize = 20;
/// Each tier is measured in this rung and the next, in which its own filters hardly differ from
/// those at the full rate. The first tier has the rungs above them too.
const OWN_RUNG: usize = 2;
/// The variance that rounding to single precision leaves, for samples from −1 to 1.
const ROUNDING: f64 = 1e-13;

/// One side of a symmetric filter, from its centre outward.
type Taps = [f32; REACH + 1];

/// The low-pass that comes before halving the rate, then the rungs from the last of a tier upward.
static FILTERS: LazyLock<[Taps; 5]> =
    LazyLock::new(|| std::array::from_fn(|i| if i == 0 { half_band() } else { band_pass(4 - i) }));

/// The share of white noise that each rung of a tier passes.
static NOISE_GAINS: LazyLock<[f64; 4]> =
    LazyLock::new(|| std::array::from_fn(|rung| Band::rung(rung).noise_gain()));

/// The signal at one rate.
pub(crate) struct Tier {
    /// With [`REACH`] samples of odd reflection at each end.
    padded: Vec<f32>,
    /// How many times the rate has been halved.
    pub halvings: usize,
    /// The variance of white noise below which the converter and rounding leave nothing to see.
    pub resolution: f64,
    /// The record's units in one of these. Samples run from −1 to 1, so the unit does not matter.
    pub scale: f64,
}

pub(crate) struct Pyramid {
    pub tiers: Vec<Tier>,
    /// One for each rung, from the top down.
    pub envelopes: Vec<Envelope>,
    /// The frequency in cycles a sample, and the rms in the record's unit, of each line taken out.
    pub lines: Vec<[f64; 2]>,
}

impl Pyramid {
    /// Of at least [`SHORTEST`] finite samples.
    pub(crate) fn of(original: &[f64]) -> Self {
        let mut pyramid = Self { tiers: Vec::new(), envelopes: Vec::new(), lines: Vec::new() };
        let mut tier = Tier::first(original);
        while tier.samples().len() >= SHORTEST {
            pyramid.lines.extend(tier.clean());
            let (next, envelopes) =
                if tier.halvings == 0 { tier.filtered::<5>() } else { tier.filtered::<3>() };
            pyramid.envelopes.extend(envelopes);
            pyramid.tiers.push(std::mem::replace(&mut tier, next));
        }
        pyramid
    }

    /// What turns a level of the envelopes into one in dB of the record's unit.
    pub(crate) fn unit(&self) -> f32 {
        20.0 * self.tiers[0].scale.log10() as f32
    }

    /// The slowest tier that holds `band`.
    pub(crate) fn into_tier(mut self, band: &Band) -> Tier {
        // A band that was printed and read back may lie a hair above its rung.
        let room = (1.001 * Band::rung(OWN_RUNG).high / band.high.max(3.0 * band.low)).log2();
        self.tiers.swap_remove((room as usize).min(self.tiers.len() - 1))
    }
}

impl Tier {
    fn first(original: &[f64]) -> Self {
        let (low, high) = vector::extremes(original);
        let (centre, scale) =
            (0.5 * low + 0.5 * high, (0.5 * high - 0.5 * low).max(f64::MIN_POSITIVE));
        let mut padded = Vec::with_capacity(original.len() + 2 * REACH);
        padded.extend([0.0; REACH]);
        vector::widest(
            #[inline(always)]
            || padded.extend(original.iter().map(|x| ((x - centre) * (1.0 / scale)) as f32)),
        );
        padded.extend([0.0; REACH]);
        // A signal that rests on one code and flickers between two has a variance from 0 to a
        // quarter of a step squared. Counting a sixth as always there keeps that from being a contrast.
        let resolution = (quantum(original) / scale).powi(2) / 6.0 + ROUNDING;
        Self { padded, halvings: 0, resolution, scale }
    }

    pub(crate) fn samples(&self) -> &[f32] {
        &self.padded[REACH..self.padded.len() - REACH]
    }

    /// Takes out spikes and lines, and returns the lines as [`Pyramid::lines`] has them.
    fn clean(&mut self) -> Vec<[f64; 2]> {
        let (end, resolution) = (self.padded.len() - REACH, self.resolution as f32);
        let x = &mut self.padded[REACH..end];
        vector::widest(
            #[inline(always)]
            || spikes::remove(x, resolution),
        );
        let found =
            lines::find(x, &Band::rung(OWN_RUNG + 1), NOISE_GAINS[OWN_RUNG + 1], self.resolution);
        dispatch!(Level::new(), simd => lines::remove(simd, x, &found, resolution));
        for i in 1..=REACH {
            self.padded[REACH - i] = 2.0 * self.padded[REACH] - self.padded[REACH + i];
            self.padded[end - 1 + i] = 2.0 * self.padded[end - 1] - self.padded[end - 1 - i];
        }
        let slowing = (1u64 << self.halvings) as f64;
        found
            .iter()
            .map(|line| [line.frequency / slowing, line.power.sqrt() * self.scale])
            .collect()
    }

    /// The next tier and this one's envelopes from the top down, through the first `M` filters.
    fn filtered<const M: usize>(&self) -> (Self, Vec<Envelope>) {
        let length = self.samples().len();
        let mut padded = vec![0.0; length / HOP * HOP / 2 + 2 * REACH];
        let mut hops: [Hops; M] =
            std::array::from_fn(|_| [(); 2].map(|()| vec![0.0; length / HOP]));
        let mut envelopes = Vec::with_capacity(M);
        dispatch!(Level::new(), simd => {
            convolve(simd, &self.padded, &mut padded[REACH..], &mut hops);
            for filter in (1..M).rev() {
                let (share, resolution) = (NOISE_GAINS[4 - filter] as f32, self.resolution as f32);
                envelopes.push(Envelope::of(&hops[filter], share, resolution, self.halvings));
            }
        });
        let (halvings, resolution) = (self.halvings + 1, (self.resolution / 2.0).max(ROUNDING));
        (Self { padded, halvings, resolution, scale: self.scale }, envelopes)
    }
}

/// Runs the filters over a hop at a time. Being symmetric, they share the sums of opposite samples.
#[inline(always)]
fn convolve<S: Simd, const M: usize>(
    simd: S,
    padded: &[f32],
    halved: &mut [f32],
    hops: &mut [Hops; M],
) {
    let taps: [[f32; M]; REACH] = std::array::from_fn(|i| vector::array(|m| FILTERS[m][i + 1]));
    for (hop, near) in padded.array_windows::<{ HOP + 2 * REACH }>().step_by(HOP).enumerate() {
        let centre = f32x16::from_slice(simd, &near[REACH..][..HOP]);
        // Only departures from the centre are filtered, so no digits are lost on what is large and slow.
        let (twice, mut outputs) = (centre + centre, [f32x16::splat(simd, 0.0); M]);
        for (lag, taps) in (1..).zip(&taps) {
            let pair = f32x16::from_slice(simd, &near[REACH - lag..][..HOP])
                + f32x16::from_slice(simd, &near[REACH + lag..][..HOP])
                - twice;
            for (output, &tap) in outputs.iter_mut().zip(taps) {
                *output = pair.mul_add(tap, *output);
            }
        }
        let smooth = outputs[0] + centre;
        smooth.unzip_low(smooth).split().0.store_slice(&mut halved[hop * HOP / 2..][..HOP / 2]);
        for ([squares, fourths], &y) in hops.iter_mut().zip(&outputs).skip(1) {
            let power = y * y;
            (squares[hop], fourths[hop]) = (power.reduce_sum(), (power * power).reduce_sum());
        }
    }
}

/// A sinc under Blackman's window, which passes 0.18 cycles a sample and stops 0.32 by 70 dB.
fn half_band() -> Taps {
    std::array::from_fn(|lag| {
        let turn = PI * lag as f64 / (REACH + 1) as f64;
        let window = 0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos();
        (window * (0.5 * PI * lag as f64).sin() / (PI * lag.max(1) as f64)) as f32
    })
}

/// The impulse response of a rung's filter run forward and backward, as the decoder runs it.
fn band_pass(rung: usize) -> Taps {
    const POINTS: usize = 128;
    let (band, frequencies) =
        (Band::rung(rung), (0..POINTS).map(|i| (i as f64 + 0.5) / (2 * POINTS) as f64));
    let mut taps: [f64; REACH + 1] = std::array::from_fn(|lag| {
        let terms = frequencies.clone().map(|f| band.gain(f).sqrt() * (TAU * f * lag as f64).cos());
        terms.sum::<f64>() / POINTS as f64
    });
    // Cutting the response short would let curvature through, so its second moment is put back to zero.
    let moment = |power: i32, tap: &dyn Fn(usize) -> f64| {
        (1..=REACH).map(|lag| (lag as f64).powi(power) * tap(lag)).sum::<f64>()
    };
    let excess = moment(2, &|lag| taps[lag]) / moment(4, &|_| 1.0);
    (1..=REACH).for_each(|lag| taps[lag] -= excess * (lag * lag) as f64);
    taps.map(|tap| tap as f32)
}

/// The converter's step, if it is coarse enough for a fifth of neighbours to be equal, and otherwise 0.
fn quantum(samples: &[f64]) -> f64 {
    const LOOKS: usize = 4096;
    let steps =
        || samples.windows(2).step_by(samples.len() / LOOKS + 1).map(|x| (x[1] - x[0]).abs());
    let (count, still) = steps().fold((0, 0), |(n, z), step| (n + 1, z + usize::from(step == 0.0)));
    if still * 5 < count {
        return 0.0;
    }
    let least = steps().filter(|&step| step > 0.0).fold(f64::INFINITY, f64::min);
    if least.is_finite() { least } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_comes_through_each_rung_by_its_gain() {
        for frequency in [0.0007, 0.004, 0.03, 0.21] {
            let tone: Vec<f64> =
                (0..1 << 17).map(|i| (TAU * frequency * f64::from(i)).sin()).collect();
            let (mut tier, mut envelopes) = (Tier::first(&tone), Vec::new());
            for halvings in 0..8 {
                let (next, own) =
                    if halvings == 0 { tier.filtered::<5>() } else { tier.filtered::<3>() };
                tier = next;
                envelopes.extend(own);
            }
            for (rung, envelope) in envelopes.iter().enumerate() {
                let band = Band::rung(rung);
                let expected = 10.0 * (0.5 * band.gain(frequency)).log10();
                let found = f64::from(envelope.levels[envelope.levels.len() / 2]);
                // Above a band, the slower tier's filter is the steeper.
                let (inside, stopped) =
                    ((0.9 * band.low..0.8 * band.high).contains(&frequency), expected < -15.0);
                assert!(!inside || (found - expected).abs() < 1.5, "{frequency} {rung} {found}");
                assert!(
                    !stopped || found < (expected + 4.0).max(-70.0),
                    "{frequency} {rung} {found}"
                );
            }
        }
    }

    #[test]
    fn a_line_is_found_and_taken_out_at_any_rate() {
        for frequency in [0.13, 0.0013] {
            let hum = |i: i32| 3.0 * (TAU * frequency * f64::from(i)).sin();
            let pyramid = Pyramid::of(&(0..200_000).map(hum).collect::<Vec<_>>());
            let [found, rms] = pyramid.lines[0];
            assert!(
                (found / frequency - 1.0).abs() < 0.01 && (rms / 4.5f64.sqrt() - 1.0).abs() < 0.02
            );
            let levels = &pyramid.envelopes[Band::index_of(frequency / 1.5) as usize].levels;
            assert!(levels[levels.len() / 2] < -40.0);
        }
    }
}
