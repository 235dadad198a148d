//! Small linear systems, and least squares.

/// Solves the system whose `rows` each end with their right-hand side, by Gaussian elimination with
/// partial pivoting. `None` if it is singular.
pub(crate) fn solve(mut rows: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let size = rows.len();
    for column in 0..size {
        let pivot = (column..size)
            .max_by(|&a, &b| rows[a][column].abs().total_cmp(&rows[b][column].abs()))?;
        rows.swap(column, pivot);
        let (upper, lower) = rows.split_at_mut(column + 1);
        for row in lower.iter_mut().filter(|row| row[column] != 0.0) {
            let factor = row[column] / upper[column][column];
            for (x, above) in row[column..].iter_mut().zip(&upper[column][column..]) {
                *x -= factor * above;
            }
        }
    }
    let mut unknowns = vec![0.0; size];
    for (index, row) in rows.iter().enumerate().rev() {
        let known: f64 = (index + 1..size).map(|column| row[column] * unknowns[column]).sum();
        unknowns[index] = (row[size] - known) / row[index];
    }
    unknowns.iter().all(|x| x.is_finite()).then_some(unknowns)
}

/// The factors with which `columns` come nearest to `target`. A `damping` above zero shrinks them.
fn damped(columns: &[Vec<f64>], target: &[f64], damping: f64) -> Option<Vec<f64>> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let equation = |(place, column): (usize, &Vec<f64>)| {
        let mut row = Vec::from_iter(columns.iter().map(|other| dot(column, other)));
        // A column of zeros would make the system singular.
        row[place] += damping * (row[place] + 1e-9);
        row.push(dot(column, target));
        row
    };
    solve(columns.iter().enumerate().map(equation).collect())
}

/// The factors with which a few well-scaled `columns` come nearest to `target`, unless they depend on each other.
pub(crate) fn linear_fit(columns: &[Vec<f64>], target: &[f64]) -> Option<Vec<f64>> {
    damped(columns, target, 0.0)
}

pub(crate) fn sum_of_squares(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum()
}

/// The parameters near `start` that make the `residuals` least, by Levenberg and Marquardt's method.
/// Each parameter should be of the order of one.
pub(crate) fn nonlinear_fit(start: Vec<f64>, residuals: impl Fn(&[f64]) -> Vec<f64>) -> Vec<f64> {
    const MOST_STEPS: usize = 60;
    /// The step of the differences that stand for derivatives.
    const STEP: f64 = 1e-6;
    /// A step that lowers the sum of squares by less than this share is the last.
    const SETTLED: f64 = 1e-7;
    let (mut now, mut best, mut damping) = (residuals(&start), start, 1e-3);
    for _ in 0..MOST_STEPS {
        let slope = |place: usize| {
            let mut moved = best.clone();
            moved[place] += STEP;
            Vec::from_iter(residuals(&moved).iter().zip(&now).map(|(new, old)| (old - new) / STEP))
        };
        let (slopes, cost) = (Vec::from_iter((0..best.len()).map(slope)), sum_of_squares(&now));
        let better = (0..12).find_map(|_| {
            let step = damped(&slopes, &now, damping);
            damping *= 6.0;
            let tried = Vec::from_iter(best.iter().zip(step?).map(|(value, step)| value + step));
            Some((residuals(&tried), tried)).filter(|(misses, _)| sum_of_squares(misses) < cost)
        });
        let Some(better) = better else { break };
        ((now, best), damping) = (better, damping / 30.0);
        if sum_of_squares(&now) > (1.0 - SETTLED) * cost {
            break;
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn finds_the_bottom_of_rosenbrocks_valley() {
        let found =
            nonlinear_fit(vec![-1.2, 1.0], |p| vec![10.0 * (p[1] - p[0] * p[0]), 1.0 - p[0]]);
        assert_abs_diff_eq!(found[..], [1.0, 1.0], epsilon = 1e-5);
    }
}
