//! Instability waves: the hump in a laminar spectrum, and its growth along an array.

use std::fmt;

use fearless_simd::{dispatch, f64x8, prelude::*};

use crate::spectrum::Spectrum;
use crate::support::{stats, vector};

/// A spectrum needs this many frequencies for a hump to stand between two dips.
const FEWEST_BINS: usize = 33;
/// The bins below this one hold drift, which leaks into them.
const FIRST_BIN: f64 = 4.0;
/// A running median over so many bins takes out a line, such as mains hum, and leaves a hump.
const MEDIAN_BINS: usize = 7;
/// A bin this many times above that median is a line. Its skirts would raise the median, and are cut out too.
const LINE: f64 = 4.0;
/// The spectrum is then read in so many steps to an octave, each a mean over this factor each way.
const STEPS: usize = 12;
const WIDTH: f64 = 1.08;
/// The dips beside a hump are looked for within so many octaves.
const REACH: usize = 2;
/// A hump stands this many decibels above the higher of its dips, and this many above the line between them.
const PROMINENCE: f64 = 2.5;
const HEIGHT: f64 = 5.0;
/// The smoothed spectrum of one segment scatters by about so many decibels. Where there are few segments,
/// the prominence has to be so many times their scatter.
const SCATTER: f64 = 2.5;
const SIGNIFICANT: f64 = 5.0;
/// A hump lies below this share of the rate. Above it, the bridge's resonance and aliases make humps too.
const HIGHEST: f64 = 0.3;
/// Frequencies within this factor belong to the same waves.
const SAME_WAVES: f64 = 1.25;
/// A rate of growth needs so many probes.
const FEWEST_PROBES: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Waves {
    pub hz: f64,
    /// Of what stands above the rest of the spectrum, in the signal's unit.
    pub rms: f64,
}

/// Why there is no number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum NoWaves {
    NoLaminarPart,
    TooShort,
    /// Below this frequency in Hz, and above the first.
    NoHump([f64; 2]),
    Faulty,
    NoProbe,
    TooFewProbes,
}

impl fmt::Display for NoWaves {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoLaminarPart => f.write_str("the record has no laminar part"),
            Self::TooShort => {
                f.write_str("the record or its laminar stretches are too short for a spectrum")
            }
            Self::NoHump(range) => {
                let [low, high] = range.map(|hz| format!("{hz:.*}", usize::from(hz < 10.0)));
                write!(f, "the laminar spectrum has no hump between {low} and {high} Hz")
            }
            Self::Faulty => f.write_str("the probe is faulty"),
            Self::NoProbe => f.write_str("no probe shows waves"),
            Self::TooFewProbes => write!(
                f,
                "a rate of growth needs the same waves at {FEWEST_PROBES} probes, up to the one where they are strongest"
            ),
        }
    }
}

/// A local peak of the smoothed spectrum, and the dip on each side, by their steps.
struct Hump {
    peak: usize,
    dips: [usize; 2],
}

impl Waves {
    /// In the `spectrum` of a record's laminar part, which is the mean of so many `segments`.
    pub(crate) fn of(spectrum: &Spectrum, segments: usize) -> Result<Self, NoWaves> {
        let density = spectrum.density.to_vec();
        if density.len() < FEWEST_BINS {
            return Err(NoWaves::TooShort);
        }
        let (smooth, last) = (without_lines(&density), density.len() - 1);
        let bin = |step: usize| FIRST_BIN * (step as f64 / STEPS as f64).exp2();
        let level = |centre: f64| {
            let bins =
                (centre / WIDTH).round() as usize..=last.min((centre * WIDTH).round() as usize);
            10.0 * stats::mean(&smooth[bins]).max(f64::MIN_POSITIVE).log10()
        };
        let levels = Vec::from_iter((0..).map(bin).take_while(|at| *at <= last as f64).map(level));
        let highest = 2.0 * HIGHEST * last as f64;
        let peaks = (1..levels.len() - 1).filter(|&step| bin(step) < highest);
        let least = PROMINENCE.max(SIGNIFICANT * SCATTER / (segments as f64).sqrt());
        let humps = Vec::from_iter(peaks.filter_map(|peak| Hump::at(&levels, peak, least)));
        // Power in an octave, and not in a hertz, says which hump is the strongest.
        let power = |hump: &Hump| levels[hump.peak] + 10.0 * bin(hump.peak).log10();
        let strongest = humps.iter().max_by(|a, b| power(a).total_cmp(&power(b)));
        let none = NoWaves::NoHump([FIRST_BIN, highest].map(|at| at * spectrum.resolution));
        let strongest = strongest.ok_or(none)?;
        let is_fundamental = |hump: &&Hump| (hump.peak + STEPS).abs_diff(strongest.peak) <= 2;
        let hump = humps.iter().find(is_fundamental).unwrap_or(strongest);

        let [low, high] = hump.dips.map(bin);
        let excess = |at: usize| {
            let step = STEPS as f64 * (at as f64 / FIRST_BIN).log2();
            // A line on the hump's flank is no part of it, but the median also blunts the hump's top.
            density[at].min(LINE * smooth[at]) - 10f64.powf(hump.base(&levels, step) / 10.0)
        };
        let within = |from: f64, to: f64| from.max(low).ceil() as usize..=to.min(high) as usize;
        let near = within(bin(hump.peak) / SAME_WAVES, bin(hump.peak) * SAME_WAVES);
        let weight: f64 = near.clone().map(|at| excess(at).max(0.0)).sum();
        let centroid = near.map(|at| at as f64 * excess(at).max(0.0)).sum::<f64>() / weight;
        let variance = within(low, high).map(excess).sum::<f64>() * spectrum.resolution;
        let waves = Self { hz: centroid * spectrum.resolution, rms: variance.sqrt() };
        Some(waves).filter(|_| weight > 0.0 && variance > 0.0 && variance.is_finite()).ok_or(none)
    }
}

