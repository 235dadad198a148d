//! Each run's traces, stacked by position, with what it takes to zoom into them.

use std::collections::HashMap;
use std::ops::Range;

use super::record::{left_out, shading, summary};
use super::svg::{escaped, put};
use super::words::{self, Ruler};
use crate::campaign::results::trace::{Detail, Trace};
use crate::campaign::{Results, Row};
use crate::detect::Flag;
use crate::support::label::natural;
use crate::support::stats::grouped;
use crate::transition::Along;

/// Columns of all traces together, at about ten bytes each with their shading.
const COLUMNS: usize = 450_000;
/// A quiet trace is magnified by no more than this against its probe's loudest, so that it looks quiet.
const MAGNIFIED: f32 = 3.0;
/// The character for the lowest level of a detail, and that for a gap. The 64 from the first need no
/// escape in an attribute. `zoom.js` reads them.
const LOWEST: u8 = b'?';
const GAP: char = '!';

/// The figures of all runs, with their traces cut to a `fraction`th of their room.
pub(super) fn figures(results: &Results, fraction: usize) -> String {
    let rows = results.rows();
    let picture = |row: usize| results.pictures.get(row)?.as_ref();
    let mut loudest = HashMap::<&str, f32>::new();
    for (index, row) in rows.iter().enumerate().filter(|(_, row)| row.fault().is_none()) {
        let [low, high] =
            picture(index).map_or([0.0; 2], |picture| Trace::span(&picture.signal.columns));
        let span = loudest.entry(row.probe()).or_default();
        *span = span.max(high - low);
    }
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
            let least_span = loudest.get(row.probe()).map_or(0.0, |span| span / MAGNIFIED);
            let drawn = picture(index).filter(|_| share(COLUMNS) > 0).map_or(
                "<span></span>".into(),
                |picture| {
                    strip(
                        row,
                        &left_out(results, index),
                        &picture.signal,
                        share(COLUMNS),
                        least_span,
                        &detail(row, &picture.detail, share(Detail::ROOM)),
                    )
                },
            );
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
                    "<div id=\"row{index}\"{class}><span>{}{at}</span>{drawn}<span{tip}>{told}</span></div>",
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
        ("Re_θ", place.and_then(|place| place.re_theta)),
        ("skewness", row.detection.skewness()),
        ("kurtosis", row.detection.kurtosis()),
        ("quasi shear", row.quasi_shear),
        ("convection (m/s)", place.and_then(|place| place.convection_m_s)),
    ];
    let values = values
        .into_iter()
        .filter_map(|(name, value)| Some(format!("{name} {}", words::rounded(value?))));
    words::listed([summary(row)].into_iter().chain(values))
}

/// The attributes that hold the middle `room` values of a detail: the shares of the run that they
/// span, their levels, and the values from each edge of a burst to the next, in base 16.
fn detail(row: &Row, detail: &Detail, room: usize) -> String {
    let (all, extent) = (detail.levels.len(), row.extent());
    let count = all.min(room);
    if count < 2 {
        return String::new();
    }
    let (skipped, step) = ((all - count) / 2, detail.window.len() as f64 / all as f64);
    let start = detail.window.start as f64 + skipped as f64 * step;
    let [from, to] =
        [start, start + count as f64 * step].map(|at| (at / extent.len() as f64) as f32);
    let level = |level: &Option<std::num::NonZeroU8>| {
        level.map_or(GAP, |level| char::from(LOWEST + level.get() - 1))
    };
    let levels: String = detail.levels[skipped..skipped + count].iter().map(level).collect();
    let value = |sample: usize| {
        (((sample as f64 - extent.start as f64 - start) / step).round() as usize).min(count)
    };
    let (mut edges, mut last) = (String::new(), 0);
    for burst in row.detection.bursts() {
        let (start, end) = (value(burst.start), value(burst.end));
        if start < end {
            put(&mut edges, format_args!("{:x} {:x} ", start.saturating_sub(last), end - start));
            last = end;
        }
    }
    format!(
        " data-span=\"{from} {to}\" data-levels=\"{levels}\" data-edges=\"{}\"",
        edges.trim_end()
    )
}

/// A trace in whole numbers and relative moves, which take a few bytes a column.
fn strip(
    row: &Row,
    cut: &[(Range<f64>, &str)],
    trace: &Trace,
    most_columns: usize,
    least_span: f32,
    detail: &str,
) -> String {
    let together = trace.columns.len().div_ceil(most_columns).max(1);
    let count = trace.columns.len() / together;
    let part = |index: usize| index * trace.columns.len() / count;
    let columns: Vec<[f32; 2]> =
        (0..count).map(|at| Trace::span(&trace.columns[part(at)..part(at + 1)])).collect();
    let ([low, high], width) = (Trace::span(&columns), columns.len() as f64);
    let swing = if high > low { 94.0 * (high - low) / (high - low).max(least_span) } else { 0.0 };
    let height = |value: f32| match high > low {
        true => (50.5 - swing * ((value - low) / (high - low) - 0.5)) as i32,
        false => 50,
    };
    let mut shades = [String::new(), String::new()];
    // A faulty sensor's bursts are none of the flow's.
    for (stretch, share) in
        shading(row, columns.len() / 2).into_iter().filter(|_| row.fault().is_none())
    {
        let (from, length) =
            (stretch.start * width, ((stretch.end - stretch.start) * width).max(0.7));
        put(
            &mut shades[usize::from(share < 0.75)],
            format_args!("M{from:.1} 0h{length:.1}v100H{from:.1}"),
        );
    }
    let (mut line, mut pen) = (String::new(), None);
    for (x, column) in columns.iter().enumerate() {
        let [from, to] = [height(column[x % 2]), height(column[1 - x % 2])];
        match pen {
            _ if column[0].is_nan() => {}
            None => put(&mut line, format_args!("M{x}.5 {from}V{to}")),
            Some(last) => put(&mut line, format_args!("l1 {}V{to}", from - last)),
        }
        pen = (!column[0].is_nan()).then_some(to);
    }
    let mut cuts = String::new();
    for (cut, _) in cut {
        let (from, to) = (cut.start * width, cut.end * width);
        put(&mut cuts, format_args!("M{from:.1} 0H{to:.1}v100H{from:.1}"));
    }
    let paths =
        [("trimmed", &cuts), ("burst", &shades[0]), ("mixed", &shades[1]), ("signal", &line)];
    let drawn = paths.iter().filter(|(class, path)| !path.is_empty() || *class == "signal");
    let paths: String =
        drawn.map(|(class, path)| format!("<path class=\"{class}\" d=\"{path}\"/>")).collect();
    format!(
        "<svg viewBox=\"0 0 {width} 100\" preserveAspectRatio=\"none\" data-swing=\"{swing:.0}\"{detail}>{paths}</svg>"
    )
}
