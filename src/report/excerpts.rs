//! The parts of the report that the review shows too.

use super::{answer, curves, map, profiles, shifts, words};
use crate::campaign::Results;

pub(crate) use super::decisions::in_words as decision;

/// HTML that says where transition lies. It is empty if nothing places it.
pub(crate) fn answer(results: &Results) -> String {
    format!("<p>{}</p>{}", answer::answer(results).0, shifts::paragraph(results))
}

/// SVG of the map of each side.
pub(crate) fn maps(results: &Results) -> Vec<String> {
    map::sides(results).into_iter().map(|side| map::map(results, side, true)).collect()
}

/// SVG of the profiles and the curves that the row at `index` is on.
pub(crate) fn figures(results: &Results, index: usize) -> Vec<String> {
    let mut figures = Vec::new();
    if results.varies_position() {
        let sets = profiles::sets(results).into_iter();
        let sets = sets.filter(|set| set.profiles.iter().any(|(_, it)| it.rows.contains(&index)));
        figures.extend(sets.map(|set| set.figure(true)));
    }
    if results.varies_speed() {
        let groups = curves::groups(results.curves()).into_iter();
        let groups = groups
            .filter(|it| it.curves.iter().any(|(_, curve)| results.rows()[index].is_on(curve)));
        figures.extend(groups.map(|group| group.figure(results.rows())));
    }
    figures
}

/// In words, how a result and its midpoint differ between two sets of results that have it at these places.
pub(crate) fn change(both: [(&Results, usize); 2]) -> String {
    let intermittency = both.map(|(results, index)| {
        let row = &results.rows()[index];
        let share = row.detection.intermittency().filter(|_| row.fault().is_none());
        share.map_or("left out".into(), |share| format!("{share:.3}"))
    });
    let sentence = |what: &str, [before, after]: [String; 2]| match before == after {
        _ if after.is_empty() => String::new(),
        true => format!("{what}: {after}, as before. "),
        false => format!("{what}: {before} → {after}. "),
    };
    let midpoint = both.map(|(results, index)| midpoint(results, index).unwrap_or_default());
    (sentence("Intermittency", intermittency) + &sentence("Midpoint", midpoint)).trim_end().into()
}

fn midpoint(results: &Results, index: usize) -> Option<String> {
    if results.varies_position() {
        let along = results.direction();
        let profile =
            results.profiles().iter().find(|it| it.along == along && it.rows.contains(&index))?;
        return Some(words::Ruler::of(results, along).marked_midpoint(profile, " (uncertain)"));
    }
    let curve = results.curves().iter().find(|curve| results.rows()[index].is_on(curve))?;
    Some(curve.re_theta_half.map_or("not found".into(), |half| {
        format!("{} = {half:.0}", crate::transition::ReThetaOrigin::label(curve.re_theta_from))
    }))
}
