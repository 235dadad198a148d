//! The valid samples on one side of a suspect stretch, which show what the flow was doing there.

use arrayvec::ArrayVec;

use crate::support::stats;

/// The most samples that are kept. They span a few eddies, and seldom a change of state.
pub(crate) const CONTEXT: usize = 48;
/// Valid samples are looked for this far, so that close dropouts still have some between them.
pub(crate) const SEARCHED: usize = 128;

/// Finite samples, the nearest first.
pub(super) struct Context(ArrayVec<f64, CONTEXT>);

impl Context {
    /// The last `count` valid ones of `samples`.
    pub(super) fn before(samples: &[f64], count: usize) -> Self {
        Self::of(samples.iter().rev(), count)
    }

    /// The first `count` valid ones of `samples`.
    pub(super) fn after(samples: &[f64], count: usize) -> Self {
        Self::of(samples.iter(), count)
    }

    fn of<'a>(samples: impl Iterator<Item = &'a f64>, count: usize) -> Self {
        let finite = samples.take(SEARCHED).copied().filter(|x| x.is_finite());
        Self(finite.take(count.min(CONTEXT)).collect())
    }

    pub(super) fn values(&self) -> &[f64] {
        &self.0
    }

    /// The size of each step from one sample to the next.
    pub(super) fn steps(&self) -> impl Iterator<Item = f64> + Clone {
        self.0.windows(2).map(|pair| (pair[1] - pair[0]).abs())
    }

    /// The median distance from `level`.
    pub(super) fn distance(&self, level: f64) -> f64 {
        median(self.0.iter().map(|x| (x - level).abs()))
    }

    /// An upper bound on the converter's step: the least step, or change of step, that is not zero.
    pub(super) fn quantum(&self) -> f64 {
        let bends = self.0.windows(3).map(|x| ((x[2] - x[1]).abs() - (x[1] - x[0]).abs()).abs());
        // Equal steps differ by their rounding, which in single precision is about 1e-7 of the value.
        let largest = self.steps().fold(0.0, f64::max);
        let rounding = (4e-7 * self.0.first().map_or(0.0, |x| x.abs())).max(1e-3 * largest);
        let steps = self.steps().filter(|&step| step > 0.0);
        steps.chain(bends.filter(|&bend| bend > rounding)).fold(f64::INFINITY, f64::min)
    }
}

/// Of the first [`CONTEXT`] `values`, without allocating. NaN if there are none.
pub(super) fn median(values: impl Iterator<Item = f64>) -> f64 {
    stats::quantile(&mut values.take(CONTEXT).collect::<ArrayVec<f64, CONTEXT>>(), 0.5)
}
