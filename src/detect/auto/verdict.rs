//! What is decided about a record before its samples are labelled.

/// How far below turbulence, in dB, a laminar level is presumed to lie when none was seen. Lulls of
/// real turbulence do not go that deep.
pub(super) const PRESUMED_CONTRAST: f64 = 30.0;

/// The band to use and the level of each state in it, in dB of the signal's unit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Verdict {
    pub(super) rung: usize,
    /// `None` if no laminar flow was seen. Deep lulls are then still looked for.
    pub(super) laminar: Option<f64>,
    /// `None` if the record is wholly laminar.
    pub(super) turbulent: Option<f64>,
    pub(super) doubt: Option<Doubt>,
    /// Whether a calibration had a say.
    pub(super) calibrated: bool,
}

impl Verdict {
    pub(super) fn both(rung: usize, laminar: f64, turbulent: f64) -> Self {
        Self {
            rung,
            laminar: Some(laminar),
            turbulent: Some(turbulent),
            doubt: None,
            calibrated: false,
        }
    }

    pub(super) fn laminar(rung: usize, level: f64) -> Self {
        Self { turbulent: None, ..Self::both(rung, level, level) }
    }

    pub(super) fn turbulent(rung: usize, level: f64) -> Self {
        Self { laminar: None, ..Self::both(rung, level, level) }
    }
}

/// Why a verdict is only a best guess.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Doubt {
    Short,
    Gaussian,
    Slow,
    Steep,
    Weak,
    White,
    Waves,
    Undersampled,
    Lulls,
    Between,
    Conflict,
    Faint,
}

impl Doubt {
    /// What was seen, and what would settle it.
    pub(super) fn message(self) -> String {
        const COMPARE: &str = "a laminar or no-flow record of this probe (--reference), or its other runs \
                               in a campaign, would settle it";
        let (seen, cure) = match self {
            Self::Short => ("the record is too short to judge by its spectrum", COMPARE),
            Self::Gaussian => (
                "the signal is broadband but steady, as both coloured noise and some turbulence are",
                COMPARE,
            ),
            Self::Slow => (
                "the signal is like turbulence, but so slow for its rate that it may be swell",
                COMPARE,
            ),
            Self::Steep => (
                "the spectrum is too steep for turbulence, but reaches as high and is as unsteady",
                COMPARE,
            ),
            Self::Waves => ("the signal is broadband, but its finest scales are waves", COMPARE),
            Self::White => (
                "there is only white noise, as with no flow or with turbulence sampled far too slowly",
                COMPARE,
            ),
            Self::Weak => ("the loud stretches stand hardly 10 dB above the rest", COMPARE),
            Self::Undersampled => (
                "the spectrum is flat like noise, but unsteady like turbulence sampled too slowly",
                COMPARE,
            ),
            Self::Lulls => {
                ("the quiet stretches are broadband too, and may be lulls of turbulence", COMPARE)
            }
            Self::Between => (
                "the level lies between this probe's laminar and turbulent levels",
                "a run at a nearby speed that holds both states would settle it",
            ),
            Self::Conflict => (
                "the spectrum and this probe's other runs disagree about the state",
                "check whether the gain or the probe was changed, and if so give those runs a campaign of their own",
            ),
            Self::Faint => (
                "the signal is far fainter than this probe's laminar flow",
                "check that the probe was alive and its gain unchanged",
            ),
        };
        format!("{seen}; {cure}")
    }
}
