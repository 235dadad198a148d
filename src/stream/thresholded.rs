//! The methods with fixed thresholds, sample by sample.

use crate::detect::derivative::{ISOLATED_SPAN, curvature, neighbourhood, slope};
use crate::detect::{Detector, Method};
use crate::error::{Error, Result};
use crate::filter::Causal;

/// What the method `derivative` needs besides. Thresholds are per sample.
#[derive(Debug, Clone)]
struct Derivatives {
    recent: [f64; 3],
    second: f64,
    /// The share by which the second threshold still moves at each sample, or 0 if it was given.
    nudge: f64,
    /// The first and last sample of the latest activity, and how near the next must be to join it.
    activity: Option<(u64, u64)>,
    near: u64,
}

#[derive(Debug, Clone)]
pub(super) struct Thresholded {
    filter: Causal,
    threshold: f64,
    gap: u64,
    derivatives: Option<Derivatives>,
    /// The last event of the burst that is open.
    open: Option<u64>,
}

impl Thresholded {
    pub(super) fn new(detector: &Detector, rate: f64) -> Result<Self> {
        let fixed = detector.fixed(rate)?;
        let threshold = detector.0.given.threshold.ok_or_else(|| {
            Error::setting(
                "a stream cannot pick its threshold, since it cannot see ahead",
                "give a number, such as the one that a saved record of this probe gets",
            )
        })?;
        let given = detector.0.given.second_threshold;
        let derivatives = (detector.method() == Method::Derivative).then(|| Derivatives {
            recent: [0.0; 3],
            second: given.map_or(4.0 * threshold / rate, |given| given / (rate * rate)),
            nudge: if given.is_some() { 0.0 } else { 0.03 },
            activity: None,
            near: neighbourhood(fixed.gap) as u64,
        });
        let threshold = threshold / if derivatives.is_some() { rate } else { 1.0 };
        Ok(Self {
            filter: fixed.filter.causal(),
            threshold,
            gap: fixed.gap.max(1) as u64,
            derivatives,
            open: None,
        })
    }

    /// How long it can take to tell that activity is not isolated.
    fn doubt(&self) -> u64 {
        self.derivatives.as_ref().map_or(0, |derivatives| derivatives.near + ISOLATED_SPAN as u64)
    }

    pub(super) fn delay(&self) -> u64 {
        self.gap + self.doubt() + 1
    }

    /// Takes sample number `now`, and returns where the state changed, if it did once or twice.
    #[inline(always)]
    pub(super) fn push(&mut self, now: u64, sample: Option<f64>) -> [Option<u64>; 2] {
        let y = sample.map_or(0.0, |x| self.filter.push(x));
        let event = match &mut self.derivatives {
            None => (y.abs() >= self.threshold).then_some(now),
            Some(derivatives) => derivatives.push(now, y, self.threshold),
        };
        match (event, self.open) {
            (Some(since), open) => {
                self.open = Some(now);
                let ended = open.filter(|&last| since > last + self.gap).map(|last| last + 1);
                [ended, (open.is_none() || ended.is_some()).then_some(since)]
            }
            (None, Some(last)) if now - last >= self.gap + self.doubt() => self.finish(),
            _ => [None; 2],
        }
    }

    pub(super) fn settled(&self, received: u64) -> u64 {
        self.open.map_or(received.saturating_sub(self.doubt()), |last| last + 1)
    }

    pub(super) fn finish(&mut self) -> [Option<u64>; 2] {
        [self.open.take().map(|last| last + 1), None]
    }
}

impl Derivatives {
    /// If sample `now` is active and not isolated, the sample at which its activity began.
    #[inline(always)]
    fn push(&mut self, now: u64, y: f64, first: f64) -> Option<u64> {
        self.recent = [self.recent[1], self.recent[2], y];
        let (steep, bent) = (slope(&self.recent) > first, curvature(&self.recent) > self.second);
        // With no whole record at hand, the second threshold is nudged until both mark as many samples.
        if steep != bent && self.nudge > 0.0 {
            self.second = (self.second * if bent { 1.0 + self.nudge } else { 1.0 - self.nudge })
                .max(1e-3 * first);
            self.nudge = (self.nudge / (1.0 + self.nudge / 3.0)).max(1e-4);
        }
        if !steep && !bent {
            return None;
        }
        let since = self
            .activity
            .filter(|&(_, last)| now - last <= self.near)
            .map_or(now, |(since, _)| since);
        self.activity = Some((since, now));
        (now - since >= ISOLATED_SPAN as u64).then_some(since)
    }
}
