//! The other results that help to judge one.

use std::collections::BTreeSet;

use super::{Results, Row};
use crate::spectrum::Spectrum;

/// A result is an example of a state if it is in that state for this share of the time or more.
const EXAMPLE_SHARE: f64 = 0.2;

/// How far apart two runs are in speed, as the logarithm of the ratio. It is zero if either has none.
fn distance(a: &Row, b: &Row) -> f64 {
    a.speed().zip(b.speed()).map_or(0.0, |(a, b)| (a / b).ln().abs())
}

impl Results {
    /// The laminar and the turbulent spectrum of the probe of the row at `index`, each after the place of
    /// the row that it is from. That is the other sure run nearest in speed.
    pub(crate) fn examples(&self, index: usize) -> [Option<(usize, &Spectrum)>; 2] {
        let row = &self.rows[index];
        [false, true].map(|is_turbulent| {
            let example = |(at, other): (usize, &Row)| {
                if at == index || other.probe() != row.probe() || !other.is_sure() {
                    return None;
                }
                let (spectra, share) = (self.spectra.get(at)?, other.detection.intermittency()?);
                let (spectrum, share) = match is_turbulent {
                    true => (spectra.turbulent.as_ref()?, share),
                    false => (spectra.laminar.as_ref()?, 1.0 - share),
                };
                let rank = (distance(row, other), other.setup() != row.setup(), at.abs_diff(index));
                (share >= EXAMPLE_SHARE).then_some((rank, at, spectrum))
            };
            let all = self.rows.iter().enumerate().filter_map(example);
            let nearest = all.reduce(|best, next| if next.0 < best.0 { next } else { best });
            nearest.map(|(_, at, spectrum)| (at, spectrum))
        })
    }

    /// The sound results before and after the row at `index`: among the probes of its run, and then among
    /// the runs of its probe. Runs are taken from its condition and angle, unless it is the only one there.
    #[cfg(feature = "review")]
    pub(crate) fn neighbours(&self, index: usize) -> [[Option<usize>; 2]; 2] {
        let (rows, row) = (&self.rows, &self.rows[index]);
        let beside = |mut line: Vec<usize>| {
            let place =
                |&at: &usize| (rows[at].speed(), rows[at].x(), rows[at].y(), rows[at].angle());
            line.retain(|&at| at == index || rows[at].fault().is_none());
            line.sort_by(|a, b| {
                place(a).partial_cmp(&place(b)).unwrap_or(std::cmp::Ordering::Equal)
            });
            let at = line.iter().position(|&at| at == index).unwrap_or(0);
            [at.checked_sub(1), Some(at + 1)].map(|at| line.get(at?).copied())
        };
        let run = self.runs.iter().find(|run| run.contains(&index)).cloned().unwrap_or(0..0);
        let of_probe = || (0..rows.len()).filter(|&at| rows[at].probe() == row.probe());
        let alike = beside(of_probe().filter(|&at| rows[at].setup() == row.setup()).collect());
        [
            beside(run.filter(|&at| rows[at].side() == row.side()).collect()),
            if alike == [None; 2] { beside(of_probe().collect()) } else { alike },
        ]
    }

    /// The rows that lie so far from their curve or their profile that they hardly count there.
    pub(crate) fn strays(&self) -> BTreeSet<usize> {
        let of_profiles = self.shown_profiles().iter().flat_map(|profile| {
            profile.rows.iter().copied().filter(|&row| self.rows[row].strays_from_profile(profile))
        });
        let of_curves = self.shown_curves().iter().flat_map(|curve| {
            let runs = curve.points.iter().flat_map(|point| point.runs.iter().copied());
            runs.filter(|&row| {
                self.rows.get(row).is_some_and(|it| curve.outliers.contains(&it.file))
            })
        });
        of_profiles.chain(of_curves).collect()
    }
}
