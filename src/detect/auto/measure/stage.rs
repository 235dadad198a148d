//! Successive decimation levels that are too long to hold. Each tile goes through all of them while it is in
//! the cache, and only their windows and the level that follows are kept.

use std::ops::Range;
use std::sync::Mutex;

use arrayvec::ArrayVec;

use super::bank::HOP;
use super::coded::{self, Tally};
use super::level::{self, LEAD, Measured, SLACK, Scaling};
use super::lines::{self, Lines};
use super::removal::{self, Removal};
use super::sampled::{self, Sampled};
use super::skewness::Skewness;
use super::spikes;
use crate::error::Result;
use crate::signal::{self, MARGINS_IN_A_TILE, SHORT, Signal, TILE, Tile, cut};
use crate::spectrum::{RoughPeriodogram, spread};
use crate::support::buffer::Buffer;
use crate::support::pages::Pages;
use crate::support::threads::{self, locked};

/// The most decimation levels in a stage. The next then takes a quarter of a byte for each sample, and
/// more would double the margins again.
const DEPTH: usize = 4;
/// The samples on each side of a tile that spikes and filters reach, on each decimation level.
const MARGIN: usize = 128;
/// A tile starts on a multiple of this, so that its hops and blocks are those of the whole on every level.
const ALIGNED: usize = (2 * HOP) << DEPTH;
/// Samples are fetched so many at a time, and scaled before they leave the nearer caches.
const FETCHED: usize = 1 << 15;

/// The samples of a stage's first decimation level.
#[derive(Debug, Clone)]
pub(super) enum Input<'a> {
    Record(Signal<'a>, Scaling),
    Halved(Pages<f32>),
}

impl Input<'_> {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Record(signal, _) => signal.len(),
            Self::Halved(samples) => samples.len(),
        }
    }

    /// Fills `values` with the samples from number `first` on.
    pub(super) fn fill(&self, first: usize, values: &mut [f32]) {
        match self {
            Self::Record(signal, scaling) => {
                for (rows, part) in
                    cut(first..first + values.len(), FETCHED).zip(values.chunks_mut(FETCHED))
                {
                    scaling.apply(&signal.get(rows), part);
                }
            }
            Self::Halved(samples) => values.copy_from_slice(&samples[first..][..values.len()]),
        }
    }
}

/// What is known of one of a stage's decimation levels.
#[derive(Debug, Clone)]
pub(super) struct StageLevel {
    pub length: usize,
    pub resolution: f64,
    pub removal: Removal,
    sampled: Sampled,
}

#[derive(Debug, Clone)]
pub(crate) struct Stage<'a> {
    input: Input<'a>,
    /// Of the record's rate, to reach the first of the `levels`.
    pub(super) halvings: usize,
    pub(super) levels: ArrayVec<StageLevel, DEPTH>,
}

/// What measuring a stage gives, beside the windows themselves.
pub(super) struct Outcome {
    /// For each band from the top down, and for each decimation level.
    pub tallies: Vec<Tally>,
    pub skewness: [Skewness; DEPTH],
    /// The decimation level that follows the stage.
    pub next: Pages<f32>,
}

/// One tile on its way down the decimation levels.
struct Descent {
    signal: Buffer<f32>,
    scratch: Buffer<f32>,
    /// The numbers of its samples on the level that it has reached.
    rows: Range<usize>,
}

impl Descent {
    fn new(rows: Range<usize>) -> Self {
        let signal = Buffer::new(LEAD + rows.len() + SLACK);
        Self { signal, scratch: Buffer::new(spikes::scratch_length(rows.len())), rows }
    }

    fn samples(&mut self) -> &mut [f32] {
        &mut self.signal[LEAD..][..self.rows.len()]
    }

    fn clean(&mut self, level: &StageLevel) {
        let x = &mut self.signal[LEAD..][..self.rows.len()];
        level::remove_spikes(x, level.resolution, &mut self.scratch);
        let mut removal = level.removal.clone();
        while removal.step(x, level.resolution, &mut self.scratch) {}
    }

    /// Goes on to the next level. Some `windows` of so many `bands` go to `levels`, and their flatness to the scratch.
    fn halve(
        &mut self,
        level: &StageLevel,
        bands: usize,
        windows: Range<usize>,
        levels: &mut [f32],
    ) {
        let measured = Measured {
            bands,
            windows,
            levels,
            flatness: bytemuck::cast_slice_mut(&mut self.scratch),
        };
        level::filter(
            &mut self.signal,
            LEAD..LEAD + self.rows.len(),
            LEAD,
            level.resolution,
            measured,
        );
        self.rows = self.rows.start / 2..level::halved_length(self.rows.end);
    }
}

