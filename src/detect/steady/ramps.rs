//! The stretch at a steady speed, between a start and a stop.
//!
//! The voltage may rise or fall with the speed, so both senses are tried. Within one, a level is high
//! where the flow is fast.

use std::ops::Range;

use super::blocks::Block;
use super::{least, quantile, span};

/// A run is looked for among the stretches above each of these shares of the whole range of levels. The
/// higher ones part it from a slow return that follows with no stop.
const HEIGHTS: [f32; 3] = [0.2, 0.45, 0.7];
/// A steady stretch is at least this share of the blocks, and at least so many.
const SHORTEST_SHARE: f32 = 0.12;
const SHORTEST: usize = 24;
/// A stretch that is this share as high and as long as the run is another like it. With more than two
/// in all, the motion is periodic and belongs to the flow.
const ALIKE: [f32; 2] = [0.75, 0.25];
/// A level holds if it moves by less than this share of its height.
const HOLDS: f32 = 0.03;
/// A ramp's foot is where it comes within this share of its height of the lowest level.
const FOOT: f32 = 0.05;
/// The bottom of a dip in the drift stays that near for fewer blocks than this.
const SHORTEST_REST: usize = 6;
/// Blocks whose rms differs by more than this factor are in different states, and a stretch whose rms
/// spans the second holds both states.
const ONE_STATE: f32 = 3.0;
const BOTH_STATES: f32 = 5.0;
/// A ramp is at least so many times as high as the rms of the run, with one state and with both.
const OVER_RMS: [f32; 2] = [3.0, 1.8];
/// A ramp is at least so many times as high as the run's level wanders. Drift hardly ever gives that.
const OVER_WANDER: f32 = 20.0;
/// Calmed regions lift many quiet blocks of a run with both states, so only this share of their scatter counts.
const CALMED_SCATTER: f32 = 0.125;
/// At least this share of a ramp is climbed within one state, in steps of less than the second share.
/// A spot's front is climbed at once.
const GRADUAL: [f32; 2] = [0.5, 0.4];
/// A ramp's rises and falls add up to no more than so many times its height, though spots pass on it.
const DETOUR: f32 = 2.2;
/// A ramp lasts no more than so many times as long as the run, without a standstill and with one. A
/// longer one is the experiment.
const LONGEST_RAMP: [f32; 2] = [0.8, 2.5];
/// The rms at a ramp's foot is no more than the run's, within these shares of the ramp's height.
const STILL: [f32; 2] = [0.02, 0.125];

/// The blocks at a steady speed, if others are not.
pub(super) fn steady(blocks: &[Block]) -> Option<Range<usize>> {
    let mut levels: Vec<f32> = blocks.iter().map(|block| block.mean).collect();
    // A median of three is blind to a knock, and leaves a ramp as it is.
    for (level, [a, b, c]) in levels[1..].iter_mut().zip(blocks.array_windows()) {
        *level = a.mean.min(b.mean).max(a.mean.max(b.mean).min(c.mean));
    }
    let rms: Vec<f32> = blocks.iter().map(|block| block.rms).collect();
    let lowered: Vec<f32> = levels.iter().map(|level| -level).collect();
    let [rising, falling] = [&levels, &lowered].map(|levels| {
        let profile = Profile { levels, rms: &rms, lowest: least(levels.iter().copied()) };
        let range = span(levels.iter().copied());
        HEIGHTS.into_iter().find_map(|height| profile.run(profile.lowest + height * range))
    });
    let (Some(a), Some(b)) = (&rising, &falling) else {
        return rising.or(falling).map(|run| run.blocks);
    };
    // One of the two is the standstill. Flow is rougher, lies between two ramps, and is less steady.
    let first = match a.roughness.max(b.roughness) > 2.0 * a.roughness.min(b.roughness) {
        true => a.roughness > b.roughness,
        false => (a.ramps, a.rms) > (b.ramps, b.rms),
    };
    if first { rising } else { falling }.map(|run| run.blocks)
}

/// Each block's level in one sense, and its rms.
struct Profile<'a> {
    levels: &'a [f32],
    rms: &'a [f32],
    lowest: f32,
}

struct Run {
    blocks: Range<usize>,
    ramps: usize,
    /// The rms within its blocks, and that of all its samples.
    roughness: f32,
    rms: f32,
}

/// What a stretch of blocks is like.
struct Plateau {
    level: f32,
    roughness: f32,
    rms: f32,
    both_states: bool,
    /// How far its level wanders, spots aside.
    wander: f32,
    /// The rms of its rougher blocks.
    loud: f32,
}

/// The way down from one end of a plateau.
struct Ramp {
    /// The plateau's outermost block, and the block at the foot.
    top: usize,
    foot: usize,
    level: f32,
    height: f32,
    /// The blocks that stay at the foot, from that one on.
    rest: Range<usize>,
}

impl Ramp {
    fn len(&self) -> usize {
        self.top.abs_diff(self.foot)
    }

    fn rests(&self) -> bool {
        self.rest.len() >= (self.len() / 2).max(SHORTEST_REST)
    }
}

