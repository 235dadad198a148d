//! The threshold at which a method agrees best with `auto`.

use std::ops::Range;

use super::bursts::{Merger, clipped, shared, shifted, total};
use super::filtered::Filtered;
use super::marker::Marker;
use super::thresholded::{Fixed, Marked};
use crate::error::Result;
use crate::samples::Samples;
use crate::signal::Signal;
use crate::spectrum::spread;
use crate::support::{stats, threads, vector};

/// Thresholds are tried from just above the function's greatest value down by this many octaves of the
/// signal's size, or 96 dB.
const OCTAVES: u32 = 16;
/// The first search takes this many steps to an octave. Each later one looks about the best so far in
/// steps this many times finer, and the last one's are 0.3 %.
const STEPS: i32 = 4;
const REFINEMENTS: i32 = 3;
/// Agreement is in intermittency above all. Samples labelled otherwise count for this much, which
/// decides between thresholds that give much the same.
const PLACEMENT: f64 = 0.05;
/// Each trial of `derivative` takes several passes. So in a long record they are made on so many stretches,
/// spread evenly, of at least so many samples and so many gaps.
const STRETCHES: usize = 32;
const STRETCH_SAMPLES: usize = 1 << 15;
const STRETCH_GAPS: usize = 64;
/// What those stretches miss matters if the whole record then has this share more or less of its rarer state.
const MISSED: f64 = 0.25;

/// The result of `method` that comes nearest to the `wanted` bursts.
pub(super) fn best(method: &Marker, signal: Signal, wanted: &[Range<usize>]) -> Result<Marked> {
    if let Marker::Fixed(fixed) = method
        && fixed.is_derivative()
    {
        let stretch = STRETCH_SAMPLES.max(fixed.gap.saturating_mul(STRETCH_GAPS));
        if stretch < signal.len() / STRETCHES {
            return from_stretches(method, fixed, signal, wanted, stretch);
        }
    }
    // Preparing twice costs little beside the trials, and a long record is not held once more.
    let scale = Scale::of(&method.function(method.prepare(signal)?), method);
    let prepared = method.prepare(signal)?;
    method.mark_prepared(&prepared, scale.search(method, &prepared, wanted)?)
}

/// As [`best`], by a search in parts of the `signal` that are each a `stretch` long.
fn from_stretches(
    method: &Marker,
    fixed: &Fixed,
    signal: Signal,
    wanted: &[Range<usize>],
    stretch: usize,
) -> Result<Marked> {
    let (filtered, threads) =
        (Filtered::Later(&fixed.filter, signal), threads::worth(signal.len()));
    let starts = Vec::from_iter(spread(signal.len(), stretch, STRETCHES));
    let mut prepared = Samples::zeroed(starts.len() * stretch)?;
    let jobs = starts.iter().zip(prepared.chunks_mut(stretch)).collect();
    let copied = threads::consume(jobs, threads, |(&start, part)| {
        filtered
            .tile(start..start + stretch)
            .map(|tile| part.copy_from_slice(tile.get(tile.core.clone())))
    });
    copied.into_iter().collect::<Result<()>>()?;
    let within = starts.iter().enumerate().map(|(index, &start)| {
        let bursts = clipped(wanted, start..start + stretch);
        shifted(
            bursts.map(|burst| burst.start - start..burst.end - start).collect(),
            index * stretch,
        )
    });
    let scale = Scale::of(&method.function(prepared.clone()), method);
    let mut threshold = scale.search(method, &prepared, &Merger::of(0, within).bursts())?;
    drop(prepared);

    // The loudest noise and the deepest lull of the record mostly lie outside the stretches.
    let (mut best, target) = (fixed.mark_filtered(filtered, threshold)?, total(wanted));
    let allowed = MISSED * target.min(signal.len() - target) as f64;
    while total(&best.bursts).abs_diff(target) as f64 > allowed {
        let way = if total(&best.bursts) > target { 1.0 } else { -1.0 };
        threshold *= (way / f64::from(STEPS)).exp2();
        let next = fixed.mark_filtered(filtered, threshold)?;
        if cost(&next.bursts, wanted) >= cost(&best.bursts, wanted) {
            break;
        }
        best = next;
    }
    Ok(best)
}

/// How far the bursts that were `found` are from those `wanted`, in samples.
fn cost(found: &[Range<usize>], wanted: &[Range<usize>]) -> f64 {
    let (marked, target) = (total(found), total(wanted));
    let unlike = marked + target - 2 * shared(found, wanted);
    marked.abs_diff(target) as f64 + PLACEMENT * unlike as f64
}

/// The size of a detector function.
struct Scale {
    greatest: f64,
    typical: f64,
    /// The power of the signal's size with which it grows.
    power: f64,
}

impl Scale {
    fn of(function: &[f64], method: &Marker) -> Self {
        let (greatest, typical) = (vector::extremes(function).1, stats::mean(function));
        Self { greatest, typical, power: method.power() }
    }

    /// The threshold for a signal so many `octaves` larger than that of the greatest value.
    fn threshold(&self, octaves: f64) -> f64 {
        (self.greatest * (octaves * self.power).exp2()).clamp(f64::MIN_POSITIVE, f64::MAX)
    }

    /// The threshold at which `method` comes nearest to the `wanted` bursts in a `prepared` signal.
    fn search(&self, method: &Marker, prepared: &[f64], wanted: &[Range<usize>]) -> Result<f64> {
        let trials = method.trials(prepared);
        let least = |centre: f64, step: f64, steps: Range<i32>| -> Result<f64> {
            let tried = threads::map(steps.len(), threads::worth(prepared.len()), |(), index| {
                let octaves = centre + f64::from(steps.start + index as i32) * step;
                let threshold = self.threshold(octaves);
                // All thresholds beyond some point give 0, or 1. The one nearest the signal says the most.
                let distance = (threshold / self.typical).ln().abs();
                Ok((cost(&trials(threshold)?, wanted), distance, octaves))
            });
            let tried = tried.into_iter().collect::<Result<Vec<_>>>()?;
            let best =
                tried.into_iter().min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
            Ok(best.map_or(centre, |(.., octaves)| octaves))
        };
        let mut step = 1.0 / f64::from(STEPS);
        let mut best = least(0.0, step, -STEPS * OCTAVES as i32..2)?;
        for _ in 0..REFINEMENTS {
            step /= f64::from(STEPS);
            best = least(best, step, 1 - STEPS..STEPS)?;
        }
        Ok(self.threshold(best))
    }
}
