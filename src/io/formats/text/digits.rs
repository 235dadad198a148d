//! Plain numbers of up to 24 characters, parsed many at once and rounded correctly.

use std::ops::Range;

use fearless_simd::{dispatch, f64x8, mask64x8, prelude::*, u16x32, u32x16, u64x8};

use crate::support::vector;

/// The most cells at a time.
pub(super) const ROWS: usize = 256;
const LANES: usize = 8;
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
/// A share of a quotient that is far more than the error of working it out in two doubles, about 2⁻¹⁰².
const DOUBT: f64 = 1.0 / (1u128 << 90) as f64;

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
    let digits = |cell: Range<usize>| unsigned(cell.start..exponent(text, &cell).0);
    match cells.clone().take(4).chain(cells.clone().next_back()).map(digits).max() {
        Some(..=16) => long::<2>(text, cells, decimal, values),
        _ => long::<3>(text, cells, decimal, values),
    }
}

/// What [`alike`] works in. Clearing it for each call would add a tenth to its time.
#[repr(align(64))]
pub(super) struct Room([[u64; ROWS]; 2]);

impl Room {
    pub(super) const EMPTY: Self = Self([[0; ROWS]; 2]);
}

/// As [`parse`], but far quicker, for cells of up to eight characters that all have as many decimals as the first.
/// `None` if the first and the last already show that they are not so.
#[inline(always)]
pub(super) fn alike(
    text: &[u8],
    cells: impl DoubleEndedIterator<Item = Range<usize>> + Clone,
    decimal: u8,
    room: &mut Room,
    values: &mut [f64],
) -> Option<bool> {
    let decimals = |cell: Range<usize>| {
        let cell = Some(cell).filter(|cell| cell.end >= 8 && cell.len() <= 8)?;
        Some(text[cell].iter().rev().position(|&byte| byte == decimal))
    };
    let decimals = decimals(cells.clone().next()?)
        .filter(|first| cells.clone().next_back().and_then(decimals) == Some(*first))?;
    Some(
        dispatch!(vector::level(), simd => with_decimals(simd, text, cells, decimal, decimals, room, values)),
    )
}

/// As [`alike`], for so many `decimals`, or for no mark.
#[inline(always)]
fn with_decimals<S: Simd>(
    simd: S,
    text: &[u8],
    cells: impl Iterator<Item = Range<usize>>,
    decimal: u8,
    decimals: Option<usize>,
    Room([words, lengths]): &mut Room,
    values: &mut [f64],
) -> bool {
    // One loop for both would take three times as long, since only the first can be vectorised.
    for ((start, length), cell) in words.iter_mut().zip(lengths.iter_mut()).zip(cells) {
        (*start, *length) =
            (cell.end.wrapping_sub(8) as u64, cell.end.wrapping_sub(cell.start) as u64);
    }
    let Some(last) = text.len().checked_sub(8) else { return false };
    for word in words.iter_mut().take(values.len()) {
        let start = Some(*word as usize).filter(|&start| start <= last);
        let Some(bytes) = start.and_then(|start| text[start..].first_chunk()) else { return false };
        *word = u64::from_le_bytes(*bytes);
    }
    // The bytes of a word that hold the mark, and those before it, which move up over it.
    let one = decimals.map_or(0, |count| 1 << (56 - 8 * count));
    let (mark, before, marked) =
        (one * 0xff, one - u64::from(one > 0), one * u64::from(decimal ^ 0x30));
    let (divisor, zero) = (POWERS[decimals.unwrap_or(0)], u64x8::splat(simd, 0));
    each(
        simd,
        values,
        #[inline(always)]
        |row| {
            let word = load(simd, words, row);
            // The bits before the cell, and then before its digits.
            let ahead = zero + 64 - (load(simd, lengths, row) << 3);
            let negative = (word >> (ahead & 63) & 0xff).simd_eq(u64::from(b'-'));
            let unsigned = negative.select(ahead + 8, ahead);
            let word = (word ^ (ONES * 0x30)) & (!zero << (unsigned & 63));
            let digits = ((word & before) << 8) | (word & !(before | mark));
            // A cell that is too long, or has no digit, leaves bits beyond the word's.
            let misfit = (ahead | (unsigned + 8 * u64::from(one > 0))) & !63;
            let flaws = (digits | (digits + ONES * 0x76)) & (ONES * 0x80) | (word & mark) ^ marked;
            (
                whole(digits) / divisor,
                negative.select(zero + (1 << 63), zero),
                (flaws | misfit).simd_eq(0),
            )
        },
    )
}

