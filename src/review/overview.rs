//! What the page is told of the whole campaign.

use serde_json::{Value, json};

use super::Review;
use super::snapshot::Snapshot;
use crate::report::{excerpts, words};

/// The state of the files, and the results unless the page has their version already.
pub(super) fn state(review: &Review, known: Option<usize>) -> Value {
    let (snapshot, saved) = (review.snapshot(), review.saver.last());
    json!({
        "version": snapshot.version,
        "status": review.status(),
        "outputs": {
            "folder": review.saver.out.display().to_string(),
            "current": saved.version >= snapshot.version,
            "failure": saved.failure.map(|error| error.to_string()),
        },
        "campaign": (known != Some(snapshot.version)).then(|| campaign(&snapshot, &review.saver.title)),
    })
}

fn campaign(snapshot: &Snapshot, title: &str) -> Value {
    let (results, strays) = (&snapshot.results, snapshot.results.strays());
    let row = |(index, row): (usize, &crate::campaign::Row)| {
        json!({
            "id": snapshot.ids[index],
            "file": row.file,
            "probe": row.probe(),
            "setup": words::setup_heading(row.setup()),
            "intermittency": row.detection.intermittency(),
            "fault": row.fault(),
            "stray": strays.contains(&index),
            "decision": row.decision,
        })
    };
    let doubts = results.doubts().into_iter().map(|doubt| (doubt.row, words::reach(doubt.reach)));
    json!({
        "title": title,
        "table": snapshot.table.display().to_string(),
        "answer": excerpts::answer(results),
        "rows": Vec::from_iter(results.rows().iter().enumerate().map(row)),
        "doubts": Vec::from_iter(doubts),
        "warnings": ([results.grouped_failures(), results.grouped_warnings(true)].concat()),
    })
}
