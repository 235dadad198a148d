//! One pair of axes in an SVG figure, and what is drawn on them.

use super::svg::{Style, band, label, put};
use crate::support::vector::finite_extremes;

#[derive(Debug, Clone)]
pub(super) struct Axis {
    pub low: f64,
    pub high: f64,
    log: bool,
    label: String,
}

impl Axis {
    /// Exactly from `low` to `high`, unless they are too close to draw.
    pub(super) fn new(label: impl Into<String>, low: f64, high: f64) -> Self {
        let (low, high) = if (high - low).is_finite() { (low, high) } else { (0.0, 1.0) };
        let room = if high - low > 1e-9 * high.abs() { 0.0 } else { 0.05 * high.abs().max(1e-3) };
        Self { low: low - room, high: high + room, log: false, label: label.into() }
    }

    /// From 0 to 1, with room for the markers.
    pub(super) fn intermittency() -> Self {
        Self::new("intermittency, γ (–)", -0.04, 1.04)
    }

    /// Over the finite `values`, with a margin.
    pub(super) fn over(label: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = finite_extremes(values);
        Self::new(label, low - 0.04 * (high - low), high + 0.04 * (high - low))
    }

    /// Logarithmic, over the positive `values` but no more than `decades` below the greatest.
    pub(super) fn log(
        label: impl Into<String>,
        values: impl IntoIterator<Item = f64>,
        decades: f64,
    ) -> Self {
        let (low, high) = finite_extremes(values.into_iter().map(f64::log10));
        let low = low.max(high - decades).min(high - 1.0);
        Self { log: true, ..Self::over(label, [low, high]) }
    }

    pub(super) fn holds(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&if self.log { value.log10() } else { value })
    }

    /// From 0 at the low end to 1 at the high one, and no further.
    fn share(&self, value: f64) -> f64 {
        let value = if self.log { value.log10() } else { value };
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    /// Round values along the axis, about `count` of them, with their labels.
    fn ticks(&self, count: f64) -> Vec<(f64, String)> {
        let rough = (self.high - self.low) / count;
        // Whole decades alone would leave a short logarithmic axis with one label.
        if self.log && rough < 0.4 && -4.0 < self.low && self.high < 5.0 {
            let values = (-4..5).flat_map(|power| [1, 2, 5].map(|first| (first, power)));
            let values = values.map(|(first, power)| f64::from(first) * 10f64.powi(power));
            let shown = values.filter(|value| (self.low..=self.high).contains(&value.log10()));
            return shown.map(|value| (value, (value as f32).to_string())).collect();
        }
        let decade = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|m| m * decade)
            .into_iter()
            .find(|&step| step >= rough)
            .unwrap_or(decade);
        let step = if self.log { rough.ceil() } else { step };
        let multiples =
            (self.low / step - 1e-9).ceil() as i64..=(self.high / step + 1e-9).floor() as i64;
        let tick = |multiple: i64| match multiple as f64 * step {
            power if self.log && (-2.0..=4.0).contains(&power) => {
                (10f64.powf(power), 10f64.powi(power as i32).to_string())
            }
            power if self.log => (10f64.powf(power), format!("10{}", superscript(power as i32))),
            value if value != 0.0 && !(1e-5..1e6).contains(&step) => {
                (value, format!("{:e}", value as f32))
            }
            value => {
                (value, format!("{value:.*}", (-step.log10() - 1e-9).ceil().max(0.0) as usize))
            }
        };
        multiples.take(20).map(tick).map(|(value, text)| (value, text.replace('-', "−"))).collect()
    }
}

fn superscript(power: i32) -> String {
    let raised = |c: char| {
        c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻')
    };
    power.to_string().chars().map(raised).collect()
}

/// One pair of axes at a place in a document.
pub(super) struct Chart {
    /// Left, top, width and height of the frame.
    frame: [f64; 4],
    pub x: Axis,
    pub y: Axis,
    pub body: String,
}

impl Chart {
    pub(super) fn new(frame: [f64; 4], x: Axis, y: Axis) -> Self {
        Self { frame, x, y, body: String::new() }
    }

