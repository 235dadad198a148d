//! The figures that answer a campaign, for Python: in one picture, or as numbers to draw.

use serde_json::{Value, json};

use super::svg::side_by_side;
use super::{curves, map, profiles, words};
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
    side_by_side(&figures, WIDTH, "Where transition lies")
}

/// The numbers in the figures of profiles or, if the campaign is better shown against Re_θ, of curves. Each
/// point has its place, its intermittency and its interval.
pub(crate) fn numbers(results: &Results) -> Vec<Value> {
    let figure = |title: &str, x_label: &str, series: Vec<Value>| json!({"title": title, "x_label": x_label, "series": series});
    let of_set = |set: &profiles::Set| {
        let series = set.profiles.iter().map(|(name, profile)| {
            let points =
                profile.points.iter().map(|it| (it.position_m, it.intermittency, it.interval));
            json!({"name": name, "points": Vec::from_iter(points), "line": set.line(profile)})
        });
        figure(&set.title, words::axis_label(set.profiles[0].1.along), series.collect())
    };
    let of_group = |group: &curves::Group| {
        let series = group.curves.iter().map(|(_, curve)| {
            let points = curve.points.iter();
            let points = points.map(|it| {
                (it.re_theta, it.intermittency, it.interval.unwrap_or([it.intermittency; 2]))
            });
            let name = words::condition_name(&curve.condition);
            json!({"name": name, "points": Vec::from_iter(points), "line": curves::fitted(curve)})
        });
        figure(&group.title, &group.axis(), series.collect())
    };
    match (results.varies_position(), results.varies_speed()) {
        (true, _) => profiles::sets(results).iter().map(of_set).collect(),
        (false, true) => curves::groups(results.curves()).iter().map(of_group).collect(),
        (false, false) => Vec::new(),
    }
}
