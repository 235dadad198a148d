//! What each format version stored still opens, whole. The fixtures are never written again.

use approx::assert_abs_diff_eq;
use hotfilm::campaign::{Campaign, Driver, Results};
use hotfilm::stream::Stream;
use hotfilm::{Calibration, Detector, Flag, Method};
use serde_json::{Value, json};

use crate::{fixture, json_fixture};

/// Later releases may add fields, and must keep every one that there was.
#[track_caller]
fn assert_keeps(now: &Value, then: &Value) {
    match (now, then) {
        (Value::Object(now), Value::Object(then)) => {
            then.iter().for_each(|(key, value)| assert_keeps(&now[key], value))
        }
        (Value::Array(now), Value::Array(then)) if now.len() == then.len() => {
            now.iter().zip(then).for_each(|(now, then)| assert_keeps(now, then));
        }
        _ => assert_eq!(now, then),
    }
}

#[test]
fn a_record_of_version_1() {
    let record = hotfilm::read(fixture("stored/v1/record.h5")).unwrap();
    let channel = &record.channels()[0];
    assert_eq!(
        (record.rate(), channel.name(), channel.samples().len()),
        (1000.0, "film (V)", 15_000)
    );
    // From NumPy, on the text that was converted.
    assert_eq!((channel.samples()[0], channel.samples()[14_999]), (2.001, 2.106));
    assert_abs_diff_eq!(channel.samples().iter().sum::<f64>() / 15e3, 1.998733, epsilon = 1e-9);
}

#[test]
fn results_of_version_1() {
    let results = Results::open(fixture("stored/v1/results.h5")).unwrap();
    assert_keeps(&json!(results.rows()), &json_fixture("stored/v1/rows.json"));
    assert_keeps(&json!(results.curves()), &json_fixture("stored/v1/curves.json"));
    let text = |name| std::fs::read_to_string(fixture("stored/v1").join(name)).unwrap();
    assert_eq!(
        (results.campaign_text(), results.run_log_text()),
        (&*text("campaign.toml"), &*text("log.csv"))
    );
    assert_eq!(
        results.calibration("P1"),
        Some(&Calibration::from_json(&text("calibration.json")).unwrap())
    );
    assert_eq!(results.inputs()[0].file, "record.h5");
    // Its laws were linear in Re_θ, and still give what they gave.
    let curve = results.curves().iter().find(|curve| curve.length.is_some()).unwrap();
    let one = curve.re_theta_half.unwrap() + (1.0 - 1.29707) * curve.length.unwrap();
    assert_abs_diff_eq!(
        curve.intermittency_at(one).unwrap(),
        1.0 - (-0.412f64).exp(),
        epsilon = 1e-9
    );
}

#[test]
fn results_and_a_campaign_of_version_2() {
    let stored = Results::open(fixture("stored/v2/results.h5")).unwrap();
    let (rows, profiles) =
        (json_fixture("stored/v2/rows.json"), json_fixture("stored/v2/profiles.json"));
    assert_keeps(&json!(stored.rows()), &rows);
    assert_keeps(&json!(stored.profiles()), &profiles);
    assert!(stored.spectra().iter().all(|row| row.laminar.is_some() || row.turbulent.is_some()));

    let results =
        Campaign::open(fixture("stored/v2/campaign.toml")).unwrap().run(&Driver::new()).unwrap();
    for (now, then) in
        json!(results.rows()).as_array().unwrap().iter().zip(rows.as_array().unwrap())
    {
        for key in ["probe", "x_m", "y_m", "cycles", "convected_from"] {
            assert_eq!(now[key], then[key]);
        }
        for key in ["re_theta", "quasi_shear"] {
            approx::assert_relative_eq!(
                now[key].as_f64().unwrap(),
                then[key].as_f64().unwrap(),
                max_relative = 1e-3
            );
        }
    }
    assert_abs_diff_eq!(
        results.profiles()[0].half_m.unwrap(),
        profiles[0]["half_m"].as_f64().unwrap(),
        epsilon = 0.02
    );
}

#[test]
fn a_section_of_version_2() {
    let stored = Results::open(fixture("stored/v2/wing.h5")).unwrap();
    let then = json_fixture("stored/v2/wing.json");
    assert_keeps(
        &json!({"rows": stored.rows(), "curves": stored.curves(), "profiles": stored.profiles(), "solved": stored.solved()}),
        &then,
    );
    assert!(
        then["rows"][2]["side"] == "lower" && then["curves"][0]["natural_re_theta"].is_number()
    );

    let results =
        Campaign::open(fixture("stored/v2/wing.toml")).unwrap().run(&Driver::new()).unwrap();
    assert_eq!(results.rows().len(), 3);
    for (now, then) in results.rows().iter().zip(stored.rows()) {
        let [now, then] = [now, then].map(|row| row.placement.clone().unwrap());
        assert_eq!((now.x_m, now.side, now.geometry), (then.x_m, then.side, then.geometry));
        approx::assert_relative_eq!(
            now.re_theta.unwrap(),
            then.re_theta.unwrap(),
            max_relative = 0.02
        );
    }
}

