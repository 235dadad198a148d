//! A method with its settings, checked once and applied to any number of signals.

use std::ops::Range;
use std::sync::Arc;

use ndarray::AsArray;

use super::auto::{self, Survey};
use super::gaps::Closed;
use super::health::Health;
use super::{Calibration, Detection, Flag, Method, Settings, derivative, murphy};
use crate::error::{Error, Result, positive, within};
use crate::filter::{Butterworth, MAX_ORDER};
use crate::record::{Sample, contiguous};

/// Murphy's cutoff in Hz, order, and gap in seconds.
const CUTOFF: f64 = 10.0;
const ORDER: usize = 9;
const GAP: f64 = 0.25;

/// The settings of a [`Detector`], checked by [`build`](Self::build).
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct DetectorBuilder {
    pub(crate) method: Method,
    pub(crate) given: Settings,
    pub(crate) calibration: Option<Arc<Calibration>>,
    pub(crate) speed: Option<f64>,
}

impl DetectorBuilder {
    /// The threshold, above zero, in the signal's unit (a second, for `derivative`). `auto` ignores it.
    pub fn threshold(mut self, threshold: f64) -> Self {
        self.given.threshold = Some(threshold);
        self
    }

    /// For `derivative`, the threshold on the second derivative, above zero, in the signal's unit
    /// per second squared. By default it marks as many samples as the first threshold does.
    pub fn second_threshold(mut self, threshold: f64) -> Self {
        self.given.second_threshold = Some(threshold);
        self
    }

    /// The high-pass cutoff in Hz, above zero and below half the rate. The default is 10.
    /// `auto` has no default, and keeps its band above a cutoff that is given.
    pub fn cutoff(mut self, hertz: f64) -> Self {
        self.given.cutoff_hz = Some(hertz);
        self
    }

    /// The order of the high-pass, from 1 to 32. The default is 9. `auto` ignores it.
    pub fn order(mut self, order: usize) -> Self {
        self.given.order = Some(order);
        self
    }

    /// The longest laminar gap to merge into a burst, in seconds, zero or more. The default is 0.25,
    /// but `auto` chooses its own.
    pub fn gap(mut self, seconds: f64) -> Self {
        self.given.gap_s = Some(seconds);
        self
    }

    /// For `auto`, what the probe's other records have shown.
    pub fn calibration(mut self, calibration: Calibration) -> Self {
        self.calibration = Some(Arc::new(calibration));
        self
    }

    /// For `auto`, the speed in m/s, above zero, at which to read the calibration.
    pub fn speed(mut self, speed: f64) -> Self {
        self.speed = Some(speed);
        self
    }

    /// For `auto`, fixes the band's corners in Hz, `0 < low < high` and `low` below 0.4 of the rate.
    /// It needs [`levels`](Self::levels).
    pub fn band(mut self, low: f64, high: f64) -> Self {
        (self.given.band_low_hz, self.given.band_high_hz) = (Some(low), Some(high));
        self
    }

    /// For `auto`, fixes the rms of each state in the band, in the signal's unit,
    /// `0 < laminar < turbulent`. It needs [`band`](Self::band).
    pub fn levels(mut self, laminar: f64, turbulent: f64) -> Self {
        (self.given.laminar_level, self.given.turbulent_level) = (Some(laminar), Some(turbulent));
        self
    }

    /// Checks the settings that are given.
    pub(crate) fn check(&self) -> Result<()> {
        let given = &self.given;
        for (name, value) in [
            ("threshold", given.threshold),
            ("second threshold", given.second_threshold),
            ("cutoff", given.cutoff_hz),
            ("speed", self.speed),
        ] {
            value.map(|value| positive(name, value)).transpose()?;
        }
        for (name, pair) in [
            ("band", given.band_low_hz.zip(given.band_high_hz)),
            ("pair of levels", given.laminar_level.zip(given.turbulent_level)),
        ] {
            if let Some((low, high)) =
                pair.filter(|&(low, high)| !(0.0 < low && low < high && high.is_finite()))
            {
                return Err(Error::setting(
                    format!("the {name} is {low}, {high}"),
                    "give two rising numbers above zero",
                ));
            }
        }
        within("filter order", given.order.unwrap_or(ORDER) as f64, 1.0..=MAX_ORDER as f64)?;
        within("gap", given.gap_s.unwrap_or(GAP), 0.0..=f64::INFINITY)?;
        Ok(())
    }

