//! Murphy's script (2010, Appendix B), as published and with its defects corrected.

use std::ops::Range;

use fearless_simd::{dispatch, f64x8, prelude::*};

use super::Method;
use super::bursts::Merger;
use crate::signal::Tile;
use crate::support::vector::{self, at_least};

/// The events in a tile of the `filtered` signal, which has a margin of one, merged across the `gap`. Those
/// of the published script are changes of level. Those of the corrected method are samples at or above the
/// threshold.
pub(super) fn events(
    method: Method,
    filtered: &Tile,
    threshold: f64,
    gap: usize,
) -> Vec<Range<usize>> {
    let (mut merger, core) = (Merger::new(gap), filtered.core.clone());
    dispatch!(vector::level(), simd => {
        if method == Method::Murphy {
            level_changes(simd, filtered, threshold, &mut merger);
        } else {
            for (index, chunk) in filtered.get(core.clone()).chunks(64).enumerate() {
                merger.add_bits(core.start + 64 * index, at_least(simd, chunk, threshold));
            }
        }
    });
    merger.bursts()
}

/// The bursts from all `events` of a record of this `length`, and whether the script's single-span rule
/// changed them.
pub(super) fn bursts(method: Method, events: Merger, length: usize) -> (Vec<Range<usize>>, bool) {
    match method {
        Method::Murphy => with_defects(events, length),
        _ => (events.bursts_within(length), false),
    }
}

/// Where the state may change, given the `events` of a tile. The script may drop the last sample of a burst.
pub(super) fn possible_edges(events: &[Range<usize>]) -> Vec<usize> {
    events.iter().flat_map(|span| [span.start, span.end - 1, span.end]).collect()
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

/// The script's level for a `filtered` sample.
#[inline(always)]
fn level(filtered: f64, threshold: f64) -> f64 {
    let size = filtered.abs();
    (((size / threshold).floor() / 1000.0).ceil() * size).ceil()
}

/// Adds the samples where the central difference of the level is not zero.
#[inline(always)]
fn level_changes<S: Simd>(simd: S, filtered: &Tile, threshold: f64, merger: &mut Merger) {
    let (core, rows) = (filtered.core.clone(), filtered.rows());
    // Repeating an end sample turns the central difference into the one-sided one.
    let mut last = [core.start.saturating_sub(1), core.start]
        .map(|at| level(filtered.samples[at - rows.start], threshold));
    // Below this the level is 0 or 1, so that one comparison stands for two divisions.
    let plain = (1000.0 * threshold).min(1.0);
    let following = filtered.get(core.start + 1..rows.end.min(core.end + 1));
    for (index, chunk) in following.chunks(64).enumerate() {
        let now = at_least(simd, chunk, threshold);
        let is_plain = chunk.len() == 64 && last[0] <= 1.0 && last[1] <= 1.0;
        let changed = if is_plain && (now == 0 || at_least(simd, chunk, plain) == 0) {
            let before = now << 2 | u64::from(last[1] > 0.0) << 1 | u64::from(last[0] > 0.0);
            last = [f64::from((now >> 62) as u8 & 1), f64::from((now >> 63) as u8)];
            now ^ before
        } else {
            changes(simd, chunk, threshold, &mut last)
        };
        merger.add_bits(core.start + 64 * index, changed);
    }
    if core.end == rows.end && last[0] != last[1] {
        merger.add(core.end - 1..core.end);
    }
}

/// A bit for each of up to 64 samples whose level differs from that of two samples earlier. `last` has
/// the levels of the two before them, and takes those of the final two.
#[inline(always)]
fn changes<S: Simd>(simd: S, chunk: &[f64], threshold: f64, last: &mut [f64; 2]) -> u64 {
    let mut levels = [0.0; 66];
    levels[..2].copy_from_slice(last);
    // The script's divisions matter only from a thousand thresholds on.
    if chunk.len() == 64 && at_least(simd, chunk, 1000.0 * threshold) == 0 {
        for (levels, y) in
            levels[2..].as_chunks_mut::<8>().0.iter_mut().zip(chunk.as_chunks::<8>().0)
        {
            let size = f64x8::from_slice(simd, y).abs();
            size.simd_lt(threshold)
                .select(f64x8::splat(simd, 0.0), size.ceil())
                .store_slice(levels);
        }
    } else {
        levels[2..].iter_mut().zip(chunk).for_each(|(to, &y)| *to = level(y, threshold));
    }
    *last = [levels[chunk.len()], levels[chunk.len() + 1]];
    let mut same = 0;
    for at in (0..8).map(|part| 8 * part) {
        let earlier = f64x8::from_slice(simd, &levels[at..][..8]);
        same |= earlier.simd_eq(f64x8::from_slice(simd, &levels[at + 2..][..8])).to_bitmask() << at;
    }
    !same & u64::MAX >> (64 - chunk.len())
}

#[cfg(test)]
#[allow(clippy::single_range_in_vec_init)]
mod tests {
    use super::*;
    use crate::signal::{Signal, cut};
    use proptest::prelude::*;

    /// The script's result for an already filtered signal that is zero outside `pulses`.
    fn script(pulses: &[(Range<usize>, f64)]) -> (Vec<Range<usize>>, bool) {
        let mut filtered = vec![0.0; 5000];
        pulses.iter().for_each(|(range, volts)| filtered[range.clone()].fill(*volts));
        with_defects(in_tiles(&filtered, 700, 0.1, 250), filtered.len())
    }

    fn in_tiles(filtered: &[f64], tile: usize, threshold: f64, gap: usize) -> Merger {
        let tiles = cut(0..filtered.len(), tile).map(|core| Signal::Held(filtered).tile(core, 1));
        Merger::of(gap, tiles.map(|tile| events(Method::Murphy, &tile, threshold, gap)))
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
            tile in 1..500usize,
        ) {
            let level = |i: usize| {
                let size = filtered[i.min(filtered.len() - 1)].abs();
                (((size / threshold).floor() / 1000.0).ceil() * size).ceil()
            };
            let mut expected = Merger::new(2);
            for i in (0..filtered.len()).filter(|&i| level(i + 1) != level(i.saturating_sub(1))) {
                expected.add(i..i + 1);
            }
            prop_assert_eq!(in_tiles(&filtered, tile, threshold, 2).bursts(), expected.bursts());
        }
    }
}
