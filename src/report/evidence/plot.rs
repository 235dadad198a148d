//! Several series on one pair of axes, with their legend.

use crate::report::chart::Chart;
use crate::report::svg::{self, Style};
use crate::report::words;

/// A line of more points than this has a marker on only some.
const MOST_MARKERS: usize = 30;
/// It then has about so many.
const SOME_MARKERS: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Point {
    pub x: f64,
    /// A line is broken where this is not finite.
    pub y: f64,
    pub interval: Option<[f64; 2]>,
    /// A hollow point is on no line.
    pub is_hollow: bool,
}

impl Point {
    pub(super) fn at(x: f64, y: f64) -> Self {
        Self { x, y, interval: None, is_hollow: false }
    }
}

pub(super) struct Series {
    pub name: String,
    pub points: Vec<Point>,
    pub is_joined: bool,
}

/// The values of all `series` along the first axis.
pub(super) fn xs(series: &[Series]) -> impl Iterator<Item = f64> {
    series.iter().flat_map(|one| &one.points).map(|point| point.x)
}

/// The same along the second, with the ends of their intervals.
pub(super) fn ys(series: &[Series]) -> impl Iterator<Item = f64> {
    let points = series.iter().flat_map(|one| &one.points);
    points.flat_map(|point| point.interval.into_iter().flatten().chain([point.y]))
}

pub(super) fn draw(chart: &mut Chart, series: &[Series]) {
    for (style, one) in (0..).map(Style).zip(series) {
        let mut every = 1;
        if one.is_joined {
            let line = one.points.iter().map(|p| (p.x, if p.is_hollow { f64::NAN } else { p.y }));
            chart.line(line, &style.stroke());
            every =
                if one.points.len() > MOST_MARKERS { one.points.len() / SOME_MARKERS } else { 1 };
        }
        let marked = one.points.iter().skip(style.0 % every).step_by(every);
        for point in marked.filter(|point| (point.x + point.y).is_finite()) {
            point.interval.into_iter().for_each(|interval| chart.bar(point.x, interval, style));
            chart.body += &style.marker(chart.at(point.x, point.y), !point.is_hollow);
        }
    }
}

/// The legend beneath a `chart`, with the meaning of a `hollow` point if there is one, and the height at which it ends.
pub(super) fn legend(chart: &Chart, series: &[Series], hollow: &str) -> (String, f64) {
    let named = series.iter().enumerate().filter(|(_, one)| !one.name.is_empty());
    let (mut legend, mut lines) = (String::new(), 0);
    for (place, one) in named {
        legend += &Style(place).key(
            chart.legend_line(lines),
            one.is_joined,
            &words::clipped(&one.name, 58),
        );
        lines += 1;
    }
    if series.iter().flat_map(|one| &one.points).any(|point| point.is_hollow) {
        legend += &svg::hollow_key(chart.legend_line(lines), hollow);
        lines += 1;
    }
    (legend, chart.legend_line(lines))
}

/// A whole figure of `what`, under a `heading` that may be empty.
pub(super) fn figure(
    mut chart: Chart,
    series: &[Series],
    [what, heading, hollow]: [&str; 3],
) -> String {
    draw(&mut chart, series);
    let (legend, height) = legend(&chart, series, hollow);
    let title = words::listed([what.into(), heading.into()]);
    svg::document(510.0, height, &title, &(chart.finish(heading) + &legend))
}
