//! The dropouts and rail hits of one channel, by the criteria for a whole record, as samples come.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::lanes::{Row, TILE};
use crate::detect::health::STUCK;
use crate::detect::health::excursion::{Excursion, FlowRange, TOP, Top};
use crate::detect::health::hold::{self, Hold, Holds};
use crate::samples::OVERLOAD;

/// The frames that are kept: a tile that is coming in, one that is held back, and two of the past.
pub(super) const RING: usize = 4 * TILE;
/// The frames that are held back.
pub(super) const LOOKAHEAD: u64 = TILE as u64;
/// A sample is judged once so many more have come. The rest of the lookahead is for an edge before it.
pub(super) const AHEAD: u64 = 48;
const ONSET: u64 = LOOKAHEAD - AHEAD;
/// The samples before it that are looked at.
const BEHIND: u64 = 2 * TILE as u64;
/// An excursion that is away for this many samples, at neither a rail nor zero, is a step. That is
/// settled before the probe could be taken for dead.
const LONGEST: usize = STUCK - TILE;
/// So many samples show the flow's span, and a fault of no plain kind lies this many spans from its middle.
const WARM_UP: u64 = 1024;
const BEYOND_SPANS: f64 = 3.0;
/// The tiles that the flow's range is measured in.
const RECENT: usize = 16;
/// With each tile the flow's range follows the signal by this share, and narrows by this one.
const FOLLOWING: f64 = 1.0 / 32.0;
const NARROWING: f64 = 1.0 / 1024.0;

/// The latest samples of one channel.
pub(super) struct History<'a> {
    pub ring: &'a mut [Row; RING],
    /// A bit for each sample that is part of a hold. Those keep their value, which shows a stuck probe.
    pub held: &'a mut [u64; RING / TILE],
    pub lane: usize,
    /// The first sample that can still be left out, and the first that has not come.
    pub released: u64,
    pub received: u64,
}

type View = ArrayVec<f64, { (BEHIND + AHEAD) as usize + 1 }>;

impl History<'_> {
    /// NaN if it is missing or has been left out.
    fn sample(&self, number: u64) -> f64 {
        let at = number as usize % RING;
        let x = self.ring[at][self.lane];
        let is_valid = x.abs() < OVERLOAD && self.held[at / TILE] >> (at % TILE) & 1 == 0;
        if is_valid { x } else { f64::NAN }
    }

    /// The samples from `behind` before number `now` to as far ahead as may be seen, and its place among them.
    fn view(&self, now: u64, behind: u64) -> (View, usize) {
        let numbers = now.saturating_sub(behind)..self.received.min(now + AHEAD + 1);
        let place = (now - numbers.start) as usize;
        (numbers.map(|number| self.sample(number)).collect(), place)
    }

    fn blank(&mut self, numbers: Range<u64>) {
        for number in numbers.start.max(self.released)..numbers.end {
            self.ring[number as usize % RING][self.lane] = f64::NAN;
        }
    }

    fn mark_held(&mut self, numbers: Range<u64>) {
        for at in (numbers.start.max(self.released)..numbers.end).map(|n| n as usize % RING) {
            self.held[at / TILE] |= 1 << (at % TILE);
        }
    }
}

/// Samples that have been left out.
#[derive(Debug, Clone)]
pub(super) struct Gap {
    pub samples: Range<u64>,
    /// If not, they turned out to be a signal at rest, and are to be counted after all.
    pub is_fault: bool,
}

#[derive(Debug, Clone, Copy)]
enum State {
    Valid,
    Missing,
    /// At this value.
    Held(f64),
    /// At this value since the first sample.
    Flat(f64),
    /// On the way to an excursion's top, which this sample begins.
    Leaving(Excursion, u64),
    Away(Excursion),
    /// Since this sample.
    Ringing(Excursion, u64),
}

#[derive(Debug, Clone)]
pub(super) struct Dropouts {
    /// The first sample that has not been judged.
    pub next: u64,
    state: State,
    /// The first sample of the gap in hand.
    since: u64,
    range: Option<FlowRange>,
    /// Samples before this one follow a look that found flow, and get no other.
    cleared: u64,
    /// Of the valid samples that have been passed on, and the value at which flow was last clipped.
    extremes: [f64; 2],
    clipped_at: f64,
    holds: Holds,
    /// The samples so far in tiles with no gap.
    warm_up: u64,
    /// One sample from each of the latest tiles, and the number of tiles.
    recent: [f64; RECENT],
    tiles: usize,
    /// The earliest gap that has ended and has not been taken.
    ended: Option<Gap>,
}

