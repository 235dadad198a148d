//! Oscillation: one spectral line with nearly all the power, as from an unstable bridge.

use super::wander;
use crate::signal::Signal;
use crate::spectrum::{Periodogram, spread};

/// The samples in a segment of the spectrum.
pub(crate) const SEGMENT: usize = 1024;
/// The share of the power in one line from which a signal counts as oscillating.
pub(crate) const OSCILLATING: f64 = 0.9;
/// With less than this share in a segment or two, more need not be looked at.
pub(crate) const SUSPECT: f64 = 0.4;

/// The bin of the strongest line in a mean periodogram, and its share of a signal of this `variance`.
pub(crate) fn strongest(power: &[f64], variance: f64) -> Option<(usize, f64)> {
    let top = power.iter().copied().fold(0.0, f64::max);
    let peak = power.iter().rposition(|&p| p == top)?;
    // An unstable bridge wanders a little. The lowest bins are drift, not a line.
    let reach = 2 + peak / 25;
    let line: f64 =
        power[peak.checked_sub(reach + 3)? + 3..power.len().min(peak + reach + 1)].iter().sum();
    let seen: f64 = power.iter().sum();
    // Segments miss the slowest changes, which the variance has.
    Some((peak, line / seen.max(0.95 * variance)))
}

/// The frequency, in cycles a sample, and the share of a line that carries nearly all of a record's power
/// and is not the flow's.
pub(super) fn of_record(signal: Signal, variance: f64) -> Option<(f64, f64)> {
    let length = 1 << signal.len().min(SEGMENT).checked_ilog2().filter(|&bits| bits >= 6)?;
    let mut periodogram = Periodogram::new(length);
    let mut over = |segments: usize| {
        let power = periodogram.mean(signal, spread(signal.len(), length, segments))?;
        strongest(&power, variance).map(|(peak, share)| (peak as f64 / length as f64, share))
    };
    over(2).filter(|(_, share)| *share > SUSPECT)?;
    let line = over(64).filter(|(_, share)| *share >= OSCILLATING);
    let part = |rows| signal.get(rows);
    line.filter(|(frequency, _)| !wander::is_flow(signal.len(), part, *frequency, variance.sqrt()))
}
