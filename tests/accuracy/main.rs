//! `auto` against synthetic records of known truth.
//!
//! `cargo test --test accuracy table -- --ignored --nocapture` prints the table in docs/auto.md.

mod families;
mod properties;
mod signals;
mod stream;

use families::{BEYOND, FAMILIES, Family, Run};
use hotfilm::{Calibration, Detection, Detector, Flag, Method};
use rayon::prelude::*;

#[derive(Clone, Copy)]
struct Score {
    error: f64,
    mislabelled: f64,
    uncertain: bool,
}

fn score(found: &Detection, run: &Run) -> Score {
    assert!(
        !found.flags().contains(&Flag::Dead) && !found.flags().contains(&Flag::Clipped),
        "{:?}",
        found.notes()
    );
    let mut labels = vec![false; run.truth.len()];
    found.bursts().iter().for_each(|burst| labels[burst.clone()].fill(true));
    let share = |count: usize| count as f64 / labels.len() as f64;
    Score {
        error: (found.intermittency().unwrap() - share(run.truth.iter().filter(|&&t| t).count()))
            .abs(),
        mislabelled: share(labels.iter().zip(&run.truth).filter(|(a, b)| a != b).count()),
        uncertain: found.flags().contains(&Flag::Uncertain),
    }
}

fn calibration(family: &Family, runs: &[Run]) -> Calibration {
    let mut calibration = Calibration::new();
    // A run that is all tone counts as oscillating, and teaches nothing.
    runs.iter().for_each(|run| drop(calibration.learn(&run.samples, family.rate, Some(run.speed))));
    calibration
}

/// Each run's score in a campaign and alone.
fn scores(family: &Family, seed: u64) -> Vec<[Score; 2]> {
    let runs = family.sweep(seed);
    let together = Detector::builder(Method::Auto).calibration(calibration(family, &runs));
    let both = |run: &Run| {
        [together.clone().speed(run.speed).build().unwrap(), Detector::auto()]
            .map(|detector| score(&detector.detect(&run.samples, family.rate).unwrap(), run))
    };
    runs.iter().map(both).collect()
}

/// The campaign's mean error, worst error and share mislabelled; alone, the mean and worst error of
/// unflagged runs and the share flagged.
fn figures(scores: &[[Score; 2]]) -> [f64; 6] {
    let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len() as f64;
    let worst = |values: Vec<f64>| values.into_iter().fold(0.0, f64::max);
    let campaign = || scores.iter().map(|score| score[0].error).collect();
    let sure =
        || scores.iter().filter(|score| !score[1].uncertain).map(|score| score[1].error).collect();
    let mislabelled = mean(scores.iter().map(|score| score[0].mislabelled).collect());
    let flagged = mean(scores.iter().map(|score| f64::from(score[1].uncertain)).collect());
    [mean(campaign()), worst(campaign()), mislabelled, mean(sure()), worst(sure()), flagged]
}

const BARS: [f64; 6] = [0.010, 0.05, 0.015, 0.015, 0.10, 0.10];

/// The scores of `seeds` sweeps of each family.
fn sweeps(families: &[Family], seeds: u64) -> Vec<Vec<[Score; 2]>> {
    families
        .par_iter()
        .map(|family| (1..=seeds).flat_map(|seed| scores(family, seed)).collect())
        .collect()
}

#[test]
fn the_seeded_set_meets_the_bars() {
    let overall = figures(&sweeps(FAMILIES, 2).concat());
    assert!(overall.iter().zip(BARS).all(|(figure, bar)| *figure <= bar), "{overall:?}");
}

#[test]
#[ignore = "prints the table in docs/auto.md"]
fn table() {
    let line = |name: &str, scores: &[[Score; 2]]| {
        let figures = figures(scores);
        println!("| {name} | {} |", figures.map(|f| format!("{f:.3}")).join(" | "));
        assert!(figures[1] < 0.15 && figures[4] < 0.15, "a confident answer is far wrong");
    };
    let within = sweeps(FAMILIES, 10);
    FAMILIES.iter().zip(&within).for_each(|(family, scores)| line(family.name, scores));
    line("all", &within.concat());
    BEYOND.iter().zip(sweeps(BEYOND, 10)).for_each(|(family, scores)| line(family.name, &scores));
}
