//! Keeping the folder of results current while the user decides.

use std::path::PathBuf;
use std::sync::Mutex;

use super::locked;
use super::snapshot::Snapshot;
use crate::Outputs;
use crate::error::{Error, Result};
use crate::report::{FigureFormat, Folder};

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
}

impl Saver {
    pub(super) fn new(out: PathBuf, title: String, figures: FigureFormat) -> Self {
        Self { out, title, figures, writing: Mutex::default(), last: Mutex::default() }
    }

    pub(super) fn last(&self) -> Attempt {
        locked(&self.last).clone()
    }

    /// Writes all that a batch would, unless the folder holds this `snapshot` or a later one. It gives the
    /// warning about earlier outputs, if there is one.
    pub(super) fn save(&self, snapshot: &Snapshot) -> Result<Option<String>> {
        let _writing = locked(&self.writing);
        if self.last().version >= snapshot.version {
            return Ok(None);
        }
        let spared = Outputs::sparing(snapshot.campaign.files());
        let saved = Folder::new(&self.out, Some(&self.title), spared).and_then(|mut folder| {
            folder.figures = self.figures;
            folder.save(&snapshot.results, false)
        });
        let mut last = locked(&self.last);
        last.failure = saved.as_ref().err().cloned();
        if saved.is_ok() {
            last.version = snapshot.version;
        }
        saved
    }
}
