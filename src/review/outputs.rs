//! Keeping the folder of results current while the user decides.

use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::snapshot::Snapshot;
use crate::Outputs;
use crate::error::{Error, Result};
use crate::report::{FigureFormat, Folder};
use crate::support::threads::locked;

/// While the user decides, writing waits for a pause this many times as long as it took, so that it seldom slows
/// the next decision.
const PAUSE: u32 = 4;

pub(super) struct Saver {
    pub out: PathBuf,
    pub title: String,
    figures: FigureFormat,
    /// Held while the folder is written.
    writing: Mutex<()>,
    last: Mutex<Attempt>,
}

/// What became of the last saving.
#[derive(Default, Clone)]
pub(super) struct Attempt {
    /// That of the snapshot which the folder holds.
    pub version: usize,
    pub failure: Option<Error>,
    duration: Duration,
}

impl Saver {
    pub(super) fn new(out: PathBuf, title: String, figures: FigureFormat) -> Self {
        Self { out, title, figures, writing: Mutex::default(), last: Mutex::default() }
    }

    pub(super) fn last(&self) -> Attempt {
        locked(&self.last).clone()
    }

    /// Has the next saving write the folder again, from which the user may have removed files.
    pub(super) fn distrust(&self) {
        let _writing = locked(&self.writing);
        locked(&self.last).version = 0;
    }

    /// Whether it is time to write, if the user last did something at this `time`.
    pub(super) fn is_due(&self, time: Option<Instant>) -> bool {
        time.is_none_or(|time| time.elapsed() >= PAUSE * self.last().duration)
    }

    /// Writes all that a batch would, unless the folder holds this `snapshot` or a later one. It gives the
    /// warning about earlier outputs, if there is one.
    pub(super) fn save(&self, snapshot: &Snapshot) -> Result<Option<String>> {
        let _writing = locked(&self.writing);
        if self.last().version >= snapshot.version {
            return Ok(None);
        }
        let (start, spared) = (Instant::now(), Outputs::sparing(snapshot.campaign.files()));
        let saved = Folder::new(&self.out, Some(&self.title), spared).and_then(|mut folder| {
            folder.figures = self.figures;
            folder.save(&snapshot.results, false)
        });
        let mut last = locked(&self.last);
        last.failure = saved.as_ref().err().cloned();
        last.duration = start.elapsed();
        if saved.is_ok() {
            last.version = snapshot.version;
        }
        saved
    }
}
