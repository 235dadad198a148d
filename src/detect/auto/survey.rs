//! What one record says by itself: which states it holds, in which band, and at what levels.

use std::ops::Range;

use super::band::{BANDS, Band};
use super::bank::{self, Envelope};
use super::character::{Modulation, Shape, is_skewed};
use super::condition::Clean;
use super::split::{STEADY_SPREAD, Split};
use super::verdict::{Doubt, Verdict};
use crate::detect::bursts::{between, total};

/// Bands below this one are surveyed only for the record. No turbulence ends that far below the rate.
const LOWEST: usize = 10;
/// A cascade that ends below this share of the rate is more likely swell.
const SLOW: f64 = 0.0125;
/// From this contrast in dB on, a quiet state is no lull of turbulence.
const BEYOND_LULLS: f64 = 19.0;

/// A level in dB of the signal's unit for each band, where there were windows to measure it in.
pub(super) type Profile = [Option<f32>; BANDS];

/// A record in a few hundred bytes, which is all that a calibration needs of it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Survey {
    pub(super) rate: f64,
    pub(super) verdict: Verdict,
    /// The least, median and greatest level of the whole record.
    pub(super) range: [Profile; 3],
    /// The levels of the quiet and the loud state, if the record has both.
    pub(super) states: Option<[Profile; 2]>,
    /// The frequency in Hz and the rms of each steady line.
    pub(super) lines: Vec<[f64; 2]>,
}

/// A split in one band that is worth a look.
#[derive(Clone)]
struct Candidate {
    /// The highest band that shows the split, and the best.
    highest: usize,
    rung: usize,
    split: Split,
    loud: Vec<Range<usize>>,
}

impl Candidate {
    fn merit(&self) -> f64 {
        let Split { quiet, loud, .. } = self.split;
        merit(self.rung, self.split.contrast() - loud.spread - 2.0 * (quiet.spread - STEADY_SPREAD))
    }
}

struct Surveyor<'a> {
    clean: &'a Clean,
    envelopes: Vec<Envelope>,
    /// The last band that the user allows.
    lowest: usize,
}

impl Survey {
    /// `cutoff`, in cycles a sample, is a frequency below which turbulence is not to be looked for.
    pub(super) fn of(clean: &Clean, rate: f64, cutoff: f64) -> Self {
        let lowest = (Band::index_of(cutoff).max(0.0) as usize).min(LOWEST);
        let surveyor = Surveyor {
            clean,
            envelopes: bank::envelopes(&clean.samples, clean.resolution),
            lowest,
        };
        let unit = 20.0 * clean.scale.log10();
        // A state that fills only a few windows may be a glitch, and is no example to learn from.
        let state = |stretches: &[Range<usize>]| -> Profile {
            let levels = |rung: usize| {
                Some(thinned(surveyor.envelopes[rung].inside(stretches))).filter(|l| l.len() >= 5)
            };
            std::array::from_fn(|rung| Some(median(levels(rung)?)? + unit as f32))
        };
        let mut range = [[None; BANDS]; 3];
        for (rung, envelope) in surveyor.envelopes.iter().enumerate() {
            let levels = || envelope.levels.iter().copied();
            let found =
                [levels().reduce(f32::min), median(thinned(levels())), levels().reduce(f32::max)];
            range
                .iter_mut()
                .zip(found)
                .for_each(|(profile, level)| profile[rung] = level.map(|l| l + unit as f32));
        }
        let candidates = surveyor.candidates();
        let (verdict, states) = match surveyor.two_states(&candidates) {
            Some((Candidate { rung, split, loud, .. }, doubt)) => {
                let quiet: Vec<_> = between(&loud, clean.samples.len()).collect();
                // Windows that straddle an edge raise the quiet class, so its lower side is trusted.
                let laminar = split.quiet.median - split.quiet.spread + STEADY_SPREAD;
                let verdict = Verdict::both(rung, laminar + unit, split.loud.median + unit);
                (Verdict { doubt, ..verdict }, Some([state(&quiet), state(&loud)]))
            }
            None => (surveyor.one_state(&range[1], &candidates), None),
        };
        let lines = clean
            .lines
            .iter()
            .map(|line| [line.frequency * rate, line.power.sqrt() * clean.scale])
            .collect();
        Self { rate, verdict, range, states, lines }
    }
}

/// How good a band is that parts the states by `margin` dB. More margin is worth a lower band, with
/// its blunter edges, only up to a point.
pub(super) fn merit(rung: usize, margin: f64) -> f64 {
    margin.min(24.0) - 0.8 * rung as f64
}

/// Enough of `levels` for a median.
fn thinned(levels: impl Iterator<Item = f32>) -> Vec<f32> {
    let mut levels: Vec<f32> = levels.collect();
    if levels.len() > 256 {
        levels = levels.iter().copied().step_by(levels.len() / 128).collect();
    }
    levels
}

