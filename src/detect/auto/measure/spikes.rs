//! Electrical spikes: a few samples that stand far out from the signal on both sides of them.

use fearless_simd::{f32x16, prelude::*};

use crate::support::vector::{self, LANES, load};

/// The samples whose roughness is judged together, and the most that a spike lasts.
const PART: usize = 8;
/// A part is compared with this many on each side, beyond its neighbours, which a spike may reach.
const SIDE: usize = 3;
/// A part with a spike has this many times the energy of either side. Noise hardly ever has.
const ROUGHER: f32 = 12.0;
/// A sample belongs to the spike from four standard deviations on, which is this much power.
const OUTLYING: f32 = 16.0;
/// Less than this share of a spike's energy is its ringing, which is too long to bridge.
const RINGING: f32 = 1.0 / 400.0;

/// The length of the scratch for so many samples. It has room for the four vectors that lines may add.
pub(super) fn scratch_length(samples: usize) -> usize {
    samples / PART + 4 * LANES
}

/// Interpolates across each spike. `resolution` is the variance below which nothing can be seen.
#[inline(always)]
pub(super) fn remove<S: Simd>(simd: S, x: &mut [f32], resolution: f32, scratch: &mut [f32]) {
    // The energy of each part's kinks, with none beyond the ends.
    let count = (x.len() - 2) / PART;
    let padded = &mut scratch[..scratch_length(x.len())];
    padded[..=SIDE].fill(0.0);
    let (parts, after) = padded[SIDE + 1..].split_at_mut(count);
    after.fill(0.0);
    let (groups, rest) = parts.as_chunks_mut::<LANES>();
    for (group, near) in
        groups.iter_mut().zip(x.array_windows::<{ LANES * PART + 2 }>().step_by(LANES * PART))
    {
        let mut squares = [f32x16::splat(simd, 0.0); PART];
        for (i, square) in squares.iter_mut().enumerate() {
            let sides = load(simd, near, i * LANES) + load(simd, near, i * LANES + 2);
            let kinks = sides.mul_add(-0.5, load(simd, near, i * LANES + 1));
            *square = kinks * kinks;
        }
        vector::run_sums(squares).store_slice(group);
    }
    for (part, energy) in (groups.len() * LANES..).zip(rest) {
        *energy = (1..=PART).map(|i| kink(x, part * PART + i).powi(2)).sum();
    }

    for first in (0..count).step_by(LANES) {
        let near = &padded[first..first + LANES + 2 * (SIDE + 1)];
        let mut sides = [f32x16::splat(simd, 0.0); 2];
        for i in 0..SIDE {
            sides = [sides[0] + load(simd, near, i), sides[1] + load(simd, near, SIDE + 3 + i)];
        }
        let usual = (sides[0].max(sides[1]) / SIDE as f32).max(PART as f32 * resolution);
        let energy = load(simd, near, SIDE + 1);
        let rough = energy.simd_gt(usual * ROUGHER).to_bitmask();
        for lane in vector::set_bits(rough) {
            bridge(x, first + lane, energy[lane], usual[lane]);
        }
    }
}

fn kink(x: &[f32], i: usize) -> f32 {
    x[i] - 0.5 * (x[i - 1] + x[i + 1])
}

/// Takes the spike out of a `part` that has this `energy` where `usual` is expected.
fn bridge(x: &mut [f32], part: usize, energy: f32, usual: f32) {
    let near = (part * PART).saturating_sub(PART) + 1..((part + 2) * PART + 1).min(x.len() - 1);
    let level = (OUTLYING * usual / PART as f32).max(RINGING * energy);
    let mut outlying = near.filter(|&i| kink(x, i).powi(2) > level);
    // A spike bends the signal at its neighbours too, so the outermost kinks are sound samples.
    if let (Some(first), Some(last)) = (outlying.next(), outlying.next_back())
        && last - first <= PART + 1
    {
        let slope = (x[last] - x[first]) / (last - first) as f32;
        (first + 1..last).for_each(|i| x[i] = x[first] + slope * (i - first) as f32);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_spike_goes_and_the_wave_under_it_stays() {
        let wave: Vec<f32> = (0..400).map(|i| (0.1 * i as f32).sin()).collect();
        let mut spiked = wave.clone();
        spiked[200..203].copy_from_slice(&[9.0, -7.0, 4.0]);
        let mut scratch = vec![0.0; super::scratch_length(400)];
        fearless_simd::dispatch!(super::vector::level(), simd => super::remove(simd, &mut spiked, 0.0, &mut scratch));
        assert!(spiked.iter().zip(wave).all(|(a, b)| (a - b).abs() < 0.03));
    }
}
