//! The report as headless Chromium shows and runs it.

use hotfilm::campaign::{Campaign, Driver, Probe, Results, Run, Source};
use hotfilm::{Record, report};
use serde_json::json;

use crate::Folder;
use crate::arrays::{campaign, recipe, signals};
use crate::chromium::{HOSTILE, Page};

fn open(results: &Results, folder: &Folder) -> Option<Page> {
    let path = folder.write("report.html", report::html(results, HOSTILE));
    Page::open(&format!("file://{}", path.display()))
}

/// Ten films in three runs, of which all are turbulent at the last film.
fn array() -> Results {
    let run = |seed: u64| {
        let keys = format!("speed = {}\ncondition = {HOSTILE:?}", 8 + seed);
        (keys, signals(&recipe(seed, 9.0, 0.25, 0.06)))
    };
    campaign("", 10, &[1, 2, 3].map(run))
}

/// The start and the end of what the figure with the row at `index` shows, in seconds.
fn times(page: &mut Page, index: usize) -> [f64; 2] {
    let ends = format!(
        "[0, 2].map((at) => parseFloat($('#row{index}').closest('figure').querySelector('.time').children[at].textContent))"
    );
    serde_json::from_value(page.eval(&ends)).unwrap()
}

#[test]
fn the_mouse_zooms_to_single_bursts_and_no_text_of_a_user_runs() {
    let (results, folder) = (array(), Folder::new());
    let Some(mut page) = open(&results, &folder) else { return };
    assert!(page.text("figcaption").contains(HOSTILE) && !page.is_too_wide());
    assert!(page.eval("$('.lead').getBoundingClientRect().bottom < 400 && $('.map svg').getBoundingClientRect().bottom < 800") == true);
    let before = page.eval("$('#row4 svg').innerHTML");
    let is_near = |seen: [f64; 2], shares: [f64; 2]| {
        (0..2).all(|end| (seen[end] - 1.7 * shares[end]).abs() < 0.004)
    };
    let [from, to] = [0.4, 0.5].map(|share| page.place("#row0 svg", [share, 0.5]));
    page.drag(from, to);
    assert!(is_near(times(&mut page, 0), [0.4, 0.5]));
    ["zoom in", "later"]
        .into_iter()
        .for_each(|name| page.click(&format!("button[title='{name}']")));
    assert!(is_near(times(&mut page, 0), [0.45, 0.45 + 0.1 / 3.0]));

    // Each burst in view is shaded by itself, where the results have it, over every sample.
    let [first, last] = times(&mut page, 0).map(|seconds| seconds * 20e3);
    let bursts = results.rows()[4]
        .detection
        .bursts()
        .iter()
        .map(|burst| [burst.start as f64, burst.end as f64]);
    let expected: Vec<_> = bursts.filter(|&[start, end]| end > first && start < last).collect();
    let drawn = page.eval(r"[...$('#row4 .burst').getAttribute('d').matchAll(/M(\S+) 0H(\S+?)v/g)].map((it) => [+it[1], +it[2]])");
    let drawn: Vec<[f64; 2]> = serde_json::from_value(drawn).unwrap();
    assert!(drawn.len() == expected.len() && drawn.len() > 2, "{drawn:?}");
    for (x, sample) in drawn.concat().into_iter().zip(expected.concat()) {
        assert!((first + x / 1000.0 * (last - first) - sample.clamp(first, last)).abs() < 3.0);
    }
    assert!(
        page.eval("$('#row4 .signal').getAttribute('d').split('L').length / 2").as_f64()
            > Some(last - first - 3.0)
    );
    page.click("button[title='the whole run']");
    assert_eq!(page.eval("$('#row4 svg').innerHTML"), before);
    page.assert_is_quiet("file://");
}

