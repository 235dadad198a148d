//! A column that has not been read, and reading some rows of such columns.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::missing::{self, Blanked};
use crate::error::Result;
use crate::io::raw::store::{self, Store, Weave};
use crate::samples::Samples;
use crate::support::{stats, threads};

/// Values read at a time, few enough to be still in the processor's cache when they are looked over.
const BLOCK: usize = 1 << 17;

#[derive(Clone)]
pub(crate) struct Unread {
    pub store: Arc<dyn Store>,
    /// Its place in the store.
    pub place: usize,
    pub length: usize,
    /// The numbers that stand for a missing sample, or `None` if they are to be guessed.
    pub codes: Option<Arc<[f64]>>,
}

impl fmt::Debug for Unread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{} values, unread]", self.length)
    }
}

impl Unread {
    pub(crate) fn new(store: Arc<dyn Store>, place: usize, length: usize) -> Self {
        Self { store, place, length, codes: None }
    }

    pub(crate) fn read(&self, rows: Range<usize>) -> Result<Samples> {
        let mut values = Samples::zeroed(rows.len())?;
        fill(&[self], rows, vec![&mut values], 1).map(|_| values)
    }
}

/// The places among `columns` of those that are best read together.
pub(crate) fn groups(columns: &[&Unread]) -> Vec<Vec<usize>> {
    let shared = stats::grouped(0..columns.len(), |at| {
        (Arc::as_ptr(&columns[at].store).cast::<()>(), columns[at].length)
    });
    let parted = |group: Vec<usize>| match columns[group[0]].store.weave().interleaved {
        true => vec![group],
        false => group.into_iter().map(|at| vec![at]).collect(),
    };
    shared.into_iter().flat_map(parted).collect()
}

/// The rows to read at a time of one group of `columns`.
pub(crate) fn step(columns: &[&Unread]) -> usize {
    let grain = columns.first().map_or(1, |column| column.store.weave().grain);
    (BLOCK / columns.len().max(1)).max(1).next_multiple_of(grain)
}

/// Fills `values` with some `rows` of one group of `columns`, from up to so many `threads`. Overload
/// marks and codes become NaN, and those of each column are returned.
pub(crate) fn fill(
    columns: &[&Unread],
    rows: Range<usize>,
    mut values: Vec<&mut [f64]>,
    threads: usize,
) -> Result<Vec<Blanked>> {
    let Some(Unread { store, .. }) = columns.first() else { return Ok(Vec::new()) };
    let Weave { grain, .. } = store.weave();
    // Each thread gets long stretches, so that two do not wait for the same fresh page.
    let step = step(columns);
    let share = if grain > 1 { rows.end } else { rows.len().div_ceil(threads.max(1)) };
    let mut jobs = Vec::new();
    for part in store::blocks(rows, share.max(1).next_multiple_of(step)) {
        let slices = columns.iter().zip(&mut values);
        let slices = slices.map(|(column, rest)| {
            (column.place, rest.split_off_mut(..part.len()).unwrap_or_default())
        });
        jobs.push((slices.collect::<Vec<_>>(), part));
    }
    let counts = threads::consume(jobs, threads, |(mut slices, part)| {
        let mut counts = vec![Blanked::default(); slices.len()];
        for rows in store::blocks(part.clone(), step) {
            let mut block =
                store::narrowed(&mut slices, rows.start - part.start..rows.end - part.start);
            store.fill(rows.start, &mut block)?;
            for ((count, (_, values)), column) in counts.iter_mut().zip(block).zip(columns) {
                *count += missing::blank(values, column.codes.as_deref());
            }
        }
        Ok(counts)
    });
    let mut all = vec![Blanked::default(); columns.len()];
    for part in counts {
        all.iter_mut().zip(part?).for_each(|(all, part)| *all += part);
    }
    Ok(all)
}

/// Some `rows` of one group of `columns`, each with what was made a gap in it.
pub(crate) fn read(
    columns: &[&Unread],
    rows: Range<usize>,
    threads: usize,
) -> Result<Vec<(Samples, Blanked)>> {
    let mut all =
        columns.iter().map(|_| Samples::zeroed(rows.len())).collect::<Result<Vec<_>>>()?;
    let counts = fill(columns, rows, all.iter_mut().map(|room| &mut **room).collect(), threads)?;
    Ok(all.into_iter().zip(counts).collect())
}
