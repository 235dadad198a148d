//! Overloads: samples so far from all the rest that they are an instrument's mark and no voltage.

use crate::samples::OVERLOAD;
use crate::signal::Signal;
use crate::support::stats;

/// Samples beyond so many empty octaves of distance from the median are overloads. Flow, however
/// rare or violent, leaves no such hole, and a lesser spike does no harm.
const EMPTY_OCTAVES: usize = 6;
/// The samples that the median and the usual distance from it are taken from.
const SAMPLED: usize = 127;
/// The exponents that a float can have.
const OCTAVES: usize = 1 << 11;

/// Where a signal usually lies, going by a few samples from all over it.
pub(super) struct Typical {
    /// The median, and the median distance from it.
    pub centre: f64,
    pub deviation: f64,
}

impl Typical {
    pub(super) fn of(signal: Signal) -> Self {
        let places = (0..signal.len()).step_by(signal.len() / SAMPLED + 1);
        let mut sampled = Vec::from_iter(places.map(|at| signal.at(at)).filter(measured));
        let centre = stats::quantile(&mut sampled, 0.5);
        Self { centre, deviation: stats::median(sampled.iter().map(|x| (x - centre).abs())) }
    }
}

fn measured(x: &f64) -> bool {
    x.abs() < OVERLOAD
}

/// What tells the overloads of a signal that has some.
#[derive(Clone, Copy)]
pub(super) struct Overloads {
    centre: f64,
    /// The last octave of distance from the centre that sound samples reach, if a hole follows it.
    last: Option<usize>,
}

impl Overloads {
    /// As [`of`](Self::of), for a signal of which nothing is yet known.
    pub(super) fn find(signal: Signal) -> Option<Self> {
        Self::of(signal, &Typical::of(signal), signal.extremes())
    }

    /// For a signal whose finite samples span `low` to `high`.
    pub(super) fn of(signal: Signal, typical: &Typical, (low, high): (f64, f64)) -> Option<Self> {
        let Typical { centre, deviation } = *typical;
        if (high - centre).max(centre - low) <= deviation * f64::from(1 << EMPTY_OCTAVES) {
            return None;
        }
        let mut overloads = Self { centre, last: None };
        let tiles = signal.map(|tile| {
            let mut counts = [0usize; OCTAVES];
            tile.samples
                .iter()
                .copied()
                .filter(measured)
                .for_each(|x| counts[overloads.octave(x)] += 1);
            Vec::from_iter(counts.into_iter().enumerate().filter(|(_, count)| *count > 0))
        });
        let mut counts = [0usize; OCTAVES];
        tiles.into_iter().flatten().for_each(|(octave, count)| counts[octave] += count);
        let (all, mut nearer) = (counts.iter().sum::<usize>(), counts[0]);
        // Where a tenth of the samples lie beyond a hole, it parts two levels of the signal.
        overloads.last = (1..OCTAVES - EMPTY_OCTAVES).find(|&last| {
            nearer += counts[last];
            let empty = counts[last + 1..=last + EMPTY_OCTAVES].iter().all(|&count| count == 0);
            counts[last] > 0 && empty && (nearer == all || 10 * (all - nearer) < all)
        });
        (!overloads.is_sound(low) || !overloads.is_sound(high)).then_some(overloads)
    }

    /// The exponent of a float is its octave. Samples at the median itself have none.
    fn octave(&self, x: f64) -> usize {
        ((x - self.centre).abs().to_bits() >> 52) as usize
    }

    pub(super) fn is_sound(&self, x: f64) -> bool {
        measured(&x) && self.last.is_none_or(|last| self.octave(x) <= last)
    }
}
