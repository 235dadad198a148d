//! Zero-phase filtering by MATLAB's `filtfilt` convention, a cache-sized block at a time.

use std::cell::Cell;

use fearless_simd::Level;
use ndarray::AsArray;

use super::Butterworth;
use super::kernel::{self, Row, TILE};
use crate::error::{Error, Result};
use crate::record::{Sample, contiguous};
use crate::samples::Samples;
use crate::vector;

/// Samples in a block, unless the filter's memory asks for more.
const BLOCK: usize = 120_000;

thread_local! {
    /// Kept between calls, because fresh pages cost more than filtering them does.
    static SCRATCH: Cell<(Vec<f64>, Vec<Row>)> = const { Cell::new((Vec::new(), Vec::new())) };
}

impl Butterworth {
    /// Filters forward and backward, which squares the gain and shifts nothing in time.
    ///
    /// As in MATLAB's `filtfilt`, each end is extended by an odd reflection of 3 × order samples, and
    /// each pass starts in the steady state for its first sample. The signal must be finite and
    /// longer than that padding.
    pub fn zero_phase<'a, T: Sample>(&self, samples: impl AsArray<'a, T>) -> Result<Samples> {
        let samples = contiguous(samples);
        let mut filtered = Samples::zeroed(samples.len())?;
        self.zero_phase_blocks(&samples, |start, block| {
            filtered[start..][..block.len()].copy_from_slice(block)
        })?;
        Ok(filtered)
    }

    /// Hands `visit` the filtered signal in consecutive blocks, each with its first sample's number.
    pub(crate) fn zero_phase_blocks<T: Sample>(
        &self,
        samples: &[T],
        visit: impl FnMut(usize, &mut [f64]),
    ) -> Result<()> {
        self.blocks_at(Level::new(), samples, visit)
    }

    /// Refuses a signal too short to be padded.
    pub(crate) fn check_length(&self, length: usize) -> Result<()> {
        let padding = self.padding;
        if length > padding {
            return Ok(());
        }
        Err(Error::signal(
            format!("{length} samples are too few for the filter's padding of {padding}"),
            format!("give more than {padding} samples or a lower order"),
        ))
    }

    fn blocks_at<T: Sample>(
        &self,
        level: Level,
        samples: &[T],
        mut visit: impl FnMut(usize, &mut [f64]),
    ) -> Result<()> {
        let (length, padding) = (samples.len(), self.padding);
        self.check_length(length)?;
        let margin = kernel::memory(&self.sections);
        let block = length.div_ceil(length.div_ceil(BLOCK.max(margin.saturating_mul(16))));
        let (mut line, mut rows) = SCRATCH.take();
        for start in (0..length).step_by(block) {
            let end = (start + block).min(length);
            let (from, to) = (start.saturating_sub(margin), end.saturating_add(margin).min(length));
            let lead = if from == 0 { padding } else { 0 };
            let tail = if to == length { padding } else { 0 };
            // Repeating the first sample leaves the steady state as it is, and fills the last tile.
            let used = lead + to - from + tail;
            let fill = used.next_multiple_of(TILE) - used;
            let at = |i: usize| -> f64 { samples[i].into() };
            let origin = at(from);
            let reflected = |about: usize, i: usize| (at(about) - origin) + (at(about) - at(i));

            line.clear();
            line.resize(fill, reflected(from, from + lead));
            line.extend((1..=lead).rev().map(|i| reflected(0, i)));
            line.extend(samples[from..to].iter().map(|&x| x.into() - origin));
            line.extend((1..=tail).map(|i| reflected(length - 1, length - 1 - i)));
            kernel::forward_backward(level, &self.sections, &mut line, &mut rows);

            // Anything not finite reaches the end of the stretch it is in, and comes back from there.
            if line.chunks(line.len() / 8).any(|stretch| !stretch[0].is_finite()) {
                return Err(not_finite(samples));
            }
            let filtered = &mut line[fill + lead + start - from..][..end - start];
            if self.passes_offset {
                vector::widest(|| filtered.iter_mut().for_each(|y| *y += origin));
            }
            visit(start, filtered);
        }
        if line.capacity() <= 4 * BLOCK {
            SCRATCH.set((line, rows));
        }
        Ok(())
    }
}

