//! Steady spectral lines, such as hum, vibration and shedding, and how they are found.

use arrayvec::ArrayVec;

use crate::detect::auto::band::Band;
use crate::spectrum::{RoughPeriodogram, spread};
use crate::support::stats;

/// Limits on the cost: the lines taken out, and the length and number of the spectrum's segments.
pub(super) const MOST_LINES: usize = 24;
pub(super) const SEGMENT: usize = RoughPeriodogram::LONGEST;
pub(super) const SEGMENTS: usize = 6;
/// A line's background is taken from this many bins on each side.
const AROUND: usize = 24;
/// A line's flanks end at this share of its peak, 25 dB down, or at this multiple of the background.
const FLANK: [f64; 2] = [0.003, 4.0];
/// A line is taken out once it adds this share to the background of a band, or 0.2 dB. Until then it
/// is left to a slower decimation level, where it is better told from turbulence.
const NOTICEABLE: f64 = 0.05;

pub(super) type Lines = ArrayVec<Line, MOST_LINES>;

/// A steady spectral line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Line {
    /// In cycles a sample.
    pub frequency: f64,
    /// In the signal's unit, squared.
    pub power: f64,
    /// How far it wanders, in cycles a sample.
    pub width: f64,
}

/// The most prominent narrow peaks of the spectrum, of those that lie above `band` or add
/// noticeably to it. The band passes a `share` of white noise.
pub(super) fn find(
    periodogram: &mut RoughPeriodogram,
    samples: &[f32],
    band: &Band,
    share: f64,
    resolution: f64,
) -> Lines {
    let length = 1 << (samples.len() / 2).clamp(2, SEGMENT).ilog2();
    let starts: ArrayVec<usize, SEGMENTS> =
        spread(samples.len(), length, (samples.len() / length + 1).min(SEGMENTS)).collect();
    let power = periodogram.mean(samples, length, &starts);
    // The mean of so many exponential variables stands this far above its median once in 10⁵ bins.
    let prominence = 2.0 + 22.0 / starts.len() as f64;
    let bin_of = |frequency: f64| (frequency * length as f64) as usize;
    let in_band = power[bin_of(band.low)..bin_of(band.high)].iter().step_by(length / 256 + 1);
    let noticeable = NOTICEABLE * median(in_band) * length as f64 / 2.0 * share;
    let mut peaks = ArrayVec::<(f64, Line), { MOST_LINES + 1 }>::new();
    for (index, part) in power.chunks(AROUND).enumerate() {
        // Most parts of the spectrum have nothing that stands out, and need no median.
        let typical = stats::mean(part).min(part[0] + part[part.len() - 1]);
        if !part.iter().fold(false, |any, &p| any | (p >= 0.5 * prominence * typical)) {
            continue;
        }
        for bin in (AROUND * index).max(AROUND / 2)..(AROUND * (index + 1)).min(power.len() - 3) {
            // Hann's window spreads a line over five bins.
            let near = &power[bin - 3..=bin + 3];
            if near.iter().any(|&p| p > power[bin]) {
                continue;
            }
            let around = bin.saturating_sub(AROUND).max(bin / 2)..power.len().min(bin + AROUND + 1);
            let background =
                median(power[around].iter().step_by(2)) + 2.0 * resolution / length as f64;
            if power[bin] <= prominence * background {
                continue;
            }
            let total: f64 = near[1..6].iter().sum();
            let centre: f64 = near[1..6].iter().zip(-2..).map(|(p, at)| p * f64::from(at)).sum();
            let frequency = (bin as f64 + centre / total) / length as f64;
            let flank = FLANK[0] * power[bin] + FLANK[1] * background;
            let sides =
                power[bin..].iter().take(AROUND).chain(power[..bin].iter().rev().take(AROUND));
            let bins = sides.filter(|&&p| p > flank).count();
            let width = bins.saturating_sub(5) as f64 / 5.0 / length as f64;
            if frequency > band.low || total * band.gain(frequency) > noticeable {
                let height = power[bin] / background;
                let rank = peaks.partition_point(|(other, _)| *other >= height);
                peaks.insert(rank, (height, Line { frequency, power: total, width }));
                peaks.truncate(MOST_LINES);
            }
        }
    }
    peaks.into_iter().map(|(_, line)| line).collect()
}

/// Of a few dozen bins.
fn median<'a>(bins: impl Iterator<Item = &'a f64>) -> f64 {
    const MOST: usize = 2 * AROUND;
    stats::quantile(&mut bins.copied().take(MOST).collect::<ArrayVec<f64, MOST>>(), 0.5)
}
