//! The method `auto` with no calibration. It keeps the latest samples, looks at them from time to
//! time as it would at a record, and decides them again with what it has learned.

use std::ops::Range;

use super::bridge::Bridge;
use super::calibrated::Calibrated;
use super::marks::{Marks, OnEdge};
use crate::detect::Settings;
use crate::detect::auto::band::Band;
use crate::detect::auto::{Line, WindowClassifier, WindowEstimate};
use crate::error::Result;
use crate::filter::Causal;

/// The samples kept: at least a minute's, within limits that bound the memory and the time of a look.
const KEPT_S: f64 = 60.0;
const KEPT: [f64; 2] = [32_768.0, 524_288.0];
/// Fewer samples than this hold too few windows to tell a burst from a lull.
const FEWEST: usize = 1024;
/// The next look comes after the kept samples' number divided by this, while in doubt and once sure.
const LOOKS: [u64; 2] = [8, 2];
/// Bursts are announced once so many looks in a row have been sure of both states.
const WITNESSES: u8 = 2;
/// The count and a look's own intermittency differ by more than this in one sound record of 200, and
/// wherever the count takes for bursts the spikes or lines that a look takes out.
const AT_ODDS: f64 = 0.035;

/// The room in which all of a stream's learners look at their samples, one after another.
#[derive(Debug, Clone)]
pub(super) struct Classroom {
    lookout: WindowClassifier,
    samples: Vec<f64>,
}

impl Classroom {
    pub(super) fn new(learner: &Learner) -> Result<Self> {
        let room = learner.kept.len();
        Ok(Self { lookout: WindowClassifier::new(room)?, samples: vec![0.0; room] })
    }
}

/// Passes edges on, once they can be trusted, so that they still alternate after samples are decided again.
#[derive(Debug, Clone, Default)]
struct Herald {
    speaks: bool,
    turbulent: bool,
    /// The earliest sample that the next edge may have.
    next: u64,
}

impl Herald {
    fn tell(&mut self, edge: u64, starts: bool, on_edge: OnEdge) {
        if self.speaks && starts != self.turbulent {
            let edge = edge.max(self.next);
            (self.turbulent, self.next) = (starts, edge + 1);
            on_edge(edge, starts);
        }
    }
}

/// The stretch from the start in which every look saw one state only.
#[derive(Debug, Clone)]
struct Plain {
    end: u64,
    /// The least and greatest median of each rung, in dB.
    medians: [[f32; 2]; WindowClassifier::BANDS],
}

#[derive(Debug, Clone)]
pub(super) struct Learner {
    /// A ring of the latest samples, with NaN for missing ones.
    kept: Vec<f32>,
    bridge: Bridge,
    /// One for each rung that may be used, and the place of the one in use.
    filters: Vec<Causal>,
    rung: Option<usize>,
    rule: Calibrated,
    /// The samples received at the last look, and at the next.
    looked: u64,
    due: u64,
    /// The first sample of the latest look that was sure of both states, and such looks in a row.
    evidence: Option<u64>,
    witnesses: u8,
    /// Whether the latest look is at odds with the count.
    at_odds: bool,
    plain: Plain,
    herald: Herald,
}

impl Learner {
    pub(super) fn new(given: &Settings, rate: f64) -> Result<Self> {
        let kept = ((KEPT_S * rate).clamp(KEPT[0], KEPT[1]) as usize).next_power_of_two();
        let rungs = Band::count_above(given.cutoff_hz, rate).min(WindowClassifier::BANDS);
        let filter = |rung| Ok(Calibrated::filter(&Band::standard(rung))?.causal());
        Ok(Self {
            kept: vec![0.0; kept],
            bridge: Bridge::START,
            filters: (0..rungs).map(filter).collect::<Result<_>>()?,
            rung: None,
            rule: Calibrated::with_capacity(Band::standard(rungs - 1)),
            looked: 0,
            due: FEWEST as u64,
            evidence: None,
            witnesses: 0,
            at_odds: false,
            plain: Plain { end: 0, medians: [[0.0; 2]; WindowClassifier::BANDS] },
            herald: Herald::default(),
        })
    }

    pub(super) fn is_sure(&self) -> bool {
        self.herald.speaks && self.evidence.is_some() && !self.at_odds
    }

    /// Until it announces bursts, any sample that is kept may yet turn out to be in one.
    pub(super) fn delay(&self) -> u64 {
        if self.herald.speaks {
            self.rule.delay()
        } else {
            self.rule.delay().max(self.kept.len() as u64)
        }
    }

    pub(super) fn settled(&self, received: u64) -> u64 {
        self.rung.map_or(self.oldest(received), |_| self.rule.settled())
    }

    fn oldest(&self, received: u64) -> u64 {
        received.saturating_sub(self.kept.len() as u64)
    }

    fn slot(&self, sample: u64) -> usize {
        sample as usize & (self.kept.len() - 1)
    }

    fn sample(&self, number: u64) -> Option<f64> {
        Some(f64::from(self.kept[self.slot(number)])).filter(|x| x.is_finite())
    }

    #[inline(always)]
    pub(super) fn push(
        &mut self,
        now: u64,
        sample: Option<f64>,
        marks: &mut Marks,
        on_edge: OnEdge,
    ) {
        let slot = self.slot(now);
        self.kept[slot] = sample.map_or(f32::NAN, |x| x as f32);
        self.mark(now, marks, on_edge);
    }

