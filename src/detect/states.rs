//! The laminar and the turbulent stretches of a signal, and the spectrum of each.

use std::ops::Range;

use super::bursts::{between, total, without};
use super::gaps::Closed;
use super::health::Health;
use super::{Detection, Flag, Method};
use crate::spectrum::{self, Spectrum};

/// Samples in a segment of a state's spectrum.
const SEGMENTS: [usize; 2] = [16, 4096];
/// Segments in one spectrum. So many give each value to about 1 dB.
const AVERAGED: usize = 32;

/// The spectrum of each state of one signal. No segment reaches across a change of state.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct StateSpectra {
    /// Of the laminar stretches, unless none lasts 16 samples.
    pub laminar: Option<Spectrum>,
    /// Of the bursts, likewise.
    pub turbulent: Option<Spectrum>,
}

impl StateSpectra {
    /// From the laminar and the turbulent stretches of `samples`, taken at `rate` Hz.
    pub(crate) fn of(samples: &[f64], rate: f64, states: &[Vec<Range<usize>>; 2]) -> Self {
        let [laminar, turbulent] =
            states.each_ref().map(|stretches| Self::of_state(samples, rate, stretches));
        Self { laminar, turbulent }
    }

    /// From the `stretches` of one state.
    pub(crate) fn of_state(
        samples: &[f64],
        rate: f64,
        stretches: &[Range<usize>],
    ) -> Option<Spectrum> {
        let fitting = |length: usize| stretches.iter().map(move |stretch| stretch.len() / length);
        // The longest segment that still covers half of the state, or it would show only long bursts.
        let longest = (samples.len() / AVERAGED).clamp(SEGMENTS[0], SEGMENTS[1]).ilog2();
        let lengths = (SEGMENTS[0].ilog2()..=longest).rev().map(|bits| 1 << bits);
        let covers =
            |&length: &usize| 2 * length * fitting(length).sum::<usize>() >= total(stretches);
        let length = lengths.into_iter().find(covers).unwrap_or(SEGMENTS[0]);
        let starts = stretches.iter().zip(fitting(length)).flat_map(|(stretch, count)| {
            let first = stretch.start + stretch.len() % length / 2;
            (0..count).map(move |segment| first + segment * length)
        });
        let stride = fitting(length).sum::<usize>().div_ceil(AVERAGED).max(1);
        spectrum::of_segments(samples, rate, length, starts.step_by(stride))
    }

    /// About how many segments are behind the `spectrum` of these `stretches`.
    pub(crate) fn segments(spectrum: &Spectrum, stretches: &[Range<usize>]) -> usize {
        let length = 2 * (spectrum.density.len() - 1);
        stretches.iter().map(|stretch| stretch.len() / length).sum::<usize>().min(AVERAGED)
    }
}

impl Detection {
    /// The `kept` samples that this was found in, as its method saw them.
    pub(super) fn closed<'a>(&self, kept: &'a [f64]) -> Closed<'a> {
        let has_gaps = self.method != Method::Murphy;
        Closed::new(kept, &if has_gaps { Health::of(kept, self.rate_hz).gaps } else { Vec::new() })
    }

    /// Some of the `samples` that this was found in, with NaN for their gaps, if it has any.
    pub(crate) fn without_gaps(&self, samples: &[f64]) -> Option<Vec<f64>> {
        let mut blanked = self.flags.contains(&Flag::Gaps).then(|| samples.to_vec())?;
        Health::of(samples, self.rate_hz)
            .gaps
            .into_iter()
            .for_each(|gap| blanked[gap].fill(f64::NAN));
        Some(blanked)
    }

    /// The laminar and the turbulent stretches of the `samples` that this was found in, without their
    /// gaps and trimmed ends, and counted from the first of them. The bursts count that one as `first`.
    pub(crate) fn states(&self, samples: &[f64], first: usize) -> [Vec<Range<usize>>; 2] {
        if self.intermittency.is_none() {
            return Default::default();
        }
        let kept = self.kept(samples.len());
        let mut gaps = vec![0..kept.start, kept.end..samples.len()];
        if self.flags.contains(&Flag::Gaps) {
            let within = Health::of(&samples[kept.clone()], self.rate_hz).gaps;
            gaps.extend(within.iter().map(|gap| kept.start + gap.start..kept.start + gap.end));
        }
        let bursts: Vec<_> = self.bursts.iter().map(|b| b.start - first..b.end - first).collect();
        let laminar = between(&bursts, samples.len()).collect();
        [laminar, bursts].map(|state: Vec<_>| without(&state, &gaps, samples.len()))
    }
}
