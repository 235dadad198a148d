//! MATLAB's files of version 4, by MathWorks' "MAT-File Format". Many instruments still write them.

use super::value::{self, Numbers, Value};
use super::walk;
use crate::error::Result;
use crate::io::Reader;
use crate::io::formats::Format;
use crate::io::raw::binary::Element;
use crate::io::raw::bytes::Bytes;
use crate::io::raw::decode;
use crate::io::raw::disk::Disk;
use crate::io::raw::source::Source;
use crate::io::series::arrays::Arrays;
use crate::io::series::parsed::Parsed;

pub(in crate::io::formats) const FORMAT: Format = Format { recognises, read };

const HEADER: usize = 20;

/// What stands before each variable's name.
struct Header {
    element: Element,
    /// 0 for numbers, 1 for text and 2 for a sparse matrix.
    class: u32,
    shape: [usize; 2],
    complex: bool,
    /// Bytes in the name, with the zero that ends it.
    name: usize,
}

impl Header {
    fn of(bytes: &[u8]) -> Option<Self> {
        [false, true].into_iter().find_map(|big_endian| {
            let mut words = Bytes { rest: bytes, big_endian };
            let mut word = || words.u32().ok();
            // The decimal digits of the code are the byte order, a zero, the type and the class.
            let (code, rows, columns, complex, name) =
                (word()?, word()?, word()?, word()?, word()?);
            let (kind, size) = *[(b'f', 8), (b'f', 4), (b'i', 4), (b'i', 2), (b'u', 2), (b'u', 1)]
                .get(code as usize / 10 % 10)?;
            let sound = code / 100 == 10 * u32::from(big_endian)
                && code % 10 < 3
                && complex < 2
                && (2..=256).contains(&name);
            let element = Element::new(kind, size, big_endian)?;
            let shape = [rows as usize, columns as usize];
            let (class, complex) = (code % 10, complex == 1);
            sound.then_some(Self { element, class, shape, complex, name: name as usize })
        })
    }

    fn count(&self) -> u64 {
        (self.shape[0] as u64).saturating_mul(self.shape[1] as u64)
    }

    fn bytes(&self) -> u64 {
        self.count().saturating_mul(self.element.size as u64 * if self.complex { 2 } else { 1 })
    }
}

/// The format has no signature, so the first header must be sound and be followed by a name.
fn recognises(head: &[u8], _: &Reader) -> bool {
    let name = Header::of(head).and_then(|header| head.get(HEADER..HEADER + header.name));
    name.is_some_and(|name| {
        name[0].is_ascii_alphabetic()
            && name.ends_with(&[0])
            && name.iter().all(|&byte| byte == 0 || (32..127).contains(&byte))
    })
}

fn read(source: &mut Source, reader: &Reader) -> Result<Parsed> {
    let (mut arrays, mut variables, size) = (Arrays::default(), Vec::new(), source.size()?);
    while source.left()? > 0 {
        let (at, left) = (size - source.left()?, source.left()?.saturating_sub(HEADER as u64));
        let header = source.exactly(HEADER as u64).ok().and_then(|bytes| Header::of(&bytes));
        let Some(header) =
            header.filter(|header| header.bytes().saturating_add(header.name as u64) <= left)
        else {
            walk::skip_tail(&mut arrays, at, size);
            break;
        };
        let name =
            decode::string(&source.exactly(header.name as u64)?).split('\0').take(1).collect();
        let open = value::plain(Disk::of_bytes(source.exactly(header.bytes())?), header.element);
        let numbers =
            Numbers { shape: header.shape.into(), words: false, complex: header.complex, open };
        let value = match header.class {
            _ if header.count() == 0 => Value::EMPTY,
            0 => Value::Numbers(numbers),
            1 => {
                let letter = |&code: &f64| char::from(code as u8);
                Value::Text(numbers.vector()?.iter().map(letter).collect::<String>().into())
            }
            _ => Value::Other("a sparse matrix", header.shape[0] as u64),
        };
        variables.push((name, value));
    }
    walk::add(variables, Value::EMPTY, &mut arrays)?;
    arrays.finish("MATLAB v4", reader)
}