fn median(mut levels: Vec<f32>) -> Option<f32> {
    let rank = levels.len().checked_sub(1)? / 2;
    Some(*levels.select_nth_unstable_by(rank, f32::total_cmp).1)
}

impl Surveyor<'_> {
    fn length(&self) -> usize {
        self.clean.samples.len()
    }

    /// The best band of each run of neighbouring bands that split the record alike, from the top down.
    fn candidates(&self) -> Vec<Candidate> {
        let mut best: Vec<(Candidate, f64)> = Vec::new();
        for rung in 0..=self.lowest {
            let Some(split) = Split::of(&self.envelopes[rung].levels).filter(Split::is_distinct)
            else {
                continue;
            };
            let candidate = Candidate { highest: rung, rung, split, loud: Vec::new() };
            match best.last_mut() {
                Some((kept, share))
                    if (split.share - *share).abs() < 0.005 + 0.25 * share.min(1.0 - *share) =>
                {
                    if candidate.merit() > kept.merit() {
                        *kept = Candidate { highest: kept.highest, ..candidate };
                    }
                }
                _ => best.push((candidate, split.share)),
            }
        }
        let marked = |(candidate, _): (Candidate, f64)| {
            let loud = self.envelopes[candidate.rung]
                .above(candidate.split.threshold as f32, self.length());
            Candidate { loud, ..candidate }
        };
        best.into_iter().map(marked).collect()
    }

    /// The split into laminar and turbulent time, if there is one.
    ///
    /// Turbulence reaches higher frequencies than any laminar disturbance, so the highest split is
    /// taken. A lower one replaces it only if what it adds looks turbulent too.
    fn two_states(&self, candidates: &[Candidate]) -> Option<(Candidate, Option<Doubt>)> {
        let mut found: Option<Candidate> = None;
        for candidate in candidates.iter().cloned() {
            let band = Band::rung(candidate.rung);
            let turbulent = || {
                let shape = Shape::around(
                    self.clean,
                    &candidate.loud,
                    ((48.0 / band.low) as usize).max(256),
                );
                self.is_turbulence(&candidate, &candidate.loud, &shape)
            };
            let accepted = found.as_ref().map_or_else(turbulent, |upper| {
                // A band that the turbulence hardly reaches shows only its strongest part.
                let marginal =
                    upper.split.contrast() < 15.0 && candidate.merit() > upper.merit() + 2.0;
                let rare =
                    upper.split.share < 0.1 && candidate.split.share > 3.0 * upper.split.share;
                let added =
                    without(&candidate.loud, &upper.loud, self.envelopes[candidate.rung].window());
                let shape = || Shape::within(self.clean, &added);
                match total(&added) as f64 / total(&upper.loud) as f64 {
                    _ if !marginal && !rare => false,
                    ..0.25 => marginal && turbulent(),
                    more => {
                        (marginal || more > 2.0)
                            && shape().is_some_and(|s| self.is_turbulence(&candidate, &added, &s))
                    }
                }
            });
            if accepted {
                found = Some(candidate);
            }
        }
        let found = found?;
        if found.split.contrast() >= BEYOND_LULLS {
            return Some((found, None));
        }
        // The quiet state may be turbulence as well, between its strongest events or in a lull.
        let window = self.envelopes[found.rung].window();
        let Split { share, .. } = found.split;
        let brief =
            share > 0.97 && between(&found.loud, self.length()).all(|gap| gap.len() < 2 * window);
        if brief && matches!(self.character(&found.loud), Some((true, None, _))) {
            return None;
        }
        let quiet = without(std::slice::from_ref(&(0..self.length())), &found.loud, window / 2);
        match self.character(&quiet) {
            Some((true, None, _)) if share < 0.5 || found.split.contrast() < 15.0 => None,
            Some((true, doubt, _)) if share < 0.9 && doubt != Some(Doubt::Gaussian) => {
                Some((found, Some(Doubt::Lulls)))
            }
            _ if found.split.contrast() + found.split.loud.spread < 12.0 && share > 0.02 => {
                Some((found, Some(Doubt::Weak)))
            }
            _ => Some((found, None)),
        }
    }

    /// Whether `stretches` of a candidate's loud class are broadband, unlike waves, swell or jolts,
    /// and loud up to the top of what is broadband.
    fn is_turbulence(
        &self,
        candidate: &Candidate,
        stretches: &[Range<usize>],
        shape: &Shape,
    ) -> bool {
        let (band, marks) = (Band::rung(candidate.rung), shape.marks());
        let quiet: Vec<_> = between(&candidate.loud, self.length()).collect();
        let top = marks.top().filter(|&top| top > 0.05 || !marks.overtopped);
        let top = top.or((marks.white && candidate.highest <= 2).then_some(0.5));
        let louder = |top: f64| {
            let rung = Band::index_of(top / 3.0).max(0.0) as usize;
            let level = |stretches| median(thinned(self.envelopes[rung].inside(stretches)));
            rung >= candidate.highest
                || level(stretches)
                    .zip(level(&quiet))
                    .is_none_or(|(loud, quiet)| loud > quiet + 3.0)
        };
        // A split that shows only far below the rate is more often swell, and must be the clearer.
        let clear = candidate.highest < 7 || candidate.split.contrast() > 15.0;
        clear && top.is_some_and(|top| top > (0.5 * band.low).max(SLOW) && louder(top))
    }

    /// Whether `stretches`, taken as one state, are turbulent, what leaves that in doubt, and the
    /// frequency at which their broadband part ends.
    fn character(&self, stretches: &[Range<usize>]) -> Option<(bool, Option<Doubt>, f64)> {
        let marks = Shape::within(self.clean, stretches)?.marks();
        let top = marks.top().or(marks.reach.filter(|_| !marks.white)).unwrap_or(0.5);
        let modulation = Modulation::of(self.clean, stretches, top);
        let skewed = is_skewed(self.clean, stretches, top);
        let unsteady = skewed || modulation.is_present();
        let (turbulent, doubt) = match marks.top() {
            Some(_) if marks.overtopped && marks.cascades() => {
                (false, (unsteady || marks.reach > Some(0.15)).then_some(Doubt::Waves))
            }
            Some(_)
                if unsteady
                    && top > SLOW
                    && (top > 2.0 * SLOW || marks.cascade >= 3.25 && modulation.depth < 3.5) =>
            {
                (true, None)
            }
            Some(_) if unsteady => (top > SLOW, Some(Doubt::Slow)),
            // White noise that is cut off just below the Nyquist frequency has only met its filter.
            Some(_) if !marks.cascades() => {
                (top < 0.15 && marks.swell < 12.0, (top < 0.15).then_some(Doubt::Gaussian))
            }
            // Laminar flow has slow swell far above its noise, and noise spans less than turbulence.
            Some(_) if marks.levels_off && top > SLOW => (
                marks.fall > 22.0 || (marks.fall > 6.0 && marks.swell < 12.0),
                Some(Doubt::Gaussian),
            ),
            Some(_) => (false, None),
            None if marks.span < 15.0 && (skewed || unsteady && marks.reach.is_some()) => {
                (true, Some(Doubt::Undersampled))
            }
            None if unsteady
                && marks.reach.is_some_and(|reach| reach > 0.06)
                && marks.cascade >= 1.75 =>
            {
                (false, Some(Doubt::Steep))
            }
            None if marks.span < 9.0 && self.clean.is_featureless() => (false, Some(Doubt::White)),
            None => (false, None),
        };
        Some((turbulent, doubt, top))
    }

    fn one_state(&self, medians: &Profile, unexplained: &[Candidate]) -> Verdict {
        let whole = 0..self.length();
        let (turbulent, doubt, top) = self.character(&[whole]).unwrap_or((false, None, 0.5));
        let deep_and_long = |c: &Candidate| {
            c.highest <= 4 && c.split.contrast() > 12.0 && (0.1..0.9).contains(&c.split.share)
        };
        let doubt = match doubt {
            _ if self.length() < 2000 => Some(Doubt::Short),
            None if turbulent && unexplained.iter().any(deep_and_long) => Some(Doubt::Lulls),
            doubt => doubt,
        };
        // Just inside the cascade, turbulence is far above the noise, and its lulls are not as deep as
        // among the smallest eddies.
        let rung = if turbulent { Band::index_of(top / 2.5).round().max(0.0) as usize } else { 1 }
            .min(self.lowest);
        let level = medians[rung].or(medians[0]).map_or(0.0, f64::from);
        Verdict {
            doubt,
            ..if turbulent {
                Verdict::turbulent(rung, level)
            } else {
                Verdict::laminar(rung, level)
            }
        }
    }
}

/// The parts of `stretches` that are further than `margin` from all of `others`.
fn without(
    stretches: &[Range<usize>],
    others: &[Range<usize>],
    margin: usize,
) -> Vec<Range<usize>> {
    let mut left = Vec::new();
    for stretch in stretches {
        let mut start = stretch.start;
        let first = others.partition_point(|other| other.end + margin <= start);
        for other in others[first..].iter().take_while(|other| other.start < stretch.end + margin) {
            left.push(start..other.start.saturating_sub(margin));
            start = other.end + margin;
        }
        left.push(start..stretch.end);
    }
    left.retain(|part| !part.is_empty());
    left
}
