//! All that is kept of one run.

use std::ops::Range;

use crate::array::Response;
use crate::campaign::results::trace::Picture;
use crate::campaign::results::{Failure, Row};
use crate::detect::auto::Survey;
use crate::detect::{Diagnostic, StateSpectra};

/// A row, with what is kept beside it.
pub(crate) struct Finding {
    /// Its channel's place in the recording, which in a campaign is its place among the run's probes.
    pub channel: usize,
    /// Its samples in the recording. Findings with the same were recorded together.
    pub part: Range<usize>,
    pub row: Row,
    pub picture: Option<Picture>,
    pub spectra: StateSpectra,
    /// If it was recorded with other channels.
    pub response: Option<Response>,
    /// If its probe's calibration can learn from it.
    pub survey: Option<Survey>,
}

#[derive(Default)]
pub(crate) struct Summary {
    pub findings: Vec<Finding>,
    pub failures: Vec<Failure>,
    pub warnings: Vec<Diagnostic>,
    /// The XXH3 of a campaign's file.
    pub checksum: Option<u64>,
}

impl Summary {
    /// Takes the bursts of a `second` reading of the same record, and what follows from them.
    pub(super) fn revise(&mut self, second: Self) {
        for new in second.findings {
            let same = |old: &&mut Finding| (old.channel, &old.part) == (new.channel, &new.part);
            if let Some(old) = self.findings.iter_mut().find(same) {
                old.row = Row { placement: old.row.placement.take(), ..new.row };
                old.spectra = new.spectra;
            }
        }
        self.failures.extend(second.failures);
    }
}
