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
pub(super) struct Reading {
    pub sample: Sample,
    pub interval: [f64; 2],
}

impl Reading {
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
    pub readings: Vec<Reading>,
    /// The places in the profile of lone points in the other state from their neighbours.
    pub strays: Vec<usize>,
    /// Whether the profile falls again behind the rise.
    pub falls: bool,
    /// Where transition could start instead, if a stray were right and the next point wrong.
    pub earliest: Option<f64>,
}

impl Rise {
    /// From `profile`, in rising order of place.
    pub(super) fn of(profile: &[Reading]) -> Self {
        let share = |index: usize| profile[index].sample.share;
        // A guess may agree with the sure points, but may not contradict them.
        let is_sure = |own: &&Reading| !own.is_guess();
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
        let mut readings: Vec<Reading> = kept.iter().map(|&index| profile[index]).collect();
        let mut peak = 0.0f64;
        let fall = readings.iter().position(|own| {
            peak = peak.max(own.interval[0]);
            own.interval[1] < peak - FALL
        });
        if let Some(fall) = fall {
            let top = readings[..fall].iter().map(|own| own.sample.share).fold(0.0, f64::max);
            let last = readings[..fall].iter().rposition(|own| own.sample.share > top - ON_PLATEAU);
            readings.truncate(last.map_or(fall, |last| last + 1));
        }
        strays.sort_unstable();
        Self { readings, strays, falls: fall.is_some() || guessed_fall, earliest }
    }

    /// The onset, midpoint and end, each with the two points that it lies between, if there are two.
    pub(super) fn brackets(&self) -> [Option<Estimate>; 3] {
        let mirrored: Vec<Reading> = self.readings.iter().rev().map(Reading::mirrored).collect();
        let end = onset(&mirrored).map(|end| end.map(|place| -place));
        [onset(&self.readings), self.midpoint(), end]
    }

    fn midpoint(&self) -> Option<Estimate> {
        let all = &self.readings;
        let above = all.iter().position(|own| own.sample.share >= 0.5)?;
        let below = above.checked_sub(1)?;
        // A point whose own interval holds 0.5 bounds nothing.
        let low = all[..above].iter().rfind(|own| own.interval[1] < 0.5).unwrap_or(&all[0]);
        let last_below = all.iter().rposition(|own| own.sample.share < 0.5)?;
        let high = all[last_below..].iter().find(|own| own.interval[0] > 0.5).or(all.last())?;
        Some(Estimate {
            value: all[below].sample.midpoint_towards(&all[above].sample),
            interval: [low.sample.place, high.sample.place],
        })
    }
}

/// The last point on the laminar plateau, with the way from there to the first that is surely off it.
fn onset(readings: &[Reading]) -> Option<Estimate> {
    let left = readings.iter().position(|own| own.sample.share > PLATEAU)?;
    let shares = || readings[..left].iter().map(|own| own.sample.share);
    let least = shares().fold(1.0, f64::min);
    // One point makes no plateau.
    let floor = if shares().filter(|s| *s <= least + ON_PLATEAU).count() > 1 { least } else { 0.0 };
    let last = shares().rposition(|share| share <= floor + ON_PLATEAU)?;
    let is_sure = |own: &&Reading| own.interval[1] <= floor + PLATEAU;
    let low = readings[..=last].iter().rfind(is_sure).unwrap_or(&readings[0]);
    let high = readings[last..].iter().find(|own| own.interval[0] > floor + ON_PLATEAU);
    Some(Estimate {
        value: readings[last].sample.place,
        interval: [low.sample.place, high.or(readings.last())?.sample.place],
    })
}
