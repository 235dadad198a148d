//! Reading runs: each of them once, and some of their channels again.

use std::ops::Range;
use std::sync::Arc;

use super::examine::{Job, Stretch};
use super::{References, Summary, steady};
use crate::campaign::driver::{Driver, Keep};
use crate::campaign::plan::{ChannelOptions, Clock, Plan, PlannedRun, Speed};
use crate::campaign::results::{Failure, Placement};
use crate::detect::{Calibration, Diagnostic};
use crate::error::{Error, Result};
use crate::io::Recording;
use crate::io::lent::Lent;
use crate::units;

pub(crate) struct Analyser<'a> {
    pub plan: &'a Plan,
    pub references: &'a References,
    pub driver: &'a Driver<'a>,
    /// The caller's samples, if they stand for the plan's one record.
    pub lent: Option<&'a Lent<'a>>,
}

/// A finding that is to be made again, with what its probe's runs have taught.
pub(crate) struct Task {
    pub run: usize,
    pub finding: usize,
    pub calibration: Arc<Calibration>,
}

impl<'a> Analyser<'a> {
    /// The summary of each run, judged alone.
    pub(crate) fn all(&self) -> Result<Vec<Summary>> {
        self.driver.map(&self.plan.runs, Some(0), |run| {
            let mut summary = self.alone(run).unwrap_or_else(|error| failed(run, error));
            for finding in &mut summary.findings {
                if let Some(placement) = &mut finding.row.placement {
                    self.plan.complete(placement, run, &run.probes[finding.channel]);
                }
            }
            summary
        })
    }

    /// The `summaries` once the `tasks`, which are in the order of their findings, are done.
    pub(crate) fn again(
        &self,
        mut summaries: Vec<Summary>,
        tasks: &[Task],
    ) -> Result<Vec<Summary>> {
        let by_run: Vec<&[Task]> = tasks.chunk_by(|a, b| a.run == b.run).collect();
        let seconds = self.driver.map(&by_run, Some(summaries.len()), |tasks| {
            let (run, first) = (&self.plan.runs[tasks[0].run], &summaries[tasks[0].run]);
            self.revised(run, first, tasks).unwrap_or_else(|error| failed(run, error))
        })?;
        for (tasks, second) in by_run.iter().zip(seconds) {
            summaries[tasks[0].run].revise(second);
        }
        Ok(summaries)
    }

    fn open(&self, run: &'a PlannedRun, checksum: bool) -> Result<(Recording<'a>, Option<u64>)> {
        match self.lent {
            Some(lent) => Ok((run.reader.borrow(lent)?, None)),
            None => run.source.open(
                &run.reader,
                checksum,
                self.driver.watch(self.plan.runs.len()).gauge,
            ),
        }
    }

    fn alone(&self, run: &'a PlannedRun) -> Result<Summary> {
        let (recording, checksum) = self.open(run, self.plan.channels.is_none())?;
        let (mut warnings, mut stretch) =
            (recording.warnings.clone(), self.stretch(run, &recording));
        let jobs = match &self.plan.channels {
            Some(options) => jobs_of_channels(options, &mut stretch, &mut warnings)?,
            None => (0..run.probes.len()).map(|channel| self.job(run, channel)).collect(),
        };
        let warnings = warnings.iter().map(|text| Diagnostic::about(&run.source.name, text));
        let mut summary = Summary { checksum, warnings: warnings.collect(), ..Summary::default() };
        for (part, speed) in parts(run, &recording)? {
            // A probe's window need not reach every steady stretch of a run.
            let (first, start) = (summary.findings.len(), recording.window.start);
            let reaches = |job: &&Job| {
                let wanted = job
                    .window
                    .filter(|_| speed.is_some())
                    .map(|window| window.samples(recording.rate));
                wanted.is_none_or(|wanted| {
                    wanted.start < start + part.end && wanted.end > start + part.start
                })
            };
            let jobs: Vec<Job> = jobs.iter().filter(reaches).cloned().collect();
            Stretch { part, rows_in_all: self.plan.runs.len() * jobs.len(), ..stretch }
                .examine(&jobs, &mut summary)?;
            let placements =
                summary.findings[first..].iter_mut().flat_map(|new| &mut new.row.placement);
            placements.for_each(|placement| placement.speed_m_s = speed);
        }
        Ok(summary)
    }

