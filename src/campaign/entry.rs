//! Reading the keys of one table of a campaign file, collecting problems instead of stopping at one.

use std::cell::RefCell;

use toml::{Table, Value};

use crate::error::{Error, Result, nearest};

pub(super) type Problems = RefCell<Vec<String>>;

/// A table whose keys are ticked off as they are read.
pub(super) struct Entry<'a> {
    place: String,
    table: Table,
    known: Vec<&'static str>,
    problems: &'a Problems,
}

impl<'a> Entry<'a> {
    pub(super) fn new(place: impl Into<String>, table: Table, problems: &'a Problems) -> Self {
        Self { place: place.into(), table, known: Vec::new(), problems }
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.table.contains_key(key)
    }

    /// The value of `key` as `convert` reads it. `None` if it is absent or a problem.
    pub(super) fn get<T>(
        &mut self,
        key: &'static str,
        convert: impl FnOnce(Value) -> Result<T>,
    ) -> Option<T> {
        self.known.push(key);
        let value = convert(self.table.remove(key)?);
        self.check(value.map_err(|error| error.at(key)))
    }

    pub(super) fn require<T>(
        &mut self,
        key: &'static str,
        convert: impl FnOnce(Value) -> Result<T>,
    ) -> Option<T> {
        if !self.has(key) {
            self.problem(Error::setting(format!("the key {key} is missing"), "add it"));
        }
        self.get(key, convert)
    }

    /// The table under `key`, or an empty one.
    pub(super) fn section(&mut self, key: &'static str) -> Self {
        let table = self.get(key, table).unwrap_or_default();
        Self::new(format!("[{key}]"), table, self.problems)
    }

    /// The tables of the array under `key`.
    pub(super) fn sections(&mut self, key: &'static str) -> Vec<Self> {
        let tables = self.get(key, |value| list(value, table)).unwrap_or_default();
        let entry =
            |(table, number)| Self::new(format!("[[{key}]] {number}"), table, self.problems);
        tables.into_iter().zip(1..).map(entry).collect()
    }

    pub(super) fn check<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.problem(error)).ok()
    }

    pub(super) fn problem(&self, error: Error) {
        let placed = if self.place.is_empty() { error } else { error.at(&self.place) };
        self.problems.borrow_mut().push(placed.to_string());
    }

    /// Reports the keys that nothing asked for.
    pub(super) fn finish(self) {
        for key in self.table.keys() {
            self.problem(unknown("key", key, self.known.iter().copied()));
        }
    }
}

/// The error for a word that is not among `known`, with the nearest that is.
pub(super) fn unknown<'a>(
    what: &str,
    word: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Error {
    let cure = match nearest(word, known.clone()) {
        Some(near) => format!("did you mean {near}?"),
        None => format!("choose from {}", known.collect::<Vec<_>>().join(", ")),
    };
    Error::setting(format!("unknown {what} \"{word}\""), cure)
}

fn wrong(value: &Value, wanted: &str) -> Error {
    Error::setting(format!("{value} is not {wanted}"), format!("give {wanted}"))
}

pub(super) fn table(value: Value) -> Result<Table> {
    match value {
        Value::Table(table) => Ok(table),
        other => Err(wrong(&other, "a table")),
    }
}

/// Text, or a number written as text.
pub(super) fn text(value: Value) -> Result<String> {
    match value {
        Value::String(text) => Ok(text.trim().into()),
        Value::Integer(_) | Value::Float(_) => Ok(value.to_string()),
        other => Err(wrong(&other, "text in quotes")),
    }
}

pub(super) fn number(value: Value) -> Result<f64> {
    match &value {
        Value::Integer(whole) => Some(*whole as f64),
        Value::Float(number) => Some(*number),
        Value::String(text) => text.trim().parse().ok(),
        _ => None,
    }
    .ok_or_else(|| wrong(&value, "a number"))
}

pub(super) fn whole(value: Value) -> Result<usize> {
    text(value.clone())?.parse().map_err(|_| wrong(&value, "a whole number"))
}

pub(super) fn switch(value: Value) -> Result<bool> {
    text(value.clone())
        .map_or(value.as_bool(), |text| text.parse().ok())
        .ok_or_else(|| wrong(&value, "true or false"))
}

/// A single character, or the word for one that is hard to see.
pub(super) fn mark(value: Value) -> Result<char> {
    match value.as_str() {
        Some("tab") => Ok('\t'),
        Some("space") => Ok(' '),
        other => {
            other.and_then(|text| text.parse().ok()).ok_or_else(|| wrong(&value, "one character"))
        }
    }
}

/// The items of an array. A lone value is a list of one.
pub(super) fn list<T>(value: Value, item: impl Fn(Value) -> Result<T>) -> Result<Vec<T>> {
    match value {
        Value::Array(items) => items.into_iter().map(item).collect(),
        lone => Ok(vec![item(lone)?]),
    }
}
