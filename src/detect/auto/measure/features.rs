//! What each band of a record looks like, in terms that know neither its rate nor its unit.

use super::split::{Classes, Histogram, ONE_SIGMA};
use super::{Envelope, Pyramid, Tier};
use crate::detect::auto::band::Band;
use crate::detect::auto::named_numbers;
use crate::vector::{self, dot};

/// The spectrum has left its floor where it stands this many dB above it, beyond what noise does by chance.
const CLEAR_OF_FLOOR: f32 = 4.0;
/// The share of the windows that lies in each tail of a band's levels.
const TAIL: f32 = 0.02;
/// A skewness this small is as good as none, since chance gives a record as much.
const SLIGHT: f32 = 0.03;
/// Windows within this many dB of the threshold lie between the classes.
const VALLEY: f32 = 2.0;
/// Beyond this many windows, or with a class rarer than one in so many, there is nothing more to learn.
const MANY: f32 = 2048.0;
/// The filter and the windows lengthen a burst by a window for each so many dB of contrast, up to so
/// many windows, as measured on synthetic bursts.
const SMEAR: [f32; 2] = [10.0, 2.5];
/// Slopes and distances are followed this many octaves from a band.
const HORIZON: f32 = 4.0;

named_numbers! {
    /// The features of one band. Levels and slopes are in dB, and slopes say how much the spectrum
    /// rises over an octave towards lower frequencies.
    Features {
        /// Octaves of spectrum in view above the band, up to 2.
        view,
        /// The logarithm of the number of windows, which says how far the rest can be trusted.
        windows,
        /// Octaves from where the spectrum meets its noise floor down to the band.
        below_floor,
        /// Of the spectrum above its floor.
        height,
        /// How much higher the spectrum gets at lower frequencies. Laminar flow has slow swell.
        swell,
        /// The logarithm of one more than the lines in and above the band. Turbulence drowns hum.
        lines,
        /// The median spectrum from two octaves above the band to three below. A cascade bends gently.
        slope_far_above,
        slope_above,
        slope_below,
        slope_far_below,
        slope_farthest,
        /// The logarithm of the level's standard deviation, of the length of its lower tail, and of the
        /// longest upper tail in this or a finer band, where bursts show first.
        spread,
        lulls,
        peaks,
        /// The level's correlation with that of the next window, a far later one, and the band two
        /// octaves down. Turbulence swells and fades at all scales together, as no Gaussian noise does.
        persistence,
        memory,
        coupling,
        /// The logarithm of the skewness of increments, an octave above the band's scale and an octave
        /// below. A cascade steepens fronts.
        finer_skewness,
        coarser_skewness,
        /// The same of second differences. Wall shear rises further above its mean than it falls below.
        asymmetry,
        /// The logarithm of the flatness within windows, and within the loud ones, which tells waves
        /// and spikes from eddies.
        flatness,
        loud_flatness,
        /// The logarithm of the loud class's odds.
        loud_odds,
        /// The logarithm of the number of windows for which the rarer class lasts.
        duration,
        /// The share of the rarer class's worth of windows that lies between the classes.
        valley,
        /// The standard deviation of the quiet class.
        quiet_spread,
        /// How far the loud windows stand above the quiet ones: two octaves above the band, in it, and
        /// one below. Bursts are broadband, wave packets narrow, and spikes loudest at the top.
        contrast_above,
        contrast,
        contrast_below,
        /// The slope of the loud windows' spectrum below the band.
        loud_slope,
    }
}

/// All that is kept of one band.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Rung {
    pub features: Features,
    /// In dB of the record's unit.
    pub classes: Classes,
}

