//! What a resistance test gave.

use serde::Serialize;

/// The repeats of one condition at one speed. Coefficients are `None` without a measured force.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// The condition, or empty.
    pub condition: String,
    /// The carriage's speed, in m/s.
    pub speed_m_s: f64,
    /// The share that blockage adds to it, if a tank is given. All that follows is for the sum.
    pub blockage: Option<f64>,
    /// The Froude number.
    pub froude: f64,
    /// The Reynolds number.
    pub reynolds: f64,
    /// How many runs there were.
    pub runs: usize,
    /// Their mean force, in newtons.
    pub resistance_n: Option<f64>,
    /// Its 95 % precision limit in newtons, from two runs or more.
    pub resistance_limit_n: Option<f64>,
    /// The total resistance coefficient C_T.
    pub c_t: Option<f64>,
    /// Its 95 % precision limit, which is that of C_R too.
    pub c_t_limit: Option<f64>,
    /// The turbulent friction coefficient C_F.
    pub c_f: f64,
    /// C_R = C_T − (1 + k) C_F, with the hull's form factor.
    pub c_r: Option<f64>,
    /// Whether C_T falls short of the turbulent line (1 + k) C_F by more than 3 % and its precision limit.
    pub short: bool,
    /// If so, the laminar share of the wetted area that would explain it, from 0 to 1.
    pub laminar_share: Option<f64>,
    /// Michell's wave resistance in newtons, if the hull is given.
    pub wave_resistance_n: Option<f64>,
    /// The same as a coefficient on the wetted area.
    pub c_w: Option<f64>,
    /// The sinkage midway between the perpendiculars, in metres downward.
    pub sinkage_m: Option<f64>,
    /// The trim in degrees, positive bow down.
    pub trim_deg: Option<f64>,
    /// The sinkage at the fore perpendicular, in metres.
    pub sinkage_fore_m: Option<f64>,
    /// The sinkage at the aft perpendicular, in metres.
    pub sinkage_aft_m: Option<f64>,
    /// The water's mean temperature in °C, if the runs give theirs. Forces are brought to it.
    pub temperature_c: Option<f64>,
}

/// One condition over all its speeds.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Condition {
    /// Its name, or empty.
    pub condition: String,
    /// Prohaska's form factor k from its own runs, if enough are at Froude numbers of 0.1 to 0.2.
    pub form_factor: Option<f64>,
    /// The 95 % precision limit of that.
    pub form_factor_limit: Option<f64>,
    /// The slope of Prohaska's line.
    pub slope: Option<f64>,
    /// The speeds at which it falls short of the turbulent line, in m/s.
    pub short_speeds_m_s: Vec<f64>,
}

/// A reduced resistance test. It serialises to the JSON that the command line prints.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Resistance {
    /// The model's length, in metres.
    pub length_m: f64,
    /// Its wetted area in m², unless nothing needed it.
    pub wetted_area_m2: Option<f64>,
    /// The hull's form factor k: the one given, or the median of the conditions'. Without either it
    /// is `None`, and zero is used.
    pub form_factor: Option<f64>,
    /// The findings in plain words.
    pub summary: String,
    /// What was left out or assumed, and what to bear in mind.
    pub warnings: Vec<String>,
    /// In the order in which they first appear.
    pub conditions: Vec<Condition>,
    /// Each condition's speeds, from the lowest.
    pub points: Vec<Point>,
}
