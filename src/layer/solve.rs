//! Small linear systems and integrals.

/// Gauss's four places and weights on 0 to 1, exact up to the seventh power.
pub(super) const GAUSS: [(f64, f64); 4] = [
    (0.069_431_844_202_973_71, 0.173_927_422_568_726_93),
    (0.330_009_478_207_571_87, 0.326_072_577_431_273_07),
    (0.669_990_521_792_428_1, 0.326_072_577_431_273_07),
    (0.930_568_155_797_026_3, 0.173_927_422_568_726_93),
];

/// Solves the system whose `rows` each end with their right-hand side, by Gaussian elimination with
/// partial pivoting. `None` if it is singular.
pub(super) fn solve(mut rows: Vec<Vec<f64>>) -> Option<Vec<f64>> {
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
