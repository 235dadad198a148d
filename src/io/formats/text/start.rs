//! Where a table starts: its body is found first, and then followed upward.

use super::layout::{Kind, Layout};
use crate::io::raw::cell::{self, BLANKS, Mark, decimals, filled};
use crate::io::raw::decode;
use crate::io::series::names::{self, Named};
use crate::io::series::{missing, trend};

/// So many rows on end are the body, since no list of settings is as regular.
const BODY: usize = 32;
/// The last of those rows, which show how its numbers look.
const LOOK: usize = 12;
/// A number this many times the range of those rows away from them is not one of their kind.
const FAR: f64 = 10.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Line {
    /// Empty, or a comment.
    Idle,
    Row,
    /// Mostly a row, with a fault that should be reported.
    Faulty,
    Headings,
    Other,
}

#[derive(Default)]
pub(super) struct Start {
    /// The number of lines before the first row of data.
    pub preamble: usize,
    /// Whether the last of them differs from a row only in how its numbers look.
    pub is_unlike: bool,
    /// How many of them could have been rows, and the index of the first.
    pub passed: (usize, usize),
}

struct Search<'a> {
    layout: &'a Layout,
    lines: Vec<(Line, Vec<&'a [u8]>)>,
}

/// Where the table starts in `head`, which has `count` lines.
pub(super) fn find(head: &[u8], count: usize, layout: &Layout) -> Start {
    let (mut search, mut rest) = (Search { layout, lines: Vec::new() }, decode::lines(head));
    let mut body = search.body(&mut rest);
    // A short table under headings of its own, such as a calibration, may stand above the record.
    let mut ahead = decode::lines(head).take(count / 10).enumerate().skip(search.lines.len());
    let worded = |line: &[u8]| {
        line.iter().find(|b| b.is_ascii_alphanumeric()).is_some_and(u8::is_ascii_alphabetic)
    };
    let fresh = |line: &[u8]| {
        let cells = cell::split(line, layout.delimiter);
        is_headings(layout, &cells) && search.lines.iter().all(|(_, above)| *above != cells)
    };
    if let Some((at, _)) = ahead.find(|(_, line)| worded(line) && fresh(line)) {
        let last = decode::lines(head).nth(at - 1).filter(|line| !line.trim_ascii().is_empty());
        let last = last.map_or(search.lines[search.lines.len() - 1].1.clone(), |l| {
            cell::split(l, layout.delimiter)
        });
        for line in rest.by_ref().take(at + 1 - search.lines.len()) {
            search.push(line);
        }
        let second = search.body(&mut rest);
        if second.len() == BODY && !search.resembles(&last, &second, false) {
            body = second;
        }
    }
    let mut preamble = search.top(&body);
    let is_unlike = is_written_otherwise(decode::lines(head).skip(preamble), layout);
    preamble += usize::from(is_unlike);
    let mut rows =
        (0..preamble.min(search.lines.len())).filter(|&index| search.lines[index].0 == Line::Row);
    let last = search.lines.get(preamble.wrapping_sub(1));
    let is_unlike = is_unlike
        || last.is_some_and(|(kind, cells)| {
            *kind == Line::Row && cell::mark(cells[0]).is_some() && has_fraction(cells)
        });
    Start { preamble, is_unlike, passed: (rows.clone().count(), rows.next().unwrap_or(0)) }
}

/// Whether each number in the first of `lines` has other decimals than all that follow it in its column.
fn is_written_otherwise<'a>(lines: impl Iterator<Item = &'a [u8]>, layout: &Layout) -> bool {
    let written = |line: &[u8]| -> Vec<Option<usize>> {
        let numbers = layout
            .cells(line)
            .into_iter()
            .zip(&layout.kinds)
            .filter(|(_, kind)| matches!(kind, Kind::Number(_)));
        let is_value = |cell: &[u8], kind: &Kind| {
            cell::number(cell, kind.mark()).is_some_and(|x| !missing::is_nines(x))
        };
        numbers.map(|(cell, kind)| is_value(cell, kind).then(|| decimals(cell))).collect()
    };
    let mut lines = lines.map(written);
    let (Some(first), Some(usual)) = (lines.next(), lines.next()) else { return false };
    let differs = |(first, usual): (&Option<usize>, &Option<usize>)| {
        first.is_some() && first != usual && *usual > Some(0)
    };
    !first.is_empty()
        && first.iter().zip(&usual).all(differs)
        && lines.take(trend::HEAD).take_while(|row| *row == usual).count() >= 3 * BODY
}

