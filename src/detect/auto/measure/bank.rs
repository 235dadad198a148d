//! The filters of one tier: the bands that it is measured in, and the low-pass that leads to the next.
//!
//! Sixteen hops run side by side, one in each lane. So a hop's sums need no adding across a vector,
//! and every load is aligned.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use fearless_simd::{f32x16, prelude::*};

use crate::detect::auto::band::Band;
use crate::vector::{LANES, load, transposed};

/// Windows are two hops long, in samples of their tier. They hold about a dozen independent values,
/// so the shortest burst that the decoder finds fills half of one.
pub(super) const HOP: usize = LANES;
/// The samples that are filtered at once.
pub(super) const SPAN: usize = LANES * HOP;
/// Samples on each side that the filters take in. The slowest has died away to 1/500 by then.
pub(super) const REACH: usize = 20;
/// The rungs that a tier can be measured in.
pub(super) const RUNGS: usize = 4;

/// One side of a symmetric filter, from its centre outward.
type Taps = [f32; REACH + 1];

static HALF_BAND: LazyLock<Taps> = LazyLock::new(half_band);
static BAND_PASSES: LazyLock<[Taps; RUNGS]> = LazyLock::new(|| std::array::from_fn(band_pass));

/// For the last `M` rungs of a tier.
pub(super) struct Bank<S: Simd, const M: usize> {
    half_band: Taps,
    /// Each rung's tap at each lag from 1.
    taps: [[f32; M]; REACH],
    /// Row `r` has sample `r − REACH` of each hop.
    rows: [f32x16<S>; 4 * HOP],
}

impl<S: Simd, const M: usize> Bank<S, M> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let taps = |lag: usize| std::array::from_fn(|m| BAND_PASSES[RUNGS - M + m][lag + 1]);
        let rows = [f32x16::splat(simd, 0.0); 4 * HOP];
        Self { half_band: *HALF_BAND, taps: std::array::from_fn(taps), rows }
    }

    /// Takes in the span that starts [`REACH`] samples into `near`, which runs on for a span more.
    #[inline(always)]
    pub(super) fn take(&mut self, simd: S, near: &[f32]) {
        let mut tile = [f32x16::splat(simd, 0.0); LANES];
        let near = &near[..SPAN + 3 * HOP];
        for (hop, row) in tile.iter_mut().enumerate() {
            *row = load(simd, near, hop * HOP);
        }
        self.rows[..HOP].copy_from_slice(&transposed(tile));
        // A hop later is a lane further on.
        for row in HOP..HOP + 2 * REACH {
            let entering = f32x16::splat(simd, near[SPAN + row - HOP]);
            self.rows[row] = self.rows[row - HOP].slide::<1>(entering);
        }
    }

    /// The samples at `lag` on both sides of `row`, as departures from it, so that no digits are lost
    /// on what is large and slow.
    #[inline(always)]
    fn pair(&self, row: usize, lag: usize) -> f32x16<S> {
        let centre = self.rows[REACH + row];
        self.rows[REACH + row - lag] + self.rows[REACH + row + lag] - (centre + centre)
    }

    /// For each rung, the sums over each hop of the second and the fourth power of its signal.
    #[inline(always)]
    pub(super) fn powers(&self, simd: S) -> [[f32x16<S>; 2]; M] {
        let zero = f32x16::splat(simd, 0.0);
        let mut sums = [[zero; 2]; M];
        // Two rows at once share the loading of the taps.
        for row in (0..HOP / 2).map(|half| 2 * half) {
            let mut outputs = [[zero; 2]; M];
            for lag in 1..=REACH {
                let pairs = [self.pair(row, lag), self.pair(row + 1, lag)];
                for ([even, odd], &tap) in outputs.iter_mut().zip(&self.taps[lag - 1]) {
                    (*even, *odd) = (pairs[0].mul_add(tap, *even), pairs[1].mul_add(tap, *odd));
                }
            }
            for m in 0..M {
                for y in outputs[m] {
                    let power = y * y;
                    sums[m] = [sums[m][0] + power, power.mul_add(power, sums[m][1])];
                }
            }
        }
        sums
    }

    /// Fills `halved` with every other sample of the low-passed span.
    #[inline(always)]
    pub(super) fn halve(&self, simd: S, halved: &mut [f32]) {
        const KEPT: usize = HOP / 2;
        let mut rows = [f32x16::splat(simd, 0.0); KEPT];
        // The taps at even lags are zero.
        for lag in (0..REACH / 2).map(|half| 2 * half + 1) {
            for (half, sum) in rows.iter_mut().enumerate() {
                *sum = self.pair(2 * half, lag).mul_add(self.half_band[lag], *sum);
            }
        }
        for (half, sum) in rows.iter_mut().enumerate() {
            *sum += self.rows[REACH + 2 * half];
        }
        for (row, part) in transposed(rows).iter().zip(halved[..SPAN / 2].as_chunks_mut().0) {
            row.store_array(part);
        }
    }
}

