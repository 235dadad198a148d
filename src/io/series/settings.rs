//! Which of a file's settings claim to be its sample rate, and how credibly.

use super::names::{self, seconds_in, words};
use super::rate::{self, Basis, Claim, Rank};
use crate::io::raw::cell::{self, Mark};
use crate::io::raw::decode::excerpt;

/// More claims than this in one place add nothing.
const MOST: usize = 32;

/// A header entry, attribute, property or single-number variable.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Setting {
    pub name: String,
    pub number: Option<f64>,
    /// What follows the number, which may start with its unit, or the whole value if it is no number.
    pub text: String,
    /// Where it stands, as in `line 3`.
    pub place: String,
}

impl Setting {
    pub(crate) fn number(place: &str, name: &str, number: f64, unit: &str) -> Self {
        let text = if unit.is_empty() { String::new() } else { format!(" {unit}") };
        Self { name: name.into(), number: Some(number), text, place: place.into() }
    }

    /// From a value such as `10 kHz` or `ms`. `decimal` settles a number such as `1,250`.
    pub(crate) fn written(place: &str, name: &str, value: &str, decimal: u8) -> Self {
        let (number, text) = leading_number(value.trim(), decimal, true);
        Self { name: name.into(), number, text: text.into(), place: place.into() }
    }
}

/// The number that `text` starts with, and the rest. Without `commas` a comma ends the number.
pub(crate) fn leading_number(text: &str, decimal: u8, commas: bool) -> (Option<f64>, &str) {
    let (mut digits, mut rest) = (String::new(), text);
    while let Some(next) = rest.chars().next() {
        let after = &rest[next.len_utf8()..];
        let run = after.bytes().take_while(u8::is_ascii_digit).count();
        let whole = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
        // No number of its own starts with a zero and has three digits.
        let padded = run == 3 && after.starts_with('0') && whole;
        let unit_follows = after[run..].trim_start().starts_with(char::is_alphabetic);
        // The same number twice is a value for each of two columns.
        let ends = after[run..].trim().is_empty() && after[..run] != digits;
        match next {
            '0'..='9' => digits.push(next),
            '.' if run > 0 || whole => digits.push(next),
            ',' if padded && !commas => {}
            ',' if run > 0 && commas && !digits.is_empty() => digits.push(next),
            ' ' | '\u{a0}' | '\u{2009}' | '\u{202f}' | '\'' | '’' | '_'
                if run == 3
                    && whole
                    && !digits.starts_with('0')
                    && (padded || (digits.len() < 4 && (unit_follows || ends || next != ' '))) => {}
            'e' | 'E' | 'd' | 'D' if !digits.is_empty() && starts_signed(after) => {
                digits.push(next)
            }
            '+' | '-'
                if run > 0 && (digits.is_empty() || digits.ends_with(char::is_alphabetic)) =>
            {
                digits.push(next)
            }
            _ => break,
        }
        rest = after;
    }
    let mark =
        if let Some(Mark::Sure(mark)) = cell::mark(digits.as_bytes()) { mark } else { decimal };
    cell::number(digits.as_bytes(), mark).map_or((None, text), |number| (Some(number), rest))
}

fn starts_signed(text: &str) -> bool {
    text.strip_prefix(['+', '-']).unwrap_or(text).starts_with(|c: char| c.is_ascii_digit())
}

/// How surely a name means the sampling.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Meaning {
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
struct Name {
    basis: Basis,
    meaning: Meaning,
    /// Other words come first, as in `camera sample rate`.
    qualified: bool,
    unit: Option<Unit>,
}