impl Hump {
    /// If there is one with the `least` prominence in decibels.
    fn at(levels: &[f64], peak: usize, least: f64) -> Option<Self> {
        let lowest = |steps: &mut dyn Iterator<Item = usize>| {
            let below = steps.take(REACH * STEPS).take_while(|&step| levels[step] <= levels[peak]);
            below.min_by(|a, b| levels[*a].total_cmp(&levels[*b]))
        };
        let dips = [lowest(&mut (0..peak).rev())?, lowest(&mut (peak + 1..levels.len()))?];
        let hump = Self { peak, dips };
        let prominence = levels[peak] - levels[dips[0]].max(levels[dips[1]]);
        let height = levels[peak] - hump.base(levels, peak as f64);
        (prominence >= least && height >= HEIGHT).then_some(hump)
    }

    /// The level of the straight line between its dips at a `step`.
    fn base(&self, levels: &[f64], step: f64) -> f64 {
        let [left, right] = self.dips;
        levels[left] + (levels[right] - levels[left]) * (step - left as f64) / (right - left) as f64
    }
}

fn without_lines(density: &[f64]) -> Vec<f64> {
    let (medians, reach) = (running_median(density), MEDIAN_BINS / 2);
    let is_line = |at: &usize| density[*at] > LINE * medians[*at];
    let mut lines = (FIRST_BIN as usize..density.len() - reach).filter(is_line).peekable();
    if lines.peek().is_none() {
        return medians;
    }
    let mut cut = density.to_vec();
    for at in lines {
        // The medians there are clear of the line. The first two bins lack what went with the mean.
        let from = at.saturating_sub(2 * reach).max(2);
        let to = (at + 2 * reach).min(density.len() - 1);
        for (bin, value) in cut.iter_mut().enumerate().take(at + reach).skip(at - reach + 1) {
            let share = (bin - from) as f64 / (to - from) as f64;
            *value = medians[from].powf(1.0 - share) * medians[to].powf(share);
        }
    }
    running_median(&cut)
}

fn running_median(density: &[f64]) -> Vec<f64> {
    let median = |at: usize| {
        let reach = (MEDIAN_BINS / 2).min(at).min(density.len() - 1 - at);
        let mut near = [0.0; MEDIAN_BINS];
        let near = &mut near[..=2 * reach];
        near.copy_from_slice(&density[at - reach..=at + reach]);
        near.sort_unstable_by(f64::total_cmp);
        near[reach]
    };
    let mut medians = Vec::from_iter((0..density.len().min(MEDIAN_BINS / 2)).map(median));
    dispatch!(vector::level(), simd => {
        for near in density.array_windows::<{ MEDIAN_BINS + 7 }>().step_by(8) {
            medians.extend(eight_medians(simd, near));
        }
    });
    medians.extend((medians.len()..density.len()).map(median));
    medians
}

/// The medians of eight successive windows. Each round of swaps sends the greatest that is left to the end.
#[inline(always)]
fn eight_medians<S: Simd>(simd: S, near: &[f64; MEDIAN_BINS + 7]) -> [f64; 8] {
    let mut bins = [f64x8::splat(simd, 0.0); MEDIAN_BINS];
    for (at, bin) in bins.iter_mut().enumerate() {
        *bin = f64x8::from_slice(simd, &near[at..at + 8]);
    }
    for end in (MEDIAN_BINS / 2..MEDIAN_BINS).rev() {
        for at in 0..end {
            (bins[at], bins[at + 1]) = (bins[at].min(bins[at + 1]), bins[at].max(bins[at + 1]));
        }
    }
    bins[MEDIAN_BINS / 2].into()
}

/// Whether two humps belong to the same waves.
pub(crate) fn is_same_frequency(one: f64, other: f64) -> bool {
    (one / other).ln().abs() <= SAME_WAVES.ln()
}

/// The waves along an array.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Growth {
    /// Where they are strongest.
    pub hz: f64,
    /// The slope of ln rms against x, up to there, and its 95 % interval.
    pub per_m: Result<(f64, [f64; 2]), NoWaves>,
}

