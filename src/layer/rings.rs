//! Potential flow along the axis of a body of revolution, by rings of sources (Hess and Smith 1967).
//!
//! Each panel is a frustum of even source strength, and no fluid crosses it at its middle.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::gauss::GAUSS;
use super::outline::{Point, between};
use crate::support::solve::solve;

/// The middle of each panel of `outline`, with the speed there as a share of the free stream's.
pub(super) fn surface_speeds(outline: &[Point]) -> Option<Vec<(Point, f64)>> {
    let panels = || outline.windows(2).map(|ends| [ends[0], ends[1]]);
    let (mut across, mut along) = (Vec::new(), Vec::new());
    for (index, [from, to]) in panels().enumerate() {
        let length = (to.0 - from.0).hypot(to.1 - from.1);
        let (cos, sin) = ((to.0 - from.0) / length, (to.1 - from.1) / length);
        let induced: Vec<Point> =
            panels().map(|panel| induced(panel, between(from, to, 0.5), 0)).collect();
        let mut row: Vec<f64> = induced.iter().map(|(u, v)| v * cos - u * sin).collect();
        // Half of what a panel gives out leaves on the side of the flow.
        row[index] += 0.5;
        row.push(sin);
        across.push(row);
        along.push((cos, induced.iter().map(|(u, v)| u * cos + v * sin).collect::<Vec<_>>()));
    }
    let strengths = solve(across)?;
    let speed = |([from, to], (stream, row)): ([Point; 2], (f64, Vec<f64>))| {
        let induced: f64 = row.iter().zip(&strengths).map(|(unit, strength)| unit * strength).sum();
        (between(from, to, 0.5), stream + induced)
    };
    Some(panels().zip(along).map(speed).collect())
}

/// The axial and radial speed at `point` from a panel of unit strength, which has been halved `depth`
/// times. At its own middle the halves are alike, so that the sum is the principal value.
fn induced([from, to]: [Point; 2], point: Point, depth: u8) -> Point {
    /// What is left out is then about a ten-thousandth of a panel's own share.
    const DEEPEST: u8 = 16;
    /// In lengths of the panel. Further from its middle, four rings are good to six digits. It is
    /// no multiple of a half, so that rounding cannot part the two sides of a point.
    const NEAR: f64 = 1.3;
    let (middle, length) = (between(from, to, 0.5), (to.0 - from.0).hypot(to.1 - from.1));
    let add = |a: Point, b: Point| (a.0 + b.0, a.1 + b.1);
    if (point.0 - middle.0).hypot(point.1 - middle.1) > NEAR * length {
        let weighted = |(share, weight): (f64, f64)| {
            let (u, v) = ring(between(from, to, share), point);
            (u * weight * length, v * weight * length)
        };
        GAUSS.into_iter().map(weighted).fold((0.0, 0.0), add)
    } else if depth < DEEPEST {
        add(induced([from, middle], point, depth + 1), induced([middle, to], point, depth + 1))
    } else {
        (0.0, 0.0)
    }
}

/// The axial and radial speed at (x, r) from a ring of unit strength and width.
fn ring((ring_x, radius): Point, (x, r): Point) -> Point {
    let aft = x - ring_x;
    let (far, near) = (aft.hypot(r + radius), aft.hypot(r - radius));
    let (first, second) = elliptic(near / far);
    let spread = ((r - radius) * (r + radius) - aft * aft) / (near * near);
    (
        radius * aft * second / (PI * near * near * far),
        radius * (first + spread * second) / (TAU * r * far),
    )
}

/// The complete elliptic integrals K and E of a complementary modulus, by the arithmetic-geometric mean.
fn elliptic(complement: f64) -> (f64, f64) {
    let (mut arithmetic, mut geometric) = (1.0, complement);
    let (mut sum, mut power) = (0.5 * (1.0 - complement * complement), 1.0);
    for _ in 0..12 {
        let half_gap = 0.5 * (arithmetic - geometric);
        (arithmetic, geometric) = (arithmetic - half_gap, (arithmetic * geometric).sqrt());
        sum += power * half_gap * half_gap;
        power *= 2.0;
        // The next gap is about the square of this one.
        if half_gap < 1e-7 {
            break;
        }
    }
    (FRAC_PI_2 / arithmetic, FRAC_PI_2 / arithmetic * (1.0 - sum))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn elliptic_integrals_match_abramowitz_and_stegun() {
        let (first, second) = elliptic(0.5f64.sqrt());
        approx::assert_abs_diff_eq!(first, 1.854074677301372, epsilon = 1e-12);
        approx::assert_abs_diff_eq!(second, 1.350643881047676, epsilon = 1e-12);
    }
}
