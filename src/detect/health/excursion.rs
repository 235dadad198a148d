//! Excursions: the signal leaves the range of the flow at once, for a level that flow does not give.
//!
//! A loose contact drops it to zero, and a bubble or a knock drives it to a rail. A turbulent spot
//! also leaves a quiet signal at once, but it is rough on top and does not end as it began.

use super::context::{CONTEXT, Context, median};

/// The flow's range starts at this many median deviations, which is 8 standard deviations of noise.
const DEVIATIONS: f64 = 12.0;
/// The least and the greatest factor by which the range grows when flow leaves it.
const GROWTH: [f64; 2] = [1.5, 4.0];
/// After a fault it reaches no further than this share of the way there, so that lesser ones are seen.
const WELL_OUTSIDE: f64 = 0.3;
/// That limit gives way by this factor each time, in case the flow does come to go so far.
const CEILING_GROWTH: f64 = 1.05;
/// An excursion is at least this many median deviations of the samples just before it.
const ABRUPT: f64 = 16.0;
/// The samples from the first outside the range in which its height and its top are measured.
pub(crate) const TOP: usize = 32;
/// A top is flat if half of it lies within this share of the height. Eddies and smooth dips have
/// three times as much.
const FLAT: f64 = 0.04;
/// Below this share it is an open input's noise, which needs no filter to explain it.
const QUIET_TOP: f64 = 0.005;
/// The same share for a short top on which a filter rings.
const RINGING_TOP: f64 = 0.1;
/// A top of fewer samples than this is a spike, whose flatness says nothing.
const SHORTEST_TOP: usize = 5;
/// A spike is a fault only from this many median deviations. Eddies that are sampled too slowly reach 37.
const SPIKE: f64 = 48.0;
/// So many equal samples at the very top are a rail, if they are all of it. On a converter with so many
/// codes to the height, where eddies seldom repeat a value, a quarter of it is enough.
const SATURATED: usize = 3;
const FINE_CODES: f64 = 128.0;
/// A top within this share of the height from 0 is a drop to zero. A tenfold cut in gain leaves 0.11.
const NEAR_ZERO: f64 = 0.04;
/// No flow moves a bridge's voltage by this share of itself within a few samples. That holds only
/// for a signal that stands so many times its range from zero, and so has kept its offset.
const SHARE_OF_LEVEL: f64 = 0.55;
const CLEAR_OF_ZERO: f64 = 2.0;
/// Whatever the offset, this many times the range is beyond flow. The measured records reach 3.7.
const BEYOND_FLOW: f64 = 8.0;
/// The signal has returned if half of so many samples after the top lie within this share of the
/// height from where it was, or within so many of its median deviations.
const RETURN_SAMPLES: usize = 32;
const RETURNED: f64 = 0.1;
const RETURNED_DEVIATIONS: f64 = 4.0;
/// A step of this many median ones belongs to an edge or to its ringing. Noise has one in 150.
const RINGING: f64 = 4.0;
/// Ringing is judged over so many samples, which is half a period of a filter at 0.03 of the rate.
const RINGING_SAMPLES: usize = 16;
/// It is left out this many samples at a time.
const RINGING_STRIDE: usize = 4;

/// The values that the flow has been seen to take.
#[derive(Debug, Clone, Copy)]
pub(crate) struct FlowRange {
    pub centre: f64,
    /// From the centre to either end.
    pub reach: f64,
    /// The least step seen, which is no less than the converter's.
    quantum: f64,
    /// The most that the reach may be, since a fault has been seen not far beyond.
    ceiling: f64,
}

impl FlowRange {
    /// For a signal with this median, and this median distance from it.
    pub(crate) fn new(centre: f64, deviation: f64) -> Self {
        Self {
            centre,
            reach: DEVIATIONS * deviation,
            quantum: f64::INFINITY,
            ceiling: f64::INFINITY,
        }
    }