/// The letters of a line, which stay the same when a title comes again. A line of numbers has none.
pub(super) fn letters(line: &[u8]) -> Vec<u8> {
    let letters = || line.iter().copied().filter(|byte| byte.is_ascii_alphabetic() || *byte > 127);
    if letters().all(|letter| b"eEdD".contains(&letter)) { Vec::new() } else { letters().collect() }
}

/// Whether cells are words that could head the columns of this table.
pub(super) fn is_headings(layout: &Layout, cells: &[&[u8]]) -> bool {
    let (good, bad) = layout.tally(cells);
    good == 0 && bad > 1 && filled(cells) == layout.needed && cells.iter().any(|c| *c != cells[0])
}

/// Whether cells are only the columns' numbers, as pandas writes for headings.
pub(super) fn are_numbered<T: AsRef<[u8]>>(cells: &[T]) -> bool {
    let numbers = || cells.iter().map(T::as_ref).filter(|cell| !cell.is_empty());
    let counts_from =
        |from: usize| numbers().zip(from..).all(|(n, i)| n == i.to_string().as_bytes());
    numbers().count() > 1 && (counts_from(0) || counts_from(1))
}

fn has_fraction(cells: &[&[u8]]) -> bool {
    cells.iter().any(|cell| cell::mark(cell).is_some_and(|mark| mark != Mark::None))
}

impl<'a> Search<'a> {
    fn push(&mut self, line: &'a [u8]) -> Line {
        let Layout { delimiter, needed, kinds, .. } = self.layout;
        let cells = self.layout.cells(line);
        let (good, bad) = self.layout.tally(&cells);
        let whole = cells.len() >= *needed;
        let surplus =
            cells.len() > kinds.len() && cells[*needed..].iter().any(|c| cell::mark(c).is_some());
        let all_missing = || cells.iter().all(|cell| cell::is_missing(cell));
        let faulty = || {
            let named = |cell: &&[u8]| names::named(&decode::string(cell)) != Named::Signal;
            let labelled = self.layout.tally(&cells[..1]).1 > 0;
            good >= bad.max(1)
                && !labelled
                && (whole || *delimiter != BLANKS)
                && has_fraction(&cells)
                && !cells.iter().any(named)
        };
        let kind = match () {
            _ if cell::is_comment(line) || filled(&cells) == 0 => Line::Idle,
            _ if self.layout.is_statistic(&cells) => Line::Other,
            _ if whole && bad == 0 && !surplus && (good > 0 || all_missing()) => Line::Row,
            _ if faulty() => Line::Faulty,
            _ if whole && good == 0 && bad > 0 => Line::Headings,
            _ => Line::Other,
        };
        self.lines.push((kind, cells));
        kind
    }

    /// The lines of the next run of rows that is long enough, or else of the longest.
    fn body(&mut self, rest: &mut impl Iterator<Item = &'a [u8]>) -> Vec<usize> {
        let (mut run, mut longest) = (Vec::new(), Vec::new());
        for line in rest {
            match self.push(line) {
                Line::Row => run.push(self.lines.len() - 1),
                Line::Idle | Line::Faulty => {}
                Line::Headings | Line::Other if run.len() > longest.len() => {
                    longest = std::mem::take(&mut run)
                }
                Line::Headings | Line::Other => run.clear(),
            }
            if run.len() == BODY {
                break;
            }
        }
        if run.len() > longest.len() { run } else { longest }
    }

