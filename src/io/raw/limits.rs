//! Bounds on what a file may hold, far above real use.

use crate::error::{Error, ErrorKind, Result};

/// Bytes in a file, as stored or after decompression.
pub(crate) const FILE: u64 = 64 << 30;
pub(crate) const CHANNELS: usize = 10_000;
/// Groups within groups, or structs within structs.
const NESTING: usize = 64;
/// Variables, fields and cells in a MATLAB file.
const PARTS: usize = 4_000_000;
/// Bytes in a line of text.
pub(crate) const LINE: usize = 16 << 20;
/// Bytes in a campaign file, a run log or another table that is read whole.
pub(crate) const SMALL_TEXT: u64 = 64 << 20;
/// Compressed data may always grow to this many bytes, and beyond it by `EXPANSION` at most.
const FREE_EXPANSION: u64 = 64 << 20;
const EXPANSION: u64 = 200;

pub(crate) fn exceeded(cause: impl std::fmt::Display, cure: &str) -> Error {
    Error::new(ErrorKind::Limit, cause, cure)
}

pub(crate) fn long_line() -> Error {
    exceeded(
        format!("a line exceeds the limit of {} MiB", LINE >> 20),
        "save one sample of each channel to a line",
    )
}

pub(crate) fn check_size(bytes: u64) -> Result<()> {
    if bytes <= FILE {
        return Ok(());
    }
    Err(exceeded(format!("the data exceed the limit of {} GiB", FILE >> 30), "split the file"))
}

pub(crate) fn check_channels(count: usize) -> Result<()> {
    if count <= CHANNELS {
        return Ok(());
    }
    Err(exceeded(
        format!("{count} channels exceed the limit of {CHANNELS}"),
        "export only the channels you need",
    ))
}

pub(crate) fn check_nesting(depth: usize) -> Result<()> {
    if depth <= NESTING {
        return Ok(());
    }
    Err(exceeded(
        format!("the nesting exceeds the limit of {NESTING} levels"),
        "save the arrays nearer the top",
    ))
}

pub(crate) fn check_parts(count: usize) -> Result<()> {
    if count <= PARTS {
        return Ok(());
    }
    Err(exceeded(
        format!("the fields and cells exceed the limit of {PARTS}"),
        "save the signals as plain arrays",
    ))
}

/// Refuses data that take `stored` bytes in the file and `full` bytes once unpacked.
pub(crate) fn check_expansion(stored: u64, full: u64) -> Result<()> {
    check_size(full)?;
    if full <= FREE_EXPANSION.max(stored.saturating_mul(EXPANSION)) {
        return Ok(());
    }
    Err(exceeded(
        format!(
            "{stored} stored bytes would unpack to {full}, over the limit of {EXPANSION} times"
        ),
        "if the file is sound, save it uncompressed",
    ))
}
