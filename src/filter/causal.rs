//! Causal filtering, one sample at a time.

use biquad::{Biquad, Coefficients, DirectForm2Transposed};

use super::Butterworth;

/// A running filter. It starts in the steady state for its first sample, and starts so again after
/// a sample that is not finite.
///
/// ```
/// let mut smooth = hotfilm::filter::Butterworth::low_pass(2, 50.0, 1000.0)?.causal();
/// assert_eq!(smooth.push(2.0), 2.0);
/// let step: Vec<f64> = (0..100).map(|_| smooth.push(3.0)).collect();
/// assert!(step[0] < 2.1 && (step[99] - 3.0).abs() < 1e-6);
/// # Ok::<(), hotfilm::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Causal {
    sections: Vec<DirectForm2Transposed<f64>>,
    passes_offset: bool,
    /// The first sample. Filtering the difference from it keeps a large offset out of the rounding.
    origin: Option<f64>,
    count: u8,
}

impl Butterworth {
    /// A running filter of this design.
    pub fn causal(&self) -> Causal {
        let section = |[b0, b1, b2, _, a1, a2]: [f64; 6]| {
            DirectForm2Transposed::new(Coefficients { a1, a2, b0, b1, b2 })
        };
        Causal {
            sections: self.sections().into_iter().map(section).collect(),
            passes_offset: self.passes_offset,
            origin: None,
            count: 0,
        }
    }
}

impl Causal {
    /// Filters the next sample. The result is NaN for a sample that is not finite.
    #[inline(always)]
    pub fn push(&mut self, sample: f64) -> f64 {
        if !sample.is_finite() {
            self.reset();
            return f64::NAN;
        }
        let origin = *self.origin.get_or_insert(sample);
        // On silence the state would decay into denormals, which are slow. No pole that matters gets
        // it from here to there between two checks.
        self.count = self.count.wrapping_add(1);
        if self.count.is_multiple_of(64) {
            let faded = |section: &&mut DirectForm2Transposed<f64>| {
                section.s1.abs().max(section.s2.abs()) < 1e-150
            };
            self.sections.iter_mut().filter(faded).for_each(Biquad::reset_state);
        }
        let filtered = self.sections.iter_mut().fold(sample - origin, |x, section| section.run(x));
        if self.passes_offset { filtered + origin } else { filtered }
    }

    /// Forgets all samples so far.
    pub fn reset(&mut self) {
        self.sections.iter_mut().for_each(Biquad::reset_state);
        self.origin = None;
    }
}
