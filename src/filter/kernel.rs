//! The vector kernel of zero-phase filtering.
//!
//! A recursive filter cannot be vectorised along time, so the signal is cut into eight equal
//! stretches that run side by side. A stretch learns its starting state by first running over the
//! end of the stretch before it, for as long as the poles remember.

use fearless_simd::{Level, dispatch, f64x8, prelude::*};

use super::design::Section;
use crate::samples::Sample;
use crate::support::buffer::Buffer;
use crate::support::vector::transposed;

const LANES: usize = 8;
/// Signals are a whole number of these long, so that they transpose in squares.
pub(super) const SQUARE: usize = LANES * LANES;
/// More sections than this at once would not fit the registers.
const GROUP: usize = 5;
/// So many rows stay in the nearest cache while each part of their lanes has its turn.
const NEAR: usize = 384;
/// Time constants of warm-up: a wrong start shrinks to 1e-12 of its size.
const MEMORY: f64 = 28.0;

/// One sample of each stretch, on its own cache line.
type Row = [f64; LANES];

/// The samples after which `sections` have forgotten how they started.
pub(super) fn memory(sections: &[Section]) -> usize {
    let slowest = sections.iter().map(Section::time_constant).fold(0.0, f64::max);
    (MEMORY * slowest) as usize + 4 * sections.len()
}

/// A signal with something made up before and after it, a whole number of squares in all.
pub(super) struct Padded<'a, T> {
    pub head: &'a [f64],
    pub body: &'a [T],
    pub tail: &'a [f64],
    /// What is taken off the body, so that a large offset stays out of the rounding.
    pub origin: f64,
}

impl<T: Sample> Padded<'_, T> {
    fn at(&self, index: usize) -> f64 {
        match index.checked_sub(self.head.len()) {
            None => self.head[index],
            Some(index) if index < self.body.len() => self.body[index].into() - self.origin,
            Some(index) => self.tail[index - self.body.len()],
        }
    }
}

/// Filters `signal` forward and backward, each pass from the steady state for its first sample, and
/// fills `out` from sample `skip` on with the result plus `offset`. False if anything was not finite.
pub(super) fn forward_backward<T: Sample>(
    level: Level,
    sections: &[Section],
    signal: &Padded<T>,
    (out, skip, offset): (&mut [f64], usize, f64),
) -> bool {
    let length = signal.head.len() + signal.body.len() + signal.tail.len();
    let mut buffer = Buffer::new(length);
    let rows = buffer.as_chunks_mut().0;
    dispatch!(level, simd => gather(simd, signal, rows));
    let gain = filter(level, sections, rows);
    dispatch!(level, simd => scatter(simd, rows, out, skip, (gain, offset)));
    // Anything not finite reaches the end of its stretch, and from there the start.
    rows.first().is_some_and(|row| row.iter().all(|y| y.is_finite()))
}

/// Returns the gain that has been left out.
fn filter(level: Level, sections: &[Section], rows: &mut [Row]) -> f64 {
    // A pass over so few sections only waits for each step, so they may as well share it.
    let is_brief = sections.len() <= 2;
    let groups = sections.chunk_by(|a, b| is_brief || a.is_high_pass() == b.is_high_pass());
    let groups = groups.flat_map(|run| run.chunks(GROUP));
    let is_high_pass = |group: &[Section]| group.iter().all(Section::is_high_pass);
    for backward in [false, true] {
        for group in groups.clone() {
            macro_rules! run {
                ($count:literal, $kind:ident) => {
                    dispatch!(level, simd => pass::<_, $count, $kind>(simd, group, rows, backward))
                };
                ($($count:literal)*) => { match group.len() {
                    $($count if !is_high_pass(group) => run!($count, GENERAL),
                      $count if group[0].spring == 0.0 => run!($count, ODD_HIGH),
                      $count => run!($count, HIGH),)*
                    _ => {}
                }};
            }
            run!(1 2 3 4 5);
        }
    }
    groups
        .filter(|group| is_high_pass(group))
        .flatten()
        .map(|section| section.gain.powi(2))
        .product()
}

// Kinds of cascade. A high-pass needs only its second difference, and less again in a first-order section.
const GENERAL: u8 = 0;
const HIGH: u8 = 1;
const ODD_HIGH: u8 = 2;

