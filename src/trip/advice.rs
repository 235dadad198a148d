//! What to fit, and what it does at each speed.

use serde::Serialize;

use super::{Device, Friction, Limits, Verdict};
use crate::layer::{Geometry, Side};

/// The trip at one speed.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The model's speed, in m/s.
    pub speed_m_s: f64,
    /// Whether the verdict is that it works.
    pub works: bool,
    /// The laminar Re_θ at the trip.
    pub re_theta: f64,
    /// The pressure-gradient parameter K at the trip.
    pub k: f64,
    /// The thickness of the laminar layer at the trip, in metres.
    pub delta_m: f64,
    /// The least height that reaches the critical Re_k, in metres. It may still be marginal.
    pub height_m: f64,
    /// For a Hama strip, the layers of tape in that height.
    pub layers: Option<u32>,
    /// The height by Barlow's rule, 600 ν/U, in metres.
    pub barlow_height_m: f64,
    /// For a Hama strip, the layers of tape in that height.
    pub barlow_layers: Option<u32>,
    /// The roughness Reynolds number at the top of the fitted trip.
    pub re_k: f64,
    /// The most forward place that the [`Limits`] allow, in metres aft of the bow, if there is one.
    pub forward_x_m: Option<f64>,
    /// The parasitic drag of the fitted trip, in newtons.
    pub drag_n: f64,
    /// The friction lost over the laminar run ahead of it in newtons, if the model has a length.
    pub lost_friction_n: Option<f64>,
    /// For sand, the least height by Remmlinger's correlation in metres. Zero where a smooth wall will do.
    pub remmlinger_height_m: Option<f64>,
    /// For sand, the Re_θ at which the fitted strip starts transition.
    pub critical_re_theta: Option<f64>,
    /// For sand that starts transition, the length of the transition zone, in metres.
    pub transition_length_m: Option<f64>,
    /// What is to be expected of the fitted trip, by its height and its place.
    pub verdict: Verdict,
    /// The least height that is no longer marginal, in metres.
    pub working_height_m: f64,
    /// How the shape was solved.
    pub geometry: Geometry,
    /// The side, where the two differ.
    pub side: Option<Side>,
}

/// What to fit, and what it does at each speed. It serialises to the JSON that the command line prints.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Advice {
    /// The kind of trip.
    pub device: Device,
    /// Its place, in metres aft of the bow.
    pub x_m: f64,
    /// The row that it is sized for: the speed that the place was chosen for, or else the lowest at
    /// which the [`Limits`] allow a trip there, or else the highest.
    #[serde(flatten)]
    pub design: Row,
    /// The height to fit in metres: the one given, or one that still works at 85 % of the design
    /// speed and is no lower than the ITTC's. Tape comes in whole layers.
    pub fitted_height_m: f64,
    /// The lowest speed at which that trip works there in m/s, if there is one below 1000 m/s.
    pub lowest_speed_m_s: Option<f64>,
    /// The ITTC's place, 5 % of the length, in metres, if the model has a length.
    pub ittc_x_m: Option<f64>,
    /// The lowest speed at which the [`Limits`] allow a trip at the ITTC's place, in m/s.
    pub ittc_lowest_speed_m_s: Option<f64>,
    /// The critical roughness Reynolds number that was used.
    pub critical_re_k: f64,
    /// The Re_k from which a trip is marginal, and that from which it works.
    pub marginal_re_k: [f64; 2],
    /// What was solved, in words.
    pub model: String,
    /// The limits that were used.
    pub limits: Limits,
    /// The advice in plain words, with the reason for each departure from the ITTC's place and sizes.
    pub recommendation: String,
    /// What throws doubt on the verdict or the forces, such as a correlation outside its range.
    pub warnings: Vec<String>,
    /// A row for each speed, from the lowest.
    pub speeds: Vec<Row>,
    /// For sand at the design speed, the friction through the transition zone.
    pub transition_zone: Vec<Friction>,
}
