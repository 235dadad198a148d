//! What the later stages ask of the analyser.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cache::Key;
use super::{Finding, Place};
use crate::detect::Calibration;
use crate::detect::correction::Correction;

/// What is to be done to a finding, for which its record is read again.
pub(crate) enum Change {
    /// Detect with what its probe's runs have taught.
    Calibrate(Arc<Calibration>),
    /// Use the valleys that it has borrowed.
    Borrow,
    Correct(Correction),
    /// Give it all that a plot shows.
    Draw,
}

impl Change {
    /// For all that its outcome on a `finding` depends on, where that can be said.
    pub(super) fn key(&self, finding: &Finding) -> Option<Key> {
        let (row, place) = (&finding.row, (finding.channel, &finding.part, &finding.borrowed));
        match self {
            // Most changes to a calibration leave a verdict as it was.
            Self::Calibrate(known) => {
                Some(Key::of((place, finding.survey.as_ref()?.settled(known, row.speed()))))
            }
            Self::Correct(correction) => {
                Some(Key::of((place, correction, serde_json::to_string(&row.detection).ok()?)))
            }
            Self::Borrow => {
                Some(Key::of(("borrow", place, serde_json::to_string(&row.detection).ok()?)))
            }
            Self::Draw => Some(Key::of((place, serde_json::to_string(&row.detection).ok()?))),
        }
    }
}

pub(crate) type Tasks = BTreeMap<Place, Change>;
