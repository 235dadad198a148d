//! Holds: one value repeated for longer than the signal on both sides makes credible.
//!
//! Lost packets leave them, filled with the last value or with zeros. So does a quiet signal on a
//! coarse converter, but then its neighbours move by few codes too.

use std::ops::Range;

use super::context::{CONTEXT, Context};

/// Fewer equal samples than this come by chance on any converter.
pub(crate) const SHORTEST: usize = 4;
/// A hold of this many samples is as unlikely as any longer one.
pub(super) const LONGEST_COUNTED: usize = 1001;
/// A signal that holds a value for this many samples, with no fault, rests on its converter's codes.
const RESTING: usize = 24;
/// After so many more rests than faults, holds are no longer looked into, which saves time.
const MANY_RESTS: usize = 8;
/// A hold is a fault if its chance is below this, which keeps a record of 1e8 samples clear of false ones.
const CHANCE: f64 = 1e-9;
/// After so many faults the signal is known to lose samples, and this chance is low enough. A false
/// hold then costs a few samples, while a missed one can pass for laminar flow.
const HABITUAL: usize = 2;
const HABITUAL_CHANCE: f64 = 1e-5;
/// So is this length, whatever lies beside it, which may be another hold.
const HABITUAL_LENGTH: usize = 16;
/// The steps on each side that give the signal's pace. A smooth signal slows towards a crest, so
/// only the nearest count.
const NEAREST: usize = 8;
/// A step of this many mean ones is a jump, which flow makes about once in a thousand samples.
pub(super) const JUMP: f64 = 6.0;
const JUMP_CHANCE: f64 = 1e-3;
/// A clipped peak meets its rail, or leaves it, by less than this many mean steps.
const GENTLE: f64 = 4.0;

/// What a run of equal samples is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hold {
    /// Chance, or a signal at rest.
    Natural,
    /// The flow ran into the end of its range.
    Clipped,
    /// The samples are no measurement.
    Lost,
}

/// What a signal's holds have shown so far.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Holds {
    /// The least step seen, which is no less than the converter's.
    quantum: f64,
    /// The holds that were faults, and the long ones that were not.
    pub lost: usize,
    pub rests: usize,
    /// The value of the last fault.
    pub lost_at: f64,
}

impl Holds {
    pub(crate) const NEW: Self =
        Self { quantum: f64::INFINITY, lost: 0, rests: 0, lost_at: f64::NAN };

    /// Whether the signal rests by itself too often for a hold to say anything.
    pub(crate) fn is_resting(&self) -> bool {
        self.rests >= self.lost
    }

    /// Judges the `run` of equal `samples`, in a signal whose valid samples span `extremes`.
    pub(crate) fn judge(&mut self, samples: &[f64], run: Range<usize>, extremes: [f64; 2]) -> Hold {
        let hold = self.classify(samples, run.clone(), extremes);
        match hold {
            Hold::Lost => (self.lost, self.lost_at) = (self.lost + 1, samples[run.start]),
            Hold::Natural => self.rests += usize::from(run.len() >= RESTING),
            Hold::Clipped => {}
        }
        hold
    }

    fn classify(&mut self, samples: &[f64], run: Range<usize>, extremes: [f64; 2]) -> Hold {
        let value = samples[run.start];
        let inside = extremes[0] < value && value < extremes[1];
        if inside && self.rests >= self.lost + MANY_RESTS {
            return Hold::Natural;
        }
        // Clipping comes back to one value too, so at a rail each hold must speak for itself.
        let habitual = inside && self.lost >= HABITUAL + self.rests;
        if habitual && (value == self.lost_at || run.len() >= HABITUAL_LENGTH) {
            return Hold::Lost;
        }
        // The first of a run of zeros had to hit a given value too.
        let repeats = (run.len() - usize::from(value != 0.0)).min(LONGEST_COUNTED - 1) as i32;
        let limit = if habitual { HABITUAL_CHANCE } else { CHANCE };
        if self.is_plainly_chance(samples, &run, repeats, limit) {
            return Hold::Natural;
        }
        let sides = [
            Context::before(&samples[..run.start], CONTEXT),
            Context::after(&samples[run.end..], CONTEXT),
        ];
        let sides = || sides.iter().filter(|side| side.values().len() > NEAREST / 2);
        self.quantum = sides().map(Context::quantum).fold(self.quantum, f64::min);
        let Some(pace) = sides().map(pace).reduce(f64::min) else { return Hold::Natural };
        let edge = |side: &Context| (side.values()[0] - value).abs();
        let is_jump = |side: &&Context| edge(side) > JUMP * mean_move(side).max(self.quantum);
        let jumps = sides().filter(is_jump).count() as i32;
        let repeat = share_of_stops(sides()).max(self.repeat_chance(pace));
        let unlikely = repeat.powi(repeats) * JUMP_CHANCE.powi(jumps) < limit;
        // Flow does not jump to a value, stay exactly there, and jump back.
        if jumps < 2 && !(unlikely && pace >= self.quantum) {
            Hold::Natural
        } else if !inside
            && sides().any(|side| {
                edge(side) < GENTLE * pace || side.values().contains(&value) && jumps < 2
            })
        {
            Hold::Clipped
        } else {
            Hold::Lost
        }
    }

    /// The chance that a sample equals the last, where steps are Gaussian with the mean size `pace`.
    fn repeat_chance(&self, pace: f64) -> f64 {
        self.quantum / (std::f64::consts::PI * pace + self.quantum / 2.0)
    }

    /// A quick test that clears most runs: the signal was resting already, or even the greatest step
    /// nearby is only a few codes.
    fn is_plainly_chance(
        &self,
        samples: &[f64],
        run: &Range<usize>,
        repeats: i32,
        limit: f64,
    ) -> bool {
        let before = &samples[run.start.saturating_sub(NEAREST + 1)..run.start];
        if before.windows(2).filter(|x| x[0] == x[1]).count() > 3 * NEAREST / 4 {
            return true;
        }
        let near = &samples[run.start.saturating_sub(NEAREST / 2)..samples.len().min(run.end + 1)];
        let greatest = near.windows(2).map(|x| (x[1] - x[0]).abs()).fold(0.0, f64::max);
        greatest < 2.0 * JUMP * self.quantum && self.repeat_chance(greatest).powi(repeats) >= limit
    }
}

/// The mean of the nearest steps on one `side`.
fn pace(side: &Context) -> f64 {
    side.steps().take(NEAREST).sum::<f64>() / side.steps().take(NEAREST).count() as f64
}

/// The same of the nearest steps that are not zero, which a clipped stretch nearby does not lower.
fn mean_move(side: &Context) -> f64 {
    let moves = || side.steps().filter(|&step| step > 0.0).take(NEAREST);
    moves().sum::<f64>() / moves().count().max(1) as f64
}

/// The share of moves after which the signal stops. Another hold nearby counts only once.
fn share_of_stops<'a>(sides: impl Iterator<Item = &'a Context>) -> f64 {
    let moves = sides.flat_map(|side| side.values().windows(3)).filter(|x| x[0] != x[1]);
    let (count, stops) =
        moves.fold((0, 0), |(n, stops), x| (n + 1, stops + u32::from(x[1] == x[2])));
    f64::from(stops) / f64::from(count.max(1))
}
