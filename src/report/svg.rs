//! The parts of an SVG figure: text, colours, markers and the lines of a legend.

use std::fmt::{Display, Write};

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
    // A screen reader would not look for links inside an image.
    let role = if body.contains("<a ") { "group" } else { "img" };
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" width=\"{width}\" height=\"{height}\" \
         font-family=\"Helvetica,Arial,sans-serif\" font-size=\"13\" {MARK} role=\"{role}\"><title>{}</title>\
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

/// One document of several `figures`, in rows that are no wider than the `widest` in pixels.
pub(super) fn side_by_side(figures: &[String], widest: f64, title: &str) -> String {
    let (mut body, mut left, mut top, mut right, mut bottom) =
        (String::new(), 0.0, 0.0, 1.0f64, 1.0f64);
    for (figure, (width, height)) in figures.iter().filter_map(|svg| Some((svg, size(svg)?))) {
        if left > 0.0 && left + width > widest {
            (left, top) = (0.0, bottom);
        }
        put(&mut body, format_args!("<g transform=\"translate({left} {top})\">{figure}</g>"));
        left += width;
        (right, bottom) = (right.max(left), bottom.max(top + height));
    }
    document(right, bottom, title, &body)
}

/// Text at a place, where `Re_θ` gets its subscript.
pub(super) fn label(x: f64, y: f64, attributes: &str, text: &str) -> String {
    let text = escaped(text).replace(
        "Re_θ",
        "Re<tspan dy=\"3\" font-size=\"10\">θ</tspan><tspan dy=\"-3\">\u{200a}</tspan>",
    );
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {attributes}>{text}</text>")
}

/// The outline of a band through columns, each at an x and from one y to another, and broken where there is
/// none. Whole numbers and relative moves take a few bytes a column.
pub(super) fn band(columns: &[Option<(i32, [i32; 2])>]) -> String {
    let mut path = String::new();
    for part in columns.split(Option::is_none) {
        let edge = |side: usize| part.iter().flatten().map(move |&(x, ys)| (x, ys[side]));
        let mut corners = edge(0).chain(edge(1).rev());
        let Some(mut last) = corners.next() else { continue };
        put(&mut path, format_args!("M{} {}l", last.0, last.1));
        for corner in corners {
            for step in [corner.0 - last.0, corner.1 - last.1] {
                path += if step < 0 || path.ends_with('l') { "" } else { " " };
                put(&mut path, step);
            }
            last = corner;
        }
        path.push('z');
    }
    path
}

/// `shape` as a link to the trace of the row at `index`, under a `title`.
pub(super) fn link(index: usize, title: &str, shape: &str) -> String {
    format!("<a href=\"#row{index}\"><title>{}</title>{shape}</a>", escaped(title))
}

/// A legend's line at the height `y` for a [ring](Style::ring).
pub(super) fn ring_key(y: f64) -> String {
    Style(0).ring((94.0, y)) + &label(124.0, y + 4.5, "", "a stray point, which hardly counts")
}

/// A legend's line at the height `y` for what a hollow point means.
pub(super) fn hollow_key(y: f64, text: &str) -> String {
    Style(0).marker((94.0, y), false) + &label(124.0, y + 4.5, "", text)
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

    /// The mark around a point that strays from its curve or its profile.
    pub(super) fn ring(self, (x, y): (f64, f64)) -> String {
        let colour = self.colour();
        format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"9\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.5\"/>"
        )
    }

    pub(super) fn marker(self, (x, y): (f64, f64), filled: bool) -> String {
        let (shape, colour) = (MARKERS[self.0 % MARKERS.len()], self.colour());
        let fill = if filled { colour } else { "#fff" };
        format!(
            "<path d=\"M{x:.1} {y:.1}{shape}\" fill=\"{fill}\" stroke=\"{colour}\" stroke-width=\"1.2\"/>"
        )
    }
}
