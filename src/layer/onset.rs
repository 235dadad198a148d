//! Where a smooth wall's layer is expected to turn turbulent.

use std::fmt;

use serde::Serialize;

use super::{Model, Station, Water};
use crate::error::{Result, within};

/// The expected start of natural transition. A value is `None` where the laminar layer separates or
/// the model ends first. Behind separation, transition mostly follows in the free shear layer.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Onset {
    /// The free stream's turbulence level, in per cent.
    pub turbulence_percent: f64,
    /// By Abu-Ghannam and Shaw (1980), from the turbulence level and the pressure gradient, in metres
    /// aft of the bow.
    pub onset_x_m: Option<f64>,
    /// The Re_θ there.
    pub onset_re_theta: Option<f64>,
    /// By Mayle (1991), from the turbulence level alone, in metres aft of the bow.
    pub mayle_x_m: Option<f64>,
    /// The Re_θ there.
    pub mayle_re_theta: Option<f64>,
}

/// Passes a turbulence level in per cent.
pub(crate) fn turbulence(percent: f64) -> Result<f64> {
    within("turbulence level in per cent", percent, 0.01..=50.0)
}

/// Abu-Ghannam and Shaw's Re_θ of onset, at a turbulence level in per cent and Thwaites's λ.
pub(crate) fn abu_ghannam_shaw(percent: f64, lambda: f64) -> f64 {
    // Their measurements reach no further.
    let m = lambda.clamp(-0.1, 0.1);
    let exponent =
        if m < 0.0 { 6.91 + 12.75 * m + 63.64 * m * m } else { 6.91 + 2.48 * m - 12.27 * m * m };
    163.0 + (exponent * (1.0 - percent / 6.91)).exp()
}

/// Mayle's Re_θ of onset, at a turbulence level in per cent.
pub(crate) fn mayle(percent: f64) -> f64 {
    400.0 * percent.powf(-5.0 / 8.0)
}

impl Onset {
    /// The turbulence level of a quiet wind tunnel, in per cent. Few layers stay laminar for longer.
    #[doc(hidden)]
    pub const QUIET: f64 = 0.1;

    /// Whether `station` lies behind the onset by Abu-Ghannam and Shaw.
    #[doc(hidden)]
    pub fn precedes(&self, station: &Station) -> bool {
        self.onset_x_m.is_some_and(|x| x < station.x_m)
    }
}

impl fmt::Display for Onset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "At a turbulence level of {} %, ", self.turbulence_percent)?;
        let by = |x: Option<f64>, re_theta: Option<f64>, name: &str| {
            x.zip(re_theta)
                .map(|(x, re_theta)| format!("from {x:.4} m (Re_θ {re_theta:.0}) by {name}"))
        };
        let onset = by(self.onset_x_m, self.onset_re_theta, "Abu-Ghannam and Shaw");
        let mayle = by(self.mayle_x_m, self.mayle_re_theta, "Mayle");
        match &onset.into_iter().chain(mayle).collect::<Vec<_>>()[..] {
            [] => f.write_str("no transition is expected in the attached layer."),
            found => write!(f, "natural transition is expected {}.", found.join(", and ")),
        }
    }
}

impl Model {
    /// Where transition is expected at `speed` m/s, above zero, in a stream with a turbulence level
    /// of 0.01 to 50 `percent`.
    ///
    /// ```
    /// use hotfilm::layer::{Model, Water};
    ///
    /// let onset = Model::plate().onset(1.0, Water::default(), 1.0)?;
    /// assert_eq!(onset.onset_re_theta.map(f64::round), Some(532.0));
    /// assert_eq!(onset.mayle_re_theta.map(f64::round), Some(400.0));
    /// # Ok::<(), hotfilm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an argument is out of its range, or not finite.
    pub fn onset(&self, speed: f64, water: Water, percent: f64) -> Result<Onset> {
        let percent = turbulence(percent)?;
        let first = |critical: &dyn Fn(f64) -> f64| {
            let reached = |at: &Station| {
                at.lambda.is_some_and(|lambda| at.re_theta >= Some(critical(lambda)))
            };
            self.first(critical(0.0), speed, water, reached)
        };
        let (onset, other) =
            (first(&|lambda| abu_ghannam_shaw(percent, lambda))?, first(&|_| mayle(percent))?);
        Ok(Onset {
            turbulence_percent: percent,
            onset_x_m: onset.map(|at| at.x_m),
            onset_re_theta: onset.and_then(|at| at.re_theta),
            mayle_x_m: other.map(|at| at.x_m),
            mayle_re_theta: other.and_then(|at| at.re_theta),
        })
    }

    /// The Re_θ at `x` metres, by Abu-Ghannam and Shaw and by Mayle, at the lowest speed at which
    /// transition starts there or ahead of it.
    pub(crate) fn onset_at(&self, x: f64, percent: f64) -> Option<[f64; 2]> {
        // Re_θ grows as the root of the speed everywhere, and λ not at all, so any speed will do.
        let at = |x: f64| {
            self.at(x, 1.0, Water::default()).ok().and_then(|at| at.re_theta.zip(at.lambda))
        };
        let (re_theta_here, _) = at(x).filter(|(re_theta, _)| *re_theta > 0.0)?;
        let ahead = self.places(x).filter(|&place| place < x).chain([x]).filter_map(at);
        Some(ahead.fold([f64::INFINITY; 2], |least, (re_theta, lambda)| {
            let scaled = [abu_ghannam_shaw(percent, lambda), mayle(percent)]
                .map(|critical| critical * re_theta_here / re_theta);
            [least[0].min(scaled[0]), least[1].min(scaled[1])]
        }))
    }
}
