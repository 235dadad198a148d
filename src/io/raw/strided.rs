//! Numbers that lie plainly in a file, at even distances.

use std::sync::Arc;

use super::binary::{Element, Matrix};
use super::disk::{Cache, Disk};
use super::store::{self, Store, Wanted, Weave};
use crate::error::Result;

/// Bytes read at a time, few enough to stay in the processor's cache.
const BLOCK: u64 = 1 << 18;
/// Reading past fewer bytes than this is quicker than asking again.
const NEAR: u64 = 1 << 13;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Coding {
    Number(Element),
    /// One bit of a whole number.
    Bit(Element, u32),
    /// Seconds in fixed point, 64 bits on each side, less a whole `epoch`.
    Stamp {
        big_endian: bool,
        epoch: i64,
    },
}

impl Coding {
    fn size(self) -> u64 {
        match self {
            Self::Number(element) | Self::Bit(element, _) => element.size as u64,
            Self::Stamp { .. } => 16,
        }
    }

    /// The whole seconds of a time stamp, and its 2⁻⁶⁴ths of one.
    pub(crate) fn stamp(bytes: &[u8], big_endian: bool) -> (i64, u64) {
        let bytes = bytes.first_chunk().copied().unwrap_or_default();
        let stamp =
            if big_endian { i128::from_be_bytes(bytes) } else { i128::from_le_bytes(bytes) };
        ((stamp >> 64) as i64, stamp as u64)
    }

    fn decode(self, bytes: &[u8], stride: usize, values: &mut [f64]) {
        match self {
            Self::Number(element) => element.decode(bytes, stride, values),
            Self::Bit(element, bit) => {
                element.decode(bytes, stride, values);
                values.iter_mut().for_each(|value| *value = (*value as u64 >> bit & 1) as f64);
            }
            Self::Stamp { big_endian, epoch } => {
                for (index, value) in values.iter_mut().enumerate() {
                    let (seconds, fraction) = Self::stamp(&bytes[index * stride..], big_endian);
                    *value = seconds.wrapping_sub(epoch) as f64 + fraction as f64 / 2f64.powi(64);
                }
            }
        }
    }
}

/// `count` values `stride` bytes apart from `offset` on, and the same again each `period` bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Run {
    pub coding: Coding,
    pub offset: u64,
    pub stride: u64,
    pub count: usize,
    pub period: u64,
    pub repeats: usize,
}

impl Run {
    pub(crate) fn once(element: Element, offset: usize, stride: usize, count: usize) -> Self {
        let (offset, stride) = (offset as u64, stride as u64);
        Self { coding: Coding::Number(element), offset, stride, count, period: 0, repeats: 1 }
    }

    /// One `channel` of a `matrix` that starts at the first byte.
    pub(crate) fn of(matrix: &Matrix, element: Element, channel: usize) -> Self {
        let width = matrix.width().max(1);
        let place = channel / width * matrix.length * width + channel % width;
        Self::once(element, place * element.size, width * element.size, matrix.length)
    }

    /// Whether its repeats lie so close that all between them is read too.
    fn is_dense(&self) -> bool {
        self.repeats > 1 && self.period <= NEAR
    }

    /// The bytes that are read for each value.
    fn pitch(&self) -> u64 {
        if self.is_dense() { self.period.div_ceil(self.count as u64) } else { self.stride }
    }

    /// Reads from value number `first` to the end of its repeat at most, and says how many that were.
    fn read(
        &self,
        first: usize,
        values: &mut [f64],
        disk: &Disk,
        cache: &mut Cache,
    ) -> Result<usize> {
        let (repeat, within, size) = (first / self.count, first % self.count, self.coding.size());
        let offset =
            self.offset.saturating_add(repeat as u64 * self.period + within as u64 * self.stride);
        let wanted = values.len() as u64;
        let count =
            values.len().min(self.count - within).min((BLOCK / self.stride.max(1)) as usize + 1);
        let values = &mut values[..count];

        if self.coding == Coding::Number(Element::NATIVE_F64) && self.pitch() == size {
            return disk.fill(offset, bytemuck::cast_slice_mut(values)).map(|()| count);
        }
        // The other columns of the same rows are likely to be asked for next.
        let around = match self.is_dense() {
            true => [self.period, (wanted * self.pitch()).min(BLOCK) + 2 * self.period],
            false => [self.stride.saturating_sub(size).min(BLOCK); 2],
        };
        let bytes = cache.get(offset, (count as u64 - 1) * self.stride + size, around)?;
        self.coding.decode(bytes, self.stride as usize, values);
        Ok(count)
    }
}

