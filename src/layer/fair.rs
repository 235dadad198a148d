//! Fair curves through scattered values, by Whittaker's smoother: a curve on an even grid that is
//! close to the values and small in its third difference.

use std::f64::consts::PI;

use crate::support::stats;

const THIRD_DIFFERENCE: [f64; 4] = [-1.0, 3.0, -3.0, 1.0];

/// Where `share` of a length lies on a grid of `steps` even steps in φ, with share = (1 − cos φ)/2.
pub(super) fn place(share: f64, steps: usize) -> f64 {
    (1.0 - 2.0 * share).clamp(-1.0, 1.0).acos() / PI * steps as f64
}

/// The share of the length at each point of that grid. They crowd at both ends.
pub(super) fn grid(steps: usize) -> impl DoubleEndedIterator<Item = f64> + Clone {
    (0..=steps).map(move |i| 0.5 - 0.5 * (PI * i as f64 / steps as f64).cos())
}

/// A value to pass near.
#[derive(Clone, Copy)]
pub(super) struct Target {
    /// In steps of the grid.
    pub place: f64,
    pub value: f64,
    /// One over its variance, up to a common factor.
    pub weight: f64,
}

/// Targets on a grid. Each is compared with the cubic through its four nearest grid points.
pub(super) struct Smoother {
    steps: usize,
    targets: Vec<Target>,
    stencils: Vec<(usize, [f64; 4])>,
}

/// A fitted curve.
pub(super) struct Curve {
    /// At each point of the grid.
    pub values: Vec<f64>,
    /// The weighted squares of its misses, plus its penalty.
    pub cost: f64,
    log_determinant: f64,
}

impl Smoother {
    pub(super) fn new(targets: Vec<Target>, steps: usize) -> Self {
        let stencil = |target: &Target| {
            let first = (target.place as usize).saturating_sub(1).min(steps - 3);
            let t = target.place - first as f64;
            let lagrange = |i: usize| {
                let others = (0..4).filter(|&j| j != i);
                others.map(|j| (t - j as f64) / (i as f64 - j as f64)).product::<f64>()
            };
            (first, [0, 1, 2, 3].map(lagrange))
        };
        Self { steps, stencils: targets.iter().map(stencil).collect(), targets }
    }

    /// The curve whose third difference at each step is penalised by `stiffness` of that step.
    pub(super) fn fit(&self, stiffness: impl Fn(usize) -> f64) -> Option<Curve> {
        // The normal equations, as each row's diagonal and the three entries to its right.
        let (mut band, mut values) = (vec![[0.0; 4]; self.steps + 1], vec![0.0; self.steps + 1]);
        let mut add = |first: usize, stencil: [f64; 4], weight: f64, target: f64| {
            for i in 0..4 {
                (i..4).for_each(|j| band[first + i][j - i] += weight * stencil[i] * stencil[j]);
                values[first + i] += weight * stencil[i] * target;
            }
        };
        (0..self.steps - 2).for_each(|first| add(first, THIRD_DIFFERENCE, stiffness(first), 0.0));
        for (&(first, stencil), target) in self.stencils.iter().zip(&self.targets) {
            add(first, stencil, target.weight, target.value);
        }
        let log_determinant = solve_banded(&mut band, &mut values)?;
        let penalty: f64 = bends(&values).enumerate().map(|(at, bend)| stiffness(at) * bend).sum();
        Some(Curve { cost: self.misses(&values) + penalty, values, log_determinant })
    }

    /// The curve with these `values` on the grid, at each target.
    pub(super) fn at_targets(&self, values: &[f64]) -> impl Iterator<Item = f64> {
        let at = |&(first, stencil): &(usize, [f64; 4])| dot(stencil, &values[first..]);
        self.stencils.iter().map(at)
    }

    fn misses(&self, values: &[f64]) -> f64 {
        let pairs = self.at_targets(values).zip(&self.targets);
        pairs.map(|(fitted, target)| target.weight * (fitted - target.value).powi(2)).sum()
    }

    /// The smoothest curve that misses the targets by no more than `allowed`, as a weighted rms.
    pub(super) fn smoothest(&self, allowed: f64) -> Option<Vec<f64>> {
        let budget = allowed * allowed * self.targets.len() as f64;
        let close = |curve: &Curve| self.misses(&curve.values) <= budget;
        let stiffer = (0..20).map_while(|step| self.fit(|_| 0.3 * 3f64.powi(step)).filter(close));
        stiffer.last().or_else(|| self.fit(|_| 0.1)).map(|curve| curve.values)
    }

