//! This crate's own record layout.

use std::path::Path;

use hdf5::File;

use super::attributes::{self, Layout, damaged, set, stored};
use super::dataset;
use super::turn::Turn;
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::io::raw::binary::Matrix;
use crate::io::raw::limits;
use crate::io::series::parsed::{Parsed, Series};
use crate::io::series::rate::{Basis, Claim};
use crate::record::Record;

pub(crate) const RECORD: Layout = Layout { name: "hotfilm-record", version: 1 };

impl Record {
    /// Saves the record in the HDF5 record layout, without loss. An earlier file at `path` is
    /// replaced only once the new one is whole. Time in the new file starts at the first sample held.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        RECORD.save(path.as_ref(), |file| {
            let signals = file
                .new_dataset::<f64>()
                .shape([self.channels.len(), self.len()])
                .create("signals")?;
            for (row, channel) in self.channels.iter().enumerate() {
                signals.write_slice(channel.samples(), (row, ..))?;
            }
            set(&signals, "rate_hz", &self.rate)?;
            let names: Vec<_> = self.channels.iter().map(|channel| stored(&channel.name)).collect();
            signals.new_attr_builder().with_data(&names).create("channel_names")?;
            let units: Vec<_> = self.channels.iter().map(|channel| stored(&channel.unit)).collect();
            signals.new_attr_builder().with_data(&units).create("channel_units")?;
            let columns: Vec<u32> =
                self.channels.iter().map(|channel| channel.column as u32).collect();
            signals.new_attr_builder().with_data(&columns).create("column_numbers").map(drop)
        })
    }
}

pub(super) fn read(path: &Path, file: File, turn: Turn, reader: &Reader) -> Result<Parsed> {
    let signals = file.dataset("signals").map_err(damaged)?;
    let (channels, length) = match signals.shape()[..] {
        [length] => (1, length),
        [channels, length] => (channels, length),
        _ => {
            return Err(Error::format(
                "/signals is not a matrix",
                "store it as channels × samples",
            ));
        }
    };
    limits::check_channels(channels)?;
    let attribute = |name: &str| {
        signals.attr(name).or_else(|_| file.attr(name)).ok().filter(|a| a.size() == channels)
    };
    let names = attribute("channel_names").and_then(|names| attributes::strings(&names));
    let units = attribute("channel_units").and_then(|units| attributes::strings(&units));
    let columns = attribute("column_numbers").and_then(|columns| columns.read_raw::<usize>().ok());
    let rate =
        attributes::number(&signals, "rate_hz").or_else(|| attributes::number(&file, "rate_hz"));

    let mut parsed = Parsed::new("hotfilm record (HDF5)");
    parsed.series = (0..channels)
        .map(|row| {
            let column = columns.as_ref().map_or(row + 1, |columns| columns[row]);
            let name = names.as_ref().map_or(column.to_string(), |names| names[row].clone());
            Series {
                name,
                column,
                unit: units.as_ref().map_or(String::new(), |units| units[row].clone()),
                claims: rate
                    .and_then(|rate| Claim::defined(rate, Basis::Rate, "the attribute rate_hz"))
                    .into_iter()
                    .collect(),
                ..Series::default()
            }
        })
        .collect();
    let keep: Vec<bool> =
        parsed.series.iter().map(|s| reader.may_want(&s.name, s.column)).collect();
    let matrix = Matrix::along(&[channels, length], 1, false);
    let values = match dataset::plain(path, &signals, &matrix)? {
        Some((element, mut bytes)) => {
            drop((signals, file, turn));
            matrix.read(&mut bytes, element, &keep)?
        }
        None => {
            drop(turn);
            dataset::read(path, &signals, &matrix, &keep)?
        }
    };
    parsed.series.iter_mut().zip(values).for_each(|(series, values)| series.values = values);
    Ok(parsed)
}
