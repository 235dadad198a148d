//! The curves and profiles of one plan that have been fitted, so that a decision costs only those that it changes.

use std::collections::HashMap;
use std::sync::Mutex;

use crate::campaign::results::Row;
use crate::support::threads::locked;
use crate::transition::{Curve, Profile};

#[derive(Default)]
pub(crate) struct Fits {
    pub(super) profiles: Fitted<Profile>,
    pub(super) curves: Fitted<Curve>,
}

/// Of each row that a fit is made from: its place, and all in it that a decision can change.
type Inputs = Vec<(usize, Option<String>, Option<[u64; 3]>, Option<u64>)>;

#[derive(Default)]
pub(super) struct Fitted<T>(Mutex<HashMap<Inputs, T>>);

/// What `fit` makes of the `rows` at these `places`, unless that is `known`.
pub(super) fn or_else<T: Clone>(
    known: Option<&Fitted<T>>,
    places: &[usize],
    rows: &[Row],
    fit: impl FnOnce() -> T,
) -> T {
    let Some(known) = known else { return fit() };
    let input = |&place: &usize| {
        let (row, found) = (&rows[place], &rows[place].detection);
        let numbers = found.intermittency().zip(found.interval());
        (
            place,
            row.fault(),
            numbers.map(|(share, [low, high])| [share, low, high].map(f64::to_bits)),
            row.placement.as_ref().and_then(|place| place.re_theta).map(f64::to_bits),
        )
    };
    let (inputs, all) = (places.iter().map(input).collect(), || locked(&known.0));
    if let Some(fitted) = all().get(&inputs) {
        return fitted.clone();
    }
    let fitted = fit();
    all().insert(inputs, fitted.clone());
    fitted
}
