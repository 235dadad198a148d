//! Merging of events into bursts across short laminar gaps, shared by the methods.

use std::ops::Range;

use crate::support::vector::bits;

/// Collects events, in order of time, into bursts.
#[derive(Debug, Clone)]
pub(crate) struct Merger {
    /// Events more than this many samples apart belong to different bursts.
    gap: usize,
    bursts: Vec<Range<usize>>,
}

impl Merger {
    pub(crate) fn new(gap: usize) -> Self {
        Self { gap, bursts: Vec::new() }
    }

    /// Adds a run of events.
    pub(crate) fn add(&mut self, events: Range<usize>) {
        match self.bursts.last_mut() {
            Some(last) if events.start < last.end.saturating_add(self.gap.max(1)) => {
                last.end = events.end;
            }
            _ => self.bursts.push(events),
        }
    }

    /// One that has taken the runs of events of successive `tiles`.
    pub(crate) fn of(gap: usize, tiles: impl IntoIterator<Item = Vec<Range<usize>>>) -> Self {
        let mut merger = Self::new(gap);
        tiles.into_iter().flatten().for_each(|stretch| merger.add(stretch));
        merger
    }

    /// What `stretches` cover, which may overlap and come in any order.
    pub(crate) fn union(mut stretches: Vec<Range<usize>>) -> Vec<Range<usize>> {
        stretches.sort_by_key(|stretch| stretch.start);
        let (mut merger, mut reach) = (Self::new(0), 0);
        for stretch in stretches {
            reach = stretch.end.max(reach);
            merger.add(stretch.start..reach);
        }
        merger.bursts
    }

    /// Adds an event at `first + i` for each bit `i` of `mask`.
    #[inline]
    pub(crate) fn add_bits(&mut self, first: usize, mut mask: u64) {
        while mask != 0 {
            let start = mask.trailing_zeros();
            // With a gap as wide as the mask, all that lies between its outer bits merges anyway.
            let end = if self.gap >= 64 {
                64 - mask.leading_zeros()
            } else {
                start + (mask >> start).trailing_ones()
            };
            self.add(first + start as usize..first + end as usize);
            mask &= u64::MAX.checked_shl(end).unwrap_or(0);
        }
    }

    /// Each burst from its first event to its last.
    pub(crate) fn bursts(self) -> Vec<Range<usize>> {
        self.bursts
    }

    /// As [`bursts`](Self::bursts), but a lone burst takes in a lead-in or tail no longer than the
    /// gap, so that a wholly turbulent record of `length` samples gives exactly 1.
    pub(crate) fn bursts_within(mut self, length: usize) -> Vec<Range<usize>> {
        if let [burst] = &mut self.bursts[..] {
            if burst.start <= self.gap {
                burst.start = 0;
            }
            if length - burst.end <= self.gap {
                burst.end = length;
            }
        }
        self.bursts
    }
}

/// The stretches of `0..length` that `bursts` leave.
pub(crate) fn between(
    bursts: &[Range<usize>],
    length: usize,
) -> impl Iterator<Item = Range<usize>> + Clone {
    let starts = std::iter::once(0).chain(bursts.iter().map(|burst| burst.end));
    let ends = bursts.iter().map(|burst| burst.start).chain([length]);
    starts.zip(ends).map(|(start, end)| start..end).filter(|stretch| !stretch.is_empty())
}

/// The parts of ordered `stretches` of `0..length` that none of the `others` covers.
pub(crate) fn without(
    stretches: &[Range<usize>],
    others: &[Range<usize>],
    length: usize,
) -> Vec<Range<usize>> {
    let mut taken: Vec<_> = between(stretches, length).chain(others.iter().cloned()).collect();
    taken.retain(|stretch| !stretch.is_empty());
    between(&Merger::union(taken), length).collect()
}

/// The stretches of `values` that pass a `test`, joined as a [`Merger`] with this `gap` joins them.
#[inline(always)]
pub(crate) fn passing<T: Copy>(
    values: &[T],
    gap: usize,
    test: impl Fn(T) -> bool,
) -> Vec<Range<usize>> {
    let mut merger = Merger::new(gap);
    for (index, chunk) in values.chunks(64).enumerate() {
        merger.add_bits(64 * index, bits(chunk.len(), |i| test(chunk[i])));
    }
    merger.bursts()
}

/// The samples that two ordered lists of stretches have in common.
pub(crate) fn shared(some: &[Range<usize>], others: &[Range<usize>]) -> usize {
    some.iter().flat_map(|stretch| clipped(others, stretch.clone())).map(|both| both.len()).sum()
}

/// The same `stretches`, counted from so many `samples` earlier.
pub(crate) fn shifted(mut stretches: Vec<Range<usize>>, samples: usize) -> Vec<Range<usize>> {
    stretches
        .iter_mut()
        .for_each(|stretch| *stretch = stretch.start + samples..stretch.end + samples);
    stretches
}

/// The parts of ordered `stretches` that lie within some `rows`.
pub(crate) fn clipped(
    stretches: &[Range<usize>],
    rows: Range<usize>,
) -> impl Iterator<Item = Range<usize>> {
    let first = stretches.partition_point(|stretch| stretch.end <= rows.start);
    let touching = stretches[first..].iter().take_while(move |stretch| stretch.start < rows.end);
    touching.map(move |stretch| stretch.start.max(rows.start)..stretch.end.min(rows.end))
}

pub(crate) fn total(stretches: &[Range<usize>]) -> usize {
    stretches.iter().map(Range::len).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn merged(events: &[usize], gap: usize) -> Vec<Range<usize>> {
        let mut merger = Merger::new(gap);
        events.iter().for_each(|&event| merger.add(event..event + 1));
        merger.bursts()
    }

    #[test]
    fn a_gap_of_250_merges_and_251_does_not() {
        assert_eq!(merged(&[100, 350, 601], 250), [100..351, 601..602]);
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn masks_merge_as_their_events_do(masks: Vec<(u64, u64, u64)>, gap in 0..130usize) {
            let (mut merger, mut events) = (Merger::new(gap), Vec::new());
            for (index, (a, b, c)) in masks.into_iter().enumerate() {
                let mask = [0, a, a & b & c, u64::MAX][c as usize % 4];
                merger.add_bits(64 * index, mask);
                events.extend((0..64).filter(|bit| mask >> bit & 1 == 1).map(|bit| 64 * index + bit));
            }
            prop_assert_eq!(merger.bursts(), merged(&events, gap));
        }
    }
}
