//! Wave resistance in deep water by thin-ship theory (Michell 1898).
//!
//! R = 4ρg²/(πU²) ∫ |A|² λ²/√(λ² − 1) dλ from λ = 1, with A = ∬ ∂y/∂x exp(−k λ² d + i k λ x) dx dd
//! over the centre plane, d the depth and k = g/U².

use std::f64::consts::{PI, TAU};

use rustfft::num_complex::Complex64;

use super::{GRAVITY, Hull, froude};
use crate::error::{Result, within};
use crate::layer::Water;

impl Hull {
    /// Michell's wave resistance in newtons at `speed` m/s, for a Froude number from 0.02 to 5.
    ///
    /// # Errors
    ///
    /// If the Froude number is out of that range.
    pub fn wave_resistance(&self, speed: f64, water: Water) -> Result<f64> {
        /// What lies beyond this many times the λ whose waves reach the keel goes as its −4th power.
        const REACH: f64 = 20.0;
        /// In each turn of the phase between bow and stern.
        const SAMPLES: f64 = 8.0;
        /// The longest step in t, where λ = cosh t takes the pole out of the integral.
        const LONGEST: f64 = 0.02;
        within("Froude number", froude(speed, self.length())?, 0.02..=5.0)?;
        let k = GRAVITY / (speed * speed);
        let draught = self.depths[self.depths.len() - 1].max(1e-3 * self.length());
        let last = (REACH * (k * draught).sqrt().recip().max(1.0)).acosh();
        let (mut t, mut sum) = (0.0, 0.0);
        while t < last {
            let step = (TAU / (SAMPLES * k * self.length() * f64::sinh(t + LONGEST))).min(LONGEST);
            let lambda = (t + step / 2.0).cosh();
            sum +=
                step * lambda * lambda * self.amplitude(k * lambda, k * lambda * lambda).norm_sqr();
            t += step;
        }
        Ok(4.0 * water.density() * GRAVITY * k / PI * sum)
    }

    /// A for a wave number `along` the hull and a rate of `decay` with depth, both in 1/m. It is exact
    /// for straight lines between the offsets, however short the waves.
    fn amplitude(&self, along: f64, decay: f64) -> Complex64 {
        let mut weights = vec![0.0; self.depths.len()];
        for (at, depth) in self.depths.windows(2).enumerate() {
            let (top, fall) = ((-decay * depth[0]).exp() / decay, decay * (depth[1] - depth[0]));
            let mean = -(-fall).exp_m1() / fall;
            weights[at] += top * (1.0 - mean);
            weights[at + 1] += top * (mean - (-fall).exp());
        }
        let weighted = |section: &Vec<f64>| section.iter().zip(&weights).map(|(y, w)| y * w).sum();
        let sections: Vec<f64> = self.half_breadths.iter().map(weighted).collect();
        let strip = |(x, area): (&[f64], &[f64])| {
            let half = along * (x[1] - x[0]) / 2.0;
            Complex64::from_polar((area[1] - area[0]) * half.sin() / half, along * x[0] + half)
        };
        self.stations.windows(2).zip(sections.windows(2)).map(strip).sum()
    }
}
