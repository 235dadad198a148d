//! All that is worked out for the channels of one stretch of a record.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::outcome::{Finding, Outcome};
use super::results::{Failure, Placement, Row};
use super::trace::{Detail, Picture};
use super::{neighbours, shear};
use crate::array::Transform;
use crate::detect::auto::Survey;
use crate::detect::phase::Cycles;
use crate::detect::{Detector, StateSpectra};
use crate::error::{Error, ErrorKind, Result, positive, some_of, within};
use crate::io::Recording;
use crate::support::gauge::Gauge;

/// What marks the cycles that intermittency is locked to.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Clock {
    /// The channel that rises once in each.
    Trigger(String),
    /// In seconds.
    Period(f64),
}

impl Clock {
    pub(super) fn period(seconds: f64) -> Result<Self> {
        positive("period", seconds).map(Self::Period)
    }

    pub(super) fn trigger(&self) -> Option<&String> {
        if let Self::Trigger(channel) = self { Some(channel) } else { None }
    }
}

/// Parts of a cycle unless told otherwise: ten degrees each.
pub(super) const PHASE_BINS: usize = 36;

pub(super) fn phase_bins(bins: usize) -> Result<usize> {
    within("number of phase bins", bins as f64, 2.0..=1000.0).map(|_| bins)
}

/// How much of each signal is kept to be drawn.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) enum Keep {
    #[default]
    Nothing,
    /// What a report shows.
    Trace,
    /// What the plot of a record shows too.
    Plot,
}

/// How another thread follows the work on a record, and ends it.
pub(super) struct Watch<'a> {
    pub gauge: Option<Arc<Gauge>>,
    pub stop: Option<&'a AtomicBool>,
}

impl Watch<'_> {
    pub(super) fn go_on(&self) -> Result<()> {
        match self.stop.is_some_and(|stop| stop.load(Ordering::Relaxed)) {
            true => Err(Error::new(ErrorKind::Stopped, "the work was stopped", "run it again")),
            false => Ok(()),
        }
    }
}

/// One channel, and how to analyse it.
pub(super) struct Job {
    /// Its place in the recording.
    pub channel: usize,
    pub detector: Detector,
    pub placement: Option<Placement>,
    /// The mean of the channel with no flow.
    pub zero: Option<f64>,
}

pub(super) struct Stretch<'a> {
    pub file: &'a str,
    pub recording: &'a Recording<'a>,
    pub part: Range<usize>,
    pub clock: Option<&'a Clock>,
    pub trigger: Option<usize>,
    pub phase_bins: usize,
    pub spectra: bool,
    /// Whether the channels are compared with each other, which a second reading has no need of.
    pub compared: bool,
    pub keep: Keep,
    /// About how many rows there will be in all, which share the room for pictures.
    pub rows_in_all: usize,
    pub watch: &'a Watch<'a>,
}

