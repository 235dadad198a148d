//! Oscillation, by the criterion for a whole record, in segments taken from time to time.

use super::lanes::{Activity, TILE};
use crate::detect::health::line::{self, OSCILLATING, SEGMENT, SUSPECT};
use crate::detect::health::wander;
use crate::spectrum::Periodogram;

/// A segment is taken after so many samples, which keeps the transforms' cost small. The variance that
/// a line is compared with is that of as many.
const INTERVAL: u64 = 1 << 14;
/// One tile in so many samples is enough for the variance.
const VARIANCE_STRIDE: u64 = 4 * TILE as u64;
/// A segment is taken at once if the signal swings this many times as far as it has since the last.
const SWELLING: f64 = 1.5;
/// The segments in a row that are averaged before the flag is raised.
const SEGMENTS: u32 = 4;
/// It is lowered below this share, so that a line near the limit does not give notice after notice.
const CALM: f64 = 0.8;

#[derive(Debug, Clone, Default)]
pub(super) struct Oscillation {
    pub raised: bool,
    /// Whether any samples have been judged.
    judged: bool,
    /// The segment in hand, less its first sample, and how much of it has come.
    segment: Vec<f32>,
    origin: f64,
    filled: usize,
    /// The sum of the periodograms of so many segments, which began at this sample.
    power: Vec<f64>,
    segments: u32,
    since: u64,
    /// Those of them in which the line looked like the flow's.
    of_flow: u32,
    /// The sample from which the next segment is taken.
    due: u64,
    /// The greatest span of a tile before the last segment ended, and after.
    spans: [f64; 2],
    /// Of the latest so many tiles.
    mean: f64,
    variance: f64,
    tiles: f64,
}

impl Oscillation {
    pub(super) fn new() -> Self {
        Self { segment: vec![0.0; SEGMENT], power: vec![0.0; SEGMENT / 2 + 1], ..Self::default() }
    }

    /// Takes the tile that starts with sample number `first`. If the flag changes, returns from which sample.
    #[inline(always)]
    pub(super) fn push(
        &mut self,
        first: u64,
        tile: &Activity,
        periodogram: &mut Periodogram,
    ) -> Option<u64> {
        if !tile.is_whole() {
            self.filled = 0;
            return None;
        }
        if first.is_multiple_of(VARIANCE_STRIDE) {
            self.update_variance(tile);
        }
        let span = tile.extremes[1] - tile.extremes[0];
        self.spans[1] = self.spans[1].max(span);
        if span > SWELLING * self.spans[0] {
            self.due = self.due.min(first);
        }
        if first < self.due { None } else { self.collect(first, tile, periodogram) }
    }

    fn update_variance(&mut self, tile: &Activity) {
        self.tiles = (self.tiles + 1.0).min((INTERVAL / VARIANCE_STRIDE) as f64);
        let (weight, offset) = (1.0 / self.tiles, tile.mean - self.mean);
        self.mean += weight * offset;
        self.variance =
            (1.0 - weight) * (self.variance + weight * offset * offset) + weight * tile.variance;
    }

    /// Adds a tile to the segment in hand, and judges the segments if that completes the last.
    #[inline(never)]
    fn collect(
        &mut self,
        first: u64,
        tile: &Activity,
        periodogram: &mut Periodogram,
    ) -> Option<u64> {
        if self.filled == 0 {
            self.origin = tile.mean;
            self.since = if self.segments == 0 { first } else { self.since };
        }
        let slots = self.segment[self.filled..].iter_mut().zip(tile.samples());
        slots.for_each(|(slot, x)| *slot = (x - self.origin) as f32);
        self.filled = (self.filled + TILE) % SEGMENT;
        if self.filled > 0 {
            return None;
        }
        if let Some(power) = periodogram.of(&self.segment) {
            self.power.iter_mut().zip(power).for_each(|(sum, p)| *sum += p);
        }
        self.segments += 1;
        if let Some((bin, _)) = self.line().filter(|(_, share)| *share > SUSPECT) {
            let frequency = bin as f64 / SEGMENT as f64;
            let (part, rms) = (|rows| &self.segment[rows], self.variance.sqrt());
            self.of_flow += u32::from(wander::is_flow(SEGMENT, part, frequency, rms));
            if self.segments < SEGMENTS {
                return None;
            }
        }
        (self.due, self.spans) = (first + INTERVAL, [self.spans[1], 0.0]);
        self.judge()
    }

    /// A stream that ends before its first verdict is judged by the segments that it has.
    pub(super) fn finish(&mut self) -> Option<u64> {
        (!self.judged && self.segments > 0).then(|| self.judge())?
    }

    /// The bin of the strongest line, and its share of the power.
    fn line(&self) -> Option<(usize, f64)> {
        line::strongest(&self.power, self.variance * f64::from(self.segments))
    }

    fn judge(&mut self) -> Option<u64> {
        let share = self.line().map_or(0.0, |(_, share)| share);
        let raised = match self.raised {
            true => share >= CALM && self.of_flow < self.segments,
            false => share >= OSCILLATING && 2 * self.of_flow < self.segments,
        };
        self.power.fill(0.0);
        (self.segments, self.of_flow, self.judged) = (0, 0, true);
        (std::mem::replace(&mut self.raised, raised) != raised).then_some(self.since)
    }
}
