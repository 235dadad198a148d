//! Labelling: from a band and the level of each state in it to bursts, through the decoder.

use std::ops::Range;

use super::band::Band;
use super::decide::Hypothesis;
use super::decode::{self, Likelihood};
use super::measure::{Classes, DecimationLevel, Pyramid};
use super::powers::{PowerTile, Powers};
use crate::detect::Settings;
use crate::detect::bursts::{Merger, between, clipped, shifted, total};
use crate::detect::moments::Summed;
use crate::error::Result;
use crate::samples::Samples;
use crate::signal::Signal;
use crate::support::vector::decibels;

type Bursts = Vec<Range<usize>>;

/// How far below turbulence, in dB, a laminar level is presumed to lie when none was seen. Lulls of
/// real turbulence do not go that deep.
const PRESUMED_CONTRAST: f64 = 30.0;
/// How far above laminar flow, in dB, turbulence is presumed to lie when none was seen.
const PRESUMED_RISE: f64 = 20.0;
/// A threshold could as well lie this many times higher or lower in rms, which is 3 dB. That is about
/// how far the levels of single bursts scatter.
const LEEWAY: f64 = std::f64::consts::SQRT_2;
/// A burst or gap of fewer steps than this is near the decoder's limit, with the usual penalty and
/// with the lower. It may be false, or stand for as much again that was too brief to find.
const NEAR_LIMIT: [usize; 2] = [2 * WINDOW, WINDOW];
/// One of fewer steps than this is seldom false, but may be a mere pause, and its edges count. All such
/// add no more than this to the doubt about the intermittency.
const SHORT: usize = 4 * WINDOW;
const SHORT_DOUBT: f64 = 0.1;
/// States are brief if a burst starts once in so many steps or more often, so many times or more.
const BRIEF_CYCLE: usize = 240;
const FREQUENT: usize = 12;
/// With less contrast than this, in dB, a few steps cannot tell the states apart.
const BRIEF_CONTRAST: f64 = 17.0;
/// Where no window is wholly laminar, that state is presumed to lie this many dB below the loud ones.
const HIDDEN_CONTRAST: f32 = 20.0;
/// The steps in a window of the detector function, which are those of the shortest burst.
const WINDOW: usize = 6;

/// A band and the rms of each state in it, in the signal's unit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Levels {
    pub band: Band,
    /// `None` if no laminar flow was seen. Deep lulls are then still looked for.
    pub laminar: Option<f64>,
    /// `None` if the record is wholly laminar.
    pub turbulent: Option<f64>,
    /// Whether the decoder has found the bursts or the gaps to be brief.
    brief: bool,
}

/// What the decoder makes of a record.
pub(crate) struct Labels {
    pub levels: Levels,
    pub bursts: Vec<Range<usize>>,
    /// The least and greatest intermittency that the threshold's leeway and the resolution allow.
    pub plausible: [f64; 2],
    /// The share of the record that lies in bursts and gaps near the decoder's limit.
    pub near_limit: f64,
    /// What is already known of the moments.
    pub(in crate::detect) summed: Vec<Summed>,
}

impl Levels {
    /// The band and levels in `settings`, if it has them.
    pub(crate) fn given(settings: &Settings, rate: f64) -> Option<Self> {
        let (laminar, turbulent) = (settings.laminar_level, settings.turbulent_level);
        laminar.or(turbulent).and(Some(Self {
            band: Band::given(settings, rate)?,
            laminar,
            turbulent,
            brief: false,
        }))
    }

    pub(super) fn in_decibels(band: Band, laminar: Option<f64>, turbulent: Option<f64>) -> Self {
        let rms = |level: f64| 10f64.powf(level / 20.0);
        Self { band, laminar: laminar.map(rms), turbulent: turbulent.map(rms), brief: false }
    }

    /// The levels that the `classes` of `band` give under `hypothesis`.
    pub(super) fn read(band: Band, classes: &Classes, hypothesis: Hypothesis) -> Self {
        let (laminar, turbulent) = match hypothesis {
            Hypothesis::Laminar => (Some(classes.median), None),
            Hypothesis::Turbulent(_) => (None, Some(classes.median)),
            Hypothesis::Both(_) => (Some(classes.laminar()), Some(classes.loud)),
            Hypothesis::Brief(_) => (Some(classes.loud - HIDDEN_CONTRAST), Some(classes.loud)),
        };
        Self::in_decibels(band, laminar.map(f64::from), turbulent.map(f64::from))
    }

