//! A shape, solved once and scaled to any speed and water.

use std::fmt;

use serde::Serialize;

use super::edge::Edge;
use super::order::foremost;
use super::outline::Point;
use super::thwaites::{self, Node};
use super::{Geometry, Side, Water};
use crate::error::{Result, positive, within};
use crate::support::stats::least;

/// A model's shape and the laminar boundary layer along one side of it. A [`Shape`](super::Shape)
/// gives one, and it displays as what was solved.
///
/// ```
/// use hotfilm::layer::{Model, Water};
///
/// // Blasius's Re_θ is 0.664 √Re_x.
/// let station = Model::plate().at(1.0, 1.0, Water::default().with_viscosity(1e-6)?)?;
/// assert_eq!(station.re_theta.map(f64::round), Some(664.0));
/// assert!(Model::plate().with_length(0.5)?.at(1.0, 1.0, Water::default()).is_err());
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Model {
    /// In metres. `None` for a plate without end.
    pub(super) length: Option<f64>,
    /// What the shape is called.
    pub(super) name: String,
    pub(super) geometry: Geometry,
    /// `None` where the sides are alike, or only one is known.
    pub(super) side: Option<Side>,
    /// Whether it is known from a table of one side alone.
    pub(crate) is_one_sided: bool,
    /// In degrees.
    pub(super) angle: f64,
    /// Round both sides as shares of the length, if the shape is known.
    pub(super) outline: Vec<Point>,
    pub(super) layer: Layer,
    pub(super) warnings: Vec<String>,
}

/// The layer on one side, for unit length.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Layer {
    /// From the bow or the stagnation point to separation or the end. Empty for a flat plate.
    nodes: Vec<Node>,
    separates: bool,
    /// From a stagnation point on this side to the bow, where the other side's layer passes.
    ahead: Vec<Node>,
}

impl Layer {
    /// Along this side's `way` from the stagnation point, and the `other` as far as it is on this side.
    pub(super) fn marched(way: &[Edge], other: &[Edge], geometry: Geometry) -> Self {
        let revolved = geometry == Geometry::Revolution;
        let (mut nodes, separates) = thwaites::march(way, revolved);
        // What lies before the foremost point is on the other side.
        let nose = foremost(way);
        nodes.drain(..nose.min(nodes.len() - 1));
        if nodes[0].s < way[nose].s {
            nodes[0].x = way[nose].x;
        }
        let ahead = match foremost(other) {
            0 => Vec::new(),
            nose => thwaites::march(other, revolved).0.into_iter().take(nose + 1).collect(),
        };
        Self { nodes, separates, ahead }
    }

    /// The layer at a share of the length, with its H and l.
    fn at(&self, x: f64) -> Option<(Node, (f64, f64))> {
        /// As a share of the length. A table's last point, or a panel's middle, may fall this short.
        const AT_THE_END: f64 = 2e-3;
        let Some(last) = self.nodes.last() else {
            let theta_squared = 0.664 * 0.664 * x;
            let blasius = Node { x, s: x, speed: 1.0, radius: 1.0, gradient: 0.0, theta_squared };
            return Some((blasius, (2.591, 0.2205)));
        };
        let between = |nodes: &[Node], after: usize| {
            let (from, to) = (nodes.get(after.checked_sub(1)?)?, nodes.get(after)?);
            Some(from.toward(to, (x - from.x) / (to.x - from.x)))
        };
        let node = match self.nodes.partition_point(|node| node.x < x) {
            0 if x < self.nodes[0].x && !self.ahead.is_empty() => {
                let nose = self.ahead.last().copied().filter(|nose| nose.x < AT_THE_END / 10.0);
                between(&self.ahead, self.ahead.partition_point(|node| node.x > x)).or(nose)?
            }
            0 => self.nodes[0],
            after => between(&self.nodes, after)
                .or(Some(*last).filter(|_| !self.separates && x < last.x + AT_THE_END))?,
        };
        Some((node, thwaites::closure(node.lambda())))
    }
}

/// The laminar layer at one place. Behind separation, and behind the end of a table of speeds, it has
/// no values.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Station {
    /// The distance aft of the bow, in metres.
    pub x_m: f64,
    /// The distance along the surface from the stagnation point, in metres.
    pub s_m: Option<f64>,
    /// The speed at the edge of the layer, in m/s.
    pub edge_speed_m_s: Option<f64>,
    /// The momentum thickness θ, in metres.
    pub theta_m: Option<f64>,
    /// The displacement thickness δ*, in metres.
    pub delta_star_m: Option<f64>,
    /// The shape factor H = δ*/θ.
    pub h: Option<f64>,
    /// The skin friction coefficient, on the edge speed. `None` at the bow, where it has no limit.
    pub cf: Option<f64>,
    /// The Reynolds number on θ and the edge speed.
    pub re_theta: Option<f64>,
    /// Thwaites's λ = (θ²/ν) dU/ds. The layer separates at −0.09.
    pub lambda: Option<f64>,
    /// The pressure-gradient parameter K = (ν/U²) dU/ds. `None` at a stagnation point.
    pub k: Option<f64>,
    /// How the shape was solved.
    pub geometry: Geometry,
    /// The side, where the two differ.
    pub side: Option<Side>,
}

impl Model {
    /// A flat plate without end, which has Blasius's layer.
    pub fn plate() -> Self {
        Self::default()
    }

