//! How much more steeply a signal rises than it falls.

use fearless_simd::{f32x16, prelude::*};

/// So many samples give a skewness to about 0.015.
const LOOKED_AT: usize = 1 << 15;

/// The size of the skewness of a decimation level's first and second differences. Each frame is
/// scaled by its own rms, so that no glitch outweighs the rest.
#[inline(always)]
pub(super) fn of<S: Simd>(simd: S, samples: &[f32], resolution: f32) -> [f32; 2] {
    const FRAME: usize = 64;
    let (mut totals, mut count) = ([0.0; 2], 0.0);
    let step = FRAME.max(FRAME * samples.len() / LOOKED_AT);
    for near in samples.array_windows::<{ FRAME + 2 }>().step_by(step) {
        let drift = (near[FRAME] - near[0]) / FRAME as f32;
        let mut sums = [[f32x16::splat(simd, 0.0); 2]; 2];
        for start in (0..FRAME).step_by(16) {
            let at = |offset: usize| f32x16::from_slice(simd, &near[start + offset..][..16]);
            let (rise, next) = (at(1) - at(0), at(2) - at(1));
            for (sum, x) in sums.iter_mut().zip([rise - drift, next - rise]) {
                *sum = [sum[0] + x * x, sum[1] + x * x * x];
            }
        }
        for (total, [squares, cubes]) in totals.iter_mut().zip(sums) {
            let power = squares.reduce_sum() / FRAME as f32 + 2.0 * resolution;
            *total += cubes.reduce_sum() / (FRAME as f32 * power * power.sqrt());
        }
        count += 1.0;
    }
    totals.map(|total| (total / count).abs())
}
