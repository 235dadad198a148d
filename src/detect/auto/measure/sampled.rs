//! Which windows of a band are measured. The upper bands of a very long record take most of the filters' time,
//! and where both states are common a part of each tile says all that can be known of them.

use std::ops::Range;

use super::bank::HOP;
use crate::detect::bursts::clipped;
use crate::signal::{Signal, TILE};
use crate::spectrum::spread;
use crate::support::stats;

/// So many decimation levels are measured only in part. Their bands are three quarters of the work.
const LEVELS: usize = 2;
/// At least so many samples are measured. They give a hundred times the windows from which more say nothing.
const ENOUGH: usize = 1 << 22;
/// The most parts that a tile is cut into. One still spans a whole batch of windows two octaves down.
const MOST_PARTS: usize = 4;
/// The states are looked for in so many pieces of so many samples, whose power then scatters by about 1 dB.
const PIECES: usize = 128;
const PIECE: usize = 64;
/// Both are common if this share of the pieces has this many times the power of as many others, or 15 dB more.
const COMMON: f64 = 0.05;
const CONTRAST: f64 = 30.0;

/// The number of parts that each tile of a `signal` is cut into. It is one unless some short pieces show both
/// states to be common, since a few rare bursts could all lie in the other parts.
pub(super) fn parts(signal: Signal) -> usize {
    let parts = 1 << (signal.len() / ENOUGH).clamp(1, MOST_PARTS).ilog2();
    if parts == 1 {
        return 1;
    }
    let roughness = |start: usize| {
        let piece = signal.get(start..start + PIECE);
        piece.array_windows().map(|[a, b, c]| (a - 2.0 * b + c).powi(2)).sum::<f64>()
    };
    let mut pieces = Vec::from_iter(spread(signal.len(), PIECE, PIECES).map(roughness));
    let [quiet, loud] = [COMMON, 1.0 - COMMON].map(|share| stats::quantile(&mut pieces, share));
    if loud > CONTRAST * quiet { parts } else { 1 }
}

/// One of the equal parts of each tile. Windows are numbered as they would be if all were measured, and have a
/// place among those that are.
#[derive(Debug, Clone, Copy)]
pub(super) struct Sampled {
    parts: usize,
    /// The windows in a part, and in the whole band.
    part: usize,
    windows: usize,
}

impl Sampled {
    /// For a band with so many `windows`, after so many `halvings` of tiles that have so many `parts`.
    pub(super) fn new(parts: usize, halvings: usize, windows: usize) -> Self {
        match parts > 1 && halvings < LEVELS {
            true => Self { parts, part: (TILE >> halvings) / HOP / parts, windows },
            false => Self::all(windows),
        }
    }

    pub(super) fn all(windows: usize) -> Self {
        Self { parts: 1, part: windows, windows }
    }

    /// The windows of the stretch with this `index`, which may be none for the last.
    fn stretch(self, index: usize) -> Range<usize> {
        // The golden ratio spreads the parts over every phase of a periodic flow.
        let turn = (index as u32).wrapping_mul(0x9e37_79b9);
        let start = (index * self.parts
            + ((u64::from(turn) * self.parts as u64) >> u32::BITS) as usize)
            * self.part;
        start.min(self.windows)..(start + self.part).min(self.windows)
    }

    /// The stretches of measured windows that some `windows` hold, each with the place of its first.
    pub(super) fn within(
        self,
        windows: Range<usize>,
    ) -> impl Iterator<Item = (Range<usize>, usize)> {
        let period = self.parts * self.part;
        (windows.start / period..windows.end.div_ceil(period)).filter_map(move |index| {
            let stretch = self.stretch(index);
            let inside = clipped(std::slice::from_ref(&stretch), windows.clone()).next()?;
            let place = index * self.part + inside.start - stretch.start;
            (!inside.is_empty()).then_some((inside, place))
        })
    }

    /// All stretches of measured windows, each with the place of its first.
    pub(super) fn stretches(self) -> impl Iterator<Item = (Range<usize>, usize)> {
        self.within(0..self.windows)
    }

    /// The stretch that holds a `window`, with the place of its first.
    pub(super) fn around(self, window: usize) -> Option<(Range<usize>, usize)> {
        let index = window.min(self.windows - 1) / (self.parts * self.part);
        let stretch = Some(self.stretch(index))
            .filter(|stretch| self.parts == 1 || stretch.contains(&window))?;
        Some((stretch, index * self.part))
    }

    /// The number of the window at a `place`.
    pub(super) fn window(self, place: usize) -> usize {
        self.stretch(place / self.part).start + place % self.part
    }

    /// The number of windows that are measured.
    pub(super) fn count(self) -> usize {
        self.stretches().map(|(stretch, _)| stretch.len()).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_quarter_of_each_tile_is_measured_and_every_quarter_has_its_turn() {
        let length = 20_000_000;
        let sampled = Sampled::new(4, 0, length / HOP - 1);
        let (mut turns, mut next) = ([0; 4], 0);
        for (stretch, place) in sampled.stretches() {
            assert_eq!((place, sampled.window(place + 5)), (next, stretch.start + 5));
            assert_eq!(sampled.around(stretch.end - 1), Some((stretch.clone(), place)));
            turns[stretch.start * HOP % TILE / (TILE / 4)] += 1;
            next += stretch.len();
        }
        assert!(turns.iter().all(|turns| (36..=40).contains(turns)), "{turns:?}");
        assert!(sampled.count().abs_diff(length / HOP / 4) < TILE / HOP);
        assert_eq!(Sampled::new(4, 2, 1000).count(), 1000);
    }

    #[test]
    fn a_record_whose_bursts_are_rare_is_measured_throughout() {
        let parts_with = |burst: usize| {
            let size = |at: usize| if at % 100_003 < burst { 30.0 } else { 1.0 };
            let samples =
                Vec::from_iter((0..2 * ENOUGH).map(|at| size(at) * (at * at % 101) as f64));
            parts(Signal::Held(&samples))
        };
        assert_eq!([0, 600, 30_000, 100_003].map(parts_with), [1, 1, 2, 1]);
    }
}
