//! A robust fit of Narasimha's law, γ = 1 − exp(−0.412 ξ²), with ξ linear in Re_θ.
//!
//! The fit is Bayesian, on a grid of midpoints and lengths. Residuals follow Student's t with three
//! degrees of freedom and an unknown scale, so a wild run hardly counts. One method then gives both
//! the estimates and their intervals, even where few runs lie within the transition.

/// ξ where γ is 0, 0.5 and 0.99: the onset, the midpoint and the end.
const MARKS: [f64; 3] = [0.0, 1.297_07, 3.343_29];
/// The scatter of a run's intermittency about the law, in mid-transition. Each is as likely.
const SCATTERS: [f64; 6] = [0.004, 0.01, 0.02, 0.04, 0.08, 0.14];
const GRID: [usize; 2] = [48, 28];

/// Narasimha's law for one curve.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Law {
    pub half: f64,
    /// The rise in Re_θ for a unit of ξ.
    pub length: f64,
}

impl Law {
    pub(crate) fn intermittency(&self, re_theta: f64) -> f64 {
        match (re_theta - self.half) / self.length + MARKS[1] {
            ..0.0 => 0.0,
            xi @ ..6.0 => 1.0 - (-0.412 * xi * xi).exp(),
            _ => 1.0,
        }
    }

    fn mark(&self, index: usize) -> f64 {
        self.half + (MARKS[index] - MARKS[1]) * self.length
    }
}

pub(super) struct Fit {
    pub law: Law,
    /// The onset, midpoint and end, each as the lower limit, the estimate and the upper limit.
    pub marks: [[f64; 3]; 3],
}

/// Fits (Re_θ, intermittency, its own standard error) points, in rising order and not all at one Re_θ.
pub(super) fn fit(points: &[[f64; 3]]) -> Fit {
    let (first, last) = (points[0][0], points[points.len() - 1][0]);
    let span = last - first;
    // The midpoint may lie outside the runs, which is how a curve without a transition shows.
    let mut ranges = [[first - 0.6 * span, last + 0.6 * span], [0.0, 0.7 * span]];
    let mut weighted = Vec::new();
    for _ in 0..4 {
        weighted = posterior(points, ranges);
        let likely = || {
            weighted
                .iter()
                .filter(|(_, weight)| *weight > 1e-4)
                .map(|(law, _)| [law.half, law.length])
        };
        let mut zoom = 1.0;
        for (axis, [low, high]) in ranges.iter_mut().enumerate() {
            let (width, cell) = (*high - *low, (*high - *low) / GRID[axis] as f64);
            let (least, most) =
                crate::vector::extremes(&likely().map(|law| law[axis]).collect::<Vec<_>>());
            (*low, *high) = ((least - 2.0 * cell).max(*low), (most + 2.0 * cell).min(*high));
            zoom *= width / (*high - *low);
        }
        if zoom < 2.0 {
            break;
        }
    }
    let total: f64 = weighted.iter().map(|(_, weight)| weight).sum();
    weighted.retain(|(_, weight)| *weight > 1e-6);
    let mut quantiles = |value: &dyn Fn(&Law) -> f64| {
        weighted.sort_by(|a, b| value(&a.0).total_cmp(&value(&b.0)));
        [0.025, 0.5, 0.975].map(|share| {
            let mut sum = 0.0;
            let reached = weighted.iter().find(|(_, weight)| {
                sum += weight;
                sum >= share * total
            });
            reached.or(weighted.last()).map_or(f64::NAN, |(law, _)| value(law))
        })
    };
    let law = Law { half: quantiles(&|law| law.half)[1], length: quantiles(&|law| law.length)[1] };
    let mark = |index: usize| {
        let [low, _, high] = quantiles(&|law| law.mark(index));
        [low.min(law.mark(index)), law.mark(index), high.max(law.mark(index))]
    };
    Fit { law, marks: [0, 1, 2].map(mark) }
}

/// Laws across `ranges` of midpoint and length, each with its weight; the greatest is 1.
fn posterior(points: &[[f64; 3]], ranges: [[f64; 2]; 2]) -> Vec<(Law, f64)> {
    // Runs scatter most in mid-transition. A run at exactly 0 or 1 says nothing of how much.
    let variances = |&[_, share, own]: &[f64; 3]| {
        SCATTERS.map(|scatter| {
            (scatter * (0.25 + 1.5 * (share * (1.0 - share)).sqrt())).powi(2) + own * own
        })
    };
    let precisions: Vec<[f64; 6]> =
        points.iter().map(|point| variances(point).map(|v| 1.0 / (3.0 * v))).collect();
    let informative =
        || points.iter().zip(&precisions).filter(|(point, _)| (0.015..0.985).contains(&point[1]));
    let normalising: [f64; 6] =
        std::array::from_fn(|i| informative().map(|(_, precision)| 0.5 * precision[i].ln()).sum());
    let evidence = |law: Law| {
        let (mut logs, mut products) = (normalising, [1.0; 6]);
        for (index, (point, precision)) in points.iter().zip(&precisions).enumerate() {
            let square = (point[1] - law.intermittency(point[0])).powi(2);
            (0..6).for_each(|i| products[i] *= 1.0 + square * precision[i]);
            // One logarithm serves many factors, as long as their product cannot overflow.
            if index % 32 == 31 || index + 1 == points.len() {
                (0..6).for_each(|i| logs[i] -= 2.0 * std::mem::replace(&mut products[i], 1.0).ln());
            }
        }
        let best = logs.into_iter().fold(f64::MIN, f64::max);
        (law, best + logs.iter().map(|log| (log - best).exp()).sum::<f64>().ln())
    };
    // Each row of the grid is shifted a little, so that midpoints are resolved more finely than one cell.
    let law = |cell: usize| {
        let (row, column) = ((cell / GRID[0]) as f64, (cell % GRID[0]) as f64);
        let at = |axis: usize, place: f64| {
            ranges[axis][0] + (ranges[axis][1] - ranges[axis][0]) * place / GRID[axis] as f64
        };
        Law {
            half: at(0, column + (0.618 * row).fract()),
            length: at(1, row + 0.05 + 0.9 * (0.618 * column).fract()),
        }
    };
    let mut weighted: Vec<(Law, f64)> = (0..GRID[0] * GRID[1]).map(law).map(evidence).collect();
    let best = weighted.iter().map(|(_, log)| *log).fold(f64::MIN, f64::max);
    weighted.iter_mut().for_each(|(_, weight)| *weight = (*weight - best).exp());
    weighted
}
