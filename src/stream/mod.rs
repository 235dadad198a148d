//! Live detection on many channels, for acquisition software.
//!
//! Once built, a [`Stream`] does not allocate, lock or panic, and its results do not depend on how
//! the samples are cut into blocks.
//!
//! ```
//! use hotfilm::{Detector, Method, stream::Stream, synthetic::Film};
//!
//! let run = Film::new(1).intermittency(0.3).generate()?;
//! let detector = Detector::builder(Method::MurphyCorrected).threshold(0.05).gap(0.05).build()?;
//! let mut stream = Stream::new(&[detector], run.rate(), 5.0)?;
//! let mut bursts = 0;
//! for block in run.samples().to_vec().chunks(256) {
//!     stream.push_interleaved(block, |event| bursts += usize::from(event.starts));
//! }
//! stream.finish(|_| {});
//! assert!(bursts > 5 && (stream.intermittency(0).unwrap() - run.intermittency()).abs() < 0.05);
//! # Ok::<(), hotfilm::Error>(())
//! ```

mod calibrated;
mod channel;
mod ledger;
mod thresholded;

use std::fmt;

use self::channel::Channel;
use crate::detect::Detector;
use crate::error::{Error, Result, positive, within};
use crate::record::Sample;

/// The start or the end of a burst.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Event {
    /// The channel, from 0.
    pub channel: usize,
    /// The number, from 0, of the burst's first sample or of the first after it.
    pub sample: u64,
    /// Whether the burst starts here.
    pub starts: bool,
}

/// A planar block that does not fit the stream. Nothing of it was taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Misfit;

impl fmt::Display for Misfit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the block does not fit the stream; give one slice for each channel, all of one length, after a whole frame")
    }
}

impl std::error::Error for Misfit {}

/// Detects bursts as the samples come.
///
/// Its filter is causal, so edges differ a little from those of [`Detector::detect`]. It does not
/// check a probe's health. Samples that are not finite, or are the overload mark 9.9e37, are left out of the count.
#[derive(Debug, Clone)]
pub struct Stream {
    channels: Vec<Channel>,
    /// The channel that the next interleaved sample belongs to.
    next: usize,
}

impl Stream {
    /// A stream with a channel for each detector, sampled at `rate` Hz, whose sliding intermittency
    /// looks back `window` seconds (one sample to a billion).
    ///
    /// `auto` needs a calibration, or a fixed band and levels. `murphy` streams as `murphy-corrected`,
    /// since its defects need the whole record.
    pub fn new(detectors: &[Detector], rate: f64, window: f64) -> Result<Self> {
        let window =
            within("window in samples", (window * positive("rate", rate)?).round(), 1.0..=1e9)?;
        if detectors.is_empty() {
            return Err(Error::setting("the stream has no channels", "give a detector for each"));
        }
        let channels = detectors.iter().map(|detector| Channel::new(detector, rate, window as u64));
        Ok(Self { channels: channels.collect::<Result<_>>()?, next: 0 })
    }

    /// Takes samples that go through the channels in turn. A block may end within a frame.
    pub fn push_interleaved<T: Sample>(&mut self, samples: &[T], mut on_event: impl FnMut(Event)) {
        for &sample in samples {
            self.push(sample.into(), &mut on_event);
        }
        self.channels.iter_mut().for_each(Channel::catch_up);
    }

    /// Takes one slice for each channel, all of one length.
    pub fn push_planar<T: Sample>(
        &mut self,
        block: &[impl AsRef<[T]>],
        on_event: impl FnMut(Event),
    ) -> Result<(), Misfit> {
        let frames = block.first().map_or(0, |samples| samples.as_ref().len());
        if block.len() != self.channels.len()
            || block.iter().any(|samples| samples.as_ref().len() != frames)
        {
            return Err(Misfit);
        }
        self.push_frames(frames, |channel, frame| block[channel].as_ref()[frame].into(), on_event)
    }

    /// Goes frame by frame, so that events come in the same order whatever the layout.
    pub(crate) fn push_frames(
        &mut self,
        frames: usize,
        sample: impl Fn(usize, usize) -> f64,
        mut on_event: impl FnMut(Event),
    ) -> Result<(), Misfit> {
        if self.next != 0 {
            return Err(Misfit);
        }
        for frame in 0..frames {
            (0..self.channels.len())
                .for_each(|channel| self.push(sample(channel, frame), &mut on_event));
        }
        self.channels.iter_mut().for_each(Channel::catch_up);
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, value: f64, on_event: &mut impl FnMut(Event)) {
        let channel = self.next;
        self.channels[channel]
            .push(value, &mut |sample, starts| on_event(Event { channel, sample, starts }));
        self.next = if channel + 1 == self.channels.len() { 0 } else { channel + 1 };
    }

    /// Decides all samples so far and ends any open burst. Pushing may go on afterwards.
    pub fn finish(&mut self, mut on_event: impl FnMut(Event)) {
        for (channel, own) in self.channels.iter_mut().enumerate() {
            own.finish(&mut |sample, starts| on_event(Event { channel, sample, starts }));
        }
    }

    /// The number of channels.
    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    /// The most samples of a channel that can come between a sample and the decision on it.
    pub fn delay(&self) -> u64 {
        self.channels.iter().map(|channel| channel.delay).max().unwrap_or(0)
    }

    /// The number of a channel's samples that have been decided, missing ones left out.
    pub fn samples(&self, channel: usize) -> u64 {
        self.channels.get(channel).map_or(0, |channel| channel.ledger.total.present)
    }

    /// The turbulent share, from 0 to 1, of a channel's decided samples, if it has any.
    pub fn intermittency(&self, channel: usize) -> Option<f64> {
        self.channels.get(channel)?.ledger.total.share()
    }

    /// The same over the window that ends with the last decided sample.
    pub fn window_intermittency(&self, channel: usize) -> Option<f64> {
        self.channels.get(channel)?.ledger.recent.share()
    }
}
