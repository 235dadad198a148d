//! Small tables of text and numbers, as spreadsheets save them: run logs, offsets, tabulated results.

pub(crate) mod csv;
mod observations;
mod reader;
mod shape;
pub(crate) mod table;

pub use self::reader::TableReader;
