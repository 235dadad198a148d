//! Transition fits against Murphy's tables and against curves of known shape.

use approx::assert_abs_diff_eq;
use hotfilm::transition::{Curve, CurveFlag, Observation, curves};
use rand::{RngExt, SeedableRng};

fn fit(runs: impl IntoIterator<Item = (f64, f64)>) -> Curve {
    let observations: Vec<_> = runs
        .into_iter()
        .map(|(re_theta, share)| Observation::new("", "P", re_theta, share))
        .collect();
    curves(&observations, None).unwrap().remove(0)
}

/// Narasimha's law between the Re_θ of onset and end, where ξ is √(ln 100 / 0.412).
fn law_between(onset: f64, end: f64, re_theta: f64) -> f64 {
    let xi = 3.3433 * (re_theta.powi(2) - onset.powi(2)) / (end.powi(2) - onset.powi(2));
    1.0 - (-0.412 * xi.max(0.0).powi(2)).exp()
}

/// Its midpoint is at 471.9.
fn law(re_theta: f64) -> f64 {
    law_between(400.0, 567.2, re_theta)
}

fn sweep(from: u16, to: u16) -> impl Iterator<Item = (f64, f64)> {
    (from..=to).step_by(20).map(f64::from).map(|re_theta| (re_theta, law(re_theta)))
}

#[test]
fn murphys_midpoints_are_those_of_linear_interpolation() {
    let found =
        curves(&Observation::read_table(crate::fixture("murphy/tables.csv")).unwrap(), None)
            .unwrap();
    let curve =
        |key: [&str; 3]| found.iter().find(|c| [&c.model, &c.probe, &c.condition] == key).unwrap();
    for (key, half) in [
        (["panel", "3", "no trip"], 473.0),
        (["panel", "3", "7 layers"], 456.0),
        (["panel", "3", "10 layers"], 428.0),
        (["2-D", "2", "no trip"], 358.0),
        (["2-D", "2", "trip at 11 in"], 247.0),
        (["2-D", "2", "trip at 8 in"], 225.0),
        (["2-D", "2", "trip at 6 in"], 229.0),
        (["2-D", "2", "trip at 4 in"], 249.0),
    ] {
        assert_abs_diff_eq!(curve(key).re_theta_half.unwrap(), half, epsilon = 12.0);
    }
    for (key, flag) in [
        (["panel", "1", "no trip"], CurveFlag::NotReached),
        (["panel", "2", "1 layer"], CurveFlag::Erratic),
    ] {
        assert_eq!((curve(key).re_theta_half, &curve(key).flags[..]), (None, &[flag][..]));
    }
    let tripped = curve(["2-D", "2", "trip at 4 in"]);
    let [low, high] = tripped.jump_interval.unwrap();
    assert!(low < 109.0 && 109.0 < high && high - low < 40.0 && tripped.left_out.is_empty());
}

#[test]
fn the_law_is_recovered_in_spite_of_wild_runs() {
    let curve = fit(sweep(300, 700).chain([(330.0, 1.0), (650.0, 0.1)]));
    for (found, expected) in
        [(curve.re_theta_onset, 400.0), (curve.re_theta_half, 471.9), (curve.re_theta_end, 567.2)]
    {
        assert_abs_diff_eq!(found.unwrap(), expected, epsilon = 1.5);
    }
    assert_eq!(curve.outliers, ["Re_θ 330", "Re_θ 650"]);
}

#[test]
fn nothing_is_extrapolated() {
    use CurveFlag::*;
    let values = |curve: &Curve| {
        [curve.re_theta_onset, curve.re_theta_half, curve.re_theta_end].map(|v| v.is_some())
    };
    for (curve, flags, known) in [
        (fit(sweep(200, 440)), &[NotReached][..], [false; 3]),
        (fit(sweep(200, 380).chain([(290.0, 1.0)])), &[NotReached], [false; 3]),
        (fit(sweep(500, 700)), &[AlwaysTurbulent], [false; 3]),
        (fit(sweep(440, 500)), &[OnsetNotSeen, EndNotReached], [false, true, false]),
        (fit(sweep(460, 460)), &[TooFewRuns], [false; 3]),
        (fit(sweep(200, 400).chain(sweep(600, 700))), &[Bracketed], [true; 3]),
    ] {
        assert_eq!((&curve.flags[..], values(&curve)), (flags, known));
    }
    assert_eq!(fit([(400.0, 0.0), (600.0, 1.0)]).half_interval, Some([400.0, 600.0]));
}

