//! Names, units and claims of a rate, from the lines above a table.

use super::layout::{Kind, Layout, is_value};
use super::{settings, start};
use crate::io::raw::cell::{self, BLANKS};
use crate::io::raw::decode::{self, excerpt};
use crate::io::series::names::{self, Role, are_units, glued};
use crate::io::series::rate::Claim;
use crate::io::series::settings::{claims, matters};

/// Lines above the table that its headings are sought in.
const REACH: usize = 40;

#[derive(Debug, Default)]
pub(super) struct Header {
    /// Empty where the file has no headings.
    pub names: Vec<String>,
    pub units: Vec<String>,
    pub claims: Vec<Claim>,
    /// The lines that gave nothing.
    pub skipped: Vec<String>,
}

/// How likely a row is to hold the names, from the least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Promise {
    /// It leaves columns out, names them all alike, or may name settings.
    Patchy,
    Comment,
    /// Other lines lie between it and the table.
    Distant,
    /// It says that it lists the names.
    Labelled,
    /// It stands right over the table or over units, or starts with time.
    Headings,
}

impl Header {
    pub(super) fn of(head: &[u8], layout: &Layout, preamble: usize) -> Self {
        let lines: Vec<(usize, &[u8])> = decode::lines(head)
            .take(preamble)
            .enumerate()
            .filter(|(_, line)| line.iter().any(|byte| byte.is_ascii_alphanumeric() || *byte > 127))
            .collect();
        let stated = settings::of(&lines, layout.delimiter, layout.decimal());
        let mut header = Self { claims: claims(&stated, 1), ..Self::default() };
        let used = header.name(&lines[lines.len().saturating_sub(REACH)..], layout);
        let unused = lines.iter().filter(|(index, _)| {
            let place = format!("line {} ", index + 1);
            !used.contains(index)
                && !header.claims.iter().any(|claim| claim.origin.starts_with(&place))
        });
        header.skipped = unused
            .take(50)
            .map(|(index, line)| format!("line {}: {}", index + 1, excerpt(line)))
            .collect();
        header
    }

    /// Finds the names and the units, going up from the table, and returns the lines that gave them.
    fn name(&mut self, lines: &[(usize, &[u8])], layout: &Layout) -> Vec<usize> {
        let (mut best, mut used, mut time_unit) = (None::<(Promise, usize)>, Vec::new(), None);
        let mut beneath = Beneath { adjacent: true, ..Beneath::default() };
        for (place, &(index, line)) in lines.iter().enumerate().rev() {
            let comment = cell::is_comment(line);
            let row = match (listed(&lines[place..], layout), headings(line, layout)) {
                (Some(names), _) => Row::Names(Promise::Labelled, names),
                (None, Some(cells)) => Row::of(cells, comment, &beneath, layout),
                (None, None) => Row::Other,
            };
            let units = matches!(row, Row::Units(_));
            beneath = Beneath {
                adjacent: beneath.adjacent && (units || comment),
                units,
                values: matches!(row, Row::Values),
            };
            let outdoes = |promise: Promise| best.is_none_or(|best| promise > best.0);
            match row {
                Row::Names(promise, names) if outdoes(promise) => {
                    (best, self.names) = (Some((promise, index)), names)
                }
                Row::Units(units) if self.units.is_empty() && outdoes(Promise::Headings) => {
                    self.units = units;
                    used.push(index);
                }
                Row::TimeUnit(unit) => time_unit = time_unit.or(Some(unit)),
                _ => {}
            }
        }
        if self.names.is_empty() {
            self.names.clone_from(&self.units);
        }
        // An oscilloscope may give the unit of its screen here, so the column's own word comes first.
        let says =
            |row: &[String]| row.first().is_some_and(|cell| names::time_unit(cell).is_some());
        if let Some(unit) = time_unit.filter(|_| !says(&self.names) && !says(&self.units)) {
            self.units.resize(self.units.len().max(1), String::new());
            self.units[0] = unit;
        }
        used.extend(best.map(|(_, index)| index));
        used
    }
}

/// What lies between a line and the table.
#[derive(Default)]
struct Beneath {
    /// Nothing but units and comments.
    adjacent: bool,
    /// Whether the very next line holds units, or values from its first cell on.
    units: bool,
    values: bool,
}

/// What a line above the table holds.
enum Row {
    Names(Promise, Vec<String>),
    Units(Vec<String>),
    TimeUnit(String),
    /// The values of settings that the line above names.
    Values,
    Other,
}

