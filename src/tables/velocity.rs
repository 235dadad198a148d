//! The table of a velocity calibration.

use std::path::Path;

use super::TableReader;
use super::quantity::{Quantity, TEMPERATURE};
use super::table::Table;
use super::traverse::{PRESSURE, SPEED};
use crate::error::{Error, Result};
use crate::support::stats;
use crate::support::vector::finite_extremes;
use crate::traverse::{Reading, Readings, VelocityTable};
use crate::units;

const VOLTAGE: Quantity = Quantity {
    names: &[
        "voltage",
        "volts",
        "volt",
        "e",
        "mean_voltage",
        "e_mean",
        "bridge_voltage",
        "eb",
        "e_b",
        "hot_wire",
        "hotwire",
        "cta",
        "output",
        "v",
        "u",
    ],
    read: units::voltage,
};
const EXAMPLE: &str = "speed (m/s),voltage (V)";
/// A line through the ends of a table lies above its speeds by more than this share of their range, on average.
/// King's law over a threefold range of speed gives twice as much.
const LEAST_BEND: f64 = 0.025;

impl TableReader {
    /// Reads speeds, or a Pitot tube's dynamic pressures, against voltages, in either order of columns. A column
    /// `temperature` gives the fluid's. Without headings, the bend of the curve tells the speeds from the voltages.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is larger than 64 MiB, has a cell that is no number, or does not settle
    /// which column is which.
    pub fn velocity(&mut self, path: impl AsRef<Path>) -> Result<VelocityTable> {
        let path = path.as_ref();
        let readings = self.numbers(path, "give a speed and a voltage on each line", parse)?;
        Ok(VelocityTable::of(Readings { file: path.display().to_string(), ..readings }))
    }
}

fn parse(table: &Table, warnings: &mut Vec<String>) -> Result<Readings> {
    let (kind, flow, voltage) = columns(table, warnings)?;
    let temperature = TEMPERATURE.found(table, &[]);
    let all = table.each_row(warnings, |line, cells| {
        let pair = kind.value(table, Some(flow), cells)?.zip(VOLTAGE.value(
            table,
            Some(voltage),
            cells,
        )?);
        let celsius = TEMPERATURE.value(table, temperature, cells)?;
        Ok(pair.map(|(flow, volts)| Reading {
            flow,
            volts,
            celsius,
            label: format!("line {line}"),
        }))
    })?;
    let is_other_voltage = |at: &usize| {
        *at != voltage
            && *at != flow
            && units::voltage(&format!("1 {}", table.headings[*at].unit)).is_ok()
            && !table.headings[*at].unit.is_empty()
    };
    if let Some(other) = (0..table.headings.len()).find(is_other_voltage) {
        warnings.push(format!(
            "the voltages are taken from \"{}\", and not from \"{}\"",
            table.name(voltage),
            table.name(other)
        ));
    }
    let has_unit = !VOLTAGE.unit(table, voltage).is_empty();
    Ok(Readings { all, are_pressures: kind.names == PRESSURE.names, has_unit, file: String::new() })
}

/// What the flow is given as, its column, and that of the voltages.
fn columns(table: &Table, warnings: &mut Vec<String>) -> Result<(Quantity, usize, usize)> {
    if table.is_bare_pair() {
        let speed = bent(table)?;
        warnings.push(format!(
            "there are no headings, so by the curve's bend column {} is taken for speeds in m/s, and column {} for voltages",
            speed + 1,
            2 - speed
        ));
        return Ok((SPEED, speed, 1 - speed));
    }
    // V and U each stand for both, so a column that is surely the one leaves the other.
    let sure =
        Quantity { names: &VOLTAGE.names[..VOLTAGE.names.len() - 2], ..VOLTAGE }.found(table, &[]);
    let flow =
        [SPEED, PRESSURE].into_iter().find_map(|kind| Some((kind, kind.found(table, &[sure])?)));
    let voltage = sure.or(VOLTAGE.found(table, &[flow.map(|(_, at)| at)]));
    match (flow, voltage) {
        (Some((kind, flow)), Some(voltage)) => Ok((kind, flow, voltage)),
        (Some((kind, flow)), None) if table.headings.len() == 2 => {
            warnings
                .push(format!("the column \"{}\" is taken for the voltages", table.name(1 - flow)));
            Ok((kind, flow, 1 - flow))
        }
        (Some(_), None) => Err(table.lacks("the voltages of one probe", EXAMPLE)),
        (None, _) => Err(table.lacks("speeds or dynamic pressures", EXAMPLE)),
    }
}

/// Which of two bare columns holds the speeds. They rise ever faster with a rising voltage, and are never negative.
fn bent(table: &Table) -> Result<usize> {
    let pairs = table.each_row(&mut Vec::new(), |_, cells| {
        Ok(table.number(&cells[0])?.zip(table.number(&cells[1])?))
    })?;
    let columns: [Vec<f64>; 2] = <(Vec<f64>, Vec<f64>)>::from_iter(pairs).into();
    let ranges = columns.each_ref().map(|column| finite_extremes(column.iter().copied()));
    let [first, second] = [0, 1].map(|at| {
        let (low, high) = ranges[at];
        Vec::from_iter(columns[at].iter().map(|value| (value - low) / (high - low)))
    });
    let rises = stats::Regression::of(&first, &second).slope > 0.0;
    let bend = stats::mean(&second) - stats::mean(&first);
    match ranges.map(|(low, high)| low < -0.01 * high.abs()) {
        [false, true] => Ok(0),
        [true, false] => Ok(1),
        // So short a table is refused for that, whichever column is which.
        _ if first.len() < 4 => Ok(0),
        [false, false] if rises && bend.abs() > LEAST_BEND => Ok(usize::from(bend < 0.0)),
        _ => Err(Error::format(
            "there are no headings, and the numbers do not show which column holds the speeds",
            format!("head the columns as in \"{EXAMPLE}\""),
        )),
    }
}
