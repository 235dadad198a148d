//! Results as SVG, HTML and CSV. Names from files and campaigns stay text in all of them.

mod record;
mod svg;

use std::path::Path;

use crate::error::Result;

pub use crate::io::csv::csv;
pub use record::records;

/// Saves text from this module. An earlier file is replaced only once the new one is whole.
pub fn save(path: impl AsRef<Path>, text: &str) -> Result<()> {
    crate::atomic::write(path.as_ref(), text)
}
