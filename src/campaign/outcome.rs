//! What one file adds to the results.

use super::results::{Failure, Input, Results, Row};
use super::trace::Picture;
use crate::array::Response;
use crate::detect::auto::Survey;
use crate::detect::{Method, StateSpectra};
use crate::error::Error;
use crate::io::Recording;

/// A row, with what is kept beside it.
pub(super) struct Finding {
    pub row: Row,
    pub picture: Option<Picture>,
    pub spectra: StateSpectra,
    /// If it was recorded with other channels.
    pub response: Option<Response>,
}

#[derive(Default)]
pub(super) struct Outcome {
    pub rows: Vec<Finding>,
    pub failures: Vec<Failure>,
    pub warnings: Vec<String>,
    pub input: Option<Input>,
    pub calibration_samples: Vec<CalibrationSample>,
}

/// What a row shows of its probe.
pub(super) struct CalibrationSample {
    /// The row's place in the outcome, and the probe's in the campaign.
    pub row: usize,
    pub probe: usize,
    pub speed: Option<f64>,
    pub survey: Survey,
}

impl Outcome {
    pub(super) fn of(file: &str, recording: &Recording) -> Self {
        let warnings = recording.warnings.iter().map(|warning| format!("{file}: {warning}"));
        Self { warnings: warnings.collect(), ..Self::default() }
    }

    /// Takes a row, and warns where a threshold looks meant for volts on a channel in a smaller unit.
    pub(super) fn push(&mut self, finding: Finding, unit: &str) {
        let row = &finding.row;
        let words = || row.channel.split(|c: char| !c.is_alphabetic()).chain([unit]);
        let swamped =
            row.detection.method() != Method::Auto && row.detection.intermittency() > Some(0.99);
        if let Some(unit) = words().find(|word| swamped && ["mV", "uV", "µV", "μV"].contains(word))
        {
            self.warnings.push(format!(
                "{}: channel {} is wholly above its threshold, which is in {unit} like the samples; check that it was not meant in volts",
                row.file, row.channel
            ));
        }
        self.rows.push(finding);
    }

    /// Takes the bursts of a second reading of the same file, and what follows from them.
    pub(super) fn revise(&mut self, second: Self) {
        for new in second.rows {
            let same = |old: &&mut Finding| {
                (old.row.probe(), old.row.extent()) == (new.row.probe(), new.row.extent())
            };
            if let Some(old) = self.rows.iter_mut().find(same) {
                old.row = Row { placement: old.row.placement.take(), ..new.row };
                old.spectra = new.spectra;
            }
        }
        let fresh: Vec<_> =
            second.failures.into_iter().filter(|own| !self.failures.contains(own)).collect();
        self.failures.extend(fresh);
    }

    pub(super) fn failed(file: &str, error: Error) -> Self {
        Self { failures: vec![Failure::of(file, error)], ..Self::default() }
    }
}

impl Results {
    pub(super) fn add(&mut self, outcomes: Vec<Outcome>) {
        for outcome in outcomes {
            for Finding { row, picture, spectra, .. } in outcome.rows {
                self.spectra.push(spectra);
                self.rows.push(row);
                self.pictures.push(picture);
            }
            self.failures.extend(outcome.failures);
            self.warnings.extend(outcome.warnings);
            self.inputs.extend(outcome.input);
        }
    }
}
