//! What the page is told of one result, as far as that needs no samples.

use serde::Deserialize;
use serde_json::{Value, json};

use super::snapshot::Snapshot;
use crate::campaign::Row;
use crate::error::Result;
use crate::report::stretches::left_out;
use crate::report::why::{remarks, why};
use crate::report::{excerpts, words};

pub(super) fn result(snapshot: &Snapshot, id: &str) -> Result<Value> {
    let (results, index) = (&snapshot.results, snapshot.find(id)?);
    let (row, rows) = (&results.rows()[index], results.rows());
    let (found, settings, extent) = (&row.detection, row.detection.settings(), row.extent());
    let unit = results.pictures[index].as_ref().map_or("", |picture| &picture.unit);
    let examples = ["laminar", "turbulent"].into_iter().zip(results.examples(index));
    let examples = examples.map(|(state, example)| {
        example.map(|(other, spectrum)| {
            json!({ "name": words::example_name(state, &rows[other]), "spectrum": spectrum.thinned() })
        })
    });
    let neighbours = results.neighbours(index).map(|[before, after]| {
        let line = [before, Some(index), after].into_iter().flatten();
        Vec::from_iter(line.map(|at| brief(&snapshot.ids[at], &rows[at])))
    });
    let cuts = left_out(results, index).into_iter().map(|(cut, why)| (cut.start, cut.end, why));
    let low = settings.band_low_hz.or(settings.cutoff_hz);
    Ok(json!({
        "version": snapshot.version,
        "id": id,
        "index": index,
        "name": words::result_name(row),
        "circumstances": words::circumstances(row),
        "summary": words::summary(row),
        "why": why(row, unit),
        "remarks": remarks(row),
        "labels": words::signal_labels(found.method(), unit),
        "unit": unit,
        "rate": found.rate(),
        "extent": [extent.start, extent.end],
        "intermittency": found.intermittency(),
        "threshold": settings.threshold,
        "logarithmic": found.decades().is_some(),
        "band": low.map(|low| [low, settings.band_high_hz.unwrap_or(found.rate() / 2.0)]),
        "cuts": Vec::from_iter(cuts),
        "examples": Vec::from_iter(examples),
        "neighbours": neighbours,
        "figures": excerpts::figures(results, index),
        "decisions": decisions(snapshot, index),
    }))
}

fn brief(id: &str, row: &Row) -> Value {
    json!({
        "id": id,
        "name": words::result_name(row),
        "file": words::file_name(&row.file),
        "probe": row.probe(),
        "circumstances": words::circumstances(row),
        "intermittency": row.detection.intermittency(),
        "doubt": row.is_in_doubt(),
        "rate": row.detection.rate(),
        "extent": [row.extent().start, row.extent().end],
    })
}

/// Those that were applied to the row at `index`.
fn decisions(snapshot: &Snapshot, index: usize) -> Vec<Value> {
    let all = snapshot.results.decisions().iter().zip(&snapshot.campaign.0.decisions).enumerate();
    let applied = all.filter(|(_, (outcome, _))| outcome.rows.contains(&index));
    let told = applied.map(|(place, (outcome, planned))| {
        let decision = &outcome.decision;
        json!({
            "place": place,
            "words": excerpts::decision(decision),
            "reason": decision.reason,
            "signed": ([&decision.by, &decision.date, &planned.place]),
            "results": outcome.rows.len(),
            "removable": planned.is_in_table,
        })
    });
    told.collect()
}

/// The burst that starts next after a sample, or last before it.
#[derive(Deserialize)]
pub(super) struct Step {
    id: String,
    /// With none, it is the first burst or the last.
    sample: Option<usize>,
    #[serde(default)]
    back: bool,
}

/// Its number from 1, the number of all, and its samples. It is null if there is none.
pub(super) fn burst(snapshot: &Snapshot, step: &Step) -> Result<Value> {
    let bursts = snapshot.results.rows()[snapshot.find(&step.id)?].detection.bursts();
    let at = match step.back {
        true => {
            bursts.partition_point(|it| step.sample.is_none_or(|at| it.start < at)).checked_sub(1)
        }
        false => Some(bursts.partition_point(|it| step.sample.is_some_and(|at| it.start <= at))),
    };
    let burst = at.and_then(|at| Some((at, bursts.get(at)?)));
    Ok(json!(burst.map(|(at, burst)| {
        json!({ "number": at + 1, "count": bursts.len(), "start": burst.start, "end": burst.end })
    })))
}
