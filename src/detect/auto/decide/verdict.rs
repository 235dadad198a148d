//! From the probability of each hypothesis to the one that is reported, and the range that is plausible.

use std::mem::discriminant;

use arrayvec::ArrayVec;

use super::{Probabilities, Scores};
use crate::detect::auto::measure::{BandFeatures, MOST_BANDS};

/// Hypotheses with less than this probability between them, on either side, are left out of the doubt.
/// Most records have far less.
const NEGLIGIBLE: f32 = 0.08;
/// The same where other runs lift a doubt or overturn a verdict. They can all mislead in one way, so
/// they must be surer.
const NEGLIGIBLE_IN_CAMPAIGN: f32 = 0.04;
/// Hypotheses whose intermittencies differ by less than this say the same.
const ALIKE: f32 = 0.03;
/// A result is uncertain if a plausible hypothesis differs from it by more than this. Less is within
/// what the interval of a record with a dozen bursts spans anyway.
pub(crate) const TOLERANCE: f64 = 0.15;
/// A band more than so many half octaves below the one that parts the states merges their bursts.
const FAR_LOWER: usize = 4;
/// An unresolved record may have any intermittency. So many even steps from 0 to 1 stand for that.
const STEPS: usize = 10;

/// What a record holds, and the band to see it in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Hypothesis {
    Laminar,
    Turbulent(usize),
    Both(usize),
    /// Both states, one of which is too brief to fill a window.
    Brief(usize),
}

impl Hypothesis {
    pub(crate) fn band_index(self) -> Option<usize> {
        match self {
            Self::Laminar => None,
            Self::Turbulent(index) | Self::Both(index) | Self::Brief(index) => Some(index),
        }
    }

    pub(crate) fn is_mixed(self) -> bool {
        matches!(self, Self::Both(_) | Self::Brief(_))
    }

    /// Its intermittency as far as the windows of the `bands` tell it. Of brief states they tell nothing.
    pub(crate) fn share(self, bands: &[BandFeatures]) -> f32 {
        match self {
            Self::Laminar => 0.0,
            Self::Turbulent(_) => 1.0,
            Self::Both(index) => bands[index].classes.share,
            Self::Brief(_) => 0.5,
        }
    }
}

/// Intermittencies in rising order, each with its probability and the hypothesis that gives it.
struct Distribution(ArrayVec<(f32, f32, Option<Hypothesis>), { 3 * MOST_BANDS + STEPS + 2 }>);

impl Distribution {
    fn of(probabilities: &Probabilities, share: impl Fn(Hypothesis) -> f32) -> Self {
        let of_band = |(index, band): (usize, &Scores)| {
            [
                (Hypothesis::Turbulent(index), band.turbulent),
                (Hypothesis::Both(index), band.both),
                (Hypothesis::Brief(index), band.brief),
            ]
        };
        let hypotheses = probabilities.bands.iter().enumerate().flat_map(of_band);
        let mut entries: ArrayVec<_, _> = hypotheses
            .chain([(Hypothesis::Laminar, probabilities.laminar)])
            .map(|(hypothesis, probability)| (share(hypothesis), probability, Some(hypothesis)))
            .collect();
        let each = probabilities.total().unresolved / (STEPS + 1) as f32;
        entries.extend((0..=STEPS).map(|step| (step as f32 / STEPS as f32, each, None)));
        entries.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        Self(entries)
    }

    /// The entry by which the `wanted` share of the probability has been reached.
    fn at(&self, wanted: f32) -> Option<&(f32, f32, Option<Hypothesis>)> {
        let (mut sum, all) = (0.0, self.0.iter().map(|entry| entry.1).sum::<f32>());
        self.0.iter().find(|(_, probability, _)| {
            sum += probability;
            sum >= wanted * all
        })
    }

    fn quantile(&self, wanted: f32) -> f32 {
        self.at(wanted).map_or(1.0, |entry| entry.0)
    }

    fn plausible(&self, negligible: f32) -> [f32; 2] {
        [self.quantile(negligible), self.quantile(1.0 - negligible)]
    }

