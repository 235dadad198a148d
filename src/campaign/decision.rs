//! What the user has decided about a result, in place of the automatic method.

use std::ops::{Range, RangeBounds};
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use strum::{Display, IntoStaticStr, VariantArray};

use crate::detect::Flag;
use crate::error::{Error, Result};

/// What a [`Decision`] says.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    Hash,
    Serialize,
    Deserialize,
    Display,
    IntoStaticStr,
    VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum DecisionKind {
    /// The record, or a stretch of it, is laminar.
    Laminar,
    /// The record, or a stretch of it, is turbulent.
    Turbulent,
    /// A stretch leaves the count.
    Ignore,
    /// The result stays out of curves and profiles.
    Exclude,
    /// The result has been checked, so its flags no longer count against it.
    Accept,
    /// The bursts are found at the [value](Decision::value) given.
    Threshold,
}

impl FromStr for DecisionKind {
    type Err = Error;
    fn from_str(word: &str) -> Result<Self> {
        let known =
            Self::VARIANTS.iter().find(|kind| word.trim().eq_ignore_ascii_case((*kind).into()));
        known
            .copied()
            .ok_or_else(|| Error::unknown("decision", word, Self::VARIANTS.iter().map(Into::into)))
    }
}

/// A line of `decisions.csv`, or the same for [`CampaignBuilder::decision`](super::CampaignBuilder::decision),
/// whose `build` checks it. Text that is not given is empty.
///
/// ```
/// use hotfilm::campaign::{Campaign, Decision, DecisionKind, Driver, Probe, Run, Source};
/// use hotfilm::{Record, synthetic::Film};
///
/// let synthetic = Film::new(1).intermittency(0.3).generate()?;
/// let record = Record::from_samples(synthetic.rate(), [("P1", synthetic.samples())])?;
/// let campaign = Campaign::builder().probe(Probe::new("P1")).run(Run::new(Source::record("run 4", record)));
/// let knock = Decision::new("run 4", DecisionKind::Laminar).probe("P1").reason("only knocks on the carriage");
///
/// let results = campaign.decision(knock).build()?.run(&Driver::new())?;
/// assert_eq!(results.rows()[0].detection.intermittency(), Some(0.0));
/// assert!(results.rows()[0].automatic_intermittency > Some(0.2));
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
#[must_use]
pub struct Decision {
    /// A run's file as the campaign spells it, a pattern with `*`, or `FIRST..LAST` in the campaign's order.
    pub file: String,
    /// A probe's name, or empty for all.
    pub probe: String,
    /// What it says.
    #[serde(rename = "decision")]
    pub kind: DecisionKind,
    /// The start of its stretch, in seconds after the record's first sample, from zero up.
    pub from_s: Option<f64>,
    /// The end of its stretch, excluded.
    pub to_s: Option<f64>,
    /// For a threshold, a level of the [detector function](crate::Detector::function) in its unit, above zero.
    pub value: Option<f64>,
    /// Why it was made.
    pub reason: String,
    /// Who made it.
    pub by: String,
    /// When, in any form.
    pub date: String,
    /// The [checksum](super::Input::xxh3) of the record that it was made for. It is not applied to another.
    pub checksum: String,
}

impl Decision {
    /// For the whole of the runs that [`file`](Self#structfield.file) stands for, at all probes.
    pub fn new(file: impl Into<String>, kind: DecisionKind) -> Self {
        let [probe, reason, by, date, checksum] = Default::default();
        Self {
            file: file.into(),
            probe,
            kind,
            from_s: None,
            to_s: None,
            value: None,
            reason,
            by,
            date,
            checksum,
        }
    }

    /// Only at the probe of this name.
    pub fn probe(self, name: impl Into<String>) -> Self {
        Self { probe: name.into(), ..self }
    }

    /// Only for these times, in seconds after the record's first sample, from zero up.
    pub fn stretch(self, seconds: impl RangeBounds<f64>) -> Self {
        use std::ops::Bound::{Excluded, Included};
        let [from_s, to_s] = [seconds.start_bound(), seconds.end_bound()]
            .map(|end| if let Included(&time) | Excluded(&time) = end { Some(time) } else { None });
        Self { from_s, to_s, ..self }
    }

    /// The level of a threshold, in the unit of the [detector function](crate::Detector::function), above zero.
    pub fn value(self, level: f64) -> Self {
        Self { value: Some(level), ..self }
    }

    /// Why it was made, for whoever reads the results.
    pub fn reason(self, reason: impl Into<String>) -> Self {
        Self { reason: reason.into(), ..self }
    }

    /// Its stretch in seconds, unless it is for the whole record.
    pub(crate) fn seconds(&self) -> Option<Range<f64>> {
        self.from_s
            .or(self.to_s)
            .map(|_| self.from_s.unwrap_or(0.0)..self.to_s.unwrap_or(f64::INFINITY))
    }
}

/// A decision, and what became of it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DecisionOutcome {
    /// As it was given.
    #[serde(flatten)]
    pub decision: Decision,
    /// The places among the [rows](super::Results::rows) of the results that it was applied to.
    pub rows: Vec<usize>,
    /// The flags that those had before.
    pub automatic_flags: Vec<Flag>,
    /// Where it was not applied, why. It is empty otherwise.
    pub remark: String,
}
