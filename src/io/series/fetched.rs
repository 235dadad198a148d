//! A long column that stays in its file, and is read again whenever a tile of it is wanted.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock};

use super::missing::{self, Blanked};
use super::unread::{self, Unread};
use crate::detect::bursts::{clipped, passing, shifted};
use crate::error::{Error, Result};
use crate::io::raw::store;
use crate::signal::Fetch;
use crate::support::buffer::Buffer;
use crate::support::threads::locked;
use crate::support::vector;

/// Values that are read at a time, few enough to be looked over while they are in the nearer caches.
const READ: usize = 1 << 14;

/// The stretches that are missing in one block, and why.
type Judged = Arc<(Vec<Range<usize>>, Blanked)>;

/// It gives what [`unread::fill`] would for the same `rows`, however it is cut into tiles.
pub(crate) struct Fetched<'a> {
    column: &'a Unread,
    rows: Range<usize>,
    /// By its first row, each block that may hold an overload or a code. Codes are guessed from a whole block.
    blocks: Mutex<BTreeMap<usize, Judged>>,
    /// The first failure. The work goes on with zeros, and its outcome is then thrown away.
    failure: OnceLock<Error>,
}

impl<'a> Fetched<'a> {
    pub(crate) fn new(column: &'a Unread, rows: Range<usize>) -> Self {
        Self { column, rows, blocks: Mutex::default(), failure: OnceLock::new() }
    }

    /// What was made a gap among the samples that were fetched, unless some could not be read.
    pub(crate) fn finish(self) -> Result<Blanked> {
        let mut all = Blanked::default();
        locked(&self.blocks).values().for_each(|block| all += block.1);
        self.failure.into_inner().map_or(Ok(all), Err)
    }

    fn read(&self, first: usize, values: &mut [f64]) -> Result<()> {
        let Unread { store, place, codes, .. } = self.column;
        store.fill(first, &mut [(*place, &mut *values)])?;
        missing::blank_stated(values, codes.as_deref().unwrap_or_default());
        if !missing::may_blank(vector::known_extremes(values), codes.is_none()) {
            return Ok(());
        }
        let step = unread::step(&[self.column]);
        for part in store::blocks(first..first + values.len(), step) {
            let start = part.start / step * step;
            let block = self.judged(self.rows.start.max(start)..self.rows.end.min(start + step))?;
            clipped(&block.0, part)
                .for_each(|gap| values[gap.start - first..gap.end - first].fill(f64::NAN));
        }
        Ok(())
    }

    fn judged(&self, block: Range<usize>) -> Result<Judged> {
        if let Some(known) = locked(&self.blocks).get(&block.start) {
            return Ok(known.clone());
        }
        let mut values = Buffer::new(block.len());
        let blanked = unread::fill(&[self.column], block.clone(), vec![&mut values], 1)?[0];
        let gaps = vector::widest(
            #[inline(always)]
            || passing(&values, 1, f64::is_nan),
        );
        let judged = Arc::new((shifted(gaps, block.start), blanked));
        locked(&self.blocks).insert(block.start, judged.clone());
        Ok(judged)
    }
}

impl Fetch for Fetched<'_> {
    fn fill(&self, first: usize, values: &mut [f64]) {
        for (first, values) in
            (self.rows.start + first..).step_by(READ).zip(values.chunks_mut(READ))
        {
            if let Err(error) = self.read(first, values) {
                self.failure.get_or_init(|| error);
                values.fill(0.0);
            }
        }
    }
}
