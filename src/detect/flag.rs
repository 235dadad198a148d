//! The flags of a result.

use serde::{Deserialize, Serialize};
use strum::{Display, IntoStaticStr};

/// A reason to look at a result before using it.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    Display,
    IntoStaticStr,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Flag {
    /// The record does not settle what is turbulent, and the result is a best guess.
    Uncertain,
    /// The signal is flat or stuck, and there is no intermittency.
    Dead,
    /// The signal runs into the end of its range.
    Clipped,
    /// One spectral line carries nearly all the power, as from an unstable bridge.
    Oscillating,
    /// Some samples are missing, stuck or overloaded. They are left out of the count.
    Gaps,
    /// Murphy's script found one burst and so called the whole record turbulent.
    SingleSpan,
    /// The sensor shows only its amplifier, or its neighbours' crosstalk. It takes the other
    /// channels of a record to tell, so only [`campaign`](crate::campaign) gives this flag.
    Unresponsive,
    /// Only the steady part of the record was analysed. It is no fault and no doubt. See
    /// [`Detection::trimmed`](crate::Detection::trimmed).
    Trimmed,
    /// The sample rate is too low for this flow. It comes with [`Uncertain`](Self::Uncertain).
    Undersampled,
    /// A [decision](crate::campaign::Decision) keeps the result out of curves and profiles.
    Excluded,
    /// Some samples lie beyond the probe's [velocity calibration](crate::traverse::VelocityCalibration), so their
    /// speeds are extrapolated. It says nothing against the intermittency.
    OutOfRange,
}

impl Flag {
    /// The flags that are [faults](Self::is_fault).
    pub(crate) const FAULTS: [Self; 6] = [
        Self::Dead,
        Self::Clipped,
        Self::Oscillating,
        Self::SingleSpan,
        Self::Unresponsive,
        Self::Excluded,
    ];

    /// The flags under which a mean speed is not to be used. The others are about the fluctuations alone.
    pub(crate) const SPOIL_SPEED: [Self; 3] = [Self::Dead, Self::Clipped, Self::Excluded];

    /// Whether it marks a fault or an exclusion, which keeps a result out of curves and profiles. [`Uncertain`](Self::Uncertain),
    /// [`Undersampled`](Self::Undersampled), [`Gaps`](Self::Gaps) and [`Trimmed`](Self::Trimmed) do not.
    ///
    /// ```
    /// let found = hotfilm::Detector::auto().detect(&[2.5; 5000][..], 1000.0)?;
    /// assert_eq!(found.flags(), [hotfilm::Flag::Dead]);
    /// assert!(found.flags().iter().any(|flag| flag.is_fault()));
    /// # Ok::<(), hotfilm::Error>(())
    /// ```
    pub fn is_fault(self) -> bool {
        Self::FAULTS.contains(&self)
    }

    pub(crate) fn is_doubt(self) -> bool {
        matches!(self, Self::Uncertain | Self::Undersampled)
    }

    /// Some `flags` as a table of results has them.
    pub(crate) fn names(flags: &[Self]) -> String {
        flags.iter().map(|flag| flag.name()).collect::<Vec<_>>().join(" ")
    }

    /// The name used in JSON, CSV and HDF5.
    pub fn name(self) -> &'static str {
        self.into()
    }
}
