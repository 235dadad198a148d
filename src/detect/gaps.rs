//! Missing samples: taken out before a method sees the signal, and allowed for afterwards.

use std::ops::Range;

use super::bursts::{Merger, between, passing, shifted, total};
use crate::samples::Samples;
use crate::signal::{Cursor, Fetch, SHORT, Signal};
use crate::support::vector;

/// Gaps up to this many samples are interpolated, which keeps hum and waves in phase across them.
const BRIDGED: usize = 8;

/// The shift that joins a piece to the last is eased out again over that piece, so that shifts do not
/// add up to a drift. In fewer samples than this only part of it is, or the ramp would pass for flow.
const EASING: usize = 4096;
/// In a piece of no more samples than this, any ramp would show in the upper bands.
const TOO_SHORT_TO_EASE: usize = 32;

/// The stretches of samples that are not finite.
pub(super) fn find(signal: Signal) -> Vec<Range<usize>> {
    let missing = |tile: &[f64]| {
        vector::widest(
            #[inline(always)]
            || passing(tile, 1, |sample| !sample.is_finite()),
        )
    };
    Merger::of(1, signal.map(|tile| shifted(missing(&tile.samples), tile.first))).bursts()
}

/// A signal without its gaps.
pub(super) struct Closed<'a> {
    pub original: Signal<'a>,
    pieces: Vec<Piece>,
    /// All its samples, if it has gaps and is short.
    held: Option<Vec<f64>>,
}

/// A stretch between gaps.
struct Piece {
    /// Where it starts without the gaps, and where it lies in the original.
    start: usize,
    rows: Range<usize>,
    /// What is added to its first sample, and how much of that is eased out by its end.
    shift: f64,
    eased: f64,
    /// The samples on each side of the gap before it, once they are shifted.
    across: [f64; 2],
}

impl Piece {
    fn end(&self) -> usize {
        self.start + self.rows.len()
    }

    /// What is added to its sample with this `index`.
    fn shift_at(&self, index: usize) -> f64 {
        // A cubic, which is level at both ends and so adds no kink.
        let along = index as f64 / self.rows.len() as f64;
        self.shift - self.eased * along * along * (3.0 - 2.0 * along)
    }
}

impl Fetch for Closed<'_> {
    fn fill(&self, first: usize, values: &mut [f64]) {
        let (end, mut cursor) = (first + values.len(), Cursor::new(self.original));
        let mut index = self.pieces.partition_point(|piece| piece.end() <= first);
        let mut at = first;
        while let Some(piece) = self.pieces.get(index).filter(|_| at < end) {
            let [last, next] = piece.across;
            while at < piece.start.min(end) {
                let before = self.pieces[index - 1].end();
                let (step, steps) = (at + 1 - before, piece.start + 1 - before);
                values[at - first] = last + (next - last) * step as f64 / steps as f64;
                at += 1;
            }
            let out = &mut values[at - first..piece.end().min(end) - first];
            let skipped = at.saturating_sub(piece.start);
            let from = piece.rows.start + skipped;
            // Only where gaps lie close together does reading ahead save time.
            match piece.rows.len() < EASING {
                true => out.copy_from_slice(cursor.get(from..from + out.len())),
                false => self.original.fill(from, out),
            }
            vector::widest(
                #[inline(always)]
                || out.iter_mut().enumerate().for_each(|(i, x)| *x += piece.shift_at(skipped + i)),
            );
            (at, index) = (at + out.len(), index + 1);
        }
    }

    fn held(&self) -> Option<&[f64]> {
        self.held.as_deref()
    }
}

