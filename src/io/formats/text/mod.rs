//! Delimited text.

mod across;
mod batch;
mod blocks;
mod column;
mod digits;
mod dressed;
mod header;
mod layout;
mod rows;
mod settings;
mod start;
mod usual;

use std::ops::Range;

use self::blocks::Blocks;
use self::column::Column;
use self::header::Header;
use self::layout::Kind;
use self::rows::Rows;
use crate::error::Result;
use crate::io::Reader;
use crate::io::raw::decode::{self, Chunks};
use crate::io::raw::source::Source;
use crate::io::raw::{cell, limits};
use crate::io::series::clock::Clock;
use crate::io::series::names::{self, Role};
use crate::io::series::parsed::{Parsed, Series};
use crate::io::series::rate;
use crate::io::series::settings::Setting;
use crate::record::Window;

pub(crate) use self::layout::Layout;

/// Fewer lines of numbers than this above the table are settings, and need no warning.
const STRAY_ROWS: usize = 8;
/// A column that is empty from this row on holds notes, which oscilloscopes write beside the samples.
const NOTE_ROWS: usize = 40;

pub(crate) fn read(source: &mut Source, reader: &Reader) -> Result<Parsed> {
    // Only a plain file can be read again if skimming goes wrong.
    let mut skim = reader.window != Window::default() && source.can_restart();
    loop {
        let bytes = source.length;
        let skim = std::mem::take(&mut skim);
        match table(&mut Chunks::new(source, reader.encoding)?, bytes, reader, skim)? {
            Some(parsed) => return Ok(parsed),
            None => source.restart()?,
        }
    }
}

/// Reads a table of `bytes` bytes, if that is known. With `skim`, rows well outside the window are
/// not parsed; `None` then means that the guess at the window was wrong and all rows are needed.
fn table(
    chunks: &mut Chunks,
    bytes: Option<u64>,
    reader: &Reader,
    skim: bool,
) -> Result<Option<Parsed>> {
    let head = chunks.current();
    let layout = Layout::of(head, reader)?;
    let head_rows = memchr::memchr_iter(b'\n', head).count();
    let start = start::find(head, head_rows, &layout);
    let (preamble, (passed, first)) = (start.preamble, start.passed);
    let header = Header::of(head, &layout, preamble);
    let mut parsed = Parsed::new(format!("text, {}", described(&layout)));
    if passed >= STRAY_ROWS || start.doubtful {
        parsed.warn(format!(
            "left out {passed} line(s) of numbers from line {} on, which stand above the table at line {}",
            first + 1,
            preamble + 1
        ));
    }
    if header.names.is_empty()
        && layout.needed > head_rows.max(256)
        && (chunks.is_last() || head_rows < 100)
    {
        let mut table = across::read(chunks, &layout, preamble)?;
        table.iter_mut().for_each(|series| series.claims.clone_from(&header.claims));
        header.skipped.into_iter().for_each(|line| parsed.skip(line, 0));
        parsed.format += ", a channel to a row";
        return parsed.add_table(table, None).map(|()| Some(parsed));
    }
    limits::check_channels(layout.needed)?;

    let heading = |list: &[String], index: usize| list.get(index).cloned().unwrap_or_default();
    let mut series: Vec<Series> = (0..layout.kinds.len())
        .map(|index| Series {
            name: Some(heading(&header.names, index))
                .filter(|n| !n.is_empty())
                .unwrap_or((index + 1).to_string()),
            column: index + 1,
            unit: match &layout.suffixes[index] {
                Some(suffix) if !suffix.unit.is_empty() => suffix.unit.clone(),
                _ => heading(&header.units, index).trim_matches('-').into(),
            },
            claims: header.claims.clone(),
            ..Series::default()
        })
        .collect();
    let data = &head[decode::after_lines(head, preamble)..];
    let leading =
        layout.kinds.iter().position(|kind| matches!(kind, Kind::Number(_) | Kind::Clock));
    let skimmed = match (skim, leading) {
        (true, Some(index)) => rows_near_window(data, &layout, &series[index], reader),
        _ => 0..usize::MAX,
    };
    let mut columns = Vec::new();
    for (index, (&kind, series)) in layout.kinds.iter().zip(&mut series).enumerate() {
        if kind == Kind::Clock {
            (series.name, series.unit) = ("time".into(), "s".into());
        }
        let after_counter =
            leading.is_some_and(|at| index == at + 1) && starts_whole(data, &layout, index - 1);
        if kind == Kind::Text {
            continue;
        } else if Some(index) == leading
            || after_counter
            || names::role(&series.name) != Role::Signal
        {
            columns.push(Column::new(index, kind, 0..usize::MAX));
        } else if reader.may_want(&series.name, index + 1) {
            columns.push(Column::new(index, kind, skimmed.clone()));
        }
    }
    let expected = bytes
        .map_or(0, |bytes| (bytes as f64 / head.len() as f64 * 1.05 * head_rows as f64) as usize);
    let blocks = Blocks::under(decode::lines(head).take(preamble));
    let mut rows = Rows::new(layout, preamble, blocks, columns);
    rows.read(chunks, expected)?;

    let mut read = rows.columns.into_iter().peekable();
    let mut table = Vec::new();
    let Layout { kinds, suffixes, .. } = &rows.layout;
    for (index, mut series) in series.into_iter().enumerate() {
        let column = read.next_if(|column| column.index == index);
        series.moderate = column.as_ref().is_some_and(|column| column.moderate);
        let values = column.map(|column| column.values).unwrap_or_default();
        let asked = !reader.channels.is_empty() && reader.may_want(&series.name, index + 1);
        let present =
            || values.iter().enumerate().filter(|(_, x)| x.is_finite()).map(|(row, _)| row);
        let column = || format!("column {} ({})", index + 1, series.name);
        let (named, notes) = (!heading(&header.names, index).is_empty(), || {
            rows.count > 4 * NOTE_ROWS && present().all(|row| row < NOTE_ROWS)
        });
        match kinds[index] {
            // The date before a clock time and the unit after a number are parts of those.
            Kind::Text if kinds.get(index + 1) == Some(&Kind::Clock) => {}
            Kind::Text
                if index > 0
                    && suffixes[index - 1].is_some()
                    && rows.layout.delimiter == cell::BLANKS => {}
            Kind::Text => parsed.skip(format!("{}, which holds text", column()), rows.count as u64),
            Kind::Sparse(_) if !asked && (present().count() * 100 <= rows.count || notes()) => {
                let what = format!("{}, which is nearly or wholly empty", column());
                if reader.channels.is_empty()
                    && (named || !notes())
                    && (named || present().count() > 0)
                {
                    parsed.warn(format!("left out {what}"));
                }
                if named || present().count() > 0 {
                    parsed.skip(what, 0);
                }
            }
            _ => {
                series.values = values;
                table.push(series);
            }
        }
    }
    header.skipped.into_iter().for_each(|line| parsed.skip(line, 0));
    parsed.warnings.extend(rows.warnings);
    parsed.add_table(table, None)?;

    if skimmed == (0..usize::MAX) {
        return Ok(Some(parsed));
    }
    let rate = reader.rate.or(parsed.series.first().and_then(stated_rate));
    let length = parsed.series.iter().map(|series| series.values.len()).max().unwrap_or(0);
    let covered = rate.is_none_or(|rate| {
        let window = reader.window.samples(rate);
        length == rows.count && skimmed.start <= window.start && window.end <= skimmed.end
    });
    Ok(covered.then_some(parsed))
}

