//! One channel of a stream: a method applied, its decisions counted, and its probe watched.

use super::calibrated::Calibrated;
use super::counter::Counter;
use super::dropouts::Gap;
use super::health::{Change, Health};
use super::lanes::{Activity, Piece, TILE};
use super::learner::Learner;
use super::look::{Look, Scratch};
use super::marks::{Marks, OnEdge};
use super::screen::LOOKAHEAD;
use super::thresholded::Thresholded;
use crate::detect::{Detector, Flag, Method};
use crate::error::{Result, within};
use crate::filter::Butterworth;
use crate::spectrum::Periodogram;

#[derive(Debug, Clone)]
enum Rule {
    Thresholded(Thresholded),
    Calibrated(Box<Calibrated>),
    Learning(Box<Learner>),
}

#[derive(Debug, Clone)]
pub(super) struct Channel {
    rule: Rule,
    marks: Marks,
    pub health: Health,
    /// The samples left out because the probe seemed stuck, and the first that has not been added to them.
    discarded: u64,
    discarded_until: u64,
}

/// What a channel needs of its lane: a filter and a threshold.
pub(super) type Lane = (Option<Butterworth>, f64);

impl Channel {
    pub(super) fn new(detector: &Detector, rate: f64, window: u64) -> Result<(Self, Lane)> {
        let (given, auto) = (&detector.0.given(), detector.method() == Method::Auto);
        detector.0.check_rate(rate)?;
        let (rule, lane) = if !auto {
            let (rule, filter) = Thresholded::new(detector, rate)?;
            let threshold = rule.threshold;
            (Rule::Thresholded(rule), (Some(filter), threshold))
        } else if detector.0.calibration.is_none() && given.band_low_hz.is_none() {
            (Rule::Learning(Box::new(Learner::new(given, rate)?)), (None, f64::INFINITY))
        } else {
            let (rule, filter) = Calibrated::new(detector, rate)?;
            (Rule::Calibrated(Box::new(rule)), (Some(filter), f64::INFINITY))
        };
        let gap = within("gap in samples", given.gap_samples(rate) as f64, 0.0..=1e9)?;
        let (gap, health) = (if auto { gap as u64 } else { 0 }, Health::new(rate, window));
        let counter =
            Counter::new(window, (gap + rule.delay()).max(health.reach()) + 2 * TILE as u64);
        let marks = Marks::new(counter, gap);
        Ok((Self { rule, marks, health, discarded: 0, discarded_until: 0 }, lane))
    }

    pub(super) fn counter(&self) -> &Counter {
        &self.marks.counter
    }

    pub(super) fn delay(&self) -> u64 {
        LOOKAHEAD + self.marks.gap + self.rule.delay()
    }

    pub(super) fn learner(&self) -> Option<&Learner> {
        match &self.rule {
            Rule::Learning(learner) => Some(learner),
            _ => None,
        }
    }

    pub(super) fn flags(&self) -> impl Iterator<Item = Flag> + use<> {
        let uncertain =
            self.learner().is_some_and(|learner| !learner.is_sure()) && !self.health.dead;
        [
            (Flag::Uncertain, uncertain),
            (Flag::Dead, self.health.dead),
            (Flag::Clipped, self.health.clipped),
            (Flag::Oscillating, self.health.oscillation.raised && !self.health.dead),
            (Flag::Gaps, self.health.gaps),
        ]
        .into_iter()
        .filter_map(|(flag, raised)| raised.then_some(flag))
    }

    /// Takes the next samples. `on_edge` is first told the number of the sample that decided an edge.
    pub(super) fn push(&mut self, piece: Piece, on_edge: &mut impl FnMut(u64, u64, bool)) {
        let (first, marks) = (self.marks.counter.received, &mut self.marks);
        marks.counter.receive(piece.len(), piece.missing);
        match &mut self.rule {
            Rule::Thresholded(rule) => rule.push(first, piece, |now, changes| {
                marks.push(changes, &mut |edge, starts| on_edge(now, edge, starts));
            }),
            Rule::Calibrated(rule) => {
                for (now, (y, present)) in (first..).zip(piece.samples()) {
                    rule.mark(now, y, present, marks, &mut |edge, starts| {
                        on_edge(now, edge, starts)
                    });
                }
            }
            Rule::Learning(rule) => {
                for (now, (x, present)) in (first..).zip(piece.samples()) {
                    let sample = present.then_some(x);
                    rule.push(now, sample, marks, &mut |edge, starts| on_edge(now, edge, starts));
                }
            }
        }
        marks.catch_up(match &self.rule {
            Rule::Thresholded(rule) => rule.settled(marks.counter.received),
            Rule::Calibrated(rule) => rule.settled(),
            Rule::Learning(rule) => rule.settled(marks.counter.received),
        });
    }

