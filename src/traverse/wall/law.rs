//! The mean speeds of laminar, transitional and turbulent layers on a smooth wall.

use super::falkner_skan::{self, BLASIUS, BLASIUS_EDGE};
use crate::traverse::Regime;

/// Von Kármán's constant, and the intercept of the logarithmic law.
pub(crate) const KAPPA: f64 = 0.41;
pub(crate) const INTERCEPT: f64 = 5.0;

/// u⁺ at y⁺, zero or more: the integral of Musker's (1979) du⁺/dy⁺ = (y⁺²/κ + 1/s)/(y⁺³ + y⁺²/κ + 1/s).
fn musker(plus: f64) -> f64 {
    /// The denominator is (y⁺ + ROOT)((y⁺ − α)² + β²). With this root, s = 0.001093 and the intercept is 5.0.
    const ROOT: f64 = 10.592_797;
    const ALPHA: f64 = 0.5 * (ROOT - 1.0 / KAPPA);
    const SQUARE: f64 = 2.0 * ALPHA * ROOT;
    let beta = (SQUARE - ALPHA * ALPHA).sqrt();
    // Partial fractions.
    let first = (ROOT * ROOT / KAPPA + ROOT * SQUARE) / (ROOT * ROOT + 2.0 * SQUARE);
    let (linear, constant) = (1.0 / KAPPA - first, SQUARE * (1.0 - first / ROOT));
    first * (plus / ROOT).ln_1p()
        + 0.5 * linear * (plus * (plus - 2.0 * ALPHA) / SQUARE).ln_1p()
        + (constant + linear * ALPHA) / beta
            * (((plus - ALPHA) / beta).atan() + (ALPHA / beta).atan())
}

/// A law with its numbers. Heights are in units of δ, and speeds in units of the edge speed.
#[derive(Debug, Clone)]
pub(super) struct Law {
    pub regime: Regime,
    /// For a laminar layer, ln(dη/dy) and f″(0). For a turbulent one, ln u_τ and the logarithm of Coles's δ.
    /// For a transitional one, ln(dη/dy) of Blasius's profile, those two, and the turbulent share.
    pub numbers: Vec<f64>,
    /// Uₑδ/ν.
    pub reynolds: f64,
}

impl Law {
    /// Where a fit starts from.
    pub(super) fn usual(regime: Regime, reynolds: f64) -> Self {
        // c_f = 0.045 Re_δ^(−1/4) on a turbulent plate.
        let (scale, friction) = (BLASIUS_EDGE.ln(), 0.5 * (0.0225 * reynolds.powf(-0.25)).ln());
        let numbers = match regime {
            Regime::Laminar => vec![scale, BLASIUS],
            Regime::Turbulent => vec![friction, 0.15],
            Regime::Transitional => vec![scale + 0.4, friction, 0.2, 0.5],
        };
        Self { regime, numbers, reynolds }
    }

    /// The speed at any height. Beneath the wall it is negative, which leads a fit back.
    pub(super) fn speed(&self, height: f64) -> f64 {
        let (y, numbers) = (height.abs(), &self.numbers);
        let speed = match self.regime {
            Regime::Laminar => falkner_skan::ratio(numbers[1], y * numbers[0].exp()),
            Regime::Turbulent => self.turbulent(numbers[0], numbers[1], y),
            Regime::Transitional => {
                let (laminar, share) =
                    (falkner_skan::ratio(BLASIUS, y * numbers[0].exp()), self.share());
                (1.0 - share) * laminar + share * self.turbulent(numbers[1], numbers[2], y)
            }
        };
        speed * height.signum()
    }

    fn share(&self) -> f64 {
        self.numbers[3].clamp(0.0, 1.0)
    }

    /// Coles's wake is as strong as it must be to reach the edge speed, and Granville's term levels it off there.
    fn turbulent(&self, friction: f64, thickness: f64, y: f64) -> f64 {
        let (friction, thickness) = (friction.exp(), thickness.exp());
        let (eta, inner) =
            ((y / thickness).min(1.0), |y: f64| friction * musker(y * friction * self.reynolds));
        let wake = (1.0 - inner(thickness)) * (3.0 - 2.0 * eta) + friction * (1.0 - eta) / KAPPA;
        inner(eta * thickness) + eta * eta * wake
    }

    /// How far its numbers lie beyond those of real layers, which is 0 within them. Without these bounds a turbulent
    /// law mimics a laminar layer near separation, and a mix mimics an offset of the wall.
    pub(super) fn excess(&self) -> f64 {
        /// Turbulence does not last below this Re_τ. In the spots of a mix it may be half of that.
        const LEAST_RE_TAU: f64 = 100.0;
        /// The least Π of Coles's wake, as under strong acceleration, and the greatest in a mix.
        const WAKES: [f64; 2] = [-0.4, 0.8];
        let (numbers, least, strongest) = match self.regime {
            Regime::Laminar => return 0.0,
            Regime::Turbulent => (&self.numbers[..], LEAST_RE_TAU, f64::INFINITY),
            Regime::Transitional => (&self.numbers[1..], 0.5 * LEAST_RE_TAU, WAKES[1]),
        };
        let friction = numbers[0].exp();
        let re_tau = friction * numbers[1].exp() * self.reynolds;
        let wake = 0.5 * KAPPA * (friction.recip() - musker(re_tau));
        let is_mix = self.regime == Regime::Transitional;
        // The spots of a mix are no thinner than the laminar layer.
        let thinner = if is_mix { BLASIUS_EDGE.ln() - self.numbers[0] - numbers[1] } else { 0.0 };
        [(least / re_tau).ln(), WAKES[0] - wake, wake - strongest, thinner]
            .iter()
            .map(|beyond| beyond.max(0.0))
            .sum()
    }

    /// u_τ over the edge speed.
    pub(super) fn friction(&self) -> f64 {
        let numbers = &self.numbers;
        let laminar =
            |shear: f64| falkner_skan::tabulated(shear) * numbers[0].exp() / self.reynolds;
        match self.regime {
            Regime::Laminar => laminar(numbers[1]).sqrt(),
            Regime::Turbulent => numbers[0].exp(),
            Regime::Transitional => ((1.0 - self.share()) * laminar(BLASIUS)
                + self.share() * (2.0 * numbers[1]).exp())
            .sqrt(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn muskers_law_joins_the_sublayer_to_the_logarithm() {
        assert_abs_diff_eq!(musker(0.5), 0.5, epsilon = 1e-4);
        assert_abs_diff_eq!(musker(1e4), 1e4f64.ln() / KAPPA + INTERCEPT, epsilon = 0.05);
        for plus in [3.0f64, 12.0, 40.0] {
            let above = plus * plus / 0.41 + 1.0 / 0.001093;
            let slope = (musker(plus + 1e-4) - musker(plus - 1e-4)) / 2e-4;
            assert_abs_diff_eq!(slope, above / (above + plus.powi(3)), epsilon = 1e-4);
        }
    }
}
