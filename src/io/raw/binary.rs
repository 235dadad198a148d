//! Numbers stored as bytes.

use std::io::Read;

use crate::error::{Error, Result};
use crate::samples::Samples;
use crate::vector;

/// The type and byte order of stored numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Element {
    /// `f`, `i` or `u`.
    kind: u8,
    pub size: usize,
    big_endian: bool,
}

impl Element {
    /// `None` unless it is a float of 4 or 8 bytes or an integer of 1, 2, 4 or 8.
    pub(crate) fn new(kind: u8, size: usize, big_endian: bool) -> Option<Self> {
        matches!((kind, size), (b'f', 4 | 8) | (b'i' | b'u', 1 | 2 | 4 | 8)).then_some(Self {
            kind,
            size,
            big_endian,
        })
    }

    /// From a name such as `f32`, `int16` or `i16be`, or one of NumPy's such as `<f4`.
    pub(crate) fn named(name: &str) -> Result<Self> {
        let lower = name.trim().to_lowercase();
        let numpy = lower.starts_with(['<', '>', '|', '=']);
        let bare = lower.trim_start_matches(['<', '>', '|', '=']);
        let bare = if bare == "double" {
            "f64"
        } else {
            bare.trim_end_matches("le").trim_end_matches("be")
        };
        let (word, digits) = bare.split_at(bare.find(|c: char| c.is_ascii_digit()).unwrap_or(0));
        let size = digits
            .parse::<usize>()
            .ok()
            .and_then(|n| if numpy { Some(n) } else { (n % 8 == 0).then_some(n / 8) });
        let kind =
            ["f", "float", "i", "int", "u", "uint"].contains(&word).then(|| word.as_bytes()[0]);
        let big_endian = lower.starts_with('>') || lower.ends_with("be");
        kind.zip(size).and_then(|(kind, size)| Self::new(kind, size, big_endian)).ok_or_else(|| {
            Error::setting(
                format!("\"{name}\" is no type of number"),
                "give f32, f64, i8 to i64 or u8 to u64, with be after it if big-endian",
            )
        })
    }

    /// Fills `values` from numbers that start every `stride` bytes, as far as `bytes` reaches.
    pub(crate) fn decode(self, bytes: &[u8], stride: usize, values: &mut [f64]) {
        macro_rules! each {
            ($($kind:literal $size:literal $type:ty),*) => { match (self.kind, self.size, self.big_endian) {
                $(($kind, $size, false) => fill(bytes, stride, values, |b| <$type>::from_le_bytes(b) as f64),
                  ($kind, $size, true) => fill(bytes, stride, values, |b| <$type>::from_be_bytes(b) as f64),)*
                _ => {}
            }};
        }
        each!(b'f' 8 f64, b'f' 4 f32, b'i' 1 i8, b'i' 2 i16, b'i' 4 i32, b'i' 8 i64,
              b'u' 1 u8, b'u' 2 u16, b'u' 4 u32, b'u' 8 u64);
    }

    /// Reads `length` consecutive numbers.
    fn read(self, from: &mut dyn Read, length: usize) -> Result<Samples> {
        let mut values = Samples::zeroed(length)?;
        if self.kind == b'f' && self.size == 8 && self.big_endian == cfg!(target_endian = "big") {
            from.read_exact(bytemuck::cast_slice_mut(&mut values)).map_err(Error::reading)?;
            return Ok(values);
        }
        let mut buffer = vec![0; BLOCK.min(length * self.size)];
        for part in values.chunks_mut(BLOCK / self.size) {
            let bytes = &mut buffer[..part.len() * self.size];
            from.read_exact(bytes).map_err(Error::reading)?;
            self.decode(bytes, self.size, part);
        }
        Ok(values)
    }
}

/// Bytes read at a time.
const BLOCK: usize = 1 << 17;

