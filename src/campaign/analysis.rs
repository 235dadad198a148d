//! Files analysed each on its own.

use std::path::Path;
use std::sync::Arc;

use super::examine::{self, Clock, Job, Stretch};
use super::outcome::Outcome;
use super::{Driver, Results, Threshold, neighbours, shear};
use crate::detect::{Calibration, Detector, DetectorBuilder, Method};
use crate::error::{Error, Result};
use crate::io::{Reader, Recording};
use crate::record::Window;
use crate::support::gauge::Gauge;

/// How to read and analyse files that have nothing to do with each other.
///
/// ```
/// use hotfilm::campaign::{Analysis, Driver};
/// use hotfilm::{Detector, Method, Reader, synthetic::Film};
///
/// let (folder, film) = (tempfile::tempdir()?, Film::new(1).intermittency(0.3).generate()?);
/// let files = ["run.txt", "absent.txt"].map(|name| folder.path().join(name));
/// std::fs::write(&files[0], film.samples().iter().map(|x| format!("{x}\n")).collect::<String>())?;
///
/// let analysis = Analysis::new(Reader::new().rate(film.rate())?, Detector::builder(Method::Auto), &[])?;
/// let results = analysis.run(&files, &Driver::new())?;
/// assert!((results.rows()[0].detection.intermittency().unwrap() - film.intermittency()).abs() < 0.01);
/// assert_eq!(results.failures()[0].error().unwrap().kind(), hotfilm::ErrorKind::Io);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Analysis {
    reader: Reader,
    /// One for all channels, or one each.
    detectors: Vec<Detector>,
    /// None, one for all channels, or one each.
    calibrations: Vec<Arc<Calibration>>,
    /// The name of each channel of the reference record, and what it taught.
    references: Vec<(String, Result<Arc<Calibration>>)>,
    /// The same for the no-flow record and its means.
    zeros: Vec<(String, Result<f64>)>,
    clock: Option<Clock>,
    phase_bins: usize,
    spectra: bool,
}

impl Analysis {
    /// Checks the settings. `thresholds` holds none, one for all channels, or one for each.
    ///
    /// # Errors
    ///
    /// If a setting is missing or out of range, or the thresholds do not match the channels that
    /// `reader` picks.
    pub fn new(reader: Reader, detector: DetectorBuilder, thresholds: &[f64]) -> Result<Self> {
        reader.rate.into_iter().try_for_each(|rate| detector.check_rate(rate))?;
        if !reader.channels.is_empty() {
            one_or_each("thresholds", thresholds.len(), reader.channels.len())?;
        }
        let detectors = match thresholds {
            [] => vec![detector.build()?],
            _ => thresholds
                .iter()
                .map(|&t| detector.clone().threshold(t).build())
                .collect::<Result<_>>()?,
        };
        Ok(Self {
            reader,
            detectors,
            calibrations: Vec::new(),
            references: Vec::new(),
            zeros: Vec::new(),
            clock: None,
            phase_bins: examine::PHASE_BINS,
            spectra: false,
        })
    }

    /// As [`new`](Self::new), with `thresholds` that are all numbers or all to be picked.
    #[doc(hidden)]
    pub fn with_thresholds(
        reader: Reader,
        detector: DetectorBuilder,
        thresholds: &[Threshold],
    ) -> Result<Self> {
        let number = |own: &Threshold| match own {
            Threshold::Given(number) => Some(*number),
            Threshold::Auto => None,
        };
        let given: Vec<f64> = thresholds.iter().filter_map(number).collect();
        match given.len() {
            all if all == thresholds.len() => Self::new(reader, detector, &given),
            0 => Self::new(reader, detector.auto_threshold(), &[]),
            _ => {
                Err(Error::setting("`threshold` mixes auto with numbers", "give one or the other"))
            }
        }
    }

    /// For `auto`, a calibration for all channels or one for each.
    pub fn calibrations(self, calibrations: impl IntoIterator<Item = Calibration>) -> Self {
        Self { calibrations: calibrations.into_iter().map(Arc::new).collect(), ..self }
    }

    /// For `auto`, learns each channel's laminar level from a laminar or no-flow record of the same
    /// probes. It is read whole, with the same channels and rate as the files.
    ///
    /// # Errors
    ///
    /// If the record cannot be [read](Reader::read). A channel that teaches nothing is only a warning
    /// in the results.
    pub fn reference(self, path: impl AsRef<Path>) -> Result<Self> {
        let recording = self.whole().open(path.as_ref(), false, None)?.0;
        self.reference_in(&recording)
    }

    pub(crate) fn reference_in(self, recording: &Recording) -> Result<Self> {
        let references = recording.named(|_, samples| {
            let mut calibration = Calibration::new();
            calibration.learn_reference(samples, recording.rate).map(|()| Arc::new(calibration))
        })?;
        Ok(Self { references, ..self })
    }