    /// Going by the first few `samples`, if any is finite.
    pub(crate) fn of_first(samples: &[f64]) -> Option<Self> {
        let first = Context::after(samples, CONTEXT);
        let centre = median(first.values().iter().copied());
        centre.is_finite().then(|| Self::new(centre, first.distance(centre)))
    }

    /// Forgets whatever has made this wider than some more recent `samples` call for.
    pub(crate) fn narrow_to(&mut self, samples: &[f64]) {
        if let Some(recent) = Self::of_first(samples).filter(|recent| recent.reach > 0.0) {
            (self.centre, self.reach) = (recent.centre, self.reach.min(recent.reach));
        }
    }

    pub(crate) fn excludes(&self, value: f64) -> bool {
        (value - self.centre).abs() > self.reach
    }

    /// Whether a signal at `baseline` has kept its offset, and `height` is too large a part of that for flow.
    fn is_large_part(&self, height: f64, baseline: f64) -> bool {
        height >= SHARE_OF_LEVEL * baseline.abs() && baseline.abs() > CLEAR_OF_ZERO * self.reach
    }

    /// Allows for `samples`, which begin outside the range and were not found to be an excursion.
    pub(crate) fn widen(&mut self, samples: &[f64]) {
        let distances = samples.iter().take(TOP).map(|x| (x - self.centre).abs());
        let distances = distances.filter(|distance| distance.is_finite());
        let height = distances.clone().fold(0.0, f64::max);
        let lasts = distances.fold(true, |lasts, distance| lasts & (distance > self.reach));
        let reach = self.reach.max(self.quantum.min(height));
        // What may be an unrecognised fault widens it little, or it would hide all later ones.
        self.reach = match (self.is_large_part(height, self.centre), lasts) {
            (true, false) => reach,
            (false, true) => (GROWTH[0] * height).min(GROWTH[1] * reach),
            _ => GROWTH[0] * reach,
        }
        .min(self.ceiling);
        self.ceiling *= CEILING_GROWTH;
    }

    /// Keeps faults like `excursion` well outside the range.
    pub(crate) fn exclude(&mut self, excursion: &Excursion) {
        self.ceiling = WELL_OUTSIDE * (excursion.level - self.centre).abs();
        self.reach = self.reach.min(self.ceiling);
    }
}

/// Where an excursion goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Top {
    /// To one exact value. It is a fault for as long as it stays there.
    Rail,
    /// To zero, with noise on it. Likewise.
    Zero,
    /// Anywhere else. It is a fault only if it returns, and otherwise a step such as a change of gain.
    Other,
}

/// An excursion that has begun.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Excursion {
    pub top: Top,
    /// The value at the top, and that of the signal before.
    pub level: f64,
    baseline: f64,
    /// The median deviation of the signal before.
    spread: f64,
    /// The greatest step that the signal before would make.
    usual_step: f64,
    /// Whether the top has no trace of a filter.
    square: bool,
    /// The samples so far that were away from the baseline, but not at the rail or at zero.
    pub strays: usize,
    /// Whether its return was in sight when it began.
    pub has_returned: bool,
}

