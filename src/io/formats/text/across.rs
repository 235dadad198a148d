//! Tables whose long axis, and so their time, runs along the lines.

use super::layout::{Kind, Layout};
use crate::error::{Error, Result};
use crate::io::raw::decode::{self, Chunks, excerpt};
use crate::io::raw::{cell, limits};
use crate::io::series::parsed::Series;

/// A series for each line after the first `preamble`. Text that starts a line is its name.
pub(super) fn read(
    chunks: &mut Chunks,
    layout: &Layout,
    mut preamble: usize,
) -> Result<Vec<Series>> {
    let labels = layout.kinds.iter().take_while(|&&kind| kind == Kind::Text).count();
    let mut table = Vec::new();
    loop {
        for line in decode::lines(chunks.current()).skip(std::mem::take(&mut preamble)) {
            if line.trim_ascii().is_empty() || cell::is_comment(line) {
                continue;
            }
            let column = table.len() + 1;
            limits::check_channels(column)?;
            let value = |(index, cell): (usize, &&[u8])| {
                let missing = || cell::is_missing(cell).then_some(f64::NAN);
                layout.number(index, cell).or_else(missing).ok_or_else(|| {
                    let cause = format!("\"{}\" in row {column} is not a number", excerpt(cell));
                    Error::format(cause, "correct it, or save each channel as a column")
                })
            };
            let cells = cell::split(line, layout.delimiter);
            let numbers = cells.iter().enumerate().take(layout.needed).skip(labels);
            let values = numbers.map(value).collect::<Result<Vec<f64>>>()?.into();
            let label: Vec<_> =
                cells.iter().take(labels).map(|cell| decode::string(cell)).collect();
            let name = Some(label.join(" ")).filter(|name| !name.trim().is_empty());
            let name = name.unwrap_or(column.to_string());
            table.push(Series { name, column, values, ..Series::default() });
        }
        if !chunks.advance()? {
            return Ok(table);
        }
    }
}
