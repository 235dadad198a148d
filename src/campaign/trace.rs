//! A signal cut down to what a picture can show.

use std::ops::Range;

use crate::detect::view::View;
use crate::detect::{Detection, Detector, overload};
use crate::{stats, vector};

/// The least and greatest value in each of a few hundred columns, so that peaks survive.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Trace {
    /// NaN where a column has no finite sample.
    pub columns: Vec<[f32; 2]>,
    /// What has been taken off the columns, so that single precision holds a small signal on a large offset.
    pub offset: f64,
}

impl Trace {
    pub(crate) fn of(samples: &[f64], most_columns: usize) -> Self {
        let count = most_columns.min(samples.len());
        let offset = samples.iter().copied().find(|x| x.is_finite()).unwrap_or(0.0);
        let column = |index: usize| {
            let part = &samples[index * samples.len() / count..(index + 1) * samples.len() / count];
            let (low, high) = if vector::sums(part, 0.0).0.is_finite() {
                vector::extremes(part)
            } else {
                vector::extremes(
                    &part.iter().copied().filter(|x| x.is_finite()).collect::<Vec<_>>(),
                )
            };
            if low <= high {
                [(low - offset) as f32, (high - offset) as f32]
            } else {
                [f32::NAN; 2]
            }
        };
        Self { columns: (0..count).map(column).collect(), offset }
    }

    /// A zigzag through the columns, as (share of the duration, value).
    pub(crate) fn points(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.columns.iter().enumerate().flat_map(|(index, &[low, high])| {
            let at = (index as f64 + 0.5) / self.columns.len() as f64;
            if index % 2 == 0 { [low, high] } else { [high, low] }
                .map(|value| (at, self.offset + f64::from(value)))
        })
    }
}

/// All that the plot of one row needs.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Picture {
    pub signal: Trace,
    /// What was compared with the threshold.
    pub function: Trace,
    /// Frequency in Hz and density, thinned but with its peaks.
    pub spectrum: Vec<(f64, f64)>,
    /// Rising thresholds, and the intermittency that each would have given.
    pub sweep: Vec<(f64, f64)>,
    /// A few bursts' worth of the signal, and the numbers of its samples as the bursts count them.
    pub close_up: (Trace, Range<usize>),
}

impl Picture {
    const COLUMNS: usize = 900;

    /// The signal alone, which is all that a campaign's report shows.
    pub(super) fn signal(samples: &[f64]) -> Self {
        Self { signal: Trace::of(samples, 600), ..Self::default() }
    }

    /// For what `detector` has `found` in `samples`, the first of which has the number `first`.
    pub(super) fn of(
        samples: &[f64],
        detector: &Detector,
        found: &Detection,
        first: usize,
    ) -> Self {
        // A record too broken to filter still has its signal drawn.
        let View { function, sweep } = View::of(detector, found, samples).unwrap_or_default();
        let near = close_up(found, first..first + samples.len());
        // An overload would flatten all the rest.
        let (low, high) = vector::extremes(
            &samples.iter().copied().filter(|x| x.is_finite()).collect::<Vec<_>>(),
        );
        let blanked = overload::blanked(samples, low, high);
        let samples = blanked.as_deref().unwrap_or(samples);
        let segment = 1 << (samples.len() / 8).clamp(4, 8192).ilog2();
        let mut spectrum: Vec<(f64, f64)> = Vec::new();
        // A record that is all gaps has no spectrum, and its other panels still say something.
        if let Ok(whole) = crate::spectrum::welch(samples, found.rate(), segment) {
            let mut reach = 0.0;
            for (&frequency, &density) in whole.frequencies().iter().zip(&whole.density()).skip(1) {
                match spectrum.last_mut() {
                    Some(last) if frequency < reach => last.1 = last.1.max(density),
                    _ => {
                        spectrum.push((frequency, density));
                        reach = 1.01 * frequency;
                    }
                }
            }
        }
        Self {
            signal: Trace::of(samples, Self::COLUMNS),
            function: Trace::of(&function, Self::COLUMNS),
            spectrum,
            sweep,
            close_up: (
                Trace::of(&samples[near.start - first..near.end - first], Self::COLUMNS),
                near,
            ),
        }
    }
}

/// The part of the `whole` about a middle burst that is short enough for single bursts to show.
fn close_up(found: &Detection, whole: Range<usize>) -> Range<usize> {
    /// It spans this many typical bursts, or with none this many periods of the band's lower corner.
    const BURSTS: usize = 10;
    const PERIODS: f64 = 100.0;
    let (bursts, settings) = (found.bursts(), found.settings());
    let typical = stats::median(bursts.iter().map(|burst| burst.len() as f64));
    let (centre, span) = match bursts.get(bursts.len() / 2) {
        Some(middle) if middle.len() < whole.len() => (
            if middle.start > whole.start { middle.start } else { middle.end },
            BURSTS * typical as usize,
        ),
        _ => {
            let hertz = settings.band_low_hz.or(settings.cutoff_hz).unwrap_or(found.rate());
            (whole.start + whole.len() / 2, (PERIODS * found.rate() / hertz) as usize)
        }
    };
    let span = span.max(PERIODS as usize).min(whole.len().div_ceil(4));
    let start = centre.saturating_sub(span / 2).clamp(whole.start, whole.end - span);
    start..start + span
}
