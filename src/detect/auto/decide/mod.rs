//! Deciding: from a record's features and its probe's other runs to a probability for each hypothesis.
//!
//! A record is laminar, or turbulent in some band, or has both states, separated in some band.
//! The same networks score every band, so the decision cannot depend on the sample rate.

mod network;
#[cfg(test)]
mod tests;
mod verdict;

use arrayvec::ArrayVec;

use self::network::{FITTED, Network};
pub(crate) use self::verdict::{Hypothesis, TOLERANCE, Verdict};
use super::measure::{BandFeatures, Features, MOST_BANDS};
use super::named_numbers;
use crate::vector::dot;

/// No hypothesis is ruled out by more than this, so that the probe's other runs can still overturn it.
const LEAST: f32 = 1e-5;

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
    }
}

/// The probability of each hypothesis of a record. They sum to 1.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Probabilities {
    pub laminar: f32,
    /// For each band, of turbulence throughout and of both states.
    pub bands: ArrayVec<[f32; 2], MOST_BANDS>,
    /// Whether the record is unlike all that the networks were fitted on.
    pub out_of_distribution: bool,
}

impl Probabilities {
    /// By the record alone, with turbulence looked for in the first `allowed` bands.
    pub(super) fn alone(bands: &[BandFeatures], allowed: usize) -> Self {
        let inputs: ArrayVec<_, MOST_BANDS> =
            bands.iter().take(allowed).map(|band| band.features.values()).collect();
        let mut found =
            Self::averaged(&FITTED.alone, &inputs, &[[0.0; 2]; MOST_BANDS][..inputs.len()]);
        let distance = |values: &[f32]| {
            let whitened: [f32; Features::NAMES.len()] =
                FITTED.known.as_ref()?.apply(values, f32::MIN);
            Some(dot(&whitened, &whitened))
        };
        found.out_of_distribution =
            !inputs.iter().all(|values| distance(values).is_some_and(|d| d <= 1.0));
        if found.out_of_distribution {
            // The networks' output then counts for half, and each of the three kinds of hypothesis
            // gets a sixth.
            let each = 1.0 / (6 * inputs.len()) as f32;
            found.laminar = found.laminar / 2.0 + 1.0 / 6.0;
            found.bands.iter_mut().flatten().for_each(|p| *p = *p / 2.0 + each);
        }
        found
    }

    /// These, revised by how each band compares with the probe's other runs.
    pub(super) fn compared(&self, bands: &[BandFeatures], comparisons: &[Comparison]) -> Self {
        let inputs = self.inputs(bands, comparisons);
        let odds = |p: f32| (p.max(LEAST) / self.laminar.max(LEAST)).ln();
        let prior: Vec<_> = self.bands.iter().map(|pair| pair.map(odds)).collect();
        Self {
            out_of_distribution: self.out_of_distribution,
            ..Self::averaged(&FITTED.compared, &inputs, &prior)
        }
    }

    /// What the second networks see of each band: the comparison, and the probabilities for the
    /// record alone.
    pub(super) fn inputs(
        &self,
        bands: &[BandFeatures],
        comparisons: &[Comparison],
    ) -> Vec<Vec<f32>> {
        let [laminar, turbulent, mixed] = self.by_state().map(|p| p.max(LEAST).ln());
        let inputs = |((pair, band), comparison): ((&[f32; 2], &BandFeatures), &Comparison)| {
            let ([whole, both], features) = (pair.map(|p| p.max(LEAST).ln()), &band.features);
            let alone = [
                whole,
                both,
                laminar,
                turbulent,
                mixed,
                features.height,
                features.contrast,
                features.loud_odds,
            ];
            [&comparison.values()[..], &alone].concat()
        };
        self.bands.iter().zip(bands).zip(comparisons).map(inputs).collect()
    }

    /// Of a laminar record, a turbulent one, and one with both states.
    pub(super) fn by_state(&self) -> [f32; 3] {
        let sum = |kind: usize| self.bands.iter().map(|pair| pair[kind]).sum();
        [self.laminar, sum(0), sum(1)]
    }

    /// The mean over `networks` of the probabilities that their scores give when added to `prior`.
    fn averaged(networks: &[Network], inputs: &[impl AsRef<[f32]>], prior: &[[f32; 2]]) -> Self {
        let bands = inputs.iter().map(|_| [0.0; 2]).collect();
        let mut mean = Self { laminar: 0.0, bands, out_of_distribution: false };
        for network in networks {
            let mut scores: ArrayVec<_, MOST_BANDS> = prior.iter().copied().collect();
            for (sum, inputs) in scores.iter_mut().zip(inputs) {
                let [whole, both] = network.scores(inputs.as_ref());
                *sum = [sum[0] + whole, sum[1] + both];
            }
            let best = scores.iter().flatten().copied().fold(0.0, f32::max);
            scores.iter_mut().flatten().for_each(|score| *score = (*score - best).exp());
            let total =
                ((-best).exp() + scores.iter().flatten().sum::<f32>()) * networks.len() as f32;
            mean.laminar += (-best).exp() / total;
            for (p, odds) in mean.bands.iter_mut().flatten().zip(scores.iter().flatten()) {
                *p += odds / total;
            }
        }
        mean
    }
}
