//! Whether some stretches of a signal look like turbulence, by their spectrum and statistics alone.
//!
//! Turbulence has marks that need no scale. It cascades: its dissipation spectrum f²S(f) stays near
//! one level for octaves, where that of drift, swell, waves or white noise is a narrow hump or a steep
//! ramp. And it is not Gaussian, as noise of any colour is: its increments are skewed, or the power at
//! different frequencies rises and falls together.

use std::ops::Range;

use super::condition::Clean;
use crate::spectrum::Periodogram;
use crate::stats;
use crate::vector::{self, decibels};

/// Points of the smoothed spectrum in an octave.
const PER_OCTAVE: f64 = 4.0;
/// The dissipation spectrum counts as level while it keeps within this many dB.
const CORRIDOR: f64 = 6.0;
/// A cascade is level for this many octaves. A second-order roll-off alone is level for fewer.
const CASCADE: f64 = 2.25;
/// Nothing that ends below this share of the rate is taken for turbulence.
const SLOWEST: f64 = 1.0 / 150.0;

/// A spectrum smoothed over fractions of an octave, from the top down.
pub(super) struct Shape {
    /// In dB.
    density: Vec<f64>,
    frames: usize,
}

fn frequency(point: usize) -> f64 {
    0.45 * 0.5f64.powf(point as f64 / PER_OCTAVE)
}

/// The starts of up to `most` frames that lie within `stretches`, spread evenly.
fn frames(stretches: &[Range<usize>], length: usize, hop: usize, most: usize) -> Vec<usize> {
    let starts = || {
        stretches.iter().flat_map(|s| (s.start..(s.end + 1).saturating_sub(length)).step_by(hop))
    };
    starts().step_by(starts().count().div_ceil(most).max(1)).collect()
}

impl Shape {
    /// From frames inside `stretches`, as long as they allow. `None` if they are too short or few.
    pub(super) fn within(clean: &Clean, stretches: &[Range<usize>]) -> Option<Self> {
        let all = crate::detect::bursts::total(stretches);
        (6..=11).rev().map(|bits| 1usize << bits).find_map(|length| {
            let starts = frames(stretches, length, length / 2, 24.max(24_576 / length));
            let covered =
                stretches.iter().map(Range::len).filter(|&len| len >= length).sum::<usize>();
            (starts.len() >= 6 && covered * 3 >= all).then(|| Self::of(clean, &starts, length))
        })
    }

    /// From frames of at least `length` samples that are centred on `stretches` where they do not fit in.
    pub(super) fn around(clean: &Clean, stretches: &[Range<usize>], length: usize) -> Self {
        let total = clean.samples.len();
        let length = 1 << length.min(total).ilog2();
        let mut longest: Vec<&Range<usize>> = stretches.iter().collect();
        longest.sort_by_key(|stretch| std::cmp::Reverse(stretch.len()));
        let widened = |stretch: &&Range<usize>| {
            let start = stretch.start.min(
                ((stretch.start + stretch.end).saturating_sub(length) / 2).min(total - length),
            );
            start..stretch.end.max(start + length)
        };
        let widened: Vec<_> = longest.iter().take(24).map(widened).collect();
        Self::of(clean, &frames(&widened, length, length / 2, 24), length)
    }

    /// The mean of logarithms over frames and bins, which a few lines or loud frames hardly move.
    fn of(clean: &Clean, starts: &[usize], length: usize) -> Self {
        let floor = 2.0 * clean.resolution / length as f64;
        let mut periodogram = Periodogram::new(length);
        let mut sums = vec![0.0f32; length / 2 + 1];
        for &start in starts {
            let power = periodogram.of(&clean.samples[start..]).unwrap_or_default();
            vector::widest(
                #[inline(always)]
                || {
                    sums.iter_mut()
                        .zip(power)
                        .for_each(|(sum, p)| *sum += decibels((p + floor) as f32));
                },
            );
        }
        let point = |point: usize| {
            let centre = frequency(point) * length as f64;
            let bins = (centre / 1.14).round() as usize
                ..=((centre * 1.14).round() as usize).min(length / 2 - 1);
            // The lowest bins hold what leaks from below them.
            (centre >= 2.5).then(|| {
                let mean =
                    sums[bins.clone()].iter().sum::<f32>() / (bins.count() * starts.len()) as f32;
                f64::from(mean + decibels(length as f32))
            })
        };
        Self { density: (0..).map_while(point).collect(), frames: starts.len() }
    }

    /// The point where the spectrum is lowest, and the level there.
    fn floor(&self) -> (usize, f64) {
        let means = self.density.windows(3).map(stats::mean).zip(1..).take(24);
        means.min_by(|a, b| a.0.total_cmp(&b.0)).map_or((0, 0.0), |(level, point)| (point, level))
    }

