//! Whether a trip works, by its height and its place. docs/trip.md sets the tank tests beside it.

use serde::Serialize;

use super::site::Site;
use super::{Device, Trip};

/// What is to be expected of a trip, from the worst to the best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// No trip like it has been seen to work.
    Fails,
    /// The evidence disagrees: trips like it have both worked and failed.
    Marginal,
    /// No trip like it has been seen to fail.
    Works,
}

impl Trip {
    /// The Re_k from which this trip is marginal, and that from which it works.
    pub(super) fn marginal_re_k(&self, site: &Site) -> [f64; 2] {
        let [low, high] = self.device.marginal_re_k(self.roughness(site).turbulence);
        self.critical_re_k.map_or([low, high], |given| [low.min(given), given])
    }

    /// The least height that leaves no doubt. Sand has to satisfy Remmlinger's correlation as well.
    pub(super) fn working_height(&self, site: &Site) -> f64 {
        let is_sand = self.device == Device::Sand;
        let grains = if is_sand { self.roughness(site).least_height(site) } else { 0.0 };
        site.height_for(self.marginal_re_k(site)[1]).max(grains)
    }

    pub(super) fn by_height(&self, site: &Site, height: f64) -> Verdict {
        // A height that was worked out from the critical value reaches it.
        let height = height * (1.0 + 1e-8);
        if height >= self.working_height(site) {
            Verdict::Works
        } else if site.re_k(height) >= self.marginal_re_k(site)[0] {
            Verdict::Marginal
        } else {
            Verdict::Fails
        }
    }

    pub(super) fn verdict(&self, site: &Site, height: f64) -> Verdict {
        /// A tall trip adds more momentum than Murphy's tape did. Olivieri's studs worked at two
        /// thirds of the Re_θ that Murphy asks for, so a tall trip is in doubt down to this share.
        const TALL_TRIP: f64 = 0.5;
        let (limits, by_height) = (&self.limits, self.by_height(site, height));
        let least = limits.needed() * if by_height == Verdict::Works { TALL_TRIP } else { 1.0 };
        if limits.allow_from(limits.sure(), &site.station) {
            by_height
        } else if limits.allow_from(least, &site.station) {
            by_height.min(Verdict::Marginal)
        } else {
            Verdict::Fails
        }
    }
}
