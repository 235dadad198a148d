//! Where a campaign finds a record.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::error::Result;
use crate::io::{Reader, Recording};
use crate::record::Record;
use crate::support::gauge::Gauge;

/// A record for a campaign: a file, which is read when its turn comes, or one in memory.
///
/// ```
/// use hotfilm::{Record, campaign::Source};
///
/// let stored = Source::file("data/run7.tdms");
/// let held = Source::record("run 8", Record::new(1000.0, [("P1", vec![0.0; 5000])])?);
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Clone)]
pub struct Source {
    /// What results call it.
    pub(crate) name: String,
    place: Place,
}

#[derive(Clone)]
enum Place {
    File(PathBuf),
    Memory(Arc<Record>),
}

impl Source {
    /// The file at `path`, in any format.
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self::named(path.as_ref().display().to_string(), path.as_ref().into())
    }

    /// A record in memory, which keeps its own rate. Results have `name` in place of a file's. In an
    /// [`Arc`], one record can serve several runs without a copy.
    pub fn record(name: impl Into<String>, record: impl Into<Arc<Record>>) -> Self {
        Self { name: name.into(), place: Place::Memory(record.into()) }
    }

    pub(crate) fn named(name: String, path: PathBuf) -> Self {
        Self { name, place: Place::File(path) }
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        if let Place::File(path) = &self.place { Some(path) } else { None }
    }

    /// What a message about it starts with.
    pub(crate) fn heading(&self) -> &Path {
        self.path().unwrap_or(self.name.as_ref())
    }

    /// The XXH3 that its file has now.
    pub(crate) fn checksum(&self) -> Option<u64> {
        crate::io::raw::source::Source::open(self.path()?, true, None).ok()?.checksum().ok()?
    }

    /// What `reader` asks for and, with `checksum`, the XXH3 of a file.
    pub(crate) fn open(
        &self,
        reader: &Reader,
        checksum: bool,
        gauge: Option<Arc<Gauge>>,
    ) -> Result<(Recording<'_>, Option<u64>)> {
        match &self.place {
            Place::File(path) => reader.open(path, checksum, gauge),
            Place::Memory(record) => {
                let recording = reader.borrow(&record.as_ref().into());
                Ok((recording.map_err(|error| error.in_file(&self.name))?, None))
            }
        }
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.heading()).finish()
    }
}