impl Excursion {
    /// Judges what follows sample `at`, which lies outside the flow's `range`. With an excursion comes
    /// its first sample beyond half its height. `samples` has NaN for those known to be invalid.
    pub(crate) fn at(samples: &[f64], at: usize, range: &mut FlowRange) -> Option<(Self, usize)> {
        let before = Context::before(&samples[..at], CONTEXT);
        let ahead = &samples[at..samples.len().min(at + TOP)];
        let at_start = before.values().len() < SHORTEST_TOP;
        let (baseline, spread) = if at_start {
            (range.centre, range.reach / DEVIATIONS)
        } else {
            let baseline = median(before.values().iter().copied());
            (baseline, before.distance(baseline))
        };
        let peak = ahead.iter().copied().filter(|x| x.is_finite());
        let peak = peak.max_by(|a, b| (a - baseline).abs().total_cmp(&(b - baseline).abs()))?;
        let rise = |x: f64| (peak - baseline).signum() * (x - baseline);
        let height = rise(peak);
        if height <= ABRUPT * spread || !range.excludes(peak) {
            return None;
        }
        let following = Context::after(ahead, TOP);
        range.quantum = range.quantum.min(before.quantum()).min(following.quantum());
        if height <= ABRUPT * range.quantum {
            return None;
        }

        let first = at + ahead.iter().position(|&x| rise(x) > height / 2.0)?;
        let length =
            samples[first..].iter().take(TOP).take_while(|&&x| rise(x) > height / 2.0).count();
        let top = Context::after(&samples[first..], length);
        let at_peak = top.values().chunk_by(|a, b| a == b).filter(|run| run[0] == peak);
        let at_peak = at_peak.map(<[f64]>::len).max().unwrap_or(0);
        let fine = height >= FINE_CODES * range.quantum;
        let saturated =
            at_peak >= SATURATED && (at_peak == length || fine && 4 * at_peak >= length);
        let level = if saturated || length < SHORTEST_TOP {
            peak
        } else {
            median(top.values().iter().copied())
        };
        let roughness = top.distance(level) / height;
        let after = &samples[first + length..];
        let open = length == TOP || after.len() < SHORTEST_TOP;
        // A filter that rings on the top also swings past the baseline afterwards. Eddies do not.
        let overshoot = after.iter().take(TOP).map(|&x| -rise(x)).fold(0.0, f64::max);
        let explained = open || roughness * height <= (overshoot + spread).max(QUIET_TOP * height);
        let flat = explained && roughness <= FLAT;
        let pace = if at_start { spread } else { median(before.steps()) }.max(range.quantum);
        let mut found = Self {
            top: Top::Other,
            level,
            baseline,
            spread,
            // Nothing rings beside an overload, however small the signal is beside it.
            usual_step: (RINGING * pace).max(1e-6 * height),
            square: false,
            strays: 0,
            has_returned: false,
        };
        found.square = top.values().iter().all(|x| (x - level).abs() <= found.usual_step);

        let returns = !open && found.returns(after);
        found.has_returned = returns;
        let large_part = range.is_large_part(height, baseline);
        let large = large_part || height >= BEYOND_FLOW * range.reach;
        // A pulse has one crest if a filter has rounded it, and only falls if it is an amplifier's
        // recovery. The eddies of a spot have several crests.
        let falls = top.values().windows(2).all(|x| rise(x[1]) <= rise(x[0]));
        let pulse = match length < SHORTEST_TOP {
            true => large && height >= SPIKE * spread,
            false => {
                large && has_one_crest(top.values())
                    || large_part && (falls || explained && roughness <= RINGING_TOP)
            }
        };
        let plateau = flat && length >= SHORTEST_TOP;
        // Eddies may linger near zero, but they do not settle there.
        let late = median(top.values().iter().skip(TOP / 2).map(|x| (x - level).abs()));
        let settled = length < TOP || late <= found.usual_step.max(QUIET_TOP * height);
        if at_start && !returns {
            // With no edge in sight, it may be a carriage at standstill.
            return (open && flat).then_some((found, first));
        } else if saturated {
            found.top = Top::Rail;
        } else if flat
            && settled
            && level.abs() <= NEAR_ZERO * height
            && (returns || open || plateau)
        {
            found.top = Top::Zero;
        } else if !(returns && (pulse || plateau) || open && (flat || pulse && length < TOP)) {
            return None;
        }
        Some((found, first))
    }

    /// Whether it is too large, or too plainly a fault, to be the front of a spot with slow eddies.
    pub(crate) fn is_plain(&self, range: &FlowRange) -> bool {
        self.top != Top::Other || range.is_large_part(self.height(), self.baseline)
    }

    fn height(&self) -> f64 {
        (self.level - self.baseline).abs()
    }

