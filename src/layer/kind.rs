//! Which flow a layer belongs to.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// How a shape was solved.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Geometry {
    /// A flat plate in a uniform stream.
    #[default]
    Plate,
    /// A two-dimensional section.
    Section,
    /// A body of revolution, along its axis.
    Revolution,
}

/// One side of a section. A positive angle makes the upper one the suction side.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[derive(strum::Display)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Side {
    /// The side of greater y.
    #[default]
    Upper,
    /// The side of lesser y.
    Lower,
}

impl FromStr for Side {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let named = |side: &Self| side.to_string().eq_ignore_ascii_case(name.trim());
        [Self::Upper, Self::Lower].into_iter().find(named).ok_or_else(|| {
            Error::setting(format!("\"{name}\" is not a side"), "choose upper or lower")
        })
    }
}
