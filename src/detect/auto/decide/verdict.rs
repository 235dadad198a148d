//! From the probability of each hypothesis to the one that is reported, and the doubt about it.

use arrayvec::ArrayVec;

use super::Probabilities;
use crate::detect::auto::measure::{BandFeatures, MOST_BANDS};

/// Hypotheses with less than this probability between them, on either side, are left out of the doubt.
/// Most records have far less. In trial fits, under 2 % of unseen synthetic ones were then out by more
/// than 0.1 and not flagged.
const NEGLIGIBLE: f32 = 0.08;
/// Hypotheses whose intermittencies differ by less than this say the same.
const ALIKE: f32 = 0.03;
/// A result is uncertain if a plausible hypothesis differs from it by more than this. Less is within
/// what the interval of a record with a dozen bursts spans anyway.
pub(crate) const TOLERANCE: f64 = 0.15;

/// What a record holds, and the band to see it in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hypothesis {
    Laminar,
    Turbulent(usize),
    Both(usize),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Verdict {
    pub hypothesis: Hypothesis,
    /// The intermittency that the hypothesis gives, going by its windows.
    pub share: f32,
    /// The least and greatest intermittency of the plausible hypotheses.
    pub plausible: [f32; 2],
    /// The probability of a laminar record, a turbulent one, and one with both states.
    pub states: [f32; 3],
    pub out_of_distribution: bool,
    /// Whether the probe's other runs were consulted, and whether they changed the verdict.
    pub compared: bool,
    pub calibrated: bool,
}

impl Verdict {
    /// The likeliest of the hypotheses that give the median intermittency.
    pub(crate) fn of(probabilities: &Probabilities, bands: &[BandFeatures]) -> Self {
        let mut hypotheses = ArrayVec::<_, { 2 * MOST_BANDS + 1 }>::new();
        hypotheses.push((0f32, probabilities.laminar, Hypothesis::Laminar));
        for (band_index, (&[whole, both], band)) in
            probabilities.bands.iter().zip(bands).enumerate()
        {
            hypotheses.push((1.0, whole, Hypothesis::Turbulent(band_index)));
            hypotheses.push((band.classes.share, both, Hypothesis::Both(band_index)));
        }
        hypotheses.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let quantile = |wanted: f32| {
            let mut sum = 0.0;
            let reached = hypotheses.iter().find(|(_, probability, _)| {
                sum += probability;
                sum >= wanted
            });
            reached.map_or(1.0, |entry| entry.0)
        };
        let median = quantile(0.5);
        let alike = hypotheses.iter().filter(|(share, ..)| (share - median).abs() < ALIKE);
        let &(share, _, hypothesis) =
            alike.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or(&hypotheses[0]);
        Self {
            hypothesis,
            share,
            plausible: [quantile(NEGLIGIBLE).min(share), quantile(1.0 - NEGLIGIBLE).max(share)],
            states: probabilities.by_state(),
            out_of_distribution: probabilities.out_of_distribution,
            compared: false,
            calibrated: false,
        }
    }

    pub(crate) fn is_sure(&self) -> bool {
        self.plausible.iter().all(|end| f64::from((end - self.share).abs()) <= TOLERANCE)
    }

    /// This verdict on a lone record, unless that with the probe's other runs says something else.
    pub(crate) fn revised(self, compared: Self) -> Self {
        // Other runs know the states better, but not which band separates them best.
        let both = matches!(
            (self.hypothesis, compared.hypothesis),
            (Hypothesis::Both(_), Hypothesis::Both(_))
        );
        let alike =
            (self.share - compared.share).abs() < if both { TOLERANCE as f32 } else { ALIKE };
        if alike && self.is_sure() && compared.is_sure() {
            return self;
        }
        let hypothesis =
            if self.share == 1.0 && compared.share == 1.0 { self } else { compared }.hypothesis;
        let calibrated = !alike || self.is_sure() != compared.is_sure();
        Self { hypothesis, compared: true, calibrated, ..compared }
    }

    /// What is in doubt, and what would settle it.
    pub(crate) fn note(&self, [low, high]: [f64; 2]) -> String {
        let [laminar, turbulent, both] = self.states.map(|p| 100.0 * p);
        let seen = if self.out_of_distribution {
            "the signal is unlike those that auto knows".into()
        } else {
            format!(
                "the record may be laminar ({laminar:.0} %), turbulent ({turbulent:.0} %) or both in turn ({both:.0} %)"
            )
        };
        let cure = if self.compared {
            "this probe's other runs do not settle it, so check that its gain was not changed, or look at \
             its `plot` and give `band` and `levels`"
        } else if self.is_sure() {
            "it turns on the threshold, so look at its `plot` and give `band` and `levels`"
        } else {
            "a laminar or no-flow record of this probe (`reference`), or its other runs in a campaign, \
             may settle it"
        };
        format!("{seen}, and its intermittency anything from {low:.2} to {high:.2}; {cure}")
    }
}
