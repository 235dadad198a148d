//! The rows that one figure of a single run shows: those of a profile, or of a run that is in none.

use crate::campaign::{Results, Row};
use crate::report::words;
use crate::support::atomic;
use crate::transition::{Along, Profile};

/// A probe with waves counts as this transitional, where one that is half turbulent counts as 1.
const WAVES: f64 = 0.5;

pub(super) struct Group<'a> {
    /// It will do for a file, and no other group has it.
    pub name: String,
    pub title: String,
    /// Each with its place among the results, in rising order of position or in that of the channels.
    pub rows: Vec<(usize, &'a Row)>,
    pub profile: Option<&'a Profile>,
    pub is_drawn: bool,
}

/// Those that are drawn are the `most` transitional ones.
pub(super) fn all(results: &Results, most: usize) -> Vec<Group<'_>> {
    let (rows, profiles) = (results.rows(), results.profiles());
    let mut in_profile = vec![false; rows.len()];
    profiles.iter().flat_map(|profile| &profile.rows).for_each(|&row| in_profile[row] = true);
    let lone = results.runs.iter().filter(|run| !run.is_empty() && !in_profile[run.start]);
    let members = profiles.iter().map(|profile| (profile.rows.clone(), Some(profile)));
    let members = members.chain(lone.map(|run| (run.clone().collect(), None)));
    let mut groups = Vec::from_iter(members.map(|(places, profile)| {
        Group::new(places.into_iter().map(|place| (place, &rows[place])).collect(), profile)
    }));
    let mut ranked = Vec::from_iter(groups.iter().map(Group::transitional).enumerate());
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    ranked.iter().take(most).for_each(|(place, _)| groups[*place].is_drawn = true);
    let drawn = groups.iter().filter(|group| group.is_drawn);
    let names = atomic::file_names(drawn.map(|group| group.name.as_str()));
    groups
        .iter_mut()
        .filter(|group| group.is_drawn)
        .zip(names)
        .for_each(|(group, name)| group.name = name);
    groups
}

impl<'a> Group<'a> {
    fn new(rows: Vec<(usize, &'a Row)>, profile: Option<&'a Profile>) -> Self {
        let first = rows[0].1;
        let file = words::file_name(&first.file);
        let (name, stem) = match profile.filter(|profile| !profile.probe.is_empty()) {
            Some(traverse) => {
                (format!("traverse of {}", traverse.probe), format!("traverse-{}", traverse.probe))
            }
            None => (file.into(), file.rsplit_once('.').map_or(file, |(stem, _)| stem).into()),
        };
        let side = profile.and_then(|profile| profile.side).map(|side| side.to_string());
        let title = words::listed([words::run_title(first, &name)].into_iter().chain(side.clone()));
        let name = side.map_or(stem.clone(), |side| format!("{stem}-{side}"));
        Self { name, title: words::clipped(&title, 54), rows, profile, is_drawn: false }
    }

    fn transitional(&self) -> f64 {
        let sound = self.rows.iter().filter(|(_, row)| row.is_sure());
        let of_row = |row: &Row| {
            let mixed =
                row.detection.intermittency().map_or(0.0, |share| 4.0 * share * (1.0 - share));
            mixed + row.wave_hz.map_or(0.0, |_| WAVES)
        };
        sound.map(|(_, row)| of_row(row)).sum()
    }

    /// Whether its rows were recorded together.
    pub(super) fn is_simultaneous(&self) -> bool {
        self.profile.is_none_or(|profile| profile.probe.is_empty())
    }

    pub(super) fn scale(&self) -> Option<Scale> {
        self.profile.map(Scale::of)
    }

    /// A `row` by its probe and its position, and whether its states may be wrong.
    pub(super) fn label(&self, row: &Row) -> String {
        let probe =
            if self.is_simultaneous() { words::clipped(row.probe(), 12) } else { String::new() };
        let place = self.scale().and_then(|scale| scale.words(row));
        let doubt = row.is_in_doubt().then(|| "uncertain".into());
        words::listed([probe].into_iter().chain(place).chain(doubt))
    }

    /// The unit of its signals, or empty.
    pub(super) fn unit(&self, results: &'a Results) -> &'a str {
        unit(results, self.rows.iter().map(|(place, _)| *place))
    }
}

/// The unit that the signals of the rows at these `places` share, or empty.
pub(super) fn unit(results: &Results, places: impl Iterator<Item = usize>) -> &str {
    let mut units = places.filter_map(|place| Some(&*results.pictures.get(place)?.as_ref()?.unit));
    let first = units.next().unwrap_or_default();
    if units.all(|unit| unit == first) { first } else { "" }
}

/// How positions are written: in chords where there is one, and else in metres.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    along: Along,
    pub chord: Option<f64>,
}

impl Scale {
    pub(super) fn of(profile: &Profile) -> Self {
        Self { along: profile.along, chord: profile.chord_m.filter(|_| profile.along == Along::X) }
    }

    pub(super) fn of_metres(self, metres: f64) -> f64 {
        metres / self.chord.unwrap_or(1.0)
    }

    pub(super) fn place(self, row: &Row) -> f64 {
        row.position(self.along).map_or(f64::NAN, |metres| self.of_metres(metres))
    }

    /// The place of a `row` in chords, if there is one.
    pub(super) fn in_chords(self, row: &Row) -> Option<f64> {
        self.chord.map(|_| self.place(row))
    }

    pub(super) fn axis_label(self) -> &'static str {
        if self.chord.is_some() { "distance aft, x/c (–)" } else { words::axis_label(self.along) }
    }

    fn words(self, row: &Row) -> Option<String> {
        let place = words::rounded(self.of_metres(row.position(self.along)?));
        Some(match self.chord {
            Some(_) => format!("x/c = {place}"),
            None => format!("{} = {place} m", words::axis(self.along)),
        })
    }
}
