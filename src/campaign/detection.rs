//! The `[detection]` table, whose keys probes and runs may set again.

use std::path::PathBuf;

use toml::Value;

use super::entry::{Entry, list, mark, number, text, whole};
use super::examine::{self, Clock};
use super::folder::Folder;
use super::plan::{FixedBand, Threshold};
use crate::detect::{Calibration, Detector, DetectorBuilder};
use crate::error::{Error, Result, positive};
use crate::io::Reader;
use crate::units;

/// What `[detection]` sets for every run.
pub(super) struct Shared {
    pub reader: Reader,
    pub detector: DetectorBuilder,
    pub from: Option<f64>,
    pub to: Option<f64>,
    pub thresholds: Vec<Threshold>,
    pub channels: Vec<String>,
    pub speed_channel: Option<(String, Option<f64>)>,
    pub reference: Option<PathBuf>,
    pub no_flow: Option<PathBuf>,
    pub clock: Option<Clock>,
    pub phase_bins: usize,
    pub auto: AutoKeys,
    /// The probes that some run has no threshold for.
    pub lacking: std::cell::RefCell<Vec<usize>>,
}

impl Shared {
    pub(super) fn of(mut entry: Entry, folder: &Folder) -> Self {
        let method = entry.get("method", |value| text(value)?.parse()).unwrap_or_default();
        let (mut reader, mut detector) = (Reader::new(), Detector::builder(method));
        reader = entry.get("rate", |v| reader.clone().rate(number(v)?)).unwrap_or(reader);
        reader = entry.get("delimiter", |v| reader.clone().delimiter(mark(v)?)).unwrap_or(reader);
        reader = entry.get("decimal", |v| reader.clone().decimal(mark(v)?)).unwrap_or(reader);
        reader = entry.get("encoding", |v| reader.clone().encoding(&text(v)?)).unwrap_or(reader);
        let columns = entry.get("columns", whole).unwrap_or(1);
        reader =
            entry.get("dtype", |v| reader.clone().binary(&text(v)?, columns)).unwrap_or(reader);
        reader.one_each = true;
        let speed_channel = speed_channel(&mut entry);
        let mut setting = |key, set: &dyn Fn(DetectorBuilder, Value) -> Result<DetectorBuilder>| {
            let checked = |value| {
                let changed = set(detector.clone(), value)?;
                changed.check()?;
                reader.rate.map_or(Ok(()), |rate| changed.check_rate(rate)).map(|()| changed)
            };
            detector = entry.get(key, checked).unwrap_or(detector.clone());
        };
        setting("cutoff", &|d, v| Ok(d.cutoff(number(v)?)));
        setting("order", &|d, v| Ok(d.order(whole(v)?)));
        setting("gap", &|d, v| Ok(d.gap(number(v)?)));
        setting("second_threshold", &|d, v| Ok(d.second_threshold(number(v)?)));
        let (mut from, mut to) = (entry.get("from", number), entry.get("to", number));
        if entry.check(windowed(&reader, from, to)).is_none() {
            (from, to) = (None, None);
        }
        let thresholds = entry.get("threshold", |v| list(v, threshold)).unwrap_or_default();
        let channels = entry.get("channels", |v| list(v, text)).unwrap_or_default();
        let record = |value| {
            let path = folder.locate(&text(value)?);
            std::fs::metadata(&path)
                .map(|_| path.clone())
                .map_err(|error| Error::reading(error).in_file(path))
        };
        let (reference, no_flow) = (entry.get("reference", record), entry.get("no_flow", record));
        let clock = clock(&mut entry);
        let phase_bins = entry.get("phase_bins", |value| examine::phase_bins(whole(value)?));
        let auto = auto_keys(&mut entry, folder);
        entry.finish();
        Self {
            reader,
            detector,
            from,
            to,
            thresholds,
            channels,
            speed_channel,
            reference,
            no_flow,
            clock,
            phase_bins: phase_bins.unwrap_or(examine::PHASE_BINS),
            auto,
            lacking: Default::default(),
        }
    }
}

/// The band and levels, and the calibration, that `[detection]` or a probe gives for `auto`.
pub(super) type AutoKeys = (Option<FixedBand>, Option<Calibration>);

pub(super) fn auto_keys(entry: &mut Entry, folder: &Folder) -> AutoKeys {
    let pair = |value| {
        <[f64; 2]>::try_from(list(value, number)?)
            .map_err(|_| Error::setting("this is no pair", "give [low, high]"))
    };
    let (band, levels) = (entry.get("band", pair), entry.get("levels", pair));
    let mut trial = Detector::auto().0;
    trial = band.map_or(trial.clone(), |[low, high]| trial.band(low, high));
    trial = levels.map_or(trial.clone(), |[laminar, turbulent]| trial.levels(laminar, turbulent));
    let fixed = entry.check(trial.build()).and(band.map(|corners| FixedBand { corners, levels }));
    (fixed, entry.get("calibration", |value| Calibration::open(folder.locate(&text(value)?))))
}

/// The channel that records the speed and, if it is given, the m/s in one of its units.
pub(super) fn speed_channel(entry: &mut Entry) -> Option<(String, Option<f64>)> {
    // A unit may carry a factor, as "0.5 m/s" does for a tachometer's volts.
    let unit = |text: &str| {
        positive(
            "unit of speed",
            units::speed(text).or_else(|_| units::speed(&format!("1 {text}")))?,
        )
    };
    let apart = entry.get("speed_unit", |value| unit(&text(value)?));
    entry.get("speed_channel", |value| {
        if let Value::Table(mut parts) = value {
            let wrong =
                || Error::setting("the table is not { channel, unit }", "give those two keys");
            let (channel, own) = parts
                .remove("channel")
                .zip(parts.remove("unit"))
                .filter(|_| parts.is_empty())
                .ok_or_else(wrong)?;
            return Ok((text(channel)?, Some(unit(&text(own)?)?)));
        }
        let written = text(value)?;
        let glued = written.rsplit_once(' ').and_then(|(name, last)| {
            Some((name.trim().into(), Some(units::speed(&format!("1 {last}")).ok()?)))
        });
        Ok(glued.filter(|_| apart.is_none()).unwrap_or((written, apart)))
    })
}

/// The trigger or the period that `[detection]` or a run gives.
pub(super) fn clock(entry: &mut Entry) -> Option<Clock> {
    let trigger = entry.get("trigger", text).map(Clock::Trigger);
    let period = entry.get("period", |value| Clock::period(units::seconds(&text(value)?)?));
    if trigger.is_some() && period.is_some() {
        entry.problem(Error::setting("both trigger and period are given", "keep one"));
    }
    trigger.or(period)
}

pub(super) fn threshold(value: Value) -> Result<Threshold> {
    if value.as_str().is_some_and(|word| word.trim().eq_ignore_ascii_case("auto")) {
        return Ok(Threshold::Auto);
    }
    positive("threshold", number(value)?).map(Threshold::Given)
}

pub(super) fn windowed(reader: &Reader, from: Option<f64>, to: Option<f64>) -> Result<Reader> {
    match (from, to) {
        (None, None) => Ok(reader.clone()),
        _ => reader.clone().window(from.unwrap_or(0.0)..to.unwrap_or(f64::INFINITY)),
    }
}
