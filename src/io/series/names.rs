//! What recorders call time, rates and their units.

/// A heading as lower-case words, with brackets, underscores and other marks dropped.
pub(crate) fn words(heading: &str) -> Vec<String> {
    let lower = heading.to_lowercase();
    lower.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).map(Into::into).collect()
}

/// Seconds in the unit of time that `word`, in lower case, names.
pub(crate) fn seconds_in(word: &str) -> Option<f64> {
    Some(match word {
        "s" | "sec" | "secs" | "second" | "seconds" | "sek" | "sekunden" => 1.0,
        "ms" | "msec" | "millis" | "millisecond" | "milliseconds" => 1e-3,
        "us" | "µs" | "μs" | "usec" | "µsec" | "micros" | "microsecond" | "microseconds" => 1e-6,
        "ns" | "nsec" | "nanosecond" | "nanoseconds" => 1e-9,
        "min" | "mins" | "minute" | "minutes" => 60.0,
        "h" | "hr" | "hour" | "hours" => 3600.0,
        "day" | "days" => 86_400.0,
        _ => return None,
    })
}

/// Hertz in the unit of rate that `word`, in lower case, names. `S/s` reaches here as `s`.
fn hertz_in(word: &str) -> Option<f64> {
    Some(match word {
        "hz" | "s" | "sa" | "sps" | "samples" | "hertz" => 1.0,
        "khz" | "ks" | "ksa" | "ksps" => 1e3,
        "mhz" | "ms" | "msa" | "msps" => 1e6,
        "ghz" | "gs" | "gsa" => 1e9,
        _ => return None,
    })
}

/// Words as headings, where a bracketed unit belongs to the word before it.
pub(crate) fn glued<'a>(words: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut glued: Vec<String> = Vec::new();
    for word in words {
        match glued.last_mut() {
            Some(last) if word.starts_with(['(', '[']) && !last.ends_with([')', ']']) => {
                *last += &format!(" {word}")
            }
            _ => glued.push(word.into()),
        }
    }
    glued
}

/// Whether a row holds units rather than names or values.
pub(crate) fn are_units(cells: &[String]) -> bool {
    const UNITS: &[&str] = &[
        "-", "%", "in", "ft", "cm", "kn", "v", "mv", "µv", "uv", "kv", "volt", "volts", "vdc", "a",
        "ma", "m", "mm", "m/s", "ft/s", "fps", "pa", "kpa", "mbar", "bar", "°c", "degc", "c", "k",
        "n", "lbf", "g", "hz", "counts", "sequence", "unit", "units", "deg", "°",
    ];
    let is_unit = |cell: &String| {
        let lower = cell.to_lowercase();
        let bracketed = lower.starts_with(['(', '[']) && lower.ends_with([')', ']']);
        bracketed || UNITS.contains(&lower.as_str()) || seconds_in(&lower).is_some()
    };
    let filled = || cells.iter().filter(|cell| !cell.is_empty());
    filled().filter(|cell| is_unit(cell)).count() * 4 >= filled().count() * 3
}

/// What a column's heading says that it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Time,
    /// `t` or `x`, which is time only if it rises like time.
    MaybeTime,
    /// A sample number.
    Counter,
    Signal,
}

pub(crate) fn role(heading: &str) -> Role {
    const TIME: &[&str] = &[
        "time",
        "times",
        "zeit",
        "temps",
        "tiempo",
        "tempo",
        "tijd",
        "tid",
        "timestamp",
        "timestamps",
        "datetime",
        "elapsed",
        "seconds",
        "second",
        "sec",
        "secs",
        "millis",
        "micros",
    ];
    const FILLER: &[&str] = &[
        "stamp", "rel", "relative", "abs", "absolute", "date", "in", "utc", "axis", "vector",
        "value",
    ];
    const COUNTER: &[&str] = &[
        "index", "idx", "sample", "samples", "sequence", "no", "nr", "number", "row", "scan", "n",
        "i",
    ];
    let words = words(heading);
    let is = |list: &[&str], word: &String| list.contains(&word.as_str());
    let plain = |word: &String| is(FILLER, word) || seconds_in(word).is_some();
    if words.iter().any(|word| is(TIME, word)) {
        let only_time = words.iter().all(|word| is(TIME, word) || plain(word));
        if only_time { Role::Time } else { Role::MaybeTime }
    } else if !words.is_empty()
        && words.iter().all(|w| is(COUNTER, w) || w == "x")
        && words != ["x"]
    {
        Role::Counter
    } else if words.first().is_some_and(|w| w == "t" || w == "x") && words[1..].iter().all(plain) {
        Role::MaybeTime
    } else {
        Role::Signal
    }
}

