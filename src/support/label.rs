//! Labels of models, conditions and probes, which people spell in more than one way.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

/// What labels that differ only in letter case, spaces, Unicode form or trailing zeros have in common.
pub(crate) fn key(label: &str) -> String {
    let is_blank = |c: char| {
        c.is_whitespace()
            || c.is_control()
            || matches!(c, '\u{200b}'..='\u{200d}' | '\u{feff}' | '\u{ad}')
    };
    let lower = label.nfkc().collect::<String>().to_lowercase();
    let (mut key, mut rest) = (String::new(), lower.as_str());
    while let Some(first) = rest.chars().next() {
        let digits = rest.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(rest.len());
        let (number, after) =
            rest.split_at(if first.is_ascii_digit() { digits } else { first.len_utf8() });
        if first.is_ascii_digit() {
            let decimal = number.matches('.').count() == 1;
            // The mark keeps "1 2" apart from "12".
            key.push('\0');
            key +=
                if decimal { number.trim_end_matches('0').trim_end_matches('.') } else { number };
        } else if !is_blank(first) {
            key.push(first);
        }
        rest = after;
    }
    key
}

/// Gives labels that are one their first spelling, and returns a warning for each other spelling.
/// `what` they are is a plural, such as "conditions".
pub(crate) fn unify<'a>(
    what: &str,
    labels: impl IntoIterator<Item = &'a mut String>,
) -> Vec<String> {
    let (mut firsts, mut warnings) = (HashMap::<String, String>::new(), Vec::new());
    for label in labels {
        let first = firsts.entry(key(label)).or_insert_with(|| label.clone());
        if first != label {
            let warning = format!(
                "the {what} \"{first}\" and \"{label}\" were taken as one; name them further apart if they are not"
            );
            if !warnings.contains(&warning) {
                warnings.push(warning);
            }
            label.clone_from(first);
        }
    }
    warnings
}

/// A key that sorts run2 ahead of run10.
pub(crate) fn natural(name: &str) -> (String, String) {
    let characters: Vec<char> = name.to_lowercase().chars().collect();
    let padded = |part: &[char]| {
        let text: String = part.iter().collect();
        if part[0].is_ascii_digit() { format!("{text:0>24}") } else { text }
    };
    (
        characters.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(padded).collect(),
        name.into(),
    )
}

#[cfg(test)]
mod tests {
    use super::key;

    #[test]
    fn spellings_are_one_and_different_labels_are_not() {
        for (one, other) in [
            ("Wire 1 mm", " wire  1.0mm"),
            ("Hama-Ö", "hama-O\u{308}"),
            ("50 µm", "50\u{a0}μm"),
            ("Ｐ１", "p1"),
            ("0.50", "0.5"),
            ("100", "100.00"),
        ] {
            assert_eq!(key(one), key(other));
        }
        for (one, other) in
            [("1", "10"), ("1 2", "12"), ("1.5", "15"), ("+1", "-1"), ("1.1.10", "1.1.1")]
        {
            assert_ne!(key(one), key(other));
        }
    }
}