/// The runs of one column, each with the number of its first row.
#[derive(Debug, Clone, Default)]
pub(crate) struct Runs(Vec<(usize, Run)>);

impl Runs {
    pub(crate) fn len(&self) -> usize {
        self.0.last().map_or(0, |(first, run)| first + run.count * run.repeats)
    }

    /// Adds a run that lies after the others, as more repeats of the last if it keeps their rhythm.
    pub(crate) fn push(&mut self, run: Run) {
        if run.count == 0 || run.repeats == 0 {
            return;
        }
        if let Some((_, last)) = self.0.last_mut()
            && (last.coding, last.stride, last.count) == (run.coding, run.stride, run.count)
        {
            let step = run.offset.saturating_sub(last.offset);
            let period = if last.repeats == 1 { step } else { last.period };
            if run.offset == last.offset + last.repeats as u64 * period
                && (run.repeats == 1 || run.period == period)
            {
                (last.period, last.repeats) = (period, last.repeats + run.repeats);
                return;
            }
        }
        self.0.push((self.len(), run));
    }

    fn at(&self, row: usize) -> Option<&(usize, Run)> {
        self.0[..self.0.partition_point(|(first, _)| *first <= row)].last()
    }
}

impl From<Run> for Runs {
    fn from(run: Run) -> Self {
        let mut runs = Self::default();
        runs.push(run);
        runs
    }
}

pub(crate) struct Strided {
    disk: Disk,
    columns: Vec<Runs>,
}

impl Strided {
    pub(crate) fn shared<R: Into<Runs>>(
        disk: Disk,
        columns: impl IntoIterator<Item = R>,
    ) -> Arc<dyn Store> {
        Arc::new(Self { disk, columns: columns.into_iter().map(Into::into).collect() })
    }

    /// Of a `matrix` that starts at the first byte.
    pub(crate) fn matrix(disk: Disk, matrix: &Matrix, element: Element) -> Arc<dyn Store> {
        Self::shared(disk, (0..matrix.channels()).map(|channel| Run::of(matrix, element, channel)))
    }
}

impl Store for Strided {
    fn fill(&self, first: usize, columns: Wanted) -> Result<()> {
        let pitches =
            columns.iter().filter_map(|(place, _)| Some(self.columns[*place].at(first)?.1.pitch()));
        let step = (BLOCK / pitches.max().unwrap_or(1).max(1)).max(1) as usize;
        let mut cache = Cache::new(&self.disk);
        for rows in store::blocks(0..store::rows(columns), step) {
            for (place, values) in &mut *columns {
                let mut row = rows.start;
                while let Some((start, run)) =
                    self.columns[*place].at(first + row).filter(|_| row < rows.end)
                {
                    let rest = &mut values[row..rows.end];
                    row += run.read(first + row - start, rest, &self.disk, &mut cache)?;
                }
            }
        }
        Ok(())
    }

    fn weave(&self) -> Weave {
        let mut runs = self.columns.iter().filter_map(|runs| runs.at(runs.len() / 2));
        Weave { interleaved: runs.any(|(_, run)| run.pitch() >= 2 * run.coding.size()), grain: 1 }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(100))]

        #[test]
        fn any_rows_of_any_runs_are_the_numbers_that_lie_there(
            shapes in prop::collection::vec((0..3usize, 1..3usize, prop::sample::select(&[1, 7, 3000][..]), 1..4usize), 1..9),
            ends in [0.0..1.0, 0.0..1.0f64],
        ) {
            // Each number in the file is its own place.
            let (mut runs, mut expected, mut place) = (Runs::default(), Vec::new(), 0);
            let element = Element::named("u32").unwrap();
            for (gap, stride, count, repeats) in shapes {
                let period = count * stride + gap;
                runs.push(Run { period: 4 * period as u64, repeats, ..Run::once(element, 4 * place, 4 * stride, count) });
                expected.extend((0..repeats * count).map(|i| (place + i / count * period + i % count * stride) as f64));
                place += repeats * period;
            }
            prop_assert_eq!(runs.len(), expected.len());
            let disk = Disk::of_bytes((0..place as u32).flat_map(u32::to_le_bytes).collect::<Vec<_>>());
            let [first, last] = [ends[0].min(ends[1]), ends[0].max(ends[1])].map(|end| (end * expected.len() as f64) as usize);
            let mut found = vec![0.0; last + 1 - first];
            Strided::shared(disk, [runs]).fill(first, &mut [(0, &mut found)]).unwrap();
            prop_assert_eq!(found, &expected[first..=last]);
        }
    }
}
