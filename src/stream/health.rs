//! Signs that a probe has died, is clipped, oscillates or drops out, looked for at the end of each tile.

use super::lanes::{Activity, TILE};
use super::oscillation::Oscillation;
use crate::detect::Flag;
use crate::detect::health::{STUCK, pile};
use crate::samples::OVERLOAD;
use crate::spectrum::Periodogram;

/// A live signal does not hold one value for [`STUCK`] samples and so many seconds.
const HELD_S: f64 = 0.1;
/// A quiet signal may rest on one code of a coarse converter. It gets this many times as long, and
/// at least the window.
const RESTING: u64 = 20;
/// With no more moves than this in two tiles running, a signal is one that rests.
const FEW_MOVES: u64 = TILE as u64 / 4;
/// Clipping is judged in periods as long as the window, within these limits in samples.
const PERIOD: [u64; 2] = [1 << 13, 1 << 20];
/// A signal that comes to a rail less often than this may have died there.
const VISITS: u64 = 3;

/// Each has the number of the sample from which it holds.
#[derive(Debug, Clone, Copy)]
pub(super) enum Change {
    Died(u64),
    Revived(u64),
    /// What was taken for dead was a signal at rest.
    Rested,
    /// A flag that leaves the count as it is was raised, or lowered.
    Flagged(Flag, bool, u64),
}

/// The highest value of a period, and the next below it.
#[derive(Debug, Clone, Copy, Default)]
struct Rail {
    values: [f64; 2],
    counts: [u64; 2],
    visits: u64,
    first: u64,
    /// The sample after the latest at the rail.
    left: u64,
}

impl Rail {
    const UNSEEN: Self =
        Self { values: [-OVERLOAD; 2], counts: [0; 2], visits: 0, first: 0, left: 0 };

    fn push(&mut self, now: u64, value: f64) {
        if value > self.values[0] {
            let (values, counts) = ([value, self.values[0]], [1, self.counts[0]]);
            *self = Self { values, counts, visits: 1, first: now, left: now + 1 };
        } else if value == self.values[0] {
            self.counts[0] += 1;
            self.visits += u64::from(self.left != now);
            self.left = now + 1;
        } else if value > self.values[1] {
            (self.values[1], self.counts[1]) = (value, 1);
        } else {
            self.counts[1] += u64::from(value == self.values[1]);
        }
    }

