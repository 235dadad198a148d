//! How a result came about: the detector function, and what other thresholds would have given.

use ndarray::{Array1, ArrayView1, AsArray};

use super::auto::{Labeller, Levels};
use super::bursts::total;
use super::marker::Marker;
use super::{Detection, Detector, Method};
use crate::error::Result;
use crate::samples::{Sample, Samples};
use crate::signal::Signal;

/// Thresholds are tried this many octaves each way, in so many steps to an octave.
const OCTAVES: i32 = 5;
const STEPS: i32 = 4;

#[derive(Default)]
pub(crate) struct View {
    /// What was compared with the threshold, for each sample. NaN in gaps and where it was trimmed.
    pub function: Samples,
    /// Rising thresholds, and the intermittency that each would have given.
    pub sweep: Vec<(f64, f64)>,
}

impl Detector {
    /// The detector function: for each sample, what [`detect`](Self::detect) weighs against the
    /// [threshold](super::Settings::threshold), in the same unit.
    ///
    /// That is the local rms in the band for `auto`, the size of the high-passed signal for Murphy's
    /// methods, and the size of its slope for `derivative`. A method that smooths its function gives
    /// it after the moving mean. It is NaN where samples were left out, and
    /// throughout if the probe is dead.
    ///
    /// # Errors
    ///
    /// As for [`detect`](Self::detect).
    ///
    /// ```
    /// let run = hotfilm::synthetic::Film::new(1).generate()?;
    /// let detector = hotfilm::Detector::auto();
    /// let found = detector.detect(run.samples(), run.rate())?;
    /// let function = detector.function(run.samples(), run.rate())?;
    /// let burst = &found.bursts()[0];
    /// assert!(Some(function[burst.start.midpoint(burst.end)]) > found.settings().threshold);
    /// # Ok::<(), hotfilm::Error>(())
    /// ```
    pub fn function<'a, T: Sample>(
        &self,
        samples: impl AsArray<'a, T>,
        rate: f64,
    ) -> Result<Array1<f64>> {
        let samples: ArrayView1<T> = samples.into();
        let (found, signal) = (self.detect(samples, rate)?, Signal::of(&samples, 0..samples.len()));
        let function = signal.with(|signal| View::of(self, &found, signal, false))?.function;
        Ok(if function.is_empty() {
            Array1::from_elem(samples.len(), f64::NAN)
        } else {
            function.into()
        })
    }
}

impl Detection {
    /// The decades that a logarithmic axis needs for its detector function, if that is smooth enough for one.
    pub(crate) fn decades(&self) -> Option<f64> {
        match self.method {
            Method::HedleyKeffer | Method::Wavelet => Some(8.0),
            method => (method == Method::Auto || self.settings.hold_s.is_some()).then_some(4.0),
        }
    }
}

impl View {
    /// For what `detector` has `found` in a `signal`. Other thresholds are tried only if they are `swept`.
    pub(crate) fn of(
        detector: &Detector,
        found: &Detection,
        signal: Signal,
        swept: bool,
    ) -> Result<Self> {
        let (rate, given) = (found.rate(), detector.0.given());
        if found.intermittency().is_none() {
            return Ok(Self::default());
        }
        let (whole, kept) = (signal.len(), found.kept(signal.len()));
        let closed = found.closed(signal.within(kept.clone()));
        let factors = (-OCTAVES * STEPS..=OCTAVES * STEPS).filter(|_| swept);
        let factors = Vec::from_iter(factors.map(|i| (f64::from(i) / f64::from(STEPS)).exp2()));
        let sweep = |threshold: f64, turbulent: Vec<usize>| {
            let point = |(factor, count)| (threshold * factor, count as f64 / closed.len() as f64);
            factors.iter().zip(turbulent).map(point).collect()
        };
        let (function, sweep) = match Levels::given(found.settings(), rate) {
            Some(levels) => {
                let gap = given.gap_samples(rate);
                let (labeller, levels) = Labeller::as_decoded(closed.signal(), levels, gap)?;
                let turbulent = labeller
                    .bursts(&levels, &factors, gap)?
                    .iter()
                    .map(|found| total(found))
                    .collect();
                let sweep =
                    labeller.threshold(&levels).map_or(Vec::new(), |at| sweep(at, turbulent));
                (labeller.function()?, sweep)
            }
            None => {
                // A dead record that was declared laminar or turbulent has had no method applied.
                let Some(threshold) = found.settings().threshold else {
                    return Ok(Self::default());
                };
                let method = Marker::as_found(&detector.0, found.settings(), rate)?;
                let prepared = method.prepare(closed.signal())?;
                let marked = |factor| {
                    Ok(total(&method.mark_prepared(&prepared, threshold * factor)?.bursts))
                };
                let sweep = sweep(threshold, factors.iter().map(marked).collect::<Result<_>>()?);
                (method.function(prepared), sweep)
            }
        };
        let mut function = closed.spread(function);
        if kept.len() < whole {
            let mut padded = vec![f64::NAN; whole];
            padded[kept].copy_from_slice(&function);
            function = padded.into();
        }
        Ok(Self { function, sweep })
    }
}
