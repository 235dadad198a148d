//! Names, units and claims of a rate, from the lines above a table.

use super::layout::{Kind, Layout, is_value};
use super::{settings, start};
use crate::io::raw::cell::{self, BLANKS};
use crate::io::raw::decode::{self, excerpt};
use crate::io::series::names::{self, Role, are_units, glued};
use crate::io::series::rate::Claim;
use crate::io::series::settings::claims;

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
    /// It leaves columns out, or names them all alike.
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
        let mut header =
            Self { claims: claims(&settings::above(&lines, layout), 1), ..Self::default() };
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
        let (mut best, mut used) = (None::<(Promise, usize)>, Vec::new());
        let (mut adjacent, mut over_units, mut over_values, mut time_unit) =
            (true, false, false, None);
        for (place, &(index, line)) in lines.iter().enumerate().rev() {
            let comment = cell::is_comment(line);
            let listed = listed(&lines[place..], layout);
            let Some(mut cells) = listed.clone().or_else(|| headings(line, layout)) else {
                adjacent &= comment;
                (over_units, over_values) = (false, false);
                continue;
            };
            let own = &cells[..layout.needed.min(cells.len())];
            // Where each row of settings starts with a label, that takes the place of the time column.
            let label = match own {
                [first, _, ..] if layout.kinds[0] != Kind::Text && listed.is_none() => {
                    names::words(first).concat()
                }
                _ => String::new(),
            };
            let filled = || own.iter().filter(|cell| !cell.is_empty());
            let is_setting =
                |cell: &&String| is_value(cell.as_bytes()) || cell.contains([':', '=']);
            let values = filled().filter(is_setting).count() * 2 >= filled().count();
            let timed = own.first().is_some_and(|first| {
                !first.contains([':', '=']) && names::role(first) != Role::Signal
            }) && !own.iter().any(|cell| cell::clock_time(cell.as_bytes()).is_some());
            let complete = own
                .iter()
                .zip(&layout.kinds)
                .skip(1)
                .all(|(cell, kind)| !cell.is_empty() || matches!(kind, Kind::Sparse(_)))
                && (own.len() == 1 || own.iter().any(|cell| *cell != own[0]));
            let units = are_units(own);
            let promise = match label.trim_end_matches('s') {
                "hunit" | "xunit" | "horizontalunit" | "timeunit" => {
                    time_unit = time_unit.or(cells.get(1).cloned());
                    None
                }
                label if units || label.ends_with("unit") => {
                    if self.units.is_empty()
                        && best.is_none_or(|(promise, _)| promise < Promise::Headings)
                    {
                        if label.ends_with("unit") {
                            cells[0].clear();
                        }
                        self.units.clone_from(&cells);
                        used.push(index);
                    }
                    None
                }
                _ if listed.is_some() => Some(Promise::Labelled),
                "tracename" | "channelname" | "signalname" | "name" | "channel" | "source"
                | "label"
                    if !values && (!adjacent || over_units) =>
                {
                    cells[0].clear();
                    Some(Promise::Labelled)
                }
                _ if over_values && !timed => None,
                _ if values
                    && !(adjacent
                        && (timed
                            || start::are_numbered(own)
                            || own.iter().all(|c| !is_value(c.as_bytes())))) =>
                {
                    None
                }
                _ if comment => Some(Promise::Comment),
                _ if (timed && !over_values) || (complete && (adjacent || over_units)) => {
                    Some(Promise::Headings)
                }
                _ if complete => Some(Promise::Distant),
                _ => Some(Promise::Patchy),
            };
            if let Some(promise) =
                promise.filter(|&promise| best.is_none_or(|best| promise > best.0))
            {
                (best, self.names) = (Some((promise, index)), cells);
            }
            over_values = promise.is_none() && !units && own_values(line, layout);
            (adjacent, over_units) = (adjacent && (units || comment), units);
        }
        if self.names.is_empty() {
            self.names.clone_from(&self.units);
        }
        if let Some(unit) = time_unit.filter(|_| self.units.first().is_none_or(String::is_empty)) {
            self.units.resize(self.units.len().max(1), String::new());
            self.units[0] = unit;
        }
        used.extend(best.map(|(_, index)| index));
        used
    }
}

/// Whether a line holds values from its first cell on, so that the line above names settings.
fn own_values(line: &[u8], layout: &Layout) -> bool {
    let first = cell::split(line, layout.delimiter).into_iter().next().unwrap_or_default();
    first.first().is_some_and(u8::is_ascii_digit)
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
