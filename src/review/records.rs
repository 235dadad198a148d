//! The records that the user has looked at lately, held so that they zoom at once.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};

use super::envelope::Envelope;
use super::snapshot::Snapshot;
use crate::campaign::Row;
use crate::campaign::results::trace::{self, Trace};
use crate::detect::view::View;
use crate::detect::{Blanked, Detector, Method, Settings};
use crate::error::Result;
use crate::report::stretches::shading;
use crate::samples::Samples;
use crate::signal::Signal;
use crate::support::threads::locked;

/// A record of more samples than this is long. One long record is held, and so many short ones.
const LONG: usize = 2_000_000;
const SHORT_ONES: usize = 12;
/// More columns than the widest screen has pixels.
const MOST_COLUMNS: usize = 8192;

/// The latest is last. Each has its id, and says whether it is long.
#[derive(Default)]
pub(super) struct Records(Mutex<Vec<(String, bool, Arc<Held>)>>);

/// Each part is worked out when it is first asked for, under its lock, so that the trace need not wait for the rest.
#[derive(Default)]
struct Held {
    signal: Mutex<Option<Arc<Opened>>>,
    evidence: Mutex<Option<Arc<Evidence>>>,
}

struct Opened {
    /// Without overloads, which would flatten the rest.
    shown: Envelope,
    /// As it was read, if it has any.
    original: Option<Samples>,
    detector: Detector,
}

#[derive(Serialize)]
pub(super) struct Evidence {
    /// All in a result that the rest depends on.
    #[serde(skip)]
    rests_on: (Settings, [usize; 2], bool),
    #[serde(skip)]
    function: Envelope,
    /// The detector function over the whole record, coarsely.
    overview: Columns,
    sweep: Vec<(f64, f64)>,
    spectrum: Vec<(f64, f64)>,
}

/// A part of one result that the page wants to draw.
#[derive(Deserialize)]
pub(super) struct Wanted {
    id: String,
    /// Samples of its file.
    from: usize,
    to: usize,
    columns: usize,
    /// Whether the detector function is wanted too.
    #[serde(default)]
    function: bool,
    /// Whether it is only a neighbour, for which no long record is opened.
    #[serde(default)]
    neighbour: bool,
}

#[derive(Serialize)]
pub(super) struct Part {
    /// The samples that the columns span, which may be more than were wanted.
    from: usize,
    to: usize,
    signal: Columns,
    function: Option<Columns>,
    /// Each shaded stretch as two shares of that span, with the share of it that is turbulent.
    bursts: Vec<[f64; 3]>,
}

/// A [`Trace`] in JSON, where a gap is null.
#[derive(Serialize)]
struct Columns {
    offset: f64,
    ranges: Vec<[f32; 2]>,
}

impl From<Trace> for Columns {
    fn from(trace: Trace) -> Self {
        Self { offset: trace.offset, ranges: trace.columns }
    }
}

fn is_long(row: &Row) -> bool {
    row.extent().len() > LONG
}

impl Records {
    pub(super) fn clear(&self) {
        locked(&self.0).clear();
    }

    fn held(&self, snapshot: &Snapshot, index: usize) -> Arc<Held> {
        let (id, is_long) = (&snapshot.ids[index], is_long(&snapshot.results.rows()[index]));
        let mut all = locked(&self.0);
        let known = all.iter().position(|(known, ..)| known == id).map(|at| all.remove(at).2);
        let alike = Vec::from_iter((0..all.len()).filter(|&at| all[at].1 == is_long));
        if alike.len() >= if is_long { 1 } else { SHORT_ONES } {
            all.remove(alike[0]);
        }
        let held = known.unwrap_or_default();
        all.push((id.clone(), is_long, held.clone()));
        held
    }

    pub(super) fn evidence(&self, snapshot: &Snapshot, id: &str) -> Result<Arc<Evidence>> {
        let index = snapshot.find(id)?;
        self.held(snapshot, index).evidence(snapshot, index)
    }

    pub(super) fn part(&self, snapshot: &Snapshot, wanted: &Wanted) -> Result<Part> {
        let index = snapshot.find(&wanted.id)?;
        let (row, columns) =
            (&snapshot.results.rows()[index], wanted.columns.clamp(1, MOST_COLUMNS));
        let whole = row.extent();
        let from = wanted.from.clamp(whole.start, whole.end - 1);
        let window = from..wanted.to.clamp(from + 1, whole.end);
        let part = |window: Range<usize>, signal: Trace, function: Option<Trace>| Part {
            bursts: Vec::from_iter(
                shading(row, &window, columns / 2)
                    .into_iter()
                    .map(|(at, share)| [at.start, at.end, share]),
            ),
            from: window.start,
            to: window.end,
            signal: signal.into(),
            function: function.map(Into::into),
        };
        let is_coarse = wanted.neighbour && (window == whole || is_long(row));
        if let Some(picture) = snapshot.results.pictures[index].as_ref().filter(|_| is_coarse) {
            return Ok(part(whole, picture.signal.clone(), None));
        }
        let (held, within) =
            (self.held(snapshot, index), window.start - whole.start..window.end - whole.start);
        let signal = held.signal(snapshot, index)?.shown.trace(within.clone(), columns);
        let evidence = wanted.function.then(|| held.evidence(snapshot, index)).transpose()?;
        Ok(part(window, signal, evidence.map(|evidence| evidence.function.trace(within, columns))))
    }
}

impl Held {
    fn signal(&self, snapshot: &Snapshot, index: usize) -> Result<Arc<Opened>> {
        let mut slot = locked(&self.signal);
        if let Some(opened) = &*slot {
            return Ok(opened.clone());
        }
        let signal = snapshot.campaign.signal(&snapshot.results, index)?;
        let blanked = Blanked::overloads(Signal::Held(&signal.samples));
        let (shown, original) = match blanked.is_changed() {
            true => (blanked.signal().to_samples()?, Some(signal.samples)),
            false => (signal.samples, None),
        };
        let opened = Opened { shown: Envelope::of(shown), original, detector: signal.detector };
        Ok(slot.insert(Arc::new(opened)).clone())
    }

    fn evidence(&self, snapshot: &Snapshot, index: usize) -> Result<Arc<Evidence>> {
        let found = &snapshot.results.rows()[index].detection;
        let mut settings = found.settings().clone();
        // The thresholds that `auto` tries lie about the one that it chose, whatever was decided.
        settings.threshold.take_if(|_| found.method() == Method::Auto);
        let rests_on = (settings, found.trimmed(), found.intermittency().is_some());
        let mut slot = locked(&self.evidence);
        if let Some(evidence) = slot.as_ref().filter(|evidence| evidence.rests_on == rests_on) {
            return Ok(evidence.clone());
        }
        let opened = self.signal(snapshot, index)?;
        let (shown, length) = (&opened.shown.samples, opened.shown.samples.len());
        // A record too broken to filter still has its spectrum.
        let view = View::of(
            &opened.detector,
            found,
            Signal::Held(opened.original.as_ref().unwrap_or(shown)),
            true,
        );
        let View { function, sweep } = view.unwrap_or_default();
        let function = Envelope::of(function);
        let overview = function.trace(0..length, trace::Picture::COLUMNS).into();
        let spectrum = trace::spectrum(Signal::Held(&shown[found.kept(length)]), found);
        Ok(slot
            .insert(Arc::new(Evidence { rests_on, function, overview, sweep, spectrum }))
            .clone())
    }
}
