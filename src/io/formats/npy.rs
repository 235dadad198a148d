//! NumPy's .npy files, and binary files with no header at all.

use super::Format;
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::io::raw::binary::{Element, Matrix, read_rows};
use crate::io::raw::source::Source;
use crate::io::series::arrays::{Array, Arrays};
use crate::io::series::parsed::Parsed;

pub(super) const FORMAT: Format = Format { recognises: |head, _| head.starts_with(MAGIC), read };

const MAGIC: &[u8] = b"\x93NUMPY";

fn read(source: &mut Source, reader: &Reader) -> Result<Parsed> {
    let start = source.exactly(10)?;
    let mut length = u64::from(u16::from_le_bytes([start[8], start[9]]));
    if start[6] > 1 {
        let more = source.exactly(2)?;
        length += u64::from(u16::from_le_bytes([more[0], more[1]])) << 16;
    }
    let header = String::from_utf8_lossy(&source.exactly(length)?).replace('"', "'");
    let unreadable = || Error::damaged("the NumPy header cannot be read");
    let entry =
        |key: &str| Some(header.split_once(&format!("'{key}'"))?.1.trim_start_matches([':', ' ']));
    let axes = entry("shape")
        .and_then(|text| text.strip_prefix('(')?.split(')').next())
        .ok_or_else(unreadable)?;
    let axes = axes
        .split(',')
        .map(|axis| axis.trim().trim_end_matches('L'))
        .filter(|axis| !axis.is_empty());
    let shape =
        axes.map(str::parse).collect::<Result<Vec<usize>, _>>().map_err(|_| unreadable())?;
    let by_columns = entry("fortran_order").ok_or_else(unreadable)?.starts_with("True");
    let matrix = if by_columns { Matrix::column_major(&shape) } else { Matrix::of(&shape) }
        .ok_or_else(|| {
            Error::format(
                format!("the array has the shape {shape:?}"),
                "save one with at most two long axes",
            )
        })?;

    let types = entry("descr").ok_or_else(unreadable)?;
    let unsupported = |name: &str| {
        Error::format(
            format!("the array holds the type {name}"),
            "save real numbers, as with astype(float)",
        )
    };
    let array = match types.strip_prefix('[').and_then(|fields| fields.split(")]").next()) {
        None => {
            let name = types.split('\'').nth(1).ok_or_else(unreadable)?;
            whole(source, matrix, Element::named(name).map_err(|_| unsupported(name))?)?
        }
        Some(fields) => {
            // Fields read ('name', '<f8'), so the quoted parts are names and types in turn.
            let quoted: Vec<&str> = fields.split('\'').skip(1).step_by(2).collect();
            if matrix.channels != 1
                || fields.matches('(').count() < quoted.len() / 2
                || fields.contains("', (")
                || fields.contains("', [")
            {
                return Err(unsupported("of nested records"));
            }
            let (mut headings, mut places, mut stride) = (Vec::new(), Vec::new(), 0);
            for [name, kind] in quoted.as_chunks().0 {
                let element = Element::named(kind).map_err(|_| unsupported(kind))?;
                headings.push(name.to_string());
                places.push(Some((stride, element)));
                stride += element.size;
            }
            crate::io::raw::limits::check_channels(places.len())?;
            let mut bytes = source.claim(matrix.bytes(stride))?;
            Array {
                headings,
                ..Array::read("", "", read_rows(&mut bytes, matrix.length, stride, &places)?)
            }
        }
    };
    finish(array, "NumPy array", reader)
}

pub(super) fn whole(source: &mut Source, matrix: Matrix, element: Element) -> Result<Array<'_>> {
    let mut bytes = source.claim(matrix.bytes(element.size))?;
    let load = move |keep: &[bool]| matrix.read(&mut bytes, element, keep);
    Ok(Array::new("", "", matrix.channels, matrix.length, Box::new(load)))
}

pub(super) fn finish(array: Array, format: &str, reader: &Reader) -> Result<Parsed> {
    let mut arrays = Arrays::default();
    arrays.add(array)?;
    arrays.finish(format, reader)
}
