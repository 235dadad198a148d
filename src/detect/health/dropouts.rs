//! The dropouts and rail hits of a whole record: each excursion and hold, checked against the rest.

use std::ops::Range;

use super::context::SEARCHED;
use super::excursion::{Excursion, FlowRange, TOP, Top};
use super::hold::{self, Hold, Holds};
use super::scan::{BLOCK, Run, Scan};
use super::{DEAD_SHARE, context};
use crate::detect::blanked::{Blanked, Blanking};
use crate::detect::bursts::{Merger, passing, shifted};
use crate::signal::{Signal, cut};

/// An excursion that is away for this many samples, at neither a rail nor zero, is a step. Its ringing
/// lasts no longer either.
const LONGEST: usize = 1024;
/// A recovery of so many samples or more is slow, and half as many again are left out with it.
const SLOW_RECOVERY: usize = 20;
/// A value that recurs is a rail if no other sample comes within this share of its height.
const ISOLATED: f64 = 0.25;

/// So many recognised faults for each other departure as far out show that those are faults too.
const PATTERN: usize = 3;

/// A stretch of samples that are no measurement.
pub(super) struct Dropout {
    pub samples: Range<usize>,
    /// The value at its top.
    level: f64,
    /// Whether it holds that value exactly.
    pub exact: bool,
    /// The samples that its edges and ringing take.
    edges: usize,
}

/// Those of a `signal` whose flow is thought to keep within `range`, in no order.
pub(super) fn find(signal: &Blanked, scan: &Scan, range: FlowRange) -> Vec<Dropout> {
    // Each one found is blanked, so that it does not pass for flow beside the next.
    let mut valid = Blanking::new(signal.clone());
    let mut found = excursions(&mut valid, scan, range);
    for sign in [-1.0, 1.0] {
        settle_side(&mut found, &mut valid.blanked, scan, range.centre, sign);
    }
    found.extend(holds(&mut valid, scan));
    for rail in [scan.low, scan.high] {
        settle_rail(&mut found, signal.signal(), valid.blanked.signal(), scan, rail, &range);
    }
    found
}

fn excursions(valid: &mut Blanking, scan: &Scan, mut range: FlowRange) -> Vec<Dropout> {
    let (mut found, mut next) = (Vec::new(), 0);
    for (index, &(low, high)) in scan.blocks.iter().enumerate() {
        let end = valid.len().min((index + 1) * BLOCK);
        next = next.max(index * BLOCK);
        while next < end && (range.excludes(low) || range.excludes(high)) {
            let outside = |&x: &f64| range.excludes(x) && x.is_finite();
            let Some(at) = valid.get(next..end).iter().position(outside).map(|at| next + at) else {
                break;
            };
            match follow(valid, at, &mut range) {
                Some(dropout) => {
                    valid.blanked.blank(dropout.samples.clone());
                    next = dropout.samples.end.max(at + 1);
                    found.push(dropout);
                }
                None => {
                    range.widen(valid.get(at..at + TOP));
                    next = at + TOP / 2;
                }
            }
        }
    }
    found
}

/// The excursion that sample `at` belongs to, with its edges and ringing, if there is one.
fn follow(valid: &mut Blanking, at: usize, range: &mut FlowRange) -> Option<Dropout> {
    let (length, from) = (valid.len(), at.saturating_sub(SEARCHED));
    let near = valid.get(from..at + 2 * TOP + SEARCHED);
    let (mut excursion, first) = Excursion::at(near, at - from, range)?;
    let (onset, first) = (excursion.onset(&near[..first]), from + first);
    let mut end = first;
    for rows in cut(first..length, SEARCHED) {
        let goes_on = |x: &&f64| excursion.strays <= LONGEST && excursion.continues(**x);
        end += valid.get(rows.clone()).iter().take_while(goes_on).count();
        if end < rows.end {
            break;
        }
    }
    let is_fault = match excursion.top {
        Top::Rail | Top::Zero => true,
        // The end of a record may cut an excursion short.
        Top::Other if end + hold::SHORTEST > length => {
            end - first <= LONGEST.min(length / 20).max(TOP) && excursion.is_plain(range)
        }
        Top::Other => {
            excursion.strays <= LONGEST && excursion.returns(valid.get(end..end + SEARCHED))
        }
    };
    if !is_fault {
        return None;
    }
    let top_end = end;
    while end < top_end + LONGEST
        && let more @ 1.. = excursion.ringing(valid.get(end..end + SEARCHED), end == top_end)
    {
        end += more;
    }
    // A slow recovery still bends the signal when its steps have sunk into the noise.
    if end - top_end >= SLOW_RECOVERY {
        let fading = valid.get(end..end + (end - top_end) / 2).iter();
        end += fading.take_while(|&&x| !range.excludes(x)).count();
    }
    range.exclude(&excursion);
    let samples = first - onset..end;
    let edges = samples.len() - (top_end - first);
    Some(Dropout { samples, level: excursion.level, exact: excursion.top == Top::Rail, edges })
}

