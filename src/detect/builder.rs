//! The settings of a detector, and their checks.

use std::sync::Arc;

use super::thresholded::{GAP, ORDER};
use super::{Calibration, Detector, Method, Settings};
use crate::error::{Error, Result, positive, within};
use crate::filter::{Butterworth, MAX_ORDER};

/// The settings of a [`Detector`], checked by [`build`](Self::build).
///
/// ```
/// use hotfilm::{Detector, Method};
///
/// let settings = Detector::builder(Method::MurphyCorrected).cutoff(20.0).order(4).gap(0.05);
/// assert!(settings.clone().build().unwrap_err().cause().contains("needs a threshold"));
/// assert_eq!(settings.threshold(0.05).build()?.method(), Method::MurphyCorrected);
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct DetectorBuilder {
    pub(crate) method: Method,
    pub(crate) given: Settings,
    pub(crate) calibration: Option<Arc<Calibration>>,
    pub(crate) speed: Option<f64>,
    /// Whether `auto` is to pick the threshold where none is given.
    pub(crate) auto_threshold: bool,
    pub(crate) trim: bool,
}

impl DetectorBuilder {
    /// The threshold, above zero, in the signal's unit (a second, for `derivative`). `auto` ignores it.
    pub fn threshold(mut self, threshold: f64) -> Self {
        self.given.threshold = Some(threshold);
        self
    }

    /// In place of a [`threshold`](Self::threshold), picks for each record the one that agrees best
    /// with `auto`. The result reports it, and carries `auto`'s doubt. A stream cannot do this.
    ///
    /// ```
    /// use hotfilm::{Detector, Method};
    ///
    /// let run = hotfilm::synthetic::Film::new(1).intermittency(0.3).generate()?;
    /// let detector = Detector::builder(Method::MurphyCorrected).auto_threshold().build()?;
    /// let found = detector.detect(run.samples(), run.rate())?;
    /// assert!((found.intermittency().unwrap() - run.intermittency()).abs() < 0.01);
    /// assert!(found.settings().threshold > Some(0.01));
    /// # Ok::<(), hotfilm::Error>(())
    /// ```
    pub fn auto_threshold(mut self) -> Self {
        (self.given.threshold, self.auto_threshold) = (None, true);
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
    /// Without [`levels`](Self::levels), they are measured in it.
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

    /// Whether `auto` analyses only the steady part of a record, without the standstill, the start,
    /// the stop, and the shorter side of a switch of gain. The default is that it does. An analysis or
    /// a campaign that is given a [window](crate::Reader::window) never trims.
    ///
    /// ```
    /// use hotfilm::{Detector, Flag, Method};
    ///
    /// // The gain is raised fivefold after 8 of the 25 seconds.
    /// let mut samples = hotfilm::synthetic::Film::new(1).generate()?.samples().to_vec();
    /// samples[8000..].iter_mut().for_each(|x| *x *= 5.0);
    /// let found = Detector::auto().detect(&samples, 1000.0)?;
    /// assert!(found.flags() == [Flag::Trimmed] && found.trimmed()[0] > 8000);
    ///
    /// let whole = Detector::builder(Method::Auto).trim(false).build()?.detect(&samples, 1000.0)?;
    /// assert!(whole.flags() == [Flag::Uncertain] && whole.trimmed() == [0, 0]);
    /// # Ok::<(), hotfilm::Error>(())
    /// ```
    pub fn trim(mut self, trim: bool) -> Self {
        self.trim = trim;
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
        let emptied =
            given.band_high_hz.zip(given.cutoff_hz).filter(|(high, cutoff)| high <= cutoff);
        if let Some((high, cutoff)) = emptied.filter(|_| self.method == Method::Auto) {
            return Err(Error::setting(
                format!(
                    "the `band` ends at {high} Hz, so a `cutoff` of {cutoff} Hz leaves nothing of it"
                ),
                "lower the cutoff or leave it out, or give a higher band",
            ));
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

    /// The detector with these settings.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, levels are given without a band, the band lies below the cutoff,
    /// or a method other than `auto` has no threshold.
    pub fn build(self) -> Result<Detector> {
        self.check()?;
        if self.given.band_low_hz.is_none() && self.given.laminar_level.is_some() {
            return Err(Error::setting(
                "levels hold only in a band",
                "give the band too, as a result reports it",
            ));
        }
        if self.given.threshold.is_none() && !self.auto_threshold && self.method != Method::Auto {
            return Err(Error::setting(
                format!("the method {} needs a threshold", self.method),
                "give `threshold` a number, or auto",
            ));
        }
        Ok(Detector(self))
    }
}
