//! Running a campaign.

use std::ops::Range;
use std::sync::Arc;

use super::plan::{Campaign, Reading, Run, Speed};
use super::results::{Input, Lesson, Outcome, Placement, Row};
use super::trace::Picture;
use super::{Driver, Results, steady};
use crate::detect::auto::Revision;
use crate::detect::{Calibration, Flag};
use crate::error::{Error, Result};
use crate::record::Record;
use crate::{transition, units};

/// The probes of a run whose verdict their other runs have changed, and what all probes have learned.
#[derive(Clone, Copy)]
struct Again<'a> {
    probes: &'a [usize],
    calibrations: &'a [Arc<Calibration>],
}

impl Campaign {
    /// Analyses every run. A file that fails is listed in the results, and the rest go on.
    ///
    /// With `auto`, each run is first judged alone and each probe's levels are learned from all its
    /// runs. Only the files whose verdict that changes are then read again.
    pub fn run(&self, driver: &Driver) -> Result<Results> {
        let mut results = Results {
            campaign: self.text.clone(),
            log: self.log.clone(),
            warnings: self.warnings.clone(),
            ..Results::default()
        };
        let mut calibrations = self.calibrations(&mut results.warnings)?;
        let runs: Vec<&Run> = self.runs.iter().filter(|run| !run.readings.is_empty()).collect();
        let attempt = |run: &Run, again: Option<Again>| {
            self.analyse(run, again, driver.pictures)
                .unwrap_or_else(|error| Outcome::failed(&run.file, error))
        };
        let mut outcomes = driver.map(&runs, Some(0), |run| attempt(run, None))?;

        for lesson in outcomes.iter().flat_map(|outcome| &outcome.lessons) {
            calibrations[lesson.probe].add(&lesson.survey, lesson.speed);
        }
        let changed = reconsider(&mut outcomes, &calibrations, driver)?;
        let again: Vec<usize> = (0..runs.len()).filter(|&run| !changed[run].is_empty()).collect();
        let shared: Vec<_> = calibrations.iter().cloned().map(Arc::new).collect();
        let revised = driver.map(&again, Some(runs.len()), |&index| {
            attempt(runs[index], Some(Again { probes: &changed[index], calibrations: &shared }))
        })?;
        again.into_iter().zip(revised).for_each(|(index, outcome)| outcomes[index].revise(outcome));

        results.add(outcomes);
        let observations: Vec<_> = results.rows.iter().filter_map(Row::observation).collect();
        // The baseline's files may all have failed.
        let baseline = self
            .baseline
            .as_deref()
            .filter(|name| observations.iter().any(|run| run.condition == *name));
        results.curves = transition::curves_as_spelled(&observations, baseline)?;
        results
            .curves
            .sort_by_key(|curve| self.probes.iter().position(|probe| probe.name == curve.probe));
        let named = self.probes.iter().map(|probe| probe.name.clone()).zip(calibrations);
        results.calibrations =
            named.filter(|(_, calibration)| *calibration != Calibration::new()).collect();
        Ok(results)
    }

    /// What is known of each probe before its runs.
    fn calibrations(&self, warnings: &mut Vec<String>) -> Result<Vec<Calibration>> {
        let mut calibrations: Vec<_> =
            self.probes.iter().map(|probe| probe.calibration.clone()).collect();
        let automatic =
            self.runs.iter().flat_map(|run| &run.readings).any(|r| r.detector.uses_auto());
        if let Some((path, reader)) = self.reference.as_ref().filter(|_| automatic) {
            let record = reader
                .clone()
                .channels(self.probes.iter().map(|probe| &probe.channel))
                .read(path)?;
            for (calibration, channel) in calibrations.iter_mut().zip(record.channels()) {
                if let Err(error) = calibration.learn_reference(channel.samples(), record.rate()) {
                    warnings.push(
                        error.at(format!("channel {}", channel.name())).in_file(path).to_string(),
                    );
                }
            }
        }
        Ok(calibrations)
    }

