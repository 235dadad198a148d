//! The high-passed signal of a method with a threshold, a tile at a time.

use std::ops::Range;

use crate::error::Result;
use crate::filter::Butterworth;
use crate::signal::{Signal, TILE, Tile, each_tile};

/// Each of its tiles has a margin of one sample, which differences need.
#[derive(Clone, Copy)]
pub(super) enum Filtered<'a> {
    Held(&'a [f64]),
    /// It is filtered whenever it is wanted, so that it takes no memory.
    Later(&'a Butterworth, Signal<'a>),
}

impl<'a> Filtered<'a> {
    pub(super) fn len(self) -> usize {
        match self {
            Self::Held(filtered) => filtered.len(),
            Self::Later(_, signal) => signal.len(),
        }
    }

    pub(super) fn tile(self, core: Range<usize>) -> Result<Tile<'a>> {
        match self {
            Self::Held(filtered) => Ok(Signal::Held(filtered).tile(core, 1)),
            Self::Later(filter, signal) => {
                filter.zero_phase_tile(&signal.tile(core, filter.margin().saturating_add(1)), 1)
            }
        }
    }

    /// The outcome of `work` on each tile, in order.
    pub(super) fn map<T: Send>(self, work: impl Fn(&Tile) -> T + Sync) -> Result<Vec<T>> {
        let length = if let Self::Later(filter, _) = self { filter.tile_length() } else { TILE };
        each_tile(self.len(), length, |core| Ok(work(&self.tile(core)?))).into_iter().collect()
    }
}
