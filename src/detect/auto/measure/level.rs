//! The steps that one decimation level goes through, whether it is whole or a tile.

use std::ops::Range;
use std::sync::LazyLock;

use fearless_simd::{dispatch, f32x16, prelude::*};

use super::bank::{self, Bank, HOP, REACH, SPAN};
use super::lines::{self, Lines};
use super::{envelope, spikes};
use crate::detect::auto::band::Band;
use crate::signal::Signal;
use crate::spectrum::RoughPeriodogram;
use crate::support::vector::{self, LANES};

/// Each decimation level is measured in this band and the next, in which its filters hardly differ from
/// those at the full rate. The first decimation level has the bands above them too.
pub(super) const BASE_BAND: usize = 2;
/// The variance that rounding to single precision leaves, for samples from −1 to 1.
const ROUNDING: f64 = 1e-13;
/// The samples before each decimation level, for its reflection. So many start it on a cache line.
pub(super) const LEAD: usize = 2 * LANES;
/// What the filters read and write past a decimation level's end.
pub(super) const SLACK: usize = 2 * SPAN;

/// The share of white noise that each band of a decimation level passes.
pub(super) static NOISE_GAINS: LazyLock<[f64; bank::BANDS]> =
    LazyLock::new(|| std::array::from_fn(|band_index| Band::standard(band_index).noise_gain()));

/// What brings a record's samples to lie from −1 to 1, so that their unit does not matter.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scaling {
    centre: f64,
    /// The record's units in one of the new.
    pub scale: f64,
}

impl Scaling {
    pub(super) fn of((low, high): (f64, f64)) -> Self {
        Self {
            centre: 0.5 * low + 0.5 * high,
            scale: (0.5 * high - 0.5 * low).max(f64::MIN_POSITIVE),
        }
    }

    pub(super) fn apply(self, samples: &[f64], scaled: &mut [f32]) {
        let (both, factor) = (scaled.iter_mut().zip(samples), 1.0 / self.scale);
        vector::widest(
            #[inline(always)]
            || both.for_each(|(scaled, x)| *scaled = ((x - self.centre) * factor) as f32),
        );
    }

    /// The variance of white noise below which the converter and rounding leave nothing to see in `signal`.
    pub(super) fn resolution(self, signal: Signal) -> f64 {
        // A signal that rests on one code and flickers between two has a variance from 0 to a
        // quarter of a step squared. Counting a sixth as always there keeps that from being a contrast.
        (quantum(signal) / self.scale).powi(2) / 6.0 + ROUNDING
    }
}

/// The converter's step, if it is coarse enough for a fifth of neighbours to be equal, and otherwise 0.
fn quantum(signal: Signal) -> f64 {
    const SAMPLED: usize = 4096;
    let (mut count, mut still, mut least) = (0, 0, u64::MAX);
    signal.sample_pairs(SAMPLED, |[before, after]| {
        // Sizes sort as their bits do, and this sends zero to the far end with no branch.
        let step = (after - before).abs().to_bits().wrapping_sub(1);
        (count, still, least) = (count + 1, still + usize::from(step == u64::MAX), least.min(step));
    });
    if still * 5 >= count { f64::from_bits(least.wrapping_add(1)) } else { 0.0 }
}

/// The length of the decimation level that follows one of this `length`.
pub(super) fn halved_length(length: usize) -> usize {
    length / HOP * HOP / 2
}

/// The resolution of the decimation level that follows one of this `resolution`.
pub(super) fn halved_resolution(resolution: f64) -> f64 {
    (resolution / 2.0).max(ROUNDING)
}

/// The number of bands that a decimation level is measured in, after so many `halvings`.
pub(super) fn band_count(halvings: usize) -> usize {
    if halvings == 0 { bank::BANDS } else { bank::BANDS - BASE_BAND }
}

/// The number of windows in each band of a decimation level of this `length`.
pub(super) fn window_count(length: usize) -> usize {
    length / HOP - 1
}