impl Dropouts {
    pub(super) const NEW: Self = Self {
        next: 0,
        state: State::Valid,
        since: 0,
        range: None,
        cleared: 0,
        extremes: [OVERLOAD, -OVERLOAD],
        clipped_at: f64::NAN,
        holds: Holds::NEW,
        warm_up: 0,
        recent: [f64::NAN; RECENT],
        tiles: 0,
        ended: None,
    };

    /// Whether a sample that neither repeats nor lies outside the range needs no look.
    pub(super) fn is_idle(&self) -> bool {
        matches!(self.state, State::Valid)
    }

    /// Follows the signal to its `latest` sample. Returns the centre and reach of the range.
    pub(super) fn end_tile(&mut self, latest: f64) -> (f64, f64) {
        let Some(range) = &mut self.range else { return (0.0, -1.0) };
        self.recent[self.tiles % RECENT] = if latest.abs() < OVERLOAD { latest } else { f64::NAN };
        self.tiles = self.tiles.wrapping_add(1);
        // Dropouts at the very start can pass for flow, so the range is measured again, ever more rarely.
        if self.tiles >= RECENT && self.tiles.is_power_of_two() {
            range.narrow_to(&self.recent);
        }
        if latest.abs() < OVERLOAD {
            range.centre += FOLLOWING * (latest - range.centre);
            // The floor keeps it from fading into denormals on silence.
            range.reach = (range.reach * (1.0 - NARROWING)).max(1e-150);
        }
        (range.centre, range.reach)
    }

    /// Takes a gap that ended before sample number `end`.
    pub(super) fn take_gap(&mut self, end: u64) -> Option<Gap> {
        self.ended.take_if(|gap| gap.samples.end <= end)
    }

    /// Takes the `extremes` of a tile of valid samples.
    pub(super) fn note_flow(&mut self, [low, high]: [f64; 2]) {
        self.warm_up = self.warm_up.saturating_add(TILE as u64);
        // The signal may have begun in a dropout, so the first half of the warm-up is forgotten.
        if self.warm_up == WARM_UP / 2 {
            self.extremes = [low, high];
        }
        self.extremes = [low.min(self.extremes[0]), high.max(self.extremes[1])];
    }

    /// Whether `value` is a rail that flow runs into, and not one that the signal drops to.
    fn is_clipped_at(&self, value: f64) -> bool {
        let outermost = value <= self.extremes[0] || value >= self.extremes[1];
        outermost && value == self.clipped_at
            || self.extremes.contains(&value) && value != self.holds.lost_at
    }

    /// Stops taking holds for faults, since the signal was found to rest. Returns how many samples before
    /// number `end` the one in hand has cost.
    pub(super) fn rest(&mut self, end: u64, held: &mut [u64]) -> u64 {
        self.holds.rests = usize::MAX / 2;
        held.fill(0);
        let State::Held(_) = self.state else { return 0 };
        self.state = State::Valid;
        end.saturating_sub(self.since)
    }

    /// Reports the gap in hand as far as it has come.
    pub(super) fn finish(&mut self, received: u64) {
        if !self.is_idle() && self.since < received {
            let is_fault = !matches!(self.state, State::Flat(_));
            self.ended.get_or_insert(Gap { samples: self.since..received, is_fault });
            if !is_fault {
                self.since = received;
            }
        }
    }

    fn end_gap(&mut self) {
        self.ended.get_or_insert(Gap { samples: self.since..self.next, is_fault: true });
        self.state = State::Valid;
    }

    /// Judges the next sample, or changes state. It `repeats` if it makes a run of equal ones long enough.
    pub(super) fn judge(&mut self, history: &mut History, repeats: bool) {
        let now = self.next;
        let x = history.sample(now);
        match self.state {
            State::Valid if x.is_nan() => (self.state, self.since) = (State::Missing, now),
            State::Valid => {
                let begun =
                    self.begin_excursion(history, x) || repeats && self.begin_hold(history, x);
                if !begun {
                    self.next += 1;
                }
            }
            State::Missing if x.is_nan() => self.next += 1,
            State::Held(value) | State::Flat(value) if x == value => {
                history.mark_held(now..now + 1);
                self.next += 1;
            }
            State::Flat(value) => self.end_flat_start(history, value),
            State::Missing | State::Held(_) => self.end_gap(),
            State::Leaving(excursion, top) if now >= top => self.state = State::Away(excursion),
            State::Leaving(..) => self.leave_out(history, 1),
            State::Away(excursion) => self.follow(history, excursion, x),
            State::Ringing(excursion, since) => {
                let more = excursion.ringing(&history.view(now, 0).0, now == since);
                if more == 0 || now - since >= LONGEST as u64 {
                    self.end_gap();
                } else {
                    self.leave_out(history, more as u64);
                }
            }
        }
    }