struct Cascade<S: Simd, const N: usize, const KIND: u8> {
    sections: [Section; N],
    w: [f64x8<S>; N],
    d: [f64x8<S>; N],
}

impl<S: Simd, const N: usize, const KIND: u8> Cascade<S, N, KIND> {
    #[inline(always)]
    fn steady(simd: S, group: &[Section], level: f64x8<S>) -> Self {
        let sections: [Section; N] = std::array::from_fn(|i| group[i]);
        let zero = f64x8::splat(simd, 0.0);
        let (mut w, mut d) = ([zero; N], [zero; N]);
        // A constant gets no further than the first section that stops it.
        let stop = sections.iter().position(|section| !section.passes_offset());
        for i in 0..stop.map_or(N, |stop| stop + 1) {
            if sections[i].spring == 0.0 {
                d[i] = level / sections[i].damping;
            } else {
                w[i] = level / sections[i].spring;
            }
        }
        Self { sections, w, d }
    }

    /// One step of section `i`, which has these `factors` and whose state is `w` and `d`.
    #[inline(always)]
    fn section(i: usize, factors: &[S::f64s; 5], [w, d]: &mut [S::f64s; 2], x: S::f64s) -> S::f64s {
        let ([pull, keep, gain, from_w, from_d], before) = (*factors, *d);
        // Written for the next `d` rather than for `h`, and with `w` a step behind. Both shorten the chain
        // from one step to the next.
        let mut pushed = x;
        if KIND != ODD_HIGH || i > 0 {
            (pushed, *w) = (w.mul_add(pull, x), *w + before);
        }
        *d = before.mul_add(keep, pushed);
        let h = *d - before;
        if KIND == GENERAL { h.mul_add(gain, w.mul_add(from_w, before * from_d)) } else { h }
    }

    /// Runs over `rows`, forward or `BACKWARD`, and replaces them with the result if `KEEP`.
    #[inline(always)]
    fn run<const BACKWARD: bool, const KEEP: bool>(&mut self, simd: S, mut rows: &mut [Row]) {
        // The states of several sections fit the registers only for as many lanes as one register holds.
        let registers = if N <= 2 { LANES / S::f64s::LEN } else { 1 };
        while !rows.is_empty() {
            let count = rows.len().min(NEAR);
            let near = if BACKWARD {
                rows.split_off_mut(rows.len() - count..)
            } else {
                rows.split_off_mut(..count)
            };
            let near = near.unwrap_or_default();
            for lane in (0..LANES).step_by(registers * S::f64s::LEN) {
                match registers {
                    1 => self.run_lanes::<1, BACKWARD, KEEP>(simd, near, lane),
                    2 => self.run_lanes::<2, BACKWARD, KEEP>(simd, near, lane),
                    _ => self.run_lanes::<4, BACKWARD, KEEP>(simd, near, lane),
                }
            }
        }
    }

