//! The quasi wall shear stress, ((E² − E0²)/E0²)³, of a film that has no calibration.

use std::ops::{Range, RangeInclusive};

use crate::detect::bursts::total;
use crate::detect::{Detector, Method};
use crate::error::{Error, Result, some_of};
use crate::support::stats::grouped;

/// A bridge's voltage with no flow is at least this many times its noise. Less is what an offset or
/// a coupling capacitor has left.
const STEADY: f64 = 30.0;

/// Flow only cools a film, and does not raise its voltage tenfold. The lower end leaves room for noise.
pub(super) const PLAUSIBLE: RangeInclusive<f64> = -1e-6..=1e6;

/// E0, the mean of a channel that was recorded at `rate` Hz with no flow.
pub(super) fn zero(samples: &[f64], rate: f64) -> Result<f64> {
    // No sample reaches this threshold, so the laminar moments are those of all that are sound.
    let all = Detector::builder(Method::MurphyCorrected).threshold(f64::MAX).cutoff(0.1 * rate);
    let found = all.build()?.detect(samples, rate)?;
    // A converter too coarse for the noise gives a constant, which is as good.
    let constant = samples.last().filter(|last| samples.iter().all(|x| x == *last));
    match found.laminar().map(|all| (all.mean, all.rms)).or(constant.map(|&mean| (mean, 0.0))) {
        Some((mean, rms)) if mean.abs() > STEADY * rms => Ok(mean),
        _ => Err(Error::signal(
            "with no flow the mean is too near zero to be a bridge's voltage, so there is no quasi shear",
            "record it with no offset and no AC coupling",
        )),
    }
}

/// The mean and the rms over the `states` of `samples`, unless the signal has the other sign.
pub(super) fn quasi(
    samples: &[f64],
    states: &[Vec<Range<usize>>; 2],
    zero: f64,
) -> Option<(f64, f64)> {
    let count = states.iter().map(|state| total(state)).sum::<usize>() as f64;
    let ratios =
        || states.iter().flatten().flat_map(|stretch| &samples[stretch.clone()]).map(|e| e / zero);
    let values = || ratios().map(|ratio| (ratio * ratio - 1.0).powi(3));
    let mean = values().sum::<f64>() / count;
    let rms = (values().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
    (rms.is_finite() && ratios().sum::<f64>() > 0.0).then_some((mean, rms))
}

/// One warning for each cause, from the channels that have no E0 and why.
pub(super) fn complaints<'a>(lacking: impl Iterator<Item = (&'a str, String)>) -> Vec<String> {
    let lacking: Vec<_> = lacking.collect();
    let line = |same: Vec<usize>| {
        format!("channel {}: {}", some_of(same.iter().map(|&at| lacking[at].0)), lacking[same[0]].1)
    };
    grouped(0..lacking.len(), |at| &lacking[at].1).into_iter().map(line).collect()
}
