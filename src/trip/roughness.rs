//! Transition behind distributed roughness (Remmlinger 2013, equations 1 to 8).

use serde::Serialize;

use super::site::Site;
use crate::error::{Result, positive, within};
use crate::layer::abu_ghannam_shaw;
use crate::support::stats::least;

/// How densely the grains of a rough strip stand. The default is No. 60 carborundum grit, Λ_R = 13.6.
///
/// ```
/// // Hemispheres 0.25 mm high and 1.3 mm from centre to centre, for which Remmlinger gives 11.4.
/// let (k, pi) = (0.25e-3_f64, std::f64::consts::PI);
/// let free_area = 1.3e-3_f64.powi(2) - pi * k * k;
/// let grains = hotfilm::trip::Grains::from_geometry(k, free_area, 2.0 / 3.0 * pi * k.powi(3))?;
/// assert!((grains.spacing() - 11.4).abs() < 0.05);
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Grains {
    spacing: f64,
}

impl Default for Grains {
    fn default() -> Self {
        Self { spacing: 13.6 }
    }
}

impl Grains {
    /// Grains with the spacing parameter Λ_R, from 1.1 to 1000.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn new(spacing: f64) -> Result<Self> {
        Ok(Self { spacing: within("spacing parameter Λ_R", spacing, 1.1..=1000.0)? })
    }

    /// From one grain's `height` in metres, the `free_area` between the grains in m² a grain, and
    /// one grain's `volume` in m³, all above zero.
    ///
    /// # Errors
    ///
    /// If a size is not above zero, or they give a spacing parameter out of range.
    pub fn from_geometry(height: f64, free_area: f64, volume: f64) -> Result<Self> {
        let free_volume = positive("height", height)? * positive("free area", free_area)?;
        Self::new(free_volume / positive("volume", volume)?)
    }

    /// The spacing parameter Λ_R.
    pub fn spacing(&self) -> f64 {
        self.spacing
    }

    /// The effective height as a share of the true one.
    fn effective(self) -> f64 {
        1.35 * (1.0 - 1.0 / self.spacing) * self.spacing.powf(-0.28)
    }
}

/// The skin friction at one place in the transition zone behind a rough strip.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Friction {
    /// The distance aft of the bow, in metres.
    pub x_m: f64,
    /// The weight of turbulent friction, from 0 to 1. Behind a trip it is not the intermittency.
    pub blend: f64,
    /// The laminar coefficient. All three are on the edge speed.
    pub cf_laminar: f64,
    /// The turbulent coefficient.
    pub cf_turbulent: f64,
    /// Their blend.
    pub cf: f64,
}

/// Grains in a stream with a turbulence level in per cent.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Roughness {
    pub grains: Grains,
    pub turbulence: f64,
}

impl Roughness {
    /// The Re_θ at which transition starts behind grains of this height.
    pub(super) fn critical_re_theta(self, site: &Site, height: f64) -> f64 {
        let tu = self.turbulence;
        // With Fraser's factor.
        let smooth = 0.85 * abu_ghannam_shaw(tu, site.lambda);
        let relative = height * self.grains.effective() / site.delta_star;
        let (excess, weight) = ((relative - 0.01).max(0.0), (-relative).exp());
        let rough = weight * excess.powf((0.4 * tu + 0.8).min(3.0))
            + (1.0 - weight) * excess * (0.1 * tu + 0.85);
        1.0 / (1.0 / smooth + 0.00937 * rough)
    }

    /// The least height that starts transition: zero where the smooth wall does.
    pub(super) fn least_height(self, site: &Site) -> f64 {
        let starts = |height| self.critical_re_theta(site, height) <= site.re_theta;
        let enough = site.delta_star / self.grains.effective() * (5.0 + 200.0 / site.re_theta);
        if starts(0.0) { 0.0 } else { least(0.0, enough, starts) }
    }

    /// The length of the transition zone in metres, if it starts. The fit means nothing past its peak.
    pub(super) fn zone_length(self, site: &Site, height: f64) -> Option<f64> {
        let re_k = Some(site.re_k(height)).filter(|&re_k| re_k <= 4375.0)?;
        let reynolds = (8.75 * re_k - 0.001 * re_k * re_k) / self.turbulence.powi(2);
        (site.re_theta >= self.critical_re_theta(site, height))
            .then(|| reynolds * site.water.viscosity() / site.speed)
    }
}

/// The friction at tenths of a zone `length` metres long, on to where the blend is 0.99 or the
/// laminar layer ends.
pub(super) fn zone(trip: &Site, length: f64) -> Vec<Friction> {
    const STEPS: u16 = 20;
    // The 1/7 power law, starting as thick as the laminar layer.
    const H: f64 = 9.0 / 7.0;
    let turbulent =
        |site: &Site, theta: f64| 0.0256 * (site.edge * theta / site.water.viscosity()).powf(-0.25);
    let (mut theta, mut last, mut zone) = (7.0 / 72.0 * trip.delta, *trip, Vec::new());
    for step in 0..=14 * STEPS {
        let x = trip.station.x_m + length * f64::from(step) / f64::from(10 * STEPS);
        let Ok(site) = Site::new(trip.model, x, trip.speed, trip.water) else { break };
        // The momentum equation, whose two terms each integrate exactly over a short step.
        let growth = 1.25 * turbulent(&last, 1.0) / 2.0 * (site.s - last.s);
        theta = (theta.powf(1.25) + growth).powf(0.8) * (last.edge / site.edge).powf(2.0 + H);
        last = site;
        if let Some(cf_laminar) = site.station.cf.filter(|_| step % STEPS == 0) {
            let blend = 1.0 - (-2.5 * ((site.s - trip.s) / length).powi(2)).exp();
            let cf_turbulent = turbulent(&site, theta);
            let cf = blend * cf_turbulent + (1.0 - blend) * cf_laminar;
            zone.push(Friction { x_m: x, blend, cf_laminar, cf_turbulent, cf });
        }
    }
    zone
}
