//! The time that the flow takes to carry a signal from one sensor to the next.
//!
//! Both signals are whitened and rid of their lines, so that drift and hum, which reach all sensors
//! at once, do not hide what travels. The peak of their cross-correlation gives the delay roughly.
//! The slope of their phase then gives it closely, each band weighted by its coherence, as in Knapp
//! and Carter's (1976) maximum-likelihood estimate.

use std::f64::consts::{FRAC_PI_3, PI};
use std::ops::Range;

use fearless_simd::{dispatch, f32x16, prelude::*};
use realfft::num_complex::{Complex32, Complex64};

use super::response::LINE;
use super::transform::{self, Transform};
use crate::support::buffer::Buffer;
use crate::support::stats;
use crate::support::vector::{self, LANES, load};

/// The peak is looked for in all bins, then in a quarter of them, and so on down to this many.
const FEWEST_BINS: usize = 128;
/// Standard deviations by which a peak stands out. Among a million lags chance reaches five.
const SIGNIFICANT: f32 = 6.0;
/// A peak is this many times as high as the next, or the signal repeats and leaves the delay open.
const DISTINCT: f32 = 1.4;
/// Coherence times bins from which a band is coherent. Chance passes it once in 3000.
const COHERENT: f64 = 8.0;
/// Below this coherence a band must pass that four times over. Such bands are many and weigh much,
/// so those that chance has flattered would decide.
const WEAK: f64 = 0.1;
/// No band is trusted beyond this coherence, since eddies of different sizes differ in speed.
const MOST_COHERENT: f64 = 0.9;
/// A delay is this many standard errors, so that it is good to 5 %. It is also at least one sample:
/// a converter that reads its channels in turn, or one that leaks into the next, gives less.
const RESOLVED: f64 = 50.0;

/// The rms, as a share of the delay, by which the bands may disagree on it. Eddies of different sizes
/// differ by less. A channel that is a filtered copy of another has no one delay, and differs by more.
const DISPERSION: f64 = 0.3;

/// How two signals that correlate are related.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Delay {
    /// Of the second signal, in samples, unless it is too short or too vague to measure.
    pub samples: Option<f64>,
    /// The squared coherence, from 0 to 1, of the bands that gave it, weighted as they were.
    pub coherence: f64,
}

/// Of two channels of one record, with bursts for a `share` of the time, or 0 if there are none.
/// `None` where they do not correlate.
pub(crate) fn delay(first: &Transform, second: &Transform, share: f64) -> Option<Delay> {
    let mut cross = vec![Complex32::ZERO; first.bins.len()];
    let mut bands = Vec::new();
    // A spectrum changes little across half an octave.
    for ((bins, level), (_, other)) in first.half_octaves().zip(second.half_octaves()) {
        let weights = [level, other].map(f32::recip);
        let [a, b] = [first, second].map(|sensor| &sensor.bins[bins.clone()]);
        let powers = dispatch!(vector::level(), simd => whiten(simd, [a, b], weights, &mut cross[bins.clone()]));
        // What fills only part of the time has only that part of the independent bins.
        let freedom = bins.len() as f64 * if share > 0.0 { share } else { 1.0 };
        bands.push(Band { bins, freedom, power: f64::from(powers[0]) * f64::from(powers[1]) });
    }
    // Where only the passing of whole spots travels, the many bins above it would drown its peak.
    let counts = std::iter::successors(Some(cross.len()), |count| Some(count / 4));
    let mut instant = None;
    for count in counts.take_while(|&count| count >= FEWEST_BINS) {
        let rough = peak(&cross[..count]).map(|lag| lag * (cross.len() / count) as f64);
        match rough.and_then(|rough| refined(&cross, &bands, rough)) {
            Some(found) if found.samples.is_some() => return Some(found),
            found => instant = instant.or(found),
        }
    }
    instant
}

/// Fills `cross` with the products of two signals' bins, whose powers have these `weights`, or with
/// zero where either holds a line. Gives the weighted power that each has in the rest.
#[inline(always)]
fn whiten<S: Simd>(
    simd: S,
    [a, b]: [&[Complex32]; 2],
    weights: [f32; 2],
    cross: &mut [Complex32],
) -> [f32; 2] {
    let (weight, zero) = (weights[0].sqrt() * weights[1].sqrt(), f32x16::splat(simd, 0.0));
    let mut sums = [zero; 2];
    for ((cross, a), b) in cross.chunks_mut(LANES).zip(a.chunks(LANES)).zip(b.chunks(LANES)) {
        let ((a_re, a_im), (b_re, b_im)) = (parts(simd, a), parts(simd, b));
        let powers =
            [(a_re * a_re + a_im * a_im) * weights[0], (b_re * b_re + b_im * b_im) * weights[1]];
        let kept = (powers[0].simd_lt(LINE) & powers[1].simd_lt(LINE)).select(zero + 1.0, zero);
        sums = [sums[0] + kept * powers[0], sums[1] + kept * powers[1]];
        let (re, im) = (a_re * b_re + a_im * b_im, a_re * b_im - a_im * b_re);
        let (low, high) = (re * (kept * weight)).interleave(im * (kept * weight));
        let products: [Complex32; LANES] =
            bytemuck::cast::<[[f32; LANES]; 2], _>([low.into(), high.into()]);
        match <&mut [Complex32; LANES]>::try_from(&mut *cross) {
            Ok(whole) => *whole = products,
            Err(_) => cross.copy_from_slice(&products[..a.len()]),
        }
    }
    [sums[0].as_slice().iter().sum(), sums[1].as_slice().iter().sum()]
}

