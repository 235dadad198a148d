//! The campaign file.

use std::path::Path;

use toml::Value;

use super::detection::{Shared, auto_keys, clock, speed_channel, threshold, windowed};
use super::entry::{self, Entry, Problems, list, number, text, unknown, whole};
use super::examine::Clock;
use super::flow::{self, Body, fluid};
use super::folder::Folder;
use super::log;
use super::plan::{Campaign, FixedBand, Probe, Reading, Run, Speed, Threshold};
use crate::error::{Error, ErrorKind, Result, positive, within};
use crate::io::raw::decode::excerpt;
use crate::label;
use crate::tables::TableReader;
use crate::units;

/// The version of the campaign format that this release writes and reads up to.
pub(crate) const FORMAT_VERSION: usize = 2;

impl Campaign {
    /// Reads and checks a campaign file. The error lists every problem in it.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with(path, TableReader::new())
    }

    /// As [`open`](Self::open), with the encoding of `tables` for this file and for those that it
    /// names, unless it has the key `encoding`.
    pub fn open_with(path: impl AsRef<Path>, tables: TableReader) -> Result<Self> {
        let path = path.as_ref();
        let folder = path.parent().unwrap_or(Path::new(""));
        let mut tables = TableReader { warnings: Vec::new(), ..tables };
        let mut campaign =
            Self::checked(&tables.text(path)?, folder, tables).map_err(|e| e.in_file(path))?;
        campaign.sources.push(path.into());
        Ok(campaign)
    }

    /// Checks the text of a campaign file whose paths are relative to `folder`.
    pub fn parse(text: &str, folder: impl AsRef<Path>) -> Result<Self> {
        Self::checked(text, folder.as_ref(), TableReader::new())
    }

    fn checked(text: &str, folder: &Path, mut tables: TableReader) -> Result<Self> {
        let (folder, problems) = (&Folder::new(folder), Problems::default());
        let mut top = Entry::new("", text.parse().map_err(|error| syntax(text, error))?, &problems);
        let version = top.get("format_version", whole);
        if let Some(version) = version.filter(|&v| v > FORMAT_VERSION) {
            return Err(Error::too_new("campaign", version, FORMAT_VERSION));
        }
        let (water, turbulence) = fluid(&mut top);
        let mut shared = Shared::of(top.section("detection"), folder);
        tables.encoding = shared.reader.encoding.or(tables.encoding);
        shared.reader.encoding = tables.encoding;
        let body = Body::of(top.section("model"), folder, &mut tables);
        if turbulence.is_some() && body.turbulence.is_some() {
            top.problem(Error::setting("the turbulence level is given twice", "keep one"));
        }
        let length = body.model.length();
        let mut probes = probes(top.sections("probe"), &shared, &top, folder, length);
        let models = body.models(&mut probes, &top);
        for warning in models.iter().flat_map(|model| model.warnings()) {
            if !tables.warnings.contains(warning) {
                tables.warnings.push(warning.clone());
            }
        }
        let model = &body.model;
        let (mut entries, mut warnings, mut log) = (top.sections("run"), Vec::new(), String::new());
        let logged = top.has("runs");
        let rows = top.get("runs", |value| {
            let name = entry::text(value)?;
            let table;
            (table, log) = tables.table(&folder.locate(&name), log::table)?;
            Ok(log::entries(&name, &table, &probes, version, &problems, &mut warnings))
        });
        let unread = logged && rows.is_none();
        entries.splice(0..0, rows.unwrap_or_default());
        if entries.is_empty() && !unread {
            top.problem(Error::setting(
                "there are no runs",
                "add a [[run]] with its file, or name a run log with the key runs",
            ));
        }
        let mut runs: Vec<Run> =
            entries.into_iter().filter_map(|e| run(e, &probes, &shared, folder, length)).collect();
        warnings.splice(0..0, tables.warnings);
        warnings.extend(label::unify("conditions", runs.iter_mut().map(|run| &mut run.condition)));
        let conditions = || runs.iter().map(|run| run.condition.as_str());
        let baseline = top.get("baseline", |value| {
            let name = entry::text(value)?;
            let known = conditions().find(|condition| label::key(condition) == label::key(&name));
            known.map(String::from).ok_or_else(|| unknown("condition", &name, conditions()))
        });
        for probe in &probes {
            let placed = probe.x.map(|x| {
                model.at(x, 1.0, water).map_err(|e| e.at(format!("probe {}", probe.name)))
            });
            top.check(placed.transpose());
        }
        for run in &runs {
            let moved = run.readings.iter().filter(|own| own.x != probes[own.probe].x);
            let placed =
                moved.filter_map(|own| own.x).try_for_each(|x| model.at(x, 1.0, water).map(drop));
            top.check(placed.map_err(|error| error.at(&run.file)));
        }
        top.finish();

        let mut campaign = Self {
            text: text.into(),
            log,
            water,
            models,
            turbulence: turbulence.or(body.turbulence),
            baseline,
            probes,
            runs,
            reference: shared.reference.clone(),
            no_flow: shared.no_flow.clone(),
            reader: shared.reader.clone(),
            phase_bins: shared.phase_bins,
            sources: folder.sources.take(),
            warnings,
        };
        campaign.warnings.extend(campaign.doubts());
        let mut problems = problems.into_inner();
        problems.extend(campaign.lacking_thresholds(&shared));
        if problems.is_empty() {
            return Ok(campaign);
        }
        problems.extend(campaign.missing_files());
        let cause = match &problems[..] {
            [only] => only.clone(),
            many => format!("{} problems:\n  {}", many.len(), many.join("\n  ")),
        };
        Err(Error::new(ErrorKind::Setting, cause, "mend the campaign"))
    }

    fn lacking_thresholds(&self, shared: &Shared) -> Vec<String> {
        let lacking = shared.lacking.borrow();
        let named = self.probes.iter().enumerate().filter(|(index, _)| lacking.contains(index));
        let method = shared.detector.method;
        named
            .map(|(_, probe)| format!("probe {}: the method {method} needs a threshold; add one, or \"auto\", to the probe or to each run", probe.name))
            .collect()
    }
}

