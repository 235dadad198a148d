//! The order in which results are shown, with 2 ahead of 10. Tables for programs keep the campaign's.

use super::{Results, Row};
use crate::support::label;
use crate::transition::Profile;

impl Results {
    /// The rows by their files' names, with run2 ahead of run10.
    #[doc(hidden)]
    pub fn in_natural_order(&self) -> Vec<&Row> {
        let mut rows: Vec<&Row> = self.rows.iter().collect();
        rows.sort_by_cached_key(|row| label::natural(&row.file));
        rows
    }

    /// The same of the profiles.
    #[doc(hidden)]
    pub fn profiles_in_natural_order(&self) -> Vec<&Profile> {
        let mut profiles: Vec<&Profile> = self.profiles.iter().collect();
        profiles.sort_by_cached_key(|profile| label::natural(&profile.file));
        profiles
    }

    /// The place of a [setup](Row::setup) among all. Conditions keep the campaign's order, unless they
    /// differ only in their numbers. Angles rise.
    pub(crate) fn setup_rank(&self) -> impl Fn((&str, Option<f64>)) -> usize {
        let mut all: Vec<(&str, Option<f64>)> = Vec::new();
        for setup in self.rows.iter().map(Row::setup) {
            all.extend((!all.contains(&setup)).then_some(setup));
        }
        let words = |condition: &str| {
            condition.replace(|c: char| c.is_ascii_digit() || "+-.".contains(c), "")
        };
        let given: Vec<String> = all.iter().map(|(condition, _)| words(condition)).collect();
        let number = |condition: &str| condition.parse().unwrap_or(0.0f64);
        all.sort_by(|a, b| a.1.unwrap_or(0.0).total_cmp(&b.1.unwrap_or(0.0)));
        all.sort_by_cached_key(|(condition, _)| label::natural(condition));
        all.sort_by(|a, b| number(a.0).total_cmp(&number(b.0)));
        all.sort_by_cached_key(|(condition, _)| {
            given.iter().position(|known| *known == words(condition))
        });
        move |setup| all.iter().position(|known| *known == setup).unwrap_or(0)
    }
}
