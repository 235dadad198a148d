//! Owned samples, on huge pages when there are many.

use std::fmt;
use std::ops::{Deref, DerefMut, Range};

use ndarray::ArrayView1;

use crate::error::Result;
use crate::pages::Pages;

/// Instruments write 9.9e37 for an overload. Nothing this large is a measurement.
pub(crate) const OVERLOAD: f64 = 1e37;

/// An owned run of samples. It dereferences to `[f64]`.
pub struct Samples {
    store: Pages<f64>,
    kept: Range<usize>,
}

impl Samples {
    pub(crate) fn zeroed(length: usize) -> Result<Self> {
        Ok(Self { store: Pages::zeroed(length)?, kept: 0..length })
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

impl Deref for Samples {
    type Target = [f64];
    fn deref(&self) -> &[f64] {
        &self.store[self.kept.clone()]
    }
}

impl DerefMut for Samples {
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.store[self.kept.clone()]
    }
}

impl From<Vec<f64>> for Samples {
    fn from(values: Vec<f64>) -> Self {
        Self { kept: 0..values.len(), store: Pages::Heap(values) }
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
