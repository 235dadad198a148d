//! Working out, from the first lines, how a table is written.

use crate::error::{Error, Result};
use crate::io::Reader;
use crate::io::raw::cell::{self, BLANKS, Mark};
use crate::io::raw::decode::{self, excerpt};
use crate::io::series::names::{self, Role};

/// Lines of data that the layout is judged by.
const SAMPLE: usize = 24;

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Numbers with this decimal mark.
    Number(u8),
    /// Clock times.
    Clock,
    /// Nothing in the lines sampled; numbers with this mark are taken if they turn up.
    Sparse(u8),
    Text,
}

impl Kind {
    pub(super) fn mark(self) -> u8 {
        if let Self::Number(mark) | Self::Sparse(mark) = self { mark } else { b'.' }
    }
}

#[derive(Debug)]
pub(super) struct Layout {
    pub delimiter: u8,
    /// One for each cell of a usual row.
    pub kinds: Vec<Kind>,
    /// The cells of a usual row, less the empty ones that end it.
    pub needed: usize,
    /// The number of lines before the first row of data.
    pub preamble: usize,
    /// No number sampled had a decimal mark, so a later one may use either.
    pub unmarked: bool,
}

fn is_value(cell: &[u8]) -> bool {
    cell::mark(cell).is_some() || cell::clock_time(cell).is_some()
}

/// Whether a cell is a fraction with a unit, brackets or a sign after it, rather than text.
fn is_disguised(cell: &[u8]) -> bool {
    let inner = cell.strip_prefix(b"(").unwrap_or(cell);
    let end = inner.iter().rposition(u8::is_ascii_digit).map_or(0, |last| last + 1);
    (1..=4).contains(&(inner.len() - end))
        && cell::mark(&inner[..end]).is_some_and(|mark| mark != Mark::None)
}

