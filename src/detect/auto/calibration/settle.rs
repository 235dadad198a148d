//! What a probe's other runs make of the verdict on one record.

use super::Calibration;
use crate::detect::Detection;
use crate::detect::auto::decide::{Comparison, Fitted, Hypothesis, TOLERANCE, Verdict};
use crate::detect::auto::survey::{Survey, is_flat};

/// Runs that show only the amplifier's noise differ by less than this many dB.
const SAME_FLOOR: f32 = 4.0;
/// Gaussian noise has a flatness of 2.7 within a window, and samples of two states in turn have more than this.
const UNMIXED: f32 = 2.9;

pub(crate) enum Revision {
    Stands,
    /// A guess at one state was right, and this range is now plausible. The record need not be read
    /// again.
    Confirmed([f64; 2]),
    Changed,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Opinion {
    /// Of about this intermittency.
    Sure(f64),
    /// Other runs had settled it and no longer do, so this range is plausible.
    Unsure([f64; 2]),
}

impl Survey {
    /// The record's verdict, revised by comparison with the probe's other runs.
    pub(crate) fn settled(&self, calibration: &Calibration, speed: Option<f64>) -> Verdict {
        if calibration.has_reference_like(self) {
            return self.verdict.revised(Verdict::surely_laminar(), &self.bands);
        }
        let (Some(comparisons), Ok(fitted)) = (calibration.compare(self, speed), Fitted::shipped())
        else {
            return self.verdict.clone();
        };
        let compared = self.verdict.probabilities.compared(fitted, &self.bands, &comparisons);
        let mut compared = Verdict::of(compared, &self.bands);
        if !self.verdict.is_sure() && !self.is_borne_out(compared.hypothesis, &comparisons[0]) {
            compared = Verdict::of(compared.probabilities.distrusted(), &self.bands);
        }
        self.verdict.revised(compared, &self.bands)
    }

    /// Whether other runs, as the `top` band compares with them, are evidence for a `hypothesis`.
    ///
    /// A record that is too slow for its flow has a flat spectrum, and shows nothing but its level. Smooth
    /// motion, mixed flow and weaker turbulence all lie between the quietest and the loudest of such runs,
    /// so only those two ends can be settled. The loud end needs a second run to show that it is one.
    fn is_borne_out(&self, hypothesis: Hypothesis, top: &Comparison) -> bool {
        let features = &self.bands[0].features;
        let resolves_bursts = top.turbulent_seen > 0.0 && top.laminar_seen > 0.0;
        match hypothesis {
            _ if !is_flat(&self.bands) || resolves_bursts => true,
            Hypothesis::Laminar => top.over_quietest <= SAME_FLOOR,
            Hypothesis::Turbulent(_) => {
                top.louder_runs == 0.0 && top.quieter_runs < 1.0 && features.flatness < UNMIXED.ln()
            }
            Hypothesis::Both(_) | Hypothesis::Brief(_) => false,
        }
    }

    /// What a `revised` calibration says, if the `earlier` one did not.
    pub(crate) fn second_opinion(
        &self,
        earlier: &Calibration,
        revised: &Calibration,
        speed: Option<f64>,
    ) -> Option<Opinion> {
        let [before, after] =
            [earlier, revised].map(|calibration| self.settled(calibration, speed));
        let differs = f64::from((after.share - before.share).abs()) > TOLERANCE;
        match (before.is_sure(), after.is_sure()) {
            (was_sure, true) => (!was_sure || differs).then_some(Opinion::Sure(after.share.into())),
            (true, false) if before.calibrated => {
                Some(Opinion::Unsure(after.plausible.map(f64::from)))
            }
            _ => None,
        }
    }

    /// What `calibration` would do to the result that was `found` without it.
    pub(crate) fn revision(
        &self,
        found: &Detection,
        calibration: &Calibration,
        speed: Option<f64>,
    ) -> Revision {
        let (alone, settled) = (&self.verdict, self.settled(calibration, speed));
        let one_state = [0.0, 1.0].contains(&alone.share) && found.is_guess_of(alone.share.into());
        if settled == *alone {
            Revision::Stands
        } else if one_state && settled.is_sure() && settled.hypothesis == alone.hypothesis {
            Revision::Confirmed(settled.plausible.map(f64::from))
        } else {
            Revision::Changed
        }
    }
}