/// A sinc under Blackman's window, which passes 0.18 cycles a sample and stops 0.32 by 70 dB.
fn half_band() -> Taps {
    std::array::from_fn(|lag| {
        let turn = PI * lag as f64 / (REACH + 1) as f64;
        let window = 0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos();
        (window * (0.5 * PI * lag as f64).sin() / (PI * lag.max(1) as f64)) as f32
    })
}

/// The impulse response of a rung's filter run forward and backward, as the decoder runs it.
fn band_pass(rung: usize) -> Taps {
    const POINTS: usize = 128;
    let (band, frequencies) =
        (Band::rung(rung), (0..POINTS).map(|i| (i as f64 + 0.5) / (2 * POINTS) as f64));
    let mut taps: [f64; REACH + 1] = std::array::from_fn(|lag| {
        let terms = frequencies.clone().map(|f| band.gain(f).sqrt() * (TAU * f * lag as f64).cos());
        terms.sum::<f64>() / POINTS as f64
    });
    // Cutting the response short would let curvature through, so its second moment is put back to zero.
    let moment = |power: i32, tap: &dyn Fn(usize) -> f64| {
        (1..=REACH).map(|lag| (lag as f64).powi(power) * tap(lag)).sum::<f64>()
    };
    let excess = moment(2, &|lag| taps[lag]) / moment(4, &|_| 1.0);
    (1..=REACH).for_each(|lag| taps[lag] -= excess * (lag * lag) as f64);
    taps.map(|tap| tap as f32)
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;

    use super::*;

    #[test]
    fn the_lanes_give_what_plain_convolution_does() {
        let near: Vec<f32> = (0..2 * SPAN).map(|i| ((i * i % 101) as f32).sin()).collect();
        let plain = |taps: &Taps, at: usize| -> f32 {
            let x = &near[at..];
            (1..=REACH)
                .map(|lag| taps[lag] * (x[REACH - lag] + x[REACH + lag] - 2.0 * x[REACH]))
                .sum()
        };
        for level in crate::vector::levels() {
            let mut halved = [0.0; SPAN / 2];
            let sums = dispatch!(level, simd => {
                let mut bank = Bank::<_, 2>::new(simd);
                bank.take(simd, &near);
                bank.halve(simd, &mut halved);
                bank.powers(simd).map(|rung| rung.map(|sums| sums.to_array()))
            });
            for (i, found) in halved.iter().enumerate() {
                assert!((found - plain(&HALF_BAND, 2 * i) - near[REACH + 2 * i]).abs() < 1e-5);
            }
            for (rung, power, hop) in (0..4 * LANES).map(|i| (i % 2, i / 2 % 2, i / 4)) {
                let own =
                    |i| plain(&BAND_PASSES[2 + rung], hop * HOP + i).powi(2 + 2 * power as i32);
                let expected: f32 = (0..HOP).map(own).sum();
                assert!((sums[rung][power][hop] / expected - 1.0).abs() < 1e-4);
            }
        }
    }
}
