//! What is not turbulence must not count as it, nor hide it.

use hotfilm::synthetic::Film;
use hotfilm::{Detector, Flag, Method};

use crate::properties::{auto, film};
use crate::signals::{Maker, gate, low, sum};

const LENGTH: usize = 30_000;

/// A converter's noise on slow drift.
fn calm(maker: &mut Maker) -> Vec<f64> {
    sum(&[(0.01, maker.white()), (0.3, maker.coloured(|f| low(f, 0.001, 3)))])
}

/// `rest` with turbulence of unit rms where `truth` says.
fn with_bursts(maker: &mut Maker, rest: &[f64], truth: &[bool]) -> Vec<f64> {
    let gated = maker.cascade(0.05).into_iter().zip(gate(truth, 1)).map(|(x, on)| x * on);
    gated.zip(rest).map(|(x, rest)| x + rest).collect()
}

#[track_caller]
fn assert_near(samples: &[f64], truth: &[bool], tolerance: f64) {
    let share = truth.iter().filter(|&&t| t).count() as f64 / LENGTH as f64;
    let found = auto(samples).intermittency().unwrap();
    assert!((found - share).abs() <= tolerance, "{found} for {share}");
}

#[test]
fn shedding_waves_are_laminar_and_rare_bursts_on_them_are_found() {
    for (seed, frequency) in (0..).zip([0.004, 0.012, 0.03]) {
        let mut maker = Maker::new(seed, LENGTH);
        let shedding = maker.tone(frequency, 0.03, 4, 0.2);
        let waves = sum(&[(2.0, maker.swelling(shedding, 2.0, 0.0005)), (1.0, calm(&mut maker))]);
        assert_near(&waves, &[], 0.0);
        let truth = maker.truth(0.03, 80.0);
        assert_near(&with_bursts(&mut maker, &waves, &truth), &truth, 0.01);
    }
}

#[test]
fn the_smooth_motion_beside_a_wake_is_never_surely_turbulent() {
    for (seed, fall) in (0..).zip([0.002, 0.005, 0.01]) {
        // What passing eddies induce outside a wake falls off exponentially with frequency.
        let mut maker = Maker::new(seed, LENGTH);
        let eddies = maker.glitches(300, &[1.0]);
        let induced = maker.shaped(eddies, |f| (-f / fall).exp());
        let found = auto(&sum(&[(1.0, induced), (1.0, calm(&mut maker))]));
        assert!(found.intermittency() == Some(0.0) || found.flags() == [Flag::Uncertain]);
        assert_eq!(found.interval().unwrap()[0], 0.0);
    }
}

#[test]
fn spikes_that_follow_the_mains_do_not_count_but_bursts_that_follow_wakes_do() {
    for (seed, period) in (0..).zip([20, 100, 200, 400]) {
        let mut maker = Maker::new(seed, LENGTH);
        let (rest, locked) = (calm(&mut maker), (0..LENGTH).map(|i| i % period < period / 4));
        let trains = maker.glitches(LENGTH / 8, &[1.0]).into_iter().zip(locked.clone());
        let spikes = trains.map(|(spike, on)| if on { spike } else { 0.0 }).collect();
        assert_near(&sum(&[(0.3, spikes), (1.0, rest.clone())]), &[], 0.02);
        if period >= 200 {
            let truth: Vec<bool> = locked.collect();
            assert_near(&with_bursts(&mut maker, &rest, &truth), &truth, 0.03);
        }
    }
}

#[test]
fn an_overload_costs_one_sample() {
    for share in [0.0, 0.5, 1.0] {
        let whole = film(6, share).0;
        for (at, overload) in [(0, 1e6), (9000, 1e6), (9000, 9.9e37), (24_999, -9.9e37)] {
            let mut struck = whole.clone();
            struck[at] = overload;
            let corrected = Detector::builder(Method::MurphyCorrected).threshold(0.05);
            for detector in [Detector::auto(), corrected.build().unwrap()] {
                let [found, intact] =
                    [&struck, &whole].map(|x| detector.detect(x, 1000.0).unwrap());
                assert!(found.samples() == 24_999 && found.flags().contains(&Flag::Gaps));
                let change = found.intermittency().unwrap() - intact.intermittency().unwrap();
                // Losing an end moves the decoder's steps, and with them each edge by a sample or so.
                assert!(change.abs() < if at == 9000 { 1e-4 } else { 2e-3 }, "{change} at {at}");
                assert_eq!(found.bursts().len(), intact.bursts().len());
            }
        }
    }
}

#[test]
fn scattered_missing_samples_do_not_multiply_the_bursts() {
    let run = Film::new(5).generate().unwrap();
    let lost = Maker::new(1, 25_000).white().into_iter().map(|x| x > 2.326);
    let lossy =
        run.samples().into_iter().zip(lost).map(|(&x, lost)| if lost { f64::NAN } else { x });
    let (found, intact) = (auto(&lossy.collect::<Vec<_>>()), auto(&run.samples().to_vec()));
    assert!((24_700..24_800).contains(&found.samples()));
    // Two of the 21 gaps between the true bursts are too short to find.
    assert_eq!([run.bursts(), intact.bursts(), found.bursts()].map(<[_]>::len), [22, 20, 20]);
}
