//! Reading the keys of one table of a campaign file, collecting problems instead of stopping at one.

use toml::{Table, Value};

use crate::campaign::plan::origin::{Origin, Problems};
use crate::error::{Error, Result};

/// A table whose keys are ticked off as they are read.
pub(crate) struct Entry<'a> {
    pub(in crate::campaign::plan) origin: Origin,
    table: Table,
    known: Vec<&'static str>,
    problems: &'a Problems,
}

impl<'a> Entry<'a> {
    pub(in crate::campaign::plan) fn at(
        origin: Origin,
        table: Table,
        problems: &'a Problems,
    ) -> Self {
        Self { origin, table, known: Vec::new(), problems }
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.table.contains_key(key)
    }

    /// The value of `key` as `convert` reads it. `None` if it is absent or a problem.
    pub(crate) fn get<T>(
        &mut self,
        key: &'static str,
        convert: impl FnOnce(Value) -> Result<T>,
    ) -> Option<T> {
        self.known.push(key);
        let value = convert(self.table.remove(key)?);
        self.origin.check(key, value, self.problems)
    }

    pub(crate) fn require<T>(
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
    pub(crate) fn section(&mut self, key: &'static str) -> Self {
        let table = self.get(key, table).unwrap_or_default();
        let lines = self.origin.lines.keys.get(key).cloned().unwrap_or_default();
        Self::at(Origin { lines, ..Origin::called(format!("[{key}]")) }, table, self.problems)
    }

    /// If `key` holds a table by the probes' names, a table of that key alone for each of them.
    pub(super) fn by_probe(&mut self, key: &'static str) -> Vec<(String, Self)> {
        let is_table = self.table.get(key).is_some_and(Value::is_table);
        let values = is_table.then(|| self.get(key, table)).flatten().unwrap_or_default();
        let entry = |value| {
            Self::at(self.origin.clone(), Table::from_iter([(key.into(), value)]), self.problems)
        };
        values.into_iter().map(|(name, value)| (name, entry(value))).collect()
    }

    /// The tables of the array under `key`.
    pub(crate) fn sections(&mut self, key: &'static str) -> Vec<Self> {
        let tables = self.get(key, |value| list(value, table)).unwrap_or_default();
        let lines = self.origin.lines.keys.get(key);
        let entry = |(table, number): (Table, usize)| {
            let lines = lines.map(|all| all.items.get(number - 1).unwrap_or(all).clone());
            let origin = Origin::called(format!("[[{key}]] {number}"));
            Self::at(Origin { lines: lines.unwrap_or_default(), ..origin }, table, self.problems)
        };
        tables.into_iter().zip(1..).map(entry).collect()
    }

    pub(crate) fn check<T>(&self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.problem(error)).ok()
    }

    pub(crate) fn problem(&self, error: Error) {
        self.problems.add(self.origin.whole(error));
    }

    /// Reports the keys that nothing asked for.
    pub(crate) fn finish(self) {
        for key in self.table.keys() {
            let error = Error::unknown("key", key, self.known.iter().copied());
            self.problems.add(self.origin.near(key, error));
        }
    }
}

/// What `read` makes of keys that were written in no file. It is an error if any is wrong, or is left unread.
pub(crate) fn read<T>(table: Table, read: impl FnOnce(&mut Entry) -> T) -> Result<T> {
    let problems = Problems::default();
    let mut entry = Entry::at(Origin::default(), table, &problems);
    let found = read(&mut entry);
    entry.finish();
    problems.verdict().map(|()| found)
}

/// The fields of a struct as keys, but for those that are `None`.
pub(crate) fn fields(fields: &impl serde::Serialize) -> Result<Table> {
    Table::try_from(fields).map_err(|error| Error::setting(error, "give a smaller number"))
}

/// Gives a builder the `value` of a key, if there is one.
pub(crate) fn maybe<B, T>(builder: B, value: Option<T>, set: impl FnOnce(B, T) -> B) -> B {
    if let Some(value) = value { set(builder, value) } else { builder }
}

fn wrong(value: &Value, wanted: &str) -> Error {
    Error::setting(format!("{value} is not {wanted}"), format!("give {wanted}"))
}

pub(crate) fn table(value: Value) -> Result<Table> {
    match value {
        Value::Table(table) => Ok(table),
        other => Err(wrong(&other, "a table")),
    }
}

/// Text, or a number written as text.
pub(crate) fn text(value: Value) -> Result<String> {
    match value {
        Value::String(text) => Ok(text.trim().into()),
        Value::Integer(_) | Value::Float(_) => Ok(value.to_string()),
        other => Err(wrong(&other, "text in quotes")),
    }
}

/// A value as the command line has it, with commas between the items of a list.
pub(super) fn joined(value: Value) -> Result<String> {
    match value {
        Value::Boolean(switch) => Ok(switch.to_string()),
        other => Ok(list(other, text)?.join(",")),
    }
}

pub(crate) fn number(value: Value) -> Result<f64> {
    match &value {
        Value::Integer(whole) => Some(*whole as f64),
        Value::Float(number) => Some(*number),
        Value::String(text) => text.trim().parse().ok(),
        _ => None,
    }
    .ok_or_else(|| wrong(&value, "a number"))
}

pub(crate) fn whole(value: Value) -> Result<usize> {
    text(value.clone())?.parse().map_err(|_| wrong(&value, "a whole number"))
}

pub(crate) fn switch(value: Value) -> Result<bool> {
    text(value.clone())
        .map_or(value.as_bool(), |text| text.parse().ok())
        .ok_or_else(|| wrong(&value, "true or false"))
}

/// A single character, or the word for one that is hard to see.
pub(crate) fn mark(value: Value) -> Result<char> {
    match value.as_str() {
        Some("tab" | "\\t") => Ok('\t'),
        Some("space") => Ok(' '),
        other => {
            other.and_then(|text| text.parse().ok()).ok_or_else(|| wrong(&value, "one character"))
        }
    }
}

/// The items of an array. A lone value is a list of one.
pub(crate) fn list<T>(value: Value, item: impl Fn(Value) -> Result<T>) -> Result<Vec<T>> {
    match value {
        Value::Array(items) => items.into_iter().map(item).collect(),
        lone => Ok(vec![item(lone)?]),
    }
}

pub(crate) fn pair(value: Value) -> Result<[f64; 2]> {
    let wrong = wrong(&value, "a pair of numbers");
    list(value, number)?.try_into().map_err(|_| wrong)
}
