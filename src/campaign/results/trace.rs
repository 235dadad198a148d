//! A signal cut down to what a picture can show.

use std::num::NonZeroU8;
use std::ops::Range;

use crate::detect::view::View;
use crate::detect::{Blanked, Detection, Detector, Flag};
use crate::signal::{Part, Signal, TILE};
use crate::spectrum::{Spectrum, of_segments};
use crate::support::{stats, threads, vector};

/// The least and greatest value in each of a few hundred columns, so that peaks survive.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Trace {
    /// NaN where a column has no finite sample.
    #[serde(with = "crate::support::bytes")]
    pub columns: Vec<[f32; 2]>,
    /// What has been taken off the columns, so that single precision holds a small signal on a large offset.
    pub offset: f64,
}

impl Trace {
    pub(crate) fn of(signal: Signal, most_columns: usize) -> Self {
        let first_finite = |part: Part| part.iter().copied().find(|x| x.is_finite());
        let offset = signal.parts(0..signal.len()).find_map(first_finite).unwrap_or(0.0);
        let columns = each_column(signal, most_columns.min(signal.len()), |column| {
            let parts = column.parts(0..column.len()).map(|part| vector::finite_extremes_of(&part));
            let (low, high) = parts.fold(vector::NO_EXTREMES, vector::wider);
            if low <= high {
                [(low - offset) as f32, (high - offset) as f32]
            } else {
                [f32::NAN; 2]
            }
        });
        Self { columns, offset }
    }

    /// The least and greatest of some `columns`. NaN if all are gaps.
    pub(crate) fn span(columns: &[[f32; 2]]) -> [f32; 2] {
        let wider = |[low, high]: [f32; 2], next: &[f32; 2]| [low.min(next[0]), high.max(next[1])];
        columns.iter().fold([f32::NAN; 2], wider)
    }

    /// The same in no more than so many columns.
    pub(crate) fn narrowed(&self, most_columns: usize) -> Self {
        let together = self.columns.len().div_ceil(most_columns.max(1)).max(1);
        let count = self.columns.len() / together;
        let edge = |index: usize| index * self.columns.len() / count;
        let column = |at: usize| Self::span(&self.columns[edge(at)..edge(at + 1)]);
        Self { columns: (0..count).map(column).collect(), offset: self.offset }
    }

    /// Each column's middle as a share of the duration, and its least and greatest value.
    pub(crate) fn ranges(&self) -> impl Iterator<Item = (f64, [f64; 2])> + Clone {
        self.columns.iter().enumerate().map(|(index, column)| {
            let at = (index as f64 + 0.5) / self.columns.len() as f64;
            (at, column.map(|value| self.offset + f64::from(value)))
        })
    }

    /// Its least and its greatest value.
    pub(crate) fn extremes(&self) -> [f64; 2] {
        Self::span(&self.columns).map(|value| self.offset + f64::from(value))
    }
}

/// The outcome of `work` on each of so many columns of a `signal`. Narrow ones are fetched together.
fn each_column<T: Send>(signal: Signal, count: usize, work: impl Fn(Signal) -> T + Sync) -> Vec<T> {
    let edge = |index: usize| (index as u64 * signal.len() as u64 / count as u64) as usize;
    let together = (count.saturating_mul(TILE) / signal.len().max(1)).max(1);
    let groups =
        threads::map(count.div_ceil(together), threads::worth(signal.len()), |(), group| {
            let columns = group * together..count.min((group + 1) * together);
            let first = edge(columns.start);
            signal.within(first..edge(columns.end)).with(|all| {
                Vec::from_iter(
                    columns.map(|at| work(all.within(edge(at) - first..edge(at + 1) - first))),
                )
            })
        });
    groups.into_iter().flatten().collect()
}

/// A stretch of a signal, finely enough for single bursts to show, at one byte a value.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Detail {
    /// Its samples, counted from the first of its row.
    pub window: Range<usize>,
    /// The extremes of each column in the order that they came, from 1 at the least of the whole
    /// trace to [`TOP`](Self::TOP) at its greatest. `None` in a gap.
    #[serde(with = "crate::support::bytes")]
    pub levels: Vec<Option<NonZeroU8>>,
}

impl Detail {
    pub(crate) const TOP: u8 = 64;
    /// Values for all rows together, and for any one.
    pub(crate) const ROOM: usize = 9_000_000;
    const MOST: usize = 1 << 16;
    /// Values that show the shape of a typical burst or gap.
    const TO_A_BURST: usize = 12;

