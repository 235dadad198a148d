//! What a campaign varied, which decides how its results are best shown.

use super::{Results, Row};
use crate::support::stats::grouped;
use crate::transition::{Along, Curve, Profile};

/// Runs of a traverse within this share of each other's speed are at one speed, as a tunnel holds it.
pub(crate) const SAME_SPEED: f64 = 0.03;

/// So many positions, or so many speeds, make a curve worth drawing whatever else was varied.
const ENOUGH: usize = 6;

impl Results {
    /// Whether the results are best shown against position.
    #[doc(hidden)]
    pub fn varies_position(&self) -> bool {
        !self.profiles.is_empty() && self.positions() >= self.speeds().min(ENOUGH)
    }

    /// Whether they are worth showing against Re_θ. Both may hold.
    #[doc(hidden)]
    pub fn varies_speed(&self) -> bool {
        let is_measured = |curve: &Curve| curve.points.len() > 1 && curve.is_measured();
        self.curves.iter().any(|curve| !curve.points.is_empty())
            && (!self.varies_position()
                || self.speeds() >= ENOUGH
                || self.curves.iter().any(is_measured))
    }

    /// The profiles, or none if they are not worth showing.
    pub(crate) fn shown_profiles(&self) -> &[Profile] {
        if self.varies_position() { &self.profiles } else { &[] }
    }

    /// The curves, or none if they are not worth showing.
    pub(crate) fn shown_curves(&self) -> &[Curve] {
        if self.varies_speed() { &self.curves } else { &[] }
    }

    /// The direction that says where transition lies: aft if any profile runs so with three positions,
    /// and else that of the longest.
    pub(crate) fn direction(&self) -> Along {
        self.profiles
            .iter()
            .max_by_key(|profile| {
                (profile.along == Along::X && profile.rows.len() > 2, profile.rows.len())
            })
            .map_or(Along::X, |profile| profile.along)
    }

    fn positions(&self) -> usize {
        self.profiles.iter().map(|profile| profile.rows.len()).max().unwrap_or(0)
    }

    /// The most speeds that a probe has under one condition. Where runs give Re_θ instead, that counts.
    fn speeds(&self) -> usize {
        let rows = &self.rows;
        let speed = |row: &Row| row.speed().or(row.placement.as_ref()?.re_theta);
        let count = |same: Vec<usize>| {
            let mut speeds: Vec<f64> = same.iter().filter_map(|&row| speed(&rows[row])).collect();
            speeds.sort_by(f64::total_cmp);
            speeds.dedup_by(|next, kept| *next <= *kept * (1.0 + SAME_SPEED));
            speeds.len()
        };
        let probes = grouped(0..rows.len(), |row| (rows[row].probe(), rows[row].condition()));
        probes.into_iter().map(count).max().unwrap_or(0)
    }
}
