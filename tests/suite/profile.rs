//! Where transition is placed on intermittency against position.

use approx::assert_abs_diff_eq;
use hotfilm::transition::{CurveFlag::*, Profile};
use proptest::prelude::*;

/// Probes at 1, 2, 3 m and so on.
fn profile(shares: &[f64]) -> Profile {
    Profile::along_x(&(1..).map(f64::from).zip(shares.iter().copied()).collect::<Vec<_>>()).unwrap()
}

#[test]
fn the_law_is_recovered_from_exact_points() {
    let law = |x: i32| 1.0 - (-0.412 * ((f64::from(x) - 2.5) / 2.0).max(0.0).powi(2)).exp();
    let found = profile(&(1..=12).map(law).collect::<Vec<_>>());
    for (found, truth) in
        [(found.onset_m, 2.5), (found.half_m, 5.094), (found.end_m, 9.187), (found.length_m, 2.0)]
    {
        assert_abs_diff_eq!(found.unwrap(), truth, epsilon = 0.02);
    }
    assert_eq!(found.flags, []);
}

#[test]
fn too_few_points_within_transition_give_brackets() {
    let step = profile(&[0.0, 0.0, 1.0, 1.0]);
    assert_eq!((step.onset_m, step.half_m, step.end_m), (Some(2.0), Some(2.5), Some(3.0)));
    assert_eq!(
        (step.half_interval, &step.flags[..], step.length_m),
        (Some([2.0, 3.0]), &[Bracketed][..], None)
    );
    let one = profile(&[0.0, 0.0, 0.75, 1.0, 1.0]);
    assert_eq!(
        [one.onset_interval, one.half_interval, one.end_interval],
        [[2.0, 3.0], [2.0, 3.0], [3.0, 4.0]].map(Some)
    );
}

#[test]
fn what_the_probes_do_not_cover_is_empty() {
    for (shares, flags, known) in [
        (&[0.0, 0.0, 0.01][..], &[NotReached][..], [false; 3]),
        (&[0.0, 0.0, 0.3], &[NotReached, Bracketed], [true, false, false]),
        (&[0.97, 1.0, 1.0], &[AlwaysTurbulent], [false; 3]),
        (&[0.3, 0.7], &[OnsetNotSeen, EndNotReached, Bracketed], [false, true, false]),
        (&[0.2; 7], &[NotReached], [false; 3]),
        (&[0.5], &[TooFewPlaces], [false; 3]),
        (&[0.0, 1.0, 0.0], &[Erratic], [false; 3]),
        (&[0.0, 1.0, 1.0, 0.4, 0.0, 0.0], &[Bracketed, Relaminarises], [true; 3]),
    ] {
        let found = profile(shares);
        let values = [found.onset_m, found.half_m, found.end_m].map(|mark| mark.is_some());
        assert_eq!((&found.flags[..], values), (flags, known), "{shares:?}");
    }
}

#[test]
fn a_stray_does_not_count_and_two_that_contradict_each_other_widen_the_interval() {
    let stray = profile(&[0.0, 1.0, 0.0, 0.0, 1.0, 1.0, 1.0, 0.0, 1.0, 1.0]);
    assert_eq!((stray.half_interval, stray.outliers.len()), (Some([4.0, 5.0]), 2));
    let either = profile(&[0.0, 0.0, 1.0, 0.0, 1.0, 1.0]);
    assert_eq!(
        (either.half_interval, &either.flags[..]),
        (Some([2.0, 5.0]), &[Bracketed, Ambiguous][..])
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn marks_are_in_order_among_the_probes_and_within_their_intervals(
        mut shares in prop::collection::vec((-0.3..1.3f64).prop_map(|share| share.clamp(0.0, 1.0)), 0..12),
        rising: bool,
    ) {
        if rising {
            shares.sort_by(f64::total_cmp);
        }
        let found = profile(&shares);
        let marks = [(found.onset_m, found.onset_interval), (found.half_m, found.half_interval), (found.end_m, found.end_interval)];
        let marks: Vec<(f64, [f64; 2])> = marks.iter().filter_map(|(value, ends)| value.zip(*ends)).collect();
        prop_assert!(marks.is_sorted_by_key(|mark| mark.0), "{found:?}");
        for (value, [low, high]) in marks {
            prop_assert!(low <= value && value <= high && (1.0..=shares.len() as f64).contains(&value), "{found:?}");
        }
        prop_assert!(found.half_m.is_some() || !found.flags.is_empty());
    }
}