    /// How far `value` lies from the baseline towards the top, as a share of the height.
    fn share(&self, value: f64) -> f64 {
        (value - self.baseline) / (self.level - self.baseline)
    }

    /// How many of the samples `before` the first beyond half the height belong to the edge.
    pub(crate) fn onset(&self, before: &[f64]) -> usize {
        let steps = || before.windows(2).rev().take(CONTEXT).map(|x| (x[1] - x[0]).abs());
        // Close behind another fault there are no steps to go by.
        let risen = before
            .iter()
            .rev()
            .take(TOP)
            .take_while(|&&x| self.share(x) > self.tolerance())
            .count();
        if self.is_clean_edge(steps()) {
            return risen;
        }
        // A filter with linear phase rings ahead of the edge too, so one small step does not end it.
        let pairs = steps().zip(steps().skip(1));
        pairs.take_while(|(near, far)| near.max(*far) > self.usual_step).count().max(risen)
    }

    /// The share of the height within which a sample is at the baseline.
    fn tolerance(&self) -> f64 {
        RETURNED.max(RETURNED_DEVIATIONS * self.spread / self.height())
    }

    /// Whether the top ends in a single step, given the `steps` beyond that.
    fn is_clean_edge(&self, steps: impl Iterator<Item = f64>) -> bool {
        self.square && steps.take(SHORTEST_TOP - 2).all(|step| step <= RINGING * self.usual_step)
    }

    /// Takes the next sample, and says whether it is still beyond half the height, or missing.
    pub(crate) fn continues(&mut self, value: f64) -> bool {
        let at_fault = match self.top {
            Top::Rail => value == self.level,
            Top::Zero => value.abs() <= 2.0 * NEAR_ZERO * self.height(),
            Top::Other => false,
        };
        self.strays += usize::from(!at_fault && value.is_finite());
        !value.is_finite() || self.share(value) > 0.5
    }

    /// Whether the samples `after` the top are back where the signal was.
    pub(crate) fn returns(&self, after: &[f64]) -> bool {
        // Those of another excursion close behind say nothing.
        let after = Context::after(after, CONTEXT);
        let shares = after.values().iter().map(|&x| self.share(x).abs());
        median(shares.take_while(|&share| share < 0.75).take(RETURN_SAMPLES)) <= self.tolerance()
    }

    /// How many of the samples `after` the top are still its edge or its ringing. Ask again after
    /// those, with `first` false, until there are none.
    pub(crate) fn ringing(&self, after: &[f64], first: bool) -> usize {
        let after = &after[..after.len().min(CONTEXT)];
        let next_fault = after.iter().skip(1).position(|&x| !x.is_finite() || self.share(x) > 0.5);
        let after = &after[..next_fault.map_or(after.len(), |at| at + 1)];
        let steps = || after.windows(2).map(|x| (x[1] - x[0]).abs());
        if first && self.is_clean_edge(steps()) {
            return 0;
        }
        let near = steps().take(RINGING_SAMPLES).fold(0.0, f64::max);
        let far = steps()
            .skip(RINGING_SAMPLES)
            .take(RINGING_SAMPLES + RINGING_STRIDE)
            .fold(0.0, f64::max);
        // Ringing dies away. What does not is flow that has turned turbulent meanwhile.
        let rings = near > self.usual_step && (near > far || next_fault.is_some());
        if rings { RINGING_STRIDE.min(after.len()) } else { 0 }
    }
}

/// Whether `values` turn only once, and do so in their middle half.
fn has_one_crest(values: &[f64]) -> bool {
    let mut turns = (1..).zip(values.windows(3)).filter(|(_, x)| (x[1] > x[0]) != (x[2] > x[1]));
    let middle = values.len() / 4..values.len() - values.len() / 4;
    turns.next().is_some_and(|(at, _)| middle.contains(&at)) && turns.next().is_none()
}
