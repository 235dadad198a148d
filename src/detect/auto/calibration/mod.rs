//! What a probe's laminar and turbulent flow look like, learned from its runs.

mod settle;

use std::path::Path;

use ndarray::AsArray;
use serde::{Deserialize, Serialize};

use super::band::{BANDS, Band};
use super::survey::{Profile, Survey};
use super::verdict::Verdict;
use crate::detect::{Detector, Flag};
use crate::error::{Error, Result, positive};
use crate::record::{Sample, contiguous};
use crate::stats;

const FORMAT: &str = "hotfilm-calibration";
const FORMAT_VERSION: u32 = 1;
/// Levels are taken from this many runs, those nearest in speed.
const NEAREST: usize = 3;
/// A contrast in dB that is ample. Medians say nothing of the disturbances that lower bands hold, so
/// the highest band that has it is used.
const AMPLE: f64 = 19.0;
/// The bands that levels are compared in.
const RUNGS: usize = 10;

/// How far a run's state can be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Basis {
    /// It was seen beside the other state in one record, or the user vouched for it.
    Seen,
    /// Its spectrum left no doubt.
    Judged,
    Guessed,
}

/// The levels of one state in one run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Example {
    turbulent: bool,
    basis: Basis,
    speed_m_s: Option<f64>,
    rate_hz: f64,
    /// The power in each band, in dB of the signal's unit squared.
    levels_db: Profile,
    /// The frequency in Hz and the rms of each steady line, which the levels leave out.
    lines: Vec<[f64; 2]>,
}

/// One probe's laminar and turbulent levels, for `auto` to settle what a lone record cannot.
///
/// It holds a few hundred bytes for each record it has learned from, and stays valid while the probe,
/// its gain and its unit are unchanged.
///
/// ```
/// use hotfilm::{Calibration, Detector, Method, synthetic::Film};
///
/// let mut calibration = Calibration::new();
/// let transitional = Film::new(1).intermittency(0.5).generate()?;
/// calibration.learn(transitional.samples(), transitional.rate(), Some(0.8))?;
///
/// let detector = Detector::builder(Method::Auto).calibration(calibration).build()?;
/// let laminar = Film::new(2).intermittency(0.0).generate()?;
/// assert_eq!(detector.detect(laminar.samples(), laminar.rate())?.intermittency(), Some(0.0));
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Calibration {
    examples: Vec<Example>,
}

#[derive(Serialize, Deserialize)]
struct Stored<T> {
    format: String,
    format_version: u32,
    #[serde(default)]
    examples: T,
}

