//! Typed setters for the options of a detector.

use std::sync::Arc;

use super::{Calibration, DetectionOptions, Detector, Method, Threshold};
use crate::error::Result;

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
pub struct DetectorBuilder(DetectionOptions);

impl From<DetectorBuilder> for DetectionOptions {
    fn from(builder: DetectorBuilder) -> Self {
        builder.0
    }
}

impl Detector {
    /// Starts the settings of any method.
    pub fn builder(method: Method) -> DetectorBuilder {
        DetectorBuilder(DetectionOptions { method: Some(method), ..DetectionOptions::default() })
    }

    /// Murphy's script with his filter and gap, and a threshold in volts, above zero.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn murphy(threshold: f64) -> Result<Self> {
        Self::builder(Method::Murphy).threshold(threshold).build()
    }
}

impl DetectorBuilder {
    /// The threshold, above zero, in the unit that the [`Method`] states. `auto` ignores it.
    pub fn threshold(mut self, threshold: f64) -> Self {
        self.0.threshold = Some(Threshold::Given(threshold));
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
        self.0.threshold = Some(Threshold::Auto);
        self
    }

    /// In place of a [`threshold`](Self::threshold), has `derivative`, `hedley-keffer` or `wavelet` find
    /// one in each record, in the valley between the laminar and the turbulent values of its detector
    /// function. It also finds its [`smoothing`](Self::smoothing) and [`hold`](Self::hold) time, and
    /// the result reports all three. `auto` has no part in this, so it is an independent check.
    ///
    /// A record in one state has no valley, and is flagged as uncertain. The last two methods do this
    /// by default. A stream cannot.
    ///
    /// ```
    /// use hotfilm::{Detector, Method};
    ///
    /// let run = hotfilm::synthetic::Film::new(1).intermittency(0.3).generate()?;
    /// let detector = Detector::builder(Method::HedleyKeffer).valley_threshold().build()?;
    /// let found = detector.detect(run.samples(), run.rate())?;
    /// assert!((found.intermittency().unwrap() - run.intermittency()).abs() < 0.03);
    /// assert!(found.settings().hold_s > found.settings().smoothing_s);
    /// # Ok::<(), hotfilm::Error>(())
    /// ```
    pub fn valley_threshold(mut self) -> Self {
        self.0.threshold = Some(Threshold::Valley);
        self
    }

    /// For `derivative`, `hedley-keffer` and `wavelet`, the length of the moving mean over the detector
    /// function in seconds, zero or more. It is rounded to an odd number of samples. With a given
    /// threshold the default is 9 samples, and 1 for `wavelet`.
    ///
    /// With this or a [`hold`](Self::hold) time, `derivative` smooths the size of the slope, and has
    /// no second threshold and no default gap.
    pub fn smoothing(mut self, seconds: f64) -> Self {
        self.0.smoothing = Some(seconds);
        self
    }

    /// For the same methods, the hold time in seconds, zero or more. Laminar gaps that are briefer are
    /// filled, and then bursts that are briefer are dropped. The default is twice the time behind one
    /// smoothed value.
    pub fn hold(mut self, seconds: f64) -> Self {
        self.0.hold = Some(seconds);
        self
    }

    /// For `derivative`, the threshold on the second derivative, above zero, in the signal's unit
    /// per second squared. By default it marks as many samples as the first threshold does.
    pub fn second_threshold(mut self, threshold: f64) -> Self {
        self.0.second_threshold = Some(threshold);
        self
    }

    /// The high-pass cutoff in Hz, above zero and below half the rate. The default is 10.
    /// `auto` has no default, and keeps its band above a cutoff that is given. `hedley-keffer` has none
    /// either. For `wavelet` it is the lowest frequency, from 0.002 to 0.4 of the rate and 0.1 by default.
    pub fn cutoff(mut self, hertz: f64) -> Self {
        self.0.cutoff = Some(hertz);
        self
    }

    /// The order of the high-pass, from 1 to 32. The default is 9. `auto` ignores it.
    pub fn order(mut self, order: usize) -> Self {
        self.0.order = Some(order);
        self
    }

    /// The longest laminar gap to merge into a burst, in seconds, zero or more. The default is 0.25,
    /// but `auto` chooses one, and a method with a [`hold`](Self::hold) time has none.
    pub fn gap(mut self, seconds: f64) -> Self {
        self.0.gap = Some(seconds);
        self
    }

    /// For `auto`, what the probe's other records have shown.
    pub fn calibration(mut self, calibration: Calibration) -> Self {
        self.0.calibration = Some(Arc::new(calibration));
        self
    }

    /// For `auto`, the speed in m/s, above zero, at which to read the calibration.
    pub fn speed(mut self, speed: f64) -> Self {
        self.0.speed = Some(speed);
        self
    }

    /// For `auto`, fixes the band's corners in Hz, `0 < low < high` and `low` below 0.4 of the rate.
    /// Without [`levels`](Self::levels), they are measured in it.
    pub fn band(mut self, low: f64, high: f64) -> Self {
        self.0.band = Some([low, high]);
        self
    }

    /// For `auto`, fixes the rms of each state in the band, in the signal's unit,
    /// `0 < laminar < turbulent`. It needs [`band`](Self::band).
    pub fn levels(mut self, laminar: f64, turbulent: f64) -> Self {
        self.0.levels = Some([laminar, turbulent]);
        self
    }

    /// Whether `auto` analyses only the steady part of a record, without the standstill, the start,
    /// the stop, and the shorter side of a switch of gain. The default is that it does, unless an
    /// analysis or a campaign is given a [window](crate::Reader::window).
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
        self.0.trim = Some(trim);
        self
    }

    /// The detector with these settings.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, levels are given without a band, the band lies below the cutoff,
    /// a method that needs a threshold has none, or one of Murphy's is asked for a valley.
    pub fn build(self) -> Result<Detector> {
        Detector::new(self.0)
    }
}
