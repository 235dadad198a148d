//! Zeroed memory, on huge pages when there is much of it.

use std::fmt;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;

use crate::error::{Error, ErrorKind, Result};

/// From this many bytes on, touching ordinary pages for the first time costs more than filtering.
const MANY: usize = 4 << 20;

/// Numbers that take memory only as they are touched.
pub(crate) enum Pages<T> {
    Heap(Vec<T>),
    Mapped(MmapMut),
}

impl<T: Pod> Pages<T> {
    pub(crate) fn zeroed(length: usize) -> Result<Self> {
        let bytes = length.saturating_mul(size_of::<T>());
        if bytes < MANY {
            return Ok(Self::Heap(vec![T::zeroed(); length]));
        }
        let pages = MmapMut::map_anon(bytes).map_err(|_| no_memory(length))?;
        // Only advice: without it the pages work all the same.
        #[cfg(target_os = "linux")]
        let _ = pages.advise(memmap2::Advice::HugePage);
        Ok(Self::Mapped(pages))
    }
}

pub(crate) fn no_memory(samples: usize) -> Error {
    Error::new(
        ErrorKind::Limit,
        format!("there is not enough memory for {samples} samples"),
        "pick fewer channels with `channels`, or split the file",
    )
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];
    fn deref(&self) -> &[T] {
        match self {
            Self::Heap(values) => values,
            Self::Mapped(pages) => bytemuck::cast_slice(pages),
        }
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Heap(values) => values,
            Self::Mapped(pages) => bytemuck::cast_slice_mut(pages),
        }
    }
}

impl<T: Pod> Clone for Pages<T> {
    fn clone(&self) -> Self {
        Self::Heap(self.to_vec())
    }
}

impl<T: Pod> fmt::Debug for Pages<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{} values]", self.len())
    }
}
