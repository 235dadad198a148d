//! The pass band in which turbulence is looked for.

use std::f64::consts::PI;

use crate::detect::Settings;
use crate::error::Result;
use crate::filter::Butterworth;

/// A gentle band-pass, which rings little: a second-order high-pass and a first-order low-pass, each
/// applied twice. Forward and backward or twice forward, it passes the same power.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Band {
    /// The corners, in cycles a sample.
    pub low: f64,
    pub high: f64,
}

impl Band {
    /// Just short of the Nyquist frequency, where the low-pass no longer does anything.
    pub(crate) const TOP: f64 = 0.45;

    /// One of the standard bands that a record is measured in, from the top down in half octaves.
    /// Calibrations store their levels by this index, so the bands cannot change.
    pub(crate) fn standard(index: usize) -> Self {
        let low = 0.2 * 0.5f64.powf(index as f64 / 2.0);
        Self { low, high: (3.0 * low).min(Self::TOP) }
    }

    /// The band in `settings`, if it has one.
    pub(crate) fn given(settings: &Settings, rate: f64) -> Option<Self> {
        let (low, high) = (settings.band_low_hz? / rate, settings.band_high_hz? / rate);
        Some(Self { low, high: high.min(Self::TOP) })
    }

    /// The index, not always whole, of the standard band with this lower corner.
    pub(super) fn index_of(low: f64) -> f64 {
        2.0 * (0.2 / low).log2()
    }

    /// The number of standard bands that do not reach below a `cutoff` in Hz, at `rate` Hz.
    pub(crate) fn count_above(cutoff: Option<f64>, rate: f64) -> usize {
        cutoff.map_or(usize::MAX, |hertz| Self::index_of(hertz / rate) as usize + 1)
    }

    /// The same band in a signal whose rate has been halved so many times.
    pub(super) fn decimated(&self, halvings: usize) -> Self {
        let factor = (1u64 << halvings) as f64;
        Self { low: self.low * factor, high: self.high * factor }
    }

    /// One of the filter's two passes.
    pub(crate) fn pass(&self) -> Result<Butterworth> {
        Ok(Butterworth::high_pass(2, self.low, 1.0)?
            .then(&Butterworth::low_pass(1, self.high, 1.0)?))
    }

    /// The share of the power at `frequency` cycles a sample that gets through.
    pub(crate) fn gain(&self, frequency: f64) -> f64 {
        let warped = |f: f64| (PI * f).tan();
        let (below, above) =
            (warped(self.low) / warped(frequency), warped(frequency) / warped(self.high));
        ((1.0 + below.powi(4)) * (1.0 + above * above)).powi(-2)
    }

    /// The share of white noise's power that gets through.
    pub(super) fn noise_gain(&self) -> f64 {
        let (start, steps) = (self.low / 3.0, 48);
        let ratio = (0.5 / start).powf(1.0 / f64::from(steps));
        let middles = (0..steps).map(|i| start * ratio.powf(f64::from(i) + 0.5));
        middles.map(|f| 2.0 * self.gain(f) * f * ratio.ln()).sum()
    }

    /// The samples over which the filtered signal takes about one independent value.
    pub(crate) fn step(&self) -> usize {
        // However close its corners, so gentle a filter is about as wide as its frequency.
        let width = (self.high - self.low).max(self.low.min(0.5 - self.low));
        ((0.2 / self.low.min(width / 2.0)).round() as usize).max(2)
    }
}
