//! Signs that a probe or its electronics failed, whatever the method.
//!
//! The criteria in the modules that are open to the crate serve streams too.

pub(crate) mod context;
mod dropouts;
pub(crate) mod excursion;
pub(crate) mod hold;
pub(crate) mod line;
pub(crate) mod pile;
mod scan;
pub(crate) mod wander;

use std::borrow::Cow;
use std::ops::Range;

use self::excursion::FlowRange;
use self::scan::Scan;
pub(crate) use self::scan::run_starts;
use super::bursts::{Merger, total};
use super::overload::{self, Typical};
use super::{Diagnostic, Flag, Key, gaps};

/// A signal that moves on most samples does not hold one value for this many.
const HELD: usize = 32;
/// A probe that holds one value for this many samples is stuck. Anything shorter is a dropout.
pub(crate) const STUCK: usize = 256;
/// A probe that is stuck for this share of a record has died.
const DEAD_SHARE: f64 = 0.2;
/// The advice for a bridge that oscillates.
pub(crate) const RETUNE: &str = "check the bridge's tuning and the grounding";

pub(super) struct Health {
    /// Samples that are missing, overloaded, stuck or part of a dropout.
    pub gaps: Vec<Range<usize>>,
    pub faults: Vec<Diagnostic>,
}

impl Health {
    pub(super) fn of(samples: &[f64], rate: f64) -> Self {
        let mut health = Self { gaps: Vec::new(), faults: Vec::new() };
        let (mut valid, mut scan, typical) =
            (Cow::Borrowed(samples), Scan::of(samples), Typical::of(samples));
        let mut treatment = "are missing and are left out of the count";
        if let Some(blanked) = overload::blanked(samples, &typical, scan.low, scan.high) {
            (scan, valid) = (Scan::of(&blanked), blanked.into());
            treatment = "are overloaded or missing; only murphy counts an overload";
        }
        if !scan.finite {
            health.gaps = gaps::find(&valid);
        }
        let missing = total(&health.gaps);
        if missing > 0 {
            let note =
                format!("{missing} samples ({:.2} %) {treatment}", percent(missing, samples));
            health.faults.push(Diagnostic::note(Flag::Gaps, note));
        }
        if scan.low >= scan.high {
            let seen =
                if missing == samples.len() { "has no finite samples" } else { "never changes" };
            let note = Diagnostic::note(Flag::Dead, format!("the signal {seen}"));
            health.faults.push(note.advising("check the probe and the channel"));
            return health;
        }

        let found =
            dropouts::find(&valid, &scan, FlowRange::new(typical.centre, typical.deviation));
        let long = STUCK.min((DEAD_SHARE * samples.len() as f64) as usize);
        let (mut stuck, mut brief) = (Vec::new(), Vec::new());
        for dropout in found {
            valid.to_mut()[dropout.samples.clone()].fill(f64::NAN);
            let is_stuck = dropout.exact && dropout.samples.len() >= long;
            if is_stuck { &mut stuck } else { &mut brief }.push(dropout.samples);
        }
        if !stuck.is_empty() || !brief.is_empty() {
            scan = Scan::of(&valid);
        }
        stuck.extend(health.clipping(&valid, &scan));
        health.stuck(Merger::union(stuck), samples, missing, rate);
        if health.is_dead() {
            return health;
        }
        health.dropouts(Merger::union(brief), samples, rate);
        health.gaps = Merger::union(std::mem::take(&mut health.gaps));
        if let Some((frequency, share)) = line::of_record(&valid, scan.variance) {
            let note = format!(
                "a line at {:.0} Hz carries {:.0} % of the power",
                frequency * rate,
                100.0 * share
            );
            health.faults.push(Diagnostic::note(Flag::Oscillating, note).advising(RETUNE));
        }
        health
    }

    /// Flags samples that pile up at a rail, and returns the stuck runs that are not among them.
    fn clipping(&mut self, samples: &[f64], scan: &Scan) -> Vec<Range<usize>> {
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
                "{:.2} % of the samples lie at the end of the range",
                percent(clipped, samples)
            );
            self.faults.push(
                Diagnostic::note(Flag::Clipped, note).advising("lower the gain or the offset"),
            );
        }
        stuck
    }

    /// Takes the `stuck` runs of `samples`, of which so many are `missing`.
    fn stuck(&mut self, stuck: Vec<Range<usize>>, samples: &[f64], missing: usize, rate: f64) {
        let Some(first) = stuck.first() else { return };
        let seen = format!(
            "the signal is stuck for {:.1} % of the record, first at {:.3} s into it",
            percent(total(&stuck), samples),
            first.start as f64 / rate
        );
        if total(&stuck) as f64 >= DEAD_SHARE * (samples.len() - missing) as f64 {
            let advice = "check the probe, or pick a live part with `from` and `to`";
            self.faults
                .push(Diagnostic::note(Flag::Dead, seen).advising(advice).cured_by(Key::WINDOW));
        } else {
            self.faults.push(Diagnostic::note(
                Flag::Gaps,
                format!("{seen}; only murphy counts those samples"),
            ));
            self.gaps.extend(stuck);
        }
    }

    fn dropouts(&mut self, dropouts: Vec<Range<usize>>, samples: &[f64], rate: f64) {
        let Some(first) = dropouts.first() else { return };
        let note = format!(
            "the signal drops out, is stuck or hits a rail {} time(s), for {:.2} % of the record, first at \
             {:.3} s into it; only murphy counts those samples",
            dropouts.len(),
            percent(total(&dropouts), samples),
            first.start as f64 / rate
        );
        self.faults.push(Diagnostic::note(Flag::Gaps, note));
        self.gaps.extend(dropouts);
    }

    pub(super) fn is_dead(&self) -> bool {
        self.faults.iter().any(|note| note.flag() == Some(Flag::Dead))
    }
}

fn percent(count: usize, samples: &[f64]) -> f64 {
    100.0 * count as f64 / samples.len() as f64
}

/// The long runs that are faults, and not a quiet signal resting on one code of its converter.
fn stuck(samples: &[f64], scan: &Scan) -> Vec<Range<usize>> {
    let held: Vec<_> = scan.runs.iter().filter(|run| run.len() >= HELD).cloned().collect();
    let lively = |part: &[f64]| part.windows(2).filter(|x| x[0] == x[1]).count() * 3 <= part.len();
    let abrupt = |run: &Range<usize>| {
        lively(&samples[run.start.saturating_sub(HELD)..run.start])
            && lively(&samples[run.end..samples.len().min(run.end + HELD)])
    };
    let at_rail = |run: &Range<usize>| [scan.low, scan.high].contains(&samples[run.start]);
    let inner: Vec<_> = held.iter().filter(|run| !at_rail(run)).collect();
    let returns = inner.windows(2).any(|runs| samples[runs[0].start] == samples[runs[1].start]);
    if returns || !held.iter().all(|run| abrupt(run) || at_rail(run)) {
        // The signal rests on a code by itself. Only a hold on a rail, far from the rest, is still
        // a fault.
        let leap = |run: &&Range<usize>| at_rail(run) && abrupt(run) && inner.is_empty();
        return held.iter().filter(leap).cloned().collect();
    }
    held.iter().filter(|run| abrupt(run)).cloned().collect()
}
