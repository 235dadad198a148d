//! The numbers in a dataset.
//!
//! The HDF5 library serves one thread at a time. So it is only asked where plainly stored numbers
//! lie, and they are read outside its lock.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use hdf5::datatype::ByteOrder;
use hdf5::types::TypeDescriptor;
use hdf5::{Dataset, Hyperslab, SliceOrIndex};
use ndarray::IxDyn;

use super::attributes::damaged;
use super::filters;
use crate::error::{Error, Result};
use crate::io::raw::binary::{Element, Matrix, product};
use crate::io::raw::limits;
use crate::samples::Samples;

/// Values that the library is asked for at a time.
const BLOCK: usize = 1 << 21;

/// How a type is stored, if it is a plain integer or float.
pub(super) fn element(descriptor: &TypeDescriptor, order: ByteOrder) -> Option<Element> {
    let kind = match descriptor {
        TypeDescriptor::Float(_) => b'f',
        TypeDescriptor::Integer(_) => b'i',
        TypeDescriptor::Unsigned(_) => b'u',
        _ => return None,
    };
    match order {
        ByteOrder::LittleEndian | ByteOrder::None => Element::new(kind, descriptor.size(), false),
        ByteOrder::BigEndian => Element::new(kind, descriptor.size(), true),
        _ => None,
    }
}

/// The `bytes` bytes at `offset`, if the file has them.
pub(super) fn extent(path: &Path, offset: u64, bytes: u64) -> Result<impl Read + use<>> {
    let mut file = File::open(path).map_err(Error::reading)?;
    if offset.saturating_add(bytes) > file.metadata().map_err(Error::reading)?.len() {
        return Err(Error::damaged(format!(
            "{bytes} bytes of data are claimed at byte {offset}, beyond the end"
        )));
    }
    file.seek(SeekFrom::Start(offset)).map_err(Error::reading)?;
    Ok(file.take(bytes))
}

/// The type and the bytes of a dataset that lies plainly in the file, and so needs no library to read it.
pub(super) fn plain(
    path: &Path,
    dataset: &Dataset,
    matrix: &Matrix,
) -> Result<Option<(Element, impl Read + use<>)>> {
    let stored_type = dataset.dtype().map_err(damaged)?;
    check_claim(dataset)?;
    let element =
        stored_type.to_descriptor().ok().and_then(|d| element(&d, stored_type.byte_order()));
    let bytes =
        |(element, offset)| Ok((element, extent(path, offset, matrix.bytes(stored_type.size()))?));
    element.zip(dataset.offset()).map(bytes).transpose()
}

/// Reads the channels that `keep` marks, and leaves the others empty.
pub(super) fn read(
    path: &Path,
    dataset: &Dataset,
    matrix: &Matrix,
    keep: &[bool],
) -> Result<Vec<Samples>> {
    if let Some((element, mut bytes)) = plain(path, dataset, matrix)? {
        return matrix.read(&mut bytes, element, keep);
    }

    let failed = |error| filters::missing(dataset).unwrap_or_else(|| damaged(error));
    let shape = dataset.shape();
    if shape.is_empty() {
        return Ok(vec![dataset.read_raw::<f64>().map_err(failed)?.into()]);
    }
    let column = |&kept: &bool| Samples::zeroed(if kept { matrix.length } else { 0 });
    let mut columns = keep.iter().map(column).collect::<Result<Vec<_>>>()?;
    let width = matrix.width().max(1);
    let is_time =
        |&axis: &usize| shape[axis] == matrix.length && product(&shape[axis + 1..]) == width;
    let time = (0..shape.len()).find(is_time).unwrap_or(0);
    // Whole chunks at a time, so that none is unpacked twice.
    let chunk = dataset.chunk().and_then(|chunk| chunk.get(time).copied()).unwrap_or(1).max(1);
    let step = (BLOCK / matrix.channels().max(1)).max(1).next_multiple_of(chunk);
    for start in (0..matrix.length).step_by(step) {
        let rows = step.min(matrix.length - start);
        let slab: Vec<SliceOrIndex> = (0..shape.len())
            .map(|axis| if axis == time { start..start + rows } else { 0..shape[axis] }.into())
            .collect();
        let block = dataset.read_slice::<f64, _, IxDyn>(Hyperslab::from(slab)).map_err(failed)?;
        let block = block.as_slice().unwrap_or_default();
        for (channel, column) in
            columns.iter_mut().enumerate().filter(|(channel, _)| keep[*channel])
        {
            let values =
                block.iter().skip(channel / width * rows * width + channel % width).step_by(width);
            column[start..start + rows].iter_mut().zip(values).for_each(|(to, from)| *to = *from);
        }
    }
    Ok(columns)
}

/// Whether the library can give a dataset's values as real numbers.
pub(super) fn is_numeric(dataset: &Dataset) -> bool {
    dataset.dtype().is_ok_and(|stored| {
        stored.conv_to::<f64>().is_some()
            && !matches!(
                stored.to_descriptor(),
                Ok(TypeDescriptor::Enum(_) | TypeDescriptor::Boolean)
            )
    })
}

/// Whether a dataset's values lie in other files, which are never opened.
pub(super) fn is_elsewhere(dataset: &Dataset) -> bool {
    dataset.dcpl().is_ok_and(|made| !made.external().is_empty())
        || dataset.layout() == hdf5::dataset::Layout::Virtual
}

/// Refuses a dataset whose shape claims far more than is stored.
pub(crate) fn check_claim(dataset: &Dataset) -> Result<()> {
    let count = dataset.shape().iter().fold(1u64, |count, &axis| count.saturating_mul(axis as u64));
    let bytes = count.saturating_mul(dataset.dtype().map_err(damaged)?.size() as u64);
    if dataset.storage_size() == 0 && bytes > 0 {
        return Err(Error::format(
            "the data were declared but never written",
            "export the record again",
        ));
    }
    limits::check_expansion(dataset.storage_size(), bytes)
}
