//! The Fourier transform of a wave that dies away as 1/√x.

use rustfft::num_complex::Complex64;

/// Up to this phase the power series is used, which then loses seven digits. Beyond it the asymptotic one is as good.
const SERIES_UP_TO: f64 = 18.0;

/// ∫ exp(i `number` x)/√x dx from `start`, above zero, to infinity. The wave number is not zero.
pub(super) fn tail(number: f64, start: f64) -> Complex64 {
    let (phase, i) = (number.abs() * start, Complex64::I);
    let mut term = Complex64::ONE;
    let beyond = if phase < SERIES_UP_TO {
        let terms = (0..90).map(|power| {
            let this = term / (f64::from(power) + 0.5);
            term *= i * phase / f64::from(power + 1);
            this
        });
        (std::f64::consts::PI * i).sqrt() - phase.sqrt() * terms.sum::<Complex64>()
    } else {
        let terms = (0..16).map(|power| {
            let this = term;
            term *= (f64::from(power) + 0.5) / (i * phase);
            this
        });
        i * Complex64::cis(phase) / phase.sqrt() * terms.sum::<Complex64>()
    };
    (if number < 0.0 { beyond.conj() } else { beyond }) / number.abs().sqrt()
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use std::f64::consts::{PI, TAU};

    #[test]
    fn matches_the_tables_of_fresnels_integrals() {
        // Abramowitz and Stegun, table 7.7: z, C(z) and S(z).
        for (z, c, s) in [
            (1.0, 0.779_893_4, 0.438_259_1),
            (3.0, 0.605_720_8, 0.496_313_0),
            (5.0, 0.563_631_2, 0.499_191_4),
        ] {
            let found = super::tail(-1.0, 0.5 * PI * z * z) / TAU.sqrt();
            assert_abs_diff_eq!([found.re, found.im][..], [0.5 - c, s - 0.5], epsilon = 1e-6);
        }
    }
}
