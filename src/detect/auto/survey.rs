//! A summary of one record analysed alone. Its few kilobytes are all that a campaign keeps.

use super::band::Band;
use super::calibration::{Basis, Calibration, Example};
use super::decide::{Comparison, Fitted, Hypothesis, Probabilities, Verdict};
use super::measure::{self, BandFeatures, Classes, Pyramid};
use crate::detect::Detection;
use crate::error::Result;

/// A state that fills fewer windows of a band than this may be a glitch, and is no example to learn from.
const FEWEST_WINDOWS: usize = 6;
/// So many windows of a band, from so many stretches of a state, give its level to a tenth of a dB.
const ENOUGH_WINDOWS: usize = 1 << 16;
const ENOUGH_STRETCHES: usize = 1 << 10;
/// Brief states whose windows differ by fewer dB than this are mixed within them, and give no levels.
const SEPARATE: f32 = 12.0;
/// A spectrum is flat if it rises by less than this many dB over its top four octaves.
const FLAT: f32 = 5.0;
/// Runs that show only the amplifier's noise differ by less than this many dB.
const SAME_FLOOR: f32 = 4.0;
/// Gaussian noise has a flatness of 2.7 within a window, and samples of two states in turn have more than this.
const UNMIXED: f32 = 2.9;

#[derive(Debug, Clone)]
pub(crate) struct Survey {
    fitted: &'static Fitted,
    pub(super) rate: f64,
    pub(super) bands: Vec<BandFeatures>,
    pub(super) verdict: Verdict,
    /// The states that the record shows, the quieter first, and without a speed.
    pub(super) examples: Vec<Example>,
    /// The frequency in Hz and the rms of each steady line.
    lines: Vec<[f64; 2]>,
}

impl Survey {
    /// Turbulence is not looked for below `cutoff` Hz.
    pub(super) fn of(pyramid: &Pyramid, rate: f64, cutoff: Option<f64>) -> Result<Self> {
        let fitted = Fitted::shipped()?;
        let bands = measure::band_features(pyramid).to_vec();
        let allowed = Band::count_above(cutoff, rate);
        let mut verdict = Verdict::of(Probabilities::alone(fitted, &bands, allowed), &bands);
        // Turbulence with a flat spectrum was sampled too slowly for its gaps to show, if it has any.
        if is_flat(&bands) && matches!(verdict.hypothesis, Hypothesis::Turbulent(_)) {
            verdict = Verdict::of(verdict.probabilities.distrusted(), &bands);
        }
        let lines: Vec<_> =
            pyramid.lines.iter().map(|line| [line.frequency * rate, line.power.sqrt()]).collect();
        let example = |turbulent: bool, basis: Basis, levels_db| Example {
            turbulent,
            basis: if verdict.is_sure() { basis } else { Basis::Guessed },
            speed_m_s: None,
            rate_hz: rate,
            levels_db,
            peaks_db: Vec::new(),
            lines: if turbulent { Vec::new() } else { lines.clone() },
        };
        let state = |band_index: usize, loud: bool| {
            let stretches = pyramid
                .envelopes()
                .nth(band_index)
                .map_or(Vec::new(), |envelope| envelope.stretches(loud));
            let mut levels = Vec::new();
            let medians = pyramid.envelopes().map(|envelope| {
                levels.clear();
                let stride = (envelope.levels.len() / ENOUGH_WINDOWS)
                    .min(stretches.len() / ENOUGH_STRETCHES);
                envelope
                    .inside(&stretches)
                    .step_by(stride.max(1))
                    .for_each(|inside| levels.extend(inside));
                (levels.len() >= FEWEST_WINDOWS)
                    .then(|| Classes::median_of(&levels) + pyramid.unit())
            });
            medians.collect()
        };
        let separate = |index: usize| bands[index].features.contrast >= SEPARATE;
        let examples = match verdict.hypothesis {
            Hypothesis::Brief(index) if !separate(index) => {
                vec![example(true, Basis::Guessed, medians(&bands))]
            }
            Hypothesis::Both(index) | Hypothesis::Brief(index) => {
                [false, true].map(|loud| example(loud, Basis::Seen, state(index, loud))).into()
            }
            one => vec![example(one != Hypothesis::Laminar, Basis::Judged, medians(&bands))],
        };
        Ok(Self { fitted, rate, bands, verdict, examples, lines })
    }

    /// The whole record as an example of laminar flow, whatever it looks like.
    pub(super) fn as_laminar(&self, basis: Basis) -> Example {
        Example {
            turbulent: false,
            basis,
            speed_m_s: None,
            rate_hz: self.rate,
            levels_db: medians(&self.bands),
            peaks_db: Vec::new(),
            lines: self.lines.clone(),
        }
    }

    /// The record's verdict, revised by comparison with the probe's other runs.
    pub(super) fn settled(&self, calibration: &Calibration, speed: Option<f64>) -> Verdict {
        if calibration.has_reference_like(self) {
            return self.verdict.revised(Verdict::surely_laminar(), &self.bands);
        }
        let Some(comparisons) = calibration.compare(self, speed) else {
            return self.verdict.clone();
        };
        let compared = self.verdict.probabilities.compared(self.fitted, &self.bands, &comparisons);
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

fn is_flat(bands: &[BandFeatures]) -> bool {
    bands[0].features.swell <= FLAT
}

fn medians(bands: &[BandFeatures]) -> Vec<Option<f32>> {
    bands.iter().map(|band| Some(band.classes.median)).collect()
}

pub(crate) enum Revision {
    Stands,
    /// A guess at one state was right, and this range is now plausible. The record need not be read
    /// again.
    Confirmed([f64; 2]),
    Changed,
}