#[test]
fn intervals_cover_the_truth() {
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    // Narrow, wide, between plateaus, and a sweep that stops short of the end.
    for (onset, end, [lowest, highest], plateau) in [
        (400.0, 567.2, [300.0, 700.0], 0.0),
        (250.0, 650.0, [150.0, 800.0], 0.0),
        (350.0, 520.0, [200.0, 720.0], 0.04),
        (320.0, 700.0, [250.0, 560.0], 0.0),
    ] {
        let half = f64::sqrt(onset * onset + 1.2971 / 3.3433 * (end * end - onset * onset));
        let mut covered = [0; 3];
        for _ in 0..200 {
            let shift = rng.random_range(-10.0..10.0);
            let curve = fit((0..20).map(|run| {
                let re_theta = lowest + shift + (highest - lowest) * f64::from(run) / 19.0;
                let share = law_between(onset, end, re_theta);
                let noise: f64 = rng.sample(rand_distr::StandardNormal);
                let share = (share + 0.1 * (share * (1.0 - share)).sqrt() * noise).clamp(0.0, 1.0);
                (re_theta, plateau + (1.0 - 2.0 * plateau) * share)
            }));
            let found = [curve.onset_interval, curve.half_interval, curve.end_interval];
            for (index, truth) in [onset, half, end].into_iter().enumerate() {
                let holds = |[low, high]: [f64; 2]| low <= truth && truth <= high;
                covered[index] += usize::from(found[index].map_or(truth > highest, holds));
            }
        }
        assert!(covered.iter().all(|count| *count >= 176) && covered[1] < 200, "{covered:?}");
    }
}

#[test]
fn plateaus_do_not_move_the_marks() {
    let curve = fit(sweep(300, 700).map(|(re_theta, share)| (re_theta, 0.03 + 0.94 * share)));
    assert_abs_diff_eq!(curve.re_theta_onset.unwrap(), 400.0, epsilon = 1.5);
    assert_abs_diff_eq!(curve.re_theta_end.unwrap(), 567.2, epsilon = 2.0);
    assert_abs_diff_eq!(curve.intermittency_at(800.0).unwrap(), 0.97, epsilon = 1e-3);
}

#[test]
fn exact_runs_in_mid_transition_alone_are_a_curve_and_level_ones_are_not() {
    let places = (0..10).map(|run| 460.0 + 3.0 * f64::from(run));
    let curve = fit(places.clone().map(|re_theta| (re_theta, law(re_theta))));
    assert_eq!(curve.flags, [CurveFlag::OnsetNotSeen, CurveFlag::EndNotReached]);
    assert_abs_diff_eq!(curve.re_theta_half.unwrap(), 471.9, epsilon = 0.3);
    assert_eq!(fit(places.zip([0.4, 0.6].into_iter().cycle())).flags, [CurveFlag::Erratic]);
}

#[test]
fn repeats_give_a_precision_limit_and_faulty_runs_are_listed() {
    let mut observations =
        [0.4, 0.5, 0.6, 1.0].map(|share| Observation::new("", "P", 460.0, share));
    observations[3].fault = Some("clipped".into());
    let curve = curves(&observations, None).unwrap().remove(0);
    assert_abs_diff_eq!(curve.points[0].intermittency, 0.5);
    // t = 4.303 for two degrees of freedom, and S = 0.1.
    assert_abs_diff_eq!(
        curve.points[0].precision_limit.unwrap(),
        0.4303 / 3f64.sqrt(),
        epsilon = 1e-4
    );
    assert_eq!(curve.left_out, ["Re_θ 460: clipped"]);
}
