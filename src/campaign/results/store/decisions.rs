//! Decisions in HDF5, and what runs leave out.

use hdf5::File;

use super::datasets::{texts, write_numbers, write_texts};
use crate::campaign::decision::DecisionOutcome;
use crate::campaign::results::Results;
use crate::error::{Error, Result};

pub(super) fn write_decisions(file: &File, results: &Results) -> hdf5::Result<()> {
    let (group, outcomes) = (file.create_group("decisions")?, &results.decisions);
    let fields: Vec<_> = outcomes.iter().map(|outcome| serde_json::json!(outcome)).collect();
    for name in ["file", "probe", "decision", "reason", "by", "date", "checksum", "remark"] {
        write_texts(
            &group,
            name,
            fields.iter().map(|fields| fields[name].as_str().unwrap_or_default()),
        )?;
    }
    for (name, unit) in [("from_s", "s"), ("to_s", "s"), ("value", "as the threshold")] {
        write_numbers(&group, name, unit, fields.iter().map(|fields| fields[name].as_f64()))?;
    }
    // The rest is for other programs. This is what is read back.
    write_texts(&group, "json", fields.iter().map(ToString::to_string))?;
    let group = file.create_group("left_out")?;
    write_texts(&group, "file", results.left_out.iter().map(|[file, _]| file))?;
    write_texts(&group, "probe", results.left_out.iter().map(|[_, probe]| probe))
}

/// Of results with so many `rows`. Those before version 3 have none.
pub(super) fn read_decisions(file: &File, rows: usize) -> Result<Vec<DecisionOutcome>> {
    let stored =
        if file.link_exists("decisions") { texts(file, "decisions/json")? } else { Vec::new() };
    let outcome = |json: &String| {
        let outcome: DecisionOutcome = serde_json::from_str(json).map_err(Error::damaged)?;
        let is_whole = outcome.rows.iter().all(|&row| row < rows);
        is_whole
            .then_some(outcome)
            .ok_or_else(|| Error::damaged("a decision has rows that the results lack"))
    };
    stored.iter().map(outcome).collect()
}
