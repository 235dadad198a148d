//! From the power in a band, and the level of each state there, to bursts.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::band::Band;
use crate::error::Result;
use crate::vector;

/// The most that one step can count for turbulence, in nats, so that no glitch alone makes a burst.
const CAP: f32 = 2.4;
/// The price of a change of state, in nats.
const PENALTY: f32 = 6.5;
/// An edge is put where the power is this share of that in the burst beside it. A symmetric filter
/// spreads a step in power evenly about that point.
const EDGE_SHARE: f32 = 0.5;

/// The evidence that a step's power gives, by the likelihood ratio of two Gaussian variances.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Likelihood {
    slope: f32,
    offset: f32,
    turbulent: f32,
}

impl Likelihood {
    /// For the typical power of each state.
    pub(crate) fn new(laminar: f64, turbulent: f64) -> Self {
        // Where there is room, the laminar level is raised to allow for disturbances and ringing.
        let contrast = (turbulent / laminar).clamp(2.0, 1e12);
        let used = contrast.min(30.0 * (contrast / 30.0).powf(0.7)).min(3000.0);
        Self {
            slope: (0.5 * (used - 1.0) / turbulent) as f32,
            offset: (0.5 * used.ln()) as f32,
            turbulent: turbulent as f32,
        }
    }

    /// For levels that are `factor` times as high in rms.
    pub(super) fn moved(self, factor: f64) -> Self {
        let power = (factor * factor) as f32;
        Self { slope: self.slope / power, turbulent: self.turbulent * power, ..self }
    }

    #[inline(always)]
    pub(crate) fn evidence(&self, power: f32) -> f32 {
        (self.slope * power - self.offset).min(CAP)
    }

    /// The power that speaks for neither state.
    pub(crate) fn threshold(&self) -> f64 {
        f64::from(self.offset / self.slope)
    }

    /// The fewest steps in a burst that can be found.
    pub(crate) fn shortest_burst(&self) -> usize {
        (2.0 * PENALTY / CAP).ceil() as usize
    }

    /// The fewest steps in a laminar gap that can be found.
    pub(crate) fn shortest_gap(&self) -> usize {
        (2.0 * PENALTY / self.offset).ceil() as usize
    }
}

/// The likeliest sequence of two states with a price on each change, found as the steps come.
///
/// Viterbi's two scores matter only by their difference, which stays within the price. Whenever it
/// reaches a bound, all steps since it last stood at the other one are settled.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Path {
    /// By how much turbulence leads.
    lead: f32,
    pub turbulent: bool,
    /// Steps before this one are settled.
    pub settled: u64,
    pub steps: u64,
}

impl Path {
    /// Takes a step's evidence. If the state has changed, returns the step at which it did.
    #[inline(always)]
    pub(crate) fn push(&mut self, evidence: f32) -> Option<u64> {
        self.lead = (self.lead + evidence).clamp(-PENALTY, PENALTY);
        self.steps += 1;
        // Reaching a bound cannot be predicted, so only a change of state gets a branch.
        if self.lead == if self.turbulent { -PENALTY } else { PENALTY } {
            return self.settle();
        }
        self.settled = select_unpredictable(self.lead.abs() == PENALTY, self.steps, self.settled);
        None
    }

    /// The path from here on as if nothing had come before.
    pub(crate) fn restarted(&self) -> Self {
        Self { settled: self.steps, steps: self.steps, ..Self::default() }
    }

    /// Settles all steps so far on the state that leads.
    #[inline(always)]
    pub(crate) fn settle(&mut self) -> Option<u64> {
        let since = std::mem::replace(&mut self.settled, self.steps);
        let was = std::mem::replace(&mut self.turbulent, self.lead > 0.0);
        (was != self.turbulent).then_some(since)
    }
}

