//! A column of text being turned into numbers.

use std::ops::Range;

use super::dressed::{self, Suffix};
use super::layout::Kind;
use crate::io::raw::cell;
use crate::io::raw::decode::excerpt;
use crate::samples::Samples;

#[derive(Default)]
pub(super) struct Column {
    /// Its place in a row, from 0.
    pub index: usize,
    pub kind: Kind,
    pub values: Samples,
    /// The rows whose values are wanted. Others may be left as NaN.
    pub rows: Range<usize>,
    /// No value is as large as an overload mark. Rows with one are never read the quick way.
    pub moderate: bool,
    /// What has been added to a clock for each time it started again.
    carried: f64,
    /// Its first cell that held more than a number, and the value that it was given.
    pub dressed: Option<(String, f64)>,
}

impl Column {
    pub(super) fn new(index: usize, kind: Kind, rows: Range<usize>) -> Self {
        Self { index, kind, rows, moderate: true, ..Self::default() }
    }

    /// The value of a cell, or `None` if it does not belong in this column.
    pub(super) fn value(&mut self, cell: &[u8], suffix: Option<&Suffix>) -> Option<f64> {
        match self.kind {
            Kind::Number(decimal) => cell::number(cell, decimal).or_else(|| {
                let value = dressed::value(cell, decimal, suffix)?;
                self.dressed.get_or_insert_with(|| (excerpt(cell), value));
                Some(value)
            }),
            Kind::Sparse(decimal) => cell::number(cell, decimal).or(Some(f64::NAN)),
            Kind::Text => Some(f64::NAN),
            Kind::Clock => cell::clock_time(cell).map(|(seconds, period)| {
                let last = self.values.iter().rev().take(100).find(|t| t.is_finite());
                if last.is_some_and(|last| seconds + self.carried < last - 0.9 * period) {
                    self.carried += period;
                }
                seconds + self.carried
            }),
        }
        .or_else(|| cell::is_missing(cell).then_some(f64::NAN))
    }
}
