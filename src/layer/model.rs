//! A shape, solved once and scaled to any speed and water.

use serde::Serialize;

use super::outline::{self, Point, SUBOFF};
use super::thwaites::{self, Node};
use super::{Water, panel};
use crate::error::{Error, Result, positive, within};

const PANELS: usize = 240;

/// A model's shape and the laminar boundary layer along it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Model {
    /// In metres. `None` for a plate without end.
    length: Option<f64>,
    /// Distance aft and half-breadth as shares of the length, if the shape is known.
    outline: Vec<Point>,
    /// For unit length, from the bow to separation or the stern. Empty for a flat plate.
    nodes: Vec<Node>,
    separates: bool,
}

/// The laminar layer at one place. Behind separation, everything but the place is `None`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Station {
    /// The distance aft of the bow, in metres.
    pub x_m: f64,
    /// The distance from the bow along the surface, in metres.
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
}

impl Model {
    /// A flat plate without end, which has Blasius's layer.
    pub fn plate() -> Self {
        Self::default()
    }

    /// The two-dimensional section with the outline of DARPA's SUBOFF hull. `length` and the whole
    /// `breadth` are in metres, above zero; by default the breadth is the hull's own 0.117 of the length.
    pub fn suboff(length: f64, breadth: Option<f64>) -> Result<Self> {
        let length = positive("length", length)?;
        let ratio = breadth.map_or(2.0 * SUBOFF.1 / SUBOFF.0, |breadth| breadth / length);
        Self::solved(
            length,
            outline::suboff(within("breadth over the length", ratio, 1e-4..=2.0)? / 2.0, PANELS),
        )
    }

    /// A symmetric two-dimensional shape from three or more (distance aft, half-breadth) pairs in
    /// metres, from bow to stern. They are faired, so corners are rounded. The ends may be round, sharp
    /// or cut off square.
    pub fn from_offsets(offsets: &[(f64, f64)]) -> Result<Self> {
        let (length, mut offsets) = from_the_bow(offsets, 3, 0.0)?;
        offsets.iter_mut().for_each(|(_, y)| *y /= length);
        offsets.iter().try_for_each(|&(_, y)| {
            within("half-breadth", y * length, 0.0..=2.0 * length).map(drop)
        })?;
        if offsets.iter().all(|&(_, y)| y < 1e-6) {
            return Self::plate().with_length(length);
        }
        Self::solved(length, outline::faired(&offsets, PANELS).ok_or_else(unsolvable)?)
    }

    /// A layer under the edge speeds of another flow solver: two or more pairs of the distance aft in
    /// metres and the edge speed as a share of the model's, from 0 to 4. The distance along the surface
    /// is taken to be the distance aft.
    pub fn from_edge_speeds(speeds: &[(f64, f64)]) -> Result<Self> {
        let (length, speeds) = from_the_bow(speeds, 2, f64::NAN)?;
        speeds.iter().try_for_each(|&(_, u)| {
            within("edge speed as a share of the model's", u, 0.0..=4.0).map(drop)
        })?;
        let (nodes, separates) =
            thwaites::march(&speeds.iter().map(|&(x, speed)| [x, x, speed]).collect::<Vec<_>>());
        Ok(Self { length: Some(length), outline: Vec::new(), nodes, separates })
    }

    /// As [`from_edge_speeds`](Self::from_edge_speeds), from pressure coefficients of −15 to 1.
    pub fn from_pressures(pressures: &[(f64, f64)]) -> Result<Self> {
        // Solvers overshoot the stagnation pressure by a little.
        let speed = |&(x, cp): &(f64, f64)| {
            Ok((x, (1.0 - within("pressure coefficient", cp, -15.0..=1.05)?).max(0.0).sqrt()))
        };
        Self::from_edge_speeds(&pressures.iter().map(speed).collect::<Result<Vec<_>>>()?)
    }

    fn solved(length: f64, mut outline: Vec<Point>) -> Result<Self> {
        let speeds = panel::surface_speeds(&outline).ok_or_else(unsolvable)?;
        outline.retain(|&(x, _)| x <= 1.0);
        let (mut s, mut last) = (0.0, outline[0]);
        let point = |(&(x, y), speed): (&Point, f64)| {
            s += (x - last.0).hypot(y - last.1);
            last = (x, y);
            [x, s, speed]
        };
        let (nodes, separates) =
            thwaites::march(&outline.iter().zip(speeds).map(point).collect::<Vec<_>>());
        Ok(Self { length: Some(length), outline, nodes, separates })
    }

    /// The same shape scaled to a length in metres, above zero.
    pub fn with_length(self, length: f64) -> Result<Self> {
        Ok(Self { length: Some(positive("length", length)?), ..self })
    }

    /// The length in metres, unless this is a plate without end.
    pub fn length(&self) -> Option<f64> {
        self.length
    }

    /// How many metres aft of the bow the laminar layer separates, if it does. It is the same at every speed.
    pub fn separation(&self) -> Option<f64> {
        Some(self.nodes.last().filter(|_| self.separates)?.x * self.length?)
    }