/// Seconds in the unit of time that a heading such as `t [ms]` or `hours since 1970` mentions.
pub(crate) fn time_unit(heading: &str) -> Option<f64> {
    words(heading).iter().find_map(|word| seconds_in(word))
}

/// The rate in Hz that `value` stands for, if `name` names a rate or a sampling interval. The name
/// may hold a unit, or `unit` may.
pub(crate) fn rate_from(name: &str, value: f64, unit: &str) -> Option<f64> {
    const RATES: &[&str] = &[
        "fs",
        "sr",
        "srate",
        "rate",
        "fsamp",
        "fsample",
        "fsampling",
        "sfreq",
        "samplerate",
        "samplingrate",
        "samprate",
        "samplefrequency",
        "samplingfrequency",
        "samplefreq",
        "samplingfreq",
        "sampfreq",
        "scanrate",
        "acquisitionrate",
        "acquisitionfrequency",
        "samplespersecond",
        "abtastrate",
        "abtastfrequenz",
        "datarate",
    ];
    const INTERVALS: &[&str] = &[
        "dt",
        "deltat",
        "deltax",
        "timestep",
        "sampleinterval",
        "samplinginterval",
        "sampleperiod",
        "samplingperiod",
        "increment",
        "xincrement",
        "xinc",
        "tinterval",
        "wfincrement",
        "timeincrement",
        "timeinterval",
    ];
    let words: Vec<String> = words(name).into_iter().filter(|word| word != "in").collect();
    let stated = self::words(unit);
    // The longest leading words that name a rate; what follows must be its unit.
    (1..=words.len().min(4)).rev().find_map(|split| {
        let key = words[..split].concat();
        let (key, glued) = match key.strip_suffix("hz") {
            Some(bare) if RATES.contains(&bare) => (bare, true),
            _ => (key.as_str(), false),
        };
        let factor = |known: fn(&str) -> Option<f64>| match words.get(split) {
            Some(unit) if !glued => known(unit),
            _ => Some(stated.first().and_then(|unit| known(unit)).unwrap_or(1.0)),
        };
        let rate = match key {
            _ if RATES.contains(&key) => value * factor(hertz_in)?,
            _ if INTERVALS.contains(&key) => tidy(1.0 / (value * factor(seconds_in)?)),
            _ => return None,
        };
        (rate.is_normal() && rate > 0.0).then_some(rate)
    })
}

/// A rate without the last digits' noise that taking a reciprocal leaves.
pub(crate) fn tidy(rate: f64) -> f64 {
    if (rate - rate.round()).abs() < 1e-7 * rate { rate.round() } else { rate }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_are_told_apart() {
        for time in ["Time (s)", "time_ms", "Zeit [µs]", "Elapsed time", "TIMESTAMP"] {
            assert_eq!(role(time), Role::Time, "{time}");
        }
        for signal in ["T (°C)", "tau1", "P1", "x1", ""] {
            assert_eq!(role(signal), Role::Signal, "{signal}");
        }
        assert_eq!((role("t [ms]"), time_unit("t [ms]")), (Role::MaybeTime, Some(1e-3)));
        assert_eq!(role("Sample No."), Role::Counter);
    }

    #[test]
    fn rates_and_intervals_are_read_with_their_units() {
        assert_eq!(rate_from("Fs[Hz]", 1000.0, ""), Some(1000.0));
        assert_eq!(rate_from("sample_rate_khz", 2.5, ""), Some(2500.0));
        assert_eq!(rate_from("SampleRate", 10.0, "kS/s"), Some(10_000.0));
        assert_eq!(rate_from("dt", 0.1, "ms"), Some(10_000.0));
        assert_eq!(rate_from("flow rate", 3.0, ""), None);
        assert_eq!(rate_from("rate of strain", 3.0, ""), None);
    }
}