    /// In dB, `f^exponent` times what stands above the floor, where that is at least `clearance` dB.
    fn weighted(&self, exponent: f64, clearance: f64) -> Vec<Option<f64>> {
        let (lowest, floor) = self.floor();
        let weighted = |(point, density): (usize, &f64)| {
            let excess = 10.0 * (10f64.powf((density - floor) / 10.0) - 0.7).log10();
            // A bridge may ring near the top, but what lies above a floor further down is its noise.
            let counts = density - floor > clearance && (lowest <= 8 || point >= lowest);
            counts.then(|| excess + 10.0 * exponent * frequency(point).log10())
        };
        self.density.iter().enumerate().map(weighted).collect()
    }

    pub(super) fn marks(&self) -> Marks {
        let dissipation = self.weighted(2.0, 1.5);
        // A spectrum from few frames is rough.
        let corridor = CORRIDOR + if self.frames < 8 { 2.0 } else { 0.0 };
        let (cascade, plateau) =
            (level_run(&dissipation, corridor), level_run(&self.weighted(0.0, 12.0), corridor));
        let octaves = |run: &Range<usize>| run.len() as f64 / PER_OCTAVE;
        let (lowest, floor) = self.floor();
        let at = |point: usize| {
            self.density.get(point).or(self.density.last()).map_or(0.0, |level| level - floor)
        };
        let peak = |points: Range<usize>| {
            points.filter(|&p| at(p) > 6.0).filter_map(|p| dissipation[p]).fold(f64::MIN, f64::max)
        };
        let top = vector::extremes(&self.density[..self.density.len().min(12)]);
        let broad = if octaves(&cascade) >= CASCADE {
            cascade.end
        } else {
            (plateau.start + plateau.end) / 2
        };
        Marks {
            cascade: octaves(&cascade),
            cascade_top: frequency(cascade.start),
            overtopped: peak(0..cascade.start) > peak(cascade.clone()).max(-1e3) + 4.0
                && at(cascade.start) > 6.0,
            fall: at(cascade.end),
            swell: (broad..self.density.len())
                .map(|point| at(point) - at(broad))
                .fold(0.0, f64::max),
            levels_off: at(cascade.end + 6) - at(cascade.end) < 7.0
                && cascade.end + 4 < self.density.len(),
            plateau: octaves(&plateau),
            plateau_top: frequency(plateau.start),
            span: (0..self.density.len()).map(at).fold(0.0, f64::max),
            white: top.1 - top.0 < 8.0,
            reach: (lowest..self.density.len()).find(|&point| at(point) > 6.0).map(frequency),
        }
    }
}

/// The highest run of points that stays level for long enough to be a cascade, or else the widest.
fn level_run(levels: &[Option<f64>], corridor: f64) -> Range<usize> {
    let run = |start: usize| {
        let mut range = (f64::INFINITY, f64::NEG_INFINITY);
        let level = levels[start..].iter().map_while(|level| {
            range = (range.0.min((*level)?), range.1.max((*level)?));
            (range.1 - range.0 <= corridor).then_some(())
        });
        start..start + level.count()
    };
    let runs = || (0..levels.len()).take_while(|&point| frequency(point) >= SLOWEST).map(run);
    let highest = runs()
        .find(|run| run.len() as f64 >= CASCADE * PER_OCTAVE)
        .map_or(usize::MAX, |run| run.start + 4);
    runs()
        .filter(|run| run.start <= highest)
        .min_by_key(|run| std::cmp::Reverse(run.len()))
        .unwrap_or(0..0)
}

/// What a spectrum's shape says. Frequencies are in cycles a sample, and heights in dB.
#[derive(Debug, Clone, Copy)]
pub(super) struct Marks {
    /// The octaves over which the dissipation spectrum is level, and their upper end.
    pub cascade: f64,
    pub cascade_top: f64,
    /// Whether the dissipation spectrum is higher still somewhere above them, as it is at waves.
    pub overtopped: bool,
    /// The height of the cascade's lower end above the floor.
    pub fall: f64,
    /// How much higher the spectrum gets below the cascade or, without one, the plateau.
    pub swell: f64,
    /// Whether the spectrum flattens below the cascade, as it does where the largest eddies are.
    pub levels_off: bool,
    /// The octaves over which the spectrum is flat and well above its floor, and their upper end.
    pub plateau: f64,
    pub plateau_top: f64,
    /// The height of the highest point above the floor.
    pub span: f64,
    /// Whether the top three octaves are flat.
    pub white: bool,
    /// Where the spectrum meets its floor, if it rises above it.
    pub reach: Option<f64>,
}

impl Marks {
    pub(super) fn cascades(&self) -> bool {
        self.cascade >= CASCADE
            && !(self.overtopped && self.has_plateau() && self.plateau_top > self.cascade_top)
    }

    /// Whether it is like noise that is flat for octaves and then cut off, as undersampled or
    /// sharply filtered turbulence is.
    pub(super) fn has_plateau(&self) -> bool {
        self.plateau >= 2.5 && self.plateau_top > 0.02
    }

