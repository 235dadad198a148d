//! One channel of a stream: missing samples bridged, a method applied, decisions counted.

use super::calibrated::Calibrated;
use super::ledger::Ledger;
use super::thresholded::Thresholded;
use crate::detect::{Detector, Method};
use crate::error::{Result, within};
use crate::samples::OVERLOAD;

/// After more missing samples than this, the signal is taken up again at the level where it stopped.
const BRIDGED: u64 = 8;

#[derive(Debug, Clone)]
enum Rule {
    Thresholded(Thresholded),
    Calibrated(Calibrated),
}

#[derive(Debug, Clone)]
pub(super) struct Channel {
    rule: Rule,
    pub ledger: Ledger,
    pub delay: u64,
    turbulent: bool,
    /// For `auto`, the longest gap to merge, and the end of a burst that the next may yet join.
    gap: u64,
    held: Option<u64>,
    received: u64,
    /// The last finite sample with the shift that keeps the signal continuous, and the missing ones since.
    last: Option<f64>,
    shift: f64,
    lost: u64,
}

impl Channel {
    pub(super) fn new(detector: &Detector, rate: f64, window: u64) -> Result<Self> {
        detector.0.check_rate(rate)?;
        let rule = match detector.method() {
            Method::Auto => Rule::Calibrated(Calibrated::new(detector, rate)?),
            _ => Rule::Thresholded(Thresholded::new(detector, rate)?),
        };
        let gap = within("gap in samples", detector.0.given.gap_samples(rate) as f64, 0.0..=1e9)?;
        let gap = if detector.method() == Method::Auto { gap as u64 } else { 0 };
        let delay = gap
            + match &rule {
                Rule::Thresholded(rule) => rule.delay(),
                Rule::Calibrated(rule) => rule.delay(),
            };
        let ledger = Ledger::new(window, delay + 128);
        Ok(Self {
            rule,
            ledger,
            delay,
            turbulent: false,
            gap,
            held: None,
            received: 0,
            last: None,
            shift: 0.0,
            lost: 0,
        })
    }

    #[inline(always)]
    pub(super) fn push(&mut self, sample: f64, on_edge: &mut impl FnMut(u64, bool)) {
        let now = self.received;
        if now.is_multiple_of(64) {
            self.catch_up();
            self.ledger.open(now);
        }
        self.received += 1;
        let present = sample.abs() < OVERLOAD;
        if present {
            if self.lost > BRIDGED {
                self.shift = self.last.map_or(0.0, |last| last - sample);
            }
            (self.last, self.lost) = (Some(sample + self.shift), 0);
        } else {
            self.ledger.mark_missing(now);
            self.lost += 1;
        }
        let edges = match &mut self.rule {
            Rule::Thresholded(rule) => rule.push(now, self.last),
            Rule::Calibrated(rule) => rule.push(now, self.last, present),
        };
        if edges[0].is_some() || edges[1].is_some() {
            edges.into_iter().flatten().for_each(|edge| self.merge(edge, on_edge));
        }
        if let Some(end) = self.held
            && self.settled() >= end + self.gap
        {
            self.held = None;
            self.turn(end, on_edge);
        }
    }

    /// Holds back the end of a burst until no other can start within the gap.
    fn merge(&mut self, edge: u64, on_edge: &mut impl FnMut(u64, bool)) {
        match self.held.take() {
            Some(end) if edge < end + self.gap => {}
            Some(end) => [end, edge].into_iter().for_each(|edge| self.turn(edge, on_edge)),
            None if self.turbulent && self.gap > 0 => self.held = Some(edge),
            None => self.turn(edge, on_edge),
        }
    }

    /// Changes state at `edge`, or as soon after it as has not been counted yet.
    fn turn(&mut self, edge: u64, on_edge: &mut impl FnMut(u64, bool)) {
        self.ledger.decide(edge.min(self.received), self.turbulent);
        self.turbulent = !self.turbulent;
        on_edge(self.ledger.decided, self.turbulent);
    }

    /// The method will put no edge before this sample.
    fn settled(&self) -> u64 {
        match &self.rule {
            Rule::Thresholded(rule) => rule.settled(self.received),
            Rule::Calibrated(rule) => rule.settled(),
        }
    }

    /// Counts what is settled.
    pub(super) fn catch_up(&mut self) {
        self.ledger.decide(self.held.unwrap_or(self.settled()).min(self.received), self.turbulent);
    }

    pub(super) fn finish(&mut self, on_edge: &mut impl FnMut(u64, bool)) {
        let edges = match &mut self.rule {
            Rule::Thresholded(rule) => rule.finish(),
            Rule::Calibrated(rule) => rule.finish(self.received),
        };
        edges.into_iter().flatten().for_each(|edge| self.merge(edge, on_edge));
        self.held.take().into_iter().for_each(|end| self.turn(end, on_edge));
        self.ledger.decide(self.received, false);
    }
}
