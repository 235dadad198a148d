//! Reading the rows of a table: usual ones quickly, all others with care.

use super::batch::Batch;
use super::blocks::Blocks;
use super::column::Column;
use super::layout::{Kind, Layout};
use super::usual;
use crate::error::{Error, Result, some_of};
use crate::io::raw::cell::{self, BLANKS, Mark};
use crate::io::raw::decode::{self, Chunks, excerpt};
use crate::io::series::clock::{self, Clock};
use crate::samples::OVERLOAD;
use crate::support::threads;

#[derive(Default)]
pub(super) struct Rows {
    pub layout: Layout,
    pub columns: Vec<Column>,
    pub count: usize,
    pub warnings: Vec<String>,
    /// The number of the line in hand, from 1.
    line: usize,
    /// A line that did not fit. It is a footer if no data follow, and otherwise an error.
    misfit: Option<(usize, Error)>,
    /// Lines of words, short rows and empty lines, each as its first line number and count.
    oddities: [(usize, usize); 3],
    blanks: usize,
    blocks: Blocks,
    /// The number of rows before the last line of words.
    last_words: Option<usize>,
    /// The same for the only empty line, and zero if there are many.
    spacing: Option<usize>,
}

/// The chunks that are read alone after the threads have met an unusual row. It doubles each time, so that
/// a file with many such rows loses little.
#[derive(Default)]
struct Pause {
    length: u32,
    left: u32,
}

impl Pause {
    fn is_over(&mut self) -> bool {
        self.left = self.left.saturating_sub(1);
        self.left == 0
    }

    fn lengthen(&mut self) {
        self.length = self.length.saturating_mul(2).clamp(1, 256);
        self.left = self.length;
    }
}

/// So few rows under a last line of words are a footer's sums or means.
const FOOTER_ROWS: usize = 4;
/// Lines at the end that may always be dropped for not fitting, however short the record.
const FOOTER_LINES: usize = 20;

const WORDS: usize = 0;
const SHORT: usize = 1;
const EMPTY: usize = 2;

impl Rows {
    pub(super) fn new(
        layout: Layout,
        preamble: usize,
        blocks: Blocks,
        columns: Vec<Column>,
    ) -> Self {
        Self { layout, columns, line: preamble, blocks, ..Self::default() }
    }

    /// Reads all rows, from the first chunk on. `expected` is a guess at their number.
    pub(super) fn read(&mut self, chunks: &mut Chunks, expected: usize) -> Result<()> {
        let mut start = decode::after_lines(chunks.current(), self.line);
        let mut last_row = Vec::new();
        let mut batch = Batch::new(self.layout.kinds.len(), self.layout.delimiter);
        // It is only a guess, so it is no error if there is not so much room.
        self.columns.iter_mut().for_each(|column| drop(column.values.room(expected)));
        let mut pause = Pause::default();
        loop {
            let text = chunks.current();
            let whole = decode::whole_lines(text);
            while start < whole {
                if self.is_usual() {
                    let rows;
                    (rows, start) = usual::read(
                        chunks.padded(),
                        start..whole,
                        (&self.layout, &mut batch),
                        &mut self.columns,
                    )?;
                    (self.count, self.line) = (self.count + rows, self.line + rows);
                }
                if let Some(line) = decode::lines(&text[start..whole]).next() {
                    self.careful_row(line)?;
                    start = decode::after_line_end(text, start + line.len());
                }
            }
            let tail =
                text[..whole].rsplit(|b| matches!(b, b'\n' | b'\r')).filter(|l| !l.is_empty());
            if whole > 0 {
                last_row = tail.take(8).map(<[u8]>::to_vec).collect();
            }
            if start < text.len() {
                self.unended_row(&text[start..], &last_row)?;
            }
            if pause.is_over() {
                self.share(chunks, &mut pause)?;
            }
            if !chunks.advance()? {
                return self.report();
            }
            start = 0;
        }
    }

    /// Whether rows may now be read the quick way.
    fn is_usual(&self) -> bool {
        let plain = |column: &Column| matches!(column.kind, Kind::Number(_) | Kind::Sparse(_));
        self.misfit.is_none() && self.blanks == 0 && self.columns.iter().all(plain)
    }

