//! Intermittency and other results against position, with runs overlaid.

use std::path::{Path, PathBuf};

use super::chart::{Axis, Chart, steps};
use super::map::{map, sides};
use super::svg::{self, FRAME, Style};
use super::words;
use crate::campaign::{Results, Row};
use crate::error::Result;
use crate::layer::Side;
use crate::support::atomic;
use crate::support::stats::grouped;
use crate::tables::csv::table;
use crate::transition::Profile;

/// Profiles in one figure, which is as many as there are markers.
const OVERLAID: usize = 6;

/// Profiles that are drawn together, each with its name.
pub(super) struct Set<'a> {
    pub title: String,
    pub profiles: Vec<(String, &'a Profile)>,
    rows: &'a [Row],
}

/// A set for each condition, or for each direction where no condition has more than one profile.
pub(super) fn sets(results: &Results) -> Vec<Set<'_>> {
    let all = results.profiles();
    // Where each angle has several profiles, it gets its figure.
    let is_swept = grouped(0..all.len(), |at| all[at].angle_deg).iter().any(|same| same.len() > 1);
    let mut groups = grouped(0..all.len(), |at| {
        (all[at].along, &all[at].condition, is_swept.then_some(all[at].angle_deg))
    });
    let apart = groups.len() == 1 || groups.iter().any(|group| group.len() > 1);
    if !apart {
        groups = grouped(0..all.len(), |at| all[at].along);
    }
    let (mut sets, rank) = (Vec::new(), results.setup_rank());
    groups.sort_by_cached_key(|group| rank((&all[group[0]].condition, all[group[0]].angle_deg)));
    for mut group in groups {
        group.sort_by(|&a, &b| {
            all[a].speed_m_s.unwrap_or(0.0).total_cmp(&all[b].speed_m_s.unwrap_or(0.0))
        });
        let fellows: Vec<&Profile> = group.iter().map(|&at| &all[at]).collect();
        let title = |first: &Profile| match apart {
            true => words::setup_heading((&first.condition, first.angle_deg.filter(|_| is_swept))),
            false => String::new(),
        };
        let named = |&at: &usize| {
            let profile = &all[at];
            (
                words::listed([
                    words::setup_heading((if apart { "" } else { &profile.condition }, None)),
                    words::speed(profile.speed_m_s),
                    words::distinction(profile, &fellows),
                ]),
                profile,
            )
        };
        sets.extend(group.chunks(OVERLAID).map(|chunk| Set {
            title: words::clipped(&title(&all[chunk[0]]), 54),
            profiles: chunk.iter().map(named).collect(),
            rows: results.rows(),
        }));
    }
    sets
}

/// The map of all runs, and an SVG figure of intermittency against position for each condition, each
/// after its path in `folder`. Without profiles there are none.
pub(super) fn files(folder: &Path, results: &Results) -> Vec<(PathBuf, String)> {
    let figures = sets(results).into_iter().map(|set| set.figure(false));
    let figures = sides(results).into_iter().map(|side| map(results, side, false)).chain(figures);
    paths(folder, results).into_iter().zip(figures).collect()
}

pub(super) fn paths(folder: &Path, results: &Results) -> Vec<PathBuf> {
    let titles: Vec<String> = sets(results).iter().map(Set::name).collect();
    let sides = sides(results);
    let map = |side: &Option<Side>| {
        side.filter(|_| sides.len() > 1).map_or("map".into(), |side| format!("map-{side}"))
    };
    let maps: Vec<String> = sides.iter().map(map).filter(|_| !titles.is_empty()).collect();
    let names = atomic::file_names(maps.iter().chain(&titles).map(String::as_str));
    names.into_iter().map(|name| folder.join(name + ".svg")).collect()
}

/// CSV with a line for each profile. An interval takes two columns, and the points are left out.
/// Without profiles it has the headings alone.
#[doc(hidden)]
pub fn profiles_csv(profiles: &[Profile]) -> Result<String> {
    match profiles {
        [] => Ok(Profile::default().flat().keys().cloned().collect::<Vec<_>>().join(",") + "\n"),
        _ => table(
            Profile::default().flat().keys(),
            profiles.iter().map(|profile| profile.cells().into_iter()),
        ),
    }
}

/// Whether a table with these headings is one that [`profiles_csv`] wrote.
pub(crate) fn are_profile_headings(headings: &[&str]) -> bool {
    let known = Profile::default().flat();
    headings.contains(&"x_half_low_m")
        && headings.iter().all(|heading| known.contains_key(*heading))
}

/// Where a smooth wall's transition is expected to start, if that is on `chart`.
fn natural(chart: &Chart, profile: &Profile) -> Option<f64> {
    profile.natural_onset_m.filter(|x| (chart.x.low..=chart.x.high).contains(x))
}

fn faint(style: Style) -> String {
    style.stroke() + " opacity=\"0.4\""
}

