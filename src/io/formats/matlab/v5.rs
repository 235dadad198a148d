//! MATLAB's files of versions 5 to 7, by MathWorks' "MAT-File Format". Version 7.3 is HDF5.

use std::io::Read;

use flate2::read::ZlibDecoder;

use crate::error::{Error, Result};
use crate::io::Reader;
use crate::io::formats::Format;
use crate::io::raw::binary::{Element, Matrix};
use crate::io::raw::bytes::Bytes;
use crate::io::raw::decode;
use crate::io::raw::limits;
use crate::io::raw::source::{self, Source};
use crate::io::series::arrays::{Array, Arrays};
use crate::io::series::parsed::Parsed;

const HEADER: u64 = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

pub(in crate::io::formats) const FORMAT: Format = Format {
    recognises: |head, _| matches!(head.get(124..128), Some(b"\x00\x01IM" | b"\x01\x00MI")),
    read,
};

fn read(source: &mut Source, reader: &Reader) -> Result<Parsed> {
    let big_endian = source.exactly(HEADER)?[126] == b'M';
    let mut arrays = Arrays::default();
    let (size, mut at, mut unpacked) = (source.size()?, HEADER, 0);
    while at < size {
        let mut variable = || -> Result<u64> {
            let (kind, length) = tag(&source.exactly(8)?, big_endian)?;
            let mut body = source.exactly(length)?;
            if kind == COMPRESSED {
                let mut inflated = ZlibDecoder::new(&body[..]);
                let (_, full) = tag(&source::exactly(&mut inflated, 8)?, big_endian)?;
                unpacked += full;
                limits::check_expansion(at + length, unpacked)?;
                let full = source::exactly(&mut inflated, full)?;
                // Reading on to the end is what has the checksum checked.
                inflated.read(&mut [0; 16]).map(drop).map_err(Error::reading)?;
                body = full;
            } else if kind != MATRIX && (kind, length) != (0, 0) {
                return Err(Error::damaged(format!("an element of type {kind} is no variable")));
            }
            Variable { arrays: &mut arrays, depth: 0 }.read(
                Bytes { rest: &body, big_endian },
                "",
                None,
            )?;
            Ok(8 + length)
        };
        at += variable().map_err(|error| error.at(format!("the variable at byte {at}")))?;
    }
    arrays.finish("MATLAB v5 to v7", reader)
}

fn tag(bytes: &[u8], big_endian: bool) -> Result<(u32, u64)> {
    let mut bytes = Bytes { rest: bytes, big_endian };
    Ok((bytes.u32()?, bytes.u32()?.into()))
}

/// The type and content of the next element.
fn element<'a>(bytes: &mut Bytes<'a>) -> Result<(u32, Bytes<'a>)> {
    let first = bytes.u32()?;
    // Up to four bytes of content share eight bytes with their tag.
    let (length, room) = match first >> 16 {
        0 => {
            bytes.u32().map(|length| (u64::from(length), u64::from(length).next_multiple_of(8)))?
        }
        small => (u64::from(small), 4),
    };
    let content = Bytes { rest: { *bytes }.take(length)?, ..*bytes };
    bytes.take(room.min(bytes.rest.len() as u64))?;
    Ok((first & 0xffff, content))
}

struct Variable<'a> {
    arrays: &'a mut Arrays<'static>,
    depth: usize,
}

