//! Potential flow past a symmetric two-dimensional shape, by panels of linearly varying vorticity.
//!
//! The stream function is made zero at every corner. The fluid inside is then at rest, and the
//! vorticity at a corner is the speed just outside it. The other side is a mirror image, so there
//! is no lift and no need of a Kutta condition.

use std::f64::consts::TAU;

use super::outline::Point;
use crate::support::solve::solve;

/// The speed at each corner of `outline`, as a share of the free stream's.
pub(super) fn surface_speeds(outline: &[Point]) -> Option<Vec<f64>> {
    let last = outline.len() - 1;
    let equation = |&(x, y): &Point| {
        let mut row = vec![0.0; last + 1];
        for (index, panel) in outline.windows(2).enumerate() {
            let (direct, mirrored) = (log_integrals(panel, (x, y)), log_integrals(panel, (x, -y)));
            (0..2).for_each(|end| row[index + end] += (mirrored[end] - direct[end]) / (TAU * y));
        }
        // The ends are stagnation points, and the right-hand side takes the last one's place.
        row[last] = 1.0;
        row.split_off(1)
    };
    let inner = solve(outline[1..last].iter().map(equation).collect())?;
    Some([0.0].into_iter().chain(inner).chain([0.0]).collect())
}

/// The integral along `panel` of ln(distance to `point`), weighted by a hat at each of its ends.
pub(super) fn log_integrals(panel: &[Point], point: Point) -> [f64; 2] {
    let (dx, dy) = (panel[1].0 - panel[0].0, panel[1].1 - panel[0].1);
    let length = dx.hypot(dy);
    let (px, py) = (point.0 - panel[0].0, point.1 - panel[0].1);
    let (along, off) = ((px * dx + py * dy) / length, ((py * dx - px * dy) / length).abs());
    if along.hypot(off) > 50.0 * length {
        // Far from a short panel the exact form loses its digits, and two Gauss points are as good.
        let log = |share: f64| 0.5 * length * (along - share * length).hypot(off).ln();
        let (near, far) = (0.5 - 0.5 / 3f64.sqrt(), 0.5 + 0.5 / 3f64.sqrt());
        return [far * log(near) + near * log(far), near * log(near) + far * log(far)];
    }
    // The antiderivatives of ln r and of t ln r, with t measured from the foot of the point.
    let antiderivatives = |t: f64| {
        let square = t * t + off * off;
        let log = if square > 0.0 { 0.5 * square.ln() } else { 0.0 };
        (t * log - t + off * t.atan2(off), 0.5 * square * log - 0.25 * t * t)
    };
    let (from, to) = (antiderivatives(-along), antiderivatives(length - along));
    let plain = to.0 - from.0;
    let rising = (to.1 - from.1 + along * plain) / length;
    [plain - rising, rising]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_ellipses_peak_speed_converges_on_theory() {
        let error = |panels: usize, thickness: f64| {
            let angles = (0..=panels).map(|i| std::f64::consts::PI * i as f64 / panels as f64);
            let outline: Vec<Point> =
                angles.map(|a| (0.5 - 0.5 * a.cos(), 0.5 * thickness * a.sin())).collect();
            (surface_speeds(&outline).unwrap()[panels / 2] / (1.0 + thickness) - 1.0).abs()
        };
        for thickness in [0.02, 0.2, 1.0] {
            let errors = [20, 40, 80, 160].map(|panels| error(panels, thickness));
            assert!(
                errors.windows(2).all(|pair| pair[1] < 0.4 * pair[0]) && errors[3] < 1e-4,
                "{errors:?}"
            );
        }
    }
}
