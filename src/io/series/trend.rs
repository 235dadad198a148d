//! How a column moves from row to row, which tells bookkeeping from a signal.

/// The first rows of a table, which its roles are guessed from.
pub(crate) const HEAD: usize = 256;
/// The most rows at either end that are taken for headings or statistics by their numbers alone.
pub(super) const EDGE: usize = 8;
/// Fewer rows than this show no trend.
pub(crate) const FEWEST: usize = 16;
/// The most channels that are looked for in rows that take turns.
pub(super) const TURNS: usize = 32;

/// The share of the steps from row to row, 0 to 1, that pass `test`.
pub(crate) fn share(values: &[f64], test: impl Fn(f64) -> bool) -> f64 {
    let passed = values.windows(2).filter(|x| test(x[1] - x[0])).count();
    passed as f64 / (values.len().max(2) - 1) as f64
}

pub(crate) fn are_whole(values: &[f64]) -> bool {
    values.iter().all(|x| x.fract() == 0.0 || x.is_nan())
}

/// Whether values fall no more often than a counter starts again, and far less often than they rise.
pub(super) fn hardly_fall(values: &[f64]) -> bool {
    share(values, |step| step < 0.0) <= share(values, |step| step > 0.0) / 3.0
}

/// The number of different whole values that come again and again in one order, as labels of rows do.
pub(super) fn cycle(values: &[f64]) -> Option<usize> {
    let period = 1 + values.iter().skip(1).take(TURNS).position(|x| *x == values[0])?;
    let distinct = || (1..period).all(|at| !values[..at].contains(&values[at]));
    let repeats =
        || values.len() >= 4 * period && values[period..] == values[..values.len() - period];
    (period > 1 && repeats() && distinct() && are_whole(values)).then_some(period)
}

/// Whether the `head` of a column is too regular for a signal, so that the column may have another role.
pub(crate) fn is_orderly(head: &[f64]) -> bool {
    hardly_fall(head) || cycle(head).is_some()
}

/// `values` with each gap held at the value before it.
pub(crate) fn bridged(values: &[f64]) -> Vec<f64> {
    let mut held = values.iter().copied().find(|x| x.is_finite()).unwrap_or(f64::NAN);
    let hold = |&x: &f64| {
        held = if x.is_finite() { x } else { held };
        held
    };
    values.iter().map(hold).collect()
}

/// The first rows of a column.
pub(super) fn head(values: &[f64]) -> &[f64] {
    &values[..values.len().min(HEAD)]
}