#[inline(always)]
fn fill<const N: usize>(
    bytes: &[u8],
    stride: usize,
    values: &mut [f64],
    convert: impl Fn([u8; N]) -> f64,
) {
    if stride == N {
        let numbers = bytes.as_chunks::<N>().0;
        vector::widest(
            #[inline(always)]
            || values.iter_mut().zip(numbers).for_each(|(v, b)| *v = convert(*b)),
        );
    } else {
        let numbers = bytes.chunks(stride.max(1)).filter_map(<[u8]>::first_chunk::<N>);
        values.iter_mut().zip(numbers).for_each(|(v, b)| *v = convert(*b));
    }
}

/// How the channels of a matrix lie in a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Matrix {
    pub channels: usize,
    pub length: usize,
    /// One sample of every channel after another, rather than one whole channel after another.
    pub interleaved: bool,
}

impl Matrix {
    /// For an array whose last axis is stored fastest. The long axis is time, and on a tie the
    /// first is. `None` if more than two axes are longer than one.
    pub(crate) fn of(shape: &[usize]) -> Option<Self> {
        match shape.iter().copied().filter(|&axis| axis != 1).collect::<Vec<_>>()[..] {
            [] => Some(Self { channels: 1, length: 1, interleaved: false }),
            [length] => Some(Self { channels: 1, length, interleaved: false }),
            [slow, fast] => Some(Self {
                channels: slow.min(fast),
                length: slow.max(fast),
                interleaved: slow >= fast,
            }),
            _ => None,
        }
    }

    /// For an array whose first axis is stored fastest, as in MATLAB. On a tie its columns are channels.
    pub(crate) fn column_major(shape: &[usize]) -> Option<Self> {
        let matrix = Self::of(&shape.iter().rev().copied().collect::<Vec<_>>())?;
        Some(Self { interleaved: matrix.interleaved && matrix.channels != matrix.length, ..matrix })
    }

    pub(crate) fn bytes(&self, size: usize) -> u64 {
        (self.channels as u64).saturating_mul(self.length as u64).saturating_mul(size as u64)
    }

    /// Reads the channels that `keep` marks, and leaves the others empty.
    pub(crate) fn read(
        &self,
        from: &mut dyn Read,
        element: Element,
        keep: &[bool],
    ) -> Result<Vec<Samples>> {
        if self.interleaved && self.channels > 1 {
            let fields: Vec<_> = (0..self.channels)
                .map(|c| keep[c].then_some((c * element.size, element)))
                .collect();
            return read_rows(from, self.length, self.channels * element.size, &fields);
        }
        let last = keep.iter().rposition(|&kept| kept);
        let channel = |index: usize| {
            if keep[index] {
                return element.read(from, self.length);
            }
            if Some(index) < last {
                let mut unwanted = from.take((self.length * element.size) as u64);
                std::io::copy(&mut unwanted, &mut std::io::sink()).map_err(Error::reading)?;
            }
            Ok(Samples::default())
        };
        (0..self.channels).map(channel).collect()
    }
}

/// Reads `length` rows of `stride` bytes, and from each the number at every (offset, type) given.
pub(crate) fn read_rows(
    from: &mut dyn Read,
    length: usize,
    stride: usize,
    fields: &[Option<(usize, Element)>],
) -> Result<Vec<Samples>> {
    let column = |field: &Option<_>| Samples::zeroed(if field.is_some() { length } else { 0 });
    let mut columns = fields.iter().map(column).collect::<Result<Vec<_>>>()?;
    let step = (BLOCK / stride.max(1)).clamp(1, length.max(1));
    let mut buffer = vec![0; if length == 0 { 0 } else { step * stride }];
    for start in (0..length).step_by(step) {
        let rows = step.min(length - start);
        let bytes = &mut buffer[..rows * stride];
        from.read_exact(bytes).map_err(Error::reading)?;
        for (column, field) in columns.iter_mut().zip(fields) {
            if let Some((offset, element)) = *field {
                element.decode(
                    bytes.get(offset..).unwrap_or_default(),
                    stride,
                    &mut column[start..start + rows],
                );
            }
        }
    }
    Ok(columns)
}
