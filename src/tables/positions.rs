//! A table of the probes' places.

use std::path::Path;

use super::TableReader;
use super::table::{Heading, Table};
use crate::error::{Error, Result, positive, within};
use crate::units;

const DISTANCES: [&str; 6] = ["x", "position", "pos", "distance", "location", "s"];
const HEIGHTS: [&str; 2] = ["y", "height"];
const CHANNELS: [&str; 7] = ["channel", "chan", "ch", "column", "sensor", "probe", "name"];
/// What follows x in the heading of shares of the length, as in `x/c`.
const LENGTHS: [&str; 3] = ["c", "l", "chord"];

/// One probe's place, in metres.
pub(crate) struct Position {
    pub line: usize,
    /// Its name or column number.
    pub channel: String,
    pub x: f64,
    pub y: Option<f64>,
}

fn is_among(key: &str, known: &[&str]) -> bool {
    known.contains(&key.split('_').next().unwrap_or(key))
}

/// A heading's unit, from its brackets or from a last word as in `x_mm`.
fn unit(heading: &Heading) -> &str {
    let last =
        heading.key.rsplit_once('_').map(|(_, last)| last).filter(|_| heading.unit.is_empty());
    last.filter(|last| units::length(&format!("1 {last}")).is_ok()).unwrap_or(&heading.unit)
}

impl TableReader {
    /// Reads channels and distances aft, under headings or as two columns in that order. With a
    /// `chord` in metres, the distances are shares of it.
    pub(crate) fn positions(&mut self, path: &Path, chord: Option<f64>) -> Result<Vec<Position>> {
        let chord = chord.map(|chord| positive("chord", chord)).transpose()?;
        let (table, _) = self.table(path, Table::of_labelled_numbers)?;
        let find = |known: &[&str]| table.headings.iter().position(|own| is_among(&own.key, known));
        let (x, y) = (find(&DISTANCES), find(&HEIGHTS));
        let channel = CHANNELS.iter().find_map(|key| find(&[key]));
        let channel = channel
            .or((0..table.headings.len()).find(|&at| ![x, y].contains(&Some(at))))
            .unwrap_or(0);
        let x = x.unwrap_or(usize::from(channel == 0));
        let unused =
            (0..table.headings.len()).filter(|&at| at != x && at != channel && Some(at) != y);
        if unused.clone().any(|at| table.rows.iter().any(|(_, cells)| !cells[at].is_empty())) {
            self.warn(path, format_args!("column {} is taken as the channel and {} as the distance aft; others are not used", channel + 1, x + 1));
        }
        let metres = |cell: &str, heading: &Heading, chord: Option<f64>| {
            let percent = heading.written.contains('%') || cell.ends_with('%');
            let is_share =
                percent || heading.key.split('_').skip(1).any(|word| LENGTHS.contains(&word));
            let metres = match chord {
                Some(chord) => {
                    let share =
                        table.number(cell.trim_end_matches(['%', ' ']))?.unwrap_or(f64::NAN);
                    chord * if percent { share / 100.0 } else { share }
                }
                None if is_share => {
                    return Err(Error::setting(
                        "the places are shares of the chord",
                        "give its length with --chord",
                    ));
                }
                None => units::length(&table.quantity(cell, unit(heading))?)?,
            };
            within("position in metres", metres, 0.0..=f64::INFINITY)
        };
        let position = |(line, cells): &(usize, Vec<String>)| {
            let read = || {
                let y = y.filter(|&y| y != x && !cells[y].is_empty());
                // A program that writes every number alike gives column 3 as 3.000e+00.
                let whole =
                    table.number(&cells[channel]).ok().flatten().filter(|own| own.fract() == 0.0);
                let dressed =
                    whole.filter(|_| !cells[channel].bytes().all(|byte| byte.is_ascii_digit()));
                Ok(Position {
                    line: *line,
                    channel: dressed.map_or(cells[channel].clone(), |own| own.to_string()),
                    x: metres(&cells[x], &table.headings[x], chord)?,
                    y: y.map(|y| metres(&cells[y], &table.headings[y], None)).transpose()?,
                })
            };
            read().map_err(|error: Error| error.at(format!("line {line}")).in_file(path))
        };
        table.rows.iter().map(position).collect()
    }
}