    /// Has all threads read the usual rows that follow this chunk of a long file.
    fn share(&mut self, chunks: &mut Chunks, pause: &mut Pause) -> Result<()> {
        /// The bytes of one round. Less than a sixteenth of it is not worth the threads.
        const ROUND: u64 = 256 * usual::SLAB;
        let skims = self.columns.iter().any(|column| column.rows != (0..usize::MAX));
        while let Some(rest) =
            (self.is_usual() && !skims).then(|| chunks.rest(ROUND / 16)).flatten()
        {
            let threads = threads::worth(usize::MAX);
            if threads == 1 {
                break;
            }
            // The end is left, since its last line is judged by those before it.
            let round = rest.part(0, (rest.len() - usual::SLAB).min(ROUND))?;
            let (rows, bytes) =
                usual::read_shared(&round, &self.layout, &mut self.columns, threads)?;
            (self.count, self.line) = (self.count + rows, self.line + rows);
            chunks.skip(bytes)?;
            if bytes < ROUND / 2 {
                pause.lengthen();
                break;
            }
        }
        Ok(())
    }

    fn note(&mut self, oddity: usize, count: usize) {
        let (first, total) = &mut self.oddities[oddity];
        *first = if *total == 0 { self.line } else { *first };
        *total += count;
    }

    fn careful_row(&mut self, line: &[u8]) -> Result<()> {
        self.line += 1;
        let cells = cell::split(line, self.layout.delimiter);
        if cell::is_comment(line) || line == b"\x1a" {
            self.blocks.pass(line, &self.layout, self.count, self.line);
            return Ok(());
        }
        if cells.iter().all(|cell| cell.is_empty()) {
            // Alone in its row, a quoted empty cell is how a missing value is written.
            if self.layout.kinds.len() == 1 && line.starts_with(b"\"") {
                return self.add(&[b""]);
            }
            self.blanks += usize::from(self.layout.needed == 1);
            // Only a first empty line sets off a footer, since more are the file's spacing.
            self.spacing = match self.spacing {
                None => Some(self.count),
                Some(rows) if rows + FOOTER_ROWS < self.count => Some(0),
                first => first,
            };
            return Ok(());
        }
        let (good, bad) = self.layout.tally(&cells);
        let worded = good == 0
            && bad > 0
            && (self.layout.needed > 1 || !line.iter().any(u8::is_ascii_digit));
        let titled = bad > 0 && self.blocks.pass(line, &self.layout, self.count, self.line);
        if worded || titled {
            self.note(WORDS, 1);
            self.last_words = Some(self.count);
            return Ok(());
        }
        match (self.add(&cells), self.misfit.take()) {
            (Ok(()), None) => {}
            (Ok(()), Some((line, error))) => return Err(error.on_line(line)),
            (Err(_), Some((line, error)))
                if self.line > line + FOOTER_LINES.max(self.count / 2) =>
            {
                return Err(error.on_line(line));
            }
            (Err(error), earlier) => self.misfit = earlier.or(Some((self.line, error))),
        }
        Ok(())
    }

    fn add(&mut self, cells: &[&[u8]]) -> Result<()> {
        let Layout { needed, delimiter, .. } = self.layout;
        let surplus = cells.len() > self.layout.kinds.len()
            && cells[needed..].iter().any(|c| cell::mark(c).is_some());
        if surplus || (cells.len() < needed && delimiter == BLANKS) {
            let cause = format!("the row has {} cells where the others have {needed}", cells.len());
            return Err(Error::format(cause, "mend the row, or write NaN for a missing value"));
        }
        if self.layout.unmarked {
            self.learn_mark(cells)?;
        }
        for done in 0..self.columns.len() {
            let column = &mut self.columns[done];
            let (index, cell) =
                (column.index, cells.get(column.index).copied().unwrap_or_default());
            let Some(value) = column.value(cell, self.layout.suffixes[index].as_ref()) else {
                self.columns[..done]
                    .iter_mut()
                    .for_each(|column| column.values.keep(0..self.count));
                let (cell, number) = (excerpt(cell), index + 1);
                let cause =
                    format!("\"{cell}\" in column {number} is not a number like the others");
                return Err(Error::format(cause, "correct it, or write NaN for a missing value"));
            };
            column.moderate &= value.is_nan() || value.abs() < OVERLOAD;
            column.values.push(value)?;
        }
        self.count += 1;
        self.note(SHORT, usize::from(cells.len() < needed));
        let blanks = std::mem::take(&mut self.blanks);
        self.note(EMPTY, blanks);
        Ok(())
    }

    /// Settles the decimal mark of a file that began with whole numbers.
    fn learn_mark(&mut self, cells: &[&[u8]]) -> Result<()> {
        let mark = match cells.iter().filter_map(|c| cell::mark(c)).find(|&mark| mark != Mark::None)
        {
            Some(Mark::Sure(mark) | Mark::OrThousands(mark @ b'.')) => mark,
            Some(_) => {
                let cause = "the commas may mark decimals or thousands";
                return Err(Error::format(cause, "give a comma or a point as `decimal`"));
            }
            None => return Ok(()),
        };
        self.layout.unmarked = false;
        for column in
            self.columns.iter_mut().filter(|column| matches!(column.kind, Kind::Number(_)))
        {
            column.kind = Kind::Number(mark);
        }
        Ok(())
    }

