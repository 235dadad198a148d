//! Intermittency against Re_θ, with conditions overlaid.

use std::path::{Path, PathBuf};

use super::chart::{Axis, Chart, steps};
use super::svg::{self, Style};
use super::{FigureFormat, words};
use crate::campaign::Row;
use crate::error::Result;
use crate::layer::Geometry;
use crate::support::atomic;
use crate::support::vector::finite_extremes;
use crate::transition::{Curve, CurveFlag, ReThetaOrigin};

/// The curves of one model and probe.
pub(super) struct Group<'a> {
    pub title: String,
    /// Each with its condition's style, which is the same in every group.
    pub curves: Vec<(Style, &'a Curve)>,
}

pub(super) fn groups(curves: &[Curve]) -> Vec<Group<'_>> {
    let (mut groups, mut conditions) = (Vec::<Group>::new(), Vec::new());
    for curve in curves {
        let known = conditions.iter().position(|known| *known == (&curve.model, &curve.condition));
        conditions.extend(known.is_none().then_some((&curve.model, &curve.condition)));
        let earlier = &conditions[..known.unwrap_or(conditions.len() - 1)];
        let entry =
            (Style(earlier.iter().filter(|(model, _)| **model == curve.model).count()), curve);
        match groups.iter_mut().find(|group| {
            (&group.curves[0].1.model, &group.curves[0].1.probe) == (&curve.model, &curve.probe)
        }) {
            Some(group) => group.curves.push(entry),
            None => {
                let probe = if curve.probe.is_empty() {
                    String::new()
                } else {
                    format!("probe {}", curve.probe)
                };
                let parts: Vec<&str> = [curve.model.as_str(), &probe]
                    .into_iter()
                    .filter(|part| !part.is_empty())
                    .collect();
                groups.push(Group { title: parts.join(", "), curves: vec![entry] });
            }
        }
    }
    groups
}

/// Saves an SVG figure for each model and probe into `folder`, which is made if need be.
///
/// Conditions differ in colour, marker and dash at once, so the figures survive colour blindness and
/// grey print.
///
/// # Errors
///
/// If the folder cannot be made, or a file cannot be written.
pub fn save_curves(folder: impl AsRef<Path>, curves: &[Curve]) -> Result<()> {
    save_curves_as(folder.as_ref(), curves, FigureFormat::Svg)
}

/// As [`save_curves`], in any `format`.
#[doc(hidden)]
pub fn save_curves_as(folder: &Path, curves: &[Curve], format: FigureFormat) -> Result<()> {
    files(folder, curves).into_iter().try_for_each(|(path, figure)| {
        atomic::make_folder(folder)?;
        atomic::write(&path.with_extension(format.ending()), format.bytes(figure)?)
    })
}

/// Each figure that [`save_curves`] saves, after its path.
pub(super) fn files(folder: &Path, curves: &[Curve]) -> Vec<(PathBuf, String)> {
    drawn(folder, curves).into_iter().map(|(path, group)| (path, group.figure(&[]))).collect()
}

pub(crate) fn figure_paths(folder: &Path, curves: &[Curve]) -> Vec<PathBuf> {
    drawn(folder, curves).into_iter().map(|(path, _)| path).collect()
}

/// The groups that have something to draw, each with its file.
fn drawn<'a>(folder: &Path, curves: &'a [Curve]) -> Vec<(PathBuf, Group<'a>)> {
    let mut groups = groups(curves);
    groups.retain(|group| group.curves.iter().any(|(_, curve)| !curve.points.is_empty()));
    let titles: Vec<String> = groups
        .iter()
        .map(|group| group.title.replace(", ", "-").replace(' ', "-").replace('°', ""))
        .collect();
    let names = atomic::file_names(titles.iter().map(String::as_str));
    names.into_iter().map(|name| folder.join(name + ".svg")).zip(groups).collect()
}

/// Whether a table with these headings is one that [`curves_csv`] wrote.
pub(crate) fn are_curve_headings(headings: &[&str]) -> bool {
    let known = Curve::default().flat();
    headings.starts_with(&["model", "condition", "probe", "re_theta_onset", "re_theta_half"])
        && headings.iter().all(|heading| known.contains_key(*heading))
}

/// CSV with a line for each curve. An interval takes two columns, and the points are left out.
///
/// # Errors
///
/// Only if the CSV writer fails, which it is not known to do in memory.
pub fn curves_csv(curves: &[Curve]) -> Result<String> {
    super::csv(curves.iter().map(Curve::flat))
}

