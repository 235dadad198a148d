//! Waves, spots, the figures of a paper and its methods paragraph, from synthetic records.

use std::collections::{BTreeSet, HashMap};
use std::f64::consts::TAU;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use hotfilm::campaign::{
    Campaign, CampaignBuilder, Decision, DecisionKind, Driver, Probe, Results, Run, Source,
};
use hotfilm::filter::Butterworth;
use hotfilm::layer::{Shape, Water};
use hotfilm::report::{self, Evidence};
use hotfilm::stream::Stream;
use hotfilm::{Detector, Flag, Method, Record};
use rand::{RngExt, SeedableRng};

use crate::Folder;
use crate::arrays::{recipe, signals};

const RATE: f64 = 20e3;
const CHORD: f64 = 0.8;

/// With an rms of 1.
fn noise(seed: u64, count: usize) -> Vec<f64> {
    let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    (0..count).map(|_| rng.sample(rand_distr::StandardNormal)).collect()
}

fn moments(values: &[f64]) -> (f64, f64) {
    let mean =
        |of: &dyn Fn(f64) -> f64| values.iter().map(|x| of(*x)).sum::<f64>() / values.len() as f64;
    let centre = mean(&|x| x);
    let rms = mean(&|x| (x - centre).powi(2)).sqrt();
    (rms, mean(&|x| ((x - centre) / rms).powi(3)))
}

/// Waves of this `rms` within a `share` of `hz` each way, on faint noise.
fn waves(seed: u64, hz: f64, share: f64, rms: f64) -> Vec<f64> {
    let band = Butterworth::band_pass(2, hz * (1.0 - share), hz * (1.0 + share), RATE).unwrap();
    let packets = band.zero_phase(&noise(seed, 44_000)).unwrap()[2000..42_000].to_vec();
    let gain = rms / moments(&packets).0;
    packets
        .iter()
        .zip(noise(seed + 100, 40_000))
        .map(|(wave, noise)| 2.0 + gain * wave + 0.002 * noise)
        .collect()
}

/// Films 0.03 m apart from 0.2 m on. Each run has its angle, its speed and their signals.
fn campaign(runs: Vec<(f64, f64, Vec<Vec<f64>>)>) -> CampaignBuilder {
    let probes =
        (0..runs[0].2.len()).map(|at| Probe::new(format!("F{at}")).x(0.2 + 0.03 * at as f64));
    let run = |(angle, speed, films): (f64, f64, Vec<Vec<f64>>)| {
        let named = films.iter().enumerate().map(|(at, film)| (format!("F{at}"), film));
        let record = Record::from_samples(RATE, named).unwrap();
        Run::new(Source::record(format!("u{speed}_a{angle}"), record)).speed(speed).angle(angle)
    };
    let air = Water::air(20.0, 101_325.0).unwrap().with_viscosity(1.5e-5).unwrap();
    Campaign::builder()
        .water(air)
        .shape(Shape::plate().length(CHORD))
        .probes(probes)
        .runs(runs.into_iter().map(run))
}

fn results(campaign: CampaignBuilder) -> Results {
    campaign.build().unwrap().run(&Driver::new().pictures(true)).unwrap()
}

/// Two speeds at two angles.
fn sweep() -> CampaignBuilder {
    let runs = [(0.0, 6.0, 0.27), (0.0, 9.0, 0.24), (4.0, 6.0, 0.22), (4.0, 9.0, 0.19)];
    let run =
        |(seed, (angle, speed, onset))| (angle, speed, signals(&recipe(seed, speed, onset, 0.07)));
    campaign((1..).zip(runs).map(run).collect())
}

