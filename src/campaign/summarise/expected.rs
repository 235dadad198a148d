//! What the model says of a campaign's curves: which flow gave their Re_θ, and where a smooth wall
//! would turn turbulent.

use crate::campaign::plan::Plan;
use crate::campaign::results::Row;
use crate::layer::{abu_ghannam_shaw, mayle};
use crate::support::stats;
use crate::transition::Curve;

impl Plan {
    /// What was solved, in words.
    pub(super) fn solved(&self) -> String {
        let (usual, turned): (Vec<_>, Vec<_>) =
            self.models.iter().partition(|solved| solved.angle.is_none());
        let words = match usual[..] {
            [first, _, ..] if first.model.side().is_some() => {
                first.model.in_words() + ", both sides"
            }
            [first, ..] => first.model.to_string(),
            [] => String::new(),
        };
        if turned.is_empty() { words } else { words + ", or at the angle that a run gives" }
    }

    /// Gives the `curve` of some `rows` its geometry, and its natural onsets if the turbulence level is known.
    pub(super) fn expect(&self, rows: &[&Row], curve: &mut Curve) {
        let places = || rows.iter().filter_map(|row| row.placement.as_ref());
        let geometry = places().find_map(|place| place.geometry).filter(|_| !curve.is_measured());
        let x = stats::median(
            places().filter(|place| place.geometry.is_some()).filter_map(|place| place.x_m),
        );
        let onsets = self.turbulence.map(|percent| {
            // Where the runs give their own Re_θ, nothing is known of the pressure gradient.
            let level = [abu_ghannam_shaw(percent, 0.0), mayle(percent)];
            let model = places().next().map(|place| self.model_at(place.side, place.angle_deg));
            model.and_then(|model| model.onset_at(x, percent)).unwrap_or(level)
        });
        curve.geometry = geometry;
        (curve.natural_re_theta, curve.mayle_re_theta) = onsets.map(Into::into).unzip();
    }
}
