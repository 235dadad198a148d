//! Splitting a line into cells, and what a cell means.

use super::decode;

/// The delimiter that stands for any run of spaces and tabs.
pub(crate) const BLANKS: u8 = b' ';

/// The cells of a line, trimmed and without their quotes.
pub(crate) fn split(line: &[u8], delimiter: u8) -> Vec<&[u8]> {
    let parts = |byte: u8| byte == delimiter || (delimiter == BLANKS && byte == b'\t');
    let (mut cells, mut start, mut quoted) = (Vec::new(), 0, false);
    for (at, &byte) in line.iter().enumerate().chain([(line.len(), &delimiter)]) {
        // A quote opens only at the start of a cell, so that 31.5" is no quotation.
        if byte == b'"'
            && (quoted || line[start..at].trim_ascii().first().is_none_or(|&b| b == b'"'))
        {
            quoted = !quoted;
        } else if (parts(byte) && !quoted) || at == line.len() {
            let cell = line[start..at].trim_ascii();
            if delimiter != BLANKS || !cell.is_empty() {
                let inner = cell.strip_prefix(b"\"").and_then(|cell| cell.strip_suffix(b"\""));
                cells.push(inner.map_or(cell, <[u8]>::trim_ascii));
            }
            start = at + 1;
        }
    }
    cells
}

/// The number of `cells` up to the last that holds anything.
pub(crate) fn filled(cells: &[&[u8]]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

/// The length of a number from its decimal mark on.
pub(crate) fn decimals(cell: &[u8]) -> usize {
    cell.iter().rposition(|byte| b".,".contains(byte)).map_or(0, |mark| cell.len() - mark)
}

pub(crate) fn is_comment(line: &[u8]) -> bool {
    let line = line.trim_ascii_start();
    // Spreadsheet errors such as #N/A start like comments, and are missing values.
    let first = line.split(|byte| b",;\t| ".contains(byte)).next().unwrap_or_default();
    (matches!(line.first(), Some(b'#' | b'%')) && !is_missing(first)) || line.starts_with(b"//")
}

pub(crate) fn is_missing(cell: &[u8]) -> bool {
    const MARKS: &[&str] = &[
        "", "nan", "na", "n/a", "n.a.", "null", "none", "inf", "infinity", "∞", "#n/a", "#nv",
        "#num!", "#value!", "#div/0!", "#ref!", "#name?", "#null!", "#wert!", "#zahl!", "nan(ind)",
        "1.#inf", "1.#ind", "1.#qnan",
    ];
    if cell.last().is_some_and(u8::is_ascii_digit) {
        return false;
    }
    let unsigned =
        cell.iter().position(|byte| !b"+-".contains(byte)).map_or(&[][..], |at| &cell[at..]);
    MARKS.iter().any(|mark| unsigned.eq_ignore_ascii_case(mark.as_bytes()))
}

/// The value of a number with the given `decimal` mark, in any of the ways that programs write one.
pub(crate) fn number(cell: &[u8], decimal: u8) -> Option<f64> {
    let finite = |bytes: &[u8]| fast_float2::parse(bytes).ok().filter(|x: &f64| x.is_finite());
    if decimal == b'.'
        && let Some(value) = finite(cell)
    {
        return Some(value);
    }
    let mut plain = [0; 64];
    let plain = plain.get_mut(..cell.len())?;
    for (to, &byte) in plain.iter_mut().zip(cell) {
        *to = match byte {
            b'D' | b'd' => b'e',
            _ if byte == decimal => b'.',
            b'.' => b'?',
            _ => byte,
        };
    }
    finite(plain).or_else(|| finite(ungrouped(&decode::string(cell), decimal)?.as_bytes()))
}

/// A number in plain form, if it has a typographic minus, a space after its sign, or marks between its thousands.
fn ungrouped(text: &str, decimal: u8) -> Option<String> {
    let (sign, text) = text
        .strip_prefix(['-', '−', '–'])
        .map_or(("", text.strip_prefix("+ ").unwrap_or(text)), |rest| ("-", rest));
    let text = text.trim_start_matches(' ');
    let (whole, fraction) = text.split_once(char::from(decimal)).unwrap_or((text, ""));
    let groups = || whole.split([',', '.', '\'', '’', '\u{a0}', '\u{202f}']);
    let first = groups().next()?;
    let grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups().skip(1).all(|group| group.len() == 3);
    let digits = || groups().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()));
    ((first.len() == whole.len() || grouped) && digits())
        .then(|| [sign].into_iter().chain(groups()).chain([".", fraction]).collect())
}

