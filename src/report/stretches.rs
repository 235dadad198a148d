//! The stretches of a record that are shaded: its bursts, and what does not count.

use std::ops::Range;

use crate::campaign::{DecisionKind, Results, Row};
use crate::detect::bursts::Merger;

/// The bursts of a row within a `window` of its samples that has so many `columns`, as shares of that window,
/// each with the share of it that is turbulent. Bursts too close to draw apart are drawn as one, paler.
pub(crate) fn shading(row: &Row, window: &Range<usize>, columns: usize) -> Vec<(Range<f64>, f64)> {
    let all = row.detection.bursts();
    let bursts = &all[all.partition_point(|burst| burst.end <= window.start)..];
    let bursts = &bursts[..bursts.partition_point(|burst| burst.start < window.end)];
    let mut merger = Merger::new(window.len() / columns.max(1));
    bursts.iter().for_each(|burst| merger.add(burst.clone()));
    let mut rest = bursts.iter().peekable();
    let shade = |stretch: Range<usize>| {
        let turbulent: usize =
            std::iter::from_fn(|| rest.next_if(|b| b.end <= stretch.end)).map(Range::len).sum();
        let place = |sample: usize| {
            (sample.clamp(window.start, window.end) - window.start) as f64 / window.len() as f64
        };
        (
            place(stretch.start)..place(stretch.end),
            (turbulent as f64 / stretch.len() as f64).max(0.25),
        )
    };
    merger.bursts().into_iter().map(shade).collect()
}

/// The stretches of the row at `index` that do not count, as shares of its duration, each with the word for why.
pub(crate) fn left_out(results: &Results, index: usize) -> Vec<(Range<f64>, &'static str)> {
    let row = &results.rows()[index];
    let [before, after] = row.detection.trimmed().map(|cut| cut as f64 / row.extent().len() as f64);
    let [start, end] = row.extent_s();
    let share = |time: f64| ((time - start) / (end - start)).clamp(0.0, 1.0);
    let outcomes =
        if row.decision.contains(&DecisionKind::Ignore) { results.decisions() } else { &[] };
    let ignored = outcomes.iter().filter(|outcome| {
        outcome.decision.kind == DecisionKind::Ignore && outcome.rows.contains(&index)
    });
    let ignored = ignored
        .filter_map(|outcome| outcome.decision.seconds())
        .map(|seconds| (share(seconds.start)..share(seconds.end), "ignored"));
    let trimmed = [(0.0..before, "trimmed"), (1.0 - after..1.0, "trimmed")];
    trimmed.into_iter().chain(ignored).filter(|(cut, _)| !cut.is_empty()).collect()
}
