//! Putting a campaign together, and checking it.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::body::Body;
use super::examine::{self, Clock};
use super::origin::{Origin, Problems};
use super::plan::{Campaign, PlannedRun, Reading, Speed};
use super::{Probe, Run, Source};
use crate::detect::{Detector, DetectorBuilder};
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::layer::{self, Shape, Water};
use crate::record::Window;
use crate::support::label;

/// The parts of a [`Campaign`], checked by [`build`](Self::build). Only probes and runs are required.
///
/// The [module's example](super) builds one from records in memory. This one takes files:
///
/// ```
/// use hotfilm::campaign::{Campaign, Probe, Run, Source};
/// use hotfilm::layer::{Shape, Water};
/// use hotfilm::{Detector, Method, Reader};
///
/// let campaign = Campaign::builder()
///     .shape(Shape::suboff().length(1.524))
///     .water(Water::fresh(18.0)?)
///     .reader(Reader::new().rate(1000.0)?.window(5.0..30.0)?)
///     .detector(Detector::builder(Method::Murphy))
///     .probe(Probe::new("P3").channel(6).x(0.3))
///     .run(Run::new(Source::file("file339.txt")).speed(0.76));
/// assert!(campaign.clone().build().unwrap_err().cause().contains("needs a threshold"));
///
/// let campaign = campaign.detector(Detector::builder(Method::Murphy).threshold(0.08)).build()?;
/// assert!(campaign.warnings()[0].contains("there is no file file339.txt"));
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct CampaignBuilder {
    water: Water,
    pub(super) body: Body,
    turbulence: Option<f64>,
    baseline: Option<String>,
    reader: Reader,
    detector: DetectorBuilder,
    reference: Option<Source>,
    no_flow: Option<Source>,
    phase_bins: usize,
    pub(super) probes: Vec<Probe>,
    runs: Vec<Run>,
    pub(super) written: Written,
}

/// What a campaign file adds to the parts that it lists.
#[derive(Debug, Clone, Default)]
pub(crate) struct Written {
    pub text: String,
    /// The text of the run log, or empty.
    pub log: String,
    /// Whether paths count from the campaign file, and not from the working folder.
    pub is_file: bool,
    pub(super) top: Origin,
    pub(super) detection: Origin,
    /// The files that it names, but for records.
    pub sources: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

impl Campaign {
    /// Starts a campaign in code: `auto` on a flat plate in fresh water at 20 °C, unless told otherwise.
    pub fn builder() -> CampaignBuilder {
        CampaignBuilder {
            water: Water::default(),
            body: Body::of(Shape::plate(), &Origin::default()),
            turbulence: None,
            baseline: None,
            reader: Reader::new(),
            detector: Detector::auto().0,
            reference: None,
            no_flow: None,
            phase_bins: examine::PHASE_BINS,
            probes: Vec::new(),
            runs: Vec::new(),
            written: Written::default(),
        }
    }
}

impl CampaignBuilder {
    /// Adds a probe.
    pub fn probe(self, probe: Probe) -> Self {
        self.probes([probe])
    }

    /// Adds several.
    pub fn probes(mut self, probes: impl IntoIterator<Item = Probe>) -> Self {
        self.probes.extend(probes);
        self
    }

    /// Adds a run. Results keep the order of the runs.
    pub fn run(self, run: Run) -> Self {
        self.runs([run])
    }

    /// Adds several.
    pub fn runs(mut self, runs: impl IntoIterator<Item = Run>) -> Self {
        self.runs.extend(runs);
        self
    }

    /// The fluid, which may be [air](Water::air).
    pub fn water(self, water: Water) -> Self {
        Self { water, ..self }
    }

    /// The shape that gives each probe its Re_θ.
    pub fn shape(self, shape: Shape) -> Self {
        Self { body: Body::of(shape, &Origin::called("the shape")), ..self }
    }

    /// The free stream's turbulence level in per cent, from 0.01 to 50.
    /// With it, curves and profiles show where natural transition is expected.
    pub fn turbulence(self, percent: f64) -> Self {
        Self { turbulence: Some(percent), ..self }
    }

