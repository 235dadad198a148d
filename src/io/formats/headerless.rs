//! Binary files with no header, whose type of number the caller gives.

use std::io::Read;

use super::Format;
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::io::raw::binary::{Element, Matrix};
use crate::io::raw::bytes::Bytes;
use crate::io::raw::source::Source;
use crate::io::series::arrays::{Array, Arrays};
use crate::io::series::parsed::Parsed;
use crate::samples::{OVERLOAD, Samples};

pub(super) const FORMAT: Format = Format { recognises: |_, reader| reader.binary.is_some(), read };

const NAME: &str = "binary without a header";
/// No measurement is this large, but many floats are when read in the wrong type, order or place.
const WILD: f64 = 1e20;
/// Fewer values than this between two lengths are more likely a coincidence.
const LEAST_BLOCK: u64 = 16;

fn read(source: &mut Source, reader: &Reader) -> Result<Parsed> {
    let Some((element, channels)) = reader.binary else { return Ok(Parsed::default()) };
    let (bytes, frame) = (source.size()?, (channels * element.size) as u64);
    let Some(blocks) = Blocks::suggested(source.head(), bytes, element, channels) else {
        return plain(source, bytes, frame, reader);
    };
    let all = source.exactly(bytes)?;
    if !blocks.fill(&all) {
        return plain(&mut &all[..], bytes, frame, reader);
    }
    let (count, length) = (all.len() / blocks.size, blocks.matrix.length);
    let mut arrays = Arrays::default();
    arrays.parsed.warn(format!(
        "the file is {count} block(s) that each start with their size, as LabVIEW and Fortran write; the sizes were skipped"
    ));
    let load = |keep: &[bool]| {
        let column = |&kept: &bool| Samples::zeroed(if kept { count * length } else { 0 });
        let mut columns = keep.iter().map(column).collect::<Result<Vec<_>>>()?;
        for (number, block) in all.chunks(blocks.size).enumerate() {
            let parts = blocks.matrix.read(&mut &block[blocks.lead..], element, keep)?;
            for (column, part) in columns.iter_mut().zip(parts).filter(|(_, part)| !part.is_empty())
            {
                column[number * length..][..length].copy_from_slice(&part);
            }
        }
        sound(columns)
    };
    arrays.add(Array::new(
        "",
        "",
        &Matrix::interleaved(channels, count * length),
        Box::new(load),
    )?)?;
    arrays.finish(NAME, reader)
}

/// Reads interleaved channels, with `frame` bytes to a sample of each, that fill the whole file.
fn plain(from: &mut dyn Read, bytes: u64, frame: u64, reader: &Reader) -> Result<Parsed> {
    let Some((element, channels)) = reader.binary else { return Ok(Parsed::default()) };
    let matrix = Matrix::interleaved(channels, (bytes / frame) as usize);
    let mut arrays = Arrays::default();
    if !bytes.is_multiple_of(frame) {
        arrays.parsed.warn(format!(
            "the last {} byte(s) make no whole row and were dropped; the file is cut short, or the type or the number of channels is wrong",
            bytes % frame
        ));
    }
    let load = |keep: &[bool]| sound(matrix.read(from, element, keep)?);
    arrays.add(Array::new("", "", &matrix, Box::new(load))?)?;
    arrays.finish(NAME, reader)
}

fn sound(columns: Vec<Samples>) -> Result<Vec<Samples>> {
    let is_wild = |x: &&f64| {
        x.is_finite() && x.abs() > WILD && !(OVERLOAD..10.0 * OVERLOAD).contains(&x.abs())
    };
    let wild = |column: &Samples| {
        10 * column.iter().take(1000).filter(is_wild).count() > column.len().min(1000)
    };
    if columns.iter().any(wild) {
        return Err(Error::format(
            format!("read as this type, many values exceed {WILD:e}"),
            "check the type and the byte order in --dtype, and that the file has no header",
        ));
    }
    Ok(columns)
}

/// Arrays of one shape end to end, each behind its size.
struct Blocks {
    /// Bytes in a block, and before and after its numbers.
    size: usize,
    lead: usize,
    trail: usize,
    matrix: Matrix,
}

impl Blocks {
    /// The blocks that the first words describe, if a whole number of them makes the `bytes` of the file.
    fn suggested(head: &[u8], bytes: u64, element: Element, channels: usize) -> Option<Self> {
        let mut words = Bytes { rest: head, big_endian: element.big_endian };
        let (first, second) = (words.u32().ok()? as usize, words.u32().ok()? as usize);
        let rows = |values: usize| {
            values
                .is_multiple_of(channels)
                .then(|| Matrix::interleaved(channels, values / channels))
        };
        [
            // LabVIEW gives the length of each axis, and Fortran the bytes both before and after.
            (4, 0, rows(first)),
            (
                8,
                0,
                Matrix::of(&[first, second], false).filter(|matrix| matrix.channels() == channels),
            ),
            (4, 4, rows(first / element.size).filter(|_| first.is_multiple_of(element.size))),
        ]
        .into_iter()
        .find_map(|(lead, trail, matrix)| {
            let matrix = matrix.filter(|matrix| matrix.bytes(1) >= LEAST_BLOCK)?;
            let size = matrix.bytes(element.size).checked_add((lead + trail) as u64)?;
            bytes.is_multiple_of(size).then_some(Self { size: size as usize, lead, trail, matrix })
        })
    }

    /// Whether every block of `all` gives the size that the first does.
    fn fill(&self, all: &[u8]) -> bool {
        all.chunks(self.size).all(|block| {
            block.starts_with(&all[..self.lead]) && block.ends_with(&all[..self.trail])
        })
    }
}