    /// The curve that most likely lies under noisy targets, and the noise of a target of unit weight,
    /// which is no more than `most`.
    ///
    /// The stiffness is that of greatest restricted likelihood. It is then shared out again, less
    /// where the curve bends, so that a suction peak is kept and a plateau is still smooth.
    pub(super) fn likeliest(&self, most: f64) -> Option<(Vec<f64>, f64)> {
        const ROUNDS: usize = 3;
        // A parabola costs no penalty, and takes three of the targets to fix.
        let freedom = self.targets.len() as f64 - 3.0;
        let (mut shares, mut best) = (vec![1.0; self.steps - 2], None);
        for _ in 0..ROUNDS {
            let scored = |power: i32| {
                let stiffness = |step: usize| 3f64.powi(power) * shares[step];
                let curve =
                    self.fit(stiffness).filter(|curve| curve.cost <= most * most * freedom)?;
                let prior: f64 = (0..shares.len()).map(|step| stiffness(step).ln()).sum();
                Some((freedom * curve.cost.ln() + curve.log_determinant - prior, curve))
            };
            let (_, curve) = (-4..22).filter_map(scored).min_by(|a, b| a.0.total_cmp(&b.0))?;
            shares = stiffness_shares(&curve.values);
            best = Some(curve);
        }
        best.map(|curve| (curve.values, (curve.cost / freedom).sqrt()))
    }

    /// How far the targets stray from a fair curve through rounding or measurement, by how far each
    /// lies from the cubic through its four neighbours. Too few are taken as exact.
    pub(super) fn scatter(&self) -> f64 {
        /// Of a normal variable, the rms over the median size.
        const RMS_OVER_MEDIAN: f64 = 1.48;
        /// The median of fewer would rest on the curve's own bends.
        const FEWEST: usize = 12;
        let stray = |near: &[Target]| {
            let weight = |i: usize| {
                let others = (0..5).filter(|&j| j != i);
                1.0 / others.map(|j| near[i].place - near[j].place).product::<f64>()
            };
            let sum: f64 = (0..5).map(|i| weight(i) * near[i].value).sum();
            (sum / (0..5).map(|i| weight(i).powi(2)).sum::<f64>().sqrt()).abs()
        };
        // A parallel body is exact and says nothing about the rest.
        let is_curved = |near: &&[Target]| near.iter().any(|target| target.value != near[0].value);
        let strays = self.targets.windows(5).filter(is_curved).map(stray);
        let strays: Vec<f64> = strays.filter(|stray| stray.is_finite()).collect();
        if strays.len() < FEWEST { 0.0 } else { RMS_OVER_MEDIAN * stats::median(strays) }
    }
}

fn dot(stencil: [f64; 4], values: &[f64]) -> f64 {
    stencil.iter().zip(values).map(|(a, b)| a * b).sum()
}

/// The squared third differences.
fn bends(values: &[f64]) -> impl Iterator<Item = f64> {
    values.windows(4).map(|near| dot(THIRD_DIFFERENCE, near).powi(2))
}

/// For each step, a share of the stiffness up to 1 that is inverse to how much `values` bend nearby.
fn stiffness_shares(values: &[f64]) -> Vec<f64> {
    /// The deviation of the Gaussian window, in steps.
    const NEARBY: f64 = 4.0;
    /// The least share, which keeps the equations solvable in double precision.
    const LEAST: f64 = 1e-7;
    let bends: Vec<f64> = bends(values).collect();
    let nearby = |at: usize| {
        let window = |other: usize| (-0.5 * (at.abs_diff(other) as f64 / NEARBY).powi(2)).exp();
        let sum: f64 = bends.iter().enumerate().map(|(other, bend)| window(other) * bend).sum();
        sum / (0..bends.len()).map(window).sum::<f64>()
    };
    let nearby: Vec<f64> = (0..bends.len()).map(nearby).collect();
    let (least, most) = crate::support::vector::extremes(&nearby);
    let floor = (LEAST * most).max(f64::MIN_POSITIVE);
    nearby.iter().map(|bend| (least + floor) / (bend + floor)).collect()
}

/// Solves a symmetric system with three entries beside its diagonal, in place. It gives the logarithm
/// of the determinant, or `None` if the system is not positive definite.
fn solve_banded(band: &mut [[f64; 4]], values: &mut [f64]) -> Option<f64> {
    let size = values.len();
    let reach = |row: usize| 1..4.min(size - row);
    for row in 0..size {
        let pivot = Some(band[row]).filter(|pivot| pivot[0] > 0.0)?;
        for i in reach(row) {
            (i..4).for_each(|j| band[row + i][j - i] -= pivot[i] / pivot[0] * pivot[j]);
            values[row + i] -= pivot[i] / pivot[0] * values[row];
        }
    }
    for row in (0..size).rev() {
        let known: f64 = reach(row).map(|i| band[row][i] * values[row + i]).sum();
        values[row] = (values[row] - known) / band[row][0];
    }
    values.iter().all(|value| value.is_finite()).then(|| band.iter().map(|row| row[0].ln()).sum())
}
