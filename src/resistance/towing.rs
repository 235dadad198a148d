//! The runs of a resistance test, and what is known of the model and the tank.

use super::{Hull, Line, Tank};
use crate::layer::Water;

/// One run down the tank.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Tow {
    /// The condition, such as the trip, or empty.
    pub condition: String,
    /// In m/s, above zero.
    pub speed_m_s: f64,
    /// The measured force in newtons, above zero.
    pub resistance_n: Option<f64>,
    /// What the fore and the aft gauge read, in metres downward.
    pub sinkages_m: Option<[f64; 2]>,
    /// What to call it in messages, or empty.
    pub label: String,
    /// The water's temperature in °C, in place of the test's.
    pub temperature_c: Option<f64>,
}

impl Tow {
    /// A run at `speed` m/s, with its `resistance` in newtons if that was measured.
    pub fn new(
        condition: impl Into<String>,
        speed: f64,
        resistance: impl Into<Option<f64>>,
    ) -> Self {
        let (condition, resistance_n) = (condition.into(), resistance.into());
        Self {
            condition,
            speed_m_s: speed,
            resistance_n,
            sinkages_m: None,
            label: String::new(),
            temperature_c: None,
        }
    }
}

/// A resistance test. [`reduce`](Self::reduce) checks it and turns its runs into coefficients.
///
/// ```
/// use hotfilm::layer::Water;
/// use hotfilm::resistance::{Tow, Towing};
///
/// // Ildstad's (2018) model A with a Hama strip.
/// let runs = [(0.4, 3.11), (0.6, 7.03), (0.8, 12.06), (1.0, 18.10), (1.2, 26.24), (1.5, 41.80)];
/// let test = Towing::new(Water::fresh(17.0)?).length(6.02).wetted_area(8.92);
/// let found = test.reduce(&runs.map(|(speed, newtons)| Tow::new("tape", speed, newtons)))?;
/// assert_eq!(found.conditions[0].short_speeds_m_s, [0.4]);
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Towing {
    pub(super) water: Water,
    pub(super) line: Line,
    pub(super) length: Option<f64>,
    pub(super) wetted_area: Option<f64>,
    pub(super) section_area: Option<f64>,
    pub(super) form_factor: Option<f64>,
    pub(super) tank: Option<Tank>,
    pub(super) gauges: Option<[f64; 2]>,
    pub(super) hull: Option<Hull>,
}

impl Towing {
    /// A test in this `water`. It needs the model's length and wetted area, or its [`hull`](Self::hull).
    pub fn new(water: Water) -> Self {
        Self {
            water,
            line: Line::ITTC_57,
            length: None,
            wetted_area: None,
            section_area: None,
            form_factor: None,
            tank: None,
            gauges: None,
            hull: None,
        }
    }

    /// The model's length in metres, above zero, for Re, Fn and the perpendiculars alike.
    pub fn length(self, length: f64) -> Self {
        Self { length: Some(length), ..self }
    }

    /// Its wetted area in m², above zero.
    pub fn wetted_area(self, area: f64) -> Self {
        Self { wetted_area: Some(area), ..self }
    }

    /// Its greatest section under water in m², above zero, for the blockage.
    pub fn section_area(self, area: f64) -> Self {
        Self { section_area: Some(area), ..self }
    }

    /// Its form factor k, from −0.5 to 2, in place of Prohaska's.
    pub fn form_factor(self, form_factor: f64) -> Self {
        Self { form_factor: Some(form_factor), ..self }
    }

    /// The turbulent friction line, in place of the ITTC's of 1957.
    pub fn line(self, line: Line) -> Self {
        Self { line, ..self }
    }

    /// Corrects the speeds for the [blockage](Tank::blockage) of this tank.
    pub fn tank(self, tank: Tank) -> Self {
        Self { tank: Some(tank), ..self }
    }

    /// The places of the sinkage gauges, in metres aft of the fore perpendicular.
    pub fn gauges(self, fore: f64, aft: f64) -> Self {
        Self { gauges: Some([fore, aft]), ..self }
    }

    /// Adds Michell's wave resistance, and gives the length and the areas that are not set.
    pub fn hull(self, hull: Hull) -> Self {
        Self { hull: Some(hull), ..self }
    }
}
