//! Electrical spikes: a few samples that stand far out from the signal on both sides of them.

use crate::vector::{array, dot, gather};

/// The samples whose roughness is judged together, and the most that a spike lasts.
const PART: usize = 8;
/// A part is compared with this many on each side, beyond its neighbours, which a spike may reach.
const SIDE: usize = 3;
/// A part with a spike has this many times the energy of either side. Noise hardly ever has.
const ROUGHER: f32 = 12.0;
/// A sample belongs to the spike from four standard deviations on, which is this much power.
const STRUCK: f32 = 16.0;
/// Less than this share of a spike's energy is its ringing, which is too long to bridge.
const RINGING: f32 = 1.0 / 400.0;

/// Interpolates across each spike. `resolution` is the variance below which nothing can be seen.
#[inline(always)]
pub(super) fn remove(x: &mut [f32], resolution: f32) {
    let kink = |x: &[f32], i: usize| x[i] - 0.5 * (x[i - 1] + x[i + 1]);
    let parts = gather(x.array_windows::<{ PART + 2 }>().step_by(PART).map(|near| {
        let kinks: [f32; PART] = array(|i| kink(near, i + 1));
        dot(&kinks, &kinks)
    }));
    let padded = [&[0.0; SIDE + 1], &parts[..], &[0.0; SIDE + 1]].concat();
    let usual = gather(padded.array_windows::<{ 2 * SIDE + 3 }>().map(|near| {
        let side = |start: usize| (start..start + SIDE).map(|i| near[i]).sum::<f32>();
        (side(0).max(side(SIDE + 3)) / SIDE as f32).max(PART as f32 * resolution)
    }));
    for (part, (own, usual)) in parts.into_iter().zip(usual).enumerate() {
        if own <= ROUGHER * usual {
            continue;
        }
        let near = (part * PART).saturating_sub(PART) + 1..((part + 2) * PART + 1).min(x.len() - 1);
        let level = (STRUCK * usual / PART as f32).max(RINGING * own);
        let mut struck = near.filter(|&i| kink(x, i).powi(2) > level);
        // A spike bends the signal at its neighbours too, so the outermost kinks are sound samples.
        if let (Some(first), Some(last)) = (struck.next(), struck.next_back())
            && last - first <= PART + 1
        {
            let slope = (x[last] - x[first]) / (last - first) as f32;
            (first + 1..last).for_each(|i| x[i] = x[first] + slope * (i - first) as f32);
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_spike_goes_and_the_wave_under_it_stays() {
        let wave: Vec<f32> = (0..400).map(|i| (0.1 * i as f32).sin()).collect();
        let mut struck = wave.clone();
        struck[200..203].copy_from_slice(&[9.0, -7.0, 4.0]);
        super::remove(&mut struck, 0.0);
        assert!(struck.iter().zip(wave).all(|(a, b)| (a - b).abs() < 0.03));
    }
}
