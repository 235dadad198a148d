//! The stage that learns each probe's levels from all its runs, and revises their results by them.
//! A record is read again only if its bursts change.

mod faults;
mod valleys;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::analyse::{Analyser, Change, Finding, Place, Summary, Tasks};
use crate::detect::Calibration;
use crate::detect::auto::{Revision, Survey};
use crate::error::Result;

pub(super) use faults::withdraw_convection;

#[derive(Clone)]
pub(super) struct Calibrated {
    pub summaries: Vec<Summary>,
    /// One for each of the [priors](super::analyse::References::priors), and so first one for each probe.
    pub calibrations: Vec<Arc<Calibration>>,
}

/// What the user says of a record, in place of what it shows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Declared {
    Laminar,
    Turbulent,
    /// It is nothing to learn from.
    Unfit,
}

/// A finding that `auto` has surveyed.
pub(super) struct Surveyed<'a> {
    pub place: Place,
    pub finding: &'a Finding,
    pub survey: &'a Survey,
    /// The places of its probe and of its calibration.
    pub probe: usize,
    pub calibration: usize,
}

pub(super) fn calibrate(mut summaries: Vec<Summary>, analyser: &Analyser) -> Result<Calibrated> {
    // A faulty sensor's levels are not those of any flow.
    for (run, index) in faults::find(&summaries).into_keys() {
        summaries[run].findings[index].survey = None;
    }
    let surveyed = surveyed(&summaries, analyser);
    let calibrations = learn(&surveyed, &BTreeMap::new(), analyser);
    let revisions = analyser.driver.map(&surveyed, None, |one| {
        let (row, calibration) = (&one.finding.row, &calibrations[one.calibration]);
        (one.place, calibration, one.survey.revision(&row.detection, calibration, row.speed()))
    })?;
    let borrowing = valleys::lend(&mut summaries, analyser);
    let mut tasks: Tasks = borrowing.into_iter().map(|place| (place, Change::Borrow)).collect();
    for ((run, index), calibration, revision) in revisions {
        match revision {
            Revision::Stands => {}
            Revision::Confirmed(plausible) => {
                summaries[run].findings[index].row.detection.confirm(plausible)
            }
            Revision::Changed => {
                drop(tasks.insert((run, index), Change::Calibrate(calibration.clone())))
            }
        }
    }
    analyser.again(&mut summaries, &tasks)?;
    faults::flag(&mut summaries);
    Ok(Calibrated { summaries, calibrations })
}

pub(super) fn surveyed<'a>(summaries: &'a [Summary], analyser: &Analyser) -> Vec<Surveyed<'a>> {
    let mut all = Vec::new();
    for (run, summary) in summaries.iter().enumerate() {
        for (index, finding) in summary.findings.iter().enumerate() {
            let Some(survey) = &finding.survey else { continue };
            let planned = &analyser.plan.runs[run].probes[finding.channel];
            let calibration = analyser.references.prior(planned);
            all.push(Surveyed {
                place: (run, index),
                finding,
                survey,
                probe: planned.probe,
                calibration,
            });
        }
    }
    all
}

/// Each of the priors with all its probe's runs.
pub(super) fn learn(
    surveyed: &[Surveyed],
    declared: &BTreeMap<Place, Declared>,
    analyser: &Analyser,
) -> Vec<Arc<Calibration>> {
    let mut in_order: Vec<&Surveyed> = surveyed.iter().collect();
    // What is declared laminar decides how the other runs are taken.
    in_order.sort_by_key(|one| !declared.contains_key(&one.place));
    let learned = analyser.references.priors.iter().map(|prior| {
        let mut calibration = prior.calibration.clone();
        for one in in_order.iter().filter(|one| one.probe == prior.probe) {
            let speed = one.finding.row.speed();
            match declared.get(&one.place) {
                None => calibration.add(one.survey, speed),
                Some(Declared::Unfit) => {}
                Some(state) => {
                    calibration.add_declared(one.survey, *state == Declared::Turbulent, speed)
                }
            }
        }
        Arc::new(calibration)
    });
    learned.collect()
}
