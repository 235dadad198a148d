//! The Thwaites-Walz integral method, in a form that holds at every speed and viscosity.

/// The value of λ at which the laminar layer separates.
const SEPARATION: f64 = -0.09;

/// The edge flow and the layer at one place, for unit free-stream speed and unit viscosity.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Node {
    /// Distance aft of the bow, and along the surface.
    pub x: f64,
    pub s: f64,
    pub speed: f64,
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
        let (s, speed) = (mix(self.s, next.s), mix(self.speed, next.speed));
        let theta_squared = if speed > 0.0 { self.advanced(s, speed) } else { self.theta_squared };
        Self {
            x: mix(self.x, next.x),
            s,
            speed,
            gradient: mix(self.gradient, next.gradient),
            theta_squared,
        }
    }

    /// θ² = 0.45 U⁻⁶ ∫U⁵ ds at a later place, exactly for a speed that is linear on the way.
    fn advanced(&self, s: f64, speed: f64) -> f64 {
        let ratio = self.speed / speed;
        let mean_fifth_power = (0..6).map(|power| ratio.powi(power)).sum::<f64>() / 6.0;
        self.theta_squared * ratio.powi(6) + 0.45 * (s - self.s) * mean_fifth_power / speed
    }
}

/// The layer along (x, s, speed) points up to the end or to separation, and whether it separated.
pub(super) fn march(edge: &[[f64; 3]]) -> (Vec<Node>, bool) {
    let slope = |i: usize| (edge[i + 1][2] - edge[i][2]) / (edge[i + 1][1] - edge[i][1]);
    let gradient = |i: usize| match (i.checked_sub(1), i + 1 < edge.len()) {
        (Some(before), true) => {
            let (back, ahead) = (edge[i][1] - edge[before][1], edge[i + 1][1] - edge[i][1]);
            (slope(before) * ahead + slope(i) * back) / (back + ahead)
        }
        (before, _) => slope(before.unwrap_or(0)),
    };
    let node = |i: usize| Node {
        x: edge[i][0],
        s: edge[i][1],
        speed: edge[i][2].max(0.0),
        gradient: gradient(i),
        theta_squared: 0.0,
    };
    let mut last = node(0);
    if last.speed == 0.0 {
        last.theta_squared = 0.075 / last.gradient.max(f64::MIN_POSITIVE);
    }
    let mut nodes = vec![last];
    for next in (1..edge.len()).map(node) {
        let attached = |node: &Node| node.lambda() > SEPARATION && node.speed > 0.0;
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
pub(super) fn closure(lambda: f64) -> (f64, f64) {
    match lambda.clamp(SEPARATION, 0.25) {
        l @ 0.0.. => (2.61 - 3.75 * l + 5.24 * l * l, 0.22 + 1.57 * l - 1.8 * l * l),
        l => (2.088 + 0.0731 / (l + 0.14), (0.22 + 1.402 * l + 0.018 * l / (l + 0.107)).max(0.0)),
    }
}
