//! Small statistics that several modules need.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// The value below which `share` (0 to 1) of `values` lie; reorders them. NaN if there are none.
pub(crate) fn quantile(values: &mut [f64], share: f64) -> f64 {
    if values.is_empty() {
        return f64::NAN;
    }
    let rank = ((values.len() - 1) as f64 * share).round() as usize;
    *values.select_nth_unstable_by(rank.min(values.len() - 1), f64::total_cmp).1
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(&mut values.into_iter().collect::<Vec<_>>(), 0.5)
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The mean of values that are nearly equal. That of equal ones is exact, where [`mean`] may differ
/// from them in its last digit. NaN if there are none.
pub(crate) fn mean_of_alike(values: &[f64]) -> f64 {
    let first = values.first().copied().unwrap_or(f64::NAN);
    first + values.iter().map(|value| value - first).sum::<f64>() / values.len() as f64
}

/// The unbiased sample variance, or 0 for fewer than two values.
pub(crate) fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|v| (v - centre).powi(2)).sum::<f64>() / (values.len().max(2) - 1) as f64
}

/// The factor of a two-sided 95 % interval by Student's t.
pub(crate) fn student_95(freedom: f64) -> f64 {
    // statrs loses accuracy at very many degrees of freedom, where t has long stopped changing.
    StudentsT::new(0.0, 1.0, freedom.min(5000.0)).map_or(f64::INFINITY, |t| t.inverse_cdf(0.975))
}

/// The 95 % precision limit of the mean of repeated measurements, t·S/√N. `None` for fewer than two.
pub(crate) fn precision_limit(values: &[f64]) -> Option<f64> {
    let count = values.len() as f64;
    (count > 1.0).then(|| student_95(count - 1.0) * (variance(values) / count).sqrt())
}

/// The least-squares line through points. It means something only for three or more, with a `spread`.
pub(crate) struct Regression {
    pub slope: f64,
    pub intercept: f64,
    pub mean_x: f64,
    /// The sum of the squares of x about its mean.
    pub spread: f64,
    count: f64,
    /// The variance of y about the line.
    scatter: f64,
}

impl Regression {
    pub(crate) fn of(xs: &[f64], ys: &[f64]) -> Self {
        let (count, mean_x, mean_y) = (xs.len() as f64, mean(xs), mean(ys));
        let points = || xs.iter().zip(ys).map(|(x, y)| (x - mean_x, y - mean_y));
        let spread: f64 = points().map(|(x, _)| x * x).sum();
        let slope = points().map(|(x, y)| x * y).sum::<f64>() / spread;
        let scatter = points().map(|(x, y)| (y - slope * x).powi(2)).sum::<f64>() / (count - 2.0);
        Self { slope, intercept: mean_y - slope * mean_x, mean_x, spread, count, scatter }
    }

    /// The 95 % precision limit of the slope.
    pub(crate) fn slope_limit(&self) -> f64 {
        student_95(self.count - 2.0) * (self.scatter / self.spread).sqrt()
    }

    /// The 95 % precision limit of the intercept.
    pub(crate) fn intercept_limit(&self) -> f64 {
        let leverage = 1.0 / self.count + self.mean_x * self.mean_x / self.spread;
        student_95(self.count - 2.0) * (self.scatter * leverage).sqrt()
    }
}

/// The least value between `low` and `high` for which `holds`, given that it does from there to `high`.
pub(crate) fn least(mut low: f64, mut high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        *(if holds(middle) { &mut high } else { &mut low }) = middle;
    }
    high
}

/// A key that sorts as [`f64::total_cmp`] does.
pub(crate) fn total_order(value: f64) -> u64 {
    if value.is_sign_negative() { !value.to_bits() } else { value.to_bits() | 1 << 63 }
}

/// `indices` parted by `key`, in the order in which the keys first appear.
pub(crate) fn grouped<K: PartialEq>(
    indices: impl IntoIterator<Item = usize>,
    key: impl Fn(usize) -> K,
) -> Vec<Vec<usize>> {
    let mut groups: Vec<(K, Vec<usize>)> = Vec::new();
    for index in indices {
        let label = key(index);
        match groups.iter_mut().rfind(|(known, _)| *known == label) {
            Some((_, group)) => group.push(index),
            None => groups.push((label, vec![index])),
        }
    }
    groups.into_iter().map(|(_, group)| group).collect()
}

/// `sorted` items in runs whose `value` is no more than a `share` above that of their first.
pub(crate) fn alike<T>(
    mut sorted: &[T],
    share: f64,
    value: impl Fn(&T) -> f64,
) -> impl Iterator<Item = &[T]> {
    std::iter::from_fn(move || {
        let (first, later) = sorted.split_first()?;
        let greatest = value(first) * (1.0 + share);
        sorted.split_off(..1 + later.partition_point(|item| value(item) <= greatest))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn student_factors_match_the_tables() {
        for (freedom, t) in [(1.0, 12.706), (4.0, 2.776), (30.0, 2.042), (1e7, 1.960)] {
            assert_abs_diff_eq!(student_95(freedom), t, epsilon = 1e-3);
        }
    }
}
