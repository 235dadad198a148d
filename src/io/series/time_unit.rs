//! The unit of time stamps: as it is written, or as their size shows it.

use std::ops::Range;

use super::Series;
use super::names::{self, humps, seconds_in};

const DAY: f64 = 86_400.0;

/// Counts from a fixed date, as they stand from 1970 or 2001 to about 2060: their range, the seconds in
/// their unit, and their name.
const EPOCHS: [(Range<f64>, f64, &str); 10] = [
    (2.5e4..7.5e4, DAY, "Excel's days"),
    (7.1e5..7.6e5, DAY, "MATLAB's datenum in days"),
    (2.44e6..2.48e6, DAY, "Julian days"),
    (1e9..5e9, 1.0, "seconds since a date"),
    (1e12..3e12, 1e-3, "Unix time in ms"),
    (1e15..3e15, 1e-6, "Unix time in µs"),
    (1.2e17..1.5e17, 1e-7, "Windows ticks of 100 ns"),
    (6.3e17..6.5e17, 1e-7, ".NET ticks of 100 ns"),
    (1e18..3e18, 1e-9, "Unix time in ns"),
    (0.0..400.0, DAY, "days"),
];

/// Whether a number is the size of such a count, and of no measurement.
pub(super) fn is_date(stamp: f64) -> bool {
    stamp > 1e3 && EPOCHS.iter().any(|(range, ..)| range.contains(&stamp))
}

/// The seconds in the unit of stamps that start at `first` and have `rate` samples to that unit, and its name.
pub(super) fn by_size(first: f64, rate: f64) -> Option<(f64, &'static str)> {
    /// In Hz. Days of a slower record may as well be seconds of a very fast one.
    const SLOWEST_IN_DAYS: f64 = 4.9;
    let &(ref range, seconds, name) = EPOCHS.iter().find(|(range, ..)| range.contains(&first))?;
    let hertz = rate / seconds;
    let is_round =
        |rate: f64| (format!("{rate:.1e}").parse::<f64>().unwrap_or(0.0) / rate - 1.0).abs() < 5e-4;
    // Seconds may have the size of days, above all an oscilloscope's. Then their rate is round, and that of days is not.
    let are_days =
        || hertz > SLOWEST_IN_DAYS && (is_round(hertz) || (range.start > 0.0 && !is_round(rate)));
    let fits = if seconds == DAY { are_days() } else { hertz >= 1.0 || seconds == 1.0 };
    fits.then_some((seconds, name))
}

/// The seconds in the unit that a column's unit or heading gives.
pub(crate) fn stated(series: &Series) -> Option<f64> {
    let part = || names::clock_part(series.heading()).filter(|&seconds| seconds <= 1.0);
    written(&series.unit).or_else(|| written(series.heading())).or_else(part)
}

/// The seconds in the unit that text such as `t [ms]`, `Time (10^-3 s)` or `hours since 1970` mentions.
pub(crate) fn written(text: &str) -> Option<f64> {
    let words = humps(&text.replace("illi-", "illi").replace("icro-", "icro"));
    // The unit may be written against its factor, as in 100ns.
    let bare = |word: &String| seconds_in(word.trim_start_matches(char::is_numeric));
    let factor = power(text).or_else(|| multiple(text));
    let unit = words
        .iter()
        .find_map(|word| if factor.is_some() { bare(word) } else { seconds_in(word) })?;
    Some(unit * factor.unwrap_or(1.0)).filter(|seconds| seconds.is_normal() && *seconds > 0.0)
}

/// The negative power of ten in text such as `10^-3 s`, `×10⁻³ s` or `s*1e-3`.
fn power(text: &str) -> Option<f64> {
    let marks = ["10^-", "10^{-", "10^(-", "10**-", "10⁻", "10^−", "1e-", "1E-", "1.0e-", "1.0E-"];
    let (_, after) = marks.iter().find_map(|mark| text.split_once(mark))?;
    let digit = |c: char| {
        c.to_digit(10).or_else(|| Some("⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|raised| raised == c)? as u32))
    };
    let exponent = after.chars().map_while(digit).take(2).reduce(|tens, ones| 10 * tens + ones)?;
    Some(10f64.powi(exponent as i32).recip())
}

/// The number that a unit starts with, alone or in brackets, as in `100 ns`, `t [0.1 ms]` and `1/1000 s`.
fn multiple(text: &str) -> Option<f64> {
    let unit = text.split_once(['(', '[']).map_or(text, |(_, unit)| unit);
    let number = unit
        .trim_start_matches(['x', '×', '*', ' '])
        .split(char::is_alphabetic)
        .next()?
        .trim()
        .replace(',', ".");
    number
        .strip_prefix("1/")
        .map_or(number.parse().ok(), |divisor| divisor.parse().ok().map(f64::recip))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_factor_before_the_unit_counts() {
        for text in [
            "t [ms]",
            "t [10^-3 s]",
            "Time (×10⁻³ s)",
            "t [1e-3 s]",
            "t / 10^{-3} s",
            "1/1000 s",
            "t [1000us]",
            "0.001 s",
        ] {
            assert!(written(text).is_some_and(|seconds| (seconds - 1e-3).abs() < 1e-15), "{text}");
        }
        for text in ["Time 2 (s)", "t1 [s]", "seconds since 1970-01-01", "t1/s"] {
            assert_eq!(written(text), Some(1.0), "{text}");
        }
    }
}
