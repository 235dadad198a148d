//! Against what Murphy's published script gave in GNU Octave.

use hotfilm::{Detector, Flag, Method, Reader, Record};
use serde_json::json;

use crate::{fixture, json_fixture};

fn record(file: &str, column: impl ToString) -> Record {
    let reader = Reader::new().channels([column]).window(5.0..30.0).unwrap();
    reader.read(fixture("murphy").join(file)).unwrap()
}

#[test]
fn gives_exactly_the_scripts_bursts() {
    let cases = json_fixture("murphy/expected.json");
    assert_eq!(cases.as_array().unwrap().len(), 9);
    for case in cases.as_array().unwrap() {
        let record = record(case["file"].as_str().unwrap(), &case["column"]);
        let detector = Detector::murphy(case["threshold"].as_f64().unwrap()).unwrap();
        let found = detector.detect(record.channels()[0].samples(), record.rate()).unwrap();
        let first = record.first_sample();
        let bursts: Vec<_> =
            found.bursts().iter().map(|b| [first + b.start, first + b.end]).collect();
        assert_eq!(json!(bursts), case["bursts"], "{case}");
        assert_eq!(found.intermittency(), case["intermittency"].as_f64());
    }
}

#[test]
fn the_corrected_method_counts_a_lone_burst_alone() {
    let detect = |record: &Record, method, threshold| {
        let detector = Detector::builder(method).threshold(threshold).build().unwrap();
        detector.detect(record.channels()[0].samples(), record.rate()).unwrap()
    };
    let lone = record("file001.txt", 5);
    assert_eq!(detect(&lone, Method::Murphy, 0.05).flags(), [Flag::SingleSpan]);
    let corrected = detect(&lone, Method::MurphyCorrected, 0.05).intermittency().unwrap();
    assert!((corrected - 0.037).abs() < 0.001, "{corrected}");

    let turbulent = record("file002.txt", 6);
    assert_eq!(detect(&turbulent, Method::Murphy, 0.08).flags(), []);
    assert_eq!(detect(&turbulent, Method::MurphyCorrected, 0.08).intermittency(), Some(1.0));
}

#[test]
fn the_corrected_method_takes_any_unit_and_any_array() {
    let record = record("file003.txt", 4);
    let volts = record.channels()[0].samples();
    let detector = |threshold| {
        Detector::builder(Method::MurphyCorrected).threshold(threshold).build().unwrap()
    };
    let expected = detector(0.12).detect(volts, 1000.0).unwrap();
    let millivolts =
        ndarray::Array2::from_shape_fn((volts.len(), 2), |(i, _)| (1000.0 * volts[i]) as f32);
    assert_eq!(
        detector(120.0).detect(millivolts.column(1), 1000.0).unwrap().bursts(),
        expected.bursts()
    );
}

#[test]
fn the_derivative_method_finds_synthetic_spots() {
    let run = hotfilm::synthetic::Film::new(5).intermittency(0.4).generate().unwrap();
    let detector = Detector::builder(Method::Derivative).threshold(15.0).gap(0.03).build().unwrap();
    let found = detector.detect(run.samples(), run.rate()).unwrap();
    assert!((found.intermittency().unwrap() - run.intermittency()).abs() < 0.02, "{found:?}");
}

#[test]
fn conditional_statistics_are_those_of_the_bursts() {
    let record = record("file001.txt", 6);
    let samples = record.channels()[0].samples();
    let found = Detector::murphy(0.08).unwrap().detect(samples, 1000.0).unwrap();
    for (turbulent, moments) in [(true, found.turbulent()), (false, found.laminar())] {
        let chosen = (0..samples.len())
            .filter(|i| found.bursts().iter().any(|b| b.contains(i)) == turbulent);
        let values: ndarray::Array1<f64> = chosen.map(|i| samples[i]).collect();
        approx::assert_relative_eq!(
            moments.unwrap().mean,
            values.mean().unwrap(),
            max_relative = 1e-12
        );
        approx::assert_relative_eq!(moments.unwrap().rms, values.std(0.0), max_relative = 1e-9);
    }
    // The script's 13 bursts cover 11,904 of the 25,000 samples.
    assert_eq!(found.burst_rate(), Some(13.0 / 25.0));
    approx::assert_relative_eq!(found.mean_burst_length().unwrap(), 11.904 / 13.0);
}
