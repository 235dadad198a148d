//! A signal that is worked on a tile at a time, whether its samples lie in memory or in a file.
//!
//! Tiles depend on nothing but the signal's length, and their outcomes are put together in order. So no
//! result depends on the number of threads, or on where the samples lie.

use std::fmt;
use std::ops::{Deref, Range};

use ndarray::{ArrayView1, s};

use crate::error::Result;
use crate::samples::{Sample, Samples};
use crate::support::buffer::Buffer;
use crate::support::{threads, vector};

/// The samples in a tile. A few copies of one stay in the processor's cache, and it is still long
/// beside the margins that filters need.
pub(crate) const TILE: usize = 1 << 17;
/// A signal of no more samples than this stays in the cache as a whole, so it is fetched only once.
pub(crate) const SHORT: usize = 4 * TILE;
/// A tile is made at least so many times as long as a filter's margin, so that the margins add little time.
pub(crate) const MARGINS_IN_A_TILE: usize = 16;

/// Samples that are read, converted or worked out whenever they are wanted.
pub(crate) trait Fetch: Sync {
    /// Fills `values` with those from number `first` on.
    fn fill(&self, first: usize, values: &mut [f64]);

    /// All of them, if they already lie in a row.
    fn held(&self) -> Option<&[f64]> {
        None
    }
}

impl Fetch for Samples {
    fn fill(&self, first: usize, values: &mut [f64]) {
        values.copy_from_slice(&self[first..][..values.len()]);
    }

    fn held(&self) -> Option<&[f64]> {
        Some(self)
    }
}

impl<T: Sample> Fetch for ArrayView1<'_, T> {
    fn fill(&self, first: usize, values: &mut [f64]) {
        let part = self.slice(s![first..first + values.len()]);
        match part.as_slice() {
            Some(part) => vector::widest(
                #[inline(always)]
                || values.iter_mut().zip(part).for_each(|(to, &from)| *to = from.into()),
            ),
            None => values.iter_mut().zip(part).for_each(|(to, &from)| *to = from.into()),
        }
    }

    fn held(&self) -> Option<&[f64]> {
        self.as_slice().and_then(T::as_f64)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Signal<'a> {
    Held(&'a [f64]),
    Fetched { from: &'a dyn Fetch, first: usize, length: usize },
}

/// Some samples of a signal, in a row.
pub(crate) enum Part<'a> {
    Borrowed(&'a [f64]),
    Buffered(Buffer<f64>),
    Whole(Samples),
}

/// The `core` samples of a signal, with a margin on each side as far as the signal has one.
pub(crate) struct Tile<'a> {
    pub core: Range<usize>,
    /// The number of the first of the `samples`.
    pub first: usize,
    pub samples: Part<'a>,
}

impl<'a> Signal<'a> {
    /// These `rows` of what is fetched `from` somewhere.
    pub(crate) fn of(from: &'a dyn Fetch, rows: Range<usize>) -> Self {
        match from.held() {
            Some(all) => Self::Held(&all[rows]),
            None => Self::Fetched { from, first: rows.start, length: rows.len() },
        }
    }

    pub(crate) fn len(self) -> usize {
        match self {
            Self::Held(samples) => samples.len(),
            Self::Fetched { length, .. } => length,
        }
    }

    /// The signal that these `rows` are, counted from the first of them.
    pub(crate) fn within(self, rows: Range<usize>) -> Self {
        match self {
            Self::Held(samples) => Self::Held(&samples[rows]),
            Self::Fetched { from, first, .. } => {
                Self::Fetched { from, first: first + rows.start, length: rows.len() }
            }
        }
    }

    /// Fills `values` with the samples from number `start` on.
    pub(crate) fn fill(self, start: usize, values: &mut [f64]) {
        match self {
            Self::Held(samples) => values.copy_from_slice(&samples[start..][..values.len()]),
            Self::Fetched { from, first, .. } => from.fill(first + start, values),
        }
    }

    pub(crate) fn at(self, index: usize) -> f64 {
        let mut value = [0.0];
        self.fill(index, &mut value);
        value[0]
    }

    /// Shows `see` no more than `most` pairs of neighbouring samples, spread evenly.
    #[inline(always)]
    pub(crate) fn sample_pairs(self, most: usize, mut see: impl FnMut([f64; 2])) {
        /// Those of a long signal come in runs of so many, since each fetch may be a call to the system.
        const RUN: usize = 16;
        let starts =
            |run: usize| (0..self.len().saturating_sub(run)).step_by(run * (self.len() / most + 1));
        if self.len() <= SHORT {
            let all = self.get(0..self.len());
            return starts(1).for_each(|at| see([all[at], all[at + 1]]));
        }
        for at in starts(RUN) {
            self.get(at..at + RUN + 1).array_windows().for_each(|pair| see(*pair));
        }
    }

    /// Some `rows`, about a tile's worth at most, and as far as the signal goes.
    pub(crate) fn get(self, rows: Range<usize>) -> Part<'a> {
        match self.within(rows.start..rows.end.min(self.len())) {
            Self::Held(samples) => Part::Borrowed(samples),
            fetched => {
                let mut buffer = Buffer::new(fetched.len());
                fetched.fill(0, &mut buffer);
                Part::Buffered(buffer)
            }
        }
    }

    /// All samples at once, for work that cannot be done in tiles.
    pub(crate) fn whole(self) -> Result<Part<'a>> {
        if self.len() <= TILE || matches!(self, Self::Held(_)) {
            return Ok(self.get(0..self.len()));
        }
        self.to_samples().map(Part::Whole)
    }

    /// A copy of all samples.
    pub(crate) fn to_samples(self) -> Result<Samples> {
        let mut all = Samples::zeroed(self.len())?;
        let tiles = (0..).step_by(TILE).zip(all.chunks_mut(TILE)).collect();
        threads::consume(tiles, threads::worth(self.len()), |(at, tile)| self.fill(at, tile));
        Ok(all)
    }

    /// The outcome of `work` on this signal, which is fetched only once if it is short.
    pub(crate) fn with<T>(self, work: impl FnOnce(Signal) -> T) -> T {
        match self.len() <= SHORT {
            true => work(Signal::Held(&self.get(0..self.len()))),
            false => work(self),
        }
    }

    pub(crate) fn tile(self, core: Range<usize>, margin: usize) -> Tile<'a> {
        let first = core.start.saturating_sub(margin);
        Tile { first, samples: self.get(first..core.end.saturating_add(margin)), core }
    }

    /// The outcome of `work` on each tile, in order. They have no margins.
    pub(crate) fn map<T: Send>(self, work: impl Fn(&Tile) -> T + Sync) -> Vec<T> {
        each_tile(self.len(), TILE, |core| work(&self.tile(core, 0)))
    }

    /// These `rows` a tile at a time, on the calling thread.
    pub(crate) fn parts(self, rows: Range<usize>) -> impl Iterator<Item = Part<'a>> + Clone {
        cut(rows, TILE).map(move |rows| self.get(rows))
    }

    /// The least and the greatest finite sample.
    pub(crate) fn extremes(self) -> (f64, f64) {
        let tiles = self.map(|tile| vector::finite_extremes_of(&tile.samples));
        tiles.into_iter().fold(vector::NO_EXTREMES, vector::wider)
    }
}

