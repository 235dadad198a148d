//! The stage that learns each probe's levels from all its runs, and revises their results by them.
//! A record is read again only if its bursts change.

mod faults;

use std::sync::Arc;

use super::analyse::{Analyser, Finding, Summary, Task};
use crate::detect::Calibration;
use crate::detect::auto::Revision;
use crate::error::Result;

pub(super) struct Calibrated {
    pub summaries: Vec<Summary>,
    /// One for each probe.
    pub calibrations: Vec<Arc<Calibration>>,
}

pub(super) fn calibrate(mut summaries: Vec<Summary>, analyser: &Analyser) -> Result<Calibrated> {
    // A faulty sensor's levels are not those of any flow.
    for (run, finding) in faults::find(&summaries).into_keys() {
        summaries[run].findings[finding].survey = None;
    }
    let (references, mut surveyed) = (analyser.references, Vec::new());
    let mut calibrations: Vec<_> =
        references.priors.iter().map(|prior| prior.calibration.clone()).collect();
    for (run, summary) in summaries.iter().enumerate() {
        for (index, finding) in summary.findings.iter().enumerate() {
            let Some(survey) = &finding.survey else { continue };
            let planned = &analyser.plan.runs[run].probes[finding.channel];
            for (calibration, prior) in calibrations.iter_mut().zip(&references.priors) {
                if prior.probe == planned.probe {
                    calibration.add(survey, finding.row.speed());
                }
            }
            surveyed.push((run, index, references.prior(planned)));
        }
    }
    let revisions = analyser.driver.map(&surveyed, None, |&(run, finding, probe)| {
        let Finding { survey, row, .. } = &summaries[run].findings[finding];
        Some(survey.as_ref()?.revision(&row.detection, &calibrations[probe], row.speed()))
    })?;
    let (calibrations, mut tasks): (Vec<_>, _) =
        (calibrations.into_iter().map(Arc::new).collect(), Vec::new());
    for ((run, finding, probe), revision) in surveyed.into_iter().zip(revisions) {
        match revision {
            None | Some(Revision::Stands) => {}
            Some(Revision::Confirmed(plausible)) => {
                summaries[run].findings[finding].row.detection.confirm(plausible)
            }
            Some(Revision::Changed) => {
                tasks.push(Task { run, finding, calibration: calibrations[probe].clone() })
            }
        }
    }
    let mut summaries = analyser.again(summaries, &tasks)?;
    faults::flag(&mut summaries);
    Ok(Calibrated { summaries, calibrations })
}
