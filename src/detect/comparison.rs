//! What another method makes of the same samples.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::bursts::shared;
use super::correction::{Correction, Mark};
use super::{Detection, DetectionOptions, Detector, Flag, Method, Settings, Threshold};
use crate::error::Result;
use crate::signal::Signal;

/// The result of another method, for [comparison](crate::campaign::Analysis::compare) with a row's.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Comparison {
    /// The other method.
    pub method: Method,
    /// Its intermittency from 0 to 1, unless it could not be found.
    pub intermittency: Option<f64>,
    /// The 95 % interval of that.
    pub interval: Option<[f64; 2]>,
    /// Its flags.
    pub flags: Vec<Flag>,
    /// The share of the samples, from 0 to 1, that both methods put in the same state.
    pub agreement: Option<f64>,
    /// The threshold that it found, in the unit that the [`Method`] states.
    pub threshold: Option<f64>,
    /// The length of its moving mean, in seconds.
    pub smoothing_s: Option<f64>,
    /// Its hold time, in seconds.
    pub hold_s: Option<f64>,
    /// Whether the threshold is from the valley of another run of the probe.
    pub calibrated: Option<bool>,
    /// Why it has its flags, or no result.
    pub notes: Vec<String>,
}

/// A result that others are compared with.
pub(crate) struct Basis<'a> {
    pub found: &'a Detection,
    /// Its laminar and its turbulent stretches of the samples.
    pub states: &'a [Vec<Range<usize>>; 2],
    pub signal: Signal<'a>,
    /// The number of the first sample, as the bursts and a correction count it.
    pub first: usize,
    pub correction: Option<&'a Correction>,
}

impl Detector {
    /// The `method` with nothing given: at its valley if it has one, or else matched to `auto`.
    pub(crate) fn compared(method: Method) -> Self {
        let threshold = if method.has_valley() { Threshold::Valley } else { Threshold::Auto };
        let threshold = Some(threshold).filter(|_| method != Method::Auto);
        Self(DetectionOptions {
            method: Some(method),
            threshold,
            trim: Some(false),
            ..Default::default()
        })
    }
}

impl Basis<'_> {
    pub(crate) fn compare(&self, other: &Detector) -> Comparison {
        let method = other.method();
        let (found, states) = match self.seen_by(other) {
            Ok(seen) => seen,
            Err(error) => {
                return Comparison { method, notes: vec![error.to_string()], ..Default::default() };
            }
        };
        let common =
            |mine: usize, theirs: usize| shared(&self.states[mine], &states[theirs]) as f64;
        let (alike, unlike) = (common(0, 0) + common(1, 1), common(0, 1) + common(1, 0));
        let Settings { threshold, smoothing_s, hold_s, calibrated, .. } = found.settings;
        Comparison {
            method,
            intermittency: found.intermittency(),
            interval: found.interval(),
            agreement: (alike + unlike > 0.0).then(|| alike / (alike + unlike)),
            threshold,
            smoothing_s,
            hold_s,
            calibrated,
            notes: found.notes().to_vec(),
            flags: found.flags,
        }
    }

    /// What `other` finds in the part that was kept, without what the user has it ignore.
    fn seen_by(&self, other: &Detector) -> Result<(Detection, [Vec<Range<usize>>; 2])> {
        let kept = self.found.kept(self.signal.len());
        let (mut found, _) = other.examine(self.signal.within(kept.clone()), self.found.rate())?;
        found.widen([kept.start, self.signal.len() - kept.end]);
        found.shift(self.first);
        let marks = self.correction.iter().flat_map(|correction| &correction.marks);
        let marks =
            marks.filter(|(_, mark)| *mark == Mark::Ignored && found.intermittency().is_some());
        let ignoring = Correction { threshold: None, marks: marks.cloned().collect() };
        ignoring.apply(other, found, self.signal, self.first)
    }
}
