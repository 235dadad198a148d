//! Columns of numbers that stay in their file until some of their rows are wanted.

use std::ops::Range;
use std::sync::Arc;

use crate::error::Result;
use crate::samples::Samples;

/// Columns by their place in a store, each with room for the same number of values.
pub(crate) type Wanted<'a, 'b> = &'a mut [(usize, &'b mut [f64])];

pub(crate) trait Store: Send + Sync {
    /// Reads the rows from number `first` on.
    fn fill(&self, first: usize, columns: Wanted) -> Result<()>;

    fn weave(&self) -> Weave;
}

/// What has to be read together.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Weave {
    /// Whether reading one column takes reading others.
    pub interleaved: bool,
    /// The rows that are packed together, or 1.
    pub grain: usize,
}

/// Room for `length` rows in the columns that `keep` marks, with the others empty.
pub(crate) fn room(length: usize, keep: &[bool]) -> Result<Vec<Samples>> {
    keep.iter().map(|&kept| Samples::zeroed(if kept { length } else { 0 })).collect()
}

/// The first `length` rows of the columns that `keep` marks, with the others empty.
pub(crate) fn read(store: &dyn Store, length: usize, keep: &[bool]) -> Result<Vec<Samples>> {
    let mut columns = room(length, keep)?;
    let all = columns.iter_mut().map(|column| &mut **column).enumerate();
    store.fill(0, &mut all.filter(|(place, _)| keep[*place]).collect::<Vec<_>>())?;
    Ok(columns)
}

/// The number of rows that `columns` have room for.
pub(crate) fn rows(columns: Wanted) -> usize {
    columns.first().map_or(0, |(_, values)| values.len())
}

/// The same `columns` with only some of their `rows`.
pub(crate) fn narrowed<'a>(
    columns: Wanted<'a, '_>,
    rows: Range<usize>,
) -> Vec<(usize, &'a mut [f64])> {
    columns.iter_mut().map(|(place, values)| (*place, &mut values[rows.clone()])).collect()
}

/// `rows` cut at each multiple of `step`.
pub(crate) fn blocks(rows: Range<usize>, step: usize) -> impl Iterator<Item = Range<usize>> {
    let all = rows.start / step..rows.end.div_ceil(step);
    all.map(move |block| rows.start.max(block * step)..rows.end.min((block + 1) * step))
}

/// `inner`, but read by `fill`, which is given it.
pub(crate) fn through(
    inner: Arc<dyn Store>,
    fill: impl Fn(&dyn Store, usize, Wanted) -> Result<()> + Send + Sync + 'static,
) -> Arc<dyn Store> {
    struct Through<F>(Arc<dyn Store>, F);

    impl<F: Fn(&dyn Store, usize, Wanted) -> Result<()> + Send + Sync> Store for Through<F> {
        fn fill(&self, first: usize, columns: Wanted) -> Result<()> {
            (self.1)(&*self.0, first, columns)
        }

        fn weave(&self) -> Weave {
            self.0.weave()
        }
    }
    Arc::new(Through(inner, fill))
}

/// `inner`, with the values of each column put through `convert`, which is told its place.
pub(crate) fn converted(
    inner: Arc<dyn Store>,
    convert: impl Fn(usize, &mut [f64]) + Send + Sync + 'static,
) -> Arc<dyn Store> {
    through(inner, move |inner, first, columns| {
        inner.fill(first, columns)?;
        columns.iter_mut().for_each(|(place, values)| convert(*place, values));
        Ok(())
    })
}

/// Stores side by side, each with the places of its columns among all.
pub(crate) struct Joined(pub Vec<(Range<usize>, Arc<dyn Store>)>);

impl Store for Joined {
    fn fill(&self, first: usize, columns: Wanted) -> Result<()> {
        self.0.iter().try_for_each(|(places, store)| {
            let wanted = columns.iter_mut().filter(|(place, _)| places.contains(place));
            let mut wanted: Vec<_> =
                wanted.map(|(place, values)| (*place - places.start, &mut **values)).collect();
            store.fill(first, &mut wanted)
        })
    }

    fn weave(&self) -> Weave {
        let all = || self.0.iter().map(|(_, store)| store.weave());
        Weave {
            interleaved: all().any(|weave| weave.interleaved),
            grain: all().map(|weave| weave.grain).max().unwrap_or(1),
        }
    }
}
