//! What every format is read into, before channels are picked.

use super::clock::{self, Clock, Unclocked};
use super::names::{self, Role};
use crate::error::Result;
use crate::samples::Samples;

/// One column or array of a file.
#[derive(Debug, Default)]
pub(crate) struct Series {
    pub name: String,
    /// Where in the name its own part starts, after the path of its group.
    pub leaf: usize,
    /// Its number in the file, from 1.
    pub column: usize,
    pub unit: String,
    /// Empty if the series was not asked for and so not read.
    pub values: Samples,
    pub rate: Option<f64>,
}

impl Series {
    pub(crate) fn heading(&self) -> &str {
        self.name.get(self.leaf..).unwrap_or(&self.name)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Parsed {
    pub format: String,
    pub series: Vec<Series>,
    /// The names and numbers of columns that hold time or count samples.
    pub time_columns: Vec<(String, usize)>,
    pub skipped: Vec<String>,
    pub warnings: Vec<String>,
    /// Why the time stamps gave no rate.
    pub unclocked: Option<String>,
    /// Channels sampled together may still end a little apart, as when recording was interrupted.
    pub ragged: bool,
}

/// The time axis that a column turned out to be.
#[derive(Debug, Default)]
pub(crate) struct Axis {
    clock: Option<Clock>,
    /// Seconds in a unit of the stamps, if the file says.
    unit: Option<f64>,
    counter: bool,
}

impl Parsed {
    pub(crate) fn new(format: impl Into<String>) -> Self {
        Self { format: format.into(), ..Self::default() }
    }

    /// Takes `series` as a time axis if it is named as one, or if it `leads` and rises evenly.
    pub(crate) fn axis(&mut self, series: &mut Series, leads: bool) -> Option<Axis> {
        let role = names::role(series.heading());
        if role == Role::Signal && !leads {
            return None;
        }
        // A column with a signal's name is time only if nothing is wrong with it as time.
        let named = role == Role::Signal && series.heading().chars().any(char::is_alphabetic);
        let sure = role == Role::Time || (!named && clock::looks_like_time(&series.values));
        // Stamps that repeat for long may not have moved yet, but a signal soon falls.
        if !sure
            && (series.values.len() < 8 || series.values.windows(2).take(200).any(|t| t[1] < t[0]))
        {
            return None;
        }
        let clock = if sure {
            Clock::of(&mut series.values)
        } else {
            Ok(Clock::of(&mut series.values.clone()).ok()?)
        };
        let unit = names::time_unit(&series.unit).or_else(|| names::time_unit(series.heading()));
        let counts = unit.is_none() && clock.as_ref().is_ok_and(|clock| clock.rate == 1.0);
        let counter = counts || role == Role::Counter;
        let name = &series.name;
        self.unclocked = match &clock {
            Err(Unclocked::Backward(row)) => {
                Some(format!("time in column {name} runs backward at data row {}", row + 1))
            }
            Err(Unclocked::Uneven) => Some(format!("time in column {name} does not rise evenly")),
            Ok(_) => counter.then(|| format!("column {name} counts in steps of no stated unit")),
        };
        if clock.is_err() {
            self.warn(self.unclocked.clone().unwrap_or_default());
        }
        self.time_columns.push((series.name.clone(), series.column));
        Some(Axis { clock: clock.ok(), unit, counter })
    }

    /// Gives `series` the rate and the gaps of `axis`. A rate it has already, from a header, stands
    /// unless stamps in a stated unit contradict it.
    fn apply(&mut self, axis: &Axis, series: &mut Series) -> Result<()> {
        let Some(clock) = &axis.clock else { return Ok(()) };
        series.values = clock.spread(std::mem::take(&mut series.values))?;
        if let Some(&(row, _)) = clock.jumps.first() {
            self.warn(format!(
                "time jumps in {} place(s), first at data row {}; the {} lost samples count as gaps",
                clock.jumps.len(),
                row + 1,
                clock.lost()
            ));
        }
        if axis.counter {
            return Ok(());
        }
        let stamped = names::tidy(clock.rate / axis.unit.unwrap_or(1.0));
        let agrees = |stated: f64, factor: f64| (stamped * factor / stated - 1.0).abs() < 0.01;
        match series.rate {
            // A stated interval is often rounded harder than a long span of stamps is.
            Some(stated) if agrees(stated, 1.0) && stated.fract() != 0.0 => {
                series.rate = Some(stamped)
            }
            Some(stated) if agrees(stated, 1.0) => {}
            Some(stated) if axis.unit.is_none() && (agrees(stated, 1e3) || agrees(stated, 1e6)) => {
            }
            Some(stated) => {
                self.warn(format!(
                    "the file states {stated} Hz, but its time stamps give the {stamped} Hz used"
                ));
                series.rate = Some(stamped);
            }
            None => {
                if axis.unit.is_none() && stamped < 50.0 {
                    self.warn(format!(
                        "time has no unit and was taken as seconds, which gives only {stamped} Hz; \
                         give --rate if that is wrong"
                    ));
                }
                series.rate = Some(stamped);
            }
        }
        Ok(())
    }

    /// Adds columns that share their rows, one of which may be time.
    pub(crate) fn add_table(&mut self, mut columns: Vec<Series>) -> Result<()> {
        let mut axis: Option<Axis> = None;
        let mut index = 0;
        while index < columns.len() && columns.len() > 1 {
            // A sample number may come first and the time after it.
            let leads = index == 0 && axis.as_ref().is_none_or(|axis| axis.counter);
            let unclocked = self.unclocked.clone();
            match self.axis(&mut columns[index], leads) {
                Some(found) => {
                    columns.remove(index);
                    match &axis {
                        Some(first) if first.clock.is_some() && !first.counter => {
                            self.unclocked = unclocked
                        }
                        _ => axis = Some(found),
                    }
                }
                None => index += 1,
            }
        }
        self.add_on(&axis.unwrap_or_default(), columns)
    }

    /// Adds columns whose time is `axis`.
    pub(crate) fn add_on(&mut self, axis: &Axis, columns: Vec<Series>) -> Result<()> {
        for mut column in columns {
            self.apply(axis, &mut column)?;
            self.series.push(column);
        }
        Ok(())
    }

    pub(crate) fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}