impl Name {
    fn of(name: &str) -> Option<Self> {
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
enum Unit {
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
    fn after(text: &str, name: &Name) -> Option<Self> {
        const CELL_ENDS: [char; 4] = [',', ';', '\t', '|'];
        let start = text.trim_start_matches([' ', '"']);
        let own = start.strip_prefix(CELL_ENDS).unwrap_or(start);
        let next_cell = own.len() < start.len();
        let own = own.split(CELL_ENDS).next().unwrap_or_default();
        let own = own.trim_matches([' ', '\u{a0}', '"', '(', '[']);
        let (word, rest) = own.split_at(own.find([' ', ':', '=', ')', ']']).unwrap_or(own.len()));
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
            _ if let Some(unit) = Self::known(&words(own)) => unit,
            _ if names::is_other_unit(word) && alone => Self::Foreign,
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

/// Whether a setting of this name can bear on the rate, so that others need not be read.
pub(crate) fn matters(name: &str) -> bool {
    let lower = name.to_lowercase();
    lower.contains("unit") || lower == "start" || Name::of(name).is_some()
}

/// The unit that a setting such as `time_units` gives to what is called `name`.
pub(crate) fn unit_of<'a>(name: &str, settings: &'a [Setting]) -> Option<&'a str> {
    let key = words(name).concat() + "unit";
    let gives = |setting: &&Setting| words(&setting.name).concat().trim_end_matches('s') == key;
    settings.iter().find(gives).map(|setting| setting.text.as_str())
}

/// The claims among settings that stand together.
pub(crate) fn claims(settings: &[Setting], nearness: usize) -> Vec<Claim> {
    let keys: Vec<String> = settings.iter().map(|setting| words(&setting.name).concat()).collect();
    let beside = |wanted: &str| keys.iter().position(|key| key == wanted).map(|at| &settings[at]);
    let claim = |(setting, key): (&Setting, &String)| {
        let (number, mut name) = (setting.number?, Name::of(&setting.name)?);
        // Oscilloscopes give the start and the increment of their time axis.
        if key == "increment" && beside("start").is_some() {
            name.meaning = Meaning::Axis;
        }
        let is_axis = name.meaning == Meaning::Axis || key == "hresolution";
        let of_axis = ["xunits", "xunit", "wfxunitstring", "hunit"].into_iter().filter(|_| is_axis);
        let apart = unit_of(key, settings)
            .or(of_axis.filter_map(beside).map(|unit| unit.text.as_str()).next());
        let text = apart.filter(|_| setting.text.is_empty()).map(|unit| format!(" {unit}"));
        let text = text.as_ref().unwrap_or(&setting.text);
        let unit = match (Unit::after(text, &name), name.unit) {
            (None | Some(Unit::Unknown), Some(named)) => Some(named),
            (own, _) => own,
        };
        let (hertz, basis, rank) = judged(number, &name, unit)?;
        let shown = text.split([',', ';', '\t', '|', '"']).next().filter(|_| unit.is_some());
        let said = format!("{} = {number}{}", setting.name.trim(), shown.unwrap_or_default());
        let origin = format!("{} ({})", setting.place, excerpt(said.as_bytes()));
        Some(Claim { rank, nearness, ..Claim::defined(hertz, basis, origin)? })
    };
    settings.iter().zip(&keys).filter_map(claim).take(MOST).collect()
}

/// The rate in Hz that a number stands for under this name and unit, if it can stand for one.
fn judged(number: f64, name: &Name, unit: Option<Unit>) -> Option<(f64, Basis, Rank)> {
    // Loggers call their interval a sampling rate, so a name that is spelled out takes either unit.
    let either = name.meaning == Meaning::Spelled;
    let (value, basis) = match unit {
        Some(Unit::Hertz(factor)) if either || name.basis == Basis::Rate => {
            (number * factor, Basis::Rate)
        }
        Some(Unit::Seconds(factor)) if either || name.basis == Basis::Interval => {
            (number * factor, Basis::Interval)
        }
        Some(Unit::Factor(factor)) => (number * factor, name.basis),
        None | Some(Unit::Unknown) => (number, name.basis),
        _ => return None,
    };
    let hertz = rate::tidy(if basis == Basis::Rate { value } else { 1.0 / value });
    let (has_unit, plausible) =
        (matches!(unit, Some(Unit::Hertz(_) | Unit::Seconds(_))), rate::is_plausible(hertz));
    let vague = name.meaning == Meaning::Vague
        || (name.meaning == Meaning::Usual && unit == Some(Unit::Unknown));
    // Slow channels have rates too, but a bare dt of 20 is an overheat.
    let explicit = has_unit || name.meaning != Meaning::Usual || name.basis == Basis::Rate;
    let rank = match vague {
        // LabVIEW writes an increment of 1 when it knows none.
        _ if name.basis == Basis::Interval
            && !either
            && hertz == 1.0
            && (!has_unit || name.meaning == Meaning::Axis) =>
        {
            return None;
        }
        true if has_unit && plausible => Rank::Fair,
        true if plausible => Rank::Doubtful,
        false if name.qualified && (has_unit || plausible) => Rank::Fair,
        false if !name.qualified && (explicit || plausible) => Rank::Good,
        false if !name.qualified => {
            if hertz > 1.0 {
                Rank::Fair
            } else {
                Rank::Doubtful
            }
        }
        _ => return None,
    };
    Some((hertz, basis, rank))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn claim(name: &str, value: &str) -> Option<(f64, Rank)> {
        let claims = claims(&[Setting::written("here", name, value, b'.')], 1);
        claims.first().map(|claim| (claim.hertz, claim.rank))
    }

    #[test]
    fn rates_and_intervals_are_read_with_their_units() {
        for (name, value) in [
            ("Fs[Hz]", "2500"),
            ("sample_rate_khz", "2.5"),
            ("sampleRateHz", "2500"),
            ("SampleRate", "2.5 kS/s"),
            ("Sample rate (MS/s)", "0.0025"),
            ("Scan rate", "2 500 scans per second"),
            ("Abtastrate", "2'500 1/s"),
            ("Sampling rate", "0.4 ms"),
            ("Sample rate", "2.5k"),
            ("dt", "0,4 ms"),
            ("dt_us", "400"),
            ("XInc", "4.0E-04"),
            ("Sample Rate Per Channel", "2 500"),
            ("Sampling frequency f", "2500 A/D 16 bit"),
        ] {
            assert_eq!(claim(name, value), Some((2500.0, Rank::Good)), "{name}");
        }
    }

    #[test]
    fn what_is_no_time_or_frequency_is_no_claim() {
        for (name, value) in [
            ("dT", "20 K"),
            ("dT", "20"),
            ("dt", "0.01 °C"),
            ("FS", "10 V"),
            ("FS [V]", "100"),
            ("rate", "120 mm/s"),
            ("Increment", "0.005 in"),
            ("Traverse increment", "0.001"),
            ("flow rate", "300"),
            ("rate of strain", "300"),
            ("wf_increment", "1"),
            ("fs", "50*10^3 Hz"),
            ("Sampling time", "30 s"),
        ] {
            assert_eq!(claim(name, value), None, "{name}");
        }
    }

    #[test]
    fn a_name_that_may_mean_something_else_ranks_lower() {
        assert_eq!(claim("camera sample rate", "60 Hz"), Some((60.0, Rank::Fair)));
        assert_eq!(claim("FS", "100"), Some((100.0, Rank::Doubtful)));
        assert_eq!(claim("dt", "20"), Some((0.05, Rank::Doubtful)));
    }
}
