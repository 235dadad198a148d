//! How far a trip moves the midpoint of transition.

/// Where a curve or a profile has its midpoint, in Re_θ or in metres.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Midpoint {
    Found { value: f64, interval: [f64; 2], is_bracketed: bool },
    Before(f64),
    Beyond(f64),
}

/// How much earlier one midpoint lies than another. It is negative if that lies later.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Shift {
    /// With its 95 % interval.
    By(f64, [f64; 2]),
    /// Further from zero than this, since a midpoint lies outside what was measured.
    MoreThan(f64),
}

impl Midpoint {
    /// The least and the greatest place that it may have.
    fn range(self) -> [f64; 2] {
        match self {
            Self::Found { interval, .. } => interval,
            Self::Before(first) => [f64::NEG_INFINITY, first],
            Self::Beyond(last) => [last, f64::INFINITY],
        }
    }

    /// How much earlier it lies than the `base`, if that can be said.
    pub(crate) fn shift_from(self, base: Self) -> Option<Shift> {
        let ([low, high], [base_low, base_high]) = (self.range(), base.range());
        match (self, base) {
            (
                Self::Found { value, is_bracketed, .. },
                Self::Found { value: base_value, is_bracketed: is_base_bracketed, .. },
            ) => {
                // A bracket is a bound, and bounds add in full.
                let add = |a: f64, b: f64| {
                    if is_bracketed && is_base_bracketed { a + b } else { a.hypot(b) }
                };
                let shift = base_value - value;
                let (less, more) = (
                    add(base_value - base_low, high - value),
                    add(base_high - base_value, value - low),
                );
                Some(Shift::By(shift, [shift - less, shift + more]))
            }
            _ if high < base_low => Some(Shift::MoreThan(base_low - high)),
            _ => (low > base_high).then_some(Shift::MoreThan(base_high - low)),
        }
    }
}

impl Shift {
    pub(crate) fn amount(self) -> f64 {
        let (Self::By(amount, _) | Self::MoreThan(amount)) = self;
        amount
    }
}

#[cfg(test)]
mod tests {
    use super::{Midpoint::*, Shift::*};

    #[test]
    fn intervals_add_in_quadrature_and_a_midpoint_out_of_reach_gives_a_bound() {
        let found = |value, reach| Found {
            value,
            interval: [value - reach, value + reach],
            is_bracketed: false,
        };
        assert_eq!(
            found(300.0, 30.0).shift_from(found(400.0, 40.0)),
            Some(By(100.0, [50.0, 150.0]))
        );
        assert_eq!(Before(200.0).shift_from(found(400.0, 40.0)), Some(MoreThan(160.0)));
        assert_eq!(Beyond(500.0).shift_from(found(400.0, 40.0)), Some(MoreThan(-60.0)));
        assert_eq!(Before(200.0).shift_from(Before(300.0)), None);
    }
}
