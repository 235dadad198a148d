//! The spread of the levels in one band, and their best division into a quiet and a loud class.

use arrayvec::ArrayVec;

use crate::support::vector;

/// The width of the histogram's bins, in dB.
const BIN: f32 = 0.5;
/// They span 256 dB, which is more than single precision leaves between levels.
const BINS: usize = 512;
/// The standard deviation in dB of a window's level for steady Gaussian noise. No class is narrower.
const STEADY_SPREAD: f32 = 1.8;
/// The share of a Gaussian that lies more than a standard deviation below its mean.
pub(super) const ONE_SIGMA: f32 = 0.16;

/// How many levels lie below each edge of a bin, with the sums of their heights and of the squares.
pub(super) struct Histogram {
    least: f32,
    /// The width of a bin, in dB.
    bin: f32,
    sums: ArrayVec<[f64; 3], { BINS + 1 }>,
}

/// A band's levels in dB, as one class and as two.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Classes {
    pub median: f32,
    /// The level that divides the classes, and the loud one's share of the time.
    pub threshold: f32,
    pub share: f32,
    /// The median of each class, and the quiet one's standard deviation as its far side shows it.
    pub quiet: f32,
    pub loud: f32,
    pub quiet_spread: f32,
}

impl Classes {
    pub(crate) fn of(levels: &[f32]) -> Self {
        Histogram::of(levels).classes()
    }

    pub(crate) fn median_of(levels: &[f32]) -> f32 {
        Histogram::of(levels).quantile(0.5)
    }

    /// The level of the quiet state. Windows that straddle an edge raise its class, so the lower side
    /// is trusted.
    pub(crate) fn laminar(&self) -> f32 {
        self.quiet - (self.quiet_spread - STEADY_SPREAD).max(0.0)
    }
}

impl Histogram {
    /// Of at least one finite level.
    pub(super) fn of(levels: &[f32]) -> Self {
        let (least, most) = vector::range(levels);
        let bin = |level: f32| ((level - least) * (1.0 / BIN)) as usize;
        let mut counts = [0u32; BINS];
        vector::widest(
            #[inline(always)]
            || {
                for part in levels.chunks(BINS) {
                    let mut bins = [0u32; BINS];
                    for (slot, level) in bins.iter_mut().zip(part) {
                        *slot = vector::whole(
                            ((level - least) * (1.0 / BIN)).floor().min(BINS as f32 - 1.0),
                        );
                    }
                    bins[..part.len()].iter().for_each(|&bin| counts[bin as usize % BINS] += 1);
                }
            },
        );
        let counts = counts[..=bin(most).min(BINS - 1)].iter().map(|&count| count.into());
        Self::of_counts(least, BIN, counts)
    }

    /// From the `counts` in up to 512 bins from the `least` level on, each `bin` dB wide. The outer two have some.
    pub(super) fn of_counts(least: f32, bin: f32, counts: impl Iterator<Item = f64>) -> Self {
        let mut sums = ArrayVec::new();
        sums.push([0.0; 3]);
        for (index, count) in counts.enumerate() {
            let (height, [n, s, q]) = (f64::from(index as f32 * bin), sums[index]);
            sums.push([n + count, s + count * height, q + count * height * height]);
        }
        Self { least, bin, sums }
    }

    fn total(&self) -> f64 {
        self.sums[self.sums.len() - 1][0]
    }

    /// The level below which `share` of the levels lie.
    pub(super) fn quantile(&self, share: f32) -> f32 {
        let rank = f64::from(share) * self.total();
        let edge = self.sums.partition_point(|sum| sum[0] < rank).clamp(1, self.sums.len() - 1);
        let (below, above) = (self.sums[edge - 1][0], self.sums[edge][0]);
        self.least + self.bin * (edge as f32 - ((above - rank) / (above - below)) as f32)
    }

    /// The share of the levels that lie above `level`.
    pub(super) fn above(&self, level: f32) -> f32 {
        let edge = (((level - self.least) / self.bin).round() as usize).min(self.sums.len() - 1);
        1.0 - (self.sums[edge][0] / self.total()) as f32
    }

    /// Divides by Kittler and Illingworth's minimum-error rule, which, unlike Otsu's, finds a class
    /// however rare it is.
    pub(super) fn classes(&self) -> Classes {
        let (sums, bins) = (&self.sums, self.sums.len() - 1);
        let cost = |from: usize, to: usize| {
            let [n, s, q] = [0, 1, 2].map(|moment| sums[to][moment] - sums[from][moment]);
            let variance = ((q * n - s * s) as f32 / (n * n) as f32).max(STEADY_SPREAD.powi(2));
            n as f32 * vector::decibels(variance / (n * n) as f32)
        };
        let cuts = (1..bins).filter(|&cut| sums[cut][0] > sums[cut - 1][0]);
        let best = cuts
            .map(|cut| (cost(0, cut) + cost(cut, bins), cut))
            .min_by(|a, b| a.0.total_cmp(&b.0));
        let threshold = self.least + self.bin * best.map_or(bins, |(_, cut)| cut) as f32;
        let share = self.above(threshold);
        let quiet = |part: f32| self.quantile(part * (1.0 - share));
        Classes {
            median: self.quantile(0.5),
            threshold,
            share,
            quiet: quiet(0.5),
            loud: self.quantile(1.0 - 0.5 * share),
            quiet_spread: quiet(0.5) - quiet(ONE_SIGMA),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_class_is_found_however_rare() {
        for loud in [10, 500, 990] {
            let level = |i: i32| 2.5 * (i as f32).sin() + if i < loud { -20.0 } else { -45.0 };
            let classes = Classes::of(&(0..1000).map(level).collect::<Vec<_>>());
            assert!((classes.share - loud as f32 / 1000.0).abs() < 1e-6, "{classes:?}");
            assert!((classes.quiet + 45.0).abs() < 1.5 && (classes.loud + 20.0).abs() < 1.5);
        }
    }
}
