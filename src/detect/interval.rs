//! How far one record's intermittency may lie from the long-run value.
//!
//! Bursts and the laminar stretches between them are taken as an alternating renewal process. The
//! odds γ/(1 − γ) are then the ratio of two mean lengths, whose logarithm has the variance
//! (cv²_burst + cv²_laminar)/n for n bursts.

use std::ops::Range;

use super::bursts::{between, total};
use crate::support::stats;

/// Lengths are presumed to scatter as exponential ones do, with the weight of this many bursts.
const PRIOR: f64 = 3.0;
/// With no change of state seen, up to three stretches of the other state may have been missed, as
/// in the rule of three. Each is taken to last a hundredth of the record.
const UNSEEN: f64 = 0.03;

/// The 95 % interval for `bursts` in a record of `length` samples.
pub(super) fn of(bursts: &[Range<usize>], length: usize) -> [f64; 2] {
    let turbulent: Vec<f64> = bursts.iter().map(|burst| burst.len() as f64).collect();
    let laminar: Vec<f64> = between(bursts, length).map(|stretch| stretch.len() as f64).collect();
    if turbulent.is_empty() || laminar.is_empty() {
        return of_one_state(!turbulent.is_empty());
    }
    let scatter = |lengths: &[f64]| {
        let freedom = lengths.len() as f64 - 1.0;
        (freedom * stats::variance(lengths) / stats::mean(lengths).powi(2) + PRIOR)
            / (freedom + PRIOR)
    };
    let cycles = (turbulent.len() + laminar.len() - 1) as f64 / 2.0;
    let error = ((scatter(&turbulent) + scatter(&laminar)) / cycles).sqrt();
    let factor = (stats::student_95(2.0 * (cycles + PRIOR)) * error).exp();
    let odds = total(bursts) as f64 / (length - total(bursts)) as f64;
    [odds / factor, odds * factor].map(|odds| odds / (1.0 + odds))
}

pub(super) fn of_one_state(turbulent: bool) -> [f64; 2] {
    if turbulent { [1.0 - UNSEEN, 1.0] } else { [0.0, UNSEEN] }
}

/// The `sampling` interval about `share`, widened by the range that is `plausible` for this record
/// itself. The two errors are independent, so they add in quadrature.
pub(super) fn widened(share: f64, sampling: [f64; 2], plausible: [f64; 2]) -> [f64; 2] {
    let below = (share - sampling[0]).max(0.0).hypot((share - plausible[0]).max(0.0));
    let above = (sampling[1] - share).max(0.0).hypot((plausible[1] - share).max(0.0));
    [(share - below).max(0.0), (share + above).min(1.0)]
}

/// How far below and above `share` the plausible range reached, if it widened `sampling` to `interval`.
pub(super) fn doubt(share: f64, sampling: [f64; 2], interval: [f64; 2]) -> [f64; 2] {
    [0, 1].map(|end| {
        ((interval[end] - share).powi(2) - (sampling[end] - share).powi(2)).max(0.0).sqrt()
    })
}