    fn is_piled(&self, samples: u64, range: f64) -> bool {
        self.visits >= VISITS
            && pile::is_enough(self.counts[0], samples)
            && pile::stands_out(self.counts, self.values[0] - self.values[1], range)
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Health {
    pub dead: bool,
    pub clipped: bool,
    pub gaps: bool,
    pub oscillation: Oscillation,
    /// The sample after the last tile in which the probe was dead.
    dead_until: u64,
    /// The samples for which an active signal and a resting one may hold one value.
    longest_hold: [u64; 2],
    rests: bool,
    few_moves: bool,
    /// How often the signal has moved, its first sample included, and when it last did.
    moves: u64,
    last_move: u64,
    extremes: [f64; 2],
    /// The value at which it last died.
    died_at: f64,
    /// The lower rail, upside down, and the upper.
    rails: [Rail; 2],
    period: u64,
    period_start: u64,
    /// Whether samples have piled up in this period.
    piled: bool,
}

impl Health {
    pub(super) fn new(rate: f64, window: u64) -> Self {
        let held = (STUCK as u64).max((HELD_S * rate).min(1e7) as u64);
        Self {
            oscillation: Oscillation::new(),
            longest_hold: [held, window.max(RESTING * held)],
            extremes: [OVERLOAD, -OVERLOAD],
            died_at: f64::NAN,
            rails: [Rail::UNSEEN; 2],
            period: window.clamp(PERIOD[0], PERIOD[1]),
            ..Self::default()
        }
    }

    /// The most samples that can have been counted since a probe died.
    pub(super) fn reach(&self) -> u64 {
        self.longest_hold[1] + TILE as u64
    }

    /// Takes the tile that starts with sample number `first`.
    #[inline(always)]
    pub(super) fn push(
        &mut self,
        first: u64,
        tile: &Activity,
        periodogram: &mut Periodogram,
    ) -> [Option<Change>; 3] {
        let stillness = self.stillness(first, tile);
        if self.dead {
            self.dead_until = first + TILE as u64;
        }
        let oscillation = self.oscillation.push(first, tile, periodogram);
        [stillness, self.clipping(first, tile), self.oscillation_change(oscillation)]
    }

    fn oscillation_change(&self, since: Option<u64>) -> Option<Change> {
        since.map(|since| Change::Flagged(Flag::Oscillating, self.oscillation.raised, since))
    }

    /// Whether the probe has been dead at any time from sample number `first` on.
    pub(super) fn has_died_since(&self, first: u64) -> bool {
        self.dead || first < self.dead_until
    }

    /// A signal that ends without ever having changed is dead, however short. `rest` is its last tile.
    pub(super) fn finish(&mut self, received: u64, rest: &Activity) -> [Option<Change>; 3] {
        let flat = !self.dead && self.moves + rest.moves <= 1 && received >= TILE as u64;
        self.dead |= flat;
        let oscillation = self.oscillation.finish();
        [flat.then_some(Change::Died(0)), None, self.oscillation_change(oscillation)]
    }

    fn stillness(&mut self, first: u64, tile: &Activity) -> Option<Change> {
        let [low, high] = self.extremes;
        self.extremes = [low.min(tile.extremes[0]), high.max(tile.extremes[1])];
        let few_moves = (1..=FEW_MOVES).contains(&tile.moves) && tile.is_whole();
        self.rests |= std::mem::replace(&mut self.few_moves, few_moves) && few_moves;
        if tile.moves > 0 {
            (self.moves, self.last_move) = (self.moves + tile.moves, first + tile.last_move);
            return std::mem::take(&mut self.dead).then(|| {
                let alive = |x: f64| x.abs() < OVERLOAD && x != self.died_at;
                Change::Revived(first + tile.samples().position(alive).unwrap_or(0) as u64)
            });
        }
        let absent = || !tile.samples().any(|x| x.abs() < OVERLOAD);
        let still = first + TILE as u64 - self.last_move;
        if self.dead || still < self.longest_hold[0] {
            return None;
        }
        if absent() {
            (self.dead, self.died_at) = (true, tile.latest);
            return Some(Change::Died(self.last_move + u64::from(self.moves > 0)));
        }
        // A failed channel may drop to a rail or to zero again and again, but not to the middle of its signal.
        if !self.rests && tile.latest == self.died_at && low < tile.latest && tile.latest < high {
            self.rests = true;
            return Some(Change::Rested);
        }
        if still < self.longest_hold[usize::from(self.rests)] {
            return None;
        }
        (self.dead, self.died_at) = (true, tile.latest);
        Some(Change::Died(self.last_move))
    }

    fn clipping(&mut self, first: u64, tile: &Activity) -> Option<Change> {
        let sides = [(-1.0, tile.extremes[0]), (1.0, tile.extremes[1])];
        for (rail, (sign, extreme)) in self.rails.iter_mut().zip(sides) {
            if sign * extreme >= rail.values[1] && !self.dead {
                let present = (first..)
                    .zip(tile.samples())
                    .filter(|(now, x)| x.abs() < OVERLOAD && tile.held >> (now - first) & 1 == 0);
                present.for_each(|(now, x)| rail.push(now, sign * x));
            }
        }
        let end = first + TILE as u64;
        let (samples, range) =
            (end - self.period_start, self.rails[0].values[0] + self.rails[1].values[0]);
        let since =
            self.rails.iter().find(|rail| rail.is_piled(samples, range)).map(|rail| rail.first);
        let was = self.clipped;
        self.piled |= since.is_some();
        self.clipped |= self.piled;
        let mut from = since.filter(|_| !was);
        if samples >= self.period {
            self.clipped = std::mem::take(&mut self.piled);
            from = from.or((was && !self.clipped).then_some(end));
            (self.rails, self.period_start) = ([Rail::UNSEEN; 2], end);
        }
        from.map(|from| Change::Flagged(Flag::Clipped, !was, from))
    }
}