impl Growth {
    /// From the waves at rising positions, in metres.
    pub(crate) fn of(probes: &[(f64, Waves)]) -> Result<Self, NoWaves> {
        let is_like = |a: &Waves, b: &Waves| is_same_frequency(a.hz, b.hz);
        // The waves that most probes share are the flow's. One probe alone may have a hump of any cause.
        let shared =
            |waves: &Waves| probes.iter().filter(|(_, other)| is_like(waves, other)).count();
        let usual = probes.iter().max_by_key(|(_, waves)| shared(waves)).ok_or(NoWaves::NoProbe)?.1;
        let same = Vec::from_iter(probes.iter().filter(|(_, waves)| is_like(waves, &usual)));
        let strongest =
            same.iter().max_by(|a, b| a.1.rms.total_cmp(&b.1.rms)).ok_or(NoWaves::NoProbe)?;
        let rising = same.iter().filter(|(x, _)| *x <= strongest.0);
        let (places, logs): (Vec<f64>, Vec<f64>) =
            rising.map(|(x, waves)| (*x, waves.rms.ln())).unzip();
        let line = stats::Regression::of(&places, &logs);
        let per_m = (places.len() >= FEWEST_PROBES && line.spread > 0.0).then(|| {
            let limit = line.slope_limit();
            (line.slope, [line.slope - limit, line.slope + limit])
        });
        Ok(Self { hz: strongest.1.hz, per_m: per_m.ok_or(NoWaves::TooFewProbes) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A falling spectrum of 257 frequencies 10 Hz apart, with something `added` at each.
    fn falling(added: impl Fn(f64) -> f64) -> Spectrum {
        let density = |hz: f64| 1e-4 / (1.0 + hz / 50.0) + added(hz);
        Spectrum {
            resolution: 10.0,
            density: (0..257).map(|bin| density(10.0 * f64::from(bin))).collect(),
        }
    }

    /// With the variance 1.
    fn bell(hz: f64, centre: f64, width: f64) -> f64 {
        (-0.5 * ((hz - centre) / width).powi(2)).exp() / (width * std::f64::consts::TAU.sqrt())
    }

    #[test]
    fn a_hump_gives_its_centre_and_its_rms() {
        let waves = Waves::of(&falling(|hz| 0.04 * bell(hz, 600.0, 50.0)), 32).unwrap();
        assert!((waves.hz - 600.0).abs() < 6.0 && (waves.rms - 0.2).abs() < 0.004, "{waves:?}");
    }

    #[test]
    fn a_harmonic_is_not_taken_for_the_waves() {
        let both = |hz| 0.04 * bell(hz, 400.0, 30.0) + 0.06 * bell(hz, 800.0, 50.0);
        assert!((Waves::of(&falling(both), 32).unwrap().hz - 400.0).abs() < 6.0);
    }

    #[test]
    fn hum_is_no_hump() {
        let hum =
            |hz: f64| [1.0, 0.25].get((hz - 300.0).abs() as usize / 10).copied().unwrap_or(0.0);
        assert_eq!(Waves::of(&falling(hum), 32), Err(NoWaves::NoHump([40.0, 1536.0])));
    }

    #[test]
    fn a_low_hump_needs_many_segments() {
        let low = falling(|hz| 0.004 * bell(hz, 600.0, 50.0));
        assert!(Waves::of(&low, 32).is_ok() && Waves::of(&low, 2).is_err());
    }

    #[test]
    fn growth_is_fitted_up_to_the_strongest_probe_and_to_the_same_waves() {
        let at = |x: f64, hz, rms| (x, Waves { hz, rms });
        let growing = [0.1, 0.2, 0.3].map(|x: f64| at(x, 1000.0, (20.0 * x).exp()));
        let all = [&[at(0.05, 300.0, 1e4)], &growing[..], &[at(0.4, 950.0, 2.0)]].concat();
        let growth = Growth::of(&all).unwrap();
        assert!(growth.hz == 1000.0 && (growth.per_m.unwrap().0 - 20.0).abs() < 1e-9);
        assert_eq!(Growth::of(&growing[1..]).unwrap().per_m, Err(NoWaves::TooFewProbes));
    }

    #[test]
    fn the_interval_of_growth_is_that_of_a_regression() {
        let probes = [(0.0, 0.0f64), (1.0, 2.0), (2.0, 1.0), (3.0, 4.0)];
        let probes = probes.map(|(x, log)| (x, Waves { hz: 500.0, rms: log.exp() }));
        let (slope, [low, high]) = Growth::of(&probes).unwrap().per_m.unwrap();
        // SciPy's linregress gives the standard error, and its t.ppf the factor.
        let reach = 0.519_615 * 4.302_653;
        assert!((slope - 1.1).abs() < 1e-9);
        assert!((slope - low - reach).abs() < 1e-4 && (high - slope - reach).abs() < 1e-4);
    }
}
