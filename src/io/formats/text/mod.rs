//! Delimited text. The first lines give a guess at the role of each row and column, which all the rows then test.

mod across;
mod batch;
mod column;
mod digits;
mod doubt;
mod dressed;
mod guess;
mod header;
mod headings;
mod layout;
mod narrow;
mod rows;
mod settings;
mod start;
mod tables;
mod usual;

use std::ops::Range;

use self::column::Column;
use self::guess::{ALL, Guess};
use self::layout::Kind;
use self::rows::Rows;
use crate::error::Result;
use crate::io::Reader;
use crate::io::raw::decode::{self, Chunks};
use crate::io::raw::source::Source;
use crate::io::raw::workbook::Sheet;
use crate::io::series::clock::Clock;
use crate::io::series::names::Named;
use crate::io::series::parsed::{Parsed, Series};
use crate::io::series::settings::Setting;
use crate::io::series::{rate, time_unit, trend};
use crate::record::Window;

pub(crate) use self::layout::Layout;

pub(crate) fn read(source: &mut Source, reader: &Reader) -> Result<Parsed> {
    // Only a plain file can be read again if skimming goes wrong.
    let mut skim = reader.window != Window::default() && source.can_restart();
    loop {
        match table(source, reader, std::mem::take(&mut skim), false)? {
            Some(parsed) => return Ok(parsed),
            None => source.restart()?,
        }
    }
}

pub(super) fn read_sheet(sheet: Sheet, mut reader: Reader) -> Result<Parsed> {
    reader.delimiter = sheet.delimiter.or(reader.delimiter);
    reader.decimal = if sheet.numeric { Some(b'.') } else { reader.decimal };
    (reader.encoding, reader.sheet) = (None, None);
    let parsed =
        table(&mut Source::of_bytes(sheet.text.into_bytes()), &reader, false, sheet.numeric)?;
    Ok(parsed.unwrap_or_default())
}

/// With `skim`, rows well outside the window are not parsed; `None` then means that the guess at the
/// window was wrong and all rows are needed. If numbers are `plain`, a comma in one is a fault.
fn table(source: &mut Source, reader: &Reader, skim: bool, plain: bool) -> Result<Option<Parsed>> {
    let bytes = source.length.unwrap_or(0);
    let chunks = &mut Chunks::new(source, reader.encoding)?;
    let mut guess = Guess::of(chunks, reader, plain)?;
    if guess.runs_across {
        return across::read(chunks, guess, reader).map(Some);
    }
    // Channels that are sorted out of the rows go by other names than the columns.
    let reads_all = guess.label.is_some() || guess.is_tagged || reader.channel_count.is_some();
    let skimmed = if skim && !reads_all && reader.sheet.is_none() {
        rows_near_window(&guess, reader)
    } else {
        ALL
    };
    let mut columns = Vec::new();
    for (index, (series, head)) in guess.series.iter().zip(&guess.heads).enumerate() {
        let kind = guess.layout.kinds[index];
        let is_kept = series.named() != Named::Signal
            || reader.is_time(series)
            || columns.iter().all(|column: &Column| !column.kind.has_values());
        if kind == Kind::Text && guess.label != Some(index) {
            continue;
        } else if reads_all
            || is_kept
            || (matches!(kind, Kind::Number(_)) && trend::is_orderly(head))
        {
            columns.push(Column::new(index, kind, ALL));
        } else if reader.may_want(&series.name, index + 1) {
            columns.push(Column::new(index, kind, skimmed.clone()));
        }
    }
    let expected = bytes as f64 / chunks.current().len() as f64 * 1.05 * guess.head_rows as f64;
    let mut rows = Rows::new(&guess, columns, reader);
    rows.read(chunks, guess.start, expected as usize)?;
    let count = rows.count;
    let parsed = tables::assemble(&mut guess, rows, reader)?;
    if skimmed == ALL {
        return Ok(Some(parsed));
    }
    let rate = reader.rate.or(parsed.series.first().and_then(stated_rate));
    let length = parsed.series.iter().map(|series| series.values.len()).max().unwrap_or(0);
    let covered = rate.is_none_or(|rate| {
        let window = reader.window.samples(rate);
        length == count && skimmed.start <= window.start && window.end <= skimmed.end
    });
    Ok(covered.then_some(parsed))
}

fn stated_rate(series: &Series) -> Option<f64> {
    rate::settle(&series.claims).rate.map(|rate| rate.hertz)
}

/// How the rows of the table in `head` are written, and the number of lines above them.
pub(crate) fn dialect(head: &[u8], reader: &Reader) -> Result<(Layout, usize)> {
    let guess = Guess::of(
        &mut Chunks::new(&mut Source::of_bytes(head.into()), reader.encoding)?,
        reader,
        false,
    )?;
    Ok((guess.layout, guess.preamble))
}

/// The settings in the first lines of tab-separated text that holds no record.
pub(super) fn settings(text: &str) -> Vec<Setting> {
    let lines: Vec<_> = decode::lines(text.as_bytes()).take(200).enumerate().collect();
    settings::of(&lines, b'\t', b'.')
}

/// The rows that the window should cover, with a margin, by the rate that the first rows suggest.
fn rows_near_window(guess: &Guess, reader: &Reader) -> Range<usize> {
    let leading = guess.layout.kinds.iter().position(|kind| kind.has_values());
    let Some((series, stamps)) = leading.map(|at| (&guess.series[at], &guess.heads[at])) else {
        return ALL;
    };
    let unit = reader.seconds().or(time_unit::stated(series)).unwrap_or(1.0);
    let stamped = || Some(Clock::of(&mut stamps.clone()).ok()?.rate / unit);
    let near = |rate: f64| {
        reader.window.samples(0.98 * rate).start..reader.window.samples(1.02 * rate).end
    };
    reader.rate.or(stated_rate(series)).or_else(stamped).map_or(ALL, near)
}
