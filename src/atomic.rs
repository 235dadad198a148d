//! Writing that never leaves half a file under the final name.

use std::fs::File;
use std::path::Path;

use crate::error::{Error, Result};

/// Has `write` fill a temporary file beside `path`, then renames it to `path`.
pub(crate) fn replace(path: &Path, write: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    let attempt = || {
        let folder = path.parent().filter(|p| !p.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Made like any other file, so that it gets the user's usual permissions.
        let temporary = tempfile::Builder::new()
            .prefix(".hotfilm-")
            .suffix(".part")
            .make_in(folder, |name| File::create_new(name))
            .map_err(Error::writing)?;
        write(temporary.path())?;
        temporary.as_file().sync_all().map_err(Error::writing)?;
        temporary.persist(path).map(drop).map_err(|e| Error::writing(e.error))
    };
    attempt().map_err(|error| error.in_file(path))
}

/// Writes `bytes` to `path` whole, or leaves what was there.
pub(crate) fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    replace(path, |temporary| std::fs::write(temporary, bytes).map_err(Error::writing))
}

pub(crate) fn make_folder(path: &Path) -> Result<()> {
    std::fs::create_dir_all(path).map_err(|error| Error::writing(error).in_file(path))
}

/// Users' names as distinct file names that are safe on any system.
pub(crate) fn file_names<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut taken: Vec<String> = Vec::new();
    for name in names {
        let safe =
            name.chars().take(60).map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' });
        let mut safe: String = safe.collect();
        while safe.is_empty()
            || taken.iter().any(|other| other.to_lowercase() == safe.to_lowercase())
        {
            safe.push('_');
        }
        taken.push(safe);
    }
    taken
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_earlier_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results");
        write(&path, "earlier").unwrap();
        let failed = replace(&path, |temporary| {
            std::fs::write(temporary, "half").unwrap();
            Err(Error::writing("no space left"))
        });
        assert_eq!(failed.unwrap_err().file(), Some(path.as_path()));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "earlier");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