/// The words that end at `end`, and the length and first byte of the cell from `start` to there. A cell at
/// the very start has none, and so fails.
#[inline(always)]
fn ending<const N: usize>(text: &[u8], start: usize, end: usize) -> ([u64; N], u64) {
    let bytes = text.get(end.wrapping_sub(8 * N)..end);
    match (bytes.and_then(|bytes| bytes.as_chunks().0.first_chunk::<N>()), text.get(start)) {
        (Some(words), Some(&first)) => (
            words.map(u64::from_le_bytes),
            (end.wrapping_sub(start) as u64) << 8 | u64::from(first),
        ),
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
        ([*word], *shape) = ending(text, cell.start, cell.end);
    }
    dispatch!(vector::level(), simd => each(simd, values, #[inline(always)] |row| {
        let (sign, length) = sign(load(simd, &shapes, row));
        let word = Word::of(load(simd, &words, row), length, decimal);
        let sound = word.sound & length.simd_le(8) & has_digits(length, word.marked);
        // Both numbers are exact, so the quotient is rounded correctly.
        (word.digits / word.divisor, sign, sound)
    }))
}

/// For a sign, up to `N` words of eight characters, and an exponent.
#[inline(always)]
fn long<const N: usize>(
    text: &[u8],
    cells: impl Iterator<Item = Range<usize>>,
    decimal: u8,
    values: &mut [f64],
) -> bool {
    let (mut words, mut shapes, mut scales) = ([[0; ROWS]; N], [0; ROWS], [0.0; ROWS]);
    for (row, cell) in (0..ROWS).zip(cells) {
        let (end, scale) = exponent(text, &cell);
        let (tail, shape) = ending::<N>(text, cell.start, end);
        (0..N).for_each(|word| words[word][row] = tail[word]);
        (shapes[row], scales[row]) = (shape, scale);
    }
    dispatch!(vector::level(), simd => each(simd, values, #[inline(always)] |row| {
        let (sign, length) = sign(load(simd, &shapes, row));
        let one = f64x8::splat(simd, 1.0);
        let (mut digits, mut divisor) = ([one * 0.0; 2], one);
        let (mut sound, mut marked) = (length.simd_le(8 * N as u64), mask64x8::splat(simd, false));
        for (index, words) in words.iter().enumerate() {
            let after = 8 * (N - 1 - index) as u64;
            let bytes = length.simd_gt(after).select(load(simd, words, row), u64x8::splat(simd, ONES * 0x30));
            let word = Word::of(bytes, (length - after).min(8), decimal);
            sound &= word.sound & !(marked & word.marked) & digits[0].simd_lt(EXACT);
            // The digits so far, and what rounding them lost. Only the last word may cause a loss.
            let shift = word.marked.select(one * 1e7, one * 1e8);
            let rounded = digits[0].mul_add_precise(shift, word.digits);
            digits = [rounded, digits[0].mul_sub_precise(shift, rounded) + word.digits];
            divisor = marked.select(divisor * 1e8, word.divisor);
            marked |= word.marked;
        }
        let scale = f64x8::from_slice(simd, &scales[row..row + LANES]);
        sound &= has_digits(length, marked) & divisor.simd_le(POWERS[22]) & !scale.is_nan();
        let (size, sure) = quotient(times(digits, scale.max(one)), times([divisor, one * 0.0], (-scale).max(one)));
        (size, sign, sound & sure)
    }))
}

/// The product of a `factor` and a sum of two doubles, as such a sum.
#[inline(always)]
fn times<S: Simd>([high, low]: [f64x8<S>; 2], factor: f64x8<S>) -> [f64x8<S>; 2] {
    let product = high * factor;
    [product, low.mul_add(factor, high.mul_sub_precise(factor, product))]
}

/// The quotient of two sums of two doubles, and whether it is surely rounded correctly, as it is unless
/// it lies half way between two doubles.
#[inline(always)]
fn quotient<S: Simd>(above: [f64x8<S>; 2], below: [f64x8<S>; 2]) -> (f64x8<S>, mask64x8<S>) {
    let inverse = f64x8::splat(below[0].simd, 1.0) / below[0];
    let rough = above[0] * inverse;
    let excess = rough.mul_sub_precise(below[0], above[0]) + rough.mul_sub(below[1], above[1]);
    let (excess, doubt) = (excess * inverse, rough * DOUBT);
    let least = rough - (excess + doubt);
    (least, least.simd_eq(rough - (excess - doubt)))
}

/// Where the digits of a `cell` end, and ten to the size of its exponent, with the exponent's sign. That is
/// NaN if it would not be exact. An exponent has a sign and up to three digits.
#[inline(always)]
fn exponent(text: &[u8], cell: &Range<usize>) -> (usize, f64) {
    let signed = |sign: u8, digits: &[u8]| {
        let power = digits.iter().fold(0, |sum, digit| 10 * sum + usize::from(digit & 0xf));
        let scale = POWERS.get(power).copied().unwrap_or(f64::NAN);
        let is_sign = sign == b'+' || sign == b'-';
        let sound = digits.iter().fold(is_sign, |all, byte| all & byte.is_ascii_digit());
        let scale = f64::from_bits(scale.to_bits() | u64::from(sign == b'-') << 63);
        sound.then_some((cell.end - 2 - digits.len(), scale))
    };
    let found = match text.get(cell.clone()) {
        Some(&[.., b'e' | b'E', sign, a, b]) => signed(sign, &[a, b]),
        Some(&[.., b'e' | b'E', sign, a]) => signed(sign, &[a]),
        Some(&[.., b'e' | b'E', sign, a, b, c]) => signed(sign, &[a, b, c]),
        _ => None,
    };
    found.unwrap_or((cell.end, 1.0))
}

