//! Where a part of a campaign was written, so that its problems can say so.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Error, Result};

/// What is wrong so far. Checking goes on, so that all can be mended at once.
#[derive(Debug, Clone, Default)]
pub(crate) struct Problems(RefCell<Vec<Error>>);

impl Problems {
    pub(crate) fn add(&self, error: Error) {
        self.0.borrow_mut().push(error);
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    /// Fails with all of them, in the order of their lines, if there are any.
    pub(crate) fn verdict(&self) -> Result<()> {
        let mut all = self.0.take();
        all.sort_by_key(|error| (error.line().is_none(), error.file().is_some(), error.line()));
        Error::of_all(all).map_or(Ok(()), Err)
    }
}

/// The line, from 1, of a value in TOML and of each value within it.
#[derive(Debug, Clone, Default)]
pub(super) struct Lines {
    pub line: Option<usize>,
    pub keys: BTreeMap<String, Lines>,
    pub items: Vec<Lines>,
}

impl Lines {
    pub(super) fn of(text: &str) -> Self {
        let ends: Vec<usize> = memchr::memchr_iter(b'\n', text.as_bytes()).collect();
        let keys = DeTable::parse(text).map(|table| Self::keys(table.get_ref(), &ends));
        Self { keys: keys.unwrap_or_default(), ..Self::default() }
    }

    fn keys(table: &DeTable, ends: &[usize]) -> BTreeMap<String, Self> {
        table
            .iter()
            .map(|(key, value)| (key.get_ref().to_string(), Self::value(value, ends)))
            .collect()
    }

    fn value(value: &Spanned<DeValue>, ends: &[usize]) -> Self {
        let (table, array) = (value.get_ref().as_table(), value.get_ref().as_array());
        Self {
            line: Some(ends.partition_point(|&end| end < value.span().start) + 1),
            keys: table.map(|table| Self::keys(table, ends)).unwrap_or_default(),
            items: array.into_iter().flatten().map(|item| Self::value(item, ends)).collect(),
        }
    }
}

/// A table of a campaign file, a row of a run log, or a part that was built in code.
#[derive(Debug, Clone, Default)]
pub(super) struct Origin {
    /// In words. It is empty for the campaign as a whole.
    pub place: String,
    /// The table, for one of its rows.
    pub file: Option<PathBuf>,
    pub lines: Lines,
}

impl Origin {
    pub(super) fn called(place: impl Into<String>) -> Self {
        Self { place: place.into(), ..Self::default() }
    }

    /// A `line` of the table called `name` at `path`, or the table as a whole.
    pub(super) fn of_row(name: &str, path: &Path, line: Option<usize>) -> Self {
        let place = line.map_or(name.into(), |line| format!("{name}, line {line}"));
        Self { place, file: Some(path.into()), lines: Lines { line, ..Lines::default() } }
    }

    /// `error` as a problem of this part, on the line of `key` if it has one.
    pub(super) fn near(&self, key: &str, error: Error) -> Error {
        let line = self.lines.keys.get(key).unwrap_or(&self.lines).line;
        let placed = if self.place.is_empty() { error } else { error.at(&self.place) };
        placed.located(self.file.as_deref(), line)
    }

    /// `error` as a problem of this part as a whole.
    pub(super) fn whole(&self, error: Error) -> Error {
        self.near("", error)
    }

    /// The value of `key`, unless it is a problem.
    pub(super) fn check<T>(&self, key: &str, value: Result<T>, problems: &Problems) -> Option<T> {
        value.map_err(|error| problems.add(self.near(key, error.at(key)))).ok()
    }
}
