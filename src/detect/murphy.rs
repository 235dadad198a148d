//! Murphy's script (2010, Appendix B), as published and with its defects corrected.

use std::ops::Range;

use super::Method;
use super::bursts::Merger;
use crate::support::vector::{self, bits};

/// Collects the events of a filtered signal as its blocks come.
pub(super) struct Events {
    /// The published script's events are changes of level. The corrected method's are samples at or
    /// above the threshold.
    published: bool,
    changes: LevelChanges,
}

impl Events {
    pub(super) fn new(method: Method, threshold: f64, gap: usize) -> Self {
        Self { published: method == Method::Murphy, changes: LevelChanges::new(threshold, gap) }
    }

    pub(super) fn push(&mut self, filtered: &[f64]) {
        if self.published {
            return self.changes.push(filtered);
        }
        let LevelChanges { threshold, merger, seen, .. } = &mut self.changes;
        for chunk in filtered.chunks(64) {
            merger.add_bits(*seen, vector::at_least(chunk, *threshold));
            *seen += chunk.len();
        }
    }

    /// The bursts, and whether the script's single-span rule changed them.
    pub(super) fn bursts(self) -> (Vec<Range<usize>>, bool) {
        let length = self.changes.seen;
        if self.published {
            with_defects(self.changes.finish(), length)
        } else {
            (self.changes.merger.bursts_within(length), false)
        }
    }
}

fn with_defects(merger: Merger, length: usize) -> (Vec<Range<usize>>, bool) {
    let mut bursts = merger.clone().bursts();
    if let [burst] = &mut bursts[..] {
        *burst = 0..length;
        let changed = bursts != merger.bursts_within(length);
        return (bursts, changed);
    }
    let shortened = bursts.len().saturating_sub(2);
    bursts[..shortened].iter_mut().for_each(|burst| burst.end -= 1);
    bursts.retain(|burst| !burst.is_empty());
    (bursts, false)
}

/// Finds the samples where the central difference of the script's level is not zero.
struct LevelChanges {
    threshold: f64,
    merger: Merger,
    seen: usize,
    /// The levels of the last two samples.
    last: [f64; 2],
}

impl LevelChanges {
    fn new(threshold: f64, gap: usize) -> Self {
        Self { threshold, merger: Merger::new(gap), seen: 0, last: [0.0; 2] }
    }

    #[inline(always)]
    fn level(&self, filtered: f64) -> f64 {
        let size = filtered.abs();
        (((size / self.threshold).floor() / 1000.0).ceil() * size).ceil()
    }

    fn push(&mut self, filtered: &[f64]) {
        if let (0, Some(&first)) = (self.seen, filtered.first()) {
            // Repeating the end sample turns the central difference into the one-sided one.
            self.last = [self.level(first); 2];
        }
        // Below this the level is 0 or 1, so that one comparison stands for two divisions.
        let plain = (1000.0 * self.threshold).min(1.0);
        for chunk in filtered.chunks(64) {
            let changed = if chunk.len() == 64
                && self.last.iter().all(|&level| level <= 1.0)
                && vector::at_least(chunk, plain) == 0
            {
                let now = vector::at_least(chunk, self.threshold);
                let before = now << 2 | (self.last[1] as u64) << 1 | self.last[0] as u64;
                self.last = [(now >> 62 & 1) as f64, (now >> 63) as f64];
                now ^ before
            } else {
                vector::widest(
                    #[inline(always)]
                    || self.changes(chunk),
                )
            };
            // A change between samples i − 2 and i is an event at i − 1.
            match self.seen {
                0 => self.merger.add_bits(0, changed >> 1),
                seen => self.merger.add_bits(seen - 1, changed),
            }
            self.seen += chunk.len();
        }
    }

