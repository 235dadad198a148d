//! The results of other methods in HDF5, with a line for each row and method.

use hdf5::File;

use super::datasets::{numbers, texts, write, write_numbers, write_texts};
use crate::campaign::results::Row;
use crate::detect::Comparison;
use crate::error::{Error, Result};

pub(super) fn write_comparisons(file: &File, rows: &[Row]) -> hdf5::Result<()> {
    let all = || {
        (0u64..).zip(rows).flat_map(|(at, row)| row.compared.iter().map(move |other| (at, other)))
    };
    if all().next().is_none() {
        return Ok(());
    }
    let group = file.create_group("comparisons")?;
    write(&group, "row", &Vec::from_iter(all().map(|(at, _)| at)))?;
    write_texts(&group, "method", all().map(|(_, other)| other.method.name()))?;
    write_numbers(&group, "intermittency", "1", all().map(|(_, other)| other.intermittency))?;
    write_numbers(&group, "agreement", "1", all().map(|(_, other)| other.agreement))?;
    // The rest is for other programs. This is what is read back.
    write_texts(
        &group,
        "json",
        all().map(|(_, other)| serde_json::to_string(other).unwrap_or_default()),
    )
}

pub(super) fn read_comparisons(file: &File, rows: &mut [Row]) -> Result<()> {
    if !file.link_exists("comparisons") {
        return Ok(());
    }
    let owners = numbers::<usize>(file, "comparisons/row")?;
    for (owner, json) in owners.into_iter().zip(texts(file, "comparisons/json")?) {
        let row =
            rows.get_mut(owner).ok_or_else(|| Error::damaged("a comparison belongs to no row"))?;
        row.compared.push(serde_json::from_str::<Comparison>(&json).map_err(Error::damaged)?);
    }
    Ok(())
}
