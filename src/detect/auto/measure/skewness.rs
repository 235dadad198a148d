//! How much more steeply a signal rises than it falls.

use std::ops::Range;

use fearless_simd::{dispatch, f32x16, prelude::*};

use crate::support::vector;

/// So many samples give a skewness to about 0.015.
const LOOKED_AT: usize = 1 << 15;
/// Each frame of so many samples is scaled by its rms, so that no glitch outweighs the rest.
const FRAME: usize = 64;

/// The sums over some frames of the skewness of the first and the second differences.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Skewness {
    totals: [f32; 2],
    frames: f32,
}

impl Skewness {
    /// Of the frames that start in some `rows` of a decimation level of this `length`. `samples` start with those.
    pub(super) fn of(samples: &[f32], rows: Range<usize>, length: usize, resolution: f64) -> Self {
        let step = FRAME.max(length / (LOOKED_AT / FRAME));
        let starts = (rows.start.next_multiple_of(step)..rows.end).step_by(step);
        let frames = starts.map_while(|start| samples.get(start - rows.start..)?.first_chunk());
        let mut all = Self::default();
        dispatch!(vector::level(), simd => {
            for near in frames {
                all = all.with(Self { totals: of_frame(simd, near, resolution as f32), frames: 1.0 });
            }
        });
        all
    }

    #[inline(always)]
    pub(super) fn with(self, other: Self) -> Self {
        let totals = [self.totals[0] + other.totals[0], self.totals[1] + other.totals[1]];
        Self { totals, frames: self.frames + other.frames }
    }

    /// The size of each.
    pub(super) fn sizes(self) -> [f32; 2] {
        self.totals.map(|total| (total / self.frames).abs())
    }
}

#[inline(always)]
fn of_frame<S: Simd>(simd: S, near: &[f32; FRAME + 2], resolution: f32) -> [f32; 2] {
    let drift = (near[FRAME] - near[0]) / FRAME as f32;
    let mut sums = [[f32x16::splat(simd, 0.0); 2]; 2];
    for start in (0..FRAME).step_by(16) {
        let at = |offset: usize| f32x16::from_slice(simd, &near[start + offset..][..16]);
        let (rise, next) = (at(1) - at(0), at(2) - at(1));
        for (sum, x) in sums.iter_mut().zip([rise - drift, next - rise]) {
            *sum = [sum[0] + x * x, sum[1] + x * x * x];
        }
    }
    let mut skewness = [0.0; 2];
    for (skewness, [squares, cubes]) in skewness.iter_mut().zip(sums) {
        let power = squares.reduce_sum() / FRAME as f32 + 2.0 * resolution;
        *skewness = cubes.reduce_sum() / (FRAME as f32 * power * power.sqrt());
    }
    skewness
}
