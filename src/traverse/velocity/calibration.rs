//! A fitted velocity calibration.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// The form of a velocity calibration.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum VelocityLaw {
    /// E² = A + B Uⁿ, for a bridge's voltage.
    King,
    /// U as a polynomial in E of up to the fourth order, which allows for a conditioner's offset and gain.
    Polynomial,
}

impl FromStr for VelocityLaw {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.trim().to_lowercase().as_str() {
            "king" => Ok(Self::King),
            "polynomial" => Ok(Self::Polynomial),
            _ => Err(Error::unknown("law", name, ["king", "polynomial"].into_iter())),
        }
    }
}

/// One line of a calibration's table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CalibrationPoint {
    /// The speed, in m/s.
    pub speed_m_s: f64,
    /// The voltage, at the calibration's temperature.
    pub voltage_v: f64,
    /// The law's speed at that voltage less the table's, in m/s.
    pub residual_m_s: f64,
}

/// The law that turns a probe's voltages into speeds. It serialises to the JSON that the command line prints.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct VelocityCalibration {
    /// The name of the table's file, or empty.
    pub file: String,
    /// The form that was fitted.
    pub law: VelocityLaw,
    /// A, B and n of King's law, or the polynomial's coefficients from the constant on. Both are for volts and m/s.
    pub coefficients: Vec<f64>,
    /// The least and the greatest voltage of the table.
    pub range_v: [f64; 2],
    /// Its least and its greatest speed, in m/s.
    pub range_m_s: [f64; 2],
    /// The standard error of the fit, in m/s.
    pub residual_m_s: f64,
    /// The fluid's temperature during the calibration in °C, if it is known.
    pub temperature_c: Option<f64>,
    /// The sensor's temperature in °C, if voltages are corrected.
    pub sensor_temperature_c: Option<f64>,
    /// The factor by which a record's voltages are brought to the calibration's temperature. It is 1 without a correction.
    pub correction: f64,
    /// What to bear in mind.
    pub warnings: Vec<String>,
    /// The table in rising order of speed.
    pub points: Vec<CalibrationPoint>,
    /// Whether the table states its voltages' unit. Records that state theirs, as mV, are then converted to volts.
    pub has_unit: bool,
}

impl VelocityCalibration {
    /// The speed in m/s at a record's voltage, after the correction for temperature. It is never negative.
    /// Beyond the [range](Self::covers), King's law goes on, and a polynomial goes on along its tangent.
    pub fn speed(&self, volts: f64) -> f64 {
        self.on_law(volts * self.correction)
    }

    /// Whether a record's voltage lies within the calibrated range.
    pub fn covers(&self, volts: f64) -> bool {
        (self.range_v[0]..=self.range_v[1]).contains(&(volts * self.correction))
    }

    /// The speed at a voltage that is at the calibration's temperature.
    pub(crate) fn on_law(&self, volts: f64) -> f64 {
        let speed = match (self.law, &self.coefficients[..]) {
            (VelocityLaw::King, &[a, b, n]) => {
                // A negative voltage is no bridge's, and must not pass for the positive one.
                let excess = (volts * volts.abs() - a) / b;
                if excess < 0.0 { 0.0 } else { excess.powf(n.recip()) }
            }
            _ => {
                let inside = volts.max(self.range_v[0]).min(self.range_v[1]);
                let (value, slope) = self.polynomial(inside);
                value + slope * (volts - inside)
            }
        };
        if speed < 0.0 { 0.0 } else { speed }
    }

    /// Its value and its slope.
    fn polynomial(&self, volts: f64) -> (f64, f64) {
        let step =
            |(value, slope): (f64, f64), next: &f64| (value * volts + next, slope * volts + value);
        self.coefficients.iter().rev().fold((0.0, 0.0), step)
    }

    /// What turns the samples of a channel in this `unit` into the table's.
    pub(crate) fn scale_of(&self, unit: &str) -> f64 {
        crate::units::voltage(&format!("1 {unit}")).ok().filter(|_| self.has_unit).unwrap_or(1.0)
    }

    /// Whether it is the same fit, whatever the temperature of the records.
    pub(crate) fn is_fit_of(&self, other: &Self) -> bool {
        (&self.file, &self.coefficients) == (&other.file, &other.coefficients)
    }
}

/// The law in words.
impl fmt::Display for VelocityCalibration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.law, &self.coefficients[..]) {
            (VelocityLaw::King, [a, b, n]) => {
                write!(f, "King's law, E² = {a:.4} + {b:.4} U^{n:.3}")
            }
            (_, all) => {
                write!(f, "a polynomial of order {} in the voltage", all.len().saturating_sub(1))
            }
        }
    }
}
