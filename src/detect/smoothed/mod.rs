//! The classic recipe: a detector function, a moving mean, a threshold and a hold time.

mod doubt;
mod function;
mod valley;
mod wavelet;

use std::ops::Range;

use self::function::Function;
pub(crate) use self::valley::Valley;
use super::bursts::{Merger, passing};
use super::thresholded::Marked;
use super::{Method, Settings};
use crate::error::Result;
use crate::samples::Samples;

/// The moving mean of a slope spans so many samples unless it is told otherwise. Fewer leave holes
/// in a burst wherever the slope changes sign, and more lengthen each burst.
const SMOOTHING: usize = 9;
/// The hold time is this many times the span of samples behind one smoothed value. One stray sample
/// then leaves no burst.
const HOLD_SPANS: usize = 2;
/// The running sum of a moving mean starts afresh after so many samples, so that the rounding error
/// of a loud burst does not last through the record.
const FRESH_SUM: usize = 1024;

/// One of these methods with its settings at one rate. Lengths are in samples.
pub(crate) struct Smoothed {
    function: Function,
    rate: f64,
    /// Odd, if it was given.
    smoothing: Option<usize>,
    hold: Option<usize>,
    gap: usize,
    /// Those of the function and the gap.
    settings: Settings,
}

/// A smoothing time and a hold time, in samples.
#[derive(Debug, Clone, Copy)]
struct Times {
    smoothing: usize,
    hold: usize,
}

impl Smoothed {
    pub(super) fn new(method: Method, given: &Settings, rate: f64) -> Result<Self> {
        let (function, settings) = Function::new(method, given, rate)?;
        let samples = |seconds: f64| (seconds * rate).round() as usize;
        Ok(Self {
            function,
            rate,
            smoothing: given.smoothing_s.map(|seconds| samples(seconds) | 1),
            hold: given.hold_s.map(samples),
            gap: given.gap_samples(rate),
            settings: Settings { gap_s: given.gap_s, ..settings },
        })
    }

    pub(super) fn check_length(&self, length: usize) -> Result<()> {
        self.function.check_length(length)
    }

    /// The power of the signal's size with which the function grows.
    pub(super) fn power(&self) -> f64 {
        self.function.power()
    }

    /// The function after its moving mean.
    pub(super) fn function(&self, samples: &[f64]) -> Result<Samples> {
        moving_mean(&self.function.of(samples, self.rate)?, self.times().smoothing)
    }

    /// The result at `threshold` for a smoothed `function`.
    pub(super) fn mark(&self, function: &[f64], threshold: f64) -> Marked {
        let times = self.times();
        let bursts = self.held(&above(function, threshold), times, function.len());
        Marked::new(bursts, self.report(threshold, times))
    }

    /// Those given, or else the usual ones.
    fn times(&self) -> Times {
        let usual = if self.function.span() > 0 { 1 } else { SMOOTHING };
        self.times_at(self.smoothing.unwrap_or(usual))
    }

    fn times_at(&self, smoothing: usize) -> Times {
        let hold = self.hold.unwrap_or(HOLD_SPANS.saturating_mul(self.span(smoothing)));
        Times { smoothing, hold }
    }

    /// The number of samples behind one smoothed value.
    fn span(&self, smoothing: usize) -> usize {
        smoothing.saturating_add(self.function.span())
    }

    /// Fills the gaps between `stretches` that are shorter than the hold time, and then drops the
    /// bursts that are.
    fn held(&self, stretches: &[Range<usize>], times: Times, length: usize) -> Vec<Range<usize>> {
        let mut merger = Merger::new(times.hold.max(self.gap));
        stretches.iter().for_each(|stretch| merger.add(stretch.clone()));
        let mut bursts = merger.bursts();
        if let Some(first) = bursts.first_mut().filter(|first| first.start < times.hold) {
            first.start = 0;
        }
        if let Some(last) = bursts.last_mut().filter(|last| length - last.end < times.hold) {
            last.end = length;
        }
        bursts.retain(|burst| burst.len() >= times.hold.min(length));
        bursts
    }

    fn report(&self, threshold: f64, times: Times) -> Settings {
        Settings {
            threshold: Some(threshold),
            smoothing_s: Some(times.smoothing as f64 / self.rate),
            hold_s: Some(times.hold as f64 / self.rate),
            ..self.settings.clone()
        }
    }
}

/// The stretches in which `function` exceeds `threshold`.
fn above(function: &[f64], threshold: f64) -> Vec<Range<usize>> {
    passing(function, 0, |value| value > threshold)
}

/// The centred mean over an odd `width` of values that are not negative. Near the ends it is the mean
/// of those that there are.
fn moving_mean(values: &[f64], width: usize) -> Result<Samples> {
    let (length, half) = (values.len(), (width / 2).min(values.len()));
    let mut means = Samples::zeroed(length)?;
    if half == 0 {
        means.copy_from_slice(values);
        return Ok(means);
    }
    let window = |at: usize| at.saturating_sub(half)..length.min(at + half + 1);
    let block = FRESH_SUM.max(4 * half);
    for (index, means) in means.chunks_mut(block).enumerate() {
        let mut sum: f64 = values[window(index * block)].iter().sum();
        for (at, mean) in (index * block..).zip(means) {
            *mean = sum.max(0.0) / window(at).len() as f64;
            let leaving = at.checked_sub(half).map_or(0.0, |first| values[first]);
            sum += values.get(at + half + 1).unwrap_or(&0.0) - leaving;
        }
    }
    Ok(means)
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn the_hold_time_fills_brief_gaps_before_it_drops_brief_bursts() {
        let method = Smoothed::new(Method::HedleyKeffer, &Settings::default(), 1.0).unwrap();
        let stretches = [3..6, 20..23, 27..30, 35..39, 50..97];
        let held = method.held(&stretches, Times { smoothing: 1, hold: 5 }, 100);
        assert_eq!(held, [0..6, 20..30, 50..100]);
    }

    proptest! {
        #![proptest_config(crate::seeded(64))]

        #[test]
        fn the_moving_mean_is_the_mean_of_each_window(
            values in prop::collection::vec(0.0..1e3, 1..3000),
            half in 0..400usize,
        ) {
            for (at, mean) in moving_mean(&values, 2 * half + 1).unwrap().iter().enumerate() {
                let window = &values[at.saturating_sub(half)..values.len().min(at + half + 1)];
                prop_assert!((mean - window.iter().sum::<f64>() / window.len() as f64).abs() < 1e-8);
            }
        }
    }
}
