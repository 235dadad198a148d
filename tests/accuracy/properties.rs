//! What must hold of `auto` and of probe health.

use hotfilm::synthetic::{self, Film};
use hotfilm::{Detection, Detector, Flag, Method};
use proptest::prelude::*;

use crate::families::FAMILIES;

pub fn auto(samples: &[f64]) -> Detection {
    Detector::auto().detect(samples, 1000.0).unwrap()
}

pub fn film(seed: u64, share: f64) -> (Vec<f64>, synthetic::Run) {
    let run = Film::new(seed).intermittency(share).generate().unwrap();
    (run.samples().to_vec(), run)
}

fn every_method() -> [Detector; 4] {
    [
        (Method::Auto, 1.0),
        (Method::Murphy, 0.05),
        (Method::MurphyCorrected, 0.05),
        (Method::Derivative, 15.0),
    ]
    .map(|(method, threshold)| Detector::builder(method).threshold(threshold).build().unwrap())
}

pub fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    ProptestConfig {
        cases,
        rng_seed,
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn unit_gain_offset_and_sign_do_not_matter(
        family in 0..FAMILIES.len(),
        seed: u64,
        share in prop::sample::select(&[0.0, 0.05, 0.5, 0.9, 1.0][..]),
        decades in -9.0..9.0f64,
        offset in -1e4..1e4f64,
        inverted: bool,
    ) {
        let samples = FAMILIES[family].run(seed, share, 1.5).samples;
        let gain = 10f64.powf(decades) * if inverted { -1.0 } else { 1.0 };
        let (found, other) = (auto(&samples), auto(&samples.iter().map(|x| gain * (x + offset)).collect::<Vec<_>>()));
        prop_assert_eq!(found.flags(), other.flags());
        prop_assert!((found.intermittency().unwrap() - other.intermittency().unwrap()).abs() < 2e-4);
    }

    #[test]
    fn any_samples_give_a_sound_result_or_an_error(
        pattern in prop::collection::vec(prop_oneof![
            20 => -1.0..1.0f64, 3 => Just(0.0), 1 => Just(f64::NAN), 1 => any::<f64>(), 1 => Just(f64::MAX)
        ], 1..300),
        hold in 1..60usize,
        length in 0..4000usize,
    ) {
        let samples: Vec<f64> = (0..length).map(|i| pattern[i / hold % pattern.len()]).collect();
        for detector in every_method() {
            let Ok(found) = detector.detect(&samples, 1000.0) else { continue };
            prop_assert!(found.bursts().windows(2).all(|pair| pair[0].end <= pair[1].start));
            prop_assert!(found.bursts().iter().all(|burst| burst.start < burst.end && burst.end <= length));
            if let (Some(share), Some([low, high])) = (found.intermittency(), found.interval()) {
                prop_assert!(0.0 <= low && low <= share && share <= high && high <= 1.0);
            }
        }
    }
}

#[test]
fn a_single_burst_is_found_where_it_is() {
    let (mut samples, turbulent) = (film(1, 0.0).0, film(2, 1.0).0);
    (9000..9200).for_each(|i| samples[i] += turbulent[i] - 2.0);
    let found = auto(&samples);
    let [burst] = found.bursts() else { panic!("{:?}", found.bursts()) };
    assert!(burst.start.abs_diff(9000) <= 4 && burst.end.abs_diff(9200) <= 4, "{burst:?}");
}

#[test]
fn the_reported_band_and_levels_repeat_the_result() {
    let samples = film(3, 0.4).0;
    let found = auto(&samples);
    let chosen = found.settings();
    let fixed = Detector::builder(Method::Auto)
        .band(chosen.band_low_hz.unwrap(), chosen.band_high_hz.unwrap())
        .levels(chosen.laminar_level.unwrap(), chosen.turbulent_level.unwrap());
    assert_eq!(fixed.build().unwrap().detect(&samples, 1000.0).unwrap().bursts(), found.bursts());
}

