//! Whether the levels in one band fall into a quiet and a loud class.

/// The width of the histogram's bins, in dB.
const BIN: f64 = 0.25;
/// The spread in dB of a window's level for steady Gaussian noise. No class is narrower.
pub(super) const STEADY_SPREAD: f64 = 1.3;

/// The levels of one class, in dB.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Class {
    pub median: f64,
    /// The standard deviation, from quantiles.
    pub spread: f64,
}

/// The best division of a band's levels in two.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Split {
    pub threshold: f64,
    pub quiet: Class,
    pub loud: Class,
    /// The loud class's share of the time.
    pub share: f64,
}

impl Split {
    /// Divides by Kittler and Illingworth's minimum-error rule, which, unlike Otsu's, finds a class
    /// however rare it is. `None` if there are too few levels or they are all alike.
    pub(super) fn of(levels: &[f32]) -> Option<Self> {
        let (least, most) =
            levels.iter().fold((f32::MAX, f32::MIN), |(a, b), &level| (a.min(level), b.max(level)));
        if levels.len() < 12 || most - least < 6.0 {
            return None;
        }
        let bin = |level: f32| ((level - least) * (1.0 / BIN as f32)) as usize;
        let mut counts = vec![0u32; bin(most) + 1];
        levels.iter().for_each(|&level| counts[bin(level)] += 1);
        // Running sums of the count and of the first two moments.
        let mut sums = vec![[0.0; 3]];
        for (index, &count) in counts.iter().enumerate() {
            let (count, level, [n, s, q]) = (f64::from(count), index as f64 * BIN, sums[index]);
            sums.push([n + count, s + count * level, q + count * level * level]);
        }
        let (bins, total) = (counts.len(), levels.len() as f64);
        let cost = |from: usize, to: usize| {
            let [n, s, q] = [0, 1, 2].map(|moment| sums[to][moment] - sums[from][moment]);
            let variance = (q / n - (s / n).powi(2)).max(STEADY_SPREAD.powi(2));
            n * (variance / (n * n)).ln()
        };
        let level = |rank: f64| {
            f64::from(least) + BIN * (sums.partition_point(|sum| sum[0] <= rank) as f64 - 0.5)
        };
        let split = |cut: usize| {
            let (below, above) = (sums[cut][0], total - sums[cut][0]);
            // A class is judged from its far side. Where it is nearly all there is, its near side can be
            // seen too, and there lie turbulence's lulls and laminar flow's wave packets.
            let class = |rank: &dyn Fn(f64) -> f64, count: f64| {
                let away = |share: f64| (level(rank(share)) - level(rank(0.5))).abs();
                let near = if count > 0.9 * total { away(0.9) / 1.28 } else { 0.0 };
                Class { median: level(rank(0.5)), spread: away(0.16).max(near).max(STEADY_SPREAD) }
            };
            Self {
                threshold: f64::from(least) + BIN * cut as f64,
                quiet: class(&|share| share * below, below),
                loud: class(&|share| below + (1.0 - share) * above, above),
                share: above / total,
            }
        };
        let cuts = (1..bins).filter(|&cut| {
            counts[cut - 1] > 0 && sums[cut][0] >= 2.0 && total - sums[cut][0] >= 2.0
        });
        let (_, cut) = cuts
            .map(|cut| (cost(0, cut) + cost(cut, bins), cut))
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(split(cut))
    }

    /// How far the loud class stands above the quiet one, in dB.
    pub(super) fn contrast(&self) -> f64 {
        self.loud.median - self.quiet.median
    }

    /// Whether these are two states, and not the body and the tail of one.
    pub(super) fn is_distinct(&self) -> bool {
        let (rare, usual) =
            if self.share < 0.5 { (self.loud, self.quiet) } else { (self.quiet, self.loud) };
        let rarity = -self.share.min(1.0 - self.share).log10();
        // The tail of one state lies further out the rarer it is.
        let needed = (2.0 + 0.9 * rarity) * usual.spread + 0.5 * rare.spread.min(usual.spread);
        // Turbulence of any strength can still be told from a quiet state that piles up on a floor.
        let floored =
            (0.5..0.96).contains(&self.share) && self.quiet.spread < 0.5 * self.loud.spread;
        self.contrast() >= 7.0 + rarity
            && self.contrast() >= if floored { needed.min(12.0) } else { needed }
    }
}
