//! Telling the columns that hold time or count samples from the signals.

use super::Series;
use super::clock::{self, Clock, Unclocked};
use super::names::{self, Role};
use super::rate::{self, Basis, Claim, Rank};
use crate::error::Result;

/// In Hz. Stamps without a unit that give no more than this may be the milliseconds of a faster record.
const MAY_BE_MS: f64 = 250.0;

/// The time axis that a column turned out to be.
#[derive(Debug, Default)]
pub(crate) struct Axis {
    pub(super) clock: Option<Clock>,
    pub(super) claim: Option<Claim>,
    /// Why it gives no rate.
    pub(super) unclocked: Option<String>,
}

pub(super) enum Finding {
    Axis(Axis),
    Signal,
    /// It rises as time does, but the file states another rate.
    Ramp,
}

impl Axis {
    /// Whether it only numbers the samples.
    pub(super) fn counts(&self) -> bool {
        self.clock.is_some() && self.claim.is_none()
    }

    /// Greater for the better of a table's axes.
    pub(crate) fn merit(&self) -> impl Ord + use<> {
        let claim = self.claim.as_ref();
        (claim.map(|c| (c.basis == Basis::Stamps, rate::is_plausible(c.hertz))), !self.counts())
    }
}

/// Takes `series` as a time axis if it is named or marked as one, or if it `leads` and rises evenly.
pub(super) fn examine(series: &mut Series, leads: bool) -> Result<Finding> {
    if series.role() == Role::Signal && !leads {
        return Ok(Finding::Signal);
    }
    let Some(unread) = series.unread.clone() else { return Ok(judge(series)) };
    if series.role() != Role::Time && falls(&unread.read(0..unread.length.min(clock::HEAD))?) {
        return Ok(Finding::Signal);
    }
    series.values = unread.read(0..unread.length)?;
    let finding = judge(series);
    series.values = Default::default();
    Ok(finding)
}

/// Stamps that repeat for long may not have moved yet, but a signal soon falls.
fn falls(values: &[f64]) -> bool {
    values.windows(2).take(clock::HEAD).any(|t| t[1] < t[0])
}

fn judge(series: &mut Series) -> Finding {
    let (role, heading) = (series.role(), series.heading());
    let named = role == Role::Signal && heading.chars().any(char::is_alphabetic);
    let bracketed = heading.find(['(', '[']).map_or("", |at| &heading[at..]);
    let foreign =
        crate::units::is_signal_unit(&series.unit) || crate::units::is_signal_unit(bracketed);
    let unit = names::time_unit(&series.unit).or_else(|| names::time_unit(heading));
    // T is as often temperature, and x a position. They are time only if nothing is wrong with that.
    let letter = heading.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    let ambiguous = named || (role == Role::MaybeTime && ["T", "x", "X"].contains(&letter));
    let doubted = ambiguous && unit.is_none();
    let values = &series.values;
    let repeats = values.windows(2).take(4096).any(|t| t[1] == t[0]);
    if (ambiguous && foreign) || (repeats && (doubted || role == Role::Counter)) {
        return Finding::Signal;
    }
    let sure = role == Role::Time || (!named && !doubted && clock::looks_like_time(values));
    if !sure && (values.len() < 8 || falls(values)) {
        return Finding::Signal;
    }
    let far_from_zero = values.first().zip(values.last()).is_some_and(|(a, b)| a.abs() > b - a);
    // Reading the stamps fills in their gaps, which must not happen to what may stay a signal.
    let clock = match (sure && !repeats) || series.unread.is_some() {
        true => Clock::of(&mut series.values),
        false => Clock::of(&mut series.values.clone()),
    };
    let name = &series.name;
    let clock = match clock {
        Ok(clock) => clock,
        Err(_) if !sure => return Finding::Signal,
        Err(why) => {
            let fault = match why {
                Unclocked::Backward(row) => format!("runs backward at data row {}", row + 1),
                Unclocked::Uneven => "does not rise evenly".into(),
            };
            let unclocked = Some(format!("time in column {name} {fault}"));
            return Finding::Axis(Axis { unclocked, ..Axis::default() });
        }
    };
    if role == Role::Counter || (unit.is_none() && clock.rate == 1.0) {
        let unclocked = Some(format!("column {name} counts in steps of no stated unit"));
        return Finding::Axis(Axis { clock: Some(clock), claim: None, unclocked });
    }
    let (basis, taken) = match unit {
        Some(_) => (Basis::Stamps, ""),
        None => (Basis::BareStamps, ", taken as seconds"),
    };
    let hertz = rate::tidy(clock.rate / unit.unwrap_or(1.0));
    // Stamps that count from 1970 have few digits left for the record itself.
    let blur = series.values.first().map_or(0.0, |first| 2.0 * f64::EPSILON * first.abs());
    let slack = (blur * clock.rate / series.values.len() as f64).clamp(0.0, 1e-3) * hertz;
    let hertz = if (hertz - hertz.round()).abs() <= slack { hertz.round() } else { hertz };
    let is_doubtful = (doubted && far_from_zero) || (unit.is_none() && hertz <= MAY_BE_MS);
    let rank = if is_doubtful { Rank::Doubtful } else { Rank::Good };
    let claim = Claim::defined(hertz, basis, format!("the time stamps in column {name}{taken}"))
        .map(|claim| Claim { rank, ..claim });
    let stated = rate::settle(&series.claims).rate.filter(|stated| stated.rank == Rank::Good);
    let denied = claim.as_ref().zip(stated).is_some_and(|(claim, stated)| !claim.agrees(&stated));
    if denied && role != Role::Time && unit.is_none() && (doubted || repeats) {
        return Finding::Ramp;
    }
    Finding::Axis(Axis { clock: Some(clock), claim, unclocked: None })
}
