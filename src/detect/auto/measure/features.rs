//! What each band of a record looks like, in terms that depend on neither its rate nor its unit.

use arrayvec::ArrayVec;

use super::split::Classes;
use super::variation::Variation;
use super::{MOST_BANDS, Pyramid};
use crate::detect::auto::band::Band;
use crate::detect::auto::named::named_numbers;
use crate::support::threads;

/// The spectrum has left its floor where it stands this many dB above it, beyond what noise does by chance.
const CLEAR_OF_FLOOR: f32 = 4.0;
/// A skewness this small is as good as none, since chance gives a record as much.
const SLIGHT: f32 = 0.03;
/// Beyond this many windows, or with a class rarer than one in so many, there is nothing more to learn.
const MANY: f32 = 2048.0;
/// The filter and the windows lengthen a burst by a window for each so many dB of contrast, up to so
/// many windows, as measured on synthetic bursts.
const SMEAR: [f32; 2] = [10.0, 2.5];
/// Slopes and distances are followed this many octaves from a band.
const MOST_OCTAVES: f32 = 4.0;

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
        /// The logarithm of one more than the standard deviation of the quiet class.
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
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct BandFeatures {
    pub features: Features,
    /// In dB of the record's unit.
    pub classes: Classes,
    /// The level that a fiftieth of its windows exceed, in the same dB.
    pub peak: f32,
}

/// Measures each band, from the top down.
pub(crate) fn band_features(pyramid: &Pyramid) -> ArrayVec<BandFeatures, MOST_BANDS> {
    let (envelopes, unit): (ArrayVec<_, MOST_BANDS>, _) =
        (pyramid.envelopes().collect(), pyramid.unit());
    let density: ArrayVec<f32, MOST_BANDS> =
        envelopes.iter().map(|band| band.spread.classes.median - band.white).collect();
    let floor = |band_index: usize| density[..=band_index].iter().copied().fold(f32::MAX, f32::min);
    let edge = (0..density.len())
        .find(|&band_index| density[band_index] > floor(band_index) + CLEAR_OF_FLOOR);
    let away = |band_index: usize, octaves: isize| {
        band_index.saturating_add_signed(2 * octaves).min(density.len() - 1)
    };
    let variation = |band_index: usize| {
        Variation::of(&envelopes[band_index], [-2, 1, 2].map(|by| &envelopes[away(band_index, by)]))
    };
    // Those of a long record's upper bands are worth sharing among the threads.
    let shared =
        threads::map(pyramid.coded_bands(), pyramid.threads(), |(), index| variation(index));
    let mut peaks = 0f32;

    let measure = |band_index: usize| {
        let away = |octaves: isize| away(band_index, octaves);
        let slope = |octaves: isize| density[away(octaves + 1)] - density[away(octaves)];
        let skewed = |halvings: usize| pyramid.skewness(halvings).map(|x| (x + SLIGHT).ln());
        let (envelope, spread) = (&envelopes[band_index], envelopes[band_index].spread);
        let classes @ Classes { median, share, .. } = spread.classes;
        let (count, low) = (envelope.levels.len() as f32, Band::standard(band_index).low);
        let rarer = share.min(1.0 - share).max(1.0 / count);
        let Variation { changes, above, within, below, flatness, persistence, memory, coupling } =
            shared.get(band_index).copied().unwrap_or_else(|| variation(band_index));
        peaks = peaks.max(spread.tails[1] - median);
        let features = Features {
            view: (band_index as f32 / 2.0).min(2.0),
            windows: count.min(MANY).ln(),
            below_floor: edge
                .map_or(-MOST_OCTAVES, |edge| (band_index as f32 - edge as f32) / 2.0)
                .clamp(-MOST_OCTAVES, MOST_OCTAVES),
            height: density[band_index] - floor(band_index),
            swell: density[band_index..=away(MOST_OCTAVES as isize)]
                .iter()
                .fold(0.0, |most, d| (d - density[band_index]).max(most)),
            lines: (pyramid.lines.iter().filter(|line| line.frequency > low).count() as f32)
                .ln_1p(),
            slope_far_above: slope(-2),
            slope_above: slope(-1),
            slope_below: slope(0),
            slope_far_below: slope(1),
            slope_farthest: slope(2),
            spread: ((spread.sigmas[1] - spread.sigmas[0]) / 2.0).ln_1p(),
            lulls: (median - spread.tails[0]).ln_1p(),
            peaks: peaks.ln_1p(),
            persistence,
            memory,
            coupling,
            finer_skewness: skewed((band_index / 2).saturating_sub(1))[0],
            coarser_skewness: skewed(band_index / 2 + 1)[0],
            asymmetry: skewed(band_index / 2)[1],
            flatness: (flatness[0] + share * (flatness[1] - flatness[0])).ln(),
            loud_flatness: flatness[1].ln(),
            loud_odds: (rarer / (1.0 - rarer)).max(1.0 / MANY).ln().copysign(share - 0.5),
            duration: (2.0 * rarer * count / changes.max(1.0)).min(MANY.sqrt()).ln(),
            valley: (spread.valley / rarer).ln_1p(),
            quiet_spread: classes.quiet_spread.ln_1p(),
            contrast_above: above[1] - above[0],
            contrast: classes.loud - classes.quiet,
            contrast_below: below[1] - below[0],
            loud_slope: below[1] - envelopes[away(1)].white - (within[1] - envelope.white),
        };
        let [median, quiet, loud] = [median, classes.quiet, classes.loud].map(|level| level + unit);
        let smear = (features.contrast / SMEAR[0]).min(SMEAR[1]) * changes / (2.0 * count);
        let share = (share - smear).max(share / (1.0 + SMEAR[1]));
        let peak = spread.tails[1] + unit;
        BandFeatures { features, classes: Classes { median, quiet, loud, share, ..classes }, peak }
    };
    (0..envelopes.len()).map(measure).collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn features(shape: impl FnMut((usize, f64)) -> f64) -> Vec<Features> {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let white = (0..1 << 17).map(|i| (i, rng.sample(rand_distr::StandardNormal)));
        band_features(&Pyramid::of_samples(&white.map(shape).collect::<Vec<_>>()))
            .into_iter()
            .map(|r| r.features)
            .collect()
    }

    #[test]
    fn white_noise_is_flat_steady_and_symmetric() {
        for found in &features(|(_, x)| x)[..8] {
            assert!(
                found.height < 1.0 && found.slope_below.abs() < 0.7 && found.below_floor < 0.0,
                "{found:?}"
            );
            assert!(
                found.persistence.abs() < 0.08 && found.finer_skewness < (0.04 + SLIGHT).ln(),
                "{found:?}"
            );
        }
    }

    #[test]
    fn a_random_walk_rises_by_six_decibels_an_octave() {
        let mut at = 0.0;
        let found = features(|(_, step)| {
            at += step;
            at
        })[6];
        assert!(
            (found.slope_above - 6.0).abs() < 0.5 && (found.slope_below - 6.0).abs() < 0.5,
            "{found:?}"
        );
    }

    #[test]
    fn bursts_show_their_contrast_and_share() {
        let found = features(|(i, x)| if i % 8192 < 2048 { 10.0 * x } else { x })[4];
        assert!(
            (found.contrast - 20.0).abs() < 0.5 && (found.contrast_below - 20.0).abs() < 2.0,
            "{found:?}"
        );
        assert!((found.loud_odds + 3f32.ln()).abs() < 0.15 && found.persistence > 0.8, "{found:?}");
    }
}
