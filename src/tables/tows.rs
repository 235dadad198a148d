//! The table of a resistance test.

use std::path::Path;

use super::TableReader;
use super::table::{Heading, Table};
use crate::error::{Error, Result, positive, some_of};
use crate::io::raw::cell;
use crate::resistance::Tow;
use crate::units;

/// A kind of column: its headings, and how its cells are read.
struct Quantity {
    names: &'static [&'static str],
    read: fn(&str) -> Result<f64>,
}

const SPEED: Quantity = Quantity {
    names: &[
        "speed",
        "model_speed",
        "carriage_speed",
        "velocity",
        "v",
        "vm",
        "v_m",
        "u",
        "model_scale",
    ],
    read: units::speed,
};
const FORCE: Quantity = Quantity {
    names: &["resistance", "total_resistance", "force", "drag", "rt", "r_t", "rtm", "r_tm", "r"],
    read: units::force,
};
const FORE: Quantity = Quantity {
    names: &["fore", "bow", "sinkage_fore", "fore_sinkage", "sinkage_bow", "bow_sinkage", "t_bow"],
    read: units::length,
};
const AFT: Quantity = Quantity {
    names: &[
        "aft",
        "stern",
        "sinkage_aft",
        "aft_sinkage",
        "sinkage_stern",
        "stern_sinkage",
        "t_stern",
    ],
    read: units::length,
};
const CONDITION: &[&str] = &["condition", "test_condition", "trip", "stimulation", "stimulator"];
/// What a spreadsheet's last row is called.
const SUMS: &[&str] = &["total", "sum", "mean", "average"];
const REMARKS: &[&str] = &["remark", "remarks", "note", "notes", "comment", "comments"];

impl Quantity {
    /// If `key` heads this quantity, the unit that it ends in, as in `speed_fps`, or nothing.
    fn suffix<'a>(&self, key: &'a str) -> Option<&'a str> {
        let is_unit = |unit: &&str| (self.read)(&format!("1 {unit}")).is_ok();
        let after = |name: &&str| match key.strip_prefix(name)? {
            "" => Some(""),
            rest => rest.strip_prefix('_').filter(is_unit),
        };
        self.names.iter().find_map(after)
    }

    fn column(&self, table: &Table) -> Option<usize> {
        table.headings.iter().position(|heading| self.suffix(&heading.key).is_some())
    }

    /// Its value in a row, in SI, unless it has no column or the cell is empty.
    fn value(&self, table: &Table, cells: &[String]) -> Result<Option<f64>> {
        let Some(column) = self.column(table).filter(|&at| !cell::is_missing(cells[at].as_bytes()))
        else {
            return Ok(None);
        };
        let Heading { key, unit, written } = &table.headings[column];
        let unit = self.suffix(key).filter(|_| unit.is_empty()).unwrap_or(unit);
        let value = table.quantity(&cells[column], unit).and_then(|text| (self.read)(&text));
        value.map(Some).map_err(|error| error.at(written))
    }
}

impl TableReader {
    /// Reads a spreadsheet with a line for each run: `speed`, and `resistance` or `force`, or the
    /// sinkages `fore` and `aft`, or all, with `condition` if there are several. Numbers are SI unless
    /// a heading gives a unit, as in `resistance (kgf)`. Runs with the remark "dummy" are left out.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is larger than 64 MiB, lacks one of those columns, or has a cell
    /// that is no number or is out of range.
    pub fn tows(&mut self, path: impl AsRef<Path>) -> Result<Vec<Tow>> {
        let path = path.as_ref();
        let is_needed = |key: &str| [FORCE, FORE].iter().any(|names| names.suffix(key).is_some());
        let (table, _) =
            self.table(path, |sheet| Table::parse(sheet, "resistance or force", is_needed))?;
        let (runs, doubts) = parse(&table).map_err(|error| error.in_file(path))?;
        doubts.iter().for_each(|doubt| self.warn(path, doubt));
        Ok(runs)
    }
}

/// The runs, and what was left out.
fn parse(table: &Table) -> Result<(Vec<Tow>, Vec<String>)> {
    if SPEED.column(table).is_none() || table.rows.is_empty() {
        return Err(Error::format("there are no values under a heading speed", "add them"));
    }
    if FORE.column(table).is_some() != AFT.column(table).is_some() {
        let cause = "there is a sinkage at one end only";
        return Err(Error::format(cause, "head the two fore and aft"));
    }
    if table.column(&["model"]).is_some_and(|at| table.varies(at)) {
        let cause = "the table holds several models, which differ in size";
        return Err(Error::format(cause, "give each a table"));
    }
    let (condition, remarks) = (table.column(CONDITION), table.column(REMARKS));
    let is_no_run = |(_, cells): &&(usize, Vec<String>)| {
        let says =
            |column: Option<usize>| column.map_or(String::new(), |at| cells[at].to_lowercase());
        says(remarks).contains("dummy") || SUMS.contains(&says(condition).as_str())
    };
    let (dummies, rows): (Vec<_>, Vec<_>) = table.rows.iter().partition(is_no_run);
    let run = |(line, cells): &(usize, Vec<String>)| {
        let label = format!("line {line}");
        let read = || {
            let none = || Error::format("there is no speed", "fill it in, or remove the row");
            let speed = positive("speed", SPEED.value(table, cells)?.ok_or_else(none)?)?;
            let force = FORCE.value(table, cells)?;
            let force = force.map(|force| positive("resistance", force)).transpose()?;
            let sinkages = FORE.value(table, cells)?.zip(AFT.value(table, cells)?).map(Into::into);
            let name = condition.map_or("", |at| super::csv::unguarded(&cells[at]));
            Ok(Tow { sinkages_m: sinkages, label: label.clone(), ..Tow::new(name, speed, force) })
        };
        read().map_err(|error: Error| error.on_line(*line))
    };
    let runs = rows.into_iter().map(run).collect::<Result<Vec<_>>>()?;

    let used = [SPEED, FORCE, FORE, AFT].map(|names| names.column(table));
    let is_spare = |&at: &usize| {
        !used.iter().chain([&condition, &remarks]).any(|taken| *taken == Some(at))
            && table.is_filled(at)
    };
    let spare = (0..table.headings.len()).filter(is_spare);
    let spare = some_of(spare.map(|at| format!("\"{}\"", table.headings[at].written)));
    let unnamed =
        runs.iter().skip_while(|run| run.condition.is_empty()).any(|run| run.condition.is_empty());
    let doubts = [
        (!spare.is_empty()).then(|| format!("the column(s) {spare} are not used; only condition parts the runs")),
        (!dummies.is_empty()).then(|| format!("the dummy runs or sums on line {} were left out", some_of(dummies.iter().map(|(line, _)| line)))),
        unnamed.then(|| "rows with no condition count as one of their own; fill the cells in if they belong to the one above".into()),
    ];
    Ok((runs, doubts.into_iter().flatten().collect()))
}