/// Gives all departures on one side of the `centre` the reading that most of them have. If few had the
/// shape of a fault, those were flow too. If most had, the rest are faults that lay too close to others.
fn settle_side(found: &mut Vec<Dropout>, valid: &mut Blanked, scan: &Scan, centre: f64, sign: f64) {
    let height = |value: f64| sign * (value - centre);
    let on_side = |dropout: &&Dropout| height(dropout.level) > 0.0;
    let count = found.iter().filter(on_side).count();
    if count == 0 {
        return;
    }
    let usual = context::median(found.iter().filter(on_side).map(|d| height(d.level)));
    let departures = stretches(valid.signal(), scan, TOP, |sample| height(sample) > usual / 2.0);
    if departures.len() >= count {
        found.retain(|dropout| dropout.exact || !on_side(&dropout));
    } else if count >= PATTERN * departures.len() {
        let margin = context::median(found.iter().filter(on_side).map(|d| d.edges as f64)) as usize;
        for brief in departures.into_iter().filter(|departure| departure.len() <= LONGEST) {
            let samples =
                brief.start.saturating_sub(margin)..valid.signal().len().min(brief.end + margin);
            valid.blank(samples.clone());
            found.push(Dropout {
                samples,
                level: centre + sign * usual,
                exact: false,
                edges: margin,
            });
        }
    }
}

/// The stretches of samples that pass a `test`, joined across this `gap`. If a sample passes it, so
/// does one of the extremes of its block.
fn stretches(
    signal: Signal,
    scan: &Scan,
    gap: usize,
    test: impl Fn(f64) -> bool + Copy,
) -> Vec<Range<usize>> {
    let blocks = scan.reaching(signal, 0..signal.len(), test);
    Merger::of(gap, blocks.map(|(first, block)| shifted(passing(&block, gap, test), first)))
        .bursts()
}

/// What a `run` of equal samples is, unless some of it has been blanked.
fn judge(holds: &mut Holds, valid: &mut Blanking, run: &Run, scan: &Scan) -> Option<Hold> {
    let Range { start, end } = run.samples;
    let (from, length) = (start.saturating_sub(SEARCHED), (end - start).min(hold::LONGEST_COUNTED));
    let shortened;
    let near = if length == end - start {
        valid.get(from..end + SEARCHED)
    } else {
        let head = valid.get(from..start + length - 1).to_vec();
        shortened = [&head, valid.get(end - 1..end + SEARCHED)].concat();
        &shortened
    };
    let run = start - from..start - from + length;
    let untouched = near[run.start].is_finite() && near[run.end - 1].is_finite();
    untouched.then(|| holds.judge(near, run, [scan.low, scan.high]))
}

fn holds(valid: &mut Blanking, scan: &Scan) -> Vec<Dropout> {
    let (mut found, mut holds, mut rests) = (Vec::new(), Holds::NEW, 0);
    // What the first pass learns of the signal's faults lets a second find the less plain ones.
    for _ in 0..2 {
        for run in &scan.runs {
            if judge(&mut holds, valid, run, scan) == Some(Hold::Lost) {
                let Run { samples, value: level } = run.clone();
                valid.blanked.blank(samples.clone());
                found.push(Dropout { samples, level, exact: true, edges: 0 });
            }
        }
        // The second pass meets the same rests again.
        holds.rests -= std::mem::replace(&mut rests, holds.rests);
        if holds.is_resting() {
            break;
        }
    }
    // A signal with no noise shows that it rests by coming back to one value for much of the time.
    let inside = |level: f64| scan.low < level && level < scan.high;
    found.sort_by(|a, b| a.level.total_cmp(&b.level));
    let returns = found.chunk_by(|a, b| a.level == b.level).any(|same| {
        let held: usize = same.iter().map(|dropout| dropout.samples.len()).sum();
        let long = held >= same.len() * 2 * TOP && held as f64 >= DEAD_SHARE * valid.len() as f64;
        same.len() > 1 && long && inside(same[0].level)
    });
    if returns || holds.is_resting() {
        found.retain(|dropout| !inside(dropout.level));
    }
    found
}

/// Gives all visits to a `rail` the reading that most of them have: clipped flow, or dropouts.
fn settle_rail(
    found: &mut Vec<Dropout>,
    signal: Signal,
    valid: Signal,
    scan: &Scan,
    rail: f64,
    range: &FlowRange,
) {
    let lost = found.iter().filter(|dropout| dropout.level == rail).count();
    if lost == 0 && !(range.excludes(rail) && scan.count(signal, rail, rail) > 1) {
        return;
    }
    let visits = stretches(valid, scan, 1, |sample| sample == rail);
    let isolated = || {
        let height = (rail - range.centre).abs();
        // A tone that is locked to the sampling comes to its crest again and again, but in close order.
        let close = visits.windows(2).filter(|pair| pair[1].start - pair[0].end < TOP).count();
        range.reach > 0.0
            && 2 * close < visits.len()
            && range.excludes(rail)
            && (scan.next_inside(valid, rail) - rail).abs()
                > (ISOLATED * height).max(range.reach / 2.0)
    };
    if visits.len() < lost || visits.len() + lost > 1 && isolated() {
        found.extend(visits.into_iter().map(|samples| Dropout {
            samples,
            level: rail,
            exact: true,
            edges: 0,
        }));
    } else if visits.len() > 1 {
        found.retain(|dropout| dropout.level != rail);
    }
}
