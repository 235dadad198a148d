//! A method with its settings, checked once and applied to any number of signals.

use ndarray::AsArray;

use super::{Detection, Flag, Method, Settings, derivative, murphy};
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
}

impl DetectorBuilder {
    /// The threshold, above zero, in the signal's unit (a second, for `derivative`).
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
    pub fn cutoff(mut self, hertz: f64) -> Self {
        self.given.cutoff_hz = Some(hertz);
        self
    }

    /// The order of the high-pass, from 1 to 32. The default is 9.
    pub fn order(mut self, order: usize) -> Self {
        self.given.order = Some(order);
        self
    }

    /// The longest laminar gap to merge into a burst, in seconds, zero or more. The default is 0.25.
    pub fn gap(mut self, seconds: f64) -> Self {
        self.given.gap_s = Some(seconds);
        self
    }

    /// Checks the settings that are given.
    pub(crate) fn check(&self) -> Result<()> {
        let given = &self.given;
        for (name, value) in [
            ("threshold", given.threshold),
            ("second threshold", given.second_threshold),
            ("cutoff", given.cutoff_hz),
        ] {
            value.map(|value| positive(name, value)).transpose()?;
        }
        within("filter order", given.order.unwrap_or(ORDER) as f64, 1.0..=MAX_ORDER as f64)?;
        within("gap", given.gap_s.unwrap_or(GAP), 0.0..=f64::INFINITY)?;
        Ok(())
    }

    /// Checks the settings that are given against a sample rate.
    pub(crate) fn check_rate(&self, rate: f64) -> Result<()> {
        self.given
            .cutoff_hz
            .map_or(Ok(()), |cutoff| Butterworth::high_pass(1, cutoff, rate).map(drop))
    }

    /// The detector, or an error for a setting that is missing or out of range.
    pub fn build(self) -> Result<Detector> {
        self.check()?;
        if self.given.threshold.is_none() {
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
/// let detector = Detector::builder(Method::MurphyCorrected).threshold(0.05).gap(0.1).build()?;
/// let found = detector.detect(run.samples(), run.rate())?;
/// assert!((found.intermittency().unwrap() - run.intermittency()).abs() < 0.05);
/// assert!(Detector::murphy(0.0).is_err());
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Detector(pub(crate) DetectorBuilder);

impl Detector {
    /// Starts the settings of any method.
    pub fn builder(method: Method) -> DetectorBuilder {
        DetectorBuilder { method, given: Settings::default() }
    }

    /// Murphy's script with his filter and gap, and a threshold in volts, above zero.
    pub fn murphy(threshold: f64) -> Result<Self> {
        Self::builder(Method::Murphy).threshold(threshold).build()
    }

    /// The method in use.
    pub fn method(&self) -> Method {
        self.0.method
    }

    /// Analyses a slice, vector or array view of samples taken at `rate` Hz.
    pub fn detect<'a, T: Sample>(
        &self,
        samples: impl AsArray<'a, T>,
        rate: f64,
    ) -> Result<Detection> {
        self.run(&contiguous(samples), positive("rate", rate)?)
    }

    fn run(&self, samples: &[f64], rate: f64) -> Result<Detection> {
        let mut found = Detection::empty(self.method(), rate, samples.len());
        let fixed = self.fixed(rate)?;
        found.settings = fixed.settings();
        let Fixed { filter, threshold, gap, .. } = &fixed;
        let bursts = match self.method() {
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
            Method::MurphyCorrected => murphy::corrected(samples, filter, *threshold, *gap)?,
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
        };
        found.measure(samples, bursts);
        Ok(found)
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
