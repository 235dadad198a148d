//! Keyword options, read as the keys of a campaign file are.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};
use toml::{Table, Value};

pub(super) use crate::campaign::plan::file::entry::maybe;
use crate::campaign::plan::file::entry::{self, Entry, switch, text};
use crate::campaign::plan::file::flow;
use crate::layer::Water;
use crate::{Error, TableReader};

/// No option nests deeper, and a list that holds itself must not overflow the stack.
const DEEPEST: usize = 6;

/// What `read` makes of `options`. It is an error if any is wrong, or is left unread.
pub(super) fn read<T>(options: &Bound<PyDict>, read: impl FnOnce(&mut Entry) -> T) -> PyResult<T> {
    Ok(entry::read(table(options)?, read)?)
}

/// What reads tables in the `encoding` that is given.
pub(super) fn tables(entry: &mut Entry) -> TableReader {
    entry.get("encoding", |name| TableReader::new().encoding(&text(name)?)).unwrap_or_default()
}

pub(super) fn fluid(entry: &mut Entry) -> Water {
    let is_air = entry.get("air", switch).unwrap_or(false);
    if is_air && entry.get("salt", switch) == Some(true) {
        entry.problem(Error::setting("both `air` and `salt` are given", "keep one"));
    }
    flow::properties(entry, is_air)
}

/// `options` but for those that are `None`.
pub(super) fn table(options: &Bound<PyDict>) -> PyResult<Table> {
    nested(options, 0)
}

fn nested(options: &Bound<PyDict>, depth: usize) -> PyResult<Table> {
    let pair = |(key, given): (Bound<PyAny>, Bound<PyAny>)| {
        // Python has taken the word `from`.
        let key =
            Some(key.str()?.to_string()).filter(|key| key != "from_").unwrap_or("from".into());
        value(&key, &given, depth).map(|value| (key, value))
    };
    options.iter().filter(|(_, given)| !given.is_none()).map(pair).collect()
}

fn value(key: &str, given: &Bound<PyAny>, depth: usize) -> PyResult<Value> {
    let plain = (given.extract().map(Value::String))
        .or_else(|_| given.extract().map(Value::Boolean))
        .or_else(|_| given.extract().map(Value::Integer));
    Ok(match (plain, given.cast::<PyDict>()) {
        (Ok(plain), _) => plain,
        _ if depth > DEEPEST => return Err(unusable(key, given)),
        (_, Ok(table)) => Value::Table(nested(table, depth + 1)?),
        // NumPy's arrays and numbers, and pandas's series.
        _ if given.hasattr("tolist")? => value(key, &given.call_method0("tolist")?, depth + 1)?,
        _ if given.is_instance_of::<PyList>()
            || given.is_instance_of::<PyTuple>()
            || given.is_instance_of::<pyo3::types::PyRange>() =>
        {
            let items = given.try_iter()?.map(|item| value(key, &item?, depth + 1));
            Value::Array(items.collect::<PyResult<_>>()?)
        }
        _ => (given.extract().map(Value::Float))
            .or_else(|_| given.extract().map(|path: PathBuf| path.display().to_string().into()))
            .map_err(|_| unusable(key, given))?,
    })
}

fn unusable(key: &str, given: &Bound<PyAny>) -> PyErr {
    let kind = given.get_type().name().map(|name| name.to_string()).unwrap_or_default();
    PyValueError::new_err(format!(
        "{key}: this {kind} cannot be used; give a number, text, a path or a list of them"
    ))
}
