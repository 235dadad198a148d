//! Deciding: from a record's features and its probe's other runs to a probability for each hypothesis.
//!
//! A record is laminar, or turbulent in some band, or has both states, separated in some band.
//! The same networks score every band, so the decision cannot depend on the sample rate.

mod network;
#[cfg(test)]
mod tests;
mod verdict;

use arrayvec::ArrayVec;

pub(crate) use self::network::Fitted;
use self::network::Network;
pub(crate) use self::verdict::{Hypothesis, TOLERANCE, Verdict};
use super::measure::{BandFeatures, Features, MOST_BANDS};
use super::named::named_numbers;
use crate::support::vector::{array, dot};

/// No hypothesis is ruled out by more than this, so that the probe's other runs can still overturn it.
const LEAST: f32 = 1e-5;
/// The probability from which a record plainly has both states.
const PLAINLY: f32 = 0.9;

named_numbers! {
    /// How one band of a record compares with the same band in the probe's runs nearest in speed.
    /// Levels are in dB, and 0 where the state has not been met.
    Comparison {
        /// The logarithm of one more than the number of runs that surely showed each state.
        laminar_runs,
        turbulent_runs,
        /// Whether a run showed the state beside the other, or the user vouched for it: 1 or 0.
        laminar_seen,
        turbulent_seen,
        /// The logarithm of the ratio of speeds to the nearest run in each state.
        laminar_distance,
        turbulent_distance,
        /// The record's median above the typical and the loudest laminar run, and its quiet class likewise.
        over_laminar,
        over_all_laminar,
        quiet_over_laminar,
        /// Its median below the typical and the faintest turbulent run, and its loud class likewise.
        under_turbulent,
        under_all_turbulent,
        loud_under_turbulent,
        /// Its median within the range of all runs, sure or not, here and where that range is widest.
        over_quietest,
        under_loudest,
        widest_over_quietest,
        widest_under_loudest,
        /// The logarithm of the number of those runs, and the shares of them that are clearly quieter
        /// and clearly louder there. Levels with no break between them do not part into two states.
        all_runs,
        quieter_runs,
        louder_runs,
    }
}

named_numbers! {
    /// A number for each hypothesis that one band can support.
    Scores {
        /// Turbulence throughout.
        turbulent,
        /// Both states, each lasting for whole windows.
        both,
        /// Both states, one of which is briefer than a window.
        brief,
        /// No decoding of any band comes near the truth.
        unresolved,
    }
}

named_numbers! {
    /// The logarithms of a lone record's probabilities: in one band, and then in all together.
    Prior {
        prior_turbulent,
        prior_both,
        prior_brief,
        prior_laminar,
        prior_any_turbulent,
        prior_any_mixed,
        prior_unresolved,
    }
}

const COMPARED_INPUTS: usize = Comparison::NAMES.len() + Prior::NAMES.len() + Features::NAMES.len();

/// Of the inputs of the networks that compare a record with its probe's other runs.
pub(super) fn compared_names() -> Vec<&'static str> {
    [Comparison::NAMES, Prior::NAMES, Features::NAMES].concat()
}

/// The probability of each hypothesis of a record. They sum to 1.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) struct Probabilities {
    pub laminar: f32,
    pub bands: ArrayVec<Scores, MOST_BANDS>,
    /// Whether the record is unlike all that the networks were fitted on.
    pub out_of_distribution: bool,
}

impl Probabilities {
    /// By the record alone, with turbulence looked for in the first `allowed` bands.
    pub(super) fn alone(fitted: &Fitted, bands: &[BandFeatures], allowed: usize) -> Self {
        let inputs: ArrayVec<_, MOST_BANDS> =
            bands.iter().take(allowed).map(|band| band.features.values()).collect();
        let mut found = Self::averaged(&fitted.alone, &inputs, &[Scores::default(); MOST_BANDS]);
        // Where a record plainly has both states, the lower bands mix them in every way, and do not matter.
        let total = found.total();
        let mixed = total.both + total.brief > PLAINLY;
        let matters = |band: &Scores| !mixed || band.both + band.brief > 1.0 - PLAINLY;
        found.out_of_distribution = inputs.iter().zip(&found.bands).any(|(values, band)| {
            let whitened = fitted.known.apply(values, f32::MIN);
            matters(band) && dot(&whitened, &whitened) > 1.0
        });
        if found.out_of_distribution { found.distrusted() } else { found }
    }

