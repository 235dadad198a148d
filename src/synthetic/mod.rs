//! Seeded synthetic hot-film records whose turbulent samples are known.
//!
//! Turbulent spots arrive at random and overlap, as in Emmons's model. Inside them the voltage rises
//! and carries broadband eddies. Slow drift, mains hum and white noise lie over the whole record.
//! The samples of a seed may change between releases.

mod array;

use std::f64::consts::TAU;
use std::ops::Range;

use ndarray::ArrayView1;
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use crate::error::{Result, positive, within};
use crate::filter::Butterworth;
use crate::support::stats;

#[doc(hidden)]
pub use array::Array;

/// The recipe for a synthetic record. The defaults resemble a towing tank.
///
/// ```
/// let run = hotfilm::synthetic::Film::new(7).intermittency(1.0).seconds(2.0).generate()?;
/// assert_eq!((run.samples().len(), run.intermittency()), (2000, 1.0));
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Film {
    seed: u64,
    rate: f64,
    seconds: f64,
    intermittency: f64,
    spot: f64,
    corner: f64,
    rms: f64,
    noise: f64,
}

impl Film {
    /// The default recipe. The same seed and settings give the same record.
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            rate: 1000.0,
            seconds: 25.0,
            intermittency: 0.5,
            spot: 0.4,
            corner: 50.0,
            rms: 0.08,
            noise: 0.003,
        }
    }

    /// The sample rate in Hz, above zero. The default is 1000.
    pub fn rate(self, rate: f64) -> Self {
        Self { rate, ..self }
    }

    /// The duration, from 100 to a billion samples' worth. The default is 25.
    pub fn seconds(self, seconds: f64) -> Self {
        Self { seconds, ..self }
    }

    /// The long-run intermittency, from 0 to 1. The default is 0.5.
    pub fn intermittency(self, intermittency: f64) -> Self {
        Self { intermittency, ..self }
    }

    /// The mean passing time of a spot in seconds, from one sample to the duration. The default is 0.4.
    pub fn spot(self, spot: f64) -> Self {
        Self { spot, ..self }
    }

    /// The frequency in Hz above which the eddies' spectrum falls, from a thousandth of the rate to
    /// a quarter. The default is 50.
    pub fn corner(self, corner: f64) -> Self {
        Self { corner, ..self }
    }

    /// The rms of the eddies in volts, above zero. The default is 0.08.
    pub fn rms(self, rms: f64) -> Self {
        Self { rms, ..self }
    }

    /// The rms of the electronic noise, and the amplitude of the hum, in volts, zero or more. The
    /// default is 0.003.
    pub fn noise(self, noise: f64) -> Self {
        Self { noise, ..self }
    }

    /// Makes the record.
    ///
    /// # Errors
    ///
    /// If a setting is out of range.
    pub fn generate(&self) -> Result<Run> {
        let rate = positive("rate", self.rate)?;
        let length =
            within("number of samples", (self.seconds * rate).round(), 100.0..=1e9)? as usize;
        within("intermittency", self.intermittency, 0.0..=1.0)?;
        let spot = within("spot length", self.spot, 1.0 / rate..=self.seconds)? * rate;
        let corner = within("corner frequency", self.corner, rate / 1000.0..=rate / 4.0)? / rate;
        positive("rms", self.rms)?;
        within("noise", self.noise, 0.0..=f64::INFINITY)?;

        let mut rng = Rng::seed_from_u64(self.seed);
        let bursts = spots(&mut rng, length, self.intermittency, spot);
        let eddies = shaped(&mut rng, length, &[(1, corner), (3, (5.0 * corner).min(0.45))])?;
        let strength = shaped(&mut rng, length, &[(2, corner / 5.0)])?;
        let drift = shaped(&mut rng, length, &[(4, corner / 40.0)])?;
        let mut turbulent = vec![0.0; length];
        bursts.iter().for_each(|burst| turbulent[burst.clone()].fill(1.0));

        let (phase, mut calming) = (rng.random_range(0.0..TAU), turbulent[0]);
        let sample = |i: usize| {
            let near = &turbulent[i.saturating_sub(1)..length.min(i + 2)];
            let gate = stats::mean(near);
            // The shear stays high for a while in the calmed region behind a spot.
            calming = gate.max(calming * (1.0 - 1.0 / (1.0 + 0.25 * spot)));
            let eddy = eddies[i] * (0.3 * strength[i] - 0.09).exp();
            let flow = 1.5 * calming + gate * (eddy + 0.1 * (eddy * eddy - 1.0)) + 0.3 * drift[i];
            let hum = (TAU * 60.0 * i as f64 / rate + phase).sin();
            2.0 + self.rms * flow + self.noise * (rng.sample::<f64, _>(StandardNormal) + hum)
        };
        Ok(Run { samples: (0..length).map(sample).collect(), rate, bursts })
    }
}