/// Measures each band, from the top down.
pub(crate) fn rungs(pyramid: &Pyramid) -> Vec<Rung> {
    let (envelopes, unit) = (&pyramid.envelopes, 20.0 * pyramid.tiers[0].scale.log10() as f32);
    let histograms: Vec<_> = envelopes.iter().map(|e| Histogram::of(&e.levels)).collect();
    let skewness: Vec<[f32; 2]> =
        pyramid.tiers.iter().map(|tier| vector::widest(|| skewness(tier))).collect();
    // What white noise gives in each band is taken off, which turns levels into a spectrum.
    let white: Vec<f32> = envelopes
        .iter()
        .enumerate()
        .map(|(rung, envelope)| {
            let own = Band::rung(rung - 2 * envelope.halvings).noise_gain();
            vector::decibels(own as f32 / (1u64 << envelope.halvings) as f32)
        })
        .collect();
    let density: Vec<f32> =
        histograms.iter().zip(&white).map(|(h, white)| h.quantile(0.5) - white).collect();
    let floor = |rung: usize| density[..=rung].iter().copied().fold(f32::MAX, f32::min);
    let edge = (0..density.len()).find(|&rung| density[rung] > floor(rung) + CLEAR_OF_FLOOR);
    let mut peaks = 0f32;

    let measure = |(rung, (envelope, histogram)): (usize, (&Envelope, &Histogram))| {
        let away = |octaves: isize| rung.saturating_add_signed(2 * octaves).min(density.len() - 1);
        let slope = |octaves: isize| density[away(octaves + 1)] - density[away(octaves)];
        let skewed =
            |tier: usize| skewness[tier.min(skewness.len() - 1)].map(|x| (x + SLIGHT).ln());
        let (classes, levels) = (histogram.classes(), &envelope.levels);
        let Classes { median, threshold, share, .. } = classes;
        let (count, low) = (levels.len() as f32, Band::rung(rung).low);
        let rarer = share.min(1.0 - share).max(1.0 / count);
        let changes =
            levels.windows(2).filter(|l| (l[0] > threshold) != (l[1] > threshold)).count();
        let [above, own, below] = [-2, 0, 1].map(|octaves| {
            let other = &envelopes[away(octaves)];
            class_means(levels, threshold, |i| {
                other.beside(i, envelope.halvings) - white[away(octaves)]
            })
        });
        let [quiet_flatness, loud_flatness] =
            class_means(levels, threshold, |i| envelope.flatness[i]);
        peaks = peaks.max(histogram.quantile(1.0 - TAIL) - median);
        let later = |lag: usize| correlation(levels, |i| levels[(i + lag) % levels.len()]);
        let features = Features {
            view: (rung as f32 / 2.0).min(2.0),
            windows: count.min(MANY).ln(),
            below_floor: edge
                .map_or(-HORIZON, |edge| (rung as f32 - edge as f32) / 2.0)
                .clamp(-HORIZON, HORIZON),
            height: density[rung] - floor(rung),
            swell: density[rung..=away(HORIZON as isize)]
                .iter()
                .fold(0.0, |most, d| (d - density[rung]).max(most)),
            lines: (pyramid.lines.iter().filter(|line| line[0] > low).count() as f32).ln_1p(),
            slope_far_above: slope(-2),
            slope_above: slope(-1),
            slope_below: slope(0),
            slope_far_below: slope(1),
            slope_farthest: slope(2),
            spread: ((histogram.quantile(1.0 - ONE_SIGMA) - histogram.quantile(ONE_SIGMA)) / 2.0)
                .ln_1p(),
            lulls: (median - histogram.quantile(TAIL)).ln_1p(),
            peaks: peaks.ln_1p(),
            persistence: later(2),
            memory: later(8),
            coupling: correlation(levels, |i| envelopes[away(2)].beside(i, envelope.halvings)),
            finer_skewness: skewed((rung / 2).saturating_sub(1))[0],
            coarser_skewness: skewed(rung / 2 + 1)[0],
            asymmetry: skewed(rung / 2)[1],
            flatness: (quiet_flatness + share * (loud_flatness - quiet_flatness)).ln(),
            loud_flatness: loud_flatness.ln(),
            loud_odds: (rarer / (1.0 - rarer)).max(1.0 / MANY).ln().copysign(share - 0.5),
            duration: (2.0 * rarer * count / changes.max(1) as f32).min(MANY.sqrt()).ln(),
            valley: ((histogram.above(threshold - VALLEY) - histogram.above(threshold + VALLEY))
                / rarer)
                .ln_1p(),
            quiet_spread: classes.quiet_spread,
            contrast_above: above[1] - above[0],
            contrast: classes.loud - classes.quiet,
            contrast_below: below[1] - below[0],
            loud_slope: below[1] - own[1],
        };
        let [median, quiet, loud] = [median, classes.quiet, classes.loud].map(|level| level + unit);
        let smear = (features.contrast / SMEAR[0]).min(SMEAR[1]) * changes as f32 / (2.0 * count);
        let share = (share - smear).max(share / (1.0 + SMEAR[1]));
        Rung { features, classes: Classes { median, quiet, loud, share, ..classes } }
    };
    envelopes.iter().zip(&histograms).enumerate().map(measure).collect()
}

