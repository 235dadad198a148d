//! `auto` against synthetic records of known truth.
//!
//! `cargo test --test accuracy table -- --nocapture` prints the table in docs/auto.md.

mod brief;
mod disturbances;
mod doubt;
mod dropouts;
mod families;
mod properties;
mod rates;
mod signals;
mod steady;
mod stream;

use families::{BEYOND, FAMILIES, Family, Run};
use hotfilm::{Calibration, Detection, Detector, Flag, Method};
use rayon::prelude::*;

#[derive(Clone, Copy)]
struct Score {
    error: f64,
    mislabelled: f64,
    uncertain: bool,
    /// Whether the interval holds the truth.
    covered: bool,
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
    let truth = share(run.truth.iter().filter(|&&t| t).count());
    Score {
        error: (found.intermittency().unwrap() - truth).abs(),
        covered: found.interval().is_some_and(|[low, high]| (low..=high).contains(&truth)),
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

/// The campaign's worst error, and that of unflagged lone runs, in each family.
const WORST: f64 = 0.05;
/// For the figures of all families together.
const BARS: [f64; 6] = [0.010, WORST, 0.015, 0.015, WORST, 0.10];

/// The scores of ten sweeps of each family, which it prints as lines of a table.
fn sweeps(families: &[Family]) -> Vec<[Score; 2]> {
    let all = families.par_iter().map(|family| {
        (family.name, (1..=10).flat_map(|seed| scores(family, seed)).collect::<Vec<_>>())
    });
    let all: Vec<_> = all.collect();
    all.iter().for_each(|(name, scores)| print_line(name, scores));
    all.into_iter().flat_map(|(_, scores)| scores).collect()
}

fn print_line(name: &str, scores: &[[Score; 2]]) {
    println!("| {name} | {} |", figures(scores).map(|f| format!("{f:.3}")).join(" | "));
}

#[test]
fn the_table_meets_the_bars() {
    let all = sweeps(FAMILIES);
    print_line("**all**", &all);
    assert!(figures(&all).iter().zip(BARS).all(|(figure, bar)| *figure <= bar));
}

#[test]
fn beyond_the_table_a_result_is_near_or_its_interval_holds_the_truth() {
    let all = sweeps(BEYOND);
    let missed = all.iter().flatten().filter(|score| score.error > WORST && !score.covered);
    assert_eq!(missed.map(|score| score.error).collect::<Vec<_>>(), [0.0; 0]);
}