/// The lines of the table of this `name`, each by its headings.
fn lines(all: &[Evidence], name: &str) -> Vec<HashMap<String, String>> {
    let table = &all.iter().find(|evidence| evidence.name == name).unwrap().table;
    csv::Reader::from_reader(table.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn number(line: &HashMap<String, String>, heading: &str) -> f64 {
    line[heading].parse().unwrap()
}

#[test]
fn waves_give_their_frequency_their_rms_and_their_growth() {
    let rms = |probe: u64| 0.004 * (15.0 * 0.03 * probe as f64).exp();
    let films = (0..5).map(|probe| waves(probe, 1200.0, 0.12, rms(probe)));
    let quiet = noise(9, 40_000).iter().map(|x| 2.0 + 0.002 * x).collect();
    let campaign = campaign(vec![(0.0, 10.0, films.chain([quiet]).collect())]);
    // A threshold far above the waves makes each record laminar, whatever auto would say.
    let results =
        results(campaign.detector(Detector::builder(Method::MurphyCorrected).threshold(1.0)));
    for (probe, row) in (0..5).zip(results.rows()) {
        assert_relative_eq!(row.wave_hz.unwrap(), 1200.0, max_relative = 0.03);
        assert_relative_eq!(row.wave_rms.unwrap(), rms(probe), max_relative = 0.1);
    }
    assert_eq!(results.rows()[5].wave_hz, None);
    assert!(results.rows()[5].wave_note.is_some());
    let profile = &results.profiles()[0];
    assert_relative_eq!(profile.wave_growth_per_m.unwrap(), 15.0, max_relative = 0.06);
    assert!(
        profile.spot_front_m_s.is_none() && profile.spot_note.as_ref().unwrap().contains("bursts")
    );
}

#[test]
fn a_line_that_wanders_is_flow_and_a_steady_one_is_a_fault() {
    let is_flagged = |signal: &[f64]| {
        let mut stream = Stream::new(&[Detector::auto()], RATE, 1.0).unwrap();
        stream.push_interleaved(signal, drop);
        let in_record =
            Detector::auto().detect(signal, RATE).unwrap().flags().contains(&Flag::Oscillating);
        [in_record, stream.flags(0).any(|flag| flag == Flag::Oscillating)]
    };
    for hz in [700.0, 1500.0, 4000.0] {
        assert_eq!(is_flagged(&waves(1, hz, 0.025, 0.1)), [false; 2], "packets at {hz} Hz");
        let (mut phase, mut drift) = (0.0, 0.0);
        let mut tone = |jitter: f64| {
            let sample = |(step, noise): (f64, f64)| {
                drift += 0.02 * (jitter * step - drift);
                phase += TAU * hz / RATE + drift;
                0.1 * f64::sin(phase) + 0.002 * noise
            };
            Vec::from_iter(noise(2, 40_000).into_iter().zip(noise(3, 40_000)).map(sample))
        };
        assert_eq!(is_flagged(&tone(0.0)), [true; 2], "a tone at {hz} Hz");
        assert_eq!(is_flagged(&tone(0.07)), [false; 2], "shedding at {hz} Hz");
    }
}

#[test]
fn fronts_and_tails_travel_as_the_spots_were_made_to() {
    for profile in results(sweep()).profiles() {
        let speed = profile.speed_m_s.unwrap();
        assert_relative_eq!(profile.spot_front_m_s.unwrap(), 0.88 * speed, max_relative = 0.04);
        assert_relative_eq!(profile.spot_tail_m_s.unwrap(), 0.5 * speed, max_relative = 0.04);
        assert_eq!(profile.spot_note, None);
    }
}

#[test]
fn each_figure_has_its_numbers_and_they_are_those_of_the_records() {
    let results = results(sweep().compare([Method::Wavelet]));
    let all = report::evidence(&results).unwrap();
    for evidence in &all {
        let lines = lines(&all, evidence.name);
        let named =
            BTreeSet::from_iter(lines.iter().flat_map(|line| line["figure"].split_whitespace()));
        assert_eq!(named, evidence.figures.iter().map(|(name, _)| &**name).collect());
        assert!(
            evidence.figures.iter().all(|(_, svg)| !svg.contains("NaN") && !svg.contains("inf"))
        );
        assert!(lines.iter().all(|line| !line["figure"].is_empty()
            || !line["note"].is_empty()
            || line.contains_key("bursts")));
        assert!(evidence.name == "waves" || !evidence.figures.is_empty(), "{}", evidence.name);
    }
    let recipe = recipe(1, 6.0, 0.27, 0.07);
    let (made, is_ours) = (&recipe.generate().unwrap()[6], |line: &HashMap<_, String>| {
        line["file"] == "u6_a0" && line["probe"] == "F6"
    });
    let ours = |name| Vec::from_iter(lines(&all, name).into_iter().filter(is_ours));

    let (line, (rms, skewness)) = (&ours("moments")[0], moments(&made.samples().to_vec()));
    assert_relative_eq!(number(line, "rms"), rms, max_relative = 1e-4);
    assert_relative_eq!(number(line, "skewness"), skewness, max_relative = 1e-6);
    assert_relative_eq!(number(line, "x_c"), 0.38 / CHORD, max_relative = 1e-12);

    for line in ours("space-time") {
        let is_near = |burst: &std::ops::Range<usize>| {
            (burst.start as f64 / RATE - number(&line, "front_s")).abs() < 5e-4
        };
        assert!(made.bursts().iter().any(is_near), "{line:?}");
    }
    let mut lengths =
        Vec::from_iter(made.bursts().iter().map(|burst| burst.len() as f64 / RATE * 0.5 * 6.0));
    lengths.sort_by(f64::total_cmp);
    let median = ours("spot-lengths")
        .into_iter()
        .find(|line| number(line, "share_no_longer") >= 0.5)
        .unwrap();
    assert_relative_eq!(
        number(&median, "length_m"),
        lengths[lengths.len() / 2],
        max_relative = 0.15
    );

    // The recipe raises the mean by twice the rms in a spot, and lets it fall slowly behind the tail.
    let (means, rise) = (ours("ensembles"), 2.0 * 0.012 * 6f64.sqrt());
    let at = |seconds: f64, heading: &str| {
        number(means.iter().find(|line| number(line, "time_s") > seconds).unwrap(), heading)
    };
    assert_abs_diff_eq!(
        at(2e-3, "about_front") - at(-1e-3, "about_front"),
        rise,
        epsilon = 0.25 * rise
    );
    assert!(at(0.0, "about_tail") > 0.5 * rise && at(5e-3, "about_tail") < 0.2 * rise);

    let line = &lines(&all, "transition")[0];
    assert_eq!(line["figure"], "transition-angle transition-speed transition-reynolds");
    assert_relative_eq!(number(line, "reynolds"), 6.0 * CHORD / 1.5e-5, max_relative = 1e-12);
    assert_abs_diff_eq!(number(line, "x_half_c"), (0.27 + 1.297 * 0.07) / CHORD, epsilon = 0.02);
}

#[test]
fn a_short_record_gets_nulls_and_reasons() {
    let films =
        signals(&recipe(1, 6.0, 0.27, 0.07)).iter().map(|film| film[..600].to_vec()).collect();
    let results = results(campaign(vec![(0.0, 6.0, films)]));
    assert!(results.rows().iter().all(|row| row.wave_hz.is_none() && row.wave_note.is_some()));
    let (profile, all) = (&results.profiles()[0], report::evidence(&results).unwrap());
    assert!(
        profile.spot_tail_m_s.is_none()
            && profile.spot_note.is_some()
            && profile.wave_note.is_some()
    );
    for name in ["spot-lengths", "ensembles"] {
        assert!(
            lines(&all, name)
                .iter()
                .all(|line| line["bursts"].is_empty() && !line["note"].is_empty())
        );
    }
}

#[test]
fn the_paragraph_follows_what_was_done() {
    let plain = report::methods(&results(sweep()));
    for part in [
        env!("CARGO_PKG_VERSION"),
        "40 signals from 4 records",
        "20000 Hz",
        "the method auto",
        "No decisions",
    ] {
        assert!(plain.contains(part), "{part} in {plain}");
    }
    assert!(!plain.contains("Hedley") && !plain.contains("omparison"), "{plain}");

    let given =
        Detector::builder(Method::HedleyKeffer).threshold(12_345.0).smoothing(0.00045).hold(0.001);
    let excluded = |probe| Decision::new("u6_a0", DecisionKind::Exclude).probe(probe);
    let campaign = sweep()
        .detector(given)
        .compare([Method::Auto])
        .decision(excluded("F1"))
        .decision(excluded("F2"));
    let other = report::methods(&results(campaign));
    let parts = [
        "Hedley and Keffer",
        "threshold of 12345 ",
        "0.45 ms",
        "hold time of 1 ms",
        "given for 40",
        "2 decisions",
        "For comparison",
    ];
    for part in parts {
        assert!(other.contains(part), "{part} in {other}");
    }
}

#[test]
fn a_folder_loses_stale_evidence_and_keeps_what_the_user_put_there() {
    let (folder, compared) = (Folder::new(), results(sweep().compare([Method::Wavelet])));
    report::save_all(folder.path(""), &compared, Some("First")).unwrap();
    let page = std::fs::read_to_string(folder.path("report.html")).unwrap();
    assert!(
        page.find("id=\"answer\"")
            < page.find("<details><summary>The figures</summary><h3>Agreement with other methods")
    );
    let listed = hotfilm::Listing::of(&folder.path("evidence"), 0, &Default::default(), &[]);
    assert!(listed.is_err(), "its tables are no records");
    let chosen = folder.write(
        "evidence/chosen.svg",
        std::fs::read(folder.path("evidence/agreement.svg")).unwrap(),
    );

    let plain = results(sweep());
    report::save_all(folder.path(""), &plain, Some("Second")).unwrap();
    assert!(
        !folder.path("evidence/agreement.svg").exists()
            && !folder.path("evidence/agreement.csv").exists()
    );
    assert!(chosen.exists() && folder.path("evidence/space-time-u6_a0.svg").exists());

    let edited = folder.write("evidence/methods.txt", "Our paragraph.");
    assert!(report::save_all(folder.path(""), &plain, Some("Third")).is_err());
    report::save_all(folder.path(""), &plain, None).unwrap();
    let left =
        std::fs::read_dir(folder.path("evidence")).unwrap().map(|entry| entry.unwrap().path());
    assert_eq!(BTreeSet::from_iter(left), [chosen, edited].into());
}
