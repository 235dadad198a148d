//! The table of a wave cut.

use std::path::Path;

use super::TableReader;
use super::quantity::Quantity;
use super::traverse::Y;
use crate::error::Result;
use crate::resistance::WaveCut;
use crate::units;

const X: Quantity = Quantity { names: &["x", "distance", "position"], read: units::length };
const ELEVATION: Quantity = Quantity {
    names: &[
        "elevation",
        "wave_elevation",
        "zeta",
        "ζ",
        "eta",
        "η",
        "wave_height",
        "height",
        "h",
        "z",
    ],
    read: units::length,
};
const EXAMPLE: &str = "x (m),elevation (mm)";

impl TableReader {
    /// Reads `x`, counted aft of the model's middle, and the `elevation`. Numbers are SI unless a heading gives a unit.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is larger than 64 MiB, lacks one of those columns, has a cell that is no
    /// number, or holds several cuts.
    pub fn wave_cut(&mut self, path: impl AsRef<Path>) -> Result<WaveCut> {
        self.numbers(path.as_ref(), "give x and the elevation on each line", |table, warnings| {
            let (x, elevation) = if table.is_bare_pair() {
                warnings.push("there are no headings, so the columns are taken for x and the elevation, both in metres".into());
                (0, 1)
            } else {
                let what = "x, which is the speed times the time since the model's middle passed the gauge";
                let x = X.named(table).ok_or_else(|| table.lacks(what, EXAMPLE))?;
                let taken = Vec::from_iter(Y.named(table).into_iter().chain([x]));
                (x, ELEVATION.found(table, &taken).ok_or_else(|| table.lacks("the elevation at one gauge", EXAMPLE))?)
            };
            table.check_single("cuts", &["y", "y_m", "y_mm", "run", "gauge", "probe", "condition", "speed"])?;
            warnings.extend(table.spare(&[x, elevation]));
            let points = table.each_row(warnings, |_, cells| {
                Ok(X.value(table, Some(x), cells)?.zip(ELEVATION.value(table, Some(elevation), cells)?))
            })?;
            Ok(WaveCut::new(&points))
        })
    }
}
