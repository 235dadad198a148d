//! What a traverse gave.

use std::str::FromStr;

use std::borrow::Cow;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::TraversePoint;
use crate::error::{Error, Result};

/// What a traverse crosses.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum TraverseKind {
    /// A boundary layer, which is slowest at one end.
    #[default]
    Layer,
    /// A wake, which is slowest between two edges.
    Wake,
}

impl FromStr for TraverseKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.trim().to_lowercase().as_str() {
            "layer" => Ok(Self::Layer),
            "wake" => Ok(Self::Wake),
            _ => Err(Error::unknown("kind", name, ["layer", "wake"].into_iter())),
        }
    }
}

/// The law that a layer's mean speeds follow, and that bridges the gap to the wall.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Regime {
    /// One of Falkner and Skan's profiles, of which Blasius's is one.
    Laminar,
    /// A mix of Blasius's profile and a turbulent one.
    Transitional,
    /// Musker's law of the wall, with Coles's wake.
    Turbulent,
}

/// A reason to look at a [`VelocityProfile`] before using it. Its notes say more.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, strum::Display)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum TraverseFlag {
    /// The traverse ends before the free stream. Its thicknesses are too small, and have no intervals.
    NoFreeStream,
    /// The speed outside changes so much that θ depends on where the edge is put.
    UnevenEdge,
    /// The speeds follow no law of a smooth wall, so there is no c_f.
    NoWallLaw,
    /// Too few points lie near the wall, or within the wake.
    Sparse,
    /// The wake is so deep that its static pressure has not recovered, as the drag takes it to have.
    NearWake,
    /// Some of its speeds come from voltages beyond the calibration.
    OutOfRange,
    /// Speeds at the same positions differ so much that they are of unlike traverses.
    RepeatsDiffer,
}

/// A reduced layer or wake. Intervals hold 95 %. It serialises to the JSON that the command line prints.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VelocityProfile {
    /// What was crossed.
    pub kind: TraverseKind,
    /// The law that a layer follows, if any.
    pub regime: Option<Regime>,
    /// The speed outside, in m/s. For a wake it is that of a line between its two sides, at its centre.
    pub edge_speed_m_s: f64,
    /// Its interval.
    pub edge_speed_interval: Option<[f64; 2]>,
    /// δ in metres: the height at which the speed is 99 % of that, or the distance between a wake's edges.
    pub thickness_m: f64,
    /// Its interval.
    pub thickness_interval: Option<[f64; 2]>,
    /// The displacement thickness δ*, in metres.
    pub displacement_m: f64,
    /// Its interval.
    pub displacement_interval: Option<[f64; 2]>,
    /// The momentum thickness θ, in metres.
    pub momentum_m: f64,
    /// Its interval.
    pub momentum_interval: Option<[f64; 2]>,
    /// H = δ*/θ.
    pub shape_factor: f64,
    /// Its interval.
    pub shape_factor_interval: Option<[f64; 2]>,
    /// Re_θ, on the edge speed.
    pub measured_re_theta: f64,
    /// Its interval.
    pub measured_re_theta_interval: Option<[f64; 2]>,
    /// A layer's friction speed u_τ, in m/s.
    pub friction_speed_m_s: Option<f64>,
    /// Its interval.
    pub friction_speed_interval: Option<[f64; 2]>,
    /// Its skin friction coefficient, on the edge speed.
    pub cf: Option<f64>,
    /// Its interval.
    pub cf_interval: Option<[f64; 2]>,
    /// The metres that were added to a layer's y to make it the distance from the wall.
    pub wall_offset_m: Option<f64>,
    /// A wake's ρU²θ, which is the drag on a metre of span, in N/m.
    pub momentum_deficit_n_m: Option<f64>,
    /// Its interval.
    pub momentum_deficit_interval: Option<[f64; 2]>,
    /// 2θ over the chord, if that is given.
    pub drag_coefficient: Option<f64>,
    /// Its interval.
    pub drag_coefficient_interval: Option<[f64; 2]>,
    /// The y of a wake's edge towards lower y, in metres, if the traverse reaches it.
    pub lower_edge_m: Option<f64>,
    /// The same towards higher y.
    pub upper_edge_m: Option<f64>,
    /// The y at which a wake is slowest, in metres.
    pub centre_m: Option<f64>,
    /// The mean height Y in metres of a layer's turbulent interface, in γ = ½ γ₀ erfc((y − Y)/(σ√2)),
    /// if the points' intermittencies allow that fit.
    pub interface_m: Option<f64>,
    /// Its spread σ, in metres.
    pub interface_spread_m: Option<f64>,
    /// The intermittency γ₀ beneath it, from 0 to 1.
    pub inner_intermittency: Option<f64>,
    /// The kinematic viscosity that was used, in m²/s.
    pub viscosity_m2_s: f64,
    /// Reasons to look before using it.
    pub flags: Vec<TraverseFlag>,
    /// A sentence on each flag, and on what was left out or assumed.
    pub notes: Vec<String>,
    /// The points that were used, in rising order. For a layer, their y is the distance from the wall.
    pub points: Vec<TraversePoint>,
    /// What the points were compared with, as pairs of y in metres and a speed in m/s: a layer's
    /// fitted law, or the speed outside a wake.
    pub reference: Vec<[f64; 2]>,
}

