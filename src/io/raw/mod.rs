//! What all formats read with: files as bytes, bytes as numbers and text, and the limits on them.

pub(crate) mod archive;
pub(crate) mod binary;
pub(crate) mod bytes;
pub(crate) mod cell;
pub(crate) mod decode;
pub(crate) mod disk;
pub(crate) mod limits;
pub(crate) mod source;
pub(crate) mod store;
pub(crate) mod strided;
pub(crate) mod workbook;
