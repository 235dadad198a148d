//! Putting a campaign together.

use std::path::PathBuf;

use super::body::Body;
use super::options::ProbeOptions;
use super::origin::Origin;
use super::{Campaign, Probe, Run, Source, clock};
use crate::campaign::decision::Decision;
use crate::detect::DetectorBuilder;
use crate::detect::Method;
use crate::io::Reader;
use crate::layer::{Shape, Water};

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
    pub(super) water: Water,
    pub(super) body: Body,
    pub(super) turbulence: Option<f64>,
    pub(super) baseline: Option<String>,
    pub(super) reader: Reader,
    pub(super) options: ProbeOptions,
    pub(super) phase_bins: usize,
    pub(super) compare: Vec<Method>,
    pub(super) probes: Vec<Probe>,
    pub(super) runs: Vec<Run>,
    pub(super) decisions: Vec<(Decision, Origin)>,
    pub(super) written: Written,
}

/// What a campaign file adds to the parts that it lists.
#[derive(Debug, Clone, Default)]
pub(crate) struct Written {
    pub text: String,
    /// The text of the run log, or empty.
    pub log: String,
    pub log_path: Option<PathBuf>,
    pub decisions_path: Option<PathBuf>,
    pub is_older: bool,
    pub pattern: Option<String>,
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
            phase_bins: clock::PHASE_BINS,
            compare: Vec::new(),
            probes: Vec::new(),
            runs: Vec::new(),
            decisions: Vec::new(),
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

    /// Adds a decision. Of two that disagree, the later holds, but what is ignored or excluded stays so.
    pub fn decision(mut self, decision: Decision) -> Self {
        let origin = Origin::called(format!("decision {}", self.decisions.len() + 1));
        self.decisions.push((decision, origin));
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
    pub fn reference(mut self, record: Source) -> Self {
        self.options.reference = Some(record);
        self
    }

    /// A record of the same probes with no flow, for the [quasi wall shear stress](crate::campaign::Analysis::no_flow).
    pub fn no_flow(mut self, record: Source) -> Self {
        self.options.no_flow = Some(record);
        self
    }

    /// [Compares](crate::campaign::Analysis::compare) each result with these methods. A record that has no
    /// valley takes the threshold of its probe's nearest run that has one.
    pub fn compare(self, methods: impl IntoIterator<Item = Method>) -> Self {
        Self { compare: super::distinct(methods), ..self }
    }

    /// The number of equal parts of a cycle, from 2 to 1000. The default is 36.
    pub fn phase_bins(self, bins: usize) -> Self {
        Self { phase_bins: bins, ..self }
    }
}