impl<'a> Closed<'a> {
    /// Interpolates short `gaps` and cuts long ones out, joining the ends at one level.
    pub(super) fn new(original: Signal<'a>, gaps: &[Range<usize>]) -> Self {
        let (mut pieces, mut cursor) = (Vec::<Piece>::new(), Cursor::new(original));
        for rows in between(gaps, original.len()) {
            let mut piece = Piece { start: 0, rows, shift: 0.0, eased: 0.0, across: [0.0; 2] };
            if let Some(before) = pieces.last() {
                let mut at = |index: usize| cursor.get(index..index + 1)[0];
                let last = at(before.rows.end - 1) + before.shift_at(before.rows.len() - 1);
                (piece.start, piece.shift) = (before.end(), before.shift - before.eased);
                let (lost, next) =
                    (piece.rows.start - before.rows.end, at(piece.rows.start) + piece.shift);
                piece.across = [last, next];
                match lost <= BRIDGED {
                    true => piece.start += lost,
                    false => piece.shift += last - next,
                }
            }
            if piece.rows.len() > TOO_SHORT_TO_EASE {
                piece.eased = piece.shift * (piece.rows.len() as f64 / EASING as f64).min(1.0);
            }
            pieces.push(piece);
        }
        let mut closed = Self { original, pieces, held: None };
        if closed.has_gaps() && closed.len() <= SHORT {
            let mut all = vec![0.0; closed.len()];
            closed.fill(0, &mut all);
            closed.held = Some(all);
        }
        closed
    }

    pub(super) fn has_gaps(&self) -> bool {
        self.pieces.first().map_or(0, |piece| piece.rows.len()) < self.original.len()
    }

    pub(super) fn len(&self) -> usize {
        self.pieces.last().map_or(0, Piece::end)
    }

    pub(super) fn signal(&self) -> Signal<'_> {
        if self.has_gaps() { Signal::of(self, 0..self.len()) } else { self.original }
    }

    /// `values`, one for each sample here, in their places in the original, with NaN between.
    pub(super) fn spread(&self, values: Samples) -> Samples {
        if !self.has_gaps() {
            return values;
        }
        let mut spread = vec![f64::NAN; self.original.len()];
        for piece in &self.pieces {
            spread[piece.rows.clone()].copy_from_slice(&values[piece.start..piece.end()]);
        }
        spread.into()
    }

    /// The samples of the original that `stretches` of this signal stand for.
    pub(super) fn reopen(
        &self,
        stretches: impl IntoIterator<Item = Range<usize>>,
    ) -> Vec<Range<usize>> {
        let mut reopened = Vec::new();
        for stretch in stretches {
            let first = self.pieces.partition_point(|piece| piece.end() <= stretch.start);
            for Piece { start, rows, .. } in
                self.pieces[first..].iter().take_while(|piece| piece.start < stretch.end)
            {
                let from = rows.start + stretch.start.saturating_sub(*start);
                reopened.push(from..rows.end.min(rows.start + stretch.end - start));
            }
        }
        reopened
    }

    /// As [`reopen`](Self::reopen), but a burst stays whole across a gap no longer than its mean
    /// length, in which it is unlikely to have ended and begun again.
    pub(super) fn reopen_bursts(&self, bursts: &[Range<usize>]) -> Vec<Range<usize>> {
        if self.pieces.len() == 1 {
            return self.reopen(bursts.iter().cloned());
        }
        let usual = (total(bursts) / bursts.len().max(1)).max(BRIDGED);
        let whole = |burst: &Range<usize>| {
            let mut merger = Merger::new(usual + 1);
            self.reopen([burst.clone()]).into_iter().for_each(|part| merger.add(part));
            merger.bursts()
        };
        bursts.iter().flat_map(whole).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bursts_come_back_without_the_gaps() {
        let mut samples: Vec<f64> = (0..100).map(f64::from).collect();
        [0..3, 10..12, 40..70].into_iter().for_each(|gap| samples[gap].fill(f64::NAN));
        let closed = Closed::new(Signal::Held(&samples), &find(Signal::Held(&samples)));
        assert_eq!(*closed.signal().get(5..10), [8.0, 9.0, 10.0, 11.0, 12.0]);
        assert_eq!(*closed.signal().get(36..39), [39.0, 39.0, 40.0]);
        assert_eq!(closed.reopen([2..20, 30..67]), [5..10, 12..23, 33..40, 70..100]);
        assert_eq!(closed.reopen_bursts(&[2..20, 30..60]), [5..23, 33..40, 70..93]);
    }
}
