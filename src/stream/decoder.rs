//! The samples that a learning channel keeps, and the filter and rule that decide them.

use super::bridge::Bridge;
use super::calibrated::Calibrated;
use crate::detect::auto::band::Band;
use crate::detect::auto::{Line, WindowEstimate};
use crate::error::Result;
use crate::filter::Causal;

/// A ring of the latest samples, with NaN for missing ones.
#[derive(Debug, Clone)]
pub(super) struct Kept(Vec<f32>);

impl Kept {
    /// For at least so many `samples`.
    pub(super) fn new(samples: usize) -> Self {
        Self(vec![0.0; samples.next_power_of_two()])
    }

    #[inline(always)]
    fn slot(&self, number: u64) -> usize {
        number as usize & (self.0.len() - 1)
    }

    #[inline(always)]
    pub(super) fn get(&self, number: u64) -> Option<f64> {
        Some(f64::from(self.0[self.slot(number)])).filter(|x| x.is_finite())
    }

    #[inline(always)]
    pub(super) fn set(&mut self, number: u64, sample: Option<f64>) {
        let slot = self.slot(number);
        self.0[slot] = sample.map_or(f32::NAN, |x| x as f32);
    }
}

/// It can be tuned to any of some standard bands without allocating.
#[derive(Debug, Clone)]
pub(super) struct Decoder {
    bridge: Bridge,
    /// One for each band that may be used, and the place of the one in use.
    filters: Vec<Causal>,
    band_index: Option<usize>,
    pub rule: Calibrated,
}

impl Decoder {
    /// For so many `bands` from the top down, at least one.
    pub(super) fn new(bands: usize) -> Result<Self> {
        let filter = |band_index| Ok(Calibrated::filter(&Band::standard(band_index))?.causal());
        Ok(Self {
            bridge: Bridge::START,
            filters: (0..bands).map(filter).collect::<Result<_>>()?,
            band_index: None,
            rule: Calibrated::with_capacity(Band::standard(bands - 1)),
        })
    }

    pub(super) fn bands(&self) -> usize {
        self.filters.len()
    }

    pub(super) fn is_tuned(&self) -> bool {
        self.band_index.is_some()
    }

    /// Starts afresh at sample number `origin`.
    pub(super) fn tune(&mut self, estimate: &WindowEstimate, lines: &[Line], origin: u64) {
        self.rule.tune(&estimate.levels, lines, origin);
        self.band_index = Some(estimate.band_index);
        self.forget_signal();
    }

    /// Brings the filters to rest.
    pub(super) fn forget_signal(&mut self) {
        self.bridge = Bridge::START;
        self.filters.iter_mut().for_each(Causal::reset);
    }

    /// Takes `sample` number `now`, and returns where the state changed, if it did once or twice.
    #[inline(always)]
    pub(super) fn push(&mut self, now: u64, sample: Option<f64>) -> [Option<u64>; 2] {
        let Some(filter) = self.band_index.and_then(|band_index| self.filters.get_mut(band_index))
        else {
            return [None; 2];
        };
        self.rule.changes(now, filter.push(self.bridge.push(sample)), sample.is_some())
    }
}
