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
        "min" | "mins" | "minute" | "minutes" => 60.0,
        "h" | "hr" | "hour" | "hours" => 3600.0,
        "day" | "days" => 86_400.0,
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
    // What recorders write where a column has no unit, time stamps and record numbers among them.
    const NONE: &[&str] = &["-", "sequence", "unit", "units", "ts", "rn"];
    let is_unit = |cell: &String| {
        let lower = cell.to_lowercase();
        let bracketed = lower.starts_with(['(', '[']) && lower.ends_with([')', ']']);
        bracketed
            || crate::units::is_signal_unit(cell)
            || NONE.contains(&lower.as_str())
            || seconds_in(&lower).is_some()
    };
    let filled = || cells.iter().filter(|cell| !cell.is_empty());
    filled().filter(|cell| is_unit(cell)).count() * 4 >= filled().count() * 3
}

/// As [`words`], parting those in camel case too.
fn humps(heading: &str) -> Vec<String> {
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
        "tvec",
        "timevec",
        "timevector",
        "timebase",
        "timeaxis",
    ];
    const FILLER: &[&str] = &[
        "stamp", "rel", "relative", "abs", "absolute", "date", "in", "utc", "axis", "vector",
        "value", "values", "vec", "array", "base",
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
    ];
    let words = humps(heading);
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
    } else if words
        .first()
        .is_some_and(|w| ["t", "x", "tt", "tout", "t1", "t2"].contains(&w.as_str()))
        && words[1..].iter().all(plain)
    {
        Role::MaybeTime
    } else {
        Role::Signal
    }
}

/// Seconds in the unit of time that a heading such as `t [ms]` or `hours since 1970` mentions.
pub(crate) fn time_unit(heading: &str) -> Option<f64> {
    humps(&heading.replace("illi-", "illi").replace("icro-", "icro"))
        .iter()
        .find_map(|word| seconds_in(word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headings_are_told_apart() {
        for time in ["Time (s)", "time_ms", "Zeit [µs]", "Elapsed time", "TIMESTAMP", "timeVec"] {
            assert_eq!(role(time), Role::Time, "{time}");
        }
        for signal in ["T (°C)", "tau1", "P1", "x1", ""] {
            assert_eq!(role(signal), Role::Signal, "{signal}");
        }
        assert_eq!((role("t [ms]"), time_unit("t [ms]")), (Role::MaybeTime, Some(1e-3)));
        assert_eq!(role("Sample No."), Role::Counter);
    }
}
