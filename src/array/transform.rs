//! One Fourier transform of a channel, which all comparisons between channels share.

use std::cell::RefCell;
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::OnceLock;

use realfft::RealFftPlanner;
use realfft::num_complex::{Complex32, Complex64};

use crate::support::buffer::Buffer;
use crate::support::vector;

/// Samples transformed. Fewer have too few octaves to compare, and more would add only time.
const LENGTHS: Range<usize> = 512..1 << 19;
/// The share of the samples that is tapered at each end, so that drift does not leak upwards.
const TAPER: usize = 16;
/// The bins below this one hold what the taper leaves of the mean.
const FIRST_BIN: usize = 4;
/// So many bins of a band give its median to half a decibel.
const LOOKS: usize = 128;

thread_local! {
    /// Lengths are powers of two up to the longest, so the plans that it keeps are few.
    static PLANNER: RefCell<RealFftPlanner<f32>> = RefCell::new(RealFftPlanner::new());
}

pub(crate) struct Transform {
    /// Of the samples over their rms, which keeps any unit within single precision.
    pub(super) bins: Vec<Complex32>,
    /// What turns a bin's power in dB into that of the signal, as its share of the variance.
    pub(super) unit_db: f32,
    /// The variance in dB, lines included.
    pub(super) variance_db: f32,
    /// The [`level`](Self::level) of each half octave, which both of a sensor's neighbours ask for.
    half_octaves: OnceLock<Vec<f32>>,
}

impl Transform {
    /// The samples that are transformed of so many: a power of two of them, from the middle.
    pub(crate) fn span(samples: usize) -> Range<usize> {
        let length = samples.min(LENGTHS.end).checked_ilog2().map_or(0, |bits| 1 << bits);
        (samples - length) / 2..(samples - length) / 2 + length
    }

    /// Of the [`span`](Self::span) of `samples`, unless they are too few or constant. Those that are not
    /// finite are taken to be at the mean.
    pub(crate) fn of(samples: &[f64]) -> Option<Self> {
        let part =
            Some(&samples[Self::span(samples.len())]).filter(|part| part.len() >= LENGTHS.start)?;
        let length = part.len();
        let centre = part.iter().copied().find(|x| x.is_finite())?;
        let (mut count, (mut sum, mut squares)) = (length, vector::sums(part, centre));
        if !sum.is_finite() {
            let finite: Vec<f64> = part.iter().copied().filter(|x| x.is_finite()).collect();
            (count, (sum, squares)) = (finite.len(), vector::sums(&finite, centre));
        }
        let shift = sum / count as f64;
        let variance = Some(squares / count as f64 - shift * shift).filter(|v| v.is_normal())?;
        let (mean, scale) = (centre + shift, variance.abs().sqrt().recip());
        let mut input = Buffer::new(length);
        vector::widest(
            #[inline(always)]
            || {
                for (to, x) in input.iter_mut().zip(part) {
                    let scaled = ((x - mean) * scale) as f32;
                    *to = if scaled.abs() < f32::INFINITY { scaled } else { 0.0 };
                }
            },
        );
        let ramp = length / TAPER;
        let turn = Complex64::cis(PI / ramp as f64);
        for (index, phasor) in
            std::iter::successors(Some(Complex64::ONE), |z| Some(z * turn)).take(ramp).enumerate()
        {
            let weight = (0.5 - 0.5 * phasor.re) as f32;
            input[index] *= weight;
            input[length - 1 - index] *= weight;
        }
        let plan = PLANNER.with_borrow_mut(|planner| planner.plan_fft_forward(length));
        let mut bins = plan.make_output_vec();
        plan.process_with_scratch(&mut input, &mut bins, &mut Buffer::new(plan.get_scratch_len()))
            .ok()?;
        bins.pop();
        let variance_db = 10.0 * variance.abs().log10() as f32;
        let unit_db = variance_db + 10.0 * (2.0 / (length as f32).powi(2)).log10();
        Some(Self { bins, unit_db, variance_db, half_octaves: OnceLock::new() })
    }

    /// The bins of each band, from the lowest, with `parts` bands to an octave.
    pub(super) fn bands(&self, parts: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        (FIRST_BIN.ilog2()..self.bins.len().ilog2()).flat_map(move |octave| {
            let (start, width) = (1 << octave, (1 << octave) / parts);
            (0..parts).map(move |part| start + part * width..start + (part + 1) * width)
        })
    }

    /// The bins of each half octave, from the lowest, with its level.
    pub(super) fn half_octaves(&self) -> impl Iterator<Item = (Range<usize>, f32)> {
        let levels =
            self.half_octaves.get_or_init(|| self.bands(2).map(|band| self.level(band)).collect());
        self.bands(2).zip(levels.iter().copied())
    }

    /// The mean power of a bin in `band`, lines aside.
    pub(super) fn level(&self, band: Range<usize>) -> f32 {
        level(looks(band).map(|bin| self.bins[bin].norm_sqr()).collect())
    }
}

/// Enough bins to stand for `band`.
pub(super) fn looks(band: Range<usize>) -> impl Iterator<Item = usize> {
    band.clone().step_by(band.len().div_ceil(LOOKS))
}

/// The mean of powers that scatter exponentially, from their median, which a few lines do not move.
pub(super) fn level(mut powers: Vec<f32>) -> f32 {
    let middle = powers.len() / 2;
    if powers.is_empty() {
        return f32::MIN_POSITIVE;
    }
    // Powers have no sign, so they sort as their bits do, which is quicker.
    let median = *powers.select_nth_unstable_by_key(middle, |power| power.to_bits()).1;
    (median / std::f32::consts::LN_2).max(1e-20)
}

/// The real signal whose transform is `bins`, which are one more than a power of two in number. They are spoilt.
pub(super) fn inverse(bins: &mut [Complex32]) -> Option<Buffer<f32>> {
    let plan = PLANNER.with_borrow_mut(|planner| planner.plan_fft_inverse(2 * (bins.len() - 1)));
    let (mut signal, mut scratch) = (Buffer::new(plan.len()), Buffer::new(plan.get_scratch_len()));
    plan.process_with_scratch(bins, &mut signal, &mut scratch).ok().map(|()| signal)
}