fn not_finite<T: Sample>(samples: &[T]) -> Error {
    match samples.iter().position(|&x| !x.into().is_finite()) {
        Some(i) => Error::signal(
            format!("sample {i} is not finite"),
            "cut the gap out, or use a method other than murphy",
        ),
        None => Error::signal("the samples are too large to filter", "scale them down"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use rand::{RngExt, SeedableRng};

    /// The convention, spelled out on `biquad`.
    fn reference(filter: &Butterworth, x: &[f64]) -> Vec<f64> {
        let (n, padding) = (x.len(), filter.padding);
        let mut y: Vec<f64> = (1..=padding).rev().map(|i| 2.0 * x[0] - x[i]).collect();
        y.extend(x);
        y.extend((1..=padding).map(|i| 2.0 * x[n - 1] - x[n - 1 - i]));
        for _ in 0..2 {
            let mut causal = filter.causal();
            y.iter_mut().for_each(|v| *v = causal.push(*v));
            y.reverse();
        }
        y[padding..padding + n].to_vec()
    }

    fn noise(seed: u64, length: usize) -> Vec<f64> {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut walk = 0.0;
        let mut next = || {
            walk += rng.random_range(-0.02..0.02);
            walk + rng.random_range(-1.0..1.0)
        };
        (0..length).map(|_| next()).collect()
    }

    /// Every kernel that this processor can run.
    fn levels() -> Vec<Level> {
        let best = Level::new();
        let mut levels = vec![best, Level::baseline()];
        #[cfg(target_arch = "x86_64")]
        levels.extend(best.as_avx2().map(Level::Avx2));
        levels.dedup_by_key(|level| std::mem::discriminant(level));
        levels
    }

    proptest! {
        #![proptest_config(crate::seeded(300))]

        #[test]
        fn every_kernel_agrees_with_biquad(
            order in 1..=20usize,
            decades in -4.0..-0.31f64,
            extra in prop_oneof![4 => 1..200usize, 4 => 200..30_000usize, 1 => 120_000..300_000usize],
            low: bool,
            seed: u64,
        ) {
            let design = if low { Butterworth::low_pass } else { Butterworth::high_pass };
            let filter = design(order, 10f64.powf(decades), 1.0).unwrap();
            let x = noise(seed, 3 * order + extra);
            let size = x.iter().fold(0.0f64, |m, v| m.max(v.abs()));
            let expected = reference(&filter, &x);
            for level in levels() {
                let mut found = Vec::new();
                filter.blocks_at(level, &x, |_, block| found.extend_from_slice(block)).unwrap();
                prop_assert_eq!(found.len(), x.len());
                let error = found.iter().zip(&expected).fold(0.0f64, |m, (a, b)| m.max((a - b).abs()));
                prop_assert!(error <= 1e-9 * size, "{level:?}: {error:e}");
            }
        }
    }

    #[test]
    fn a_large_offset_changes_nothing_at_a_low_cutoff() {
        let filter = Butterworth::high_pass(16, 1e-4, 1.0).unwrap();
        let x = noise(1, 100_000);
        let raised: Vec<f64> = x.iter().map(|v| v + 1e6).collect();
        let difference =
            &filter.zero_phase(&x).unwrap().view() - &filter.zero_phase(&raised).unwrap().view();
        assert!(difference.iter().all(|d| d.abs() < 1e-8));
    }

    #[test]
    fn short_and_broken_signals_are_refused() {
        let filter = Butterworth::high_pass(9, 0.2, 1.0).unwrap();
        assert!(filter.zero_phase(&[0.0; 27]).unwrap_err().to_string().contains("padding of 27"));
        for place in [0, 1, 2500, 4999] {
            let mut x = noise(2, 5000);
            x[place] = f64::INFINITY;
            let message = filter.zero_phase(&x).unwrap_err().to_string();
            assert!(message.contains(&format!("sample {place} ")), "{message}");
        }
    }
}
