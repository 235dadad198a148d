//! The streaming detector against its promises and against the offline result.

use hotfilm::stream::{Event, Stream};
use hotfilm::synthetic::Film;
use hotfilm::{Calibration, Detector, Method};
use proptest::prelude::*;
use rayon::prelude::*;

use crate::families::{FAMILIES, Family};

/// One detector of each kind, for `Film`'s default records.
fn detectors() -> Vec<Detector> {
    let mut calibration = Calibration::new();
    calibration
        .learn(Film::new(9).noise(0.01).generate().unwrap().samples(), 1000.0, None)
        .unwrap();
    [
        Detector::builder(Method::Auto).calibration(calibration).gap(0.05),
        Detector::builder(Method::MurphyCorrected).threshold(0.06).gap(0.1),
        Detector::builder(Method::Derivative).threshold(30.0).gap(0.05),
    ]
    .map(|builder| builder.build().unwrap())
    .into()
}

fn record(seed: u64) -> Vec<f64> {
    Film::new(seed).seconds(6.0).spot(0.15).noise(0.01).generate().unwrap().samples().to_vec()
}

fn state(stream: &Stream) -> Vec<(u64, Option<f64>, Option<f64>)> {
    (0..stream.channels())
        .map(|c| (stream.samples(c), stream.intermittency(c), stream.window_intermittency(c)))
        .collect()
}

proptest! {
    #![proptest_config(crate::properties::seeded(40))]

    #[test]
    fn the_cut_into_blocks_does_not_matter_and_events_tell_the_count(
        seed: u64,
        sizes in prop::collection::vec(prop_oneof![0..5usize, 1..3000usize], 1..20),
        faults in prop::collection::vec((0..5900usize, 1..100usize, prop::sample::select(&[f64::NAN, f64::INFINITY, 1e300, 1e30, 0.0][..])), 0..4),
    ) {
        let mut samples = record(seed);
        faults.into_iter().for_each(|(at, length, value)| samples[at..at + length].fill(value));
        let interleaved: Vec<f64> = samples.iter().flat_map(|&x| [x; 3]).collect();
        let mut streams = [(); 3].map(|()| (Stream::new(&detectors(), 1000.0, 1.0).unwrap(), Vec::<Event>::new()));
        let [(whole, expected), (cut, events), (planar, planar_events)] = &mut streams;

        whole.push_interleaved(&interleaved, |event| expected.push(event));
        let (mut rest, mut sizes) = (&interleaved[..], sizes.iter().chain(&[7]).cycle());
        while let Some(block) = rest.split_off(..rest.len().min(*sizes.next().unwrap())).filter(|b| b.len() + rest.len() > 0) {
            cut.push_interleaved(block, |event| events.push(event));
        }
        for (now, x) in samples.chunks(1).enumerate() {
            let (delay, before) = (planar.delay(), planar_events.len());
            planar.push_planar(&[x; 3], |event| planar_events.push(event)).unwrap();
            prop_assert!(planar_events[before..].iter().all(|event| now as u64 <= event.sample + delay));
        }
        prop_assert_eq!((&*events, state(cut)), (&*expected, state(whole)));
        prop_assert_eq!((&*planar_events, state(planar)), (&*expected, state(whole)));

        whole.finish(|event| expected.push(event));
        for channel in 0..3 {
            let own: Vec<&Event> = expected.iter().filter(|event| event.channel == channel).collect();
            prop_assert!(own.chunks(2).all(|pair| pair[0].starts && !pair[1].starts && pair[0].sample < pair[1].sample));
            let share = |from: u64| {
                let present = || (from..6000).filter(|&i| samples[i as usize].abs() < 1e37);
                let turbulent = present().filter(|i| own.chunks(2).any(|pair| (pair[0].sample..pair[1].sample).contains(i)));
                Some(turbulent.count() as f64 / present().count() as f64)
            };
            prop_assert_eq!((whole.intermittency(channel), whole.window_intermittency(channel)), (share(0), share(5000)));
        }
    }
}

#[test]
fn nothing_is_allocated_after_construction() {
    let mut stream = Stream::new(&detectors(), 1000.0, 1.0).unwrap();
    let mut volts = record(1);
    volts[700..800].fill(f64::NAN);
    let counts: Vec<i16> = volts.iter().map(|x| (1000.0 * x) as i16).collect();
    let mut events = 0;
    let used = allocation_counter::measure(|| {
        stream.push_planar(&[&volts; 3], |_| events += 1).unwrap();
        assert!(stream.push_planar(&[&volts; 2], |_| {}).is_err());
        stream.push_interleaved(&counts, |_| events += 1);
        stream.push_interleaved(&[0.5f32; 301], |_| events += 1);
        stream.finish(|_| events += 1);
        assert!(
            stream.intermittency(0).and(stream.window_intermittency(2)).is_some()
                && stream.intermittency(3).is_none()
        );
    });
    assert!(used.count_total == 0 && events > 20);
    assert_eq!(allocation_counter::measure(|| drop(std::hint::black_box(vec![1]))).count_total, 1);
}

