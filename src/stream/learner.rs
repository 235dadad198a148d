//! The method `auto` with no calibration. It keeps the latest samples, classifies them from time to
//! time as it would a record, and decides them again with what it has learned.

use std::ops::Range;

use super::decoder::{Decoder, Kept};
use super::lanes::TILE;
use super::look::{self, Draft, FEWEST, Look, Scratch};
use super::marks::{Marks, OnEdge};
use super::queue::Queue;
use crate::detect::Settings;
use crate::detect::auto::band::Band;
use crate::detect::auto::{WindowClassifier, WindowEstimate};
use crate::detect::health::STUCK;
use crate::error::Result;

/// The samples that are looked at: at least a minute's, within limits that bound the memory and the time of an
/// estimate.
const KEPT_S: f64 = 60.0;
const KEPT: [f64; 2] = [32_768.0, 524_288.0];
/// The next estimate comes after the kept samples' number divided by this, while in doubt and once
/// sure.
const ESTIMATES_PER_SPAN: [u64; 2] = [8, 2];
/// Bursts are announced once so many estimates in a row have been sure of both states.
const CONFIRMATIONS: u8 = 2;
/// The count and an estimate's intermittency differ by more than this in one sound record of 200, and
/// wherever the count takes for bursts the spikes or lines that an estimate takes out.
const DISAGREEMENT: f64 = 0.035;
/// The decoder takes at least so many samples to an edge: six steps to start a burst, and one to end it.
const SAMPLES_TO_AN_EDGE: usize = 4;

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
    rate: f64,
    /// The most samples in a look. Those that come during one are `kept` too.
    span: usize,
    kept: Kept,
    decoder: Decoder,
    pub look: Option<Look>,
    draft: Draft,
    /// Samples from a dead probe. They stay among those kept until the look in hand ends, so that it does not
    /// depend on how far it had come.
    dead: Queue<Range<u64>>,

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
        let span = ((KEPT_S * rate).clamp(KEPT[0], KEPT[1]) as usize).next_power_of_two();
        let kept = span + look::duration(span as u64, rate) as usize + TILE;
        let decoder =
            Decoder::new(Band::count_above(given.cutoff_hz, rate).min(WindowClassifier::BANDS))?;
        Ok(Self {
            rate,
            span,
            kept: Kept::new(kept),
            draft: Draft { decoder: decoder.clone(), edges: Queue::new(kept / SAMPLES_TO_AN_EDGE) },
            decoder,
            look: None,
            dead: Queue::new(look::duration(span as u64, rate) as usize / STUCK + 2),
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

    pub(super) fn span(&self) -> usize {
        self.span
    }

    /// Until it announces bursts, any sample that is kept may yet turn out to be in one.
    pub(super) fn delay(&self) -> u64 {
        let kept = self.span as u64 + self.duration(self.span as u64);
        self.decoder.rule.delay().max(if self.emitter.enabled { 0 } else { kept })
    }

    /// Of a look at so many `samples`. It ends with a tile.
    fn duration(&self, samples: u64) -> u64 {
        look::duration(samples, self.rate).next_multiple_of(TILE as u64)
    }

    pub(super) fn settled(&self, received: u64) -> u64 {
        if self.decoder.is_tuned() { self.decoder.rule.settled() } else { self.oldest(received) }
    }

    fn oldest(&self, received: u64) -> u64 {
        received.saturating_sub(self.span as u64)
    }

    #[inline(always)]
    pub(super) fn push(
        &mut self,
        now: u64,
        sample: Option<f64>,
        marks: &mut Marks,
        on_edge: OnEdge,
    ) {
        self.kept.set(now, sample);
        let emit = &mut |edge, starts| self.emitter.emit(edge, starts, on_edge);
        marks.push(self.decoder.push(now, self.kept.get(now)), emit);
        marks.release(|| self.decoder.rule.settled(), emit);
    }

    /// Forgets the latest `samples`, which came from a dead probe.
    pub(super) fn discard(&mut self, samples: Range<u64>) {
        self.decoder.forget_signal();
        self.dead.push(samples);
        if self.look.is_none() {
            self.blank_dead();
        }
    }

    fn blank_dead(&mut self) {
        while let Some(samples) = self.dead.pop() {
            let first = samples.start.max(self.oldest(samples.end));
            (first..samples.end).for_each(|at| self.kept.set(at, None));
        }
    }

    pub(super) fn finish(&mut self, marks: &mut Marks, on_edge: OnEdge) {
        let changes = self.decoder.rule.finish(marks.counter.received);
        marks.finish(changes, &mut |edge, starts| self.emitter.emit(edge, starts, on_edge));
    }

    /// Starts a look at the samples kept if one is due. The `last` takes the place of any other, and is due at once.
    pub(super) fn start_look(&mut self, received: u64, last: bool) {
        let is_due = if last {
            self.look = None;
            received > self.estimated || self.confirmations == 1
        } else {
            received >= self.due && self.look.is_none()
        };
        if is_due {
            self.blank_dead();
            let span = self.oldest(received)..received;
            let deadline = received + if last { 0 } else { self.duration(span.end - span.start) };
            // What was learned from samples that are gone stands, until both states show again.
            let defers = self.evidence.is_some_and(|first| first < span.start);
            self.look = Some(Look::new(span, deadline, defers));
        }
    }

    /// Does a slice of its look, and says how much work that was.
    pub(super) fn work(&mut self, received: u64, scratch: &mut Scratch) -> u64 {
        self.look
            .as_mut()
            .map_or(0, |look| look.work(&self.kept, received, &mut self.draft, scratch))
    }

    /// Lets a look take effect if its deadline has come, and says whether it has. All its work has then been done.
    pub(super) fn end_look(&mut self, last: bool, marks: &mut Marks, on_edge: OnEdge) -> bool {
        let Some(look) = self.look.take_if(|look| look.deadline <= marks.counter.received) else {
            return false;
        };
        self.blank_dead();
        let span = &look.span;
        if let Some(estimate) = &look.estimate {
            let both = estimate.is_sure_of_both();
            self.confirmations = if both { self.confirmations.saturating_add(1) } else { 0 };
            if look.is_adopted() {
                self.evidence = both.then_some(span.start);
                let confident = both && (last || self.confirmations >= CONFIRMATIONS);
                self.adopt_draft(estimate, span.start, confident, marks, on_edge);
            }
            self.single_state.extend(estimate, span, self.estimated);
            let counted =
                marks.counter.count(span.start..marks.counter.decided.min(span.end)).share();
            // A gap that the user gave adds to the count what no estimate includes.
            let differs =
                |counted: f64| (counted - estimate.share).abs() > DISAGREEMENT && marks.gap == 0;
            self.disagrees = estimate.sure && counted.is_some_and(differs);
        }
        self.estimated = span.end;
        self.due =
            span.end + (span.end - span.start) / ESTIMATES_PER_SPAN[usize::from(self.is_sure())];
        true
    }

    /// Counts the samples from number `first` on as the draft has decided them. Their bursts are announced if
    /// it is `confident` for the first time.
    fn adopt_draft(
        &mut self,
        estimate: &WindowEstimate,
        first: u64,
        confident: bool,
        marks: &mut Marks,
        on_edge: OnEdge,
    ) {
        let was_enabled = self.emitter.enabled;
        self.emitter.enabled = confident && !was_enabled;
        marks.rewind(first);
        if self.emitter.enabled {
            marks.counter.restate(self.single_state.state(estimate, first));
        }
        std::mem::swap(&mut self.decoder, &mut self.draft.decoder);
        let edges =
            std::iter::from_fn(|| self.draft.edges.pop()).map(|edge| first + u64::from(edge));
        let emit = &mut |edge, starts| self.emitter.emit(edge, starts, on_edge);
        marks.push_all(edges, self.decoder.rule.settled(), emit);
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
