//! The Thwaites-Walz integral method, in a form that holds at every speed and viscosity, with Rott
//! and Crabtree's term for the radius of a body of revolution.

use super::edge::Edge;
use super::gauss::GAUSS;

/// The value of λ at which the laminar layer separates.
const SEPARATION: f64 = -0.09;

/// The edge flow and the layer at one place, for unit free-stream speed and unit viscosity.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Node {
    /// Distance aft of the bow, and along the surface.
    pub x: f64,
    pub s: f64,
    pub speed: f64,
    /// The radius of a body of revolution, and 1 throughout in two dimensions.
    pub radius: f64,
    /// The speed's derivative along the surface.
    pub gradient: f64,
    /// θ².
    pub theta_squared: f64,
}

impl Node {
    pub(super) fn lambda(&self) -> f64 {
        self.theta_squared * self.gradient
    }

    /// The node `share` of the way to `next`. Its θ is integrated, not interpolated.
    pub(super) fn toward(&self, next: &Self, share: f64) -> Self {
        let mix = |a: f64, b: f64| a + share * (b - a);
        let mut node = Self {
            x: mix(self.x, next.x),
            s: mix(self.s, next.s),
            speed: mix(self.speed, next.speed),
            radius: mix(self.radius, next.radius),
            gradient: mix(self.gradient, next.gradient),
            theta_squared: self.theta_squared,
        };
        if node.speed > 0.0 && node.radius > 0.0 {
            node.theta_squared = self.advanced(&node);
        }
        node
    }

    /// θ² = 0.45 r⁻² U⁻⁶ ∫r² U⁵ ds at a later place, exactly where r and U are linear on the way.
    fn advanced(&self, to: &Self) -> f64 {
        let (speed, radius) = (self.speed / to.speed, self.radius / to.radius);
        let integrand = |(share, weight): (f64, f64)| {
            let mix = |ratio: f64| ratio + share * (1.0 - ratio);
            weight * mix(radius).powi(2) * mix(speed).powi(5)
        };
        let mean: f64 = GAUSS.into_iter().map(integrand).sum();
        self.theta_squared * radius.powi(2) * speed.powi(6)
            + 0.45 * (to.s - self.s) * mean / to.speed
    }
}

/// The layer along two or more points of an `edge` up to its end or to separation, and whether it
/// separated. If `revolved`, y is the radius.
pub(super) fn march(edge: &[Edge], revolved: bool) -> (Vec<Node>, bool) {
    let slope = |i: usize| (edge[i + 1].speed - edge[i].speed) / (edge[i + 1].s - edge[i].s);
    let gradient = |i: usize| match (i.checked_sub(1), i + 1 < edge.len()) {
        (Some(before), true) => {
            let (back, ahead) = (edge[i].s - edge[before].s, edge[i + 1].s - edge[i].s);
            (slope(before) * ahead + slope(i) * back) / (back + ahead)
        }
        (before, _) => slope(before.unwrap_or(0)),
    };
    let node = |i: usize| Node {
        x: edge[i].x,
        s: edge[i].s,
        speed: edge[i].speed.max(0.0),
        radius: if revolved { edge[i].y.abs() } else { 1.0 },
        gradient: gradient(i),
        theta_squared: 0.0,
    };
    let mut last = node(0);
    if last.speed == 0.0 {
        // The limit of the integral where U, and on the axis r too, grows in proportion to s.
        let power = if last.radius == 0.0 { 8.0 } else { 6.0 };
        last.theta_squared = 0.45 / power / last.gradient.max(f64::MIN_POSITIVE);
    }
    let mut nodes = vec![last];
    for next in (1..edge.len()).map(node) {
        let attached =
            |node: &Node| node.lambda() > SEPARATION && node.speed > 0.0 && node.radius > 0.0;
        if !attached(&last.toward(&next, 1.0)) {
            let share = (1..40).fold(0.0, |share, halving| {
                let further = share + 0.5f64.powi(halving);
                if attached(&last.toward(&next, further)) { further } else { share }
            });
            nodes.push(last.toward(&next, share));
            return (nodes, true);
        }
        last = last.toward(&next, 1.0);
        nodes.push(last);
    }
    (nodes, false)
}

/// The shape factor H and the shear function l at λ, by Cebeci and Bradshaw's fits to Thwaites's table.
pub(crate) fn closure(lambda: f64) -> (f64, f64) {
    match lambda.clamp(SEPARATION, 0.25) {
        l @ 0.0.. => (2.61 - 3.75 * l + 5.24 * l * l, 0.22 + 1.57 * l - 1.8 * l * l),
        l => (2.088 + 0.0731 / (l + 0.14), (0.22 + 1.402 * l + 0.018 * l / (l + 0.107)).max(0.0)),
    }
}