#[test]
fn results_of_version_3() {
    let stored = Results::open(fixture("stored/v3/results.h5")).unwrap();
    assert_keeps(&json!(stored.rows()), &json_fixture("stored/v3/rows.json"));
    let flags: Vec<_> = stored.rows().iter().flat_map(|row| row.detection.flags()).collect();
    assert!(flags.contains(&&Flag::Trimmed) && flags.contains(&&Flag::Undersampled));
    assert!(stored.calibration("P1").unwrap().to_json().contains("peaks_db"));
}

#[test]
fn a_traverse_of_version_3() {
    let stored = Results::open(fixture("stored/v3/traverse.h5")).unwrap();
    assert_keeps(&json!(stored.profiles()[0].velocity), &json_fixture("stored/v3/traverse.json"));
    let (row, layer) = (&stored.rows()[0], stored.profiles()[0].velocity.as_ref().unwrap());
    assert_eq!(row.placement.as_ref().unwrap().re_theta, Some(layer.measured_re_theta));
    assert_eq!(
        (row.mean_m_s, stored.velocity_calibrations()[0].points.len()),
        (Some(layer.points[0].mean_m_s), 11)
    );
}

#[test]
fn a_campaign_of_version_3_with_its_decisions() {
    let stored = Results::open(fixture("stored/v3/decided.h5")).unwrap();
    assert_keeps(&json!(stored.rows()), &json_fixture("stored/v3/decided.json"));
    let results =
        Campaign::open(fixture("stored/v3/campaign.toml")).unwrap().run(&Driver::new()).unwrap();
    let rows: Vec<&[usize]> = results.decisions().iter().map(|outcome| &*outcome.rows).collect();
    assert_eq!(rows, [&[1][..], &[1], &[1], &[1], &[0, 2], &[0, 2]]);
    for (now, then) in results.decisions().iter().zip(stored.decisions()) {
        assert_eq!(now.decision, then.decision);
    }
    // Of the 6 s that count, 4.5 are declared turbulent.
    assert_eq!(results.rows()[1].detection.intermittency(), Some(0.75));
    let [first, last] = [0, 2].map(|at| &results.rows()[at]);
    assert_eq!(
        (first.detection.settings().cutoff_hz, last.detection.settings().band_low_hz),
        (Some(20.0), Some(50.0))
    );
    assert_eq!(
        [first, last].map(|row| row.placement.as_ref().unwrap().angle_deg),
        [Some(-3.0), Some(2.0)]
    );
}

#[test]
fn a_campaign_of_version_1() {
    let results =
        Campaign::open(fixture("stored/v1/campaign.toml")).unwrap().run(&Driver::new()).unwrap();
    let (now, then) = (json!(results.rows()), json_fixture("stored/v1/rows.json"));
    assert_eq!(results.rows().len(), 11);
    for row in 0..11 {
        for key in ["probe", "condition", "speed_m_s", "x_m", "from_s", "to_s", "method"] {
            assert_eq!(now[row][key], then[row][key]);
        }
        for (key, epsilon) in [("re_theta", 0.5), ("intermittency", 0.03)] {
            assert_abs_diff_eq!(
                now[row][key].as_f64().unwrap(),
                then[row][key].as_f64().unwrap(),
                epsilon = epsilon
            );
        }
    }
}

#[test]
fn a_calibration_of_each_version() {
    let record = hotfilm::read(fixture("stored/v1/record.h5")).unwrap();
    for version in ["v1", "v2"] {
        let name = format!("stored/{version}/calibration.json");
        let calibration = Calibration::open(fixture(&name)).unwrap();
        let again: Value = serde_json::from_str(&calibration.to_json()).unwrap();
        assert_keeps(&again["examples"], &json_fixture(&name)["examples"]);
        let detector = Detector::builder(Method::Auto).calibration(calibration).build().unwrap();
        // These stretches are laminar, and turbulent for the middle half of their time.
        for (start, share) in [(0.0, 0.0), (3.0, 0.5)] {
            let part = record.clone().window(start..start + 1.5).unwrap();
            let samples = part.channels()[0].samples().to_vec();
            let found = detector.detect(&samples, 1000.0).unwrap();
            assert_eq!(found.flags(), []);
            let mut stream = Stream::new(std::slice::from_ref(&detector), 1000.0, 1.0).unwrap();
            stream.push_interleaved(&samples, |_| ());
            stream.finish(|_| ());
            for found in [found.intermittency(), stream.intermittency(0)] {
                assert_abs_diff_eq!(found.unwrap(), share, epsilon = 0.03);
            }
        }
    }
}

#[test]
fn a_file_that_the_program_has_open_itself_is_read() {
    let folder = crate::Folder::new();
    let path = folder.write("record.h5", std::fs::read(fixture("stored/v1/record.h5")).unwrap());
    let _held = hdf5::File::open(&path).unwrap();
    assert_eq!(hotfilm::read(&path).unwrap().len(), 15_000);
}