    /// Checks the settings that are given against a sample rate.
    pub(crate) fn check_rate(&self, rate: f64) -> Result<()> {
        if let Some(low) = self.given.band_low_hz {
            within("band's lower corner in Hz", low, 1e-5 * rate..=0.4 * rate)?;
        }
        self.given
            .cutoff_hz
            .map_or(Ok(()), |cutoff| Butterworth::high_pass(1, cutoff, rate).map(drop))
    }

    /// The detector, or an error for a setting that is missing or out of range.
    pub fn build(self) -> Result<Detector> {
        self.check()?;
        if self.given.band_low_hz.is_some() != self.given.laminar_level.is_some() {
            return Err(Error::setting(
                "a band and levels hold only together",
                "give both, as a result reports them, or neither",
            ));
        }
        if self.given.threshold.is_none() && self.method != Method::Auto {
            return Err(Error::setting(
                format!("the method {} needs a threshold", self.method),
                "give one with --threshold or the key threshold",
            ));
        }
        Ok(Detector(self))
    }
}

/// Finds the turbulent bursts in a signal.
///
/// ```
/// use hotfilm::{Detector, Method};
///
/// let run = hotfilm::synthetic::Film::new(1).intermittency(0.4).generate()?;
/// let found = Detector::auto().detect(run.samples(), run.rate())?;
/// assert!((found.intermittency().unwrap() - run.intermittency()).abs() < 0.01);
/// assert!(Detector::builder(Method::Murphy).threshold(0.0).build().is_err());
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Detector(pub(crate) DetectorBuilder);

impl Detector {
    /// Starts the settings of any method.
    pub fn builder(method: Method) -> DetectorBuilder {
        DetectorBuilder { method, given: Settings::default(), calibration: None, speed: None }
    }

    /// The method that needs nothing but the samples and their rate.
    pub fn auto() -> Self {
        Self(Self::builder(Method::Auto))
    }

    /// Murphy's script with his filter and gap, and a threshold in volts, above zero.
    pub fn murphy(threshold: f64) -> Result<Self> {
        Self::builder(Method::Murphy).threshold(threshold).build()
    }

    /// The method in use.
    pub fn method(&self) -> Method {
        self.0.method
    }

