//! The count of turbulent samples, in all and over a sliding window.

use std::ops::Range;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Count {
    pub present: u64,
    turbulent: u64,
}

impl Count {
    pub(super) fn share(&self) -> Option<f64> {
        (self.present > 0).then(|| self.turbulent as f64 / self.present as f64)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Ledger {
    /// Rings with a bit for each sample, long enough for the window and all that is undecided.
    missing: Vec<u64>,
    turbulent: Vec<u64>,
    window: u64,
    /// Samples before this one are counted.
    pub decided: u64,
    pub total: Count,
    pub recent: Count,
}

impl Ledger {
    /// `backlog` is the most samples that may arrive before they are decided.
    pub(super) fn new(window: u64, backlog: u64) -> Self {
        let words = vec![0; ((window + backlog) / 64 + 3).next_power_of_two() as usize];
        Self {
            missing: words.clone(),
            turbulent: words,
            window,
            decided: 0,
            total: Count::default(),
            recent: Count::default(),
        }
    }

    fn word(&self, sample: u64) -> usize {
        (sample / 64) as usize & (self.missing.len() - 1)
    }

    /// Clears the marks of the 64 samples from `first`, a multiple of 64, before they arrive.
    pub(super) fn open(&mut self, first: u64) {
        let word = self.word(first);
        (self.missing[word], self.turbulent[word]) = (0, 0);
    }

    pub(super) fn mark_missing(&mut self, sample: u64) {
        let word = self.word(sample);
        self.missing[word] |= 1 << (sample % 64);
    }

    /// Counts the samples up to `end` as turbulent or as laminar.
    pub(super) fn decide(&mut self, end: u64, turbulent: bool) {
        if end <= self.decided {
            return;
        }
        for (first, mask) in words(self.decided..end) {
            let word = self.word(first);
            let present = mask & !self.missing[word];
            self.turbulent[word] |= if turbulent { present } else { 0 };
            for count in [&mut self.total, &mut self.recent] {
                count.present += u64::from(present.count_ones());
                count.turbulent += u64::from(present.count_ones()) * u64::from(turbulent);
            }
        }
        for (first, mask) in
            words(self.decided.saturating_sub(self.window)..end.saturating_sub(self.window))
        {
            let word = self.word(first);
            self.recent.present -= u64::from((mask & !self.missing[word]).count_ones());
            self.recent.turbulent -= u64::from((mask & self.turbulent[word]).count_ones());
        }
        self.decided = end;
    }
}

/// The first sample of each word that `samples` touches, and its bits that they cover.
fn words(samples: Range<u64>) -> impl Iterator<Item = (u64, u64)> {
    let below = |count: u64| if count >= 64 { u64::MAX } else { (1 << count) - 1 };
    (samples.start / 64..samples.end.div_ceil(64)).map(move |word| {
        (
            64 * word,
            below(samples.end - 64 * word) & !below(samples.start.saturating_sub(64 * word)),
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_go_past_thirty_two_bits() {
        let start = (1 << 32) - 64;
        let mut ledger = Ledger::new(100, 256);
        (ledger.decided, ledger.total.present, ledger.recent.present) = (start, start, 100);
        ledger.mark_missing(start + 70);
        ledger.decide(start + 80, true);
        ledger.decide(start + 130, false);
        assert_eq!((ledger.total.present, ledger.total.turbulent), (start + 129, 79));
        assert_eq!(ledger.recent.share(), Some(49.0 / 99.0));
    }
}
