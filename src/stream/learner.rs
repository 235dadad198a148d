//! The method `auto` with no calibration. It keeps the latest samples, classifies them from time to
//! time as it would a record, and decides them again with what it has learned.

use std::ops::Range;

use super::bridge::Bridge;
use super::calibrated::Calibrated;
use super::marks::{Marks, OnEdge};
use crate::detect::Settings;
use crate::detect::auto::band::Band;
use crate::detect::auto::{Line, WindowClassifier, WindowEstimate};
use crate::error::Result;
use crate::filter::Causal;

/// The samples kept: at least a minute's, within limits that bound the memory and the time of an
/// estimate.
const KEPT_S: f64 = 60.0;
const KEPT: [f64; 2] = [32_768.0, 524_288.0];
/// Fewer samples than this hold too few windows to tell a burst from a lull.
const FEWEST: usize = 1024;
/// The next estimate comes after the kept samples' number divided by this, while in doubt and once
/// sure.
const ESTIMATES_PER_SPAN: [u64; 2] = [8, 2];
/// Bursts are announced once so many estimates in a row have been sure of both states.
const CONFIRMATIONS: u8 = 2;
/// The count and an estimate's intermittency differ by more than this in one sound record of 200, and
/// wherever the count takes for bursts the spikes or lines that an estimate takes out.
const DISAGREEMENT: f64 = 0.035;

/// Buffers that all of a stream's learners share, since they classify one after another.
#[derive(Debug, Clone)]
pub(super) struct Scratch {
    classifier: WindowClassifier,
    samples: Vec<f64>,
}

impl Scratch {
    pub(super) fn new(learner: &Learner) -> Result<Self> {
        let capacity = learner.kept.len();
        Ok(Self { classifier: WindowClassifier::new(capacity)?, samples: vec![0.0; capacity] })
    }
}

/// Passes edges on, once they can be trusted, so that they still alternate after samples are decided again.
#[derive(Debug, Clone, Default)]
struct EdgeEmitter {
    enabled: bool,
    turbulent: bool,
    /// The earliest sample that the next edge may have.
    next: u64,
}

impl EdgeEmitter {
    fn emit(&mut self, edge: u64, starts: bool, on_edge: OnEdge) {
        if self.enabled && starts != self.turbulent {
            let edge = edge.max(self.next);
            (self.turbulent, self.next) = (starts, edge + 1);
            on_edge(edge, starts);
        }
    }
}

/// The stretch from the start in which every estimate showed one state only.
#[derive(Debug, Clone)]
struct SingleState {
    end: u64,
    /// The least and greatest median of each band, in dB.
    medians: [[f32; 2]; WindowClassifier::BANDS],
}

#[derive(Debug, Clone)]
pub(super) struct Learner {
    /// A ring of the latest samples, with NaN for missing ones.
    kept: Vec<f32>,
    bridge: Bridge,
    /// One for each band that may be used, and the place of the one in use.
    filters: Vec<Causal>,
    band_index: Option<usize>,
    rule: Calibrated,
    /// The samples received at the last estimate, and at the next.
    estimated: u64,
    due: u64,
    /// The first sample of the latest estimate that was sure of both states, and such estimates in
    /// a row.
    evidence: Option<u64>,
    confirmations: u8,
    /// Whether the latest estimate disagrees with the count.
    disagrees: bool,
    single_state: SingleState,
    emitter: EdgeEmitter,
}

impl Learner {
    pub(super) fn new(given: &Settings, rate: f64) -> Result<Self> {
        let kept = ((KEPT_S * rate).clamp(KEPT[0], KEPT[1]) as usize).next_power_of_two();
        let bands = Band::count_above(given.cutoff_hz, rate).min(WindowClassifier::BANDS);
        let filter = |band_index| Ok(Calibrated::filter(&Band::standard(band_index))?.causal());
        Ok(Self {
            kept: vec![0.0; kept],
            bridge: Bridge::START,
            filters: (0..bands).map(filter).collect::<Result<_>>()?,
            band_index: None,
            rule: Calibrated::with_capacity(Band::standard(bands - 1)),
            estimated: 0,
            due: FEWEST as u64,
            evidence: None,
            confirmations: 0,
            disagrees: false,
            single_state: SingleState { end: 0, medians: [[0.0; 2]; WindowClassifier::BANDS] },
            emitter: EdgeEmitter::default(),
        })
    }

    pub(super) fn is_sure(&self) -> bool {
        self.emitter.enabled && self.evidence.is_some() && !self.disagrees
    }

    /// Until it announces bursts, any sample that is kept may yet turn out to be in one.
    pub(super) fn delay(&self) -> u64 {
        if self.emitter.enabled {
            self.rule.delay()
        } else {
            self.rule.delay().max(self.kept.len() as u64)
        }
    }

    pub(super) fn settled(&self, received: u64) -> u64 {
        self.band_index.map_or(self.oldest(received), |_| self.rule.settled())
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
        let Some(filter) = self.band_index.and_then(|band_index| self.filters.get_mut(band_index))
        else {
            return;
        };
        let y = filter.push(self.bridge.push(sample));
        let emit = &mut |edge, starts| self.emitter.emit(edge, starts, on_edge);
        self.rule.mark(now, y, sample.is_some(), marks, emit);
    }

