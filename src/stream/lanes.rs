//! Eight channels side by side in the lanes of a vector: bridged, filtered and held to a threshold.
//!
//! Samples lie in a tile by their number, and whatever looks at many of them waits for the tile's
//! end. So nothing depends on where a block ends.

use std::ops::Range;

use fearless_simd::{dispatch, f64x8, prelude::*};

use super::bridge::Bridge;
use crate::filter::Butterworth;
use crate::samples::OVERLOAD;
use crate::support::vector;

pub(super) const LANES: usize = 8;
/// The frames in a tile, so that a word has a bit for each.
pub(super) const TILE: usize = 64;
/// The sections that are applied in one pass. Murphy's filter has so many.
const SECTIONS: usize = 5;
/// On silence a filter's state would decay into denormals, which are slow. No pole that matters gets
/// it from here to there within a tile.
const NEGLIGIBLE: f64 = 1e-150;

pub(super) type Row = [f64; LANES];

/// Biquads in transposed direct form II. Those that a lane does not need pass their input on.
#[derive(Debug, Clone)]
#[repr(C, align(64))]
struct Stage {
    /// `[b0, b1, b2, −a1, −a2]`.
    coefficients: [[Row; 5]; SECTIONS],
    states: [[Row; 2]; SECTIONS],
}

/// Its rows each fill a cache line.
#[derive(Debug, Clone)]
#[repr(C, align(64))]
pub(super) struct Lanes {
    /// The samples as they came, and as the filter leaves them.
    pub raw: [Row; TILE],
    filtered: [Row; TILE],
    /// A bit for each row of the tile that is part of a hold, and so counts as missing.
    pub held: [u64; LANES],
    /// The number of lanes in use.
    pub width: usize,
    bridges: [Bridge; LANES],
    /// The value at which a dead probe is stuck. It counts as missing until another comes.
    stuck: [Option<f64>; LANES],
    stages: Vec<Stage>,
    thresholds: Row,
    /// A bit for each row of the latest piece.
    missing: [u64; LANES],
    above: [u64; LANES],
    /// The last sample that was not missing, as of the last whole tile.
    latest: Row,
}

/// Some samples of one channel, all within a tile.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    rows: &'a [Row],
    lane: usize,
    /// A bit for each sample, from the lowest.
    pub missing: u64,
    pub above: u64,
}

/// What one channel's samples did in a tile, leaving out the missing ones.
#[derive(Clone, Copy)]
pub(super) struct Activity<'a> {
    rows: &'a [Row],
    lane: usize,
    /// How many differ from the one before, and the place and value of the last that does.
    pub moves: u64,
    pub last_move: u64,
    pub latest: f64,
    pub extremes: [f64; 2],
    /// Of a whole tile, if no sample is missing.
    pub mean: f64,
    pub variance: f64,
    /// A bit for each that is part of a hold.
    pub held: u64,
}

impl Lanes {
    /// For up to [`LANES`] channels, each with its high-pass or band-pass and its threshold.
    pub(super) fn new(channels: &[(Option<Butterworth>, f64)]) -> Self {
        let mut passing = [[0.0; LANES]; 5];
        passing[0] = [1.0; LANES];
        let (mut stages, mut thresholds) = (Vec::new(), [f64::INFINITY; LANES]);
        for (lane, (filter, threshold)) in channels.iter().enumerate() {
            thresholds[lane] = *threshold;
            let sections = filter.iter().flat_map(Butterworth::sections);
            for (index, [b0, b1, b2, _, a1, a2]) in sections.enumerate() {
                if index / SECTIONS == stages.len() {
                    let states = [[[0.0; LANES]; 2]; SECTIONS];
                    stages.push(Stage { coefficients: [passing; SECTIONS], states });
                }
                let section = &mut stages[index / SECTIONS].coefficients[index % SECTIONS];
                section.iter_mut().zip([b0, b1, b2, -a1, -a2]).for_each(|(row, c)| row[lane] = c);
            }
        }
        Self {
            raw: [[0.0; LANES]; TILE],
            filtered: [[0.0; LANES]; TILE],
            held: [0; LANES],
            width: channels.len(),
            bridges: [Bridge::START; LANES],
            stuck: [None; LANES],
            stages,
            thresholds,
            missing: [0; LANES],
            above: [0; LANES],
            latest: [f64::NAN; LANES],
        }
    }

