//! Where an Re_θ comes from.

use serde::{Deserialize, Serialize};

/// Where an Re_θ comes from. Behind the onset of transition a measured one is far above the computed one,
/// so no curve has both.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum ReThetaOrigin {
    /// From the theory of the laminar layer on the model.
    Computed,
    /// From a traverse at the same place and speed.
    Measured,
    /// From traverses at the same place, at a lower and a higher speed.
    Interpolated,
    /// From the user.
    Given,
    /// Several values that come from more than one of these.
    Mixed,
}

impl ReThetaOrigin {
    pub(crate) fn is_measured(self) -> bool {
        matches!(self, Self::Measured | Self::Interpolated)
    }

    /// What can be said of `all` together.
    #[doc(hidden)]
    pub fn of_all(all: impl IntoIterator<Item = Option<Self>>) -> Option<Self> {
        all.into_iter().flatten().reduce(|a, b| match a == b {
            true => a,
            false if a.is_measured() && b.is_measured() => Self::Interpolated,
            false => Self::Mixed,
        })
    }

    /// "Re_θ" with its `origin`, for a heading or an axis. Results of format versions 1 and 2 have none.
    #[doc(hidden)]
    pub fn label(origin: Option<Self>) -> &'static str {
        match origin {
            None => "Re_θ",
            Some(Self::Computed) => "computed Re_θ",
            Some(Self::Measured) => "measured Re_θ",
            Some(Self::Interpolated) => "measured or interpolated Re_θ",
            Some(Self::Given) => "given Re_θ",
            Some(Self::Mixed) => "Re_θ of mixed origin",
        }
    }
}