impl<'a> Stage<'a> {
    /// Finds the lines of each decimation level in a few segments of it. The first level is a long `input`
    /// with this `resolution`, after so many `halvings`.
    pub(super) fn new(input: Input<'a>, halvings: usize, mut resolution: f64) -> Self {
        let mut length = input.len();
        let parts = match input {
            Input::Record(signal, _) => sampled::parts(signal),
            Input::Halved(_) => 1,
        };
        let (mut stage, mut periodogram) =
            (Self { input, halvings, levels: ArrayVec::new() }, RoughPeriodogram::new());
        while length > SHORT && !stage.levels.is_full() {
            let depth = stage.levels.len();
            let sampled = Sampled::new(parts, halvings + depth, level::window_count(length));
            stage.levels.push(StageLevel {
                length,
                resolution,
                removal: Removal::new(Lines::new()),
                sampled,
            });
            let starts = Vec::from_iter(spread(length, lines::SEGMENT, lines::SEGMENTS));
            let segments = threads::map(starts.len(), threads::worth(length), |(), index| {
                let rows = starts[index]..starts[index] + lines::SEGMENT;
                let tile = stage.load(stage.needed(rows.start << depth..rows.end << depth, depth));
                stage.with(tile, depth, rows, |samples| samples.to_vec())
            });
            let sample = segments.concat();
            let found = level::find_lines(&mut periodogram, &sample, resolution);
            stage.levels[depth].removal = Removal::for_tiles(found, &sample, resolution);
            (length, resolution) =
                (level::halved_length(length), level::halved_resolution(resolution));
        }
        stage
    }

    /// The windows that are measured in each band, from the top down.
    pub(super) fn bands(&self) -> impl Iterator<Item = Sampled> {
        self.levels.iter().zip(self.halvings..).flat_map(|(level, halvings)| {
            std::iter::repeat_n(level.sampled, level::band_count(halvings))
        })
    }

    /// These `rows` of the input, with the margins that they need down to the level at this `depth`.
    fn needed(&self, rows: Range<usize>, depth: usize) -> Range<usize> {
        let margin = |(depth, level): (usize, &StageLevel)| {
            (MARGIN + removal::reach(level.removal.lines())) << depth
        };
        let margin: usize = self.levels[..=depth].iter().enumerate().map(margin).sum();
        rows.start.saturating_sub(margin) / ALIGNED * ALIGNED
            ..(rows.end + margin).next_multiple_of(ALIGNED).min(self.input.len())
    }

    fn load(&self, rows: Range<usize>) -> Descent {
        let mut tile = Descent::new(rows);
        self.input.fill(tile.rows.start, tile.samples());
        tile
    }

    /// The outcome of `work` on some `rows` that a `tile` has on the level at this `depth`, rid of spikes and lines.
    fn with<T>(
        &self,
        mut tile: Descent,
        depth: usize,
        rows: Range<usize>,
        work: impl FnOnce(&mut [f32]) -> T,
    ) -> T {
        for level in &self.levels[..depth] {
            tile.clean(level);
            tile.halve(level, 0, 0..0, &mut []);
        }
        tile.clean(&self.levels[depth]);
        let first = tile.rows.start;
        work(&mut tile.samples()[rows.start - first..rows.end - first])
    }

    /// The outcome of `work` on each tile of the level at this `depth`, in order. It is given the tile's core,
    /// which starts on a multiple of `unit`, the number of the first sample of its `margin`, and the samples.
    /// The first stage adds the samples of the record that they were made from.
    pub(crate) fn map<T: Send>(
        &self,
        depth: usize,
        unit: usize,
        margin: usize,
        work: impl Fn(Range<usize>, usize, &mut [f32], Option<&Tile>) -> T + Sync,
    ) -> Vec<T> {
        let length = self.levels[depth].length;
        let tile = (TILE >> depth)
            .max(margin.saturating_mul(MARGINS_IN_A_TILE))
            .min(length)
            .next_multiple_of(unit);
        signal::each_tile(length, tile, |core| {
            let rows = core.start.saturating_sub(margin)..length.min(core.end + margin);
            let needed = self.needed(rows.start << depth..rows.end << depth, depth);
            let Input::Record(signal, scaling) = self.input else {
                return self.with(self.load(needed), depth, rows.clone(), |samples| {
                    work(core, rows.start, samples, None)
                });
            };
            let (mut tile, record) = (Descent::new(needed.clone()), signal.tile(needed, 0));
            scaling.apply(&record.samples, tile.samples());
            self.with(tile, depth, rows.clone(), |samples| {
                work(core, rows.start, samples, Some(&record))
            })
        })
    }

