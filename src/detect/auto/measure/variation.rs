//! How the level in a band moves with time, and with the levels in other bands.

use fearless_simd::{dispatch, f32x16, prelude::*};

use super::Envelope;
use crate::support::vector::{self, LANES, load};

/// Windows that are summed in single precision, and stay in the nearest cache meanwhile.
const PART: usize = 256;
/// The lags in windows of the next one that shares no sample, and of a far later one.
const LAGS: [usize; 2] = [2, 8];
/// A level with less variance than this, in dB squared, is steady and correlates with nothing.
const STEADY: f64 = 1e-6;

#[derive(Clone, Copy)]
pub(super) struct Variation {
    /// From one class to the other.
    pub changes: f32,
    /// Means over the quiet and over the loud windows. An empty class takes the other's.
    pub above: [f32; 2],
    pub within: [f32; 2],
    pub below: [f32; 2],
    pub flatness: [f32; 2],
    /// The level's correlation with itself at each of the [`LAGS`], and with the band far below.
    pub persistence: f32,
    pub memory: f32,
    pub coupling: f32,
}

impl Variation {
    /// Of a band, beside the `others` above, below and far below it.
    pub(super) fn of(envelope: &Envelope, others: [&Envelope; 3]) -> Self {
        let (
            [loud, changes, squares, next, later, far, far_squares, coupled, levels @ ..],
            with_above,
        ) = dispatch!(vector::level(), simd => sums(simd, envelope, others));
        let count = envelope.levels.len() as f64;
        let means = |centre: f32, [all, of_loud]: [f64; 2], [count, loud]: [f64; 2]| {
            let (mean, excess) = (all / count, of_loud - loud * all / count);
            [mean - excess / (count - loud).max(1.0), mean + excess / loud.max(1.0)]
                .map(|shift| centre + shift as f32)
        };
        let class = |band: &Envelope, at: usize| {
            means(band.spread.mean, [levels[at], levels[at + 1]], [count, loud])
        };
        let variance = squares + STEADY * count;
        let far_variance = (far_squares - far * far / count).max(0.0) + STEADY * count;
        Self {
            changes: changes as f32,
            within: class(envelope, 0),
            above: means(others[0].spread.mean, [levels[2], levels[3]], with_above),
            below: class(others[1], 4),
            flatness: means(0.0, envelope.spread.flatness, [count, loud]),
            persistence: (next / variance) as f32,
            memory: (later / variance) as f32,
            coupling: ((coupled - far * levels[0] / count) / (variance * far_variance).sqrt())
                as f32,
        }
    }
}

/// The sums over all windows that [`Variation::of`] names, of levels taken from their band's mean. With them
/// come the numbers of all and of the loud windows at whose times the band above was measured.
#[inline(always)]
fn sums<S: Simd>(simd: S, envelope: &Envelope, others: [&Envelope; 3]) -> ([f64; 14], [f64; 2]) {
    let (zero, mut totals, mut with_above) = (f32x16::splat(simd, 0.0), [0.0; 14], [0.0; 2]);
    let (mut deviations, mut louds) = ([0.0; PART + LANES], [0.0; PART + LANES]);
    let (mut beside, mut room) = ([[0.0; PART]; 3], [0.0; 4 * PART]);
    for first in (0..envelope.levels.len()).step_by(PART) {
        let near =
            envelope.levels.get(first..envelope.levels.len().min(first + PART + LANES), &mut room);
        for ((deviation, loud), &level) in deviations.iter_mut().zip(&mut louds).zip(near) {
            *deviation = level - envelope.spread.mean;
            *loud = f32::from(level > envelope.spread.classes.threshold);
        }
        // Nothing beyond the end counts.
        deviations[near.len()..].fill(0.0);
        louds[near.len()..].fill(0.0);
        let count = near.len().min(PART);
        // Only a band above can have been measured at fewer times.
        let mut has_above = true;
        for (levels, other) in beside.iter_mut().zip(others) {
            let is_measured = other.beside(envelope, first, &mut levels[..count], &mut room);
            levels[if is_measured { count } else { 0 }..].fill(other.spread.mean);
            has_above &= is_measured;
        }
        let mut sums = [zero; 14];
        for at in (0..count.div_ceil(LANES)).map(|vector| vector * LANES) {
            let (deviation, loud) = (load(simd, &deviations, at), load(simd, &louds, at));
            let above = load(simd, &beside[0], at) - others[0].spread.mean;
            let below = load(simd, &beside[1], at) - others[1].spread.mean;
            let far = load(simd, &beside[2], at) - others[2].spread.mean;
            let terms = [
                loud,
                (loud - load(simd, &louds, at + 1)).abs(),
                deviation * deviation,
                deviation * load(simd, &deviations, at + LAGS[0]),
                deviation * load(simd, &deviations, at + LAGS[1]),
                far,
                far * far,
                deviation * far,
                deviation,
                deviation * loud,
                above,
                above * loud,
                below,
                below * loud,
            ];
            for i in 0..terms.len() {
                sums[i] += terms[i];
            }
        }
        for i in 0..sums.len() {
            totals[i] += f64::from(sums[i].reduce_sum());
        }
        if has_above {
            with_above =
                [with_above[0] + count as f64, with_above[1] + f64::from(sums[0].reduce_sum())];
        }
    }
    // The end of the record is no change of class.
    totals[1] -= f64::from(envelope.levels.last() > envelope.spread.classes.threshold);
    (totals, with_above)
}