    /// The networks count for half, and the rest is shared between the two pure states.
    pub(super) fn distrusted(mut self) -> Self {
        let each = 0.25 / self.bands.len() as f32;
        self.laminar = self.laminar / 2.0 + 0.25;
        for band in &mut self.bands {
            *band = band.values().map(|p| p / 2.0).into();
            band.turbulent += each;
        }
        self
    }

    /// These, revised by how each band compares with the probe's other runs.
    pub(super) fn compared(
        &self,
        fitted: &Fitted,
        bands: &[BandFeatures],
        comparisons: &[Comparison],
    ) -> Self {
        let inputs = self.inputs(bands, comparisons);
        Self {
            out_of_distribution: self.out_of_distribution,
            ..Self::averaged(&fitted.compared, &inputs, &self.log_odds())
        }
    }

    /// Of each hypothesis against a laminar record.
    pub(super) fn log_odds(&self) -> Vec<Scores> {
        let odds = |p: f32| (p.max(LEAST) / self.laminar.max(LEAST)).ln();
        self.bands.iter().map(|band| band.values().map(odds).into()).collect()
    }

    /// What the second networks see of each band, in the order of [`compared_names`].
    pub(super) fn inputs(
        &self,
        bands: &[BandFeatures],
        comparisons: &[Comparison],
    ) -> Vec<[f32; COMPARED_INPUTS]> {
        let (log, total) = (|p: f32| p.max(LEAST).ln(), self.total());
        let inputs = |((alone, band), comparison): ((&Scores, &BandFeatures), &Comparison)| {
            let prior = Prior {
                prior_turbulent: log(alone.turbulent),
                prior_both: log(alone.both),
                prior_brief: log(alone.brief),
                prior_laminar: log(self.laminar),
                prior_any_turbulent: log(total.turbulent),
                prior_any_mixed: log(total.both + total.brief),
                prior_unresolved: log(total.unresolved),
            };
            let values = comparison.values().into_iter().chain(prior.values());
            let mut values = values.chain(band.features.values());
            std::array::from_fn(|_| values.next().unwrap_or_default())
        };
        self.bands.iter().zip(bands).zip(comparisons).map(inputs).collect()
    }

    /// The sum over all bands.
    pub(super) fn total(&self) -> Scores {
        array(|kind| self.bands.iter().map(|band| band.values()[kind]).sum()).into()
    }

    /// For a decoder that has only the usual penalty, to which brief states are like any others.
    pub(super) fn without_brief(mut self) -> Self {
        self.bands.iter_mut().for_each(|band| band.both += std::mem::take(&mut band.brief));
        self
    }

    /// The mean over `networks` of the probabilities that their scores give when added to `prior`.
    fn averaged<const I: usize>(
        networks: &[Network<I>],
        inputs: &[[f32; I]],
        prior: &[Scores],
    ) -> Self {
        let (mut laminar, mut sums) = (0.0, [Scores::default().values(); MOST_BANDS]);
        for network in networks {
            let score = |(inputs, prior): (_, &Scores)| {
                let scores = network.scores(inputs);
                array(|kind| scores[kind] + prior.values()[kind])
            };
            let mut scores: ArrayVec<[f32; Scores::NAMES.len()], MOST_BANDS> =
                inputs.iter().zip(prior).map(score).collect();
            let best = scores.iter().flatten().copied().fold(0.0, f32::max);
            scores.iter_mut().flatten().for_each(|score| *score = (*score - best).exp());
            let total =
                ((-best).exp() + scores.iter().flatten().sum::<f32>()) * networks.len() as f32;
            laminar += (-best).exp() / total;
            for (p, odds) in sums.iter_mut().flatten().zip(scores.iter().flatten()) {
                *p += odds / total;
            }
        }
        let bands = sums[..inputs.len()].iter().map(|&sum| sum.into()).collect();
        Self { laminar, bands, out_of_distribution: false }
    }
}
