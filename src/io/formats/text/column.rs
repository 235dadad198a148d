//! A column of text being turned into numbers.

use std::ops::Range;

use super::dressed;
use super::layout::{Kind, Layout};
use crate::io::raw::cell;
use crate::io::raw::decode::excerpt;
use crate::io::raw::limits;
use crate::samples::Samples;

/// The value that stands for the first word in a column of text. Labels that are numbers stay below it.
const FIRST_WORD: f64 = 1e15;

#[derive(Default)]
pub(super) struct Column {
    /// Its place in a row, from 0.
    pub index: usize,
    pub kind: Kind,
    pub values: Samples,
    /// The rows whose values are wanted. Others may be left as NaN.
    pub rows: Range<usize>,
    /// The extremes of its values and zero, which spare most columns a search for codes of missing samples.
    pub extremes: (f64, f64),
    /// The different cells of a column of text, in the order in which they came.
    pub words: Vec<Vec<u8>>,
    /// What has been added to a clock for each time it started again.
    pub carried: f64,
    /// Its first cell that held more than a number, and the value that it was given.
    pub dressed: Option<(String, f64)>,
}

impl Column {
    pub(super) fn new(index: usize, kind: Kind, rows: Range<usize>) -> Self {
        Self { index, kind, rows, ..Self::default() }
    }

    pub(super) fn widen(&mut self, (low, high): (f64, f64)) {
        self.extremes = (self.extremes.0.min(low), self.extremes.1.max(high));
    }

    /// The word that a `value` stands for, in a column of text.
    pub(super) fn word(&self, value: f64) -> Option<String> {
        self.words
            .get((value - FIRST_WORD) as usize)
            .filter(|_| value >= FIRST_WORD)
            .map(|word| excerpt(word))
    }

    /// The value of a cell, or `None` if it does not belong in this column.
    pub(super) fn value(&mut self, cell: &[u8], layout: &Layout) -> Option<f64> {
        match self.kind {
            Kind::Number(_) if layout.plain && cell.contains(&b',') => None,
            Kind::Number(decimal) => cell::number(cell, decimal).or_else(|| {
                let value = dressed::value(cell, decimal, layout.suffixes[self.index].as_ref())?;
                self.dressed.get_or_insert_with(|| (excerpt(cell), value));
                Some(value)
            }),
            Kind::Sparse(decimal) => cell::number(cell, decimal).or(Some(f64::NAN)),
            Kind::Text => cell::number(cell, b'.').or_else(|| {
                if known(&self.words, cell).is_none() && self.words.len() < limits::CHANNELS {
                    self.words.push(cell.into());
                }
                Some(known(&self.words, cell).unwrap_or(f64::NAN))
            }),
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

/// The value that stands for a `cell` that is among `words`.
pub(super) fn known(words: &[Vec<u8>], cell: &[u8]) -> Option<f64> {
    words.iter().position(|word| word == cell).map(|place| FIRST_WORD + place as f64)
}