    /// The condition that momentum jumps are taken against. By default it is the one called "no trip"
    /// or the like.
    pub fn baseline(self, condition: impl Into<String>) -> Self {
        Self { baseline: Some(condition.into()), ..self }
    }

    /// How to read files. Its window holds for each run without one, and its channels, if it has any,
    /// pick among the probes. Both apply to records in memory too.
    pub fn reader(self, reader: Reader) -> Self {
        Self { reader, ..self }
    }

    /// The method and its settings, which a probe or a run may amend.
    pub fn detector(self, detector: DetectorBuilder) -> Self {
        Self { detector, ..self }
    }

    /// For `auto`, a [laminar or no-flow record](super::Analysis::reference) of the same probes.
    pub fn reference(self, record: Source) -> Self {
        Self { reference: Some(record), ..self }
    }

    /// A record of the same probes with no flow, for the [quasi wall shear stress](super::Analysis::no_flow).
    pub fn no_flow(self, record: Source) -> Self {
        Self { no_flow: Some(record), ..self }
    }

    /// The number of equal parts of a cycle, from 2 to 1000. The default is 36.
    pub fn phase_bins(self, bins: usize) -> Self {
        Self { phase_bins: bins, ..self }
    }

    /// The campaign, ready to [run](Campaign::run). No record has been read yet.
    ///
    /// # Errors
    ///
    /// If there are no probes or no runs, a value is out of range, the shape cannot be solved, a
    /// probe lacks a threshold, or a name is unknown or taken twice. [`Error::problems`] has them
    /// all. A run whose file is missing is only a [warning](Campaign::warnings).
    pub fn build(self) -> Result<Campaign> {
        self.checked(&Problems::default())
    }

    /// As [`build`](Self::build), after the `problems` that reading a file has met.
    pub(super) fn checked(mut self, problems: &Problems) -> Result<Campaign> {
        self.check_settings(problems);
        self.check_probes(problems);
        let models = self.body.models(&mut self.probes, problems);
        let mut lacking = BTreeSet::new();
        let mut runs: Vec<PlannedRun> =
            self.runs.iter().map(|run| self.planned(run, &mut lacking, problems)).collect();
        for probe in lacking.into_iter().map(|index: usize| &self.probes[index]) {
            let cause = format!("the method {} needs a threshold", self.detector.method);
            let error = Error::setting(cause, "add one, or \"auto\", to the probe or to each run");
            problems.add(probe.named(error));
        }

        let mut warnings = std::mem::take(&mut self.written.warnings);
        for warning in models.iter().flat_map(|model| model.warnings()) {
            if !warnings.contains(warning) {
                warnings.push(warning.clone());
            }
        }
        warnings.extend(label::unify("conditions", runs.iter_mut().map(|run| &mut run.condition)));
        let baseline = self.baseline_among(&runs, problems);
        let records =
            runs.iter().map(|run| &run.source).chain(&self.reference).chain(&self.no_flow);
        let mut sources = self.written.sources;
        sources.extend(records.filter_map(Source::path).map(PathBuf::from));
        for probe in &mut self.probes {
            probe.calibration =
                probe.calibration.take().or(self.detector.calibration.as_deref().cloned());
        }
        let mut campaign = Campaign {
            text: self.written.text,
            log: self.written.log,
            water: self.water,
            models,
            turbulence: self.turbulence,
            baseline,
            probes: self.probes,
            runs,
            reference: self.reference,
            no_flow: self.no_flow,
            reader: Reader { window: Window::default(), one_each: true, ..self.reader },
            phase_bins: self.phase_bins,
            sources,
            warnings,
        };
        let missing = campaign.missing_files(self.written.is_file);
        campaign.warnings.extend(missing.iter().map(Error::to_string).chain(campaign.doubts()));
        if !problems.is_empty() {
            missing.into_iter().for_each(|error| problems.add(error));
        }
        problems.verdict().map(|()| campaign)
    }