impl Group<'_> {
    fn re_theta(&self) -> &'static str {
        ReThetaOrigin::label(ReThetaOrigin::of_all(
            self.curves.iter().map(|(_, curve)| curve.re_theta_from),
        ))
    }

    pub(super) fn axis(&self) -> String {
        /// Beside a label of more characters than this, the axis has no room for the whole name.
        const LONGEST: usize = 20;
        let whole =
            if self.re_theta().chars().count() > LONGEST { "" } else { "momentum-thickness " };
        format!("{whole}Reynolds number, {} (–)", self.re_theta())
    }

    /// With a campaign's `rows`, each point links to its run, and faulty runs are drawn hollow.
    pub(super) fn figure(&self, rows: &[Row]) -> String {
        let points = self.curves.iter().flat_map(|(_, curve)| &curve.points);
        let first = self.curves[0].1;
        let solved = match first.geometry {
            Some(Geometry::Section) => ", on a 2-D section",
            Some(Geometry::Revolution) => ", on a body of revolution",
            _ => "",
        };
        let (low, high) = finite_extremes(points.map(|point| point.re_theta));
        // An onset far from the runs would crowd them into a corner, so it is only named.
        let is_near = |onset: &f64| (0.5 * low..1.5 * high).contains(onset);
        let onsets = [first.natural_re_theta, first.mayle_re_theta];
        let x = Axis::over(
            self.axis(),
            onsets.into_iter().flatten().filter(is_near).chain([low, high]),
        );
        let mut chart = Chart::new([72.0, 30.0, 420.0, 280.0], x, Axis::intermittency());
        let mut legend = String::new();
        let mut lines = self.curves.len();
        for (onset, (style, by)) in onsets.into_iter().flatten().zip(svg::ONSETS) {
            let remark = if is_near(&onset) { "" } else { ", off the axis" };
            if is_near(&onset) {
                chart.upright(onset, style);
            }
            let text = format!("natural onset by {by}: {onset:.0}{remark}");
            legend += &svg::line_key(chart.legend_line(lines), style, &text);
            lines += 1;
        }
        for (place, &(style, curve)) in self.curves.iter().enumerate() {
            chart.line(fitted(curve), &style.stroke());
            let remark = curve.flags.first().map(|flag| format!(" ({})", words::flag_name(flag)));
            let name = words::clipped(words::condition_name(&curve.condition), 44)
                + &remark.unwrap_or_default();
            legend += &style.key(chart.legend_line(place), curve.re_theta_half.is_some(), &name);
        }
        for &(style, curve) in &self.curves {
            for point in &curve.points {
                if let Some(interval) = point.interval {
                    chart.bar(point.re_theta, interval, style);
                }
                let at = (point.re_theta, point.intermittency);
                // Repeats share a point, which leads to each of them.
                let runs = if rows.is_empty() { &point.runs[..1] } else { &point.runs };
                runs.iter().for_each(|&run| mark(&mut chart, style, at, true, run, rows));
                chart.body +=
                    &if point.stray { style.ring(chart.at(at.0, at.1)) } else { String::new() };
            }
            for (index, row) in rows.iter().enumerate().filter(|(_, row)| row.fault().is_some()) {
                let is_on_axis = row.re_theta_from().is_some_and(ReThetaOrigin::is_measured)
                    == curve.is_measured();
                let placement = row.placement.as_ref().filter(|_| row.is_on(curve) && is_on_axis);
                if let Some(at) =
                    placement.and_then(|place| place.re_theta).zip(row.detection.intermittency())
                {
                    mark(&mut chart, style, at, false, index, rows);
                }
            }
        }
        if self.curves.iter().flat_map(|(_, curve)| &curve.points).any(|point| point.stray) {
            legend += &svg::ring_key(chart.legend_line(lines));
            lines += 1;
        }
        let height = chart.legend_line(lines);
        svg::document(
            510.0,
            height,
            &format!("Intermittency against {}, {}", self.re_theta(), self.title),
            &(chart.finish(&(self.title.clone() + solved)) + &legend),
        )
    }
}

/// The line of a `curve`: its fitted law, or else the step that brackets its midpoint. It may be empty.
pub(super) fn fitted(curve: &Curve) -> Vec<(f64, f64)> {
    let ends = curve.points.first().zip(curve.points.last());
    match (ends, curve.half_interval) {
        (Some((first, last)), _) if curve.length.is_some() => {
            steps(first.re_theta, last.re_theta, 240)
                .filter_map(|re_theta| Some((re_theta, curve.intermittency_at(re_theta)?)))
                .collect()
        }
        (_, Some([from, to])) if curve.flags.contains(&CurveFlag::Bracketed) => {
            let bracket = curve.points.iter().filter(|point| (from..=to).contains(&point.re_theta));
            bracket.map(|point| (point.re_theta, point.intermittency)).collect()
        }
        _ => Vec::new(),
    }
}

fn mark(
    chart: &mut Chart,
    style: Style,
    (x, y): (f64, f64),
    sound: bool,
    row: usize,
    rows: &[Row],
) {
    let marker = style.marker(chart.at(x, y), sound);
    chart.body += &match rows.get(row) {
        Some(linked) => {
            svg::link(row, &words::run_title(linked, &words::result_name(linked)), &marker)
        }
        None => marker,
    };
}
