//! What recorders call the sample rate or interval, and the units that they give it in.

use super::names::{seconds_in, words};
use super::rate::Basis;
use crate::io::raw::cell;

/// How surely a name means the sampling.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    /// It says so.
    Spelled,
    /// It does by custom.
    Usual,
    /// It is the step of the horizontal axis, which may not be time.
    Axis,
    /// It is as often something else.
    Vague,
}

fn meaning(key: &str) -> Option<(Basis, Meaning)> {
    const SAMPLING: &[&str] =
        &["sample", "sampling", "samp", "scan", "acquisition", "acq", "abtast", "logging", "daq"];
    let noun = SAMPLING.iter().filter_map(|start| key.strip_prefix(start)).min_by_key(|n| n.len());
    Some(match (noun, key) {
        (Some("rate" | "frequency" | "freq" | "frequenz" | "clockrate"), _)
        | (
            _,
            "samplespersecond"
            | "samplespersec"
            | "sampledat"
            | "messrate"
            | "fréquencedéchantillonnage",
        ) => (Basis::Rate, Meaning::Spelled),
        (Some("interval" | "period" | "intervall"), _)
        | (_, "tinterval" | "timeincrement" | "hresolution") => (Basis::Interval, Meaning::Spelled),
        (
            _,
            "fs" | "sr" | "srate" | "rate" | "fsamp" | "fsample" | "fsampling" | "sfreq"
            | "datarate",
        ) => (Basis::Rate, Meaning::Usual),
        (_, "dt" | "deltat" | "δt" | "timestep" | "timeinterval") => {
            (Basis::Interval, Meaning::Usual)
        }
        (_, "tinc" | "xinc" | "xincr" | "xincrement" | "wfincrement") => {
            (Basis::Interval, Meaning::Axis)
        }
        (Some("time"), _) | (_, "increment" | "deltax") => (Basis::Interval, Meaning::Vague),
        _ => return None,
    })
}

/// A setting's name, taken apart.
pub(super) struct Name {
    pub basis: Basis,
    pub meaning: Meaning,
    /// Other words come first, as in `camera sample rate`.
    pub qualified: bool,
    pub unit: Option<Unit>,
}

impl Name {
    pub(super) fn of(name: &str) -> Option<Self> {
        const FILLER: &[&str] = &["in", "is", "of", "value", "actual", "channel"];
        let mut words = words(&name.to_lowercase().replace("per channel", ""));
        words.retain(|word| !FILLER.contains(&word.as_str()));
        let words = &words[words.len().saturating_sub(8)..];
        let spans =
            (0..words.len()).flat_map(|from| (from + 1..=words.len()).map(move |to| from..to));
        spans.into_iter().find_map(|span| {
            let (key, after) = (words[span.clone()].concat(), &words[span.end..]);
            let glued = ["khz", "hz", "ms", "us", "ns"].iter().find_map(|unit| {
                Some((meaning(key.strip_suffix(unit)?)?, Unit::known(&[unit.to_string()])))
            });
            let ((basis, meaning), unit) = meaning(&key).map(|found| (found, None)).or(glued)?;
            // A symbol may follow the name that it stands for.
            let is_symbol = matches!(after, [only] if ["f", "fs", "dt"].contains(&only.as_str()));
            let unit = if after.is_empty() || is_symbol { unit } else { Some(Unit::known(after)?) };
            // A capital T is temperature, and FS is full scale.
            let capital = name.contains("FS") || name.trim_end().ends_with('T');
            let meaning =
                if capital && meaning == Meaning::Usual { Meaning::Vague } else { meaning };
            // "Flow rate" and "traverse increment" are nothing to do with sampling.
            let qualified = span.start > 0 && words[span.start - 1].len() > 1;
            let other = qualified && (meaning == Meaning::Vague || key.starts_with("rate"));
            (!other).then_some(Self { basis, meaning, qualified, unit })
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Unit {
    Hertz(f64),
    Seconds(f64),
    /// An SI prefix alone.
    Factor(f64),
    /// Neither a time nor a frequency.
    Foreign,
    /// A word that may or may not be a unit.
    Unknown,
}

impl Unit {
    /// The time or frequency that `words` start with.
    fn known(words: &[String]) -> Option<Self> {
        const COUNTED: &[&str] = &["s", "sa", "samples", "sample", "scans", "pts", "points", "1"];
        let prefixed = |word: &str, stems: &[&str]| {
            let prefixes =
                [("", 1.0), ("k", 1e3), ("kilo", 1e3), ("m", 1e6), ("mega", 1e6), ("g", 1e9)];
            let fits = |prefix: &str| word.strip_prefix(prefix).is_some_and(|s| stems.contains(&s));
            prefixes.iter().find(|(prefix, _)| fits(prefix)).map(|&(_, factor)| Self::Hertz(factor))
        };
        let mut words = words.iter().map(String::as_str).filter(|word| *word != "per");
        let (first, second) = (words.next()?, words.next());
        match second {
            Some("1") if first == "s" => Some(Self::Hertz(1.0)),
            Some(second) if seconds_in(second) == Some(1.0) => prefixed(first, COUNTED),
            _ => None,
        }
        .or(seconds_in(first).map(Self::Seconds))
        .or(prefixed(first, &["hz", "hertz", "sps", "sa", "s", "samples"]))
    }

    /// The unit that `text`, which follows a number, starts with.
    pub(super) fn after(text: &str, name: &Name) -> Option<Self> {
        const CELL_ENDS: [char; 4] = [',', ';', '\t', '|'];
        let start = text.trim_start_matches([' ', '"']);
        let cell = start.strip_prefix(CELL_ENDS).unwrap_or(start);
        let next_cell = cell.len() < start.len();
        let cell = cell.split(CELL_ENDS).next().unwrap_or_default();
        let cell = cell.trim_matches([' ', '\u{a0}', '"', '(', '[']);
        let (word, rest) =
            cell.split_at(cell.find([' ', ':', '=', ')', ']']).unwrap_or(cell.len()));
        let rest = rest.trim_start();
        let is_number = word.starts_with(|c: char| c.is_ascii_digit()) && !word.starts_with("1/");
        if word.is_empty() || is_number || rest.starts_with([':', '=']) {
            return None;
        }
        let counting = name.basis == Basis::Rate;
        // After a name that is spelled out, "A/D 16 bit" and "in all" are further words and no units.
        let alone = name.meaning != Meaning::Spelled || (rest.is_empty() && !next_cell);
        Some(match word {
            "K" if counting && text.starts_with('K') => Self::Factor(1e3),
            "S" | "MS" if counting => Self::Hertz(if word == "S" { 1.0 } else { 1e6 }),
            _ if let Some(factor) = cell::prefix(word).filter(|_| text.starts_with(word)) => {
                Self::Factor(factor)
            }
            _ if let Some(unit) = Self::known(&words(cell)) => unit,
            _ if crate::units::is_signal_unit(word) && alone => Self::Foreign,
            // The start of a product such as 50*10^3.
            _ if !next_cell && word.starts_with(['*', '^', '×']) => Self::Foreign,
            // The name of the next setting.
            _ if next_cell || starts_signed(rest) || !word.starts_with(char::is_alphabetic) => {
                return None;
            }
            _ => Self::Unknown,
        })
    }
}

pub(super) fn starts_signed(text: &str) -> bool {
    text.strip_prefix(['+', '-']).unwrap_or(text).starts_with(|c: char| c.is_ascii_digit())
}
