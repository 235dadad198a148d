//! The filters of one decimation level: the bands that it is measured in, and the low-pass that
//! leads to the next.
//!
//! Sixteen hops run side by side, one in each lane. So a hop's sums need no adding across a vector,
//! and every load is aligned.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use fearless_simd::{f32x16, prelude::*};

use crate::detect::auto::band::Band;
use crate::support::vector::{LANES, load, transposed};

/// Windows are two hops long, in samples of their decimation level. They hold about a dozen
/// independent values, so the shortest burst that the decoder finds fills half of one.
pub(super) const HOP: usize = LANES;
/// The samples that are filtered at once.
pub(super) const SPAN: usize = LANES * HOP;
/// Samples on each side that the filters take in. The slowest has died away to 1/500 by then.
pub(super) const REACH: usize = 20;
/// The bands that a decimation level can be measured in.
pub(super) const BANDS: usize = 4;

/// One side of a symmetric filter, from its centre outward.
type Taps = [f32; REACH + 1];

static HALF_BAND: LazyLock<Taps> = LazyLock::new(|| centred(half_band(), 1.0));
static BAND_PASSES: LazyLock<[Taps; BANDS]> = LazyLock::new(|| std::array::from_fn(band_pass));

/// For the last `M` bands of a decimation level.
pub(super) struct Bank<S: Simd, const M: usize> {
    half_band: [[f32; 1]; REACH + 1],
    /// Each band's tap at each lag.
    taps: [[f32; M]; REACH + 1],
    /// Row `r` has sample `r − REACH` of each hop, as its departure from the `middles` of the hops, so that
    /// no digits are lost on what is large and slow.
    rows: [f32x16<S>; 4 * HOP],
    middles: f32x16<S>,
    later: Columns,
}

/// Each sample of a hop, for the hops of a span and a few more. Aligned, so that no store straddles cache lines.
#[repr(align(64))]
struct Columns([[f32; 2 * LANES]; HOP]);

impl<S: Simd, const M: usize> Bank<S, M> {
    #[inline(always)]
    pub(super) fn new(simd: S) -> Self {
        let taps = |lag: usize| std::array::from_fn(|m| BAND_PASSES[BANDS - M + m][lag]);
        let zero = f32x16::splat(simd, 0.0);
        Self {
            half_band: HALF_BAND.map(|tap| [tap]),
            taps: std::array::from_fn(taps),
            rows: [zero; 4 * HOP],
            middles: zero,
            later: Columns([[0.0; 2 * LANES]; HOP]),
        }
    }

    /// Takes in the span that starts [`REACH`] samples into `near`, which runs on for a span more.
    #[inline(always)]
    pub(super) fn take(&mut self, simd: S, near: &[f32]) {
        let mut tile = [f32x16::splat(simd, 0.0); LANES];
        let near = &near[..SPAN + 3 * HOP];
        for (hop, row) in tile.iter_mut().enumerate() {
            *row = load(simd, near, hop * HOP);
        }
        // A hop later is a lane further on.
        let (tile, later) = (transposed(tile), &mut self.later.0);
        for (row, column) in later.iter_mut().enumerate() {
            tile[row].store_slice(&mut column[..LANES]);
            (0..3).for_each(|hop| column[LANES + hop] = near[SPAN + hop * HOP + row]);
        }
        let middle = REACH + HOP / 2;
        self.middles = load(simd, &later[middle % HOP], middle / HOP);
        for (hop, rows) in self.rows[..HOP + 2 * REACH].chunks_mut(HOP).enumerate() {
            for (row, column) in rows.iter_mut().zip(&*later) {
                *row = load(simd, column, hop) - self.middles;
            }
        }
    }

    /// As many lanes of a `row`, from `lane` on, as a register holds. Wider vectors would not all fit in them.
    #[inline(always)]
    fn part(&self, simd: S, row: usize, lane: usize) -> S::f32s {
        S::f32s::from_slice(simd, &self.rows[row].as_slice()[lane..][..S::f32s::LEN])
    }

    /// The output of `N` symmetric filters at `R` rows that are `STEP` apart, from `first` on. Only each
    /// `STEP`th lag after the first counts.
    #[inline(always)]
    fn filtered<const N: usize, const R: usize, const STEP: usize>(
        &self,
        simd: S,
        taps: &[[f32; N]; REACH + 1],
        (first, lane): (usize, usize),
    ) -> [[S::f32s; R]; N] {
        let centre = REACH + first % HOP;
        let mut outputs = [[S::f32s::splat(simd, 0.0); R]; N];
        for (sums, &tap) in outputs.iter_mut().zip(&taps[0]) {
            for (row, sum) in sums.iter_mut().enumerate() {
                *sum = self.part(simd, centre + STEP * row, lane) * tap;
            }
        }
        for index in 0..REACH / STEP {
            let lag = STEP * index + 1;
            for row in 0..R {
                let at = centre + STEP * row;
                let pair = self.part(simd, at - lag, lane) + self.part(simd, at + lag, lane);
                for (sums, &tap) in outputs.iter_mut().zip(&taps[lag]) {
                    sums[row] = pair.mul_add(tap, sums[row]);
                }
            }
        }
        outputs
    }

