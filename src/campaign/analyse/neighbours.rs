//! What the channels of one run say of each other.

use std::cell::OnceCell;
use std::ops::Range;

use super::Finding;
use crate::array::{self, Order, Response, Sensor, Silence, Transform};
use crate::campaign::results::Row;
use crate::detect::Flag;
use crate::signal::Signal;
use crate::support::stats::grouped;

/// Of a span of the `signal` of `row`, if it has an intermittency.
pub(super) fn transform(row: &Row, signal: Signal) -> Option<Transform> {
    row.detection.intermittency()?;
    // Dropouts that all channels share would pass for crosstalk.
    Transform::of(&row.detection.without_gaps(signal).signal().get(0..signal.len()))
}

/// Measures the response of each channel of one run, and the convection speed between neighbours, from
/// the `transforms` of the same `span` of their samples.
pub(super) fn compare(
    findings: &mut [Finding],
    transforms: &[Option<Transform>],
    span: &Range<usize>,
) {
    let can_leak = |index: usize| {
        let row = &findings[index].row;
        row.has(Flag::Oscillating) || row.detection.intermittency() >= Some(array::BURSTING)
    };
    let responses = Response::of_all(transforms, can_leak);
    for (finding, response) in findings.iter_mut().zip(responses) {
        finding.response = response;
    }
    // A silent sensor is passed over, so that its neighbours pair up across it.
    let mut live = verdicts(findings, |_| false);
    live.retain(|(_, (sign, _))| sign.is_none());
    let mut placed: Vec<(f64, usize)> =
        live.iter().filter_map(|&(index, _)| Some((findings[index].row.x()?, index))).collect();
    placed.sort_by(|a, b| a.0.total_cmp(&b.0));
    // A sensor is compared with the one ahead of it and with the one behind.
    let indicators = Vec::from_iter(findings.iter().map(|_| OnceCell::new()));
    for (rank, &(x, index)) in placed.iter().enumerate() {
        let in_line = |&&(ahead, other): &&(f64, usize)| {
            ahead < x && findings[other].row.is_in_line_with(&findings[index].row)
        };
        let Some(&(ahead, other)) = placed[..rank].iter().rfind(in_line) else { continue };
        let pair = transforms[other].as_ref().zip(transforms[index].as_ref());
        let [ours, theirs] =
            [index, other].map(|at| findings[at].row.detection.intermittency().unwrap_or(0.0));
        let delay = pair.and_then(|(first, second)| array::delay(first, second, ours.max(theirs)));
        // Between sensors far apart the eddies are forgotten, and only the bursts themselves travel.
        let of_bursts = || {
            let [first, second] = [other, index].map(|at| {
                indicators[at].get_or_init(|| indicator(&findings[at].row, span)).as_ref()
            });
            array::delay(first?, second?, 0.0).filter(|delay| delay.samples.is_some())
        };
        let delay = delay.filter(|delay| delay.samples.is_some()).or_else(of_bursts).or(delay);
        let (from, rate) =
            (findings[other].row.probe().to_owned(), findings[other].row.detection.rate());
        let Some(place) = &mut findings[index].row.placement else { continue };
        place.convected_from = from;
        place.convection_m_s = delay.and_then(|delay| Some((x - ahead) * rate / delay.samples?));
        place.coherence = delay.map(|delay| delay.coherence);
    }
}

/// The transform of a signal that is 1 in the bursts of `row` and 0 in the rest of a `span` of its samples.
fn indicator(row: &Row, span: &Range<usize>) -> Option<Transform> {
    /// With fewer bursts than this, some would line up by chance.
    const FEWEST: usize = 8;
    /// Outside this intermittency one state is mostly too brief to be timed.
    const MIXED: Range<f64> = 0.05..0.95;
    row.detection.intermittency().filter(|share| MIXED.contains(share))?;
    let bursts = Some(row.detection.bursts()).filter(|bursts| bursts.len() >= FEWEST)?;
    let first = row.extent().start + span.start;
    let (mut signal, place) =
        (vec![0.0; span.len()], |at: usize| at.saturating_sub(first).min(span.len()));
    bursts.iter().for_each(|burst| signal[place(burst.start)..place(burst.end)].fill(1.0));
    Transform::of(&signal)
}

/// Any sign of silence in each finding of one run that is neither dead nor oscillating, with its place.
pub(crate) fn verdicts(
    run: &[Finding],
    also_oscillates: impl Fn(usize) -> bool,
) -> Vec<(usize, (Option<Silence>, Sensor))> {
    let sensor = |(index, finding): (usize, &Finding)| {
        let sensor = Sensor::new(
            finding.row.detection.intermittency()?,
            finding.row.has(Flag::Uncertain),
            finding.response?,
        );
        (!finding.row.has(Flag::Oscillating) && !also_oscillates(index)).then_some((index, sensor))
    };
    // The sensors of one side say nothing of the flow on the other.
    let of_side = |side: Vec<usize>| {
        let (first, rows) = (&run[side[0]].row, || side.iter().map(|&index| &run[index].row));
        let is_row = rows().all(|row| row.x().is_some() && row.is_in_line_with(first))
            && rows().any(|row| row.x() != first.x());
        let mut sensors: Vec<(usize, Sensor)> =
            side.iter().map(|&index| (index, &run[index])).filter_map(sensor).collect();
        if is_row {
            let x = |index: usize| run[index].row.x().unwrap_or_default();
            sensors.sort_by(|a, b| x(a.0).total_cmp(&x(b.0)));
        }
        let (places, sensors): (Vec<usize>, Vec<Sensor>) = sensors.into_iter().unzip();
        let order = if is_row { Order::Downstream } else { Order::AsListed };
        let verdict = |at: usize| (places[at], (array::silence(&sensors, at, order), sensors[at]));
        (0..sensors.len()).map(verdict).collect::<Vec<_>>()
    };
    grouped(0..run.len(), |index| run[index].row.side()).into_iter().flat_map(of_side).collect()
}
