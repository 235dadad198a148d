//! The least and the greatest of any stretch of a long signal, in a time that does not grow with the stretch.

use std::ops::Range;

use rayon::prelude::*;

use crate::campaign::results::trace::Trace;
use crate::samples::Samples;

/// Values of one level in each of the next.
const BLOCK: usize = 32;
const NONE: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

pub(super) struct Envelope {
    pub samples: Samples,
    /// The extremes of each block of samples, those of each block of these, and so on.
    levels: Vec<Vec<[f64; 2]>>,
}

fn wider([low, high]: [f64; 2], next: &[f64; 2]) -> [f64; 2] {
    [if next[0] < low { next[0] } else { low }, if next[1] > high { next[1] } else { high }]
}

fn of_samples(samples: &[f64]) -> [f64; 2] {
    samples.iter().filter(|x| x.is_finite()).fold(NONE, |ends, &x| wider(ends, &[x; 2]))
}

impl Envelope {
    pub(super) fn of(samples: Samples) -> Self {
        let first: Vec<_> =
            samples.par_chunks(BLOCK).with_min_len(1 << 14).map(of_samples).collect();
        let next = |level: &Vec<[f64; 2]>| {
            let blocks = level.chunks(BLOCK).map(|block| block.iter().fold(NONE, wider));
            (level.len() > BLOCK).then(|| blocks.collect())
        };
        Self { levels: std::iter::successors(Some(first), next).collect(), samples }
    }

    /// Of the finite samples in `range`. The first is the greater if there are none.
    fn extremes(&self, mut range: Range<usize>) -> [f64; 2] {
        let mut ends = NONE;
        for depth in 0..=self.levels.len() {
            let mut take = |part: Range<usize>| {
                ends = match depth {
                    0 => wider(ends, &of_samples(&self.samples[part])),
                    _ => self.levels[depth - 1][part].iter().fold(ends, wider),
                }
            };
            let blocks = range.start.div_ceil(BLOCK)..range.end / BLOCK;
            if blocks.is_empty() || depth == self.levels.len() {
                take(range);
                break;
            }
            take(range.start..blocks.start * BLOCK);
            take(blocks.end * BLOCK..range.end);
            range = blocks;
        }
        ends
    }

    /// The samples in `range`, in no more than so many columns.
    pub(super) fn trace(&self, range: Range<usize>, most_columns: usize) -> Trace {
        let range = range.start.min(self.samples.len())..range.end.min(self.samples.len());
        let count = most_columns.min(range.len());
        let offset =
            Some(self.extremes(range.clone())[0]).filter(|low| low.is_finite()).unwrap_or(0.0);
        let edge = |index: usize| range.start + index * range.len() / count;
        let column = |index: usize| match self.extremes(edge(index)..edge(index + 1)) {
            [low, high] if low <= high => [(low - offset) as f32, (high - offset) as f32],
            _ => [f32::NAN; 2],
        };
        Trace { columns: (0..count).map(column).collect(), offset }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(200))]
        #[test]
        fn the_extremes_are_those_of_a_plain_search(length in 1..70_000usize, a in 0.0..1.0, b in 0.0..=1.0) {
            let value = |at: usize| if at % 97 == 5 { f64::NAN } else { (at as f64 * 12.9898).sin() * (at % 1013) as f64 };
            let samples: Vec<f64> = (0..length).map(value).collect();
            let [from, to] = [f64::min(a, b), f64::max(a, b)].map(|share| (share * length as f64).round() as usize);
            let part = || samples[from..to].iter().copied();
            let expected = [part().fold(f64::INFINITY, f64::min), part().fold(f64::NEG_INFINITY, f64::max)];
            prop_assert_eq!(Envelope::of(samples.clone().into()).extremes(from..to), expected);
        }
    }
}
