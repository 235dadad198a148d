//! Rows as flat columns, the form they have in CSV and HDF5.

use std::path::Path;

use serde_json::Value;

use super::row::names;
use super::{Results, Row};
use crate::detect::{Comparison, Flag, Method};
use crate::error::Result;
use crate::support::atomic;
use crate::tables::csv::table;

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

/// A name, a kind, and a row's cell. Rows from outside a campaign have none for the probe and the flow.
type Column = (&'static str, Kind, fn(&Row) -> Option<Value>);

fn cell(value: impl Into<Value>) -> Option<Value> {
    Some(value.into())
}

/// The name of a variant, or empty text.
fn word(variant: Option<impl serde::Serialize>) -> Option<Value> {
    variant.map_or(cell(""), |variant| serde_json::to_value(variant).ok())
}

pub(super) const COLUMNS: &[Column] = &[
    ("file", Text, |r| cell(&*r.file)),
    ("channel", Text, |r| cell(&*r.channel)),
    ("probe", Text, |r| cell(&*r.placement.as_ref()?.probe)),
    ("condition", Text, |r| cell(&*r.placement.as_ref()?.condition)),
    ("x_m", Number("m"), |r| cell(r.placement.as_ref()?.x_m)),
    ("speed_m_s", Number("m/s"), |r| cell(r.placement.as_ref()?.speed_m_s)),
    ("re_theta", Number("1"), |r| cell(r.placement.as_ref()?.re_theta)),
    ("k", Number("1"), |r| cell(r.placement.as_ref()?.k)),
    ("intermittency", Number("1"), |r| cell(r.detection.intermittency)),
    ("interval_low", Number("1"), |r| cell(r.detection.interval().map(|[low, _]| low))),
    ("interval_high", Number("1"), |r| cell(r.detection.interval().map(|[_, high]| high))),
    ("flags", Text, |r| cell(Flag::names(r.detection.flags()))),
    ("method", Text, |r| cell(r.detection.method.to_string())),
    ("rate_hz", Number("Hz"), |r| cell(r.detection.rate_hz)),
    ("from_s", Number("s"), |r| cell(r.from_s)),
    ("to_s", Number("s"), |r| cell(r.to_s)),
    ("samples", Count, |r| cell(r.detection.samples)),
    ("burst_count", Count, |r| cell(r.detection.bursts.len())),
    ("burst_rate_hz", Number("Hz"), |r| cell(r.detection.burst_rate_hz)),
    ("mean_burst_s", Number("s"), |r| cell(r.detection.mean_burst_s)),
    ("laminar_mean", SIGNAL, |r| cell(r.detection.laminar().map(|moments| moments.mean))),
    ("laminar_rms", SIGNAL, |r| cell(r.detection.laminar().map(|moments| moments.rms))),
    ("turbulent_mean", SIGNAL, |r| cell(r.detection.turbulent().map(|moments| moments.mean))),
    ("turbulent_rms", SIGNAL, |r| cell(r.detection.turbulent().map(|moments| moments.rms))),
    (
        "threshold",
        Number(
            "signal, or signal/s for derivative, its square for hedley-keffer, signal^2 for wavelet",
        ),
        |r| cell(r.detection.settings.threshold),
    ),
    ("second_threshold", Number("signal/s^2"), |r| cell(r.detection.settings.second_threshold)),
    ("cutoff_hz", Number("Hz"), |r| cell(r.detection.settings.cutoff_hz)),
    ("order", Number("1"), |r| cell(r.detection.settings.order)),
    ("gap_s", Number("s"), |r| cell(r.detection.settings.gap_s)),
    ("band_low_hz", Number("Hz"), |r| cell(r.detection.settings.band_low_hz)),
    ("band_high_hz", Number("Hz"), |r| cell(r.detection.settings.band_high_hz)),
    ("laminar_level", SIGNAL, |r| cell(r.detection.settings.laminar_level)),
    ("turbulent_level", SIGNAL, |r| cell(r.detection.settings.turbulent_level)),
    ("shortest_burst_s", Number("s"), |r| cell(r.detection.settings.shortest_burst_s)),
    ("calibrated", Number("1"), |r| cell(r.detection.settings.calibrated.map(u8::from))),
    ("notes", Text, |r| cell(r.detection.notes().join(NOTE_SEPARATOR))),
    // Later columns go last, so that scripts which count them keep working.
    ("skewness", Number("1"), |r| cell(r.detection.skewness())),
    ("kurtosis", Number("1"), |r| cell(r.detection.kurtosis())),
    ("quasi_shear", Number("1"), |r| cell(r.quasi_shear)),
    ("quasi_shear_rms", Number("1"), |r| cell(r.quasi_shear_rms)),
    ("cycles", Number("1"), |r| cell(r.cycles)),
    ("y_m", Number("m"), |r| cell(r.placement.as_ref()?.y_m)),
    ("convected_from", Text, |r| cell(&*r.placement.as_ref()?.convected_from)),
    ("convection_m_s", Number("m/s"), |r| cell(r.placement.as_ref()?.convection_m_s)),
    ("coherence", Number("1"), |r| cell(r.placement.as_ref()?.coherence)),
    ("side", Text, |r| word(r.placement.as_ref()?.side)),
    ("geometry", Text, |r| word(r.placement.as_ref()?.geometry)),
    ("trimmed_before", Count, |r| cell(r.detection.trimmed()[0])),
    ("trimmed_after", Count, |r| cell(r.detection.trimmed()[1])),
    ("angle_deg", Number("degree"), |r| cell(r.placement.as_ref()?.angle_deg)),
    ("decision", Text, |r| cell(names::joined(&r.decision))),
    ("reason", Text, |r| cell(r.reason.as_deref())),
    ("automatic_intermittency", Number("1"), |r| cell(r.automatic_intermittency)),
    ("smoothing_s", Number("s"), |r| cell(r.detection.settings.smoothing_s)),
    ("hold_s", Number("s"), |r| cell(r.detection.settings.hold_s)),
    ("threshold_from", Text, |r| word(r.threshold_from)),
    ("wave_hz", Number("Hz"), |r| cell(r.wave_hz)),
    ("wave_rms", SIGNAL, |r| cell(r.wave_rms)),
    ("wave_note", Text, |r| cell(r.wave_note.as_deref())),
    ("mean_m_s", Number("m/s"), |r| cell(r.mean_m_s)),
    ("rms_m_s", Number("m/s"), |r| cell(r.rms_m_s)),
    ("laminar_mean_m_s", Number("m/s"), |r| cell(r.laminar_mean_m_s)),
    ("laminar_rms_m_s", Number("m/s"), |r| cell(r.laminar_rms_m_s)),
    ("turbulent_mean_m_s", Number("m/s"), |r| cell(r.turbulent_mean_m_s)),
    ("turbulent_rms_m_s", Number("m/s"), |r| cell(r.turbulent_rms_m_s)),
    ("out_of_range", Number("1"), |r| cell(r.out_of_range)),
    ("z_m", Number("m"), |r| cell(r.placement.as_ref()?.z_m)),
    ("re_theta_from", Text, |r| word(r.placement.as_ref()?.re_theta_from)),
    ("computed_re_theta", Number("1"), |r| cell(r.placement.as_ref()?.computed_re_theta)),
    ("measured_re_theta", Number("1"), |r| cell(r.placement.as_ref()?.measured_re_theta)),
];

/// The start of a heading, which the name of a method ends, and the cell of that method's result.
type ComparedColumn = (&'static str, fn(&Comparison) -> Value);

const COMPARED: [ComparedColumn; 6] = [
    ("intermittency", |other| other.intermittency.into()),
    ("flags", |other| Flag::names(&other.flags).into()),
    ("agreement", |other| other.agreement.into()),
    ("threshold", |other| other.threshold.into()),
    ("smoothing_s", |other| other.smoothing_s.into()),
    ("hold_s", |other| other.hold_s.into()),
];

fn compared_headings(method: Method) -> [String; 6] {
    COMPARED.map(|(name, _)| format!("{name}_{}", method.name().replace('-', "_")))
}

pub(crate) const PHASE_HEADINGS: [&str; 9] =
    ["file", "probe", "condition", "speed_m_s", "x_m", "y_m", "cycles", "phase", "intermittency"];

const NOTE_SEPARATOR: &str = " | ";

/// The row whose cells are `fields`, but for its bursts.
#[cfg(feature = "hdf5")]
pub(super) fn row(fields: serde_json::Map<String, Value>) -> serde_json::Result<Row> {
    let mut fields = Value::Object(fields);
    for (name, separator) in [("flags", " "), ("notes", NOTE_SEPARATOR)] {
        let joined = fields[name].as_str().unwrap_or_default();
        fields[name] = joined.split(separator).filter(|part| !part.is_empty()).collect();
    }
    for count in ["order", "cycles"] {
        fields[count] = fields[count].as_f64().map(|count| count as u64).into();
    }
    for name in ["side", "geometry", "reason", "threshold_from", "wave_note", "re_theta_from"] {
        fields[name] = fields[name].as_str().filter(|word| !word.is_empty()).into();
    }
    fields["calibrated"] = fields["calibrated"].as_f64().map(|flag| flag != 0.0).into();
    let ends = fields["interval_low"].as_f64().zip(fields["interval_high"].as_f64());
    fields["interval"] = ends.map(|(low, high)| vec![low, high]).into();
    fields["bursts"] = Value::Array(Vec::new());
    serde_json::from_value(fields)
}

impl Results {
    /// The rows as CSV, with the number of bursts in place of the bursts.
    ///
    /// # Errors
    ///
    /// Only if the CSV writer fails, which it is not known to do in memory.
    pub fn to_csv(&self) -> Result<String> {
        let filled = |(.., cell): &&Column| self.rows.first().and_then(cell).is_some();
        let columns = || COLUMNS.iter().filter(filled);
        let methods = self.compared_methods();
        let cells = |row: &Row| {
            let of_method = |method: &Method| {
                let other = row.compared.iter().find(|other| other.method == *method);
                COMPARED.map(|(_, cell)| other.map_or(Value::Null, cell))
            };
            let cells = columns().filter_map(|(.., cell)| cell(row));
            Vec::from_iter(cells.chain(methods.iter().flat_map(of_method))).into_iter()
        };
        let headings = columns().map(|(name, ..)| name.to_string());
        table(
            headings.chain(methods.iter().copied().flat_map(compared_headings)),
            self.rows.iter().map(cells),
        )
    }

    /// The methods that the rows were compared with.
    pub(crate) fn compared_methods(&self) -> Vec<Method> {
        self.rows.iter().take(1).flat_map(|row| &row.compared).map(|other| other.method).collect()
    }

    /// CSV with a line for each row and part of the cycle, whose middle is the `phase`, from 0 to 1.
    /// It is empty if there was no trigger or period.
    #[doc(hidden)]
    pub fn phases_csv(&self) -> Result<String> {
        let line = |(index, phase, share): (usize, f64, Option<f64>)| {
            let row = &self.rows[index];
            let texts = [&*row.file, row.probe(), row.condition()].map(Value::from);
            let flow = [row.speed(), row.x(), row.y()].map(Value::from);
            texts.into_iter().chain(flow).chain([row.cycles.into(), phase.into(), share.into()])
        };
        table(PHASE_HEADINGS.iter(), self.phases().map(line))
    }

    /// The row, the phase and the intermittency of each part of a cycle.
    pub(super) fn phases(&self) -> impl Iterator<Item = (usize, f64, Option<f64>)> {
        self.rows.iter().enumerate().flat_map(|(index, row)| {
            let bins = row.phase_intermittency.len() as f64;
            let shares = row.phase_intermittency.iter().enumerate();
            shares.map(move |(bin, &share)| (index, (bin as f64 + 0.5) / bins, share))
        })
    }

    /// Whether a table with these headings is one that [`to_csv`](Self::to_csv) wrote. A column
    /// that its owner has added makes it theirs.
    pub(crate) fn are_headings(headings: &[&str]) -> bool {
        let compared = Method::ALL.map(compared_headings).concat();
        let known = |heading: &&str| {
            COLUMNS.iter().any(|(name, ..)| name == heading)
                || compared.iter().any(|name| name == heading)
        };
        headings.starts_with(&["file", "channel"])
            && headings.contains(&"notes")
            && headings.contains(&"burst_count")
            && headings.iter().all(known)
    }

    /// Saves [`to_csv`](Self::to_csv). An earlier file is replaced only once the new one is whole.
    ///
    /// # Errors
    ///
    /// If the file cannot be written. An earlier one is then left as it was.
    pub fn save_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        atomic::write(path.as_ref(), self.to_csv()?)
    }
}
