//! NumPy's .npy files, by the description in `numpy.lib.format`.

use super::Format;
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::io::raw::binary::{Element, Matrix, NO_TIME_AXIS, product};
use crate::io::raw::disk::{Disk, exactly};
use crate::io::raw::source::Source;
use crate::io::raw::strided::{Run, Strided};
use crate::io::raw::{decode, limits};
use crate::io::series::arrays::{Array, Arrays, Column};
use crate::io::series::names;
use crate::io::series::parsed::{Parsed, Purpose};

pub(super) const FORMAT: Format = Format { recognises: |head, _| head.starts_with(MAGIC), read };

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";
/// A file with less than one in so many of the rows that it claims has a false header, not a cut end.
const LEAST_SHARE: u64 = 1000;

fn read(source: &mut Source, reader: &Reader) -> Result<Parsed> {
    let mut arrays = Arrays::default();
    add(source.plain()?.disk, "", &mut arrays)?;
    arrays.finish("NumPy array", reader)
}

/// Adds the array that `from` holds.
pub(super) fn add(mut from: Disk, name: &str, arrays: &mut Arrays) -> Result<()> {
    let width = if exactly(&mut from, 8)?[6] > 1 { 4 } else { 2 };
    let length =
        exactly(&mut from, width)?.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte));
    let header = Header::of(&decode::string(&exactly(&mut from, length)?))
        .ok_or_else(|| Error::damaged("the NumPy header cannot be read"))?;
    let (count, left) = (product(&header.shape) as u64, from.len());
    let shown = if name.is_empty() { "the array" } else { name };
    let mut fields = Vec::new();
    let stride = flatten(&header.descr, "", 0, &mut fields);
    let (stride, matrix) = match (stride, Matrix::of(&header.shape, header.by_columns)) {
        (Some(stride), Some(matrix)) if fields.len() == 1 || matrix.channels() == 1 => {
            (stride, matrix)
        }
        (stride, _) => {
            let what = if stride.is_some() {
                NO_TIME_AXIS
            } else {
                "not an array of plain numbers or records"
            };
            arrays.skip("", shown, what, count);
            return Ok(());
        }
    };
    let matrix = whole_rows(matrix, stride, left, arrays)?;
    let (mut columns, mut places) = (Vec::new(), Vec::new());
    for Field { column, kind, place } in fields {
        if let Some(place) = place {
            columns.push(column);
            places.push(place);
        } else {
            let name = if column.heading.is_empty() { shown } else { &column.heading };
            arrays.skip("", name, &format!("of the type {kind}"), count);
        }
    }
    match (&columns[..], &places[..]) {
        ([], _) => Ok(()),
        ([only], &[(_, element)]) if only.heading.is_empty() => {
            let open = move |matrix: &_| Ok(Strided::matrix(from, matrix, element));
            arrays.add(Array::stored("", name, matrix, open)?.of(&only.unit, only.purpose))
        }
        _ if matrix.channels() != 1 => {
            arrays.skip("", shown, "a matrix of records", count);
            Ok(())
        }
        _ => {
            let run = move |(offset, element)| Run::once(element, offset, stride, matrix.length);
            let open = move |_: &_| Ok(Strided::shared(from, places.into_iter().map(run)));
            arrays.add(Array { columns, ..Array::stored("", name, matrix, open)? })
        }
    }
}

/// `matrix` as far as `left` bytes hold it, which only works where the channels are interleaved.
fn whole_rows(mut matrix: Matrix, stride: usize, left: u64, arrays: &mut Arrays) -> Result<Matrix> {
    let claimed = matrix.bytes(stride);
    if claimed <= left {
        return Ok(matrix);
    }
    if matrix.width() != matrix.channels() || left < claimed / LEAST_SHARE {
        return Err(limits::overclaimed(claimed, left));
    }
    let rows = (left / (claimed / matrix.length as u64)) as usize;
    arrays.parsed.warn(format!(
        "the file is cut short; the {rows} whole rows of {} were read",
        matrix.length
    ));
    matrix.length = rows;
    Ok(matrix)
}

/// The Python literals that a header is made of. Tuples, lists and the dictionary are all lists here.
#[derive(Debug, Clone)]
enum Literal {
    Text(String),
    Word(String),
    List(Vec<Literal>),
}