    /// For a laminar record, with the turbulence that would have been found had it been there.
    pub(crate) fn with_turbulence(self) -> Self {
        let presumed = self.laminar.map(|rms| rms * 10f64.powf(PRESUMED_RISE / 20.0));
        Self { turbulent: self.turbulent.or(presumed), ..self }
    }

    /// For a signal divided by `scale`. `None` if there is no turbulence to find.
    pub(crate) fn likelihood(&self, scale: f64) -> Option<Likelihood> {
        let turbulent = (self.turbulent? / scale).powi(2);
        let presumed = turbulent * 10f64.powf(-PRESUMED_CONTRAST / 10.0);
        let laminar = self.laminar.map_or(presumed, |rms| (rms / scale).powi(2));
        let likelihood = Likelihood::new(laminar, turbulent);
        Some(if self.brief { likelihood.brief() } else { likelihood })
    }

    fn can_be_brief(&self) -> bool {
        let both = self.laminar.zip(self.turbulent);
        both.is_some_and(|(laminar, turbulent)| {
            20.0 * (turbulent / laminar).log10() >= BRIEF_CONTRAST
        })
    }
}

/// Decodes a record's power in one band.
pub(crate) struct Labeller<'a> {
    powers: Powers<'a>,
    /// The record's length, in samples at its full rate.
    length: usize,
}

impl<'a> Labeller<'a> {
    pub(super) fn new(level: DecimationLevel<'a>, band: Band, length: usize) -> Result<Self> {
        Ok(Self { powers: Powers::new(level, band)?, length })
    }

    /// For a record that `auto` has been run on, with the `levels` that it was decoded by, so that other
    /// thresholds can be tried on it.
    pub(crate) fn as_decoded(
        signal: Signal<'a>,
        levels: Levels,
        gap: usize,
    ) -> Result<(Self, Levels)> {
        let level = Pyramid::of(signal, signal.extremes())?.into_level(&levels.band);
        let labeller = Self::new(level, levels.band, signal.len())?;
        let levels = labeller.label(levels, gap)?.levels.with_turbulence();
        Ok((labeller, levels))
    }

    /// The record's units in one of the decimation level's.
    fn scale(&self) -> f64 {
        self.powers.level.scale
    }

    /// The bursts, merged across `gap` samples, with the threshold moved by each of `factors` in rms.
    pub(crate) fn bursts(
        &self,
        levels: &Levels,
        factors: &[f64],
        gap: usize,
    ) -> Result<Vec<Bursts>> {
        match levels.likelihood(self.scale()).filter(|_| !factors.is_empty()) {
            Some(usual) => {
                Ok(self.decoded(&Vec::from_iter(factors.iter().map(|&by| usual.moved(by))), gap)?.0)
            }
            None => Ok(vec![Vec::new(); factors.len()]),
        }
    }

    /// The bursts by each of the `likelihoods`. Where the record's samples are at hand meanwhile, they are also
    /// summed between the edges of the first.
    fn decoded(
        &self,
        likelihoods: &[Likelihood],
        gap: usize,
    ) -> Result<(Vec<Bursts>, Vec<Summed>)> {
        let tiles = self.powers.map(1, |PowerTile { core, first, powers, record }| {
            // The last few samples of a record have none of their own on a decimation level.
            let is_last = core.end == first + powers.len();
            let place = |at: usize| match is_last && at == core.end {
                true => self.length,
                false => at << self.powers.level.halvings,
            };
            let placed = |found: Bursts| -> Bursts {
                let found = shifted(found, first);
                clipped(&found, core.clone())
                    .map(|burst| place(burst.start)..place(burst.end))
                    .collect()
            };
            let found =
                Vec::from_iter(decode::bursts(powers, &self.powers.band, likelihoods).map(placed));
            let summed = record.map_or(Vec::new(), |record| {
                let edges =
                    Vec::from_iter(found[0].iter().flat_map(|burst| [burst.start, burst.end]));
                Summed::between(record, place(core.start)..place(core.end), &edges)
            });
            (found, summed)
        })?;
        let (mut tiles, summed): (Vec<_>, Vec<_>) = tiles.into_iter().unzip();
        let joined = |index: usize| {
            Merger::of(gap, tiles.iter_mut().map(|tile| std::mem::take(&mut tile[index]))).bursts()
        };
        Ok(((0..likelihoods.len()).map(joined).collect(), summed.into_iter().flatten().collect()))
    }

