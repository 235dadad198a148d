//! Butterworth design by the bilinear transform.

use std::f64::consts::PI;

use realfft::num_complex::Complex64;

use crate::error::{Error, Result, positive};

pub(crate) const MAX_ORDER: usize = 32;
/// Below this share of the rate, double precision no longer holds the poles in place.
const LOWEST_CUTOFF: f64 = 1e-6;

/// One section, held by how far its poles lie from z = 1, which keeps low cutoffs accurate.
///
/// With `w` the output of the poles alone and `d` its first difference, a step is
/// `h = x − spring·w − damping·d`, `y = gain·h + from_w·w + from_d·d`, `d += h`, `w += d`.
/// A first-order section has no spring.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Section {
    pub spring: f64,
    pub damping: f64,
    pub gain: f64,
    pub from_w: f64,
    pub from_d: f64,
}

impl Section {
    /// `[b0, b1, b2, 1, a1, a2]`.
    pub(super) fn coefficients(&self) -> [f64; 6] {
        let Self { spring, damping, gain, from_w, from_d } = *self;
        if spring == 0.0 {
            [gain, from_d - gain, 0.0, 1.0, damping - 1.0, 0.0]
        } else {
            [
                gain,
                from_w + from_d - 2.0 * gain,
                gain - from_d,
                1.0,
                spring + damping - 2.0,
                1.0 - damping,
            ]
        }
    }

    /// The section `width`·s / (s² + `drag`·s + `square`), in warped frequencies.
    fn band(width: f64, drag: f64, square: f64) -> Self {
        let scale = 1.0 / (1.0 + drag + square);
        let gain = width * scale;
        let (spring, damping) = (4.0 * square * scale, 2.0 * drag * scale);
        Self { spring, damping, gain, from_w: 0.0, from_d: 2.0 * gain }
    }

    pub(super) fn is_high_pass(&self) -> bool {
        self.from_w == 0.0 && self.from_d == 0.0
    }

    /// Whether a constant comes through. If it does, it does so unchanged.
    pub(super) fn passes_offset(&self) -> bool {
        (if self.spring == 0.0 { self.from_d } else { self.from_w }) != 0.0
    }

    /// Samples after which a wrong start has shrunk by the factor `e`.
    pub(super) fn time_constant(&self) -> f64 {
        let [.., a1, a2] = self.coefficients();
        // The poles of a wide band may be real, and then the slower one counts.
        let radius = match a1 * a1 - 4.0 * a2 {
            real if real >= 0.0 => (a1.abs() + real.sqrt()) / 2.0,
            _ => a2.sqrt(),
        };
        -1.0 / radius.max(0.1).ln()
    }
}

/// A designed filter. Design once and apply it to any number of signals.
///
/// ```
/// use hotfilm::filter::Butterworth;
/// use hotfilm::ndarray::Array1;
///
/// let tone = |hertz: f64| Array1::from_shape_fn(2000, |at| (6.283e-3 * hertz * at as f64).sin());
/// let band = Butterworth::band_pass(4, 20.0, 100.0, 1000.0)?;
/// let filtered = band.zero_phase_array(&(tone(2.0) + tone(50.0) + tone(300.0)))?;
/// assert!((filtered[1005] - tone(50.0)[1005]).abs() < 1e-3);
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Butterworth {
    pub(crate) sections: Vec<Section>,
    /// Samples reflected at each end for zero-phase filtering.
    pub(super) padding: usize,
    pub(super) passes_offset: bool,
}

impl Butterworth {
    /// A high-pass of order 1 to 32, 3 dB down at `cutoff` Hz, for samples at `rate` Hz.
    ///
    /// The cutoff lies between a millionth of the rate and half of it.
    ///
    /// # Errors
    ///
    /// If the order, the cutoff or the rate is out of range.
    pub fn high_pass(order: usize, cutoff: f64, rate: f64) -> Result<Self> {
        Self::design(order, cutoff, rate, false)
    }

    /// A low-pass, with the arguments and ranges of [`high_pass`](Self::high_pass).
    ///
    /// # Errors
    ///
    /// If the order, the cutoff or the rate is out of range.
    pub fn low_pass(order: usize, cutoff: f64, rate: f64) -> Result<Self> {
        Self::design(order, cutoff, rate, true)
    }

    /// A band-pass that is 3 dB down at `low` and at `high` Hz, each in the range of a cutoff.
    ///
    /// As in SciPy and MATLAB, each side falls as a filter of this `order` does, so it has twice as
    /// many poles.
    ///
    /// # Errors
    ///
    /// If the order, a corner or the rate is out of range, or `high` is not above `low` by a millionth
    /// of the rate.
    pub fn band_pass(order: usize, low: f64, high: f64, rate: f64) -> Result<Self> {
        let (lower, upper) = (warped(order, low, rate)?, warped(order, high, rate)?);
        if high - low < LOWEST_CUTOFF * rate {
            let cause = format!(
                "the band from {low} to {high} Hz is empty, or narrower than a millionth of the rate"
            );
            let cure = "give the lower corner first, and the upper one well above it";
            return Err(Error::setting(cause, cure));
        }
        // s → (s² + centre²)/(width·s) makes two poles of each of the low-pass's.
        let (width, centre_squared) = (upper - lower, lower * upper);
        let mut sections = Vec::new();
        if order % 2 == 1 {
            sections.push(Section::band(width, width, centre_squared));
        }
        for pair in (0..order / 2).rev() {
            let angle = PI * (2 * pair + 1) as f64 / (2 * order) as f64;
            let half = Complex64::new(-angle.sin(), angle.cos()) * width / 2.0;
            let far = half - (half * half - centre_squared).sqrt();
            // The nearer pole follows from their product, since a difference would lose its digits.
            for pole in [far, centre_squared / far] {
                sections.push(Section::band(width, -2.0 * pole.re, pole.norm_sqr()));
            }
        }
        Ok(Self { sections, padding: 6 * order, passes_offset: false })
    }

