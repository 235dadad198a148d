//! Testing the first and the last rows of a table against the rest.

use std::cell::OnceCell;

use super::clock;
use super::trend::{self, EDGE};
use crate::support::stats;
use crate::support::vector::{self, known_extremes as extremes};

/// The most last rows that are dropped for having no time.
const UNTIMED: usize = 20;
/// In ranges of the neighbouring samples. A value this far outside them is in doubt, and one at the
/// second distance is no sample.
const FAR: f64 = 4.0;
const VERY_FAR: f64 = 30.0;
/// A row is a statistic if a sample would match it less often than this.
const CHANCE: f64 = 1e-3;
/// A spreadsheet holds no more rows than this, so a longer table is not searched for its means.
const SHEET_ROWS: usize = 1 << 20;

/// What the first rows of a table are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum First {
    Samples,
    /// The first is unlike the others, but could have been measured.
    Doubtful,
    /// So many are headings or settings.
    Others(usize),
}

/// How far `value` lies outside `others`, in their range. It is zero if they are all the same.
fn distance(value: f64, (low, high): (f64, f64)) -> f64 {
    if high > low { ((low - value).max(value - high) / (high - low)).max(0.0) } else { 0.0 }
}

/// Whether the values `after` some could be more of the same signal, and are no padding.
pub(crate) fn goes_on(before: &[f64], after: &[f64]) -> bool {
    let (range, (low, high)) = (extremes(before), extremes(after));
    low < high && range.0 < range.1 && distance(low, range).max(distance(high, range)) < VERY_FAR
}

/// The decimals of a number when it is written as briefly as it can be.
fn decimals(value: f64) -> i32 {
    value.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32)
}

/// How many fewer decimals `value` has than the first of `others` mostly have.
fn roundness(value: f64, others: &[f64]) -> i32 {
    stats::median(others.iter().take(trend::FEWEST).map(|&x| decimals(x).into())) as i32
        - decimals(value)
}

/// The one of the first two `columns` that starts as time does, from row `from` on.
fn stamps<'a>(columns: &[&'a [f64]], from: usize) -> Option<&'a [f64]> {
    let rises =
        |t: &&[f64]| clock::looks_like_time(&t[from.min(t.len())..t.len().min(trend::HEAD)]);
    columns.iter().copied().take(2).find(rises)
}

/// Tests the first rows of the `heads` of a table's columns.
pub(crate) fn first(heads: &[&[f64]]) -> First {
    if heads.iter().any(|head| head.len() < EDGE + trend::FEWEST) {
        return First::Samples;
    }
    if let Some(t) = stamps(heads, EDGE) {
        // A row that keeps time with the others is a sample, whatever else it holds.
        let longest = t[EDGE..].windows(2).map(|t| t[1] - t[0]).fold(0.0, f64::max);
        let repeats = trend::share(&t[EDGE..], |step| step == 0.0) > 0.0;
        if (t[1] > t[0] || repeats && t[1] == t[0]) && t[1] - t[0] <= 2.0 * longest {
            return First::Samples;
        } else if t[0] > t[EDGE] {
            return First::Others(t[..EDGE].iter().take_while(|&&stamp| stamp > t[EDGE]).count());
        }
    }
    let is_outside = |head: &&[f64]| distance(head[0], extremes(&head[EDGE..])) > 1.0;
    if !heads.iter().any(is_outside) {
        return First::Samples;
    }
    let judged = |row: usize, from: usize| {
        let signals = heads.iter().filter(|head| !trend::is_orderly(&head[EDGE..]));
        let odd = |head: &&[f64]| {
            (
                distance(head[row], extremes(&head[from..])),
                roundness(head[row], &head[from..]),
                head[row].fract() == 0.0,
            )
        };
        let odd: Vec<_> = signals.map(odd).collect();
        let half = |test: fn(&(f64, i32, bool)) -> bool| {
            2 * odd.iter().filter(|odd| test(odd)).count() >= odd.len().max(1)
        };
        // A pulse or a burst is far out too, but has all its decimals and leaves some channel as it was.
        let is_typed = odd.iter().all(|&(away, round, _)| away > 0.0 || round > 0)
            && (half(|&(away, round, _)| away > FAR && round > 0)
                || odd.iter().any(|&(away, _, whole)| away > VERY_FAR && whole));
        match is_typed {
            true => First::Others(from),
            false if half(|&(away, round, _)| away > FAR || (away > 1.0 && round > 1)) => {
                First::Doubtful
            }
            false => First::Samples,
        }
    };
    // A converter may start with zeros.
    let zeros = heads.iter().all(|head| head[0] == 0.0);
    match judged(0, EDGE) {
        First::Samples => First::Samples,
        _ if zeros => First::Doubtful,
        _ => (1..=EDGE)
            .map(|count| (count, First::Others(count)))
            .find(|&(count, others)| (0..count).all(|row| judged(row, count) == others))
            .map_or(
                if judged(0, 1) == First::Samples { First::Samples } else { First::Doubtful },
                |found| found.1,
            ),
    }
}

