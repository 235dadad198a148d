//! The steady part of a record: tows from standstill to stop, switches of gain, and flow that must stay.

use std::f64::consts::TAU;
use std::ops::Range;

use hotfilm::{Detection, Detector, Flag, Method};
use proptest::prelude::*;

use crate::families::FAMILIES;
use crate::properties::{auto, seeded};
use crate::signals::{Maker, gate, low};

const LENGTH: usize = 40_000;
const SHARES: [f64; 4] = [0.0, 0.25, 0.7, 1.0];

/// A synthetic film's voltage by King's law at each of the `speeds`, as shares of the test speed.
fn film(maker: &mut Maker, speeds: &[f64], truth: &[bool], calming: f64) -> Vec<f64> {
    let (eddies, swell) = (maker.cascade(0.04), maker.coloured(|f| low(f, 0.002, 2)));
    let (noise, on, mut raised) = (maker.white(), gate(truth, 1), 0f64);
    let sample = |at: usize| {
        raised = on[at].max(raised * (1.0 - 1.0 / calming));
        let relative = (1.0 + 0.015 * swell[at] + 1.6 * raised) * (0.3 * on[at] * eddies[at]).exp();
        (2.5 + (speeds[at].powf(1.5) * relative).cbrt()).sqrt() + 4e-4 * noise[at]
    };
    (0..LENGTH).map(sample).collect()
}

/// A tow whose speed goes through `corners` in thousands of samples. Only near the test speed is it turbulent.
fn tow(seed: u64, share: f64, corners: &[(usize, f64)]) -> (Vec<f64>, Vec<bool>) {
    let leg = |&[(start, from), (end, to)]: &[(usize, f64); 2]| {
        let length = 1000 * (end - start);
        (0..length).map(move |at| from + (to - from) * at as f64 / length as f64)
    };
    let speeds: Vec<f64> = corners.array_windows().flat_map(leg).collect();
    let mut maker = Maker::new(seed, LENGTH);
    let spots = maker.truth(share, 300.0).into_iter().zip(&speeds);
    let truth: Vec<bool> = spots.map(|(spot, &speed)| spot && speed > 0.85).collect();
    (film(&mut maker, &speeds, &truth, 80.0), truth)
}

fn kept(found: &Detection) -> Range<usize> {
    found.trimmed()[0]..LENGTH - found.trimmed()[1]
}

#[track_caller]
fn assert_true_where_kept(found: &Detection, truth: &[bool]) {
    let part = &truth[kept(found)];
    let share = part.iter().filter(|&&turbulent| turbulent).count() as f64 / part.len() as f64;
    assert!((found.intermittency().unwrap() - share).abs() < 0.03, "{share} {found:?}");
    assert_eq!(found.samples(), part.len());
    let mut middles = found.bursts().iter().map(|burst| burst.start.midpoint(burst.end));
    assert!(middles.all(|middle| truth[middle]));
}

const TOW: &[(usize, f64)] = &[(0, 0.0), (5, 0.0), (10, 1.0), (30, 1.0), (33, 0.0), (40, 0.0)];

#[test]
fn only_the_steady_part_of_a_tow_is_analysed() {
    let returning = [(0, 0.0), (3, 1.0), (17, 1.0), (19, 0.0), (20, 0.0), (21, 0.2), (40, 0.2)];
    for (corners, steady) in [
        (TOW, 10_000..30_000),
        (&returning[..], 3000..17_000),
        (&[(0, 0.0), (24, 0.0), (27, 1.0), (40, 1.0)], 27_000..40_000),
        (&[(0, 1.0), (25, 1.0), (29, 0.0), (40, 0.0)], 0..25_000),
        (&[(0, 0.1), (3, 0.7), (6, 0.93), (9, 1.0), (40, 1.0)], 7000..40_000),
    ] {
        for (seed, share) in (0..).zip(SHARES) {
            let (samples, truth) = tow(seed, share, corners);
            let found = auto(&samples);
            let part = kept(&found);
            assert!(found.flags().contains(&Flag::Trimmed), "{corners:?} at {share}");
            // The last of a ramp is lost among the spots.
            let slack = if share == 0.0 { 0 } else { 1500 };
            assert!(
                part.start + slack >= steady.start
                    && part.end <= steady.end + slack
                    && 4 * part.len() > 3 * steady.len(),
                "{part:?} of {corners:?} at {share}"
            );
            assert_true_where_kept(&found, &truth);
            let inverted: Vec<f64> = samples.iter().map(|x| 7.0 - 1e3 * x).collect();
            assert_eq!(auto(&inverted).trimmed(), found.trimmed());
        }
    }
}

#[test]
fn a_standstill_on_a_rail_is_no_dead_probe_and_lost_samples_do_not_hide_a_ramp() {
    let (samples, truth) = tow(1, 0.25, TOW);
    let found = auto(&samples.iter().map(|x| x.max(1.65)).collect::<Vec<_>>());
    assert_eq!(found.flags(), [Flag::Trimmed]);
    assert_true_where_kept(&found, &truth);

    let lost = |at: usize| at % 500 < 20 || (7000..7400).contains(&at);
    let lossy: Vec<f64> =
        (0..LENGTH).map(|at| if lost(at) { f64::NAN } else { samples[at] }).collect();
    let found = auto(&lossy);
    assert_eq!(found.flags(), [Flag::Gaps, Flag::Trimmed]);
    assert!(kept(&found).start > 9000 && kept(&found).end < 31_000);
}

