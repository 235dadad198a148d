//! Missing samples: taken out before a method sees the signal, and allowed for afterwards.

use std::borrow::Cow;
use std::ops::Range;

use super::bursts::{Merger, between, passing, total};
use crate::samples::Samples;

/// Gaps up to this many samples are interpolated, which keeps hum and waves in phase across them.
const BRIDGED: usize = 8;

/// The shift that joins a piece to the last is eased out again over that piece, so that shifts do not
/// add up to a drift. In fewer samples than this only part of it is, or the ramp would pass for flow.
const EASING: usize = 4096;
/// In a piece of no more samples than this, any ramp would show in the upper bands.
const TOO_SHORT_TO_EASE: usize = 32;

/// The stretches of samples that are not finite.
pub(super) fn find(samples: &[f64]) -> Vec<Range<usize>> {
    passing(samples, 1, |sample| !sample.is_finite())
}

/// A signal without its gaps.
pub(super) struct Closed<'a> {
    pub samples: Cow<'a, [f64]>,
    /// Where each stretch between gaps starts here, and where it lies in the original.
    pieces: Vec<(usize, Range<usize>)>,
}

impl<'a> Closed<'a> {
    /// Interpolates short `gaps` and cuts long ones out, joining the ends at one level.
    pub(super) fn new(original: &'a [f64], gaps: &[Range<usize>]) -> Self {
        if gaps.is_empty() {
            return Self { samples: original.into(), pieces: vec![(0, 0..original.len())] };
        }
        let mut samples: Vec<f64> = Vec::with_capacity(original.len() - total(gaps));
        let mut pieces: Vec<(usize, Range<usize>)> = Vec::new();
        let mut shift = 0.0;
        for piece in between(gaps, original.len()) {
            if let (Some((_, before)), Some(&last)) = (pieces.last(), samples.last()) {
                let (lost, next) = (piece.start - before.end, original[piece.start] + shift);
                if lost <= BRIDGED {
                    samples.extend(
                        (1..=lost).map(|i| last + (next - last) * i as f64 / (lost + 1) as f64),
                    );
                } else {
                    shift += last - next;
                }
            }
            pieces.push((samples.len(), piece.clone()));
            let length = piece.len();
            let eased = match length > TOO_SHORT_TO_EASE {
                true => shift * (length as f64 / EASING as f64).min(1.0),
                false => 0.0,
            };
            samples.extend(original[piece].iter().enumerate().map(|(i, x)| {
                // A cubic, which is level at both ends and so adds no kink.
                let along = i as f64 / length as f64;
                x + (shift - eased * along * along * (3.0 - 2.0 * along))
            }));
            shift -= eased;
        }
        Self { samples: samples.into(), pieces }
    }

    /// `values`, one for each sample here, in their places in an original of `length`, with NaN between.
    pub(super) fn spread(self, values: Samples, length: usize) -> Samples {
        if matches!(self.samples, Cow::Borrowed(_)) {
            return values;
        }
        drop(self.samples);
        let mut spread = vec![f64::NAN; length];
        for (start, piece) in &self.pieces {
            spread[piece.clone()].copy_from_slice(&values[*start..][..piece.len()]);
        }
        spread.into()
    }

    /// The samples of the original that `stretches` of this signal stand for.
    pub(super) fn reopen(
        &self,
        stretches: impl IntoIterator<Item = Range<usize>>,
    ) -> Vec<Range<usize>> {
        let mut reopened = Vec::new();
        for stretch in stretches {
            let first =
                self.pieces.partition_point(|(start, piece)| start + piece.len() <= stretch.start);
            for (start, piece) in
                self.pieces[first..].iter().take_while(|(start, _)| *start < stretch.end)
            {
                let from = piece.start + stretch.start.saturating_sub(*start);
                reopened.push(from..piece.end.min(piece.start + stretch.end - start));
            }
        }
        reopened
    }

    /// As [`reopen`](Self::reopen), but a burst stays whole across a gap no longer than its mean
    /// length, in which it is unlikely to have ended and begun again.
    pub(super) fn reopen_bursts(&self, bursts: &[Range<usize>]) -> Vec<Range<usize>> {
        if self.pieces.len() == 1 {
            return self.reopen(bursts.iter().cloned());
        }
        let usual = (total(bursts) / bursts.len().max(1)).max(BRIDGED);
        let whole = |burst: &Range<usize>| {
            let mut merger = Merger::new(usual + 1);
            self.reopen([burst.clone()]).into_iter().for_each(|part| merger.add(part));
            merger.bursts()
        };
        bursts.iter().flat_map(whole).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bursts_come_back_without_the_gaps() {
        let mut samples: Vec<f64> = (0..100).map(f64::from).collect();
        [0..3, 10..12, 40..70].into_iter().for_each(|gap| samples[gap].fill(f64::NAN));
        let closed = Closed::new(&samples, &find(&samples));
        assert_eq!(closed.samples[5..10], [8.0, 9.0, 10.0, 11.0, 12.0]);
        assert_eq!(closed.samples[36..39], [39.0, 39.0, 40.0]);
        assert_eq!(closed.reopen([2..20, 30..67]), [5..10, 12..23, 33..40, 70..100]);
        assert_eq!(closed.reopen_bursts(&[2..20, 30..60]), [5..23, 33..40, 70..93]);
    }
}
