//! Cells that hold more than a number: `0.1 sec`, `99.9m`, or the `(u` and `w)` of a vector.

use crate::io::raw::{cell, decode};
use crate::io::series::names;

/// What is written after a number.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Suffix {
    /// The unit as written, which is empty for a bracket or an SI prefix alone.
    pub unit: String,
    /// The unit without its prefix, and how many of that it is.
    base: String,
    factor: f64,
}

impl Suffix {
    fn new(unit: &str, base: &str, factor: f64) -> Self {
        Self { unit: unit.into(), base: base.into(), factor }
    }

    /// The unit that `text` names.
    pub(super) fn unit(text: &str) -> Option<Self> {
        const BASES: &[&str] = &["V", "A", "Pa", "Hz", "W"];
        let prefixed = |base: &&str| {
            let prefix = text.strip_suffix(base)?;
            Some(Self::new(text, base, if prefix.is_empty() { 1.0 } else { cell::prefix(prefix)? }))
        };
        names::seconds_in(&text.to_lowercase())
            .map(|seconds| Self::new(text, "s", seconds))
            .or_else(|| BASES.iter().find_map(prefixed))
            .or_else(|| crate::units::is_signal_unit(text).then(|| Self::new(text, text, 1.0)))
    }

    /// What a column of cells with these suffixes is read in: their one unit, or else its base.
    pub(super) fn common(all: &[Self]) -> Option<Self> {
        let Some(first) = all.iter().find(|suffix| !suffix.base.is_empty()) else {
            return all.first().map(|_| Self::new("", "", 1.0));
        };
        let same = all.iter().all(|suffix| suffix == first);
        Some(if same { first.clone() } else { Self::new(&first.base, &first.base, 1.0) })
    }
}

/// The digits and the suffix of a cell that has both.
pub(super) fn parts(cell: &[u8]) -> Option<(&[u8], Suffix)> {
    // Most cells are plain numbers.
    if cell.last()?.is_ascii_digit() && !b"([".contains(cell.first()?) {
        return None;
    }
    let first = cell.iter().position(|byte| !b"([".contains(byte))?;
    let inner = cell.get(first..=cell.iter().rposition(|byte| !b")]".contains(byte))?)?;
    let (opens, closes) = (first > 0, first + inner.len() < cell.len());
    let end = inner.iter().rposition(u8::is_ascii_digit)? + 1;
    let (digits, text) = (&inner[..end], decode::string(&inner[end..]));
    let suffix = match cell::prefix(&text) {
        // Accountants write a negative number in brackets.
        _ if opens && closes => return None,
        _ if text.is_empty() && (opens || closes) => Suffix::new("", "", 1.0),
        Some(factor) => Suffix::new("", "", factor),
        None => Suffix::unit(text.trim())?,
    };
    cell::mark(digits).map(|_| (digits, suffix))
}

/// The value of such a cell in the suffix of its `column`. A column of plain numbers takes only prefixes.
pub(crate) fn value(cell: &[u8], decimal: u8, column: Option<&Suffix>) -> Option<f64> {
    let (digits, suffix) = parts(cell)?;
    let factor = match column {
        Some(column) if suffix.base == column.base => suffix.factor / column.factor,
        _ if suffix.base.is_empty() && (column.is_some() || suffix.factor != 1.0) => suffix.factor,
        _ => return None,
    };
    let number = cell::number(digits, decimal)?;
    // A thousandth has no exact double, but a thousand has.
    Some(if factor < 1.0 { number / (1.0 / factor).round() } else { number * factor })
}
