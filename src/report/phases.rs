//! Intermittency against phase and position.

use super::chart::{Axis, Chart};
use super::svg::{self, FRAME, Style, put, tint};
use super::words;
use crate::campaign::{Results, Row};
use crate::transition::Along;

/// Up to so many probes are drawn as lines, and more as a map.
const MOST_LINES: usize = 4;
/// Colours in a map. The eye tells no more apart.
const TINTS: usize = 20;

/// The sound rows that have phases, of each profile and of each run that is in none.
pub(super) fn sets(results: &Results) -> Vec<(Vec<&Row>, Option<Along>)> {
    let (rows, profiles) = (results.rows(), results.profiles());
    let mut in_profile = vec![false; rows.len()];
    profiles.iter().flat_map(|profile| &profile.rows).for_each(|&row| in_profile[row] = true);
    let lone = results
        .runs
        .iter()
        .filter(|run| !in_profile[run.start])
        .map(|run| (run.clone().collect(), None));
    let all = profiles.iter().map(|profile| (profile.rows.clone(), Some(profile.along)));
    let drawn = |(members, along): (Vec<usize>, _)| {
        let locked = |row: &&Row| row.fault().is_none() && !row.phase_intermittency.is_empty();
        Some((members.iter().map(|&row| &rows[row]).filter(locked).collect::<Vec<_>>(), along))
            .filter(|group| !group.0.is_empty())
    };
    all.chain(lone).filter_map(drawn).collect()
}

/// For `rows` in rising order of their position `along` a direction, if they have one.
pub(super) fn figure(rows: &[&Row], along: Option<Along>) -> String {
    let phase = Axis::new("phase (share of the cycle)", 0.0, 1.0);
    let place = |(index, row): (usize, &&Row)| {
        along.and_then(|along| row.position(along)).unwrap_or(index as f64 + 1.0)
    };
    let places: Vec<f64> = rows.iter().enumerate().map(place).collect();
    let mut legend = String::new();
    let (chart, lines) = if rows.len() <= MOST_LINES {
        let mut chart = Chart::new(FRAME, phase, Axis::intermittency());
        for (index, row) in rows.iter().enumerate() {
            let (style, shares) = (Style(index), &row.phase_intermittency);
            let point = |(bin, share): (usize, &Option<f64>)| {
                ((bin as f64 + 0.5) / shares.len() as f64, share.unwrap_or(f64::NAN))
            };
            let points: Vec<(f64, f64)> = shares.iter().enumerate().map(point).collect();
            chart.line(points.iter().copied(), &style.stroke());
            for &(x, y) in
                points.iter().step_by(shares.len().div_ceil(12)).filter(|point| point.1.is_finite())
            {
                chart.body += &style.marker(chart.at(x, y), true);
            }
            let at =
                along.map_or(String::new(), |_| format!("{} m", words::rounded(places[index])));
            let text = words::listed([words::clipped(row.probe(), 36), at]);
            legend += &style.key(chart.legend_line(index), true, &text);
        }
        (chart, rows.len())
    } else {
        let chart =
            heat(rows, &places, phase, along.map_or("channel, in order", words::axis_label));
        legend = svg::scale(FRAME[0], chart.legend_line(0) - 8.0);
        (chart, 1)
    };
    let title = words::clipped(&words::run_title(rows[0], words::file_name(&rows[0].file)), 54);
    let heading = format!("Intermittency against phase, {title}");
    svg::document(510.0, chart.legend_line(lines), &heading, &(chart.finish(&title) + &legend))
}

fn heat(rows: &[&Row], places: &[f64], phase: Axis, name: &str) -> Chart {
    let edges = Chart::band_edges(places);
    let mut chart = Chart::new(FRAME, phase, Axis::new(name, edges[0], edges[places.len()]));
    let mut paths = vec![String::new(); TINTS + 1];
    for (row, band) in rows.iter().zip(edges.windows(2)) {
        let tint = |share: f64| (share * TINTS as f64).round() as usize;
        let tints: Vec<_> = row.phase_intermittency.iter().map(|share| share.map(tint)).collect();
        let mut start = 0;
        for same in tints.chunk_by(|a, b| a == b) {
            let [(left, bottom), (right, top)] = [(start, band[0]), (start + same.len(), band[1])]
                .map(|(bin, edge)| chart.at(bin as f64 / tints.len() as f64, edge));
            start += same.len();
            if let Some(path) = same[0].and_then(|tint| paths.get_mut(tint)) {
                put(path, format_args!("M{left:.0} {top:.0}H{right:.0}V{bottom:.0}H{left:.0}"));
            }
        }
    }
    for (level, path) in paths.iter().enumerate().filter(|(_, path)| !path.is_empty()) {
        let fill = tint(level as f64 / TINTS as f64);
        chart.body +=
            &format!("<path d=\"{path}\" fill=\"{fill}\" shape-rendering=\"crispEdges\"/>");
    }
    chart
}
