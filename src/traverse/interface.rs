//! The error function that intermittency follows through the outer part of a layer (Klebanoff 1955).

use statrs::function::erf::erfc;

use super::TraversePoint;
use crate::support::solve::{nonlinear_fit, sum_of_squares};

/// Nearer to the wall than this share of δ, intermittency falls again, and is left out.
const OUTER: f64 = 0.2;
/// A layer whose intermittency stays below this has no interface to speak of.
const LEAST: f64 = 0.1;
/// The rms by which the law may miss the points.
const MISFIT: f64 = 0.15;

/// At `y`, for the interface's mean height and spread, and the intermittency beneath it.
pub(super) fn law([mean, spread, inner]: [f64; 3], y: f64) -> f64 {
    0.5 * inner * erfc((y - mean) / (spread * std::f64::consts::SQRT_2))
}

/// Those three numbers, if two `points` or more lie on the fall and one beyond it.
pub(super) fn fit(points: &[TraversePoint], thickness: f64) -> Option<[f64; 3]> {
    let known =
        points.iter().filter_map(|point| Some((point.y_m / thickness, point.intermittency?)));
    let outer = Vec::from_iter(known.filter(|(height, _)| *height >= OUTER));
    let greatest = outer.iter().map(|point| point.1).fold(0.0, f64::max);
    let falling = outer.iter().filter(|point| (0.03..0.97).contains(&(point.1 / greatest)));
    if greatest < LEAST
        || outer.len() < 4
        || falling.count() < 2
        || outer.last()?.1 > 0.3 * greatest
    {
        return None;
    }
    let half = outer.iter().rfind(|point| point.1 >= 0.5 * greatest)?.0;
    let numbers = |p: &[f64]| [p[0], p[1].exp(), p[2].clamp(0.0, 1.0)];
    let misses =
        |p: &[f64]| Vec::from_iter(outer.iter().map(|&(y, share)| law(numbers(p), y) - share));
    let found = nonlinear_fit(vec![half, 0.15f64.ln(), 0.98 * greatest], misses);
    let [mean, spread, inner] = numbers(&found);
    (sum_of_squares(&misses(&found)) < outer.len() as f64 * MISFIT * MISFIT).then_some([
        mean * thickness,
        spread * thickness,
        inner,
    ])
}
