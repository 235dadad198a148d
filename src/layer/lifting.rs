//! Potential flow past a section with lift, by panels of linearly varying vorticity (Drela 1989).
//!
//! The stream function is the same at every corner, and the flow leaves both sides of the trailing
//! edge at one speed.

use std::f64::consts::TAU;

use super::gauss::GAUSS;
use super::outline::{Point, thickness};
use super::panel::log_integrals;
use crate::support::solve::solve;

/// A trailing edge thinner than this share of the chord is sharp.
const SHARP: f64 = 1e-4;

/// As [`surface_speeds`], with the lift that a real section has.
///
/// Thickness adds to the lift in potential flow, and a real section's boundary layers take about as
/// much away again: measured lift slopes are near thin-airfoil theory's 2π at any thickness. They
/// act as a tail that is bent towards the suction side, so the outline is bent like that, as by
/// Pinkerton (1936).
pub(super) fn real_speeds(outline: &[Point], angle: f64) -> Option<Vec<f64>> {
    /// The share that is added to the lift, over the thickness, on a Joukowski section.
    const GAIN: f64 = 0.77;
    /// The incidence that is worth as much lift as a bend of y = x⁴, in thin-airfoil theory.
    const BEND: f64 = 35.0 / 16.0;
    let speeds = surface_speeds(outline, angle)?;
    let strip = |(ends, speeds): (&[Point], &[f64])| {
        (speeds[0] + speeds[1]) * (ends[1].0 - ends[0].0).hypot(ends[1].1 - ends[0].1)
    };
    let lift: f64 = outline.windows(2).zip(speeds.windows(2)).map(strip).sum();
    let gain = GAIN * thickness(outline);
    let bend = lift * gain / (1.0 + gain).powi(2) / (TAU * BEND);
    let bent: Vec<Point> = outline.iter().map(|&(x, y)| (x, y + bend * x.powi(4))).collect();
    surface_speeds(&bent, angle)
}

/// The speed at each corner of `outline`, which runs forward along the upper side and aft along the
/// lower, at an `angle` in radians. It is a share of the free stream's, and positive clockwise.
fn surface_speeds(outline: &[Point], angle: f64) -> Option<Vec<f64>> {
    let (count, last) = (outline.len(), outline.len() - 1);
    let base = [outline[last], outline[0]];
    let sharp = (base[1].0 - base[0].0).hypot(base[1].1 - base[0].1) < SHARP;
    let (upper, lower) = (direction(outline[1], outline[0]), direction(outline[last - 1], base[0]));
    let aft = direction((0.0, 0.0), (upper.0 + lower.0, upper.1 + lower.1));
    // The unknowns are the speeds and then the stream function's value on the surface.
    let equation = |&point: &Point| {
        let mut row = vec![0.0; count + 2];
        for (index, panel) in outline.windows(2).enumerate() {
            let integrals = log_integrals(panel, point);
            (0..2).for_each(|end| row[index + end] += integrals[end] / TAU);
        }
        if !sharp {
            row[0] += of_base(base, aft, point);
        }
        (row[count], row[count + 1]) = (-1.0, point.0 * angle.sin() - point.1 * angle.cos());
        row
    };
    let condition = |terms: &[(usize, f64)]| {
        let mut row = vec![0.0; count + 2];
        terms.iter().for_each(|&(index, factor)| row[index] = factor);
        row
    };
    let mut rows: Vec<Vec<f64>> = outline.iter().map(equation).collect();
    if sharp {
        // The last corner's equation repeats the first. In its place, the speed there is the mean of
        // what the two sides lead up to.
        let ends = [(0, 1.0), (1, -2.0), (2, 1.0), (last, -1.0), (last - 1, 2.0), (last - 2, -1.0)];
        rows[last] = condition(&ends);
    }
    rows.push(condition(&[(0, 1.0), (last, 1.0)]));
    let mut speeds = solve(rows)?;
    speeds.pop();
    Some(speeds)
}

fn direction(from: Point, to: Point) -> Point {
    let length = (to.0 - from.0).hypot(to.1 - from.1);
    ((to.0 - from.0) / length, (to.1 - from.1) / length)
}

/// The stream function at `point` of a blunt `base`, which lets out fluid `aft` at unit speed as
/// its dead water would. That takes a sheet of sources and one of vortices.
fn of_base(base: [Point; 2], aft: Point, point: Point) -> f64 {
    let (across, rise) =
        (direction(base[0], base[1]), (base[1].0 - base[0].0, base[1].1 - base[0].1));
    let (source, vortex) =
        (aft.0 * across.1 - aft.1 * across.0, -aft.0 * across.0 - aft.1 * across.1);
    // Counted from straight ahead, so that the angle jumps only in the wake.
    let bearing = |(share, weight): (f64, f64)| {
        let (x, y) = (point.0 - base[0].0 - share * rise.0, point.1 - base[0].1 - share * rise.1);
        weight * (aft.1 * x - aft.0 * y).atan2(-aft.0 * x - aft.1 * y)
    };
    let bearings = rise.0.hypot(rise.1) * GAUSS.into_iter().map(bearing).sum::<f64>();
    (source * bearings + vortex * log_integrals(&base, point).iter().sum::<f64>()) / TAU
}

#[cfg(test)]
mod tests {
    use super::*;
    use rustfft::num_complex::Complex64;

    #[test]
    fn a_joukowski_section_has_its_exact_speeds() {
        let (centre, angle) = (Complex64::new(-0.1, 0.08), 0.07);
        let edge = 1.0 - centre;
        let circle: Vec<Complex64> =
            (0..=480).map(|i| edge * Complex64::cis(TAU * f64::from(i) / 480.0)).collect();
        let mapped = |point: &Complex64| (point + centre + (point + centre).inv()) / 4.0;
        let outline: Vec<Point> = circle.iter().map(mapped).map(|z| (z.re, z.im)).collect();
        let speeds = surface_speeds(&outline, angle).unwrap();
        for (point, speed) in circle.iter().zip(speeds).skip(8).take(464) {
            let on_circle = 2.0 * ((point.arg() - angle).sin() - (edge.arg() - angle).sin());
            let exact = on_circle / (1.0 - (point + centre).powi(-2)).norm();
            approx::assert_abs_diff_eq!(speed, exact, epsilon = 2e-3);
        }
    }
}
