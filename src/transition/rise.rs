//! The part of a profile where intermittency rises, and the points that bracket its marks.

use super::narasimha::{Estimate, PLATEAU, Sample};

/// A point that differs by this much from both its neighbours, in one direction, is in the other state.
const STRAY: f64 = 0.5;
/// Intermittency that falls this far below its peak, interval and all, is relaminarising.
const FALL: f64 = 0.3;
/// A point whose interval is wider than this may be in either state.
const GUESS: f64 = 0.75;
/// A point within this of its plateau is on it.
const ON_PLATEAU: f64 = 0.01;

/// A sample with its 95 % interval.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bounded {
    pub sample: Sample,
    pub interval: [f64; 2],
}

impl Bounded {
    pub(super) fn is_guess(&self) -> bool {
        self.interval[1] - self.interval[0] > GUESS
    }

    /// As seen from the turbulent end, with the two states exchanged.
    fn mirrored(&self) -> Self {
        let Self { sample: Sample { place, share, error }, interval: [low, high] } = *self;
        let sample = Sample { place: -place, share: 1.0 - share, error };
        Self { sample, interval: [1.0 - high, 1.0 - low] }
    }
}

pub(super) struct Rise {
    pub points: Vec<Bounded>,
    /// The places in the profile of lone points in the other state from their neighbours.
    pub strays: Vec<usize>,
    /// Whether the profile falls again behind the rise.
    pub falls: bool,
    /// Where transition could start instead, if a stray were right and the next point wrong.
    pub earliest: Option<f64>,
}

impl Rise {
    /// From `profile`, in rising order of place.
    pub(super) fn of(profile: &[Bounded]) -> Self {
        let share = |index: usize| profile[index].sample.share;
        // A guess may agree with the sure points, but may not contradict them.
        let is_sure = |point: &&Bounded| !point.is_guess();
        let contradicts = |at: usize| {
            let ahead = profile[..at].iter().rfind(is_sure);
            let behind = profile[at..].iter().find(is_sure);
            ahead.is_some_and(|ahead| ahead.sample.share - share(at) > STRAY)
                || behind.is_some_and(|behind| share(at) - behind.sample.share > STRAY)
        };
        let (mut strays, mut kept): (Vec<usize>, Vec<usize>) =
            (0..profile.len()).partition(|&at| profile[at].is_guess() && contradicts(at));
        // Two in a row are still a reason to look.
        let guessed_fall = strays
            .windows(2)
            .any(|pair| pair[1] == pair[0] + 1 && share(pair[0]).max(share(pair[1])) < STRAY);
        let mut earliest = None;
        // Lone turbulent points go first. A wedge behind a speck, or another channel's signal, makes
        // one more often than a sound sensor misses turbulence.
        for sign in [1.0, -1.0] {
            let mut at = 0;
            while at + 1 < kept.len() && kept.len() > 2 {
                let beside =
                    if at == 0 { [kept[1], kept[2]] } else { [kept[at - 1], kept[at + 1]] };
                let stands_out = |other: usize| sign * (share(kept[at]) - share(other)) > STRAY;
                if !beside.into_iter().all(stands_out) || (at == 0 && sign < 0.0) {
                    at += 1;
                    continue;
                }
                let rises_next = kept.get(at + 2).is_some_and(|&next| share(next) > STRAY);
                if sign > 0.0 && rises_next {
                    earliest = earliest.or(Some(profile[kept[at.saturating_sub(1)]].sample.place));
                }
                strays.push(kept.remove(at));
            }
        }
        let mut points: Vec<Bounded> = kept.iter().map(|&index| profile[index]).collect();
        let mut peak = 0.0f64;
        let fall = points.iter().position(|point| {
            peak = peak.max(point.interval[0]);
            point.interval[1] < peak - FALL
        });
        if let Some(fall) = fall {
            let top = points[..fall].iter().map(|point| point.sample.share).fold(0.0, f64::max);
            let last =
                points[..fall].iter().rposition(|point| point.sample.share > top - ON_PLATEAU);
            points.truncate(last.map_or(fall, |last| last + 1));
        }
        strays.sort_unstable();
        Self { points, strays, falls: fall.is_some() || guessed_fall, earliest }
    }

    /// The onset, midpoint and end, each with the two points that it lies between, if there are two.
    pub(super) fn brackets(&self) -> [Option<Estimate>; 3] {
        let mirrored: Vec<Bounded> = self.points.iter().rev().map(Bounded::mirrored).collect();
        let end = onset(&mirrored).map(|end| end.map(|place| -place));
        [onset(&self.points), self.midpoint(), end]
    }

    fn midpoint(&self) -> Option<Estimate> {
        let all = &self.points;
        let above = all.iter().position(|point| point.sample.share >= 0.5)?;
        let below = above.checked_sub(1)?;
        // A point whose own interval holds 0.5 bounds nothing.
        let low = all[..above].iter().rfind(|point| point.interval[1] < 0.5).unwrap_or(&all[0]);
        let last_below = all.iter().rposition(|point| point.sample.share < 0.5)?;
        let high = all[last_below..].iter().find(|point| point.interval[0] > 0.5).or(all.last())?;
        let value = all[below].sample.midpoint_towards(&all[above].sample);
        Some(Estimate { value, interval: [low.sample.place, high.sample.place] })
    }
}

/// The last point on the laminar plateau, with the way from there to the first that is surely off it.
fn onset(points: &[Bounded]) -> Option<Estimate> {
    let left = points.iter().position(|point| point.sample.share > PLATEAU)?;
    let shares = || points[..left].iter().map(|point| point.sample.share);
    let least = shares().fold(1.0, f64::min);
    // One point makes no plateau.
    let floor = if shares().filter(|s| *s <= least + ON_PLATEAU).count() > 1 { least } else { 0.0 };
    let last = shares().rposition(|share| share <= floor + ON_PLATEAU)?;
    let is_sure = |point: &&Bounded| point.interval[1] <= floor + PLATEAU;
    let low = points[..=last].iter().rfind(is_sure).unwrap_or(&points[0]);
    let high = points[last..].iter().find(|point| point.interval[0] > floor + ON_PLATEAU);
    let interval = [low.sample.place, high.or(points.last())?.sample.place];
    Some(Estimate { value: points[last].sample.place, interval })
}
