//! From the power in a band, and the level of each state there, to bursts.

use std::hint::select_unpredictable;
use std::ops::Range;

use fearless_simd::{dispatch, f32x4, f32x16, prelude::*};

use super::band::Band;
use crate::error::Result;
use crate::support::vector::{self, LANES};

/// The most that one step can count for turbulence, in nats, so that no glitch alone makes a burst.
const CAP: f32 = 2.4;
/// The cost of a change of state, in nats.
const PENALTY: f32 = 6.5;
/// The same where the state changes every few tens of steps. A change costs the logarithm of the
/// odds against it, which are then about 25 to 1.
const BRIEF_PENALTY: f32 = 3.2;
/// An edge is put where the power is this share of that in the burst beside it. A symmetric filter
/// spreads a step in power evenly about that point.
const EDGE_SHARE: f32 = 0.5;

/// The evidence that a step's power gives, by the likelihood ratio of two Gaussian variances.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Likelihood {
    slope: f32,
    offset: f32,
    turbulent: f32,
    /// Of a change of state, in nats.
    penalty: f32,
}

impl Likelihood {
    /// For the typical power of each state.
    pub(crate) fn new(laminar: f64, turbulent: f64) -> Self {
        // Where the contrast allows, the laminar level is raised to allow for disturbances and ringing.
        let contrast = (turbulent / laminar).clamp(2.0, 1e12);
        let used = contrast.min(30.0 * (contrast / 30.0).powf(0.7)).min(3000.0);
        Self {
            slope: (0.5 * (used - 1.0) / turbulent) as f32,
            offset: (0.5 * used.ln()) as f32,
            turbulent: turbulent as f32,
            penalty: PENALTY,
        }
    }

    /// For a record whose bursts or gaps are brief.
    pub(super) fn brief(self) -> Self {
        Self { penalty: BRIEF_PENALTY, ..self }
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

    /// The power at which both states are equally likely.
    pub(crate) fn threshold(&self) -> f64 {
        f64::from(self.offset / self.slope)
    }

    /// The fewest steps in a burst that can be found.
    pub(crate) fn shortest_burst(&self) -> usize {
        (2.0 * self.penalty / CAP).ceil() as usize
    }

    /// The fewest steps in a laminar gap that can be found.
    pub(crate) fn shortest_gap(&self) -> usize {
        (2.0 * self.penalty / self.offset).ceil() as usize
    }
}

/// The likeliest sequence of two states with a penalty on each change, found as the steps come.
///
/// Viterbi's two scores matter only by their difference, which stays within the penalty. Whenever it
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

    /// The first step that is not settled, if a bound was last reached so many `steps` on, or 0 for never.
    #[inline(always)]
    fn since(&self, steps: f32) -> u64 {
        if steps > 0.0 { self.steps + steps as u64 } else { self.settled }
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
        best = select_unpredictable(total > best.0, (total, index + 1), best);
    }
    best.1
}

/// The most samples by which the filter spreads a burst's edge.
pub(crate) fn reach(band: &Band) -> usize {
    (0.8 / band.low) as usize + 2
}

/// The most samples that a transient lasts.
pub(crate) fn transient_length(band: &Band) -> usize {
    8 * reach(band)
}

/// Whether a burst's power is all in one transient, as from a step or a ringing spike.
pub(crate) fn is_transient(
    powers: impl ExactSizeIterator<Item = f32> + Clone,
    band: &Band,
) -> bool {
    if powers.len() > transient_length(band) {
        return false;
    }
    let (core, total) = (2 * reach(band), powers.clone().sum::<f32>());
    let peak =
        powers.clone().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(at, _)| at);
    let near: f32 = powers.skip(peak.saturating_sub(core / 3)).take(2 * (core / 3) + 1).sum();
    near > 0.97 * total
}

/// Replaces each of `samples` with its power in `band`, with `floor` added.
pub(super) fn into_powers(samples: &mut [f32], band: &Band, floor: f32) -> Result<()> {
    let filter = band.pass()?.padded((3 * reach(band)).min(samples.len() - 1));
    filter.zero_phase_in_place(samples, |y| (y * y) as f32 + floor)
}

/// The bursts by each of the `likelihoods`.
pub(super) fn bursts(
    powers: &[f32],
    band: &Band,
    likelihoods: &[Likelihood],
) -> impl Iterator<Item = Vec<Range<usize>>> {
    likelihoods.chunks(4).flat_map(move |some| {
        let lanes = std::array::from_fn(|lane| some[lane.min(some.len() - 1)]);
        let mut changes = [const { Vec::new() }; 4];
        let paths =
            dispatch!(vector::level(), simd => follow(simd, powers, band.step(), lanes, &mut changes));
        (0..some.len()).map(move |i| trimmed(powers, band, &some[i], paths[i], &mut changes[i]))
    })
}

