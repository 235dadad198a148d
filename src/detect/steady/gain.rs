//! The block in which the conditioner's gain or offset was switched.

use std::sync::LazyLock;

use super::blocks::{self, Block};
use super::{least, quantile, span};

/// A jump is this many times all else that the signal does within so many blocks on each side.
const SUDDEN: f32 = 8.0;
const AROUND: usize = 4;
/// The levels on its two sides are those of so many blocks.
const LASTING: usize = 48;
/// A switch changes the level by so many dB, which is a factor from 1.6 to 25. Less does no harm.
const GAINS: [f32; 2] = [4.0, 28.0];
/// The width in dB of the bins in which the levels before and after are compared, and their number.
const BIN: f32 = 3.0;
const BINS: usize = 64;
/// Blocks that mix at random hardly ever part with this much information, in nats.
const INFORMATIVE: f32 = 20.0;
/// Each side of a switch has at least this share of the blocks, and so many of one state.
const SHORTER_SIDE: f32 = 0.1;
const FEWEST: usize = 8;
/// A state's blocks lie within this many dB of the quietest or the loudest of a side.
const STATE: f32 = 7.0;
/// A gain changes all scales alike, to within this many dB and a tenth of itself.
const ALIKE: f32 = 2.0;

/// Where the mean jumps and stays, with quiet on both sides. A spot's front has turbulence behind it.
pub(super) fn jump(blocks: &[Block]) -> Option<usize> {
    let is_jump = |&at: &usize| {
        let step = (blocks[at + 1].mean - blocks[at - 1].mean).abs();
        let is_quiet = |side: &[Block]| {
            // A probe that sticks has no rms, and is a matter of its health.
            side.iter().all(|block| 0.0 < block.rms && SUDDEN * block.rms < step)
                && SUDDEN * span(side.iter().map(|block| block.mean)) < step
        };
        let level = |side: &[Block]| quantile(side.iter().map(|block| block.mean), 0.5);
        let (before, after) =
            (at.saturating_sub(LASTING)..at, at + 1..blocks.len().min(at + LASTING));
        is_quiet(&blocks[at - AROUND..at])
            && is_quiet(&blocks[at + 1..=at + AROUND])
            && (level(&blocks[before]) - level(&blocks[after])).abs() > 0.5 * step
    };
    (AROUND..blocks.len().saturating_sub(AROUND)).find(is_jump)
}

/// Every switch among `blocks`, in order.
pub(super) fn switches(blocks: &[Block]) -> Vec<usize> {
    let Some(at) = jump(blocks).or_else(|| rescaling(blocks)) else { return Vec::new() };
    let later = switches(&blocks[at + 2..]).into_iter().map(|switch| at + 2 + switch);
    switches(&blocks[..at - 1]).into_iter().chain([at]).chain(later).collect()
}

/// Where the fluctuations of one state grow or shrink at once, for long, and by the same factor at all
/// scales. Transition changes the shape of the spectrum.
fn rescaling(blocks: &[Block]) -> Option<usize> {
    // Where the converter's noise hides the fine scales, only the coarse one parts the states.
    [FINE, COARSE].into_iter().find_map(|scale| {
        let at = best_cut(blocks, scale)?;
        let (before, after) = (&blocks[..at - 1], &blocks[at + 1..]);
        let is_switch = |before: &[Block], after: &[Block]| {
            let sides = [before.iter().rev().copied().collect(), after.to_vec()]
                .map(|side| Side::of(side, scale));
            (0..2).any(|state| is_rescaled(&sides, state, scale))
        };
        // The gain may be switched again, so each side is also tried up to its next cut.
        let found = is_switch(before, after)
            || best_cut(before, scale).is_some_and(|other| is_switch(&before[other + 1..], after))
            || best_cut(after, scale).is_some_and(|other| is_switch(before, &after[..other - 1]));
        found.then_some(at)
    })
}

/// Whether the `louder` blocks exceed the `others` by more than a switch of gain could explain.
pub(super) fn is_beyond_any_gain(louder: &[Block], others: &[Block]) -> bool {
    let loud = |blocks: &[Block]| quantile(blocks.iter().map(|block| block.levels[MIDDLE]), 0.95);
    loud(louder) - loud(others) > GAINS[1]
}

const FINE: usize = 0;
const MIDDLE: usize = 1;
const COARSE: usize = 2;

