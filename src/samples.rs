//! Owned samples, on huge pages when there are many.

use std::fmt;
use std::ops::{Deref, DerefMut, Range};

use memmap2::MmapMut;
use ndarray::ArrayView1;

use crate::error::{Error, ErrorKind, Result};

/// From this many samples on, touching ordinary pages for the first time costs more than filtering.
const MANY: usize = 1 << 19;

/// Instruments write 9.9e37 for an overload. Nothing this large is a measurement.
pub(crate) const OVERLOAD: f64 = 1e37;

/// An owned run of samples. It dereferences to `[f64]`.
pub struct Samples {
    store: Store,
    kept: Range<usize>,
}

enum Store {
    Heap(Vec<f64>),
    Pages(MmapMut),
}

impl Samples {
    pub(crate) fn zeroed(length: usize) -> Result<Self> {
        if length < MANY {
            return Ok(vec![0.0; length].into());
        }
        let pages = MmapMut::map_anon(length.saturating_mul(8)).map_err(|_| no_memory(length))?;
        // Only advice: without it the pages work all the same.
        #[cfg(target_os = "linux")]
        let _ = pages.advise(memmap2::Advice::HugePage);
        Ok(Self { store: Store::Pages(pages), kept: 0..length })
    }

    /// Narrows to `range` without moving anything.
    pub(crate) fn keep(&mut self, range: Range<usize>) {
        let end = (self.kept.start + range.end).min(self.kept.end);
        self.kept = (self.kept.start + range.start).min(end)..end;
    }

    /// The samples as an `ndarray` view.
    pub fn view(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&**self)
    }
}

pub(crate) fn no_memory(samples: usize) -> Error {
    Error::new(
        ErrorKind::Limit,
        format!("there is not enough memory for {samples} samples"),
        "pick fewer channels with --channels, or split the file",
    )
}

impl Deref for Samples {
    type Target = [f64];
    fn deref(&self) -> &[f64] {
        match &self.store {
            Store::Heap(values) => &values[self.kept.clone()],
            Store::Pages(pages) => &bytemuck::cast_slice(pages)[self.kept.clone()],
        }
    }
}

impl DerefMut for Samples {
    fn deref_mut(&mut self) -> &mut [f64] {
        match &mut self.store {
            Store::Heap(values) => &mut values[self.kept.clone()],
            Store::Pages(pages) => &mut bytemuck::cast_slice_mut(pages)[self.kept.clone()],
        }
    }
}

impl From<Vec<f64>> for Samples {
    fn from(values: Vec<f64>) -> Self {
        Self { kept: 0..values.len(), store: Store::Heap(values) }
    }
}

impl<'a> From<&'a Samples> for ArrayView1<'a, f64> {
    fn from(samples: &'a Samples) -> Self {
        samples.view()
    }
}

impl Default for Samples {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl Clone for Samples {
    fn clone(&self) -> Self {
        self.to_vec().into()
    }
}

impl PartialEq for Samples {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl fmt::Debug for Samples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.view())
    }
}
