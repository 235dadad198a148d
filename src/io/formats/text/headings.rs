//! Parting one line into headings, and testing whether they stand over their columns.

use super::layout::{Kind, Layout, is_value};
use crate::io::raw::cell::{self, BLANKS};
use crate::io::raw::decode;
use crate::io::series::names::{self, Named, are_units, glued};
use crate::io::series::settings::matters;
use crate::io::series::time_unit;

/// The labels of a row that lists the channels' names.
pub(super) const NAMES: &[&str] =
    &["tracename", "channelname", "signalname", "name", "channel", "source", "label"];

/// What one of the first columns holds, which the heading over it must fit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Lead {
    /// Words, or nothing.
    Labels,
    Count,
    Time,
    Signal,
}

/// The names in a first line such as `Columns: t, u, v`, which may run on in lines of quoted names.
pub(super) fn listed(lines: &[(usize, &[u8])], layout: &Layout) -> Option<Vec<String>> {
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
pub(super) fn splits(line: &[u8], layout: &Layout) -> Vec<Vec<String>> {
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
pub(super) fn headings(line: &[u8], layout: &Layout, lead: [Lead; 2], adjacent: bool) -> Placed {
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
pub(super) fn placed(cells: &[String], layout: &Layout, lead: [Lead; 2], adjacent: bool) -> Placed {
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
