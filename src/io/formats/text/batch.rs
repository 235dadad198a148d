//! The fast path through text: find the cells of many rows, then parse a column of them in vectors.

use std::ops::Range;

use fearless_simd::{dispatch, prelude::*, u8x64};

use super::digits::{self, ROWS, Room};
use super::narrow::{Narrow, STARTS};
use crate::io::raw::cell::BLANKS;
use crate::io::raw::decode;
use crate::support::vector;

/// After so many batches in a row whose numbers differ in their decimals, a column is taken to be always so.
const RAGGED: u8 = 3;

/// Where the cells of some consecutive rows lie.
pub(super) struct Batch {
    delimiter: u8,
    /// The marks of a row. With blanks between cells they are the cells' starts and ends in turn.
    /// Otherwise they are the row's start less one, its delimiters, and its end.
    marks: usize,
    bounds: Vec<u32>,
    /// The start of each row, and of the one after the last.
    starts: Box<[u32; STARTS]>,
    capacity: usize,
    /// It takes the place of the `bounds` until a row is too long for it.
    narrow: Option<Box<Narrow>>,
    /// For each column, the batches in a row whose numbers differed in their decimals.
    ragged: Vec<u8>,
    room: Box<Room>,
}

impl Batch {
    pub(super) fn new(width: usize, delimiter: u8) -> Self {
        let marks = if delimiter == BLANKS { 2 * width } else { width + 1 };
        let rows = (8192 / marks.max(1)).clamp(2, ROWS);
        Self {
            delimiter,
            marks,
            bounds: vec![0; rows * marks + 72],
            starts: Box::new([0; STARTS]),
            capacity: rows,
            narrow: Some(Box::new(Narrow::EMPTY)),
            ragged: vec![0; width],
            room: Box::new(Room::EMPTY),
        }
    }

    pub(super) fn capacity(&self) -> usize {
        self.capacity
    }

    pub(super) fn start_of(&self, row: usize) -> usize {
        self.starts[row] as usize
    }