/// The real and the imaginary parts of up to [`LANES`] `bins`, and then zeros.
#[inline(always)]
fn parts<S: Simd>(simd: S, bins: &[Complex32]) -> (f32x16<S>, f32x16<S>) {
    let mut padded = [Complex32::ZERO; LANES];
    let both: &[f32] = bytemuck::cast_slice(if bins.len() == LANES {
        bins
    } else {
        padded[..bins.len()].copy_from_slice(bins);
        &padded
    });
    load(simd, both, 0).deinterleave(load(simd, both, LANES))
}

struct Band {
    bins: Range<usize>,
    /// How many of them are independent.
    freedom: f64,
    /// The product of the two signals' powers in it.
    power: f64,
}

/// The lag of the one clear peak of the correlation whose transform is `cross`, if there is one.
fn peak(cross: &[Complex32]) -> Option<f64> {
    // A taper keeps the peak's own side lobes low.
    let step = (cross.len() as f32).recip();
    let mut tapered = Buffer::<Complex32>::new(cross.len() + 1);
    vector::widest(
        #[inline(always)]
        || {
            for (bin, (to, z)) in (0i32..).zip(tapered.iter_mut().zip(cross)) {
                *to = z * (1.0 - (bin as f32 * step).powi(2));
            }
        },
    );
    tapered[cross.len()] = Complex32::ZERO;
    let mut correlation = transform::inverse(&mut tapered)?;
    // A delay is short beside the record, and may have either sign. The negative ones come last.
    let reach = correlation.len() / 4;
    correlation.copy_within(..reach, reach);
    correlation.copy_within(3 * reach.., 0);
    let near = &correlation[..2 * reach];
    let height = vector::range(near).1;
    let looks = transform::looks(0..near.len()).map(|lag| f64::from(near[lag].abs()));
    let deviation = (stats::median(looks) / 0.6745) as f32;
    if height < SIGNIFICANT * deviation {
        return None;
    }
    let top = near.iter().position(|&value| value == height)?;
    let start = near[..top].iter().rposition(|&value| value < 0.5 * height)?;
    let end = top + near[top..].iter().position(|&value| value < 0.5 * height)?;
    let next = vector::range(&near[..start]).1.max(vector::range(&near[end..]).1);
    let [before, after] = [near[top - 1], near[top + 1]];
    let between = 0.5 * (after - before) / (2.0 * height - before - after).max(f32::MIN_POSITIVE);
    (height > DISTINCT * next).then_some(top as f64 - reach as f64 + f64::from(between))
}

/// The delay near `lag` samples that best fits the phase of the coherent bands.
fn refined(cross: &[Complex32], bands: &[Band], mut lag: f64) -> Option<Delay> {
    let mut votes = Vec::new();
    let mean = |votes: &[Vote], value: &dyn Fn(&Vote) -> f64| {
        votes.iter().map(|vote| vote.weight * value(vote)).sum::<f64>()
            / votes.iter().map(|vote| vote.weight).sum::<f64>()
    };
    for _ in 0..2 {
        votes = bands.iter().filter_map(|band| band.vote(cross, lag)).collect();
        // A band whose phase lies far off belongs to another delay.
        let near: Vec<Vote> =
            votes.iter().copied().filter(|vote| vote.phase.abs() < FRAC_PI_3).collect();
        lag = Some(mean(&near, &|vote| vote.lag)).filter(|lag| lag.is_finite())?;
    }
    let error = votes.iter().map(|vote| vote.weight).sum::<f64>().sqrt().recip();
    let scatter = mean(&votes, &|vote| (vote.lag - lag).powi(2)).sqrt();
    let resolved = lag.abs() >= (RESOLVED * error).max(scatter / DISPERSION).max(1.0);
    let coherence = mean(&votes, &|vote| vote.coherence);
    Some(Delay { samples: resolved.then_some(lag), coherence })
}

/// What one coherent band says of the delay.
#[derive(Clone, Copy)]
struct Vote {
    lag: f64,
    /// One over the variance of that lag.
    weight: f64,
    /// In radians, left over from the lag that was tried.
    phase: f64,
    coherence: f64,
}

impl Band {
    fn vote(&self, cross: &[Complex32], lag: f64) -> Option<Vote> {
        let radians = PI / cross.len() as f64;
        let turn = Complex64::cis(radians * lag);
        let (mut phasor, mut sum) =
            (Complex64::cis(radians * lag * self.bins.start as f64), Complex64::ZERO);
        for z in &cross[self.bins.clone()] {
            sum += Complex64::new(z.re.into(), z.im.into()) * phasor;
            phasor *= turn;
        }
        let coherence = Some(sum.norm_sqr() / self.power).filter(|&coherence| {
            coherence * self.freedom > if coherence < WEAK { 4.0 * COHERENT } else { COHERENT }
        })?;
        let frequency = radians * 0.5 * (self.bins.start + self.bins.end - 1) as f64;
        let trusted = coherence.min(MOST_COHERENT);
        Some(Vote {
            lag: lag - sum.arg() / frequency,
            weight: 2.0 * self.freedom * trusted / (1.0 - trusted) * frequency * frequency,
            phase: sum.arg(),
            coherence: coherence.min(1.0),
        })
    }
}
