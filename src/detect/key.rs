//! The names of the options that say how one signal is analysed.

/// An option, as a campaign file names it.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    strum::IntoStaticStr,
    strum::VariantArray,
    serde::Serialize,
    serde::Deserialize,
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
}

impl Key {
    pub(crate) const ALL: &[Self] = <Self as strum::VariantArray>::VARIANTS;
    pub(crate) const WINDOW: &[Self] = &[Self::From, Self::To];

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|key| key.name() == name)
    }

    pub(crate) fn name(self) -> &'static str {
        self.into()
    }
}