    /// Whether half the numbers of `cells` lie near those of `body` or, `by_format`, are written like them.
    fn resembles(&self, cells: &[&[u8]], body: &[usize], by_format: bool) -> bool {
        let look = &body[body.len().saturating_sub(LOOK)..];
        let alike = |index: usize| {
            let column = || look.iter().filter_map(|&line| self.lines[line].1.get(index).copied());
            let (written, usual) = (*cells.get(index)?, decimals(column().next()?));
            let value = self.layout.number(index, written)?;
            if by_format && usual > 0 && column().all(|cell| decimals(cell) == usual) {
                return Some(decimals(written) == usual);
            }
            let values: Vec<f64> =
                column().filter_map(|cell| self.layout.number(index, cell)).collect();
            let (low, high) = crate::support::vector::extremes(&values);
            Some((low - FAR * (high - low)..=high + FAR * (high - low)).contains(&value))
        };
        let numbers =
            (0..cells.len()).filter(|&i| matches!(self.layout.kinds.get(i), Some(Kind::Number(_))));
        let votes: Vec<bool> = numbers.filter_map(alike).collect();
        2 * votes.iter().filter(|&&alike| alike).count() >= votes.len()
    }

    /// The first line of the table that `body` is part of.
    fn top(&self, body: &[usize]) -> usize {
        let Some(&first) = body.first() else { return 0 };
        let (mut top, mut faulty, mut interrupted) = (first, None, false);
        for (index, (kind, cells)) in self.lines[..first].iter().enumerate().rev() {
            // In one column any word looks like a heading, and on a new page the headings come again.
            let may_be_inside =
                || self.layout.needed == 1 || self.lines[..index].iter().any(|l| l.1 == *cells);
            match kind {
                Line::Idle => {}
                Line::Faulty => faulty = Some(index).filter(|_| !interrupted),
                Line::Other if !interrupted && self.has_spoilt_start(cells, body) => {
                    faulty = Some(index)
                }
                Line::Row if self.resembles(cells, body, true) => {
                    (top, faulty, interrupted) = (index, None, false)
                }
                Line::Row => break,
                Line::Headings => {
                    top = faulty.take().unwrap_or(top);
                    if !may_be_inside() {
                        break;
                    }
                    interrupted = true;
                }
                Line::Other => (faulty, interrupted) = (None, true),
            }
        }
        let leading =
            body.iter().take(body.len() * 2 / 3).take_while(|&&line| self.is_heading(line, body));
        if top == first { body[leading.count()] } else { top }
    }

    /// Whether a line is a row of `body` in all but its first cell, which is a spoilt number and no label.
    fn has_spoilt_start(&self, cells: &[&[u8]], body: &[usize]) -> bool {
        let (good, bad) = self.layout.tally(cells);
        (bad, cells.len()) == (1, self.layout.kinds.len())
            && good > 0
            && decode::string(cells[0]).contains(char::is_numeric)
            && [true, false].iter().all(|&by_format| self.resembles(cells, body, by_format))
    }

    /// Whether a line that could be a row, and comes before all others, has what only a header has.
    fn is_heading(&self, line: usize, body: &[usize]) -> bool {
        let (cells, last) = (&self.lines[line].1, &self.lines[body[body.len() - 1]].1);
        let is_dashes =
            cells.iter().all(|cell| cell.is_empty() || names::is_dashes(&decode::string(cell)));
        let is_labelled = matches!(self.layout.kinds[0], Kind::Sparse(_))
            && cells[0].iter().any(u8::is_ascii_alphabetic);
        // pandas heads a lone column 0, and leaves the heading of its index empty.
        let is_pandas =
            (cells[0].is_empty() && !last[0].is_empty()) || (line == 0 && cells[..] == [b"0"]);
        let first_of = |line: usize| self.layout.number(0, self.lines.get(line)?.1.first()?);
        let counts_on = || first_of(1) == first_of(0).map(|number| number + 1.0);
        (is_dashes && line > 0)
            || (is_labelled && !self.resembles(cells, body, true))
            || (line == 0 && cells.len() > 2 && are_numbered(cells) && !counts_on())
            || (line == body[0]
                && has_fraction(last)
                && (are_numbered(cells) || (is_pandas && !self.resembles(cells, body, false))))
    }
}