impl Set<'_> {
    /// For its file.
    pub(super) fn name(&self) -> String {
        match &*self.title {
            "" => "profiles".into(),
            title => title.replace(' ', "-").replace(['°', ','], ""),
        }
    }

    fn chart(&self, y: Axis) -> Chart {
        let along = self.profiles[0].1.along;
        let rows = self.profiles.iter().flat_map(|(_, profile)| &profile.rows);
        let x = Axis::over(
            words::axis_label(along),
            rows.filter_map(|&row| self.rows[row].position(along)),
        );
        Chart::new(FRAME, x, y)
    }

    fn finish(&self, mut chart: Chart, what: &str, with_remarks: bool) -> String {
        let mut legend = String::new();
        for (place, (name, profile)) in self.profiles.iter().enumerate() {
            let flag = profile.flags.first().filter(|_| with_remarks);
            let remark =
                flag.map_or(String::new(), |flag| format!(" ({})", words::flag_name(flag)));
            let text = words::clipped(name, 36) + &remark;
            legend += &Style(place).key(chart.legend_line(place), true, &text);
        }
        let mut lines = self.profiles.len();
        if self.profiles.iter().any(|(_, profile)| natural(&chart, profile).is_some()) {
            let text = format!("natural onset by {}", svg::ONSETS[0].1);
            legend += &svg::line_key(chart.legend_line(lines), &faint(Style(0)), &text);
            lines += 1;
        }
        if with_remarks && self.profiles.iter().any(|(_, profile)| !profile.outliers.is_empty()) {
            legend += &svg::ring_key(chart.legend_line(lines));
            lines += 1;
        }
        for (place, (_, profile)) in self.profiles.iter().enumerate() {
            let Some(x) = natural(&chart, profile) else { continue };
            chart.upright(x, &faint(Style(place)));
        }
        let title = words::listed([format!("{what} against position"), self.title.clone()]);
        svg::document(
            510.0,
            chart.legend_line(lines),
            &title,
            &(chart.finish(&self.title) + &legend),
        )
    }

    /// The fitted law of a `profile`, or else straight lines through the points that count.
    pub(super) fn line(&self, profile: &Profile) -> Vec<(f64, f64)> {
        let Some((first, last)) = profile.points.first().zip(profile.points.last()) else {
            return Vec::new();
        };
        let along = steps(first.position_m, last.position_m, 120);
        let fitted: Vec<_> =
            along.filter_map(|x| Some((x, profile.intermittency_at(x)?))).collect();
        if !fitted.is_empty() {
            return fitted;
        }
        let points = profile.points.iter();
        let counted = points.filter(|point| !self.rows[point.rows[0]].strays_from_profile(profile));
        counted.map(|point| (point.position_m, point.intermittency)).collect()
    }

    /// Intermittency, with the [line](Self::line) of each profile. If `linked`, a point leads to its trace.
    pub(super) fn figure(&self, linked: bool) -> String {
        let mut chart = self.chart(Axis::intermittency());
        for (place, (_, profile)) in self.profiles.iter().enumerate() {
            let style = Style(place);
            chart.line(self.line(profile), &style.stroke());
            for point in &profile.points {
                let [low, high] = point.interval;
                // A shorter bar would hide behind its marker.
                if high - low > 0.035 {
                    chart.bar(point.position_m, point.interval, style);
                }
                let at = chart.at(point.position_m, point.intermittency);
                let is_stray = self.rows[point.rows[0]].strays_from_profile(profile);
                let marker = style.marker(at, !is_stray);
                let link = |&index: &usize| {
                    let row = &self.rows[index];
                    svg::link(index, &words::run_title(row, &words::result_name(row)), &marker)
                };
                chart.body += &if linked { point.rows.iter().map(link).collect() } else { marker };
                chart.body += &if is_stray { style.ring(at) } else { String::new() };
            }
        }
        self.finish(chart, "Intermittency", true)
    }

    /// Another `value` of the sound rows, if any has it.
    pub(super) fn other(&self, what: &str, value: fn(&Row) -> Option<f64>) -> Option<String> {
        let points = |profile: &Profile| -> Vec<(f64, f64)> {
            let sound = profile
                .points
                .iter()
                .flat_map(|point| point.rows.iter().map(|&row| (point.position_m, row)));
            sound
                .map(|(position, row)| (position, value(&self.rows[row]).unwrap_or(f64::NAN)))
                .collect()
        };
        let all: Vec<_> = self.profiles.iter().map(|(_, profile)| points(profile)).collect();
        let values = || all.iter().flatten().map(|point| point.1).filter(|value| value.is_finite());
        values().next()?;
        let mut chart = self.chart(Axis::over(what, values().chain([0.0])));
        for (place, line) in all.iter().enumerate() {
            chart.line(line.iter().copied(), &Style(place).stroke());
            for &(x, y) in line.iter().filter(|point| point.1.is_finite()) {
                chart.body += &Style(place).marker(chart.at(x, y), true);
            }
        }
        Some(self.finish(chart, what, false))
    }
}