    /// Forgets the latest `samples`, which came from a dead probe.
    pub(super) fn discard(&mut self, samples: Range<u64>) {
        for sample in samples.start.max(self.oldest(samples.end))..samples.end {
            let slot = self.slot(sample);
            self.kept[slot] = f32::NAN;
        }
        self.bridge = Bridge::START;
        self.filters.iter_mut().for_each(Causal::reset);
    }

    pub(super) fn finish(&mut self, marks: &mut Marks, on_edge: OnEdge) {
        let changes = self.rule.finish(marks.counter.received);
        marks.finish(changes, &mut |edge, starts| self.emitter.emit(edge, starts, on_edge));
    }

    /// Classifies the samples kept, if that is due or is the `last` chance.
    pub(super) fn learn(
        &mut self,
        scratch: &mut Scratch,
        last: bool,
        marks: &mut Marks,
        on_edge: OnEdge,
    ) {
        let span = self.oldest(marks.counter.received)..marks.counter.received;
        let due = if last {
            span.end > self.estimated || self.confirmations == 1
        } else {
            span.end >= self.due
        };
        if !due {
            return;
        }
        let (mut bridge, mut count) = (Bridge::START, 0);
        for sample in span.clone().map(|number| self.sample(number)) {
            scratch.samples[count] = bridge.push(sample);
            count += usize::from(sample.is_some());
        }
        if count >= FEWEST {
            let estimate =
                scratch.classifier.classify(&scratch.samples[..count], self.filters.len());
            let lines = scratch.classifier.lines();
            self.apply_estimate(&estimate, lines, span.clone(), last, marks, on_edge);
        }
        self.estimated = span.end;
        self.due =
            span.end + (span.end - span.start) / ESTIMATES_PER_SPAN[usize::from(self.is_sure())];
    }

    fn apply_estimate(
        &mut self,
        estimate: &WindowEstimate,
        lines: &[Line],
        span: Range<u64>,
        last: bool,
        marks: &mut Marks,
        on_edge: OnEdge,
    ) {
        let both = estimate.both_states && estimate.sure;
        self.confirmations = if both { self.confirmations.saturating_add(1) } else { 0 };
        // What was learned from samples that are gone stands, until both states show again.
        if both || self.evidence.is_none_or(|first| first >= span.start) {
            self.evidence = both.then_some(span.start);
            marks.rewind(span.start);
            let confident = both && (last || self.confirmations >= CONFIRMATIONS);
            if confident && !self.emitter.enabled {
                marks.counter.restate(self.single_state.state(estimate, span.start));
            }
            self.rule.tune(&estimate.levels, lines, span.start);
            self.replay(estimate.band_index, span.clone(), confident, marks, on_edge);
        }
        self.single_state.extend(estimate, &span, self.estimated);
        let counted = marks.counter.count(span.start..marks.counter.decided).share();
        // A gap that the user gave adds to the count what no estimate includes.
        let differs =
            |counted: f64| (counted - estimate.share).abs() > DISAGREEMENT && marks.gap == 0;
        self.disagrees = estimate.sure && counted.is_some_and(differs);
    }

    /// Decides the samples of `span` again. Their bursts are announced if it is `confident` for the
    /// first time.
    fn replay(
        &mut self,
        band_index: usize,
        span: Range<u64>,
        confident: bool,
        marks: &mut Marks,
        on_edge: OnEdge,
    ) {
        (self.band_index, self.bridge) = (Some(band_index), Bridge::START);
        self.filters.iter_mut().for_each(Causal::reset);
        let was_enabled = self.emitter.enabled;
        self.emitter.enabled = confident && !was_enabled;
        span.for_each(|now| self.mark(now, marks, on_edge));
        marks.catch_up(self.rule.settled());
        self.emitter.enabled |= was_enabled;
        self.emitter.emit(marks.counter.decided, marks.turbulent, on_edge);
    }
}

impl SingleState {
    /// Takes the estimate for `span`, which follows one that ended at `before`.
    fn extend(&mut self, estimate: &WindowEstimate, span: &Range<u64>, before: u64) {
        if span.start == 0 {
            *self = Self { end: 0, medians: [[f32::MAX, f32::MIN]; WindowClassifier::BANDS] };
        }
        if !estimate.both_states && (span.start == 0 || self.end == before) {
            self.end = span.end;
            for ([least, most], &median) in self.medians.iter_mut().zip(&estimate.medians) {
                (*least, *most) = (least.min(median), most.max(median));
            }
        }
    }

    /// Whether all samples before `end` were turbulent or all laminar, by the levels of `estimate`.
    fn state(&self, estimate: &WindowEstimate, end: u64) -> Option<bool> {
        let middle = 10.0 * (estimate.levels.laminar? * estimate.levels.turbulent?).log10();
        let [least, most] =
            self.medians.get(estimate.band_index)?.map(|median| f64::from(median) > middle);
        (end <= self.end && least == most).then_some(most)
    }
}
