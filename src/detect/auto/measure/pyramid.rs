//! A record at its full rate and at each half of that, rid of what is not flow.
//!
//! Every decimation level is treated alike, so that sampling faster only adds decimation levels of
//! noise on top. Together they hold twice the record's samples, which keeps the cost a constant per
//! sample.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::bank::{self, HOP};
use super::envelope::{Envelope, Spread};
use super::level::{self, BASE_BAND, LEAD, Measured, NOISE_GAINS, SLACK, Scaling};
use super::lines::{self, Line};
use super::removal::Removal;
use super::sampled::Sampled;
use super::skewness::Skewness;
use super::spikes;
use super::stage::{Input, Stage};
use super::windows::Windows;
use crate::detect::auto::band::Band;
use crate::error::Result;
use crate::signal::{SHORT, Signal};
use crate::spectrum::RoughPeriodogram;
use crate::support::pages::Pages;
use crate::support::threads;
use crate::support::vector::{self, LANES, decibels};

/// With fewer samples than this there is not even a guess.
pub(crate) const SHORTEST: usize = 128;
/// Enough for more samples than a file may hold.
const MOST_DECIMATIONS: usize = 32;
pub(crate) const MOST_BANDS: usize = BASE_BAND + 2 * MOST_DECIMATIONS;

/// The signal at one rate.
pub(crate) struct DecimationLevel<'a> {
    pub samples: LevelSamples<'a>,
    /// How many times the rate has been halved.
    pub halvings: usize,
    /// The variance of white noise below which the converter and rounding leave nothing to see.
    pub resolution: f64,
    /// The record's units in one of these. Samples run from −1 to 1, so the unit does not matter.
    pub scale: f64,
}

pub(crate) enum LevelSamples<'a> {
    /// At this place.
    Held(Pages<f32>, Range<usize>),
    /// Too many to hold. They are made again a tile at a time, at this depth of a stage.
    Tiled(Box<Stage<'a>>, usize),
}

/// What is known of a decimation level, and where it lies in the pyramid's signal if it is held.
#[derive(Debug, Clone)]
struct LevelPlace {
    place: Range<usize>,
    resolution: f64,
    skewness: [f32; 2],
}

/// What is to be done next to the latest decimation level.
#[derive(Debug, Clone)]
#[allow(clippy::large_enum_variant, reason = "a stream cannot allocate a box")]
enum Step {
    FindLines,
    RemoveLines(Removal),
    Done,
}

#[derive(Debug, Clone)]
pub(crate) struct Pyramid<'a> {
    /// The decimation levels that are too long to hold, and the windows of each of their bands in a row.
    stages: Vec<Stage<'a>>,
    codes: Pages<u8>,
    /// The other decimation levels in a row, and the windows of each of their bands.
    signal: Pages<f32>,
    levels: Pages<f32>,
    scratch: Pages<f32>,
    periodogram: RoughPeriodogram,
    scale: f64,
    step: Step,
    decimations: ArrayVec<LevelPlace, MOST_DECIMATIONS>,
    /// For each band from the top down, where its windows lie and how they are spread.
    bands: ArrayVec<(Range<usize>, Spread), MOST_BANDS>,
    /// Those taken out, at the record's rate and in its unit.
    pub lines: ArrayVec<Line, { MOST_DECIMATIONS * lines::MOST_LINES }>,
}

/// The most windows in all bands of a record of this `length`.
fn most_windows(length: usize) -> usize {
    (bank::BANDS + 2) * (length / HOP)
}

impl<'a> Pyramid<'a> {
    /// Of at least [`SHORTEST`] finite samples with these `extremes`.
    pub(crate) fn of(signal: Signal<'a>, extremes: (f64, f64)) -> Result<Self> {
        let scaling = Scaling::of(extremes);
        let mut pyramid = Self::with_capacity(signal.len().min(SHORT))?;
        pyramid.scale = scaling.scale;
        let (mut input, mut resolution) =
            (Input::Record(signal, scaling), scaling.resolution(signal));
        if signal.len() > SHORT {
            pyramid.codes = Pages::zeroed(most_windows(signal.len()))?;
        }
        while input.len() > SHORT {
            let stage = Stage::new(input, pyramid.decimations.len(), resolution);
            resolution = level::halved_resolution(stage.levels[stage.levels.len() - 1].resolution);
            input = Input::Halved(pyramid.measure_stage(stage)?);
        }
        pyramid.hold(&input, resolution);
        while pyramid.step() {}
        Ok(pyramid)
    }

