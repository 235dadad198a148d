//! Running a campaign.

use std::ops::Range;
use std::sync::Arc;

use super::examine::{Clock, Job, Keep, Stretch, Watch};
use super::outcome::{CalibrationSample, Outcome};
use super::plan::{Campaign, PlannedRun, Reading, Speed};
use super::results::{Input, Placement, Row};
use super::{Driver, Results, Source, doubts, neighbours, profiles, shear, steady};
use crate::detect::auto::Revision;
use crate::detect::{Calibration, Flag};
use crate::error::{Error, Result};
use crate::io::Recording;
use crate::record::Window;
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
    ///
    /// # Errors
    ///
    /// If the reference or the no-flow record cannot be read, the threads cannot be started, or the
    /// driver is [stopped](Driver::stop_on).
    pub fn run(&self, driver: &Driver) -> Result<Results> {
        let mut results = Results {
            campaign: self.text.clone(),
            log: self.log.clone(),
            warnings: self.warnings.clone(),
            solved: self.solved(),
            sources: self.sources.clone(),
            ..Results::default()
        };
        let mut calibrations = self.calibrations(&mut results.warnings)?;
        let zeros = self.zeros(&mut results.warnings)?;
        let runs: Vec<&PlannedRun> =
            self.runs.iter().filter(|run| !run.readings.is_empty()).collect();
        let attempt = |run: &PlannedRun, again: Option<Again>| {
            let keep = if again.is_none() && driver.keep != Keep::Nothing {
                Keep::Trace
            } else {
                Keep::Nothing
            };
            self.analyse(run, again, &zeros, keep, driver.watch(runs.len()))
                .unwrap_or_else(|error| Outcome::failed(&run.source.name, error))
        };
        let mut outcomes = driver.map(&runs, Some(0), |run| attempt(run, None))?;

        // A faulty sensor's levels are not those of any flow.
        let faults = neighbours::faults(&outcomes);
        for (file, outcome) in outcomes.iter_mut().enumerate() {
            outcome.calibration_samples.retain(|sample| !faults.contains_key(&(file, sample.row)));
        }
        for sample in outcomes.iter().flat_map(|outcome| &outcome.calibration_samples) {
            calibrations[sample.probe].add(&sample.survey, sample.speed);
        }
        let changed = reconsider(&mut outcomes, &calibrations, driver)?;
        let again: Vec<usize> = (0..runs.len()).filter(|&run| !changed[run].is_empty()).collect();
        let shared: Vec<_> = calibrations.iter().cloned().map(Arc::new).collect();
        let revised = driver.map(&again, Some(runs.len()), |&index| {
            attempt(runs[index], Some(Again { probes: &changed[index], calibrations: &shared }))
        })?;
        again.into_iter().zip(revised).for_each(|(index, outcome)| outcomes[index].revise(outcome));

        neighbours::flag(&mut outcomes);
        results.add(outcomes);
        let lines = profiles::lines(&results.rows);
        results.warnings.extend(doubts::of_rows(&results.rows, &lines));
        results.profiles = driver.map(&lines, None, |line| self.profile(line, &results.rows))?;
        let observations: Vec<_> = results.rows.iter().filter_map(Row::observation).collect();
        // The baseline's files may all have failed.
        let baseline = self
            .baseline
            .as_deref()
            .filter(|name| observations.iter().any(|run| run.condition == *name));
        results.curves = transition::curves_as_spelled(&observations, baseline)?;
        // Runs at different heights share an Re_θ, and are no repeats of each other.
        results.curves.retain(|curve| {
            let mut own = results
                .rows
                .iter()
                .filter(|row| (row.probe(), row.condition()) == (&*curve.probe, &*curve.condition));
            let height = own.next().and_then(Row::y);
            own.all(|row| row.y() == height)
        });
        results
            .curves
            .sort_by_key(|curve| self.probes.iter().position(|probe| probe.name == curve.probe));
        results.curves.iter_mut().for_each(|curve| self.expect(curve, &results.rows));
        let named = self.probes.iter().map(|probe| probe.name.clone()).zip(calibrations);
        results.calibrations =
            named.filter(|(_, calibration)| *calibration != Calibration::new()).collect();
        Ok(results)
    }

    /// What is known of each probe before its runs.
    fn calibrations(&self, warnings: &mut Vec<String>) -> Result<Vec<Calibration>> {
        let mut calibrations: Vec<_> =
            self.probes.iter().map(|probe| probe.calibration.clone().unwrap_or_default()).collect();
        let automatic =
            self.runs.iter().flat_map(|run| &run.readings).any(|r| r.detector.uses_auto());
        if let Some(source) = self.reference.as_ref().filter(|_| automatic) {
            let (recording, path) = (self.whole(source)?, source.heading());
            let learned = recording.named(|probe, samples| {
                let mut calibration = calibrations[probe].clone();
                calibration.learn_reference(samples, recording.rate).map(|()| calibration)
            })?;
            for (calibration, (name, learned)) in calibrations.iter_mut().zip(learned) {
                match learned {
                    Ok(learned) => *calibration = learned,
                    Err(error) => {
                        warnings.push(error.at(format!("channel {name}")).in_file(path).to_string())
                    }
                }
            }
        }
        Ok(calibrations)
    }

    /// Each probe's mean with no flow, where there is one to use.
    fn zeros(&self, warnings: &mut Vec<String>) -> Result<Vec<Option<f64>>> {
        let Some(source) = &self.no_flow else { return Ok(vec![None; self.probes.len()]) };
        let (recording, path) = (self.whole(source)?, source.heading());
        let zeros = recording.named(|_, samples| shear::zero(samples, recording.rate))?;
        let lacking = zeros
            .iter()
            .filter_map(|(name, zero)| Some((&**name, zero.as_ref().err()?.to_string())));
        warnings.extend(
            shear::complaints(lacking).iter().map(|own| format!("{}: {own}", path.display())),
        );
        Ok(zeros.into_iter().map(|(_, zero)| zero.ok()).collect())
    }

    /// All of a record that is no run, with a channel for each probe.
    fn whole<'a>(&self, source: &'a Source) -> Result<Recording<'a>> {
        let reader = self.reader.clone().channels(self.probes.iter().map(|probe| &probe.channel));
        Ok(source.open(&reader, false, None)?.0)
    }

    fn analyse(
        &self,
        run: &PlannedRun,
        again: Option<Again>,
        zeros: &[Option<f64>],
        keep: Keep,
        watch: Watch,
    ) -> Result<Outcome> {
        let (recording, checksum) =
            run.source.open(&run.reader, again.is_none(), watch.gauge.clone())?;
        let mut outcome = Outcome::of(&run.source.name, &recording);
        outcome.input = checksum
            .map(|sum| Input { file: run.source.name.clone(), xxh3: format!("{sum:016x}") });
        let wanted = |(reading, _): &(&Reading, usize)| {
            again.is_none_or(|again| again.probes.contains(&reading.probe))
        };
        let readings: Vec<_> =
            run.readings.iter().zip(0..recording.channels.len()).filter(wanted).collect();
        let trigger = run.clock.as_ref().and_then(Clock::trigger);
        for (part, speed) in parts(run, &recording)? {
            let mut jobs = Vec::new();
            for &(reading, channel) in &readings {
                let mut detector = reading.detector.clone();
                (detector.0.calibration, detector.0.speed) =
                    (again.map(|again| again.calibrations[reading.probe].clone()), speed);
                detector.0.trim &= run.reader.window == Window::default();
                let placement = Some(self.placement(run, reading, speed));
                jobs.push(Job { channel, detector, placement, zero: zeros[reading.probe] });
            }
            let stretch = Stretch {
                file: &run.source.name,
                recording: &recording,
                part,
                clock: run.clock.as_ref(),
                trigger: trigger
                    .map(|_| run.readings.len())
                    .filter(|&place| place < recording.channels.len()),
                phase_bins: self.phase_bins,
                spectra: true,
                compared: again.is_none(),
                keep,
                rows_in_all: self.runs.len() * run.readings.len(),
                watch: &watch,
            };
            for (job, row, survey) in stretch.examine(&jobs, &mut outcome)? {
                if !outcome.rows[row].row.has(Flag::Oscillating) {
                    outcome.calibration_samples.push(CalibrationSample {
                        row,
                        probe: readings[job].0.probe,
                        speed,
                        survey,
                    });
                }
            }
        }
        Ok(outcome)
    }

    fn placement(&self, run: &PlannedRun, reading: &Reading, speed: Option<f64>) -> Placement {
        let probe = &self.probes[reading.probe];
        let model = &self.models[probe.model];
        let station = reading
            .x
            .zip(speed)
            .and_then(|(x, speed)| model.at(x, speed, self.water).ok())
            .unwrap_or_default();
        Placement {
            probe: probe.name.clone(),
            condition: run.condition.clone(),
            x_m: reading.x,
            speed_m_s: speed,
            // At the very bow there is no layer yet.
            re_theta: reading.re_theta.or(station.re_theta.filter(|&re_theta| re_theta > 0.0)),
            k: station.k,
            y_m: reading.y,
            convected_from: String::new(),
            convection_m_s: None,
            coherence: None,
            side: probe.side,
            geometry: station
                .re_theta
                .filter(|_| reading.re_theta.is_none())
                .map(|_| model.geometry()),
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
        let revision = |sample: &CalibrationSample| {
            let found = &outcome.rows[sample.row].row.detection;
            sample.survey.revision(found, &calibrations[sample.probe], sample.speed)
        };
        outcome.calibration_samples.iter().map(revision).collect()
    })?;
    let changed = |(outcome, revisions): (&mut Outcome, Vec<Revision>)| {
        let mut probes = Vec::new();
        for (sample, revision) in outcome.calibration_samples.iter().zip(revisions) {
            match revision {
                Revision::Stands => {}
                Revision::Confirmed(plausible) => {
                    outcome.rows[sample.row].row.detection.confirm(plausible)
                }
                Revision::Changed => probes.push(sample.probe),
            }
        }
        probes
    };
    Ok(outcomes.iter_mut().zip(revisions).map(changed).collect())
}