    /// Filters the samples that have been put in at least one of the `rows`.
    pub(super) fn filter(&mut self, rows: Range<usize>) {
        dispatch!(vector::level(), simd => {
            self.bridge(simd, rows.clone());
            let signal = &mut self.filtered[rows];
            for stage in &mut self.stages {
                stage.apply(simd, signal);
            }
            let (thresholds, mut lanes_above) = (load(simd, &self.thresholds), [0u8; TILE]);
            for (bits, row) in lanes_above.iter_mut().zip(&*signal) {
                *bits = load(simd, row).abs().simd_ge(thresholds).to_bitmask() as u8;
            }
            self.above = by_lane(&lanes_above);
        });
    }

    #[inline(always)]
    fn bridge<S: Simd>(&mut self, simd: S, rows: Range<usize>) {
        let first = rows.start;
        let (raw, signal) = (&self.raw[rows.clone()], &mut self.filtered[rows]);
        let shifts = f64x8::from_fn(simd, |lane| self.bridges[lane].shift);
        // NaN and overloads both survive a sum of sizes.
        let mut sizes = f64x8::splat(simd, 0.0);
        for (raw, signal) in raw.iter().zip(&mut *signal) {
            sizes += load(simd, raw).abs();
            (load(simd, raw) + shifts).store_slice(signal);
        }
        self.missing = [0; LANES];
        for lane in 0..self.width {
            let (bridge, stuck) = (&mut self.bridges[lane], &mut self.stuck[lane]);
            let held = self.held[lane] >> first;
            if sizes[lane] < OVERLOAD && bridge.lost == 0 && held == 0 {
                bridge.last = signal[signal.len() - 1][lane];
                continue;
            }
            for (index, (raw, signal)) in raw.iter().zip(&mut *signal).enumerate() {
                let valid =
                    |x: &f64| x.abs() < OVERLOAD && Some(*x) != *stuck && held >> index & 1 == 0;
                let sample = Some(raw[lane]).filter(valid);
                *stuck = stuck.filter(|_| sample.is_none());
                signal[lane] = bridge.push(sample);
                self.missing[lane] |= u64::from(sample.is_none()) << index;
            }
        }
    }

    /// One lane of the `rows` that were filtered last.
    pub(super) fn piece(&self, lane: usize, rows: Range<usize>) -> Piece<'_> {
        let (missing, above) = (self.missing[lane], self.above[lane]);
        Piece { rows: &self.filtered[rows], lane, missing, above }
    }

    /// Of each lane in the first so many `rows`.
    pub(super) fn activity(&self, rows: usize) -> [Activity<'_>; LANES] {
        let rows = &self.raw[..rows];
        let [moves, last_move, latest, low, high, mean, variance] = dispatch!(vector::level(), simd => {
            let all = |value: f64| f64x8::splat(simd, value);
            let (mut moves, mut last_move, mut place) = (all(0.0), all(0.0), all(0.0));
            let (mut latest, mut low, mut high) = (load(simd, &self.latest), all(OVERLOAD), all(-OVERLOAD));
            let (origin, mut sum, mut squares) = (load(simd, &self.raw[0]), all(0.0), all(0.0));
            for row in rows {
                let offset = load(simd, row) - origin;
                (sum, squares) = (sum + offset, offset.mul_add(offset, squares));
                let present = load(simd, row).abs().simd_lt(OVERLOAD);
                let x = present.select(load(simd, row), latest);
                let moved = present & !x.simd_eq(latest);
                moves += moved.select(all(1.0), all(0.0));
                last_move = moved.select(place, last_move);
                (low, high) = (x.simd_lt(low).select(x, low), x.simd_gt(high).select(x, high));
                (latest, place) = (x, place + 1.0);
            }
            let (shift, square) = (sum * (1.0 / TILE as f64), squares * (1.0 / TILE as f64));
            [moves, last_move, latest, low, high, origin + shift, square - shift * shift].map(Row::from)
        });
        std::array::from_fn(|lane| Activity {
            rows,
            lane,
            moves: u64::from(moves[lane] as u8),
            last_move: u64::from(last_move[lane] as u8),
            latest: latest[lane],
            extremes: [low[lane], high[lane]],
            mean: mean[lane],
            variance: variance[lane],
            held: self.held[lane],
        })
    }

    /// Ends a tile, whose [`activity`](Self::activity) gave `latest`.
    pub(super) fn turn_over(&mut self, latest: Row) {
        self.latest = latest;
        vector::widest(
            #[inline(always)]
            || {
                for stage in &mut self.stages {
                    for state in stage.states.as_flattened_mut().as_flattened_mut() {
                        *state = if state.abs() < NEGLIGIBLE { 0.0 } else { *state };
                    }
                }
            },
        );
    }

    /// Brings a lane to rest, and takes its samples for missing while they stay at `value`.
    pub(super) fn silence(&mut self, lane: usize, value: f64) {
        (self.bridges[lane], self.stuck[lane]) = (Bridge::START, Some(value));
        let states = self.stages.iter_mut().flat_map(|stage| stage.states.as_flattened_mut());
        states.for_each(|state| state[lane] = 0.0);
    }
}

