//! The rms, the skewness and the waves along an array or a traverse, with runs overlaid.

use super::groups::{Scale, unit};
use super::plot::{self, Point, Series};
use super::table::{MOMENTS, Table, WAVES, unsound};
use crate::array::waves::is_same_frequency;
use crate::campaign::{Results, Row};
use crate::detect::Detection;
use crate::report::chart::{Axis, Chart};
use crate::report::profiles::{self, Set};
use crate::report::svg::FRAME;
use crate::report::words;
use crate::support::atomic;
use crate::transition::Profile;

/// Of both states together, about their common mean.
fn rms(found: &Detection) -> Option<f64> {
    let share = found.intermittency()?;
    let [laminar, turbulent] = [found.laminar(), found.turbulent()]
        .map(|state| state.map_or((0.0, 0.0), |m| (m.mean, m.rms)));
    let within = (1.0 - share) * laminar.1.powi(2) + share * turbulent.1.powi(2);
    Some((within + share * (1.0 - share) * (laminar.0 - turbulent.0).powi(2)).sqrt())
}

/// One set of profiles, whose figures end in its `name`.
struct Overlay<'a> {
    results: &'a Results,
    set: Set<'a>,
    name: String,
    scale: Scale,
}

fn overlays(results: &Results) -> Vec<Overlay<'_>> {
    let sets = profiles::sets(results);
    let names =
        atomic::file_names(Vec::from_iter(sets.iter().map(Set::name)).iter().map(String::as_str));
    let all = sets.into_iter().zip(names);
    all.map(|(set, name)| Overlay { results, scale: Scale::of(set.profiles[0].1), set, name })
        .collect()
}

impl Overlay<'_> {
    fn places(&self) -> impl Iterator<Item = usize> {
        self.set.profiles.iter().flat_map(|(_, profile)| profile.rows.iter().copied())
    }

    fn rows(&self) -> impl Iterator<Item = &Row> {
        self.places().map(|place| &self.results.rows()[place])
    }

    /// A series for each profile, with the `point` of each of its sound rows.
    fn series(&self, point: impl Fn(&Profile, &Row, f64) -> Option<Point>) -> Vec<Series> {
        let one = |(name, profile): &(String, &Profile)| {
            let rows = profile.rows.iter().map(|&place| &self.results.rows()[place]);
            let points = rows.filter(|row| unsound(row).is_none()).map(|row| {
                let x = self.scale.place(row);
                point(profile, row, x).unwrap_or(Point::at(x, f64::NAN))
            });
            Series { name: name.clone(), points: points.collect(), is_joined: true }
        };
        self.set.profiles.iter().map(one).collect()
    }

    /// The figure of `what`, after its name, if the `series` have any values.
    fn figure(
        &self,
        what: &str,
        y: Axis,
        series: &[Series],
        hollow: &str,
    ) -> Option<(String, String)> {
        plot::ys(series).find(|value| value.is_finite())?;
        let chart = Chart::new(FRAME, Axis::over(self.scale.axis_label(), plot::xs(series)), y);
        let title = format!("The {what} against position");
        Some((
            format!("{what}-{}", self.name),
            plot::figure(chart, series, [&title, &self.set.title, hollow]),
        ))
    }

    fn with_unit(&self, what: &str) -> String {
        words::with_unit(what, unit(self.results, self.places()))
    }
}

/// The tables of the moments and of the waves.
pub(super) fn tables(results: &Results) -> [Table; 2] {
    let overlays = overlays(results);
    [moments(&overlays), waves(&overlays)]
}

fn moments(overlays: &[Overlay]) -> Table {
    let mut table = Table::new(MOMENTS);
    for overlay in overlays {
        let figure = |what: &str, label: String, value: fn(&Detection) -> Option<f64>| {
            let series = overlay.series(|_, row, x| Some(Point::at(x, value(&row.detection)?)));
            overlay.figure(what, Axis::over(label, plot::ys(&series).chain([0.0])), &series, "")
        };
        let figures = [
            figure("rms", overlay.with_unit("rms of the signal"), rms),
            figure("skewness", "skewness (–)".into(), Detection::skewness),
        ];
        let names =
            Vec::from_iter(figures.iter().flatten().map(|(name, _)| name.as_str())).join(" ");
        for row in overlay.rows() {
            let found = &row.detection;
            let cells =
                [overlay.scale.in_chords(row), found.intermittency(), rms(found), found.skewness()];
            match unsound(row) {
                Some(reason) => table.lacking(row, &reason),
                None => table.row(&names, row, cells.map(Into::into), ""),
            }
        }
        table.figures.extend(figures.into_iter().flatten());
    }
    table
}

fn waves(overlays: &[Overlay]) -> Table {
    let mut table = Table::new(WAVES);
    for overlay in overlays {
        let mut series = overlay.series(|profile, row, x| {
            let waves = row.waves()?;
            let is_hollow = profile.wave_hz.is_some_and(|hz| !is_same_frequency(hz, waves.hz));
            Some(Point { is_hollow, ..Point::at(x, waves.rms) })
        });
        for (one, (_, profile)) in series.iter_mut().zip(&overlay.set.profiles) {
            let hz = profile.wave_hz.map(|hz| words::quantity(hz, "Hz"));
            let growth = profile.wave_growth_per_m.zip(profile.wave_growth_interval);
            let growth = growth.map(|(rate, [_, high])| {
                format!("growth ({} ± {})/m", words::rounded(rate), words::rounded(high - rate))
            });
            let none = one.points.iter().all(|point| point.y.is_nan()).then(|| "no waves".into());
            one.name = words::listed(
                [Some(words::clipped(&one.name, 30)), hz, growth, none].into_iter().flatten(),
            );
        }
        let y = Axis::log(overlay.with_unit("rms of the waves"), plot::ys(&series), 5.0);
        let figure = overlay.figure("waves", y, &series, "a hump at another frequency");
        for row in overlay.rows() {
            let name =
                figure.as_ref().filter(|_| row.wave_hz.is_some()).map_or("", |(name, _)| name);
            let cells = [overlay.scale.in_chords(row), row.wave_hz, row.wave_rms].map(Into::into);
            match unsound(row) {
                Some(reason) => table.lacking(row, &reason),
                None => table.row(name, row, cells, row.wave_note.as_deref().unwrap_or_default()),
            }
        }
        table.figures.extend(figure);
    }
    table
}