/// The stretches of a run's record that each give a row, with their speeds in m/s.
fn parts(run: &PlannedRun, recording: &Recording) -> Result<Vec<(Range<usize>, Option<f64>)>> {
    let (unit, channel) = match (run.speed, recording.channels.last()) {
        (Speed::Recorded(unit), Some(channel)) => (unit, channel),
        (Speed::Given(speed), _) => return Ok(vec![(0..recording.len(), Some(speed))]),
        _ => return Ok(vec![(0..recording.len(), None)]),
    };
    let place = format!("speed channel {}", channel.name);
    let in_name = channel.name.split(['(', '[', ')', ']']).nth(1);
    let unit = match (unit, in_name.unwrap_or(&channel.unit)) {
        (Some(unit), _) => unit,
        (None, stated) => units::speed(&format!("1 {stated}")).map_err(|_| {
            Error::setting(format!("its unit, {stated}, is no speed"), "give speed_unit").at(&place)
        })?,
    };
    let found = recording.with(recording.channels.len() - 1, 0..recording.len(), |speeds| {
        steady::stretches(speeds, recording.rate)
    })?;
    if found.is_empty() {
        return Err(Error::signal(
            "the speed is never steady",
            "check the channel, or give speed, from and to",
        )
        .at(place));
    }
    Ok(found.into_iter().map(|(part, speed)| (part, Some(speed * unit))).collect())
}