    /// Distance aft and half-breadth in metres, or nothing if the shape is a plate or unknown.
    pub(crate) fn outline(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        let length = self.length.unwrap_or(1.0);
        self.outline.iter().map(move |(x, y)| (x * length, y * length))
    }

    /// Places along the attached layer, closest together at the bow. A plate without end stops at `far`.
    pub(crate) fn places(&self, far: f64) -> impl Iterator<Item = f64> {
        let reach = self.separation().map(|x| x * (1.0 - 1e-9)).or(self.length).unwrap_or(far);
        (0..=400).map(move |i| reach * (f64::from(i) / 400.0).powi(2))
    }

    /// The layer `x` metres aft of the bow, from 0 to the length, at `speed` m/s, above zero.
    pub fn at(&self, x: f64, speed: f64, water: Water) -> Result<Station> {
        let stern = self.length.unwrap_or(f64::INFINITY);
        // A position worked out from the length may miss it in the last digit.
        within(
            "position in metres",
            if x > stern && x < stern * (1.0 + 1e-12) { stern } else { x },
            0.0..=stern,
        )?;
        let (speed, viscosity, length) =
            (positive("speed", speed)?, water.viscosity(), self.length.unwrap_or(1.0));
        let Some((node, (h, shear))) = self.node(x / length) else {
            return Ok(Station { x_m: x, ..Station::default() });
        };
        let (edge, theta) =
            (node.speed * speed, (node.theta_squared * length * viscosity / speed).sqrt());
        let re_theta = edge * theta / viscosity;
        let finite = |value: f64| value.is_finite().then_some(value);
        Ok(Station {
            x_m: x,
            s_m: Some(node.s * length),
            edge_speed_m_s: Some(edge),
            theta_m: Some(theta),
            delta_star_m: Some(h * theta),
            h: Some(h),
            cf: finite(2.0 * shear / re_theta),
            re_theta: Some(re_theta),
            lambda: Some(node.lambda()),
            k: finite(viscosity / (edge * edge) * node.gradient * speed / length),
        })
    }

    /// The layer at a share of the length, with its H and l.
    fn node(&self, x: f64) -> Option<(Node, (f64, f64))> {
        let Some(last) = self.nodes.last() else {
            let blasius =
                Node { x, s: x, speed: 1.0, gradient: 0.0, theta_squared: 0.664 * 0.664 * x };
            return Some((blasius, (2.591, 0.2205)));
        };
        let node = match self.nodes.partition_point(|node| node.x < x) {
            0 => self.nodes[0],
            after if after == self.nodes.len() => Some(*last).filter(|_| !self.separates)?,
            after => {
                let (from, to) = (&self.nodes[after - 1], &self.nodes[after]);
                from.toward(to, (x - from.x) / (to.x - from.x))
            }
        };
        Some((node, thwaites::closure(node.lambda())))
    }
}

/// What kind of model it is, and its size.
impl std::fmt::Display for Model {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Some(length) = self.length else { return f.write_str("a flat plate") };
        match self.outline().map(|(_, y)| 2.0 * y).reduce(f64::max) {
            Some(breadth) => write!(f, "a shape {length:.3} m long and {breadth:.3} m wide"),
            None if self.nodes.is_empty() => write!(f, "a flat plate {length:.3} m long"),
            None => write!(f, "edge speeds along {length:.3} m"),
        }
    }
}

fn unsolvable() -> Error {
    Error::setting("the flow past this shape cannot be solved", "check the offsets")
}

/// The length, and `table` with its distances as shares of that. A table that starts aft of the bow
/// gets a first row of the value `at_bow`, or of its own first value if that is NaN.
fn from_the_bow(
    table: &[(f64, f64)],
    fewest: usize,
    at_bow: f64,
) -> Result<(f64, Vec<(f64, f64)>)> {
    let mut table = table.to_vec();
    if table.first().zip(table.last()).is_some_and(|(first, last)| first.0 > last.0) {
        table.reverse();
    }
    // A square end may be drawn with a point on the axis and one beside it.
    if at_bow == 0.0 && table.len() > fewest {
        let (first, last) = (usize::from(table[0] == (table[1].0, 0.0)), table.len() - 1);
        table = table[first..=last - usize::from(table[last] == (table[last - 1].0, 0.0))].to_vec();
    }
    if let Some(row) = table
        .windows(2)
        .position(|pair| pair[1].0.partial_cmp(&pair[0].0) != Some(std::cmp::Ordering::Greater))
    {
        let cause = format!(
            "the distance {} does not lie aft of the {} before it",
            table[row + 1].0,
            table[row].0
        );
        return Err(Error::setting(cause, "give one side only, in order from bow to stern"));
    }
    let (Some(&(start, value)), true) = (table.first(), table.len() >= fewest) else {
        return Err(Error::setting(
            format!("{} rows are too few for a shape", table.len()),
            format!("give {fewest} or more"),
        ));
    };
    let bow = if value == 0.0 { start } else { start.min(0.0) };
    if start > bow {
        table.insert(0, (bow, if at_bow.is_nan() { value } else { at_bow }));
    }
    let length = positive("length", table[table.len() - 1].0 - bow)?;
    Ok((length, table.into_iter().map(|(x, value)| ((x - bow) / length, value)).collect()))
}
