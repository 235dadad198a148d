//! Putting a campaign together, and checking it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::body::Body;
use super::clock::{self, Clock};
use super::options::ProbeOptions;
use super::origin::{Origin, Problems};
use super::{Campaign, Plan, PlannedProbe, PlannedRun, Probe, Run, Source, Speed};
use crate::detect::diagnostic::Kind;
use crate::detect::{DetectionOptions, Detector, DetectorBuilder, Diagnostic, Method, Threshold};
use crate::error::{Error, Result};
use crate::io::Reader;
use crate::layer::{self, Shape, Water};
use crate::record::Window;
use crate::support::label;

/// The parts of a [`Campaign`], checked by [`build`](Self::build). Only probes and runs are required.
///
/// The [module's example](crate::campaign) builds one from records in memory. This one takes files:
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
    pub(super) options: ProbeOptions,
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
            options: ProbeOptions::default(),
            reference: None,
            no_flow: None,
            phase_bins: clock::PHASE_BINS,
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
    pub fn detector(mut self, detector: DetectorBuilder) -> Self {
        self.options.detection = detector.into();
        self
    }

    /// For `auto`, a [laminar or no-flow record](crate::campaign::Analysis::reference) of the same probes.
    pub fn reference(self, record: Source) -> Self {
        Self { reference: Some(record), ..self }
    }

    /// A record of the same probes with no flow, for the [quasi wall shear stress](crate::campaign::Analysis::no_flow).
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
        let mut lacking = BTreeMap::new();
        let mut runs: Vec<PlannedRun> =
            self.runs.iter().map(|run| self.planned(run, &mut lacking, problems)).collect();
        for (index, method) in lacking {
            let cause = format!("the method {method} needs a threshold");
            let error = Error::setting(cause, "add one, or \"auto\", to the probe or to each run");
            problems.add(self.probes[index].named(error));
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
        self.probes.iter_mut().for_each(|probe| probe.options = probe.options.or(&self.options));
        let mut plan = Plan {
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
            spectra: true,
            sources,
            ..Plan::default()
        };
        let missing = plan.missing_files(self.written.is_file);
        warnings.extend(missing.iter().map(Error::to_string).chain(plan.doubts()));
        plan.warnings.extend(warnings.iter().map(|text| Diagnostic::new(Kind::PlanWarning, text)));
        plan.runs.retain(|run| !run.probes.is_empty());
        if !problems.is_empty() {
            missing.into_iter().for_each(|error| problems.add(error));
        }
        problems.verdict().map(|()| Campaign(plan))
    }

    fn check_settings(&mut self, problems: &Problems) {
        // A file's reader has said so already, with its lines.
        let is_unsaid = problems.is_empty();
        for (what, count) in [("probes", self.probes.len()), ("runs", self.runs.len())] {
            if count == 0 && is_unsaid {
                problems.add(Error::setting(format!("there are no {what}"), "add at least one"));
            }
        }
        let Written { top, detection, .. } = &self.written;
        self.turbulence
            .and_then(|level| top.check("turbulence", layer::turbulence(level), problems));
        detection.check("phase_bins", clock::phase_bins(self.phase_bins), problems);
        self.options = self.options.or(&ProbeOptions::of_window(self.reader.window));
        self.options.check(detection, problems);
        if let Err(error) = self.agree(&self.options) {
            problems.add(detection.whole(error));
            self.options.detection = DetectionOptions::default();
        }
        for key in &self.reader.channels {
            if !self.probes.iter().any(|probe| probe.answers_to(key)) {
                let known = self.probes.iter().map(|probe| probe.channel.as_str());
                problems.add(detection.near("channels", Error::unknown("channel", key, known)));
            }
        }
    }

    fn check_probes(&mut self, problems: &Problems) {
        for index in 0..self.probes.len() {
            let Probe { mut options, origin, .. } = self.probes[index].clone();
            options.check(&origin, problems);
            if let Err(error) = self.agree(&options.or(&self.options)) {
                problems.add(
                    origin.near(
                        if options.detection.band.is_some() { "band" } else { "levels" },
                        error,
                    ),
                );
                options.detection =
                    DetectionOptions { threshold: Some(Threshold::Auto), ..Default::default() };
            }
            self.probes[index].options = options;
        }
        for (index, probe) in self.probes.iter().enumerate() {
            let name = &probe.name;
            if !name.is_empty() && self.probes[..index].iter().any(|other| other.name == *name) {
                let error = Error::setting(format!("two probes are named {name}"), "rename one");
                problems.add(probe.origin.near("name", error));
            }
            if let Some(error) = probe.options.x.and_then(|x| self.off_the_model(x)) {
                problems.add(probe.named(error));
            }
        }
    }

    /// Checks that `options` agree with each other, and with the rate if that is known.
    fn agree(&self, options: &ProbeOptions) -> Result<()> {
        options.detection.check_together()?;
        self.reader.rate.map_or(Ok(()), |rate| options.detection.check_rate(rate))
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
    fn planned(
        &self,
        run: &Run,
        lacking: &mut BTreeMap<usize, Method>,
        problems: &Problems,
    ) -> PlannedRun {
        run.check(problems);
        let (mut probes, picked) = (Vec::new(), &self.reader.channels);
        let of_run = run.options(&self.probes, problems);
        if let Some(error) = of_run.iter().find_map(|options| self.off_the_model(options.x?)) {
            problems.add(run.origin.near("x", error));
        }
        let mut reader = Reader { one_each: true, ..self.reader.clone() };
        for (index, (probe, options)) in self.probes.iter().zip(of_run).enumerate() {
            let mut options = options.or(&probe.options.or(&self.options));
            if options.is_excluded
                || !(picked.is_empty() || picked.iter().any(|key| probe.answers_to(key)))
            {
                continue;
            }
            match self.agree(&options).and(options.window()) {
                Ok(window) => reader.window = window,
                Err(error) => {
                    problems.add(run.origin.near("from", error));
                    break;
                }
            }
            options.detection.trim =
                (reader.window != Window::default()).then_some(false).or(options.detection.trim);
            // A run is first judged alone.
            match Detector::new(DetectionOptions { calibration: None, ..options.detection.clone() })
            {
                Ok(detector) => probes.push(PlannedProbe { probe: index, detector, options }),
                Err(_) => drop(lacking.insert(index, options.detection.method())),
            }
        }
        let channels = probes.iter().map(|planned| &self.probes[planned.probe].channel);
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
            phase_bins: self.phase_bins,
            probes,
        }
    }
}
