//! Delimited text.

mod batch;
mod header;
mod layout;
mod rows;

use std::ops::Range;

use self::header::Header;
use self::layout::{Kind, Layout};
use self::rows::{Column, Rows};
use super::Format;
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::io::raw::cell;
use crate::io::raw::decode::{self, Chunks, excerpt};
use crate::io::raw::limits;
use crate::io::raw::source::Source;
use crate::io::series::clock::Clock;
use crate::io::series::names::{self, Role};
use crate::io::series::parsed::{Parsed, Series};
use crate::record::Window;

pub(super) const FORMAT: Format = Format { recognises: |_, _| true, read };

pub(crate) fn read(source: &mut Source, reader: &Reader) -> Result<Parsed> {
    // Only a plain file can be read again if skimming goes wrong.
    let mut skim = reader.window != Window::default() && source.can_restart();
    loop {
        let bytes = source.length;
        match table(&mut Chunks::new(source)?, bytes, reader, std::mem::take(&mut skim))? {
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
    let header = Header::of(head, &layout);
    let mut parsed = Parsed::new(format!("text, {}", described(&layout)));
    let head_rows = memchr::memchr_iter(b'\n', head).count();
    if header.names.is_empty()
        && layout.needed > head_rows.max(256)
        && (chunks.is_last() || head_rows < 100)
    {
        parsed.skipped = header.skipped;
        return by_rows(chunks, &layout, header.rate, parsed).map(Some);
    }
    limits::check_channels(layout.needed)?;

    let heading = |list: &[String], index: usize| list.get(index).cloned().unwrap_or_default();
    let mut series: Vec<Series> = (0..layout.kinds.len())
        .map(|index| Series {
            name: Some(heading(&header.names, index))
                .filter(|n| !n.is_empty())
                .unwrap_or((index + 1).to_string()),
            column: index + 1,
            unit: heading(&header.units, index),
            rate: header.rate,
            ..Series::default()
        })
        .collect();
    let leading =
        layout.kinds.iter().position(|kind| matches!(kind, Kind::Number(_) | Kind::Clock));
    let skimmed = match (skim, leading) {
        (true, Some(index)) => rows_near_window(head, &layout, &series[index], reader),
        _ => 0..usize::MAX,
    };
    let mut columns = Vec::new();
    for (index, (&kind, series)) in layout.kinds.iter().zip(&mut series).enumerate() {
        if kind == Kind::Clock {
            (series.name, series.unit) = ("time".into(), "s".into());
        }
        let after_counter =
            leading.is_some_and(|at| index == at + 1) && starts_whole(head, &layout, index - 1);
        if kind == Kind::Text {
            parsed.skipped.push(format!(
                "column {} ({}), which holds text",
                index + 1,
                series.name
            ));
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
    let mut rows = Rows::new(layout, columns);
    rows.read(chunks, expected)?;

    let mut read = rows.columns.into_iter().peekable();
    let mut table = Vec::new();
    for (index, (mut series, kind)) in series.into_iter().zip(rows.layout.kinds).enumerate() {
        let values = read.next_if(|column| column.index == index).map(|column| column.values);
        let asked = !reader.channels.is_empty() && reader.may_want(&series.name, index + 1);
        let present = |values: &Vec<f64>| values.iter().filter(|x| x.is_finite()).count();
        match kind {
            Kind::Text => {}
            Kind::Sparse(_) if !asked && values.as_ref().map_or(0, present) * 100 <= rows.count => {
                if values.as_ref().map_or(0, present) > 0
                    || !heading(&header.names, index).is_empty()
                {
                    parsed.skipped.push(format!(
                        "column {} ({}), which is nearly or wholly empty",
                        index + 1,
                        series.name
                    ));
                }
            }
            _ => {
                series.values = values.unwrap_or_default().into();
                table.push(series);
            }
        }
    }
    if reader.channels.is_empty() {
        parsed.warnings.extend(parsed.skipped.iter().map(|what| format!("left out {what}")));
    }
    parsed.skipped.extend(header.skipped);
    parsed.warnings.extend(rows.warnings);
    parsed.add_table(table)?;

    let rate = reader.rate.or(parsed.series.first().and_then(|series| series.rate));
    let length = parsed.series.iter().map(|series| series.values.len()).max().unwrap_or(0);
    let covered = rate.is_none_or(|rate| {
        let window = reader.window.samples(rate);
        length == rows.count && skimmed.start <= window.start && window.end <= skimmed.end
    });
    Ok((covered || skimmed == (0..usize::MAX)).then_some(parsed))
}

/// The delimiter, each column's decimal mark, and the number of lines above the data.
pub(crate) fn dialect(head: &[u8], reader: &Reader) -> Result<(u8, Vec<u8>, usize)> {
    let layout = Layout::of(head, reader)?;
    Ok((layout.delimiter, layout.kinds.iter().map(|kind| kind.mark()).collect(), layout.preamble))
}

fn data_lines<'a>(head: &'a [u8], layout: &Layout) -> impl Iterator<Item = Vec<&'a [u8]>> {
    decode::lines(head).skip(layout.preamble).map(|line| cell::split(line, layout.delimiter))
}

/// Whether a column starts with whole numbers, as a sample counter does.
fn starts_whole(head: &[u8], layout: &Layout, index: usize) -> bool {
    data_lines(head, layout)
        .take(3)
        .all(|cells| cells.get(index).and_then(|c| cell::mark(c)) == Some(cell::Mark::None))
}

/// The rows that the window should cover, with a margin, by the rate that the first rows suggest.
fn rows_near_window(
    head: &[u8],
    layout: &Layout,
    leading: &Series,
    reader: &Reader,
) -> Range<usize> {
    let stamped = || {
        let Kind::Number(mark) = layout.kinds[leading.column - 1] else { return None };
        let stamp = |cells: Vec<&[u8]>| cell::number(cells.get(leading.column - 1)?, mark);
        let mut stamps: Vec<f64> = data_lines(head, layout).take(32).filter_map(stamp).collect();
        let unit = names::time_unit(&leading.unit).or(names::time_unit(&leading.name));
        Some(Clock::of(&mut stamps).ok()?.rate / unit.unwrap_or(1.0))
    };
    match reader.rate.or(leading.rate).or_else(stamped) {
        Some(rate) => {
            reader.window.samples(0.98 * rate).start..reader.window.samples(1.02 * rate).end
        }
        None => 0..usize::MAX,
    }
}

/// Reads a table whose long axis, and so its time, runs along the lines.
fn by_rows(
    chunks: &mut Chunks,
    layout: &Layout,
    rate: Option<f64>,
    mut parsed: Parsed,
) -> Result<Parsed> {
    let mut table = Vec::new();
    let mut preamble = layout.preamble;
    loop {
        for line in decode::lines(chunks.current()).skip(std::mem::take(&mut preamble)) {
            if line.trim_ascii().is_empty() || cell::is_comment(line) {
                continue;
            }
            let column = table.len() + 1;
            limits::check_channels(column)?;
            let value = |(cell, kind): (&[u8], &Kind)| match kind {
                _ if cell::is_missing(cell) => Ok(f64::NAN),
                Kind::Number(mark) | Kind::Sparse(mark)
                    if let Some(value) = cell::number(cell, *mark) =>
                {
                    Ok(value)
                }
                _ => Err(Error::format(
                    format!("\"{}\" in row {column} is not a number", excerpt(cell)),
                    "correct it, or save each channel as a column",
                )),
            };
            let cells =
                cell::split(line, layout.delimiter).into_iter().zip(&layout.kinds[..layout.needed]);
            let values = cells.map(value).collect::<Result<Vec<f64>>>()?.into();
            table.push(Series {
                name: column.to_string(),
                column,
                values,
                rate,
                ..Series::default()
            });
        }
        if !chunks.advance()? {
            parsed.format += ", a channel to a row";
            return parsed.add_table(table).map(|()| parsed);
        }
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
    let comma = layout.kinds.contains(&Kind::Number(b','));
    format!("{delimiter}{}", if comma { ", decimal commas" } else { "" })
}
