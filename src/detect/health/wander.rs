//! Whether a spectral line is the flow's. Instability waves and shed vortices come in packets and wander
//! in phase, while a bridge that oscillates keeps time and size like a clock.

use std::f64::consts::{PI, TAU};
use std::ops::{Deref, Range};

use rustfft::num_complex::Complex64;

use crate::support::stats::quantile;

/// The line's size and phase are taken in blocks of at least so many samples, and so many cycles.
const BLOCK: (usize, f64) = (64, 4.0);
/// So many sets of three blocks in a row are looked at, at most and at least.
const SETS: (usize, usize) = (64, 4);
/// A block in which the line has less than this share of the signal's rms has no phase to speak of.
const FAINT: f64 = 0.1;
/// Flow changes its advance in phase from block to block by more than so many radians, or spreads the
/// middle half of its sizes over more than this share of their median.
const PHASE: f64 = 0.13;
const SPREAD: f64 = 0.25;
/// Those two signs hold below this many cycles a sample. Above it the line may be the alias of a far
/// faster oscillation, whose slight drift is then large.
const RESOLVED: f64 = 0.25;
/// At any frequency, flow changes its size from block to block by more than this share.
const STEP: f64 = 0.2;

/// For a line at `frequency` cycles a sample, in a signal with this `length` and `rms`, which gives each
/// `part` that is asked for. It takes no memory.
pub(crate) fn is_flow<T: Copy + Into<f64>, P: Deref<Target = [T]>>(
    length: usize,
    part: impl Fn(Range<usize>) -> P,
    frequency: f64,
    rms: f64,
) -> bool {
    let block = BLOCK.0.max((BLOCK.1 / frequency) as usize);
    let sets = (length / block).saturating_sub(2).min(SETS.0);
    let ([mut turns, mut sizes, mut steps], mut count) = ([[0.0; SETS.0]; 3], 0);
    for set in 0..sets {
        let start = (length - 3 * block) / (sets - 1).max(1) * set;
        let set = part(start..start + 3 * block);
        let [a, b, c] = [0, 1, 2].map(|i| line(&set[i * block..][..block], frequency));
        if [a, b, c].iter().all(|line| line.norm() > FAINT * rms) {
            turns[count] = (a * c * (b * b).conj()).arg().abs();
            sizes[count] = b.norm();
            steps[count] = 2.0 * (b.norm() - a.norm()).abs() / (b.norm() + a.norm());
            count += 1;
        }
    }
    if count < SETS.1 {
        return false;
    }
    let [low, middle, high] = [0.25, 0.5, 0.75].map(|share| quantile(&mut sizes[..count], share));
    let wanders = quantile(&mut turns[..count], 0.5) > PHASE || high - low > SPREAD * middle;
    (wanders && frequency < RESOLVED) || quantile(&mut steps[..count], 0.5) > STEP
}

/// The complex amplitude at `frequency` in a `block`, through a Hann window.
fn line<T: Copy + Into<f64>>(block: &[T], frequency: f64) -> Complex64 {
    let length = block.len() as f64;
    let mean = block.iter().map(|x| (*x).into()).sum::<f64>() / length;
    let term = |(at, x): (usize, &T)| {
        let window = (PI * (at as f64 + 0.5) / length).sin().powi(2);
        Complex64::cis(-TAU * frequency * at as f64) * window * ((*x).into() - mean)
    };
    block.iter().enumerate().map(term).sum::<Complex64>() * 4.0 / length
}
