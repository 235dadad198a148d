//! Each run's traces, stacked by position, with what it takes to zoom into them.

use std::ops::Range;

use super::strip::{Strip, least_spans};
use super::svg::{escaped, put};
use super::words::{self, Ruler};
use crate::campaign::results::trace::Detail;
use crate::campaign::{Results, Row};
use crate::detect::Flag;
use crate::support::label::natural;
use crate::support::stats::grouped;
use crate::transition::Along;

/// Columns of all traces together, at about ten bytes each with their shading.
const COLUMNS: usize = 450_000;

/// The figures of all runs, with their traces cut to a `fraction`th of their room.
pub(super) fn figures(results: &Results, fraction: usize) -> String {
    let rows = results.rows();
    let least_spans = least_spans(results);
    let share = |room: usize| room / fraction / rows.len().max(1);
    let rulers = [Along::X, Along::Y].map(|along| (along, Ruler::of(results, along)));
    let mut figures = String::new();
    for run in in_order(results) {
        let (first, mut stack) = (&rows[run.start], run.clone().collect::<Vec<_>>());
        let place = |row: usize| {
            (rows[row].side(), rows[row].x().unwrap_or(f64::MAX), rows[row].y().unwrap_or(0.0))
        };
        stack
            .sort_by(|&a, &b| place(a).partial_cmp(&place(b)).unwrap_or(std::cmp::Ordering::Equal));
        let size = match stack.len() {
            1 => "tall",
            2..=5 => "medium",
            _ => "low",
        };
        let ([from, to], title) =
            (first.extent_s(), escaped(&words::run_title(first, &first.file)));
        put(
            &mut figures,
            format_args!(
                "<figure class=\"{size}\" data-from=\"{from}\" data-to=\"{to}\"><figcaption>{title}</figcaption><div class=\"stack\">"
            ),
        );
        for index in stack {
            let row = &rows[index];
            let at = rulers
                .iter()
                .filter_map(|(along, ruler)| Some(ruler.number(row.position(*along)?)));
            let at = Some(words::listed(at))
                .filter(|at| !at.is_empty())
                .map_or(String::new(), |at| format!(" <i>{at} m</i>"));
            let picture = results.pictures.get(index).and_then(Option::as_ref);
            let strip = picture.filter(|_| share(COLUMNS) > 0).map(|picture| {
                let least_span = least_spans.get(row.probe()).copied().unwrap_or(0.0);
                Strip::new(results, index, picture, least_span)
            });
            let (drawn, scale) = strip.map_or(("<span></span>".into(), String::new()), |strip| {
                (strip.svg(share(COLUMNS), share(Detail::ROOM)), strip.scale())
            });
            let class = match row.fault() {
                Some(_) => " class=\"faulty\"",
                None if !row
                    .detection
                    .flags()
                    .iter()
                    .any(|&flag| flag != Flag::Trimmed && row.is_open_to(flag)) =>
                {
                    ""
                }
                None => " class=\"flagged\"",
            };
            let told = row.fault().unwrap_or_else(|| {
                let decided =
                    (!row.decision.is_empty()).then(|| "<a href=\"#decisions\">decided</a>".into());
                let share = row.detection.intermittency().map(|share| format!("γ {share:.2}"));
                words::listed(
                    share
                        .into_iter()
                        .chain(row.detection.flags().iter().map(ToString::to_string))
                        .chain(decided),
                )
            });
            let tip = if share(COLUMNS) >= 100 {
                format!(" title=\"{}\"", tooltip(row))
            } else {
                String::new()
            };
            put(
                &mut figures,
                format_args!(
                    "<div id=\"row{index}\"{class}><span>{}{at}{scale}</span>{drawn}<span{tip}>{told}</span></div>",
                    escaped(row.probe())
                ),
            );
        }
        let [from, to] = [from, to].map(|time| time as f32);
        put(
            &mut figures,
            format_args!(
                "<p class=\"time\"><span>{from} s</span><span></span><span>{to} s</span></p></div></figure>\n"
            ),
        );
    }
    figures
}

/// Each condition's runs by rising speed, so that one out of line catches the eye.
fn in_order(results: &Results) -> Vec<Range<usize>> {
    let (rows, all) = (results.rows(), &results.runs);
    let mut conditions = grouped(0..all.len(), |run| rows[all[run].start].setup());
    let speed = |run: usize| rows[all[run].start].speed().unwrap_or_default();
    let rank = results.setup_rank();
    conditions.sort_by_cached_key(|same| rank(rows[all[same[0]].start].setup()));
    for same in &mut conditions {
        same.sort_by_cached_key(|&run| natural(&rows[all[run].start].file));
        same.sort_by(|&a, &b| speed(a).total_cmp(&speed(b)));
    }
    conditions.concat().into_iter().map(|run| all[run].clone()).collect()
}

fn tooltip(row: &Row) -> String {
    let place = row.placement.as_ref();
    let values = [
        (
            crate::transition::ReThetaOrigin::label(row.re_theta_from()),
            place.and_then(|place| place.re_theta),
        ),
        ("mean speed (m/s)", row.mean_m_s),
        ("skewness", row.detection.skewness()),
        ("kurtosis", row.detection.kurtosis()),
        ("quasi shear", row.quasi_shear),
        ("convection (m/s)", place.and_then(|place| place.convection_m_s)),
    ];
    let values = values
        .into_iter()
        .filter_map(|(name, value)| Some(format!("{name} {}", words::rounded(value?))));
    words::listed([words::summary(row)].into_iter().chain(values))
}
