//! What every format is read into, before channels are picked.

use super::axis::{self, Axis, Finding};
use super::names::Role;
pub(crate) use super::{Purpose, Series};
use crate::error::Result;
use crate::samples;

pub(crate) fn overload_warning(count: usize, name: &str) -> Option<String> {
    (count > 0).then(|| format!("{count} overloaded sample(s) of {name} count as gaps"))
}

/// Something in a file that is no channel.
#[derive(Debug, Clone)]
pub(crate) struct Skipped {
    pub what: String,
    /// How many values it holds: 0 for notes and bookkeeping, and [`UNKNOWN`] if that cannot be seen.
    pub size: u64,
}

pub(crate) const UNKNOWN: u64 = u64::MAX;

#[derive(Debug, Default)]
pub(crate) struct Parsed {
    pub format: String,
    pub series: Vec<Series>,
    /// The names and numbers of columns that hold time or count samples.
    pub time_columns: Vec<(String, usize)>,
    pub skipped: Vec<Skipped>,
    pub warnings: Vec<String>,
    /// Channels sampled together may still end a little apart, as when recording was interrupted.
    pub ragged: bool,
}

impl Parsed {
    pub(crate) fn new(format: impl Into<String>) -> Self {
        Self { format: format.into(), ..Self::default() }
    }

    /// The time axis that `series` is, if it is one. A column that `leads` may be one under any name.
    pub(crate) fn axis(&mut self, series: &mut Series, leads: bool) -> Result<Option<Axis>> {
        match axis::examine(series, leads)? {
Finding::Axis(axis) => {
self.time_columns.push((series.name.clone(), series.column));
return Ok(Some(axis));
}
Finding::Ramp => self.warn(format!(
                "{} rises evenly, but not at the rate that the file states, so it is kept as a channel",
                series.name
            )),
            Finding::Signal => {} }
        Ok(None)
    }

    /// Adds columns that share their rows, some of which may be time. Otherwise their time is `beside`.
    pub(crate) fn add_table(&mut self, columns: Vec<Series>, beside: Option<&Axis>) -> Result<()> {
        let (mut time, mut signals, count) = (None::<Axis>, Vec::new(), columns.len());
        for (index, mut column) in columns.into_iter().enumerate() {
            // A sample number may come first and the time after it.
            let leads =
                signals.is_empty() && time.as_ref().is_none_or(Axis::counts) && beside.is_none();
            // Only its name can make the one column that is left an axis.
            let last = signals.is_empty() && index + 1 == count;
            let may_be = !last
                || matches!(column.role(), Role::Time | Role::Counter)
                || self.rivals(&column);
            match may_be.then(|| self.axis(&mut column, leads)).transpose()?.flatten() {
                Some(found) if time.as_ref().is_none_or(|time| found.merit() > time.merit()) => {
                    time = Some(found)
                }
                Some(_) => {}
                None if column.purpose == Purpose::Index => {
                    self.skip(format!("{}, which labels the rows", column.name), 0)
                }
                None => signals.push(column),
            }
        }
        let best = time.as_ref().into_iter().chain(beside).max_by_key(|axis| axis.merit());
        self.add_on(best.unwrap_or(&Axis::default()), signals)
    }

    /// Whether something as large as `series` was skipped, so that it may be a leftover axis.
    pub(super) fn rivals(&self, series: &Series) -> bool {
        self.skipped.iter().any(|skipped| skipped.size >= series.len().max(2) as u64)
    }

    /// Adds columns whose time is `axis`.
    pub(crate) fn add_on(&mut self, axis: &Axis, columns: Vec<Series>) -> Result<()> {
        // Columns that share their rows share their store.
        let mut spread = None;
        for mut column in columns {
            if !column.moderate {
                let count = samples::blank_overloads(&mut column.values);
                if let Some(warning) = overload_warning(count, &column.name) {
                    self.warn(warning);
                }
            }
            column.claims.extend(axis.claim.clone());
            column.unclocked.clone_from(&axis.unclocked);
            if let Some(clock) = &axis.clock {
                column.values = clock.spread(column.values)?;
                if let Some(unread) = column.unread.as_mut().filter(|_| !clock.jumps.is_empty()) {
                    let store = spread.get_or_insert_with(|| {
                        clock.spread_store(unread.store.clone(), unread.length)
                    });
                    (unread.store, unread.length) =
                        (store.clone(), clock.spread_length(unread.length)?);
                }
                if let Some(&(row, _)) = clock.jumps.first() {
                    self.warn(format!(
                        "time jumps in {} place(s), first at data row {}; the {} lost samples count as gaps",
                        clock.jumps.len(),
                        row + 1,
                        clock.lost()
                    ));
                }
            } else if let Some(fault) = &axis.unclocked {
                self.warn(fault.clone());
            }
            self.series.push(column);
        }
        Ok(())
    }

    /// Lists something of `size` values that is no channel.
    pub(crate) fn skip(&mut self, what: String, size: u64) {
        const LISTED: usize = 1000;
        match self.skipped.get_mut(LISTED) {
            Some(rest) => *rest = Skipped { what: "and more".into(), size: size.max(rest.size) },
            None => self.skipped.push(Skipped { what, size }),
        }
    }

    pub(crate) fn warn(&mut self, warning: String) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}
