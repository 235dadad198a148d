//! What `scripts/fit` needs of a record. It is no part of the library's promise.

use std::ops::Range;

use super::band::Band;
use super::decide::{Comparison, Hypothesis};
use super::measure::{Features, Pyramid};
use super::{Calibration, Labeller, Levels, Survey};
use crate::error::Result;

/// The names of the inputs of the networks that judge a record alone, and of those that compare it.
pub fn input_names() -> [&'static [&'static str]; 2] {
    [Features::NAMES, Comparison::NAMES]
}

/// One band of a record.
#[derive(Debug)]
pub struct Trial {
    /// The inputs of the networks that judge a record alone.
    pub inputs: Vec<f32>,
    /// The loud share of the band's windows.
    pub share: f32,
    /// The bursts if the band is read as turbulent, and as holding both states.
    pub bursts: [Vec<Range<usize>>; 2],
}

/// Each band of at least 128 finite samples, from the top down.
///
/// # Errors
///
/// If the samples cannot be filtered.
pub fn trials(samples: &[f64]) -> Result<Vec<Trial>> {
    let pyramid = Pyramid::of(samples)?;
    let bands = super::measure::band_features(&pyramid);
    let trial = |(band_index, measured): (usize, &super::measure::BandFeatures)| {
        let band = Band::standard(band_index);
        let labeller =
            Labeller::new(pyramid.clone().into_level(samples, &band), band, samples.len())?;
        let bursts =
            [Hypothesis::Turbulent(band_index), Hypothesis::Both(band_index)].map(|hypothesis| {
                labeller
                    .bursts(&Levels::read(band, &measured.classes, hypothesis), [1.0], 0)
                    .concat()
            });
        Ok(Trial {
            inputs: measured.features.values().into(),
            share: measured.classes.share,
            bursts,
        })
    };
    bands.iter().enumerate().map(trial).collect()
}

/// For each run of a probe, given with its speed, each band's inputs to the networks that compare it
/// with the rest. The first `references` runs are taken as laminar, and have none.
///
/// # Errors
///
/// As for [`trials`].
pub fn comparisons(
    runs: &[(Vec<f64>, Option<f64>)],
    references: usize,
) -> Result<Vec<Vec<Vec<f32>>>> {
    let survey = |(x, speed): &(Vec<f64>, _)| Ok((Survey::of(&Pyramid::of(x)?, 1.0, None), *speed));
    let surveys = runs.iter().map(survey).collect::<Result<Vec<_>>>()?;
    let mut calibration = Calibration::new();
    for (index, (survey, speed)) in surveys.iter().enumerate() {
        if index < references {
            calibration.add_reference(survey)
        } else {
            calibration.add(survey, *speed)
        }
    }
    let inputs = |(index, (survey, speed)): (usize, &(Survey, Option<f64>))| {
        let found = calibration.compare(survey, *speed).filter(|_| index >= references);
        found.map_or(Vec::new(), |comparisons| survey.alone.inputs(&survey.bands, &comparisons))
    };
    Ok(surveys.iter().enumerate().map(inputs).collect())
}