#[test]
fn slow_ramps_pitching_and_long_spots_are_flow() {
    let pitching = |cycles: f64| -> Vec<(usize, f64)> {
        (0..=40).map(|at| (at, 0.8 + 0.25 * (TAU * cycles * at as f64 / 40.0).sin())).collect()
    };
    for corners in
        [vec![(0, 0.3), (40, 1.2)], vec![(0, 1.1), (40, 0.2)], pitching(3.0), pitching(5.0)]
    {
        for (seed, share) in (0..).zip(SHARES) {
            let (samples, truth) = tow(seed, share, &corners);
            assert_eq!(auto(&samples).trimmed(), [0, 0], "{corners:?} at {share}");
            if share > 0.0 {
                assert_true_where_kept(&auto(&samples), &truth);
            }
        }
    }
    for (seed, spot) in (0..).zip([0..22_000, 6000..31_000, 15_000..LENGTH, 0..4000]) {
        let truth: Vec<bool> = (0..LENGTH).map(|at| spot.contains(&at)).collect();
        let found = auto(&film(&mut Maker::new(seed, LENGTH), &[1.0; LENGTH], &truth, 1500.0));
        assert_eq!(found.trimmed(), [0, 0], "{spot:?}");
        assert_true_where_kept(&found, &truth);
    }
}

#[test]
fn the_longer_side_of_a_switch_of_gain_is_analysed() {
    for (seed, share) in (0..).zip(SHARES) {
        let (steady, truth) = tow(seed, share, &[(0, 1.0), (40, 1.0)]);
        let mean = steady.iter().sum::<f64>() / LENGTH as f64;
        // The conditioner may take off any offset, the mean included.
        for (switch, gain, offset) in
            [(11_111, 10.0, 0.0), (27_500, 0.25, 1.7), (16_000, 4.0, mean)]
        {
            let scaled =
                |(at, x): (usize, &f64)| (x - offset) * if at < switch { 1.0 } else { gain };
            let found = auto(&steady.iter().enumerate().map(scaled).collect::<Vec<_>>());
            let part = kept(&found);
            let longer = if 2 * switch < LENGTH { switch..LENGTH } else { 0..switch };
            assert!(
                part.start >= longer.start
                    && part.end <= longer.end
                    && part.len() + 1500 > longer.len(),
                "{part:?} for {gain} at {switch}, at {share}"
            );
            assert_true_where_kept(&found, &truth);
        }
    }
}

#[test]
fn a_gain_that_is_switched_up_and_back_leaves_its_longest_part() {
    for (seed, share) in (0..).zip(SHARES) {
        let (mut samples, truth) = tow(seed, share, &[(0, 1.0), (40, 1.0)]);
        samples[17_000..27_000].iter_mut().for_each(|x| *x = 5.0 * (*x - 1.5) + 1.5);
        let found = auto(&samples);
        assert!(
            kept(&found).start == 0 && (16_000..=17_000).contains(&kept(&found).end),
            "{share} {:?}",
            kept(&found)
        );
        assert_true_where_kept(&found, &truth);
    }
}

#[test]
fn a_probe_that_fails_to_mere_noise_is_not_surely_laminar() {
    let (mut samples, truth) = tow(1, 0.25, &[(0, 1.0), (40, 1.0)]);
    let quiet = |at: &usize| !truth[at - 1200..*at].contains(&true);
    let failure = (10_000..20_000).find(quiet).unwrap();
    let noise = Maker::new(2, LENGTH).white();
    (failure..LENGTH).for_each(|at| samples[at] = 0.3 + 4e-4 * noise[at]);
    assert!(auto(&samples).flags().contains(&Flag::Uncertain));
}

#[test]
fn other_methods_see_the_whole_tow_and_a_picked_threshold_is_in_doubt() {
    let (samples, _) = tow(1, 0.25, TOW);
    let given = Detector::murphy(0.01).unwrap().detect(&samples, 1000.0).unwrap();
    assert_eq!((given.samples(), given.flags()), (LENGTH, &[][..]));
    let picked = Detector::builder(Method::Murphy).auto_threshold().build().unwrap();
    let picked = picked.detect(&samples, 1000.0).unwrap();
    assert!(picked.samples() == LENGTH && picked.flags().contains(&Flag::Uncertain));
}

#[test]
fn the_detector_function_is_missing_where_the_record_was_trimmed() {
    let (samples, _) = tow(1, 0.25, TOW);
    let (part, function) =
        (kept(&auto(&samples)), Detector::auto().function(&samples, 1000.0).unwrap());
    assert!(function.iter().enumerate().all(|(at, value)| value.is_finite() == part.contains(&at)));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_steady_record_is_not_trimmed(
        family in 0..FAMILIES.len(),
        seed: u64,
        share in prop::sample::select(&[0.0, 0.03, 0.2, 0.5, 0.8, 0.96, 1.0][..]),
    ) {
        prop_assert_eq!(auto(&FAMILIES[family].run(seed, share, 1.5).samples).trimmed(), [0, 0]);
    }
}
