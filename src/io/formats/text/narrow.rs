//! The cells of rows that are shorter than a vector, with a word of marks for each row.
//!
//! The ends of all lines are found first, so that no row has to wait for the one before it.

use std::ops::Range;

use fearless_simd::{prelude::*, u8x64};

use super::digits::ROWS;
use crate::support::vector;

/// The bytes in a vector. A row with its line end has fewer.
const WIDTH: usize = 64;
/// Line ends are noted so many at a time, whether there are as many or not, which spares a branch for each.
const TOGETHER: usize = 2;
/// The room for the starts of rows. One vector can add a line end for each of its bytes.
pub(super) const STARTS: usize = ROWS + 1 + WIDTH;

pub(super) struct Narrow {
    /// For each row, a bit for each mark, at its distance from the row's start. With blanks between cells the
    /// marks are the cells' starts and ends in turn. Otherwise they are the starts, and that of one more cell.
    marks: [u64; ROWS],
    /// The number of marks that have been taken off the front of each.
    passed: usize,
}

impl Narrow {
    pub(super) const EMPTY: Self = Self { marks: [0; ROWS], passed: 0 };

    /// Finds up to `most` rows with this `count` of marks in `lines` of `text`, and says how many. Their `starts`
    /// end with that of the next. `None` if a line is too long, or does not end in a line feed.
    #[inline(always)]
    pub(super) fn scan<S: Simd, const BLANK: bool>(
        &mut self,
        simd: S,
        (text, lines): (&[u8], Range<usize>),
        (delimiter, count): (u8, usize),
        starts: &mut [u32; STARTS],
        most: usize,
    ) -> Option<usize> {
        let rows = line_starts(simd, text, lines.clone(), starts, most);
        if rows < most && starts[rows] as usize != lines.end {
            return None;
        }
        self.passed = 0;
        for (row, (marks, &[start, next])) in
            self.marks[..rows].iter_mut().zip(starts.array_windows()).enumerate()
        {
            let (bytes, length) = (&text[start as usize..][..WIDTH], next - start);
            let (vector, feed) =
                (u8x64::from_slice(simd, bytes), 1u64 << ((length - 1) % u64::BITS));
            let returns = vector.simd_eq(b'\r').to_bitmask() & (feed - 1);
            if length >= u64::BITS || returns & !(feed >> 1) != 0 {
                return None;
            }
            let (end, parting) = (feed - returns, vector.simd_eq(delimiter).to_bitmask());
            *marks = if BLANK {
                let cells = !(parting | vector.simd_eq(b'\t').to_bitmask()) & (end - 1);
                cells ^ cells << 1
            } else {
                (parting & (end - 1) | end) << 1 | 1
            };
            if marks.count_ones() as usize != count || matches!(bytes[0], b'#' | b'%' | b'/') {
                return Some(row);
            }
        }
        Some(rows)
    }

    /// The cells that start at the mark with this `index`, in the rows with these `starts`. They end so many bytes
    /// `before` the next mark. No index is less than the last since the scan.
    #[inline(always)]
    pub(super) fn cells(
        &mut self,
        starts: &[u32],
        index: usize,
        before: u32,
    ) -> impl DoubleEndedIterator<Item = Range<usize>> + Clone {
        let marks = &mut self.marks[..starts.len()];
        for _ in std::mem::replace(&mut self.passed, index)..index {
            vector::widest(
                #[inline(always)]
                || marks.iter_mut().for_each(|marks| *marks &= marks.wrapping_sub(1)),
            );
        }
        marks.iter().zip(starts).map(move |(&marks, &start)| {
            let next = (marks & marks.wrapping_sub(1)).trailing_zeros();
            (start + marks.trailing_zeros()) as usize..(start + next - before) as usize
        })
    }
}

/// Fills `starts` with the start of `lines` and the byte after each line feed, up to the `most`, and counts those.
#[inline(always)]
fn line_starts<S: Simd>(
    simd: S,
    text: &[u8],
    lines: Range<usize>,
    starts: &mut [u32; STARTS],
    most: usize,
) -> usize {
    starts[0] = lines.start as u32;
    let (mut found, mut at, end) = (0, lines.start, lines.end.min(lines.start + most * WIDTH));
    while found < most && at < end {
        let mut feeds = u8x64::from_slice(simd, &text[at..at + WIDTH]).simd_eq(b'\n').to_bitmask();
        let mut next = found + 1;
        found += feeds.count_ones() as usize;
        loop {
            for start in &mut starts[next..next + TOGETHER] {
                *start = at as u32 + feeds.trailing_zeros() + 1;
                feeds &= feeds.wrapping_sub(1);
            }
            next += TOGETHER;
            if feeds == 0 {
                break;
            }
        }
        at += WIDTH;
    }
    starts[1..=found.min(most)].partition_point(|&start| start as usize <= lines.end)
}
