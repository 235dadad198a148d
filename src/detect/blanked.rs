//! A signal with NaN in place of the samples that are no measurement, made without a copy of it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::overload::Overloads;
use crate::signal::{Cursor, Fetch, Signal};

#[derive(Clone)]
pub(crate) struct Blanked<'a> {
    original: Signal<'a>,
    overloads: Option<Overloads>,
    /// The start and the end of each stretch. No two overlap.
    stretches: BTreeMap<usize, usize>,
}

impl<'a> Blanked<'a> {
    pub(super) fn new(original: Signal<'a>, overloads: Option<Overloads>) -> Self {
        Self { original, overloads, stretches: BTreeMap::new() }
    }

    /// `original` without its overloads, for a signal of which nothing is yet known.
    pub(crate) fn overloads(original: Signal<'a>) -> Self {
        Self::new(original, Overloads::find(original))
    }

    pub(crate) fn is_changed(&self) -> bool {
        self.overloads.is_some() || !self.stretches.is_empty()
    }

    pub(crate) fn signal(&self) -> Signal<'_> {
        if self.is_changed() { Signal::of(self, 0..self.original.len()) } else { self.original }
    }

    pub(super) fn blank(&mut self, Range { mut start, mut end }: Range<usize>) {
        while let Some((&first, &last)) =
            self.stretches.range(..=end).next_back().filter(|(_, last)| **last >= start)
        {
            self.stretches.remove(&first);
            (start, end) = (start.min(first), end.max(last));
        }
        self.stretches.insert(start, end);
    }

    /// Blanks `values`, which are those of the original from number `first` on.
    fn apply(&self, first: usize, values: &mut [f64]) {
        if let Some(overloads) = &self.overloads {
            values.iter_mut().filter(|x| !overloads.is_sound(**x)).for_each(|x| *x = f64::NAN);
        }
        let end = first + values.len();
        for (&start, &stop) in self.stretches.range(..end).rev().take_while(|(_, at)| **at > first)
        {
            values[start.max(first) - first..stop.min(end) - first].fill(f64::NAN);
        }
    }
}

impl Fetch for Blanked<'_> {
    fn fill(&self, first: usize, values: &mut [f64]) {
        self.original.fill(first, values);
        self.apply(first, values);
    }
}

/// A [`Blanked`] signal that is looked at a few samples at a time, and blanked further meanwhile.
pub(super) struct Blanking<'a> {
    pub blanked: Blanked<'a>,
    cursor: Cursor<'a>,
    near: Vec<f64>,
}

impl<'a> Blanking<'a> {
    pub(super) fn new(blanked: Blanked<'a>) -> Self {
        Self { cursor: Cursor::new(blanked.original), blanked, near: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.blanked.original.len()
    }

    /// Some `rows`, as far as the signal goes.
    pub(super) fn get(&mut self, rows: Range<usize>) -> &[f64] {
        if !self.blanked.is_changed() {
            return self.cursor.get(rows);
        }
        self.near.clear();
        self.near.extend(self.cursor.get(rows.clone()));
        self.blanked.apply(rows.start, &mut self.near);
        &self.near
    }
}
