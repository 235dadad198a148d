//! A probe of a campaign.

use std::ops::RangeBounds;

use super::Source;
use super::options::ProbeOptions;
use super::origin::Origin;
use crate::detect::{Calibration, DetectionOptions, Threshold};
use crate::error::{Error, Result};
use crate::layer::Side;
use crate::support::label;
use crate::traverse::VelocityTable;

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
    pub(crate) name: String,
    pub(crate) channel: String,
    pub(crate) side: Option<Side>,
    pub(crate) options: ProbeOptions,
    pub(super) origin: Origin,
}

impl Probe {
    /// A probe that is recorded in the channel of the same name, unless it is given [another](Self::channel).
    pub fn new(name: impl Into<String>) -> Self {
        let name = name.into();
        Self {
            channel: name.clone(),
            origin: Origin::called(format!("probe {name}")),
            name,
            side: None,
            options: ProbeOptions::default(),
        }
    }

    /// Its channel, by name or by column number from 1, a file's time column counted.
    pub fn channel(self, channel: impl ToString) -> Self {
        Self { channel: channel.to_string(), ..self }
    }

    /// Its distance aft of the bow in metres, from 0 to the model's length. A probe with a [`y`](Self::y) may
    /// stand ahead of the model or behind it.
    pub fn x(mut self, metres: f64) -> Self {
        self.options.x = Some(metres);
        self
    }

    /// Its height above the wall, or its place across a wake, in metres with either sign.
    pub fn y(mut self, metres: f64) -> Self {
        self.options.y = Some(metres);
        self
    }

    /// Its place across the span in metres, with either sign.
    pub fn z(mut self, metres: f64) -> Self {
        self.options.z = Some(metres);
        self
    }

    /// Turns its voltages into speeds, so that its traverses along y give a [measured Re_θ](crate::traverse).
    pub fn velocity(mut self, table: VelocityTable) -> Self {
        self.options.velocity = table;
        self
    }

    /// The [offset of the wall](crate::traverse::Traverse::wall_offset) in its traverses, in metres.
    pub fn wall_offset(mut self, metres: f64) -> Self {
        self.options.wall_offset = Some(metres);
        self
    }

    /// The side of a section that it is on. The default is the shape's.
    pub fn side(self, side: Side) -> Self {
        Self { side: Some(side), ..self }
    }

    /// Its [threshold](crate::DetectorBuilder::threshold), above zero.
    pub fn threshold(mut self, threshold: f64) -> Self {
        self.options.detection.threshold = Some(Threshold::Given(threshold));
        self
    }

    /// Has its threshold [picked for each record](crate::DetectorBuilder::auto_threshold).
    pub fn auto_threshold(mut self) -> Self {
        self.options.detection.threshold = Some(Threshold::Auto);
        self
    }

    /// Has its threshold [found in the valley](crate::DetectorBuilder::valley_threshold) of each record.
    pub fn valley_threshold(mut self) -> Self {
        self.options.detection.threshold = Some(Threshold::Valley);
        self
    }

    /// For `auto`, its [band](crate::DetectorBuilder::band) in Hz.
    pub fn band(mut self, low: f64, high: f64) -> Self {
        self.options.detection.band = Some([low, high]);
        self
    }

    /// For `auto`, its [levels](crate::DetectorBuilder::levels) in that band.
    pub fn levels(mut self, laminar: f64, turbulent: f64) -> Self {
        self.options.detection.levels = Some([laminar, turbulent]);
        self
    }

    /// For `auto`, what is known of it before this campaign.
    pub fn calibration(mut self, calibration: Calibration) -> Self {
        self.options.detection.calibration = Some(calibration.into());
        self
    }

    /// Any options of detection, in place of the campaign's. It takes a [`DetectorBuilder`](crate::DetectorBuilder) too.
    pub fn detection(mut self, options: impl Into<DetectionOptions>) -> Self {
        self.options.detection = options.into().or(&self.options.detection);
        self
    }

    /// Analyses only these times of each run, in seconds after the record's first sample, from zero up.
    pub fn window(mut self, seconds: impl RangeBounds<f64>) -> Self {
        self.options = ProbeOptions::of_window(seconds).or(&self.options);
        self
    }

    /// For `auto`, a laminar or no-flow record in place of the campaign's.
    pub fn reference(mut self, record: Source) -> Self {
        self.options.reference = Some(record);
        self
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

/// The place among `probes` of the one with this name, however it is spelled.
pub(super) fn find(name: &str, probes: &[Probe]) -> Result<usize> {
    let exact = probes.iter().position(|probe| probe.name == name);
    exact
        .or_else(|| probes.iter().position(|probe| label::key(&probe.name) == label::key(name)))
        .ok_or_else(|| {
            Error::unknown("probe", name, probes.iter().map(|probe| probe.name.as_str()))
        })
}
