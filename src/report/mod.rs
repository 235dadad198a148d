//! Results as files to look at.

pub use crate::io::csv::csv;
