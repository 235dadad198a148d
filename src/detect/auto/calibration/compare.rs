//! How a record compares with its probe's other runs.

use super::{Basis, Calibration, Example};
use crate::detect::auto::decide::Comparison;
use crate::detect::auto::survey::Survey;

/// A state's levels come from this many runs, those nearest in speed, and from any that are as near.
pub(super) const NEAREST: usize = 3;
/// The range of all levels comes from more runs, so that it reaches across transition.
const NEAR: usize = 12;
/// No more runs than this are looked at, which bounds the cost.
const MOST: usize = 24;
/// A run whose speed is unknown, or further off, counts as this many times as fast.
const FAR: f64 = 3.0;
/// Differences beyond this many dB say no more than it does.
const DECISIVE: f64 = 40.0;
/// Runs in one state at one speed differ by less than this many dB.
const SCATTER: f64 = 4.0;
/// Turbulence stands 10 dB or more above laminar flow in some band, so a record that never stands this
/// many dB above a reference, in its median and in its peaks, holds none.
const LIKE_REFERENCE: [f64; 2] = [6.0, 8.0];
/// A band with fewer windows than this holds mostly drift, which differs from record to record.
const FEWEST_WINDOWS: f32 = 64.0;

/// Some runs of a probe, and their levels in the bands of one record.
pub(super) struct Neighbours<'a> {
    examples: Vec<&'a Example>,
    seen: bool,
    distance: f64,
    /// The least, median and greatest level in each band.
    pub levels: Vec<Option<[f64; 3]>>,
}

impl<'a> Neighbours<'a> {
    /// The `wanted` of `examples` that are nearest in speed, in so many `bands` at `rate` Hz.
    pub(super) fn of(
        examples: impl Iterator<Item = &'a Example>,
        wanted: usize,
        (rate, bands): (f64, usize),
        speed: Option<f64>,
    ) -> Self {
        let ratio = |example: &Example| {
            example.speed_m_s.zip(speed).map_or(FAR, |(a, b)| (a / b).max(b / a))
        };
        let measured = examples.filter(|example| example.levels_db.iter().any(Option::is_some));
        let mut near: Vec<_> = measured.map(|example| (ratio(example), example)).collect();
        if near.len() > wanted {
            let mut ratios: Vec<f64> = near.iter().map(|(ratio, _)| *ratio).collect();
            let furthest = *ratios.select_nth_unstable_by(wanted - 1, f64::total_cmp).1;
            near.retain(|(ratio, _)| *ratio <= furthest);
        }
        let mut levels = Vec::with_capacity(MOST);
        let in_band = |band_index: usize| {
            let some = near.iter().step_by(near.len() / MOST + 1);
            levels.clear();
            levels.extend(some.filter_map(|(_, example)| example.level(band_index, rate)));
            levels.sort_unstable_by(f64::total_cmp);
            Some([*levels.first()?, levels[(levels.len() - 1) / 2], *levels.last()?])
        };
        Self {
            levels: (0..bands).map(in_band).collect(),
            examples: near.iter().map(|(_, example)| *example).collect(),
            seen: near.iter().any(|(_, example)| example.basis == Basis::Seen),
            distance: near.iter().map(|(ratio, _)| *ratio).fold(FAR, f64::min).ln(),
        }
    }
}

impl Calibration {
    /// Whether the record is nowhere much louder than one that the user has said is laminar.
    pub(in crate::detect::auto) fn has_reference_like(&self, survey: &Survey) -> bool {
        let verdict = &survey.verdict;
        let bursting = verdict.hypothesis.band_index().filter(|_| verdict.hypothesis.is_mixed());
        let is_like = |reference: &Example| {
            let telling = survey.bands.iter().enumerate().filter(|(index, band)| {
                *index == 0
                    || band.features.windows >= FEWEST_WINDOWS.ln()
                    || Some(*index) == bursting
            });
            let like_in_band = telling.filter_map(|(index, band)| {
                let median = reference.level(index, survey.rate)?;
                let peak = reference.in_band(&reference.peaks_db, index, survey.rate)?;
                // Rare bursts do not reach the peak level of their record.
                let bursts = if Some(index) == bursting { band.classes.loud } else { band.peak };
                Some(
                    f64::from(band.classes.median) - median <= LIKE_REFERENCE[0]
                        && f64::from(band.peak.max(bursts)) - peak <= LIKE_REFERENCE[1],
                )
            });
            like_in_band.reduce(|a, b| a && b).unwrap_or(false)
        };
        self.examples.iter().filter(|example| !example.peaks_db.is_empty()).any(is_like)
    }

