//! The power in one band against time.

use std::ops::Range;

use super::bank::HOP;
use super::coded::{self, Tally};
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

/// The power of successive windows in dB.
#[derive(Clone, Copy)]
pub(crate) enum Windows<'a> {
    Exact(&'a [f32]),
    Coded(&'a [u8]),
}

impl<'a> Windows<'a> {
    pub(crate) fn len(self) -> usize {
        match self {
            Self::Exact(levels) => levels.len(),
            Self::Coded(codes) => codes.len(),
        }
    }

    /// Some `windows`, for which there is `room` if they must be decoded.
    #[inline(always)]
    pub(super) fn get<'b>(self, windows: Range<usize>, room: &'b mut [f32]) -> &'b [f32]
    where
        'a: 'b,
    {
        match self {
            Self::Exact(levels) => &levels[windows],
            Self::Coded(codes) => {
                let room = &mut room[..windows.len()];
                for (level, &code) in room.iter_mut().zip(&codes[windows]) {
                    *level = coded::decoded(code);
                }
                room
            }
        }
    }

    /// Adds some `windows` to `all`.
    pub(crate) fn append_to(self, windows: Range<usize>, all: &mut Vec<f32>) {
        match self {
            Self::Exact(levels) => all.extend(&levels[windows]),
            Self::Coded(codes) => {
                all.extend(codes[windows].iter().map(|&code| coded::decoded(code)))
            }
        }
    }
}

/// One band's windows, each a hop after the last.
#[derive(Clone, Copy)]
pub(crate) struct Envelope<'a> {
    pub levels: Windows<'a>,
    /// Of the rate, to reach this band's decimation level.
    pub halvings: usize,
    /// The level that white noise of unit variance has in the band. Taking it off gives a spectrum.
    pub white: f32,
    pub(super) spread: &'a Spread,
}

impl Envelope<'_> {
    /// Fills `levels` with those at the times of the windows of `other` from its `first` on. It is at
    /// most two decimation levels away, and `room` is four times as long as `levels`.
    #[inline(always)]
    pub(super) fn beside(&self, other: &Self, first: usize, levels: &mut [f32], room: &mut [f32]) {
        // Window i is centred i + 1 hops into the record.
        match other.halvings as isize - self.halvings as isize {
            ..=-2 => self.repeated::<4>(first, 1, levels, room),
            -1 => self.repeated::<2>(first, 0, levels, room),
            0 => self.thinned::<1>(first, levels, room),
            1 => self.thinned::<2>(first, levels, room),
            _ => self.thinned::<4>(first, levels, room),
        }
    }

    /// Fills `levels` with the last of each `N` windows, from the `first` such on.
    #[inline(always)]
    fn thinned<const N: usize>(&self, first: usize, levels: &mut [f32], room: &mut [f32]) {
        let end = self.levels.len().min(N * (first + levels.len()));
        let groups = self.levels.get(end.min(N * first)..end, room).as_chunks::<N>().0;
        let (inside, beyond) = levels.split_at_mut(groups.len());
        inside.iter_mut().zip(groups).for_each(|(level, group)| *level = group[N - 1]);
        beyond.fill(self.last());
    }

    /// Fills `levels` with each window `N` times, and the very first so many times `more`, from place `first` on,
    /// which is a multiple of `N`.
    #[inline(always)]
    fn repeated<const N: usize>(
        &self,
        first: usize,
        more: usize,
        levels: &mut [f32],
        room: &mut [f32],
    ) {
        let (head, levels) = levels.split_at_mut(more.min(levels.len()));
        let place = (first.saturating_sub(1) / N).min(self.levels.len() - 1);
        head.fill(self.levels.get(place..place + 1, room)[0]);
        let end = self.levels.len().min(first / N + levels.len().div_ceil(N));
        let windows = self.levels.get(end.min(first / N)..end, room);
        let (groups, rest) = levels.as_chunks_mut::<N>();
        groups.iter_mut().zip(windows).for_each(|(group, level)| *group = [*level; N]);
        let (last, filled) = (
            windows.last().copied().unwrap_or_else(|| self.last()),
            windows.len().min(groups.len()),
        );
        groups[filled..].fill([last; N]);
        rest.fill(last);
    }

    #[inline(always)]
    pub(super) fn last(&self) -> f32 {
        self.levels.get(self.levels.len() - 1..self.levels.len(), &mut [0.0])[0]
    }

    /// The stretches of the record's samples that the windows on one side of the threshold stand for.
    pub(crate) fn stretches(&self, above: bool) -> Vec<Range<usize>> {
        let threshold = self.spread.classes.threshold;
        let windows = vector::widest(
            #[inline(always)]
            || match self.levels {
                Windows::Exact(levels) => passing(levels, 1, |level| (level > threshold) == above),
                Windows::Coded(codes) => {
                    passing(codes, 1, |code| (coded::decoded(code) > threshold) == above)
                }
            },
        );
        let hop = HOP << self.halvings;
        let samples =
            |windows: Range<usize>| windows.start * hop + hop / 2..windows.end * hop + hop / 2;
        windows.into_iter().map(samples).collect()
    }

    /// The windows that lie wholly inside each of `stretches` that is long enough.
    pub(crate) fn inside(&self, stretches: &[Range<usize>]) -> impl Iterator<Item = Range<usize>> {
        let (bits, count) = (HOP.ilog2() as usize + self.halvings, self.levels.len());
        let windows = move |stretch: &Range<usize>| {
            (stretch.start + (1 << bits) - 1) >> bits..(stretch.end >> bits).saturating_sub(1)
        };
        stretches
            .iter()
            .map(windows)
            .filter(move |inside| inside.start <= inside.end && inside.end <= count)
    }
}