    /// An empty one for records of up to `length` samples, which are held whole.
    pub(crate) fn with_capacity(length: usize) -> Result<Self> {
        let decimations = (length / SHORTEST + 1).ilog2() as usize + 2;
        Ok(Self {
            stages: Vec::new(),
            codes: Pages::zeroed(0)?,
            signal: Pages::zeroed(2 * length + decimations * (LEAD + SLACK + LANES))?,
            levels: Pages::zeroed(most_windows(length))?,
            scratch: Pages::zeroed(spikes::scratch_length(length))?,
            periodogram: RoughPeriodogram::new(),
            scale: 1.0,
            step: Step::Done,
            decimations: ArrayVec::new(),
            bands: ArrayVec::new(),
            lines: ArrayVec::new(),
        })
    }

    /// Starts on other `samples` with the same buffers. They are measured [`step`](Self::step) by step.
    pub(crate) fn start(&mut self, samples: &[f64]) {
        let (signal, scaling) = (Signal::Held(samples), Scaling::of(vector::extremes(samples)));
        self.scale = scaling.scale;
        self.decimations.clear();
        self.bands.clear();
        self.lines.clear();
        self.hold(&Input::Record(signal, scaling), scaling.resolution(signal));
    }

    /// Does the next part of the measuring, which is a pass or two over one decimation level. False if there
    /// was none left.
    pub(crate) fn step(&mut self) -> bool {
        let halvings = self.decimations.len() - 1;
        let LevelPlace { place, resolution, .. } = self.decimations[halvings].clone();
        let x = &mut self.signal[place];
        match &mut self.step {
            Step::FindLines => {
                level::remove_spikes(x, resolution, &mut self.scratch);
                let found = level::find_lines(&mut self.periodogram, x, resolution);
                self.note_lines(&found, halvings);
                self.step = Step::RemoveLines(Removal::new(found));
            }
            Step::RemoveLines(removal) => {
                if !removal.step(x, resolution, &mut self.scratch) {
                    self.decimations[halvings].skewness =
                        Skewness::of(x, 0..x.len(), x.len(), resolution).sizes();
                    let next = self.filter();
                    let goes_on =
                        next.place.len() >= SHORTEST && self.decimations.try_push(next).is_ok();
                    self.step = if goes_on { Step::FindLines } else { Step::Done };
                }
            }
            Step::Done => return false,
        }
        true
    }

    /// The samples of the decimation level that the next [`step`](Self::step) passes over.
    pub(crate) fn step_length(&self) -> usize {
        self.decimations.last().map_or(0, |decimation| decimation.place.len())
    }

