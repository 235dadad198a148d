//! The laminar and the turbulent stretches of a signal, and the spectrum of each.

use std::ops::Range;

use super::bursts::{between, shifted, total, without};
use super::gaps::Closed;
use super::health::Health;
use super::{Blanked, Detection, Flag, Method};
use crate::signal::Signal;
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
    /// From the laminar and the turbulent stretches of a `signal`, taken at `rate` Hz.
    pub(crate) fn of(signal: Signal, rate: f64, states: &[Vec<Range<usize>>; 2]) -> Self {
        let [laminar, turbulent] =
            states.each_ref().map(|stretches| Self::of_state(signal, rate, stretches));
        Self { laminar, turbulent }
    }

    /// From the `stretches` of one state.
    pub(crate) fn of_state(
        signal: Signal,
        rate: f64,
        stretches: &[Range<usize>],
    ) -> Option<Spectrum> {
        let fitting = |length: usize| stretches.iter().map(move |stretch| stretch.len() / length);
        // The longest segment that still covers half of the state, or it would show only long bursts.
        let longest = (signal.len() / AVERAGED).clamp(SEGMENTS[0], SEGMENTS[1]).ilog2();
        let lengths = (SEGMENTS[0].ilog2()..=longest).rev().map(|bits| 1 << bits);
        let covers =
            |&length: &usize| 2 * length * fitting(length).sum::<usize>() >= total(stretches);
        let length = lengths.into_iter().find(covers).unwrap_or(SEGMENTS[0]);
        let starts = stretches.iter().zip(fitting(length)).flat_map(|(stretch, count)| {
            let first = stretch.start + stretch.len() % length / 2;
            (0..count).map(move |segment| first + segment * length)
        });
        let stride = fitting(length).sum::<usize>().div_ceil(AVERAGED).max(1);
        spectrum::of_segments(signal, rate, length, starts.step_by(stride))
    }

    /// About how many segments are behind the `spectrum` of these `stretches`.
    pub(crate) fn segments(spectrum: &Spectrum, stretches: &[Range<usize>]) -> usize {
        let length = 2 * (spectrum.density.len() - 1);
        stretches.iter().map(|stretch| stretch.len() / length).sum::<usize>().min(AVERAGED)
    }
}

impl Detection {
    /// The `kept` samples that this was found in, as its method saw them.
    pub(super) fn closed<'a>(&self, kept: Signal<'a>) -> Closed<'a> {
        let has_gaps = self.method != Method::Murphy;
        Closed::new(kept, &if has_gaps { Health::of(kept, self.rate_hz).gaps } else { Vec::new() })
    }

    /// Part of the `signal` that this was found in, with NaN for its gaps.
    pub(crate) fn without_gaps<'a>(&self, signal: Signal<'a>) -> Blanked<'a> {
        let mut blanked = Blanked::new(signal, None);
        if self.flags.contains(&Flag::Gaps) {
            Health::of(signal, self.rate_hz).gaps.into_iter().for_each(|gap| blanked.blank(gap));
        }
        blanked
    }

    /// The laminar and the turbulent stretches of the `signal` that this was found in, without its
    /// gaps and trimmed ends, and counted from its first sample. The bursts count that one as `first`.
    pub(crate) fn states(&self, signal: Signal, first: usize) -> [Vec<Range<usize>>; 2] {
        if self.intermittency.is_none() {
            return Default::default();
        }
        let kept = self.kept(signal.len());
        let mut gaps = vec![0..kept.start, kept.end..signal.len()];
        if self.flags.contains(&Flag::Gaps) {
            let within = Health::of(signal.within(kept.clone()), self.rate_hz).gaps;
            gaps.extend(shifted(within, kept.start));
        }
        let bursts: Vec<_> = self.bursts.iter().map(|b| b.start - first..b.end - first).collect();
        let laminar = between(&bursts, signal.len()).collect();
        [laminar, bursts].map(|state: Vec<_>| without(&state, &gaps, signal.len()))
    }
}
