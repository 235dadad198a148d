//! The stage from results to curves and profiles. It knows no signals.

mod doubts;
mod expected;
mod fits;
mod flow;
mod profiles;
mod re_theta;
mod traverses;

use std::collections::HashMap;

use super::analyse::Finding;
use super::overrule::Overruled;
use super::plan::Plan;
use super::results::{Input, Provenance, Results, Row, SAME_SPEED};
use super::{DecisionKind, Driver};
use crate::array::waves::NoWaves;
use crate::detect::{Calibration, Diagnostic, Flag};
use crate::error::Result;
use crate::support::stats::grouped;
use crate::transition::{self, Curve, Observation};

pub(super) use fits::Fits;

/// With the `warnings` that are of no one run. The `fits` must be of the same plan, but for its decisions.
pub(super) fn summarise(
    plan: &Plan,
    overruled: Overruled,
    warnings: &[Diagnostic],
    driver: &Driver,
    fits: Option<&Fits>,
) -> Result<Results> {
    let Overruled { found, outcomes, warnings: of_decisions } = overruled;
    let named = plan.probes.iter().zip(&found.calibrations);
    let learned = named.filter(|(_, calibration)| ***calibration != Calibration::new());
    let mut results = Results {
        campaign: plan.text.clone(),
        log: plan.log.clone(),
        warnings: plan.warnings.iter().chain(warnings).chain(&of_decisions).cloned().collect(),
        decisions: outcomes,
        left_out: plan.left_out.clone(),
        reused: (
            found.summaries.iter().filter(|summary| summary.is_reused).count(),
            plan.runs.len(),
        ),
        is_older: plan.is_older,
        solved: plan.solved(),
        velocities: plan.velocities.clone(),
        sources: plan.sources.clone(),
        calibrations: learned
            .map(|(probe, learned)| (probe.name.clone(), (**learned).clone()))
            .collect(),
        ..Results::default()
    };
    for (place, (run, summary)) in plan.runs.iter().zip(found.summaries).enumerate() {
        for together in summary.findings.chunk_by(|a, b| a.part == b.part) {
            let start = results.runs.last().map_or(0, |last| last.end);
            results.runs.push(start..start + together.len());
        }
        for Finding { mut row, picture, spectra, ensembles, channel, part, .. } in summary.findings
        {
            let checksum = summary.checksum;
            // Other runs and decisions have a say in faults, so only now are they all known.
            if [Flag::Dead, Flag::Oscillating, Flag::Unresponsive]
                .into_iter()
                .any(|flag| row.has(flag))
                && !row.decision.contains(&DecisionKind::Accept)
            {
                row.set_waves(Err(NoWaves::Faulty));
            }
            results.provenances.push(Provenance { run: place, channel, part, checksum });
            results.rows.push(row);
            results.pictures.push(picture);
            results.ensembles.push(ensembles);
            results.spectra.push(spectra);
        }
        results.failures.extend(summary.failures);
        results.warnings.extend(summary.warnings);
        let input = |sum| Input { file: run.source.name.clone(), xxh3: format!("{sum:016x}") };
        results.inputs.extend(summary.checksum.map(input));
    }
    let lines = profiles::lines(&results);
    results.warnings.extend(doubts::of_rows(&results.rows, &lines).iter().map(Diagnostic::warning));
    let (rows, known) = (&results.rows, fits.map(|fits| &fits.profiles));
    results.profiles = driver.map(&lines, None, |line| {
        let mut profile = fits::or_else(known, &line.rows, rows, || plan.profile(line, rows));
        flow::add(&mut profile, rows);
        profile
    })?;
    plan.reduce_traverses(&mut results);
    re_theta::measure(&mut results);
    results.curves = curves(plan, &results, driver, fits)?;
    Ok(results)
}

fn curves(
    plan: &Plan,
    results: &Results,
    driver: &Driver,
    fits: Option<&Fits>,
) -> Result<Vec<Curve>> {
    let (rows, typical) = (&results.rows[..], re_theta::typical_rows(results));
    // Each angle has another pressure gradient. Only a sweep in angle alone is one curve.
    let angles = grouped(0..rows.len(), |row| rows[row].angle());
    let is_swept = |same: &Vec<usize>| {
        let speeds = || same.iter().filter_map(|&row| rows[row].speed());
        speeds().fold(0.0, f64::max) > (1.0 + SAME_SPEED) * speeds().fold(f64::MAX, f64::min)
    };
    let by_angle = angles.len() > 1 && angles.iter().any(is_swept);
    let mut observations: Vec<_> =
        rows.iter().filter_map(|row| row.observation(by_angle)).collect();
    Observation::leave_out_computed(&mut observations);
    // A probe that has traversed several layers has a point for each of them.
    let counted = |group: &Vec<usize>| {
        let layers = Vec::from_iter(typical.iter().copied().filter(|row| group.contains(row)));
        if layers.len() > 1 { layers } else { group.clone() }
    };
    // The baseline's files may all have failed.
    let is_seen = |name: &&str| observations.iter().any(|run| run.condition == *name);
    let baseline = plan.baseline.as_deref().filter(is_seen);
    let mut curves = transition::curves_as_spelled(&observations, baseline, |groups, fit| {
        let known = fits.map(|fits| &fits.curves);
        let groups = Vec::from_iter(groups.iter().map(counted));
        driver.map(&groups, None, |group| fits::or_else(known, group, rows, || fit(group)))
    })?;
    let mut members = HashMap::<[&str; 3], Vec<&Row>>::new();
    for (run, row) in observations.iter().zip(rows) {
        members.entry([&run.model, &run.condition, &run.probe]).or_default().push(row);
    }
    let on = |curve: &Curve| {
        members.get(&[&*curve.model, &curve.condition, &curve.probe]).cloned().unwrap_or_default()
    };
    // Runs at different heights share an Re_θ, and are no repeats of each other.
    curves.retain(|curve| {
        let runs = Vec::from_iter(curve.points.iter().flat_map(|point| &point.runs));
        let is_of_layers = runs.len() > 1 && runs.iter().all(|row| typical.contains(row));
        is_of_layers
            || on(curve)
                .windows(2)
                .all(|pair| (pair[0].y(), pair[0].z()) == (pair[1].y(), pair[1].z()))
    });
    curves
        .sort_by_cached_key(|curve| plan.probes.iter().position(|probe| probe.name == curve.probe));
    curves.iter_mut().for_each(|curve| plan.expect(&on(curve), curve));
    Ok(curves)
}