/// The cut that tells most about the blocks' levels, if it tells much.
fn best_cut(blocks: &[Block], scale: usize) -> Option<usize> {
    /// n ln n, from which the entropy of a histogram is summed.
    static TERMS: LazyLock<[f32; blocks::MOST + 1]> =
        LazyLock::new(|| std::array::from_fn(|n| n as f32 * (n.max(1) as f32).ln()));
    let levels: Vec<f32> = blocks.iter().map(|block| block.levels[scale]).collect();
    let (terms, lowest, count) = (&*TERMS, least(levels.iter().copied()), blocks.len());
    let bin = |level: &f32| (((level - lowest) / BIN) as usize).min(BINS - 1);
    let (mut before, mut after) = ([0; BINS], [0; BINS]);
    levels.iter().for_each(|level| after[bin(level)] += 1);
    let (mut sum, mut best) = (terms[count], (0.0, 0));
    for (at, bin) in (1..count).zip(levels.iter().map(bin)) {
        (before[bin], after[bin]) = (before[bin] + 1, after[bin] - 1);
        sum +=
            terms[before[bin]] - terms[before[bin] - 1] + terms[after[bin]] - terms[after[bin] + 1];
        let information = sum - terms[at] - terms[count - at];
        best = if information > best.0 { (information, at) } else { best };
    }
    let shorter = best.1.min(count - best.1);
    (best.0 >= INFORMATIVE && shorter > FEWEST && shorter as f32 >= SHORTER_SIDE * count as f32)
        .then_some(best.1)
}

/// The blocks on one side of a cut, from the cut outward.
struct Side {
    all: Vec<Block>,
    /// The quietest and the loudest, which are the same where there is one state.
    states: [Vec<Block>; 2],
    /// The median level of each.
    levels: [f32; 2],
}

impl Side {
    fn of(all: Vec<Block>, scale: usize) -> Self {
        let states = [(0.05, 1.0), (0.95, -1.0)].map(|(share, inward): (f32, f32)| {
            let end = quantile(all.iter().map(|block| block.levels[scale]), share);
            let near = all.iter().filter(|block| inward * (block.levels[scale] - end) <= STATE);
            near.copied().collect::<Vec<_>>()
        });
        Self { levels: states.each_ref().map(|blocks| median_level(blocks, scale)), all, states }
    }

    fn has_both_states(&self) -> bool {
        self.levels[1] - self.levels[0] > STATE
    }

    /// Whether a `state` keeps to one level, clear of another that lies `change` dB away.
    fn is_steady(&self, state: usize, scale: usize, change: f32) -> bool {
        let distance = |block: &Block| block.levels[scale] - self.levels[state];
        let within =
            |reach: f32| self.all.iter().filter(|block| distance(block).abs() <= reach).count();
        let strays = self.states[state].iter().filter(|block| distance(block) / change > 0.5);
        let [wide, narrow] =
            [(1.5 * change.abs()).min(10.0), (0.4 * change.abs()).min(3.0)].map(within);
        10 * strays.count() <= self.states[state].len() && 5 * wide <= 8 * narrow
    }
}

fn median_level(blocks: &[Block], scale: usize) -> f32 {
    quantile(blocks.iter().map(|block| block.levels[scale]), 0.5)
}

/// Whether a `state`, 0 for the quiet one and 1 for the loud, differs between the sides only by a gain.
fn is_rescaled([before, after]: &[Side; 2], state: usize, scale: usize) -> bool {
    let (first, second) = (&before.states[state], &after.states[state]);
    let [change, other] =
        [state, 1 - state].map(|state| after.levels[state] - before.levels[state]);
    if first.len().min(second.len()) < FEWEST || !(GAINS[0]..GAINS[1]).contains(&change.abs()) {
        return false;
    }
    let changes = [FINE, MIDDLE, COARSE]
        .map(|scale| median_level(second, scale) - median_level(first, scale));
    let at_cut = median_level(&second[..FEWEST], scale) - median_level(&first[..FEWEST], scale);
    let median =
        |blocks: &[Block], value: fn(&Block) -> f32| quantile(blocks.iter().map(value), 0.5);
    let mean_moves = |state: usize| {
        let [a, b] = [before, after].map(|side| median(&side.states[state], |block| block.mean));
        (a - b).abs() > median(&before.states[1], |block| block.rms)
    };
    // Spots differ in strength, so the rest of the record must bear the change out.
    let borne_out = match (before.has_both_states(), after.has_both_states()) {
        (false, false) => true,
        (true, true) => (other - change).abs() <= 0.5 * change.abs() || state == 1 && mean_moves(0),
        _ => other.abs() >= ALIKE && (change.abs() >= 10.0 || mean_moves(state)),
    };
    borne_out
        && span(changes) <= ALIKE + 0.1 * change.abs()
        && (at_cut - change).abs() <= 0.3 * change.abs()
        && before.is_steady(state, scale, change)
        && after.is_steady(state, scale, -change)
}
