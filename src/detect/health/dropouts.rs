//! The dropouts and rail hits of a whole record: each excursion and hold, checked against the rest.

use std::borrow::Cow;
use std::ops::Range;

use super::excursion::{Excursion, FlowRange, TOP, Top};
use super::hold::{self, Hold, Holds};
use super::scan::{BLOCK, Scan};
use super::{DEAD_SHARE, context};
use crate::detect::bursts::{Merger, passing};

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

/// Those of a record whose flow is thought to keep within `range`, in no order.
pub(super) fn find(samples: &[f64], scan: &Scan, range: FlowRange) -> Vec<Dropout> {
    // Each one found is blanked, so that it does not pass for flow beside the next.
    let mut valid = Cow::Borrowed(samples);
    let mut found = excursions(&mut valid, scan, range);
    for sign in [-1.0, 1.0] {
        settle_side(&mut found, &mut valid, range.centre, sign);
    }
    found.extend(holds(&mut valid, scan));
    for rail in [scan.low, scan.high] {
        settle_rail(&mut found, samples, &valid, scan, rail, &range);
    }
    found
}

fn excursions(valid: &mut Cow<[f64]>, scan: &Scan, mut range: FlowRange) -> Vec<Dropout> {
    let (mut found, mut next) = (Vec::new(), 0);
    for (index, &(low, high)) in scan.blocks.iter().enumerate() {
        let end = valid.len().min((index + 1) * BLOCK);
        next = next.max(index * BLOCK);
        while next < end && (range.excludes(low) || range.excludes(high)) {
            let outside = |&x: &f64| range.excludes(x) && x.is_finite();
            let Some(at) = valid[next..end].iter().position(outside).map(|at| next + at) else {
                break;
            };
            match follow(valid, at, &mut range) {
                Some(dropout) => {
                    valid.to_mut()[dropout.samples.clone()].fill(f64::NAN);
                    next = dropout.samples.end.max(at + 1);
                    found.push(dropout);
                }
                None => {
                    range.widen(&valid[at..]);
                    next = at + TOP / 2;
                }
            }
        }
    }
    found
}

/// The excursion that sample `at` belongs to, with its edges and ringing, if there is one.
fn follow(samples: &[f64], at: usize, range: &mut FlowRange) -> Option<Dropout> {
    let (mut excursion, first) = Excursion::at(samples, at, range)?;
    let mut end = first;
    while end < samples.len() && excursion.strays <= LONGEST && excursion.continues(samples[end]) {
        end += 1;
    }
    let is_fault = match excursion.top {
        Top::Rail | Top::Zero => true,
        // The end of a record may cut an excursion short.
        Top::Other if end + hold::SHORTEST > samples.len() => {
            end - first <= LONGEST.min(samples.len() / 20).max(TOP) && excursion.is_plain(range)
        }
        Top::Other => excursion.strays <= LONGEST && excursion.returns(&samples[end..]),
    };
    if !is_fault {
        return None;
    }
    let top_end = end;
    while end < top_end + LONGEST
        && let more @ 1.. = excursion.ringing(&samples[end..], end == top_end)
    {
        end += more;
    }
    // A slow recovery still bends the signal when its steps have sunk into the noise.
    if end - top_end >= SLOW_RECOVERY {
        let fading = samples[end..].iter().take((end - top_end) / 2);
        end += fading.take_while(|&&x| !range.excludes(x)).count();
    }
    range.exclude(&excursion);
    let samples = first - excursion.onset(&samples[..first])..end;
    let edges = samples.len() - (top_end - first);
    Some(Dropout { samples, level: excursion.level, exact: excursion.top == Top::Rail, edges })
}

/// Gives all departures on one side of the `centre` the reading that most of them have. If few had the
/// shape of a fault, those were flow too. If most had, the rest are faults that lay too close to others.
fn settle_side(found: &mut Vec<Dropout>, valid: &mut Cow<[f64]>, centre: f64, sign: f64) {
    let height = |value: f64| sign * (value - centre);
    let on_side = |dropout: &&Dropout| height(dropout.level) > 0.0;
    let count = found.iter().filter(on_side).count();
    if count == 0 {
        return;
    }
    let usual = context::median(found.iter().filter(on_side).map(|d| height(d.level)));
    let departures = passing(valid, TOP, |sample| height(sample) > usual / 2.0);
    if departures.len() >= count {
        found.retain(|dropout| dropout.exact || !on_side(&dropout));
    } else if count >= PATTERN * departures.len() {
        let margin = context::median(found.iter().filter(on_side).map(|d| d.edges as f64)) as usize;
        for brief in departures.into_iter().filter(|departure| departure.len() <= LONGEST) {
            let samples = brief.start.saturating_sub(margin)..valid.len().min(brief.end + margin);
            valid.to_mut()[samples.clone()].fill(f64::NAN);
            found.push(Dropout {
                samples,
                level: centre + sign * usual,
                exact: false,
                edges: margin,
            });
        }
    }
}

fn holds(valid: &mut Cow<[f64]>, scan: &Scan) -> Vec<Dropout> {
    let (mut found, mut holds, mut rests) = (Vec::new(), Holds::NEW, 0);
    // What the first pass learns of the signal's faults lets a second find the less plain ones.
    for _ in 0..2 {
        for run in &scan.runs {
            let level = valid[run.start];
            let untouched = level.is_finite() && valid[run.end - 1].is_finite();
            if untouched && holds.judge(valid, run.clone(), [scan.low, scan.high]) == Hold::Lost {
                valid.to_mut()[run.clone()].fill(f64::NAN);
                found.push(Dropout { samples: run.clone(), level, exact: true, edges: 0 });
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
    samples: &[f64],
    valid: &[f64],
    scan: &Scan,
    rail: f64,
    range: &FlowRange,
) {
    let lost = found.iter().filter(|dropout| dropout.level == rail).count();
    if lost == 0 && !(range.excludes(rail) && scan.count(samples, rail, rail) > 1) {
        return;
    }
    let mut visits = Merger::new(1);
    for (first, block) in scan.near(valid, rail, 0.0) {
        (first..)
            .zip(block)
            .filter(|(_, x)| **x == rail)
            .for_each(|(at, _)| visits.add(at..at + 1));
    }
    let visits = visits.bursts();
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