impl Profile<'_> {
    /// The highest stretch above `level`, less its ramps, if it has any.
    fn run(&self, level: f32) -> Option<Run> {
        let (count, blocks) = (self.levels.len(), self.level_part(self.highest(level)?)?);
        let ramps = [false, true]
            .map(|forward| self.ramp(&blocks, forward).filter(|ramp| self.is_gradual(ramp)));
        // A dip that neither rests nor ends the record may be drift, unless there is a ramp that does.
        let ends = |ramp: &Ramp| ramp.rests() || ramp.rest.start == 0 || ramp.rest.end == count;
        ramps.iter().flatten().find(|ramp| ends(ramp))?;
        let plateau = self.plateau(&blocks);
        let [start, stop] =
            ramps.map(|ramp| ramp.filter(|ramp| self.changes_speed(ramp, &plateau, blocks.len())));
        let stop = stop.filter(|ramp| start.is_some() || !self.is_calmed(ramp, &plateau, &blocks));
        let reaches_bottom =
            |ramp: &Ramp| ramp.level - self.lowest < 0.25 * (plateau.level - ramp.level);
        [&start, &stop].into_iter().flatten().find(|ramp| ends(ramp) && reaches_bottom(ramp))?;
        // The last of a ramp is lost in the run's scatter.
        let margin = |ramp: &Ramp| (ramp.len() / 6).min(blocks.len() / 10);
        Some(Run {
            blocks: start.as_ref().map_or(0, |ramp| blocks.start + margin(ramp))
                ..stop.as_ref().map_or(count, |ramp| blocks.end - margin(ramp)),
            ramps: start.iter().chain(&stop).count(),
            roughness: plateau.roughness,
            rms: plateau.rms,
        })
    }

    fn shortest(&self) -> usize {
        SHORTEST.max((SHORTEST_SHARE * self.levels.len() as f32) as usize)
    }

    /// Of the stretches above `level` that are long enough, unless it is one of many alike.
    fn highest(&self, level: f32) -> Option<Range<usize>> {
        let (mut stretches, mut start) = (Vec::new(), 0);
        for part in self.levels.chunk_by(|a, b| (*a > level) == (*b > level)) {
            if part[0] > level {
                stretches.push((start..start + part.len(), mean(part) - self.lowest));
            }
            start += part.len();
        }
        let long = stretches.iter().filter(|(blocks, _)| blocks.len() >= self.shortest());
        let (best, height) = long.max_by(|a, b| a.1.total_cmp(&b.1))?;
        let is_alike = |(blocks, other): &&(Range<usize>, f32)| {
            *other > ALIKE[0] * height && blocks.len() as f32 > ALIKE[1] * best.len() as f32
        };
        (stretches.iter().filter(is_alike).count() <= 2).then(|| best.clone())
    }

    /// `blocks` without those at each end that lie lower than any in the middle, and do not hold their level.
    fn level_part(&self, mut blocks: Range<usize>) -> Option<Range<usize>> {
        while blocks.len() >= self.shortest() {
            let (before, quarter, width) =
                (blocks.len(), blocks.len() / 4, (blocks.len() / 12).max(4));
            let floor =
                least(self.levels[blocks.start + quarter..blocks.end - quarter].iter().copied());
            let belongs = |at: usize, near: Range<usize>| {
                self.levels[at] >= floor
                    || span(self.levels[near].iter().copied())
                        < HOLDS * (self.levels[at] - self.lowest)
            };
            blocks.start = blocks.clone().find(|&at| belongs(at, at..at + width))?;
            blocks.end = blocks.clone().rfind(|&at| belongs(at, at + 1 - width..at + 1))? + 1;
            if blocks.len() == before {
                return Some(blocks);
            }
        }
        None
    }

    fn plateau(&self, blocks: &Range<usize>) -> Plateau {
        // The outermost blocks may hold the corner of a ramp.
        let inner = blocks.start + 2..blocks.end - 2;
        let (levels, rms) = (&self.levels[inner.clone()], &self.rms[inner]);
        let [quiet, loud] = [0.05, 0.95].map(|share| quantile(rms.iter().copied(), share));
        let [lower, level, upper] =
            [0.25, 0.5, 0.75].map(|share| quantile(levels.iter().copied(), share));
        // Smooth drift varies the rms too, but moves the level far more than it.
        let both_states = loud > BOTH_STATES * quiet && loud > 0.15 * (upper - lower);
        let wander = if both_states {
            let laminar = levels.iter().zip(rms).filter(|(_, rms)| **rms <= ONE_STATE * quiet);
            let laminar = laminar.map(|(level, _)| *level);
            CALMED_SCATTER * (quantile(laminar.clone(), 0.5) - least(laminar))
        } else {
            let sixths = levels.chunks(levels.len().div_ceil(6));
            variance(&sixths.map(|part| quantile(part.iter().copied(), 0.5)).collect::<Vec<_>>())
                .sqrt()
        };
        let power = rms.iter().map(|rms| rms * rms).sum::<f32>() / rms.len() as f32;
        let rms = (power + variance(levels)).sqrt();
        Plateau { level, roughness: power.sqrt(), rms, both_states, wander, loud }
    }

    /// From the start of `plateau` back, or from its end `forward`.
    fn ramp(&self, plateau: &Range<usize>, forward: bool) -> Option<Ramp> {
        let (top, room) = match forward {
            true => (plateau.end - 1, self.levels.len() - plateau.end),
            false => (plateau.start, plateau.start),
        };
        let at = |distance: usize| if forward { top + distance } else { top - distance };
        let levels = || (0..=room).map(|distance| self.levels[at(distance)]);
        let floor = least(self.levels[plateau.clone()].iter().copied());
        let (deepest, mut level, mut reach) = (least(levels()), floor, 0);
        // It ends where the level turns up again, as for the return, once it has come most of the way down.
        for next in levels() {
            if next > level + 0.25 * (floor - level) && floor - level > 0.5 * (floor - deepest) {
                break;
            }
            (level, reach) = (level.min(next), reach + 1);
        }
        let is_down = |next: &f32| *next <= level + FOOT * (floor - level);
        let length = levels().take(reach).position(|next| is_down(&next))?;
        let ends = [length, length + levels().skip(length).take_while(is_down).count() - 1].map(at);
        let rest = ends[0].min(ends[1])..ends[0].max(ends[1]) + 1;
        let ramp = Ramp { top, foot: ends[0], level, height: floor - level, rest };
        (length >= 3 && level < floor).then_some(ramp)
    }

    fn is_gradual(&self, ramp: &Ramp) -> bool {
        let (mut gradual, mut travelled) = (0.0, 0.0);
        for at in ramp.top.min(ramp.foot)..ramp.top.max(ramp.foot) {
            let (step, [a, b]) =
                (self.levels[at + 1] - self.levels[at], [self.rms[at], self.rms[at + 1]]);
            // A ramp's bends add to the rms.
            let one_state = a.max(b) <= ONE_STATE * a.min(b) + 0.25 * step.abs();
            gradual += if one_state && step.abs() < GRADUAL[1] * ramp.height { step } else { 0.0 };
            travelled += step.abs();
        }
        let climbed = if ramp.foot < ramp.top { gradual } else { -gradual };
        climbed >= GRADUAL[0] * ramp.height && travelled <= DETOUR * ramp.height
    }

    /// Whether it is more than the flow does on a `plateau` of so many blocks, and leads to quiet.
    fn changes_speed(&self, ramp: &Ramp, plateau: &Plateau, blocks: usize) -> bool {
        ramp.height >= OVER_RMS[usize::from(plateau.both_states)] * plateau.rms
            && ramp.height >= OVER_WANDER * plateau.wander
            && ramp.len() as f32 <= LONGEST_RAMP[usize::from(ramp.rests())] * blocks as f32
            && (ramp.rests() || 3 * blocks >= self.levels.len())
            && self.rms_at_rest(ramp)
                <= plateau.loud.clamp(STILL[0] * ramp.height, STILL[1] * ramp.height)
    }

    fn rms_at_rest(&self, ramp: &Ramp) -> f32 {
        quantile(self.rms[ramp.rest.clone()].iter().copied(), 0.5)
    }

    /// Whether a fall is only the calmed region behind a long spot. That starts where turbulence ends, and
    /// slows as it nears a laminar level which the plateau has not held. By King's law, braking does not slow.
    fn is_calmed(&self, ramp: &Ramp, plateau: &Plateau, blocks: &Range<usize>) -> bool {
        let quiet = ONE_STATE * self.rms_at_rest(ramp);
        let slope = |at: usize| 0.5 * (self.levels[at + 1] - self.levels[at - 1]).abs();
        let mut near = blocks.end.saturating_sub(2 + ramp.len() / 4).max(2)..ramp.foot;
        let Some(last) = near.rfind(|&at| self.rms[at] > quiet + 0.1 * slope(at)) else {
            return false;
        };
        let height = self.levels[last - 2..=last]
            .iter()
            .fold(0.0, |most, level| (level - ramp.level).max(most));
        let above = |share: f32| {
            let levels = &self.levels[last..=ramp.foot];
            levels.iter().filter(|&level| level - ramp.level > share * height).count()
        };
        let holds_laminar = (blocks.start..blocks.end - 5).any(|at| {
            span(self.levels[at..at + 5].iter().copied()) < HOLDS * ramp.height
                && self.rms[at..at + 5].iter().all(|rms| BOTH_STATES * rms < plateau.loud)
        });
        height > 0.7 * (plateau.level - ramp.level)
            && above(0.07) - above(0.25) >= above(0.25) - above(0.5)
            && !holds_laminar
    }
}

fn mean(values: &[f32]) -> f32 {
    values.iter().sum::<f32>() / values.len() as f32
}

fn variance(values: &[f32]) -> f32 {
    let mean = mean(values);
    values.iter().map(|value| (value - mean).powi(2)).sum::<f32>() / values.len() as f32
}
