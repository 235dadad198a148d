//! The plot of a resistance test: coefficients against speed, and Prohaska's lines.

use super::chart::{Axis, Chart};
use super::svg::{self, Style};
use super::words;
use crate::resistance::{PROHASKA_FROUDE, Point, Resistance};

const THEORY: &str = "fill=\"none\" stroke=\"#777\" stroke-width=\"2.5\"";
const WAVES: &str = "fill=\"none\" stroke=\"#777\" stroke-width=\"1.2\" stroke-dasharray=\"5 3\"";
/// From the top of one frame to the top of the next.
const PITCH: f64 = 330.0;

/// SVG of C_T against the Froude number beside the turbulent line, of Prohaska's plot, and of sinkage
/// and trim, as far as the test has them. Points that fall short of the line are hollow.
pub fn resistance(found: &Resistance) -> String {
    let groups: Vec<&[Point]> = found.points.chunk_by(|a, b| a.condition == b.condition).collect();
    let mut figure = Figure { found, groups, body: String::new(), top: 32.0 };
    figure.coefficients();
    figure.prohaska();
    figure.against_speed("Sinkage", "sinkage (mm)", |point| point.sinkage_m.map(|m| 1e3 * m));
    figure.against_speed("Trim, positive bow down", "trim (°)", |point| point.trim_deg);
    let bottom = figure.legend();
    svg::document(580.0, bottom, "Resistance test", &figure.body)
}

struct Figure<'a> {
    found: &'a Resistance,
    /// The points of each condition.
    groups: Vec<&'a [Point]>,
    body: String,
    top: f64,
}

impl Figure<'_> {
    fn chart(&self, x: Axis, y: Axis) -> Chart {
        Chart::new([72.0, self.top, 480.0, 250.0], x, y)
    }

    fn froude(&self) -> Axis {
        Axis::over("Froude number, Fn (–)", self.found.points.iter().map(|point| point.froude))
    }

    /// Marks each point that has a `place` on `chart`, and adds that to the figure.
    fn add(
        &mut self,
        mut chart: Chart,
        heading: &str,
        place: impl Fn(&Point) -> Option<(f64, f64)>,
    ) {
        for (index, group) in self.groups.iter().enumerate() {
            for (point, (x, y)) in group.iter().filter_map(|point| Some((point, place(point)?))) {
                chart.body += &Style(index).marker(chart.at(x, y), !point.short);
            }
        }
        self.body += &chart.finish(heading);
        self.top += PITCH;
    }

    fn coefficients(&mut self) {
        let mut points: Vec<&Point> = self.found.points.iter().collect();
        points.sort_by(|a, b| a.froude.total_cmp(&b.froude));
        let turbulent =
            |point: &Point| 1e3 * (1.0 + self.found.form_factor.unwrap_or(0.0)) * point.c_f;
        let with_waves = |point: &Point| point.c_w.map(|c_w| turbulent(point) + 1e3 * c_w);
        let measured = |point: &Point| point.c_t.map(|c_t| 1e3 * c_t);
        if points.iter().all(|point| point.c_t.or(point.c_w).is_none()) {
            return;
        }
        let values = points
            .iter()
            .flat_map(|point| [measured(point), with_waves(point), Some(turbulent(point))]);
        let axis = Axis::over("total resistance coefficient × 10³ (–)", values.flatten());
        let mut chart = self.chart(self.froude(), axis);
        chart.line(points.iter().map(|point| (point.froude, turbulent(point))), THEORY);
        let waves = points.iter().filter_map(|point| Some((point.froude, with_waves(point)?)));
        chart.line(waves, WAVES);
        for (index, group) in self.groups.iter().enumerate() {
            let curve = group.iter().filter_map(|point| Some((point.froude, measured(point)?)));
            chart.line(curve, &Style(index).stroke());
            // Two runs give a limit so wide that it says nothing.
            for point in group.iter().filter(|point| point.runs > 2) {
                if let Some((c_t, limit)) = point.c_t.zip(point.c_t_limit) {
                    let ends = [1e3 * (c_t - limit), 1e3 * (c_t + limit)];
                    chart.bar(point.froude, ends, Style(index));
                }
            }
        }
        self.add(chart, "Resistance", |point| Some((point.froude, measured(point)?)));
    }

    fn prohaska(&mut self) {
        let place = |point: &Point| {
            let slow = point.c_t.filter(|_| point.froude <= *PROHASKA_FROUDE.end());
            slow.map(|c_t| (point.froude.powi(4) / point.c_f, c_t / point.c_f))
        };
        let lines: Vec<_> =
            self.found.conditions.iter().map(|fit| fit.form_factor.zip(fit.slope)).collect();
        if lines.iter().all(Option::is_none) {
            return;
        }
        let (xs, ys): (Vec<f64>, Vec<f64>) = self.found.points.iter().filter_map(place).unzip();
        let last = xs.iter().copied().fold(0.0, f64::max);
        let ends = |&(k, slope): &(f64, f64)| [0.0, last].map(|x| (x, 1.0 + k + slope * x));
        let heights = ys.into_iter().chain(lines.iter().flatten().flat_map(ends).map(|end| end.1));
        let mut chart = self
            .chart(Axis::over("Fn⁴ / C_F (–)", [0.0, last]), Axis::over("C_T / C_F (–)", heights));
        for (index, line) in lines.iter().enumerate() {
            chart.line(line.iter().flat_map(ends), &Style(index).stroke());
        }
        self.add(chart, "Prohaska's plot, fitted from Fn = 0.1 to 0.2", place);
    }

    fn against_speed(&mut self, heading: &str, axis: &str, value: fn(&Point) -> Option<f64>) {
        if self.found.points.iter().any(|point| value(point).is_some()) {
            let chart = self
                .chart(self.froude(), Axis::over(axis, self.found.points.iter().filter_map(value)));
            self.add(chart, heading, |point| Some((point.froude, value(point)?)));
        }
    }

    /// Draws it, and gives the figure's height.
    fn legend(&mut self) -> f64 {
        let has = |test: fn(&Point) -> bool| self.found.points.iter().any(test);
        let (mut y, mut lines) = (self.top - 34.0, String::new());
        let mut next = || {
            y += 19.0;
            y
        };
        let conditions = self.found.conditions.iter().enumerate();
        let named = conditions.filter(|_| has(|point| point.c_t.or(point.trim_deg).is_some()));
        for (index, found) in named {
            let fit = found.form_factor.zip(found.form_factor_limit);
            let fit = fit.map(|(k, limit)| format!(": k = {k:.3} ± {limit:.3}"));
            let name = if found.condition.is_empty() { "measured" } else { &found.condition };
            let text = words::clipped(name, 44) + &fit.unwrap_or_default();
            lines += &Style(index).key(next(), found.form_factor.is_some(), &text);
        }
        if has(|point| point.c_t.or(point.c_w).is_some()) {
            let text =
                format!("turbulent line, with k = {:.3}", self.found.form_factor.unwrap_or(0.0));
            lines += &svg::line_key(next(), THEORY, &text);
        }
        if has(|point| point.c_w.is_some()) {
            lines += &svg::line_key(next(), WAVES, "the same with Michell's wave resistance");
        }
        if has(|point| point.short) {
            lines += &svg::hollow_key(next(), "hollow points fall short of it");
        }
        self.body += &lines;
        next()
    }
}