    /// Finds up to `most` rows with the usual number of cells in `lines` of `text`, and says how many.
    pub(super) fn scan(&mut self, text: &[u8], lines: Range<usize>, most: usize) -> usize {
        let most = most.min(self.capacity());
        match self.delimiter {
            BLANKS => {
                dispatch!(vector::level(), simd => self.scan_rows::<_, true>(simd, text, lines, most))
            }
            _ => {
                dispatch!(vector::level(), simd => self.scan_rows::<_, false>(simd, text, lines, most))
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
        let (row, lines_of_text) = ((self.delimiter, self.marks), (text, lines.clone()));
        if let Some(narrow) = &mut self.narrow
            && let Some(rows) =
                narrow.scan::<S, BLANK>(simd, lines_of_text, row, &mut self.starts, most)
        {
            return rows;
        }
        self.narrow = None;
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
    /// Plain numbers with the `decimal` mark, or with none, are parsed here, and `other` gets the rest. After a
    /// scan the columns come in their order, each with no more rows than the last.
    pub(super) fn parse(
        &mut self,
        text: &[u8],
        column: usize,
        decimal: Option<u8>,
        other: impl Fn(&[u8]) -> Option<f64>,
        values: &mut [f64],
    ) -> usize {
        let rows = values.len();
        let (first, after) = if self.delimiter == BLANKS { (2 * column, 0) } else { (column, 1) };
        // No cell holds a line end, so with that for a mark none is ever found.
        let (decimal, ragged) = (decimal.unwrap_or(b'\n'), &mut self.ragged[column]);
        if let Some(narrow) = &mut self.narrow {
            let cells = narrow.cells(&self.starts[..rows], first, after);
            return parse_cells(text, cells, (decimal, ragged, &mut self.room), other, values);
        }
        let cell = |row: &[u32]| row[first].wrapping_add(after) as usize..row[first + 1] as usize;
        let cells = self.bounds[..rows * self.marks].chunks_exact(self.marks).map(cell);
        parse_cells(text, cells, (decimal, ragged, &mut self.room), other, values)
    }
}

/// As [`Batch::parse`], for the `cells` of one column.
#[inline(always)]
fn parse_cells(
    text: &[u8],
    cells: impl DoubleEndedIterator<Item = Range<usize>> + Clone,
    (decimal, ragged, room): (u8, &mut u8, &mut Room),
    other: impl Fn(&[u8]) -> Option<f64>,
    values: &mut [f64],
) -> usize {
    if *ragged < RAGGED
        && let Some(are_alike) = digits::alike(text, cells.clone(), decimal, room, values)
    {
        *ragged = if are_alike { 0 } else { *ragged + 1 };
        if are_alike {
            return values.len();
        }
    }
    if digits::parse(text, cells.clone(), decimal, values) {
        return values.len();
    }
    let fails = |(value, cell): (&mut f64, Range<usize>)| {
        value.is_nan() && other(&text[cell]).map(|found| *value = found).is_none()
    };
    values.iter_mut().zip(cells).position(fails).unwrap_or(values.len())
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    /// What the quick parsers make of a `cell` that follows other digits.
    fn parsed(cell: &str) -> Option<u64> {
        let line = format!("12.4-678e+0012.4-678e+0012\t{cell}\n{:64}", "");
        let (mut batch, mut values) = (Batch::new(2, b'\t'), [0.0]);
        assert_eq!(batch.scan(line.as_bytes(), 0..line.len() - 64, 5), 1);
        let count = batch.parse(line.as_bytes(), 1, Some(b'.'), |_| None, &mut values);
        (count == 1).then(|| values[0].to_bits())
    }

    #[test]
    fn what_lies_half_way_between_two_doubles_is_left_to_the_careful_parser() {
        for cell in ["9007199254740993", "4503599627370497.5", "2.25179981368524825e+15"] {
            assert_eq!(parsed(cell), None, "{cell}");
        }
        assert_eq!(parsed("9007199254740993.0001"), Some(9_007_199_254_740_994f64.to_bits()));
    }

    proptest! {
        #![proptest_config(crate::seeded(20_000))]

        #[test]
        fn the_quick_parsers_agree_with_the_standard_one(
            cell in "[-+/:]?[0-9]{0,13}[./-]?[0-9.]{0,13}([eE][-+/]?[0-2:]?[0-9]{0,2})?",
        ) {
            if parsed(&cell).is_some() || (cell.len() <= 15 && !cell.contains(['+', 'e', 'E'])) {
                prop_assert_eq!(parsed(&cell), cell.parse().ok().map(f64::to_bits));
            }
        }

        #[test]
        fn narrow_rows_have_the_cells_of_wide_ones(
            lines in prop::collection::vec("(-?[0-9]{0,3}\\.[0-9]{2}[, ]){2}-?[0-9.#]{1,3}(\n|\n|\r\n|\r)", 1..9),
            delimiter in prop::sample::select(vec![b',', BLANKS]),
        ) {
            let lines = lines.concat().replace([',', ' '], &char::from(delimiter).to_string());
            let text = format!("{lines}{:64}", "");
            let read = |mut batch: Batch| {
                let mut rows = batch.scan(text.as_bytes(), 0..lines.len(), 6);
                let mut values = [[0.0; 6]; 3];
                for (column, values) in values.iter_mut().enumerate() {
                    rows = batch.parse(text.as_bytes(), column, Some(b'.'), |_| Some(7.0), &mut values[..rows]);
                }
                (rows, batch.start_of(rows), values.map(|values| values.map(f64::to_bits)))
            };
            let plain = Batch { narrow: None, ragged: vec![RAGGED; 3], ..Batch::new(3, delimiter) };
            prop_assert_eq!(read(Batch::new(3, delimiter)), read(plain));
        }

        #[test]
        fn doubles_that_were_written_in_full_come_back(size in -9.9..9.9f64, power in -5..9) {
            let value = size * 10f64.powi(power);
            let as_numpy = format!("{size:.18}e{power:+03}");
            prop_assert_eq!(parsed(&as_numpy), as_numpy.parse().ok().map(f64::to_bits));
            prop_assert!(value.abs() < 1e-5 || parsed(&value.to_string()) == Some(value.to_bits()));
        }
    }
}
