//! The records in a folder, apart from the notes, tables and results that lie among them.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result, some_of};
use crate::io::Reader;
use crate::report::outputs::Output;
use crate::support::label::natural;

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

/// What a folder holds.
#[derive(Debug, Clone)]
pub struct Listing {
    /// In the order of their names, with numbers by their value.
    pub records: Vec<PathBuf>,
    /// What was passed over.
    pub warnings: Vec<String>,
}

impl Listing {
    /// Of `folder`, and of `depth` levels of folders within it. Hidden files, the outputs of hotfilm
    /// and those that are `known` for something else are passed over in silence.
    ///
    /// # Errors
    ///
    /// If the folder cannot be read, or holds no records.
    pub fn of(folder: &Path, depth: usize, reader: &Reader, known: &[&PathBuf]) -> Result<Self> {
        let known = known.iter().filter_map(|path| resolved(folder, path).ok());
        let (known, mut files): (Vec<PathBuf>, _) = (known.collect(), walk(folder, depth)?);
        files.retain(|path| {
            !is_ours(path) && !path.canonicalize().is_ok_and(|real| known.contains(&real))
        });
        files.sort_by_cached_key(|path| natural(&path.to_string_lossy()));
        let (mut records, mut others, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        let whole = Reader { channels: Vec::new(), ..reader.clone() };
        for path in files {
            let is_small = path.metadata().is_ok_and(|file| file.len() < SMALL);
            let is_long = || {
                whole
                    .inspect(&path)
                    .map(|contents| contents.channels.iter().any(|c| c.samples >= FEWEST_SAMPLES))
            };
            match (!OTHER_KINDS.contains(&ending(&path).as_str()))
                .then(|| if is_small { is_long() } else { Ok(true) })
            {
                Some(Ok(true)) => records.push(path),
                Some(Err(error)) => warnings.push(format!("passed over {error}")),
                _ => others.push(path.strip_prefix(folder).unwrap_or(&path).display().to_string()),
            }
        }
        if !others.is_empty() {
            warnings.push(format!(
                "{}: passed over as no records: {}",
                folder.display(),
                some_of(others)
            ));
        }
        if records.is_empty() {
            let why = warnings.first().map_or(String::new(), |first| format!(" ({first})"));
            let cure = "give the folder that holds the files themselves";
            return Err(Error::setting(format!("there are no records in this folder{why}"), cure)
                .in_file(folder));
        }
        Ok(Self { records, warnings })
    }
}

fn walk(folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    let failed = |error| Error::reading(error).in_file(folder);
    let mut files = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(failed)? {
        let entry = entry.map_err(failed)?;
        let (path, name) = (entry.path(), entry.file_name());
        // A spreadsheet that is open leaves a lock file that starts with a tilde.
        if name.to_string_lossy().starts_with(['.', '~']) {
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

fn ending(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn is_ours(path: &Path) -> bool {
    match ending(path).as_str() {
        _ if [super::CAMPAIGN, super::RUN_LOG].iter().any(|name| path.ends_with(name)) => true,
        "csv" => [Output::Rows, Output::Curves, Output::Profiles, Output::Phases]
            .iter()
            .any(|kind| kind.wrote(path)),
        "html" => Output::Report.wrote(path),
        #[cfg(feature = "hdf5")]
        "h5" => Output::Results.wrote(path),
        _ => false,
    }
}

/// The real path of `path`, which may be given from here or from `folder`.
pub(super) fn resolved(folder: &Path, path: &Path) -> std::io::Result<PathBuf> {
    path.canonicalize().or_else(|_| folder.join(path).canonicalize())
}
