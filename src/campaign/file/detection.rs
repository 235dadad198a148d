//! The `[detection]` table, whose keys probes and runs may set again.

use toml::Value;

use super::entry::{Entry, list, mark, number, pair, text, whole};
use super::folder::Folder;
use crate::campaign::CampaignBuilder;
use crate::campaign::examine::Clock;
use crate::campaign::probe::{Threshold, in_band};
use crate::detect::{Calibration, Detector, DetectorBuilder};
use crate::error::{Error, Result, positive};
use crate::io::Reader;
use crate::tables::TableReader;
use crate::units;

/// What `[detection]` sets for each probe and run that does not set it again.
pub(super) struct Shared {
    pub times: Times,
    pub thresholds: Vec<Threshold>,
    pub speed_channel: Option<(String, Option<f64>)>,
    pub clock: Option<Clock>,
}

impl Shared {
    /// Gives the rest of `entry` to `campaign`. Records and `tables` share one encoding.
    pub(super) fn of(
        mut entry: Entry,
        folder: &Folder,
        mut campaign: CampaignBuilder,
        tables: &mut TableReader,
    ) -> (Self, CampaignBuilder) {
        let mut reader = reader(&mut entry);
        tables.encoding = reader.encoding.or(tables.encoding);
        reader.encoding = tables.encoding;
        let mut detector = detector(&mut entry, reader.rate);
        detector = calibration(&mut entry, folder)
            .into_iter()
            .fold(detector, DetectorBuilder::calibration);
        let mut times = Times::of(&mut entry);
        if entry.check(times.applied(reader.clone())).is_none() {
            times = Times::default();
        }
        let record = |value| {
            let source = folder.source(text(value)?);
            let found = source.path().map(|path| {
                std::fs::metadata(path).map_err(|error| Error::reading(error).in_file(path))
            });
            found.transpose().map(|_| source)
        };
        campaign =
            entry.get("reference", record).into_iter().fold(campaign, CampaignBuilder::reference);
        campaign =
            entry.get("no_flow", record).into_iter().fold(campaign, CampaignBuilder::no_flow);
        campaign =
            entry.get("phase_bins", whole).into_iter().fold(campaign, CampaignBuilder::phase_bins);
        let shared = Self {
            times,
            thresholds: thresholds(&mut entry),
            speed_channel: speed_channel(&mut entry),
            clock: clock(&mut entry),
        };
        campaign.written.detection = entry.origin.clone();
        entry.finish();
        (shared, campaign.reader(reader).detector(detector))
    }
}

/// The keys that say how to read a file, but for the window.
pub(crate) fn reader(entry: &mut Entry) -> Reader {
    let mut reader =
        Reader::new().channels(entry.get("channels", |v| list(v, text)).unwrap_or_default());
    reader = entry.get("rate", |v| reader.clone().rate(number(v)?)).unwrap_or(reader);
    reader = entry.get("delimiter", |v| reader.clone().delimiter(mark(v)?)).unwrap_or(reader);
    reader = entry.get("decimal", |v| reader.clone().decimal(mark(v)?)).unwrap_or(reader);
    reader = entry.get("encoding", |v| reader.clone().encoding(&text(v)?)).unwrap_or(reader);
    let columns = entry.get("columns", whole).unwrap_or(1);
    entry.get("dtype", |v| reader.clone().binary(&text(v)?, columns)).unwrap_or(reader)
}

/// The method and its settings but for the threshold, checked against the `rate` if that is known.
pub(crate) fn detector(entry: &mut Entry, rate: Option<f64>) -> DetectorBuilder {
    let mut detector =
        Detector::builder(entry.get("method", |value| text(value)?.parse()).unwrap_or_default());
    let mut setting = |key, set: &dyn Fn(DetectorBuilder, Value) -> Result<DetectorBuilder>| {
        let checked = |value| {
            let changed = set(detector.clone(), value)?;
            changed.check()?;
            rate.map_or(Ok(()), |rate| changed.check_rate(rate)).map(|()| changed)
        };
        detector = entry.get(key, checked).unwrap_or(detector.clone());
    };
    setting("cutoff", &|d, v| Ok(d.cutoff(number(v)?)));
    setting("order", &|d, v| Ok(d.order(whole(v)?)));
    setting("gap", &|d, v| Ok(d.gap(number(v)?)));
    setting("second_threshold", &|d, v| Ok(d.second_threshold(number(v)?)));
    in_band(detector, entry.get("band", pair), entry.get("levels", pair))
}

pub(super) fn calibration(entry: &mut Entry, folder: &Folder) -> Option<Calibration> {
    entry.get("calibration", |value| Calibration::open(folder.locate(&text(value)?)))
}

/// The keys `from` and `to`, in seconds.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Times {
    from: Option<f64>,
    to: Option<f64>,
}

impl Times {
    pub(crate) fn of(entry: &mut Entry) -> Self {
        Self { from: entry.get("from", number), to: entry.get("to", number) }
    }

    pub(super) fn or(self, other: Self) -> Self {
        Self { from: self.from.or(other.from), to: self.to.or(other.to) }
    }

    /// `None` if neither end is given.
    pub(super) fn window(self) -> Option<std::ops::Range<f64>> {
        self.from.or(self.to).map(|_| self.from.unwrap_or(0.0)..self.to.unwrap_or(f64::INFINITY))
    }

    pub(crate) fn applied(self, reader: Reader) -> Result<Reader> {
        self.window().into_iter().try_fold(reader, Reader::window)
    }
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
pub(crate) fn clock(entry: &mut Entry) -> Option<Clock> {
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
    number(value).map(Threshold::Given)
}

/// None, one for all probes, or one each.
pub(crate) fn thresholds(entry: &mut Entry) -> Vec<Threshold> {
    entry.get("threshold", |value| list(value, |own| threshold(own)?.checked())).unwrap_or_default()
}
