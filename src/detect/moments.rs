//! The moments of a signal, in each state and as a whole.

use std::cell::LazyCell;
use std::ops::Range;

use super::bursts::clipped;
use crate::signal::{Signal, TILE, Tile, each_tile};
use crate::support::vector;

/// With pieces shorter than this on average, their sums would take more memory than reading again takes time.
const SHORTEST_PIECES: usize = 128;

/// The mean and spread of the unfiltered signal in one state, in the signal's unit.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Moments {
    /// The mean.
    pub mean: f64,
    /// The root mean square about that mean.
    pub rms: f64,
}

/// The sums of the first four powers of some samples' distances from a centre.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Powers {
    centre: f64,
    count: f64,
    sums: [f64; 4],
}

/// The powers of some samples, taken while a tile was at hand for other work.
pub(super) struct Summed(Range<usize>, Powers);

impl Summed {
    /// Of the pieces into which rising `cuts` part some `rows` of a `tile`, unless they would be very many.
    pub(super) fn between(tile: &Tile, rows: Range<usize>, cuts: &[usize]) -> Vec<Self> {
        if cuts.len() * SHORTEST_PIECES > rows.len() {
            return Vec::new();
        }
        let mut pieces = Vec::with_capacity(cuts.len() + 2);
        let mut start = rows.start;
        for &cut in cuts.iter().chain([&rows.end]) {
            while start < cut {
                // A piece that reached into the next of the signal's tiles would serve neither.
                let end = cut.min((start + 1).next_multiple_of(TILE));
                pieces.push(Self(start..end, Powers::of(tile.get(start..end))));
                start = end;
            }
        }
        pieces
    }
}

impl Powers {
    /// Of at least one sample.
    fn of(samples: &[f64]) -> Self {
        let centre = samples[0];
        Self { centre, count: samples.len() as f64, sums: vector::power_sums(samples, centre) }
    }

    /// Of each of two states, whose parts are in order. A tile is read only if what is already
    /// `summed`, in order, does not make up its parts.
    pub(super) fn over(
        signal: Signal,
        states: [&[Range<usize>]; 2],
        summed: &[Summed],
    ) -> [Self; 2] {
        let tiles = each_tile(signal.len(), TILE, |core| {
            let tile = LazyCell::new(|| signal.tile(core.clone(), 0));
            states.map(|parts| {
                let mut all = Self::default();
                let mut later =
                    &summed[summed.partition_point(|piece| piece.0.start < core.start)..];
                for Range { mut start, end } in clipped(parts, core.clone()) {
                    later =
                        &later[later.iter().take_while(|piece| piece.0.start < start).count()..];
                    while let Some(Summed(rows, powers)) =
                        later.first().filter(|piece| piece.0.start == start && piece.0.end <= end)
                    {
                        (all, start, later) = (all.with(*powers), rows.end, &later[1..]);
                    }
                    if start < end {
                        all = all.with(Self::of(tile.get(start..end)));
                    }
                }
                all
            })
        });
        [0, 1].map(|state| tiles.iter().fold(Self::default(), |all, tile| all.with(tile[state])))
    }

    /// Of these samples and the `others` together.
    fn with(self, others: Self) -> Self {
        if self.count == 0.0 {
            return others;
        }
        let more = if others.count > 0.0 { others.about(self.centre) } else { [0.0; 4] };
        let sums = std::array::from_fn(|power| self.sums[power] + more[power]);
        Self { centre: self.centre, count: self.count + others.count, sums }
    }

    pub(super) fn moments(&self) -> Option<Moments> {
        let shift = self.sums[0] / self.count;
        (self.count > 0.0).then(|| Moments {
            mean: self.centre + shift,
            rms: (self.sums[1] / self.count - shift * shift).max(0.0).sqrt(),
        })
    }

    /// The sums about another centre, by the binomial theorem.
    fn about(&self, centre: f64) -> [f64; 4] {
        let ([s1, s2, s3, s4], n, d) = (self.sums, self.count, self.centre - centre);
        [
            s1 + d * n,
            s2 + d * (2.0 * s1 + d * n),
            s3 + d * (3.0 * s2 + d * (3.0 * s1 + d * n)),
            s4 + d * (4.0 * s3 + d * (6.0 * s2 + d * (4.0 * s1 + d * n))),
        ]
    }

    /// The skewness and kurtosis of both states together, unless the signal is constant.
    pub(super) fn shape([a, b]: &[Self; 2]) -> Option<(f64, f64)> {
        let count = a.count + b.count;
        let mean = (a.centre * a.count + a.sums[0] + b.centre * b.count + b.sums[0]) / count;
        let (a, b) = (a.about(mean), b.about(mean));
        let [second, third, fourth] = [1, 2, 3].map(|power| (a[power] + b[power]) / count);
        let shape = (third / second.powf(1.5), fourth / (second * second));
        (shape.0 + shape.1).is_finite().then_some(shape)
    }
}
