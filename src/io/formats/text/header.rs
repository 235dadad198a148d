//! Names, units and the rate, from the lines above a table.

use super::layout::{Kind, Layout};
use crate::io::raw::cell::{self, BLANKS};
use crate::io::raw::decode::{self, excerpt};
use crate::io::series::names::{self, are_units, glued};

#[derive(Debug, Default)]
pub(super) struct Header {
    /// Empty where the file has no headings.
    pub names: Vec<String>,
    pub units: Vec<String>,
    pub rate: Option<f64>,
    /// The lines that gave nothing.
    pub skipped: Vec<String>,
}

impl Header {
    pub(super) fn of(head: &[u8], layout: &Layout) -> Self {
        let lines: Vec<(usize, &[u8])> = decode::lines(head)
            .take(layout.preamble)
            .enumerate()
            .filter(|(_, line)| line.iter().any(|byte| byte.is_ascii_alphanumeric() || *byte > 127))
            .collect();
        let decimal = if layout.kinds.contains(&Kind::Number(b',')) { b',' } else { b'.' };
        let mut header = Self::default();
        let mut used = Vec::new();
        // Nearest the data first, and plain lines before comments.
        let mut near: Vec<_> = lines.iter().rev().take(6).collect();
        near.sort_by_key(|(_, line)| cell::is_comment(line));
        for &(index, line) in near {
            let Some(cells) = headings(line, layout) else { continue };
            used.push(index);
            if header.units.is_empty() && are_units(&cells[..layout.needed.min(cells.len())]) {
                header.units = cells;
            } else {
                header.names = cells;
                break;
            }
        }
        if header.names.is_empty() {
            header.names.clone_from(&header.units);
        }
        // Oscilloscopes put "Increment" among the headings and its value among the units.
        let beneath = |(name, value): (&String, &String)| {
            names::rate_from(name, cell::number(value.as_bytes(), decimal)?, "")
        };
        header.rate = header.names.iter().zip(&header.units).find_map(beneath);
        for (index, line) in lines {
            match stated_rate(&decode::string(line), decimal, layout.delimiter) {
                Some(rate) if header.rate.is_none() => header.rate = Some(rate),
                _ if used.contains(&index) || header.skipped.len() >= 50 => {}
                _ => header.skipped.push(format!("line {}: {}", index + 1, excerpt(line))),
            }
        }
        header
    }
}

/// The cells of `line`, if there is one for each column.
fn headings(line: &[u8], layout: &Layout) -> Option<Vec<String>> {
    let comment = cell::is_comment(line);
    let start = line.iter().position(|byte| !b"#%/ ".contains(byte)).filter(|_| comment);
    let text = decode::string(&line[start.unwrap_or(0)..]);
    // A setting such as "rate: 1000" is no row of headings, even if its words are as many.
    if text.contains('=') && (comment || layout.needed == 1 || layout.delimiter == BLANKS)
        || text.split([':', '=']).nth(1).is_some_and(|_| comment || layout.needed <= 2)
        || (comment && layout.needed == 1 && text.split_whitespace().count() > 2)
    {
        return None;
    }
    let by = |delimiter: u8| -> Vec<String> {
        let cells = cell::split(text.as_bytes(), delimiter).into_iter();
        cells.map(|cell| decode::string(cell).replace("\"\"", "\"")).collect()
    };
    let fits = |cells: &Vec<String>| {
        let named = cells.iter().filter(|cell| !cell.is_empty()).count();
        let exact = layout.delimiter == BLANKS || comment;
        let columns = layout.kinds.iter().filter(|kind| !matches!(kind, Kind::Sparse(_))).count();
        cells.len() >= layout.needed && named * 2 >= columns && (!exact || named == layout.needed)
    };
    if layout.delimiter != BLANKS && !comment {
        return Some(by(layout.delimiter)).filter(fits);
    }
    // Aligned headings may hold single spaces.
    let wide =
        text.split("  ").flat_map(|part| part.split('\t')).map(|part| part.trim().to_owned());
    [
        by(b','),
        by(b';'),
        wide.filter(|part| !part.is_empty()).collect(),
        glued(by(BLANKS).iter().map(String::as_str)),
        by(BLANKS),
    ]
    .into_iter()
    .find(fits)
}

/// The rate that a line such as `Fs[Hz]=1000` or `Sample Interval,2e-6` states.
fn stated_rate(line: &str, decimal: u8, delimiter: u8) -> Option<f64> {
    let mut rest = line;
    loop {
        let start = rest.find(|c: char| c.is_ascii_digit())?;
        let start = start - usize::from(rest[..start].ends_with('.'));
        let inside =
            |c: char| c.is_ascii_digit() || ".eE+-".contains(c) || (c == ',' && delimiter != b',');
        let digits = rest[start..].split(|c| !inside(c)).next().unwrap_or_default();
        let (before, after) = (&rest[..start], &rest[start + digits.len()..]);
        let digits = digits.trim_end_matches([',', '.']).as_bytes();
        // The name is the last phrase before the number; earlier ones belong to other values.
        let phrase = before.trim_end_matches([' ', '\t', ':', '=', ',', ';', '"']);
        let phrase = phrase.rsplit([',', ';', '\t', ':', '|']).next().unwrap_or_default();
        let value = match cell::mark(digits) {
            Some(cell::Mark::Sure(mark)) => cell::number(digits, mark),
            // With a comma for a delimiter, "10,000 Hz" would be read as ten.
            _ if after.starts_with(",000") => None,
            _ => cell::number(digits, decimal),
        };
        let words: Vec<&str> = phrase.split_whitespace().collect();
        // Only a full name may follow other words: "flow rate" is no sample rate.
        let mut endings = (0..words.len()).map(|from| words[from..].join(" ")).enumerate();
        let rate = endings.find_map(|(from, name)| {
            let bare =
                from > 0 && name.to_lowercase().starts_with("rate") && words[from - 1].len() > 1;
            names::rate_from(&name, value.filter(|_| !bare)?, after)
        });
        if rate.is_some() {
            return rate;
        }
        rest = after;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_rate_is_found_among_other_words() {
        for (line, rate) in [
            ("Fs[Hz]=1000", Some(1000.0)),
            ("# run 12, sampling frequency: 2.5 kHz, gain 10", Some(2500.0)),
            ("\"Sample Interval\",4.0e-06", Some(250_000.0)),
            ("% probe 3  Sample rate 10,000 Hz", Some(10_000.0)),
            ("Flow rate: 12 l/s", None),
            ("Temperatur:\t20,28", None),
        ] {
            assert_eq!(stated_rate(line, b'.', b'\t'), rate, "{line}");
        }
    }
}
