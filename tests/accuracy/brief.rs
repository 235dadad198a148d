//! Bursts of few samples, records that are too slow for their flow, and what other runs can settle.

use hotfilm::{Calibration, Detection, Detector, Flag, Method};

use crate::properties::auto;
use crate::signals::{Maker, gate, low, sum};

fn with(calibration: &Calibration, samples: &[f64]) -> Detection {
    let detector = Detector::builder(Method::Auto).calibration(calibration.clone());
    detector.build().unwrap().detect(samples, 1000.0).unwrap()
}

#[test]
fn bursts_and_gaps_of_15_to_30_samples_are_resolved() {
    for (seed, (burst, gap)) in
        (0..).zip([(15, 90), (15, 30), (22, 22), (30, 15), (30, 60), (70, 18)])
    {
        let mut maker = Maker::new(seed, 20_000);
        let mut truth = Vec::new();
        for scatter in maker.white().chunks(2) {
            for (state, length) in [(true, burst), (false, gap)] {
                let length = f64::from(length) * (1.0 + 0.1 * scatter[usize::from(state)]);
                truth.extend(std::iter::repeat_n(state, length.round() as usize));
            }
        }
        truth.truncate(20_000);
        let eddies = maker.coloured(|f| low(f, 0.12, 1).powf(5.0 / 6.0));
        let gated = eddies.into_iter().zip(gate(&truth, 0)).map(|(x, on)| x * on).collect();
        let found = auto(&sum(&[(1.0, gated), (0.03, maker.white())]));
        let share = f64::from(burst) / f64::from(burst + gap);
        let count = truth.windows(2).filter(|pair| pair[0] && !pair[1]).count();
        assert!(
            (found.intermittency().unwrap() - share).abs() < 0.05,
            "{burst} {gap} {:?}",
            found.intermittency()
        );
        assert!(
            found.bursts().len().abs_diff(count) < count / 5,
            "{} of {count}",
            found.bursts().len()
        );
        // The briefest bursts could be electrical spikes, and the briefest gaps could be lulls.
        assert!(found.flags().is_empty() || burst.min(gap) < 20, "{:?}", found.notes());
    }
}

/// A wire in a wake, sampled so slowly that each sample meets another eddy.
fn folded(seed: u64, share: f64, laminar: f64, turbulent: f64) -> Vec<f64> {
    let mut maker = Maker::new(seed, 2000);
    let places = maker.white().into_iter().map(|x| (1e3 * x).rem_euclid(1.0));
    let sized = |(x, place): (f64, f64)| x * if place < share { turbulent } else { laminar };
    maker.white().into_iter().zip(places).map(sized).collect()
}

#[test]
fn a_record_that_is_too_slow_says_so_and_names_a_rate() {
    for share in [0.5, 1.0] {
        let found = auto(&folded(1, share, 0.2, 1.0));
        assert_eq!(found.flags(), [Flag::Uncertain, Flag::Undersampled]);
        assert!(found.notes()[1].ends_with("sample at 50000 Hz or more"), "{:?}", found.notes());
    }
}

#[test]
fn a_traverse_that_is_too_slow_is_right_or_stays_in_doubt() {
    // Towards the wake the laminar motion grows too, and a second wake is five times as strong.
    let across = [
        (0.0, 0.03),
        (0.0, 0.06),
        (0.0, 0.12),
        (0.1, 0.2),
        (0.3, 0.25),
        (0.6, 0.3),
        (1.0, 0.3),
        (1.0, 0.3),
    ];
    let runs = [1.0, 5.0]
        .into_iter()
        .flat_map(|size| across.map(|(share, laminar)| (share, size * laminar, size)));
    let runs: Vec<_> = runs
        .zip(0..)
        .map(|((share, laminar, size), seed)| (share, folded(seed, share, laminar, size)))
        .collect();
    let mut calibration = Calibration::new();
    runs.iter().for_each(|(_, samples)| calibration.learn(samples, 1000.0, Some(20.0)).unwrap());
    for (share, samples) in &runs {
        let found = with(&calibration, samples);
        let right = (found.intermittency().unwrap() - share).abs() < 0.15;
        assert!(
            right || found.flags() == [Flag::Uncertain, Flag::Undersampled],
            "{share} {found:?}"
        );
    }
}

#[test]
fn a_record_like_the_reference_is_laminar_though_the_free_stream_is_turbulent() {
    let stream = |seed: u64, size: f64| {
        let mut maker = Maker::new(seed, 20_000);
        let eddies = maker.cascade(0.03);
        sum(&[(size, maker.swelling(eddies, 3.0, 0.002)), (1e-3, maker.white())])
    };
    assert!(auto(&stream(2, 0.05)).intermittency() > Some(0.9));
    let mut calibration = Calibration::new();
    calibration.learn_reference(&stream(1, 0.05), 1000.0).unwrap();
    // Other runs in the free stream must not teach that it is turbulent.
    (5..9).for_each(|seed| calibration.learn(&stream(seed, 0.05), 1000.0, Some(3.0)).unwrap());
    let calibration = Calibration::from_json(&calibration.to_json()).unwrap();
    for (seed, size, share) in [(2, 0.05, 0.0), (3, 0.065, 0.0), (4, 0.02, 0.0), (2, 1.5, 1.0)] {
        let found = with(&calibration, &stream(seed, size));
        assert!(
            (found.intermittency().unwrap() - share).abs() < 0.02 && found.flags().is_empty(),
            "{size} {found:?}"
        );
    }
}

#[test]
fn a_note_gives_no_range_beside_the_interval() {
    let found = auto(&Maker::new(1, 20_000).coloured(|f| low(f, 0.05, 1)));
    assert!(!found.notes()[0].contains("0."), "{:?}", found.notes());
}

#[test]
fn a_band_below_the_cutoff_is_refused() {
    let settings = Detector::builder(Method::Auto).cutoff(200.0);
    assert!(
        settings.clone().band(20.0, 40.0).build().unwrap_err().cause().contains("leaves nothing")
    );
    assert!(settings.band(210.0, 400.0).build().is_ok());
}
