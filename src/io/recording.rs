//! A record whose channels may still lie in their file or with their owner, and work on a few of them at a time.

use std::ops::Range;
use std::path::PathBuf;

use super::Reader;
use super::lent::Lent;
use super::raw::store::Weave;
use super::series::fetched::{self, Fetched};
use super::series::missing::Blanked;
use super::series::parsed::Series;
use super::series::unread::{self, Unread};
use crate::error::Result;
use crate::record::{Record, find_channel};
use crate::samples::Samples;
use crate::signal::{Fetch, Signal};
use crate::support::threads;

/// The bytes that the channels in hand and the work on them may take, unless one alone needs more.
const BUDGET: usize = 800_000_000;
/// The bytes a sample that work on a channel takes beside the channel itself, as `auto` does.
const WORKING: usize = 2;
/// A channel of no more samples than this is read once, since it then stays in the processor's last cache.
const HELD: usize = 1 << 21;
/// The same for one that would first have to be unpacked to a temporary file. So many take 270 MB.
const HELD_IF_PACKED: usize = 1 << 25;
/// With no more samples than this in all, a record is read once and held.
const SMALL: usize = 1 << 22;

pub(crate) struct Recording<'a> {
    pub path: PathBuf,
    pub rate: f64,
    /// The numbers in the file of the samples that were asked for. Other numbers here count from its start.
    pub window: Range<usize>,
    /// Those that have been read hold only the window.
    pub channels: Vec<Series>,
    /// For a record in the caller's memory, the samples of each channel, and where in them the window starts.
    pub lent: Vec<&'a dyn Fetch>,
    pub lent_from: usize,
    pub warnings: Vec<String>,
}

impl Reader {
    /// The channels and the window of `record` that are asked for. It keeps its own rate.
    pub(crate) fn borrow<'a>(&self, record: &Lent<'a>) -> Result<Recording<'a>> {
        let labels: Vec<_> = record.channels.iter().map(|(series, _)| series.label()).collect();
        let picked = self.picked(&labels)?;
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

