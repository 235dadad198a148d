//! Which results have moved since the last that were saved in a folder.

use std::collections::{HashMap, VecDeque};
use std::path::Path;

use serde::Deserialize;

use super::outputs::Output;
use super::words;
use crate::campaign::Results;
use crate::detect::Flag;
use crate::tables::csv::unguarded;

/// A change of intermittency that would not show in three decimals is no move.
const LEAST_MOVE: f64 = 5e-4;

/// A line of `results.csv` of any release.
#[derive(Debug, Deserialize)]
struct Line {
    file: String,
    channel: String,
    probe: Option<String>,
    intermittency: Option<f64>,
    flags: String,
}

#[derive(Debug)]
pub(super) struct Earlier(Vec<Line>);

/// How results differ from earlier ones.
#[derive(Debug)]
pub struct Moved {
    /// In words, each result whose intermittency or flags have changed, the furthest first.
    pub results: Vec<String>,
    /// The number of results that were not there before.
    pub new: usize,
    /// The number that are there no longer.
    pub gone: usize,
}

impl Earlier {
    /// It is empty unless there is a sound table of results at `path`.
    pub(super) fn read(path: &Path) -> Self {
        let reader = (path.is_file() && Output::Rows.wrote(path))
            .then(|| csv::Reader::from_path(path).ok())
            .flatten();
        Self(
            reader
                .and_then(|reader| reader.into_deserialize().collect::<Result<_, _>>().ok())
                .unwrap_or_default(),
        )
    }

    pub(super) fn compared_with(&self, results: &Results) -> Option<Moved> {
        // A file may have several rows of one probe, which keep their order.
        let mut earlier = HashMap::<(&str, &str), VecDeque<&Line>>::new();
        for line in &self.0 {
            let probe = line.probe.as_ref().unwrap_or(&line.channel);
            earlier.entry((unguarded(&line.file), unguarded(probe))).or_default().push_back(line);
        }
        let (mut moved, mut new) = (Vec::new(), 0);
        for row in results.rows() {
            let Some(line) =
                earlier.get_mut(&(&*row.file, row.probe())).and_then(VecDeque::pop_front)
            else {
                new += 1;
                continue;
            };
            let (share, flags) =
                (row.detection.intermittency(), Flag::names(row.detection.flags()));
            let distance = match (line.intermittency, share) {
                (Some(before), Some(now)) => (now - before).abs(),
                (before, now) => f64::from(before != now),
            };
            if distance >= LEAST_MOVE || flags != line.flags {
                let state = |share: Option<f64>, flags: &str| {
                    words::listed([
                        share.map_or("none".into(), |share| format!("{share:.3}")),
                        flags.into(),
                    ])
                };
                let (before, now) = (state(line.intermittency, &line.flags), state(share, &flags));
                let why = if row.decision.is_empty() { "" } else { " (decided)" };
                let source = if row.placement.is_some() { "probe" } else { "channel" };
                moved.push((
                    distance,
                    format!("{}, {source} {}: {before} → {now}{why}", row.file, row.probe()),
                ));
            }
        }
        moved.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (results, gone) = (
            moved.into_iter().map(|(_, text)| text).collect(),
            earlier.values().map(VecDeque::len).sum(),
        );
        (!self.0.is_empty()).then_some(Moved { results, new, gone })
    }
}