/// How many samples at the start of a burst's `powers` belong to the filter's spread and not to it.
/// `reach` is the most that can.
pub(crate) fn overhang(
    powers: impl Iterator<Item = f32> + Clone,
    reach: usize,
    likelihood: &Likelihood,
) -> usize {
    let (count, sum) =
        powers.clone().take(5 * reach).fold((0.0, 0.0), |(n, sum), p| (n + 1.0, sum + p));
    let level = EDGE_SHARE * (sum / count).min(likelihood.turbulent);
    let (mut total, mut best) = (0.0, (0.0, 0));
    for (index, power) in powers.take(reach).enumerate() {
        total += level - power;
        if total > best.0 {
            best = (total, index + 1);
        }
    }
    best.1
}

/// The most samples by which the filter spreads a burst's edge.
pub(crate) fn reach(band: &Band) -> usize {
    (0.8 / band.low) as usize + 2
}

/// The most samples that a jolt lasts.
pub(crate) fn jolt_length(band: &Band) -> usize {
    8 * reach(band)
}

/// Whether a burst's power is all in one jolt, as from a step or a ringing spike.
pub(crate) fn is_jolt(powers: impl Iterator<Item = f32> + Clone, band: &Band) -> bool {
    let core = 2 * reach(band);
    let (count, total) =
        powers.clone().take(jolt_length(band) + 1).fold((0, 0.0), |(n, sum), p| (n + 1, sum + p));
    if count > jolt_length(band) {
        return false;
    }
    let peak =
        powers.clone().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(at, _)| at);
    let near: f32 = powers.skip(peak.saturating_sub(core / 3)).take(2 * (core / 3) + 1).sum();
    near > 0.97 * total
}

/// The power of each sample in `band`, with `floor` added.
pub(super) fn powers(samples: &[f32], band: &Band, floor: f32) -> Result<Vec<f32>> {
    let filter = band.pass()?.padded((3 * reach(band)).min(samples.len() - 1));
    let mut powers = Vec::with_capacity(samples.len());
    filter.zero_phase_blocks(samples, |_, block| {
        vector::widest(
            #[inline(always)]
            || powers.extend(block.iter().map(|&y| (y * y) as f32 + floor)),
        );
    })?;
    Ok(powers)
}

/// The bursts by each of `likelihoods`. Their paths are followed side by side, which costs little more than one.
pub(super) fn bursts<const N: usize>(
    powers: &[f32],
    band: &Band,
    likelihoods: [Likelihood; N],
) -> [Vec<Range<usize>>; N] {
    let (mut paths, mut changes) = ([Path::default(); N], [const { Vec::new() }; N]);
    let scale = 1.0 / band.step() as f32;
    for chunk in powers.chunks_exact(band.step()) {
        let power = scale * chunk.iter().sum::<f32>();
        for i in 0..N {
            if let Some(change) = paths[i].push(likelihoods[i].evidence(power)) {
                changes[i].push(change);
            }
        }
    }
    std::array::from_fn(|i| trimmed(powers, band, &likelihoods[i], paths[i], &mut changes[i]))
}

fn trimmed(
    powers: &[f32],
    band: &Band,
    likelihood: &Likelihood,
    mut path: Path,
    changes: &mut Vec<u64>,
) -> Vec<Range<usize>> {
    // A record that ends in doubt stays in its state, unless the other is clearly ahead.
    if path.lead.abs() > 0.5 * PENALTY || path.settled == 0 {
        changes.extend(path.settle());
    }
    let mut edges: Vec<usize> =
        changes.iter().map(|&change| change as usize * band.step()).collect();
    edges.extend(path.turbulent.then_some(powers.len()));
    let trimmed = |&[start, end]: &[usize; 2]| {
        let own = powers[start..end].iter().copied();
        let lead = if start == 0 { 0 } else { overhang(own.clone(), reach(band), likelihood) };
        let tail = if end == powers.len() {
            0
        } else {
            overhang(own.clone().rev(), reach(band), likelihood)
        };
        (lead + tail < end - start && !is_jolt(own, band)).then(|| start + lead..end - tail)
    };
    edges.as_chunks().0.iter().filter_map(trimmed).collect()
}