#[test]
fn a_curve_is_not_forced_to_rise_with_speed() {
    let family = &FAMILIES[0];
    let runs = [(1.0, 1.0), (0.5, 1.5), (0.0, 2.0), (1.0, 2.5), (0.0, 3.0)];
    let runs: Vec<_> = runs
        .into_iter()
        .zip(0..)
        .map(|((share, speed), seed)| family.run(seed, share, speed))
        .collect();
    let together = Detector::builder(Method::Auto).calibration(crate::calibration(family, &runs));
    for run in &runs {
        let found = together
            .clone()
            .speed(run.speed)
            .build()
            .unwrap()
            .detect(&run.samples, family.rate)
            .unwrap();
        assert!(crate::score(&found, run).error < 0.02);
    }
}

#[test]
fn every_method_flags_a_sick_probe() {
    let (healthy, _) = film(4, 0.5);
    let changed = |change: &dyn Fn(usize, f64) -> f64| -> Vec<f64> {
        healthy.iter().enumerate().map(|(i, &x)| change(i, x)).collect()
    };
    for (samples, flags) in [
        (healthy.clone(), &[][..]),
        (changed(&|_, x| (x / 0.02).round() * 0.02), &[]),
        (changed(&|_, _| 2.5), &[Flag::Dead]),
        (changed(&|_, _| f64::NAN), &[Flag::Dead, Flag::Gaps]),
        (changed(&|i, x| if i < 12_000 { x } else { healthy[12_000] }), &[Flag::Dead]),
        (changed(&|i, x| if i < 18_000 { x } else { 5.0 }), &[Flag::Dead]),
        (changed(&|i, x| if (4000..5000).contains(&i) { 0.0 } else { x }), &[Flag::Gaps]),
        (changed(&|_, x| x.min(2.25)), &[Flag::Clipped]),
        (changed(&|_, x| (x.max(2.0) / 0.002).round() * 0.002), &[Flag::Clipped]),
        (changed(&|i, x| x + (1.9 * i as f64).sin()), &[Flag::Oscillating]),
    ] {
        for detector in every_method() {
            let found = detector.detect(&samples, 1000.0).unwrap();
            let health: Vec<_> = found
                .flags()
                .iter()
                .copied()
                .filter(|f| ![Flag::Uncertain, Flag::SingleSpan].contains(f))
                .collect();
            assert_eq!(health, flags, "{:?}", found.notes());
            assert_eq!(found.intermittency().is_none(), flags.contains(&Flag::Dead));
        }
    }
}

#[test]
fn missing_samples_are_left_out_and_do_not_spread() {
    let (whole, _) = film(5, 0.5);
    let lost = |i: usize| i % 997 == 5 || (8000..11_000).contains(&i) || i > 24_900;
    let broken: Vec<f64> =
        (0..whole.len()).map(|i| if lost(i) { f64::NAN } else { whole[i] }).collect();
    let kept = (0..whole.len()).filter(|&i| !lost(i)).count();
    for detector in every_method() {
        let found = detector.detect(&broken, 1000.0);
        if detector.method() == Method::Murphy {
            assert!(found.unwrap_err().to_string().contains("sample 5 is not finite"));
            continue;
        }
        let (found, intact) = (found.unwrap(), detector.detect(&whole, 1000.0).unwrap());
        let expected = intact.bursts().iter().cloned().flatten().filter(|&i| !lost(i)).count()
            as f64
            / kept as f64;
        assert_eq!((found.samples(), found.flags()), (kept, &[Flag::Gaps][..]));
        assert!((found.intermittency().unwrap() - expected).abs() < 0.01, "{}", detector.method());
        // A burst runs on across a lost sample, but not across three seconds.
        assert!(!found.bursts().iter().cloned().flatten().any(|i| lost(i) && i % 997 != 5));
    }
}
