//! Getting at an array's values: all at once, or from the file as they are needed.

use std::ops::Range;
use std::sync::Arc;

use super::parsed::Series;
use super::unread::Unread;
use crate::error::{Error, Result};
use crate::io::raw::store::{self, Joined, Store};
use crate::samples::Samples;

/// Reads the columns that are marked, and may leave the others empty.
type Read<'a> = Box<dyn FnOnce(&[bool]) -> Result<Vec<Samples>> + 'a>;
type Open<'a> = Box<dyn FnOnce() -> Result<Arc<dyn Store>> + 'a>;

/// How an array's values are had, if they are wanted.
pub(crate) enum Load<'a> {
    Whole(Read<'a>),
    Stored(Open<'a>),
    /// A vector that is one column of a store, which other arrays share.
    Column(Arc<dyn Store>, usize),
}

impl<'a> Load<'a> {
    pub(crate) fn whole(read: impl FnOnce(&[bool]) -> Result<Vec<Samples>> + 'a) -> Self {
        Self::Whole(Box::new(read))
    }

    pub(crate) fn stored(open: impl FnOnce() -> Result<Arc<dyn Store>> + 'a) -> Self {
        Self::Stored(Box::new(open))
    }

    pub(super) fn read(self, length: usize, keep: &[bool]) -> Result<Vec<Samples>> {
        match self {
            Self::Whole(read) => read(keep),
            Self::Stored(open) => store::read(&*open()?, length, keep),
            Self::Column(store, place) => {
                Ok(vec![Unread::new(store, place, length).read(0..length)?])
            }
        }
    }

    /// Of `parts` side by side, each with the places of its columns.
    pub(super) fn joined(parts: Vec<(Range<usize>, Self)>, length: usize) -> Self {
        if parts.iter().any(|(_, load)| !matches!(load, Self::Stored(_))) {
            return Self::whole(move |keep| {
                let parts =
                    parts.into_iter().map(|(columns, load)| load.read(length, &keep[columns]));
                Ok(parts.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
            });
        }
        let opened = |(columns, load)| match load {
            Self::Stored(open) => Some(open().map(|store| (columns, store))),
            _ => None,
        };
        Self::stored(move || {
            Ok(Arc::new(Joined(parts.into_iter().filter_map(opened).collect::<Result<_>>()?)))
        })
    }

    /// Gives the columns of `table` that `keep` marks their values, or the means to read them. Errors name `path`.
    pub(super) fn supply(
        self,
        table: &mut [Series],
        length: usize,
        keep: &[bool],
        path: String,
    ) -> Result<()> {
        let placed = move |error: Error| if path.is_empty() { error } else { error.at(&path) };
        match self {
            Self::Whole(read) => {
                let values = read(keep).map_err(placed)?;
                table.iter_mut().zip(values).for_each(|(series, values)| series.values = values);
            }
            Self::Column(store, place) => table[0].unread = Some(Unread::new(store, place, length)),
            Self::Stored(open) => {
                let store =
                    store::through(open().map_err(&placed)?, move |inner, first, columns| {
                        inner.fill(first, columns).map_err(&placed)
                    });
                for (place, series) in
                    table.iter_mut().enumerate().filter(|(place, _)| keep[*place])
                {
                    series.unread = Some(Unread::new(store.clone(), place, length));
                }
            }
        }
        Ok(())
    }
}
