//! A MATLAB variable, whichever version of file it came from.

use std::rc::Rc;
use std::sync::Arc;

use crate::error::Result;
use crate::io::raw::binary::{Element, Matrix, product};
use crate::io::raw::disk::Disk;
use crate::io::raw::store::{self, Store};
use crate::io::raw::strided::Strided;
use crate::samples::Samples;

/// The fields of a struct or the properties of an object, in order.
pub(crate) type Fields<'a> = Vec<(String, Value<'a>)>;

#[derive(Clone)]
pub(crate) enum Value<'a> {
    Numbers(Numbers<'a>),
    Text(Rc<str>),
    Cell(Rc<[Value<'a>]>),
    /// The elements of a struct array.
    Struct(Rc<[Fields<'a>]>),
    /// The class of an object, and the numbers that refer to its insides.
    Object(Rc<(String, Value<'a>)>),
    /// What it is, and how many values it holds.
    Other(&'static str, u64),
}

/// Gives the channels of an array that lies as the matrix says.
pub(crate) type Open<'a> = Rc<dyn Fn(&Matrix) -> Result<Arc<dyn Store>> + 'a>;

/// For an array that `disk` starts with.
pub(super) fn plain(disk: Disk, element: Element) -> Open<'static> {
    Rc::new(move |matrix| Ok(Strided::matrix(disk.clone(), matrix, element)))
}

/// A numeric array, not yet read.
#[derive(Clone)]
pub(crate) struct Numbers<'a> {
    pub shape: Rc<[usize]>,
    /// Whether its class is `uint32`, as that of references to objects is.
    pub words: bool,
    /// Reading a complex array gives its real part.
    pub complex: bool,
    pub open: Open<'a>,
}

impl Numbers<'_> {
    pub(super) fn count(&self) -> usize {
        product(&self.shape)
    }

    /// All values of a vector.
    pub(super) fn vector(&self) -> Result<Samples> {
        let matrix = Matrix::of(&self.shape, true).filter(|matrix| matrix.channels() == 1);
        let Some(matrix) = matrix else { return Ok(Samples::default()) };
        Ok(store::read(&*(self.open)(&matrix)?, matrix.length, &[true])?.pop().unwrap_or_default())
    }
}

impl<'a> Value<'a> {
    pub(crate) const EMPTY: Self = Self::Other("empty", 0);

    pub(super) fn numbers(&self) -> Option<&Numbers<'a>> {
        if let Self::Numbers(numbers) = self { Some(numbers) } else { None }
    }

    pub(crate) fn cells(&self) -> &[Self] {
        if let Self::Cell(cells) = self { cells } else { &[] }
    }

    /// The fields of a single struct.
    pub(super) fn fields(&self) -> Option<&Fields<'a>> {
        if let Self::Struct(elements) = self { elements.first() } else { None }
    }

    pub(super) fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

/// The field called `name`, in any letter case.
pub(super) fn field<'v, 'a>(fields: &'v Fields<'a>, name: &str) -> Option<&'v Value<'a>> {
    fields.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value)
}