impl Calibration {
    /// A calibration that has learned nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Learns from a run in any state, sampled at `rate` Hz and made at `speed` m/s if that is known.
    /// A run from a dead or oscillating probe is an error and teaches nothing.
    pub fn learn<'a, T: Sample>(
        &mut self,
        samples: impl AsArray<'a, T>,
        rate: f64,
        speed: Option<f64>,
    ) -> Result<()> {
        let speed = speed.map(|speed| positive("speed", speed)).transpose()?;
        self.add(&survey(&contiguous(samples), rate, false)?, speed);
        Ok(())
    }

    /// Learns from a record, sampled at `rate` Hz, that is known to be laminar or to have no flow.
    pub fn learn_reference<'a, T: Sample>(
        &mut self,
        samples: impl AsArray<'a, T>,
        rate: f64,
    ) -> Result<()> {
        let survey = survey(&contiguous(samples), rate, true)?;
        let levels = survey.states.map_or(survey.range[1], |[quiet, _]| quiet);
        self.push(&survey, false, Basis::Seen, None, levels);
        Ok(())
    }

    pub(crate) fn add(&mut self, survey: &Survey, speed: Option<f64>) {
        let sure = survey.verdict.doubt.is_none();
        match survey.states {
            Some(states) => {
                for (turbulent, levels) in [false, true].into_iter().zip(states) {
                    self.push(
                        survey,
                        turbulent,
                        if sure { Basis::Seen } else { Basis::Guessed },
                        speed,
                        levels,
                    );
                }
            }
            None => {
                let basis = if sure { Basis::Judged } else { Basis::Guessed };
                self.push(
                    survey,
                    survey.verdict.turbulent.is_some(),
                    basis,
                    speed,
                    survey.range[1],
                );
            }
        }
    }

    fn push(
        &mut self,
        survey: &Survey,
        turbulent: bool,
        basis: Basis,
        speed_m_s: Option<f64>,
        levels_db: Profile,
    ) {
        let lines = if turbulent { Vec::new() } else { survey.lines.clone() };
        self.examples.push(Example {
            turbulent,
            basis,
            speed_m_s,
            rate_hz: survey.rate,
            levels_db,
            lines,
        });
    }

    /// The calibration as JSON, which later releases will read.
    pub fn to_json(&self) -> String {
        let stored = Stored {
            format: FORMAT.into(),
            format_version: FORMAT_VERSION,
            examples: &self.examples,
        };
        serde_json::to_string(&stored).unwrap_or_default()
    }

    /// Reads what [`to_json`](Self::to_json) wrote.
    pub fn from_json(text: &str) -> Result<Self> {
        let wrong = |cause: String| Error::format(cause, "give a calibration that hotfilm saved");
        let mark: Stored<serde_json::Value> = serde_json::from_str(text)
            .map_err(|error| wrong(format!("this is not a calibration: {error}")))?;
        if mark.format != FORMAT {
            return Err(wrong(format!("this is {}, not a calibration", mark.format)));
        }
        if mark.format_version > FORMAT_VERSION {
            return Err(Error::too_new(FORMAT, mark.format_version, FORMAT_VERSION));
        }
        serde_json::from_value(mark.examples)
            .map(|examples| Self { examples })
            .map_err(|error| wrong(format!("the calibration is damaged: {error}")))
    }

    /// Saves the calibration as JSON. An earlier file is replaced only once the new one is whole.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        crate::atomic::write(path.as_ref(), self.to_json())
    }

    /// Reads a calibration that this or an earlier release saved.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let text = std::fs::read_to_string(&path).map_err(Error::reading);
        text.and_then(|text| Self::from_json(&text)).map_err(|error| error.in_file(path))
    }

    /// The levels of one state at `speed`, in the bands of a record sampled at `rate`, and their basis.
    fn levels(
        &self,
        turbulent: bool,
        rate: f64,
        speed: Option<f64>,
    ) -> Option<([Option<f64>; RUNGS], Basis)> {
        let own = || {
            self.examples
                .iter()
                .filter(|e| e.turbulent == turbulent && e.levels_db.iter().any(Option::is_some))
        };
        let basis = own().map(|example| example.basis).min()?;
        let mut examples: Vec<&Example> = own().filter(|example| example.basis == basis).collect();
        let distance = |example: &Example| Some((example.speed_m_s? / speed?).ln().abs());
        let by_speed = examples.iter().any(|example| distance(example).is_some());
        examples.sort_by(|a, b| {
            distance(a).unwrap_or(f64::MAX).total_cmp(&distance(b).unwrap_or(f64::MAX))
        });
        let level = |rung: usize| {
            let known = examples.iter().filter_map(|example| {
                let place = rung as f64 + 2.0 * (example.rate_hz / rate).log2();
                let (below, share) =
                    (place.floor().clamp(0.0, BANDS as f64 - 2.0), place - place.floor());
                let at = |index: f64| example.levels_db[index as usize].map(f64::from);
                let between = || {
                    Some(
                        at(below)? * (1.0 - share)
                            + if share > 0.0 { at(below + 1.0)? * share } else { 0.0 },
                    )
                };
                (place > -0.01 && place < BANDS as f64 - 1.0).then(between)?
            });
            let mut known: Vec<f64> =
                known.take(if by_speed { NEAREST } else { usize::MAX }).collect();
            // Without speeds, each state is taken at the end of its range that faces the other.
            let share = if by_speed {
                0.5
            } else if turbulent {
                0.25
            } else {
                0.75
            };
            Some(stats::quantile(&mut known, share)).filter(|level| level.is_finite())
        };
        Some((std::array::from_fn(level), basis))
    }

    /// The band that best parts the two states at this rate and speed, and their levels in it.
    pub(super) fn contrast(&self, rate: f64, speed: Option<f64>) -> Option<(usize, f64, f64)> {
        let (laminar, turbulent) =
            (self.levels(false, rate, speed)?.0, self.levels(true, rate, speed)?.0);
        let bands = (0..RUNGS).filter_map(|rung| Some((rung, laminar[rung]?, turbulent[rung]?)));
        let merit = |&(rung, laminar, turbulent): &(usize, f64, f64)| {
            super::survey::merit(rung, (turbulent - laminar).min(AMPLE))
        };
        bands
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
            .filter(|(_, laminar, turbulent)| turbulent - laminar >= 7.0)
    }

    /// The band and levels to expect of a record that has not been seen, as a stream needs them, and
    /// the frequency in Hz and the rms of the lines to expect in it.
    pub(crate) fn expected(
        &self,
        rate: f64,
        speed: Option<f64>,
    ) -> Option<(Verdict, Vec<[f64; 2]>)> {
        // With only laminar flow known, turbulence is what stands well above it in an upper band.
        const RUNG: usize = 2;
        let laminar: Vec<&Example> =
            self.examples.iter().filter(|example| !example.turbulent).collect();
        let sightings = |hertz: f64| -> Vec<[f64; 2]> {
            let near = |example: &&Example| {
                example.lines.iter().find(|line| (line[0] - hertz).abs() < 3e-4 * rate).copied()
            };
            laminar.iter().step_by(laminar.len() / 32 + 1).filter_map(near).collect()
        };
        let is_fixed = |line: &[f64; 2]| {
            sightings(line[0]).len() * 2 > laminar.len().div_ceil(laminar.len() / 32 + 1)
        };
        let typical = |line: &[f64; 2]| {
            [0, 1].map(|part| stats::median(sightings(line[0]).iter().map(|seen| seen[part])))
        };
        let richest = laminar.iter().max_by_key(|example| example.lines.len());
        let fixed = richest
            .iter()
            .flat_map(|example| &example.lines)
            .filter(|line| is_fixed(line))
            .map(typical)
            .collect();

        // A line that moves from run to run cannot be taken out, so it counts as laminar flow.
        let mut raised = self.clone();
        for example in &mut raised.examples {
            let moving: Vec<_> = example.lines.iter().filter(|line| !is_fixed(line)).collect();
            for (rung, level) in example.levels_db.iter_mut().enumerate() {
                let lines: f64 = moving
                    .iter()
                    .map(|[hertz, rms]| rms * rms * Band::rung(rung).gain(hertz / example.rate_hz))
                    .sum();
                *level = level.map(|level| {
                    10.0 * (10f64.powf(f64::from(level) / 10.0) + lines).log10() as f32
                });
            }
        }
        let only = |turbulent| raised.levels(turbulent, rate, speed)?.0[RUNG];
        let verdict = match raised.contrast(rate, speed) {
            Some((rung, laminar, turbulent)) => Verdict::both(rung, laminar, turbulent),
            None => only(false)
                .map(|level| Verdict::both(RUNG, level, level + 20.0))
                .or(only(true).map(|level| Verdict::turbulent(RUNG, level)))?,
        };
        Some((verdict, fixed))
    }
}

fn survey(samples: &[f64], rate: f64, oscillation_is_no_matter: bool) -> Result<Survey> {
    let (found, survey) = Detector::auto().examine(samples, positive("rate", rate)?)?;
    let fit = oscillation_is_no_matter || !found.flags().contains(&Flag::Oscillating);
    survey.filter(|_| fit).ok_or_else(|| {
        Error::signal(
            format!("there is nothing to learn here ({})", found.notes().join("; ")),
            "give a record of a healthy probe",
        )
    })
}
