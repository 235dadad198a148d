//! A probe of a campaign.

use super::origin::{Origin, Problems};
use crate::detect::{Calibration, Detector, DetectorBuilder};
use crate::error::{Error, Result, positive, within};
use crate::layer::Side;
use crate::support::label;

/// A film or a wire: which channel it is, where it stands and, if need be, how to read it.
/// [`CampaignBuilder::build`](super::CampaignBuilder::build) checks it.
///
/// ```
/// use hotfilm::{campaign::Probe, units};
///
/// let by_name = Probe::new("ai0").x(0.3);
/// let by_column = Probe::new("P3").channel(6).x(units::length("31.5 in")?).threshold(0.08);
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Probe {
    pub(super) name: String,
    pub(super) channel: String,
    pub(super) x: Option<f64>,
    pub(super) y: Option<f64>,
    pub(super) side: Option<Side>,
    pub(super) threshold: Option<Threshold>,
    pub(super) band: Option<[f64; 2]>,
    pub(super) levels: Option<[f64; 2]>,
    pub(super) calibration: Option<Calibration>,
    /// The place of its side among the campaign's models.
    pub(super) model: usize,
    pub(super) origin: Origin,
}

/// A threshold as a user gives it.
#[derive(Debug, Clone, Copy)]
pub enum Threshold {
    /// In the signal's unit.
    Given(f64),
    /// Picked for each record to agree with `auto`.
    Auto,
}

impl Threshold {
    pub(super) fn checked(self) -> Result<Self> {
        match self {
            Self::Given(value) => positive("threshold", value).map(Self::Given),
            Self::Auto => Ok(self),
        }
    }
}

impl Probe {
    /// A probe that is recorded in the channel of the same name, unless it is given [another](Self::channel).
    pub fn new(name: impl Into<String>) -> Self {
        let name = name.into();
        Self {
            channel: name.clone(),
            origin: Origin::called(format!("probe {name}")),
            name,
            x: None,
            y: None,
            side: None,
            threshold: None,
            band: None,
            levels: None,
            calibration: None,
            model: 0,
        }
    }

    /// Its channel, by name or by column number from 1, a file's time column counted.
    pub fn channel(self, channel: impl ToString) -> Self {
        Self { channel: channel.to_string(), ..self }
    }

    /// Its distance aft of the bow in metres, from 0 to the model's length.
    pub fn x(self, metres: f64) -> Self {
        Self { x: Some(metres), ..self }
    }

    /// Its height above the wall in metres, zero or more.
    pub fn y(self, metres: f64) -> Self {
        Self { y: Some(metres), ..self }
    }

    /// The side of a section that it is on. The default is the shape's.
    pub fn side(self, side: Side) -> Self {
        Self { side: Some(side), ..self }
    }

    /// Its own [threshold](DetectorBuilder::threshold), above zero.
    pub fn threshold(self, threshold: f64) -> Self {
        Self { threshold: Some(Threshold::Given(threshold)), ..self }
    }

    /// Has its threshold [picked for each record](DetectorBuilder::auto_threshold).
    pub fn auto_threshold(self) -> Self {
        Self { threshold: Some(Threshold::Auto), ..self }
    }

    /// For `auto`, its own [band](DetectorBuilder::band) in Hz.
    pub fn band(self, low: f64, high: f64) -> Self {
        Self { band: Some([low, high]), ..self }
    }

    /// For `auto`, its own [levels](DetectorBuilder::levels) in that band.
    pub fn levels(self, laminar: f64, turbulent: f64) -> Self {
        Self { levels: Some([laminar, turbulent]), ..self }
    }

    /// For `auto`, what is known of it before this campaign.
    pub fn calibration(self, calibration: Calibration) -> Self {
        Self { calibration: Some(calibration), ..self }
    }

    /// Notes each value that is out of range, and drops it so that it causes no further problems.
    pub(super) fn check(&mut self, problems: &Problems) {
        let origin = &self.origin;
        self.x = self.x.and_then(|x| origin.check("x", position(x), problems));
        self.y = self.y.and_then(|y| origin.check("y", position(y), problems));
        let checked = |own: Threshold| origin.check("threshold", own.checked(), problems);
        self.threshold = self.threshold.map(|own| checked(own).unwrap_or(Threshold::Auto));
        if let Err(error) = in_band(Detector::auto().0, self.band, self.levels).build() {
            problems.add(origin.near(if self.band.is_some() { "band" } else { "levels" }, error));
            (self.band, self.levels) = (None, None);
        }
    }

    /// The `shared` settings with this probe's, and with the `threshold` of a run if that has one.
    pub(super) fn detector(
        &self,
        shared: &DetectorBuilder,
        threshold: Option<Threshold>,
    ) -> DetectorBuilder {
        let detector = match threshold.or(self.threshold) {
            Some(Threshold::Given(threshold)) => shared.clone().threshold(threshold),
            Some(Threshold::Auto) => shared.clone().auto_threshold(),
            None => shared.clone(),
        };
        in_band(detector, self.band, self.levels)
    }

    /// `error` as a problem of this probe, under its name.
    pub(super) fn named(&self, error: Error) -> Error {
        error.at(format_args!("probe {}", self.name)).located(None, self.origin.lines.line)
    }

    /// Whether `key` is its name or its channel.
    pub(super) fn answers_to(&self, key: &str) -> bool {
        self.channel == key || self.name == key
    }
}

/// `detector` with a band and levels, where they are given.
pub(super) fn in_band(
    mut detector: DetectorBuilder,
    band: Option<[f64; 2]>,
    levels: Option<[f64; 2]>,
) -> DetectorBuilder {
    if let Some([low, high]) = band {
        // Levels hold only in the band that they were given with.
        (detector.given.laminar_level, detector.given.turbulent_level) = (None, None);
        detector = detector.band(low, high);
    }
    levels.into_iter().fold(detector, |own, [laminar, turbulent]| own.levels(laminar, turbulent))
}

pub(super) fn position(metres: f64) -> Result<f64> {
    within("position in metres", metres, 0.0..=f64::INFINITY)
}

/// The place among `probes` of the one with this name, however it is spelled.
pub(super) fn find(name: &str, probes: &[Probe]) -> Result<usize> {
    let exact = probes.iter().position(|probe| probe.name == name);
    exact
        .or_else(|| probes.iter().position(|probe| label::key(&probe.name) == label::key(name)))
        .ok_or_else(|| {
            Error::unknown("probe", name, probes.iter().map(|probe| probe.name.as_str()))
        })
}