    fn design(order: usize, cutoff: f64, rate: f64, low: bool) -> Result<Self> {
        let k = warped(order, cutoff, rate)?;
        let pass = |low_value: f64| if low { low_value } else { 0.0 };
        let mut sections = Vec::new();
        if order % 2 == 1 {
            let damping = 2.0 * k / (1.0 + k);
            let gain = if low { k } else { 1.0 } / (1.0 + k);
            let from_d = pass(damping);
            sections.push(Section { spring: 0.0, damping, gain, from_w: 0.0, from_d });
        }
        // The most resonant section goes last, where its peak meets the least signal.
        for pair in (0..order / 2).rev() {
            let zeta = (PI * (2 * pair + 1) as f64 / (2 * order) as f64).sin();
            let scale = 1.0 / (1.0 + 2.0 * zeta * k + k * k);
            let spring = 4.0 * k * k * scale;
            let gain = if low { k * k } else { 1.0 } * scale;
            let damping = 4.0 * zeta * k * scale;
            sections.push(Section { spring, damping, gain, from_w: pass(spring), from_d: 0.0 });
        }
        Ok(Self { sections, padding: 3 * order, passes_offset: low })
    }

    /// This filter followed by `next`.
    pub(crate) fn then(mut self, next: &Self) -> Self {
        self.sections.extend(&next.sections);
        self.passes_offset &= next.passes_offset;
        self.padding += next.padding;
        self
    }

    /// The same filter with another length of padding, in samples.
    pub(crate) fn padded(self, padding: usize) -> Self {
        Self { padding, ..self }
    }

    /// The sections as rows `[b0, b1, b2, 1, a1, a2]`, the layout of SciPy and MATLAB.
    pub fn sections(&self) -> Vec<[f64; 6]> {
        self.sections.iter().map(Section::coefficients).collect()
    }
}

/// The frequency that the bilinear transform maps to `cutoff`, if the three make a design.
fn warped(order: usize, cutoff: f64, rate: f64) -> Result<f64> {
    let share = positive("cutoff", cutoff)? / positive("rate", rate)?;
    if !(1..=MAX_ORDER).contains(&order) {
        let cause = format!("the filter order is {order}");
        return Err(Error::setting(cause, format!("give an order from 1 to {MAX_ORDER}")));
    }
    if share >= 0.5 {
        let cause = format!("the cutoff of {cutoff} Hz is not below the Nyquist frequency");
        let cure = format!("give a cutoff below {} Hz, half the rate", rate / 2.0);
        return Err(Error::setting(cause, cure));
    }
    if share < LOWEST_CUTOFF {
        let cause = format!("the cutoff of {cutoff} Hz is below a millionth of the rate");
        return Err(Error::setting(cause, "raise the cutoff or decimate the record"));
    }
    Ok((PI * share).tan())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn power_gain(filter: &Butterworth, share: f64) -> f64 {
        let z = Complex64::cis(-2.0 * PI * share);
        let gain = |s: &[f64; 6]| (s[0] + z * (s[1] + z * s[2])) / (s[3] + z * (s[4] + z * s[5]));
        filter.sections().iter().map(|s| gain(s).norm_sqr()).product()
    }

    #[test]
    fn the_gain_is_butterworths() {
        for order in 1..=MAX_ORDER {
            for cutoff in [1e-4, 0.01, 0.2, 0.45] {
                for share in [0.7 * cutoff, cutoff, 1.1 * cutoff] {
                    let ratio = ((PI * share).tan() / (PI * cutoff).tan()).powi(2 * order as i32);
                    let low =
                        power_gain(&Butterworth::low_pass(order, cutoff, 1.0).unwrap(), share);
                    let high =
                        power_gain(&Butterworth::high_pass(order, cutoff, 1.0).unwrap(), share);
                    approx::assert_relative_eq!(low, 1.0 / (1.0 + ratio), max_relative = 1e-6);
                    approx::assert_relative_eq!(high, ratio / (1.0 + ratio), max_relative = 1e-6);
                }
            }
        }
    }

    #[test]
    fn the_gain_of_a_band_is_butterworths() {
        let warp = |share: f64| (PI * share).tan();
        for order in 1..=MAX_ORDER {
            for (low, high) in [(1e-4, 0.4), (0.01, 0.1), (0.2, 0.21), (0.3, 0.45)] {
                let filter = Butterworth::band_pass(order, low, high, 1.0).unwrap();
                for share in [0.9 * low, low, (low + high) / 2.0, high, 1.05 * high] {
                    let offset = warp(share).powi(2) - warp(low) * warp(high);
                    let ratio = offset / (warp(share) * (warp(high) - warp(low)));
                    let expected = 1.0 / (1.0 + ratio.powi(2 * order as i32));
                    approx::assert_relative_eq!(
                        power_gain(&filter, share),
                        expected,
                        max_relative = 1e-6
                    );
                }
            }
        }
        assert!(Butterworth::band_pass(2, 0.2, 0.1, 1.0).unwrap_err().cause().contains("empty"));
    }

    #[test]
    fn impossible_designs_are_refused() {
        let message = |o, c| Butterworth::high_pass(o, c, 1000.0).unwrap_err().to_string();
        assert!(message(9, 500.0).contains("Nyquist"));
        assert!(message(0, 10.0).contains("order"));
        assert!(message(9, f64::NAN).contains("above zero"));
    }
}
