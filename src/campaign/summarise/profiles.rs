//! A campaign's rows as profiles: one for each run of an array, and one for each traverse.

use crate::campaign::plan::Plan;
use crate::campaign::results::{Results, Row, SAME_SPEED};
use crate::support::stats::{self, grouped};
use crate::transition::{Along, Measured, Profile};

/// Runs within this share of one speed are at that speed too, if each is at a new place: it drifted.
const DRIFT: f64 = 0.08;

/// The rows of one profile.
pub(super) struct Line {
    along: Along,
    traversed: bool,
    pub rows: Vec<usize>,
}

fn other_position(row: &Row, along: Along) -> Option<f64> {
    if along == Along::X { row.y() } else { row.x() }
}

/// Every set of rows that differ in one coordinate, and in nothing else that matters.
pub(super) fn lines(results: &Results) -> Vec<Line> {
    let rows = results.rows();
    let mut sets: Vec<(bool, Vec<usize>)> =
        results.runs.iter().map(|run| (false, run.clone().collect())).collect();
    for mut same in grouped(0..rows.len(), |row| (rows[row].probe(), rows[row].setup())) {
        let speed = |row: usize| rows[row].speed().unwrap_or_default();
        same.sort_by(|&a, &b| speed(a).total_cmp(&speed(b)));
        let mut rest = &same[..];
        while let Some(&slowest) = rest.first() {
            let place = |row: usize| (rows[row].x(), rows[row].y(), rows[row].z());
            let belongs = |&(at, &row): &(usize, &usize)| {
                let is_new = || rest[..at].iter().all(|&other| place(other) != place(row));
                let excess = speed(row) - speed(slowest);
                excess <= SAME_SPEED * speed(slowest)
                    || (excess <= DRIFT * speed(slowest) && is_new())
            };
            let alike = rest.iter().enumerate().take_while(belongs).count().max(1);
            sets.push((true, rest[..alike].to_vec()));
            rest = &rest[alike..];
        }
    }
    let mut lines = Vec::new();
    for (traversed, set) in sets {
        for along in [Along::X, Along::Y] {
            let placed = set.iter().copied().filter(|&row| rows[row].position(along).is_some());
            for mut line in grouped(placed, |row| {
                (other_position(&rows[row], along), rows[row].z(), rows[row].side())
            }) {
                let at = |row: usize| rows[row].position(along).unwrap_or_default();
                line.sort_by(|&a, &b| at(a).total_cmp(&at(b)));
                if at(line[0]) < at(line[line.len() - 1]) {
                    lines.push(Line { along, traversed, rows: line });
                }
            }
        }
    }
    lines
}

impl Plan {
    pub(super) fn profile(&self, line: &Line, rows: &[Row]) -> Profile {
        let first = &rows[line.rows[0]];
        let mut profile = Profile::default();
        match line.traversed {
            true => profile.probe = first.probe().into(),
            false => profile.file.clone_from(&first.file),
        }
        let speeds: Vec<f64> = line.rows.iter().filter_map(|&row| rows[row].speed()).collect();
        profile.speed_m_s = first.speed().map(|_| stats::mean_of_alike(&speeds));
        profile.condition = first.condition().into();
        (profile.along, profile.at_m) = (line.along, other_position(first, line.along));
        (profile.side, profile.angle_deg, profile.z_m) = (first.side(), first.angle(), first.z());
        profile.rows.clone_from(&line.rows);
        let mut measured = Vec::new();
        for (index, row) in line.rows.iter().map(|&index| (index, &rows[index])) {
            let label = if line.traversed { row.file.clone() } else { row.probe().into() };
            match (row.fault(), row.detection.intermittency().zip(row.detection.interval())) {
                (None, Some((intermittency, interval))) => {
                    let position = row.position(line.along).unwrap_or_default();
                    measured.push(Measured {
                        position,
                        intermittency,
                        interval,
                        row: index,
                        label,
                    });
                }
                (fault, _) => {
                    let reason = fault.as_deref().unwrap_or("no intermittency");
                    profile.left_out.push(format!("{label}: {reason}"));
                }
            }
        }
        profile.place(measured);
        let model = self.model_at(first.side(), first.angle());
        profile.chord_m = model.length();
        if let Some(speed) = profile.speed_m_s {
            profile.reynolds_per_m = Some(speed / self.water.viscosity());
            let x = profile.onset_m.or(first.position(Along::X)).unwrap_or_default();
            let level = self.turbulence.filter(|_| line.along == Along::X);
            let natural = level.and_then(|percent| model.onset(speed, self.water, percent).ok());
            profile.natural_onset_m = natural.and_then(|onset| onset.onset_x_m);
            let edge = model.at(x, speed, self.water).ok().and_then(|at| at.edge_speed_m_s);
            profile.count_spots(
                edge.filter(|&edge| edge > 0.0).unwrap_or(speed),
                self.water.viscosity(),
            );
        }
        profile
    }
}
