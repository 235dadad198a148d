//! Finding the files and the records that a campaign names.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::campaign::Source;

/// The folder that a campaign's paths count from, and the files found through it.
pub(crate) struct Folder<'a> {
    path: &'a Path,
    /// Records in memory, which a name stands for before any file.
    pub records: HashMap<String, Source>,
    pub sources: RefCell<Vec<PathBuf>>,
}

impl<'a> Folder<'a> {
    pub(crate) fn new(path: &'a Path) -> Self {
        Self { path, records: HashMap::new(), sources: RefCell::default() }
    }

    pub(crate) fn has(&self, file: &str) -> bool {
        self.path.join(file).exists()
    }

    pub(crate) fn source(&self, name: String) -> Source {
        self.records
            .get(&name)
            .cloned()
            .unwrap_or_else(|| Source::named(name.clone(), self.locate(&name)))
    }

    /// A path as written on any system.
    pub(crate) fn locate(&self, file: &str) -> PathBuf {
        let mut path = self.path.join(file);
        if file.contains('\\') && !path.exists() {
            path = self.path.join(file.replace('\\', "/"));
        }
        self.sources.borrow_mut().push(path.clone());
        path
    }
}
