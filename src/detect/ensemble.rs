//! The mean signal about the fronts and about the tails of bursts.

use std::ops::Range;

use crate::signal::{Cursor, Signal};
use crate::support::stats;

/// A mean needs so many whole bursts, and takes no more than so many.
pub(crate) const FEWEST_BURSTS: usize = 5;
const MOST_BURSTS: usize = 1000;
/// Each side of an edge is split into at most so many cells.
const CELLS: usize = 32;

/// Means that reach the median length of a burst each way. On the laminar side of an edge only the stretch
/// next to it counts, and on the other only its burst, so that no neighbour blurs them.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Ensembles {
    /// The number of bursts behind them.
    pub bursts: usize,
    /// The samples in a cell.
    cell: usize,
    /// Less the laminar mean, with the edge in the middle. NaN where too few bursts reach.
    #[serde(with = "crate::support::bytes")]
    front: Vec<f64>,
    #[serde(with = "crate::support::bytes")]
    tail: Vec<f64>,
}

impl Ensembles {
    /// For the laminar and the turbulent `states` of a `signal`, whose laminar mean is `level`.
    pub(crate) fn of(signal: Signal, states: &[Vec<Range<usize>>; 2], level: f64) -> Option<Self> {
        let [laminar, turbulent] = states;
        let between_laminar = |burst: &Range<usize>| {
            let after = laminar.partition_point(|stretch| stretch.start < burst.end);
            let (before, after) = (laminar.get(after.checked_sub(1)?)?, laminar.get(after)?);
            let touch = before.end == burst.start && after.start == burst.end;
            touch.then_some([before.start, burst.start, burst.end, after.end])
        };
        let some = turbulent.iter().step_by(turbulent.len().div_ceil(MOST_BURSTS).max(1));
        let whole = Vec::from_iter(some.filter_map(between_laminar));
        if whole.len() < FEWEST_BURSTS {
            return None;
        }
        let reach = stats::median(whole.iter().map(|edges| (edges[2] - edges[1]) as f64)) as usize;
        let cell = reach.div_ceil(CELLS).max(1);
        let cells = reach / cell;
        let about = |edge: usize| {
            let (mut sums, mut cursor) = (vec![(0.0, 0); 2 * cells], Cursor::new(signal));
            for edges in &whole {
                for (index, (sum, count)) in sums.iter_mut().enumerate() {
                    let start = (edges[edge] + index * cell).checked_sub(cells * cell);
                    let inside = |start: &usize| {
                        edges[edge - 1] <= *start && start + cell <= edges[edge + 1]
                    };
                    if let Some(start) = start.filter(inside) {
                        (*sum, *count) =
                            (*sum + stats::mean(cursor.get(start..start + cell)), *count + 1);
                    }
                }
            }
            let mean = |(sum, count): (f64, usize)| match 2 * count >= FEWEST_BURSTS {
                true => sum / count as f64 - level,
                false => f64::NAN,
            };
            sums.into_iter().map(mean).collect()
        };
        Some(Self { bursts: whole.len(), cell, front: about(1), tail: about(2) })
    }

    /// The time after the edge in seconds at `rate` Hz, and the means about the front and the tail there.
    pub(crate) fn points(&self, rate: f64) -> impl Iterator<Item = (f64, [f64; 2])> {
        let middle = self.front.len() as f64 / 2.0;
        let time = move |index: usize| (index as f64 + 0.5 - middle) * self.cell as f64 / rate;
        let both = self.front.iter().zip(&self.tail).enumerate();
        both.map(move |(index, (front, tail))| (time(index), [*front, *tail]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::bursts::between;

    #[test]
    fn bursts_of_any_length_keep_their_edges_sharp() {
        // Each burst starts at 3 above the laminar level and falls by 0.1 a sample.
        let bursts = vec![10..14, 16..22, 40..44, 60..63, 80..84, 97..100];
        let mut samples = vec![1.0; 100];
        for burst in &bursts {
            burst.clone().for_each(|at| samples[at] = 4.0 - 0.1 * (at - burst.start) as f64);
        }
        let states = [between(&bursts, 100).collect(), bursts];
        let found = Ensembles::of(Signal::Held(&samples), &states, 1.0).unwrap();
        let (times, means): (Vec<f64>, Vec<[f64; 2]>) = found.points(10.0).unzip();
        assert_eq!((found.bursts, times[3], times[4]), (5, -0.05, 0.05));
        for (mean, front) in means.iter().zip([0.0, 0.0, 0.0, 0.0, 3.0, 2.9, 2.8, 2.7]) {
            assert!((mean[0] - front).abs() < 1e-12);
        }
        assert!((means[3][1] - 2.68).abs() < 1e-12 && means[4..].iter().all(|mean| mean[1] == 0.0));
        assert_eq!(
            Ensembles::of(
                Signal::Held(&samples),
                &[states[0].clone(), states[1][1..].to_vec()],
                1.0
            ),
            None
        );
    }
}
