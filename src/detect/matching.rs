//! The threshold at which a method agrees best with `auto`.

use std::ops::Range;

use super::bursts::{Merger, clipped, shared, shifted, total};
use super::filtered::Filtered;
use super::marker::{Marker, Trials};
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
/// Each trial of `derivative` takes several passes. So in a long record the search is made in so many stretches,
/// spread evenly, of at least so many samples and so many gaps. What it finds is then corrected on the whole.
const STRETCHES: usize = 32;
const STRETCH_SAMPLES: usize = 1 << 14;
const STRETCH_GAPS: usize = 64;
/// The corrections end once the intermittency is this near, and within this share of the rarer state.
const NEAR: f64 = 0.001;
const NEAR_RARER: f64 = 0.1;
/// There are at most so many. One is mostly enough.
const CORRECTIONS: usize = 8;
/// The first moves the threshold by no more than so many octaves.
const FIRST_CORRECTION: f64 = 0.25;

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
    method
        .mark_prepared(&prepared, scale.search(&method.trials(&prepared), prepared.len(), wanted)?)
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
    let (trials, within) = (method.trials(&prepared), Merger::of(0, within).bursts());
    let found = scale.search(&trials, prepared.len(), &within)?;
    // The turbulent samples of the whole record that the stretches promise, so many octaves from there.
    let whole = |samples: usize| samples as f64 * signal.len() as f64 / prepared.len() as f64;
    let promised = |octaves: f64| Result::Ok(whole(total(&trials(found * octaves.exp2())?)));
    let slope =
        (promised(0.5 * FIRST_CORRECTION)? - promised(-0.5 * FIRST_CORRECTION)?) / FIRST_CORRECTION;
    let target = total(wanted) as f64;
    // No threshold may come near, and then the whole record is not asked to do better than the stretches.
    let allowed = (NEAR * signal.len() as f64)
        .min(NEAR_RARER * target.min(signal.len() as f64 - target))
        + (promised(0.0)? - whole(total(&within))).abs();
    corrected(
        |octaves| fixed.mark_filtered(filtered, found * octaves.exp2()),
        wanted,
        slope,
        allowed,
    )
}

/// The best of what a method will `mark` with its threshold moved by so many octaves. The moves end once it is
/// within so many samples as are `allowed`. An octave is thought to add `slope` turbulent ones, which is negative.
fn corrected(
    mark: impl Fn(f64) -> Result<Marked>,
    wanted: &[Range<usize>],
    slope: f64,
    allowed: f64,
) -> Result<Marked> {
    let excess = |marked: &Marked| total(&marked.bursts) as f64 - total(wanted) as f64;
    let mut best = mark(0.0)?;
    // The latest move and its excess, and the same of the latest on the other side of what is wanted.
    let (mut latest, mut across) = ([0.0, excess(&best)], None::<[f64; 2]>);
    for _ in 0..CORRECTIONS {
        let [at, over] = latest;
        if over.abs() <= allowed {
            break;
        }
        let next = match across {
            Some([other, under]) => at + (other - at) * over / (over - under),
            None if at == 0.0 => (over / slope).abs().min(FIRST_CORRECTION).copysign(over),
            None => 2.0 * at,
        };
        let marked = mark(next)?;
        // Halving the far side's excess keeps a bent curve from being crept along (the Illinois method).
        across = if excess(&marked) * over < 0.0 {
            Some(latest)
        } else {
            across.map(|[at, under]| [at, 0.5 * under])
        };
        latest = [next, excess(&marked)];
        if cost(&marked.bursts, wanted) < cost(&best.bursts, wanted) {
            best = marked;
        }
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

    /// The threshold at which `trials` on so many `samples` come nearest to the `wanted` bursts.
    fn search(&self, trials: &Trials, samples: usize, wanted: &[Range<usize>]) -> Result<f64> {
        let least = |centre: f64, step: f64, steps: Range<i32>| -> Result<f64> {
            let tried = threads::map(steps.len(), threads::worth(samples), |(), index| {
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