impl Variable<'_> {
    /// Reads an array of any class. A field or cell has no name of its own and is `given` one.
    fn read(&mut self, mut bytes: Bytes, group: &str, given: Option<&str>) -> Result<()> {
        limits::check_nesting(self.depth)?;
        if bytes.rest.is_empty() {
            return Ok(());
        }
        let flags = element(&mut bytes)?.1.u32()?;
        let (class, complex, logical) = (flags & 0xff, flags & 0x800 != 0, flags & 0x200 != 0);
        // Objects of the newer kind, such as tables and strings, have no dimensions.
        let mut axes =
            if class == 17 { Bytes { rest: &[], ..bytes } } else { element(&mut bytes)?.1 };
        let shape: Vec<usize> =
            std::iter::from_fn(|| axes.u32().ok().map(|axis| axis as usize)).take(64).collect();
        let own = decode::string(element(&mut bytes)?.1.rest);
        let name = given.unwrap_or(&own);
        let skipped = match class {
            1 => return self.children(bytes, &shape, &[String::new()], group, name),
            2 => return self.fields(bytes, &shape, group, name),
            4 => "text",
            5 => "a sparse matrix",
            // MATLAB keeps the insides of its objects in a last variable without a name.
            6..=15 if name.is_empty() => return Ok(()),
            6..=15 if complex => "complex",
            6..=15 if logical => "logical",
            6..=15 => match Matrix::column_major(&shape) {
                Some(matrix) => return self.numbers(bytes, matrix, group, name),
                None => "an array of three or more dimensions",
            },
            _ => "an object, such as a table; save its columns as plain arrays",
        };
        self.arrays.skip(group, name, skipped);
        Ok(())
    }

    fn numbers(&mut self, mut bytes: Bytes, matrix: Matrix, group: &str, name: &str) -> Result<()> {
        if matrix.bytes(1) == 0 {
            self.arrays.skip(group, name, "empty");
            return Ok(());
        }
        // Whole numbers are stored in the smallest type that holds them, whatever their class.
        let (kind, mut content) = element(&mut bytes)?;
        let stored = match kind {
            1..=6 => {
                Element::new(b"ui"[kind as usize % 2], 1 << ((kind - 1) / 2), bytes.big_endian)
            }
            7 => Element::new(b'f', 4, bytes.big_endian),
            9 => Element::new(b'f', 8, bytes.big_endian),
            12 | 13 => Element::new(b"iu"[kind as usize % 2], 8, bytes.big_endian),
            _ => None,
        };
        let stored = stored.filter(|stored| matrix.bytes(stored.size) == content.rest.len() as u64);
        let stored = stored.ok_or_else(|| {
            Error::damaged(format!("the numbers of {group}{name} do not fit its dimensions"))
        })?;
        limits::check_channels(matrix.channels)?;
        let columns = matrix.read(&mut content.rest, stored, &vec![true; matrix.channels])?;
        if matrix.length == 1 {
            self.arrays.scalar(group, name, columns[0][0], "");
            return Ok(());
        }
        self.arrays.add(Array::read(group, name, columns))
    }

    fn fields(&mut self, mut bytes: Bytes, shape: &[usize], group: &str, name: &str) -> Result<()> {
        let width = element(&mut bytes)?.1.u32()?.max(1) as usize;
        let padded = element(&mut bytes)?.1.rest.chunks(width);
        limits::check_channels(padded.len())?;
        let names: Vec<String> =
            padded.map(|name| decode::string(name).split('\0').take(1).collect()).collect();
        self.children(bytes, shape, &names, group, name)
    }

    /// Reads each field of each element of a struct array. A cell array has one field, with no name.
    fn children(
        &mut self,
        mut bytes: Bytes,
        shape: &[usize],
        fields: &[String],
        group: &str,
        name: &str,
    ) -> Result<()> {
        let count = shape
            .iter()
            .fold(usize::from(!fields.is_empty()), |count, &axis| count.saturating_mul(axis));
        let mut inner = Variable { arrays: self.arrays, depth: self.depth + 1 };
        let name: String = name.chars().take(200).collect();
        for number in 1..=count {
            let place = if count == 1 {
                format!("{group}{name}.")
            } else {
                format!("{group}{name}({number}).")
            };
            for field in fields {
                let content = element(&mut bytes)?.1;
                match field.as_str() {
                    "" => inner.read(content, group, Some(&format!("{name}{{{number}}}")))?,
                    field => inner.read(content, &place, Some(field))?,
                }
            }
        }
        Ok(())
    }
}
