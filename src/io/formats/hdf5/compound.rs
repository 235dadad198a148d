//! Tables stored as compound datasets.
//!
//! The library's safe interface reads only types that are known at compile time, so the rows are
//! taken from the file as bytes, and the common filters are undone here.

use std::io::Read;
use std::path::Path;

use hdf5::Dataset;
use hdf5::datatype::ByteOrder;
use hdf5::filters::Filter;
use hdf5::types::TypeDescriptor;

use super::attributes::damaged;
use super::dataset::{self, check_claim};
use super::filters;
use crate::error::{Error, Result};
use crate::io::raw::binary::{Element, Matrix, product, read_rows};
use crate::io::raw::limits;
use crate::io::raw::source;
use crate::io::series::arrays::{Array, Arrays, Column};
use crate::samples::Samples;

/// The rows of a table as they lie in the file.
pub(super) struct Table {
    stride: usize,
    /// The name, the offset and the type of each number in a row.
    numbers: Vec<(String, usize, Element)>,
    /// The names of the fields that are no numbers.
    others: Vec<String>,
    /// Its fields differ in byte order, and the library does not say how.
    mixed: bool,
}

impl Table {
    /// `None` unless `dataset` is a list of records.
    pub(super) fn of(dataset: &Dataset) -> Option<Self> {
        Self::described(dataset, &dataset.dtype().ok()?.to_descriptor().ok()?)
    }

    /// The same, for records whose type is known from elsewhere.
    pub(super) fn described(dataset: &Dataset, descriptor: &TypeDescriptor) -> Option<Self> {
        let stored = dataset.dtype().ok()?;
        if !matches!(descriptor, TypeDescriptor::Compound(_)) || descriptor.size() != stored.size()
        {
            return None;
        }
        Matrix::of(&dataset.shape(), false).filter(|matrix| matrix.channels() == 1)?;
        let mixed = stored.byte_order() == ByteOrder::Mixed;
        let mut table = Self { stride: 0, numbers: Vec::new(), others: Vec::new(), mixed };
        let order = if mixed { ByteOrder::BigEndian } else { stored.byte_order() };
        table.stride = descriptor.size() + table.flatten(descriptor, "", 0, order)?;
        Some(table)
    }

    /// Adds the fields of a type at `offset`, and returns how much longer it is in the file than in memory.
    fn flatten(
        &mut self,
        kind: &TypeDescriptor,
        name: &str,
        offset: usize,
        order: ByteOrder,
    ) -> Option<usize> {
        limits::check_channels(self.numbers.len() + self.others.len()).ok()?;
        let mut growth = 0;
        match kind {
            TypeDescriptor::Compound(compound) => {
                let mut fields = compound.fields.clone();
                fields.sort_by_key(|field| field.offset);
                for field in fields {
                    let name =
                        if name.is_empty() { field.name } else { format!("{name}.{}", field.name) };
                    growth +=
                        self.flatten(&field.ty, &name, offset + field.offset + growth, order)?;
                }
            }
            TypeDescriptor::FixedArray(item, count) => {
                for index in 0..*count {
                    let at = offset + index * item.size() + growth;
                    growth += self.flatten(item, &format!("{name}[{}]", index + 1), at, order)?;
                }
            }
            _ if let Some(element) = dataset::element(kind, order) => {
                self.numbers.push((name.into(), offset, element))
            }
            _ => {
                self.others.push(name.into());
                // In memory a string of variable length is a pointer. In the file it takes sixteen bytes.
                if matches!(kind, TypeDescriptor::VarLenAscii | TypeDescriptor::VarLenUnicode) {
                    growth = 16 - kind.size();
                }
            }
        }
        Some(growth)
    }

