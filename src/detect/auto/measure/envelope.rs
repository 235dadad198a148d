//! The power in one band against time.

use std::ops::Range;

use crate::detect::bursts::Merger;
use crate::vector::{decibels, gather};

/// Windows are two hops long, in samples of their tier. They hold about a dozen independent values,
/// so the shortest burst that the decoder finds fills half of one.
pub(super) const HOP: usize = 16;
/// The flatness of Gaussian noise.
const GAUSSIAN: f32 = 3.0;

/// For each hop, the sum of the second powers of a band's signal, and that of the fourth.
pub(super) type Hops = [Vec<f32>; 2];

/// One band's windows, each a hop after the last.
pub(crate) struct Envelope {
    /// The power in dB.
    pub levels: Vec<f32>,
    /// The mean fourth power over the mean square squared: 1.5 for a wave, and far more for a spike.
    pub flatness: Vec<f32>,
    /// Of the rate, to reach this band's tier.
    pub halvings: usize,
    /// The level that white noise of unit variance has in the band. Taking it off gives a spectrum.
    pub white: f32,
}

impl Envelope {
    /// For a band that passes a `share` of white noise, with such noise of variance `resolution` added.
    #[inline(always)]
    pub(super) fn of(
        [squares, fourths]: &Hops,
        share: f32,
        resolution: f32,
        halvings: usize,
    ) -> Self {
        let (floor, mean) =
            (share * resolution, |pair: &[f32]| (pair[0] + pair[1]) / (2 * HOP) as f32);
        let flatness = |(squares, fourths)| {
            let added = GAUSSIAN * floor * (2.0 * mean(squares) + floor);
            (mean(fourths) + added) / (mean(squares) + floor).powi(2)
        };
        Self {
            levels: gather(squares.windows(2).map(|pair| decibels(mean(pair) + floor))),
            flatness: gather(squares.windows(2).zip(fourths.windows(2)).map(flatness)),
            halvings,
            white: decibels(share / (1u64 << halvings) as f32),
        }
    }

    /// The levels at the times of the windows of `other`, which is at most two tiers away.
    pub(super) fn beside(&self, other: &Self) -> Vec<f32> {
        // Window i is centred i + 1 hops into the record.
        let mut levels = match other.halvings as isize - self.halvings as isize {
            ..=-2 => self.repeated::<4>(),
            -1 => self.repeated::<2>(),
            by => self.levels.chunks_exact(1 << by).map(|near| near[near.len() - 1]).collect(),
        };
        levels.resize(other.levels.len(), self.levels[self.levels.len() - 1]);
        levels
    }

    fn repeated<const N: usize>(&self) -> Vec<f32> {
        let lead = std::iter::repeat_n(self.levels[0], N / 2 - 1);
        lead.chain(self.levels.iter().flat_map(|&level| [level; N])).collect()
    }

    /// The stretches of the record's samples that the windows on one side of `threshold` stand for.
    pub(crate) fn stretches(&self, threshold: f32, above: bool) -> Vec<Range<usize>> {
        let (hop, mut merger) = (HOP << self.halvings, Merger::new(1));
        for (index, _) in self.levels.iter().enumerate().filter(|(_, l)| (**l > threshold) == above)
        {
            merger.add(index * hop + hop / 2..(index + 1) * hop + hop / 2);
        }
        merger.bursts()
    }

    /// The levels of the windows that lie wholly inside `stretches`.
    pub(crate) fn inside(&self, stretches: &[Range<usize>]) -> Vec<f32> {
        let (hop, mut levels) = (HOP << self.halvings, Vec::new());
        for stretch in stretches {
            let windows = stretch.start.div_ceil(hop)..(stretch.end / hop).saturating_sub(1);
            levels.extend(self.levels.get(windows).unwrap_or_default());
        }
        levels
    }
}
