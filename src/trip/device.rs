//! The kinds of stimulator, with their constants from Ildstad (2018).

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::Serialize;

use crate::error::{Error, Result};

/// A kind of turbulence stimulator.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Device {
    /// A wire across the flow. Its critical Re_k is 400.
    Wire,
    /// A row of cylindrical studs. Their critical Re_k is 500.
    Studs,
    /// A strip of sand or other distributed roughness. Its critical Re_k is 120.
    Sand,
    /// Layers of tape with a saw-tooth front edge. Its critical Re_k is 45.
    Hama,
}

impl Device {
    /// Every kind.
    pub const ALL: &[Self] = &[Self::Wire, Self::Studs, Self::Sand, Self::Hama];

    pub(super) fn critical_re_k(self) -> f64 {
        match self {
            Self::Wire => 400.0,
            Self::Studs => 500.0,
            Self::Sand => 120.0,
            Self::Hama => 45.0,
        }
    }

    /// On the height times the girth, and the speed at the top.
    pub(super) fn drag_coefficient(self) -> f64 {
        match self {
            Self::Wire => 0.75,
            // Ildstad has none for studs: this is the wire's, on 3.2 mm in every 25.
            Self::Studs => 0.75 * 3.2 / 25.0,
            Self::Sand => 1.2,
            Self::Hama => 2.0,
        }
    }

    /// The heights in metres that the ITTC describes.
    pub(super) fn usual_heights(self) -> Option<RangeInclusive<f64>> {
        match self {
            Self::Wire => Some(0.5e-3..=1e-3),
            Self::Studs => Some(0.5e-3..=3e-3),
            Self::Sand | Self::Hama => None,
        }
    }

    pub(super) fn in_words(self) -> &'static str {
        match self {
            Self::Wire => "a wire",
            Self::Studs => "a row of studs",
            Self::Sand => "a sand strip",
            Self::Hama => "a Hama strip",
        }
    }
}

impl fmt::Display for Device {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(serde_json::to_value(self).unwrap_or_default().as_str().unwrap_or_default())
    }
}

impl FromStr for Device {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = Self::ALL.iter().find(|device| device.to_string().eq_ignore_ascii_case(name));
        known.copied().ok_or_else(|| {
            Error::setting(
                format!("\"{name}\" is not a device"),
                "choose wire, studs, sand or hama",
            )
        })
    }
}
