//! Decisions as `decisions.csv` and the tables `[[decision]]` hold them.

use std::path::Path;

use toml::Value;

use super::entry::{Entry, number, text};
use super::folder::Folder;
use super::log;
use crate::campaign::decision::Decision;
use crate::campaign::plan::origin::{Origin, Problems};
use crate::error::{Error, Result};
use crate::io::raw::workbook::Sheet;
use crate::tables::TableReader;
use crate::tables::csv::unguarded;
use crate::tables::table::{Heading, Table};
use crate::units;

/// It is read if it lies beside the campaign file.
pub(crate) const DECISIONS: &str = "decisions.csv";

const KEYS: [&str; 10] =
    ["file", "probe", "decision", "from", "to", "value", "reason", "by", "date", "checksum"];

/// Those of the table, and then those of the campaign itself. Only a campaign that `is_file` has a folder to look in.
pub(super) fn all<'a>(
    top: &mut Entry<'a>,
    folder: &Folder,
    is_file: bool,
    tables: &mut TableReader,
    problems: &'a Problems,
) -> Vec<(Decision, Origin)> {
    let usual =
        (is_file && !top.has("decisions") && folder.has(DECISIONS)).then(|| DECISIONS.into());
    let mut entries = Vec::new();
    if let Some(name) = top.get("decisions", text).or(usual) {
        let path = folder.locate(&name);
        match tables.table(&path, table) {
            Ok((table, _)) => entries = rows(&name, &path, &table, problems, &mut tables.warnings),
            Err(error) => problems.add(error),
        }
    }
    entries.into_iter().chain(top.sections("decision")).filter_map(decision).collect()
}

/// An empty file has no decisions.
fn table(sheet: &Sheet) -> Result<Table> {
    let is_empty =
        sheet.text.lines().map(str::trim).all(|line| line.is_empty() || line.starts_with('#'));
    if is_empty && sheet.delimiter.is_none() { Ok(Table::default()) } else { log::table(sheet) }
}

fn rows<'a>(
    name: &str,
    path: &Path,
    table: &Table,
    problems: &'a Problems,
    warnings: &mut Vec<String>,
) -> Vec<Entry<'a>> {
    let mut keys: Vec<Option<&str>> = Vec::new();
    for Heading { key, written, .. } in &table.headings {
        let key = if log::is_file(key) { "file" } else { key.strip_suffix("_s").unwrap_or(key) };
        let (known, header) =
            (KEYS.into_iter().find(|known| *known == key), Origin::of_row(name, path, None));
        // A slip that lost the probe or the times would widen a decision in silence.
        let is_slip = KEYS
            .iter()
            .any(|known| known.len() > 2 && strsim::damerau_levenshtein(key, known) == 1);
        match known {
            Some(_) if keys.contains(&known) => {
                problems.add(header.whole(Error::setting(
                    format!("two columns are headed {written}"),
                    "remove one",
                )))
            }
            None if is_slip => {
                problems.add(header.whole(Error::unknown("column", written, KEYS.into_iter())))
            }
            None if !key.is_empty() => {
                warnings.push(format!("{name}: the column \"{written}\" is not used"))
            }
            _ => {}
        }
        keys.push(known);
    }
    let entry = |(line, cells): &(usize, Vec<String>)| {
        let origin = Origin::of_row(name, path, Some(*line));
        let filled =
            keys.iter().zip(&table.headings).zip(cells).filter(|(_, cell)| !cell.is_empty());
        let values = filled.map(|((key, heading), cell)| {
            let value = match *key {
                Some("from" | "to") => table.quantity(cell, &heading.unit),
                Some("value") => table.quantity(cell, ""),
                _ => Ok(unguarded(cell).into()),
            };
            key.map(|key| Some((key.into(), Value::from(origin.check(key, value, problems)?))))
        });
        let values = values.flatten().collect::<Option<_>>()?;
        Some(Entry::at(origin, values, problems))
    };
    table.rows.iter().filter_map(entry).collect()
}

fn decision(mut entry: Entry) -> Option<(Decision, Origin)> {
    let (file, kind) =
        (entry.require("file", text), entry.require("decision", |word| text(word)?.parse()));
    let [from_s, to_s] =
        ["from", "to"].map(|key| entry.get(key, |time| units::seconds(&text(time)?)));
    let value = entry.get("value", number);
    let written =
        |value: Value| value.as_datetime().map(ToString::to_string).map_or_else(|| text(value), Ok);
    let [probe, reason, by, date, checksum] = ["probe", "reason", "by", "date", "checksum"]
        .map(|key| entry.get(key, written).unwrap_or_default());
    let origin = entry.origin.clone();
    entry.finish();
    Some((
        Decision {
            file: file?,
            probe,
            kind: kind?,
            from_s,
            to_s,
            value,
            reason,
            by,
            date,
            checksum,
        },
        origin,
    ))
}
