//! The vector kernel of zero-phase filtering.
//!
//! A recursive filter cannot be vectorised along time, so the signal is cut into eight equal
//! stretches that run side by side. A stretch learns its starting state by first running over the
//! end of the stretch before it, for as long as the poles remember.

use fearless_simd::{Level, dispatch, f64x8, prelude::*};

use super::design::Section;

const LANES: usize = 8;
/// Signals are a whole number of these long, so that they transpose in square tiles.
pub(super) const TILE: usize = LANES * LANES;
/// More sections than this at once would not fit the registers.
const GROUP: usize = 5;
/// Time constants of warm-up: a wrong start shrinks to 1e-11 of its size.
const MEMORY: f64 = 25.0;

/// One sample of each stretch, on its own cache line.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Row([f64; LANES]);

/// The samples after which `sections` have forgotten how they started.
pub(super) fn memory(sections: &[Section]) -> usize {
    let slowest = sections.iter().map(Section::time_constant).fold(0.0, f64::max);
    (MEMORY * slowest) as usize + 4 * sections.len()
}

/// Filters `signal`, a whole number of tiles, forward and backward in place. Each pass starts in
/// the steady state for its first sample.
pub(super) fn forward_backward(
    level: Level,
    sections: &[Section],
    signal: &mut [f64],
    rows: &mut Vec<Row>,
) {
    rows.resize(signal.len() / LANES, Row::default());
    dispatch!(level, simd => gather(simd, signal, rows));
    for backward in [false, true] {
        // A high-pass needs no more than its second difference and one gain, which is much faster.
        let low = |s: &Section| s.from_w != 0.0 || s.from_d != 0.0;
        for group in sections.chunk_by(|a, b| low(a) == low(b)).flat_map(|run| run.chunks(GROUP)) {
            macro_rules! sized {
                ($($count:literal)*) => { match (group.len(), low(&group[0])) {
                    $(($count, false) => dispatch!(level, s => pass::<_, $count, false>(s, group, rows, backward)),
                      ($count, true) => dispatch!(level, s => pass::<_, $count, true>(s, group, rows, backward)),)*
                    _ => {}
                }};
            }
            sized!(1 2 3 4 5);
        }
    }
    dispatch!(level, simd => scatter(simd, rows, signal));
}

struct Cascade<S: Simd, const N: usize, const LOW: bool> {
    sections: [Section; N],
    gain: f64,
    w: [f64x8<S>; N],
    d: [f64x8<S>; N],
}

impl<S: Simd, const N: usize, const LOW: bool> Cascade<S, N, LOW> {
    #[inline(always)]
    fn steady(simd: S, group: &[Section], level: f64x8<S>) -> Self {
        let sections: [Section; N] = std::array::from_fn(|i| group[i]);
        let zero = f64x8::splat(simd, 0.0);
        let (mut w, mut d) = ([zero; N], [zero; N]);
        // Only the first section of a high-pass sees a constant input.
        for i in 0..if LOW { N } else { 1 } {
            if sections[i].spring == 0.0 {
                d[i] = level / sections[i].damping;
            } else {
                w[i] = level / sections[i].spring;
            }
        }
        Self { sections, gain: group.iter().map(|s| s.gain).product(), w, d }
    }

    #[inline(always)]
    fn step(&mut self, mut x: f64x8<S>) -> f64x8<S> {
        for i in 0..N {
            let (section, w, d) = (&self.sections[i], self.w[i], self.d[i]);
            let h = w.mul_add(-section.spring, d.mul_add(-section.damping, x));
            x = if LOW {
                h.mul_add(section.gain, w.mul_add(section.from_w, d * section.from_d))
            } else {
                h
            };
            self.d[i] = d + h;
            self.w[i] = w + self.d[i];
        }
        if LOW { x } else { x * self.gain }
    }

    /// Hands each stretch's state to the next in time. The first in time gets that of `start`.
    #[inline(always)]
    fn hand_on(&mut self, start: &Self, backward: bool) {
        for i in 0..N {
            (self.w[i], self.d[i]) = if backward {
                (self.w[i].slide::<1>(start.w[i]), self.d[i].slide::<1>(start.d[i]))
            } else {
                (start.w[i].slide::<7>(self.w[i]), start.d[i].slide::<7>(self.d[i]))
            };
        }
    }
}

#[inline(always)]
fn pass<S: Simd, const N: usize, const LOW: bool>(
    simd: S,
    group: &[Section],
    rows: &mut [Row],
    backward: bool,
) {
    let Some(last) = rows.len().checked_sub(1) else { return };
    let at = |step: usize| if backward { last - step } else { step };
    let first = if backward { rows[last].0[LANES - 1] } else { rows[0].0[0] };
    let start = Cascade::<S, N, LOW>::steady(simd, group, f64x8::splat(simd, first));

    // A memory longer than a stretch takes several rounds. After seven, every state is exact.
    let warm_up = memory(group).min((LANES - 1) * rows.len());
    let mut from = (rows.len() - warm_up % rows.len()) % rows.len();
    let mut cascade =
        Cascade::<S, N, LOW>::steady(simd, group, f64x8::from_slice(simd, &rows[at(from)].0));
    for _ in 0..warm_up.div_ceil(rows.len()) {
        for step in from..rows.len() {
            cascade.step(f64x8::from_slice(simd, &rows[at(step)].0));
        }
        cascade.hand_on(&start, backward);
        from = 0;
    }
    for step in 0..rows.len() {
        let row = &mut rows[at(step)].0;
        cascade.step(f64x8::from_slice(simd, row)).store_slice(row);
    }
}

#[inline(always)]
fn transposed<S: Simd>(mut tile: [f64x8<S>; LANES]) -> [f64x8<S>; LANES] {
    for _ in 0..3 {
        let before = tile;
        for i in 0..LANES / 2 {
            (tile[2 * i], tile[2 * i + 1]) = before[i].interleave(before[i + LANES / 2]);
        }
    }
    tile
}

#[inline(always)]
fn gather<S: Simd>(simd: S, signal: &[f64], rows: &mut [Row]) {
    let stretch = rows.len();
    let mut tile = [f64x8::splat(simd, 0.0); LANES];
    for (index, rows) in rows.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        for (lane, vector) in tile.iter_mut().enumerate() {
            *vector = f64x8::from_slice(simd, &signal[lane * stretch + index * LANES..][..LANES]);
        }
        for (vector, row) in transposed(tile).iter().zip(rows) {
            vector.store_slice(&mut row.0);
        }
    }
}

#[inline(always)]
fn scatter<S: Simd>(simd: S, rows: &[Row], signal: &mut [f64]) {
    let stretch = rows.len();
    let mut tile = [f64x8::splat(simd, 0.0); LANES];
    for (index, rows) in rows.as_chunks::<LANES>().0.iter().enumerate() {
        for (vector, row) in tile.iter_mut().zip(rows) {
            *vector = f64x8::from_slice(simd, &row.0);
        }
        for (lane, vector) in transposed(tile).iter().enumerate() {
            vector.store_slice(&mut signal[lane * stretch + index * LANES..][..LANES]);
        }
    }
}
