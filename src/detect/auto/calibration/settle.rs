//! Settling a record's verdict by the probe's other runs.

use super::{Basis, Calibration};
use crate::detect::auto::survey::{Profile, Survey};
use crate::detect::auto::verdict::{Doubt, PRESUMED_CONTRAST, Verdict};
use crate::stats;

impl Calibration {
    /// The record's own verdict, put right where the probe's other runs know better.
    pub(crate) fn settle(&self, survey: &Survey, speed: Option<f64>) -> Verdict {
        let settled = match self.contrast(survey.rate, speed) {
            Some(contrast) => self.between_both(survey, speed, contrast),
            None => self.beside_one(survey, speed),
        };
        settled.map_or(survey.verdict, |verdict| Verdict { calibrated: true, ..verdict })
    }

    /// `None` where the record's own verdict stands.
    fn between_both(
        &self,
        survey: &Survey,
        speed: Option<f64>,
        (rung, laminar, turbulent): (usize, f64, f64),
    ) -> Option<Verdict> {
        let own = survey.verdict;
        let at = |profile: &Profile| profile[rung].map(f64::from);
        // From 0 at the laminar level to 1 at the turbulent.
        let place = |level: f64| (level - laminar) / (turbulent - laminar);
        let [least, median, most] =
            [at(&survey.range[0])?, at(&survey.range[1])?, at(&survey.range[2])?];
        if let Some([quiet, loud]) = &survey.states {
            // A state that is too brief to measure in this band is moved over from the record's own.
            let moved = |level: f64| Some(level + median - f64::from(survey.range[1][own.rung]?));
            let (quiet, loud) =
                (at(quiet).or(moved(own.laminar?))?, at(loud).or(moved(own.turbulent?))?);
            let fits = place(quiet) < 0.5 && place(loud) > 0.5;
            // Two clear states need no help, even at another gain.
            if own.doubt.is_none()
                && (place(loud) > 0.5 || loud - quiet > 0.7 * (turbulent - laminar))
            {
                return None;
            }
            if fits {
                return Some(Verdict { doubt: None, ..own });
            }
        }
        let is_turbulent = place(median) > 0.5;
        let sure = own.doubt.is_none() && survey.states.is_none();
        let agrees = survey.states.is_none() && own.turbulent.is_some() == is_turbulent;
        if sure && !agrees && self.is_shaped_like(survey, speed, !is_turbulent) == Some(true) {
            return Some(Verdict { doubt: Some(Doubt::Conflict), ..own });
        }
        let doubt = match place(median) {
            _ if median < laminar - 15.0 => Some(Doubt::Faint),
            0.4..0.6 if !(sure && agrees) && most - least < turbulent - laminar => {
                Some(Doubt::Between)
            }
            _ => None,
        };
        // Alone, gaps were looked for at a presumed level. That serves unless the real one is higher.
        let presumed_well = || {
            let known = (*self.levels(false, survey.rate, speed)?.0.get(own.rung)?)?;
            Some(own.turbulent? - known > PRESUMED_CONTRAST - 5.0)
        };
        let (verdict, one_state) = if is_turbulent {
            (
                Verdict::both(rung, laminar.min(median - 7.0), median),
                least > laminar + 6.0 && presumed_well() == Some(true),
            )
        } else {
            (
                Verdict::both(rung, median, turbulent.max(median + 7.0)),
                place(most) < 0.5 || most < median + 7.0,
            )
        };
        match (one_state, is_turbulent) {
            (true, _) if sure && agrees && doubt.is_none() => None,
            (true, false) => Some(Verdict { doubt, ..Verdict::laminar(rung, median) }),
            _ => Some(Verdict { doubt, ..verdict }),
        }
    }

    /// Whether the record's spectrum, whatever its level, is clearly that of the given state.
    fn is_shaped_like(&self, survey: &Survey, speed: Option<f64>, turbulent: bool) -> Option<bool> {
        let unlikeness = |turbulent: bool| {
            Some(stats::variance(&rises(survey, &self.levels(turbulent, survey.rate, speed)?.0)))
        };
        Some(4.0 * unlikeness(turbulent)? + 2.0 < unlikeness(!turbulent)?)
    }

    /// With one state known, a record in doubt is either at its level or broadly on its far side.
    fn beside_one(&self, survey: &Survey, speed: Option<f64>) -> Option<Verdict> {
        let own = survey.verdict;
        let known = |turbulent| Some((turbulent, self.levels(turbulent, survey.rate, speed)?));
        let (turbulent, (levels, basis)) =
            [false, true].into_iter().filter_map(known).min_by_key(|(_, (_, basis))| *basis)?;
        if basis == Basis::Guessed || (own.doubt.is_none() && basis != Basis::Seen) {
            return None;
        }
        let mut rises = rises(survey, &levels);
        // The rise that holds over an octave and a half among the upper bands.
        let broad = rises
            .windows(4)
            .take(5)
            .map(|r| r.iter().copied().fold(f64::MAX, f64::min))
            .reduce(f64::max)?;
        let upper = stats::quantile(rises.get_mut(..4)?, 0.5);
        let at = |rung: usize| survey.range[1][rung].map(f64::from);
        if survey.states.is_some() {
            let quiet = own.laminar? - (*levels.get(own.rung)?)?;
            return (!turbulent && own.doubt.is_some() && quiet < 5.0)
                .then_some(Verdict { doubt: None, ..own });
        }
        let is_turbulent = match turbulent {
            false if broad < 5.0 => false,
            // Laminar flow raises the lower bands too, so only a rise at the very top overrules a spectrum.
            false
                if broad > 12.0 && own.doubt.is_some()
                    || upper > 15.0 && own.turbulent.is_none() =>
            {
                true
            }
            true if upper > -5.0 && own.doubt.is_some() => true,
            true if broad < -12.0 && own.doubt.is_some() => false,
            _ => return None,
        };
        let doubt =
            (own.doubt.is_none() && own.turbulent.is_some() != is_turbulent && is_turbulent)
                .then_some(Doubt::Conflict);
        let verdict = if is_turbulent { Verdict::turbulent } else { Verdict::laminar }(
            own.rung,
            at(own.rung)?,
        );
        Some(Verdict { doubt, ..verdict }).filter(|verdict| *verdict != own)
    }
}

/// By how many dB the record stands above `levels`, in each band where both are known.
fn rises(survey: &Survey, levels: &[Option<f64>]) -> Vec<f64> {
    survey.range[1]
        .iter()
        .zip(levels)
        .filter_map(|(own, level)| Some(f64::from((*own)?) - (*level)?))
        .collect()
}
