//! Classifies successive windows of a stream without allocating.

use super::Levels;
use super::band::Band;
use super::decide::{Fitted, Probabilities, Verdict};
use super::measure::{self, Line, Pyramid};
use crate::error::Result;

/// With only one state known, the band is the highest that is clear of the Nyquist frequency.
pub(super) const UPPER_BAND: usize = 2;

/// Once built, it does not allocate.
#[derive(Debug, Clone)]
pub(crate) struct WindowClassifier {
    pyramid: Box<Pyramid<'static>>,
    fitted: &'static Fitted,
}

/// What one window of samples shows, taken alone.
#[derive(Debug, Clone)]
pub(crate) struct WindowEstimate {
    pub band_index: usize,
    /// The turbulent level is presumed if it was not seen.
    pub levels: Levels,
    pub share: f64,
    pub both_states: bool,
    pub sure: bool,
    /// The median level of each band, in dB.
    pub medians: [f32; WindowClassifier::BANDS],
}

impl WindowEstimate {
    pub(crate) fn is_sure_of_both(&self) -> bool {
        self.both_states && self.sure
    }
}

impl WindowClassifier {
    /// The bands that are tried, down to a 3600th of the rate. A stream keeps too few samples for more.
    pub(crate) const BANDS: usize = 20;

    /// For up to `capacity` samples at a time, and at least 128.
    pub(crate) fn new(capacity: usize) -> Result<Self> {
        let pyramid = Box::new(Pyramid::with_capacity(capacity)?);
        let mut classifier = Self { pyramid, fitted: Fitted::shipped()? };
        // The first classification plans the transforms.
        classifier.start(&[0.0; super::SHORTEST]);
        while classifier.step().is_some() {}
        classifier.estimate(1);
        Ok(classifier)
    }

    /// Starts on finite `samples`.
    pub(crate) fn start(&mut self, samples: &[f64]) {
        self.pyramid.start(samples);
    }

    /// Makes the next pass, if one is left, and says how many samples it was over.
    pub(crate) fn step(&mut self) -> Option<usize> {
        let samples = self.pyramid.step_length();
        self.pyramid.step().then_some(samples)
    }

    /// Once all passes are made, what the samples show with turbulence looked for in the first `allowed` bands,
    /// at least one.
    pub(crate) fn estimate(&self, allowed: usize) -> WindowEstimate {
        let bands = measure::band_features(&self.pyramid);
        let verdict =
            Verdict::of(Probabilities::alone(self.fitted, &bands, allowed).without_brief(), &bands);
        let band_index = verdict.hypothesis.band_index().unwrap_or(UPPER_BAND.min(allowed - 1));
        WindowEstimate {
            band_index,
            levels: Levels::read(
                Band::standard(band_index),
                &bands[band_index].classes,
                verdict.hypothesis,
            )
            .with_turbulence(),
            share: verdict.share.into(),
            both_states: verdict.hypothesis.is_mixed(),
            sure: verdict.is_sure(),
            medians: std::array::from_fn(|band_index| {
                bands.get(band_index).map_or(f32::NAN, |band| band.classes.median)
            }),
        }
    }

    /// The spectral lines of the latest window.
    pub(crate) fn lines(&self) -> &[Line] {
        &self.pyramid.lines
    }
}