    /// One for each band, from the top down.
    pub(crate) fn envelopes(&self) -> impl Iterator<Item = Envelope<'_>> {
        let mut coded = self.stages.iter().flat_map(Stage::bands);
        self.bands.iter().enumerate().map(move |(band_index, (place, spread))| {
            let halvings = band_index.saturating_sub(BASE_BAND) / 2;
            let share = NOISE_GAINS[band_index - 2 * halvings] as f32;
            let white = decibels(share / (1u64 << halvings) as f32);
            let (levels, sampled) = match coded.next() {
                Some(sampled) => (Windows::Coded(&self.codes[place.clone()]), sampled),
                None => (Windows::Exact(&self.levels[place.clone()]), Sampled::all(place.len())),
            };
            Envelope { levels, sampled, halvings, white, spread }
        })
    }

    /// The number of bands, from the top down, that were measured in tiles.
    pub(super) fn coded_bands(&self) -> usize {
        self.stages.iter().flat_map(Stage::bands).count()
    }

    /// The number of threads that its windows are worth.
    pub(crate) fn threads(&self) -> usize {
        threads::worth(self.codes.len())
    }

    /// Of the first and second differences in a decimation level, or in the last if there are fewer.
    pub(super) fn skewness(&self, decimation: usize) -> [f32; 2] {
        self.decimations[decimation.min(self.decimations.len() - 1)].skewness
    }

    /// What turns a level of the envelopes into one in dB of the record's unit.
    pub(crate) fn unit(&self) -> f32 {
        20.0 * self.scale.log10() as f32
    }

    /// The slowest decimation level that holds `band`.
    pub(crate) fn into_level(self, band: &Band) -> DecimationLevel<'a> {
        // A band that was printed and read back may lie slightly above its standard band.
        let octaves =
            (1.001 * Band::standard(BASE_BAND).high / band.high.max(3.0 * band.low)).log2();
        let halvings = (octaves as usize).min(self.decimations.len() - 1);
        let LevelPlace { place, resolution, .. } = self.decimations[halvings].clone();
        let stage =
            self.stages.into_iter().find(|stage| halvings < stage.halvings + stage.levels.len());
        let samples = match stage {
            Some(stage) => {
                let depth = halvings - stage.halvings;
                LevelSamples::Tiled(Box::new(stage), depth)
            }
            None => LevelSamples::Held(self.signal, place),
        };
        DecimationLevel { samples, halvings, resolution, scale: self.scale }
    }

    /// Takes the decimation levels of a `stage`, and gives the one that follows them.
    fn measure_stage(&mut self, stage: Stage<'a>) -> Result<Pages<f32>> {
        let mut first = self.bands.last().map_or(0, |(place, _)| place.end);
        let outcome = stage.measure(&mut self.codes[first..])?;
        for (count, tally) in stage.bands().map(Sampled::count).zip(&outcome.tallies) {
            self.bands.push((first..first + count, Spread::of_tally(tally)));
            first += count;
        }
        for (level, skewness) in stage.levels.iter().zip(outcome.skewness) {
            self.note_lines(level.removal.lines(), self.decimations.len());
            let (resolution, skewness) = (level.resolution, skewness.sizes());
            self.decimations.push(LevelPlace { place: 0..0, resolution, skewness });
        }
        self.stages.push(stage);
        Ok(outcome.next)
    }

    /// Makes `input` the next decimation level, and the first that is held.
    fn hold(&mut self, input: &Input, resolution: f64) {
        let place = LEAD..LEAD + input.len();
        input.fill(0, &mut self.signal[place.clone()]);
        self.decimations.push(LevelPlace { place, resolution, skewness: [0.0; 2] });
        self.step = Step::FindLines;
    }

    /// Takes the lines that were `found` after so many `halvings`.
    fn note_lines(&mut self, found: &[Line], halvings: usize) {
        let (slowing, scale) = ((1u64 << halvings) as f64, self.scale);
        self.lines.extend(found.iter().map(|line| Line {
            frequency: line.frequency / slowing,
            power: line.power * scale * scale,
            width: line.width / slowing,
        }));
    }

    /// Measures the latest decimation level in its bands, and gives the next.
    fn filter(&mut self) -> LevelPlace {
        let halvings = self.decimations.len() - 1;
        let LevelPlace { place, resolution, .. } = self.decimations[halvings].clone();
        let (bands, windows) = (level::band_count(halvings), level::window_count(place.len()));
        let next = (place.end + SLACK).next_multiple_of(LANES) + LEAD;
        let first = self.bands[self.coded_bands()..].last().map_or(0, |(place, _)| place.end);
        let (levels, flatness) =
            (&mut self.levels[first..], bytemuck::cast_slice_mut(&mut self.scratch));
        level::filter(
            &mut self.signal,
            place.clone(),
            next,
            resolution,
            Measured { bands, windows: 0..windows, levels, flatness },
        );
        for place in (0..bands).map(|band| band * windows..(band + 1) * windows) {
            let spread = Spread::of(&levels[place.clone()], &flatness[place.clone()]);
            self.bands.push((first + place.start..first + place.end, spread));
        }
        let place = next..next + level::halved_length(place.len());
        LevelPlace { place, resolution: level::halved_resolution(resolution), skewness: [0.0; 2] }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::super::band_features;
    use super::*;

    impl<'a> Pyramid<'a> {
        pub(crate) fn of_samples(samples: &'a [f64]) -> Self {
            Self::of(Signal::Held(samples), vector::extremes(samples)).unwrap()
        }
    }

    fn middle(envelope: &Envelope) -> f32 {
        let at = envelope.levels.len() / 2;
        envelope.levels.get(at..at + 1, &mut [0.0])[0]
    }

    #[test]
    fn a_tone_comes_through_each_band_by_its_gain() {
        for frequency in [0.0007, 0.004, 0.03, 0.21] {
            let tone: Vec<f64> =
                (0..1 << 17).map(|i| (TAU * frequency * f64::from(i)).sin()).collect();
            // Cleaning would take the tone out.
            let mut pyramid = Pyramid::with_capacity(tone.len()).unwrap();
            pyramid.start(&tone);
            for _ in 0..8 {
                let next = pyramid.filter();
                pyramid.decimations.push(next);
            }
            for (band_index, envelope) in pyramid.envelopes().enumerate() {
                let band = Band::standard(band_index);
                let expected = 10.0 * (0.5 * band.gain(frequency)).log10();
                let found = f64::from(middle(&envelope));
                // Above a band, the slower decimation level's filter is the steeper.
                let (inside, stopped) =
                    ((0.9 * band.low..0.8 * band.high).contains(&frequency), expected < -15.0);
                assert!(
                    !inside || (found - expected).abs() < 1.5,
                    "{frequency} {band_index} {found}"
                );
                assert!(
                    !stopped || found < (expected + 4.0).max(-70.0),
                    "{frequency} {band_index} {found}"
                );
            }
        }
    }

    fn whole(samples: &[f64]) -> Pyramid<'static> {
        let mut pyramid = Pyramid::with_capacity(2 * samples.len()).unwrap();
        for samples in [&[&samples[500..], samples].concat(), samples] {
            pyramid.start(samples);
            while pyramid.step() {}
        }
        pyramid
    }

    #[test]
    fn buffers_that_are_used_again_keep_nothing_of_the_last_record() {
        let samples =
            crate::synthetic::Film::new(1).seconds(20.011).generate().unwrap().samples().to_vec();
        assert!(band_features(&whole(&samples)) == band_features(&Pyramid::of_samples(&samples)));
    }

    #[test]
    fn tiles_give_the_features_of_the_whole() {
        // The last tile is a few samples long, or nearly whole. The longest record is measured in part.
        for length in [4 * SHORT + 5, 3 * SHORT - 37, 16 * SHORT + 70_000] {
            let film = crate::synthetic::Film::new(2).seconds(length as f64 / 1000.0);
            let samples = film.generate().unwrap().samples().to_vec();
            let (tiled, held) = (Pyramid::of_samples(&samples), whole(&samples));
            assert!(tiled.coded_bands() >= 6 && tiled.bands.len() == held.bands.len());
            for (tiled, held) in band_features(&tiled).iter().zip(&band_features(&held)).take(12) {
                let both = tiled.features.values().into_iter().zip(held.features.values());
                for ((tiled, held), name) in both.zip(super::super::Features::NAMES) {
                    assert!(
                        (tiled - held).abs() < 0.3 + 0.02 * held.abs(),
                        "{name}: {tiled} and {held}"
                    );
                }
                let (tiled, held) = (tiled.classes, held.classes);
                assert!(
                    (tiled.quiet - held.quiet).abs().max((tiled.loud - held.loud).abs()) < 0.2,
                    "{tiled:?} {held:?}"
                );
            }
        }
    }

    #[test]
    fn a_line_is_found_and_taken_out_at_any_rate() {
        for (frequency, length) in
            [(0.13, 200_000), (0.0013, 200_000), (0.13, 1_200_000), (0.03, 1_200_000)]
        {
            let hum = |i: i32| 3.0 * (TAU * frequency * f64::from(i)).sin();
            let samples = Vec::from_iter((0..length).map(hum));
            let pyramid = Pyramid::of_samples(&samples);
            let (found, rms) = (pyramid.lines[0].frequency, pyramid.lines[0].power.sqrt());
            assert!(
                (found / frequency - 1.0).abs() < 0.01 && (rms / 4.5f64.sqrt() - 1.0).abs() < 0.02
            );
            let envelope =
                pyramid.envelopes().nth(Band::index_of(frequency / 1.5) as usize).unwrap();
            assert!(middle(&envelope) < -40.0);
        }
    }
}
