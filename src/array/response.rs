//! How much of a channel's signal is its own, in a few numbers.

use std::ops::Range;

use super::transform::{self, Transform};
use crate::support::vector;

/// Crosstalk is looked for from channels louder by this many dB. Neighbours that share the same
/// flow differ by less.
pub(super) const LOUDER_DB: f32 = 12.0;
/// The most channels, the nearest first, that crosstalk is looked for from.
const SOURCES: usize = 12;
/// A bin with this many times the mean power of its band holds a line. Noise does once in 160,000.
pub(super) const LINE: f32 = 12.0;
/// A band of fewer bins is too rough to give the noise floor.
const FLOOR_BINS: usize = 64;

/// Levels are in dB of the signal's unit squared, and leave lines out.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Response {
    pub(super) power: f32,
    /// The power with the lines.
    pub(super) variance: f32,
    /// The density, once crosstalk is taken off, that two octaves reach.
    pub(super) peak: f32,
    /// How far that peak stands above the quietest octave. An amplifier alone has next to none.
    pub(super) range: f32,
    /// How far two octaves fall when crosstalk is taken off.
    pub(super) borrowed: f32,
    /// How far the whole power falls.
    pub(super) borrowed_power: f32,
}

impl Response {
    /// Of each of the channels of one record, in their order. Only those that `can_leak` are taken off
    /// others: laminar sensors share their slow unsteadiness, and would pass for each other's crosstalk.
    pub(crate) fn of_all(
        channels: &[Option<Transform>],
        can_leak: impl Fn(usize) -> bool,
    ) -> Vec<Option<Self>> {
        let Some(any) = channels.iter().flatten().next() else { return vec![None; channels.len()] };
        let octaves: Vec<Range<usize>> = any.bands(1).collect();
        let power = |channel: &Transform, levels: &[f32]| {
            let powers = levels.iter().zip(&octaves).map(|(level, bins)| level * bins.len() as f32);
            decibels(powers.sum()) + channel.unit_db
        };
        let surveyed: Vec<Option<(&Transform, Vec<f32>, f32)>> = channels
            .iter()
            .map(|channel| {
                let channel = channel.as_ref()?;
                let levels: Vec<_> =
                    octaves.iter().map(|bins| channel.level(bins.clone())).collect();
                let whole = power(channel, &levels);
                Some((channel, levels, whole))
            })
            .collect();
        let response = |index: usize| {
            let (channel, levels, whole) = surveyed[index].as_ref()?;
            let mut louder: Vec<(usize, &Transform)> = (0..channels.len())
                .filter(|&other| can_leak(other))
                .filter_map(|other| {
                    let (source, _, theirs) = surveyed[other].as_ref()?;
                    (*theirs > whole + LOUDER_DB).then_some((other.abs_diff(index), *source))
                })
                .collect();
            louder.sort_by_key(|(distance, _)| *distance);
            let sources: Vec<_> = louder.iter().take(SOURCES).map(|source| source.1).collect();
            let left = without_crosstalk(channel, levels, &octaves, &sources);
            let peak = second_highest(left.iter().copied());
            let wide = left.iter().zip(&octaves).filter(|(_, bins)| bins.len() >= FLOOR_BINS);
            let floor = wide.map(|(level, _)| *level).fold(f32::MAX, f32::min);
            Some(Self {
                power: *whole,
                variance: channel.variance_db,
                peak: decibels(peak * channel.bins.len() as f32) + channel.unit_db,
                range: decibels(peak / floor),
                borrowed: decibels(second_highest(levels.iter().zip(&left).map(|(a, b)| a / b))),
                borrowed_power: whole - power(channel, &left),
            })
        };
        (0..channels.len()).map(response).collect()
    }

    /// Whether this is the same limit cycle as `other`: lines with nine tenths of the power, and an
    /// amplitude within a fifth of the other's.
    pub(crate) fn oscillates_like(&self, other: &Self) -> bool {
        const LINES_DB: f32 = 10.0;
        const ALIKE_DB: f32 = 1.6;
        self.variance - self.power > LINES_DB && (self.variance - other.variance).abs() < ALIKE_DB
    }
}

fn decibels(power: f32) -> f32 {
    10.0 * power.log10()
}

/// The lowest octaves have few bins, so one alone may be high by chance.
fn second_highest(values: impl Iterator<Item = f32>) -> f32 {
    values.fold([0.0f32; 2], |[first, second], x| [first.max(x), second.max(first.min(x))])[1]
}

/// The level of each octave once the best fixed mixture of `sources` is taken off. Crosstalk is
/// instant and the same at all frequencies, which a signal that the flow carries is not.
fn without_crosstalk(
    channel: &Transform,
    levels: &[f32],
    octaves: &[Range<usize>],
    sources: &[&Transform],
) -> Vec<f32> {
    if sources.is_empty() {
        return levels.to_vec();
    }
    let kept = |(bins, level): (&Range<usize>, &f32)| -> Vec<usize> {
        let looks = transform::looks(bins.clone());
        looks.filter(|&bin| channel.bins[bin].norm_sqr() < LINE * level).collect()
    };
    let kept: Vec<Vec<usize>> = octaves.iter().zip(levels).map(kept).collect();
    // Each octave is weighted to the same level, or drift that all sensors share would decide the fit.
    let weighted = |channel: &Transform| -> Vec<f32> {
        let mut parts = Vec::new();
        for (bins, level) in kept.iter().zip(levels) {
            let weight = level.sqrt().recip();
            let values = bins.iter().map(|&bin| channel.bins[bin] * weight);
            values.for_each(|z| parts.extend([z.re, z.im]));
        }
        parts
    };
    let take_off = |from: &mut [f32], unit: &[f32]| {
        let share = vector::dot(from, unit);
        from.iter_mut().zip(unit).for_each(|(x, u)| *x -= share * u);
    };
    // Gram and Schmidt's method, which passes over a source that the others already hold.
    let (mut left, mut units) = (weighted(channel), Vec::<Vec<f32>>::new());
    for mut source in sources.iter().map(|source| weighted(source)) {
        let before = vector::dot(&source, &source);
        units.iter().for_each(|unit| take_off(&mut source, unit));
        let after = vector::dot(&source, &source);
        if after > 1e-6 * before {
            source.iter_mut().for_each(|x| *x /= after.sqrt());
            take_off(&mut left, &source);
            units.push(source);
        }
    }
    let mut powers = left.as_chunks::<2>().0.iter().map(|[re, im]| re * re + im * im);
    let level = |(bins, level): (&Vec<usize>, &f32)| {
        (level * transform::level(powers.by_ref().take(bins.len()).collect())).max(1e-20)
    };
    kept.iter().zip(levels).map(level).collect()
}
