//! Filters and spectra against SciPy's.

use hotfilm::filter::Butterworth;
use serde_json::Value;

fn numbers(value: &Value) -> Vec<f64> {
    serde_json::from_value(value.clone()).unwrap()
}

#[test]
fn filters_match() {
    let fixture = crate::json_fixture("scipy/signal.json");
    let signal = numbers(&fixture["signal"]);
    for case in fixture["filters"].as_array().unwrap() {
        let (order, cutoff) = (case["order"].as_u64().unwrap() as usize, &case["cutoff"]);
        let filter = match case["kind"].as_str().unwrap() {
            "low" => Butterworth::low_pass(order, cutoff.as_f64().unwrap(), 1000.0),
            "high" => Butterworth::high_pass(order, cutoff.as_f64().unwrap(), 1000.0),
            _ => Butterworth::band_pass(order, numbers(cutoff)[0], numbers(cutoff)[1], 1000.0),
        }
        .unwrap();
        let mut running = filter.causal();
        let causal: Vec<f64> = signal.iter().map(|&x| running.push(x)).collect();
        for (found, name) in
            [(&causal[..], "causal"), (&filter.zero_phase(&signal).unwrap(), "zero_phase")]
        {
            for (found, expected) in found.iter().step_by(7).zip(numbers(&case[name])) {
                approx::assert_abs_diff_eq!(*found, expected, epsilon = 2e-9);
            }
        }
    }
}

#[test]
fn spectra_match() {
    let fixture = crate::json_fixture("scipy/signal.json");
    for case in fixture["spectra"].as_array().unwrap() {
        let segment = case["segment"].as_u64().unwrap() as usize;
        let found =
            hotfilm::spectrum::welch(&numbers(&fixture["signal"]), 1000.0, segment).unwrap();
        approx::assert_relative_eq!(
            found.density().to_vec()[..],
            numbers(&case["density"])[..],
            max_relative = 1e-10
        );
    }
}

#[test]
fn welch_does_not_keep_a_plan_for_every_segment_length() {
    let signal: Vec<f64> = (0..8000).map(|i| f64::from(i).sin()).collect();
    let used = allocation_counter::measure(|| {
        (4000..4100)
            .for_each(|segment| drop(hotfilm::spectrum::welch(&signal, 1.0, segment).unwrap()));
    });
    assert!(used.bytes_current < 1 << 20 && used.bytes_total > 1 << 23, "{used:?}");
}

#[test]
fn skewness_and_kurtosis_match() {
    // From scipy.stats.skew and kurtosis(fisher=False) on this column.
    let record = hotfilm::read(crate::fixture("murphy/file003.txt")).unwrap();
    let samples = record.channel("4").unwrap().samples();
    let found = hotfilm::Detector::auto().detect(samples, record.rate()).unwrap();
    assert!(found.bursts().len() > 5);
    approx::assert_relative_eq!(found.skewness().unwrap(), 1.282441374476, max_relative = 1e-9);
    approx::assert_relative_eq!(found.kurtosis().unwrap(), 4.245874539662, max_relative = 1e-9);
}
