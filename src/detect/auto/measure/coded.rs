//! The levels of a long record's windows at one byte each, so that they take less room than its samples.

use crate::support::vector;

/// The dB from one code to the next. That is a third of what steady noise scatters by, and widens it by 0.5 %.
pub(super) const STEP: f32 = 0.6;
/// Where the first code starts, in dB. The codes reach from below what rounding leaves to above a full swing.
pub(super) const LOWEST: f32 = -147.0;
const CODES: usize = 1 << u8::BITS;

/// For each code, the number of windows that have it and the sum of their flatness.
#[derive(Debug, Clone)]
pub(super) struct Tally(pub [[u64; 2]; CODES]);

impl Tally {
    pub(super) const EMPTY: Self = Self([[0; 2]; CODES]);

    pub(super) fn add(&mut self, other: &Self) {
        let both = self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened());
        both.for_each(|(sum, more)| *sum += more);
    }
}

/// The level in dB in the middle of a `code`.
#[inline(always)]
pub(super) fn decoded(code: u8) -> f32 {
    f32::from(code) * STEP + (LOWEST + 0.5 * STEP)
}

/// Fills up to 65,536 `codes` from the first `levels`, and tallies them with their `flatness`.
pub(super) fn encode(levels: &[f32], flatness: &[u16], codes: &mut [u8]) -> Tally {
    vector::widest(
        #[inline(always)]
        || {
            for (code, level) in codes.iter_mut().zip(levels) {
                let steps = ((level - LOWEST) * (1.0 / STEP)).floor();
                *code = vector::whole(steps.clamp(0.0, CODES as f32 - 1.0)) as u8;
            }
        },
    );
    // One word holds both sums. Neighbours often share a code, and would wait for each other in one table.
    let mut tables = [[0u64; CODES]; 4];
    let packed = |flat: u16| 1 << u32::BITS | u64::from(flat);
    let ((fours, rest), (flats, last)) =
        (codes.as_chunks::<4>(), flatness[..codes.len()].as_chunks::<4>());
    for (codes, flats) in fours.iter().zip(flats) {
        (0..4).for_each(|lane| tables[lane][usize::from(codes[lane])] += packed(flats[lane]));
    }
    rest.iter().zip(last).for_each(|(&code, &flat)| tables[0][usize::from(code)] += packed(flat));
    Tally(std::array::from_fn(|code| {
        let sum: u64 = tables.iter().map(|table| table[code]).sum();
        [sum >> u32::BITS, sum & u64::from(u32::MAX)]
    }))
}