#[test]
fn a_click_on_points_that_overlap_offers_each_run() {
    let folder = Folder::new();
    let Some(mut page) = open(&array(), &folder) else { return };
    for row in [9, 19, 29] {
        page.click(&format!("#curves a[href='#row{row}']"));
        assert_eq!(
            page.eval("$$('.choice a').map((it) => it.hash)"),
            json!(["#row9", "#row19", "#row29"])
        );
        page.click(&format!(".choice a[href='#row{row}']"));
        page.wait(&format!("location.hash == '#row{row}' && !$('.choice')"));
    }
    // No line or bar lies in the way of a point.
    for row in 0..30 {
        let [x, y] = page.place(&format!("#curves a[href='#row{row}']"), [0.5; 2]);
        assert_eq!(
            page.eval(&format!("Boolean(document.elementFromPoint({x}, {y}).closest('a'))")),
            true
        );
    }
    page.assert_is_quiet("file://");
}

#[test]
fn the_keyboard_alone_reaches_a_run_in_few_stops_and_zooms_that_one() {
    let folder = Folder::new();
    let Some(mut page) = open(&array(), &folder) else { return };
    assert!(
        page.eval("$$('a, button, summary, [tabindex]').filter((it) => it.tabIndex >= 0).length")
            .as_u64()
            < Some(25)
    );
    for _ in 0..10 {
        if page.eval("Boolean(document.activeElement.closest('.map'))") != true {
            page.press("Tab");
        }
    }
    ["ArrowDown", "ArrowRight", "Enter", "+"].into_iter().for_each(|key| page.press(key));
    assert_eq!(page.eval("[location.hash, document.activeElement.id]"), json!(["#row11", "row11"]));
    let spans = |page: &mut Page| {
        [1, 11, 21].map(|row| times(page, row)).map(|[from, to]| (1.7 / (to - from)).round())
    };
    assert_eq!(spans(&mut page), [1.0, 3.0, 1.0]);
    ["Tab", "Enter"].into_iter().for_each(|key| page.press(key));
    assert_eq!(spans(&mut page), [1.0, 9.0, 1.0]);
    assert!(page.eval("$$('.stack svg').every((it) => /^Trace of .*intermittency/.test(it.ariaLabel) && /↕ 0?[1-9.]/.test(it.parentNode.textContent))") == true);
}

#[test]
fn a_long_record_zooms_to_a_band_and_not_to_a_wave() {
    // Every stretch of it that is longer than a period spans the same range.
    let tone = Vec::from_iter((0..1_200_000).map(|at| (1.1 * f64::from(at)).sin()));
    let run = Run::new(Source::record("tone", Record::new(20e3, [("P", tone)]).unwrap()));
    let campaign = Campaign::builder().probe(Probe::new("P")).run(run).build().unwrap();
    let folder = Folder::new();
    let Some(mut page) = open(&campaign.run(&Driver::new().pictures(true)).unwrap(), &folder)
    else {
        return;
    };
    for _ in 0..8 {
        let is_inside = "(it) => [20, 50, 80].every((y) => $('.signal').isPointInFill({x: it.x + it.width * share, y}))";
        let is_filled = format!(
            "[0.2, 0.33, 0.41, 0.5, 0.57, 0.7].every((share) => [$('.stack svg').viewBox.baseVal].every({is_inside}))"
        );
        assert_eq!(page.eval(&is_filled), true);
        page.click("button[title='zoom in']");
    }
    let [from, to] = times(&mut page, 0);
    assert!(to - from < 0.03);
}

#[test]
fn no_column_is_lost_on_a4_or_on_a_phone() {
    let folder = Folder::new();
    let Some(mut page) = open(&array(), &folder) else { return };
    page.resize(400, 800);
    assert!(!page.is_too_wide());
    // 186 mm, which is A4 less the margins.
    page.call("Emulation.setEmulatedMedia", json!({"media": "print"}));
    page.resize(703, 1000);
    assert_eq!(page.eval("$$('th, td, figure, .map svg').filter((it) => it.getBoundingClientRect().right > 703.5).length"), 0);
}