/// Pushes the evidence of each `step` samples on four paths side by side, which costs no more than one.
#[inline(always)]
fn follow<S: Simd>(
    simd: S,
    powers: &[f32],
    step: usize,
    likelihoods: [Likelihood; 4],
    changes: &mut [Vec<u64>; 4],
) -> [Path; 4] {
    /// Steps that are counted in single precision, from the last whole multiple of this.
    const BATCH: usize = 512;
    let slope = f32x4::from_fn(simd, |lane| likelihoods[lane].slope);
    let offset = f32x4::from_fn(simd, |lane| likelihoods[lane].offset);
    let penalty = f32x4::from_fn(simd, |lane| likelihoods[lane].penalty);
    let (mut paths, mut means) = ([Path::default(); 4], [0.0; BATCH]);
    // The bound at which the state changes.
    let (mut lead, mut turning) = (f32x4::splat(simd, 0.0), penalty);
    for batch in powers.chunks(BATCH * step) {
        let means = &mut means[..batch.len() / step];
        // The commonest steps get separate loops, which can be vectorised.
        match step {
            2 => step_means(batch, 2, means),
            3 => step_means(batch, 3, means),
            _ => step_means(batch, step, means),
        }
        let (mut steps, mut settled) = (f32x4::splat(simd, 0.0), f32x4::splat(simd, 0.0));
        for some in means.chunks(LANES) {
            // Within a state every step mostly speaks for it, and the paths stay at their bounds.
            if let Ok(all) = <&[f32; LANES]>::try_from(some)
                && lead.simd_eq(-turning).all_true()
            {
                let all = f32x16::from_slice(simd, all);
                let (least, most) =
                    (f32x4::splat(simd, all.reduce_min()), f32x4::splat(simd, all.reduce_max()));
                let weakest = turning.simd_lt(0.0).select(least, most);
                if ((slope * weakest - offset) * turning).simd_le(0.0).all_true() {
                    steps += LANES as f32;
                    settled = steps;
                    continue;
                }
            }
            for &power in some {
                lead = (lead + (slope * power - offset).min(CAP)).max(-penalty).min(penalty);
                steps += 1.0;
                let turned = lead.simd_eq(turning);
                if turned.any_true() {
                    for lane in vector::set_bits(turned.to_bitmask()) {
                        changes[lane].push(paths[lane].since(settled[lane]));
                    }
                    turning = turned.select(-turning, turning);
                }
                settled = lead.abs().simd_eq(penalty).select(steps, settled);
            }
        }
        for (lane, path) in paths.iter_mut().enumerate() {
            *path = Path {
                lead: lead[lane],
                turbulent: turning[lane] < 0.0,
                settled: path.since(settled[lane]),
                steps: path.steps + means.len() as u64,
            };
        }
    }
    paths
}

#[inline(always)]
fn step_means(powers: &[f32], step: usize, means: &mut [f32]) {
    for (mean, part) in means.iter_mut().zip(powers.chunks_exact(step)) {
        *mean = (1.0 / step as f32) * part.iter().sum::<f32>();
    }
}

fn trimmed(
    powers: &[f32],
    band: &Band,
    likelihood: &Likelihood,
    mut path: Path,
    changes: &mut Vec<u64>,
) -> Vec<Range<usize>> {
    // A record that ends undecided stays in its state, unless the other is clearly ahead.
    if path.lead.abs() > 0.5 * likelihood.penalty || path.settled == 0 {
        changes.extend(path.settle());
    }
    let mut edges: Vec<usize> =
        changes.iter().map(|&change| change as usize * band.step()).collect();
    edges.extend(path.turbulent.then_some(powers.len()));
    let trimmed = |&[start, end]: &[usize; 2]| {
        let burst = powers[start..end].iter().copied();
        let lead = if start == 0 { 0 } else { overhang(burst.clone(), reach(band), likelihood) };
        let tail = if end == powers.len() {
            0
        } else {
            overhang(burst.clone().rev(), reach(band), likelihood)
        };
        (lead + tail < end - start && !is_transient(burst, band)).then(|| start + lead..end - tail)
    };
    edges.as_chunks().0.iter().filter_map(trimmed).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(40))]

        #[test]
        fn paths_in_lanes_go_as_each_does_alone(
            stretches in prop::collection::vec((1..900usize, -4.0..1.0f32), 1..30),
            step in 2..6usize,
        ) {
            let level = |(length, decades): (usize, f32)| {
                (0..length).map(move |i| 10f32.powf(decades) * ((i * i % 17) as f32).sin().powi(2))
            };
            let powers: Vec<f32> = stretches.into_iter().flat_map(level).collect();
            let likelihoods = [1.0, 0.5, 2.0, 0.1].map(|by| Likelihood::new(1e-3, 1.0).moved(by));
            for level in vector::levels() {
                let mut changes = [const { Vec::new() }; 4];
                let paths = dispatch!(level, simd => follow(simd, &powers, step, likelihoods, &mut changes));
                for (lane, likelihood) in likelihoods.iter().enumerate() {
                    let (mut alone, mut means) = (Path::default(), vec![0.0; powers.len() / step]);
                    step_means(&powers, step, &mut means);
                    let expected: Vec<u64> = means.iter().filter_map(|&p| alone.push(likelihood.evidence(p))).collect();
                    prop_assert_eq!((&changes[lane], format!("{:?}", paths[lane])), (&expected, format!("{alone:?}")));
                }
            }
        }
    }
}
