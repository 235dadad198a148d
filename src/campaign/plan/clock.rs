//! The cycles that intermittency may be locked to.

use crate::error::{Result, positive, within};

/// What marks the cycles that intermittency is locked to.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Clock {
    /// The channel that rises once in each.
    Trigger(String),
    /// In seconds.
    Period(f64),
}

impl Clock {
    pub(crate) fn period(seconds: f64) -> Result<Self> {
        positive("period", seconds).map(Self::Period)
    }

    pub(crate) fn trigger(&self) -> Option<&String> {
        if let Self::Trigger(channel) = self { Some(channel) } else { None }
    }
}

/// Parts of a cycle unless told otherwise: ten degrees each.
pub(crate) const PHASE_BINS: usize = 36;

pub(crate) fn phase_bins(bins: usize) -> Result<usize> {
    within("number of phase bins", bins as f64, 2.0..=1000.0).map(|_| bins)
}
