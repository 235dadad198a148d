//! Signs that a probe or its electronics failed, whatever the method.

use std::ops::Range;

use super::bursts::total;
use super::{Flag, gaps, overload};
use crate::spectrum::{Periodogram, spread};
use crate::vector;

/// A live signal does not hold one value for this many samples.
const HELD: usize = 32;
/// A probe that is stuck for this share of a record has died.
const DEAD_SHARE: f64 = 0.2;
/// The share of the power in one line from which a signal counts as oscillating.
const LINE_SHARE: f64 = 0.9;
/// Samples summarised together, so that later passes can skip most of them.
const BLOCK: usize = 4096;

pub(super) struct Health {
    /// Samples that are missing, overloaded or stuck.
    pub gaps: Vec<Range<usize>>,
    /// Each with what was seen and what to do.
    pub faults: Vec<(Flag, String)>,
}

impl Health {
    pub(super) fn of(samples: &[f64], rate: f64) -> Self {
        let scan = Scan::of(samples);
        let Some(blanked) = overload::blanked(samples, scan.low, scan.high) else {
            return Self::scanned(
                samples,
                &scan,
                rate,
                "are missing and are left out of the count",
            );
        };
        let treatment = "are overloaded or missing; only murphy counts an overload";
        Self::scanned(&blanked, &Scan::of(&blanked), rate, treatment)
    }

    /// `treatment` says what becomes of the samples that are not finite.
    fn scanned(samples: &[f64], scan: &Scan, rate: f64, treatment: &str) -> Self {
        let mut health = Self { gaps: Vec::new(), faults: Vec::new() };
        let percent = |count: usize| 100.0 * count as f64 / samples.len() as f64;
        if !scan.finite {
            health.gaps = gaps::find(samples);
        }
        let missing = total(&health.gaps);
        if missing > 0 {
            let note = format!("{missing} samples ({:.2} %) {treatment}", percent(missing));
            health.faults.push((Flag::Gaps, note));
        }
        if scan.low >= scan.high {
            let seen =
                if missing == samples.len() { "has no finite samples" } else { "never changes" };
            health
                .faults
                .push((Flag::Dead, format!("the signal {seen}; check the probe and the channel")));
            return health;
        }

        let mut stuck = stuck(samples, scan);
        let stuck_to_the_end = stuck
            .last()
            .is_some_and(|run| run.end == samples.len() && run.len() * 5 >= samples.len());
        let mut clipped = 0;
        for rail in [scan.low, scan.high] {
            let count = scan.clipped(samples, rail);
            // A signal that comes to a rail once and stays there has not been clipped by it.
            let held: Vec<_> =
                stuck.iter().filter(|run| samples[run.start] == rail).cloned().collect();
            if count > 0 && !stuck_to_the_end && total(&held) + 2 < count {
                clipped += count;
                stuck.retain(|run| samples[run.start] != rail);
            }
        }
        if clipped > 0 {
            let note = format!(
                "{:.2} % of the samples lie at the end of the range; lower the gain or the offset",
                percent(clipped)
            );
            health.faults.push((Flag::Clipped, note));
        }
        if let Some(first) = stuck.first() {
            let seen = format!(
                "the signal is stuck for {:.1} % of the record, first at {:.3} s into it",
                percent(total(&stuck)),
                first.start as f64 / rate
            );
            if total(&stuck) as f64 >= DEAD_SHARE * (samples.len() - missing) as f64 {
                health.faults.push((
                    Flag::Dead,
                    format!("{seen}; check the probe, or pick a live part with `from` and `to`"),
                ));
                return health;
            }
            health.faults.push((Flag::Gaps, format!("{seen}; only murphy counts those samples")));
            health.gaps.extend(stuck);
            health.gaps.sort_by_key(|gap| gap.start);
        }
        if let Some((frequency, share)) = line(samples, scan.variance) {
            let note = format!(
                "a line at {:.0} Hz carries {:.0} % of the power; check the bridge's tuning and the grounding",
                frequency * rate,
                100.0 * share
            );
            health.faults.push((Flag::Oscillating, note));
        }
        health
    }

    pub(super) fn is_dead(&self) -> bool {
        self.faults.iter().any(|(flag, _)| *flag == Flag::Dead)
    }
}

/// What one pass over the samples shows.
struct Scan {
    finite: bool,
    low: f64,
    high: f64,
    /// Of the blocks without a gap.
    variance: f64,
    /// The least and greatest finite sample of each block.
    blocks: Vec<(f64, f64)>,
    /// Runs of one value at least [`HELD`] long.
    held: Vec<Range<usize>>,
}

