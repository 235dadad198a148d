//! A record at its full rate and at each half of that, rid of what is not flow.
//!
//! Every decimation level is treated alike, so that sampling faster only adds decimation levels of
//! noise on top. Together they hold twice the record's samples, which keeps the cost a constant per
//! sample.

use std::ops::Range;
use std::sync::LazyLock;

use arrayvec::ArrayVec;
use fearless_simd::{Level, dispatch, f32x16, prelude::*};

use super::bank::{self, Bank, HOP, REACH, SPAN};
use super::envelope::{self, Envelope, Spread};
use super::lines::{self, Line};
use super::{skewness, spikes};
use crate::detect::auto::band::Band;
use crate::error::Result;
use crate::spectrum::RoughPeriodogram;
use crate::support::pages::Pages;
use crate::support::vector::{self, LANES, decibels};

/// With fewer samples than this there is not even a guess.
pub(crate) const SHORTEST: usize = 128;
/// Each decimation level is measured in this band and the next, in which its own filters hardly
/// differ from those at the full rate. The first decimation level has the bands above them too.
const BASE_BAND: usize = 2;
/// The variance that rounding to single precision leaves, for samples from −1 to 1.
const ROUNDING: f64 = 1e-13;
/// Enough for more samples than a file may hold.
const MOST_DECIMATIONS: usize = 32;
pub(crate) const MOST_BANDS: usize = BASE_BAND + 2 * MOST_DECIMATIONS;
/// In a longer record each decimation level takes the place of the last, and the one that is wanted
/// is made again. That takes a fifth longer, and saves four bytes a sample.
const ALL_DECIMATIONS_KEPT: usize = 24_000_000;
/// The samples before each decimation level, for its reflection. So many start it on a cache line.
const LEAD: usize = 2 * LANES;
/// What the filters read and write past a decimation level's end.
const SLACK: usize = 2 * SPAN;

/// The share of white noise that each band of a decimation level passes.
static NOISE_GAINS: LazyLock<[f64; bank::BANDS]> =
    LazyLock::new(|| std::array::from_fn(|band_index| Band::standard(band_index).noise_gain()));

/// The signal at one rate.
pub(crate) struct DecimationLevel {
    signal: Pages<f32>,
    place: Range<usize>,
    /// How many times the rate has been halved.
    pub halvings: usize,
    /// The variance of white noise below which the converter and rounding leave nothing to see.
    pub resolution: f64,
    /// The record's units in one of these. Samples run from −1 to 1, so the unit does not matter.
    pub scale: f64,
}

/// Where a decimation level lies in the pyramid's signal, and what is known of it.
#[derive(Debug, Clone)]
struct LevelPlace {
    place: Range<usize>,
    resolution: f64,
    skewness: [f32; 2],
}

#[derive(Debug, Clone)]
pub(crate) struct Pyramid {
    /// The decimation levels in a row, or only the latest.
    signal: Pages<f32>,
    keeps_decimations: bool,
    /// The windows of each band in a row.
    levels: Pages<f32>,
    scratch: Pages<f32>,
    periodogram: RoughPeriodogram,
    scale: f64,
    decimations: ArrayVec<LevelPlace, MOST_DECIMATIONS>,
    /// For each band from the top down, where its levels lie and how they are spread.
    bands: ArrayVec<(Range<usize>, Spread), MOST_BANDS>,
    /// Those taken out, at the record's rate and in its unit.
    pub lines: ArrayVec<Line, { MOST_DECIMATIONS * lines::MOST_LINES }>,
}

impl Pyramid {
    /// Of at least [`SHORTEST`] finite samples.
    pub(crate) fn of(original: &[f64]) -> Result<Self> {
        let mut pyramid =
            Self::with_capacity(original.len(), original.len() <= ALL_DECIMATIONS_KEPT)?;
        pyramid.measure(original);
        Ok(pyramid)
    }

