//! Plain numbers of up to sixteen characters, parsed many at once and rounded correctly.

use std::ops::Range;

use crate::vector;

/// The most cells at a time.
pub(super) const ROWS: usize = 256;
const ONES: u64 = u64::MAX / 255;
/// The powers of ten that double precision holds exactly.
const POWERS: [f64; 23] = {
    let (mut powers, mut i) = ([1.0; 23], 1);
    while i < powers.len() {
        (powers[i], i) = (10.0 * powers[i - 1], i + 1);
    }
    powers
};
/// Whole numbers below this are exact.
const EXACT: f64 = (1u64 << 53) as f64;

/// Fills `values` from `cells` of `text`, with NaN for each that is not of this kind, and says whether
/// all were. Their ends tell how long they are likely to be.
#[inline(always)]
pub(super) fn parse(
    text: &[u8],
    cells: impl DoubleEndedIterator<Item = Range<usize>> + Clone,
    decimal: u8,
    values: &mut [f64],
) -> bool {
    let unsigned = |cell: Range<usize>| {
        cell.len().saturating_sub(usize::from(text.get(cell.start) == Some(&b'-')))
    };
    let [first, last] =
        [cells.clone().next(), cells.clone().next_back()].map(|cell| cell.map_or(0, unsigned));
    if first.max(last) <= 8 {
        return short(text, cells, decimal, values);
    }
    let is_hopeless = |cell: Range<usize>| unsigned(cell.start..exponent(text, &cell).0) > 16;
    if cells.clone().take(4).all(is_hopeless) {
        values.fill(f64::NAN);
        return false;
    }
    long(text, cells, decimal, values)
}

/// The bytes that end at `end`, and the length and first byte of the cell from `start` to there. A cell at
/// the very start has none, and so fails.
#[inline(always)]
fn ending<const N: usize>(text: &[u8], start: usize, end: usize) -> ([u8; N], u64) {
    match (text.get(end.wrapping_sub(N)..end).and_then(<[u8]>::first_chunk), text.get(start)) {
        (Some(bytes), Some(&first)) => {
            (*bytes, (end.wrapping_sub(start) as u64) << 8 | u64::from(first))
        }
        _ => ([0; N], 0),
    }
}

/// For a sign and up to eight characters.
#[inline(always)]
fn short(
    text: &[u8],
    cells: impl Iterator<Item = Range<usize>>,
    decimal: u8,
    values: &mut [f64],
) -> bool {
    let (mut words, mut shapes) = ([0; ROWS], [0; ROWS]);
    for ((word, shape), cell) in words.iter_mut().zip(&mut shapes).zip(cells) {
        let (bytes, own) = ending(text, cell.start, cell.end);
        (*word, *shape) = (u64::from_le_bytes(bytes), own);
    }
    each(
        values,
        #[inline(always)]
        |row| {
            let (sign, length) = sign(shapes[row]);
            let word = Word::of(words[row], length, decimal);
            let sound = word.sound & (length <= 8) & (length > u64::from(word.marked));
            // Both numbers are exact, so the quotient is rounded correctly.
            (f64::from_bits((word.digits / word.divisor).to_bits() | sign), sound)
        },
    )
}

/// For a sign, up to sixteen characters and an exponent.
#[inline(always)]
fn long(
    text: &[u8],
    cells: impl Iterator<Item = Range<usize>>,
    decimal: u8,
    values: &mut [f64],
) -> bool {
    let [mut highs, mut lows, mut shapes] = [[0; ROWS]; 3];
    let [mut ups, mut downs] = [[1.0; ROWS]; 2];
    for (row, cell) in (0..ROWS).zip(cells) {
        let (end, power) = exponent(text, &cell);
        let (bytes, shape) = ending(text, cell.start, end);
        let both = u128::from_le_bytes(bytes);
        (highs[row], lows[row], shapes[row]) = (both as u64, (both >> 64) as u64, shape);
        if end != cell.end {
            let scale = |power: i32| POWERS.get(power.max(0) as usize).copied().unwrap_or(f64::NAN);
            (ups[row], downs[row]) = (scale(power), scale(-power));
        }
    }
    each(
        values,
        #[inline(always)]
        |row| {
            let (sign, length) = sign(shapes[row]);
            let low = Word::of(lows[row], if length > 8 { 8 } else { length }, decimal);
            let high = Word::of(
                if length > 8 { highs[row] } else { ONES * 0x30 },
                length.wrapping_sub(8),
                decimal,
            );
            let digits = (high.digits * if low.marked { 1e7 } else { 1e8 } + low.digits) * ups[row];
            let divisor = if high.marked { high.divisor * 1e8 } else { low.divisor } * downs[row];
            let sound = low.sound & high.sound & !(low.marked & high.marked);
            let fits = (length <= 16)
                & (length > u64::from(low.marked))
                & (digits < EXACT)
                & (divisor <= POWERS[22]);
            (f64::from_bits((digits / divisor).to_bits() | sign), sound & fits)
        },
    )
}

