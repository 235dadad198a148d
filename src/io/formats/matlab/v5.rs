//! MATLAB's files of versions 5 to 7, by MathWorks' "MAT-File Format". Version 7.3 is HDF5.

use std::io::Read;
use std::rc::Rc;
use std::sync::Arc;

use flate2::read::ZlibDecoder;

use super::value::{self, Fields, Numbers, Open, Value, field};
use super::walk;
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::io::formats::Format;
use crate::io::raw::binary::{Element, product};
use crate::io::raw::bytes::Bytes;
use crate::io::raw::disk::{Disk, exactly};
use crate::io::raw::source::Source;
use crate::io::raw::{decode, limits};
use crate::io::series::arrays::Arrays;
use crate::io::series::parsed::Parsed;

pub(in crate::io::formats) const FORMAT: Format = Format {
    recognises: |head, _| matches!(head.get(124..128), Some(b"\x00\x01IM" | b"\x01\x00MI")),
    read,
};

const HEADER: u64 = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

fn read(source: &mut Source, reader: &Reader) -> Result<Parsed> {
    let big_endian = source.exactly(HEADER)?[126] == b'M';
    let (mut arrays, mut variables, mut store) = (Arrays::default(), Vec::new(), Value::EMPTY);
    let (size, mut at, mut unpacked, mut parts) = (source.size()?, HEADER, 0, 0);
    while at < size {
        let tagged = source.exactly(8).and_then(|bytes| tag(&bytes, big_endian)).ok();
        let is_whole = |&(kind, length): &(u32, u64)| {
            at + 8 + length <= size
                && (matches!(kind, MATRIX | COMPRESSED) || (kind, length) == (0, 0))
        };
        let Some((kind, length)) = tagged.filter(is_whole) else {
            walk::skip_tail(&mut arrays, at, size);
            break;
        };
        let mut variable = || -> Result<()> {
            let mut body = source.exactly(length)?;
            if kind == COMPRESSED {
                let mut inflated = ZlibDecoder::new(&body[..]);
                let (_, full) = tag(&exactly(&mut inflated, 8)?, big_endian)?;
                unpacked += full;
                limits::check_expansion(at + length, unpacked)?;
                let full = exactly(&mut inflated, full)?;
                // Reading on to the end is what has the checksum checked.
                inflated.read(&mut [0; 16]).map(drop).map_err(Error::reading)?;
                body = full;
            }
            let body = Arc::new(body);
            match (Variable { body: &body, parts: &mut parts })
                .read(Bytes { rest: &body, big_endian }, 0)?
            {
                // MATLAB keeps the insides of its objects in a last variable without a name.
                (name, value) if name.is_empty() => {
                    if let Some(Value::Object(wrapper)) =
                        value.fields().and_then(|fields| field(fields, "MCOS"))
                    {
                        store = wrapper.1.clone();
                    }
                }
                named => variables.push(named),
            }
            Ok(())
        };
        variable().map_err(|error| error.at(format!("the variable at byte {at}")))?;
        at += 8 + length;
    }
    walk::add(variables, store, &mut arrays)?;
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

/// How an element of this type stores its numbers or characters.
fn stored(kind: u32, big_endian: bool) -> Option<Element> {
    match kind {
        1..=6 => Element::new(b"ui"[kind as usize % 2], 1 << ((kind - 1) / 2), big_endian),
        7 => Element::new(b'f', 4, big_endian),
        9 => Element::new(b'f', 8, big_endian),
        12 | 13 => Element::new(b"iu"[kind as usize % 2], 8, big_endian),
        17 | 18 => Element::new(b'u', 2 << (kind - 17), big_endian),
        _ => None,
    }
}

fn text(bytes: &mut Bytes) -> Result<String> {
    /// Bytes that are kept of it, since only names and settings are of use.
    const LONGEST: usize = 1024;
    let (kind, content) = element(bytes)?;
    let start = &content.rest[..content.rest.len().min(LONGEST)];
    let Some(wide) = stored(kind, bytes.big_endian).filter(|stored| stored.size > 1) else {
        return Ok(decode::string(start).into());
    };
    let mut codes = vec![0.0; start.len() / wide.size];
    wide.decode(start, wide.size, &mut codes);
    Ok(codes.iter().filter_map(|&code| char::from_u32(code as u32)).collect())
}

struct Variable<'v> {
    /// All its bytes, which its arrays keep until they are read.
    body: &'v Arc<Vec<u8>>,
    parts: &'v mut usize,
}

