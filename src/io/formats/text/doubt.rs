//! Testing the guess that each column of a table is one channel.

use super::guess::Guess;
use super::layout::Kind;
use super::rows::Rows;
use crate::error::{Error, Result};
use crate::io::raw::decode;
use crate::io::series::arrangement::{self, Wrapping};
use crate::io::series::names::{self, Named};
use crate::io::series::{rate, trend};

/// Asks if the columns are surely no channels, and gives a warning if they may not be.
pub(super) fn one_to_a_column(guess: &Guess, rows: &Rows) -> Result<Option<String>> {
    let places: Vec<usize> =
        (0..guess.heads.len()).filter(|&index| guess.is_dealt(index)).collect();
    let bridged: Vec<_> = places.iter().map(|&index| trend::bridged(&guess.heads[index])).collect();
    let signals: Vec<&[f64]> = bridged.iter().map(Vec::as_slice).collect();
    let width = places.len();
    let cure =
        |count: usize| format!("give `channel_count` as {count} if so, and as {width} if not");
    let is_unnamed = places.iter().all(|&index| guess.series[index].is_unnamed());
    let is_time =
        |head: &&Vec<f64>| head.len() > 2 && head.is_sorted() && head[0] < head[head.len() - 1];
    let stamps = guess
        .heads
        .iter()
        .enumerate()
        .filter(|(index, _)| !places.contains(index))
        .map(|(_, head)| head)
        .rfind(is_time);
    let (repeats, step) = stamps.map_or((0, 0.0), |t| {
        t.iter()
            .enumerate()
            .find(|(_, later)| **later > t[0])
            .map_or((0, 0.0), |(row, later)| (row, later - t[0]))
    });
    let turns = arrangement::interleaved(&signals).filter(|&count| match repeats {
        0 => width == 1 || is_unnamed,
        1 => width == 1 && count <= 4,
        _ => true,
    });
    // Rounding makes stamps repeat too, but only at a power of ten.
    let is_shared = || {
        stamps.is_some_and(|t| t.chunks_exact(repeats).all(|t| t[0] == t[repeats - 1]))
            && (step.log10() - step.log10().round()).abs() > 0.01
    };
    if let Some(count) =
        turns.or(Some(repeats).filter(|_| width == 1 && (2..=4).contains(&repeats) && is_shared()))
    {
        let cause = format!(
            "{} channels may take turns in the rows, which come in sets of {count}",
            count * width
        );
        // With a stamp of its own in each row, it may as well be hum.
        return match turns.is_some() && repeats != 1 {
            true => Err(Error::format(cause, cure(count * width))),
            false => Ok(Some(format!("{cause}; {}", cure(count * width)))),
        };
    }
    let cause = format!("the {width} columns may be one channel that is written along the rows");
    // A header may state the number of samples.
    let states_all = |(_, line): &(usize, Vec<u8>)| {
        let numbers = line
            .split(|byte| !byte.is_ascii_digit())
            .filter_map(|digits| decode::string(digits).parse::<usize>().ok());
        numbers.into_iter().any(|count| count.div_ceil(width.max(1)) == rows.count)
    };
    // Its first column may count the samples, or give the time of the first in each row.
    let rate = rate::settle(&guess.header.claims).rate.map_or(1.0, |rate| rate.hertz);
    let is_paced =
        [step, step * rate].iter().any(|samples| (samples / width as f64 - 1.0).abs() < 0.01);
    let is_shown = || is_paced || rows.lacking() > 0 || guess.above.iter().any(states_all);
    match if is_unnamed { arrangement::wrapping(&signals) } else { Wrapping::None } {
        Wrapping::None => Ok(None),
        doubt if doubt == Wrapping::Plain || is_shown() => Err(Error::format(cause, cure(1))),
        doubt => Ok((doubt == Wrapping::Likely && stamps.is_none())
            .then(|| format!("{cause}; {}", cure(1)))),
    }
}

impl Guess {
    /// Whether a column holds samples, which `channel_count` deals to the channels.
    pub(super) fn is_dealt(&self, index: usize) -> bool {
        let (head, series) = (&self.heads[index], &self.series[index]);
        let is_named = series.named() != Named::Signal || names::is_clock_part(&series.name);
        // The seconds of a clock may start again once or twice.
        let rises = || head.windows(2).filter(|x| x[1] < x[0]).count() <= 2;
        let is_regular = trend::is_orderly(head) && (trend::are_whole(head) || rises());
        // In a few rows, a signal may rise by chance.
        let moves =
            head.iter().any(|x| *x != head[0]) && (index == 0 || head.len() >= trend::FEWEST);
        matches!(self.layout.kinds[index], Kind::Number(_)) && !(is_regular && (moves || is_named))
    }
}
