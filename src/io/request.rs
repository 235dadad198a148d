//! What the caller wants from a file.

use std::ops::RangeBounds;

use encoding_rs::Encoding;

use crate::error::{Error, Result, positive, within};
use crate::io::raw::binary::Element;
use crate::io::raw::decode;
use crate::io::raw::limits;
use crate::io::series::Series;
use crate::record::{Window, find_channel};

/// Reads records with options. [`read`](crate::read) is the same with none.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("run.csv");
/// let line = |row: usize| format!("{},{}.5,{}.5\n", row as f64 / 100.0, row * row % 7, row * row % 11);
/// std::fs::write(&path, "t,fore,aft\n".to_owned() + &(0..1000).map(line).collect::<String>())?;
///
/// let reader = hotfilm::Reader::new();
/// assert_eq!(reader.inspect(&path)?.channels.len(), 2);
/// let record = reader.channels(["aft"]).window(5.0..8.0)?.read(&path)?;
/// assert_eq!((record.rate(), record.len(), record.channels()[0].column()), (100.0, 300, 3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct Reader {
    pub(crate) channels: Vec<String>,
    pub(crate) rate: Option<f64>,
    pub(crate) window: Window,
    pub(crate) delimiter: Option<u8>,
    pub(crate) decimal: Option<u8>,
    pub(crate) binary: Option<(Element, usize)>,
    pub(crate) encoding: Option<&'static Encoding>,
    pub(crate) sheet: Option<String>,
    pub(crate) heading_line: Option<usize>,
    /// The first and the last line of samples, from 1.
    pub(crate) rows: (Option<usize>, Option<usize>),
    pub(crate) time_column: Option<String>,
    /// As it was written, and in seconds.
    pub(crate) time_unit: Option<(String, f64)>,
    pub(crate) missing: Option<Vec<String>>,
    pub(crate) channel_count: Option<usize>,
    /// A column that stays a channel whatever it looks like, since it is the trigger.
    pub(crate) trigger: Option<String>,
    /// Each of `channels` must name one channel, and not a whole matrix.
    pub(crate) one_each: bool,
}

impl Reader {
    /// A reader of all channels but time, whole, at the file's own rate.
    pub fn new() -> Self {
        Self::default()
    }

    /// Picks channels by name or by column number from 1, the time column counted.
    pub fn channels<S: ToString>(mut self, channels: impl IntoIterator<Item = S>) -> Self {
        self.channels = channels.into_iter().map(|key| key.to_string()).collect();
        self
    }

    /// The sample rate in Hz, above zero. It overrides the file's.
    ///
    /// # Errors
    ///
    /// If it is out of that range, or not finite.
    pub fn rate(mut self, hertz: f64) -> Result<Self> {
        self.rate = Some(positive("rate", hertz)?);
        Ok(self)
    }

    /// Keeps only these times, in seconds after the first sample, from zero up.
    ///
    /// # Errors
    ///
    /// If the start is negative, or the end is not after it.
    pub fn window(mut self, seconds: impl RangeBounds<f64>) -> Result<Self> {
        self.window = Window::new(seconds)?;
        Ok(self)
    }

    /// For text that leaves it in doubt, the mark between cells: `,`, `;`, `|`, a tab or a space.
    ///
    /// # Errors
    ///
    /// If it is another character.
    pub fn delimiter(mut self, mark: char) -> Result<Self> {
        self.delimiter = Some(one_of("delimiter", mark, ",;|\t ")?);
        Ok(self)
    }

    /// For text that leaves it in doubt, the decimal mark: `.` or `,`.
    ///
    /// # Errors
    ///
    /// If it is another character.
    pub fn decimal(mut self, mark: char) -> Result<Self> {
        self.decimal = Some(one_of("decimal mark", mark, ".,")?);
        Ok(self)
    }

    /// The code page of text that is not Unicode, such as `windows-1251` or `shift_jis`. Without it,
    /// such text is read as Windows-1252.
    ///
    /// # Errors
    ///
    /// If there is no code page of that name.
    pub fn encoding(mut self, name: &str) -> Result<Self> {
        self.encoding = Some(decode::named(name)?);
        Ok(self)
    }

    /// Reads files without a header as `channels` interleaved channels (1 to 10,000) of numbers of
    /// one type: `f32`, `f64`, `i8` to `i64` or `u8` to `u64`, with `be` after it if big-endian.
    ///
    /// # Errors
    ///
    /// If there is no such type, or the number of channels is out of range.
    pub fn binary(mut self, kind: &str, channels: usize) -> Result<Self> {
        within("number of channels", channels as f64, 1.0..=limits::CHANNELS as f64)?;
        self.binary = Some((Element::named(kind)?, channels));
        Ok(self)
    }

    /// The places among `labels` of the channels that are asked for, in that order.
    pub(super) fn picked(&self, labels: &[(&str, usize)]) -> Result<Vec<usize>> {
        match &self.channels[..] {
            [] => Ok((0..labels.len()).collect()),
            keys => keys.iter().map(|key| find_channel(labels, key)).collect(),
        }
    }

    /// Whether a series could be among those asked for. Others need not be read.
    pub(crate) fn may_want(&self, name: &str, column: usize) -> bool {
        self.channels.is_empty() || self.channels.iter().any(|key| picks(key, (name, column)))
    }

    /// Whether a series is asked for as a channel, by its name or its number.
    pub(crate) fn names(&self, series: &Series) -> bool {
        self.channels.iter().chain(&self.trigger).any(|key| picks(key, series.label()))
    }
}

/// Whether `key` could mean the column with this name, as it is shown, and this number.
pub(super) fn picks(key: &str, (name, column): (&str, usize)) -> bool {
    find_channel(&[(&name.replace(char::is_control, " "), column)], key).is_ok()
}

fn one_of(name: &str, mark: char, allowed: &str) -> Result<u8> {
    if allowed.contains(mark) {
        return Ok(mark as u8);
    }
    let allowed: Vec<char> = allowed.chars().collect();
    let cause = format!("{mark:?} cannot be the {name}");
    Err(Error::setting(cause, format!("give one of {allowed:?}")))
}