fn syntax(text: &str, error: toml::de::Error) -> Error {
    let start = error.span().map_or(0, |span| span.start);
    let number = text.bytes().take(start).filter(|&byte| byte == b'\n').count();
    let line = text.lines().nth(number).unwrap_or_default();
    let cure = if line.contains('\\') {
        "write paths with / or inside 'single quotes'"
    } else if line.contains('\u{a0}') {
        "replace the no-break space with a plain one"
    } else {
        "write key = value, with text and values that have a unit in \"straight quotes\""
    };
    let place = format!("line {} ({})", number + 1, excerpt(line.as_bytes()));
    Error::setting(error.message().trim(), cure).at(place)
}

fn probes(
    entries: Vec<Entry>,
    shared: &Shared,
    top: &Entry,
    folder: &Folder,
    length: Option<f64>,
) -> Vec<Probe> {
    let count = entries.len();
    if count == 0 {
        top.problem(Error::setting(
            "there are no probes",
            "add a [[probe]] with its channel and x",
        ));
    }
    if ![0, 1, count].contains(&shared.thresholds.len()) {
        let cause =
            format!("[detection] has {} thresholds for {count} probes", shared.thresholds.len());
        top.problem(Error::setting(cause, "give one for all or one each"));
    }
    let mut probes: Vec<Probe> = Vec::new();
    for (index, mut entry) in entries.into_iter().enumerate() {
        let name = entry.get("name", text);
        let channel = entry.require("channel", text).unwrap_or_default();
        let name = name.unwrap_or(channel.clone());
        if !name.is_empty() && probes.iter().any(|probe| probe.name == name) {
            entry.problem(Error::setting(format!("two probes are named {name}"), "rename one"));
        }
        let (x, y) = (entry.get("x", |x| position(x, length)), entry.get("y", height));
        let common = shared.thresholds.get(index).or(shared.thresholds.first()).copied();
        let (fixed, calibration) = auto_keys(&mut entry, folder);
        probes.push(Probe {
            name,
            channel,
            x,
            y,
            side: entry.get("side", flow::side),
            model: 0,
            threshold: entry.get("threshold", threshold).or(common),
            fixed: fixed.or(shared.auto.0),
            calibration: calibration.or(shared.auto.1.clone()).unwrap_or_default(),
        });
        entry.finish();
    }
    for key in shared
        .channels
        .iter()
        .filter(|&key| !probes.iter().any(|p| p.channel == *key || p.name == *key))
    {
        top.problem(
            unknown("channel", key, probes.iter().map(|p| p.channel.as_str())).at("[detection]"),
        );
    }
    probes
}

/// In metres aft, on a model of this `length`.
fn position(value: Value, length: Option<f64>) -> Result<f64> {
    within("position in metres", units::position(&text(value)?, length)?, 0.0..=f64::INFINITY)
}

fn height(value: Value) -> Result<f64> {
    within("position in metres", units::length(&text(value)?)?, 0.0..=f64::INFINITY)
}

fn probe_index(name: &str, probes: &[Probe]) -> Result<usize> {
    let exact = probes.iter().position(|probe| probe.name == name);
    exact
        .or_else(|| probes.iter().position(|probe| label::key(&probe.name) == label::key(name)))
        .ok_or_else(|| unknown("probe", name, probes.iter().map(|probe| probe.name.as_str())))
}

