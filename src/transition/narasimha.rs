//! A robust fit of Narasimha's law, γ = 1 − exp(−0.412 ξ²), with ξ linear in a place along the layer.
//!
//! The place is the distance aft, or Re_θ², which grows as Re_x does. The fit is Bayesian, on a grid
//! of midpoints and lengths. Residuals follow Student's t with three degrees of freedom and an unknown
//! scale, so a wild run hardly counts. One method then gives both the estimates and their intervals,
//! even where few runs lie within the transition.

use crate::support::{stats, vector};

/// The law's constant, which makes a unit of ξ the way from γ = 0.25 to 0.75.
pub(super) const GROWTH: f64 = 0.412;
/// ξ where γ is 0, 0.5 and 0.99: the onset, the midpoint and the end.
const MARKS: [f64; 3] = [0.0, 1.297_07, 3.343_29];
/// The scatter of a run's intermittency about the law, in mid-transition. Each is as likely.
const SCATTERS: [f64; 6] = [0.004, 0.01, 0.02, 0.04, 0.08, 0.14];
/// Midpoints and lengths in one grid, and the most times that it is narrowed to the likely ones.
const GRID: [usize; 2] = [48, 28];
const ZOOMS: usize = 6;
/// Lengths, as shares of the span of the points: from a step to a rise too slight to see.
const LENGTHS: [f64; 2] = [0.002, 50.0];
/// Lengths up to this share of the span are as likely as each other beforehand, and greater ones as
/// their logarithms are. Were the shortest so too, a step would explain away a run or two.
const USUAL_LENGTH: f64 = 0.5;
/// Beyond this ξ the law is within 0.003 of 1, so what a run lacks there is its plateau's.
const LEVEL: f64 = 3.75;
/// Intermittency by which a plateau may miss 0 or 1. More than that is transition.
pub(super) const PLATEAU: f64 = 0.1;
/// A run surely outside transition that misses the law by this much is nearer to the other state.
const STRAY: f64 = 0.5;
/// The logarithm of the odds against a plateau off 0 or 1, which is one more number fitted.
const PLATEAU_PRICE: f64 = 1.5;

/// An intermittency at a place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Sample {
    pub place: f64,
    pub share: f64,
    /// Its own standard error, or 0.
    pub error: f64,
}

impl Sample {
    /// Where a straight line to `other` passes an intermittency of 0.5.
    pub(super) fn midpoint_towards(&self, other: &Self) -> f64 {
        self.place + (0.5 - self.share) / (other.share - self.share) * (other.place - self.place)
    }
}

/// Narasimha's law for one curve.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Law {
    pub half: f64,
    /// The rise in place for a unit of ξ.
    pub length: f64,
    /// What the detector gives for wholly laminar and wholly turbulent flow.
    pub plateaus: [f64; 2],
}

impl Law {
    pub(crate) fn intermittency(&self, place: f64) -> f64 {
        let share = match (place - self.half) / self.length + MARKS[1] {
            ..0.0 => 0.0,
            xi @ ..6.0 => 1.0 - (-GROWTH * xi * xi).exp(),
            _ => 1.0,
        };
        self.plateaus[0] + share * (self.plateaus[1] - self.plateaus[0])
    }

    fn place(&self, xi: f64) -> f64 {
        self.half + (xi - MARKS[1]) * self.length
    }
}

/// A value with its 95 % interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Estimate {
    pub value: f64,
    pub interval: [f64; 2],
}

impl Estimate {
    /// Through a function that rises or falls throughout.
    pub(super) fn map(self, function: impl Fn(f64) -> f64) -> Self {
        let [a, b] = self.interval.map(&function);
        Self { value: function(self.value), interval: [a.min(b), a.max(b)] }
    }

    pub(super) fn parts(estimate: Option<Self>) -> (Option<f64>, Option<[f64; 2]>) {
        estimate.map(|estimate| (estimate.value, estimate.interval)).unzip()
    }
}

pub(super) struct Fit {
    pub law: Law,
    /// The onset, midpoint and end.
    pub marks: [Estimate; 3],
    pub length: Estimate,
}