/// The factor of an SI prefix.
pub(crate) fn prefix(letter: &str) -> Option<f64> {
    Some(match letter {
        "p" => 1e-12,
        "n" => 1e-9,
        "u" | "µ" | "μ" => 1e-6,
        "m" => 1e-3,
        "k" => 1e3,
        "M" => 1e6,
        "G" => 1e9,
        _ => return None,
    })
}

/// What a cell's points and commas say about the decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mark {
    /// A whole number, which reads the same either way.
    None,
    Sure(u8),
    /// As in `1,234`, which may be either.
    OrThousands(u8),
}

/// `None` if the cell is no number under either mark.
pub(crate) fn mark(cell: &[u8]) -> Option<Mark> {
    match (number(cell, b'.'), number(cell, b',')) {
        (Some(point), Some(comma)) if point == comma => Some(Mark::None),
        (Some(_), Some(_)) => {
            Some(Mark::OrThousands(if cell.contains(&b',') { b',' } else { b'.' }))
        }
        (Some(_), None) => Some(Mark::Sure(b'.')),
        (None, Some(_)) => Some(Mark::Sure(b',')),
        (None, None) => None,
    }
}

/// The seconds on the clock in a cell such as `2010-03-04T14:05:06.789Z`, `2:05:06 PM` or `05:06.7`,
/// and the seconds after which that clock starts again. The date is not needed, so its order is no matter.
pub(crate) fn clock_time(cell: &[u8]) -> Option<(f64, f64)> {
    let colon = memchr::memchr(b':', cell)?;
    let start =
        cell[..colon].iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |at| at + 1);
    let length =
        cell[start..].iter().take_while(|b| b.is_ascii_digit() || b":.,".contains(b)).count();
    let (date, clock, rest) =
        (&cell[..start], &cell[start..start + length], cell[start + length..].trim_ascii());
    if date.iter().filter(|byte| byte.is_ascii_alphabetic()).count() > 4 || rest.len() > 6 {
        return None;
    }
    let part = |digits: &[u8]| number(digits, if digits.contains(&b',') { b',' } else { b'.' });
    let mut parts = clock.split(|&byte| byte == b':');
    let (first, second) = (part(parts.next()?)?, part(parts.next()?)?);
    let Some(third) = parts.next() else {
        // After a date these are hours and minutes; alone, a spreadsheet's minutes and seconds.
        let (scale, period) = if date.is_empty() { (1.0, 3600.0) } else { (60.0, 86_400.0) };
        return Some(((60.0 * first + second) * scale, period));
    };
    let fraction =
        parts.next().and_then(|digits| Some(part(digits)? / 10f64.powi(digits.len() as i32)));
    let hours = match rest.to_ascii_lowercase().as_slice() {
        b"am" => first % 12.0,
        b"pm" => first % 12.0 + 12.0,
        _ => first,
    };
    Some((3600.0 * hours + 60.0 * second + part(third)? + fraction.unwrap_or(0.0), 86_400.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_programs_write_them() {
        for (cell, decimal, value) in [
            ("1.5D-03", b'.', 1.5e-3),
            ("-1,5E+2", b',', -150.0),
            ("1,234.5", b'.', 1234.5),
            ("1.234,5", b',', 1234.5),
            ("1\u{a0}234,5", b',', 1234.5),
            ("−2.5", b'.', -2.5),
        ] {
            assert_eq!(number(cell.as_bytes(), decimal), Some(value), "{cell}");
        }
        for cell in ["1,5", "0,123", "1.2.3", "nan", "-", "1 2", "(1.5)", ""] {
            assert_eq!(number(cell.as_bytes(), b'.'), None, "{cell}");
        }
    }

    #[test]
    fn clock_times_are_read_without_their_dates() {
        for cell in [
            "2010-03-04T14:05:06.25+01:00",
            "04.03.2010 14:05:06,25",
            "3/4/10 2:05:06.25 PM",
            "14:05:06:250",
        ] {
            assert_eq!(clock_time(cell.as_bytes()), Some((50_706.25, 86_400.0)), "{cell}");
        }
    }

    #[test]
    fn quotes_hide_delimiters() {
        let cells: [&[u8]; 4] = [b"a,b", b"31.5\"", b"", b"1"];
        assert_eq!(split(b"\"a,b\", 31.5\",,\"1\"", b','), cells);
    }
}
