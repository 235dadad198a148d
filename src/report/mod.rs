//! Results as SVG, HTML and CSV. Names from files and campaigns stay text in all of them.

mod answer;
mod attention;
mod curves;
mod decisions;
mod folder;
mod html;
mod layer;
mod map;
mod moved;
pub(crate) mod outputs;
mod phases;
mod profiles;
mod record;
mod resistance;
mod runs;
#[cfg(feature = "python")]
pub(crate) mod sheet;
mod svg;
mod tables;
mod trip;
mod words;

use std::path::Path;

use crate::error::Result;

#[doc(hidden)]
pub use crate::io::folder::CACHE;
#[doc(hidden)]
pub use crate::tables::csv::csv;
pub(crate) use curves::{are_curve_headings, figure_paths};
pub use curves::{curves_csv, save_curves};
#[doc(hidden)]
pub use folder::Folder;
pub use folder::save_all;
pub use html::html;
pub(crate) use html::is_page;
pub use layer::{layer, layer_in};
#[doc(hidden)]
pub use moved::Moved;
pub(crate) use profiles::are_profile_headings;
pub use profiles::profiles_csv;
pub use record::records;
pub use resistance::resistance;
pub(crate) use svg::is_figure;
pub use trip::trip;

/// Saves text from this module. An earlier file is replaced only once the new one is whole.
///
/// # Errors
///
/// If the file cannot be written. An earlier one is then left as it was.
pub fn save(path: impl AsRef<Path>, text: &str) -> Result<()> {
    crate::support::atomic::write(path.as_ref(), text)
}
