//! What all formats read into: series of numbers, and which of them are time, channels or neither.

pub(crate) mod arrangement;
pub(crate) mod arrays;
pub(crate) mod axis;
pub(crate) mod clock;
mod columns;
pub(crate) mod ends;
pub(crate) mod fetched;
pub(crate) mod load;
pub(crate) mod missing;
pub(crate) mod names;
pub(crate) mod parsed;
pub(crate) mod rate;
mod rate_names;
pub(crate) mod roles;
pub(crate) mod settings;
mod split_clock;
pub(crate) mod time_unit;
pub(crate) mod trend;
pub(crate) mod unread;

use std::borrow::Cow;

use self::names::Named;
use self::rate::Claim;
use self::unread::Unread;
use crate::error::Result;
use crate::record::Channel;
use crate::samples::Samples;

/// The most rows that are unpacked for a look at the start of a column.
const PEEKED: usize = 1 << 12;

/// What the format itself says that a series is for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    #[default]
    Any,
    Time,
    /// It labels the rows. It may be time, and is never a channel.
    Index,
}

/// One column or array of a file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Series {
    pub name: String,
    /// Where in the name its own part starts, after the path of its group.
    pub leaf: usize,
    /// Its number in the file, from 1.
    pub column: usize,
    pub unit: String,
    pub purpose: Purpose,
    /// Empty if the series was not asked for, or is still `unread`.
    pub values: Samples,
    pub unread: Option<Unread>,
    /// Its reader has seen that it holds no overload mark or code, which spares a pass over it.
    pub moderate: bool,
    /// All that the file says of its rate.
    pub claims: Vec<Claim>,
    /// Why its time stamps gave no rate.
    pub unclocked: Option<String>,
}

impl Series {
    /// Its unit as the file states it or, failing that, as it stands in brackets after its name. It may be empty.
    pub(crate) fn shown_unit(&self) -> &str {
        let bracketed =
            self.name.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
        let named = bracketed
            .map(|(_, unit)| unit.trim())
            .filter(|unit| crate::units::is_signal_unit(unit));
        named.filter(|_| self.unit.is_empty()).unwrap_or(&self.unit)
    }

    pub(crate) fn len(&self) -> usize {
        self.unread.as_ref().map_or(self.values.len(), |unread| unread.length)
    }

    /// Drops all after the first `length` samples.
    pub(crate) fn cut(&mut self, length: usize) {
        self.values.keep(0..length);
        self.unread.iter_mut().for_each(|unread| unread.length = unread.length.min(length));
    }

    pub(crate) fn into_channel(self) -> Channel {
        Channel { name: self.name, column: self.column, unit: self.unit, samples: self.values }
    }

    /// What a channel is picked by.
    pub(crate) fn label(&self) -> (&str, usize) {
        (&self.name, self.column)
    }

    pub(crate) fn heading(&self) -> &str {
        self.name.get(self.leaf..).unwrap_or(&self.name)
    }

    pub(crate) fn is_unnamed(&self) -> bool {
        !self.heading().chars().any(char::is_alphabetic)
    }

    /// Whether its unit, or the one in brackets after its name, is that of a measurement.
    pub(crate) fn has_signal_unit(&self) -> bool {
        let bracketed = self.heading().find(['(', '[']).map_or("", |at| &self.heading()[at..]);
        crate::units::is_signal_unit(&self.unit) || crate::units::is_signal_unit(bracketed)
    }

    /// A channel of these `values` that has its unit and its rate, and is named by its number.
    pub(crate) fn numbered(&self, column: usize, values: Samples) -> Self {
        let (name, unit, claims) = (column.to_string(), self.unit.clone(), self.claims.clone());
        Self { name, column, unit, values, claims, ..Self::default() }
    }

    /// Its first values. There are none if it was not asked for, or if they would have to be unpacked.
    pub(crate) fn head(&self) -> Result<Vec<f64>> {
        let rows = 0..self.len().min(trend::HEAD);
        match &self.unread {
            Some(unread) if unread.store.weave().grain > PEEKED => Ok(Vec::new()),
            Some(unread) => Ok(unread.read(rows)?.to_vec()),
            None => Ok(self.values[rows].to_vec()),
        }
    }

    /// All its values.
    pub(crate) fn whole(&self) -> Result<Cow<'_, [f64]>> {
        Ok(match &self.unread {
            Some(unread) => unread.read(0..unread.length)?.to_vec().into(),
            None => Cow::Borrowed(&self.values),
        })
    }

    pub(crate) fn named(&self) -> Named {
        if self.purpose == Purpose::Time { Named::Time } else { names::named(self.heading()) }
    }
}
