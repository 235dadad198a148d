//! What a probe's laminar and turbulent flow look like, learned from its runs.

mod compare;
mod expect;

use std::path::Path;

use ndarray::AsArray;
use serde::{Deserialize, Serialize};

use super::survey::Survey;
use crate::detect::{Detector, Flag};
use crate::error::{Error, Result, positive};
use crate::samples::{Sample, contiguous};

const FORMAT: &str = "hotfilm-calibration";
/// Version 1 differs only in that it always has sixteen levels.
const FORMAT_VERSION: u32 = 2;

/// How far a run's state can be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Basis {
    /// It was seen beside the other state in one record, or the user vouched for it.
    Seen,
    /// Its spectrum left no doubt.
    Judged,
    Guessed,
}

/// The levels of one state in one run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Example {
    pub turbulent: bool,
    pub basis: Basis,
    pub speed_m_s: Option<f64>,
    pub rate_hz: f64,
    /// The power in each band that could be measured, in dB of the signal's unit squared.
    pub levels_db: Vec<Option<f32>>,
    /// The same of its loudest windows. Only a reference has them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub peaks_db: Vec<Option<f32>>,
    /// The frequency in Hz and the rms of each steady line, which the levels leave out.
    pub lines: Vec<[f64; 2]>,
}

impl Example {
    /// The level in a band of a record sampled at `rate` Hz, from the example's nearest bands.
    fn level(&self, band_index: usize, rate: f64) -> Option<f64> {
        self.in_band(&self.levels_db, band_index, rate)
    }

    fn in_band(&self, levels_db: &[Option<f32>], band_index: usize, rate: f64) -> Option<f64> {
        if rate == self.rate_hz {
            return levels_db.get(band_index).copied()?.map(f64::from);
        }
        let place = band_index as f64 + 2.0 * (self.rate_hz / rate).log2();
        let at = |place: f64| levels_db.get(place as usize).copied()?.map(f64::from);
        let nearest = at(place.round()).filter(|_| place.round() >= 0.0)?;
        let between = at(place.floor()).zip(at(place.ceil()));
        Some(between.map_or(nearest, |(upper, lower)| upper + (lower - upper) * place.fract()))
    }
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
    ///
    /// # Errors
    ///
    /// As for [`Detector::detect`](crate::Detector::detect), and if the speed is not above zero or
    /// the probe is dead or oscillating. Nothing is learned then.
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
    ///
    /// # Errors
    ///
    /// As for [`learn`](Self::learn).
    pub fn learn_reference<'a, T: Sample>(
        &mut self,
        samples: impl AsArray<'a, T>,
        rate: f64,
    ) -> Result<()> {
        self.add_reference(&survey(&contiguous(samples), rate, true)?);
        Ok(())
    }

    pub(super) fn add_reference(&mut self, survey: &Survey) {
        let peaks_db = survey.bands.iter().map(|band| Some(band.peak)).collect();
        self.examples.push(Example { peaks_db, ..survey.as_laminar(Basis::Seen) });
    }

    pub(crate) fn add(&mut self, survey: &Survey, speed_m_s: Option<f64>) {
        let examples = match self.has_reference_like(survey) {
            true => vec![survey.as_laminar(Basis::Judged)],
            false => survey.examples.clone(),
        };
        self.examples.extend(examples.into_iter().map(|example| Example { speed_m_s, ..example }));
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
    ///
    /// # Errors
    ///
    /// If the text is no calibration, or is of a newer format version.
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
    ///
    /// # Errors
    ///
    /// If the file cannot be written. An earlier one is then left as it was.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        crate::support::atomic::write(path.as_ref(), self.to_json())
    }

    /// Reads a calibration that this or an earlier release saved.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, and as for [`from_json`](Self::from_json).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let text = std::fs::read_to_string(&path).map_err(Error::reading);
        text.and_then(|text| Self::from_json(&text)).map_err(|error| error.in_file(path))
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