    fn leave_out(&mut self, history: &mut History, count: u64) {
        history.blank(self.next..self.next + count);
        self.next += count;
    }

    fn begin_excursion(&mut self, history: &mut History, x: f64) -> bool {
        let now = self.next;
        if self.range.is_none() {
            self.range = FlowRange::of_first(&history.view(now, 0).0);
        }
        let Some(mut range) = self.range.filter(|range| range.excludes(x) && now >= self.cleared)
        else {
            return false;
        };
        let (view, at) = history.view(now, BEHIND);
        // A whole record is asked whether flow goes there too. A stream knows only its past, so what is no
        // plain fault must be seen to return, and lie far beyond all flow so far.
        let beyond = BEYOND_SPANS * (self.extremes[1] - self.extremes[0]);
        let found = Excursion::at(&view, at, &mut range).filter(|(excursion, _)| {
            let far = self.warm_up >= WARM_UP && (excursion.level - range.centre).abs() >= beyond;
            excursion.level != self.clipped_at
                && (excursion.has_returned && far || excursion.is_plain(&range))
        });
        let Some((excursion, top)) = found else {
            range.widen(&view[at..]);
            self.range = Some(range);
            self.cleared = now + TOP as u64 / 2;
            return false;
        };
        self.range = Some(range);
        let top_number = now + (top - at) as u64;
        self.since =
            (top_number - excursion.onset(&view[..top]) as u64).max(now.saturating_sub(ONSET));
        self.next = self.since.max(now);
        history.blank(self.since..now);
        self.state = State::Leaving(excursion, top_number);
        true
    }

    fn follow(&mut self, history: &mut History, mut excursion: Excursion, x: f64) {
        let away = excursion.continues(x);
        if away && excursion.strays <= LONGEST {
            self.state = State::Away(excursion);
            return self.leave_out(history, 1);
        }
        let Some(range) = &mut self.range else { return self.end_gap() };
        if away {
            // A step, which the bridge takes out. The flow now lies about the new level.
            range.centre = x;
            self.cleared = self.next + TOP as u64;
        }
        if excursion.top == Top::Other
            && (away || !excursion.returns(&history.view(self.next, 0).0))
        {
            range.widen(&[excursion.level]);
            self.state = State::Valid;
        } else if away {
            self.end_gap();
        } else {
            range.exclude(&excursion);
            self.state = State::Ringing(excursion, self.next);
        }
    }

    fn begin_hold(&mut self, history: &mut History, value: f64) -> bool {
        let (view, at) = history.view(self.next, TILE as u64);
        let Some(start) = (at + 1).checked_sub(hold::SHORTEST) else { return false };
        let length = view[start..].iter().take_while(|&&x| x == value).count();
        if length < hold::SHORTEST || self.is_clipped_at(value) {
            return false;
        }
        // A signal that starts flat can be judged only once it moves.
        self.state = if start == 0 && length + hold::SHORTEST >= view.len() {
            State::Flat(value)
        } else {
            match self.holds.judge(&view, start..start + length, self.extremes) {
                Hold::Lost if !self.holds.is_resting() => State::Held(value),
                Hold::Lost | Hold::Natural => return false,
                Hold::Clipped => {
                    self.clipped_at = value;
                    return false;
                }
            }
        };
        self.since = self.next + 1 - hold::SHORTEST as u64;
        history.mark_held(self.since..self.next);
        true
    }

    /// Judges the run at `value` with which the signal began, and which has just ended.
    fn end_flat_start(&mut self, history: &History, value: f64) {
        let (mut view, at) = history.view(self.next, TILE as u64);
        view[..at].fill(value);
        // The judgement is not kept, since a probe that starts flat has not shown that it rests.
        let mut holds = self.holds;
        let is_lost = holds.judge(&view, 0..at, [-OVERLOAD, OVERLOAD]) == Hold::Lost;
        // Laminar flow that rests on a code ends as abruptly, but within reach of the spot that ends it.
        let range = FlowRange::of_first(&view[at..]);
        let is_fault =
            is_lost && (value == 0.0 || range.is_some_and(|range| range.excludes(value)));
        self.ended.get_or_insert(Gap { samples: self.since..self.next, is_fault });
        (self.state, self.range) = (State::Valid, range);
    }
}