    /// For each band of a record made at `speed` m/s. `None` if no other run reaches its bands.
    pub(in crate::detect::auto) fn compare(
        &self,
        survey: &Survey,
        speed: Option<f64>,
    ) -> Option<Vec<Comparison>> {
        // A record is no evidence for itself, unless the user has vouched for it.
        let others = self.examples.iter().filter(|other| {
            let key = |e: &Example| (e.turbulent, e.basis);
            !survey
                .examples
                .iter()
                .any(|example| key(example) == key(other) && example.levels_db == other.levels_db)
        });
        let others: Vec<&Example> = others.collect();
        let rate_and_bands = (survey.rate, survey.bands.len());
        let [laminar, turbulent] = [false, true].map(|state| {
            let sure = others
                .iter()
                .copied()
                .filter(|e| e.turbulent == state && e.basis != Basis::Guessed);
            Neighbours::of(sure, NEAREST, rate_and_bands, speed)
        });
        let all = Neighbours::of(others.into_iter(), NEAR, rate_and_bands, speed);
        let span = |band_index: &usize| {
            all.levels[*band_index].map_or(0.0, |[least, _, most]| most - least)
        };
        let reached =
            (0..rate_and_bands.1).rev().filter(|&band_index| all.levels[band_index].is_some());
        let (top, widest) =
            (reached.clone().min()?, reached.max_by(|a, b| span(a).total_cmp(&span(b)))?);

        let over = |runs: &Neighbours, band_index: usize, which: usize, level: f32| {
            runs.levels[band_index].map_or(0.0, |known| {
                (f64::from(level) - known[which]).clamp(-DECISIVE, DECISIVE) as f32
            })
        };
        let median = |band_index: usize| survey.bands[band_index].classes.median;
        let levels = all.examples.iter().filter_map(|example| example.level(widest, survey.rate));
        let excesses: Vec<f64> = levels.map(|level| level - f64::from(median(widest))).collect();
        let beyond = |sign: f64| {
            let count = excesses.iter().filter(|&excess| sign * excess > SCATTER).count();
            count as f32 / excesses.len() as f32
        };
        let (quieter_runs, louder_runs) = (beyond(-1.0), beyond(1.0));
        let comparison = |band_index: usize| {
            let classes = &survey.bands[band_index].classes;
            let count = |runs: &Neighbours| {
                runs.levels[band_index]
                    .map_or(0.0, |_| (runs.examples.len().min(NEAR) as f32).ln_1p())
            };
            Comparison {
                laminar_runs: count(&laminar),
                turbulent_runs: count(&turbulent),
                laminar_seen: laminar.seen.into(),
                turbulent_seen: turbulent.seen.into(),
                laminar_distance: laminar.distance as f32,
                turbulent_distance: turbulent.distance as f32,
                over_laminar: over(&laminar, band_index, 1, classes.median),
                over_all_laminar: over(&laminar, band_index, 2, classes.median),
                quiet_over_laminar: over(&laminar, band_index, 1, classes.quiet),
                under_turbulent: -over(&turbulent, band_index, 1, classes.median),
                under_all_turbulent: -over(&turbulent, band_index, 0, classes.median),
                loud_under_turbulent: -over(&turbulent, band_index, 1, classes.loud),
                over_quietest: over(&all, band_index, 0, classes.median),
                under_loudest: -over(&all, band_index, 2, classes.median),
                widest_over_quietest: over(&all, widest, 0, median(widest)),
                widest_under_loudest: -over(&all, widest, 2, median(widest)),
                all_runs: (excesses.len().min(NEAR) as f32).ln(),
                quieter_runs,
                louder_runs,
            }
        };
        // Bands above the reach of slower runs go by the highest that they do reach.
        Some((0..rate_and_bands.1).map(|band_index| comparison(band_index.max(top))).collect())
    }
}