    fn revised(&self, run: &'a PlannedRun, first: &Summary, tasks: &[Task]) -> Result<Summary> {
        let (recording, mut second) = (self.open(run, false)?.0, Summary::default());
        let finding = |task: &Task| &first.findings[task.finding];
        let job = |task: &Task| {
            let mut job = self.job(run, finding(task).channel);
            job.detector.0.calibration = Some(task.calibration.clone());
            job.detector.0.speed = finding(task).row.speed();
            job
        };
        for together in tasks.chunk_by(|a, b| finding(a).part == finding(b).part) {
            let (part, stretch) =
                (finding(&together[0]).part.clone(), self.stretch(run, &recording));
            let stretch = Stretch { part, compared: false, keep: Keep::Nothing, ..stretch };
            stretch.examine(&Vec::from_iter(together.iter().map(job)), &mut second)?;
        }
        Ok(second)
    }

    /// All of a `recording`, for its first reading.
    fn stretch<'b>(&'b self, run: &'b PlannedRun, recording: &'b Recording<'b>) -> Stretch<'b> {
        let is_campaign = self.plan.channels.is_none();
        Stretch {
            file: &run.source.name,
            recording,
            part: 0..recording.len(),
            clock: run.clock.as_ref(),
            trigger: Some(run.probes.len()).filter(|&place| place < recording.channels.len()),
            phase_bins: run.phase_bins,
            spectra: self.plan.spectra,
            compared: true,
            keep: if is_campaign { self.driver.keep.min(Keep::Trace) } else { self.driver.keep },
            rows_in_all: 0,
            driver: self.driver,
            files: self.plan.runs.len(),
        }
    }

    /// Its placement has only what the analysis depends on.
    fn job(&self, run: &PlannedRun, channel: usize) -> Job {
        let (planned, probe) = (&run.probes[channel], &self.plan.probes[run.probes[channel].probe]);
        let (x_m, y_m) = (planned.options.x, planned.options.y);
        let placement = Placement {
            probe: probe.name.clone(),
            x_m,
            y_m,
            side: probe.side,
            ..Default::default()
        };
        let window = Some(planned.window).filter(|window| *window != run.reader.window);
        let (detector, zero) = (planned.detector.clone(), self.references.zero(planned));
        Job { channel, detector, placement: Some(placement), zero, window }
    }
}

fn failed(run: &PlannedRun, error: Error) -> Summary {
    Summary { failures: vec![Failure::of(&run.source.name, error)], ..Summary::default() }
}

/// A job for each channel of a file but its trigger, which `stretch` is told of.
fn jobs_of_channels(
    options: &ChannelOptions,
    stretch: &mut Stretch,
    warnings: &mut Vec<String>,
) -> Result<Vec<Job>> {
    let (recording, key) = (stretch.recording, stretch.clock.and_then(Clock::trigger));
    options.detectors[0].0.check_rate(recording.rate)?;
    stretch.trigger =
        key.map(|key| recording.find(key).map_err(|e| e.at("trigger"))).transpose()?;
    let column = |place: usize| recording.channels[place].column;
    let is_film = |&place: &usize| stretch.trigger.map(column) != Some(column(place));
    let films: Vec<usize> = (0..recording.channels.len()).filter(is_film).collect();
    if films.is_empty() {
        return Err(Error::signal("the trigger is the only channel", "pick a film too"));
    }
    let names: Vec<&str> = films.iter().map(|&place| &*recording.channels[place].name).collect();
    let all =
        films.iter().zip(options.detectors(&names, warnings)?).zip(options.zeros(&names, warnings));
    Ok(all
        .map(|((&channel, detector), zero)| Job {
            channel,
            detector,
            placement: None,
            zero,
            window: None,
        })
        .collect())
}

/// The stretches of a run's record that each give a row, with the speeds in m/s that it records.
fn parts(run: &PlannedRun, recording: &Recording) -> Result<Vec<(Range<usize>, Option<f64>)>> {
    let (unit, channel) = match (run.speed, recording.channels.last()) {
        (Speed::Recorded(unit), Some(channel)) => (unit, channel),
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
