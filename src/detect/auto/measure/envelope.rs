//! The power in one band against time.

use std::ops::Range;

use crate::detect::bursts::Merger;
use crate::vector::{self, decibels};

/// Windows are two hops long, in samples of their tier. They hold about a dozen independent values,
/// so the shortest burst that the decoder finds fills half of one.
pub(super) const HOP: usize = 16;
/// The flatness of Gaussian noise.
const GAUSSIAN: f32 = 3.0;

/// The sums of the second and fourth powers of a band's signal over one hop.
pub(super) struct Hop {
    pub squares: f32,
    pub fourths: f32,
}

/// One band's windows, each a hop after the last.
pub(crate) struct Envelope {
    /// The power in dB.
    pub levels: Vec<f32>,
    /// The mean fourth power over the mean square squared: 1.5 for a wave, and far more for a spike.
    pub flatness: Vec<f32>,
    /// Of the rate, to reach this band's tier.
    pub halvings: usize,
}

impl Envelope {
    /// With Gaussian noise of power `floor` added.
    pub(super) fn of(hops: &[Hop], floor: f32, halvings: usize) -> Self {
        let mean =
            |pair: &[Hop], of: fn(&Hop) -> f32| (of(&pair[0]) + of(&pair[1])) / (2 * HOP) as f32;
        let flatness = |pair: &[Hop]| {
            let power = mean(pair, |hop| hop.squares);
            let added = GAUSSIAN * floor * (2.0 * power + floor);
            (mean(pair, |hop| hop.fourths) + added) / (power + floor).powi(2)
        };
        vector::widest(
            #[inline(always)]
            || Self {
                levels: hops
                    .windows(2)
                    .map(|p| decibels(mean(p, |hop| hop.squares) + floor))
                    .collect(),
                flatness: hops.windows(2).map(flatness).collect(),
                halvings,
            },
        )
    }

    /// The level at the time of window `index` of an envelope on a tier of so many `halvings`.
    #[inline(always)]
    pub(super) fn beside(&self, index: usize, halvings: usize) -> f32 {
        let nearest = ((2 * (index + 1)) << halvings >> self.halvings).div_ceil(2);
        self.levels[nearest.saturating_sub(1).min(self.levels.len() - 1)]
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
