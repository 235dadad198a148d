//! Lines, such as hum and vibration, taken out of a filtered signal as it comes.

use std::f64::consts::TAU;

use arrayvec::ArrayVec;
use realfft::num_complex::Complex64;

use crate::detect::auto::Line;
use crate::detect::auto::band::Band;

const MOST_LINES: usize = 8;
/// Below a band that starts at this many cycles a sample, lines are followed more slowly in proportion.
const HIGH_BAND: f64 = 0.07;
/// Samples over which a line's amplitude and phase are averaged, in a high band.
const MEMORY: f64 = 250.0;
/// A line that wanders is averaged over this share of the time in which it gains a cycle, but is followed
/// at most so many times as fast as a steady one.
const FOLLOWING: f64 = 0.012;
const MOST_SPEEDUP: f64 = 5.0;

/// Subtracts steady lines. As offline, quiet samples count for most in following them.
#[derive(Debug, Clone, Default)]
pub(super) struct Canceller {
    lines: ArrayVec<Tracker, MOST_LINES>,
    power: f64,
    floor: f64,
    weight: f64,
    /// How fast it adapts, as a share of how fast it does in a high band.
    pace: f64,
}

#[derive(Debug, Clone)]
struct Tracker {
    /// The line's present value, and its turn from one sample to the next.
    value: Complex64,
    turn: Complex64,
    speedup: f64,
}

impl Canceller {
    /// For the strongest of `lines` that stand out beside the laminar power `floor` in `band`.
    pub(super) fn new(lines: impl Iterator<Item = Line>, floor: f64, band: &Band) -> Self {
        let pace = (band.low / HIGH_BAND).min(1.0);
        let mut strongest = ArrayVec::<Line, { MOST_LINES + 1 }>::new();
        for line in lines.filter(|line| line.frequency < 0.5 && line.power > 0.2 * floor) {
            strongest.insert(strongest.partition_point(|other| other.power >= line.power), line);
            strongest.truncate(MOST_LINES);
        }
        let tracker = |line: &Line| Tracker {
            value: Complex64::ZERO,
            turn: Complex64::cis(TAU * line.frequency),
            speedup: (MEMORY / pace * line.width / FOLLOWING).clamp(1.0, MOST_SPEEDUP),
        };
        let lines = strongest.iter().map(tracker).collect();
        Self { lines, power: floor, floor: 0.1 * pace * floor, weight: 0.0, pace }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, y: f64, present: bool) -> f64 {
        self.lines.iter_mut().for_each(|line| line.value *= line.turn);
        if self.lines.is_empty() || !present {
            return y;
        }
        let left = y - self.lines.iter().map(|line| line.value.re).sum::<f64>();
        self.power = ((1.0 - 0.1 * self.pace) * self.power + self.floor).max(left * left);
        self.weight = self.weight * (1.0 - self.pace / MEMORY) + 1.0 / self.power;
        let (step, most) =
            (2.0 / (self.power * self.weight), 0.2 * self.pace / self.lines.len() as f64);
        for line in &mut self.lines {
            // The tiny constant keeps a line from fading into denormals on silence.
            line.value.re += (step * line.speedup).min(most) * left + 1e-100;
        }
        left
    }
}
