//! Tables that are found by their numbers, since they may have no headings.

use super::table::{Heading, Table, is_remark, leading_number, records};
use crate::error::{Error, Result};
use crate::io::raw::cell;
use crate::io::raw::workbook::Sheet;
use crate::io::series::names;
use crate::units::is_length;

/// In the order in which they are tried.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

/// A row's line number and cells.
type Row = (usize, Vec<String>);

impl Table {
    /// The table of two or more columns of numbers in `sheet`, whether or not it has headings. The `cure` says
    /// what it should hold.
    pub(crate) fn of_numbers(sheet: &Sheet, cure: &str) -> Result<Self> {
        let numeric = |cells: &[String]| -> Vec<usize> {
            (0..cells.len())
                .filter(|&at| cell::mark(leading_number(&cells[at]).0.as_bytes()).is_some())
                .collect()
        };
        let split = |delimiter: u8| {
            let rows = filled(sheet, delimiter);
            // Numbers that do not start their row count only if the next row has them too, as a title has not.
            let first = (0..rows.len()).find(|&at| {
                let columns = numeric(&rows[at].1);
                let repeated = || {
                    rows.get(at + 1).is_some_and(|next| numeric(&next.1).starts_with(&columns[..2]))
                };
                columns.len() > 1 && (columns[1] == 1 || (!is_remark(&rows[at].1) && repeated()))
            })?;
            // With decimal commas and spaces between, a split at the commas looks numeric too.
            if delimiter == b','
                && rows[first].1[1]
                    .split_whitespace()
                    .nth(1)
                    .is_some_and(|word| word.parse::<f64>().is_ok())
            {
                return None;
            }
            let width = rows[first].1.len();
            // A first row with a fault is no row of headings if there is one above it.
            let has_number =
                |at: usize| rows[at].1.iter().any(|cell| cell::mark(cell.as_bytes()).is_some());
            let is_full = |at: usize| {
                rows[at].1.len() == width && rows[at].1.iter().all(|cell| !cell.is_empty())
            };
            let is_second =
                first > 1 && has_number(first - 1) && is_full(first - 2) && !has_number(first - 2);
            let first = first - usize::from(is_second);
            let above = |back: usize| {
                first.checked_sub(back).filter(|&at| rows[at].1.len() >= width.min(2))
            };
            let units = above(1).is_some_and(|at| names::are_units(&rows[at].1));
            let headed = above(1 + usize::from(units)).or(above(1));
            let mut rows = from_headings(rows, headed, first, width);
            if headed.is_some() && delimiter == cell::BLANKS {
                glue_headings(&mut rows[0].1);
            }
            Some((delimiter, rows))
        };
        let (delimiter, mut rows) = DELIMITERS.into_iter().find_map(split).ok_or_else(|| {
            let cause = "there is no row with two numbers";
            Error::format(cause, cure)
        })?;
        let narrowest = rows.iter().skip(1).map(|(_, cells)| cells.len()).min().unwrap_or(0);
        let width = narrowest.max(rows[0].1.len()).max(2);
        rows[0].1.resize(width, String::new());
        Self::under_headings(sheet, delimiter, rows)
    }

    /// The table in `sheet` whose rows hold a label and a number, whether or not it has headings.
    /// A row with a heading that `is_known` is taken for them, though faulty rows come between.
    pub(crate) fn of_labelled_numbers(
        sheet: &Sheet,
        is_known: impl Fn(&str) -> bool,
    ) -> Result<Self> {
        // A number may carry a unit, but a second number after it shows another delimiter.
        let is_number = |cell: &String| {
            let (digits, rest) = leading_number(cell);
            cell::mark(digits.as_bytes()).is_some() && !rest.contains(|c: char| c.is_ascii_digit())
        };
        let is_data =
            |cells: &[String]| cells.len() > 1 && cells.iter().any(is_number) && !is_remark(cells);
        let split = |delimiter: u8| {
            let mut rows = filled(sheet, delimiter);
            if delimiter == cell::BLANKS {
                rows.iter_mut()
                    .filter(|(_, cells)| is_data(cells))
                    .for_each(|(_, cells)| join_units(cells));
            }
            // Titles may hold numbers too, so the table is as wide as its last row.
            let (_, last_row) = rows.iter().rfind(|(_, cells)| !is_remark(cells))?;
            let width = is_data(last_row).then_some(last_row.len())?;
            let first =
                rows.iter().position(|(_, cells)| is_data(cells) && cells.len() == width)?;
            // With decimal commas and blanks between, a split at the commas looks like a table too.
            let is_whole = |text: &str| text.parse::<u64>().is_ok();
            let parted = |(_, cells): &Row| {
                cells[0].rsplit_once(char::is_whitespace).is_some_and(|(_, last)| is_whole(last))
                    && cells.get(1).is_some_and(|rest| is_whole(leading_number(rest).0))
            };
            let headed = rows[..first].last().is_some_and(|(_, cells)| cells.len() == width);
            if delimiter == b',' && !headed && rows[first..].iter().any(parted) {
                return None;
            }
            if delimiter == cell::BLANKS {
                rows[..first].iter_mut().for_each(|(_, cells)| glue_headings(cells));
            }
            let above =
                |back: usize| first.checked_sub(back).filter(|&at| rows[at].1.len() == width);
            let units = above(1).is_some_and(|at| names::are_units(&rows[at].1));
            let known =
                |&at: &usize| rows[at].1.iter().any(|cell| is_known(&Heading::of(cell).key));
            let headed = (1..=first)
                .filter_map(above)
                .find(known)
                .or(above(1 + usize::from(units)))
                .or(above(1));
            Some((delimiter, from_headings(rows, headed, first, width)))
        };
        let (delimiter, rows) = DELIMITERS.into_iter().find_map(split).ok_or_else(|| {
            let cause = "there is no row with a channel and a number";
            Error::format(cause, "give a channel and its distance aft on each line")
        })?;
        Self::under_headings(sheet, delimiter, rows)
    }
}

/// The rows that hold anything.
fn filled(sheet: &Sheet, delimiter: u8) -> Vec<Row> {
    let mut rows = records(sheet, delimiter);
    rows.retain(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()));
    rows
}

/// `rows` from their `headings` on, or else from the `first` with data, under `width` empty ones.
fn from_headings(
    mut rows: Vec<Row>,
    headings: Option<usize>,
    first: usize,
    width: usize,
) -> Vec<Row> {
    let mut rows = rows.split_off(headings.unwrap_or(first));
    if headings.is_none() {
        rows.insert(0, (0, vec![String::new(); width]));
    }
    rows
}

/// Rejoins headings that blanks have parted, without the mark of a comment.
fn glue_headings(cells: &mut Vec<String>) {
    *cells =
        names::glued(cells.iter().map(String::as_str).filter(|word| !["#", "%"].contains(word)));
}

/// Puts a unit that blanks have parted from its number back into that cell.
fn join_units(cells: &mut Vec<String>) {
    for at in (2..cells.len()).rev() {
        if is_length(&cells[at]) {
            let unit = cells.remove(at);
            cells[at - 1] += &format!(" {unit}");
        }
    }
}