fn stated_rate(series: &Series) -> Option<f64> {
    rate::settle(&series.claims).rate.map(|rate| rate.hertz)
}

/// How the table in `head` is written, and the number of lines above its data.
pub(crate) fn dialect(head: &[u8], reader: &Reader) -> Result<(Layout, usize)> {
    let layout = Layout::of(head, reader)?;
    let preamble = start::find(head, memchr::memchr_iter(b'\n', head).count(), &layout).preamble;
    Ok((layout, preamble))
}

/// The settings in the first lines of tab-separated text that holds no record.
pub(super) fn settings(text: &str) -> Vec<Setting> {
    let lines: Vec<_> = decode::lines(text.as_bytes()).take(200).enumerate().collect();
    settings::of(&lines, b'\t', b'.')
}

fn data_lines<'a>(data: &'a [u8], layout: &Layout) -> impl Iterator<Item = Vec<&'a [u8]>> {
    decode::lines(data).map(|line| cell::split(line, layout.delimiter))
}

/// Whether a column starts with whole numbers, as a sample counter does.
fn starts_whole(data: &[u8], layout: &Layout, index: usize) -> bool {
    data_lines(data, layout)
        .take(3)
        .all(|cells| cells.get(index).and_then(|c| cell::mark(c)) == Some(cell::Mark::None))
}

/// The rows that the window should cover, with a margin, by the rate that the first rows suggest.
fn rows_near_window(
    data: &[u8],
    layout: &Layout,
    leading: &Series,
    reader: &Reader,
) -> Range<usize> {
    let stamped = || {
        let Kind::Number(mark) = layout.kinds[leading.column - 1] else { return None };
        let stamp = |cells: Vec<&[u8]>| cell::number(cells.get(leading.column - 1)?, mark);
        let mut stamps: Vec<f64> = data_lines(data, layout).take(32).filter_map(stamp).collect();
        let unit = names::time_unit(&leading.unit).or(names::time_unit(&leading.name));
        Some(Clock::of(&mut stamps).ok()?.rate / unit.unwrap_or(1.0))
    };
    match reader.rate.or(stated_rate(leading)).or_else(stamped) {
        Some(rate) => {
            reader.window.samples(0.98 * rate).start..reader.window.samples(1.02 * rate).end
        }
        None => 0..usize::MAX,
    }
}

fn described(layout: &Layout) -> String {
    let delimiter = match layout.delimiter {
        _ if layout.needed == 1 => "one column",
        b'\t' => "tabs",
        b',' => "commas",
        b';' => "semicolons",
        b'|' => "bars",
        _ => "spaces",
    };
    let comma = layout.decimal() == b',';
    format!("{delimiter}{}", if comma { ", decimal commas" } else { "" })
}