impl Scan {
    fn of(samples: &[f64]) -> Self {
        let centre = samples.iter().copied().find(|x| x.is_finite()).unwrap_or(0.0);
        let (mut count, mut sum, mut squares) = (0.0, 0.0, 0.0);
        let (mut blocks, mut held) = (Vec::new(), Vec::<Range<usize>>::new());
        for (index, block) in samples.chunks(BLOCK).enumerate() {
            let sums = vector::sums(block, centre);
            if sums.0.is_finite() {
                (count, sum, squares) =
                    (count + block.len() as f64, sum + sums.0, squares + sums.1);
                blocks.push(vector::extremes(block));
            } else {
                blocks.push(vector::finite_extremes(block.iter().copied()));
            }
            // Any long run covers one of these half-length stretches whole.
            for (part, chunk) in block.as_chunks::<{ HELD / 2 }>().0.iter().enumerate() {
                let at = index * BLOCK + part * HELD / 2;
                let same = |x: &&f64| **x == chunk[0] && x.is_finite();
                if chunk[0] == chunk[HELD / 2 - 1]
                    && chunk[0] == chunk[HELD / 4]
                    && held.last().is_none_or(|run| run.end <= at)
                {
                    let run = at - samples[..at].iter().rev().take_while(same).count()
                        ..at + samples[at..].iter().take_while(same).count();
                    held.extend((run.len() >= HELD).then_some(run));
                }
            }
        }
        Self {
            finite: count as usize == samples.len(),
            low: blocks.iter().map(|block| block.0).fold(f64::INFINITY, f64::min),
            high: blocks.iter().map(|block| block.1).fold(f64::NEG_INFINITY, f64::max),
            variance: squares / count - (sum / count).powi(2),
            blocks,
            held,
        }
    }

    /// The number of samples at `rail`, if they pile up there.
    fn clipped(&self, samples: &[f64], rail: f64) -> usize {
        let near = |distance: f64| {
            let blocks = samples.chunks(BLOCK).zip(&self.blocks);
            let reach = move |(low, high): &(f64, f64)| {
                (low - rail).abs().min((high - rail).abs()) <= distance
            };
            blocks.filter(move |(_, ends)| reach(ends)).map(|(block, _)| block)
        };
        let count = |value: f64| -> usize {
            let equal =
                |block: &[f64]| vector::widest(|| block.iter().filter(|&&x| x == value).count());
            near((value - rail).abs()).map(equal).sum()
        };
        let piled = count(rail);
        if piled < (samples.len() / 2000).max(8) {
            return 0;
        }
        let mut inside = samples.iter().copied().filter(|&x| x != rail && x.is_finite());
        let next = inside.next().map_or(rail, |first| {
            inside.fold(
                first,
                |best, x| if (x - rail).abs() < (best - rail).abs() { x } else { best },
            )
        });
        // A coarse converter fills its outer codes too, but the next code in holds more.
        let fine = (next - rail).abs() * 8.0 < self.high - self.low;
        if fine && piled > 4 * count(next) { piled } else { 0 }
    }
}

/// The held runs that are faults, and not a quiet signal resting on one code of its converter.
fn stuck(samples: &[f64], scan: &Scan) -> Vec<Range<usize>> {
    let lively = |part: &[f64]| part.windows(2).filter(|x| x[0] == x[1]).count() * 3 <= part.len();
    let abrupt = |run: &Range<usize>| {
        lively(&samples[run.start.saturating_sub(HELD)..run.start])
            && lively(&samples[run.end..samples.len().min(run.end + HELD)])
    };
    let at_rail = |run: &Range<usize>| [scan.low, scan.high].contains(&samples[run.start]);
    let inner: Vec<_> = scan.held.iter().filter(|run| !at_rail(run)).collect();
    let returns = inner.windows(2).any(|runs| samples[runs[0].start] == samples[runs[1].start]);
    if returns || !scan.held.iter().all(|run| abrupt(run) || at_rail(run)) {
        // The signal rests on a code by itself. Only a hold on a rail, far from the rest, is still
        // a fault.
        let leap = |run: &&Range<usize>| at_rail(run) && abrupt(run) && inner.is_empty();
        return scan.held.iter().filter(leap).cloned().collect();
    }
    scan.held.iter().filter(|run| abrupt(run)).cloned().collect()
}

/// The frequency, in cycles a sample, and the share of a line that carries nearly all the power.
fn line(samples: &[f64], variance: f64) -> Option<(f64, f64)> {
    let length = 1 << samples.len().min(1024).checked_ilog2().filter(|&bits| bits >= 6)?;
    let mut periodogram = Periodogram::new(length);
    let mut strongest = |segments: usize| {
        let power = periodogram.mean(samples, spread(samples.len(), length, segments))?;
        let peak = (0..power.len()).max_by(|&a, &b| power[a].total_cmp(&power[b]))?;
        // An unstable bridge wanders a little. The lowest bins are drift, not a line.
        let reach = 2 + peak / 25;
        let line: f64 =
            power[peak.checked_sub(reach + 3)? + 3..power.len().min(peak + reach + 1)].iter().sum();
        let seen: f64 = power.iter().sum();
        // Segments miss the slowest changes, which the variance has.
        Some((peak as f64 / length as f64, line / seen.max(0.95 * variance)))
    };
    strongest(2).filter(|(_, share)| *share > 0.4)?;
    strongest(64).filter(|(_, share)| *share >= LINE_SHARE)
}
