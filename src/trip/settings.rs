//! The trip to be sized, and what is known of it.

use super::roughness::Roughness;
use super::site::Site;
use super::{Device, Grains, Limits};
use crate::error::{Result, positive, within};
use crate::layer::turbulence;
use crate::resistance::one_plus;
use crate::units::INCH;

/// A stimulator to size and place. [`advise`](Self::advise) chooses whatever is not set.
///
/// ```
/// use hotfilm::layer::{Model, Water};
/// use hotfilm::trip::{Device, Trip, Verdict};
///
/// let wire = Trip::new(Device::Wire).at(0.28)?.height(1.2e-3)?;
/// let advice = wire.advise(&Model::plate().with_length(6.0)?, Water::default(), &[0.4, 1.0])?;
/// let verdicts: Vec<Verdict> = advice.speeds.iter().map(|row| row.verdict).collect();
/// assert_eq!(verdicts, [Verdict::Marginal, Verdict::Works]);
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Trip {
    pub(super) device: Device,
    pub(super) x: Option<f64>,
    pub(super) height: Option<f64>,
    pub(super) critical_re_k: Option<f64>,
    pub(super) drag_coefficient: f64,
    pub(super) tape: f64,
    grains: Grains,
    turbulence: Option<f64>,
    pub(super) limits: Limits,
    pub(super) girth: f64,
    pub(super) wetted_area: Option<f64>,
    pub(super) form_factor: f64,
}

impl Trip {
    /// A trip of this kind, with the papers' constants.
    pub fn new(device: Device) -> Self {
        Self {
            device,
            x: None,
            height: None,
            critical_re_k: None,
            drag_coefficient: device.drag_coefficient(),
            tape: 0.006 * INCH,
            grains: Grains::default(),
            turbulence: None,
            limits: Limits::default(),
            girth: 1.0,
            wetted_area: None,
            form_factor: 0.0,
        }
    }

    /// Its place in metres aft of the bow, above zero. By default the ITTC's 5 % of the length, or the
    /// nearest place that works with a margin.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn at(self, x: f64) -> Result<Self> {
        Ok(Self { x: Some(positive("trip's position", x)?), ..self })
    }

    /// Its height in metres, from 1 µm to 0.1 m. By default one that works with a margin.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn height(self, height: f64) -> Result<Self> {
        Ok(Self { height: Some(within("trip's height in metres", height, 1e-6..=0.1)?), ..self })
    }

    /// The roughness Reynolds number at which it trips, from 1 to 10,000. The [`Verdict`](super::Verdict)
    /// is then that it works from there on. See [`Device`] for the defaults.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn critical_re_k(self, re_k: f64) -> Result<Self> {
        Ok(Self { critical_re_k: Some(within("critical Re_k", re_k, 1.0..=1e4)?), ..self })
    }

    /// Its drag coefficient, above zero, on its height times the girth and the speed at its top.
    /// By default 0.75 for a wire, 0.096 for studs, 1.2 for sand and 2 for a Hama strip.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn drag_coefficient(self, coefficient: f64) -> Result<Self> {
        Ok(Self { drag_coefficient: positive("drag coefficient", coefficient)?, ..self })
    }

    /// One layer of a Hama strip in metres, from 10 µm to 5 mm. By default Murphy's 0.006 in.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn tape(self, thickness: f64) -> Result<Self> {
        Ok(Self { tape: within("tape's thickness in metres", thickness, 1e-5..=5e-3)?, ..self })
    }

    /// The grains of a sand strip.
    pub fn grains(self, grains: Grains) -> Self {
        Self { grains, ..self }
    }

    /// The turbulence level ahead of a sand strip in per cent, from 0.01 to 50. By default a towing
    /// tank's 1.5, and in a gas a wind tunnel's 0.2.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn turbulence(self, percent: f64) -> Result<Self> {
        Ok(Self { turbulence: Some(turbulence(percent)?), ..self })
    }

    pub(super) fn roughness(&self, site: &Site) -> Roughness {
        let usual = if site.water.is_gas() { 0.2 } else { 1.5 };
        Roughness { grains: self.grains, turbulence: self.turbulence.unwrap_or(usual) }
    }

    /// Where any trip can work.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The wetted length of the trip around the hull in metres, above zero. By default 1, which
    /// gives forces for each metre of girth.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn girth(self, girth: f64) -> Result<Self> {
        Ok(Self { girth: positive("girth", girth)?, ..self })
    }

    /// The model's wetted area in m², above zero. By default the girth times the length.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn wetted_area(self, area: f64) -> Result<Self> {
        Ok(Self { wetted_area: Some(positive("wetted area", area)?), ..self })
    }

    /// The model's form factor k, from −0.5 to 2. By default 0.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn form_factor(self, form_factor: f64) -> Result<Self> {
        one_plus(form_factor).map(|_| Self { form_factor, ..self })
    }
}
