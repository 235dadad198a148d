//! A threshold for a record that has no valley, from the same probe's nearest run that has one.

use std::collections::BTreeMap;

use crate::campaign::analyse::{Analyser, Finding, Place, Summary};
use crate::detect::{Flag, Method, Threshold, Valley};

/// A run lends its valley to those within this factor of its speed. Further off, laminar flow at the higher
/// speed may be as loud as turbulent flow at the lower.
const REACH: f64 = 2.0;

/// A result at a valley, or a guess for lack of one.
struct Search {
    place: Place,
    /// Its place among the row's comparisons, unless it is the row's result.
    comparison: Option<usize>,
    speed: Option<f64>,
    /// `None` for a guess.
    valley: Option<Valley>,
}

/// Valleys are alike for the same probe, method, rate and cutoff.
type Kind = (usize, &'static str, u64, Option<u64>);

/// Gives each finding the valleys that it is to borrow, and returns the places of those that have any.
pub(super) fn lend(summaries: &mut [Summary], analyser: &Analyser) -> Vec<Place> {
    let mut kinds = BTreeMap::<Kind, Vec<Search>>::new();
    // A list of files has no probes, and its files do not speak for each other.
    for (run, summary) in summaries.iter().enumerate().filter(|(run, _)| analyser.can_reread(*run))
    {
        for (index, finding) in summary.findings.iter().enumerate() {
            let planned = &analyser.plan.runs[run].probes[finding.channel];
            let (options, rate) = (&planned.detector.0, finding.row.detection.rate().to_bits());
            for (method, search) in searches(finding, (run, index), options.threshold) {
                let cutoff = options.cutoff.filter(|_| search.comparison.is_none());
                let kind = (planned.probe, method.name(), rate, cutoff.map(f64::to_bits));
                kinds.entry(kind).or_default().push(search);
            }
        }
    }
    let mut places = Vec::new();
    for searches in kinds.values() {
        for guess in searches.iter().filter(|search| search.valley.is_none()) {
            if let Some(valley) = nearest(guess, searches) {
                let (run, index) = guess.place;
                summaries[run].findings[index].borrowed.push((guess.comparison, valley));
                places.push(guess.place);
            }
        }
    }
    places
}

fn searches(
    finding: &Finding,
    place: Place,
    threshold: Option<Threshold>,
) -> Vec<(Method, Search)> {
    let (row, found, speed) = (&finding.row, &finding.row.detection, finding.row.speed());
    let settings = found.settings();
    let of_row = (threshold == Some(Threshold::Valley)).then_some((
        None,
        found.method(),
        found.flags(),
        [settings.threshold, settings.smoothing_s, settings.hold_s],
    ));
    let compared = row.compared.iter().enumerate().map(|(index, other)| {
        (
            Some(index),
            other.method,
            &other.flags[..],
            [other.threshold, other.smoothing_s, other.hold_s],
        )
    });
    let all = of_row.into_iter().chain(compared).filter(|_| row.fault().is_none());
    all.filter_map(|(comparison, method, flags, [threshold, smoothing_s, hold_s])| {
        let valley = Valley {
            threshold: threshold?,
            smoothing_s: smoothing_s?,
            hold_s: hold_s?,
            speed_ratio: 1.0,
        };
        let valley = Some(valley).filter(|_| !flags.contains(&Flag::Uncertain));
        Some((method, Search { place, comparison, speed, valley }))
    })
    .collect()
}

/// The valley of the run nearest in speed to that of a `guess`, and of those the nearest in order.
fn nearest(guess: &Search, all: &[Search]) -> Option<Valley> {
    let offers = all.iter().filter_map(|other| {
        let speed_ratio = match (guess.speed, other.speed) {
            (Some(here), Some(there)) => here / there,
            (None, None) => 1.0,
            _ => return None,
        };
        let distance = (speed_ratio.ln().abs(), guess.place.0.abs_diff(other.place.0));
        (distance.0 <= REACH.ln()).then_some((distance, Valley { speed_ratio, ..other.valley? }))
    });
    offers.min_by(|a, b| a.0.0.total_cmp(&b.0.0).then(a.0.1.cmp(&b.0.1))).map(|(_, valley)| valley)
}