    /// Ends the `tile` that starts with sample number `first`, and says how the probe's health changed.
    pub(super) fn end_tile(
        &mut self,
        first: u64,
        tile: &Activity,
        periodogram: &mut Periodogram,
    ) -> [Option<Change>; 3] {
        if let Rule::Thresholded(rule) = &mut self.rule
            && tile.moves > 0
        {
            rule.save_threshold();
        }
        self.health.push(first, tile, periodogram)
    }

    pub(super) fn look(&self) -> Option<&Look> {
        self.learner()?.look.as_ref()
    }

    /// Lets `auto` start a look at the samples that it has kept, if that is due or is the `last` chance.
    pub(super) fn start_look(&mut self, last: bool) {
        if let Rule::Learning(learner) = &mut self.rule
            && !self.health.dead
        {
            learner.start_look(self.marks.counter.received, last);
        }
    }

    /// Does a slice of its look, and says how much work that was.
    pub(super) fn work(&mut self, scratch: &mut Scratch) -> u64 {
        match &mut self.rule {
            Rule::Learning(learner) => learner.work(self.marks.counter.received, scratch),
            _ => 0,
        }
    }

    /// Lets a look take effect if its deadline has come.
    pub(super) fn end_look(&mut self, last: bool, on_edge: OnEdge) {
        if let Rule::Learning(learner) = &mut self.rule
            && learner.end_look(last, &mut self.marks, on_edge)
            && self.health.dead
        {
            // The look may not have seen the end of the burst in which the probe died.
            self.finish(on_edge);
        }
    }

    /// Corrects the count for a change in the probe's health.
    pub(super) fn apply_change(&mut self, change: Change, on_edge: OnEdge) {
        match change {
            Change::Died(since) => {
                self.finish(on_edge);
                self.marks.counter.discard(since);
                self.discarded += self.marks.counter.received - since;
                self.discarded_until = self.marks.counter.received;
                match &mut self.rule {
                    Rule::Thresholded(rule) => rule.restore_threshold(),
                    Rule::Calibrated(_) => {}
                    Rule::Learning(rule) => rule.discard(since..self.marks.counter.received),
                }
            }
            Change::Revived(since) => self.discarded += since.saturating_sub(self.discarded_until),
            Change::Rested => {
                self.marks.counter.total.present += std::mem::take(&mut self.discarded)
            }
            Change::Flagged(..) => {}
        }
    }

    /// Takes a gap that has ended. One that was reported as a dead probe is not reported again.
    pub(super) fn end_gap(&mut self, Gap { samples, is_fault }: Gap) -> Option<Change> {
        if self.health.has_died_since(samples.start) {
            return None;
        }
        if !is_fault {
            self.restore(samples.end - samples.start);
            return None;
        }
        let is_first = !std::mem::replace(&mut self.health.gaps, true);
        is_first.then_some(Change::Flagged(Flag::Gaps, true, samples.start))
    }

    /// Counts so many `samples` of a signal at rest after all, as laminar.
    pub(super) fn restore(&mut self, samples: u64) {
        self.marks.counter.total.present += samples;
    }

    pub(super) fn finish(&mut self, on_edge: OnEdge) {
        let marks = &mut self.marks;
        match &mut self.rule {
            Rule::Thresholded(rule) => marks.finish(rule.finish(), on_edge),
            Rule::Calibrated(rule) => marks.finish(rule.finish(marks.counter.received), on_edge),
            Rule::Learning(rule) => rule.finish(marks, on_edge),
        }
    }
}

impl Rule {
    fn delay(&self) -> u64 {
        match self {
            Self::Thresholded(rule) => rule.delay(),
            Self::Calibrated(rule) => rule.delay(),
            Self::Learning(rule) => rule.delay(),
        }
    }
}
