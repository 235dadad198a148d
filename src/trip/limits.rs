//! Where a trip of any size can work (Murphy 2010, sections 3.2 and 7).

use serde::Serialize;

use crate::error::{Result, positive, within};
use crate::layer::{K_LIMIT, Model, Station, Water};

/// A trip can work where the laminar Re_θ plus the trip's momentum jump reaches a minimum, and K is
/// within its limit. The defaults are Murphy's: 250, 100 and 3e-6. The place is marginal until half
/// the jump would do.
///
/// ```
/// use hotfilm::layer::{Model, Water};
///
/// // An Re_θ of 250 − 100 is reached where Re_x is (150 / 0.664)².
/// let water = Water::default().with_viscosity(1e-6)?;
/// let x = hotfilm::trip::Limits::default().most_forward(&Model::plate(), 1.0, water)?;
/// assert!((x.unwrap() - 0.051).abs() < 1e-4);
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Limits {
    minimum_re_theta: f64,
    momentum_jump: f64,
    k_limit: f64,
    /// Where the values come from, for the recommendation.
    pub(crate) source: String,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            minimum_re_theta: 250.0,
            momentum_jump: 100.0,
            k_limit: K_LIMIT,
            source: "Murphy (2010)".into(),
        }
    }
}

impl Limits {
    /// The same with another Re_θ, above zero, at which a tripped layer turns turbulent.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn with_minimum_re_theta(self, re_theta: f64) -> Result<Self> {
        Ok(Self { minimum_re_theta: positive("minimum Re_θ", re_theta)?, ..self.changed() })
    }

    /// The same with another rise in Re_θ, zero or more, that the trip is worth.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn with_momentum_jump(self, jump: f64) -> Result<Self> {
        let momentum_jump = within("momentum jump", jump, 0.0..=f64::INFINITY)?;
        Ok(Self { momentum_jump, ..self.changed() })
    }

    /// The same with another K, above zero, beyond which turbulence dies out.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn with_k_limit(self, k: f64) -> Result<Self> {
        Ok(Self { k_limit: positive("K limit", k)?, ..self.changed() })
    }

    fn changed(mut self) -> Self {
        const CHANGED: &str = ", with changes";
        self.source = self.source.trim_end_matches(CHANGED).to_owned() + CHANGED;
        self
    }

    /// The Re_θ at which a tripped layer turns turbulent.
    pub fn minimum_re_theta(&self) -> f64 {
        self.minimum_re_theta
    }

    /// The rise in Re_θ that the trip is worth.
    pub fn momentum_jump(&self) -> f64 {
        self.momentum_jump
    }

    /// The K beyond which turbulence dies out.
    pub fn k_limit(&self) -> f64 {
        self.k_limit
    }

    /// The least Re_θ at the trip. At the very bow there is no layer to trip.
    pub(crate) fn needed(&self) -> f64 {
        (self.minimum_re_theta - self.momentum_jump).max(1.0)
    }

    /// The Re_θ at the trip from which the place leaves no doubt. By default it is 200: a wire at 167
    /// fell short on Ildstad's small model, and one at 214 worked on his large one.
    pub(crate) fn sure(&self) -> f64 {
        (self.minimum_re_theta - self.momentum_jump / 2.0).max(1.0)
    }

    pub(crate) fn allow(&self, station: &Station) -> bool {
        self.allow_from(self.needed(), station)
    }

    pub(crate) fn allow_from(&self, re_theta: f64, station: &Station) -> bool {
        station.re_theta.is_some_and(|reached| reached >= re_theta)
            && station.k.is_some_and(|k| k <= self.k_limit)
    }

    /// The most forward place, in metres aft of the bow, where a trip can work at `speed` m/s, above
    /// zero. `None` if there is none ahead of laminar separation or the stern.
    ///
    /// # Errors
    ///
    /// If the speed is out of range.
    pub fn most_forward(&self, model: &Model, speed: f64, water: Water) -> Result<Option<f64>> {
        self.first_from(self.needed(), model, speed, water)
    }

    /// The first place where Re_θ has reached `re_theta` and K is within the limit.
    pub(crate) fn first_from(
        &self,
        re_theta: f64,
        model: &Model,
        speed: f64,
        water: Water,
    ) -> Result<Option<f64>> {
        let first = model.first(re_theta, speed, water, |at| self.allow_from(re_theta, at))?;
        Ok(first.map(|at| at.x_m))
    }
}

/// A least value rounded up to a whole `step`, so that the advice holds as it is printed.
pub(super) fn up_to(value: f64, step: f64) -> f64 {
    (value / step - 1e-9).ceil() / step.recip().round()
}
