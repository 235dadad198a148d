//! The count, mean and extremes of the finite samples of channels, without holding those that are unread.

use super::raw::store;
use super::series::missing::Blanked;
use super::series::parsed::Series;
use super::series::unread::{self, Unread};
use crate::error::Result;
use crate::support::gauge::Gauge;
use crate::support::{threads, vector};

#[derive(Debug, Clone, Copy)]
pub(super) struct Tally {
    pub finite: usize,
    pub sum: f64,
    pub extremes: (f64, f64),
    pub blanked: Blanked,
}

impl Tally {
    /// Samples that are gone over twice while they are in the processor's cache.
    const BLOCK: usize = 4096;

    fn new() -> Self {
        let extremes = (f64::INFINITY, f64::NEG_INFINITY);
        Self { finite: 0, sum: 0.0, extremes, blanked: Blanked::default() }
    }

    fn add(&mut self, samples: &[f64]) {
        for mut block in samples.chunks(Self::BLOCK) {
            let (mut sum, finite): (_, Vec<f64>);
            sum = vector::sums(block, 0.0).0;
            if !sum.is_finite() {
                finite = block.iter().copied().filter(|x| x.is_finite()).collect();
                (block, sum) = (&finite, vector::sums(&finite, 0.0).0);
            }
            let (low, high) = vector::extremes(block);
            self.extremes = (self.extremes.0.min(low), self.extremes.1.max(high));
            (self.finite, self.sum) = (self.finite + block.len(), self.sum + sum);
        }
    }

    /// One for each of `series`.
    pub(super) fn of_all(series: &[Series], gauge: &Gauge) -> Result<Vec<Self>> {
        let threads = threads::worth(series.iter().map(Series::len).sum());
        let mut tallies = threads::map(series.len(), threads, |(): &mut (), at| {
            let mut tally = Self::new();
            tally.add(&series[at].values);
            tally
        });
        let unread = (0..series.len()).filter_map(|at| Some((at, series[at].unread.as_ref()?)));
        let (places, columns): (Vec<_>, Vec<_>) = unread.unzip();
        let groups = unread::groups(&columns);
        if !columns.is_empty() {
            gauge.start_reading(columns.iter().map(|column| column.length as u64).sum());
        }
        let found = threads::map(groups.len(), threads, |(): &mut (), at| {
            let group: Vec<_> = groups[at].iter().map(|&member| columns[member]).collect();
            Self::of_unread(&group, gauge)
        });
        for (group, found) in groups.iter().zip(found) {
            group.iter().zip(found?).for_each(|(&at, tally)| tallies[places[at]] = tally);
        }
        Ok(tallies)
    }

    fn of_unread(group: &[&Unread], gauge: &Gauge) -> Result<Vec<Self>> {
        let (length, mut tallies) = (group[0].length, vec![Self::new(); group.len()]);
        let step = unread::step(group).min(length).max(1);
        let mut buffer = crate::samples::Samples::zeroed(step * group.len())?;
        for rows in store::blocks(0..length, step) {
            let values = buffer.chunks_mut(step).map(|chunk| &mut chunk[..rows.len()]).collect();
            let blanked = unread::fill(group, rows.clone(), values, 1)?;
            for ((tally, chunk), blanked) in
                tallies.iter_mut().zip(buffer.chunks(step)).zip(blanked)
            {
                tally.add(&chunk[..rows.len()]);
                tally.blanked += blanked;
            }
            gauge.advance((rows.len() * group.len()) as u64);
        }
        Ok(tallies)
    }
}