pub(super) fn remove_spikes(x: &mut [f32], resolution: f64, scratch: &mut [f32]) {
    dispatch!(vector::level(), simd => spikes::remove(simd, x, resolution as f32, scratch));
}

/// The lines that are to be taken out of a decimation level.
pub(super) fn find_lines(periodogram: &mut RoughPeriodogram, x: &[f32], resolution: f64) -> Lines {
    let (band, share) = (Band::standard(BASE_BAND + 1), NOISE_GAINS[BASE_BAND + 1]);
    lines::find(periodogram, x, &band, share, resolution)
}

/// Where some `windows` of some bands go. Each band has room for all of its windows, after the last.
pub(super) struct Measured<'a> {
    pub bands: usize,
    pub windows: Range<usize>,
    pub levels: &'a mut [f32],
    pub flatness: &'a mut [u16],
}

/// Measures the decimation level at a `place` in `signal`, and writes the next one there from `next` on.
/// That may be its start, or else lies beyond its slack.
pub(super) fn filter(
    signal: &mut [f32],
    place: Range<usize>,
    next: usize,
    resolution: f64,
    measured: Measured,
) {
    // The ends are extended by odd reflection.
    let Range { start, end } = place;
    for i in 1..=REACH {
        signal[start - i] = 2.0 * signal[start] - signal[start + i];
        signal[end - 1 + i] = 2.0 * signal[end - 1] - signal[end - 1 - i];
    }
    match measured.bands {
        0 => filter_bands::<0>(signal, place, next, resolution, measured),
        bank::BANDS => filter_bands::<{ bank::BANDS }>(signal, place, next, resolution, measured),
        _ => filter_bands::<{ bank::BANDS - BASE_BAND }>(signal, place, next, resolution, measured),
    }
}

/// As [`filter`], for the last `M` bands.
fn filter_bands<const M: usize>(
    signal: &mut [f32],
    place: Range<usize>,
    next: usize,
    resolution: f64,
    Measured { levels, flatness, windows: wanted, .. }: Measured,
) {
    let (hops, windows) = (place.len() / HOP, window_count(place.len()));
    let floors: [f32; M] =
        std::array::from_fn(|m| NOISE_GAINS[bank::BANDS - M + m] as f32 * resolution as f32);
    dispatch!(vector::level(), simd => {
        let (mut bank, mut before) = (Bank::<_, M>::new(simd), [[f32x16::splat(simd, 0.0); 2]; M]);
        for hop in (0..hops).step_by(LANES) {
            bank.take(simd, &signal[place.start + hop * HOP - REACH..]);
            bank.halve(simd, &mut signal[next + hop * HOP / 2..]);
            if hop + LANES <= wanted.start || hop > wanted.end {
                continue;
            }
            // A window ends with each hop but the very first.
            let (sums, ending) = (bank.powers(simd), usize::from(hop == 0)..LANES.min(hops - hop));
            for m in 0..M {
                let squares = before[m][0].slide::<{ LANES - 1 }>(sums[m][0]) + sums[m][0];
                let fourths = before[m][1].slide::<{ LANES - 1 }>(sums[m][1]) + sums[m][1];
                let (mut decibels, mut flat) = ([0.0; LANES], [0; LANES]);
                for lane in 0..LANES {
                    (decibels[lane], flat[lane]) = envelope::window(squares[lane], fourths[lane], floors[m]);
                }
                let at = m * windows + hop + ending.start - 1;
                store(&decibels, ending.clone(), &mut levels[at..]);
                store(&flat, ending.clone(), &mut flatness[at..]);
            }
            before = sums;
        }
    });
}

/// Copies some `lanes` of a vector, which are mostly all of them.
#[inline(always)]
fn store<T: Copy>(vector: &[T; LANES], lanes: Range<usize>, to: &mut [T]) {
    match lanes.len() {
        LANES => to[..LANES].copy_from_slice(vector),
        some => to[..some].copy_from_slice(&vector[lanes]),
    }
}
