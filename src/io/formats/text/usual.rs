//! Rows that hold nothing but plain numbers, read a batch at a time, and in a long file by many threads.

use std::ops::Range;
use std::sync::{Condvar, Mutex};

use super::batch::Batch;
use super::column::{self, Column};
use super::guess::ALL;
use super::layout::{Kind, Layout};
use crate::error::Result;
use crate::io::raw::cell::{self, Mark};
use crate::io::raw::decode::{self, SLACK};
use crate::io::raw::disk::Disk;

use crate::support::{threads, vector};

/// The bytes that a thread takes at a time, which stay in its cache with their values.
pub(super) const SLAB: u64 = 1 << 18;
/// A row that reaches further than this into the next slab is left to the careful reader.
const OVERHANG: u64 = 1 << 14;

/// Reads the rows in `lines` of `text` until one is unusual, onto the end of `columns`. Returns
/// their number, and where the next starts.
pub(super) fn read(
    text: &[u8],
    Range { mut start, end }: Range<usize>,
    (layout, batch): (&Layout, &mut Batch),
    columns: &mut [Column],
) -> Result<(usize, usize)> {
    let first = columns.first().map_or(0, |column| column.values.len());
    // Small batches at first, so that little is wasted on a file with many unusual rows.
    let (mut count, mut most) = (first, 2);
    while start < end {
        let mut good = batch.scan(text, start..end, most);
        let mut is_told = false;
        for column in columns.iter_mut() {
            let values = &mut column.values.room(good)?[..good];
            // The first column of numbers is always read, since it tells a row of data from one of words.
            if is_told && (count + good <= column.rows.start || count >= column.rows.end) {
                values.fill(f64::NAN);
                continue;
            }
            let (sparse, mark) =
                (is_told && matches!(column.kind, Kind::Sparse(_)), column.kind.mark());
            is_told |= matches!(column.kind, Kind::Number(_));
            let other = |cell: &[u8]| match cell.trim_ascii() {
                [] => sparse.then_some(f64::NAN),
                cell if column.kind == Kind::Text => column::known(&column.words, cell),
                cell => cell::number(cell, mark)
                    .filter(|_| !layout.plain || !cell.contains(&b','))
                    .filter(|_| !layout.unmarked || cell::mark(cell) == Some(Mark::None)),
            };
            let mark = Some(mark).filter(|_| !layout.unmarked);
            good = batch.parse(text, column.index, mark, other, values);
        }
        (count, start) = (count + good, batch.start_of(good));
        columns.iter_mut().for_each(|column| column.values.admit(good));
        if good < most.min(batch.capacity()) {
            break;
        }
        most = most.saturating_mul(2);
    }
    // The new values are still in the processor's cache.
    columns
        .iter_mut()
        .for_each(|column| column.widen(vector::known_extremes(&column.values[first..])));
    Ok((count - first, start))
}

/// The room that is left in each column, which slabs take in their order.
struct Relay<'a> {
    rooms: Vec<&'a mut [f64]>,
    /// The slab whose turn it is, or `None` once one has stopped short.
    turn: Option<u64>,
    rows: usize,
    bytes: u64,
    /// The extremes of each column, by its place, after each slab.
    extremes: Vec<(usize, (f64, f64))>,
}

/// As [`read`], for the lines that `disk` starts with and as many as `columns` have room for. Returns
/// their number and their bytes.
pub(super) fn read_shared(
    disk: &Disk,
    layout: &Layout,
    columns: &mut [Column],
    threads: usize,
) -> Result<(usize, u64)> {
    let kinds: Vec<_> =
        columns.iter().map(|column| (column.index, column.kind, column.words.clone())).collect();
    let rooms = columns.iter_mut().map(|column| column.values.room(0)).collect::<Result<_>>()?;
    let (relay, passed) = (
        Mutex::new(Relay { rooms, turn: Some(0), rows: 0, bytes: 0, extremes: Vec::new() }),
        Condvar::new(),
    );
    let next = std::sync::atomic::AtomicU64::new(0);
    threads::map(threads, threads, |(): &mut (), _| {
        let mut parsed: Vec<_> = kinds
            .iter()
            .map(|(index, kind, words)| Column {
                words: words.clone(),
                ..Column::new(*index, *kind, ALL)
            })
            .collect();
        let mut batch = Batch::new(layout.kinds.len(), layout.delimiter);
        let mut text = vec![0; (SLAB + OVERHANG) as usize + 1 + SLACK];
        loop {
            let number = next.fetch_add(1, std::sync::atomic::Ordering::Relaxed);
            parsed.iter_mut().for_each(|column| column.values.keep(0..0));
            // Whatever goes wrong is met again, and reported, by the careful reader.
            let (rows, end, whole) =
                slab(disk, number, &mut text, (layout, &mut batch), &mut parsed)
                    .unwrap_or((0, 0, false));
            let is_early = |relay: &mut Relay| relay.turn.is_some_and(|turn| turn < number);
            let mut relay = passed.wait_while(relay.lock().ok()?, is_early).ok()?;
            let fits = relay.turn.is_some() && relay.rooms.iter().all(|room| room.len() >= rows);
            relay.turn = (fits && whole).then_some(number + 1);
            passed.notify_all();
            if !fits || (rows == 0 && !whole) {
                return None::<()>;
            }
            (relay.rows, relay.bytes) = (relay.rows + rows, end);
            relay.extremes.extend(parsed.iter().map(|column| column.extremes).enumerate());
            let rooms: Vec<_> =
                relay.rooms.iter_mut().filter_map(|room| room.split_off_mut(..rows)).collect();
            drop(relay);
            for (room, column) in rooms.into_iter().zip(&parsed) {
                room.copy_from_slice(&column.values);
            }
        }
    });
    let Relay { rows, bytes, extremes, .. } =
        relay.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
    columns.iter_mut().for_each(|column| column.values.admit(rows));
    extremes.into_iter().for_each(|(place, extremes)| columns[place].widen(extremes));
    Ok((rows, bytes))
}

/// Reads the rows that start in slab `number`. Returns how many, the byte after them, and whether
/// they were all usual.
fn slab(
    disk: &Disk,
    number: u64,
    text: &mut [u8],
    reading: (&Layout, &mut Batch),
    columns: &mut [Column],
) -> Option<(usize, u64, bool)> {
    // From the byte before, which may end a line.
    let (from, to) = ((number * SLAB).saturating_sub(1), (number + 1) * SLAB);
    let length = (to + OVERHANG).min(disk.len()).checked_sub(from)? as usize;
    disk.fill(from, &mut text[..length]).ok()?;
    // A carriage return at the very end may yet be followed by its line feed.
    let line_after = |at: usize| {
        let end = at + memchr::memchr2(b'\n', b'\r', text.get(at..length.checked_sub(1)?)?)?;
        Some(decode::after_line_end(text, end))
    };
    let lines = if number == 0 { 0 } else { line_after(0)? }..line_after((to - 1 - from) as usize)?;
    let (rows, end) = read(text, lines.clone(), reading, columns).ok()?;
    Some((rows, from + end as u64, end == lines.end))
}