    /// Fills `codes` with the windows of each band in a row.
    pub(super) fn measure(&self, mut codes: &mut [u8]) -> Result<Outcome> {
        let (length, depth) = (self.input.len(), self.levels.len());
        let mut next = Pages::zeroed(level::halved_length(self.levels[depth - 1].length))?;
        let band = |sampled: Sampled| codes.split_off_mut(..sampled.count()).unwrap_or_default();
        let mut bands = Vec::from_iter(self.bands().map(band));
        let tallies = Mutex::new(vec![Tally::EMPTY; bands.len()]);
        let mut halved = next.chunks_mut(TILE >> depth);
        let jobs = cut(0..length, TILE).map(|core| {
            let counts = (0..depth).flat_map(|depth| {
                std::iter::repeat_n(
                    self.windows(&core, depth).len(),
                    level::band_count(self.halvings + depth),
                )
            });
            let codes = bands
                .iter_mut()
                .zip(counts)
                .map(|(band, count)| band.split_off_mut(..count).unwrap_or_default());
            (core.clone(), Vec::from_iter(codes), halved.next().unwrap_or_default())
        });
        let tiles =
            threads::consume(jobs.collect(), threads::worth(length), |(core, codes, halved)| {
                self.measure_tile(core, codes, halved, &tallies)
            });
        let skewness = std::array::from_fn(|depth| {
            tiles.iter().fold(Skewness::default(), |all, tile| all.with(tile[depth]))
        });
        let tallies = std::mem::take(&mut *locked(&tallies));
        Ok(Outcome { tallies, skewness, next })
    }

    /// The windows that are measured at a `depth`, of those that start in the tile with these `core` rows.
    fn windows(&self, core: &Range<usize>, depth: usize) -> Range<usize> {
        let [start, end] = [core.start, core.start + TILE].map(|row| (row >> depth) / HOP);
        self.levels[depth].sampled.within(start..end).next().map_or(0..0, |(windows, _)| windows)
    }

    /// Fills the `codes` of each band and the `halved` samples that belong to some `core` rows of the input.
    fn measure_tile(
        &self,
        core: Range<usize>,
        codes: Vec<&mut [u8]>,
        halved: &mut [f32],
        tallies: &Mutex<Vec<Tally>>,
    ) -> [Skewness; DEPTH] {
        let mut tile = self.load(self.needed(core.clone(), self.levels.len() - 1));
        let mut levels = Buffer::new(level::band_count(0) * tile.rows.len() / HOP);
        let (mut skewness, mut codes) =
            ([Skewness::default(); DEPTH], codes.into_iter().enumerate());
        for (depth, level) in self.levels.iter().enumerate() {
            tile.clean(level);
            let (rows, first) = (core.start >> depth..core.end >> depth, tile.rows.start);
            let later = tile.samples().get(rows.start - first..).unwrap_or_default();
            skewness[depth] = Skewness::of(later, rows.clone(), level.length, level.resolution);
            let (windows, bands) =
                (level::window_count(tile.rows.len()), level::band_count(self.halvings + depth));
            let wanted = self.windows(&core, depth);
            let start = wanted.start.saturating_sub(first / HOP);
            tile.halve(level, bands, start..start + wanted.len(), &mut levels);
            let flatness: &[u16] = bytemuck::cast_slice(&tile.scratch);
            for (band, (index, codes)) in codes.by_ref().take(bands).enumerate() {
                let at = band * windows + start;
                let tally = coded::encode(&levels[at..], &flatness[at..], codes);
                locked(tallies)[index].add(&tally);
            }
        }
        let skipped = (core.start >> self.levels.len()) - tile.rows.start;
        halved.copy_from_slice(&tile.signal[LEAD + skipped..][..halved.len()]);
        skewness
    }
}