    /// The record's samples in so many steps of the decoder.
    fn samples_in(&self, steps: usize) -> usize {
        (steps * self.powers.band.step()) << self.powers.level.halvings
    }

    /// Decodes the record, with the lower penalty if its states turn out to be brief.
    pub(crate) fn label(&self, levels: Levels, gap: usize) -> Result<Labels> {
        let Some(usual) = levels.likelihood(self.scale()) else {
            return Ok(Labels {
                levels,
                bursts: Vec::new(),
                plausible: [0.0; 2],
                near_limit: 0.0,
                summed: Vec::new(),
            });
        };
        let leeway = levels.laminar.map_or(1.0, |_| LEEWAY);
        let trial = if levels.can_be_brief() { usual.brief() } else { usual };
        let likelihoods = [usual, usual.moved(leeway), usual.moved(1.0 / leeway), trial];
        let (mut found, mut summed) = self.decoded(&likelihoods, gap)?;
        let brief = levels.can_be_brief()
            && found[3].len() >= FREQUENT
            && found[3].len() * self.samples_in(BRIEF_CYCLE) > self.length;
        if brief {
            (found, summed) =
                self.decoded(&[trial, trial.moved(leeway), trial.moved(1.0 / leeway)], gap)?;
        }
        let (levels, bursts) = (Levels { brief, ..levels }, std::mem::take(&mut found[0]));
        let share = |samples: usize| samples as f64 / self.length as f64;
        let briefer_than = |steps: usize| {
            let stretches = between(&bursts, self.length).chain(bursts.iter().cloned());
            let lengths = stretches.map(|stretch| stretch.len());
            share(lengths.filter(|&length| length < self.samples_in(steps)).sum())
        };
        let near_limit = briefer_than(NEAR_LIMIT[usize::from(brief)]);
        let doubt = near_limit.max(briefer_than(SHORT).min(SHORT_DOUBT));
        let [found, fewer, more] =
            [&bursts, &found[1], &found[2]].map(|bursts| share(total(bursts)));
        let plausible = [fewer.min(found - doubt).max(0.0), more.max(found + doubt).min(1.0)];
        Ok(Labels { levels, bursts, plausible, near_limit, summed })
    }

    /// The levels of a band that is not a standard one, in dB of the record's unit.
    pub(super) fn classes(&self) -> Result<Classes> {
        let (mut levels, unit) =
            (self.powers.means(2 * WINDOW)?, 20.0 * self.scale().log10() as f32);
        levels.iter_mut().for_each(|level| *level = decibels(*level) + unit);
        Ok(Classes::of(&levels))
    }

    /// The rms in the band at each of the record's samples, over the length of the shortest burst.
    pub(crate) fn function(&self) -> Result<Samples> {
        let (means, mut values) = (self.powers.means(WINDOW)?, Samples::zeroed(self.length)?);
        for (index, window) in values.chunks_mut(self.samples_in(WINDOW)).enumerate() {
            window.fill(f64::from(means[index.min(means.len() - 1)]).sqrt() * self.scale());
        }
        Ok(values)
    }

    /// The rms in the band at which both states are equally likely, in the record's unit.
    pub(crate) fn threshold(&self, levels: &Levels) -> Option<f64> {
        Some(levels.likelihood(self.scale())?.threshold().sqrt() * self.scale())
    }

    /// What a result reports of `levels`, beside what was `given`.
    pub(super) fn settings(&self, levels: &Levels, rate: f64, given: &Settings) -> Settings {
        let likelihood = levels.likelihood(self.scale());
        let seconds = |steps: usize| self.samples_in(steps) as f64 / rate;
        Settings {
            band_low_hz: Some(levels.band.low * rate),
            band_high_hz: Some(levels.band.high * rate),
            laminar_level: levels.laminar,
            turbulent_level: levels.turbulent,
            threshold: self.threshold(levels),
            shortest_burst_s: likelihood.map(|likelihood| seconds(likelihood.shortest_burst())),
            gap_s: likelihood.map(|likelihood| {
                seconds(likelihood.shortest_gap()).max(given.gap_s.unwrap_or(0.0))
            }),
            cutoff_hz: given.cutoff_hz,
            ..Settings::default()
        }
    }
}
