//! Samples held back for a tile, so that a dropout is found before any of it reaches a filter.
//!
//! A vector pass marks the few samples that need a closer look. Each look sees a fixed number of
//! samples ahead, so nothing depends on where a block ends.

use std::ops::Range;

use fearless_simd::{dispatch, f64x8, prelude::*};

pub(super) use super::dropouts::LOOKAHEAD;
use super::dropouts::{AHEAD, Dropouts, History, RING};
use super::lanes::{LANES, Lanes, Row, TILE, by_lane, load};
use crate::detect::health::run_starts;
use crate::support::vector;

/// The words that hold a bit for each frame of the ring.
const WORDS: usize = RING / TILE;

/// Up to [`LANES`] channels.
#[derive(Debug, Clone)]
#[repr(C, align(64))]
pub(super) struct Screen {
    /// The latest frames, by their number. An excursion is overwritten with NaN.
    ring: [Row; RING],
    /// The middle of each flow's range and its reach, as they were when the tile began.
    centres: Row,
    reaches: Row,
    /// For each lane and tile of the ring, a bit for each sample that equals the last.
    repeats: [[u64; WORDS]; LANES],
    /// Likewise for those outside the range, and those that are part of a hold.
    outside: [[u64; WORDS]; LANES],
    held: [[u64; WORDS]; LANES],
    pub dropouts: [Dropouts; LANES],
    width: usize,
}

impl Screen {
    pub(super) fn new(width: usize) -> Self {
        Self {
            ring: [[f64::NAN; LANES]; RING],
            centres: [0.0; LANES],
            reaches: [-1.0; LANES],
            repeats: [[0; WORDS]; LANES],
            outside: [[0; WORDS]; LANES],
            held: [[0; WORDS]; LANES],
            dropouts: [Dropouts::NEW; LANES],
            width,
        }
    }

    /// The place for `count` frames from number `first` on, all within a tile.
    #[inline(always)]
    pub(super) fn rows(&mut self, first: u64, count: usize) -> &mut [Row] {
        &mut self.ring[first as usize % RING..][..count]
    }

    /// Takes the `frames` that have been put in their rows. Those before `released` have been passed on.
    pub(super) fn examine(&mut self, frames: Range<u64>, released: u64) {
        let (start, count) = (frames.start as usize % RING, (frames.end - frames.start) as usize);
        let (word, shift) = (start / TILE, start % TILE);
        let [repeats, outside] =
            dispatch!(vector::level(), simd => self.compare(simd, start, count));
        for lane in 0..self.width {
            if shift == 0 {
                (self.repeats[lane][word], self.outside[lane][word], self.held[lane][word]) =
                    (0, 0, 0);
            }
            self.repeats[lane][word] |= repeats[lane] << shift;
            self.outside[lane][word] |= outside[lane] << shift;
            let (end, dropouts) = (frames.end.saturating_sub(AHEAD), &mut self.dropouts[lane]);
            // All that is to be judged lies in this tile and the last, and mostly neither has a suspect.
            let last = (word + WORDS - 1) % WORDS;
            let (repeats, outside) = (&self.repeats[lane], &self.outside[lane]);
            let suspects = run_starts(repeats[(last + WORDS - 1) % WORDS], repeats[last])
                | run_starts(repeats[last], repeats[word])
                | outside[last]
                | outside[word];
            if suspects == 0 && dropouts.is_idle() {
                dropouts.next = dropouts.next.max(end);
            } else {
                self.advance(lane, end, frames.end, released);
            }
            if shift + count == TILE {
                let latest = self.ring[(frames.end - AHEAD - 1) as usize % RING][lane];
                (self.centres[lane], self.reaches[lane]) = self.dropouts[lane].end_tile(latest);
            }
        }
    }

    /// Judges all `received` samples by what there is.
    pub(super) fn finish(&mut self, received: u64, released: u64) {
        for lane in 0..self.width {
            self.advance(lane, received, received, released);
            self.dropouts[lane].finish(received);
        }
    }

    /// As [`Dropouts::rest`], for one `lane`.
    pub(super) fn rest(&mut self, lane: usize, end: u64) -> u64 {
        self.dropouts[lane].rest(end, &mut self.held[lane])
    }

    /// Passes `count` frames from number `first` on, all within a tile, to `lanes`.
    pub(super) fn release(&self, first: u64, count: usize, lanes: &mut Lanes) {
        let start = first as usize % RING;
        lanes.raw[start % TILE..][..count].copy_from_slice(&self.ring[start..][..count]);
        lanes.held = std::array::from_fn(|lane| self.held[lane][start / TILE]);
    }

    /// For each lane, a bit for each of `count` rows that repeats, and for each outside the range.
    #[inline(always)]
    fn compare<S: Simd>(&self, simd: S, start: usize, count: usize) -> [[u64; LANES]; 2] {
        let (centres, reaches) = (load(simd, &self.centres), load(simd, &self.reaches));
        let mut last: f64x8<S> = load(simd, &self.ring[(start + RING - 1) % RING]);
        let (mut repeats, mut outside) = ([0; TILE], [0; TILE]);
        let used = u8::MAX >> (LANES - self.width);
        for ((row, repeat), outside) in
            self.ring[start..][..count].iter().zip(&mut repeats).zip(&mut outside)
        {
            let x = load(simd, row);
            *repeat = x.simd_eq(last).to_bitmask() as u8;
            *outside = !((x - centres).abs().simd_le(reaches).to_bitmask() as u8) & used;
            last = x;
        }
        [by_lane(&repeats), by_lane(&outside)]
    }

    /// Judges the samples of a `lane` up to number `end`.
    fn advance(&mut self, lane: usize, end: u64, received: u64, released: u64) {
        let dropouts = &mut self.dropouts[lane];
        while dropouts.next < end {
            let (word, bit) =
                ((dropouts.next / TILE as u64) as usize % WORDS, dropouts.next % TILE as u64);
            let repeats = &self.repeats[lane];
            let runs = run_starts(repeats[(word + WORDS - 1) % WORDS], repeats[word]) >> bit;
            let suspects = runs | self.outside[lane][word] >> bit;
            if dropouts.is_idle() && suspects & 1 == 0 {
                let clear = u64::from(suspects.trailing_zeros()).min(TILE as u64 - bit);
                dropouts.next = end.min(dropouts.next + clear);
                continue;
            }
            let mut history = History {
                ring: &mut self.ring,
                held: &mut self.held[lane],
                lane,
                released,
                received,
            };
            dropouts.judge(&mut history, runs & 1 == 1);
        }
    }
}