    /// As [`run`](Self::run), for the lanes of `R` registers from this `lane` on.
    #[inline(always)]
    fn run_lanes<const R: usize, const BACKWARD: bool, const KEEP: bool>(
        &mut self,
        simd: S,
        rows: &mut [Row],
        lane: usize,
    ) {
        let lanes =
            |register: usize| lane + register * S::f64s::LEN..lane + (register + 1) * S::f64s::LEN;
        let mut states = [[[S::f64s::splat(simd, 0.0); 2]; N]; R];
        for (register, states) in states.iter_mut().enumerate() {
            for (i, [w, d]) in states.iter_mut().enumerate() {
                *w = S::f64s::from_slice(simd, &self.w[i].as_slice()[lanes(register)]);
                *d = S::f64s::from_slice(simd, &self.d[i].as_slice()[lanes(register)]);
            }
        }
        let mut factors = [[S::f64s::splat(simd, 0.0); 5]; N];
        for (factors, &Section { spring, damping, gain, from_w, from_d }) in
            factors.iter_mut().zip(&self.sections)
        {
            for (factor, value) in
                factors.iter_mut().zip([-spring, 1.0 - damping - spring, gain, from_w, from_d])
            {
                *factor = S::f64s::splat(simd, value);
            }
        }
        let mut rows = rows.iter_mut();
        while let Some(row) = if BACKWARD { rows.next_back() } else { rows.next() } {
            for (register, states) in states.iter_mut().enumerate() {
                let mut y = S::f64s::from_slice(simd, &row[lanes(register)]);
                for (i, state) in states.iter_mut().enumerate() {
                    y = Self::section(i, &factors[i], state, y);
                }
                if KEEP {
                    y.store_slice(&mut row[lanes(register)]);
                }
            }
        }
        for (register, states) in states.iter().enumerate() {
            for (i, [w, d]) in states.iter().enumerate() {
                w.store_slice(&mut self.w[i].as_mut_slice()[lanes(register)]);
                d.store_slice(&mut self.d[i].as_mut_slice()[lanes(register)]);
            }
        }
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
fn pass<S: Simd, const N: usize, const KIND: u8>(
    simd: S,
    group: &[Section],
    rows: &mut [Row],
    backward: bool,
) {
    let Some(last) = rows.len().checked_sub(1) else { return };
    let at = |step: usize| if backward { last - step } else { step };
    let first = if backward { rows[last][LANES - 1] } else { rows[0][0] };
    let start = Cascade::<S, N, KIND>::steady(simd, group, f64x8::splat(simd, first));

    // A memory longer than a stretch takes several rounds. After seven, every state is exact.
    let warm_up = memory(group).min((LANES - 1) * rows.len());
    let mut from = (rows.len() - warm_up % rows.len()) % rows.len();
    let mut cascade =
        Cascade::<S, N, KIND>::steady(simd, group, f64x8::from_slice(simd, &rows[at(from)]));
    for _ in 0..warm_up.div_ceil(rows.len()) {
        match backward {
            true => cascade.run::<true, false>(simd, &mut rows[..=last - from]),
            false => cascade.run::<false, false>(simd, &mut rows[from..]),
        }
        cascade.hand_on(&start, backward);
        from = 0;
    }
    match backward {
        true => cascade.run::<true, true>(simd, rows),
        false => cascade.run::<false, true>(simd, rows),
    }
}

#[inline(always)]
fn gather<S: Simd, T: Sample>(simd: S, signal: &Padded<T>, rows: &mut [Row]) {
    let stretch = rows.len();
    let mut square = [f64x8::splat(simd, 0.0); LANES];
    for (index, rows) in rows.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        for (lane, vector) in square.iter_mut().enumerate() {
            let first = lane * stretch + index * LANES;
            let body = signal.body.get(first.wrapping_sub(signal.head.len())..);
            *vector = match body.and_then(<[T]>::first_chunk::<LANES>) {
                Some(samples) => f64x8::from_fn(simd, |i| samples[i].into()) - signal.origin,
                None => f64x8::from_slice(simd, &across_an_end(signal, first)),
            };
        }
        for (vector, row) in transposed(square).iter().zip(rows) {
            vector.store_slice(row);
        }
    }
}

#[cold]
fn across_an_end<T: Sample>(signal: &Padded<T>, first: usize) -> [f64; LANES] {
    std::array::from_fn(|i| signal.at(first + i))
}

#[inline(always)]
fn scatter<S: Simd>(
    simd: S,
    rows: &[Row],
    out: &mut [f64],
    skip: usize,
    (gain, offset): (f64, f64),
) {
    let (stretch, length) = (rows.len(), out.len());
    let mut square = [f64x8::splat(simd, 0.0); LANES];
    for (index, rows) in rows.as_chunks::<LANES>().0.iter().enumerate() {
        for (vector, row) in square.iter_mut().zip(rows) {
            *vector = f64x8::from_slice(simd, row).mul_add(gain, offset);
        }
        for (lane, vector) in transposed(square).iter().enumerate() {
            let first = (lane * stretch + index * LANES).wrapping_sub(skip);
            match out.get_mut(first..).and_then(<[f64]>::first_chunk_mut::<LANES>) {
                Some(whole) => vector.store_slice(whole),
                None if first.wrapping_add(LANES) < length + LANES => {
                    store_partly(vector.as_slice(), out, first)
                }
                None => {}
            }
        }
    }
}

#[cold]
fn store_partly(values: &[f64], out: &mut [f64], first: usize) {
    for (i, value) in values.iter().enumerate() {
        if let Some(place) = out.get_mut(first.wrapping_add(i)) {
            *place = *value;
        }
    }
}
