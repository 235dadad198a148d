//! The classic detectors against NumPy's, their valley, and their comparison. All records are synthetic.

use approx::{assert_abs_diff_eq, assert_relative_eq};
use hotfilm::campaign::{
    Campaign, CampaignBuilder, Decision, DecisionKind, Driver, Probe, Results, Run, Source,
};
use hotfilm::stream::Stream;
use hotfilm::synthetic::Film;
use hotfilm::{Detector, Flag, Method, Record};

use crate::Folder;

const METHODS: [Method; 3] = [Method::HedleyKeffer, Method::Wavelet, Method::Derivative];

fn at_valley(method: Method) -> Detector {
    Detector::builder(method).valley_threshold().build().unwrap()
}

fn film(seed: u64, share: f64) -> hotfilm::synthetic::Run {
    Film::new(seed).intermittency(share).generate().unwrap()
}

#[test]
fn functions_and_bursts_are_those_of_numpy() {
    let fixture = crate::json_fixture("numpy/detectors.json");
    let signal: Vec<f64> = serde_json::from_value(fixture["signal"].clone()).unwrap();
    let (rate, stride) = (fixture["rate"].as_f64().unwrap(), fixture["stride"].as_u64().unwrap());
    for case in fixture["cases"].as_array().unwrap() {
        let number = |key: &str| case[key].as_f64().unwrap();
        let builder = Detector::builder(case["method"].as_str().unwrap().parse().unwrap())
            .threshold(number("threshold"))
            .smoothing(number("smoothing") / rate)
            .hold(number("hold") / rate);
        let builder = case["cutoff"].as_f64().map_or(builder.clone(), |hz| builder.cutoff(hz));
        let detector = builder.build().unwrap();
        let function = detector.function(&signal, rate).unwrap();
        let found = Vec::from_iter(function.into_iter().step_by(stride as usize));
        let expected: Vec<f64> = serde_json::from_value(case["function"].clone()).unwrap();
        assert_relative_eq!(found[..], expected[..], max_relative = 1e-6);
        let found = serde_json::to_value(detector.detect(&signal, rate).unwrap()).unwrap();
        assert_eq!(found["bursts"], case["bursts"], "{}", case["method"]);
    }
}

#[test]
fn the_valley_parts_the_states_and_its_settings_give_the_same_bursts_again() {
    for method in METHODS {
        for (seed, share) in (1..).zip([0.15, 0.5, 0.85]) {
            let run = film(seed, share);
            let found = at_valley(method).detect(run.samples(), run.rate()).unwrap();
            assert_eq!(found.flags(), [], "{method} at {share}");
            assert_abs_diff_eq!(
                found.intermittency().unwrap(),
                run.intermittency(),
                epsilon = 0.03
            );

            let used = found.settings();
            let given = Detector::builder(method).threshold(used.threshold.unwrap());
            let given = given.smoothing(used.smoothing_s.unwrap()).hold(used.hold_s.unwrap());
            let again = given.build().unwrap().detect(run.samples(), run.rate()).unwrap();
            assert_eq!(again.bursts(), found.bursts());
        }
    }
}

#[test]
fn the_valley_does_not_depend_on_gain_offset_or_sign() {
    let run = film(4, 0.4);
    let changed = run.samples().mapv(|x| 7.0 - 1024.0 * x);
    for method in METHODS {
        let [one, other] = [run.samples(), changed.view()]
            .map(|x| at_valley(method).detect(x, run.rate()).unwrap());
        assert_eq!(one.bursts(), other.bursts(), "{method}");
    }
}

#[test]
fn a_record_in_one_state_is_flagged_even_on_a_coarse_converter() {
    for method in METHODS {
        for (share, step) in [(0.0, 1e-9), (1.0, 1e-9), (0.0, 0.01)] {
            let run = Film::new(5).intermittency(share).noise(0.004).generate().unwrap();
            let samples = run.samples().mapv(|x| step * (x / step).round());
            let found = at_valley(method).detect(&samples, run.rate()).unwrap();
            assert!(
                found.flags().contains(&Flag::Uncertain),
                "{method} at {share} in steps of {step}"
            );
            assert_eq!(found.interval(), Some([0.0, 1.0]));
        }
    }
}

#[test]
fn a_change_of_gain_is_not_taken_for_a_change_of_state() {
    for method in METHODS {
        for share in [0.0, 0.6, 1.0] {
            let run = Film::new(8).seconds(60.0).intermittency(share).generate().unwrap();
            let mean = run.samples().mean().unwrap();
            let gain = |at: usize| if at < 25_000 { 1.0 } else { 6.0 };
            let samples =
                run.samples().into_iter().enumerate().map(|(at, x)| gain(at) * (x - mean));
            let found = at_valley(method).detect(&Vec::from_iter(samples), run.rate()).unwrap();
            let error = (found.intermittency().unwrap() - run.intermittency()).abs();
            assert!(error < 0.1 || found.flags() == [Flag::Uncertain], "{method} at {share}");
        }
    }
}