    #[inline(always)]
    fn mark(&mut self, now: u64, marks: &mut Marks, on_edge: OnEdge) {
        let sample = self.sample(now);
        let Some(filter) = self.rung.and_then(|rung| self.filters.get_mut(rung)) else { return };
        let y = filter.push(self.bridge.push(sample));
        let tell = &mut |edge, starts| self.herald.tell(edge, starts, on_edge);
        self.rule.mark(now, y, sample.is_some(), marks, tell);
    }

    /// Forgets the latest `samples`, which came from a dead probe.
    pub(super) fn strike(&mut self, samples: Range<u64>) {
        for sample in samples.start.max(self.oldest(samples.end))..samples.end {
            let slot = self.slot(sample);
            self.kept[slot] = f32::NAN;
        }
        self.bridge = Bridge::START;
        self.filters.iter_mut().for_each(Causal::reset);
    }

    pub(super) fn finish(&mut self, marks: &mut Marks, on_edge: OnEdge) {
        let changes = self.rule.finish(marks.ledger.received);
        marks.finish(changes, &mut |edge, starts| self.herald.tell(edge, starts, on_edge));
    }

    /// Looks at the samples kept, if that is due or is the `last` chance.
    pub(super) fn learn(
        &mut self,
        room: &mut Classroom,
        last: bool,
        marks: &mut Marks,
        on_edge: OnEdge,
    ) {
        let span = self.oldest(marks.ledger.received)..marks.ledger.received;
        let due =
            if last { span.end > self.looked || self.witnesses == 1 } else { span.end >= self.due };
        if !due {
            return;
        }
        let (mut bridge, mut count) = (Bridge::START, 0);
        for sample in span.clone().map(|number| self.sample(number)) {
            room.samples[count] = bridge.push(sample);
            count += usize::from(sample.is_some());
        }
        if count >= FEWEST {
            let seen = room.lookout.classify(&room.samples[..count], self.filters.len());
            self.heed(&seen, room.lookout.lines(), span.clone(), last, marks, on_edge);
        }
        self.looked = span.end;
        self.due = span.end + (span.end - span.start) / LOOKS[usize::from(self.is_sure())];
    }

    fn heed(
        &mut self,
        seen: &WindowEstimate,
        lines: &[Line],
        span: Range<u64>,
        last: bool,
        marks: &mut Marks,
        on_edge: OnEdge,
    ) {
        let both = seen.both_states && seen.sure;
        self.witnesses = if both { self.witnesses.saturating_add(1) } else { 0 };
        // What was learned from samples that are gone stands, until both states show again.
        if both || self.evidence.is_none_or(|first| first >= span.start) {
            self.evidence = both.then_some(span.start);
            marks.rewind(span.start);
            let knows = both && (last || self.witnesses >= WITNESSES);
            if knows && !self.herald.speaks {
                marks.ledger.restate(self.plain.state(seen, span.start));
            }
            self.rule.tune(&seen.levels, lines, span.start);
            self.replay(seen.band_index, span.clone(), knows, marks, on_edge);
        }
        self.plain.extend(seen, &span, self.looked);
        let counted = marks.ledger.count(span.start..marks.ledger.decided).share();
        // A gap that the user gave adds to the count what no look sees.
        let differs = |counted: f64| (counted - seen.share).abs() > AT_ODDS && marks.gap == 0;
        self.at_odds = seen.sure && counted.is_some_and(differs);
    }

    /// Decides the samples of `span` again. Their bursts are announced if it `knows` for the first time.
    fn replay(
        &mut self,
        rung: usize,
        span: Range<u64>,
        knows: bool,
        marks: &mut Marks,
        on_edge: OnEdge,
    ) {
        (self.rung, self.bridge) = (Some(rung), Bridge::START);
        self.filters.iter_mut().for_each(Causal::reset);
        let spoke = self.herald.speaks;
        self.herald.speaks = knows && !spoke;
        span.for_each(|now| self.mark(now, marks, on_edge));
        marks.catch_up(self.rule.settled());
        self.herald.speaks |= spoke;
        self.herald.tell(marks.ledger.decided, marks.turbulent, on_edge);
    }
}

impl Plain {
    /// Takes a look at `span`, which follows one that ended at `before`.
    fn extend(&mut self, seen: &WindowEstimate, span: &Range<u64>, before: u64) {
        if span.start == 0 {
            *self = Self { end: 0, medians: [[f32::MAX, f32::MIN]; WindowClassifier::BANDS] };
        }
        if !seen.both_states && (span.start == 0 || self.end == before) {
            self.end = span.end;
            for ([least, most], &median) in self.medians.iter_mut().zip(&seen.medians) {
                (*least, *most) = (least.min(median), most.max(median));
            }
        }
    }

    /// Whether all samples before `end` were turbulent or all laminar, by the levels now `seen`.
    fn state(&self, seen: &WindowEstimate, end: u64) -> Option<bool> {
        let middle = 10.0 * (seen.levels.laminar? * seen.levels.turbulent?).log10();
        let [least, most] =
            self.medians.get(seen.band_index)?.map(|median| f64::from(median) > middle);
        (end <= self.end && least == most).then_some(most)
    }
}
