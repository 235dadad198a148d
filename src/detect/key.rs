//! The names of the options that say how one signal is analysed.

use serde::{Deserialize, Serialize};
use strum::{IntoStaticStr, VariantArray};

/// An option, as a campaign file names it.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    IntoStaticStr,
    VariantArray,
    Serialize,
    Deserialize,
)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Key {
    Method,
    Threshold,
    SecondThreshold,
    Cutoff,
    Order,
    Gap,
    Band,
    Levels,
    Trim,
    Calibration,
    Reference,
    NoFlow,
    From,
    To,
    Smoothing,
    Hold,
}

impl Key {
    pub(crate) const ALL: &[Self] = Self::VARIANTS;
    pub(crate) const WINDOW: &[Self] = &[Self::From, Self::To];

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|key| key.name() == name)
    }

    pub(crate) fn name(self) -> &'static str {
        self.into()
    }
}