    /// Analyses a slice, vector or array view of samples taken at `rate` Hz, above zero.
    ///
    /// Samples that are not finite are left out of the count, but `murphy` refuses them.
    pub fn detect<'a, T: Sample>(
        &self,
        samples: impl AsArray<'a, T>,
        rate: f64,
    ) -> Result<Detection> {
        self.examine(&contiguous(samples), positive("rate", rate)?).map(|(found, _)| found)
    }

    /// The result and, from `auto` on a live probe, what a calibration can learn from the record.
    pub(crate) fn examine(
        &self,
        samples: &[f64],
        rate: f64,
    ) -> Result<(Detection, Option<Survey>)> {
        self.0.check_rate(rate)?;
        if self.method() != Method::Auto {
            self.fixed(rate)?.filter.check_length(samples.len())?;
        } else if samples.len() < auto::SHORTEST {
            return Err(Error::signal(
                format!(
                    "{} samples are too few for the filter's padding and a spectrum",
                    samples.len()
                ),
                format!("give at least {}, and thousands for a sure result", auto::SHORTEST),
            ));
        }
        let health = Health::of(samples, rate);
        let present = samples.len() - super::bursts::total(&health.gaps);
        let mut found = Detection::empty(self.method(), rate, present);
        health.faults.iter().for_each(|(flag, note)| found.flag(*flag, note));
        if health.is_dead()
            || (present < samples.len()
                && present < auto::SHORTEST
                && self.method() != Method::Murphy)
        {
            return Ok((found, None));
        }
        let closed =
            Closed::new(samples, if self.method() == Method::Murphy { &[] } else { &health.gaps });
        let (bursts, survey) = if self.method() == Method::Auto {
            let DetectorBuilder { given: settings, calibration, speed, .. } = &self.0;
            let given =
                auto::Given { settings, calibration: calibration.as_deref(), speed: *speed };
            let auto = auto::detect(&closed.samples, rate, &given)?;
            found.settings = auto.settings;
            auto.doubt.into_iter().for_each(|doubt| found.flag(Flag::Uncertain, doubt));
            (auto.bursts, Some(auto.survey))
        } else {
            (self.thresholded(&closed.samples, rate, &mut found)?, None)
        };
        found.measure(samples, &closed, &bursts);
        Ok((found, survey))
    }

    /// What was compared with the threshold to give `found`, for each sample. NaN in gaps.
    pub(crate) fn function(found: &Detection, samples: &[f64]) -> Result<Vec<f64>> {
        let (rate, settings) = (found.rate(), found.settings());
        let closed = Closed::new(samples, &Health::of(samples, rate).gaps);
        let values = match (
            auto::Levels::from_settings(settings, rate),
            settings.order.zip(settings.cutoff_hz),
        ) {
            (Some(levels), _) => auto::function(&closed.samples, &levels.band)?,
            (_, Some((order, cutoff))) => {
                let filtered =
                    Butterworth::high_pass(order, cutoff, rate)?.zero_phase(&closed.samples[..])?;
                let slopes = filtered.windows(3).map(|y| derivative::slope(y) * rate);
                match found.method() {
                    Method::Derivative => [0.0].into_iter().chain(slopes).chain([0.0]).collect(),
                    _ => filtered.iter().map(|y| y.abs()).collect(),
                }
            }
            _ => return Ok(Vec::new()),
        };
        Ok(closed.spread(&values, samples.len()))
    }

    fn thresholded(
        &self,
        samples: &[f64],
        rate: f64,
        found: &mut Detection,
    ) -> Result<Vec<Range<usize>>> {
        let fixed = self.fixed(rate)?;
        found.settings = fixed.settings();
        let Fixed { filter, threshold, gap, .. } = &fixed;
        Ok(match self.method() {
            Method::Murphy => {
                let (bursts, single_span) = murphy::published(samples, filter, *threshold, *gap)?;
                if single_span {
                    found.flag(
                        Flag::SingleSpan,
                        "the script counts a record with one burst as wholly turbulent; \
                         murphy-corrected counts the burst alone",
                    );
                }
                bursts
            }
            Method::Derivative => {
                let filtered = filter.zero_phase(samples)?;
                let first = threshold / rate;
                let second = match self.0.given.second_threshold {
                    Some(given) => given / (rate * rate),
                    None => derivative::matching_threshold(&filtered, first),
                };
                found.settings.second_threshold = Some(second * rate * rate);
                derivative::bursts(&filtered, first, second, *gap)
            }
            _ => murphy::corrected(samples, filter, *threshold, *gap)?,
        })
    }

    /// The filter, threshold and gap of a method that takes a threshold.
    pub(crate) fn fixed(&self, rate: f64) -> Result<Fixed> {
        let given = &self.0.given;
        let (cutoff, order) = (given.cutoff_hz.unwrap_or(CUTOFF), given.order.unwrap_or(ORDER));
        let gap_s = given.gap_s.unwrap_or(GAP);
        Ok(Fixed {
            filter: Butterworth::high_pass(order, cutoff, rate)?,
            threshold: given.threshold.unwrap_or(f64::INFINITY),
            gap: (gap_s * rate).round() as usize,
            cutoff,
            order,
            gap_s,
        })
    }
}

/// The settings of a thresholded method at one rate.
pub(crate) struct Fixed {
    pub filter: Butterworth,
    pub threshold: f64,
    /// In samples.
    pub gap: usize,
    pub cutoff: f64,
    order: usize,
    gap_s: f64,
}

impl Fixed {
    fn settings(&self) -> Settings {
        Settings {
            threshold: Some(self.threshold),
            cutoff_hz: Some(self.cutoff),
            order: Some(self.order),
            gap_s: Some(self.gap_s),
            ..Settings::default()
        }
    }
}
