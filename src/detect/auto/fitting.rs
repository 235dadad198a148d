//! What `scripts/fit` needs of a record. It is no part of the library's promise.

use std::ops::Range;

use super::band::Band;
use super::decide::{Hypothesis, Scores, compared_names};
use super::measure::{self, BandFeatures, Features, Pyramid};
use super::{Calibration, Labeller, Levels, Survey};
use crate::error::Result;
use crate::signal::Signal;

/// The names of the inputs of the networks that judge a record alone, of the inputs of those that
/// compare it, and of the outputs of both.
pub fn names() -> [Vec<&'static str>; 3] {
    [Features::NAMES.into(), compared_names(), Scores::NAMES.into()]
}

/// One band of a record.
#[derive(Debug)]
pub struct Trial {
    /// The inputs of the networks that judge a record alone.
    pub inputs: Vec<f32>,
    /// The loud share of the band's windows, from 0 to 1.
    pub share: f32,
    /// The bursts by each hypothesis that can be decoded, in the order of the outputs.
    pub bursts: [Vec<Range<usize>>; 3],
}

/// Each band of 128 or more finite samples, from the top down.
///
/// # Errors
///
/// If the samples cannot be filtered.
pub fn trials(samples: &[f64]) -> Result<Vec<Trial>> {
    let pyramid = measured(samples)?;
    let trial = |(index, measured): (usize, &BandFeatures)| {
        let band = Band::standard(index);
        let labeller = Labeller::new(pyramid.clone().into_level(&band), band, samples.len())?;
        let hypotheses = [Hypothesis::Turbulent, Hypothesis::Both, Hypothesis::Brief];
        let [turbulent, both, brief] = hypotheses.map(|hypothesis| {
            labeller.label(Levels::read(band, &measured.classes, hypothesis(index)), 0)
        });
        let bursts = [turbulent?.bursts, both?.bursts, brief?.bursts];
        let inputs = measured.features.values().into();
        Ok(Trial { inputs, share: measured.classes.share, bursts })
    };
    measure::band_features(&pyramid).iter().enumerate().map(trial).collect()
}

/// For each run of a probe, given with its speed, and for each band: the log odds of the lone record,
/// and then the inputs of the networks that compare it with the rest. The first `references` runs are
/// taken as laminar. They have no bands, and nor has a run that needs no comparing.
///
/// # Errors
///
/// As for [`trials`], and if the weights on trial cannot be loaded.
pub fn comparisons(
    runs: &[(Vec<f64>, Option<f64>)],
    references: usize,
) -> Result<Vec<Vec<Vec<f32>>>> {
    let survey = |(x, speed): &(Vec<f64>, _)| Ok((Survey::of(&measured(x)?, 1.0, None)?, *speed));
    let surveys = runs.iter().map(survey).collect::<Result<Vec<_>>>()?;
    let mut calibration = Calibration::new();
    for (index, (survey, speed)) in surveys.iter().enumerate() {
        if index < references {
            calibration.add_reference(survey)
        } else {
            calibration.add(survey, *speed)
        }
    }
    let rows = |(survey, speed): &(Survey, Option<f64>)| {
        let needed = !calibration.has_reference_like(survey);
        let comparisons =
            calibration.compare(survey, *speed).filter(|_| needed).unwrap_or_default();
        let alone = &survey.verdict.probabilities;
        let bands = alone.log_odds().into_iter().zip(alone.inputs(&survey.bands, &comparisons));
        bands.map(|(odds, inputs)| [&odds.values()[..], &inputs].concat()).collect()
    };
    Ok(surveys.iter().map(rows).collect())
}

fn measured(samples: &[f64]) -> Result<Pyramid<'_>> {
    Pyramid::of(Signal::Held(samples), Signal::Held(samples).extremes())
}
