//! One long channel, which is read in tiles and shared among the threads. All records are synthetic.

use std::ops::Range;

use hotfilm::campaign::{Analysis, Driver};
use hotfilm::filter::Butterworth;
use hotfilm::synthetic::Film;
use hotfilm::{Detector, DetectorBuilder, Flag, Method, Reader};

use crate::Folder;

/// The samples in a tile. Faults are put where tiles meet.
const TILE: usize = 1 << 17;

/// Samples that single precision holds exactly, and the true intermittency.
fn film(seconds: f64, share: f64) -> (Vec<f64>, f64) {
    let run = Film::new(3).seconds(seconds).intermittency(share).generate().unwrap();
    (run.samples().iter().map(|&x| f64::from(x as f32)).collect(), run.intermittency())
}

fn at(method: Method, threshold: f64) -> DetectorBuilder {
    Detector::builder(method).threshold(threshold)
}

#[test]
fn a_file_gives_what_memory_does_on_any_number_of_threads() {
    let (mut samples, truth) = film(2200.0, 0.4);
    let faults = [
        (TILE - 9..TILE + 30, 0.0),
        (5 * TILE - 2..5 * TILE + 2, 0.0),
        (7 * TILE - 5000..8 * TILE + 100, 2.25),
    ];
    faults.iter().for_each(|(rows, value)| samples[rows.clone()].fill(*value));
    let folder = Folder::new();
    let file = folder
        .write("long", Vec::from_iter(samples.iter().flat_map(|&x| (x as f32).to_le_bytes())));
    let reader = Reader::new().rate(1000.0).unwrap().binary("f32", 1).unwrap();
    let methods =
        [at(Method::Murphy, 0.05), at(Method::MurphyCorrected, 0.05), at(Method::Derivative, 20.0)];
    for (index, detector) in
        [Detector::builder(Method::Auto)].into_iter().chain(methods).enumerate()
    {
        let in_memory = detector.clone().build().unwrap().detect(&samples, 1000.0).unwrap();
        for threads in [1, 3] {
            let analysis = Analysis::new(reader.clone(), detector.clone(), &[]).unwrap();
            let results = analysis.run(&[&file], &Driver::new().threads(threads)).unwrap();
            assert!(results.rows()[0].detection == in_memory, "method {index} on {threads}");
        }
        if index == 0 {
            let lost: usize = faults.iter().map(|(rows, _)| rows.len()).sum();
            assert!((lost..lost + 100).contains(&(samples.len() - in_memory.samples())));
            assert!((in_memory.intermittency().unwrap() - truth).abs() < 0.01);
            assert_eq!(in_memory.flags(), [Flag::Gaps]);
        }
    }
}

/// The script's bursts in a filtered signal, by its formulas taken one sample at a time.
fn by_the_script(filtered: &[f64], threshold: f64, gap: usize) -> Vec<Range<usize>> {
    let level = |at: usize| {
        let size = filtered[at.min(filtered.len() - 1)].abs();
        (((size / threshold).floor() / 1000.0).ceil() * size).ceil()
    };
    let events = Vec::from_iter(
        (0..filtered.len()).filter(|&at| level(at + 1) != level(at.saturating_sub(1))),
    );
    let mut bursts =
        Vec::from_iter(events.chunk_by(|a, b| b - a <= gap).map(|run| run[0]..run[run.len() - 1]));
    bursts.iter_mut().rev().take(2).for_each(|burst| burst.end += 1);
    bursts.retain(|burst| !burst.is_empty());
    bursts
}

#[test]
fn bursts_and_moments_are_those_of_the_whole_record() {
    let samples = Vec::from_iter(film(1100.0, 0.4).0.iter().map(|x| 8.0 * x));
    let filtered = Butterworth::high_pass(9, 10.0, 1000.0).unwrap().zero_phase(&samples).unwrap();
    let murphy = Detector::murphy(0.4).unwrap().detect(&samples, 1000.0).unwrap();
    assert!(murphy.bursts().len() > 100 && murphy.bursts() == by_the_script(&filtered, 0.4, 250));
    for found in [murphy, Detector::auto().detect(&samples, 1000.0).unwrap()] {
        let turbulent = Vec::from_iter(
            found.bursts().iter().flat_map(|burst| &samples[burst.clone()]).copied(),
        );
        let moment = |values: &[f64], power: i32| {
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            values.iter().map(|x| (x - mean).powi(power)).sum::<f64>() / values.len() as f64
        };
        assert!((found.turbulent().unwrap().rms / moment(&turbulent, 2).sqrt() - 1.0).abs() < 1e-9);
        let kurtosis = moment(&samples, 4) / moment(&samples, 2).powi(2);
        assert!((found.kurtosis().unwrap() / kurtosis - 1.0).abs() < 1e-9);
    }
}

#[test]
fn a_sample_that_murphy_refuses_is_named_by_its_place_in_the_record() {
    let mut samples = film(700.0, 0.4).0;
    samples[3 * TILE + 7] = f64::NAN;
    let error = Detector::murphy(0.05).unwrap().detect(&samples, 1000.0).unwrap_err();
    assert!(error.to_string().contains("sample 393223 "), "{error}");
}

#[test]
fn a_threshold_found_in_stretches_serves_the_whole_record() {
    let matched = Detector::builder(Method::Derivative).auto_threshold().gap(0.05).build().unwrap();
    // The third swells with the spacing of the stretches, which so see only its loud side.
    for (share, swell) in [(0.0, 0.0), (0.4, 0.0), (0.4, 0.4)] {
        let mut samples = film(2200.0, share).0;
        let (period, mean) = ((samples.len() - (1 << 14)) as f64 / 31.0, samples[0]);
        for (at, x) in samples.iter_mut().enumerate() {
            *x += swell * (*x - mean) * (std::f64::consts::TAU * at as f64 / period).cos();
        }
        let [found, wanted] = [&matched, &Detector::auto()]
            .map(|detector| detector.detect(&samples, 1000.0).unwrap().intermittency().unwrap());
        assert!(
            (found - wanted).abs() <= 0.004 * wanted && (wanted - share).abs() < 0.03,
            "{found} for {wanted}"
        );
    }
}