impl Row {
    /// For a line with a cell for each column.
    fn of(mut cells: Vec<String>, comment: bool, beneath: &Beneath, layout: &Layout) -> Self {
        const TIME_UNIT: &[&str] = &["hunit", "xunit", "horizontalunit", "timeunit"];
        const NAMES: &[&str] =
            &["tracename", "channelname", "signalname", "name", "channel", "source", "label"];
        let row = &cells[..layout.needed.min(cells.len())];
        let Some(first) = row.first() else { return Self::Other };
        // Where each row of settings starts with a label, that takes the place of the time column.
        let is_label = row.len() > 1 && layout.kinds[0] != Kind::Text;
        let label = if is_label { names::words(first).concat() } else { String::new() };
        let label = label.trim_end_matches('s');
        let filled = row.iter().filter(|cell| !cell.is_empty()).count();
        let mostly =
            |test: fn(&String) -> bool| row.iter().filter(|cell| test(cell)).count() * 2 >= filled;
        let (values, assigns) =
            (mostly(|cell| is_value(cell.as_bytes())), mostly(|cell| cell.contains([':', '='])));
        let timed = !first.contains([':', '='])
            && names::role(first) != Role::Signal
            && !row.iter().any(|cell| cell::clock_time(cell.as_bytes()).is_some());
        let named =
            |(cell, kind): (&String, &Kind)| !cell.is_empty() || matches!(kind, Kind::Sparse(_));
        let complete = row.iter().zip(&layout.kinds).skip(1).all(named)
            && (row.len() == 1 || row.iter().any(|cell| cell != first));
        let is_special = |cell: &String| names::role(cell) != Role::Signal || matters(cell);
        let promise = match () {
            _ if TIME_UNIT.contains(&label) => return Self::TimeUnit(row[1].clone()),
            _ if label.ends_with("unit") => {
                cells[0].clear();
                return Self::Units(cells);
            }
            _ if are_units(row) => return Self::Units(cells),
            _ if NAMES.contains(&label) && !values && (!beneath.adjacent || beneath.units) => {
                cells[0].clear();
                Promise::Labelled
            }
            _ if values && !(beneath.adjacent && (timed || start::are_numbered(row))) => {
                return if is_value(first.as_bytes()) { Self::Values } else { Self::Other };
            }
            _ if !timed && beneath.values && !row.iter().any(is_special) => Promise::Patchy,
            _ if !timed && (beneath.values || (assigns && !beneath.adjacent && !beneath.units)) => {
                return Self::Other;
            }
            _ if comment => Promise::Comment,
            _ if timed && !beneath.values => Promise::Headings,
            _ if complete && !assigns && (beneath.adjacent || beneath.units) => Promise::Headings,
            _ if complete => Promise::Distant,
            _ => Promise::Patchy,
        };
        Self::Names(promise, cells)
    }
}

/// The names in a first line such as `Columns: t, u, v`, which may run on in lines of quoted names.
fn listed(lines: &[(usize, &[u8])], layout: &Layout) -> Option<Vec<String>> {
    const KEYS: &[&str] =
        &["variables", "columns", "channels", "fields", "names", "columnnames", "channelnames"];
    let first = decode::string(lines[0].1);
    let (key, list) = first.split_once([':', '='])?;
    if !KEYS.contains(&names::words(key).concat().as_str()) {
        return None;
    }
    let more = lines[1..].iter().take_while(|(_, line)| line.trim_ascii_start().starts_with(b"\""));
    let list = more.fold(list.to_owned(), |list, (_, line)| list + " " + &decode::string(line));
    let quoted = list.split('"').skip(1).step_by(2).map(String::from).collect();
    let split = [b',', b';', b'\t', BLANKS].map(|delimiter| cells(&list, delimiter));
    let fits = |names: &Vec<String>| {
        names.len() == layout.needed && !names.iter().any(|n| is_value(n.as_bytes()))
    };
    [quoted].into_iter().chain(split).find(fits)
}

fn cells(text: &str, delimiter: u8) -> Vec<String> {
    let cells = cell::split(text.as_bytes(), delimiter).into_iter();
    cells.map(|cell| decode::string(cell).replace("\"\"", "\"")).collect()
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
    // A list of quoted names may stand in brackets.
    let inner = text.trim().strip_prefix('(').and_then(|text| text.strip_suffix(')'));
    let text = inner.filter(|inner| inner.starts_with('"')).unwrap_or(&text);
    let by = |delimiter: u8| cells(text, delimiter);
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
