//! `auto` at any sample rate.

use hotfilm::synthetic::Film;
use hotfilm::{Calibration, Detector, Flag, Method};
use proptest::prelude::*;

use crate::families::FAMILIES;
use crate::signals::{Maker, faster, low, sum};

proptest! {
    #![proptest_config(crate::properties::seeded(30))]

    #[test]
    fn sampling_up_to_a_hundred_times_as_fast_changes_nothing(
        seed: u64,
        share in prop::sample::select(&[0.0, 0.05, 0.3, 0.6, 0.9, 1.0][..]),
        decades in 0.0..2.0f64,
        noise in 0.001..0.003f64,
    ) {
        // The eddies reach 250 Hz, so 1000 Hz is about what they need.
        let run = Film::new(seed).seconds(10.0).intermittency(share).generate().unwrap();
        let slow = run.samples().to_vec();
        let fast = faster(&slow, 10f64.powf(decades));
        let rate = 1000.0 * fast.len() as f64 / slow.len() as f64;
        // The faster converter has noise of its own, up to its own Nyquist frequency.
        let fast = sum(&[(noise, Maker::new(seed, fast.len()).white()), (1.0, fast)]);
        let [slow, fast] = [(slow, 1000.0), (fast, rate)]
            .map(|(x, rate)| Detector::auto().detect(&x, rate).unwrap().intermittency().unwrap());
        prop_assert!((fast - slow).abs() <= 0.02, "{slow} at 1000 Hz, and {fast} at {rate} Hz");
        prop_assert!((slow - run.intermittency()).abs() <= 0.02);
    }
}

#[test]
fn a_tank_sampled_at_40_khz_is_right_alone_and_in_a_campaign() {
    let runs = [0.0, 0.1, 0.5, 0.9, 1.0].map(|share| {
        let film = Film::new((10.0 * share) as u64).rate(40_000.0).seconds(8.0).corner(45.0);
        film.intermittency(share).generate().unwrap()
    });
    let mut calibration = Calibration::new();
    runs.iter().for_each(|run| calibration.learn(run.samples(), run.rate(), None).unwrap());
    let together = Detector::builder(Method::Auto).calibration(calibration).build().unwrap();
    for run in &runs {
        let found = [&Detector::auto(), &together].map(|d| d.detect(run.samples(), 4e4).unwrap());
        for found in &found {
            assert!((found.intermittency().unwrap() - run.intermittency()).abs() < 0.02);
        }
        assert_eq!(found[1].flags(), []);
    }
}

#[test]
fn turbulence_sampled_too_slowly_is_never_surely_laminar() {
    for (seed, skipped) in (0..).zip([8, 16, 32, 64]) {
        let eddies = Maker::new(seed, 5000 * skipped).cascade(0.04);
        let samples: Vec<f64> = eddies.into_iter().step_by(skipped).collect();
        let found = Detector::auto().detect(&samples, 1000.0).unwrap();
        let flagged = found.flags() == [Flag::Uncertain, Flag::Undersampled];
        assert!(found.intermittency() > Some(0.95) || flagged, "every {skipped}th sample");
        assert_eq!(found.interval().unwrap()[1], 1.0);
    }
}

#[test]
fn a_calibration_reads_the_same_at_a_rate_that_is_a_hair_off() {
    let family = &FAMILIES[0];
    let together =
        Detector::builder(Method::Auto).calibration(crate::calibration(family, &family.sweep(1)));
    let (detector, run) = (together.speed(2.0).build().unwrap(), family.run(7, 0.4, 2.0));
    let outcome = |factor: f64| {
        let rate = factor * family.rate;
        let mut stream =
            hotfilm::stream::Stream::new(std::slice::from_ref(&detector), rate, 1.0).unwrap();
        stream.push_interleaved(&run.samples, |_| {});
        let found = detector.detect(&run.samples, rate).unwrap();
        // A stream's delay tells its band.
        (stream.delay(), stream.intermittency(0).unwrap(), found.settings().band_low_hz.unwrap())
    };
    let exact = outcome(1.0);
    for off in [1.0 + 1e-6, 1.0 - 1e-6].map(outcome) {
        assert_eq!(off.0, exact.0);
        assert!((off.1 - exact.1).abs() < 1e-3 && (off.2 / exact.2 - 1.0).abs() < 1e-5);
    }
}

#[test]
fn a_reference_serves_at_another_rate() {
    let record = |seed: u64, size: f64, rate: f64| {
        let mut maker = Maker::new(seed, (10.0 * rate) as usize);
        let flow = maker.coloured(|f| low(f * rate, 50.0, 1) * low(f * rate, 300.0, 2));
        sum(&[(size, flow), (0.01, maker.white())])
    };
    let mut calibration = Calibration::new();
    calibration.learn_reference(&record(1, 1.0, 1000.0), 1000.0).unwrap();
    let detector = Detector::builder(Method::Auto).calibration(calibration).build().unwrap();
    for (size, share) in [(1.0, 0.0), (30.0, 1.0)] {
        let found = detector.detect(&record(2, size, 3000.0), 3000.0).unwrap();
        assert_eq!(found.intermittency(), Some(share));
    }
}