#[test]
fn short_and_odd_records_get_an_error_or_a_flag() {
    let run = film(6, 0.5);
    for method in METHODS {
        for length in [0, 1, 2, 3, 27, 28, 34, 35, 36, 100, 121] {
            if let Ok(found) = at_valley(method).detect(&run.samples().to_vec()[..length], 1e3) {
                assert!(!found.flags().is_empty(), "{method} on {length} samples");
            }
        }
        let endless = Detector::builder(method).valley_threshold().smoothing(1e300).hold(1e300);
        let found = endless.build().unwrap().detect(run.samples(), 1e3).unwrap();
        assert_eq!(found.flags(), [Flag::Uncertain]);
    }
}

#[test]
fn what_cannot_find_a_valley_says_so() {
    let error = Detector::builder(Method::Murphy).valley_threshold().build().unwrap_err();
    assert!(error.cure().contains("hedley-keffer"), "{error}");
    for method in METHODS {
        let error = Stream::new(&[at_valley(method)], 1e3, 1.0).err().unwrap();
        assert!(error.cause().contains("a stream cannot"), "{error}");
    }
}

#[test]
fn derivative_warns_only_where_its_gap_merges_laminar_stretches() {
    let notes = |factor: f64, spot: f64, share: f64, gap: f64| {
        let run = Film::new(7).seconds(60.0).spot(spot).intermittency(share).generate().unwrap();
        let valley = at_valley(Method::Derivative).detect(film(7, 0.5).samples(), 1e3).unwrap();
        let detector = Detector::builder(Method::Derivative)
            .threshold(factor * valley.settings().threshold.unwrap());
        let found = detector.gap(gap).build().unwrap().detect(run.samples(), run.rate()).unwrap();
        assert_eq!(found.flags(), []);
        (found.notes().concat(), found.intermittency().unwrap() - run.intermittency())
    };
    let (note, excess) = notes(2.0, 0.08, 0.4, 0.25);
    assert!(note.contains("gap of 0.25 s") && excess > 0.3, "{note} {excess}");
    for spot in [0.04, 0.08, 0.16] {
        let (note, excess) = notes(3.0, spot, 0.5, 0.25);
        assert!(note.contains("gap of 0.25 s") && excess > 0.15, "{spot}: {note} {excess}");
    }
    for (spot, share, gap) in
        [(0.08, 0.4, 0.01), (2.0, 0.4, 0.25), (0.08, 1.0, 0.25), (0.08, 0.0, 0.25)]
    {
        let (note, excess) = notes(3.0, spot, share, gap);
        assert!(note.is_empty() && excess < 0.1, "{spot} {share} {gap}: {note} {excess}");
    }
}

#[test]
fn the_gap_warning_does_not_depend_on_the_threshold() {
    let run = Film::new(9).seconds(60.0).spot(0.06).intermittency(0.5).generate().unwrap();
    let valley = at_valley(Method::Derivative).detect(run.samples(), run.rate()).unwrap();
    for factor in [0.5, 1.0, 2.0, 4.0] {
        let threshold = factor * valley.settings().threshold.unwrap();
        let detector = Detector::builder(Method::Derivative).threshold(threshold).build().unwrap();
        let found = detector.detect(run.samples(), run.rate()).unwrap();
        assert!(found.notes().concat().contains("gap of 0.25 s"), "{factor}");
    }
}

/// Runs of one probe, each with its intermittency and its speed.
fn sweep(runs: &[(f64, f64)]) -> CampaignBuilder {
    let run = |(seed, &(share, speed)): (u64, &(f64, f64))| {
        let record = Record::from_samples(1e3, [("P1", film(seed, share).samples())]).unwrap();
        Run::new(Source::record(format!("run {seed}"), record)).speed(speed)
    };
    Campaign::builder().probe(Probe::new("P1").x(0.8)).runs((0..).zip(runs).map(run))
}

fn results(campaign: CampaignBuilder) -> Results {
    campaign.build().unwrap().run(&Driver::new()).unwrap()
}

const SWEEP: [(f64, f64); 5] = [(0.0, 0.2), (0.0, 0.9), (0.3, 1.0), (0.7, 1.1), (1.0, 1.2)];

