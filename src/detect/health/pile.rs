//! Clipping: samples that pile up on the highest or the lowest value.

/// A pile has at least so many samples, and one in so many of all.
const FEWEST: u64 = 8;
const RAREST: u64 = 2000;
/// It has this many times as many as the next code. A coarse converter fills its outer codes too,
/// but the next code in holds more.
const RATIO: u64 = 4;
/// A converter with fewer codes than this in use says nothing by its outer ones.
const FEWEST_CODES: f64 = 8.0;

/// Whether `count` of so many `samples` are enough for a pile.
pub(crate) fn is_enough(count: u64, samples: u64) -> bool {
    count >= FEWEST.max(samples / RAREST)
}

/// Whether the `counts` at a rail and on the next code, a `step` away, show a pile in a signal of this `span`.
pub(crate) fn stands_out(counts: [u64; 2], step: f64, span: f64) -> bool {
    counts[0] > RATIO * counts[1] && step * FEWEST_CODES < span
}
