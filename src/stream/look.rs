//! One look of a learning channel at its latest samples: it classifies them, and decides them again.
//!
//! That takes far longer than a block lasts, so it is done a slice at a time as later samples come. A look takes
//! effect at a sample that is fixed when it starts, so nothing depends on when the slices were done.

use std::ops::Range;

use super::bridge::Bridge;
use super::decoder::{Decoder, Kept};
use super::queue::Queue;
use crate::detect::auto::{WindowClassifier, WindowEstimate};
use crate::error::Result;

/// Fewer samples than this hold too few windows to tell a burst from a lull.
pub(super) const FEWEST: usize = 1024;
/// Work is counted in about nanoseconds. This much is done on each sample: to gather it, in a pass
/// of the classifier, and to decide it again.
const GATHERING: u64 = 2;
const PASS: u64 = 1;
const DECIDING: u64 = 10;
/// A look is paced for this much work a sample, which leaves room for several lines to be taken out.
const PACED: u64 = 36;
/// What a look does however few its samples is as much as it does on so many.
const OVERHEAD: u64 = 8192;
/// The work in a slice, where it can be cut at will.
const SLICE: u64 = 20_000;
/// A look at so many samples lasts for one sample at this rate in Hz or above. Below it, a look lasts as many
/// seconds, and so fewer samples. Either way it takes about a fiftieth of a core meanwhile.
const SAMPLES_TO_ONE: f64 = 8.0;
const FAST_HZ: f64 = 100_000.0;

/// The samples that come while so many are looked at, at `rate` Hz.
pub(super) fn duration(samples: u64, rate: f64) -> u64 {
    ((samples + OVERHEAD) as f64 / SAMPLES_TO_ONE * (rate / FAST_HZ).min(1.0)).ceil() as u64
}

/// Buffers that all of a stream's looks share, since they classify one after another.
#[derive(Debug, Clone)]
pub(super) struct Scratch {
    classifier: WindowClassifier,
    samples: Vec<f64>,
}

impl Scratch {
    /// For looks at up to so many `samples`.
    pub(super) fn new(samples: usize) -> Result<Self> {
        Ok(Self { classifier: WindowClassifier::new(samples)?, samples: vec![0.0; samples] })
    }
}

/// The decisions that a look has come to, which the count does not know yet.
#[derive(Debug, Clone)]
pub(super) struct Draft {
    pub decoder: Decoder,
    /// Where the state changes, counted from the look's first sample.
    pub edges: Queue<u32>,
}

#[derive(Debug, Clone)]
enum Phase {
    /// Copying the samples from number `next` on. There have been so many that are not missing.
    Gathering {
        next: u64,
        count: usize,
        bridge: Bridge,
    },
    Classifying,
    /// Deciding the samples from this number on.
    Deciding(u64),
    Done,
}

#[derive(Debug, Clone)]
pub(super) struct Look {
    pub span: Range<u64>,
    /// The number of samples after which it takes effect.
    pub deadline: u64,
    /// Unless there were too few samples.
    pub estimate: Option<WindowEstimate>,
    /// Whether what was learned before stands unless this look is sure of both states.
    defers: bool,
    phase: Phase,
}

impl Look {
    pub(super) fn new(span: Range<u64>, deadline: u64, defers: bool) -> Self {
        let phase = Phase::Gathering { next: span.start, count: 0, bridge: Bridge::START };
        Self { span, deadline, estimate: None, defers, phase }
    }

    /// The work that must be done for each sample that comes, to meet the deadline.
    pub(super) fn pace(&self) -> u64 {
        PACED * (self.span.end - self.span.start + OVERHEAD)
            / (self.deadline - self.span.end).max(1)
    }

    /// Whether it has begun to use the [`Scratch`], and still needs it.
    pub(super) fn has_scratch(&self) -> bool {
        match self.phase {
            Phase::Gathering { next, .. } => next > self.span.start,
            Phase::Classifying => true,
            Phase::Deciding(_) | Phase::Done => false,
        }
    }

    /// Whether its draft is to replace the decisions so far.
    pub(super) fn is_adopted(&self) -> bool {
        matches!(self.phase, Phase::Deciding(_))
    }

    /// Whether there is a slice to do, now that so many samples have been `received`.
    pub(super) fn has_work(&self, received: u64) -> bool {
        match self.phase {
            Phase::Gathering { .. } | Phase::Classifying => true,
            Phase::Deciding(next) if received >= self.deadline => next < received,
            Phase::Deciding(next) => next + SLICE / DECIDING <= received,
            Phase::Done => false,
        }
    }

    /// Does a slice, and says how much work that was.
    pub(super) fn work(
        &mut self,
        kept: &Kept,
        received: u64,
        draft: &mut Draft,
        scratch: &mut Scratch,
    ) -> u64 {
        match &mut self.phase {
            Phase::Gathering { next, count, bridge } if *next < self.span.end => {
                let slice = *next..self.span.end.min(*next + SLICE / GATHERING);
                for sample in slice.clone().map(|number| kept.get(number)) {
                    scratch.samples[*count] = bridge.push(sample);
                    *count += usize::from(sample.is_some());
                }
                *next = slice.end;
                GATHERING * (slice.end - slice.start)
            }
            &mut Phase::Gathering { count, .. } => {
                self.phase = if count >= FEWEST { Phase::Classifying } else { Phase::Done };
                if count >= FEWEST {
                    scratch.classifier.start(&scratch.samples[..count]);
                }
                PASS * count as u64
            }
            Phase::Classifying => match scratch.classifier.step() {
                Some(samples) => PASS * samples as u64 + OVERHEAD,
                None => {
                    self.conclude(&scratch.classifier, draft);
                    PASS * (self.span.end - self.span.start) + DECIDING * OVERHEAD
                }
            },
            Phase::Deciding(next) => {
                let slice = *next..received.min(*next + SLICE / DECIDING);
                for now in slice.clone() {
                    for edge in draft.decoder.push(now, kept.get(now)).into_iter().flatten() {
                        draft.edges.push((edge - self.span.start) as u32);
                    }
                }
                *next = slice.end;
                DECIDING * (slice.end - slice.start)
            }
            Phase::Done => 0,
        }
    }

    fn conclude(&mut self, classifier: &WindowClassifier, draft: &mut Draft) {
        let estimate = classifier.estimate(draft.decoder.bands());
        self.phase = Phase::Done;
        if estimate.is_sure_of_both() || !self.defers {
            draft.decoder.tune(&estimate, classifier.lines(), self.span.start);
            draft.edges.clear();
            self.phase = Phase::Deciding(self.span.start);
        }
        self.estimate = Some(estimate);
    }
}