    fn analyse(&self, run: &Run, again: Option<Again>, pictures: bool) -> Result<Outcome> {
        let (record, checksum) = run.reader.read_checked(&run.path, again.is_none())?;
        let mut outcome = Outcome::of(&run.file, &record);
        outcome.input =
            checksum.map(|sum| Input { file: run.file.clone(), xxh3: format!("{sum:016x}") });
        for (part, speed) in parts(run, &record)? {
            for (reading, channel) in run.readings.iter().zip(record.channels()) {
                if again.is_some_and(|again| !again.probes.contains(&reading.probe)) {
                    continue;
                }
                let mut detector = reading.detector.clone();
                (detector.0.calibration, detector.0.speed) =
                    (again.map(|again| again.calibrations[reading.probe].clone()), speed);
                match Row::of(&run.file, &record, channel, part.clone(), &detector) {
                    Ok((row, survey)) => {
                        let sound = !row.detection.flags().contains(&Flag::Oscillating);
                        if let Some(survey) = survey.filter(|_| sound) {
                            let (row, probe) = (outcome.rows.len(), reading.probe);
                            outcome.lessons.push(Lesson { row, probe, speed, survey });
                        }
                        let placement = Some(self.placement(run, reading, speed));
                        let picture =
                            pictures.then(|| Picture::signal(&channel.samples[part.clone()]));
                        outcome.push(Row { placement, ..row }, channel, picture);
                    }
                    Err(error) => outcome.fail(&run.file, error),
                }
            }
        }
        Ok(outcome)
    }

    fn placement(&self, run: &Run, reading: &Reading, speed: Option<f64>) -> Placement {
        let probe = &self.probes[reading.probe];
        let station = probe
            .x
            .zip(speed)
            .and_then(|(x, speed)| self.model.at(x, speed, self.water).ok())
            .unwrap_or_default();
        Placement {
            probe: probe.name.clone(),
            condition: run.condition.clone(),
            x_m: probe.x,
            speed_m_s: speed,
            re_theta: reading.re_theta.or(station.re_theta),
            k: station.k,
        }
    }
}

/// Lifts the doubts that `calibrations` settle, and gives for each run the probes to read again.
fn reconsider(
    outcomes: &mut [Outcome],
    calibrations: &[Calibration],
    driver: &Driver,
) -> Result<Vec<Vec<usize>>> {
    let revisions: Vec<Vec<Revision>> = driver.map(outcomes, None, |outcome| {
        let revision = |own: &Lesson| {
            let found = &outcome.rows[own.row].0.detection;
            own.survey.revision(found, &calibrations[own.probe], own.speed)
        };
        outcome.lessons.iter().map(revision).collect()
    })?;
    let changed = |(outcome, revisions): (&mut Outcome, Vec<Revision>)| {
        let mut probes = Vec::new();
        for (own, revision) in outcome.lessons.iter().zip(revisions) {
            match revision {
                Revision::Stands => {}
                Revision::Confirmed(plausible) => {
                    outcome.rows[own.row].0.detection.confirm(plausible)
                }
                Revision::Changed => probes.push(own.probe),
            }
        }
        probes
    };
    Ok(outcomes.iter_mut().zip(revisions).map(changed).collect())
}

/// The stretches of a run's record that each give a row, with their speeds in m/s.
fn parts(run: &Run, record: &Record) -> Result<Vec<(Range<usize>, Option<f64>)>> {
    let (unit, channel) = match (run.speed, record.channels().last()) {
        (Speed::Recorded(unit), Some(channel)) => (unit, channel),
        (Speed::Given(speed), _) => return Ok(vec![(0..record.len(), Some(speed))]),
        _ => return Ok(vec![(0..record.len(), None)]),
    };
    let place = format!("speed channel {}", channel.name());
    let in_name = channel.name().split(['(', '[', ')', ']']).nth(1);
    let unit = match (unit, in_name.unwrap_or(&channel.unit)) {
        (Some(unit), _) => unit,
        (None, stated) => units::speed(&format!("1 {stated}")).map_err(|_| {
            Error::setting(format!("its unit, {stated}, is no speed"), "give speed_unit").at(&place)
        })?,
    };
    let found = steady::stretches(&channel.samples, record.rate());
    if found.is_empty() {
        return Err(Error::signal(
            "the speed is never steady",
            "check the channel, or give speed, from and to",
        )
        .at(place));
    }
    Ok(found.into_iter().map(|(part, speed)| (part, Some(speed * unit))).collect())
}
