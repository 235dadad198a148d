//! The power in one band against time.

use std::ops::Range;

use super::bank::HOP;
use super::split::{Classes, Histogram, ONE_SIGMA};
use crate::detect::bursts::passing;
use crate::support::vector::{self, decibels};

/// The flatness of Gaussian noise.
const GAUSSIAN: f32 = 3.0;
/// A window's flatness is at most its length, so in these parts it fits 16 bits.
const FLATNESS_PARTS: f32 = 2000.0;
/// The share of the windows that lies in each tail of a band's levels.
const TAIL: f32 = 0.02;
/// Windows within this many dB of the threshold lie between the classes.
const VALLEY: f32 = 2.0;

/// The level in dB and the flatness of a window whose two hops have these sums of the second and the
/// fourth powers, with Gaussian noise of power `floor` added.
///
/// The flatness is the mean fourth power over the mean square squared: 1.5 for a wave, and far more
/// for a spike.
#[inline(always)]
pub(super) fn window(squares: f32, fourths: f32, floor: f32) -> (f32, u16) {
    let (square, fourth) = (squares / (2 * HOP) as f32, fourths / (2 * HOP) as f32);
    let flatness = (fourth + GAUSSIAN * floor * (2.0 * square + floor)) / (square + floor).powi(2);
    (decibels(square + floor), vector::whole(flatness * FLATNESS_PARTS) as u16)
}

/// How one band's windows are spread.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spread {
    pub classes: Classes,
    pub mean: f32,
    /// The levels a standard deviation below and above the middle, and where the tails start.
    pub sigmas: [f32; 2],
    pub tails: [f32; 2],
    /// The share of the windows that lies between the classes.
    pub valley: f32,
    /// The sum of the flatness over all windows, and over the loud ones.
    pub flatness: [f64; 2],
}

impl Spread {
    pub(super) fn of(levels: &[f32], flatness: &[u16]) -> Self {
        /// So many values of 16 bits can be summed in 32.
        const SUMMED: usize = 1 << 16;
        let histogram = Histogram::of(levels);
        let classes = histogram.classes();
        let (threshold, mut sums) = (classes.threshold, [0.0; 2]);
        let mean = vector::widest(
            #[inline(always)]
            || {
                for (levels, flatness) in levels.chunks(SUMMED).zip(flatness.chunks(SUMMED)) {
                    let (mut all, mut loud) = (0, 0);
                    for (&level, &flat) in levels.iter().zip(flatness) {
                        all += u32::from(flat);
                        loud += u32::from(flat) * u32::from(level > threshold);
                    }
                    sums = [sums[0] + f64::from(all), sums[1] + f64::from(loud)];
                }
                vector::mean(levels)
            },
        );
        Self {
            classes,
            mean,
            sigmas: [ONE_SIGMA, 1.0 - ONE_SIGMA].map(|share| histogram.quantile(share)),
            tails: [TAIL, 1.0 - TAIL].map(|share| histogram.quantile(share)),
            valley: histogram.above(threshold - VALLEY) - histogram.above(threshold + VALLEY),
            flatness: sums.map(|sum| sum / f64::from(FLATNESS_PARTS)),
        }
    }
}

/// One band's windows, each a hop after the last.
#[derive(Clone, Copy)]
pub(crate) struct Envelope<'a> {
    /// The power in dB.
    pub levels: &'a [f32],
    /// Of the rate, to reach this band's decimation level.
    pub halvings: usize,
    /// The level that white noise of unit variance has in the band. Taking it off gives a spectrum.
    pub white: f32,
    pub(super) spread: &'a Spread,
}

impl Envelope<'_> {
    /// Fills `levels` with those at the times of the windows of `other` from its `first` on. It is at
    /// most two decimation levels away.
    #[inline(always)]
    pub(super) fn beside(&self, other: &Self, first: usize, levels: &mut [f32]) {
        // Window i is centred i + 1 hops into the record.
        match other.halvings as isize - self.halvings as isize {
            ..=-2 => self.picked(first, levels, |i| i.saturating_sub(1) / 4),
            -1 => self.picked(first, levels, |i| i / 2),
            by => self.picked(first, levels, |i| ((i + 1) << by) - 1),
        }
    }

    #[inline(always)]
    fn picked(&self, first: usize, levels: &mut [f32], place: impl Fn(usize) -> usize) {
        let Some(last) = self.levels.len().checked_sub(1) else { return };
        for (i, level) in levels.iter_mut().enumerate() {
            *level = self.levels[place(first + i).min(last)];
        }
    }

    /// The stretches of the record's samples that the windows on one side of the threshold stand for.
    pub(crate) fn stretches(&self, above: bool) -> Vec<Range<usize>> {
        let threshold = self.spread.classes.threshold;
        let windows = vector::widest(
            #[inline(always)]
            || passing(self.levels, 1, |level| (level > threshold) == above),
        );
        let hop = HOP << self.halvings;
        let samples =
            |windows: Range<usize>| windows.start * hop + hop / 2..windows.end * hop + hop / 2;
        windows.into_iter().map(samples).collect()
    }

    /// The levels of the windows that lie wholly inside `stretches`.
    pub(crate) fn inside(&self, stretches: &[Range<usize>]) -> impl Iterator<Item = &[f32]> {
        let bits = HOP.ilog2() as usize + self.halvings;
        stretches.iter().filter_map(move |stretch| {
            self.levels.get(
                (stretch.start + (1 << bits) - 1) >> bits..(stretch.end >> bits).saturating_sub(1),
            )
        })
    }
}
