//! Resistance tests and wave cuts.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::json;
use super::options::{self, maybe};
use super::traverse::{Table, columns, length, lengths};
use crate::campaign::plan::file::entry::{Entry, number, text};
use crate::error::Error;
use crate::resistance::{Line, Tank, Towing, WaveCut};
use crate::{report, units};

/// The result as JSON, the warnings of reading, and the plot.
type Found = (String, Vec<String>, String);

fn area(entry: &mut Entry, key: &'static str) -> Option<f64> {
    entry.get(key, |value| units::area(&text(value)?))
}

#[pyfunction]
pub(super) fn wavecut(py: Python, table: Table, options: &Bound<PyDict>) -> PyResult<Found> {
    let (mut tables, water, speed, [to, tank @ ..], wetted_area) =
        options::read(options, |entry| {
            let speed =
                entry.require("speed", |value| units::speed(&text(value)?)).unwrap_or_default();
            let sizes = ["to", "tank_width", "distance", "length"].map(|key| length(entry, key));
            (
                options::tables(entry),
                options::fluid(entry),
                speed,
                sizes,
                area(entry, "wetted_area"),
            )
        })?;
    let cut = match table {
        Table::File(path) => tables.wave_cut(path)?,
        Table::Rows(rows) => WaveCut::new(&Vec::from_iter(
            columns::<2>(&rows, 0, "x and the elevation")?.into_iter().map(Into::into),
        )),
    };
    let cut = match tank {
        [Some(width), Some(distance), Some(length)] => cut.tank(width, distance, length),
        [None, None, None] => cut,
        _ => Err(Error::setting(
            "`tank_width`, `distance` and `length` go together",
            "give all three",
        ))?,
    };
    let found = py.detach(|| {
        maybe(maybe(cut, to, WaveCut::end), wetted_area, WaveCut::wetted_area).reduce(speed, water)
    })?;
    Ok((json(&found)?, tables.warnings, report::wave_cut(&found)))
}

#[pyfunction]
pub(super) fn resistance(py: Python, table: PathBuf, options: &Bound<PyDict>) -> PyResult<Found> {
    let (mut tables, test) = options::read(options, |entry| {
        let (mut tables, test) = (options::tables(entry), Towing::new(options::fluid(entry)));
        let draught = length(entry, "draught");
        let test = maybe(
            test,
            entry.get("offsets", |path| tables.hull(text(path)?, draught)),
            Towing::hull,
        );
        let line = entry.get("line", |name| match &*text(name)? {
            "ittc57" => Ok(Line::ITTC_57),
            "prandtl-schlichting" => Ok(Line::PRANDTL_SCHLICHTING),
            other => {
                Err(Error::unknown("line", other, ["ittc57", "prandtl-schlichting"].into_iter()))
            }
        });
        let tank =
            lengths(entry, "tank").and_then(|[width, depth]| entry.check(Tank::new(width, depth)));
        let test = maybe(maybe(test, line, Towing::line), tank, Towing::tank);
        let test = maybe(test, length(entry, "length"), Towing::length);
        let test = maybe(test, area(entry, "wetted_area"), Towing::wetted_area);
        let test = maybe(test, area(entry, "section_area"), Towing::section_area);
        let test = maybe(test, entry.get("form_factor", number), Towing::form_factor);
        (tables, maybe(test, lengths(entry, "gauges"), |test, [fore, aft]| test.gauges(fore, aft)))
    })?;
    let found = py.detach(|| test.reduce(&tables.tows(table)?))?;
    Ok((json(&found)?, tables.warnings, report::resistance(&found)))
}
