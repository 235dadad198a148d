//! What a plot shows of how a result came about.

use std::ops::Range;

use super::auto::{Labeller, Levels};
use super::bursts::total;
use super::gaps::Closed;
use super::health::Health;
use super::{Detection, Detector, Method};
use crate::error::Result;
use crate::samples::Samples;

/// Thresholds are tried this many octaves each way, in so many steps to an octave.
const OCTAVES: i32 = 5;
const STEPS: i32 = 4;

#[derive(Default)]
pub(crate) struct View {
    /// What was compared with the threshold, for each sample. NaN in gaps.
    pub function: Samples,
    /// Rising thresholds, and the intermittency that each would have given.
    pub sweep: Vec<(f64, f64)>,
}

impl View {
    /// For what `detector` has `found` in `samples`.
    pub(crate) fn of(detector: &Detector, found: &Detection, samples: &[f64]) -> Result<Self> {
        let (rate, given) = (found.rate(), &detector.0.given);
        if found.intermittency().is_none() {
            return Ok(Self::default());
        }
        let gaps = if found.method() == Method::Murphy {
            Vec::new()
        } else {
            Health::of(samples, rate).gaps
        };
        let closed = Closed::new(samples, &gaps);
        let sweep = |threshold: f64, bursts: &dyn Fn(f64) -> Vec<Range<usize>>| {
            let factors = (-OCTAVES * STEPS..=OCTAVES * STEPS)
                .map(|i| (f64::from(i) / f64::from(STEPS)).exp2());
            let share = |factor: f64| total(&bursts(factor)) as f64 / closed.samples.len() as f64;
            factors.map(|factor| (threshold * factor, share(factor))).collect()
        };
        let (function, sweep) = match Levels::given(found.settings(), rate) {
            Some(levels) => {
                let labeller = Labeller::of(&closed.samples, levels.band)?;
                let (levels, gap) = (levels.with_turbulence(), given.gap_samples(rate));
                let threshold = labeller.threshold(&levels);
                let bursts = |factor| labeller.bursts(&levels, [factor], gap).concat();
                (labeller.function().into(), threshold.map_or(Vec::new(), |at| sweep(at, &bursts)))
            }
            None => {
                let method = detector.fixed(rate)?;
                let filtered = method.filter.zero_phase(&closed.samples[..])?;
                let threshold = found.settings().threshold.unwrap_or(f64::NAN);
                let bursts =
                    |factor: f64| method.mark_filtered(&filtered, threshold * factor).bursts;
                let sweep = sweep(threshold, &bursts);
                (method.function(filtered), sweep)
            }
        };
        Ok(Self { function: closed.spread(function, samples.len()), sweep })
    }
}
