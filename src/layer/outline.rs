//! The outline of a symmetric shape of unit length, as panel corners from bow to stern.
//!
//! Corners are evenly spaced in the angle φ of x = (1 − cos φ)/2. That crowds them at the ends, and
//! makes the half-breadth a smooth function whether an end is round (y ∝ φ) or sharp (y ∝ φ²).

use std::f64::consts::PI;

use super::solve::solve;
use crate::stats;

/// Distance aft and half-breadth.
pub(super) type Point = (f64, f64);

fn corners(panels: usize) -> impl Iterator<Item = f64> {
    (0..=panels).map(move |i| 0.5 - 0.5 * (PI * i as f64 / panels as f64).cos())
}

/// The length of DARPA's SUBOFF hull and its greatest radius, in feet.
pub(super) const SUBOFF: Point = (14.291667, 5.0 / 6.0);

/// SUBOFF's radius as a share of the greatest, `x` feet aft (Groves, Huang and Chang 1989).
fn suboff_radius(x: f64) -> f64 {
    const TAIL: f64 = 0.1175;
    let (k0, k1, r2) = (10.0 * TAIL, 44.6244, TAIL * TAIL);
    let (a, xi) = (0.3 * x - 1.0, (13.979167 - x) / 3.333333);
    let stern = [
        r2,
        0.0,
        k0,
        20.0 - 20.0 * r2 - 4.0 * k0 - k1 / 3.0,
        -45.0 + 45.0 * r2 + 6.0 * k0 + k1,
        36.0 - 36.0 * r2 - 4.0 * k0 - k1,
        -10.0 + 10.0 * r2 + k0 + k1 / 3.0,
    ];
    let bow = 1.126395101 * x * a.powi(4) + 0.442874707 * x * x * a.powi(3) + 1.0
        - a.powi(4) * (1.2 * x + 1.0);
    match x {
        ..3.333333 => bow.max(0.0).powf(1.0 / 2.1),
        ..10.645833 => 1.0,
        ..13.979167 => stern.iter().rev().fold(0.0, |sum, c| sum * xi + c).sqrt(),
        _ => TAIL * (1.0 - (3.2 * x - 44.733333).powi(2)).max(0.0).sqrt(),
    }
}

pub(super) fn suboff(half_breadth: f64, panels: usize) -> Vec<Point> {
    closed(corners(panels).map(|x| (x, half_breadth * suboff_radius(x * SUBOFF.0))).collect())
}

/// Puts the ends on the axis and keeps all between off it.
fn closed(mut points: Vec<Point>) -> Vec<Point> {
    let last = points.len() - 1;
    for (index, (x, y)) in points.iter_mut().enumerate() {
        *y = if index == 0 || index == last {
            0.0
        } else {
            y.max(1e-5 * (*x).min(1.0 - *x).abs().max(1e-6))
        };
    }
    points
}

/// A fair outline through `offsets`, which run from x = 0 to 1. A square bow gets its face. Behind
/// a transom, a tail stands in for the dead water.
pub(super) fn faired(offsets: &[Point], panels: usize) -> Option<Vec<Point>> {
    let widest = offsets.iter().map(|point| point.1).fold(0.0, f64::max);
    let mut points: Vec<Point> = corners(panels).zip(smoothed(offsets, panels, widest)?).collect();
    let (face, transom) = (offsets[0].1, offsets[offsets.len() - 1].1);
    let eighths = |i: u8| 0.5 - 0.5 * (PI * f64::from(i) / 8.0).cos();
    if transom > 0.02 * widest {
        let (near, base) = (points[panels - panels / 20], points[panels].1.max(0.0));
        let slope = ((base - near.1) / (1.0 - near.0)).min(0.0);
        let length = (8.0 * base).min(2.0 * base / slope.abs());
        // A parabola that leaves the hull along its tangent.
        let tail = |t: f64| {
            (
                1.0 + length * t,
                (base + slope * length * t - (base + slope * length) * t * t).max(0.0),
            )
        };
        points.extend((1..=24).map(|i| tail((f64::from(i) / 24.0).powi(2))));
    }
    if face > 0.02 * widest {
        let height = points[0].1;
        points.splice(0..0, (0..8).map(|i| (0.0, height * eighths(i))));
    }
    Some(closed(points))
}

