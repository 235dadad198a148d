//! The types that samples come in, and owned samples, on huge pages when there are many.

use std::borrow::Cow;
use std::fmt;
use std::ops::{Deref, DerefMut, Range};

use ndarray::{Array1, ArrayView1, AsArray};

use crate::error::Result;
use crate::support::pages::Pages;

mod sealed {
    pub trait Sealed: Sized + Sync {
        fn as_f64(_: &[Self]) -> Option<&[f64]> {
            None
        }
    }
    impl Sealed for f64 {
        fn as_f64(samples: &[f64]) -> Option<&[f64]> {
            Some(samples)
        }
    }
    impl Sealed for f32 {}
    impl Sealed for i16 {}
    impl Sealed for u16 {}
    impl Sealed for i32 {}
}

/// A type that samples come in: `f64`, `f32`, or a converter's counts as `i16`, `u16` or `i32`.
///
/// Counts are not scaled, so thresholds and levels are then in counts too.
pub trait Sample: Copy + Into<f64> + sealed::Sealed + 'static {}
impl Sample for f64 {}
impl Sample for f32 {}
impl Sample for i16 {}
impl Sample for u16 {}
impl Sample for i32 {}

/// Any slice or view of samples as contiguous `f64`, copied only if it must be.
pub(crate) fn contiguous<'a, T: Sample>(samples: impl AsArray<'a, T>) -> Cow<'a, [f64]> {
    let view: ArrayView1<'a, T> = samples.into();
    match view.to_slice().and_then(T::as_f64) {
        Some(slice) => Cow::Borrowed(slice),
        None => Cow::Owned(view.iter().map(|&x| x.into()).collect()),
    }
}

/// Instruments write 9.9e37 for an overload. Nothing this large is a measurement.
pub(crate) const OVERLOAD: f64 = 1e37;

/// An owned run of samples. It dereferences to `[f64]`.
///
/// ```
/// let filtered = hotfilm::filter::Butterworth::low_pass(2, 50.0, 1000.0)?.zero_phase(&[2.5; 100])?;
/// assert_eq!((filtered.len(), filtered[7]), (100, 2.5));
/// assert_eq!(hotfilm::ndarray::Array1::from(filtered).sum(), 250.0);
/// # Ok::<(), hotfilm::Error>(())
/// ```
pub struct Samples {
    store: Pages<f64>,
    kept: Range<usize>,
}

impl Samples {
    pub(crate) fn zeroed(length: usize) -> Result<Self> {
        Ok(Self { store: Pages::zeroed(length)?, kept: 0..length })
    }

    /// Takes over the memory of `values`, unless they lie apart in it.
    pub(crate) fn of_array(values: Array1<f64>) -> Self {
        if !values.is_standard_layout() {
            return values.to_vec().into();
        }
        let length = values.len();
        let (store, start) = values.into_raw_vec_and_offset();
        let start = start.unwrap_or(0);
        Self { store: Pages::Heap(store), kept: start..start + length }
    }

    /// Narrows to `range` without moving anything.
    pub(crate) fn keep(&mut self, range: Range<usize>) {
        let end = (self.kept.start + range.end).min(self.kept.end);
        self.kept = (self.kept.start + range.start).min(end)..end;
    }

    /// The room after the samples, made for at least so many `more` if there is less.
    pub(crate) fn room(&mut self, more: usize) -> Result<&mut [f64]> {
        if self.store.len() - self.kept.end < more {
            let mut store = Pages::zeroed(self.len().saturating_add(more.max(self.len())))?;
            store[..self.len()].copy_from_slice(self);
            *self = Self { store, kept: 0..self.len() };
        }
        Ok(&mut self.store[self.kept.end..])
    }

    /// Takes in so many values that were written to the [`room`](Self::room).
    pub(crate) fn admit(&mut self, count: usize) {
        self.kept.end = (self.kept.end + count).min(self.store.len());
    }

    pub(crate) fn push(&mut self, value: f64) -> Result<()> {
        self.room(1)?[0] = value;
        self.admit(1);
        Ok(())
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

/// This takes over the memory of a short signal, and copies one of 4 MB or more from its huge pages.
/// [`zero_phase_array`](crate::filter::Butterworth::zero_phase_array) never copies.
impl From<Samples> for Array1<f64> {
    fn from(samples: Samples) -> Self {
        match samples.store {
            Pages::Heap(values) => Self::from(values).slice_move(ndarray::s![samples.kept]),
            Pages::Mapped(_) => samples.view().to_owned(),
        }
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
