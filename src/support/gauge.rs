//! How far the work on one file has come, for another thread to read.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

#[doc(hidden)]
#[derive(Debug, Default)]
pub struct Gauge {
    analysing: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
}

impl Gauge {
    /// Of so many bytes or samples in all.
    pub(crate) fn start_reading(&self, total: u64) {
        self.start(false, total);
    }

    pub(crate) fn start_analysing(&self, channels: usize) {
        self.start(true, channels as u64);
    }

    fn start(&self, analysing: bool, total: u64) {
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
        self.analysing.store(analysing, Relaxed);
    }

    pub(crate) fn advance(&self, by: u64) {
        self.done.fetch_add(by, Relaxed);
    }

    /// Whether it counts the channels analysed and not what has been read, the count, and its end.
    pub fn read(&self) -> (bool, u64, u64) {
        (self.analysing.load(Relaxed), self.done.load(Relaxed), self.total.load(Relaxed))
    }
}
