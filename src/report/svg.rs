//! A small SVG chart: axes, lines, markers and a legend.

use std::fmt::{Display, Write};

use crate::support::vector::finite_extremes;

/// Okabe and Ito's colours, which people with any common colour blindness can tell apart. Each goes
/// with its own marker and dash, so that grey print loses nothing.
const COLOURS: [&str; 7] =
    ["#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"];
const DASHES: [&str; 5] = ["none", "8 4", "2 3", "9 3 2 3", "4 3"];
const MARKERS: [&str; 6] = [
    "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0z",
    "m-3.6-3.6h7.2v7.2h-7.2z",
    "m0-5l4.7 8.4h-9.4z",
    "m0-5.2l4.4 5.2l-4.4 5.2l-4.4-5.2z",
    "m0 5l4.7-8.4h-9.4z",
    "m5 0l-8.4 4.7v-9.4z",
];
pub(super) const SHADE: &str = "#F6C97A";
/// The lines of natural transition by Abu-Ghannam and Shaw and by Mayle, with their names.
pub(super) const ONSETS: [(&str, &str); 2] = [
    ("fill=\"none\" stroke=\"#777\" stroke-width=\"2\"", "Abu-Ghannam and Shaw"),
    ("fill=\"none\" stroke=\"#777\" stroke-width=\"2\" stroke-dasharray=\"3 4\"", "Mayle"),
];
/// The frame of the figures against position and phase, which stand side by side.
pub(super) const FRAME: [f64; 4] = [72.0, 30.0, 420.0, 250.0];

/// Users' text made safe for SVG and HTML, in content and in quoted attributes.
pub(super) fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' | '<' | '>' | '"' | '\'' => put(&mut safe, format_args!("&#{};", u32::from(c))),
            _ if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') => safe.push(' '),
            _ => safe.push(c),
        }
    }
    safe
}

pub(super) fn put(text: &mut String, more: impl Display) {
    // Writing to a string cannot fail.
    let _ = write!(text, "{more}");
}

/// The attribute by which a figure is known to be ours.
const MARK: &str = "class=\"hotfilm\"";

/// Whether `text` starts as a [`document`] of any release.
pub(super) fn is_document(text: &str) -> bool {
    let tag = text
        .strip_prefix("<svg xmlns=\"http://www.w3.org/2000/svg\" ")
        .and_then(|rest| rest.split_once("><title>"));
    tag.is_some_and(|(attributes, rest)| {
        // Figures without the mark are known by the white sheet that is their first element.
        let sheet = size(text)
            .map(|(w, h)| format!("</title><rect width=\"{w}\" height=\"{h}\" fill=\"#fff\"/>"));
        let first = rest.find('<').map_or("", |at| &rest[at..]);
        attributes.contains(MARK)
            || (attributes.ends_with("role=\"img\"")
                && sheet.is_some_and(|sheet| first.starts_with(&sheet)))
    })
}

/// A whole SVG document around `body`.
pub(super) fn document(width: f64, height: f64, title: &str, body: &str) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" width=\"{width}\" height=\"{height}\" \
         font-family=\"Helvetica,Arial,sans-serif\" font-size=\"13\" {MARK} role=\"img\"><title>{}</title>\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>{body}</svg>\n",
        escaped(title)
    )
}

/// The width and the height of a [`document`].
pub(super) fn size(figure: &str) -> Option<(f64, f64)> {
    let (view, _) = figure.split_once("viewBox=\"0 0 ")?.1.split_once('"')?;
    let (width, height) = view.split_once(' ')?;
    width.parse().ok().zip(height.parse().ok())
}

/// Text at a place, where `Re_θ` gets its subscript.
pub(super) fn label(x: f64, y: f64, attributes: &str, text: &str) -> String {
    let text = escaped(text).replace(
        "Re_θ",
        "Re<tspan dy=\"3\" font-size=\"10\">θ</tspan><tspan dy=\"-3\">\u{200a}</tspan>",
    );
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {attributes}>{text}</text>")
}

/// A legend's line at the height `y` for a line with these `attributes` and no markers.
pub(super) fn line_key(y: f64, attributes: &str, text: &str) -> String {
    format!("<path d=\"M72 {y}h44\" {attributes}/>") + &label(124.0, y + 4.5, "", text)
}

/// The colour of an intermittency from 0 to 1. It darkens throughout, so grey print keeps it.
pub(super) fn tint(share: f64) -> String {
    const STOPS: [[f64; 3]; 3] = [[222.0, 235.0, 246.0], [246.0, 178.0, 92.0], [176.0, 66.0, 10.0]];
    let along = 2.0 * share.clamp(0.0, 1.0);
    let from = (along as usize).min(1);
    let mixed =
        |i: usize| STOPS[from][i] + (along - from as f64) * (STOPS[from + 1][i] - STOPS[from][i]);
    let [red, green, blue] = [0, 1, 2].map(|i| mixed(i) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The key to [`tint`], 310 wide and 12 high.
pub(super) fn scale(left: f64, top: f64) -> String {
    let swatch = |step: u8| {
        let (x, fill) = (left + 98.0 + 12.0 * f64::from(step), tint(f64::from(step) / 10.0));
        format!("<path d=\"M{x} {top}h12v12h-12\" fill=\"{fill}\"/>")
    };
    let small = "font-size=\"12\"";
    (0..=10).map(swatch).collect::<String>()
        + &label(left + 93.0, top + 10.5, &format!("{small} text-anchor=\"end\""), "laminar, γ = 0")
        + &label(left + 235.0, top + 10.5, small, "1, turbulent")
}

/// The look of one series.
#[derive(Debug, Clone, Copy)]
pub(super) struct Style(pub usize);

impl Style {
    pub(super) fn colour(self) -> &'static str {
        COLOURS[self.0 % COLOURS.len()]
    }

    pub(super) fn stroke(self) -> String {
        let dash = DASHES[self.0 % DASHES.len()];
        format!(
            "fill=\"none\" stroke=\"{}\" stroke-width=\"1.6\" stroke-dasharray=\"{dash}\"",
            self.colour()
        )
    }

    /// Its line in a legend at the height `y`, with or without a `line` through its marker.
    pub(super) fn key(self, y: f64, line: bool, text: &str) -> String {
        let line = if line {
            format!("<path d=\"M72 {y}h44\" {}/>", self.stroke())
        } else {
            String::new()
        };
        line + &self.marker((94.0, y), true) + &label(124.0, y + 4.5, "", text)
    }

    pub(super) fn marker(self, (x, y): (f64, f64), filled: bool) -> String {
        let (shape, colour) = (MARKERS[self.0 % MARKERS.len()], self.colour());
        let fill = if filled { colour } else { "#fff" };
        format!(
            "<path d=\"M{x:.1} {y:.1}{shape}\" fill=\"{fill}\" stroke=\"{colour}\" stroke-width=\"1.2\"/>"
        )
    }
}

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

    /// From 0 at the low end to 1 at the high one, and no further.
    fn share(&self, value: f64) -> f64 {
        let value = if self.log { value.log10() } else { value };
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    /// Round values along the axis, about `count` of them, with their labels.
    fn ticks(&self, count: f64) -> Vec<(f64, String)> {
        let rough = (self.high - self.low) / count;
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