#[test]
fn a_campaign_settles_one_state_by_a_run_at_a_like_speed() {
    for method in METHODS {
        let results = results(sweep(&SWEEP).detector(Detector::builder(method).valley_threshold()));
        let found = Vec::from_iter(results.rows().iter().map(|row| &row.detection));
        assert_eq!(found[0].flags(), [Flag::Uncertain], "{method}");
        for (run, lender) in [(1, 2), (4, 3)] {
            assert_eq!(
                (found[run].flags(), found[run].settings().calibrated),
                (&[][..], Some(true))
            );
            assert_eq!(found[run].settings().threshold, found[lender].settings().threshold);
            assert_abs_diff_eq!(found[run].intermittency().unwrap(), SWEEP[run].0, epsilon = 0.01);
        }
    }
}

#[test]
fn compared_methods_give_what_they_give_alone_and_change_nothing_else() {
    let (plain, compared) = (results(sweep(&SWEEP)), results(sweep(&SWEEP).compare(METHODS)));
    for (place, method) in METHODS.into_iter().enumerate() {
        let alone = results(sweep(&SWEEP).detector(Detector::builder(method).valley_threshold()));
        for ((row, plain), alone) in compared.rows().iter().zip(plain.rows()).zip(alone.rows()) {
            let (other, alone) = (&row.compared[place], &alone.detection);
            assert_eq!(row.detection, plain.detection);
            assert_eq!((other.method, other.intermittency), (method, alone.intermittency()));
            assert_eq!(
                (&other.flags[..], other.threshold),
                (alone.flags(), alone.settings().threshold)
            );
            let is_in = |bursts: &[std::ops::Range<usize>], at| {
                bursts.iter().any(|burst| burst.contains(&at))
            };
            let alike = (0..alone.samples())
                .filter(|&at| is_in(alone.bursts(), at) == is_in(row.detection.bursts(), at));
            assert_abs_diff_eq!(
                other.agreement.unwrap(),
                alike.count() as f64 / alone.samples() as f64
            );
        }
    }
    let table = compared.to_csv().unwrap();
    assert!(
        table.lines().next().unwrap().contains(",intermittency_hedley_keffer,flags_hedley_keffer,")
    );

    let folder = Folder::new();
    // The second time, each table must be known as an earlier output.
    for _ in 0..2 {
        assert_eq!(hotfilm::report::save_all(folder.path(""), &compared, Some("")), Ok(None));
    }
    #[cfg(feature = "hdf5")]
    assert_eq!(Results::open(folder.path("results.h5")).unwrap(), compared);
}

#[test]
fn a_comparison_leaves_out_what_is_ignored_and_keeps_its_borrowed_valley() {
    // The rest of the record starts with a burst, and so is more turbulent than the whole.
    let run = film(2, 0.3);
    let kept = &run.bursts()[run.bursts().len() - 2..];
    let (start, turbulent) = (kept[0].start, kept[0].len() + kept[1].len());
    let share = turbulent as f64 / (run.samples().len() - start) as f64;
    assert!((share - run.intermittency()).abs() > 0.05, "{share}");

    let ignoring =
        |run: &str| Decision::new(run, DecisionKind::Ignore).stretch(0.0..start as f64 / 1e3);
    let campaign = sweep(&SWEEP).compare([Method::Wavelet]);
    let results = results(campaign.decision(ignoring("run 2")).decision(ignoring("run 4")));
    let rows = results.rows();
    assert_abs_diff_eq!(rows[2].compared[0].intermittency.unwrap(), share, epsilon = 0.015);
    assert_eq!(
        (&rows[4].compared[0].flags[..], rows[4].compared[0].calibrated),
        (&[][..], Some(true))
    );
}

#[test]
fn a_campaign_file_takes_the_same_options_and_its_cache_changes_nothing() {
    let folder = Folder::new();
    let mut text =
        "[detection]\nrate = 1000\nmethod = 'hedley-keffer'\nthreshold = 'valley'\nhold = 0.03\n\
                    compare = ['wavelet', 'auto']\n[[probe]]\nchannel = 1\n"
            .to_string();
    for (seed, (share, speed)) in (0..).zip(SWEEP) {
        let lines: String =
            film(seed, share).samples().iter().map(|x| format!("{x:.6}\n")).collect();
        folder.write(&format!("{seed}.txt"), lines);
        text += &format!("[[run]]\nfile = '{seed}.txt'\nspeed = {speed}\n");
    }
    let campaign = Campaign::parse(&text, folder.path("")).unwrap();
    let fresh = campaign.run(&Driver::new()).unwrap();
    let row = &fresh.rows()[4];
    assert_eq!((row.detection.settings().hold_s, row.detection.flags()), (Some(0.03), &[][..]));
    assert_eq!(
        Vec::from_iter(row.compared.iter().map(|other| other.method)),
        [Method::Wavelet, Method::Auto]
    );
    for _ in 0..2 {
        assert_eq!(campaign.run(&Driver::new().cache(folder.path("cache"))).unwrap(), fresh);
    }
}
