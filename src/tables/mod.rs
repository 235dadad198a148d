//! Small tables of text and numbers, as spreadsheets save them: run logs, offsets, tabulated results.

pub(crate) mod csv;
mod observations;
mod shape;
pub(crate) mod table;

use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result};
use crate::io::formats::foreign;
use crate::io::raw::source::Source;
use crate::io::raw::{decode, limits};

/// The text of a campaign file or a small table, in any encoding and with any line ends.
pub(crate) fn read_small_text(path: &Path, warnings: &mut Vec<String>) -> Result<String> {
    let mut text = || {
        let mut bytes = Vec::new();
        Source::open(path, false)?
            .take(limits::SMALL_TEXT + 1)
            .read_to_end(&mut bytes)
            .map_err(Error::reading)?;
        if bytes.len() as u64 > limits::SMALL_TEXT {
            let cause = format!("the file exceeds the limit of {} MiB", limits::SMALL_TEXT >> 20);
            return Err(limits::exceeded(cause, "check that this is the right file"));
        }
        foreign::refuse(&bytes[..bytes.len().min(4096)])?;
        if decode::utf16(&bytes).is_none() && std::str::from_utf8(&bytes).is_err() {
            let file = path.display();
            warnings.push(format!(
                "{file}: read as Windows-1252; if names come out garbled, save it as UTF-8"
            ));
        }
        Ok(decode::whole(&bytes, None))
    };
    text().map_err(|error| error.in_file(path))
}
