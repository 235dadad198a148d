//! What is odd about a campaign, before it runs and after.

use std::path::Path;

use super::Row;
use super::plan::{Campaign, PlannedRun, Reading, Speed};
use super::profiles::Line;
use crate::error::{Error, some_of};
use crate::support::stats::{self, grouped};

impl Campaign {
    /// An error for each run whose file is missing, in a campaign that `is_file` or was built in code.
    pub(super) fn missing_files(&self, is_file: bool) -> Vec<Error> {
        let base = if is_file { "the campaign file" } else { "the working folder" };
        let named = self.runs.iter().filter(|run| !run.source.name.is_empty());
        let missing = named.filter_map(|run| run.source.path()).filter(|path| !path.exists());
        let error = |path: &Path| {
            let cause = format!("there is no file {}", path.display());
            Error::setting(cause, format!("paths count from {base}")).located(Some(path), None)
        };
        missing.map(error).collect()
    }

    pub(super) fn doubts(&self) -> Vec<String> {
        let mut doubts = Vec::new();
        // The probes that have a reading which passes `test` in some run, and the number of such runs.
        let found = |test: &dyn Fn(&PlannedRun, &Reading) -> bool| {
            let passes = |run: &PlannedRun, probe: Option<usize>| {
                run.readings
                    .iter()
                    .any(|own| probe.is_none_or(|at| own.probe == at) && test(run, own))
            };
            let names: Vec<&str> = (0..self.probes.len())
                .filter(|&probe| self.runs.iter().any(|run| passes(run, Some(probe))))
                .map(|probe| self.probes[probe].name.as_str())
                .collect();
            let count = self.runs.iter().filter(|run| passes(run, None)).count();
            (count > 0).then(|| (names.len() > 1, some_of(names), count))
        };
        for (index, model) in self.models.iter().enumerate() {
            let unknown = |_: &PlannedRun, own: &Reading| {
                let station = own.x.and_then(|x| model.at(x, 1.0, self.water).ok());
                self.probes[own.probe].model == index
                    && station.is_some_and(|at| at.re_theta.is_none())
            };
            let Some(((several, names, _), reach)) = found(&unknown).zip(model.reach()) else {
                continue;
            };
            let who =
                if several { format!("probes {names} lie") } else { format!("probe {names} lies") };
            let what = model.separation().map_or("the last edge speed", |_| "laminar separation");
            doubts.push(format!("{who} behind {what} at {reach:.4} m, where there is an Re_θ only if a run gives one"));
        }
        // A traverse in height is not made for its Re_θ.
        let unplaced = |run: &PlannedRun, own: &Reading| {
            own.re_theta.is_none()
                && own.y.is_none()
                && (own.x.is_none() || run.speed == Speed::Unknown)
        };
        if let Some((several, names, count)) = found(&unplaced) {
            let who =
                if several { format!("probes {names} have") } else { format!("probe {names} has") };
            doubts.push(format!(
                "{who} no Re_θ in {count} run(s); give the probe's x and the run's speed, or re_theta"
            ));
        }
        doubts
    }
}

/// What the convection speeds in `rows`, and the lack of `lines`, throw doubt on.
pub(super) fn of_rows(rows: &[Row], lines: &[Line]) -> Vec<String> {
    /// Spots travel at 0.5 to 0.9 of the edge speed, and waves at a third. The edge speed may be
    /// half as much again as the run's, and the rest is margin.
    const PLAUSIBLE: std::ops::RangeInclusive<f64> = 0.1..=1.6;
    /// Two films that lie apart are never this coherent with no delay between them.
    const ONE_SIGNAL: f64 = 0.9;
    let places = || rows.iter().filter_map(|row| row.placement.as_ref());
    let ratio =
        stats::median(places().filter_map(|own| Some(own.convection_m_s? / own.speed_m_s?)));
    let mut doubts = Vec::new();
    let scattered = |row: &Row| {
        row.x().zip(rows[0].x()).is_some_and(|(own, first)| own != first) && row.y() != rows[0].y()
    };
    if lines.is_empty() && rows.iter().any(scattered) {
        doubts.push("the probes differ in both x and y, so there is no profile; y is the height above the wall, and no coordinate of the shape".into());
    }
    if ratio.is_finite() && !PLAUSIBLE.contains(&ratio) {
        doubts.push(format!(
            "signals travel between the probes at {ratio:.2} times the run's speed, where 0.3 to 0.9 is usual; \
             check the rate, the speeds, and that x counts aft in metres and not in shares of the chord"
        ));
    }
    let places: Vec<_> = places().filter(|own| !own.convected_from.is_empty()).collect();
    let pairs = grouped(0..places.len(), |at| (&places[at].convected_from, &places[at].probe));
    let is_copy = |&&at: &&usize| {
        places[at].convection_m_s.is_none() && places[at].coherence >= Some(ONE_SIGNAL)
    };
    let copies = pairs.iter().filter(|runs| 2 * runs.iter().filter(is_copy).count() > runs.len());
    let copies: Vec<String> = copies
        .map(|runs| format!("{} and {}", places[runs[0]].convected_from, places[runs[0]].probe))
        .collect();
    if !copies.is_empty() {
        doubts.push(format!(
            "probes {} carry one signal with no delay that can be measured, so they have no convection speed; \
             check that a channel does not leak into the next, or sample faster",
            copies.join(", ")
        ));
    }
    doubts
}
