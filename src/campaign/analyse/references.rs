//! What is known of each probe before its runs: from a calibration, a reference and a no-flow record.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::campaign::plan::{Plan, PlannedProbe, ProbeOptions, Source};
use crate::campaign::shear;
use crate::detect::{Calibration, Diagnostic};
use crate::error::Result;
use crate::signal::Signal;

/// By the name of a record and the place of a probe.
type ByProbe<T> = BTreeMap<(String, usize), T>;

pub(crate) struct References {
    /// One for each probe, in their order, and then one for each other calibration or reference that a
    /// run gives a probe.
    pub priors: Vec<Prior>,
    /// The mean with no flow, where there is one to use.
    zeros: ByProbe<f64>,
    pub warnings: Vec<Diagnostic>,
}

/// The calibration that a probe starts from.
pub(crate) struct Prior {
    pub probe: usize,
    pub calibration: Calibration,
    given: Option<Arc<Calibration>>,
    reference: Option<String>,
}

impl Prior {
    fn is_of(&self, probe: usize, options: &ProbeOptions) -> bool {
        let given = &options.detection.calibration;
        let is_shared = self.given.as_ref().map(Arc::as_ptr) == given.as_ref().map(Arc::as_ptr);
        let reference = options.reference.as_ref().map(|source| &source.name);
        (self.probe, self.reference.as_ref()) == (probe, reference)
            && (is_shared || self.given == *given)
    }
}

impl References {
    pub(crate) fn read(plan: &Plan) -> Result<Self> {
        let (all, mut warnings) = (|| plan.runs.iter().flat_map(|run| &run.probes), Vec::new());
        let automatic = all().filter(|planned| planned.detector.0.uses_auto());
        let references = automatic
            .filter_map(|planned| Some((planned.options.reference.as_ref()?, planned.probe)));
        let learned = measured(plan, references, &mut warnings, |signal, rate| {
            let mut calibration = Calibration::new();
            calibration.learn_reference_in(signal, rate).map(|()| calibration)
        })?;
        let no_flow =
            all().filter_map(|planned| Some((planned.options.no_flow.as_ref()?, planned.probe)));
        let zeros = measured(plan, no_flow, &mut warnings, shear::zero)?;

        let mut priors: Vec<Prior> = Vec::new();
        let usual = plan.probes.iter().map(|probe| &probe.options).enumerate();
        for (probe, options) in usual.chain(all().map(|planned| (planned.probe, &planned.options)))
        {
            if !priors.iter().any(|prior| prior.is_of(probe, options)) {
                let given = options.detection.calibration.clone();
                let reference = options.reference.as_ref().map(|source| source.name.clone());
                let taught = reference.clone().and_then(|name| learned.get(&(name, probe)));
                let parts = given.as_deref().into_iter().chain(taught);
                let calibration = parts.fold(Calibration::new(), |all, part| all.with(part));
                priors.push(Prior { probe, calibration, given, reference });
            }
        }
        Ok(Self { priors, zeros, warnings })
    }

    /// The place among the `priors` of that of a probe in a run.
    pub(crate) fn prior(&self, planned: &PlannedProbe) -> usize {
        let found =
            self.priors.iter().position(|prior| prior.is_of(planned.probe, &planned.options));
        found.unwrap_or(planned.probe)
    }

    pub(super) fn zero(&self, planned: &PlannedProbe) -> Option<f64> {
        self.zeros.get(&(planned.options.no_flow.as_ref()?.name.clone(), planned.probe)).copied()
    }
}

/// What `measure` makes of the samples and the rate of each `wanted` probe in a record that is no run.
/// Each record is read once, and a channel that gives nothing adds to `warnings`.
fn measured<'a, T: Send>(
    plan: &Plan,
    wanted: impl Iterator<Item = (&'a Source, usize)>,
    warnings: &mut Vec<Diagnostic>,
    measure: impl Fn(Signal, f64) -> Result<T> + Sync,
) -> Result<ByProbe<T>> {
    let (mut records, mut all) = (BTreeMap::new(), ByProbe::new());
    for (source, probe) in wanted {
        records.entry(&source.name).or_insert((source, BTreeSet::new())).1.insert(probe);
    }
    for (source, probes) in records.into_values() {
        let channels = probes.iter().map(|&probe| &plan.probes[probe].channel);
        let recording = source.open(&plan.reader.clone().channels(channels), false, None)?.0;
        let found = recording.named(|_, signal| measure(signal, recording.rate))?;
        let lacking = found
            .iter()
            .filter_map(|(name, found)| Some((&**name, found.as_ref().err()?.to_string())));
        let file = source.heading().display().to_string();
        warnings
            .extend(shear::complaints(lacking).iter().map(|text| Diagnostic::about(&file, text)));
        for (probe, (_, found)) in probes.into_iter().zip(found) {
            all.extend(found.ok().map(|value| ((source.name.clone(), probe), value)));
        }
    }
    Ok(all)
}