impl Stretch<'_> {
    /// Adds a row for each job that succeeds to `outcome`. Gives the place among the jobs and among
    /// the rows of each that `auto` surveyed.
    pub(super) fn examine(
        &self,
        jobs: &[Job],
        outcome: &mut Outcome,
    ) -> Result<Vec<(usize, usize, Survey)>> {
        let cycles = self.cycles(&mut outcome.warnings)?;
        self.watch.gauge.iter().for_each(|gauge| gauge.start_analysing(jobs.len()));
        let channels: Vec<usize> = jobs.iter().map(|job| job.channel).collect();
        // A plot holds the detector function, and some methods the filtered signal.
        let filters = |job: &Job| job.detector.holds_filtered();
        let copies = usize::from(self.keep == Keep::Plot || jobs.iter().any(filters));
        let (found, warnings) = self.recording.each_copied(
            &channels,
            self.part.clone(),
            copies,
            |index, samples| {
                let going = self.watch.go_on();
                let found =
                    going.and_then(|()| self.finding(&jobs[index], samples, cycles.as_ref()));
                self.watch.gauge.iter().for_each(|gauge| gauge.advance(1));
                found
            },
        )?;
        self.watch.go_on()?;
        outcome.warnings.extend(warnings.iter().map(|warning| format!("{}: {warning}", self.file)));
        let (first, mut surveys, mut channels) = (outcome.rows.len(), Vec::new(), Vec::new());
        for (index, (job, found)) in jobs.iter().zip(found).enumerate() {
            match found {
                Ok((finding, survey)) => {
                    surveys.extend(survey.map(|survey| (index, outcome.rows.len(), survey)));
                    channels.push(job.channel);
                    outcome.push(finding, &self.recording.channels[job.channel].unit);
                }
                Err(error) => outcome.failures.push(Failure::of(self.file, error)),
            }
        }
        let findings = &mut outcome.rows[first..];
        let doubtful = findings
            .iter()
            .filter(|own| own.row.quasi_shear.is_some_and(|own| !shear::PLAUSIBLE.contains(&own)));
        let doubtful = some_of(doubtful.map(|own| &own.row.channel));
        if !doubtful.is_empty() {
            outcome.warnings.push(format!(
                "{}: channel {doubtful}: the quasi shear is negative or huge; check that the no-flow record has the same gain, unit and temperature",
                self.file
            ));
        }
        if self.compared && findings.len() > 1 {
            let steady = steady_in_all(findings, self.part.len());
            let span = Transform::span(steady.len());
            let span = steady.start + span.start..steady.start + span.end;
            let transforms = self.again(&channels, &span, |at, samples| {
                neighbours::transform(&findings[at].row, samples)
            })?;
            neighbours::compare(findings, &transforms, &span);
        }
        if self.keep != Keep::Nothing {
            let found = findings.iter().map(|own| &own.row.detection);
            let (window, count) = Detail::window(found, self.part.len(), self.rows_in_all);
            let details = self.again(&channels, &window, |at, samples| {
                Some(Detail::of(
                    samples,
                    window.clone(),
                    count,
                    &findings[at].picture.as_ref()?.signal,
                ))
            })?;
            for (finding, detail) in findings.iter_mut().zip(details) {
                finding
                    .picture
                    .iter_mut()
                    .zip(detail)
                    .for_each(|(picture, own)| picture.detail = own);
            }
        }
        Ok(surveys)
    }

    /// The outcome of `work` on some `rows` of this stretch of each of `channels`.
    fn again<T: Send>(
        &self,
        channels: &[usize],
        rows: &Range<usize>,
        work: impl Fn(usize, &[f64]) -> T + Sync,
    ) -> Result<Vec<T>> {
        let rows = self.part.start + rows.start..self.part.start + rows.end;
        Ok(self.recording.each(channels, rows, work)?.0)
    }

    /// A run whose cycles cannot be found still has its rows, so that is only a warning.
    fn cycles(&self, warnings: &mut Vec<String>) -> Result<Option<Cycles>> {
        let (file, first) = (self.file, self.recording.window.start);
        let cycles = match (self.clock, self.trigger) {
            (Some(Clock::Period(seconds)), _) => Cycles::of_period(
                seconds * self.recording.rate,
                first + self.part.start..first + self.part.end,
            ),
            (Some(_), Some(trigger)) => {
                self.recording.with(trigger, self.part.clone(), Cycles::of_trigger)?
            }
            _ => return Ok(None),
        };
        match &cycles {
            Ok(Cycles { irregular: 0, .. }) => {}
            Ok(Cycles { irregular, .. }) => warnings.push(format!(
                "{file}: {irregular} cycle(s) of the trigger are far from the usual length, and were left out"
            )),
            Err(error) => warnings.push(format!("{file}: there are no phases: {error}")),
        }
        Ok(cycles.ok())
    }

    fn finding(
        &self,
        job: &Job,
        samples: &[f64],
        cycles: Option<&Cycles>,
    ) -> Result<(Finding, Option<Survey>)> {
        let (name, rate) = (&self.recording.channels[job.channel].name, self.recording.rate);
        let found = job.detector.examine(samples, rate);
        let (mut detection, survey) = found.map_err(|error| error.at(format!("channel {name}")))?;
        let first = self.recording.window.start + self.part.start;
        detection.shift(first);
        let needed = self.spectra || cycles.is_some() || job.zero.is_some();
        let states = if needed { detection.states(samples, first) } else { Default::default() };
        let cycles = cycles.filter(|_| detection.intermittency().is_some());
        let (quasi_shear, quasi_shear_rms) =
            job.zero.and_then(|zero| shear::quasi(samples, &states, zero)).unzip();
        let picture = match self.keep {
            Keep::Nothing => None,
            Keep::Trace => Some(Picture::signal(samples, &detection)),
            Keep::Plot => Some(Picture::of(samples, &job.detector, &detection, first)),
        };
        let kept = detection.kept(samples.len());
        let row = Row {
            file: self.file.into(),
            channel: name.clone(),
            placement: job.placement.clone(),
            from_s: (first + kept.start) as f64 / rate,
            to_s: (first + kept.end) as f64 / rate,
            detection,
            quasi_shear,
            quasi_shear_rms,
            cycles: cycles.map(Cycles::count),
            phase_intermittency: cycles.map_or(Vec::new(), |c| c.locked(&states, self.phase_bins)),
        };
        let spectra = self.spectra.then(|| StateSpectra::of(samples, rate, &states));
        Ok((Finding { row, picture, spectra: spectra.unwrap_or_default(), response: None }, survey))
    }
}

/// The part of `length` samples that none of the `findings` has trimmed off. A start that all channels
/// share would pass for crosstalk. If they have little in common, it is all of them.
fn steady_in_all(findings: &[Finding], length: usize) -> Range<usize> {
    let kept = findings.iter().map(|finding| finding.row.detection.kept(length));
    let shortest = kept.clone().map(|kept| kept.len()).min().unwrap_or(length);
    let common = kept.fold(0..length, |a, b| a.start.max(b.start)..a.end.min(b.end));
    if 2 * common.len() >= shortest { common } else { 0..length }
}
