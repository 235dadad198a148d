//! The points of a velocity calibration, and how to fit them.

use std::sync::Arc;

use super::VelocityLaw;
use crate::layer::Water;

/// One line of a table.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Reading {
    /// A speed in m/s, or a dynamic pressure in pascals.
    pub flow: f64,
    pub volts: f64,
    pub celsius: Option<f64>,
    /// What to call it in messages.
    pub label: String,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Readings {
    pub all: Vec<Reading>,
    pub are_pressures: bool,
    /// Whether the table states the unit of its voltages, so that a record's unit can be matched to it.
    pub has_unit: bool,
    /// The file's name, or empty.
    pub file: String,
}

/// Speeds or Pitot pressures against voltages. [`fit`](Self::fit) checks them and makes the calibration.
/// The default has no points, and cannot be fitted.
///
/// ```
/// use hotfilm::traverse::VelocityTable;
///
/// let volts = |speed: f64| (1.9 + 0.85 * speed.powf(0.45)).sqrt();
/// let points = [1.0, 2.0, 4.0, 8.0, 12.0].map(|speed| (speed, volts(speed)));
/// let calibration = VelocityTable::of_speeds(&points).fit()?;
/// assert!((calibration.speed(volts(6.0)) - 6.0).abs() < 1e-4);
/// assert!(VelocityTable::of_speeds(&points[..3]).fit().is_err());
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct VelocityTable {
    /// In a campaign, one level may give these and another the rest.
    pub(crate) readings: Option<Arc<Readings>>,
    pub(crate) law: Option<VelocityLaw>,
    pub(crate) density: Option<f64>,
    pub(crate) is_air: bool,
    /// All three are in °C.
    pub(crate) sensor: Option<f64>,
    pub(crate) calibrated_at: Option<f64>,
    pub(crate) measured_at: Option<f64>,
}

impl VelocityTable {
    pub(crate) fn of(readings: Readings) -> Self {
        Self { readings: Some(readings.into()), ..Self::default() }
    }

    /// From pairs of a speed in m/s, zero or more, and the mean voltage. Four speeds or more must be above zero.
    pub fn of_speeds(points: &[(f64, f64)]) -> Self {
        Self::of_pairs(points, false)
    }

    /// The same from a Pitot tube's dynamic pressures in pascals. They need a [`density`](Self::density),
    /// which in a campaign is that of its fluid.
    pub fn of_pressures(points: &[(f64, f64)]) -> Self {
        Self::of_pairs(points, true)
    }

    fn of_pairs(points: &[(f64, f64)], are_pressures: bool) -> Self {
        let reading = |(&(flow, volts), number): (&(f64, f64), usize)| Reading {
            flow,
            volts,
            celsius: None,
            label: format!("point {number}"),
        };
        let all = points.iter().zip(1..).map(reading).collect();
        Self::of(Readings { all, are_pressures, ..Readings::default() })
    }

    /// The law to fit. By default it is King's, unless a polynomial fits far better.
    pub fn law(self, law: VelocityLaw) -> Self {
        Self { law: Some(law), ..self }
    }

    /// The density in kg/m³, above zero, of the fluid in which Pitot pressures were read.
    pub fn density(self, density: f64) -> Self {
        Self { density: Some(density), ..self }
    }

    /// Says that Pitot pressures were read in air, at the standard pressure and the calibration's temperature.
    pub fn air(self) -> Self {
        Self { is_air: true, ..self }
    }

    /// The sensor's temperature in °C, above the fluid's. With it, bridge voltages are corrected for the
    /// difference between the two temperatures below.
    pub fn sensor_temperature(self, celsius: f64) -> Self {
        Self { sensor: Some(celsius), ..self }
    }

    /// The fluid's temperature in °C during the calibration. By default it is the mean of a table's column.
    pub fn calibration_temperature(self, celsius: f64) -> Self {
        Self { calibrated_at: Some(celsius), ..self }
    }

    /// The fluid's temperature in °C while the records were taken. In a campaign it is by default that of its fluid.
    pub fn temperature(self, celsius: f64) -> Self {
        Self { measured_at: Some(celsius), ..self }
    }

    /// Under the name by which a campaign knows its file, which does not depend on the working folder.
    pub(crate) fn called(mut self, file: &str) -> Self {
        self.readings.iter_mut().for_each(|readings| Arc::make_mut(readings).file = file.into());
        self
    }

    /// This, with what a `wider` level gives where it is open.
    pub(crate) fn or(&self, wider: &Self) -> Self {
        Self {
            readings: self.readings.clone().or(wider.readings.clone()),
            law: self.law.or(wider.law),
            density: self.density.or(wider.density),
            is_air: self.is_air || wider.is_air,
            sensor: self.sensor.or(wider.sensor),
            calibrated_at: self.calibrated_at.or(wider.calibrated_at),
            measured_at: self.measured_at.or(wider.measured_at),
        }
    }

    /// This, with what it leaves open taken from the `fluid`.
    pub(crate) fn in_fluid(&self, fluid: Water) -> Self {
        let then =
            self.calibration_celsius().and_then(|celsius| fluid.at_temperature(celsius).ok());
        let density = (!self.is_air || fluid.is_gas()).then(|| then.unwrap_or(fluid).density());
        self.or(&Self { density, measured_at: Some(fluid.celsius()), ..Self::default() })
    }

    pub(super) fn calibration_celsius(&self) -> Option<f64> {
        let known =
            Vec::from_iter(self.readings.iter().flat_map(|it| &it.all).filter_map(|it| it.celsius));
        self.calibrated_at
            .or((!known.is_empty()).then(|| crate::support::stats::mean_of_alike(&known)))
    }

    /// Whether it has options, and no table for them to apply to.
    pub(crate) fn is_idle(&self) -> bool {
        self.readings.is_none() && *self != Self::default()
    }
}
