//! A summary of one record analysed alone. Its few kilobytes are all that a campaign keeps.

use super::band::Band;
use super::decide::{Fitted, Hypothesis, Probabilities, Verdict};
use super::example::{Basis, Example};
use super::measure::{self, BandFeatures, Classes, Pyramid};
use crate::error::Result;
use crate::support::threads;

/// A state that fills fewer windows of a band than this may be a glitch, and is no example to learn from.
const FEWEST_WINDOWS: usize = 6;
/// So many windows of a band, from so many stretches of a state, give its level to a tenth of a dB.
const ENOUGH_WINDOWS: usize = 1 << 16;
const ENOUGH_STRETCHES: usize = 1 << 10;
/// Brief states whose windows differ by fewer dB than this are mixed within them, and give no levels.
const SEPARATE: f32 = 12.0;
/// A spectrum is flat if it rises by less than this many dB over its top four octaves.
const FLAT: f32 = 5.0;

#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct Survey {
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
                    .inside(stretches.iter().step_by(stride.max(1)))
                    .for_each(|inside| envelope.levels.append_to(inside, &mut levels));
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
                threads::map(2, pyramid.threads(), |(), at| {
                    example(at == 1, Basis::Seen, state(index, at == 1))
                })
            }
            one => vec![example(one != Hypothesis::Laminar, Basis::Judged, medians(&bands))],
        };
        Ok(Self { rate, bands, verdict, examples, lines })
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
}

pub(super) fn is_flat(bands: &[BandFeatures]) -> bool {
    bands[0].features.swell <= FLAT
}

fn medians(bands: &[BandFeatures]) -> Vec<Option<f32>> {
    bands.iter().map(|band| Some(band.classes.median)).collect()
}
