//! HDF5 files.

pub(crate) mod attributes;
mod dataset;
mod record;

use std::path::Path;

use super::Reader;
use super::parsed::Parsed;
use crate::error::Result;

pub(crate) use dataset::check_claim;

pub(super) fn read(path: &Path, reader: &Reader) -> Result<Parsed> {
    let file = attributes::open(path)?;
    record::RECORD.matches(&file)?;
    record::read(path, &file, reader)
}
