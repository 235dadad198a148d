//! The sheets of an Excel workbook as tab-separated text, so that one reader finds the tables in both.

use std::fmt::Write;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, Xlsx, XlsxError};

use super::archive::{self, Archive};
use super::limits;
use super::source::Source;
use crate::error::{Error, Result};

/// The rows and columns that Excel allows a sheet.
const EXTENT: (u32, u32) = (1 << 20, 1 << 14);

pub(crate) struct Sheet {
    pub name: String,
    /// A line for each row, from the first.
    pub text: String,
    /// A tab, unless only the first column is used, which may then hold whole lines of CSV.
    pub delimiter: Option<u8>,
    /// Whether most cells are stored as numbers, which are written here with a decimal point.
    pub numeric: bool,
}

/// Whether `head` starts an Office Open XML package, which may hold a workbook.
pub(crate) fn starts(head: &[u8]) -> bool {
    const PARTS: &[&str] = &["[Content_Types].xml", "_rels/", "docProps/", "xl/"];
    archive::first_name(head)
        .is_some_and(|name| PARTS.iter().any(|p| name.starts_with(p.as_bytes())))
}

fn damaged(error: XlsxError) -> Error {
    let cause = format!("the workbook cannot be read ({error})");
    Error::format(cause, "save it again, or the sheet as CSV")
}

/// The worksheets that hold anything.
pub(crate) fn sheets(source: &mut Source) -> Result<Vec<Sheet>> {
    let plain = source.plain()?;
    let mut archive = Archive::open(&plain.path)?;
    if !archive.names.iter().any(|name| name.ends_with("workbook.xml")) {
        let cause = "this is an Office document, but no .xlsx workbook";
        return Err(Error::format(cause, "save the table as .xlsx or CSV"));
    }
    archive.verify()?;
    let unpacked = archive.unpacked;
    let mut workbook: Xlsx<_> = calamine::open_workbook(&plain.path).map_err(damaged)?;
    let (mut sheets, mut written) = (Vec::new(), 0);
    for about in workbook.sheets_metadata().to_vec() {
        if about.typ != SheetType::WorkSheet {
            continue;
        }
        let mut grid = Grid::default();
        let mut cells = workbook.worksheet_cells_reader(&about.name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            grid.add(cell.get_position(), cell.get_value())
                .map_err(|error| error.at(&about.name))?;
            // One long string may be shared by every cell.
            limits::check_expansion(unpacked, written + grid.text.len() as u64)?;
        }
        written += grid.text.len() as u64;
        limits::check_expansion(unpacked, written + u64::from(grid.row) * u64::from(grid.width))?;
        sheets.extend(grid.finish(about.name));
    }
    Ok(sheets)
}

/// A sheet being written out.
#[derive(Default)]
struct Grid {
    text: String,
    /// Where the text has got to, from 0.
    row: u32,
    column: u32,
    width: u32,
    numbers: usize,
    others: usize,
}

impl Grid {
    fn add(&mut self, (row, column): (u32, u32), value: &DataRef) -> Result<()> {
        if *value == DataRef::Empty {
            return Ok(());
        }
        let first = self.width == 0;
        if (!first && (row, column) <= (self.row, self.column))
            || row >= EXTENT.0
            || column >= EXTENT.1
        {
            return Err(Error::damaged("the cells are out of order or outside the sheet"));
        }
        let tabs = if row > self.row { column } else { column - self.column };
        self.text.extend(std::iter::repeat_n('\n', (row - self.row) as usize));
        self.text.extend(std::iter::repeat_n('\t', tabs as usize));
        (self.row, self.column, self.width) = (row, column, self.width.max(column + 1));
        match value {
            DataRef::Int(_) | DataRef::Float(_) => self.numbers += 1,
            _ => self.others += 1,
        }
        let text = &mut self.text;
        // Writing to a string cannot fail.
        let _ = match value {
            DataRef::Int(number) => write!(text, "{number}"),
            DataRef::Float(number) if number.abs() < 1e15 => write!(text, "{number}"),
            DataRef::Float(number) => write!(text, "{number:e}"),
            DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => {
                text.write_str(&cell(words))
            }
            DataRef::SharedString(words) => text.write_str(&cell(words)),
            DataRef::Bool(truth) => write!(text, "{truth}"),
            DataRef::DateTime(time) => text.write_str(&clock(time)),
            DataRef::Error(_) | DataRef::Empty => text.write_str("#N/A"),
        };
        Ok(())
    }

    /// The sheet with every row as wide as the widest, as a spreadsheet saves text.
    fn finish(self, name: String) -> Option<Sheet> {
        let tabs = self.width.checked_sub(1)? as usize;
        let mut text = String::with_capacity(self.text.len() + 1);
        for line in self.text.split('\n') {
            text += line;
            text.extend(std::iter::repeat_n('\t', tabs - line.matches('\t').count()));
            text.push('\n');
        }
        let delimiter = (tabs > 0).then_some(b'\t');
        Some(Sheet { name, text, delimiter, numeric: self.numbers > self.others })
    }
}

/// Text on one line, in quotes if a quote of its own would otherwise open a quotation.
fn cell(text: &str) -> String {
    let text = text.replace(char::is_control, " ");
    if text.trim_start().starts_with('"') {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

/// A date, a time of day to the microsecond, or both.
fn clock(time: &ExcelDateTime) -> String {
    const DAY: u64 = 86_400_000_000;
    // The last day that Excel knows is 31 December 9999.
    let micros = (time.as_f64().clamp(0.0, 2_958_465.0) * DAY as f64).round() as u64;
    let seconds = micros % DAY / 1_000_000;
    let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
    let clock = format!("{hours:02}:{minutes:02}:{:02}.{:06}", seconds % 60, micros % 1_000_000);
    if micros < DAY || !time.is_datetime() || time.as_f64() > 2_958_465.0 {
        return clock;
    }
    let (year, month, day, ..) = time.to_ymd_hms_milli();
    format!("{year}-{month:02}-{day:02} {clock}")
}
