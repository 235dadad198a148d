//! From the named arrays of a MAT, NumPy, TDMS or HDF5 file to channels with their time axes.

use super::names::{self, Role};
use super::parsed::{Axis, Parsed, Series};
use crate::error::Result;
use crate::io::Reader;
use crate::io::raw::limits;
use crate::samples::Samples;

/// Reads the columns that are marked, and may leave the others empty.
type Load<'a> = Box<dyn FnOnce(&[bool]) -> Result<Vec<Samples>> + 'a>;

/// A vector, a matrix or a table of records, not yet read.
pub(crate) struct Array<'a> {
    /// The path of its group or struct with the closing separator, or empty.
    pub group: String,
    pub name: String,
    pub length: usize,
    pub channels: usize,
    /// The names of its columns, or empty.
    pub headings: Vec<String>,
    pub unit: String,
    pub rate: Option<f64>,
    /// The file marks it as an axis, whatever its name.
    pub is_axis: bool,
    pub load: Load<'a>,
}

impl<'a> Array<'a> {
    pub(crate) fn new(
        group: &str,
        name: &str,
        channels: usize,
        length: usize,
        load: Load<'a>,
    ) -> Self {
        let (group, name) = (group.into(), name.into());
        Self {
            group,
            name,
            length,
            channels,
            headings: Vec::new(),
            unit: String::new(),
            rate: None,
            is_axis: false,
            load,
        }
    }

    pub(crate) fn read(group: &str, name: &str, columns: Vec<Samples>) -> Self {
        let length = columns.first().map_or(0, |column| column.len());
        Self::new(group, name, columns.len(), length, Box::new(|_| Ok(columns)))
    }

    fn may_be_time(&self) -> bool {
        self.channels == 1 && (self.is_axis || names::role(&self.name) != Role::Signal)
    }
}

/// All that a file was found to hold.
#[derive(Default)]
pub(crate) struct Arrays<'a> {
    arrays: Vec<Array<'a>>,
    channels: usize,
    /// Rates that single numbers state, each with the group it stands in.
    rates: Vec<(String, f64)>,
    pub skipped: Vec<String>,
}

impl<'a> Arrays<'a> {
    pub(crate) fn add(&mut self, array: Array<'a>) -> Result<()> {
        if array.length == 0 || array.channels == 0 {
            self.skip(&array.group, &array.name, "empty");
            return Ok(());
        }
        self.channels += array.channels;
        self.arrays.push(array);
        limits::check_channels(self.channels)
    }

    /// Takes a single number, which may be a rate.
    pub(crate) fn scalar(&mut self, group: &str, name: &str, value: f64, unit: &str) {
        match names::rate_from(name, value, unit) {
            Some(rate) => self.rates.push((group.into(), rate)),
            None => self.skip(group, name, &format!("the single number {value}")),
        }
    }

    /// Notes a rate that holds for everything in `group`.
    pub(crate) fn rate(&mut self, group: &str, rate: Option<f64>) {
        self.rates.extend(rate.map(|rate| (group.into(), rate)));
    }

    pub(crate) fn skip(&mut self, group: &str, name: &str, what: &str) {
        match self.skipped.len() {
            ..1000 => self.skipped.push(format!("{group}{name}, which is {what}")),
            1000 => self.skipped.push("and more".into()),
            _ => {}
        }
    }

    /// The rate stated nearest above `group`, or else anywhere. `Err` if equally near ones differ.
    fn stated(&self, group: &str) -> Result<Option<f64>, String> {
        let nearness =
            |(place, _): &(String, f64)| group.starts_with(place.as_str()).then_some(place.len());
        let nearest = self.rates.iter().map(nearness).max().flatten();
        let mut rates =
            self.rates.iter().filter(|rate| nearness(rate) == nearest).map(|rate| rate.1);
        let first = rates.next();
        match first
            .zip(rates.find(|rate| first.is_some_and(|first| (rate / first - 1.0).abs() > 1e-4)))
        {
            Some((one, other)) => Err(format!("it states both {one} Hz and {other} Hz")),
            None => Ok(first),
        }
    }

    /// Reads what `reader` may want. Columns are numbered from the longest arrays on, with time last.
    pub(crate) fn finish(mut self, format: &str, reader: &Reader) -> Result<Parsed> {
        let mut parsed = Parsed::new(format);
        let mut arrays = std::mem::take(&mut self.arrays);
        arrays.sort_by_key(|array| (array.may_be_time(), std::cmp::Reverse(array.length)));
        let signals: Vec<usize> =
            arrays.iter().filter(|a| !a.may_be_time()).map(|a| a.length).collect();
        let (mut tables, mut axes) = (Vec::new(), Vec::<(String, usize, Axis)>::new());
        let mut column = 0;
        for array in arrays {
            let path = format!("{}{}", array.group, array.name);
            let stated =
                array.rate.map_or_else(|| self.stated(&array.group), |rate| Ok(Some(rate)));
            let rate = stated.map_err(|why| parsed.unclocked = Some(why)).unwrap_or(None);
            let label = |index: usize| match array.headings.get(index) {
                Some(heading) if signals.len() == 1 => (heading.clone(), 0),
                Some(heading) => (format!("{path}/{heading}"), path.len() + 1),
                None if array.channels == 1 && !path.is_empty() => {
                    (path.clone(), array.group.len())
                }
                None if signals.len() <= 1 => ((index + 1).to_string(), 0),
                None => (format!("{path}[{}]", index + 1), path.len()),
            };
            let mut table: Vec<Series> = (0..array.channels)
                .map(label)
                .zip(column + 1..)
                .map(|((name, leaf), column)| Series {
                    name,
                    leaf,
                    column,
                    unit: array.unit.clone(),
                    rate,
                    ..Series::default()
                })
                .collect();
            column += array.channels;

            let is_time = array.may_be_time() && signals.contains(&array.length);
            let wanted = |series: &Series| reader.may_want(&series.name, series.column);
            let needed = is_time || table.iter().any(wanted);
            if needed {
                let timelike = |index: usize, series: &Series| {
                    index == 0 || names::role(series.heading()) != Role::Signal
                };
                let keep: Vec<bool> =
                    table.iter().enumerate().map(|(i, s)| wanted(s) || timelike(i, s)).collect();
                let values = (array.load)(&keep)
                    .map_err(|error| if path.is_empty() { error } else { error.at(&path) })?;
                table.iter_mut().zip(values).for_each(|(series, values)| series.values = values);
            }
            match is_time.then(|| parsed.axis(&mut table[0], array.is_axis)).flatten() {
                Some(axis) => axes.push((array.group, array.length, axis)),
                None => tables.push((array.group, array.length, table)),
            }
        }
        for (group, length, table) in tables {
            let fitting = || axes.iter().filter(|axis| axis.1 == length);
            let unrated = table.iter().all(|series| series.rate.is_none());
            let near = fitting().find(|axis| axis.0 == group);
            match near.or(fitting().next().filter(|_| unrated && fitting().count() == 1)) {
                Some((.., axis)) => parsed.add_on(axis, table)?,
                None => parsed.add_table(table)?,
            }
        }
        parsed.skipped = self.skipped;
        Ok(parsed)
    }
}