/// The outcome of `work` on the rows of each `tile` of a signal of this `length`, in order.
pub(crate) fn each_tile<T: Send>(
    length: usize,
    tile: usize,
    work: impl Fn(Range<usize>) -> T + Sync,
) -> Vec<T> {
    let rows = |index: usize| index * tile..length.min((index + 1).saturating_mul(tile));
    threads::map(length.div_ceil(tile), threads::worth(length), |(), index| work(rows(index)))
}

/// `rows` in parts of this `length`, of which the last may be shorter.
pub(crate) fn cut(rows: Range<usize>, length: usize) -> impl Iterator<Item = Range<usize>> + Clone {
    rows.clone().step_by(length).map(move |start| start..rows.end.min(start.saturating_add(length)))
}

impl Tile<'_> {
    /// Some `rows` that lie within it, by their numbers in the signal.
    pub(crate) fn get(&self, rows: Range<usize>) -> &[f64] {
        &self.samples[rows.start - self.first..rows.end - self.first]
    }

    /// The numbers of all its samples, margins included.
    pub(crate) fn rows(&self) -> Range<usize> {
        self.first..self.first + self.samples.len()
    }
}

/// Serves many small requests that move along a signal, without fetching for each.
pub(crate) struct Cursor<'a> {
    signal: Signal<'a>,
    latest: Tile<'a>,
}

impl<'a> Cursor<'a> {
    /// Fetching so many samples more takes about as long as asking again.
    const AHEAD: usize = 1 << 11;

    pub(crate) fn new(signal: Signal<'a>) -> Self {
        Self { signal, latest: Tile { core: 0..0, first: 0, samples: Part::Borrowed(&[]) } }
    }

    /// Some `rows`, as far as the signal goes.
    pub(crate) fn get(&mut self, rows: Range<usize>) -> &[f64] {
        let (rows, held) = (rows.start..rows.end.min(self.signal.len()), self.latest.rows());
        if rows.start < held.start || rows.end > held.end {
            self.latest = self.signal.tile(rows.start..rows.end + Self::AHEAD, 0);
        }
        self.latest.get(rows)
    }
}

impl Deref for Part<'_> {
    type Target = [f64];
    fn deref(&self) -> &[f64] {
        match self {
            Self::Borrowed(samples) => samples,
            Self::Buffered(buffer) => buffer,
            Self::Whole(samples) => samples,
        }
    }
}

impl fmt::Debug for Signal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{} samples]", self.len())
    }
}
