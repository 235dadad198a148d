//! Any method that takes a threshold, so that searches and views need not know which.

use super::smoothed::Smoothed;
use super::thresholded::{Fixed, Marked};
use super::{DetectionOptions, Settings};
use crate::error::Result;
use crate::samples::Samples;

pub(super) enum Marker {
    Fixed(Fixed),
    Smoothed(Smoothed),
}

impl Marker {
    pub(super) fn new(options: &DetectionOptions, rate: f64) -> Result<Self> {
        Self::as_found(options, &Settings::default(), rate)
    }

    /// With the smoothing and the hold time of a result that was `found`.
    pub(super) fn as_found(
        options: &DetectionOptions,
        found: &Settings,
        rate: f64,
    ) -> Result<Self> {
        let (method, mut given) = (options.method(), options.given());
        given.smoothing_s = found.smoothing_s.or(given.smoothing_s);
        given.hold_s = found.hold_s.or(given.hold_s);
        Ok(match options.is_smoothed() {
            true => Self::Smoothed(Smoothed::new(method, &given, rate)?),
            false => Self::Fixed(Fixed::new(method, &given, rate)?),
        })
    }

    pub(super) fn check_length(&self, length: usize) -> Result<()> {
        match self {
            Self::Fixed(fixed) => fixed.filter.check_length(length),
            Self::Smoothed(smoothed) => smoothed.check_length(length),
        }
    }

    /// The power of the signal's size with which the threshold grows.
    pub(super) fn power(&self) -> f64 {
        if let Self::Smoothed(smoothed) = self { smoothed.power() } else { 1.0 }
    }

    pub(super) fn mark(&self, samples: &[f64], threshold: f64) -> Result<Marked> {
        match self {
            Self::Fixed(fixed) => fixed.mark(samples, threshold),
            Self::Smoothed(_) => Ok(self.mark_prepared(&self.prepare(samples)?, threshold)),
        }
    }

    /// The part of the work that is the same for every threshold.
    pub(super) fn prepare(&self, samples: &[f64]) -> Result<Samples> {
        match self {
            Self::Fixed(fixed) => fixed.filter.zero_phase(samples),
            Self::Smoothed(smoothed) => smoothed.function(samples),
        }
    }

    pub(super) fn mark_prepared(&self, prepared: &[f64], threshold: f64) -> Marked {
        match self {
            Self::Fixed(fixed) => fixed.mark_filtered(prepared, threshold),
            Self::Smoothed(smoothed) => smoothed.mark(prepared, threshold),
        }
    }

    /// What is compared with the threshold.
    pub(super) fn function(&self, prepared: Samples) -> Samples {
        if let Self::Fixed(fixed) = self { fixed.function(prepared) } else { prepared }
    }
}