    /// The window and the number of values for the rows of one run, which have `found` these bursts
    /// in `length` samples. Where the whole record would be too coarse, it is the middle.
    pub(crate) fn window<'a>(
        found: impl Iterator<Item = &'a Detection>,
        length: usize,
        rows_in_all: usize,
    ) -> (Range<usize>, usize) {
        let room = (Self::ROOM / rows_in_all.max(1)).clamp(2, Self::MOST);
        let typical = found.filter(|found| found.bursts().len() > 2).flat_map(|found| {
            let gaps = found.bursts().windows(2).map(|pair| (pair[1].start - pair[0].end) as f64);
            [stats::median(found.bursts().iter().map(|b| b.len() as f64)), stats::median(gaps)]
        });
        let shortest = typical.fold(length as f64, f64::min) as usize;
        let span = length.min(room.saturating_mul((shortest / Self::TO_A_BURST).max(1)));
        let start = (length - span) / 2;
        (start..start + span, room.min(span))
    }

    /// Of about `count` values, on the scale of the `whole` trace, for the `part` that lies in `window`.
    pub(crate) fn of(part: Signal, window: Range<usize>, count: usize, whole: &Trace) -> Self {
        let [low, high] = Trace::span(&whole.columns);
        let level = |x: f64| {
            let share = ((x - whole.offset) as f32 - low) / (high - low).max(f32::MIN_POSITIVE);
            let level = 1.5 + share.clamp(0.0, 1.0) * f32::from(Self::TOP - 1);
            NonZeroU8::new(level as u8).filter(|_| x.is_finite())
        };
        let column = |column: Signal| {
            let (mut least, mut most) = ((0, f64::INFINITY), (0, f64::NEG_INFINITY));
            for (first, part) in (0..).step_by(TILE).zip(column.parts(0..column.len())) {
                for (at, &x) in (first..).zip(&*part).filter(|(_, x)| x.is_finite()) {
                    least = if x < least.1 { (at, x) } else { least };
                    most = if x >= most.1 { (at, x) } else { most };
                }
            }
            if least.0 <= most.0 { [least.1, most.1] } else { [most.1, least.1] }.map(level)
        };
        Self { window, levels: each_column(part, count / 2, column).into_flattened() }
    }
}

/// All that the plot of one row needs.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Picture {
    pub signal: Trace,
    /// The signal's unit, or empty if its file states none.
    pub unit: String,
    pub detail: Detail,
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
    pub(crate) const COLUMNS: usize = 900;

    /// Whether it has more than the [`signal`](Self::signal).
    pub(crate) fn is_plot(&self) -> bool {
        !self.close_up.0.columns.is_empty()
    }

    /// The signal alone, which is all that a campaign's report shows.
    pub(crate) fn signal(signal: Signal, unit: &str, found: &Detection) -> Self {
        let blanked = found.flags().contains(&Flag::Gaps).then(|| Blanked::overloads(signal));
        let signal = Trace::of(blanked.as_ref().map_or(signal, Blanked::signal), Self::COLUMNS);
        Self { signal, unit: unit.into(), ..Self::default() }
    }

    /// For what `detector` has `found` in a `signal`, whose first sample has the number `first`.
    pub(crate) fn of(
        signal: Signal,
        unit: &str,
        detector: &Detector,
        found: &Detection,
        first: usize,
    ) -> Self {
        // A record too broken to filter still has its signal drawn.
        let (function, sweep) = View::of(detector, found, signal, true)
            .map(|view| (Trace::of(Signal::Held(&view.function), Self::COLUMNS), view.sweep))
            .unwrap_or_default();
        let kept = found.kept(signal.len());
        let near = close_up(found, first + kept.start..first + kept.end);
        // An overload would flatten all the rest.
        let blanked = Blanked::overloads(signal);
        let signal = blanked.signal();
        Self {
            signal: Trace::of(signal, Self::COLUMNS),
            unit: unit.into(),
            detail: Detail::default(),
            function,
            spectrum: spectrum(signal.within(kept), found),
            sweep,
            close_up: (
                Trace::of(signal.within(near.start - first..near.end - first), Self::COLUMNS),
                near,
            ),
        }
    }
}

/// The [thinned](Spectrum::thinned) spectrum of the `kept` samples in which something was `found`. It is empty if they are
/// all gaps.
pub(crate) fn spectrum(kept: Signal, found: &Detection) -> Vec<(f64, f64)> {
    /// So many segments give each value to a quarter of a dB, and more would only take time.
    const MOST_SEGMENTS: usize = 400;
    let segment: usize = 1 << (kept.len() / 8).clamp(4, 8192).ilog2();
    let starts = (0..(kept.len() + 1).saturating_sub(segment))
        .step_by((segment / 2).max(kept.len() / MOST_SEGMENTS));
    let welch = |signal: Signal| of_segments(signal, found.rate(), segment, starts.clone());
    // Where gaps leave no whole segment, a spectrum with them is better than none.
    let whole = welch(found.without_gaps(kept).signal()).or_else(|| welch(kept));
    whole.as_ref().map_or(Vec::new(), Spectrum::thinned)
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