    /// Reads a last line that has no line end, unless it is shorter than the rows `before` allow.
    fn unended_row(&mut self, line: &[u8], before: &[Vec<u8>]) -> Result<()> {
        let delimiter = self.layout.delimiter;
        let ending = |line: &[u8]| {
            let cells = cell::split(line, delimiter);
            cells.get(self.layout.needed.saturating_sub(1)).copied().map(cell::decimals)
        };
        // A writer that always gives the same number of decimals gave them to the last value too.
        let usual = before.first().and_then(|row| ending(row));
        let fixed = before.len() >= 8 && before.iter().all(|row| ending(row) == usual);
        let last = cell::split(line, delimiter).pop().unwrap_or_default();
        let cut = ending(line).is_none()
            || (fixed && ending(line) < usual && (last.is_empty() || !cell::is_missing(last)));
        if cut && self.count > 0 && !cell::is_comment(line) && line.iter().any(u8::is_ascii_digit) {
            self.warnings
                .push(format!("the last line, {}, is cut short and was dropped", self.line + 1));
            return Ok(());
        }
        self.careful_row(line)
    }

    fn keep(&mut self, rows: usize, warning: String) {
        self.count = rows;
        self.columns.iter_mut().for_each(|column| column.values.keep(0..rows));
        self.warnings.push(warning);
    }

    /// Drops a few last rows that have no time, or that words or an empty line part from the others.
    fn drop_footer(&mut self) {
        let time = self.columns.first().map(|column| &column.values[..]);
        let time = time.filter(|t| clock::looks_like_time(&t[..t.len().min(200)]));
        let untimed = time.map_or(0, |t| t.iter().rev().take_while(|t| t.is_nan()).count());
        let runs_on = |rows: usize| {
            let before = rows.saturating_sub(FOOTER_LINES);
            time.is_some_and(|t| {
                Clock::of(&mut t[before..].to_vec()).is_ok_and(|clock| clock.jumps.is_empty())
            })
        };
        let is_footer =
            |&rows: &usize| (1..=FOOTER_ROWS).contains(&(self.count - rows)) && !runs_on(rows);
        let parted = [self.last_words, self.spacing].into_iter().flatten().find(is_footer);
        let rows =
            if (1..=FOOTER_LINES).contains(&untimed) { Some(self.count - untimed) } else { parted };
        if let Some(rows) = rows.filter(|&rows| rows > FOOTER_LINES) {
            self.keep(rows, format!("dropped the last {} row(s) as a footer", self.count - rows));
        }
    }

    fn report(&mut self) -> Result<()> {
        if self.count < self.oddities[WORDS].1 / 2 {
            let cause = "the file holds more lines of words than of numbers";
            return Err(Error::format(cause, "check that it is a record"));
        }
        if let Some((line, error)) = self.misfit.take() {
            self.warnings.push(format!("dropped the end of the file from line {line}: {error}"));
        }
        self.drop_footer();
        let stamps = self.columns.iter().map(|column| &column.values[..]);
        if let Some((rows, warning)) = self.blocks.first(self.count, stamps) {
            self.keep(rows, warning);
            self.oddities[WORDS].1 = 0;
        }
        let dressed = |column: &Column| {
            let (cell, value) = column.dressed.as_ref()?;
            let suffix = self.layout.suffixes[column.index].as_ref();
            let unit = suffix.map_or("", |suffix| &suffix.unit);
            let read = format!("{value} {unit}");
            Some(format!("\"{cell}\" in column {} as {}", column.index + 1, read.trim_end()))
        };
        if self.columns.iter().any(|column| column.dressed.is_some()) {
            let examples = some_of(self.columns.iter().filter_map(dressed));
            self.warnings.push(format!(
                "some cells hold more than a number: read {examples}, and others alike"
            ));
        }
        let [words, short, empty] = self.oddities;
        // An empty line after every value is only double spacing.
        let empty = (empty.0, if empty.1 + 2 >= self.count { 0 } else { empty.1 });
        for ((line, count), what) in [
            (words, "line(s) without numbers were skipped"),
            (short, "row(s) lack their last cells, which count as gaps"),
            (empty, "empty line(s) were skipped; write NaN where a sample is missing"),
        ] {
            if count > 0 {
                self.warnings.push(format!("{count} {what} (the first near line {line})"));
            }
        }
        Ok(())
    }
}
