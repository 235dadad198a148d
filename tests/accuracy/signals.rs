//! Building blocks of synthetic signals. They share no code with the library's own generator.

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;

/// Makes signals of one length. Frequencies are in cycles a sample, and lengths in samples.
pub struct Maker {
    rng: rand_xoshiro::Xoshiro256PlusPlus,
    planner: RealFftPlanner<f64>,
    pub length: usize,
}

fn standardised(mut x: Vec<f64>) -> Vec<f64> {
    let mean = x.iter().sum::<f64>() / x.len() as f64;
    let rms = (x.iter().map(|v| (v - mean).powi(2)).sum::<f64>() / x.len() as f64).sqrt();
    x.iter_mut().for_each(|v| *v = (*v - mean) / rms);
    x
}

pub fn sum(parts: &[(f64, Vec<f64>)]) -> Vec<f64> {
    (0..parts[0].1.len()).map(|i| parts.iter().map(|(size, part)| size * part[i]).sum()).collect()
}

/// The amplitude response of a Butterworth low-pass.
pub fn low(f: f64, corner: f64, order: i32) -> f64 {
    (1.0 + (f / corner).powi(2 * order)).powf(-0.5)
}

impl Maker {
    pub fn new(seed: u64, length: usize) -> Self {
        Self { rng: SeedableRng::seed_from_u64(seed), planner: RealFftPlanner::new(), length }
    }

    pub fn white(&mut self) -> Vec<f64> {
        (0..self.length).map(|_| self.rng.sample(StandardNormal)).collect()
    }

    /// `x` through a filter of this amplitude response, brought to unit variance.
    pub fn shaped(&mut self, mut x: Vec<f64>, amplitude: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut spectrum = vec![Complex64::ZERO; self.length / 2 + 1];
        self.planner.plan_fft_forward(self.length).process(&mut x, &mut spectrum).unwrap();
        for (bin, z) in spectrum.iter_mut().enumerate() {
            *z *= if bin == 0 { 0.0 } else { amplitude(bin as f64 / self.length as f64) };
        }
        self.planner.plan_fft_inverse(self.length).process(&mut spectrum, &mut x).unwrap();
        standardised(x)
    }

    pub fn coloured(&mut self, amplitude: impl Fn(f64) -> f64) -> Vec<f64> {
        let white = self.white();
        self.shaped(white, amplitude)
    }

    /// `x` with a log-normal amplitude of `depth` dB that changes at up to `corner`.
    pub fn swelling(&mut self, x: Vec<f64>, depth: f64, corner: f64) -> Vec<f64> {
        let level = self.coloured(|f| low(f, corner, 2));
        standardised(
            x.iter().zip(level).map(|(x, level)| x * 10f64.powf(depth * level / 20.0)).collect(),
        )
    }

    /// Pao's spectrum, with a cascade of multipliers that makes the fine scales intermittent.
    pub fn cascade(&mut self, corner: f64) -> Vec<f64> {
        let mut x = self.coloured(|f| {
            low(f, corner, 1).powf(5.0 / 6.0) * (-(f / (4.0 * corner)).powf(4.0 / 3.0)).exp()
        });
        for scale in [3.0, 9.0, 27.0] {
            x = self.swelling(x, 1.5, corner / scale);
        }
        x
    }

    /// Sweeps of fast fluid that strike the wall with this `chance` a sample, each a sharp rise and a slow decay.
    pub fn sweeps(&mut self, corner: f64, chance: f64) -> Vec<f64> {
        let mut shear = 0.0;
        let mut next = |_| {
            let strike = if self.rng.random_bool(chance) { self.rng.sample(Exp1) } else { 0.0 };
            shear = shear * (-TAU * corner).exp() + strike;
            shear
        };
        let x = (0..self.length).map(&mut next).collect();
        self.shaped(x, |f| low(f, 5.0 * corner, 2))
    }

    /// A tone whose frequency wanders by `wander` of itself, with harmonics that fall by `fall` each.
    pub fn tone(&mut self, frequency: f64, wander: f64, harmonics: i32, fall: f64) -> Vec<f64> {
        let (offsets, mut phase) =
            (self.coloured(|f| low(f, frequency / 40.0, 2)), self.rng.random_range(0.0..TAU));
        let next = |offset: f64| {
            phase += TAU * frequency * (1.0 + wander * offset);
            (0..harmonics)
                .map(|k| fall.powi(k) * (f64::from(k + 1) * phase + f64::from(k)).sin())
                .sum()
        };
        standardised(offsets.into_iter().map(next).collect())
    }

    pub fn walk(&mut self) -> Vec<f64> {
        let mut at = 0.0;
        standardised(
            self.white()
                .into_iter()
                .map(|step| {
                    at += step;
                    at
                })
                .collect(),
        )
    }

    /// `count` events of one `shape`, each of either sign and of a size from a half to one.
    pub fn glitches(&mut self, count: usize, shape: &[f64]) -> Vec<f64> {
        let mut x = vec![0.0; self.length];
        for _ in 0..count {
            let at = self.rng.random_range(0..self.length - shape.len());
            let size = self.rng.random_range(0.5..1.0)
                * if self.rng.random_bool(0.5) { 1.0 } else { -1.0 };
            shape.iter().enumerate().for_each(|(i, value)| x[at + i] += size * value);
        }
        x
    }

    /// Alternating bursts and gaps of gamma-distributed lengths, turbulent for `share` of the time.
    pub fn truth(&mut self, share: f64, burst: f64) -> Vec<bool> {
        if share == 0.0 || share == 1.0 {
            return vec![share == 1.0; self.length];
        }
        let burst = burst / (1.0 - share).sqrt();
        let (mut truth, mut turbulent) = (Vec::new(), self.rng.random_bool(share));
        let skipped = (3.0 * burst / share) as usize;
        while truth.len() < skipped + self.length {
            let mean = if turbulent { burst } else { burst * (1.0 - share) / share };
            let length =
                mean * (self.rng.sample::<f64, _>(Exp1) + self.rng.sample::<f64, _>(Exp1)) / 2.0;
            truth.extend(std::iter::repeat_n(turbulent, length as usize + 1));
            turbulent = !turbulent;
        }
        truth[skipped..skipped + self.length].to_vec()
    }
}

/// The same band-limited signal, sampled about `factor` times as fast.
pub fn faster(x: &[f64], factor: f64) -> Vec<f64> {
    // Its mirror image follows it, so that the ends meet.
    let mut both: Vec<f64> = x.iter().chain(x.iter().rev()).copied().collect();
    let length = (factor * x.len() as f64 / 100.0).round() as usize * 100;
    let (mut planner, mut spectrum) = (RealFftPlanner::new(), vec![Complex64::ZERO; length + 1]);
    planner.plan_fft_forward(both.len()).process(&mut both, &mut spectrum[..=x.len()]).unwrap();
    let mut fast = vec![0.0; 2 * length];
    planner.plan_fft_inverse(2 * length).process(&mut spectrum, &mut fast).unwrap();
    fast[..length].iter().map(|value| value / both.len() as f64).collect()
}

/// From 0 in laminar flow to 1 in turbulent, with edges `2 * half + 1` samples wide.
pub fn gate(truth: &[bool], half: usize) -> Vec<f64> {
    let near = |i: usize| &truth[i.saturating_sub(half)..truth.len().min(i + half + 1)];
    (0..truth.len())
        .map(|i| near(i).iter().filter(|&&t| t).count() as f64 / near(i).len() as f64)
        .collect()
}
