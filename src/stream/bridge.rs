//! A signal carried on across its missing samples.

/// After more missing samples than this, the signal is taken up again at the level where it stopped.
const BRIDGED: u64 = 8;

/// It starts at 0, which keeps a large offset out of the rounding and the filter at rest.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bridge {
    /// What is added to each sample.
    pub shift: f64,
    /// The latest value given out, and the samples missing since.
    pub last: f64,
    pub lost: u64,
}

impl Bridge {
    pub(super) const START: Self = Self { shift: 0.0, last: 0.0, lost: BRIDGED + 1 };

    #[inline(always)]
    pub(super) fn push(&mut self, sample: Option<f64>) -> f64 {
        match sample {
            Some(sample) => {
                if self.lost > BRIDGED {
                    self.shift = self.last - sample;
                }
                (self.last, self.lost) = (sample + self.shift, 0);
            }
            None => self.lost += 1,
        }
        self.last
    }
}
