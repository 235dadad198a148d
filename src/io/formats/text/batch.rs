//! The fast path through text: find the cells of many rows, then parse a column of them in vectors.

use std::ops::Range;

use fearless_simd::{Level, dispatch, prelude::*, u8x64};

use crate::io::raw::cell::BLANKS;
use crate::io::raw::decode;
use crate::vector;

const ROWS: usize = 256;

/// Where the cells of some consecutive rows lie.
pub(super) struct Batch {
    delimiter: u8,
    /// The marks of a row. With blanks between cells they are the cells' starts and ends in turn.
    /// Otherwise they are the row's start less one, its delimiters, and its end.
    marks: usize,
    bounds: Vec<u32>,
    /// The start of each row, and of the one after the last.
    starts: Vec<u32>,
}

impl Batch {
    pub(super) fn new(width: usize, delimiter: u8) -> Self {
        let marks = if delimiter == BLANKS { 2 * width } else { width + 1 };
        let rows = (8192 / marks.max(1)).clamp(2, ROWS);
        Self { delimiter, marks, bounds: vec![0; rows * marks + 72], starts: vec![0; rows + 1] }
    }

    pub(super) fn capacity(&self) -> usize {
        self.starts.len() - 1
    }

    pub(super) fn start_of(&self, row: usize) -> usize {
        self.starts[row] as usize
    }

    /// Finds up to `most` rows with the usual number of cells in `lines` of `text`, and says how many.
    pub(super) fn scan(&mut self, text: &[u8], lines: Range<usize>, most: usize) -> usize {
        let most = most.min(self.capacity());
        match self.delimiter {
            BLANKS => {
                dispatch!(Level::new(), simd => self.scan_rows::<_, true>(simd, text, lines, most))
            }
            _ => {
                dispatch!(Level::new(), simd => self.scan_rows::<_, false>(simd, text, lines, most))
            }
        }
    }

    #[inline(always)]
    fn scan_rows<S: Simd, const BLANK: bool>(
        &mut self,
        simd: S,
        text: &[u8],
        lines: Range<usize>,
        most: usize,
    ) -> usize {
        let (marks, delimiter, bounds, starts) =
            (self.marks, self.delimiter, &mut self.bounds[..], &mut self.starts[..]);
        let mut start = lines.start;
        for row in 0..most {
            starts[row] = start as u32;
            if start >= lines.end || matches!(text[start], b'#' | b'%' | b'/') {
                return row;
            }
            let (mut at, mut found, mut inside) = (start, row * marks + usize::from(!BLANK), 0);
            bounds[row * marks] = (start as u32).wrapping_sub(1);
            let line_end = loop {
                let bytes = u8x64::from_slice(simd, &text[at..at + 64]);
                let ends = (bytes.simd_eq(b'\n') | bytes.simd_eq(b'\r')).to_bitmask();
                let mut edges = bytes.simd_eq(delimiter).to_bitmask() | ends;
                if BLANK {
                    let cells = !(edges | bytes.simd_eq(b'\t').to_bitmask());
                    (edges, inside) = (cells ^ (cells << 1 | inside), cells >> 63);
                }
                edges &= ends ^ ends.wrapping_sub(1);
                let count = edges.count_ones() as usize;
                for bound in &mut bounds[found..found + count] {
                    *bound = at as u32 + edges.trailing_zeros();
                    edges &= edges.wrapping_sub(1);
                }
                found += count;
                if ends != 0 || found > (row + 1) * marks {
                    break at + ends.trailing_zeros() as usize;
                }
                at += 64;
            };
            if found != (row + 1) * marks {
                return row;
            }
            start = decode::after_line_end(text, line_end);
        }
        starts[most] = start as u32;
        most
    }

    /// Fills `values` from `column` of the first rows, and says how many there were before the first failure.
    /// Plain numbers with the `decimal` mark, or with none, are parsed here, and `other` gets the rest.
    pub(super) fn parse(
        &self,
        text: &[u8],
        column: usize,
        decimal: Option<u8>,
        other: impl Fn(&[u8]) -> Option<f64>,
        values: &mut [f64],
    ) -> usize {
        let rows = values.len();
        let (first, after) = if self.delimiter == BLANKS { (2 * column, 0) } else { (column, 1) };
        let cell = |row: &[u32]| row[first].wrapping_add(after) as usize..row[first + 1] as usize;
        let cells = || self.bounds.chunks_exact(self.marks).take(rows).map(cell);
        let (mut words, mut shapes) = ([0; ROWS], [0; ROWS]);
        for row in 0..rows.min(ROWS) {
            let cell = cell(&self.bounds[row * self.marks..]);
            // A cell at the very start has no eight bytes that end it, and is left to `other`.
            if let (Some(bytes), Some(&first)) =
                (text.get(cell.end.wrapping_sub(8)..cell.end), text.get(cell.start))
            {
                words[row] = u64::from_le_bytes(bytes.try_into().unwrap_or_default());
                shapes[row] = (cell.end.wrapping_sub(cell.start) as u64) << 8 | u64::from(first);
            }
        }

        // No cell holds a line end, so with that for a mark none is ever found.
        let decimal = decimal.unwrap_or(b'\n');
        let all_short = vector::widest(
            #[inline(always)]
            || {
                let mut failed = false;
                for ((value, &word), &shape) in values.iter_mut().zip(&words).zip(&shapes) {
                    *value = short_number(word, shape, decimal);
                    failed |= value.is_nan();
                }
                !failed
            },
        );
        if all_short {
            return rows;
        }
        let mut rest = values.iter_mut().zip(cells());
        rest.position(|(value, cell)| {
            value.is_nan() && other(&text[cell]).map(|found| *value = found).is_none()
        })
        .unwrap_or(rows)
    }
}

/// The value of a cell that is a sign and up to eight digits and a `decimal` mark, and otherwise NaN.
///
/// `word` is the eight bytes that end the cell. `shape` is its length times 256 plus its first byte.
/// There is no branch in it, so that it runs on many cells at once.
#[inline(always)]
fn short_number(word: u64, shape: u64, decimal: u8) -> f64 {
    const ONES: u64 = u64::MAX / 255;
    let negative = u64::from(shape & 0xff == u64::from(b'-'));
    let length = (shape >> 8).wrapping_sub(negative);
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
    let fits = (length <= 8) & (length > u64::from(marks != 0));
    // Both numbers are exact, so the quotient is rounded correctly.
    let value = f64::from_bits((whole(digits) / whole(divisor)).to_bits() | negative << 63);
    if sound & fits { value } else { f64::NAN }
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

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::seeded(20_000))]

        #[test]
        fn the_short_parser_agrees_with_the_standard_one(cell in "[-+/:]?[0-9]{0,7}[./-]?[0-9.]{0,7}") {
            let line = format!("12.4-678\t{cell}\n{:64}", "");
            let (mut batch, mut values) = (Batch::new(2, b'\t'), [0.0]);
            prop_assert_eq!(batch.scan(line.as_bytes(), 0..cell.len() + 10, 5), 1);
            let parsed = batch.parse(line.as_bytes(), 1, Some(b'.'), |_| None, &mut values) == 1;
            if parsed || (cell.len() <= 8 && !cell.starts_with('+')) {
                prop_assert_eq!(parsed.then(|| values[0].to_bits()), cell.parse().ok().map(f64::to_bits));
            }
        }
    }
}