impl Literal {
    /// The items of the list whose opening bracket has just been passed.
    fn items(rest: &mut std::str::Chars, depth: usize) -> Option<Vec<Self>> {
        limits::check_nesting(depth).ok()?;
        let mut items = Vec::new();
        loop {
            let text = rest.as_str();
            match rest.next()? {
                ')' | ']' | '}' => return Some(items),
                '(' | '[' | '{' => items.push(Self::List(Self::items(rest, depth + 1)?)),
                quote @ ('\'' | '"') => {
                    items.push(Self::Text(rest.take_while(|&c| c != quote).collect()))
                }
                first if first.is_ascii_alphanumeric() => {
                    let (word, after) =
                        text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric())?);
                    // Python 2 wrote u before a string and L after a long number.
                    items.extend(
                        (word != "u").then(|| Self::Word(word.trim_end_matches('L').into())),
                    );
                    *rest = after.chars();
                }
                _ => {}
            }
        }
    }

    fn shape(&self) -> Option<Vec<usize>> {
        let Self::List(axes) = self else { return None };
        axes.iter()
            .map(|axis| if let Self::Word(axis) = axis { axis.parse().ok() } else { None })
            .collect()
    }
}

struct Header {
    descr: Literal,
    shape: Vec<usize>,
    by_columns: bool,
}

impl Header {
    fn of(text: &str) -> Option<Self> {
        let items = Literal::items(&mut text.trim_start().strip_prefix('{')?.chars(), 0)?;
        let entry = |key: &str| {
            let is_key =
                |pair: &&[Literal; 2]| matches!(&pair[0], Literal::Text(text) if text == key);
            items.as_chunks().0.iter().find(is_key).map(|pair| &pair[1])
        };
        let by_columns = matches!(entry("fortran_order")?, Literal::Word(word) if word == "True");
        Some(Self { descr: entry("descr")?.clone(), shape: entry("shape")?.shape()?, by_columns })
    }
}

struct Field {
    column: Column,
    kind: String,
    /// Its offset in a record and its type, if it is a real number or a time.
    place: Option<(usize, Element)>,
}

/// Adds the fields of the type `descr`, which starts at `offset` in a record, and returns where it ends.
fn flatten(
    descr: &Literal,
    name: &str,
    mut offset: usize,
    fields: &mut Vec<Field>,
) -> Option<usize> {
    limits::check_channels(fields.len()).ok()?;
    let entries = match descr {
        Literal::Text(kind) => return plain(kind, name, offset, fields),
        Literal::List(entries) if !entries.is_empty() => entries,
        _ => return None,
    };
    for entry in entries {
        let Literal::List(entry) = entry else { return None };
        let [Literal::Text(label), descr, shape @ ..] = &entry[..] else { return None };
        let path = if name.is_empty() { label.clone() } else { format!("{name}.{label}") };
        let count = shape.first().map_or(Some(1), |shape| Some(product(&shape.shape()?)))?;
        for number in 1..=Some(count).filter(|&count| count > 0)? {
            let name = if count == 1 { path.clone() } else { format!("{path}[{number}]") };
            offset = flatten(descr, &name, offset, fields)?;
        }
    }
    Some(offset)
}

/// As [`flatten`], for a type such as `<f8`, `|S3` or `<M8[ns]`.
fn plain(kind: &str, name: &str, offset: usize, fields: &mut Vec<Field>) -> Option<usize> {
    let (bare, unit) = kind.split_once('[').unwrap_or((kind, ""));
    let mut letters = bare.trim_start_matches(['<', '>', '|', '=']).chars();
    let (letter, size) = (letters.next()?, letters.as_str().parse::<usize>().ok()?);
    let mut column = Column { heading: name.into(), ..Column::default() };
    let unit = match unit.trim_end_matches(']') {
        "m" => "min",
        "D" => "days",
        unit => unit,
    };
    let number = match letter {
        'M' | 'm' if names::seconds_in(unit).is_some() => {
            (column.unit, column.purpose) = (unit.into(), Purpose::Time);
            b'i'
        }
        letter => u8::try_from(letter).ok()?,
    };
    let place = Element::new(number, size, bare.starts_with('>')).map(|element| (offset, element));
    // Padding has no name.
    if letter != 'V' || !name.is_empty() {
        fields.push(Field { column, kind: kind.into(), place });
    }
    offset.checked_add(size.checked_mul(if letter == 'U' { 4 } else { 1 })?)
}
