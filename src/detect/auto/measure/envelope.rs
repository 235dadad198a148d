//! The power in one band against time.

use std::ops::Range;

use super::bank::HOP;
use super::coded::{self, Tally};
use super::sampled::Sampled;
use super::split::{Classes, Histogram, ONE_SIGMA};
use super::windows::Windows;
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
        Self::new(&histogram, classes, mean, sums)
    }

    /// Of at least one window that has been coded.
    pub(super) fn of_tally(Tally(codes): &Tally) -> Self {
        let is_used = |[count, _]: &[u64; 2]| *count > 0;
        let first = codes.iter().position(is_used).unwrap_or(0);
        let used = &codes[first..=codes.iter().rposition(is_used).unwrap_or(0)];
        let counts = used.iter().map(|[count, _]| *count as f64);
        let histogram = Histogram::of_counts(
            coded::LOWEST + first as f32 * coded::STEP,
            coded::STEP,
            counts.clone(),
        );
        let (classes, levels) =
            (histogram.classes(), (0..=u8::MAX).skip(first).map(coded::decoded));
        let sum: f64 =
            levels.clone().zip(counts.clone()).map(|(level, count)| f64::from(level) * count).sum();
        let flatness = [f32::MIN, classes.threshold].map(|least| {
            let above = levels.clone().zip(used).filter(|(level, _)| *level > least);
            above.map(|(_, [_, flatness])| *flatness as f64).sum()
        });
        Self::new(&histogram, classes, (sum / counts.sum::<f64>()) as f32, flatness)
    }

    fn new(histogram: &Histogram, classes: Classes, mean: f32, flatness: [f64; 2]) -> Self {
        let threshold = classes.threshold;
        Self {
            classes,
            mean,
            sigmas: [ONE_SIGMA, 1.0 - ONE_SIGMA].map(|share| histogram.quantile(share)),
            tails: [TAIL, 1.0 - TAIL].map(|share| histogram.quantile(share)),
            valley: histogram.above(threshold - VALLEY) - histogram.above(threshold + VALLEY),
            flatness: flatness.map(|sum| sum / f64::from(FLATNESS_PARTS)),
        }
    }
}

/// One band's windows, each a hop after the last.
#[derive(Clone, Copy)]
pub(crate) struct Envelope<'a> {
    pub levels: Windows<'a>,
    pub(super) sampled: Sampled,
    /// Of the rate, to reach this band's decimation level.
    pub halvings: usize,
    /// The level that white noise of unit variance has in the band. Taking it off gives a spectrum.
    pub white: f32,
    pub(super) spread: &'a Spread,
}

impl Envelope<'_> {
    /// Fills `levels` with those at the times of the windows of `other` from its place `first` on, if those were
    /// measured here. It is at most two decimation levels away, and `room` is four times as long as `levels`.
    #[inline(always)]
    pub(super) fn beside(
        &self,
        other: &Self,
        first: usize,
        levels: &mut [f32],
        room: &mut [f32],
    ) -> bool {
        let first = other.sampled.window(first);
        let Some((stretch, place)) = self.sampled.around(first << other.halvings >> self.halvings)
        else {
            return false;
        };
        let near = self.levels.within(place..place + stretch.len());
        let first = first - (stretch.start << self.halvings >> other.halvings);
        // Window i is centred i + 1 hops into the record.
        match other.halvings as isize - self.halvings as isize {
            ..=-2 => near.repeated::<4>(first, 1, levels, room),
            -1 => near.repeated::<2>(first, 0, levels, room),
            0 => near.thinned::<1>(first, levels, room),
            1 => near.thinned::<2>(first, levels, room),
            _ => near.thinned::<4>(first, levels, room),
        }
        true
    }

    /// The stretches of the record's samples that the windows on one side of the threshold stand for.
    pub(crate) fn stretches(&self, above: bool) -> Vec<Range<usize>> {
        let (is_kept, hop) =
            (|level: f32| (level > self.spread.classes.threshold) == above, HOP << self.halvings);
        let mut stretches = Vec::new();
        for (measured, place) in self.sampled.stretches() {
            let windows = vector::widest(
                #[inline(always)]
                || match self.levels.within(place..place + measured.len()) {
                    Windows::Exact(levels) => passing(levels, 1, is_kept),
                    Windows::Coded(codes) => {
                        passing(codes, 1, |code| is_kept(coded::decoded(code)))
                    }
                },
            );
            let sample = |window: usize| (measured.start + window) * hop + hop / 2;
            stretches.extend(
                windows.into_iter().map(|windows| sample(windows.start)..sample(windows.end)),
            );
        }
        stretches
    }

    /// The places of the windows that lie wholly inside `stretches`.
    pub(crate) fn inside<'b>(
        &self,
        stretches: impl Iterator<Item = &'b Range<usize>>,
    ) -> impl Iterator<Item = Range<usize>> {
        let (bits, sampled) = (HOP.ilog2() as usize + self.halvings, self.sampled);
        let windows = move |stretch: &Range<usize>| {
            (stretch.start + (1 << bits) - 1) >> bits..(stretch.end >> bits).saturating_sub(1)
        };
        let inside = stretches.map(windows).filter(|windows| !windows.is_empty());
        inside
            .flat_map(move |windows| sampled.within(windows))
            .map(|(windows, place)| place..place + windows.len())
    }
}