    /// The edges of a band for each of two or more rising `places`, which reaches half-way to the next.
    pub(super) fn band_edges(places: &[f64]) -> Vec<f64> {
        let (last, mut edges) = (places.len() - 1, vec![1.5 * places[0] - 0.5 * places[1]]);
        edges.extend(places.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])));
        edges.push(1.5 * places[last] - 0.5 * places[last - 1]);
        edges
    }

    /// The height of the legend's line at `place`, from 0, beneath the axis.
    pub(super) fn legend_line(&self, place: usize) -> f64 {
        self.frame[1] + self.frame[3] + 62.0 + 19.0 * place as f64
    }

    pub(super) fn at(&self, x: f64, y: f64) -> (f64, f64) {
        let [left, top, width, height] = self.frame;
        (left + width * self.x.share(x), top + height * (1.0 - self.y.share(y)))
    }

    /// A line through `points`, broken where one is not finite.
    pub(super) fn line(&mut self, points: impl IntoIterator<Item = (f64, f64)>, attributes: &str) {
        let (mut path, mut pen) = (String::new(), 'M');
        for (x, y) in points.into_iter().map(|(x, y)| self.at(x, y)) {
            if (x + y).is_finite() {
                put(&mut path, format_args!("{pen}{x:.1} {y:.1}"));
            }
            pen = if (x + y).is_finite() { 'L' } else { 'M' };
        }
        put(
            &mut self.body,
            format_args!("<path d=\"{path}\" stroke-linejoin=\"round\" {attributes}/>"),
        );
    }

    /// A signal as a band from the least to the greatest value at each x, broken where those are not finite.
    pub(super) fn band(&mut self, ranges: impl Iterator<Item = (f64, [f64; 2])>, colour: &str) {
        let column = |(x, ends): (f64, [f64; 2])| {
            let [(x, low), (_, high)] = ends.map(|end| self.at(x, end));
            let tenths = |pixels: f64| (10.0 * pixels).round() as i32;
            (x + low + high).is_finite().then(|| (tenths(x), [low, high].map(tenths)))
        };
        let path = band(&Vec::from_iter(ranges.map(column)));
        put(
            &mut self.body,
            format_args!(
                "<path d=\"{path}\" transform=\"scale(.1)\" fill=\"{colour}\" stroke=\"{colour}\" stroke-width=\"7\" stroke-linejoin=\"round\"/>"
            ),
        );
    }

    /// An error bar at `x`.
    pub(super) fn bar(&mut self, x: f64, [low, high]: [f64; 2], style: Style) {
        let ((x, bottom), (_, top)) = (self.at(x, low), self.at(x, high));
        let (bar, colour) =
            (format!("M{:.1} {bottom:.1}h5m-2.5 0V{top:.1}m-2.5 0h5", x - 2.5), style.colour());
        put(
            &mut self.body,
            format_args!(
                "<path d=\"{bar}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"0.8\"/>"
            ),
        );
    }

    /// A line over the full height at `x`.
    pub(super) fn upright(&mut self, x: f64, attributes: &str) {
        self.line([(x, self.y.low), (x, self.y.high)], attributes);
    }

    /// A labelled horizontal line.
    pub(super) fn level(&mut self, y: f64, text: &str) {
        let ([left, _, width, _], (_, y)) = (self.frame, self.at(1.0, y));
        let style = Style(2);
        put(
            &mut self.body,
            format_args!(
                "<path d=\"M{left} {y:.1}h{width}\" stroke=\"{}\" stroke-width=\"1.5\" stroke-dasharray=\"7 4\"/>",
                style.colour()
            ),
        );
        for paint in ["stroke=\"#fff\" stroke-width=\"4\"", ""] {
            let attributes = format!("text-anchor=\"end\" fill=\"{}\" {paint}", style.colour());
            self.body += &label(left + width - 6.0, y - 5.0, &attributes, text);
        }
    }

    /// Shades the full height from one x to another.
    pub(super) fn shade(&mut self, from: f64, to: f64, attributes: &str) {
        let ([_, top, _, height], from, to) =
            (self.frame, self.at(from, 1.0).0, self.at(to, 1.0).0);
        let width = (to - from).max(0.6);
        put(
            &mut self.body,
            format_args!(
                "<rect x=\"{from:.1}\" y=\"{top}\" width=\"{width:.1}\" height=\"{height}\" {attributes}/>"
            ),
        );
    }

    /// The chart with its frame, ticks and labels, and `heading` above it.
    pub(super) fn finish(self, heading: &str) -> String {
        let [left, top, width, height] = self.frame;
        let (mut ticks, mut texts) = (String::new(), String::new());
        for (value, text) in self.x.ticks((width / 60.0).max(4.5)) {
            let x = left + width * self.x.share(value);
            put(&mut ticks, format_args!("M{x:.1} {}v5", top + height));
            texts += &label(x, top + height + 19.0, "text-anchor=\"middle\"", &text);
        }
        for (value, text) in self.y.ticks((height / 30.0).clamp(4.5, 7.0)) {
            let y = top + height * (1.0 - self.y.share(value));
            put(&mut ticks, format_args!("M{left} {y:.1}h-5"));
            texts += &label(left - 8.0, y + 4.5, "text-anchor=\"end\"", &text);
        }
        texts += &label(
            left + width / 2.0,
            top + height + 38.0,
            "text-anchor=\"middle\"",
            &self.x.label,
        );
        texts += &label(
            -top - height / 2.0,
            left - 56.0,
            "text-anchor=\"middle\" transform=\"rotate(-90)\"",
            &self.y.label,
        );
        texts += &label(left, top - 9.0, "font-weight=\"bold\"", heading);
        format!(
            "{}<path d=\"M{left} {top}h{width}v{height}h-{width}z{ticks}\" fill=\"none\" stroke=\"#000\"/>{texts}",
            self.body
        )
    }
}

/// The `count` steps from one value to another, both included.
pub(super) fn steps(from: f64, to: f64, count: u16) -> impl Iterator<Item = f64> + Clone {
    (0..=count).map(move |step| from + (to - from) * f64::from(step) / f64::from(count))
}
