//! From all that a file holds to the record or the summary that was asked for.

use serde::Serialize;

use super::Reader;
use crate::error::{Error, Result, some_of};
use crate::io::series::parsed::{Parsed, Series};
use crate::record::{Channel, Record, find_channel};

/// What a file holds, from [`Reader::inspect`].
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Contents {
    /// The format in words.
    pub format: String,
    /// The channels, which may differ in length and rate.
    pub channels: Vec<Summary>,
    /// What is in the file but is no channel.
    pub skipped: Vec<String>,
    /// What was dropped or assumed.
    pub warnings: Vec<String>,
}

/// One channel of a file in a few numbers. Values are in the channel's own unit.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The name, or the column number where there is none.
    pub name: String,
    /// The column number, from 1.
    pub column: usize,
    /// The unit, where the file states it apart from the name.
    pub unit: Option<String>,
    /// The length, missing samples included.
    pub samples: usize,
    /// The number of samples that are missing or not finite.
    pub missing: usize,
    /// The sample rate in Hz, if the file gives one.
    pub rate_hz: Option<f64>,
    /// The mean of the finite samples, if there are any.
    pub mean: Option<f64>,
    /// The least finite sample.
    pub min: Option<f64>,
    /// The greatest finite sample.
    pub max: Option<f64>,
}

impl Summary {
    fn of(series: Series, rate: Option<f64>) -> Self {
        let finite = || series.values.iter().copied().filter(|x| x.is_finite());
        let count = finite().count();
        Self {
            samples: series.values.len(),
            missing: series.values.len() - count,
            rate_hz: rate.or(series.rate),
            mean: (count > 0).then(|| finite().sum::<f64>() / count as f64),
            min: finite().reduce(f64::min),
            max: finite().reduce(f64::max),
            unit: Some(series.unit).filter(|unit| !unit.is_empty()),
            name: series.name,
            column: series.column,
        }
    }
}

impl Parsed {
    pub(super) fn into_contents(mut self, reader: &Reader) -> Result<Contents> {
        let series = if reader.channels.is_empty() {
            std::mem::take(&mut self.series)
        } else {
            self.named(reader)?
        };
        let time = self.time_columns.iter().map(|(name, column)| match name.parse() {
            Ok::<usize, _>(number) if number == *column => {
                format!("column {column}, the time axis")
            }
            _ => format!("column {column} ({name}), the time axis"),
        });
        Ok(Contents {
            skipped: time.chain(self.skipped).collect(),
            channels: series.into_iter().map(|series| Summary::of(series, reader.rate)).collect(),
            format: self.format,
            warnings: self.warnings,
        })
    }

    pub(super) fn into_record(mut self, reader: &Reader) -> Result<Record> {
        let mut series =
            if reader.channels.is_empty() { self.main()? } else { self.named(reader)? };
        let lengths = || series.iter().map(|series| series.values.len());
        let (shortest, longest) = (lengths().min().unwrap_or(0), lengths().max().unwrap_or(0));
        if self.ragged && shortest < longest && shortest * 2 >= longest {
            series.iter_mut().for_each(|series| series.values.keep(0..shortest));
            self.warnings
                .push(format!("the channels end apart, and were all cut to {shortest} samples"));
        }
        let Some(first) = series.first() else { return Err(self.nothing()) };
        let length = first.values.len();
        if let Some(odd) = series.iter().find(|s| !together(s, first, reader.rate.is_some())) {
            return Err(Error::setting(
                format!("{} and {} were not sampled together", described(first), described(odd)),
                "pick channels of one length and rate with --channels",
            ));
        }
        let stated = series.iter().find_map(|series| series.rate);
        let rate = reader.rate.or(stated).ok_or_else(|| {
            let why = self.unclocked.as_ref().map_or(String::new(), |why| format!(" ({why})"));
            Error::signal(
                format!("the file gives no sample rate{why}"),
                "give it in Hz with --rate, or with the key rate under [detection]",
            )
        })?;
        let kept = reader.window.clip(rate, 0..length, &mut self.warnings)?;
        let channel = |mut series: Series| {
            series.values.keep(kept.clone());
            Channel {
                name: series.name,
                column: series.column,
                unit: series.unit,
                samples: series.values,
            }
        };
        Ok(Record {
            rate,
            first_sample: kept.start,
            channels: series.into_iter().map(channel).collect(),
            warnings: self.warnings,
        })
    }

    /// The series that `reader` names, in its order.
    fn named(&mut self, reader: &Reader) -> Result<Vec<Series>> {
        let labels: Vec<_> = self.series.iter().map(|s| (s.name.as_str(), s.column)).collect();
        let times: Vec<_> = self.time_columns.iter().map(|(n, c)| (n.as_str(), *c)).collect();
        let mut picked = Vec::new();
        for key in &reader.channels {
            // The name of a matrix stands for all its columns.
            let column_of = |name: &str| {
                name.strip_prefix(key.as_str()).is_some_and(|rest| rest.starts_with('['))
            };
            let columns = (0..labels.len()).filter(|&i| column_of(labels[i].0) && !reader.one_each);
            match find_channel(&labels, key) {
                Err(_) if columns.clone().count() > 1 => picked.extend(columns),
                Ok(index) => picked.push(index),
                Err(_) if labels.is_empty() => return Err(self.nothing()),
                Err(error) if find_channel(&times, key).is_ok() => {
                    return Err(error.at(format!("\"{key}\" is the time column")));
                }
                Err(error) => return Err(error),
            }
        }
        let mut take = |place: usize| {
            let series = &mut self.series[picked[place]];
            let again = picked[place + 1..].contains(&picked[place]);
            Series {
                values: if again {
                    series.values.clone()
                } else {
                    std::mem::take(&mut series.values)
                },
                name: series.name.clone(),
                unit: series.unit.clone(),
                ..*series
            }
        };
        Ok((0..picked.len()).map(&mut take).collect())
    }

    /// The record proper: everything but arrays so much shorter that they must be notes on it.
    fn main(&mut self) -> Result<Vec<Series>> {
        let longest = self.series.iter().map(|series| series.values.len()).max().unwrap_or(0);
        let (main, short): (Vec<_>, Vec<_>) =
            self.series.drain(..).partition(|series| series.values.len() * 10 > longest);
        if !short.is_empty() {
            let names = some_of(short.iter().map(described));
            self.warnings.push(format!("left out as too short to belong to the record: {names}"));
        }
        Ok(main)
    }

    pub(super) fn nothing(&self) -> Error {
        let besides = match self.skipped.is_empty() {
            true => String::new(),
            false => format!(" (skipped: {})", some_of(&self.skipped)),
        };
        Error::format(
            format!("the file holds no numeric samples{besides}"),
            "check that it is a record",
        )
    }
}

fn together(a: &Series, b: &Series, rate_given: bool) -> bool {
    let same_rate = match (a.rate, b.rate) {
        (Some(a), Some(b)) => rate_given || (a / b - 1.0).abs() < 1e-4,
        _ => true,
    };
    same_rate && a.values.len() == b.values.len()
}

fn described(series: &Series) -> String {
    let rate = series.rate.map_or(String::new(), |rate| format!(" at {rate} Hz"));
    format!("{} ({} samples{rate})", series.name, series.values.len())
}