fn filled(cells: &[&[u8]]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

impl Layout {
    pub(super) fn of(head: &[u8], reader: &Reader) -> Result<Self> {
        let sample = sample(head);
        let mut delimiter = reader.delimiter.unwrap_or_else(|| delimiter(&sample, reader.decimal));
        if delimiter == b',' && reader.delimiter.is_none() && reader.decimal.is_none() {
            delimiter = comma_or_decimal(head, &sample)?;
        }
        let rows: Vec<_> = sample.iter().map(|line| cell::split(line, delimiter)).collect();
        let width = commonest(rows.iter().map(Vec::len));
        let rows: Vec<_> = rows.into_iter().filter(|cells| cells.len() == width).collect();
        let (kinds, unmarked) = kinds(&rows, width, reader.decimal)?;
        if !kinds.iter().any(|kind| matches!(kind, Kind::Number(_))) {
            let example =
                sample.first().map(|line| format!(" (one line reads \"{}\")", excerpt(line)));
            return Err(Error::format(
                format!("the file holds no column of numbers{}", example.unwrap_or_default()),
                "give a table of plain numbers, with units in the headings only",
            ));
        }
        let needed = commonest(rows.iter().map(|cells| filled(cells)));
        let mut layout = Self { delimiter, kinds, needed, preamble: 0, unmarked };
        layout.preamble = layout.first_row(head);
        Ok(layout)
    }

    /// How many of the cells are values where values belong, and how many are something else.
    pub(super) fn tally(&self, cells: &[&[u8]]) -> (usize, usize) {
        let valued = cells.iter().zip(&self.kinds).filter(|(cell, kind)| {
            matches!(kind, Kind::Number(_) | Kind::Clock) && !cell::is_missing(cell)
        });
        valued.fold((0, 0), |(good, bad), (cell, kind)| {
            let fits = if *kind == Kind::Clock {
                cell::clock_time(cell).is_some()
            } else {
                cell::mark(cell).is_some()
            };
            if fits { (good + 1, bad) } else { (good, bad + 1) }
        })
    }

    fn first_row(&self, head: &[u8]) -> usize {
        let (mut first, mut rows, mut titled) = (None, 0, false);
        for (index, line) in decode::lines(head).enumerate() {
            let cells = cell::split(line, self.delimiter);
            if cell::is_comment(line) || filled(&cells) == 0 {
                continue;
            }
            let (good, bad) = self.tally(&cells);
            let whole = cells.len() >= self.needed;
            // Under headings, a row that is mostly numbers is data with a fault, to be reported.
            let faulty = titled
                && good >= bad
                && cells.iter().any(|c| cell::mark(c).is_some_and(|m| m != Mark::None))
                && !cells.iter().any(|c| names::role(&decode::string(c)) != Role::Signal);
            if whole && (bad == 0 || (faulty && good > 0)) && (good > 0 || titled) {
                rows += 1;
                let start = *first.get_or_insert(index);
                if rows == 4 {
                    return start + self.numbered_headings(head, start);
                }
            } else if good == 0 && (rows == 0 || !titled) {
                // A stray number or two above the headings are not the start of the data.
                (first, rows, titled) = (None, 0, whole);
            }
        }
        first.unwrap_or(0)
    }

    /// 1 if the row at `start` is only the columns' numbers, as pandas writes for headings.
    fn numbered_headings(&self, head: &[u8], start: usize) -> usize {
        let mut rows =
            decode::lines(head).skip(start).map(|line| cell::split(line, self.delimiter));
        let (Some(first), Some(second)) = (rows.next(), rows.next()) else { return 0 };
        let numbers: Vec<_> =
            first.iter().filter(|c| !c.is_empty()).map(|c| decode::string(c)).collect();
        let counts_from =
            |from: usize| numbers.iter().zip(from..).all(|(n, i)| *n == i.to_string());
        let fractions = second.iter().any(|c| cell::mark(c).is_some_and(|mark| mark != Mark::None));
        usize::from(numbers.len() > 1 && (counts_from(0) || counts_from(1)) && fractions)
    }
}

/// The last lines of the head that look like data, where titles are least likely.
fn sample(head: &[u8]) -> Vec<&[u8]> {
    let lines = || {
        head.rsplit(|byte| matches!(byte, b'\n' | b'\r'))
            .filter(|line| !cell::is_comment(line) && line.iter().any(u8::is_ascii_digit))
    };
    let count = |line: &[u8], test: fn(&u8) -> bool| line.iter().filter(|byte| test(byte)).count();
    let numeric =
        |line: &&[u8]| count(line, u8::is_ascii_digit) > count(line, u8::is_ascii_alphabetic);
    let sample: Vec<_> = lines().filter(numeric).take(SAMPLE).collect();
    if sample.len() * 2 > lines().take(4).count() { sample } else { lines().take(SAMPLE).collect() }
}

fn commonest(values: impl Iterator<Item = usize>) -> usize {
    let values: Vec<usize> = values.collect();
    let count = |value: usize| values.iter().filter(|&&other| other == value).count();
    values.iter().copied().max_by_key(|&value| (count(value), value)).unwrap_or(0)
}

/// The delimiter that leaves the least unread.
fn delimiter(sample: &[&[u8]], decimal: Option<u8>) -> u8 {
    let unread = |delimiter: u8| -> usize {
        let line = |line: &&[u8]| -> usize {
            let cells = cell::split(line, delimiter).into_iter();
            cells.filter(|cell| !cell::is_missing(cell) && !is_value(cell)).map(<[u8]>::len).sum()
        };
        // The median, so that a title or a footer has no say.
        let mut counts: Vec<usize> = sample.iter().take(7).map(line).collect();
        counts.sort_unstable();
        counts.get(counts.len().saturating_sub(1) / 2).copied().unwrap_or(0)
    };
    let common =
        |mark: &u8| sample.iter().filter(|line| line.contains(mark)).count() * 2 > sample.len();
    let marks = b"\t;|,".iter().copied().filter(|mark| common(mark) && Some(*mark) != decimal);
    match marks.map(|mark| (unread(mark), mark)).min_by_key(|&(unread, _)| unread) {
        Some((left, mark)) if left == 0 || unread(BLANKS) > 0 => mark,
        _ => BLANKS,
    }
}

/// Whether lines such as `2,061` hold two whole numbers or one with a decimal comma.
fn comma_or_decimal(head: &[u8], sample: &[&[u8]]) -> Result<u8> {
    let rows: Vec<_> = sample.iter().map(|line| cell::split(line, b',')).collect();
    let width = commonest(rows.iter().map(Vec::len));
    let rows: Vec<_> = rows.iter().zip(sample).filter(|(cells, _)| cells.len() == width).collect();
    if rows.iter().any(|(_, line)| line.iter().any(|byte| b".\"".contains(byte))) {
        return Ok(b',');
    }
    let padded =
        |cell: &[u8]| cell.len() > 1 && cell[0] == b'0' && cell.iter().all(u8::is_ascii_digit);
    let split_numbers =
        rows.iter().any(|(cells, _)| cells[1..].iter().any(|c| padded(c)) || cells[0] == b"-0");
    if width != 2 && split_numbers {
        return Err(Error::format(
            "commas seem to be both the decimal mark and the delimiter",
            "save the file with semicolons or tabs, or give --delimiter , if the numbers are whole",
        ));
    }
    if width != 2 || rows.iter().any(|(_, line)| cell::number(line.trim_ascii(), b',').is_none()) {
        return Ok(b',');
    }
    let heading = decode::lines(head)
        .take_while(|line| cell::mark(line.trim_ascii()).is_none())
        .filter(|line| !line.trim_ascii().is_empty() && !cell::is_comment(line))
        .last();
    let firsts: Vec<f64> =
        rows.iter().filter_map(|(cells, _)| cell::number(cells[0], b'.')).collect();
    let counts =
        firsts.len() > 2 && firsts.windows(3).all(|n| n[0] > n[1] && n[0] - n[1] == n[1] - n[2]);
    // Measured values with a decimal comma have all their variety after it.
    let (low, high) = crate::vector::extremes(&firsts);
    let narrow = firsts.len() > 8 && high - low <= 1.0 && high < 100.0;
    match heading.map(|line| cell::split(line, b',').len()) {
        Some(2) if !split_numbers => Ok(b','),
        _ if counts => Ok(b','),
        Some(1) => Ok(b';'),
        _ if split_numbers || narrow => Ok(b';'),
        _ => Err(Error::format(
            format!("\"{}\" may be one number or two", excerpt(sample[0])),
            "give --decimal , for one or --delimiter , for two",
        )),
    }
}

fn kinds(rows: &[Vec<&[u8]>], width: usize, given: Option<u8>) -> Result<(Vec<Kind>, bool)> {
    let column =
        |index: usize| rows.iter().map(move |cells| cells[index]).filter(|c| !cell::is_missing(c));
    let marks: Vec<Vec<Mark>> =
        (0..width).map(|i| column(i).filter_map(cell::mark).collect()).collect();
    let sure = |marks: &[Mark]| {
        let votes = |mark: u8| marks.iter().filter(|&&m| m == Mark::Sure(mark)).count();
        b",.".iter().copied().filter(|&mark| votes(mark) > 0).max_by_key(|&mark| votes(mark))
    };
    let all = marks.concat();
    let usual = given.or(sure(&all));
    let kind = |index: usize| {
        let (marks, cells) = (&marks[index], column(index).count());
        let has = |mark: Mark| marks.contains(&mark);
        let (comma, point) = (has(Mark::OrThousands(b',')), has(Mark::OrThousands(b'.')));
        Ok(match given.or(sure(marks)) {
            _ if cells == 0 => Kind::Sparse(usual.unwrap_or(b'.')),
            _ if column(index).filter_map(cell::clock_time).count() * 2 > cells => Kind::Clock,
            _ if let Some(cell) =
                column(index).find(|c| is_disguised(c)).filter(|_| marks.len() * 2 < cells) =>
            {
                return Err(Error::format(
                    format!("\"{}\" in column {} is not a plain number", excerpt(cell), index + 1),
                    "save numbers with a leading minus, and with units in the headings only",
                ));
            }
            _ if marks.len() * 2 < cells => Kind::Text,
            Some(mark) => Kind::Number(mark),
            None if usual.is_none() && comma && (point || has(Mark::None)) => {
                return Err(Error::format(
                    format!("the commas in column {} may mark decimals or thousands", index + 1),
                    "give --decimal , or --decimal .",
                ));
            }
            None => Kind::Number(usual.unwrap_or(if comma { b',' } else { b'.' })),
        })
    };
    let unmarked = given.is_none() && all.iter().all(|&mark| mark == Mark::None);
    Ok(((0..width).map(kind).collect::<Result<_>>()?, unmarked))
}
