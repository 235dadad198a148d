//! Which of a file's settings claim to be its sample rate, and how credibly.

use super::names::words;
use super::rate::{self, Basis, Claim, Rank};
use super::rate_names::{Meaning, Name, Unit, starts_signed};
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
            (written, _) => written,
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
