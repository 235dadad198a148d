//! The interval and the flag `uncertain`, and the thresholds that `auto` picks for other methods.

use hotfilm::synthetic::Film;
use hotfilm::{Calibration, Detector, Flag, Method};
use proptest::prelude::*;
use rayon::prelude::*;

use crate::families::FAMILIES;
use crate::properties::{auto, film};
use crate::signals::{Maker, low};

/// The same Gaussian spectrum is noise at one level and turbulence at thirty times that.
fn ambiguous(seed: u64, size: f64) -> Vec<f64> {
    Maker::new(seed, 20_000).coloured(|f| low(f, 0.05, 1)).iter().map(|x| size * x).collect()
}

proptest! {
    #![proptest_config(crate::properties::seeded(100))]

    #[test]
    fn cutting_a_hundredth_off_moves_no_sure_result(
        family in 0..FAMILIES.len(),
        seed: u64,
        share in prop::sample::select(&[0.0, 0.02, 0.08, 0.5, 0.95, 1.0][..]),
    ) {
        let samples = FAMILIES[family].run(seed, share, 1.5).samples;
        let found = [auto(&samples), auto(&samples[samples.len() / 100..])];
        let change = found[0].intermittency().unwrap() - found[1].intermittency().unwrap();
        prop_assert!(change.abs() < 0.05 || found.iter().any(|f| f.flags().contains(&Flag::Uncertain)));
    }
}

#[test]
fn a_guess_between_the_states_has_an_interval_that_holds_both() {
    let found = auto(&ambiguous(1, 1.0));
    assert_eq!((found.interval(), found.flags()), (Some([0.0, 1.0]), &[Flag::Uncertain][..]));
    assert!(found.notes()[0].contains("`reference`"));
}

#[test]
fn a_saved_reference_settles_what_a_lone_record_cannot() {
    let mut calibration = Calibration::new();
    calibration.learn_reference(&ambiguous(1, 1.0), 1000.0).unwrap();
    let saved = Calibration::from_json(&calibration.to_json()).unwrap();
    assert_eq!(saved, calibration);
    let detector = Detector::builder(Method::Auto).calibration(saved).build().unwrap();
    for (size, share) in [(1.1, 0.0), (30.0, 1.0)] {
        let samples = ambiguous(2, size);
        assert_eq!(auto(&samples).flags(), [Flag::Uncertain]);
        let found = detector.detect(&samples, 1000.0).unwrap();
        assert_eq!((found.intermittency(), found.flags()), (Some(share), &[][..]));
    }
}

#[test]
fn a_campaign_that_settles_nothing_does_not_advise_a_campaign() {
    let mut calibration = Calibration::new();
    (1..4).for_each(|seed| calibration.learn(&ambiguous(seed, 1.0), 1000.0, None).unwrap());
    let detector = Detector::builder(Method::Auto).calibration(calibration).build().unwrap();
    let found = detector.detect(&ambiguous(1, 1.0), 1000.0).unwrap();
    assert_eq!(found.flags(), [Flag::Uncertain]);
    assert!(!found.notes()[0].contains("campaign"), "{:?}", found.notes());
}

#[test]
fn a_clear_record_has_hardly_more_than_its_sampling_interval() {
    for (seed, share) in (0..).zip([0.0, 0.1, 0.3, 0.5, 0.7, 0.9]) {
        let run = Film::new(seed).intermittency(share).generate().unwrap();
        let width = |detector: Detector| {
            let [low, high] =
                detector.detect(run.samples(), run.rate()).unwrap().interval().unwrap();
            high - low
        };
        // A given threshold leaves only the doubt of sampling.
        let given = Detector::builder(Method::MurphyCorrected).threshold(0.04).gap(0.03);
        let (auto, sampling) = (width(Detector::auto()), width(given.build().unwrap()));
        assert!(auto < 1.15 * sampling, "{auto} against {sampling} at {share}");
    }
}

#[test]
fn a_band_needs_no_levels() {
    for share in [0.0, 0.4, 1.0] {
        let (samples, run) = film(3, share);
        let detector = Detector::builder(Method::Auto).band(70.0, 260.0).build().unwrap();
        let found = detector.detect(&samples, 1000.0).unwrap();
        assert!((found.intermittency().unwrap() - run.intermittency()).abs() < 0.01);
        assert_eq!(found.settings().band_low_hz, Some(70.0));
    }
}

#[test]
fn a_picked_threshold_is_as_good_as_the_best_and_repeats_the_result() {
    for method in [Method::Murphy, Method::MurphyCorrected, Method::Derivative] {
        for (seed, share) in (0..).zip([0.0, 0.1, 0.5, 0.9, 1.0]) {
            let (samples, run) = film(seed, share);
            let detect = |builder: hotfilm::DetectorBuilder| {
                builder.build().unwrap().detect(&samples, 1000.0).unwrap()
            };
            let at = |threshold: f64| detect(Detector::builder(method).threshold(threshold));
            let error = |found: &hotfilm::Detection| {
                (found.intermittency().unwrap() - run.intermittency()).abs()
            };
            let best = (-60..80).map(|i| error(&at(1.1f64.powi(i)))).fold(1.0, f64::min);
            let found = detect(Detector::builder(method).auto_threshold());
            assert!(error(&found) < best + 0.01, "{method} at {share}");
            assert_eq!(at(found.settings().threshold.unwrap()).bursts(), found.bursts());
        }
    }
}

#[test]
fn a_picked_threshold_passes_on_the_doubt() {
    let detector = Detector::builder(Method::MurphyCorrected).auto_threshold().build().unwrap();
    let found = detector.detect(&ambiguous(1, 1.0), 1000.0).unwrap();
    assert_eq!((found.interval(), found.flags()), (Some([0.0, 1.0]), &[Flag::Uncertain][..]));
}

#[test]
fn the_interval_covers_the_long_run_value() {
    for (share, spot) in [(0.1, 0.1), (0.3, 0.3), (0.5, 0.1), (0.7, 0.4), (0.85, 0.3)] {
        let covers = |seed: u64| {
            let run =
                Film::new(seed).seconds(16.0).intermittency(share).spot(spot).generate().unwrap();
            let found = Detector::auto().detect(run.samples(), run.rate()).unwrap();
            let [low, high] = found.interval().unwrap();
            (found.bursts().len() >= 10).then_some(low <= share && share <= high)
        };
        let outcomes: Vec<bool> = (0..300).into_par_iter().filter_map(covers).collect();
        let coverage =
            outcomes.iter().filter(|&&covered| covered).count() as f64 / outcomes.len() as f64;
        println!("intermittency {share}: {coverage:.3} of {} intervals cover it", outcomes.len());
        assert!((0.90..=0.99).contains(&coverage));
    }
}
