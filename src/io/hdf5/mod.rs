//! HDF5 files: our own records, and other people's.

pub(crate) mod attributes;
mod compound;
mod dataset;
mod record;
mod tree;
mod turn;

use std::path::Path;

use super::Reader;
use super::parsed::Parsed;
use super::source::Source;
use crate::error::{Error, Result};

pub(crate) use dataset::check_claim;
pub(crate) use record::RECORD;

pub(super) fn read(path: &Path, source: &mut Source, reader: &Reader) -> Result<Parsed> {
    let matlab = source.head().starts_with(b"MATLAB");
    // The library needs a plain file.
    let copy = if source.length.is_none() { Some(source.spool()?) } else { None };
    let path = copy.as_ref().map_or(path, |copy| copy.path());
    let turn = turn::take();
    let file = attributes::open(path)?;
    if RECORD.matches(&file)? {
        return record::read(path, file, turn, reader);
    }
    drop(turn);
    if attributes::text(&file, "format").is_some_and(|format| format == "hotfilm-results") {
        return Err(Error::format(
            "this file holds results, not a record",
            "give one of the records that they came from",
        ));
    }
    tree::read(path, &file, matlab, reader)
}