/// The number of rows of `columns` that are samples, and no statistics beneath them. `parted` is the
/// number of rows above a last gap or line of words.
pub(crate) fn samples(columns: &[&[f64]], parted: Option<usize>) -> usize {
    let rows = columns.first().map_or(0, |column| column.len());
    if rows < 2 * UNTIMED {
        return rows;
    }
    if let Some(t) = stamps(columns, 0) {
        return timed(t);
    }
    let bodies: Vec<_> = columns.iter().map(|column| Body::of(column)).collect();
    let sums_up = |&kept: &usize| {
        let chance = |row: usize| bodies.iter().map(|body| body.chance(kept, row)).product();
        let chances: Option<Vec<f64>> = (kept..rows).rev().map(chance).collect();
        chances.is_some_and(|all| all.iter().any(|&chance| chance < CHANCE))
    };
    let summed = (rows - EDGE..rows).filter(|_| rows <= SHEET_ROWS).find(sums_up);
    parted.into_iter().chain(summed).min().unwrap_or(rows)
}

/// The number of rows up to the last that keeps time with those above it.
fn timed(t: &[f64]) -> usize {
    let start = t.len() - UNTIMED - 1;
    let (span, repeats) =
        (t[start] - t[0], trend::share(&t[..start.min(trend::HEAD)], |step| step == 0.0) > 0.0);
    let mut last = start;
    for row in (start + 1..t.len()).filter(|&row| !t[row].is_nan()) {
        let step = t[row] - t[last];
        if !(step > 0.0 || repeats && step == 0.0) || step > span / 2.0 {
            // A counter that has started again before may do so here.
            let is_footer = t.len() - row <= EDGE
                && t[..row].windows(2).all(|t| t[1] >= t[0] || (t[1] - t[0]).is_nan());
            return if is_footer { last + 1 } else { t.len() };
        }
        last = row;
    }
    if t[start].is_nan() { t.len() } else { last + 1 }
}

/// A column, with what is known of all but its last rows. Each pass over it is made only if it is needed.
struct Body<'a> {
    values: &'a [f64],
    above: &'a [f64],
    near: (f64, f64),
    extremes: OnceCell<(f64, f64)>,
    /// The count, the sum and the sum of squares.
    sums: OnceCell<[f64; 3]>,
}

impl<'a> Body<'a> {
    fn of(values: &'a [f64]) -> Self {
        let above = &values[..values.len() - EDGE];
        let near = extremes(&above[above.len().saturating_sub(trend::HEAD)..]);
        Self { values, above, near, extremes: OnceCell::new(), sums: OnceCell::new() }
    }

    /// If `row` may hold a statistic of the first `kept`, the chance that a sample would look so too.
    fn chance(&self, kept: usize, row: usize) -> Option<f64> {
        let (value, between) = (self.values[row], &self.values[self.above.len()..kept]);
        if value.is_nan() {
            // A counter has no statistics, and a column that was not read has no values.
            return Some(1.0).filter(|_| {
                row > kept || trend::is_orderly(&self.above[self.above.len() - trend::FEWEST..])
            });
        }
        let (above, last) = (*self.sums.get_or_init(|| sums(self.above)), sums(between));
        let [count, sum, squares] = [0, 1, 2].map(|at| above[at] + last[at]);
        let (mean, square) = (sum / count, squares / count);
        let (variance, unbiased) = (square - mean * mean, count / (count - 1.0));
        let rounding = (0.501 * 10f64.powi(-decimals(value))).max(1e-9 * value.abs());
        let matches = |statistic: f64| (value - statistic).abs() <= rounding;
        let statistics =
            [mean, square.sqrt(), variance.sqrt(), (variance * unbiased).sqrt(), sum, count];
        let range = || {
            let ((low, high), last) =
                (*self.extremes.get_or_init(|| extremes(self.above)), extremes(between));
            (low.min(last.0), high.max(last.1))
        };
        if distance(value, self.near) > FAR && distance(value, range()) > 1.0 {
            // A record may also end in a burst, or in zeros.
            let is_near =
                |statistic: f64| matches(statistic) || (value / statistic - 1.0).abs() < CHANCE;
            let is_typed = statistics.into_iter().any(is_near) || roundness(value, self.above) > 1;
            Some(if is_typed && value != 0.0 { 0.0 } else { 1.0 })
        } else if statistics.into_iter().any(matches) {
            // Six standard deviations span the range of a few hundred samples.
            Some((6.0 * rounding / (self.near.1 - self.near.0)).min(1.0))
        } else {
            let is_extreme = (value <= self.near.0 && value == range().0)
                || (value >= self.near.1 && value == range().1);
            // A median takes sorting, so it is sought only above another statistic.
            let is_median = || {
                row + 1 < self.values.len()
                    && matches(stats::median(self.values[..kept].iter().copied()))
            };
            (is_extreme || is_median()).then_some(1.0)
        }
    }
}

/// The count, the sum and the sum of squares of the finite `values`.
fn sums(values: &[f64]) -> [f64; 3] {
    match vector::sums(values, 0.0) {
        (sum, squares) if sum.is_finite() => [values.len() as f64, sum, squares],
        _ => values
            .iter()
            .filter(|x| x.is_finite())
            .fold([0.0; 3], |[n, s, q], x| [n + 1.0, s + x, q + x * x]),
    }
}