    /// Its numbers as an array headed by the fields' names. The other fields are listed as skipped.
    pub(super) fn into_array<'a>(
        self,
        (path, dataset): (&'a Path, Dataset),
        group: &str,
        name: &str,
        arrays: &mut Arrays,
    ) -> Result<Array<'a>> {
        let length = dataset.size();
        for field in &self.others {
            arrays.skip(group, &format!("{name}/{field}"), "not numeric", length as u64);
        }
        if self.mixed {
            arrays.parsed.warn(format!(
                "the fields of {group}{name} differ in byte order, so each was read in the order that makes it the smoother"
            ));
        }
        let columns = self
            .numbers
            .iter()
            .map(|field| Column { heading: field.0.clone(), ..Column::default() })
            .collect();
        let load = Box::new(move |keep: &[bool]| self.read(path, &dataset, keep));
        Ok(Array { columns, ..Array::new(group, name, &Matrix::interleaved(1, length), load)? })
    }

    /// Reads the numbers that `keep` marks.
    pub(super) fn read(
        &self,
        path: &Path,
        dataset: &Dataset,
        keep: &[bool],
    ) -> Result<Vec<Samples>> {
        let places = |swapped: bool| -> Vec<_> {
            let place = |(&(_, offset, element), &kept): (&(String, usize, Element), &bool)| {
                kept.then_some((
                    offset,
                    Element { big_endian: element.big_endian != swapped, ..element },
                ))
            };
            self.numbers.iter().zip(keep).map(place).collect()
        };
        let columns = self.columns(path, dataset, &places(false))?;
        if !self.mixed {
            return Ok(columns);
        }
        // Swapped bytes scatter over the octaves, or sink to where floats are not normal.
        let roughness = |x: &Samples| -> f64 {
            let step = |x: &[f64]| {
                if x[1].is_subnormal() { f64::MAX.ln() } else { (x[1] - x[0]).abs().ln_1p() }
            };
            x.windows(2).take(4096).map(step).filter(|step| step.is_finite()).sum()
        };
        let both = columns.into_iter().zip(self.columns(path, dataset, &places(true))?);
        Ok(both
            .map(|(big, little)| if roughness(&little) < roughness(&big) { little } else { big })
            .collect())
    }

    fn columns(
        &self,
        path: &Path,
        dataset: &Dataset,
        places: &[Option<(usize, Element)>],
    ) -> Result<Vec<Samples>> {
        check_claim(dataset)?;
        let (length, bytes) = (dataset.size(), dataset.size() as u64 * self.stride as u64);
        if let Some(offset) = dataset.offset().filter(|_| dataset.storage_size() == bytes) {
            return read_rows(
                &mut dataset::extent(path, offset, bytes)?,
                length,
                self.stride,
                places,
            );
        }
        // Its other axes, if it has any, are one long.
        let long = dataset.shape().iter().position(|&axis| axis == length).unwrap_or(0);
        let rows = dataset
            .chunk()
            .and_then(|chunk| chunk.get(long).copied().filter(|&rows| rows == product(&chunk)));
        let (Some(rows), Some(chunks)) = (rows, dataset.num_chunks()) else {
            return Err(unreadable("in this layout"));
        };
        limits::check_expansion(
            dataset.storage_size(),
            (rows as u64).saturating_mul(self.stride as u64),
        )?;
        let mut columns = read_rows(&mut std::io::repeat(0), length, self.stride, places)?;
        columns.iter_mut().for_each(|column| column.fill(f64::NAN));
        let (filters, base) = (dataset.filters(), dataset.file().map_err(damaged)?.userblock());
        for chunk in (0..chunks).map(|index| dataset.chunk_info(index)) {
            let chunk = chunk.ok_or_else(|| Error::damaged("a chunk cannot be found"))?;
            let mut bytes = source::exactly(
                &mut dataset::extent(path, base + chunk.addr, chunk.size)?,
                chunk.size,
            )?;
            for (_, filter) in filters
                .iter()
                .enumerate()
                .rev()
                .filter(|(i, _)| chunk.filter_mask >> (i % 32) & 1 == 0)
            {
                bytes = self.unfiltered(bytes, filter, rows * self.stride)?;
            }
            if bytes.len() != rows * self.stride {
                return Err(Error::damaged("a chunk has the wrong size"));
            }
            let first = chunk.offset.get(long).map_or(0, |&first| first as usize).min(length);
            for (column, (offset, element)) in
                columns.iter_mut().zip(places).filter_map(|(c, place)| Some((c, (*place)?)))
            {
                element.decode(
                    &bytes[offset..],
                    self.stride,
                    &mut column[first..length.min(first + rows)],
                );
            }
        }
        Ok(columns)
    }

    fn unfiltered(&self, mut bytes: Vec<u8>, filter: &Filter, full: usize) -> Result<Vec<u8>> {
        match filter {
            Filter::Deflate(_) => {
                let mut inflated = Vec::new();
                let decoder = flate2::read::ZlibDecoder::new(&bytes[..]);
                decoder.take(full as u64 + 8).read_to_end(&mut inflated).map_err(Error::reading)?;
                Ok(inflated)
            }
            Filter::LZF => lzf::decompress(&bytes, full + 4).map_err(Error::damaged),
            Filter::Shuffle => {
                let (rows, shuffled) = (bytes.len() / self.stride, bytes.clone());
                (0..rows * self.stride)
                    .for_each(|i| bytes[i] = shuffled[i % self.stride * rows + i / self.stride]);
                Ok(bytes)
            }
            Filter::Fletcher32 => {
                let stored = bytes.split_off(bytes.len().saturating_sub(4));
                let words = bytes.chunks(2).map(|pair| {
                    u32::from(pair[0]) << 8 | pair.get(1).map_or(0, |&low| u32::from(low))
                });
                let sums = words
                    .fold([0, 0], |[a, b], word| [(a + word) % 65_535, (b + a + word) % 65_535]);
                let agrees = stored
                    .chunks_exact(2)
                    .map(|s| u32::from(u16::from_le_bytes([s[0], s[1]])) % 65_535)
                    .eq(sums);
                if agrees { Ok(bytes) } else { Err(Error::damaged("a chunk fails its checksum")) }
            }
            other => Err(unreadable(&format!("with the HDF5 filter {}", filters::name(other)))),
        }
    }
}

fn unreadable(how: &str) -> Error {
    Error::format(
        format!("a table {how} cannot be read"),
        "save it again with gzip or without compression, as h5repack -l CONTI does",
    )
}