    fn check_settings(&mut self, problems: &Problems) {
        // A file's reader has said so already, in its own terms.
        let is_unsaid = problems.is_empty();
        for (what, count) in [("probes", self.probes.len()), ("runs", self.runs.len())] {
            if count == 0 && is_unsaid {
                problems.add(Error::setting(format!("there are no {what}"), "add at least one"));
            }
        }
        let Written { top, detection, .. } = &self.written;
        self.turbulence
            .and_then(|level| top.check("turbulence", layer::turbulence(level), problems));
        detection.check("phase_bins", examine::phase_bins(self.phase_bins), problems);
        let trial = self.detector.clone().auto_threshold().build();
        let fits = self.reader.rate.map_or(Ok(()), |rate| self.detector.check_rate(rate));
        if let Err(error) = self.detector.check().and(trial).and(fits) {
            problems.add(detection.whole(error));
            self.detector = Detector::auto().0;
        }
        for key in &self.reader.channels {
            if !self.probes.iter().any(|probe| probe.answers_to(key)) {
                let known = self.probes.iter().map(|probe| probe.channel.as_str());
                problems.add(detection.near("channels", Error::unknown("channel", key, known)));
            }
        }
    }

    fn check_probes(&mut self, problems: &Problems) {
        self.probes.iter_mut().for_each(|probe| probe.check(problems));
        for (index, probe) in self.probes.iter().enumerate() {
            let name = &probe.name;
            if !name.is_empty() && self.probes[..index].iter().any(|other| other.name == *name) {
                let error = Error::setting(format!("two probes are named {name}"), "rename one");
                problems.add(probe.origin.near("name", error));
            }
            if let Some(error) = probe.x.and_then(|x| self.off_the_model(x)) {
                problems.add(probe.named(error));
            }
        }
    }

    fn off_the_model(&self, x: f64) -> Option<Error> {
        self.body.model.at(x, 1.0, self.water).err()
    }

    /// The baseline as the `runs` spell it.
    fn baseline_among(&self, runs: &[PlannedRun], problems: &Problems) -> Option<String> {
        let (name, conditions) =
            (self.baseline.as_ref()?, runs.iter().map(|run| run.condition.as_str()));
        let known = conditions.clone().find(|condition| label::key(condition) == label::key(name));
        let known = known.ok_or_else(|| Error::unknown("condition", name, conditions));
        self.written.top.check("baseline", known, problems).map(String::from)
    }

    /// The places of the probes that have no threshold in `run` are added to `lacking`.
    fn planned(&self, run: &Run, lacking: &mut BTreeSet<usize>, problems: &Problems) -> PlannedRun {
        run.check(problems);
        let (mut readings, picked) = (Vec::new(), &self.reader.channels);
        let particulars = run.particulars(&self.probes, problems);
        if let Some(error) = particulars.iter().find_map(|own| self.off_the_model(own.x?)) {
            problems.add(run.origin.near("x", error));
        }
        for (index, (probe, own)) in self.probes.iter().zip(particulars).enumerate() {
            if own.is_excluded
                || !(picked.is_empty() || picked.iter().any(|key| probe.answers_to(key)))
            {
                continue;
            }
            match probe.detector(&self.detector, own.threshold).build() {
                Ok(detector) => readings.push(Reading {
                    probe: index,
                    detector,
                    re_theta: own.re_theta,
                    x: own.x.or(probe.x),
                    y: own.y.or(probe.y),
                }),
                Err(_) => drop(lacking.insert(index)),
            }
        }
        let mut reader = Reader { one_each: true, ..self.reader.clone() };
        match run.window.clone() {
            Some(Ok(window)) => reader.window = window,
            Some(Err(error)) => problems.add(run.origin.near("from", error)),
            None => {}
        }
        let channels = readings.iter().map(|reading| &self.probes[reading.probe].channel);
        let channels = channels.chain(run.clock.as_ref().and_then(Clock::trigger));
        let channels = channels.chain(run.speed_channel.as_ref().map(|(channel, _)| channel));
        PlannedRun {
            source: run.source.clone(),
            reader: reader.channels(channels),
            speed: match &run.speed_channel {
                Some((_, unit)) => Speed::Recorded(*unit),
                None => run.speed.map_or(Speed::Unknown, Speed::Given),
            },
            clock: run.clock.clone(),
            condition: run.condition.clone(),
            readings,
        }
    }
}
