//! What a report says first, and how it shows doubts, strays and faults.

use hotfilm::campaign::{Campaign, Driver, write_array_demo, write_demo};
use hotfilm::report;
use hotfilm::transition::{Observation, curves};

use crate::Folder;

/// The part of `text` from `start` to the next `end`.
fn between<'a>(text: &'a str, start: &str, end: &str) -> &'a str {
    text.split_once(start).expect(start).1.split_once(end).expect(end).0
}

#[test]
fn the_towing_demo_names_its_shift_and_draws_each_doubt() {
    let folder = Folder::new();
    let campaign = Campaign::open(write_demo(folder.path("")).unwrap()).unwrap();
    let results = campaign.run(&Driver::new().pictures(true)).unwrap();
    let page = report::html(&results, "");
    // The recipe's midpoints are at Re_θ 478 and 376.
    let shift: f64 = between(&page, "“trip” lowers the midpoint's Re<sub>θ</sub> by <b>", "</b> (")
        .parse()
        .unwrap();
    assert!((shift - 102.0).abs() < 15.0 && page.contains("95 % interval in brackets"), "{shift}");
    assert!(page.contains("1 faulty result") && !page.contains("faulty probe"));

    let doubts =
        Vec::from_iter((0..results.rows().len()).filter(|&row| results.rows()[row].is_in_doubt()));
    assert!((3..=5).contains(&doubts.len()));
    for row in doubts {
        let article = between(&page, &format!("id=\"doubt{row}\""), "</article>");
        let parts = [
            "the whole record",
            "against threshold",
            "spectrum",
            "laminar in run",
            "turbulent in run",
        ];
        assert!(parts.iter().all(|part| article.contains(part)));
    }
    // The laminar run far from transition could move it least.
    assert!(
        between(page.rsplit_once("<article").unwrap().1, "<h3>", "<a")
            .contains("run04.txt, probe P3")
    );
}

#[test]
fn the_array_demo_names_its_shift_and_keeps_its_dead_sensor_quiet() {
    let folder = Folder::new();
    let campaign = Campaign::open(write_array_demo(folder.path("")).unwrap()).unwrap();
    let page = report::html(&campaign.run(&Driver::new().pictures(true)).unwrap(), "");
    // The recipe's midpoints at 8 m/s are 1.297 λ behind their onsets, at 0.550 and 0.321 m.
    let sentence = between(&page, "“trip” moves the midpoint forward by <b>", "</p>");
    assert!((sentence[..5].parse::<f64>().unwrap() - 0.229).abs() < 0.02, "{sentence}");
    assert!(sentence.contains("more than"));
    let swing = |row: usize| {
        between(&page[page.find(&format!("id=\"row{row}\"")).unwrap()..], "data-swing=\"", "\"")
    };
    let [live, dead] = [7, 8].map(|row| swing(row).parse::<f64>().unwrap());
    assert!(dead < 0.25 * live, "{dead} {live}");
}

#[test]
fn a_stray_point_is_ringed_on_its_curve() {
    let folder = Folder::new();
    let mut runs = [0.0, 0.0, 0.0, 0.0, 0.0, 0.1, 0.4, 0.7, 0.9, 1.0, 1.0, 1.0];
    for (wild, rings) in [(0.0, 0), (0.9, 2)] {
        runs[1] = wild;
        let observed = (0..)
            .zip(runs)
            .map(|(at, share)| Observation::new("", "P", 300.0 + 25.0 * f64::from(at), share));
        let curves = curves(&Vec::from_iter(observed), None).unwrap();
        assert_eq!(curves[0].points[1].stray, rings > 0);
        report::save_curves(folder.path(""), &curves).unwrap();
        // The second ring is the legend's.
        assert_eq!(
            std::fs::read_to_string(folder.path("probe-P.svg")).unwrap().matches("<circle").count(),
            rings
        );
    }
}
