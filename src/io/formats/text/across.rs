//! Tables whose long axis, and so their time, runs along the lines.

use super::guess::Guess;
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::io::raw::decode::{self, Chunks, excerpt};
use crate::io::raw::{cell, limits};
use crate::io::series::ends::{self, First};
use crate::io::series::parsed::{Parsed, Series};
use crate::io::series::roles::{Part, Role};
use crate::io::series::{missing, names, trend};

/// A line with this many times fewer cells than the others holds results or notes.
const DWARFED: usize = 10;

/// A channel for each long line. Text that starts a line is its name.
pub(super) fn read(chunks: &mut Chunks, guess: Guess, reader: &Reader) -> Result<Parsed> {
    let Guess { layout, header, mut parsed, mut start, preamble: mut number, .. } = guess;
    reader.table_among(&["table 1".into()])?;
    let mut table = Vec::new();
    parsed.rows = header.parts;
    loop {
        for line in decode::lines(&chunks.current()[std::mem::take(&mut start)..]) {
            let cells = layout.cells(line);
            let (cells, column) = (&cells[..cell::filled(&cells)], table.len() + 1);
            number += 1;
            if cells.len() * DWARFED < layout.needed || cell::is_comment(line) {
                let sums_up = cells.iter().any(|cell| names::is_statistic(&decode::string(cell)));
                let role = if sums_up { Role::Statistic } else { Role::Title };
                parsed
                    .rows
                    .extend((!cells.is_empty()).then(|| Part::new(role, number, excerpt(line))));
                continue;
            }
            limits::check_channels(column)?;
            let labels = layout.labels();
            let value = |(index, cell): (usize, &&[u8])| {
                let missing = || cell::is_missing(cell).then_some(f64::NAN);
                layout.number(index.min(layout.needed - 1), cell).or_else(missing).ok_or_else(
                    || {
                        let cause = format!("\"{}\" is not a number", excerpt(cell));
                        Error::format(cause, "correct it, or give it as `missing`").on_line(number)
                    },
                )
            };
            let values = cells
                .iter()
                .enumerate()
                .skip(labels)
                .map(value)
                .collect::<Result<Vec<f64>>>()?
                .into();
            let label: Vec<_> =
                cells.iter().take(labels).map(|cell| decode::string(cell)).collect();
            let name = Some(label.join(" ").trim().to_owned())
                .filter(|name| !name.is_empty())
                .unwrap_or(column.to_string());
            parsed.rows.push(Part::new(Role::Channel, number, &name));
            table.push(Series {
                name,
                column,
                values,
                claims: header.claims.clone(),
                ..Series::default()
            });
        }
        if !chunks.advance()? {
            break;
        }
    }
    let head = |series: &Series| {
        let mut head = series.values[..series.len().min(trend::HEAD)].to_vec();
        missing::blank(&mut head, reader.codes().as_deref());
        head
    };
    let heads: Vec<_> = table.iter().map(head).collect();
    match ends::first(&heads.iter().map(Vec::as_slice).collect::<Vec<_>>()) {
_ if reader.heading_line == Some(0) => {}
        First::Samples => {}
        First::Doubtful => parsed.warn("the first value of each line is unlike the rest, but was read as a sample; give `from` if it is a heading".into()),
        First::Others(count) => {
            table.iter_mut().for_each(|series| series.values.keep(count..series.len()));
            parsed.warn(format!("the first {count} value(s) of each line are unlike the rest, and were taken for headings; give `heading_line` as 0 if they are samples"));
        }
    }
    let lines: Vec<&[f64]> = table.iter().map(|series| &series.values[..]).collect();
    if let Some(length) = lines
        .first()
        .map(|line| line.len())
        .filter(|&length| lines.iter().all(|line| line.len() == length))
    {
        let kept = ends::samples(&lines, None);
        if kept < length && reader.channel_count.is_none() {
            table.iter_mut().for_each(|series| series.cut(kept));
            parsed.warn(format!("dropped the last {} value(s) of each line as statistics; give `channel_count` if they are samples", length - kept));
        }
    }
    if let Some(count) = reader.channel_count.filter(|&count| count < table.len()) {
        // The lines are then blocks, which the channels take in turn.
        let joined = |channel: usize| {
            let values: Vec<f64> = table[channel..]
                .iter()
                .step_by(count)
                .flat_map(|line| line.values.iter().copied())
                .collect();
            Series { values: values.into(), ..table[channel].clone() }
        };
        table = (0..count).map(joined).collect();
    }
    header.skipped.into_iter().for_each(|line| parsed.skip(line, 0));
    parsed.format += ", a channel to a row";
    parsed.rearranged = true;
    parsed.add_table(table, None, reader).map(|()| parsed)
}