impl Variable<'_> {
    /// The name and the value of an array of any class. A field or cell has no name.
    fn read(&mut self, mut bytes: Bytes, depth: usize) -> Result<(String, Value<'static>)> {
        *self.parts += 1;
        limits::check_nesting(depth).and(limits::check_parts(*self.parts))?;
        if bytes.rest.is_empty() {
            return Ok((String::new(), Value::EMPTY));
        }
        let flags = element(&mut bytes)?.1.u32()?;
        let (class, complex, logical) = (flags & 0xff, flags & 0x800 != 0, flags & 0x200 != 0);
        // Objects of the newer kind, such as tables and strings, have no dimensions.
        let mut axes =
            if class == 17 { Bytes { rest: &[], ..bytes } } else { element(&mut bytes)?.1 };
        let shape: Vec<usize> =
            std::iter::from_fn(|| axes.u32().ok().map(|axis| axis as usize)).take(64).collect();
        let (name, count) = (text(&mut bytes)?, product(&shape));
        let value = match class {
            _ if count == 0 => Value::EMPTY,
            1 => Value::Cell(
                (0..count).map(|_| self.next(&mut bytes, depth)).collect::<Result<_>>()?,
            ),
            2 => Value::Struct(self.elements(bytes, count, depth)?.into()),
            4 => Value::Text(text(&mut bytes).unwrap_or_default().into()),
            5 => Value::Other("a sparse matrix", bytes.rest.len() as u64 / 8),
            6..=15 if depth == 0 && name.is_empty() => {
                // It is a file within the file, behind eight bytes of header. Only objects depend on it.
                let mut inner = element(&mut bytes)?.1;
                inner.take(8).and_then(|_| self.next(&mut inner, depth)).unwrap_or(Value::EMPTY)
            }
            6..=15 if logical => Value::Other("logical", count as u64),
            6..=15 => {
                let named = |error: Error| if name.is_empty() { error } else { error.at(&name) };
                let open = self.numbers(bytes, count).map_err(named)?;
                Value::Numbers(Numbers { open, shape: shape.into(), words: class == 13, complex })
            }
            16 => Value::Other("a function", 0),
            17 => {
                let (_system, class) = (text(&mut bytes)?, text(&mut bytes)?);
                let contents = self.next(&mut bytes, depth).unwrap_or(Value::EMPTY);
                Value::Object(Rc::new((class, contents)))
            }
            _ => Value::Other("an object", bytes.rest.len() as u64 / 8),
        };
        Ok((name, value))
    }

    fn next(&mut self, bytes: &mut Bytes, depth: usize) -> Result<Value<'static>> {
        Ok(self.read(element(bytes)?.1, depth + 1)?.1)
    }

    fn numbers(&self, mut bytes: Bytes, count: usize) -> Result<Open<'static>> {
        // Whole numbers are stored in the smallest type that holds them, whatever their class.
        let (kind, content) = element(&mut bytes)?;
        let stored = stored(kind, bytes.big_endian)
            .filter(|stored| count.checked_mul(stored.size) == Some(content.rest.len()))
            .ok_or_else(|| Error::damaged("the numbers of an array do not fit its dimensions"))?;
        let start = content.rest.as_ptr().addr() - self.body.as_ptr().addr();
        let part =
            Disk::of_bytes(self.body.clone()).part(start as u64, content.rest.len() as u64)?;
        Ok(value::plain(part, stored))
    }

    /// The fields of each of the `count` elements of a struct array.
    fn elements(
        &mut self,
        mut bytes: Bytes,
        count: usize,
        depth: usize,
    ) -> Result<Vec<Fields<'static>>> {
        let width = element(&mut bytes)?.1.u32()?.max(1) as usize;
        let padded = element(&mut bytes)?.1.rest.chunks(width);
        limits::check_channels(padded.len())?;
        let name =
            |padded| decode::string(padded).chars().take_while(|&c| c != '\0').take(64).collect();
        let names: Vec<String> = padded.map(name).collect();
        let fields = |_| {
            names.iter().map(|name| Ok((name.clone(), self.next(&mut bytes, depth)?))).collect()
        };
        (0..if names.is_empty() { 0 } else { count }).map(fields).collect()
    }
}
