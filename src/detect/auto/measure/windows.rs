//! The levels of a band's windows, however they are stored.

use std::ops::Range;

use super::coded;

/// The power of successive windows in dB.
#[derive(Clone, Copy)]
pub(crate) enum Windows<'a> {
    Exact(&'a [f32]),
    Coded(&'a [u8]),
}

impl<'a> Windows<'a> {
    pub(crate) fn len(self) -> usize {
        match self {
            Self::Exact(levels) => levels.len(),
            Self::Coded(codes) => codes.len(),
        }
    }

    pub(super) fn within(self, places: Range<usize>) -> Self {
        match self {
            Self::Exact(levels) => Self::Exact(&levels[places]),
            Self::Coded(codes) => Self::Coded(&codes[places]),
        }
    }

    /// Some `windows`, for which there is `room` if they must be decoded.
    #[inline(always)]
    pub(super) fn get<'b>(self, windows: Range<usize>, room: &'b mut [f32]) -> &'b [f32]
    where
        'a: 'b,
    {
        match self {
            Self::Exact(levels) => &levels[windows],
            Self::Coded(codes) => {
                let room = &mut room[..windows.len()];
                for (level, &code) in room.iter_mut().zip(&codes[windows]) {
                    *level = coded::decoded(code);
                }
                room
            }
        }
    }

    /// Fills `levels` with the last of each `N` windows, from the `first` such on.
    #[inline(always)]
    pub(super) fn thinned<const N: usize>(
        self,
        first: usize,
        levels: &mut [f32],
        room: &mut [f32],
    ) {
        let end = self.len().min(N * (first + levels.len()));
        let groups = self.get(end.min(N * first)..end, room).as_chunks::<N>().0;
        let (inside, beyond) = levels.split_at_mut(groups.len());
        inside.iter_mut().zip(groups).for_each(|(level, group)| *level = group[N - 1]);
        beyond.fill(self.last());
    }

    /// Fills `levels` with each window `N` times, and the very first so many times `more`, from place `first` on,
    /// which is a multiple of `N`.
    #[inline(always)]
    pub(super) fn repeated<const N: usize>(
        self,
        first: usize,
        more: usize,
        levels: &mut [f32],
        room: &mut [f32],
    ) {
        let (head, levels) = levels.split_at_mut(more.min(levels.len()));
        let place = (first.saturating_sub(1) / N).min(self.len() - 1);
        head.fill(self.get(place..place + 1, room)[0]);
        let end = self.len().min(first / N + levels.len().div_ceil(N));
        let windows = self.get(end.min(first / N)..end, room);
        let (groups, rest) = levels.as_chunks_mut::<N>();
        groups.iter_mut().zip(windows).for_each(|(group, level)| *group = [*level; N]);
        let (last, filled) = (
            windows.last().copied().unwrap_or_else(|| self.last()),
            windows.len().min(groups.len()),
        );
        groups[filled..].fill([last; N]);
        rest.fill(last);
    }

    #[inline(always)]
    pub(super) fn last(self) -> f32 {
        self.get(self.len() - 1..self.len(), &mut [0.0])[0]
    }

    /// Adds some `windows` to `all`.
    pub(crate) fn append_to(self, windows: Range<usize>, all: &mut Vec<f32>) {
        match self {
            Self::Exact(levels) => all.extend(&levels[windows]),
            Self::Coded(codes) => {
                all.extend(codes[windows].iter().map(|&code| coded::decoded(code)))
            }
        }
    }
}
