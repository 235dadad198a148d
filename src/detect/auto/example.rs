//! The levels of one state in one run, which are what a calibration holds.

use serde::{Deserialize, Serialize};

/// How far a run's state can be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Basis {
    /// It was seen beside the other state in one record, or the user vouched for it.
    Seen,
    /// Its spectrum left no doubt.
    Judged,
    Guessed,
}

/// The levels of one state in one run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Example {
    pub turbulent: bool,
    pub basis: Basis,
    pub speed_m_s: Option<f64>,
    pub rate_hz: f64,
    /// The power in each band that could be measured, in dB of the signal's unit squared.
    pub levels_db: Vec<Option<f32>>,
    /// The same of its loudest windows. Only a reference has them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub peaks_db: Vec<Option<f32>>,
    /// The frequency in Hz and the rms of each steady line, which the levels leave out.
    pub lines: Vec<[f64; 2]>,
}

impl Example {
    /// The level in a band of a record sampled at `rate` Hz, from the example's nearest bands.
    pub(super) fn level(&self, band_index: usize, rate: f64) -> Option<f64> {
        self.in_band(&self.levels_db, band_index, rate)
    }

    pub(super) fn in_band(
        &self,
        levels_db: &[Option<f32>],
        band_index: usize,
        rate: f64,
    ) -> Option<f64> {
        if rate == self.rate_hz {
            return levels_db.get(band_index).copied()?.map(f64::from);
        }
        let place = band_index as f64 + 2.0 * (self.rate_hz / rate).log2();
        let at = |place: f64| levels_db.get(place as usize).copied()?.map(f64::from);
        let nearest = at(place.round()).filter(|_| place.round() >= 0.0)?;
        let between = at(place.floor()).zip(at(place.ceil()));
        Some(between.map_or(nearest, |(upper, lower)| upper + (lower - upper) * place.fract()))
    }
}
