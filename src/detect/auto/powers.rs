//! A record's power in one band, sample by sample, on the decimation level that holds the band.

use std::ops::Range;

use super::band::Band;
use super::decode;
use super::measure::{DecimationLevel, LevelSamples};
use crate::error::Result;
use crate::signal::Tile;

/// A tile is decoded with a margin of so many steps on each side. The decoder forgets all that came before
/// whenever one state leads by the whole penalty, which takes a few hundred at the faintest contrast.
const MARGIN_STEPS: usize = 1024;

pub(super) struct Powers<'a> {
    /// If its samples are held, they have been replaced with their powers.
    pub level: DecimationLevel<'a>,
    /// In cycles a sample of the decimation level.
    pub band: Band,
    floor: f32,
}

/// The powers of some `core` samples, and of a margin about them.
pub(super) struct PowerTile<'a> {
    pub core: Range<usize>,
    /// The number of the first of the `powers`. It starts a step.
    pub first: usize,
    pub powers: &'a [f32],
    /// The record's samples, if they had to be fetched for these.
    pub record: Option<&'a Tile<'a>>,
}

impl<'a> Powers<'a> {
    pub(super) fn new(mut level: DecimationLevel<'a>, band: Band) -> Result<Self> {
        let band = band.decimated(level.halvings);
        let floor = (level.resolution * band.noise_gain()) as f32;
        if let LevelSamples::Held(all, place) = &mut level.samples {
            decode::into_powers(&mut all[place.clone()], &band, floor)?;
        }
        Ok(Self { level, band, floor })
    }

    /// The outcome of `work` on each tile, in order. Each core but the last is a whole multiple of so many `steps`.
    pub(super) fn map<T: Send>(
        &self,
        steps: usize,
        work: impl Fn(PowerTile) -> T + Sync,
    ) -> Result<Vec<T>> {
        let (stage, depth) = match &self.level.samples {
            LevelSamples::Held(all, place) => {
                let powers = &all[place.clone()];
                return Ok(vec![work(PowerTile {
                    core: 0..powers.len(),
                    first: 0,
                    powers,
                    record: None,
                })]);
            }
            LevelSamples::Tiled(stage, depth) => (stage, *depth),
        };
        let step = self.band.step();
        let margin = MARGIN_STEPS * step + self.band.pass()?.margin().next_multiple_of(step);
        let tiles = stage.map(depth, steps * step, margin, |core, first, samples, record| {
            decode::into_powers(samples, &self.band, self.floor)?;
            Ok(work(PowerTile { core, first, powers: samples, record }))
        });
        tiles.into_iter().collect()
    }

    /// The mean power over each so many `steps`.
    pub(super) fn means(&self, steps: usize) -> Result<Vec<f32>> {
        let tiles = self.map(steps, |PowerTile { core, first, powers, .. }| {
            let parts =
                powers[core.start - first..core.end - first].chunks(steps * self.band.step());
            Vec::from_iter(parts.map(|part| part.iter().sum::<f32>() / part.len() as f32))
        })?;
        Ok(tiles.concat())
    }
}
