//! The count of turbulent samples, in all and over a sliding window.

use std::ops::{Add, Range, Sub};

use crate::support::vector;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Count {
    pub present: u64,
    turbulent: u64,
}

impl Count {
    /// From a bit for each sample that is `present`, and for each that is `turbulent` if it is.
    #[inline(always)]
    fn of(present: u64, turbulent: u64) -> Self {
        Self {
            present: present.count_ones().into(),
            turbulent: (present & turbulent).count_ones().into(),
        }
    }

    pub(super) fn share(&self) -> Option<f64> {
        (self.present > 0).then(|| self.turbulent as f64 / self.present as f64)
    }
}

impl Add for Count {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self { present: self.present + other.present, turbulent: self.turbulent + other.turbulent }
    }
}

impl Sub for Count {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self { present: self.present - other.present, turbulent: self.turbulent - other.turbulent }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Counter {
    /// Rings with a bit for each sample, long enough for the window and all that is undecided.
    missing: Vec<u64>,
    turbulent: Vec<u64>,
    window: u64,
    pub received: u64,
    /// Samples before this one are counted.
    pub decided: u64,
    pub total: Count,
    pub recent: Count,
    /// While counting is paused, the first sample that has been decided but not counted.
    paused: Option<u64>,
}

impl Counter {
    /// `backlog` is the most samples that may arrive before one is decided for good.
    pub(super) fn new(window: u64, backlog: u64) -> Self {
        let words = ((window + backlog) / 64 + 3).next_power_of_two() as usize;
        Self { missing: vec![0; words], turbulent: vec![0; words], window, ..Self::default() }
    }

    fn word(&self, sample: u64) -> usize {
        (sample / 64) as usize & (self.missing.len() - 1)
    }

    /// Takes `count` samples that lie within one word, with a bit for each that is `missing`.
    pub(super) fn receive(&mut self, count: u64, missing: u64) {
        let word = self.word(self.received);
        if self.received.is_multiple_of(64) {
            (self.missing[word], self.turbulent[word]) = (0, 0);
        }
        self.missing[word] |= missing << (self.received % 64);
        self.received += count;
    }

    /// Of decided `samples` that the rings still hold.
    pub(super) fn count(&self, samples: Range<u64>) -> Count {
        if samples.end < samples.start + 64 {
            return self.count_few(samples);
        }
        let (mut next, end) = (samples.start.next_multiple_of(64), samples.end / 64 * 64);
        let mut count = self.count_few(samples.start..next) + self.count_few(end..samples.end);
        while next < end {
            let first = self.word(next);
            let words = first..self.missing.len().min(first + ((end - next) / 64) as usize);
            next += 64 * words.len() as u64;
            let both = self.missing[words.clone()].iter().zip(&self.turbulent[words]);
            count = vector::widest(
                #[inline(always)]
                || {
                    both.fold(count, |count, (missing, turbulent)| {
                        count + Count::of(!missing, *turbulent)
                    })
                },
            );
        }
        count
    }

    /// As [`count`](Self::count), a word at a time.
    #[inline(always)]
    fn count_few(&self, samples: Range<u64>) -> Count {
        let mut count = Count::default();
        for (first, mask) in words(samples) {
            count = count
                + Count::of(
                    mask & !self.missing[self.word(first)],
                    self.turbulent[self.word(first)],
                );
        }
        count
    }

    /// Counts the samples up to `end`, as far as they have been received, as turbulent or as laminar.
    pub(super) fn decide(&mut self, end: u64, turbulent: bool) {
        let (start, end) = (self.decided, end.min(self.received));
        if end <= start {
            return;
        }
        self.mark(start..end, turbulent);
        if self.paused.is_some() {
            self.decided = end;
            return;
        }
        let leaving = start.saturating_sub(self.window)..end.saturating_sub(self.window);
        // Counting bits takes one instruction only in code for a newer processor.
        let (new, old) = vector::widest(
            #[inline(always)]
            || (self.count_few(start..end), self.count_few(leaving)),
        );
        (self.total, self.recent, self.decided) = (self.total + new, self.recent + new - old, end);
    }

    /// Leaves what is decided from now on to be counted at once, which is quicker, by [`resume`](Self::resume).
    pub(super) fn pause(&mut self) {
        self.paused = Some(self.decided);
    }

    pub(super) fn resume(&mut self) {
        if let Some(first) = self.paused.take() {
            self.total = self.total + self.count(first..self.decided);
            self.recent = self.count(self.latest());
        }
    }

    fn mark(&mut self, samples: Range<u64>, turbulent: bool) {
        for (first, mask) in words(samples) {
            let word = self.word(first);
            self.turbulent[word] = self.turbulent[word] & !mask | if turbulent { mask } else { 0 };
        }
    }

    fn leave_out(&mut self, samples: Range<u64>) {
        for (first, mask) in words(samples) {
            let word = self.word(first);
            self.missing[word] |= mask;
        }
    }

    /// The window that ends with the last decided sample.
    fn latest(&self) -> Range<u64> {
        self.decided.saturating_sub(self.window)..self.decided
    }

    /// Takes back the decisions from sample number `first` on.
    pub(super) fn rewind(&mut self, first: u64) {
        let first = first.min(self.decided);
        (self.total, self.decided) = (self.total - self.count(first..self.decided), first);
        self.recent = self.count(self.latest());
    }

    /// Leaves out the samples from number `first` on, all of them decided.
    pub(super) fn discard(&mut self, first: u64) {
        self.rewind(first);
        self.leave_out(self.decided..self.received);
        self.decide(self.received, false);
    }

    /// Counts all decided samples as turbulent or as laminar, or leaves them out if that is not known.
    pub(super) fn restate(&mut self, turbulent: Option<bool>) {
        match turbulent {
            Some(turbulent) => self.mark(self.latest(), turbulent),
            None => self.leave_out(self.latest()),
        }
        let present = turbulent.map_or(0, |_| self.total.present);
        self.total =
            Count { present, turbulent: if turbulent == Some(true) { present } else { 0 } };
        self.recent = self.count(self.latest());
    }
}

/// The first sample of each word that `samples` touches, and its bits that they cover.
fn words(samples: Range<u64>) -> impl Iterator<Item = (u64, u64)> {
    let below = |count: u64| if count >= 64 { u64::MAX } else { (1 << count) - 1 };
    (samples.start / 64..samples.end.div_ceil(64)).map(move |word| {
        let first = 64 * word;
        (first, below(samples.end - first) & !below(samples.start.saturating_sub(first)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_go_past_thirty_two_bits() {
        let start = (1 << 32) - 64;
        let mut counter = Counter::new(100, 256);
        (counter.decided, counter.total.present, counter.recent.present) = (start, start, 100);
        counter.received = start;
        [0, 1 << 6, 0].into_iter().for_each(|missing| counter.receive(64, missing));
        counter.decide(start + 80, true);
        counter.decide(start + 130, false);
        assert_eq!((counter.total.present, counter.total.turbulent), (start + 129, 79));
        assert_eq!(counter.recent.share(), Some(49.0 / 99.0));
    }
}
