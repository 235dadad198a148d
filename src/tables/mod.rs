//! Small tables of text and numbers, as spreadsheets save them: run logs, offsets, places, tabulated results.

pub(crate) mod csv;
pub(crate) mod edit;
mod flow;
mod hull;
mod observations;
mod positions;
mod quantity;
mod reader;
mod section;
mod shape;
mod shape_columns;
pub(crate) mod table;
mod tows;
mod traverse;
mod unheaded;
mod velocity;
mod wave_cut;

pub(crate) use self::positions::Position;
pub use self::reader::TableReader;
pub(crate) use self::shape::built_in;
