//! Any method that takes a threshold, so that searches and views need not know which.

use std::ops::Range;

use super::filtered::Filtered;
use super::smoothed::Smoothed;
use super::thresholded::{Fixed, Marked};
use super::{DetectionOptions, Settings};
use crate::error::Result;
use crate::samples::Samples;
use crate::signal::Signal;

/// The bursts at any threshold.
pub(super) type Trials<'a> = Box<dyn Fn(f64) -> Result<Vec<Range<usize>>> + Sync + 'a>;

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

    pub(super) fn mark(&self, signal: Signal, threshold: f64) -> Result<Marked> {
        match self {
            Self::Fixed(fixed) => fixed.mark(signal, threshold),
            Self::Smoothed(_) => self.mark_prepared(&self.prepare(signal)?, threshold),
        }
    }

    /// The part of the work that is the same for every threshold.
    pub(super) fn prepare(&self, signal: Signal) -> Result<Samples> {
        match self {
            Self::Fixed(fixed) => fixed.filter.zero_phase_signal(signal),
            Self::Smoothed(smoothed) => smoothed.function(&signal.whole()?),
        }
    }

    pub(super) fn mark_prepared(&self, prepared: &[f64], threshold: f64) -> Result<Marked> {
        match self {
            Self::Fixed(fixed) => fixed.mark_filtered(Filtered::Held(prepared), threshold),
            Self::Smoothed(smoothed) => Ok(smoothed.mark(prepared, threshold)),
        }
    }

    /// The bursts at any threshold, for a search that tries many.
    pub(super) fn trials<'a>(&'a self, prepared: &'a [f64]) -> Trials<'a> {
        match self {
            Self::Fixed(fixed) => Box::new(fixed.trials(prepared)),
            Self::Smoothed(smoothed) => Box::new(|at| Ok(smoothed.mark(prepared, at).bursts)),
        }
    }

    /// What is compared with the threshold.
    pub(super) fn function(&self, prepared: Samples) -> Samples {
        if let Self::Fixed(fixed) = self { fixed.function(prepared) } else { prepared }
    }
}
