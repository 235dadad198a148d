//! Results as figures, HTML and CSV. Names from files and campaigns stay text in all of them.

mod answer;
mod attention;
mod chart;
mod curves;
mod decisions;
mod doubts;
mod evidence;
#[cfg(feature = "review")]
pub(crate) mod excerpts;
mod figure;
mod folder;
mod html;
mod layer;
mod legend;
mod map;
mod measured;
mod methods;
mod moved;
pub(crate) mod outputs;
mod panels;
mod phases;
mod profiles;
mod record;
mod resistance;
mod runs;
#[cfg(feature = "python")]
pub(crate) mod sheet;
mod shifts;
pub(crate) mod stretches;
mod strip;
mod svg;
mod tables;
mod traverse;
mod trip;
mod velocity;
mod wave_cut;
pub(crate) mod why;
pub(crate) mod words;

use std::path::Path;

use crate::error::Result;
use crate::support::atomic;

#[doc(hidden)]
pub use crate::io::folder::CACHE;
#[doc(hidden)]
pub use crate::tables::csv::csv;
#[doc(hidden)]
pub use curves::save_curves_as;
pub(crate) use curves::{are_curve_headings, figure_paths};
pub use curves::{curves_csv, save_curves};
pub use evidence::{Evidence, evidence};
#[doc(hidden)]
pub use figure::FigureFormat;
pub(crate) use figure::is_figure;
#[doc(hidden)]
pub use folder::Folder;
pub use folder::save_all;
pub use html::html;
pub(crate) use html::is_page;
#[cfg(feature = "review")]
pub(crate) use html::{LINKS_SCRIPT, LINKS_STYLE};
pub use layer::{layer, layer_in};
pub use methods::methods;
#[doc(hidden)]
pub use moved::Moved;
pub(crate) use profiles::are_profile_headings;
pub use profiles::profiles_csv;
#[cfg(feature = "python")]
pub(crate) use record::of_pictures;
pub use record::records;
pub use resistance::resistance;
pub use traverse::{velocity_profile, wake_fraction};
pub use trip::trip;
pub use velocity::velocity_calibration;
pub use wave_cut::wave_cut;

/// Saves text from this module. An earlier file is replaced only once the new one is whole.
///
/// A figure becomes PDF or PNG if the name ends in `.pdf` or `.png`, which needs the feature `figures`.
///
/// # Errors
///
/// If the file cannot be written, or its name promises a kind of picture that cannot be made. An earlier
/// one is then left as it was.
pub fn save(path: impl AsRef<Path>, text: &str) -> Result<()> {
    let path = path.as_ref();
    if !svg::is_document(text) {
        return atomic::write(path, text);
    }
    let bytes = FigureFormat::promised_by(path).and_then(|format| format.bytes(text.into()));
    atomic::write(path, bytes.map_err(|error| error.in_file(path))?)
}