/// A synthetic record and its truth.
#[derive(Debug, Clone, PartialEq)]
pub struct Run {
    samples: Vec<f64>,
    rate: f64,
    bursts: Vec<Range<usize>>,
}

impl Run {
    /// The voltages.
    pub fn samples(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.samples)
    }

    /// The sample rate, in Hz.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// The truly turbulent stretches, as half-open ranges of sample numbers.
    pub fn bursts(&self) -> &[Range<usize>] {
        &self.bursts
    }

    /// The truly turbulent share of this record, which scatters about the long-run value.
    pub fn intermittency(&self) -> f64 {
        self.bursts.iter().map(Range::len).sum::<usize>() as f64 / self.samples.len() as f64
    }
}

/// The union of Poisson spots, `spot` samples long on average, that cover `share` of the time.
fn spots(rng: &mut Rng, length: usize, share: f64, spot: f64) -> Vec<Range<usize>> {
    let mut bursts: Vec<Range<usize>> = Vec::new();
    if share >= 1.0 {
        bursts.push(0..length);
        return bursts;
    }
    let spacing = spot / (1.0 - share).ln().abs();
    let mut time = -2.0 * spot;
    loop {
        time += spacing * rng.sample::<f64, _>(Exp1);
        if time >= length as f64 || time.is_nan() {
            return bursts;
        }
        let end = time + spot * rng.random_range(0.4..1.6);
        let (start, end) = (time as usize, (end as usize).min(length));
        match bursts.last_mut() {
            Some(last) if start <= last.end => last.end = last.end.max(end),
            _ if start < end => bursts.push(start..end),
            _ => {}
        }
    }
}

/// Gaussian noise of unit variance through low-passes of (order, cutoff as a share of the rate).
fn shaped(rng: &mut Rng, length: usize, low_passes: &[(usize, f64)]) -> Result<Vec<f64>> {
    let settling = (3.0 / low_passes[0].1) as usize;
    let mut noise: Vec<f64> = (0..settling + length).map(|_| rng.sample(StandardNormal)).collect();
    noise[0] = 0.0;
    for &(order, cutoff) in low_passes {
        let mut filter = Butterworth::low_pass(order, cutoff, 1.0)?.causal();
        noise.iter_mut().for_each(|x| *x = filter.push(*x));
    }
    let rms = (noise.iter().map(|x| x * x).sum::<f64>() / noise.len() as f64).sqrt();
    Ok(noise[settling..].iter().map(|x| x / rms).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_record_has_the_intermittency_asked_for() {
        for share in [0.0, 0.1, 0.5, 0.9, 1.0] {
            let run =
                Film::new(3).seconds(400.0).spot(0.05).intermittency(share).generate().unwrap();
            approx::assert_abs_diff_eq!(run.intermittency(), share, epsilon = 0.02);
        }
    }

    #[test]
    fn a_seed_fixes_the_record() {
        let record = |seed| Film::new(seed).seconds(1.0).generate().unwrap();
        assert_eq!(record(1), record(1));
        assert_ne!(record(1), record(2));
    }
}