/// A value for each probe, from a table by name or from one value for all.
fn by_probe<T: Clone>(
    value: Value,
    probes: &[Probe],
    read: impl Fn(Value) -> Result<T>,
) -> Result<Vec<Option<T>>> {
    if !value.is_table() {
        return Ok(vec![Some(read(value)?); probes.len()]);
    }
    let mut values = vec![None; probes.len()];
    for (name, value) in entry::table(value)? {
        values[probe_index(&name, probes)?] = Some(read(value)?);
    }
    Ok(values)
}

fn run(
    mut entry: Entry,
    probes: &[Probe],
    shared: &Shared,
    folder: &Folder,
    length: Option<f64>,
) -> Option<Run> {
    let file = entry.require("file", text);
    let speed = entry.get("speed", |value| positive("speed", units::speed(&text(value)?)?));
    let recorded = speed_channel(&mut entry);
    if speed.is_some() && recorded.is_some() {
        entry.problem(Error::setting("both speed and speed_channel are given", "keep one"));
    }
    let recorded = recorded.or(shared.speed_channel.clone()).filter(|_| speed.is_none());
    if recorded.is_some() && entry.has("re_theta") {
        entry.problem(Error::setting(
            "one re_theta cannot hold for the several speeds of a speed_channel",
            "remove it, or give each speed a run of its own",
        ));
    }
    let condition = entry.get("condition", text).unwrap_or_default();
    let (from, to) = (entry.get("from", number), entry.get("to", number));
    let reader = entry.check(windowed(&shared.reader, from.or(shared.from), to.or(shared.to)));
    let excluded = entry
        .get("exclude", |v| list(v, |name| probe_index(&text(name)?, probes)))
        .unwrap_or_default();
    let thresholds = entry.get("threshold", |v| by_probe(v, probes, threshold)).unwrap_or_default();
    let re_theta = entry
        .get("re_theta", |v| by_probe(v, probes, |v| positive("Re_θ", number(v)?)))
        .unwrap_or_default();
    let mut moved = |key, own: fn(&Probe) -> Option<f64>, metres: &dyn Fn(Value) -> Result<f64>| {
        let read = |value: Value| {
            let mut known = probes.iter().filter_map(own);
            if !value.is_table()
                && known.next().is_some_and(|first| known.any(|other| other != first))
            {
                let cure = format!(
                    "give it for the probe that moves, as {key} = {{ NAME = 0.3 }} or in a column {key} NAME"
                );
                return Err(Error::setting(
                    "one place cannot hold for probes that stand apart",
                    cure,
                ));
            }
            by_probe(value, probes, metres)
        };
        entry.get(key, read).unwrap_or_default()
    };
    let (x, y) = (
        moved("x", |probe| probe.x, &|x| position(x, length)),
        moved("y", |probe| probe.y, &height),
    );
    let clock = clock(&mut entry).or(shared.clock.clone());
    entry.finish();

    let mut readings = Vec::new();
    for (index, probe) in probes.iter().enumerate() {
        let picked = shared.channels.is_empty()
            || shared.channels.iter().any(|c| *c == probe.channel || *c == probe.name);
        if excluded.contains(&index) || !picked {
            continue;
        }
        let mut detector = match thresholds.get(index).copied().flatten().or(probe.threshold) {
            Some(Threshold::Given(threshold)) => shared.detector.clone().threshold(threshold),
            Some(Threshold::Auto) => shared.detector.clone().auto_threshold(),
            None => shared.detector.clone(),
        };
        if let Some(FixedBand { corners: [low, high], levels }) = probe.fixed {
            detector = levels
                .iter()
                .fold(detector.band(low, high), |own, &[quiet, loud]| own.levels(quiet, loud));
        }
        match detector.build() {
            Ok(detector) => readings.push(Reading {
                probe: index,
                detector,
                re_theta: re_theta.get(index).copied().flatten(),
                x: x.get(index).copied().flatten().or(probe.x),
                y: y.get(index).copied().flatten().or(probe.y),
            }),
            Err(_) => shared.lacking.borrow_mut().push(index),
        }
    }
    let channels = readings.iter().map(|reading| &probes[reading.probe].channel);
    let channels = channels.chain(clock.as_ref().and_then(Clock::trigger));
    let reader = reader?.channels(channels.chain(recorded.as_ref().map(|(channel, _)| channel)));
    let speed = recorded
        .map_or(speed.map_or(Speed::Unknown, Speed::Given), |(_, unit)| Speed::Recorded(unit));
    Some(Run {
        path: folder.locate(file.as_ref()?),
        file: file?,
        reader,
        speed,
        clock,
        condition,
        readings,
    })
}
