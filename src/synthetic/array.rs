//! A synthetic row of wall films under turbulent spots that travel and grow.
//!
//! Spots are born on a line across the flow, at random places and times. Each is an arrowhead whose
//! tip runs at 0.88 of the speed and whose base at 0.5, within a wedge of 10° to each side, as
//! Schubauer and Klebanoff (1955) measured. Their cover is then Narasimha's law.

use std::f64::consts::TAU;
use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

use super::{Rng, Run, shaped};
use crate::detect::bursts::Merger;
use crate::error::{Error, Result};

/// Speeds as shares of the free stream's: of a spot's tip and base, and of the eddies within it.
const TIP: f64 = 0.88;
const BASE: f64 = 0.5;
const EDDIES: f64 = 0.7;
/// The tangent of the wedge's half angle.
const SPREAD: f64 = 0.176;
/// The way in metres over which an eddy is forgotten.
const MEMORY: f64 = 0.1;
/// The part of each cycle in which a passing wake starts spots.
const WAKE: Range<f64> = 0.0..0.25;
/// In volts: a film with no flow, and its amplifier's noise.
const STILL: f64 = 1.5;
const NOISE: f64 = 0.002;

/// The recipe for one run. Lengths are in metres.
#[derive(Debug, Clone, PartialEq)]
pub struct Array {
    /// The same seed and settings give the same run.
    pub seed: u64,
    /// In Hz.
    pub rate: f64,
    /// The duration.
    pub seconds: f64,
    /// Of the free stream, in m/s. At zero there is only the amplifiers' noise.
    pub speed: f64,
    /// Each sensor's distance aft, in rising order.
    pub places: Vec<f64>,
    /// Where spots are born.
    pub onset: f64,
    /// Narasimha's λ, had spots been born all through each cycle.
    pub length: f64,
    /// If there are wakes, their period in seconds. Spots are then born only in its first quarter.
    pub period: Option<f64>,
}

impl Array {
    /// A record for each sensor.
    ///
    /// # Errors
    ///
    /// If a setting is out of range.
    pub fn generate(&self) -> Result<Vec<Run>> {
        let (mut rng, count) = (Rng::seed_from_u64(self.seed), (self.seconds * self.rate) as usize);
        let births = self.births(&mut rng);
        let fresh = |rng: &mut Rng| shaped(rng, count, &[(1, 0.05), (3, 0.25)]);
        let (mut eddies, sway) = (fresh(&mut rng)?, shaped(&mut rng, count, &[(2, 0.001)])?);
        let (mean, rms) =
            (STILL * (1.0 + 0.12 * self.speed.sqrt()).sqrt(), 0.012 * self.speed.sqrt());
        let mut runs = Vec::new();
        for (index, &x) in self.places.iter().enumerate() {
            let way = x - self.places[index.saturating_sub(1)];
            if self.speed > 0.0 {
                let kept = (-way / MEMORY).exp();
                eddies = delayed(eddies, way / (EDDIES * self.speed) * self.rate)?;
                for (old, new) in eddies.iter_mut().zip(fresh(&mut rng)?) {
                    *old = kept * *old + (1.0 - kept * kept).sqrt() * new;
                }
            }
            let bursts = self.passing(&births, x - self.onset, count);
            let mut turbulent = vec![0.0; count];
            bursts.iter().for_each(|burst| turbulent[burst.clone()].fill(1.0));
            let mut shear = turbulent[0];
            let sample = |i: usize| {
                // The shear rises within a few samples, and stays high in the calm behind a spot.
                shear += (turbulent[i] - shear) * if turbulent[i] > shear { 0.3 } else { 0.03 };
                let eddy = eddies[i] + 0.1 * (eddies[i] * eddies[i] - 1.0);
                let flow = 2.0 * shear + turbulent[i] * eddy + 0.15 * sway[i];
                let hum = (TAU * 50.0 * i as f64 / self.rate).sin();
                mean + rms * flow + NOISE * (rng.sample::<f64, _>(StandardNormal) + 0.5 * hum)
            };
            runs.push(Run { samples: (0..count).map(sample).collect(), rate: self.rate, bursts });
        }
        Ok(runs)
    }

    /// The time of each birth, and its distance to the side of the row.
    fn births(&self, rng: &mut Rng) -> Vec<(f64, f64)> {
        let reach = self.places.last().map_or(0.0, |last| last - self.onset);
        if reach <= 0.0 || self.speed <= 0.0 {
            return Vec::new();
        }
        // γ = 1 − exp(−nσ d²/U), where Emmons's σ is this for such an arrowhead.
        let sigma = SPREAD * (1.0 / BASE - 1.0 / TIP);
        let per_second = 0.412 * self.speed / (sigma * self.length.powi(2)) * 2.0 * SPREAD * reach;
        let (mut time, mut births) = (-reach / (BASE * self.speed), Vec::new());
        while time < self.seconds {
            time += rng.sample::<f64, _>(Exp1) / per_second;
            if self.period.is_none_or(|period| WAKE.contains(&(time / period).rem_euclid(1.0))) {
                births.push((time, rng.random_range(0.0..SPREAD * reach)));
            }
        }
        births
    }

    /// The samples in which spots cover a sensor `way` behind the line of birth.
    fn passing(&self, births: &[(f64, f64)], way: f64, count: usize) -> Vec<Range<usize>> {
        let sample = |time: f64| ((time * self.rate).round() as usize).min(count);
        let cover = |&(born, aside): &(f64, f64)| {
            let end = born + way / (BASE * self.speed);
            let lasts = (way - aside / SPREAD) * (1.0 / BASE - 1.0 / TIP) / self.speed;
            sample(end - lasts)..sample(end)
        };
        Merger::union(births.iter().map(cover).filter(|span| !span.is_empty()).collect())
    }
}

/// `signal` later by so many samples, with what leaves at the end coming in at the start.
fn delayed(mut signal: Vec<f64>, samples: f64) -> Result<Vec<f64>> {
    let (mut planner, count) = (RealFftPlanner::new(), signal.len());
    let failed = |error| Error::signal(error, "give more samples");
    let forward = planner.plan_fft_forward(count);
    let mut bins = forward.make_output_vec();
    forward.process(&mut signal, &mut bins).map_err(failed)?;
    for (bin, value) in bins.iter_mut().enumerate() {
        let turned = Complex64::cis(-TAU * bin as f64 * samples / count as f64) / count as f64;
        *value *= if 2 * bin == count { Complex64::ZERO } else { turned };
    }
    planner.plan_fft_inverse(count).process(&mut bins, &mut signal).map_err(failed)?;
    Ok(signal)
}