impl VelocityProfile {
    /// The fitted error function's intermittency at `y` metres from the wall, if it was fitted.
    pub fn intermittency_at(&self, y: f64) -> Option<f64> {
        Some(super::interface::law(
            [self.interface_m?, self.interface_spread_m?, self.inner_intermittency?],
            y,
        ))
    }

    /// What it is in words, such as "turbulent layer".
    #[doc(hidden)]
    pub fn name(&self) -> String {
        self.regime.map_or(self.kind.to_string(), |regime| format!("{regime} layer"))
    }

    pub(crate) fn flag(&mut self, flag: TraverseFlag, note: impl std::fmt::Display) {
        self.flags.push(flag);
        self.notes.push(format!("{flag}: {note}"));
    }

    /// Gives a wake its drag coefficient, on a `chord` in metres.
    pub(crate) fn set_chord(&mut self, chord: f64) {
        self.drag_coefficient = Some(2.0 * self.momentum_m / chord);
        self.drag_coefficient_interval =
            self.momentum_interval.map(|ends| ends.map(|end| 2.0 * end / chord));
    }

    /// Whether it is one whole layer, whose Re_θ may stand for the computed one.
    pub(crate) fn is_whole_layer(&self) -> bool {
        self.kind == TraverseKind::Layer
            && !self.flags.iter().any(|flag| {
                matches!(flag, TraverseFlag::NoFreeStream | TraverseFlag::RepeatsDiffer)
            })
    }

    /// The fields of a profile but for its points, each a scalar or a list of texts. They are empty if there is none.
    pub(crate) fn flat(profile: Option<&Self>) -> Cow<'static, Map<String, Value>> {
        // Most profiles of a large campaign have none.
        static EMPTY: LazyLock<Map<String, Value>> =
            LazyLock::new(|| VelocityProfile::flattened(None));
        if profile.is_some() { Cow::Owned(Self::flattened(profile)) } else { Cow::Borrowed(&EMPTY) }
    }

    fn flattened(profile: Option<&Self>) -> Map<String, Value> {
        let (mut flat, none) = (Map::new(), Self::default());
        let Ok(Value::Object(fields)) = serde_json::to_value(profile.unwrap_or(&none)) else {
            return flat;
        };
        // An interval follows its value, and takes its unit.
        let mut last = String::new();
        for (name, value) in fields {
            match (name.strip_suffix("_interval"), name.as_str()) {
                (Some(stem), _) => {
                    let unit = last.strip_prefix(stem).unwrap_or_default();
                    flat.insert(format!("{stem}_low{unit}"), value[0].clone());
                    flat.insert(format!("{stem}_high{unit}"), value[1].clone());
                }
                (_, "points" | "reference") => {}
                (_, "flags" | "notes") => drop(flat.insert(format!("velocity_{name}"), value)),
                (_, "kind" | "regime") => {
                    let word = value.as_str().filter(|_| profile.is_some()).unwrap_or_default();
                    flat.insert(name.clone(), word.into());
                }
                _ => drop(
                    flat.insert(name.clone(), if profile.is_some() { value } else { Value::Null }),
                ),
            }
            last = name;
        }
        flat
    }
}
