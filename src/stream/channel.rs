//! One channel of a stream: missing samples bridged, a method applied, decisions counted.

use super::calibrated::Calibrated;
use super::ledger::Ledger;
use super::thresholded::Thresholded;
use crate::detect::{Detector, Method};
use crate::error::Result;

/// After more missing samples than this, the signal is taken up again at the level where it stopped.
const BRIDGED: u64 = 8;

#[derive(Debug, Clone)]
enum Judge {
    Thresholded(Thresholded),
    Calibrated(Calibrated),
}

#[derive(Debug, Clone)]
pub(super) struct Channel {
    judge: Judge,
    pub ledger: Ledger,
    pub delay: u64,
    turbulent: bool,
    received: u64,
    /// The last finite sample with the shift that keeps the signal continuous, and the missing ones since.
    last: Option<f64>,
    shift: f64,
    lost: u64,
}

impl Channel {
    pub(super) fn new(detector: &Detector, rate: f64, window: u64) -> Result<Self> {
        detector.0.check_rate(rate)?;
        let judge = match detector.method() {
            Method::Auto => Judge::Calibrated(Calibrated::new(detector, rate)?),
            _ => Judge::Thresholded(Thresholded::new(detector, rate)?),
        };
        let delay = match &judge {
            Judge::Thresholded(judge) => judge.delay(),
            Judge::Calibrated(judge) => judge.delay(),
        };
        let ledger = Ledger::new(window, delay + 128);
        Ok(Self {
            judge,
            ledger,
            delay,
            turbulent: false,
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
        // Beyond this size the filter would overflow, and no converter gives it.
        let present = sample.abs() < 1e100;
        if present {
            if self.lost > BRIDGED {
                self.shift = self.last.map_or(0.0, |last| last - sample);
            }
            (self.last, self.lost) = (Some(sample + self.shift), 0);
        } else {
            self.ledger.mark_missing(now);
            self.lost += 1;
        }
        let edges = match &mut self.judge {
            Judge::Thresholded(judge) => judge.push(now, self.last),
            Judge::Calibrated(judge) => judge.push(now, self.last, present),
        };
        if edges[0].is_some() || edges[1].is_some() {
            edges.into_iter().flatten().for_each(|edge| self.turn(edge, on_edge));
        }
    }

    /// Changes state at `edge`, or as soon after it as has not been counted yet.
    fn turn(&mut self, edge: u64, on_edge: &mut impl FnMut(u64, bool)) {
        self.ledger.decide(edge.min(self.received), self.turbulent);
        self.turbulent = !self.turbulent;
        on_edge(self.ledger.decided, self.turbulent);
    }

    /// Counts what the method has settled.
    pub(super) fn catch_up(&mut self) {
        let settled = match &self.judge {
            Judge::Thresholded(judge) => judge.settled(self.received),
            Judge::Calibrated(judge) => judge.settled(),
        };
        self.ledger.decide(settled.min(self.received), self.turbulent);
    }

    pub(super) fn finish(&mut self, on_edge: &mut impl FnMut(u64, bool)) {
        let edges = match &mut self.judge {
            Judge::Thresholded(judge) => judge.finish(),
            Judge::Calibrated(judge) => judge.finish(self.received),
        };
        edges.into_iter().flatten().for_each(|edge| self.turn(edge, on_edge));
        self.ledger.decide(self.received, false);
    }
}
