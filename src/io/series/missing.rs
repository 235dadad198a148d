//! Numbers that stand for a missing sample: overload marks, and codes such as -9999.

use super::trend::EDGE;
use crate::samples::OVERLOAD;
use crate::support::vector;

/// No code that is found unasked is smaller in size than this.
const LEAST_CODE: f64 = 99.0;
/// A code lies more than this many times the range of the other values away from them.
const APART: f64 = 10.0;
/// One that is not written with nines is also this many times their size.
const TOWERING: f64 = 100.0;

/// The samples of one channel that were made gaps.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Blanked {
    overloads: usize,
    guessed: usize,
    /// One of the codes that were guessed.
    code: Option<f64>,
}

impl std::ops::AddAssign for Blanked {
    fn add_assign(&mut self, other: Self) {
        self.overloads += other.overloads;
        self.guessed += other.guessed;
        self.code = self.code.or(other.code);
    }
}

impl Blanked {
    pub(crate) fn warnings(self, name: &str) -> impl Iterator<Item = String> + use<> {
        let Self { overloads, guessed, code } = self;
        let overloaded = (overloads > 0)
            .then(|| format!("{overloads} overloaded sample(s) of {name} count as gaps"));
        let coded = code.map(|code| format!(
            "{guessed} sample(s) of {name} are {code}, far from all others, and count as gaps; give `missing` as none if they were measured"
        ));
        overloaded.into_iter().chain(coded)
    }
}

/// Makes NaN of overload marks and of the `stated` codes. If none are stated, codes are guessed.
pub(crate) fn blank(values: &mut [f64], stated: Option<&[f64]>) -> Blanked {
    let mut blanked = Blanked::default();
    for &code in stated.unwrap_or_default() {
        replace(values, |x| x == code);
    }
    let (mut low, mut high) = vector::known_extremes(values);
    if high.max(-low) >= OVERLOAD {
        blanked.overloads = replace(values, |x| x.abs() >= OVERLOAD && x.is_finite());
        (low, high) = vector::finite_extremes(values.iter().copied());
    }
    for code in [low, high] {
        if stated.is_none() && code.is_finite() && is_code(code, values) {
            blanked.guessed += replace(values, |x| x == code);
            blanked.code = blanked.code.or(Some(code));
        }
    }
    blanked
}

/// Whether a number is written as most codes are, such as -9999 and 999.9.
pub(crate) fn is_nines(number: f64) -> bool {
    // Single precision spoils the last digits of 999.9, and well logs write 999.25.
    let digits = || (number.abs() as f32).to_string();
    number.abs() >= LEAST_CODE && digits().trim_end_matches(".25").chars().all(|c| "9.".contains(c))
}

/// Whether the least or the greatest of `values` is a code.
fn is_code(code: f64, values: &[f64]) -> bool {
    if code.abs() < LEAST_CODE {
        return false;
    }
    // The first and the last rows may be headings and sums.
    let inner = if values.len() > 8 * EDGE { &values[EDGE..values.len() - EDGE] } else { values };
    let others = || inner.iter().copied().filter(|x| x.abs() != code.abs() && x.is_finite());
    let nines = is_nines(code);
    // Among a converter's counts, a large whole number is clipping or the top of a pulse.
    let is_among_fractions = || {
        others().take(64).any(|x| x.fract() != 0.0)
            && inner.len() < values.len()
            && inner.contains(&code)
    };
    if !nines && (code.fract() != 0.0 || !is_among_fractions()) {
        return false;
    }
    let (low, high) = vector::finite_extremes(others());
    if low > high {
        return code < -LEAST_CODE;
    }
    (low - code).max(code - high) > APART * (high - low).max(1.0)
        && (nines || code.abs() > TOWERING * high.max(-low))
}

fn replace(values: &mut [f64], is_mark: impl Fn(f64) -> bool) -> usize {
    values.iter_mut().filter(|x| is_mark(**x)).map(|x| *x = f64::NAN).count()
}

/// Whether values may hold a mark or a code, if these are their extremes and they are all `whole` or not.
pub(crate) fn may_hold((low, high): (f64, f64), whole: bool) -> bool {
    let is_suspect = |x: f64| {
        x.abs() >= OVERLOAD || is_nines(x) || (!whole && x.abs() >= LEAST_CODE && x.fract() == 0.0)
    };
    is_suspect(low) || is_suspect(high)
}