/// The half-breadth at each corner by Whittaker's smoother: as smooth in the third difference as it
/// can be while missing the offsets by no more than their own scatter.
fn smoothed(offsets: &[Point], panels: usize, widest: f64) -> Option<Vec<f64>> {
    let places: Vec<f64> = offsets
        .iter()
        .map(|(x, _)| (1.0 - 2.0 * x).clamp(-1.0, 1.0).acos() / PI * panels as f64)
        .collect();
    // Each offset is compared with the cubic through its four nearest corners.
    let stencil = |place: f64| {
        let first = (place as usize).saturating_sub(1).min(panels - 3);
        let t = place - first as f64;
        let weight = |i: usize| {
            (0..4)
                .filter(|&j| j != i)
                .map(|j| (t - j as f64) / (i as f64 - j as f64))
                .product::<f64>()
        };
        (first, [0, 1, 2, 3].map(weight))
    };
    let stencils: Vec<_> = places.iter().map(|&place| stencil(place)).collect();
    let fit = |stiffness: f64| {
        let mut rows = vec![vec![0.0; panels + 2]; panels + 1];
        let mut add = |first: usize, weights: [f64; 4], scale: f64, target: f64| {
            for (row, own) in rows[first..].iter_mut().zip(weights) {
                row[first..]
                    .iter_mut()
                    .zip(weights)
                    .for_each(|(entry, other)| *entry += scale * own * other);
                row[panels + 1] += scale * own * target;
            }
        };
        (0..=panels - 3).for_each(|first| add(first, [-1.0, 3.0, -3.0, 1.0], stiffness, 0.0));
        for (index, (&(first, weights), &(_, y))) in stencils.iter().zip(offsets).enumerate() {
            // The ends are where they are said to be.
            add(
                first,
                weights,
                if index == 0 || index + 1 == offsets.len() { 1e4 } else { 1.0 },
                y,
            );
        }
        solve(rows)
    };
    let miss = |fitted: &[f64]| {
        let at = |(first, weights): &(usize, [f64; 4])| {
            (0..4).map(|i| weights[i] * fitted[first + i]).sum::<f64>()
        };
        let squares: Vec<f64> = stencils
            .iter()
            .zip(offsets)
            .map(|(stencil, (_, y))| (at(stencil) - y).powi(2))
            .collect();
        stats::mean(&squares).sqrt()
    };
    let allowed = scatter(offsets, &places).clamp(2e-5 * widest, 0.02 * widest);
    let mut best = fit(0.1)?;
    for stiffness in (0..20).map(|step| 0.3 * 3f64.powi(step)) {
        match fit(stiffness).filter(|fitted| miss(fitted) <= allowed) {
            Some(fitted) => best = fitted,
            None => break,
        }
    }
    Some(best)
}

/// How far offsets stray from a fair curve through rounding or measurement, by how far each lies from
/// the cubic through its four neighbours. Too few offsets are taken as exact.
fn scatter(offsets: &[Point], places: &[f64]) -> f64 {
    let stray = |(near, at): (&[Point], &[f64])| {
        let weight =
            |i: usize| 1.0 / (0..5).filter(|&j| j != i).map(|j| at[i] - at[j]).product::<f64>();
        let sum: f64 = (0..5).map(|i| weight(i) * near[i].1).sum();
        (sum / (0..5).map(|i| weight(i).powi(2)).sum::<f64>().sqrt()).abs()
    };
    // A parallel body is exact and says nothing about the rest.
    let curved = offsets
        .windows(5)
        .zip(places.windows(5))
        .filter(|(near, _)| near.iter().any(|point| point.1 != near[0].1));
    let strays: Vec<f64> = curved.map(stray).collect();
    if strays.len() < 12 { 0.0 } else { 1.48 * stats::median(strays) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suboff_has_its_published_radius_and_no_steps() {
        approx::assert_abs_diff_eq!(SUBOFF.1 * suboff_radius(1.0), 0.648356, epsilon = 1e-6);
        for joint in [3.333333, 10.645833, 13.979167] {
            approx::assert_abs_diff_eq!(
                suboff_radius(joint - 1e-7),
                suboff_radius(joint + 1e-7),
                epsilon = 1e-5
            );
        }
    }
}