    /// The same shape scaled to a length in metres, above zero.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn with_length(self, length: f64) -> Result<Self> {
        Ok(Self { length: Some(positive("length", length)?), ..self })
    }

    /// The length in metres, unless this is a plate without end.
    pub fn length(&self) -> Option<f64> {
        self.length
    }

    /// How the shape was solved.
    pub fn geometry(&self) -> Geometry {
        self.geometry
    }

    /// What was assumed in solving it, and what to bear in mind.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// How many metres aft of the bow the laminar layer separates, if it does. It is the same at every speed.
    pub fn separation(&self) -> Option<f64> {
        Some(self.layer.nodes.last().filter(|_| self.layer.separates)?.x.max(0.0) * self.length?)
    }

    /// How many metres aft of the bow the layer is known: to separation, the stern or the end of a table.
    pub(crate) fn reach(&self) -> Option<f64> {
        Some(self.layer.nodes.last().map_or(1.0, |last| last.x.clamp(0.0, 1.0)) * self.length?)
    }

    pub(crate) fn side(&self) -> Option<Side> {
        self.side
    }

    /// Points round both sides in metres, or nothing if the shape is a plate or unknown.
    pub(crate) fn outline(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        let length = self.length.unwrap_or(1.0);
        self.outline.iter().map(move |(x, y)| (x * length, y * length))
    }

    /// The distance in metres within which Blasius's layer reaches `re_theta`, with room to spare.
    pub(crate) fn far(re_theta: f64, speed: f64, water: Water) -> f64 {
        3.0 * re_theta.powi(2) * water.viscosity() / speed
    }

    /// Places along the attached layer from its stagnation point, where they are closest together. A
    /// plate without end stops at `far`.
    pub(crate) fn places(&self, far: f64) -> impl Iterator<Item = f64> + use<> {
        let reach = self.reach().map_or(far, |x| x * (1.0 - 1e-9));
        let first = self.layer.nodes.first().zip(self.length);
        let start = first.map_or(0.0, |(first, length)| (first.x * length).clamp(0.0, reach));
        (0..=400).map(move |i| start + (reach - start) * (f64::from(i) / 400.0).powi(2))
    }

    /// The layer at the first place where it passes `test`. On a plate without end, it must do so by
    /// the time that it has reached `re_theta`.
    pub(crate) fn first(
        &self,
        re_theta: f64,
        speed: f64,
        water: Water,
        test: impl Fn(&Station) -> bool,
    ) -> Result<Option<Station>> {
        let far = Self::far(re_theta, positive("speed", speed)?, water);
        let passes = |x: f64| self.at(x, speed, water).is_ok_and(|station| test(&station));
        let places: Vec<f64> = self.places(far).collect();
        let pair = places.windows(2).find(|pair| passes(pair[1]));
        pair.map(|pair| self.at(least(pair[0], pair[1], passes), speed, water)).transpose()
    }

    /// The layer `x` metres aft of the bow, from 0 to the length, at `speed` m/s, above zero.
    ///
    /// # Errors
    ///
    /// If an argument is out of its range, or not finite. A place behind separation is no error: it
    /// has no values.
    pub fn at(&self, x: f64, speed: f64, water: Water) -> Result<Station> {
        let stern = self.length.unwrap_or(f64::INFINITY);
        // A position worked out from the length may miss it in the last digit.
        let is_at_stern = x > stern && x < stern * (1.0 + 1e-12);
        within("position in metres", if is_at_stern { stern } else { x }, 0.0..=stern)?;
        let (speed, viscosity, length) =
            (positive("speed", speed)?, water.viscosity(), self.length.unwrap_or(1.0));
        let place =
            Station { x_m: x, geometry: self.geometry, side: self.side, ..Station::default() };
        let Some((node, (h, shear))) = self.layer.at(x / length) else { return Ok(place) };
        let (edge, theta) =
            (node.speed * speed, (node.theta_squared * length * viscosity / speed).sqrt());
        let re_theta = edge * theta / viscosity;
        let finite = |value: f64| value.is_finite().then_some(value);
        Ok(Station {
            s_m: Some(node.s * length),
            edge_speed_m_s: Some(edge),
            theta_m: Some(theta),
            delta_star_m: Some(h * theta),
            h: Some(h),
            cf: finite(2.0 * shear / re_theta),
            re_theta: Some(re_theta),
            lambda: Some(node.lambda()),
            k: finite(viscosity / (edge * edge) * node.gradient * speed / length),
            ..place
        })
    }

    /// What was solved, without the side.
    pub(crate) fn in_words(&self) -> String {
        let mut words = match self.geometry {
            Geometry::Plate => "a flat plate".into(),
            Geometry::Section => format!("{} as a two-dimensional section", self.name),
            Geometry::Revolution => format!("{} as a body of revolution", self.name),
        };
        let Some(length) = self.length else { return words };
        words += &format!(" {length:.3} m long");
        let widest = self.outline().map(|(_, y)| 2.0 * y).reduce(f64::max);
        if let Some(breadth) = widest.filter(|_| self.side.is_none()) {
            words += &format!(" and {breadth:.3} m wide");
        }
        if self.angle != 0.0 {
            words += &format!(", at {}°", self.angle);
        }
        words
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.in_words())?;
        self.side.map_or(Ok(()), |side| write!(f, ", {side} side"))
    }
}
