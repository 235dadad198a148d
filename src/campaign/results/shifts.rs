//! How far each condition moves transition from where the untripped one has it.

use std::collections::HashMap;

use super::{Results, SAME_SPEED};
use crate::transition::{Along, Curve, Profile, Shift};

/// The shift of one profile in metres, or of one curve in Re_θ.
pub(crate) struct Moving<'a> {
    /// The place of one of its rows.
    pub row: usize,
    pub baseline: &'a str,
    pub shift: Shift,
}

impl Results {
    /// Those of the profiles along x if the results are best shown against position, and else of the curves.
    pub(crate) fn shifts(&self) -> Vec<Moving<'_>> {
        if !self.varies_position() {
            return self.curves.iter().filter_map(|curve| self.of_curve(curve)).collect();
        }
        let baselines: HashMap<_, _> = self
            .curves
            .iter()
            .filter_map(|curve| Some((&curve.condition, curve.baseline.as_deref()?)))
            .collect();
        self.profiles
            .iter()
            .filter_map(|it| self.of_profile(it, baselines.get(&it.condition)?))
            .collect()
    }

    fn of_curve<'a>(&self, curve: &'a Curve) -> Option<Moving<'a>> {
        let baseline = curve.baseline.as_deref()?;
        let base = self.curves.iter().find(|other| {
            (&other.model, &other.probe, &*other.condition)
                == (&curve.model, &curve.probe, baseline)
        })?;
        let row = *curve.points.first()?.runs.first().filter(|&&row| row < self.rows.len())?;
        Some(Moving { row, baseline, shift: curve.midpoint()?.shift_from(base.midpoint()?)? })
    }

    /// Against the first untripped profile that differs in nothing else, and places its midpoint.
    fn of_profile<'a>(&self, profile: &Profile, baseline: &'a str) -> Option<Moving<'a>> {
        let midpoint = profile.midpoint().filter(|_| profile.along == Along::X)?;
        let setup = |it: &Profile| (it.along, it.side, it.at_m, it.angle_deg, it.probe.clone());
        let is_twin = |other: &&Profile| {
            let speeds = other.speed_m_s.zip(profile.speed_m_s);
            other.condition == baseline
                && setup(other) == setup(profile)
                && speeds.is_some_and(|(a, b)| (a - b).abs() <= SAME_SPEED * a.min(b))
        };
        let base = self.profiles.iter().filter(is_twin).find_map(Profile::midpoint)?;
        Some(Moving { row: profile.rows[0], baseline, shift: midpoint.shift_from(base)? })
    }
}
