//! Samples that the caller holds, picked from as a file's are and never copied whole.

use std::ops::Range;

use super::series::parsed::Series;
use crate::record::Record;
use crate::signal::Fetch;

/// A record whose samples stay with its owner.
pub(crate) struct Lent<'a> {
    pub rate: f64,
    /// The numbers of the samples that each signal holds.
    pub held: Range<usize>,
    /// Each channel's name, column and unit, with its samples.
    pub channels: Vec<(Series, &'a dyn Fetch)>,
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
