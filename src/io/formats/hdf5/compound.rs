//! Tables stored as compound datasets.
//!
//! The library's safe interface reads only types that are known at compile time, so the rows are
//! taken from the file as bytes, and the common filters are undone here.

use std::io::Read;
use std::path::Path;

use hdf5::Dataset;
use hdf5::filters::Filter;
use hdf5::types::{CompoundType, TypeDescriptor};

use super::attributes::damaged;
use super::dataset::{self, check_claim};
use crate::error::{Error, Result};
use crate::io::raw::binary::{Element, read_rows};
use crate::io::raw::limits;
use crate::io::raw::source;
use crate::samples::Samples;

/// The rows of a table as they lie in the file.
pub(super) struct Table {
    stride: usize,
    /// The name of each field, and its offset and type if it is a number.
    pub fields: Vec<(String, Option<(usize, Element)>)>,
}

impl Table {
    pub(super) fn of(dataset: &Dataset, compound: &CompoundType) -> Result<Self> {
        let order = dataset.dtype().map_err(damaged)?.byte_order();
        let mut fields = compound.fields.clone();
        fields.sort_by_key(|field| field.offset);
        // Offsets are given for memory, where a string of variable length is a pointer. In the file it
        // takes sixteen bytes.
        let mut growth = 0;
        let field = |field: &hdf5::types::CompoundField| {
            let place =
                dataset::element(&field.ty, order).map(|element| (field.offset + growth, element));
            if matches!(field.ty, TypeDescriptor::VarLenAscii | TypeDescriptor::VarLenUnicode) {
                growth += 16 - field.ty.size();
            }
            (field.name.clone(), place)
        };
        let fields = fields.iter().map(field).collect();
        Ok(Self { stride: compound.size + growth, fields })
    }

    /// Reads the numeric fields that `keep` marks.
    pub(super) fn read(
        &self,
        path: &Path,
        dataset: &Dataset,
        keep: &[bool],
    ) -> Result<Vec<Samples>> {
        check_claim(dataset)?;
        let places = self.fields.iter().filter_map(|field| field.1).zip(keep);
        let places: Vec<_> = places.map(|(place, &kept)| kept.then_some(place)).collect();
        let (length, bytes) = (dataset.size(), dataset.size() as u64 * self.stride as u64);
        if let Some(offset) = dataset.offset().filter(|_| dataset.storage_size() == bytes) {
            return read_rows(
                &mut dataset::extent(path, offset, bytes)?,
                length,
                self.stride,
                &places,
            );
        }
        let (Some([rows]), Some(chunks)) = (
            dataset.chunk().as_deref().and_then(|c| <[usize; 1]>::try_from(c).ok()),
            dataset.num_chunks(),
        ) else {
            return Err(unreadable("in this layout"));
        };
        limits::check_expansion(
            dataset.storage_size(),
            (rows as u64).saturating_mul(self.stride as u64),
        )?;
        let mut columns = read_rows(&mut std::io::repeat(0), length, self.stride, &places)?;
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
            let first = chunk.offset.first().map_or(0, |&first| first as usize).min(length);
            for (column, (offset, element)) in
                columns.iter_mut().zip(&places).filter_map(|(c, place)| Some((c, (*place)?)))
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
            other => Err(unreadable(&format!("with the filter {other:?}"))),
        }
    }
}

fn unreadable(how: &str) -> Error {
    Error::format(
        format!("a table {how} cannot be read"),
        "rewrite it with h5repack -l CONTI, or save its columns as arrays",
    )
}
