//! A figure of one chart, whose legend grows as things are drawn.

use super::chart::{Axis, Chart};
use super::svg::{self, FRAME, Style};

pub(super) const THEORY: &str =
    "fill=\"none\" stroke=\"#777\" stroke-width=\"1.4\" stroke-dasharray=\"5 3\"";
pub(super) const FITTED: &str = "fill=\"none\" stroke=\"#0072B2\" stroke-width=\"1.8\"";
/// In pixels. Two of these figures fit side by side.
pub(super) const SHEET_WIDTH: f64 = 1100.0;
/// More points than this are drawn as a line.
const MOST_MARKERS: usize = 400;

pub(super) struct Keyed {
    pub chart: Chart,
    legend: String,
    lines: usize,
}

impl Keyed {
    pub(super) fn new(x: Axis, y: Axis) -> Self {
        Self { chart: Chart::new(FRAME, x, y), legend: String::new(), lines: 0 }
    }

    /// A line of the legend, unless there is no `name`.
    pub(super) fn key(&mut self, attributes: &str, name: &str) {
        if !name.is_empty() {
            self.legend += &svg::line_key(self.chart.legend_line(self.lines), attributes, name);
            self.lines += 1;
        }
    }

    /// As much of a line as lies on the chart.
    pub(super) fn line(
        &mut self,
        points: impl IntoIterator<Item = (f64, f64)>,
        attributes: &str,
        name: &str,
    ) {
        let shown = |(x, y): (f64, f64)| {
            (x, if self.chart.x.holds(x) && self.chart.y.holds(y) { y } else { f64::NAN })
        };
        let points = Vec::from_iter(points.into_iter().map(shown));
        self.chart.line(points, attributes);
        self.key(attributes, name);
    }

    pub(super) fn markers(&mut self, points: &[(f64, f64)], name: &str) {
        let style = Style(0);
        if points.len() > MOST_MARKERS {
            return self.line(
                points.iter().copied().step_by(points.len() / MOST_MARKERS),
                &style.stroke(),
                name,
            );
        }
        for &(x, y) in
            points.iter().filter(|(x, y)| self.chart.x.holds(*x) && self.chart.y.holds(*y))
        {
            self.chart.body += &style.marker(self.chart.at(x, y), true);
        }
        if !name.is_empty() {
            self.legend += &style.key(self.chart.legend_line(self.lines), false, name);
            self.lines += 1;
        }
    }

    pub(super) fn finish(self, title: &str, heading: &str) -> String {
        let height = self.chart.legend_line(self.lines);
        svg::document(510.0, height, title, &(self.chart.finish(heading) + &self.legend))
    }
}