    #[inline(always)]
    fn changes(&mut self, chunk: &[f64]) -> u64 {
        let mut levels = [0.0; 66];
        levels[..2].copy_from_slice(&self.last);
        let places = levels[2..].iter_mut().zip(chunk);
        // The script's divisions matter only from a thousand thresholds on.
        if vector::at_least(chunk, 1000.0 * self.threshold) == 0 {
            places.for_each(|(level, y)| {
                *level = if y.abs() < self.threshold { 0.0 } else { y.abs().ceil() }
            });
        } else {
            places.for_each(|(level, &y)| *level = self.level(y));
        }
        self.last = [levels[chunk.len()], levels[chunk.len() + 1]];
        bits(chunk.len(), |i| levels[i + 2] != levels[i])
    }

    fn finish(mut self) -> Merger {
        if self.last[0] != self.last[1] {
            self.merger.add(self.seen - 1..self.seen);
        }
        self.merger
    }
}

#[cfg(test)]
#[allow(clippy::single_range_in_vec_init)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    /// The script's result for an already filtered signal that is zero outside `pulses`.
    fn script(pulses: &[(Range<usize>, f64)]) -> (Vec<Range<usize>>, bool) {
        let mut filtered = vec![0.0; 5000];
        pulses.iter().for_each(|(range, volts)| filtered[range.clone()].fill(*volts));
        let mut changes = LevelChanges::new(0.1, 250);
        changes.push(&filtered);
        with_defects(changes.finish(), filtered.len())
    }

    #[test]
    fn events_250_apart_merge_and_251_apart_do_not() {
        // A pulse over a..b has its first event at a − 1 and its last at b.
        let far = (4000..4010, 0.5);
        let merged = script(&[(1000..1010, 0.5), (1261..1270, 0.5), far.clone()]).0;
        assert_eq!(merged, [999..1271, 3999..4011]);
        let apart = script(&[(1000..1010, 0.5), (1262..1270, 0.5), far]).0;
        assert_eq!(apart, [999..1010, 1261..1271, 3999..4011]);
    }

    #[test]
    fn a_lone_burst_makes_the_whole_record_turbulent() {
        assert_eq!(script(&[(1000..1100, 0.5)]), (vec![0..5000], true));
        let throughout: Vec<_> = (1..25).map(|i| (200 * i..200 * i + 5, 0.5)).collect();
        assert_eq!(script(&throughout), (vec![0..5000], false));
    }

    #[test]
    fn all_bursts_but_the_last_two_lose_a_sample() {
        let pulses: Vec<_> = (1..5).map(|i| (1000 * i..1000 * i + 10, 0.5)).collect();
        assert_eq!(script(&pulses).0, [999..1010, 1999..2010, 2999..3011, 3999..4011]);
    }

    #[test]
    fn events_depend_on_the_unit_being_volts() {
        let plateau = |gain: f64| -> Vec<_> {
            (1000..2000).map(|i| (i..i + 1, gain * (0.5 + 0.1 * (i % 3) as f64))).collect()
        };
        assert_eq!(script(&plateau(1.0)).0, [999..1001, 1999..2001]);
        assert!(script(&plateau(10.0)).1);
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]

        #[test]
        fn events_are_those_of_the_plain_formula(
            filtered in prop::collection::vec(prop_oneof![200 => -0.3..0.3f64, 1 => -3.0..3.0f64], 2..500),
            threshold in prop_oneof![0.1..0.3f64, 1e-5..1e-3f64],
            cut in 1..500usize,
        ) {
            let level = |i: usize| {
                let size = filtered[i.min(filtered.len() - 1)].abs();
                (((size / threshold).floor() / 1000.0).ceil() * size).ceil()
            };
            let mut expected = Merger::new(2);
            for i in (0..filtered.len()).filter(|&i| level(i + 1) != level(i.saturating_sub(1))) {
                expected.add(i..i + 1);
            }
            let mut changes = LevelChanges::new(threshold, 2);
            filtered.chunks(cut).for_each(|block| changes.push(block));
            prop_assert_eq!(changes.finish().bursts(), expected.bursts());
        }
    }
}
