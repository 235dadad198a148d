//! Names, units and claims of a rate, from the lines above a table.

use super::guess::BLOCK_TAG;
use super::layout::{Kind, Layout, is_value};
use super::{settings, start};
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::io::raw::cell::{self, BLANKS};
use crate::io::raw::decode::{self, excerpt};
use crate::io::series::names::{self, Named, are_units, glued};
use crate::io::series::rate::Claim;
use crate::io::series::roles::{Part, Role};
use crate::io::series::settings::{claims, matters};
use crate::io::series::time_unit;

/// Lines above the table that its headings are sought in.
const REACH: usize = 40;
/// The labels of a row that lists the channels' names.
const NAMES: &[&str] =
    &["tracename", "channelname", "signalname", "name", "channel", "source", "label"];

#[derive(Debug, Clone, Default)]
pub(super) struct Header {
    /// Empty where the file has no headings.
    pub names: Vec<String>,
    pub units: Vec<String>,
    pub claims: Vec<Claim>,
    pub parts: Vec<Part>,
    /// The lines that gave nothing.
    pub skipped: Vec<String>,
    /// Why a row of names was not used.
    pub doubt: Option<String>,
}

/// What one of the first columns holds, which the heading over it must fit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Lead {
    /// Words, or nothing.
    Labels,
    Count,
    Time,
    Signal,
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
    /// From the lines `above` a table, each with its index.
    pub(super) fn of(
        above: &[(usize, Vec<u8>)],
        layout: &Layout,
        lead: [Lead; 2],
        reader: &Reader,
    ) -> Result<Self> {
        let is_filled = |line: &[u8]| cell::filled(&layout.cells(line)) > 0;
        let lines: Vec<(usize, &[u8])> = above
            .iter()
            .map(|(index, line)| (*index, &line[..]))
            .filter(|(_, line)| is_filled(line))
            .collect();
        let stated = settings::of(&lines, layout.delimiter, layout.decimal());
        let mut header = Self { claims: claims(&stated, 1), ..Self::default() };
        let tagged = lines
            .iter()
            .rposition(|(_, line)| line.starts_with(BLOCK_TAG))
            .map_or(0, |tag| tag + 1);
        let mut near = &lines[lines.len().saturating_sub(REACH).max(tagged)..];
        let given = lines.iter().position(|(index, _)| Some(index + 1) == reader.heading_line);
        if reader.heading_line.is_some() {
            near = given.map_or(&[], |at| &lines[at + 1..lines.len().min(at + REACH)]);
        }
        let [mut heading, units] = header.search(near, layout, lead);
        if let Some(number) = reader.heading_line.filter(|&number| number > 0) {
            let wrong = || {
                Error::setting(
                    "it is empty, or does not stand above the samples",
                    "check `heading_line`",
                )
                .on_line(number)
            };
            let (index, line) = lines[given.ok_or_else(wrong)?];
            let mut splits = splits(line, layout);
            let placed = splits.iter().find_map(|cells| placed(cells, layout, lead, true).ok());
            (header.names, heading, header.doubt) =
                (placed.map_or_else(|| splits.remove(0), |(_, names)| names), Some(index), None);
        }
        if let Some(doubt) = header
            .doubt
            .as_ref()
            .filter(|_| reader.channels.iter().any(|key| key.parse::<usize>().is_err()))
        {
            let cure = "pick channels by their numbers, or give `heading_line` to take the names from the left";
            return Err(Error::format(doubt, cure));
        }
        header.doubt.iter_mut().for_each(|doubt| *doubt += ", so the columns go by their numbers; give `heading_line` to take the names from the left");
        for &(index, line) in &lines {
            let cells = layout.cells(line);
            let is_last = above.last().is_some_and(|last| last.0 == index);
            let role = match () {
                _ if Some(index) == heading => Role::Heading,
                _ if Some(index) == units => Role::Units,
                _ if cells.len() < layout.needed => Role::Title,
                _ if layout.is_statistic(&cells) => Role::Statistic,
                // Numbers right over the samples head them, though they give no names.
                _ if is_last && matches!(layout.tally(&cells), (1.., 0)) => Role::Heading,
                _ => Role::Title,
            };
            match header.parts.last_mut().filter(|last| last.role == role) {
                Some(last) => last.last = index + 1,
                None => header.parts.push(Part::new(role, index + 1, excerpt(line))),
            }
            let place = format!("line {} ", index + 1);
            let is_used = [heading, units].contains(&Some(index))
                || header.claims.iter().any(|claim| claim.origin.starts_with(&place));
            if !is_used && header.skipped.len() < 50 {
                header.skipped.push(format!("line {}: {}", index + 1, excerpt(line)));
            }
        }
        Ok(header)
    }

    /// The heading of a column, which is empty if it has none.
    pub(super) fn name(&self, index: usize) -> &str {
        self.names.get(index).map_or("", String::as_str)
    }

    /// Finds the names and the units, going up from the table, and returns the lines that gave them.
    fn search(
        &mut self,
        lines: &[(usize, &[u8])],
        layout: &Layout,
        lead: [Lead; 2],
    ) -> [Option<usize>; 2] {
        let (mut best, mut units_line, mut time_unit) = (None::<(Promise, usize)>, None, None);
        let mut beneath = Beneath { adjacent: true, ..Beneath::default() };
        for (place, &(index, line)) in lines.iter().enumerate().rev() {
            let comment = cell::is_comment(line);
            let is_rule = !line.iter().any(|byte| byte.is_ascii_alphanumeric() || *byte > 127);
            let row = match (
                listed(&lines[place..], layout),
                headings(line, layout, lead, beneath.adjacent),
            ) {
                _ if is_rule => {
                    units_line = units_line.or(Some(index)
                        .filter(|_| beneath.adjacent && !comment && self.units.is_empty()));
                    continue;
                }
                (Some(names), _) | (None, Ok((true, names))) => {
                    Row::Names(Promise::Labelled, names)
                }
                (None, Ok((false, cells))) => Row::of(cells, comment, &beneath, layout),
                (None, Err(Some(count)))
                    if best.is_none() && (beneath.adjacent || beneath.units) =>
                {
                    self.doubt = Some(format!(
                        "line {} has {count} names for {} columns",
                        index + 1,
                        layout.needed
                    ));
                    Row::Other
                }
                (None, Err(_)) => Row::Other,
            };
            let units = matches!(row, Row::Units(_));
            beneath = Beneath {
                adjacent: beneath.adjacent && (units || comment),
                units,
                values: matches!(row, Row::Values),
            };
            let outdoes = |promise: Promise| best.is_none_or(|best| promise > best.0);
            match row {
                Row::Names(promise, names)
                    if outdoes(promise)
                        && (self.doubt.is_none() || promise >= Promise::Labelled) =>
                {
                    (best, self.names, self.doubt) = (Some((promise, index)), names, None)
                }
                Row::Units(units) if self.units.is_empty() && outdoes(Promise::Headings) => {
                    (self.units, units_line) = (units, Some(index))
                }
                Row::TimeUnit(unit) => time_unit = time_unit.or(Some(unit)),
                _ => {}
            }
        }
        if self.names.is_empty() && self.doubt.is_none() {
            self.names.clone_from(&self.units);
        }
        // An oscilloscope may give the unit of its screen here, so the column's own word comes first.
        let says =
            |row: &[String]| row.first().is_some_and(|cell| time_unit::written(cell).is_some());
        if let Some(unit) = time_unit.filter(|_| !says(&self.names) && !says(&self.units)) {
            self.units.resize(self.units.len().max(1), String::new());
            self.units[0] = unit;
        }
        [best.map(|(_, index)| index), units_line]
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
            && names::named(first) != Named::Signal
            && !["date", "datum", "epoch"].contains(&label)
            && !row.iter().any(|cell| cell::clock_time(cell.as_bytes()).is_some());
        let named =
            |(cell, kind): (&String, &Kind)| !cell.is_empty() || matches!(kind, Kind::Sparse(_));
        let complete = row.iter().zip(&layout.kinds).skip(1).all(named)
            && (filled == 1
                || row.iter().any(|cell| !cell.is_empty() && *cell != row[row.len() - 1]));
        let is_special = |cell: &String| names::named(cell) != Named::Signal || matters(cell);
        // Two channels may share their unit, but not their name.
        let repeats_a_unit =
            row.windows(2).any(|pair| pair[0] == pair[1] && crate::units::is_signal_unit(&pair[0]));
        // Hour, minute and second are units too, but side by side they head the parts of a clock.
        let names_a_clock = row.windows(2).any(|pair| {
            pair[0] != pair[1]
                && pair.iter().all(|cell| cell.len() > 2 && names::is_clock_part(cell))
        });
        let promise = match () {
            _ if TIME_UNIT.contains(&label) => return Self::TimeUnit(row[1].clone()),
            _ if label.ends_with("unit") => {
                cells[0].clear();
                return Self::Units(cells);
            }
            _ if (are_units(row) && !names_a_clock) || repeats_a_unit => return Self::Units(cells),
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

/// The ways in which a line may part into headings, from the likeliest.
fn splits(line: &[u8], layout: &Layout) -> Vec<Vec<String>> {
    let comment = cell::is_comment(line);
    let start = line.iter().position(|byte| !b"#%/ ".contains(byte)).filter(|_| comment);
    let text = decode::string(&line[start.unwrap_or(0)..]);
    // A list of quoted names may stand in brackets.
    let inner = text.trim().strip_prefix('(').and_then(|text| text.strip_suffix(')'));
    let text = inner.filter(|inner| inner.starts_with('"')).unwrap_or(&text);
    let by = |delimiter: u8| cells(text, delimiter);
    if layout.delimiter != BLANKS && !comment {
        return vec![by(layout.delimiter)];
    }
    // Aligned headings may hold single spaces.
    let wide =
        text.split("  ").flat_map(|part| part.split('\t')).map(|part| part.trim().to_owned());
    let words = glued(by(BLANKS).iter().map(String::as_str));
    let mut splits =
        vec![by(b','), by(b';'), wide.filter(|part| !part.is_empty()).collect(), words, by(BLANKS)];
    splits.sort_by_key(|cells| (cells.len() != layout.needed, cells.len() == 1));
    splits
}

/// Names that each stand over their column, and whether a label said that they are names. Otherwise it
/// is the number of names, if they look like headings but cannot be placed.
type Placed = std::result::Result<(bool, Vec<String>), Option<usize>>;

/// The headings on a `line`, which is `adjacent` if only units and comments lie between it and the table.
fn headings(line: &[u8], layout: &Layout, lead: [Lead; 2], adjacent: bool) -> Placed {
    let (comment, text) = (cell::is_comment(line), decode::string(line));
    // A setting such as "rate: 1000" is no row of headings, even if its words are as many.
    let is_setting = text.contains('=')
        && (comment || layout.needed == 1 || layout.delimiter == BLANKS)
        || text.contains([':', '=']) && (comment || layout.needed <= 2);
    let is_remark = comment
        && layout.needed == 1
        && text.trim_start_matches(['#', '%', '/']).split_whitespace().count() > 2;
    let mut outcome = Err(None);
    for cells in splits(line, layout).iter().filter(|cells| !is_sentence(&text, cells, lead[0])) {
        let is_exact = cells.iter().filter(|cell| !cell.is_empty()).count() == layout.needed;
        match placed(cells, layout, lead, adjacent) {
            Ok((true, names)) => return Ok((true, names)),
            _ if is_setting || is_remark => {}
            Ok(found)
                if is_exact || found.1 != *cells || !(comment || layout.delimiter == BLANKS) =>
            {
                return Ok(found);
            }
            Err(count) if !comment && layout.delimiter != BLANKS => outcome = Err(count),
            _ => {}
        }
    }
    outcome
}

/// Whether `cells` are the clauses or the words of a sentence.
fn is_sentence(text: &str, cells: &[String], lead: Lead) -> bool {
    const LINKS: &[&str] = &[
        "a", "in", "an", "the", "of", "on", "at", "with", "by", "for", "from", "and", "is", "was",
    ];
    let words = |cell: &'_ String| {
        cell.split(['(', '['])
            .next()
            .unwrap_or_default()
            .split_whitespace()
            .map(String::from)
            .collect::<Vec<_>>()
    };
    let clauses: Vec<Vec<String>> =
        cells.iter().map(words).filter(|words| !words.is_empty()).collect();
    let is_plain = |word: &String| {
        word.len() > 2 && word.trim_end_matches('.').chars().all(char::is_lowercase)
    };
    let runs_on = |words: &Vec<String>| words[1..].iter().any(is_plain);
    let is_linked = |words: &Vec<String>| {
        words.len() > 2 && words.iter().any(|word| LINKS.contains(&word.as_str()))
    };
    let [first, second, ..] = &clauses[..] else { return false };
    // Parted at its spaces, a sentence leaves cells that name nothing.
    if cells.iter().any(|cell| {
        (cell.ends_with(',') || LINKS[2..].contains(&cell.as_str()))
            && text.split(' ').any(|word| word == cell)
    }) {
        return true;
    }
    let is_comment = cell::is_comment(text.as_bytes());
    let is_capitalised =
        first[0].starts_with(char::is_uppercase) && second[0].starts_with(char::is_lowercase);
    let reads_so = lead == Lead::Time
        || text.trim_end().ends_with('.')
        || clauses.iter().any(is_linked)
        || is_capitalised;
    // Names of channels often share a word, and the one over a clock says that it is time.
    text.contains(if is_comment { "," } else { ", " })
        && !is_timed(&cells[0])
        && !first.iter().any(|word| second.contains(word))
        && clauses
            .iter()
            .any(|words| runs_on(words) || (is_comment && words.len() > 1 && is_capitalised))
        && reads_so
}

fn is_timed(heading: &str) -> bool {
    names::named(heading) != Named::Signal
        || (time_unit::written(heading).is_some() && !heading.contains('/'))
}

/// Tests whether `cells` stand over their columns, and moves them if what the first columns hold shows how.
fn placed(cells: &[String], layout: &Layout, lead: [Lead; 2], adjacent: bool) -> Placed {
    let filled = cells.iter().rposition(|cell| !cell.is_empty()).ok_or(None)? + 1;
    let (first, needed) = (&cells[0], layout.needed);
    let are_words = cells[..filled].iter().all(|cell| cell.starts_with(char::is_alphabetic));
    let label = names::words(first).concat();
    let lists_names = NAMES.contains(&label.trim_end_matches('s'))
        && !cells[1..].iter().any(|cell| is_value(cell.as_bytes()));
    // Rows of a header may start with a label that has no column, or name a time column that was not saved.
    let is_label = lists_names
        || label.is_empty()
        || label.trim_end_matches('s').ends_with("unit")
        || is_timed(first);
    let is_over_signal = lead[0] == Lead::Signal
        || cells.get(1).is_some_and(|second| is_timed(second) && lead[1] == Lead::Signal);
    // R writes no heading over the names of its rows.
    let lacks_first = match lead[0] {
        Lead::Labels => !first.is_empty(),
        Lead::Count => cells.len() == filled,
        Lead::Time => cells.len() == filled && filled > 1 && layout.delimiter != BLANKS,
        Lead::Signal => false,
    } && is_timed(first) == matches!(lead[1], Lead::Time | Lead::Count);
    let are_notes =
        || cells[needed..filled].iter().any(|cell| names::is_marker(cell) || matters(cell));
    let columns = layout.kinds.iter().filter(|kind| !matches!(kind, Kind::Sparse(_))).count();
    match () {
        _ if filled == needed + 1 && is_label && is_over_signal && !are_notes() => {
            Ok((lists_names, cells[1..].into()))
        }
        _ if filled + 1 == needed
            && adjacent
            && are_words
            && lacks_first
            && first.split(' ').count() <= 3 =>
        {
            Ok((false, [&[String::new()], cells].concat()))
        }
        _ if filled > needed
            && cells.len() > layout.kinds.len()
            && lead[0] == Lead::Signal
            && !are_notes() =>
        {
            Err(Some(filled).filter(|_| are_words))
        }
        _ if adjacent && are_units(cells) => Ok((false, cells.into())),
        _ if cells.len() < needed => {
            Err(Some(filled).filter(|_| are_words && filled > 1 && filled + 1 == needed))
        }
        _ if cells.iter().filter(|cell| !cell.is_empty()).count() * 2 < columns => Err(None),
        _ => Ok((false, cells.into())),
    }
}
