//! Samples that a program already holds, in whatever type and layout.

use hotfilm::filter::Butterworth;
use hotfilm::ndarray::{Array1, Array2, Axis, s};
use hotfilm::stream::Stream;
use hotfilm::synthetic::Film;
use hotfilm::{Detector, Flag, Method, Record};

/// Three synthetic films as the counts of a converter, a row for each.
fn counts() -> Array2<u16> {
    let runs = [1, 2, 3].map(|seed| Film::new(seed).seconds(8.0).generate().unwrap());
    Array2::from_shape_fn((3, 8000), |(film, at)| (1e4 * (runs[film].samples()[at] + 2.0)) as u16)
}

#[test]
fn the_type_of_the_samples_changes_nothing() {
    let (counts, detector) = (counts(), Detector::auto());
    assert!(counts.iter().any(|&count| count > i16::MAX as u16));
    let expected = detector.detect(counts.mapv(f64::from).row(1), 1000.0).unwrap();
    assert!(expected.bursts().len() > 3);
    assert_eq!(detector.detect(counts.row(1), 1000.0).unwrap(), expected);
    assert_eq!(detector.detect(counts.mapv(i32::from).row(1), 1000.0).unwrap(), expected);
}

#[test]
fn a_record_is_the_same_from_any_layout() {
    let counts = counts();
    let named = || ["1", "2", "3"].into_iter().zip(counts.rows());
    let expected =
        Record::new(1000.0, named().map(|(name, row)| (name, row.mapv(f64::from)))).unwrap();
    let frames = counts.t().mapv(f32::from).as_standard_layout().into_owned();
    assert_eq!(Record::from_samples(1000.0, named()).unwrap(), expected);
    assert_eq!(Record::from_array(1000.0, &counts, Axis(1)).unwrap(), expected);
    assert_eq!(Record::from_array(1000.0, &frames, Axis(0)).unwrap(), expected);
    assert!(Record::from_array(1000.0, &frames, Axis(2)).is_err());
}

#[test]
fn a_record_holds_only_what_is_left_of_a_sliced_array() {
    let ramp = || Array1::range(0.0, 6.0, 1.0);
    let parts = [ramp().slice_move(s![2..5]), ramp().slice_move(s![..;-2])];
    let record = Record::new(1.0, ["a", "b"].into_iter().zip(parts)).unwrap();
    assert_eq!(record.channels()[0].samples().to_vec(), [2.0, 3.0, 4.0]);
    assert_eq!(record.channels()[1].samples().to_vec(), [5.0, 3.0, 1.0]);
}

#[test]
fn a_unit_is_in_the_file_or_in_the_name() {
    let names = ["P1 (mV)", "U [m/s]", "P2 (left)", "data[0]", "V"];
    let record = Record::new(1.0, names.map(|name| (name, vec![0.0]))).unwrap();
    let units: Vec<_> = record.channels().iter().map(|channel| channel.unit()).collect();
    assert_eq!(units, [Some("mV"), Some("m/s"), None, None, None]);
    let folder = crate::Folder::new();
    let path = folder
        .write("run.csv", crate::text::table("t,a,b\ns,V,mV\n", |t, a, b| format!("{t},{a},{b}")));
    assert_eq!(hotfilm::read(path).unwrap().channel("b").unwrap().unit(), Some("mV"));
}

#[test]
fn a_stream_takes_an_array_either_way_round() {
    let counts = counts();
    let frames = counts.t().as_standard_layout().into_owned();
    let new = || Stream::new(&vec![Detector::murphy(500.0).unwrap(); 3], 1000.0, 1.0).unwrap();
    let mut expected = Vec::new();
    new().push_interleaved(frames.as_slice().unwrap(), |event| expected.push(event));
    assert!(expected.len() > 10);
    for (array, time) in [(&counts, Axis(1)), (&frames, Axis(0))] {
        let (mut stream, mut events) = (new(), Vec::new());
        for block in array.axis_chunks_iter(time, 777) {
            stream.push_array(block, time, |event| events.push(event)).unwrap();
        }
        assert_eq!(events, expected);
    }
}

#[test]
fn filtering_into_an_array_allocates_it_once() {
    let filter = Butterworth::high_pass(4, 10.0, 1000.0).unwrap();
    let signal = Array1::from_shape_fn(1 << 20, |at| (at as f64).sin());
    let expected: Array1<f64> = filter.zero_phase(&signal).unwrap().into();
    let mut filtered = Array1::default(0);
    let used = allocation_counter::measure(|| filtered = filter.zero_phase_array(&signal).unwrap());
    assert_eq!(filtered, expected);
    assert!(used.bytes_total < 9 << 20, "{used:?}");

    let short = filter.zero_phase(signal.slice(s![..1000])).unwrap();
    let start = short.as_ptr();
    assert_eq!(Array1::from(short).as_ptr(), start);
}

#[test]
fn the_detector_function_of_a_tone_is_its_size() {
    let mut tone = Array1::from_shape_fn(4000, |at| 2.0 + 0.5 * (0.61 * at as f64).sin());
    tone[3900] = f64::NAN;
    let detector = Detector::builder(Method::MurphyCorrected).threshold(0.1).build().unwrap();
    let function = detector.function(&tone, 1000.0).unwrap();
    for at in 1500..2500 {
        approx::assert_abs_diff_eq!(function[at], (tone[at] - 2.0).abs(), epsilon = 1e-4);
    }
    assert!(function.len() == 4000 && function[3900].is_nan());
    let dead = Detector::auto().function(&[1.0; 2000][..], 1000.0).unwrap();
    assert!(dead.len() == 2000 && dead.iter().all(|value| value.is_nan()));
}

#[test]
fn doubt_and_gaps_are_no_faults() {
    assert!(Flag::Dead.is_fault() && Flag::Unresponsive.is_fault());
    assert!(!Flag::Uncertain.is_fault() && !Flag::Gaps.is_fault());
}
