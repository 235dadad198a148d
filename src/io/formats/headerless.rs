//! Binary files with no header, whose type of number the caller gives.

use super::Format;
use super::npy::{finish, whole};
use crate::error::Result;
use crate::io::Reader;
use crate::io::raw::binary::Matrix;
use crate::io::raw::source::Source;
use crate::io::series::parsed::Parsed;

pub(super) const FORMAT: Format = Format { recognises: |_, reader| reader.binary.is_some(), read };

fn read(source: &mut Source, reader: &Reader) -> Result<Parsed> {
    let Some((element, channels)) = reader.binary else { return Ok(Parsed::default()) };
    let (bytes, frame) = (source.size()?, (channels * element.size) as u64);
    let matrix = Matrix { channels, length: (bytes / frame) as usize, interleaved: true };
    let mut parsed = finish(whole(source, matrix, element)?, "binary without a header", reader)?;
    if !bytes.is_multiple_of(frame) {
        parsed.warnings.push(format!(
            "the last {} byte(s) make no whole row and were dropped; the file is cut short, or the type or the number of channels is wrong",
            bytes % frame
        ));
    }
    Ok(parsed)
}