    /// An empty one for records of up to `length` samples.
    pub(crate) fn with_capacity(length: usize, keeps_decimations: bool) -> Result<Self> {
        let decimations = (length / SHORTEST + 1).ilog2() as usize + 2;
        Ok(Self {
            signal: Pages::zeroed(
                length * if keeps_decimations { 2 } else { 1 }
                    + decimations * (LEAD + SLACK + LANES),
            )?,
            keeps_decimations,
            levels: Pages::zeroed((bank::BANDS + 2) * (length / HOP))?,
            scratch: Pages::zeroed(spikes::scratch_length(length))?,
            periodogram: RoughPeriodogram::new(),
            scale: 1.0,
            decimations: ArrayVec::new(),
            bands: ArrayVec::new(),
            lines: ArrayVec::new(),
        })
    }

    /// As [`of`](Self::of), reusing the buffers.
    pub(crate) fn measure(&mut self, original: &[f64]) {
        self.start(original);
        loop {
            self.clean();
            let next = match self.decimations.len() {
                1 => self.filter::<{ bank::BANDS }>(),
                _ => self.filter::<2>(),
            };
            if next.place.len() < SHORTEST || self.decimations.try_push(next).is_err() {
                break;
            }
        }
    }

    /// One for each band, from the top down.
    pub(crate) fn envelopes(&self) -> impl Iterator<Item = Envelope<'_>> {
        self.bands.iter().enumerate().map(|(band_index, (place, spread))| {
            let halvings = band_index.saturating_sub(BASE_BAND) / 2;
            let share = NOISE_GAINS[band_index - 2 * halvings] as f32;
            let white = decibels(share / (1u64 << halvings) as f32);
            Envelope { levels: &self.levels[place.clone()], halvings, white, spread }
        })
    }

    /// Of the first and second differences in a decimation level, or in the last if there are fewer.
    pub(super) fn skewness(&self, decimation: usize) -> [f32; 2] {
        self.decimations[decimation.min(self.decimations.len() - 1)].skewness
    }

    /// What turns a level of the envelopes into one in dB of the record's unit.
    pub(crate) fn unit(&self) -> f32 {
        20.0 * self.scale.log10() as f32
    }

    /// The slowest decimation level that holds `band`, of the `original` that this was made from.
    pub(crate) fn into_level(mut self, original: &[f64], band: &Band) -> DecimationLevel {
        let halvings = self.halvings_for(band);
        if !self.keeps_decimations {
            self.start(original);
            self.clean();
            for _ in 0..halvings {
                let next = self.filter::<0>();
                self.decimations.push(next);
                self.clean();
            }
        }
        let LevelPlace { place, resolution, .. } = self.decimations[halvings].clone();
        DecimationLevel { signal: self.signal, place, halvings, resolution, scale: self.scale }
    }

    /// As [`into_level`](Self::into_level), of a pyramid that keeps its decimation levels.
    #[cfg(feature = "fit")]
    pub(crate) fn copy_level(&self, band: &Band) -> DecimationLevel {
        let halvings = self.halvings_for(band);
        let LevelPlace { place, resolution, .. } = self.decimations[halvings].clone();
        let signal = Pages::Heap(self.signal[place.clone()].to_vec());
        DecimationLevel { signal, place: 0..place.len(), halvings, resolution, scale: self.scale }
    }

    fn halvings_for(&self, band: &Band) -> usize {
        // A band that was printed and read back may lie slightly above its standard band.
        let octaves =
            (1.001 * Band::standard(BASE_BAND).high / band.high.max(3.0 * band.low)).log2();
        (octaves as usize).min(self.decimations.len() - 1)
    }

    /// Makes `original` the only decimation level.
    fn start(&mut self, original: &[f64]) {
        let (low, high) = vector::extremes(original);
        let (centre, scale) =
            (0.5 * low + 0.5 * high, (0.5 * high - 0.5 * low).max(f64::MIN_POSITIVE));
        let place = LEAD..LEAD + original.len();
        let scaled = self.signal[place.clone()].iter_mut().zip(original);
        vector::widest(
            #[inline(always)]
            || scaled.for_each(|(scaled, x)| *scaled = ((x - centre) * (1.0 / scale)) as f32),
        );
        // A signal that rests on one code and flickers between two has a variance from 0 to a
        // quarter of a step squared. Counting a sixth as always there keeps that from being a contrast.
        let resolution = (quantum(original) / scale).powi(2) / 6.0 + ROUNDING;
        self.scale = scale;
        self.decimations.clear();
        self.bands.clear();
        self.lines.clear();
        self.decimations.push(LevelPlace { place, resolution, skewness: [0.0; 2] });
    }

    /// Takes spikes and lines out of the latest decimation level, and extends its ends by odd
    /// reflection.
    fn clean(&mut self) {
        let halvings = self.decimations.len() - 1;
        let (decimation, signal, scratch) =
            (&mut self.decimations[halvings], &mut *self.signal, &mut *self.scratch);
        let (Range { start, end }, resolution) =
            (decimation.place.clone(), decimation.resolution as f32);
        let x = &mut signal[start..end];
        dispatch!(Level::new(), simd => spikes::remove(simd, x, resolution, scratch));
        let (band, share) = (Band::standard(BASE_BAND + 1), NOISE_GAINS[BASE_BAND + 1]);
        let found = lines::find(&mut self.periodogram, x, &band, share, decimation.resolution);
        dispatch!(Level::new(), simd => lines::remove(simd, x, &found, resolution, scratch));
        decimation.skewness = dispatch!(Level::new(), simd => skewness::of(simd, x, resolution));
        for i in 1..=REACH {
            signal[start - i] = 2.0 * signal[start] - signal[start + i];
            signal[end - 1 + i] = 2.0 * signal[end - 1] - signal[end - 1 - i];
        }
        let (slowing, scale) = ((1u64 << halvings) as f64, self.scale);
        self.lines.extend(found.iter().map(|line| Line {
            frequency: line.frequency / slowing,
            power: line.power * scale * scale,
            width: line.width / slowing,
        }));
    }

    /// Measures the latest decimation level in its last `M` bands, and gives the next.
    fn filter<const M: usize>(&mut self) -> LevelPlace {
        let decimation = &self.decimations[self.decimations.len() - 1];
        let (hops, start) = (decimation.place.len() / HOP, decimation.place.start);
        let windows = hops - 1;
        let next = match self.keeps_decimations {
            true => (decimation.place.end + SLACK).next_multiple_of(LANES) + LEAD,
            false => start,
        };
        let first = self.bands.last().map_or(0, |(place, _)| place.end);
        let (signal, levels) = (&mut *self.signal, &mut self.levels[first..]);
        let flatness: &mut [u16] = bytemuck::cast_slice_mut(&mut self.scratch);
        let floors: [f32; M] = std::array::from_fn(|m| {
            NOISE_GAINS[bank::BANDS - M + m] as f32 * decimation.resolution as f32
        });
        dispatch!(Level::new(), simd => {
            let (mut bank, mut before) = (Bank::<_, M>::new(simd), [[f32x16::splat(simd, 0.0); 2]; M]);
            for hop in (0..hops).step_by(LANES) {
                bank.take(simd, &signal[start + hop * HOP - REACH..]);
                bank.halve(simd, &mut signal[next + hop * HOP / 2..]);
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
        for place in (0..M).map(|m| m * windows..(m + 1) * windows) {
            let spread = Spread::of(&levels[place.clone()], &flatness[place.clone()]);
            self.bands.push((first + place.start..first + place.end, spread));
        }
        let resolution = (decimation.resolution / 2.0).max(ROUNDING);
        LevelPlace { place: next..next + hops * HOP / 2, resolution, skewness: [0.0; 2] }
    }
}

/// Copies some `lanes` of a vector, which are mostly all of them.
#[inline(always)]
fn store<T: Copy>(vector: &[T; LANES], lanes: Range<usize>, to: &mut [T]) {
    match lanes.len() {
        LANES => to[..LANES].copy_from_slice(vector),
        some => to[..some].copy_from_slice(&vector[lanes]),
    }
}

impl DecimationLevel {
    pub(crate) fn samples(&self) -> &[f32] {
        &self.signal[self.place.clone()]
    }

    pub(crate) fn samples_mut(&mut self) -> &mut [f32] {
        &mut self.signal[self.place.clone()]
    }
}

/// The converter's step, if it is coarse enough for a fifth of neighbours to be equal, and otherwise 0.
fn quantum(samples: &[f64]) -> f64 {
    const SAMPLED: usize = 4096;
    let steps =
        || samples.windows(2).step_by(samples.len() / SAMPLED + 1).map(|x| (x[1] - x[0]).abs());
    let (count, still) = steps().fold((0, 0), |(n, z), step| (n + 1, z + usize::from(step == 0.0)));
    if still * 5 < count {
        return 0.0;
    }
    let least = steps().filter(|&step| step > 0.0).fold(f64::INFINITY, f64::min);
    if least.is_finite() { least } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    #[test]
    fn a_tone_comes_through_each_band_by_its_gain() {
        for frequency in [0.0007, 0.004, 0.03, 0.21] {
            let tone: Vec<f64> =
                (0..1 << 17).map(|i| (TAU * frequency * f64::from(i)).sin()).collect();
            // Cleaning would take the tone out.
            let mut pyramid = Pyramid::with_capacity(tone.len(), true).unwrap();
            pyramid.start(&tone);
            for halvings in 0..8 {
                let next =
                    if halvings == 0 { pyramid.filter::<4>() } else { pyramid.filter::<2>() };
                pyramid.decimations.push(next);
            }
            for (band_index, envelope) in pyramid.envelopes().enumerate() {
                let band = Band::standard(band_index);
                let expected = 10.0 * (0.5 * band.gain(frequency)).log10();
                let found = f64::from(envelope.levels[envelope.levels.len() / 2]);
                // Above a band, the slower decimation level's filter is the steeper.
                let (inside, stopped) =
                    ((0.9 * band.low..0.8 * band.high).contains(&frequency), expected < -15.0);
                assert!(
                    !inside || (found - expected).abs() < 1.5,
                    "{frequency} {band_index} {found}"
                );
                assert!(
                    !stopped || found < (expected + 4.0).max(-70.0),
                    "{frequency} {band_index} {found}"
                );
            }
        }
    }

    #[test]
    fn decimation_levels_that_replace_each_other_are_those_that_are_kept() {
        let run = crate::synthetic::Film::new(1).seconds(20.011).generate().unwrap();
        let samples = run.samples().to_vec();
        let [kept, replaced] = [true, false].map(|keeps_decimations| {
            let mut pyramid = Pyramid::with_capacity(2 * samples.len(), keeps_decimations).unwrap();
            pyramid.measure(&[&samples[500..], &samples].concat());
            pyramid.measure(&samples);
            pyramid
        });
        let fresh = super::super::band_features(&Pyramid::of(&samples).unwrap());
        assert!(
            super::super::band_features(&kept) == fresh
                && super::super::band_features(&replaced) == fresh
        );
        for band in [0, 5, 12].map(Band::standard) {
            let [a, b] =
                [&kept, &replaced].map(|pyramid| pyramid.clone().into_level(&samples, &band));
            assert!(a.samples() == b.samples() && a.resolution == b.resolution);
        }
    }

    #[test]
    fn a_line_is_found_and_taken_out_at_any_rate() {
        for frequency in [0.13, 0.0013] {
            let hum = |i: i32| 3.0 * (TAU * frequency * f64::from(i)).sin();
            let pyramid = Pyramid::of(&(0..200_000).map(hum).collect::<Vec<_>>()).unwrap();
            let (found, rms) = (pyramid.lines[0].frequency, pyramid.lines[0].power.sqrt());
            assert!(
                (found / frequency - 1.0).abs() < 0.01 && (rms / 4.5f64.sqrt() - 1.0).abs() < 0.02
            );
            let levels =
                pyramid.envelopes().nth(Band::index_of(frequency / 1.5) as usize).unwrap().levels;
            assert!(levels[levels.len() / 2] < -40.0);
        }
    }
}
