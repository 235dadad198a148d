//! The files in a folder, and which of them are records.

use std::path::{Path, PathBuf};

use super::Reader;
use crate::error::{Error, Result};

/// The folder within its results in which a batch keeps the analysis of each run.
pub const CACHE: &str = "hotfilm-cache";

/// Endings of files that hold no signals.
const OTHER_KINDS: [&str; 24] = [
    "toml",
    "md",
    "rst",
    "html",
    "htm",
    "svg",
    "png",
    "jpg",
    "jpeg",
    "tif",
    "pdf",
    "doc",
    "docx",
    "pptx",
    "json",
    "py",
    "ipynb",
    "m",
    "fig",
    "vi",
    "ini",
    "db",
    "tdms_index",
    "part",
];
/// A file of fewer bytes is opened to see whether it is a record. A larger one is taken to be, so
/// that a damaged record is an error and is not passed over.
const SMALL: u64 = 1 << 16;
/// A table of fewer rows is a log or a list of places.
const FEWEST_SAMPLES: usize = 128;

impl Reader {
    /// Whether the file at `path` holds signals, and is no note, figure or small table.
    pub(crate) fn is_record(&self, path: &Path) -> Result<bool> {
        if OTHER_KINDS.contains(&ending(path).as_str()) {
            return Ok(false);
        }
        if !path.metadata().is_ok_and(|file| file.len() < SMALL) {
            return Ok(true);
        }
        let contents = Self { channels: Vec::new(), ..self.clone() }.inspect(path)?;
        Ok(contents.channels.iter().any(|channel| channel.samples >= FEWEST_SAMPLES))
    }
}

/// The files of `folder` that are not hidden, and those of `depth` levels of folders within it.
pub(crate) fn walk(folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    let failed = |error| Error::reading(error).in_file(folder);
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(failed)? {
        let entry = entry.map_err(failed)?;
        let (path, name) = (entry.path(), entry.file_name());
        // A spreadsheet that is open leaves a lock file that starts with a tilde.
        if name.to_string_lossy().starts_with(['.', '~']) || name == CACHE {
            continue;
        }
        if path.is_dir() && depth > 0 {
            files.extend(walk(&path, depth - 1)?);
        } else if path.is_file() || !path.exists() {
            files.push(path);
        }
    }
    Ok(files)
}

pub(crate) fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// A relative path with `/` between its parts.
pub(crate) fn slashed(path: &Path) -> String {
    path.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
}
