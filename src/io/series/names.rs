//! What recorders call time, counters and units.

/// A heading as lower-case words, with brackets, underscores and other marks dropped.
pub(crate) fn words(heading: &str) -> Vec<String> {
    let lower = heading.to_lowercase();
    lower.split(|c: char| !c.is_alphanumeric()).filter(|w| !w.is_empty()).map(Into::into).collect()
}

/// Seconds in the unit of time that `word`, in lower case, names.
pub(crate) fn seconds_in(word: &str) -> Option<f64> {
    Some(match word {
        "s" | "sec" | "secs" | "second" | "seconds" | "sek" | "sekunden" => 1.0,
        "ms" | "msec" | "msecs" | "мс" | "millisec" | "millisecs" | "millisecondes"
        | "millisekunden" | "millis" | "millisecond" | "milliseconds" => 1e-3,
        "us" | "µs" | "μs" | "usec" | "usecs" | "мкс" | "microsec" | "microsecs" | "µsec"
        | "micros" | "microsecond" | "microseconds" => 1e-6,
        "ns" | "nsec" | "nanosecond" | "nanoseconds" => 1e-9,
        "ps" => 1e-12,
        "min" | "mins" | "minute" | "minutes" => 60.0,
        "h" | "hr" | "hour" | "hours" => 3600.0,
        "day" | "days" => 86_400.0,
        _ => return None,
    })
}

/// Words as headings, where a bracketed unit belongs to the word before it.
pub(crate) fn glued<'a>(words: impl Iterator<Item = &'a str>) -> Vec<String> {
    let is_open = |text: &str| text.matches(['(', '[']).count() > text.matches([')', ']']).count();
    let mut glued: Vec<String> = Vec::new();
    for word in words {
        match glued.last_mut() {
            Some(last)
                if is_open(last) || word.starts_with(['(', '[']) && !last.ends_with([')', ']']) =>
            {
                *last += &format!(" {word}")
            }
            _ => glued.push(word.into()),
        }
    }
    glued
}

/// Whether a cell is a dash or a rule, and nothing else.
pub(crate) fn is_dashes(cell: &str) -> bool {
    !cell.is_empty() && cell.chars().all(|c| "-–—−=_".contains(c))
}

/// Whether a row holds units rather than names or values.
pub(crate) fn are_units(cells: &[String]) -> bool {
    // What recorders write where a column has no unit, time stamps and record numbers among them.
    const NONE: &[&str] = &["sequence", "unit", "units", "ts", "rn"];
    let is_unit = |cell: &String| {
        let lower = cell.to_lowercase();
        let bracketed = lower.starts_with(['(', '[']) && lower.ends_with([')', ']']);
        bracketed
            || is_dashes(cell)
            || crate::units::is_signal_unit(cell)
            || NONE.contains(&lower.as_str())
            || seconds_in(&lower).is_some()
    };
    let filled = || cells.iter().filter(|cell| !cell.is_empty());
    filled().filter(|cell| is_unit(cell)).count() * 4 >= filled().count() * 3
}

/// As [`words`], parting those in camel case too.
pub(super) fn humps(heading: &str) -> Vec<String> {
    let (mut parted, mut lower) = (String::new(), 0);
    for c in heading.chars() {
        // A unit such as mS has one small letter before its capital, and so has tVec.
        if c.is_uppercase() && (lower > 1 || parted == "t") {
            parted.push(' ');
        }
        lower = if c.is_lowercase() { lower + 1 } else { 0 };
        parted.push(c);
    }
    words(&parted)
}

/// What a column's heading says that it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Named {
    Time,
    /// `t` or `x`, which is time only if it rises like time.
    MaybeTime,
    /// A sample number.
    Counter,
    Signal,
}

pub(crate) fn named(heading: &str) -> Named {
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
        "date",
        "datum",
        "datenum",
        "epoch",
        "unixtime",
        "elapsed",
        "seconds",
        "second",
        "sec",
        "secs",
        "millis",
        "micros",
        "tvec",
        "timevec",
        "timevector",
        "timebase",
        "timeaxis",
    ];
    const FILLER: &[&str] = &[
        "stamp", "rel", "relative", "abs", "absolute", "unix", "posix", "in", "utc", "axis",
        "vector", "value", "values", "vec", "array", "base",
    ];
    const COUNTER: &[&str] = &[
        "index",
        "idx",
        "sample",
        "samples",
        "sequence",
        "no",
        "nr",
        "number",
        "row",
        "scan",
        "n",
        "i",
        "record",
        "rec",
        "counter",
        "frame",
        "step",
        "iteration",
        "iter",
        "point",
        "id",
        "seq",
        "count",
        "cnt",
        "packet",
        "block",
    ];
    let words = humps(heading);
    let is = |list: &[&str], word: &String| list.contains(&word.as_str());
    let plain = |word: &String| is(FILLER, word) || seconds_in(word).is_some();
    if words.iter().any(|word| is(TIME, word)) {
        let only_time = words.iter().all(|word| is(TIME, word) || plain(word));
        if only_time { Named::Time } else { Named::MaybeTime }
    } else if !words.is_empty()
        && words.iter().all(|w| is(COUNTER, w) || w == "x")
        && words != ["x"]
    {
        Named::Counter
    } else if words
        .first()
        .is_some_and(|w| ["t", "x", "tt", "tout", "t1", "t2"].contains(&w.as_str()))
        && words[1..].iter().all(plain)
    {
        Named::MaybeTime
    } else {
        Named::Signal
    }
}

