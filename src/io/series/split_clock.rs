//! A clock that is split over several columns, such as hours, minutes, seconds and milliseconds.

use std::borrow::Cow;
use std::ops::Range;

use super::clock::Clock;
use super::names::{self, Named};
use super::parsed::{Purpose, Series};
use super::{time_unit, trend};
use crate::error::Result;
use crate::support::stats;

/// Where a part of a clock usually starts again.
const PERIODS: [f64; 7] = [1.0, 60.0, 100.0, 1e3, 1e4, 1e6, 1e9];

/// Gives the whole time to the finest part of the first such clock in `table`, whose first values are
/// `heads`. Returns the places of the coarser parts.
pub(super) fn join(table: &mut [Series], heads: &[Vec<f64>]) -> Result<Range<usize>> {
    let is_part = |at: usize| {
        let (series, head) = (&table[at], &heads[at]);
        let fits = names::is_clock_part(series.heading())
            || series.named() == Named::Time
            || series.is_unnamed()
            || ["y", "m", "d"].contains(&&*series.heading().to_lowercase());
        fits && head.len() >= trend::FEWEST && trend::share(head, |step| step < 0.0) < 0.25
    };
    let is_coarse = |at: usize| {
        is_part(at)
            && trend::are_whole(&heads[at])
            && trend::share(&heads[at], |step| step != 0.0) < 0.5
    };
    let Some(first) = (0..table.len()).find(|&at| is_coarse(at)) else { return Ok(0..0) };
    let end = (first..table.len()).find(|&at| !is_coarse(at)).unwrap_or(table.len());
    // The last column is a signal, and the finest part may be as coarse as whole seconds.
    let finest = [end, end - 1]
        .into_iter()
        .filter(|&at| at > first && at + usize::from(first == 0) < table.len() && is_part(at));
    for finest in finest.collect::<Vec<_>>() {
        let parts = table[first..=finest].iter().map(Series::whole).collect::<Result<Vec<_>>>()?;
        let (mut ticks, periods) = joined(&parts);
        let (before, last) = (&table[finest - 1], &table[finest]);
        let dated = (1970.0..2100.0).contains(&parts[0][0]);
        let in_seconds = before.named() == Named::Time
            || time_unit::stated(before) == Some(1.0)
            || periods[periods.len() - 2] == Some(60.0)
            || parts[parts.len() - 2][0] > 1e9
            || (dated && parts.len() == 7);
        let seconds = time_unit::stated(last).or(match periods[periods.len() - 1] {
            Some(60.0) => Some(1.0),
            _ if dated && parts.len() == 6 => Some(1.0),
            period => period.filter(|_| in_seconds).map(f64::recip),
        });
        // Columns without plain names may be dead channels beside a column of time.
        let is_clock = before.heading().len() > 1 && !before.is_unnamed()
            || dated
            || parts.len() > 2
            || periods.iter().any(Option::is_some);
        let Some(clock) = Clock::of(&mut ticks).ok().filter(|_| is_clock) else { continue };
        drop(parts);
        let last = &mut table[finest];
        ticks.iter_mut().for_each(|tick| *tick *= seconds.unwrap_or(1.0));
        (last.values, last.unread) = (ticks.into(), None);
        // With no unit, steps that are not whole are those of seconds.
        (last.purpose, last.unit) =
            (Purpose::Time, if seconds.is_some() || clock.rate > 1.0 { "s" } else { "" }.into());
        return Ok(first..finest);
    }
    Ok(0..0)
}

/// The time in units of the last of `parts`, and the value at which each part starts again, if it does.
fn joined(parts: &[Cow<[f64]>]) -> (Vec<f64>, Vec<Option<f64>>) {
    let (mut ticks, mut periods) = (vec![0.0; parts[0].len()], Vec::new());
    for part in parts {
        let rises = |x: &[f64]| {
            x.windows(2)
                .map(|x| x[1] - x[0])
                .filter(|&step| step > 0.0)
                .take(trend::HEAD)
                .collect::<Vec<_>>()
        };
        let period = part.windows(2).find(|x| x[1] < x[0]).map(|x| {
            let step =
                Some(stats::median(rises(part))).filter(|step| step.is_finite()).unwrap_or(1.0);
            let (period, slack) = (x[0] + step - x[1], if step == 1.0 { 0.5 } else { step });
            PERIODS
                .into_iter()
                .find(|usual| *usual > x[0] && (usual - period).abs() < slack)
                .unwrap_or(period)
        });
        // A clock of hours and minutes counts in steps of 60 s.
        let (origin, step) = (ticks[0], rises(&ticks).into_iter().fold(f64::INFINITY, f64::min));
        for (tick, value) in ticks.iter_mut().zip(part.iter()) {
            *tick = (*tick - origin) / step * period.unwrap_or(0.0) + value;
        }
        periods.push(period);
    }
    (ticks, periods)
}