impl Stage {
    #[inline(always)]
    fn apply<S: Simd>(&mut self, simd: S, signal: &mut [Row]) {
        // As many lanes at a time as a register holds, so that the states stay in registers.
        let width = S::f64s::LEN;
        for lane in (0..LANES / width).map(|part| part * width) {
            let mut states = [[S::f64s::splat(simd, 0.0); 2]; SECTIONS];
            for (state, row) in states.as_flattened_mut().iter_mut().zip(self.states.as_flattened())
            {
                *state = part(simd, row, lane);
            }
            for row in &mut *signal {
                let mut x = part(simd, row, lane);
                for ([first, second], [b0, b1, b2, a1, a2]) in
                    states.iter_mut().zip(&self.coefficients)
                {
                    let y = x.mul_add(part(simd, b0, lane), *first);
                    *first =
                        y.mul_add(part(simd, a1, lane), x.mul_add(part(simd, b1, lane), *second));
                    *second = y.mul_add(part(simd, a2, lane), x * part(simd, b2, lane));
                    x = y;
                }
                x.store_slice(&mut row[lane..][..width]);
            }
            for (row, state) in self.states.as_flattened_mut().iter_mut().zip(states.as_flattened())
            {
                state.store_slice(&mut row[lane..][..width]);
            }
        }
    }
}

#[inline(always)]
fn part<S: Simd>(simd: S, row: &Row, lane: usize) -> S::f64s {
    S::f64s::from_slice(simd, &row[lane..][..S::f64s::LEN])
}

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, row: &Row) -> f64x8<S> {
    f64x8::from_slice(simd, row)
}

/// From a bit for each lane of each row to a bit for each row of each lane.
#[inline(always)]
pub(super) fn by_lane(rows: &[u8; TILE]) -> [u64; LANES] {
    let mut lanes = [0; LANES];
    for (index, eight) in rows.as_chunks::<8>().0.iter().enumerate() {
        let word = u64::from_le_bytes(*eight);
        for (lane, bits) in lanes.iter_mut().enumerate().filter(|_| word != 0) {
            // The product gathers the lowest bit of each byte in the top byte.
            let gathered =
                (word >> lane & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080);
            *bits |= gathered >> 56 << (8 * index);
        }
    }
    lanes
}

impl Piece<'_> {
    pub(super) fn len(&self) -> u64 {
        self.rows.len() as u64
    }

    /// Each filtered sample, and whether it was there.
    #[inline(always)]
    pub(super) fn samples(&self) -> impl Iterator<Item = (f64, bool)> {
        let lane = self.lane % LANES;
        self.rows.iter().enumerate().map(move |(i, row)| (row[lane], self.missing >> i & 1 == 0))
    }
}

impl Activity<'_> {
    /// Whether all its samples are valid.
    pub(super) fn is_whole(&self) -> bool {
        self.held == 0 && self.mean.abs() + self.variance < OVERLOAD
    }

    /// As they came, missing ones too.
    pub(super) fn samples(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().map(|row| row[self.lane])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_lane_goes_as_its_own_filter_does_alone() {
        let filters =
            [1, 2, 9, 10, 11, 32].map(|order| Butterworth::high_pass(order, 0.02, 1.0).unwrap());
        let mut lanes = Lanes::new(&filters.clone().map(|filter| (Some(filter), 0.5)));
        let mut alone = filters.map(|filter| filter.causal());
        for (round, rows) in [0..1, 1..40, 40..TILE].into_iter().cycle().take(30).enumerate() {
            for row in rows.clone() {
                lanes.raw[row] =
                    std::array::from_fn(|lane| 5.0 + ((round * row * row + lane) as f64).sin());
            }
            lanes.filter(rows.clone());
            for (lane, filter) in alone.iter_mut().enumerate() {
                let piece = lanes.piece(lane, rows.clone());
                for (i, (found, present)) in piece.samples().enumerate() {
                    let expected = filter.push(lanes.raw[rows.start + i][lane]);
                    assert!(present && (found - expected).abs() < 1e-9, "{found} {expected}");
                    assert_eq!(piece.above >> i & 1 == 1, expected.abs() >= 0.5);
                }
            }
        }
    }
}