/// `numbers` gives the sizes and signs of the [`LANES`] values from a row on, and whether they are sound.
#[inline(always)]
fn each<S: Simd>(
    simd: S,
    values: &mut [f64],
    numbers: impl Fn(usize) -> (f64x8<S>, u64x8<S>, mask64x8<S>),
) -> bool {
    let mut unsound = 0;
    for (row, values) in (0..ROWS).step_by(LANES).zip(values.chunks_mut(LANES)) {
        let (sizes, signs, sound) = numbers(row);
        let signed =
            sound.select(f64x8::from_bits(sizes.to_bits() | signs), f64x8::splat(simd, f64::NAN));
        unsound |= !sound.to_bitmask() & ((1 << values.len()) - 1);
        match values.len() {
            LANES => signed.store_slice(values),
            some => values.copy_from_slice(&signed.as_slice()[..some]),
        }
    }
    unsound == 0
}

#[inline(always)]
fn load<S: Simd>(simd: S, words: &[u64; ROWS], row: usize) -> u64x8<S> {
    u64x8::from_slice(simd, &words[row..row + LANES])
}

/// The sign bits of cells, and their lengths without a minus.
#[inline(always)]
fn sign<S: Simd>(shapes: u64x8<S>) -> (u64x8<S>, u64x8<S>) {
    let [yes, no] = [u64x8::splat(shapes.simd, 1), u64x8::splat(shapes.simd, 0)];
    let negative = (shapes & 0xff).simd_eq(u64::from(b'-')).select(yes, no);
    (negative << 63, (shapes >> 8) - negative)
}

/// Up to eight characters in each lane.
struct Word<S: Simd> {
    /// As a whole number, and the power of ten that the decimal mark divides it by.
    digits: f64x8<S>,
    divisor: f64x8<S>,
    marked: mask64x8<S>,
    /// Whether they are all digits, but for one mark.
    sound: mask64x8<S>,
}

impl<S: Simd> Word<S> {
    /// Of the last `length` bytes of `word`.
    #[inline(always)]
    fn of(word: u64x8<S>, length: u64x8<S>, decimal: u8) -> Self {
        let zero = u64x8::splat(word.simd, 0);
        // The bytes as digits, with zeros for what comes before the cell.
        let word = (word ^ (ONES * 0x30)) & (!zero << ((zero - (length << 3)) & 63));
        let marks = word ^ (ONES * u64::from(decimal ^ 0x30));
        let marks = (marks - ONES) & !marks & (ONES * 0x80);
        // The bytes before the first mark move up over it. The same shift turns 1 into the divisor's digits.
        let (first, unmarked) = ((marks & (zero - marks)) >> 7, marks.simd_eq(0));
        let before = first - 1;
        let digits = unmarked.select(word, ((word & before) << 8) | (word & (!before << 8)));
        let divisor = unmarked.select(zero + (1 << 56), first);
        let sound = ((digits | (digits + ONES * 0x76)) & (ONES * 0x80)).simd_eq(0);
        Self { digits: whole(digits), divisor: whole(divisor), marked: !unmarked, sound }
    }
}

/// Whether cells are more than a mark.
#[inline(always)]
fn has_digits<S: Simd>(length: u64x8<S>, marked: mask64x8<S>) -> mask64x8<S> {
    !(length.simd_eq(0) | (marked & length.simd_eq(1)))
}

/// The numbers whose eight digits are the bytes of `digits`, the lowest byte first.
#[inline(always)]
fn whole<S: Simd>(digits: u64x8<S>) -> f64x8<S> {
    // Each product adds the lower half, times its weight, to the upper.
    let pairs = (digits.bitcast::<u16x32<S>>() * (10 << 8 | 1)) >> 8;
    let quads = (pairs.bitcast::<u32x16<S>>() * (100 << 16 | 1)) >> 16;
    let quads: u64x8<S> = quads.bitcast();
    exact(quads & 0xffff).mul_add(1e4, exact(quads >> 32))
}

/// Converts small numbers by putting them in the mantissa of 2⁵², which every vector unit can do.
#[inline(always)]
fn exact<S: Simd>(numbers: u64x8<S>) -> f64x8<S> {
    const BASE: f64 = (1u64 << 52) as f64;
    f64x8::from_bits(numbers | BASE.to_bits()) - BASE
}
