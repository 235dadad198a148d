//! The formats of records. To add one, add its file and list its `FORMAT` here.

pub(crate) mod foreign;
#[cfg(feature = "hdf5")]
pub(crate) mod hdf5;
mod headerless;
mod lvm;
mod matlab;
mod npy;
mod npz;
mod tdms;
pub(super) mod text;
mod wav;
mod xlsx;

use super::Reader;
use super::raw::source::Source;
use super::series::parsed::Parsed;
use crate::error::{Error, Result};

/// What each format provides.
struct Format {
    /// Whether a file that starts with these bytes, some four thousand, is of this format.
    recognises: fn(head: &[u8], &Reader) -> bool,
    read: fn(&mut Source, &Reader) -> Result<Parsed>,
}

/// The first to recognise a file reads it, so those without a signature come last.
const FORMATS: &[Format] = &[
    #[cfg(feature = "hdf5")]
    hdf5::FORMAT,
    npy::FORMAT,
    npz::FORMAT,
    xlsx::FORMAT,
    wav::FORMAT,
    tdms::FORMAT,
    matlab::v5::FORMAT,
    matlab::v4::FORMAT,
    foreign::FORMAT,
    headerless::FORMAT,
    lvm::FORMAT,
];

pub(super) fn read(source: &mut Source, reader: &Reader) -> Result<Parsed> {
    let head = source.head();
    if head.is_empty() {
        return Err(Error::format("the file is empty", "record or export it again"));
    }
    // The user block ahead of HDF5 may hold anything, so it goes before every other signature.
    if foreign::follows_user_block(source) {
        #[cfg(feature = "hdf5")]
        return (hdf5::FORMAT.read)(source, reader);
        #[cfg(not(feature = "hdf5"))]
        foreign::refuse(foreign::HDF5)?;
    }
    match FORMATS.iter().find(|format| (format.recognises)(head, reader)) {
        Some(format) => (format.read)(source, reader),
        None => foreign::refuse(head).and_then(|()| text::read(source, reader)),
    }
}