/// Fits `samples` in rising order of place, and not all at one.
pub(super) fn fit(samples: &[Sample]) -> Fit {
    // How much a run scatters depends on how far it is from the plateaus, which a first fit finds.
    // A stray says nothing of the scatter, and would pass for a sign that it is large.
    let first = fit_between(samples, [0.0, 1.0]);
    let is_stray = |sample: &Sample| {
        !(first.marks[0].interval[0]..first.marks[2].interval[1]).contains(&sample.place)
            && (sample.share - first.law.intermittency(sample.place)).abs() > STRAY
    };
    let kept: Vec<Sample> = samples.iter().copied().filter(|sample| !is_stray(sample)).collect();
    if kept.len() < 3 || (kept.len() == samples.len() && first.law.plateaus == [0.0, 1.0]) {
        return first;
    }
    fit_between(&kept, first.law.plateaus)
}

fn fit_between(samples: &[Sample], plateaus: [f64; 2]) -> Fit {
    let (first, last) = (samples[0].place, samples[samples.len() - 1].place);
    let (span, evidence) = (last - first, Evidence::of(samples, plateaus));
    // The midpoint may lie outside the runs, which is how a curve without a transition shows. Lengths
    // span several decades, so the grid is even in their logarithm.
    let mut ranges = [[first - 0.6 * span, last + 0.6 * span], LENGTHS.map(|l| (l * span).ln())];
    let mut weighted = Vec::new();
    for _ in 0..ZOOMS {
        weighted = evidence.posterior(ranges);
        let likely = || {
            let likely = weighted.iter().filter(|(_, weight)| *weight > 1e-4);
            likely.map(|(law, _)| [law.half, law.length.ln()])
        };
        let mut zoom = 1.0;
        for (axis, [low, high]) in ranges.iter_mut().enumerate() {
            let (width, cell) = (*high - *low, (*high - *low) / GRID[axis] as f64);
            let (least, most) =
                vector::extremes(&likely().map(|law| law[axis]).collect::<Vec<_>>());
            (*low, *high) = ((least - 2.0 * cell).max(*low), (most + 2.0 * cell).min(*high));
            zoom *= width / (*high - *low);
        }
        if zoom < 2.0 {
            break;
        }
    }
    let total: f64 = weighted.iter().map(|(_, weight)| weight).sum();
    weighted.retain(|(_, weight)| *weight > 1e-6);
    let mut estimate = |value: &dyn Fn(&Law) -> f64| {
        weighted.sort_by_cached_key(|(law, _)| stats::total_order(value(law)));
        let [low, value, high] = [0.025, 0.5, 0.975].map(|share| {
            let mut sum = 0.0;
            let reached = weighted.iter().find(|(_, weight)| {
                sum += weight;
                sum >= share * total
            });
            reached.or(weighted.last()).map_or(f64::NAN, |(law, _)| value(law))
        });
        Estimate { value, interval: [low, high] }
    };
    let length = estimate(&|law| law.length);
    let law = evidence.law(estimate(&|law| law.half).value, length.value);
    let mark = |xi: f64| {
        let ([low, high], value) = (estimate(&|law| law.place(xi)).interval, law.place(xi));
        Estimate { value, interval: [low.min(value), high.max(value)] }
    };
    Fit { law, marks: MARKS.map(mark), length }
}

/// What the samples say of any law.
struct Evidence<'a> {
    samples: &'a [Sample],
    /// Of each sample, for each of the [`SCATTERS`].
    precisions: Vec<[f64; 6]>,
    normalising: [f64; 6],
    /// The plateau that the first or the last n samples make, for each n.
    laminar: Vec<f64>,
    turbulent: Vec<f64>,
}

