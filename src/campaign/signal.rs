//! The samples of one result, read again to be looked at.

use super::Results;
use super::plan::Campaign;
use crate::detect::Detector;
use crate::error::{Error, Result};
use crate::samples::Samples;

pub(crate) struct Signal {
    /// Those of the row's [extent](super::Row::extent).
    pub samples: Samples,
    /// It is empty if the file states none.
    #[cfg(feature = "python")]
    pub unit: String,
    pub detector: Detector,
}

impl Campaign {
    /// Of the row at `index` among `results` that this campaign gave.
    pub(crate) fn signal(&self, results: &Results, index: usize) -> Result<Signal> {
        let from = &results.provenances[index];
        let run = &self.0.runs[from.run];
        let (recording, checksum) = run.source.open(&run.reader, true, None)?;
        if checksum != from.checksum || recording.len() < from.part.end {
            let error = Error::signal(
                "the record has changed since it was analysed",
                "run the campaign again",
            );
            return Err(error.in_file(run.source.heading()));
        }
        Ok(Signal {
            #[cfg(feature = "python")]
            unit: recording.channels[from.channel].shown_unit().into(),
            samples: recording.copy(from.channel, from.part.clone())?,
            detector: run.probes[from.channel].detector.clone(),
        })
    }
}
