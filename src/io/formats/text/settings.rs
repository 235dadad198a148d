//! The settings in the lines above a table, however they are written.

use crate::io::raw::{cell, decode};
use crate::io::series::names;
use crate::io::series::settings::{self, Setting, leading_number};

/// What may stand between a name and its value.
const BETWEEN: [char; 8] = [' ', '.', '\t', ':', '=', ',', ';', '"'];

/// The settings among `lines`, each with its index, that may bear on the rate.
pub(super) fn of(lines: &[(usize, &[u8])], delimiter: u8, decimal: u8) -> Vec<Setting> {
    let (mut found, mut above) = (Vec::new(), Vec::<String>::new());
    for &(index, line) in lines {
        let (place, text) = (format!("line {}", index + 1), decode::string(line));
        let text = text.trim_start_matches(['#', '%', '/', ' ']);
        let cells = cell::split(text.as_bytes(), delimiter);
        let cells: Vec<String> = cells.iter().map(|cell| decode::string(cell).into()).collect();
        let written = |name: &str, value: &str| Setting::written(&place, name, value, decimal);
        let is_number = |cell: &String| leading_number(cell, decimal, true).0.is_some();
        let mut stated = in_line(&place, text, delimiter, decimal);
        // A name may be followed by a value for each column.
        if let [name, _, more @ ..] = &cells[..]
            && delimiter != cell::BLANKS
            && stated.len() == 1
            && cells[1..].iter().all(|cell| is_number(cell) && !cell.starts_with("00"))
        {
            stated.extend(more.iter().map(|value| written(name, value)));
        }
        // Or a row of names may stand over rows of values.
        let beneath = above
            .iter()
            .zip(&cells)
            .filter(|(name, value)| is_number(value) && settings::matters(name));
        let count = stated.len();
        stated.extend(beneath.map(|(name, value)| written(name, value)));
        let continued = stated.len() > count && cells.len() == above.len();
        if let Some((name, rest)) = text.split_once([':', '=', ',', ';', '\t'])
            && name.to_lowercase().contains("unit")
        {
            let unit = rest.split(BETWEEN).find(|word| !word.is_empty()).unwrap_or_default();
            stated.push(written(name, unit));
        }
        found.extend(stated.into_iter().filter(|setting| settings::matters(&setting.name)));
        if !continued {
            above = if cells.iter().any(is_number) { Vec::new() } else { cells };
        }
    }
    found
}

/// Each number in a line such as `Fs[Hz]=1000, gain 10`, named by the phrase before it.
fn in_line(place: &str, line: &str, delimiter: u8, decimal: u8) -> Vec<Setting> {
    /// Characters that are looked at for a number's name and for its unit.
    const NEAR: usize = 80;
    let (mut found, mut rest) = (Vec::new(), line);
    while let Some(start) = number_start(rest).filter(|_| found.len() < 64) {
        let (before, from) = rest.split_at(start);
        let short = from.bytes().take_while(u8::is_ascii_digit).count() <= 3;
        let commas = delimiter != b',' || (short && !before.trim_end().ends_with(','));
        let (number, after) = leading_number(from, decimal, commas);
        let phrase = before.trim_end_matches(BETWEEN);
        let mut name =
            phrase.rsplit([',', ';', '\t', ':', '=', '|']).next().unwrap_or_default().trim();
        // A comma may part a name from its unit, as in "Sample freq.,kHz: 10".
        if let Some((before, _)) = phrase
            .rsplit_once(',')
            .filter(|_| name.ends_with("Hz") || names::seconds_in(name).is_some())
            && !name.contains(' ')
        {
            name = &phrase[before.rfind([',', ';', '\t', ':', '=', '|']).map_or(0, |at| at + 1)..];
        }
        // The first word may be the unit of the number before.
        if let Some((unit, more)) = name.split_once(' ').filter(|_| !found.is_empty())
            && (crate::units::is_signal_unit(unit)
                || names::seconds_in(unit).is_some()
                || unit.ends_with("Hz"))
        {
            name = more;
        }
        let name = &name[name.char_indices().rev().nth(NEAR).map_or(0, |(at, _)| at)..];
        let text = after.chars().take(NEAR).collect();
        // The name may follow, as in "20 kHz sample rate".
        let clause = after.split([',', ';', '\t', '|', '(']).next().unwrap_or_default();
        let follows = clause.split_once("Hz ").map(|(_, name)| name).filter(|name| {
            !clause.contains(|c: char| c.is_ascii_digit() || ":=".contains(c))
                && settings::matters(name)
        });
        let (name, after) = match follows.filter(|_| !settings::matters(name)) {
            Some(name) => (name, &after[clause.len()..]),
            None => (name, after),
        };
        let name = name.trim_matches('"').into();
        found.push(Setting { name, number, text, place: place.into() });
        rest = if number.is_some() {
            after
        } else {
            from.trim_start_matches(|c: char| !c.is_alphabetic())
        };
    }
    found
}

/// Where the next number starts. The digits of `CH1` and of `[1/s]` are none.
fn number_start(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let starts = |&at: &usize| {
        bytes[at].is_ascii_digit()
            && !bytes[..at].last().is_some_and(u8::is_ascii_alphanumeric)
            && !bytes[at..].starts_with(b"1/s")
    };
    let at = (0..bytes.len()).find(starts)?;
    let at = at - usize::from(bytes[..at].ends_with(b".") && !bytes[..at].ends_with(b".."));
    Some(at - usize::from(bytes[..at].ends_with(b"-")))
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
            ("y = 2 mm rate = 12 500 Hz", Some(12_500.0)),
            ("Sample rate [1/s],2000", Some(2000.0)),
            ("Sample rate,20,kHz", Some(20_000.0)),
            ("dt=.001 h=5", Some(1000.0)),
            ("# 20 kHz sample rate, 4096 to a block", Some(20_000.0)),
            ("Sample rate,\"51,200\"", Some(51_200.0)),
            ("Sample rate.......5000 Hz", Some(5000.0)),
            ("Sample freq.,kHz:\t2.5", Some(2500.0)),
            ("Flow rate: 12 l/s", None),
            ("Temperatur:\t20,28", None),
        ] {
            for delimiter in [b'\t', b','] {
                let claims = settings::claims(&of(&[(0, line.as_bytes())], delimiter, b'.'), 1);
                let rates: Vec<f64> = claims.iter().map(|claim| claim.hertz).collect();
                assert_eq!(rates, Vec::from_iter(rate), "{line}");
            }
        }
    }
}
