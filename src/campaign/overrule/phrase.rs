//! From what the user says of one result to a decision. It reaches no other result, unless their samples
//! are the same.

use std::ops::Range;

use super::matches::obstacle;
use crate::campaign::plan::decisions::{check, has_stretches};
use crate::campaign::{Campaign, Decision, DecisionKind, Results};
use crate::detect::bursts::without;
use crate::error::{Error, Result};
use crate::io::raw::cell::is_comment;
use crate::record::Window;

impl Campaign {
    /// For the row at `index` among `results` that this campaign gave, or for a `stretch` of its file's samples.
    /// A threshold has a `value`.
    pub(crate) fn decision_on(
        &self,
        (results, index): (&Results, usize),
        kind: DecisionKind,
        stretch: Option<Range<usize>>,
        value: Option<f64>,
    ) -> Result<Decision> {
        let (row, from) = (&results.rows[index], &results.provenances[index]);
        let (has_stretches, extent) = (has_stretches(&self.0.runs, from.run), row.extent());
        let is_for_part =
            matches!(kind, DecisionKind::Laminar | DecisionKind::Turbulent | DecisionKind::Ignore);
        let stretch = stretch.filter(|_| is_for_part);
        let stretch = stretch.map(|part| part.start.max(extent.start)..part.end.min(extent.end));
        let stretch = match kind {
            _ if stretch.is_some() || !has_stretches => stretch,
            DecisionKind::Ignore => None,
            _ if is_for_part => Some(extent),
            _ => Some(unshared(results, index).unwrap_or(extent)),
        };
        let ends =
            stretch.map(|part| [part.start, part.end].map(|at| seconds(at, row.detection.rate())));
        let file = if is_comment(row.file.as_bytes()) {
            format!("./{}", row.file)
        } else {
            row.file.clone()
        };
        let decision = Decision {
            from_s: ends.map(|[from, _]| from),
            to_s: ends.map(|[_, to]| to),
            value,
            // The prefix keeps a spreadsheet from taking it for a number.
            checksum: from.checksum.map_or(String::new(), |sum| format!("XXH3_{sum:016x}")),
            ..Decision::new(file, kind).probe(row.probe())
        };
        check(&decision, has_stretches)?;
        match obstacle(&decision, row, from.checksum) {
            Some(obstacle) => {
                Err(Error::setting(obstacle.remark(&row.file), "nothing was written"))
            }
            None => Ok(decision),
        }
    }
}

/// The longest stretch of the row at `index` that no other row of its file and probe has.
fn unshared(results: &Results, index: usize) -> Option<Range<usize>> {
    let row = &results.rows[index];
    let rows = results.rows.iter().enumerate();
    let others =
        rows.filter(|&(at, it)| at != index && (&it.file, it.probe()) == (&row.file, row.probe()));
    let (kept, others) = (row.kept(), Vec::from_iter(others.map(|(_, it)| it.kept())));
    let length = others.iter().map(|it| it.end).fold(kept.end, usize::max);
    without(&[kept], &others, length).into_iter().max_by_key(Range::len)
}

/// The time with the fewest decimals from which on a decision holds for this `sample`.
fn seconds(sample: usize, rate: f64) -> f64 {
    let exact = sample as f64 / rate;
    let rounded = (0..16).flat_map(|decimals| format!("{exact:.decimals$}").parse::<f64>());
    let is_it =
        |&time: &f64| Window::new(time..).is_ok_and(|window| window.samples(rate).start == sample);
    rounded.into_iter().find(is_it).unwrap_or(exact)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(500))]
        #[test]
        fn a_stretch_in_seconds_has_the_samples_that_it_was_made_from(
            start in 0..100_000_000usize, length in 1..10_000usize, rate in 10.0..2e6f64
        ) {
            let window = Window::new(seconds(start, rate)..seconds(start + length, rate)).unwrap();
            prop_assert_eq!(window.samples(rate), start..start + length);
        }
    }
}
