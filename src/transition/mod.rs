//! Curves of intermittency against Re_θ, profiles of it against position, and where
//! transition lies on them.
//!
//! ```
//! use hotfilm::transition::{Observation, curves};
//!
//! let runs = [(400.0, 0.0), (430.0, 0.06), (460.0, 0.35), (490.0, 0.7), (520.0, 0.92), (600.0, 1.0)];
//! let observations = runs.map(|(re_theta, share)| Observation::new("no trip", "P3", re_theta, share));
//! let half = curves(&observations, None)?[0].re_theta_half.unwrap();
//! assert!((half - 473.0).abs() < 5.0);
//! # Ok::<(), hotfilm::Error>(())
//! ```

mod curve;
mod narasimha;
mod origin;
mod profile;
mod rise;
mod shift;

use crate::error::{Error, Result, some_of};
use crate::support::label;
use crate::support::stats::grouped;

pub use curve::{Curve, CurveFlag, Observation, Point};
pub use origin::ReThetaOrigin;
pub(crate) use profile::Measured;
pub use profile::{Along, Profile, ProfilePoint};
pub(crate) use shift::Shift;

/// What people call the condition without a trip, in lower case and without spaces or marks.
const UNTRIPPED: &[&str] = &[
    "notrip",
    "untripped",
    "none",
    "notripping",
    "withouttrip",
    "nostimulation",
    "withoutstimulation",
    "smooth",
    "clean",
    "bare",
    "barehull",
    "baseline",
    "natural",
    "free",
    "",
];

/// A curve for each model, condition and probe, in the order in which they first appear.
///
/// Momentum jumps are taken against the condition named `baseline`. By default that is the one
/// called "no trip", "untripped", "smooth" or the like, or the one without a name.
///
/// Labels that differ only in letter case, spaces, Unicode form or trailing zeros, as `1` and `1.0`
/// do, are one, and the curve bears the first spelling.
///
/// # Errors
///
/// If an Re_θ is not above zero, an intermittency is outside 0 to 1, or no run has the baseline. Runs
/// that follow no curve are no error: it gets a [`CurveFlag`].
pub fn curves(observations: &[Observation], baseline: Option<&str>) -> Result<Vec<Curve>> {
    let mut observations = observations.to_vec();
    Observation::unify(&mut observations);
    Observation::leave_out_computed(&mut observations);
    curves_as_spelled(&observations, baseline, |groups, fit| Ok(groups.iter().map(fit).collect()))
}

/// As [`curves`], for labels that are known to be distinct, as a campaign's probes are. `each` applies
/// the fit to each group of observations, in order, and may share them among threads.
pub(crate) fn curves_as_spelled(
    observations: &[Observation],
    baseline: Option<&str>,
    each: impl FnOnce(&[Vec<usize>], &(dyn Fn(&Vec<usize>) -> Curve + Sync)) -> Result<Vec<Curve>>,
) -> Result<Vec<Curve>> {
    observations.iter().try_for_each(Observation::check)?;
    let groups = grouped(0..observations.len(), |index| observations[index].key());
    let mut curves = each(&groups, &|group| Curve::fit(observations, group))?;
    if let Some(name) = baseline
        .filter(|name| !curves.iter().any(|curve| label::key(&curve.condition) == label::key(name)))
    {
        let mut known: Vec<&str> = curves.iter().map(|curve| curve.condition.as_str()).collect();
        known.sort_unstable();
        known.dedup();
        let cause = format!("no run has the baseline condition \"{name}\"");
        return Err(Error::setting(cause, format!("choose from {}", some_of(known))));
    }
    for siblings in
        grouped(0..curves.len(), |at| (curves[at].model.clone(), curves[at].probe.clone()))
    {
        let ranks = siblings
            .iter()
            .filter_map(|&at| Some((untripped_rank(&curves[at].condition, baseline)?, at)));
        let Some(base) = ranks.min().map(|(_, at)| curves[at].clone()) else { continue };
        siblings.iter().for_each(|&at| curves[at].compare_with(&base));
    }
    Ok(curves)
}

/// How surely `condition` is the untripped one, from 0 for the surest, if it may be.
fn untripped_rank(condition: &str, baseline: Option<&str>) -> Option<usize> {
    let plain = condition.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    match baseline {
        Some(name) => (label::key(condition) == label::key(name)).then_some(0),
        None => UNTRIPPED.iter().position(|name| *name == plain),
    }
}