    /// For each band, the sums over each hop of the second and the fourth power of its signal.
    #[inline(always)]
    pub(super) fn powers(&self, simd: S) -> [[f32x16<S>; 2]; M] {
        // Eight sums at once keep the multipliers busy, and fit the registers.
        if M > 2 { self.powers_by::<2>(simd) } else { self.powers_by::<4>(simd) }
    }

    #[inline(always)]
    fn powers_by<const R: usize>(&self, simd: S) -> [[f32x16<S>; 2]; M] {
        let mut all = [[f32x16::splat(simd, 0.0); 2]; M];
        for lane in (0..LANES / S::f32s::LEN).map(|part| part * S::f32s::LEN) {
            let mut sums = [[S::f32s::splat(simd, 0.0); 2]; M];
            for group in 0..HOP / R {
                let outputs = self.filtered::<M, R, 1>(simd, &self.taps, (R * group, lane));
                for ([squares, fourths], outputs) in sums.iter_mut().zip(outputs) {
                    for y in outputs {
                        let power = y * y;
                        (*squares, *fourths) = (*squares + power, power.mul_add(power, *fourths));
                    }
                }
            }
            for (whole, part) in all.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
                part.store_slice(&mut whole.as_mut_slice()[lane..][..S::f32s::LEN]);
            }
        }
        all
    }

    /// Fills `halved` with every other sample of the low-passed span.
    #[inline(always)]
    pub(super) fn halve(&self, simd: S, halved: &mut [f32]) {
        const KEPT: usize = HOP / 2;
        let mut rows = [self.middles; KEPT];
        for lane in (0..LANES / S::f32s::LEN).map(|part| part * S::f32s::LEN) {
            // The taps at even lags are zero.
            let [outputs] = self.filtered::<1, KEPT, 2>(simd, &self.half_band, (0, lane));
            for (row, output) in rows.iter_mut().zip(outputs) {
                let lanes = &mut row.as_mut_slice()[lane..][..S::f32s::LEN];
                (output + S::f32s::from_slice(simd, lanes)).store_slice(lanes);
            }
        }
        for (row, part) in transposed(rows).iter().zip(halved[..SPAN / 2].as_chunks_mut().0) {
            row.store_array(part);
        }
    }
}

/// `taps` with the one at the centre that makes their gain at zero frequency `gain`.
fn centred(mut taps: Taps, gain: f64) -> Taps {
    taps[0] = (gain - 2.0 * taps[1..].iter().copied().map(f64::from).sum::<f64>()) as f32;
    taps
}

/// A sinc under Blackman's window, which passes 0.18 cycles a sample and stops 0.32 by 70 dB.
fn half_band() -> Taps {
    std::array::from_fn(|lag| {
        let turn = PI * lag as f64 / (REACH + 1) as f64;
        let window = 0.42 + 0.5 * turn.cos() + 0.08 * (2.0 * turn).cos();
        (window * (0.5 * PI * lag as f64).sin() / (PI * lag.max(1) as f64)) as f32
    })
}

/// The impulse response of a band's filter run forward and backward, as the decoder runs it.
fn band_pass(band_index: usize) -> Taps {
    const POINTS: usize = 128;
    let (band, frequencies) =
        (Band::standard(band_index), (0..POINTS).map(|i| (i as f64 + 0.5) / (2 * POINTS) as f64));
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
    centred(taps.map(|tap| tap as f32), 0.0)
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
        for level in crate::support::vector::levels() {
            let mut halved = [0.0; SPAN / 2];
            let sums = dispatch!(level, simd => {
                let mut bank = Bank::<_, 2>::new(simd);
                bank.take(simd, &near);
                bank.halve(simd, &mut halved);
                bank.powers(simd).map(|band| band.map(|sums| sums.to_array()))
            });
            for (i, found) in halved.iter().enumerate() {
                assert!((found - plain(&HALF_BAND, 2 * i) - near[REACH + 2 * i]).abs() < 1e-5);
            }
            for (band_index, power, hop) in (0..4 * LANES).map(|i| (i % 2, i / 2 % 2, i / 4)) {
                let term = |i| {
                    plain(&BAND_PASSES[2 + band_index], hop * HOP + i).powi(2 + 2 * power as i32)
                };
                let expected: f32 = (0..HOP).map(term).sum();
                assert!((sums[band_index][power][hop] / expected - 1.0).abs() < 1e-4);
            }
        }
    }
}