/// The mean of `value` over the quiet windows and over the loud ones. An empty class takes the other's.
#[inline(always)]
fn class_means(levels: &[f32], threshold: f32, value: impl Fn(usize) -> f32) -> [f32; 2] {
    let (mut all, mut loud, mut count) = (0.0, 0.0, 0);
    for (index, &level) in levels.iter().enumerate() {
        let (value, is_loud) = (f64::from(value(index)), level > threshold);
        (all, loud, count) =
            (all + value, loud + value * f64::from(is_loud), count + usize::from(is_loud));
    }
    [(all - loud, levels.len() - count), (loud, count)]
        .map(|(sum, count)| if count > 0 { sum / count as f64 } else { all / levels.len() as f64 } as f32)
}

/// Pearson's correlation between `levels` and `other`, or 0 if either is steady to a thousandth of a dB.
#[inline(always)]
fn correlation(levels: &[f32], other: impl Fn(usize) -> f32) -> f32 {
    let mut sums = [0.0; 5];
    for (index, &level) in levels.iter().enumerate() {
        let (a, b) = (f64::from(level), f64::from(other(index)));
        sums.iter_mut().zip([a, b, a * a, b * b, a * b]).for_each(|(sum, term)| *sum += term);
    }
    let [a, b, aa, bb, ab] = sums.map(|sum| sum / levels.len() as f64);
    ((ab - a * b) / ((aa - a * a + 1e-6) * (bb - b * b + 1e-6)).sqrt()) as f32
}

/// The size of the skewness of a tier's first and second differences. Each frame is scaled by its own
/// rms, so that no glitch outweighs the rest.
#[inline(always)]
fn skewness(tier: &Tier) -> [f32; 2] {
    const FRAME: usize = 64;
    let (mut totals, mut count) = ([0.0; 2], 0.0);
    for near in tier.samples().windows(FRAME + 2).step_by(FRAME) {
        let drift = (near[FRAME] - near[0]) / FRAME as f32;
        let rises: [f32; FRAME] = std::array::from_fn(|i| near[i + 1] - near[i] - drift);
        let kinks = std::array::from_fn(|i| near[i + 2] - near[i + 1] - drift - rises[i]);
        for (total, x) in totals.iter_mut().zip([rises, kinks]) {
            let power = dot(&x, &x) / FRAME as f32 + 2.0 * tier.resolution as f32;
            *total += f64::from(dot(&x, &x.map(|x| x * x)) / FRAME as f32 / (power * power.sqrt()));
        }
        count += 1.0;
    }
    totals.map(|total| (total / count).abs() as f32)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn features(shape: impl FnMut((usize, f64)) -> f64) -> Vec<Features> {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let white = (0..1 << 17).map(|i| (i, rng.sample(rand_distr::StandardNormal)));
        rungs(&Pyramid::of(&white.map(shape).collect::<Vec<_>>()))
            .into_iter()
            .map(|r| r.features)
            .collect()
    }

    #[test]
    fn white_noise_is_flat_steady_and_symmetric() {
        for own in &features(|(_, x)| x)[..8] {
            assert!(
                own.height < 1.0 && own.slope_below.abs() < 0.7 && own.below_floor < 0.0,
                "{own:?}"
            );
            assert!(
                own.persistence.abs() < 0.08 && own.finer_skewness < (0.04 + SLIGHT).ln(),
                "{own:?}"
            );
        }
    }

    #[test]
    fn a_random_walk_rises_by_six_decibels_an_octave() {
        let mut at = 0.0;
        let own = features(|(_, step)| {
            at += step;
            at
        })[6];
        assert!(
            (own.slope_above - 6.0).abs() < 0.5 && (own.slope_below - 6.0).abs() < 0.5,
            "{own:?}"
        );
    }

    #[test]
    fn bursts_show_their_contrast_and_share() {
        let own = features(|(i, x)| if i % 8192 < 2048 { 10.0 * x } else { x })[4];
        assert!(
            (own.contrast - 20.0).abs() < 0.5 && (own.contrast_below - 20.0).abs() < 2.0,
            "{own:?}"
        );
        assert!((own.loud_odds + 3f32.ln()).abs() < 0.15 && own.persistence > 0.8, "{own:?}");
    }
}