impl<'a> Evidence<'a> {
    fn of(samples: &'a [Sample], [floor, ceiling]: [f64; 2]) -> Self {
        let progress =
            |sample: &Sample| ((sample.share - floor) / (ceiling - floor)).clamp(0.0, 1.0);
        // Runs scatter most in mid-transition. A run on a plateau says nothing of how much.
        let precision = |sample: &Sample| {
            let spread = 0.25 + 1.5 * (progress(sample) * (1.0 - progress(sample))).sqrt();
            SCATTERS
                .map(|scatter| 1.0 / (3.0 * ((scatter * spread).powi(2) + sample.error.powi(2))))
        };
        let precisions: Vec<[f64; 6]> = samples.iter().map(precision).collect();
        let informative = || {
            let all = samples.iter().zip(&precisions);
            all.filter(|(sample, _)| (0.015..0.985).contains(&progress(sample)))
        };
        let normalising =
            std::array::from_fn(|i| informative().map(|(_, weights)| 0.5 * weights[i].ln()).sum());
        // One run makes no plateau, and nor does a step lost in the least scatter.
        let plateau = |part: &[Sample], ideal: f64| {
            let level = stats::median(part.iter().map(|sample| sample.share));
            let apart = (0.5 * SCATTERS[0]..=PLATEAU).contains(&(level - ideal).abs());
            if part.len() > 1 && apart { level } else { ideal }
        };
        let counts = || 0..=samples.len();
        Self {
            laminar: counts().map(|n| plateau(&samples[..n], 0.0)).collect(),
            turbulent: counts().map(|n| plateau(&samples[samples.len() - n..], 1.0)).collect(),
            samples,
            precisions,
            normalising,
        }
    }

    /// The law with the plateaus of the samples that it leaves outside transition.
    fn law(&self, half: f64, length: f64) -> Law {
        let bare = Law { half, length, plateaus: [0.0, 1.0] };
        let ahead = |xi| self.samples.partition_point(|sample| sample.place <= bare.place(xi));
        let behind = self.samples.len() - ahead(LEVEL);
        Law { plateaus: [self.laminar[ahead(0.0)], self.turbulent[behind]], ..bare }
    }

    fn log_weight(&self, law: &Law) -> f64 {
        let (mut logs, mut products) = (self.normalising, [1.0; 6]);
        for (index, (sample, precision)) in self.samples.iter().zip(&self.precisions).enumerate() {
            let square = (sample.share - law.intermittency(sample.place)).powi(2);
            (0..6).for_each(|i| products[i] *= 1.0 + square * precision[i]);
            // One logarithm serves many factors, as long as their product cannot overflow.
            if index % 32 == 31 || index + 1 == self.samples.len() {
                (0..6).for_each(|i| logs[i] -= 2.0 * std::mem::replace(&mut products[i], 1.0).ln());
            }
        }
        let best = logs.into_iter().fold(f64::MIN, f64::max);
        let span = self.samples[self.samples.len() - 1].place - self.samples[0].place;
        let fitted = u8::from(law.plateaus[0] != 0.0) + u8::from(law.plateaus[1] != 1.0);
        best + logs.iter().map(|log| (log - best).exp()).sum::<f64>().ln()
            - PLATEAU_PRICE * f64::from(fitted)
            + (law.length / (law.length + USUAL_LENGTH * span)).ln()
    }

    /// Laws across `ranges` of midpoint and log length, each with its weight; the greatest is 1.
    fn posterior(&self, ranges: [[f64; 2]; 2]) -> Vec<(Law, f64)> {
        // Each row of the grid is shifted a little, so that midpoints are resolved more finely than one cell.
        let weigh = |cell: usize| {
            let (row, column) = ((cell / GRID[0]) as f64, (cell % GRID[0]) as f64);
            let at = |axis: usize, place: f64| {
                ranges[axis][0] + (ranges[axis][1] - ranges[axis][0]) * place / GRID[axis] as f64
            };
            let law = self.law(
                at(0, column + (0.618 * row).fract()),
                at(1, row + 0.05 + 0.9 * (0.618 * column).fract()).exp(),
            );
            (law, self.log_weight(&law))
        };
        let mut weighted: Vec<(Law, f64)> = (0..GRID[0] * GRID[1]).map(weigh).collect();
        let best = weighted.iter().map(|(_, log)| *log).fold(f64::MIN, f64::max);
        weighted.iter_mut().for_each(|(_, weight)| *weight = (*weight - best).exp());
        weighted
    }
}