    /// Gives each row its quasi wall shear stress, with E0 from a record of the same probes with no
    /// flow. It has no say in what is turbulent, as a [`reference`](Self::reference) has.
    ///
    /// # Errors
    ///
    /// If the record cannot be [read](Reader::read). A channel without a usable mean is only a
    /// warning in the results.
    pub fn no_flow(self, path: impl AsRef<Path>) -> Result<Self> {
        let recording = self.whole().open(path.as_ref(), false, None)?.0;
        self.no_flow_in(&recording)
    }

    pub(crate) fn no_flow_in(self, recording: &Recording) -> Result<Self> {
        Ok(Self {
            zeros: recording.named(|_, samples| shear::zero(samples, recording.rate))?,
            ..self
        })
    }

    /// Gives each row its intermittency against phase. A cycle starts each time that this channel,
    /// given by name or column number, rises through the middle of its swing. It gets no row itself.
    pub fn trigger(self, channel: impl ToString) -> Self {
        Self { clock: Some(Clock::Trigger(channel.to_string())), ..self }
    }

    /// As [`trigger`](Self::trigger), for cycles of so many seconds, above zero, from the first sample
    /// of each file.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn period(self, seconds: f64) -> Result<Self> {
        Ok(Self { clock: Some(Clock::period(seconds)?), ..self })
    }

    /// The number of equal parts of a cycle, from 2 to 1000. The default is 36.
    ///
    /// # Errors
    ///
    /// If it is out of that range.
    pub fn phase_bins(self, bins: usize) -> Result<Self> {
        Ok(Self { phase_bins: examine::phase_bins(bins)?, ..self })
    }

    /// Whether to find the [spectrum of each state](Results::spectra). The default is not to.
    pub fn spectra(self, spectra: bool) -> Self {
        Self { spectra, ..self }
    }

    /// How to read all of a record that is not analysed itself.
    pub(crate) fn whole(&self) -> Reader {
        Reader { window: Window::default(), ..self.reader.clone() }
    }

    /// A warning for each option that is given and that the method has no use for.
    #[doc(hidden)]
    pub fn unused_options(&self) -> Vec<String> {
        let DetectorBuilder { method, given, auto_threshold, .. } = &self.detectors[0].0;
        let for_others = given.threshold.is_some() || *auto_threshold || given.order.is_some();
        let for_auto = !self.calibrations.is_empty()
            || !self.references.is_empty()
            || given.band_low_hz.is_some();
        [
            (
                *method == Method::Auto && for_others,
                "auto takes no `threshold` or `order`; add `method` murphy to use them",
            ),
            (
                *method != Method::Derivative && given.second_threshold.is_some(),
                "only derivative uses `second_threshold`",
            ),
            (
                !self.detectors[0].uses_auto() && for_auto,
                "only auto uses `reference`, `calibration`, `band` and `levels`",
            ),
        ]
        .into_iter()
        .filter(|(applies, _)| *applies)
        .map(|(_, warning)| warning.into())
        .collect()
    }

    /// The detector for each of the channels `names`. A reference channel is matched by name or else
    /// by place, and one that cannot serve adds to `warnings`.
    #[doc(hidden)]
    pub fn detectors(&self, names: &[&str], warnings: &mut Vec<String>) -> Result<Vec<Detector>> {
        one_or_each("thresholds", self.detectors.len(), names.len())?;
        one_or_each("calibrations", self.calibrations.len(), names.len())?;
        let detector = |(place, name): (usize, &&str)| {
            let mut detector = self.detectors[place % self.detectors.len()].clone();
            let given = self.calibrations.get(place).or(self.calibrations.first());
            detector.0.trim &= self.reader.window == Window::default();
            detector.0.calibration = given.cloned().or(detector.0.calibration);
            match matched(&self.references, names, place) {
                _ if self.references.is_empty() || !detector.uses_auto() => {}
                Some(Ok(calibration)) => detector.0.calibration = Some(calibration.clone()),
                Some(Err(error)) => {
                    warnings.push(format!("channel {name}: the reference was not used: {error}"))
                }
                None => warnings.push(format!(
                    "channel {name}: the reference has no such channel and was not used"
                )),
            }
            detector
        };
        Ok(names.iter().enumerate().map(detector).collect())
    }

    /// Analyses every file. One that fails is listed in the results, and the rest go on.
    ///
    /// # Errors
    ///
    /// If the threads cannot be started, or the driver is [stopped](Driver::stop_on).
    pub fn run<P: AsRef<Path> + Sync>(&self, files: &[P], driver: &Driver) -> Result<Results> {
        let name = |path: &P| path.as_ref().display().to_string();
        let open =
            |path: &P, reader: &Reader, gauge| Ok(reader.open(path.as_ref(), false, gauge)?.0);
        let sources = files.iter().map(|path| path.as_ref().into()).collect();
        Ok(Results { sources, ..self.run_on(files, name, open, driver)? })
    }

    /// As [`run`](Self::run), on `records` of any kind, given how to `name` and to `open` one.
    pub(crate) fn run_on<'a, R: Sync>(
        &self,
        records: &[R],
        name: impl Fn(&R) -> String + Sync,
        open: impl Fn(&R, &Reader, Option<Arc<Gauge>>) -> Result<Recording<'a>> + Sync,
        driver: &Driver,
    ) -> Result<Results> {
        let (mut reader, watch) = (self.reader.clone(), driver.watch(records.len()));
        reader
            .channels
            .extend(self.trigger_key().filter(|_| !self.reader.channels.is_empty()).cloned());
        let mut outcomes = driver.map(records, Some(0), |record| {
            let file = name(record);
            open(record, &reader, watch.gauge.clone())
                .and_then(|recording| self.file(&recording, &file, driver, records.len()))
                .unwrap_or_else(|error| Outcome::failed(&file, error))
        })?;
        neighbours::flag(&mut outcomes);
        let mut results = Results::default();
        results.add(outcomes);
        Ok(results)
    }

    fn trigger_key(&self) -> Option<&String> {
        self.clock.as_ref().and_then(Clock::trigger)
    }

    /// One of so many `files`.
    fn file(
        &self,
        recording: &Recording,
        file: &str,
        driver: &Driver,
        files: usize,
    ) -> Result<Outcome> {
        self.detectors[0].0.check_rate(recording.rate)?;
        let trigger = self
            .trigger_key()
            .map(|key| recording.find(key).map_err(|e| e.at("trigger")))
            .transpose()?;
        let column = |place: usize| recording.channels[place].column;
        let is_film =
            |&place: &usize| trigger.is_none_or(|trigger| column(trigger) != column(place));
        let films: Vec<usize> = (0..recording.channels.len()).filter(is_film).collect();
        if films.is_empty() {
            return Err(Error::signal("the trigger is the only channel", "pick a film too"));
        }
        let names: Vec<&str> =
            films.iter().map(|&place| &*recording.channels[place].name).collect();
        let (mut outcome, mut warnings) = (Outcome::of(file, recording), Vec::new());
        let detectors = self.detectors(&names, &mut warnings)?;
        // A level is no use from another channel, so names must agree where both files have them.
        let is_named = |name: &str| name.parse::<usize>().is_err();
        let by_name = names.iter().any(|name| is_named(name))
            && self.zeros.iter().any(|(name, _)| is_named(name));
        let zero = |place: usize| match matched(&self.zeros, &names, place)
            .filter(|_| !by_name || self.zeros.iter().any(|(name, _)| name == names[place]))
        {
            None if self.zeros.is_empty() => Ok(None),
            None => Err("the no-flow record has no such channel".to_owned()),
            Some(zero) => zero.clone().map(Some).map_err(|error| error.to_string()),
        };
        warnings.extend(shear::complaints(
            (0..names.len()).filter_map(|at| Some((names[at], zero(at).err()?))),
        ));
        outcome.warnings.extend(warnings.iter().map(|warning| format!("{file}: {warning}")));
        let job = |(place, (&channel, detector))| Job {
            channel,
            detector,
            placement: None,
            zero: zero(place).ok().flatten(),
        };
        let jobs: Vec<Job> = films.iter().zip(detectors).enumerate().map(job).collect();
        let stretch = Stretch {
            file,
            recording,
            part: 0..recording.len(),
            clock: self.clock.as_ref(),
            trigger,
            phase_bins: self.phase_bins,
            spectra: self.spectra,
            compared: true,
            keep: driver.keep,
            rows_in_all: files * jobs.len(),
            watch: &driver.watch(files),
        };
        stretch.examine(&jobs, &mut outcome)?;
        Ok(outcome)
    }
}

/// What is `known` of the channel at `place` among `names`: by its name, or else by its place.
fn matched<'a, T>(known: &'a [(String, T)], names: &[&str], place: usize) -> Option<&'a T> {
    let by_place = known.get(place).filter(|_| known.len() == names.len());
    known.iter().find(|(name, _)| name == names[place]).or(by_place).map(|(_, own)| own)
}

fn one_or_each(what: &str, given: usize, channels: usize) -> Result<()> {
    if given <= 1 || given == channels {
        return Ok(());
    }
    Err(Error::setting(
        format!("{given} {what} are given for {channels} channels"),
        "give one for all or one each, and pick the channels with `channels`",
    ))
}
