//! What is known of each probe before its runs: from a calibration, a reference and a no-flow record.

use crate::campaign::plan::{Plan, Source};
use crate::campaign::shear;
use crate::detect::{Calibration, Diagnostic};
use crate::error::Result;
use crate::io::Recording;

pub(crate) struct References {
    pub calibrations: Vec<Calibration>,
    /// Each probe's mean with no flow, where there is one to use.
    pub zeros: Vec<Option<f64>>,
    pub warnings: Vec<Diagnostic>,
}

impl References {
    pub(crate) fn read(plan: &Plan) -> Result<Self> {
        let given = plan.probes.iter().map(|probe| probe.options.detection.calibration.as_deref());
        let mut calibrations: Vec<_> =
            given.map(|given| given.cloned().unwrap_or_default()).collect();
        let (mut zeros, mut warnings) = (vec![None; plan.probes.len()], Vec::new());
        let automatic =
            plan.runs.iter().flat_map(|run| &run.probes).any(|p| p.detector.0.uses_auto());
        if let Some(source) = plan.reference.as_ref().filter(|_| automatic) {
            let recording = whole(plan, source)?;
            let learned = recording.named(|probe, samples| {
                let mut calibration = calibrations[probe].clone();
                calibration.learn_reference(samples, recording.rate).map(|()| calibration)
            })?;
            for (calibration, (name, learned)) in calibrations.iter_mut().zip(learned) {
                match learned.map_err(|error| error.at(format!("channel {name}"))) {
                    Ok(learned) => *calibration = learned,
                    Err(error) => {
                        warnings.push(Diagnostic::warning(error.in_file(source.heading())))
                    }
                }
            }
        }
        if let Some(source) = &plan.no_flow {
            let (recording, file) = (whole(plan, source)?, source.heading().display().to_string());
            let found = recording.named(|_, samples| shear::zero(samples, recording.rate))?;
            let lacking = found
                .iter()
                .filter_map(|(name, zero)| Some((&**name, zero.as_ref().err()?.to_string())));
            warnings.extend(
                shear::complaints(lacking).iter().map(|text| Diagnostic::about(&file, text)),
            );
            zeros = found.into_iter().map(|(_, zero)| zero.ok()).collect();
        }
        Ok(Self { calibrations, zeros, warnings })
    }
}

/// All of a record that is no run, with a channel for each probe.
fn whole<'a>(plan: &Plan, source: &'a Source) -> Result<Recording<'a>> {
    let reader = plan.reader.clone().channels(plan.probes.iter().map(|probe| &probe.channel));
    Ok(source.open(&reader, false, None)?.0)
}