/// The seconds in the part of a date or a time of day that a whole heading names.
pub(super) fn clock_part(heading: &str) -> Option<f64> {
    let mut words = humps(heading);
    words.retain(|word| !["time", "stamp", "header", "tv", "of"].contains(&word.as_str()));
    Some(match words.first()?.as_str() {
        _ if words.len() > 1 && words[1..] != ["year"] && seconds_in(&words[1]).is_none() => {
            return None;
        }
        "year" | "yyyy" | "yy" | "yr" | "jahr" | "month" | "mon" | "mo" | "monat" | "dd"
        | "doy" | "tag" => 86_400.0,
        "hh" | "hhmm" | "hhmmss" | "stunde" | "mm" | "mi" | "mn" => 60.0,
        "ss" | "sekunde" => 1.0,
        "mmm" | "fff" | "milli" => 1e-3,
        "micro" => 1e-6,
        "nano" | "nanos" | "nanosec" | "nsecs" => 1e-9,
        word => seconds_in(word)?,
    })
}

pub(crate) fn is_clock_part(heading: &str) -> bool {
    clock_part(heading).is_some()
}

fn has_word(heading: &str, list: &[&str]) -> bool {
    humps(heading).iter().any(|word| list.contains(&word.trim_end_matches(char::is_numeric)))
}

/// Whether a heading names a place or a motion, which may be as regular as a counter.
pub(super) fn is_measured(heading: &str) -> bool {
    has_word(
        heading,
        &[
            "position", "pos", "distance", "angle", "phase", "speed", "encoder", "y", "z", "mm",
            "cm", "deg",
        ],
    ) && !is_clock_part(heading)
}

/// Whether a heading names a column of events or states.
pub(crate) fn is_marker(heading: &str) -> bool {
    has_word(
        heading,
        &[
            "marker", "mark", "event", "events", "flag", "flags", "status", "alarm", "comment",
            "note", "notes",
        ],
    )
}

/// Whether a heading names a column that says which channel each row belongs to. Over numbers, some
/// such words name the channel itself.
pub(super) fn labels_channels(heading: &str, is_text: bool) -> bool {
    const KINDS: &[&str] = &["channel", "chan", "ch", "kanal", "sensor", "probe"];
    const OVER_TEXT: &[&str] = &["variable", "signal", "tag", "name"];
    let mut words = humps(heading);
    words.retain(|word| !["id", "no", "nr", "number", "index"].contains(&word.as_str()));
    !words.is_empty()
        && words.iter().all(|word| {
            KINDS.contains(&word.as_str()) || (is_text && OVER_TEXT.contains(&word.as_str()))
        })
}

/// Whether a cell labels a row of statistics.
pub(crate) fn is_statistic(cell: &str) -> bool {
    const STATISTICS: &[&str] = &[
        "mean",
        "average",
        "avg",
        "median",
        "std",
        "stdev",
        "stddev",
        "sd",
        "sigma",
        "deviation",
        "var",
        "variance",
        "rms",
        "min",
        "minimum",
        "max",
        "maximum",
        "sum",
        "total",
        "count",
        "skewness",
        "kurtosis",
        "mittelwert",
        "moyenne",
    ];
    has_word(cell, STATISTICS) && words(cell).len() <= 3
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_are_told_apart() {
        for time in ["Time (s)", "time_ms", "Zeit [µs]", "Elapsed time", "TIMESTAMP", "timeVec"] {
            assert_eq!(named(time), Named::Time, "{time}");
        }
        for signal in ["T (°C)", "tau1", "P1", "x1", ""] {
            assert_eq!(named(signal), Named::Signal, "{signal}");
        }
        assert_eq!(named("t [ms]"), Named::MaybeTime);
        assert_eq!(named("Sample No."), Named::Counter);
    }
}
