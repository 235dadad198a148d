//! Rows as flat columns, the form they have in CSV and HDF5.

use std::path::Path;

use serde_json::{Map, Value};

use super::{Results, Row};
use crate::atomic;
use crate::error::Result;
use crate::io::csv::csv;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Text,
    /// A whole number that every row has.
    Count,
    /// A number in this unit, or NaN.
    Number(&'static str),
}

use Kind::{Count, Number, Text};

/// Whatever unit the samples are in.
const SIGNAL: Kind = Number("signal");

pub(super) const COLUMNS: &[(&str, Kind)] = &[
    ("file", Text),
    ("channel", Text),
    ("probe", Text),
    ("condition", Text),
    ("x_m", Number("m")),
    ("speed_m_s", Number("m/s")),
    ("re_theta", Number("1")),
    ("k", Number("1")),
    ("intermittency", Number("1")),
    ("interval_low", Number("1")),
    ("interval_high", Number("1")),
    ("flags", Text),
    ("method", Text),
    ("rate_hz", Number("Hz")),
    ("from_s", Number("s")),
    ("to_s", Number("s")),
    ("samples", Count),
    ("burst_count", Count),
    ("burst_rate_hz", Number("Hz")),
    ("mean_burst_s", Number("s")),
    ("laminar_mean", SIGNAL),
    ("laminar_rms", SIGNAL),
    ("turbulent_mean", SIGNAL),
    ("turbulent_rms", SIGNAL),
    ("threshold", Number("signal, or signal/s for derivative")),
    ("second_threshold", Number("signal/s^2")),
    ("cutoff_hz", Number("Hz")),
    ("order", Number("1")),
    ("gap_s", Number("s")),
    ("band_low_hz", Number("Hz")),
    ("band_high_hz", Number("Hz")),
    ("laminar_level", SIGNAL),
    ("turbulent_level", SIGNAL),
    ("shortest_burst_s", Number("s")),
    ("calibrated", Number("1")),
    ("notes", Text),
];

/// The fields of a row in the order of [`COLUMNS`], each a scalar.
pub(super) fn flat(row: &Row) -> Map<String, Value> {
    let mut fields = serde_json::to_value(row).unwrap_or_default();
    let found = &row.detection;
    fields["interval_low"] = found.interval().map(|interval| interval[0]).into();
    fields["interval_high"] = found.interval().map(|interval| interval[1]).into();
    fields["calibrated"] = found.settings().calibrated.map(u8::from).into();
    fields["burst_count"] = found.bursts().len().into();
    fields["flags"] =
        found.flags().iter().map(|flag| flag.name()).collect::<Vec<_>>().join(" ").into();
    fields["notes"] = found.notes().join(NOTE_SEPARATOR).into();
    COLUMNS
        .iter()
        .filter_map(|(name, _)| Some((name.to_string(), fields.get_mut(name)?.take())))
        .collect()
}

const NOTE_SEPARATOR: &str = " | ";

/// The row that [`flat`] made `fields` from, but for its bursts.
#[cfg(feature = "hdf5")]
pub(super) fn row(fields: Map<String, Value>) -> serde_json::Result<Row> {
    let mut fields = Value::Object(fields);
    for (name, separator) in [("flags", " "), ("notes", NOTE_SEPARATOR)] {
        let joined = fields[name].as_str().unwrap_or_default();
        fields[name] = joined.split(separator).filter(|part| !part.is_empty()).collect();
    }
    fields["order"] = fields["order"].as_f64().map(|order| order as u64).into();
    fields["calibrated"] = fields["calibrated"].as_f64().map(|flag| flag != 0.0).into();
    let ends = fields["interval_low"].as_f64().zip(fields["interval_high"].as_f64());
    fields["interval"] = ends.map(|(low, high)| vec![low, high]).into();
    fields["bursts"] = Value::Array(Vec::new());
    serde_json::from_value(fields)
}

impl Results {
    /// The rows as CSV, with the number of bursts in place of the bursts.
    pub fn to_csv(&self) -> Result<String> {
        csv(self.rows.iter().map(flat))
    }

    /// Saves [`to_csv`](Self::to_csv). An earlier file is replaced only once the new one is whole.
    pub fn save_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        atomic::write(path.as_ref(), self.to_csv()?)
    }
}
