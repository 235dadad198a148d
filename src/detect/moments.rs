//! The moments of a signal, in each state and as a whole.

use std::ops::Range;

use super::bursts::total;
use crate::support::vector;

/// The mean and spread of the unfiltered signal in one state, in the signal's unit.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Moments {
    /// The mean.
    pub mean: f64,
    /// The root mean square about that mean.
    pub rms: f64,
}

/// The sums of the first four powers of some samples' distances from a centre.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Powers {
    centre: f64,
    count: f64,
    sums: [f64; 4],
}

impl Powers {
    /// Of each of two states, whose parts are in order. One pass serves both, so a long record is
    /// read from memory only once.
    pub(super) fn over(samples: &[f64], states: [&[Range<usize>]; 2]) -> [Self; 2] {
        let mut powers = states.map(|parts| Self {
            centre: parts.iter().find(|part| !part.is_empty()).map_or(0.0, |p| samples[p.start]),
            count: total(parts) as f64,
            sums: [0.0; 4],
        });
        let mut left = states;
        while let Some((_, state)) =
            (0..2).filter_map(|state| Some((left[state].first()?.start, state))).min()
        {
            let sums = &mut powers[state];
            let more = vector::power_sums(&samples[left[state][0].clone()], sums.centre);
            sums.sums = std::array::from_fn(|power| sums.sums[power] + more[power]);
            left[state] = &left[state][1..];
        }
        powers
    }

    pub(super) fn moments(&self) -> Option<Moments> {
        let shift = self.sums[0] / self.count;
        (self.count > 0.0).then(|| Moments {
            mean: self.centre + shift,
            rms: (self.sums[1] / self.count - shift * shift).max(0.0).sqrt(),
        })
    }

    /// The sums of the second to fourth powers about another centre, by the binomial theorem.
    fn about(&self, centre: f64) -> [f64; 3] {
        let ([s1, s2, s3, s4], n, d) = (self.sums, self.count, self.centre - centre);
        [
            s2 + d * (2.0 * s1 + d * n),
            s3 + d * (3.0 * s2 + d * (3.0 * s1 + d * n)),
            s4 + d * (4.0 * s3 + d * (6.0 * s2 + d * (4.0 * s1 + d * n))),
        ]
    }

    /// The skewness and kurtosis of both states together, unless the signal is constant.
    pub(super) fn shape([a, b]: &[Self; 2]) -> Option<(f64, f64)> {
        let count = a.count + b.count;
        let mean = (a.centre * a.count + a.sums[0] + b.centre * b.count + b.sums[0]) / count;
        let (a, b) = (a.about(mean), b.about(mean));
        let [second, third, fourth] = [0, 1, 2].map(|power| (a[power] + b[power]) / count);
        let shape = (third / second.powf(1.5), fourth / (second * second));
        (shape.0 + shape.1).is_finite().then_some(shape)
    }
}
