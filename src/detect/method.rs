//! The methods of detection.

use std::str::FromStr;

use serde::{Deserialize, Serialize};
use strum::{Display, IntoStaticStr};

use crate::error::Error;

/// A way of telling turbulent samples from laminar ones.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize, Display, IntoStaticStr,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// Finds the band and the levels itself, and needs no threshold.
    #[default]
    Auto,
    /// Murphy's script as published, defects included. Its threshold is in volts.
    Murphy,
    /// Murphy's method without the script's defects. Its threshold is in the signal's unit.
    MurphyCorrected,
    /// Thresholds on the first and second time derivatives, the first in the signal's unit a second.
    Derivative,
    /// After Hedley and Keffer (1974): the square of the time derivative, a moving mean, a threshold and
    /// a hold time. Its threshold is in the signal's unit squared per second squared.
    HedleyKeffer,
    /// Wavelet energy, weighted by frequency and averaged over it. Its threshold is in the signal's unit squared.
    Wavelet,
}

impl Method {
    pub(crate) const ALL: [Self; 6] = [
        Self::Auto,
        Self::Murphy,
        Self::MurphyCorrected,
        Self::Derivative,
        Self::HedleyKeffer,
        Self::Wavelet,
    ];

    /// Whether it can find its threshold in the valley of its detector function.
    pub(crate) fn has_valley(self) -> bool {
        matches!(self, Self::Derivative | Self::HedleyKeffer | Self::Wavelet)
    }

    /// The name used on the command line and in files.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl FromStr for Method {
    type Err = Error;
    fn from_str(name: &str) -> Result<Self, Error> {
        let wanted = name.trim().to_lowercase().replace('_', "-");
        Self::ALL.into_iter().find(|method| method.name() == wanted).ok_or_else(|| {
            let known = Self::ALL.map(Self::name).join(", ");
            Error::setting(format!("there is no method \"{name}\""), format!("choose from {known}"))
        })
    }
}