    /// The upper end of what is broadband.
    pub(super) fn top(&self) -> Option<f64> {
        self.cascades()
            .then_some(self.cascade_top)
            .or(self.has_plateau().then_some(self.plateau_top))
    }
}

/// Whether rises and falls over the time scale of `top` cycles a sample are unlike each other. A
/// cascade steepens fronts, so that they are in turbulence, as in no noise.
pub(super) fn is_skewed(clean: &Clean, stretches: &[Range<usize>], top: f64) -> bool {
    const STEPS: usize = 64;
    let lag = ((0.25 / top) as usize).max(1);
    let length = (STEPS + 1) * lag;
    let starts = frames(stretches, length, length, 600);
    let skewness = |&start: &usize| {
        let mut sums =
            clean.samples[start..start + length].chunks(lag).map(|x| x.iter().sum::<f32>());
        let mut last = sums.next().unwrap_or(0.0);
        let mut rises = [0.0; STEPS];
        rises
            .iter_mut()
            .zip(sums)
            .for_each(|(rise, sum)| *rise = sum - std::mem::replace(&mut last, sum));
        let drift = rises.iter().sum::<f32>() / STEPS as f32;
        rises.iter_mut().for_each(|rise| *rise -= drift);
        // Each frame is scaled by its own rms, so that no glitch outweighs the rest.
        let power = f64::from(vector::dot(&rises, &rises)) / STEPS as f64
            + 2.0 * lag as f64 * clean.resolution;
        f64::from(vector::dot(&rises, &rises.map(|rise| rise * rise)))
            / STEPS as f64
            / (power * power.sqrt())
    };
    let skews: Vec<f64> = starts.iter().map(skewness).collect();
    let mean = stats::mean(&skews).abs();
    skews.len() >= 12
        && mean > 0.07
        && mean > 3.5 * (stats::variance(&skews) / skews.len() as f64).sqrt()
}

/// How much the power at different frequencies rises and falls together.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Modulation {
    /// The standard deviation of the common part, in dB.
    pub depth: f64,
    /// How many standard errors it lies from none.
    pub significance: f64,
}

impl Modulation {
    /// Between the lower and the upper frequencies of the three octaves below `top` cycles a sample.
    pub(super) fn of(clean: &Clean, stretches: &[Range<usize>], top: f64) -> Self {
        let length = 1 << ((20.0 / top) as usize).max(32).ilog2();
        let last = ((top * length as f64) as usize).clamp(10, length / 2 - 1);
        // Hann's window ties a bin to its neighbours, so two are left out between the groups.
        let groups = [2..last / 2, last / 2 + 2..last + 1];
        let starts = frames(stretches, length + 1, length / 2, 1000);
        let mut periodogram = Periodogram::new(length);
        let (mut rises, mut powers) = (vec![0.0; length], Vec::new());
        for &start in &starts {
            // Differences keep what is large and slow from leaking into both groups alike.
            rises
                .iter_mut()
                .zip(clean.samples[start..].windows(2))
                .for_each(|(rise, x)| *rise = x[1] - x[0]);
            powers
                .extend_from_slice(periodogram.of(&rises).map_or(&[][..], |power| &power[..=last]));
        }
        let spectra = || powers.chunks(last + 1);
        let floor = 4.0 * clean.resolution / length as f64;
        let mut usual = vec![floor; last + 1];
        spectra().for_each(|power| usual.iter_mut().zip(power).for_each(|(sum, p)| *sum += p));
        let [lower, upper] = groups.map(|bins| {
            let level = |power: &[f64]| {
                bins.clone().map(|bin| (power[bin] + floor) / usual[bin]).sum::<f64>()
            };
            let levels: Vec<f64> =
                spectra().map(|power| f64::from(decibels(level(power) as f32 + 1e-20))).collect();
            // A few glitches must not pass for modulation.
            let [low, centre, high] =
                [0.05, 0.5, 0.95].map(|share| stats::quantile(&mut levels.clone(), share));
            let clipped: Vec<f64> =
                levels.iter().map(|level| level.max(low).min(high) - centre).collect();
            let mean = stats::mean(&clipped);
            clipped.into_iter().map(|level| level - mean).collect::<Vec<_>>()
        });
        let product = |a: &[f64], b: &[f64]| {
            a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>() / a.len() as f64
        };
        let covariance = product(&lower, &upper);
        if starts.len() < 12 || covariance.is_nan() || covariance <= 0.0 {
            return Self::default();
        }
        let correlation = covariance / (product(&lower, &lower) * product(&upper, &upper)).sqrt();
        Self {
            depth: covariance.sqrt(),
            significance: correlation * (0.9 * starts.len() as f64).sqrt(),
        }
    }

    pub(super) fn is_present(&self) -> bool {
        self.depth > 0.7 && self.significance > 3.5
    }
}