/// Where the digits of a `cell` end, and its exponent if that has a sign and up to three digits.
#[inline(always)]
fn exponent(text: &[u8], cell: &Range<usize>) -> (usize, i32) {
    let signed = |sign: u8, digits: &[u8]| {
        let power = digits
            .iter()
            .try_fold(0, |sum, own| Some(10 * sum + char::from(*own).to_digit(10)? as i32))?;
        // The comma lies between the two signs.
        (sign == b'+' || sign == b'-')
            .then(|| (cell.end - 2 - digits.len(), power * (i32::from(b',') - i32::from(sign))))
    };
    let found = match text.get(cell.clone()) {
        Some(&[.., b'e' | b'E', sign, a, b]) => signed(sign, &[a, b]),
        Some(&[.., b'e' | b'E', sign, a]) => signed(sign, &[a]),
        Some(&[.., b'e' | b'E', sign, a, b, c]) => signed(sign, &[a, b, c]),
        _ => None,
    };
    found.unwrap_or((cell.end, 0))
}

/// `number` gives a row's value and whether it is sound. It has no branch, so that it runs on many at once.
#[inline(always)]
fn each(values: &mut [f64], number: impl Fn(usize) -> (f64, bool)) -> bool {
    let rows = values.len().min(ROWS);
    vector::widest(
        #[inline(always)]
        || {
            let mut all = true;
            for (row, value) in values[..rows].iter_mut().enumerate() {
                let (own, sound) = number(row);
                *value = if sound { own } else { f64::NAN };
                all &= sound;
            }
            all
        },
    )
}

/// The sign bit of a cell, and its length without a minus.
#[inline(always)]
fn sign(shape: u64) -> (u64, u64) {
    let negative = u64::from(shape & 0xff == u64::from(b'-'));
    (negative << 63, (shape >> 8).wrapping_sub(negative))
}

/// Up to eight characters.
struct Word {
    /// As a whole number, and the power of ten that the decimal mark divides it by.
    digits: f64,
    divisor: f64,
    marked: bool,
    /// Whether they are all digits, but for one mark.
    sound: bool,
}

impl Word {
    /// Of the last `length` bytes of `word`.
    #[inline(always)]
    fn of(word: u64, length: u64, decimal: u8) -> Self {
        // The bytes as digits, with zeros for what comes before the cell.
        let word = (word ^ (ONES * 0x30))
            & u64::MAX.wrapping_shl(64u64.wrapping_sub(8u64.wrapping_mul(length)) as u32);
        let marks = word ^ (ONES * u64::from(decimal ^ 0x30));
        let marks = marks.wrapping_sub(ONES) & !marks & (ONES * 0x80);
        // The bytes before the first mark move up over it. The same shift turns 1 into the divisor's digits.
        let before = ((marks & marks.wrapping_neg()) >> 7).wrapping_sub(1);
        let (digits, divisor) = if marks == 0 {
            (word, 1 << 56)
        } else {
            ((word & before) << 8 | word & (!before << 8), before + 1)
        };
        let sound = (digits | digits.wrapping_add(ONES * 0x76)) & (ONES * 0x80) == 0;
        Self { digits: whole(digits), divisor: whole(divisor), marked: marks != 0, sound }
    }
}

/// The number whose eight digits are the bytes of `digits`, the lowest byte first.
#[inline(always)]
fn whole(digits: u64) -> f64 {
    let pairs = (digits.wrapping_mul(10).wrapping_add(digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let quads = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    let whole = (quads & 0xffff) * 10_000 + (quads >> 32);
    // Put in the mantissa of 2⁵², which every vector unit can do.
    f64::from_bits(whole | 0x4330_0000_0000_0000) - 4_503_599_627_370_496.0
}