#[test]
fn a_stream_recovers_after_missing_samples() {
    let events = |samples: &[f64]| {
        let (mut stream, mut events) =
            (Stream::new(&detectors(), 1000.0, 1.0).unwrap(), Vec::new());
        stream.push_planar(&[samples; 3], |event| events.push(event)).unwrap();
        events.retain(|event| event.sample > 4000);
        events
    };
    let (whole, mut broken) = (record(2), record(2));
    broken[..20].fill(f64::NAN);
    broken[1000..1500].fill(f64::NAN);
    let (expected, found) = (events(&whole), events(&broken));
    assert!(expected.len() > 10 && expected.len() == found.len());
    assert!(expected.iter().zip(found).all(|(a, b)| a.sample.abs_diff(b.sample) <= 2));
}

fn difference(detector: Detector, samples: &[f64], rate: f64) -> f64 {
    let offline = detector.detect(samples, rate).unwrap().intermittency().unwrap();
    let mut stream = Stream::new(&[detector], rate, 1.0).unwrap();
    stream.push_interleaved(samples, |_| {});
    stream.finish(|_| {});
    (stream.intermittency(0).unwrap() - offline).abs()
}

#[test]
fn auto_merges_across_its_gap_as_it_does_offline() {
    let run = Film::new(3).spot(0.15).intermittency(0.4).generate().unwrap();
    let mut calibration = Calibration::new();
    calibration.learn(run.samples(), run.rate(), None).unwrap();
    let detector =
        Detector::builder(Method::Auto).calibration(calibration).gap(0.25).build().unwrap();
    let merged = detector.detect(run.samples(), run.rate()).unwrap().intermittency().unwrap();
    assert!(merged > run.intermittency() + 0.05);
    assert!(difference(detector, &run.samples().to_vec(), run.rate()) < 0.02);
}

#[test]
fn a_band_of_no_width_takes_little_memory() {
    let builder = Detector::builder(Method::Auto).band(100.0, 100.000_000_01).levels(0.001, 0.02);
    let detectors = [builder.build().unwrap()];
    let used = allocation_counter::measure(|| drop(Stream::new(&detectors, 1000.0, 1.0).unwrap()));
    assert!(used.bytes_max < 100_000, "{used:?}");
}

#[test]
fn what_needs_the_whole_record_is_refused() {
    for (builder, cure) in [
        (Detector::builder(Method::MurphyCorrected).auto_threshold(), "give a number"),
        (Detector::builder(Method::Auto).band(100.0, 300.0), "give the levels too"),
    ] {
        let refusal = Stream::new(&[builder.build().unwrap()], 1000.0, 1.0).unwrap_err();
        assert!(refusal.to_string().contains(cure), "{refusal}");
    }
}

#[test]
fn the_result_is_near_the_offline_one() {
    let worst = |name: &str, differences: Vec<f64>| {
        let (mean, worst) = (
            differences.iter().sum::<f64>() / differences.len() as f64,
            differences.iter().copied().fold(0.0, f64::max),
        );
        println!("| {name} | {mean:.3} | {worst:.3} |");
        worst
    };
    let films = || {
        (0..33u8).map(|i| {
            Film::new(i.into())
                .intermittency(f64::from(i % 11) / 10.0)
                .generate()
                .unwrap()
                .samples()
                .to_vec()
        })
    };
    let mut calibration = Calibration::new();
    films().for_each(|samples| calibration.learn(&samples, 1000.0, None).unwrap());
    let mut worsts = Vec::new();
    for builder in [
        Detector::builder(Method::Auto).calibration(calibration),
        Detector::builder(Method::MurphyCorrected).threshold(0.05),
        Detector::builder(Method::Derivative).threshold(30.0),
    ] {
        let detector = builder.build().unwrap();
        worsts.push(worst(
            detector.method().name(),
            films().map(|samples| difference(detector.clone(), &samples, 1000.0)).collect(),
        ));
    }
    let sweep = |family: &Family| {
        let runs = family.sweep(1);
        let together =
            Detector::builder(Method::Auto).calibration(crate::calibration(family, &runs));
        let differences = runs.iter().map(|run| {
            difference(
                together.clone().speed(run.speed).build().unwrap(),
                &run.samples,
                family.rate,
            )
        });
        differences.collect::<Vec<_>>()
    };
    worsts.push(worst("auto on the other families", FAMILIES.par_iter().flat_map(sweep).collect()));
    assert!(worsts.iter().all(|&worst| worst <= 0.02), "{worsts:?}");
}
