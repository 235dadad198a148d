//! Files that hold one table after another, as a traverse writes one for each position.

use super::layout::Layout;
use super::start;
use crate::io::raw::cell;
use crate::io::series::clock::{self, Clock};

#[derive(Default)]
pub(super) struct Blocks {
    /// The letters of each line above the first table.
    forms: Vec<Vec<u8>>,
    /// For each further table, the number of rows before it and its first line.
    starts: Vec<(usize, usize)>,
}

fn form(line: &[u8]) -> Vec<u8> {
    line.iter().copied().filter(|byte| byte.is_ascii_alphabetic() || *byte > 127).collect()
}

impl Blocks {
    pub(super) fn under<'a>(header: impl Iterator<Item = &'a [u8]>) -> Self {
        // The exponents of a line of numbers are no words.
        let forms = header
            .map(form)
            .filter(|form| form.iter().any(|letter| !b"eEdD".contains(letter)))
            .take(256)
            .collect();
        Self { forms, starts: Vec::new() }
    }

    /// Whether a line that is no row of samples heads a table, by being a row of headings or by saying
    /// what a line above the first table did but for its numbers.
    pub(super) fn pass(&mut self, text: &[u8], layout: &Layout, rows: usize, line: usize) -> bool {
        let headings = || {
            !cell::is_comment(text)
                && start::is_headings(layout, &cell::split(text, layout.delimiter))
        };
        let fresh = rows > self.starts.last().map_or(0, |start| start.0);
        let starts = self.forms.contains(&form(text)) || headings();
        if fresh && starts {
            self.starts.push((rows, line));
        }
        starts
    }

    /// The number of rows to keep and a warning, unless one of `stamps` runs on through all `rows`.
    pub(super) fn first<'a>(
        &self,
        rows: usize,
        mut stamps: impl Iterator<Item = &'a [f64]>,
    ) -> Option<(usize, String)> {
        let further = self.starts.iter().filter(|start| start.0 < rows).count();
        let &(kept, line) = self.starts.first().filter(|_| further > 0)?;
        let runs_on = |t: &[f64]| clock::looks_like_time(t) && Clock::of(&mut t.to_vec()).is_ok();
        let warning = format!(
            "only the first of {} tables was read, {kept} of {rows} rows, since no time column joins it to the next at line {line}; \
             split the file to read the others, or remove the lines between them if they are one record",
            further + 1
        );
        (!stamps.any(runs_on)).then_some((kept, warning))
    }
}
