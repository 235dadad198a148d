//! Butterworth design by the bilinear transform.

use std::f64::consts::PI;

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
            [gain, from_w - 2.0 * gain, gain, 1.0, spring + damping - 2.0, 1.0 - damping]
        }
    }

    pub(super) fn passes_low(&self) -> bool {
        self.from_w != 0.0 || self.from_d != 0.0
    }

    /// Samples after which a wrong start has shrunk by the factor `e`.
    pub(super) fn time_constant(&self) -> f64 {
        let [.., a1, a2] = self.coefficients();
        let radius = if self.spring == 0.0 { a1.abs() } else { a2.sqrt() };
        -1.0 / radius.max(0.1).ln()
    }
}

/// A designed filter. Design once and apply it to any number of signals.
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
    pub fn high_pass(order: usize, cutoff: f64, rate: f64) -> Result<Self> {
        Self::design(order, cutoff, rate, false)
    }

    /// A low-pass, with the arguments and ranges of [`high_pass`](Self::high_pass).
    pub fn low_pass(order: usize, cutoff: f64, rate: f64) -> Result<Self> {
        Self::design(order, cutoff, rate, true)
    }

    fn design(order: usize, cutoff: f64, rate: f64, low: bool) -> Result<Self> {
        let share = positive("cutoff", cutoff)? / positive("rate", rate)?;
        if !(1..=MAX_ORDER).contains(&order) {
            return Err(Error::setting(
                format!("the filter order is {order}"),
                format!("give an order from 1 to {MAX_ORDER}"),
            ));
        }
        if share >= 0.5 {
            return Err(Error::setting(
                format!("the cutoff of {cutoff} Hz is not below the Nyquist frequency"),
                format!("give a cutoff below {} Hz, half the rate", rate / 2.0),
            ));
        }
        if share < LOWEST_CUTOFF {
            return Err(Error::setting(
                format!("the cutoff of {cutoff} Hz is below a millionth of the rate"),
                "raise the cutoff or decimate the record",
            ));
        }
        let k = (PI * share).tan();
        let pass = |low_value: f64| if low { low_value } else { 0.0 };
        let mut sections = Vec::new();
        if order % 2 == 1 {
            let damping = 2.0 * k / (1.0 + k);
            let gain = if low { k } else { 1.0 } / (1.0 + k);
            sections.push(Section {
                spring: 0.0,
                damping,
                gain,
                from_w: 0.0,
                from_d: pass(damping),
            });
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

#[cfg(test)]
mod tests {
    use super::*;
    use realfft::num_complex::Complex64;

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
    fn impossible_designs_are_refused() {
        let message = |o, c| Butterworth::high_pass(o, c, 1000.0).unwrap_err().to_string();
        assert!(message(9, 500.0).contains("Nyquist"));
        assert!(message(0, 10.0).contains("order"));
        assert!(message(9, f64::NAN).contains("above zero"));
    }
}
