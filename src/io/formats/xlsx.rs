//! Excel workbooks, whose sheets are read as text is.

use super::{Format, text};
use crate::error::{Error, ErrorKind, Result};
use crate::io::Reader;
use crate::io::raw::limits;
use crate::io::raw::source::Source;
use crate::io::raw::workbook::{self, Sheet};
use crate::io::series::parsed::Parsed;
use crate::io::series::rate::Claim;
use crate::io::series::settings::{self, Setting};

pub(super) const FORMAT: Format = Format { recognises: |head, _| workbook::starts(head), read };

/// A sheet with this many times fewer rows than the longest holds settings or notes.
const DWARFED: usize = 10;

fn read(source: &mut Source, reader: &Reader) -> Result<Parsed> {
    let sheets = workbook::sheets(source)?;
    let rows = |sheet: &Sheet| sheet.text.lines().filter(|line| !line.trim().is_empty()).count();
    let longest = sheets.iter().map(rows).max().unwrap_or(0);
    let (records, notes): (Vec<_>, Vec<_>) =
        sheets.into_iter().partition(|sheet| rows(sheet) * DWARFED > longest);
    let (mut parsed, mut stated, several) =
        (Parsed::new("Excel workbook"), Vec::new(), records.len() > 1);
    for sheet in notes {
        parsed.skip(format!("the sheet {}, which is short", sheet.name), 0);
        let placed = |setting: Setting| Setting {
            place: format!("the sheet {}, {}", sheet.name, setting.place),
            ..setting
        };
        stated.extend(text::settings(&sheet.text).into_iter().map(placed));
    }
    let (stated, mut before): (Vec<Claim>, _) = (settings::claims(&stated, 0), 0);
    for sheet in records {
        let (place, size) = (format!("the sheet {}", sheet.name), rows(&sheet) as u64);
        let prefix = if several { format!("{}/", sheet.name) } else { String::new() };
        let part = match table(sheet, reader, several) {
            Err(error) if several && error.kind() == ErrorKind::Format => {
                let what = format!("{place}, which cannot be read ({error})");
                parsed.skip(what, size.max(longest as u64));
                continue;
            }
            part => part.map_err(|error: Error| error.at(&place))?,
        };
        let columns = part.series.iter().map(|series| series.column);
        let width = columns.chain(part.time_columns.iter().map(|time| time.1)).max().unwrap_or(0);
        for mut series in part.series {
            series.name.insert_str(0, &prefix);
            (series.leaf, series.column) = (prefix.len(), before + series.column);
            series.claims.extend(stated.iter().cloned());
            parsed.series.push(series);
        }
        let placed = |what: String| if several { format!("{place}: {what}") } else { what };
        let time = part
            .time_columns
            .into_iter()
            .map(|(name, column)| (format!("{prefix}{name}"), before + column));
        parsed.time_columns.extend(time);
        parsed.warnings.extend(part.warnings.into_iter().map(placed));
        part.skipped.into_iter().for_each(|note| parsed.skip(placed(note.what), note.size));
        before += width;
        limits::check_channels(parsed.series.len())?;
    }
    Ok(parsed)
}

/// The table in a sheet. Among `several`, channels go by other names and numbers, so all are read.
fn table(sheet: Sheet, reader: &Reader, several: bool) -> Result<Parsed> {
    let mut reader = reader.clone();
    reader.delimiter = sheet.delimiter.or(reader.delimiter);
    reader.decimal = if sheet.numeric { Some(b'.') } else { reader.decimal };
    reader.encoding = None;
    if several {
        reader.channels.clear();
    }
    text::read(&mut Source::of_bytes(sheet.text.into_bytes()), &reader)
}
