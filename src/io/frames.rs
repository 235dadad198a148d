//! Samples from a pipe, handed on as soon as they come.

use std::io::{BufRead, Read};

use super::Reader;
use super::formats::{foreign, text};
use crate::error::{Error, Result};
use crate::io::raw::binary::Element;
use crate::io::raw::cell;
use crate::io::raw::decode;
use crate::io::raw::limits;
use crate::io::raw::source::Source;
use crate::io::series::missing;

/// Lines of text that the layout, the names and the rate are told from.
const HEAD: usize = 200;

enum Coding {
    Binary(Element, usize),
    Text(text::Layout),
}

/// Interleaved frames of text or headerless binary from a live source, made by [`Reader::frames`].
pub struct Frames<R> {
    input: R,
    coding: Coding,
    /// The name and the place in a row of each channel that is wanted.
    channels: Vec<(String, usize)>,
    rate: f64,
    warnings: Vec<String>,
    /// The numbers that are given as standing for a missing sample.
    codes: std::sync::Arc<[f64]>,
    /// Bytes read but not yet handed on.
    pending: Vec<u8>,
    block: Vec<f64>,
}

impl<R> std::fmt::Debug for Frames<R> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Frames").field("channels", &self.channels).finish_non_exhaustive()
    }
}

impl Reader {
    /// Reads `input` a block at a time, for a [`Stream`](crate::stream::Stream). The window does not apply.
    ///
    /// Text is laid out as its first 200 lines are. A later cell that is no number is a missing sample.
    #[doc(hidden)]
    pub fn frames<R: BufRead>(&self, mut input: R) -> Result<Frames<R>> {
        let (mut pending, mut warnings) = (Vec::new(), Vec::new());
        let (coding, channels, rate) = match self.binary {
            Some((element, count)) => {
                let names: Vec<String> = (1..=count).map(|number| number.to_string()).collect();
                let labels: Vec<_> = names.iter().map(String::as_str).zip(1..).collect();
                let rate = self.rate.ok_or_else(|| {
                    Error::setting("binary samples carry no rate", "give it in Hz with `rate`")
                })?;
                let named = self.picked(&labels)?.into_iter().map(|at| (names[at].clone(), at));
                (Coding::Binary(element, count), named.collect(), rate)
            }
            None => {
                for _ in 0..HEAD {
                    let mut limited = input.by_ref().take(limits::LINE as u64 / 4);
                    limited.read_until(b'\n', &mut pending).map_err(Error::reading)?;
                }
                foreign::refuse(&pending[..pending.len().min(4096)])?;
                let whole = Self { window: Default::default(), ..self.clone() };
                let parsed = text::read(&mut Source::of_bytes(pending.clone()), &whole)?;
                if parsed.rearranged {
                    let cause = "the channels are not one to a column";
                    return Err(Error::format(cause, "send one sample of each channel to a line"));
                }
                let record = parsed.into_recording(&whole, "".as_ref())?.into_record()?;
                let (layout, preamble) = text::dialect(&pending, self)?;
                pending.drain(..decode::after_lines(&pending, preamble));
                let channels = record
                    .channels()
                    .iter()
                    .map(|channel| (channel.name().into(), channel.column() - 1));
                warnings = record.warnings().to_vec();
                (Coding::Text(layout), channels.collect(), record.rate())
            }
        };
        let codes = self.codes().unwrap_or_default();
        Ok(Frames { input, coding, channels, rate, warnings, codes, pending, block: Vec::new() })
    }
}

impl<R: BufRead> Frames<R> {
    /// The channels' names, in the order of a frame.
    pub fn names(&self) -> Vec<&str> {
        self.channels.iter().map(|(name, _)| name.as_str()).collect()
    }

    /// The sample rate, in Hz.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// What was dropped or assumed in reading the first lines.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The bytes that have come but are not yet a whole frame.
    pub fn left_over(&self) -> usize {
        self.pending.len()
    }

    /// The whole frames that have come, waiting for one if need be. `None` at the end.
    ///
    /// # Errors
    ///
    /// If the input cannot be read, or a line is too long.
    pub fn next_block(&mut self) -> Result<Option<&[f64]>> {
        self.block.clear();
        let mut ended = false;
        loop {
            let used = self.decode(ended);
            self.pending.drain(..used);
            if !self.block.is_empty() || ended {
                missing::blank_stated(&mut self.block, &self.codes);
                return Ok(Some(&self.block[..]).filter(|block| !block.is_empty()));
            }
            if self.pending.len() > limits::LINE {
                return Err(limits::long_line());
            }
            let more = match self.input.fill_buf() {
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => continue,
                more => more.map_err(Error::reading)?,
            };
            let count = more.len();
            self.pending.extend_from_slice(more);
            self.input.consume(count);
            ended = count == 0;
        }
    }

    /// Turns the whole rows that are pending into frames, and returns how many bytes they took.
    fn decode(&mut self, ended: bool) -> usize {
        match &self.coding {
            &Coding::Binary(element, count) => {
                let (frames, wanted) =
                    (self.pending.len() / (count * element.size), self.channels.len());
                self.block.resize(frames * count, 0.0);
                element.decode(&self.pending, element.size, &mut self.block);
                if !self.channels.iter().map(|(_, place)| *place).eq(0..count) {
                    let mut picked = Vec::with_capacity(frames * wanted);
                    for row in self.block.chunks(count) {
                        picked.extend(self.channels.iter().map(|&(_, place)| row[place]));
                    }
                    self.block = picked;
                }
                frames * count * element.size
            }
            Coding::Text(layout) => {
                let whole =
                    if ended { self.pending.len() } else { decode::whole_lines(&self.pending) };
                for line in
                    decode::lines(&self.pending[..whole]).filter(|line| !cell::is_comment(line))
                {
                    let cells = layout.cells(line);
                    let value =
                        |&(_, place): &(String, usize)| layout.number(place, cells.get(place)?);
                    if cells.iter().any(|cell| !cell.is_empty()) {
                        self.block.extend(
                            self.channels.iter().map(|channel| value(channel).unwrap_or(f64::NAN)),
                        );
                    }
                }
                whole
            }
        }
    }
}
