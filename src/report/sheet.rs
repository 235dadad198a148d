//! The figures that answer a campaign, side by side in one picture for a notebook.

use super::svg::{document, put, size};
use super::{curves, map, profiles};
use crate::campaign::Results;

/// In pixels: room for two figures, and what a notebook's column shows without shrinking the text.
const WIDTH: f64 = 1400.0;
/// More figures than this are for the report.
const MOST: usize = 12;

/// SVG of the map of all runs, and of the profiles and curves that the report shows.
pub(crate) fn sheet(results: &Results) -> String {
    let mut figures: Vec<String> =
        map::sides(results).into_iter().map(|side| map::map(results, side, false)).collect();
    if results.varies_position() {
        figures.extend(profiles::sets(results).iter().take(MOST).map(|set| set.figure(false)));
    }
    if results.varies_speed() {
        figures.extend(
            curves::groups(results.curves()).iter().take(MOST).map(|group| group.figure(&[])),
        );
    }
    let (mut body, mut left, mut top, mut right, mut bottom) =
        (String::new(), 0.0, 0.0, 1.0f64, 1.0f64);
    for (figure, (width, height)) in figures.iter().filter_map(|svg| Some((svg, size(svg)?))) {
        if left > 0.0 && left + width > WIDTH {
            (left, top) = (0.0, bottom);
        }
        put(&mut body, format_args!("<g transform=\"translate({left} {top})\">{figure}</g>"));
        left += width;
        (right, bottom) = (right.max(left), bottom.max(top + height));
    }
    document(right, bottom, "Where transition lies", &body)
}
