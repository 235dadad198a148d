//! A traverse, as it is given.

use serde::{Deserialize, Serialize};

use super::TraverseKind;

/// What was measured at one place of a traverse.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TraversePoint {
    /// Its position across the flow in metres, with either sign.
    pub y_m: f64,
    /// The mean speed, in m/s.
    pub mean_m_s: f64,
    /// The rms about that mean in m/s, zero or more.
    pub rms_m_s: Option<f64>,
    /// The turbulent share of the time, from 0 to 1.
    pub intermittency: Option<f64>,
}

impl TraversePoint {
    /// A mean `speed` in m/s at `y` metres.
    pub fn new(y: f64, speed: f64) -> Self {
        Self { y_m: y, mean_m_s: speed, ..Self::default() }
    }
}

/// Mean speeds across a boundary layer or a wake. [`reduce`](Self::reduce) checks them and integrates them.
///
/// ```
/// use hotfilm::layer::Water;
/// use hotfilm::traverse::{Regime, Traverse};
///
/// // Blasius's layer by Howarth's table, at 1 m/s and where √(νx/U) is 1 mm.
/// let speeds = [0.1659, 0.3298, 0.4868, 0.6298, 0.7513, 0.8460, 0.9130, 0.9555, 0.9795, 0.9915, 0.9969, 0.9990, 0.9997, 0.9999];
/// let points = Vec::from_iter((1..).zip(speeds).map(|(step, speed)| (5e-4 * f64::from(step), speed)));
/// let layer = Traverse::new(&points).reduce(Water::default())?;
/// assert_eq!(layer.regime, Some(Regime::Laminar));
/// assert!((layer.momentum_m - 0.664e-3).abs() < 3e-6);
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct Traverse {
    pub(super) points: Vec<TraversePoint>,
    pub(super) kind: Option<TraverseKind>,
    pub(super) chord: Option<f64>,
    pub(super) wall_offset: Option<f64>,
    pub(super) speed_error: f64,
}

impl Traverse {
    /// From pairs of a position in metres and a mean speed in m/s, in any order. It takes from 5 to
    /// 100,000 positions, and repeats count as their mean.
    pub fn new(points: &[(f64, f64)]) -> Self {
        Self::of_points(points.iter().map(|&(y, speed)| TraversePoint::new(y, speed)))
    }

    /// The same from points that may have an rms and an intermittency too.
    pub fn of_points(points: impl IntoIterator<Item = TraversePoint>) -> Self {
        Self { points: points.into_iter().collect(), ..Self::default() }
    }

    /// Says what it crosses. By default the shape tells.
    pub fn kind(self, kind: TraverseKind) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// The chord in metres, above zero, of the section whose wake it is, for the drag coefficient.
    pub fn chord(self, chord: f64) -> Self {
        Self { chord: Some(chord), ..self }
    }

    /// The metres to add to each y to make it the distance from the wall. By default an offset is
    /// fitted, and is used only if the points do not follow a law of the wall without it.
    pub fn wall_offset(self, metres: f64) -> Self {
        Self { wall_offset: Some(metres), ..self }
    }

    /// The standard error in m/s, zero or more, of the calibration that gave the speeds. It widens the intervals.
    pub fn speed_error(self, error: f64) -> Self {
        Self { speed_error: error, ..self }
    }
}
