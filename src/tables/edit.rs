//! Changing some lines of a user's text file. The other lines keep their bytes.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::table::Table;
use crate::error::{Error, Result};
use crate::io::raw::decode;

/// A text file as its lines. New ones get its encoding and its line end.
pub(crate) struct TextFile {
    /// Each with its end, which only the last may lack.
    lines: Vec<(Vec<u8>, Vec<u8>)>,
    encoding: &'static Encoding,
}

impl TextFile {
    /// Text that is not Unicode is in the `legacy` encoding, or else in Windows-1252.
    pub(crate) fn of(bytes: &[u8], legacy: Option<&'static Encoding>) -> Self {
        let narrow = std::str::from_utf8(bytes).map_or(legacy.unwrap_or(WINDOWS_1252), |_| UTF_8);
        let mut file = Self { lines: Vec::new(), encoding: decode::utf16(bytes).unwrap_or(narrow) };
        let ends = ["\r\n", "\r", "\n"].map(|end| file.encoded(end).unwrap_or_default());
        let (mut start, mut at) = (0, 0);
        while at < bytes.len() {
            match ends.iter().find(|end| bytes[at..].starts_with(end)) {
                Some(end) => {
                    file.lines.push((bytes[start..at].into(), end.clone()));
                    (start, at) = (at + end.len(), at + end.len());
                }
                None => at += ends[2].len(),
            }
        }
        file.lines.extend((start < bytes.len()).then(|| (bytes[start..].into(), Vec::new())));
        file
    }

    pub(crate) fn read(path: &Path) -> Result<Vec<u8>> {
        std::fs::read(path).map_err(|error| Error::reading(error).in_file(path))
    }

    pub(crate) fn bytes(&self) -> Vec<u8> {
        self.lines.iter().flat_map(|(line, end)| line.iter().chain(end)).copied().collect()
    }

    fn encoded(&self, text: &str) -> Result<Vec<u8>> {
        match self.encoding.encode(text) {
            _ if self.encoding == UTF_16LE => {
                Ok(text.encode_utf16().flat_map(u16::to_le_bytes).collect())
            }
            _ if self.encoding == UTF_16BE => {
                Ok(text.encode_utf16().flat_map(u16::to_be_bytes).collect())
            }
            (bytes, _, false) => Ok(bytes.into()),
            _ => Err(Error::format(
                format!("the new text cannot be written in {}", self.encoding.name()),
                "save this file as UTF-8",
            )),
        }
    }

    /// Puts the lines of `text` ahead of the line with this `number`, from 1, or else at the end.
    pub(crate) fn insert(&mut self, number: Option<usize>, text: &str) -> Result<()> {
        let usual = self.lines.first().map(|(_, end)| end.clone()).filter(|end| !end.is_empty());
        let end = usual.unwrap_or(self.encoded("\n")?);
        let new = text.lines().map(|line| Ok((self.encoded(line)?, end.clone())));
        let new = new.collect::<Result<Vec<_>>>()?;
        let at = number.map_or(usize::MAX, |number| number - 1).min(self.lines.len());
        if let Some((_, lacking)) = self.lines[..at].last_mut().filter(|(_, end)| end.is_empty()) {
            *lacking = end;
        }
        self.lines.splice(at..at, new);
        Ok(())
    }

    /// Adds `text` to the end of the line with this `number`.
    #[cfg(feature = "review")]
    pub(crate) fn lengthen(&mut self, number: usize, text: &str) -> Result<()> {
        let more = self.encoded(text)?;
        self.lines.get_mut(number - 1).into_iter().for_each(|(line, _)| line.extend(&more));
        Ok(())
    }

    #[cfg(feature = "review")]
    pub(crate) fn remove(&mut self, numbers: std::ops::RangeInclusive<usize>) {
        self.lines.drain(numbers.start() - 1..self.lines.len().min(*numbers.end()));
    }
}

impl Table {
    /// A `number` in this `unit` as a cell beneath a heading that has the `heading_unit`.
    pub(crate) fn number_cell(&self, number: f64, unit: &str, heading_unit: &str) -> String {
        let has_comma = self.decimal.map_or(self.delimiter == Some(b';'), |mark| mark == b',');
        let mut digits = number.to_string();
        // With three decimals the mark might be read as one between thousands.
        if self.delimiter != Some(b',')
            && digits.split_once('.').is_some_and(|(_, part)| part.len() == 3)
        {
            digits.push('0');
        }
        let digits = digits.replace('.', if has_comma { "," } else { "." });
        if ["", unit].contains(&heading_unit) { digits } else { format!("{digits} {unit}") }
    }

    /// `cells` as a line of this table. `None` if it is a workbook, or has only spaces between its cells.
    pub(crate) fn line(&self, cells: &[String]) -> Option<String> {
        let mut writer =
            csv::WriterBuilder::new().delimiter(self.delimiter?).from_writer(Vec::new());
        writer.write_record(cells).ok()?;
        String::from_utf8(writer.into_inner().ok()?).ok()
    }

    /// The number of the last line of the row that starts on the line `first` of the table's `text`.
    #[cfg(feature = "review")]
    pub(crate) fn last_line(&self, text: &str, first: usize) -> usize {
        let rest = &text.as_bytes()[decode::after_lines(text.as_bytes(), first - 1)..];
        let mut reader = csv::ReaderBuilder::new();
        reader.delimiter(self.delimiter.unwrap_or(b',')).has_headers(false);
        let row = reader.from_reader(rest).into_records().flatten().next().unwrap_or_default();
        first + row.as_slice().matches('\n').count()
    }
}
