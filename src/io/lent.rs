//! Samples that the caller holds, picked from as a file's are and never copied whole.

use std::borrow::Cow;
use std::ops::Range;

use ndarray::{ArrayView1, s};

use super::series::parsed::Series;
use super::{Reader, Recording};
use crate::error::Result;
use crate::record::{Record, find_channel};
use crate::samples::{Sample, Samples, contiguous};

/// One channel in the caller's memory, of any type and stride.
pub(crate) trait Signal: Sync {
    /// These `rows` of it, copied only if they must be.
    fn part(&self, rows: Range<usize>) -> Cow<'_, [f64]>;
}

impl Signal for Samples {
    fn part(&self, rows: Range<usize>) -> Cow<'_, [f64]> {
        Cow::Borrowed(&self[rows])
    }
}

impl<T: Sample> Signal for ArrayView1<'_, T> {
    fn part(&self, rows: Range<usize>) -> Cow<'_, [f64]> {
        contiguous(self.slice(s![rows]))
    }
}

/// A record whose samples stay with its owner.
pub(crate) struct Lent<'a> {
    pub rate: f64,
    /// The numbers of the samples that each signal holds.
    pub held: Range<usize>,
    /// Each channel's name, column and unit, with its samples.
    pub channels: Vec<(Series, &'a dyn Signal)>,
    pub warnings: Vec<String>,
}

impl<'a> From<&'a Record> for Lent<'a> {
    fn from(record: &'a Record) -> Self {
        let channels = record.channels.iter().map(|channel| {
            let (name, unit) = (channel.name.clone(), channel.unit.clone());
            let series = Series { name, unit, column: channel.column, ..Series::default() };
            (series, &channel.samples as _)
        });
        Self {
            rate: record.rate,
            held: record.first_sample..record.first_sample + record.len(),
            channels: channels.collect(),
            warnings: record.warnings.clone(),
        }
    }
}

impl Reader {
    /// The channels and the window of `record` that are asked for. It keeps its own rate.
    pub(crate) fn borrow<'a>(&self, record: &Lent<'a>) -> Result<Recording<'a>> {
        let labels: Vec<_> = record.channels.iter().map(|(series, _)| series.label()).collect();
        let picked: Vec<usize> = match &self.channels[..] {
            [] => (0..labels.len()).collect(),
            keys => keys.iter().map(|key| find_channel(&labels, key)).collect::<Result<_>>()?,
        };
        let mut warnings = record.warnings.clone();
        let window = self.window.clip(record.rate, record.held.clone(), &mut warnings)?;
        let (channels, lent) = picked.iter().map(|&at| record.channels[at].clone()).unzip();
        Ok(Recording {
            path: Default::default(),
            rate: record.rate,
            lent_from: window.start - record.held.start,
            window,
            channels,
            lent,
            warnings,
        })
    }
}