    /// The likeliest kind of hypothesis that gives the median intermittency, in its median band.
    fn central(mut self, brief: bool) -> Hypothesis {
        // Brief states have no place among the others, so they are chosen as a kind or not at all.
        self.0.retain(|(.., hypothesis)| {
            hypothesis.is_some_and(|hypothesis| matches!(hypothesis, Hypothesis::Brief(_)) == brief)
        });
        let median = self.quantile(0.5);
        self.0.retain(|(share, ..)| (*share - median).abs() < ALIKE);
        let likeliest = self.0.iter().max_by(|a, b| a.1.total_cmp(&b.1)).and_then(|entry| entry.2);
        let likeliest = likeliest.unwrap_or(Hypothesis::Laminar);
        // Neighbouring bands are often about as likely, and the middle one of them is the safest.
        let kind = Some(discriminant(&likeliest));
        self.0.retain(|entry| entry.2.as_ref().map(discriminant) == kind);
        self.0.sort_unstable_by_key(|entry| entry.2.and_then(Hypothesis::band_index));
        self.at(0.5).and_then(|entry| entry.2).unwrap_or(likeliest)
    }
}

#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Verdict {
    pub hypothesis: Hypothesis,
    /// The intermittency that the hypothesis gives, going by its windows.
    pub share: f32,
    /// The least and greatest intermittency of the plausible hypotheses, likewise.
    pub plausible: [f32; 2],
    pub(in crate::detect::auto) probabilities: Probabilities,
    /// Whether the probe's other runs were consulted, and whether they changed the verdict.
    pub compared: bool,
    pub calibrated: bool,
}

impl Verdict {
    pub(in crate::detect::auto) fn of(
        probabilities: Probabilities,
        bands: &[BandFeatures],
    ) -> Self {
        let distribution = Distribution::of(&probabilities, |hypothesis| hypothesis.share(bands));
        let ([low, high], total) = (distribution.plausible(NEGLIGIBLE), probabilities.total());
        let brief = total.brief > total.turbulent.max(total.both).max(probabilities.laminar);
        let hypothesis = distribution.central(brief);
        let share = hypothesis.share(bands);
        Self {
            hypothesis,
            share,
            plausible: [low.min(share), high.max(share)],
            probabilities,
            compared: false,
            calibrated: false,
        }
    }

    /// For a record like one that the user has said is laminar.
    pub(crate) fn surely_laminar() -> Self {
        Self::of(
            Probabilities { laminar: 1.0, bands: ArrayVec::new(), out_of_distribution: false },
            &[],
        )
    }

    /// The plausible range, by a better `share` for each hypothesis than its windows give.
    pub(crate) fn plausible_by(&self, share: impl Fn(Hypothesis) -> f32) -> [f32; 2] {
        let negligible = if self.compared { NEGLIGIBLE_IN_CAMPAIGN } else { NEGLIGIBLE };
        Distribution::of(&self.probabilities, share).plausible(negligible)
    }

    pub(crate) fn is_sure(&self) -> bool {
        self.plausible.iter().all(|end| f64::from((end - self.share).abs()) <= TOLERANCE)
    }

    /// This verdict on a lone record, unless that with the probe's other runs says something else.
    pub(crate) fn revised(&self, compared: Self, bands: &[BandFeatures]) -> Self {
        // Other runs know the states better, but not which band separates them best.
        let both = self.hypothesis.is_mixed() && compared.hypothesis.is_mixed();
        let alike =
            (self.share - compared.share).abs() < if both { TOLERANCE as f32 } else { ALIKE };
        let merges_bursts = both
            && compared.hypothesis.band_index()
                > self.hypothesis.band_index().map(|index| index + FAR_LOWER);
        if merges_bursts || alike && self.is_sure() && compared.is_sure() {
            return self.clone();
        }
        let turbulent = self.share == 1.0 && compared.share == 1.0;
        let hypothesis = if turbulent { self.hypothesis } else { compared.hypothesis };
        let mut revised = Self { hypothesis, compared: true, ..compared };
        let [low, high] = revised.plausible_by(|hypothesis| hypothesis.share(bands));
        revised.plausible = [low.min(revised.share), high.max(revised.share)];
        revised.calibrated = !alike || self.is_sure() != revised.is_sure();
        revised
    }
}