impl Recording<'_> {
    pub(crate) fn len(&self) -> usize {
        self.window.len()
    }

    /// The place of the channel with this name or, failing that, this column number.
    pub(crate) fn find(&self, key: &str) -> Result<usize> {
        find_channel(&self.channels.iter().map(Series::label).collect::<Vec<_>>(), key)
    }

    pub(super) fn hold_if_small(mut self) -> Result<Self> {
        if self.len().saturating_mul(self.channels.len()) <= SMALL {
            self.hold()?;
        }
        Ok(self)
    }

    pub(super) fn into_record(mut self) -> Result<Record> {
        self.hold()?;
        Ok(Record {
            rate: self.rate,
            first_sample: self.window.start,
            channels: self.channels.into_iter().map(Series::into_channel).collect(),
            warnings: self.warnings,
        })
    }

    fn hold(&mut self) -> Result<()> {
        let all: Vec<usize> = (0..self.channels.len()).collect();
        let mut held = Vec::new();
        for group in self.groups(&all) {
            let (places, columns): (Vec<_>, Vec<_>) = group.into_iter().unzip();
            held.extend(places.into_iter().zip(unread::read(&columns, self.window.clone(), 1)?));
        }
        for (place, (values, blanked)) in held {
            let channel = &mut self.channels[place];
            self.warnings.extend(blanked.warnings(&channel.name));
            (channel.values, channel.unread) = (values, None);
        }
        Ok(())
    }

    /// Those of the channels at `places` that are unread, as they are best read together, each with its
    /// index in `places`.
    fn groups(&self, places: &[usize]) -> Vec<Vec<(usize, &Unread)>> {
        let unread =
            |(index, &place): (usize, &usize)| Some((index, self.channels[place].unread.as_ref()?));
        let (indexes, columns): (Vec<_>, Vec<_>) =
            places.iter().enumerate().filter_map(unread).unzip();
        let indexed =
            |group: Vec<usize>| group.into_iter().map(|at| (indexes[at], columns[at])).collect();
        unread::groups(&columns).into_iter().map(indexed).collect()
    }

    /// The outcome of `work` on some `rows` of the channel at `place`, all at once.
    pub(crate) fn with<T>(
        &self,
        place: usize,
        rows: Range<usize>,
        work: impl FnOnce(&[f64]) -> T,
    ) -> Result<T> {
        let Some(column) = &self.channels[place].unread else {
            return Ok(work(&self.in_hand(place, rows).whole()?));
        };
        let values = column.read(self.in_file(&rows)).map_err(|error| error.in_file(&self.path))?;
        Ok(work(&values))
    }

    /// Some `rows` of the channel at `place`, to keep.
    #[cfg(any(feature = "python", feature = "review"))]
    pub(crate) fn copy(&self, place: usize, rows: Range<usize>) -> Result<Samples> {
        match &self.channels[place].unread {
            Some(column) => column.read(self.in_file(&rows)).map_err(|e| e.in_file(&self.path)),
            None => self.in_hand(place, rows).to_samples(),
        }
    }

    /// Some `rows` of the channel at `place`, which needs no reading.
    fn in_hand(&self, place: usize, rows: Range<usize>) -> Signal<'_> {
        match self.lent.get(place) {
            Some(&lent) => Signal::of(lent, self.lent_from + rows.start..self.lent_from + rows.end),
            None => Signal::Held(&self.channels[place].values[rows]),
        }
    }

    fn in_file(&self, rows: &Range<usize>) -> Range<usize> {
        self.window.start + rows.start..self.window.start + rows.end
    }

    /// The outcome of `work` on some `rows` of each of the channels at `places`, whose index it is given,
    /// and the warnings of reading them. As many are in hand at once as the threads and the memory allow.
    pub(crate) fn each<T: Send>(
        &self,
        places: &[usize],
        rows: Range<usize>,
        work: impl Fn(usize, Signal) -> T + Sync,
    ) -> Result<(Vec<T>, Vec<String>)> {
        self.each_copied(places, rows, 0, work)
    }

    /// As [`each`](Self::each), for work that holds so many `copies` of a whole channel.
    pub(crate) fn each_copied<T: Send>(
        &self,
        places: &[usize],
        rows: Range<usize>,
        copies: usize,
        work: impl Fn(usize, Signal) -> T + Sync,
    ) -> Result<(Vec<T>, Vec<String>)> {
        let (room, sample) = (BUDGET / rows.len().max(1), size_of::<f64>());
        let working = WORKING + copies * sample;
        let readers = threads::worth(rows.len().saturating_mul(places.len()));
        let threads = readers.min(room / (sample + working)).max(1);
        let (mut done, mut apart) = (Vec::new(), vec![true; places.len()]);
        let in_file = |error: crate::Error| error.in_file(&self.path);
        let together = room.saturating_sub(threads * working) / sample;
        for group in self.groups(places).iter().filter(|group| group.len() > 1 && together > 0) {
            for some in group.chunks(together) {
                let columns: Vec<_> = some.iter().map(|member| member.1).collect();
                let read = unread::read(&columns, self.in_file(&rows), readers).map_err(in_file)?;
                some.iter().for_each(|(index, _)| apart[*index] = false);
                let jobs = some.iter().map(|member| member.0).zip(read).collect();
                done.extend(threads::consume(jobs, threads, |(index, (values, blanked))| {
                    (index, work(index, Signal::Held(&values)), blanked)
                }));
            }
        }
        let apart: Vec<usize> = (0..places.len()).filter(|&index| apart[index]).collect();
        let alone = |buffer: &mut Samples, at: usize| {
            let (index, channel) = (apart[at], &self.channels[places[apart[at]]]);
            let Some(column) = &channel.unread else {
                let outcome =
                    self.in_hand(places[index], rows.clone()).with(|signal| work(index, signal));
                return Ok((index, outcome, Blanked::default()));
            };
            if let Some((outcome, blanked)) =
                self.in_tiles(column, &rows, |signal| work(index, signal))?
            {
                return Ok((index, outcome, blanked));
            }
            if buffer.is_empty() {
                *buffer = Samples::zeroed(rows.len())?;
            }
            let readers = if threads.min(apart.len()) == 1 { readers } else { 1 };
            let blanked = unread::fill(&[column], self.in_file(&rows), vec![buffer], readers)?;
            Ok((index, work(index, Signal::Held(buffer)), blanked[0]))
        };
        for outcome in threads::map(apart.len(), threads, alone) {
            done.push(outcome.map_err(in_file)?);
        }
        done.sort_unstable_by_key(|(index, ..)| *index);
        let warning = |(index, _, blanked): &(usize, T, Blanked)| {
            blanked.warnings(&self.channels[places[*index]].name)
        };
        let warnings = done.iter().flat_map(warning).collect();
        Ok((done.into_iter().map(|(_, outcome, _)| outcome).collect(), warnings))
    }

    /// The outcome of `work` on some `rows` of a `column` that stay in a file, and what was made a gap in
    /// them. `None` if they are better held whole.
    fn in_tiles<T>(
        &self,
        column: &Unread,
        rows: &Range<usize>,
        work: impl FnOnce(Signal) -> T,
    ) -> Result<Option<(T, Blanked)>> {
        let fetched = |column: &Unread, rows: Range<usize>| {
            let fetched = Fetched::new(column, rows.clone());
            let outcome = work(Signal::of(&fetched, 0..rows.len()));
            fetched.finish().map(|blanked| (outcome, blanked))
        };
        // Each pass reads a channel again, which is slow if it is packed or lies among others.
        let is_plain = column.store.weave() == Weave { interleaved: false, grain: 1 };
        if rows.len() <= if is_plain { HELD } else { HELD_IF_PACKED } {
            return Ok(None);
        }
        if is_plain {
            return fetched(column, self.in_file(rows)).map(Some);
        }
        let Some((plain, blanked)) = fetched::unpacked(column, self.in_file(rows))? else {
            return Ok(None);
        };
        Ok(Some((fetched(&plain, 0..rows.len())?.0, blanked)))
    }

    /// The name of each channel, with the outcome of `work` on all its samples.
    pub(crate) fn named<T: Send>(
        &self,
        work: impl Fn(usize, Signal) -> T + Sync,
    ) -> Result<Vec<(String, T)>> {
        let all: Vec<usize> = (0..self.channels.len()).collect();
        let (outcomes, _) = self.each(&all, 0..self.len(), work)?;
        Ok(self.channels.iter().map(|series| series.name.clone()).zip(outcomes).collect())
    }
}
