//! The page of `hotfilm review` as headless Chromium runs it.

use hotfilm::campaign::{Campaign, Driver, Row};

use crate::chromium::{HOSTILE, Page};
use crate::review::Server;

/// The synthetic demo, in which a condition has a hostile name.
fn start() -> Option<(Server, Page)> {
    let server = Server::of_demo(|text| text.replace("\"trip\"", &format!("{HOSTILE:?}")));
    let mut page = Page::open(&server.link)?;
    settle(&mut page);
    Some((server, page))
}

fn settle(page: &mut Page) {
    page.wait("$('main').ariaBusy == 'false' && $('#signal').ariaBusy != 'true'");
}

fn click(page: &mut Page, selector: &str) {
    page.click(selector);
    settle(page);
}

fn press(page: &mut Page, keys: &[&str]) {
    for key in keys {
        page.press(key);
        settle(page);
    }
}

/// The file and the probe of the result on show, as `decisions.csv` spells them.
fn shown(page: &mut Page) -> [String; 2] {
    let name = page.text("#name");
    let (file, probe) = name.split_once(", probe ").unwrap();
    [format!("synthetic/{file}"), probe.into()]
}

/// What a batch now gives for that result.
fn row(server: &Server, [file, probe]: &[String; 2]) -> Row {
    let results =
        Campaign::open(server.folder.path("campaign.toml")).unwrap().run(&Driver::new()).unwrap();
    results.rows().iter().find(|row| (&row.file, &row.channel) == (file, probe)).unwrap().clone()
}

#[test]
fn the_mouse_alone_settles_results() {
    let Some((mut server, mut page)) = start() else { return };
    let (first, curve) = (shown(&mut page), page.eval("$('#curves').innerHTML"));
    assert!(
        page.text("#why").contains("a guess")
            && page.eval("$$('#queue a').length").as_u64() >= Some(3)
    );
    assert_eq!(
        page.eval("[$$('#spectrum .line').length, $$('.strip .ink').length >= 4]"),
        serde_json::json!([3, true])
    );

    let before = row(&server, &first);
    let [x, y] = page.place("#function .grip", [0.5; 2]);
    page.drag([x, y], [x, y - 25.0]);
    settle(&mut page);
    let value: f64 = server.decisions(["value"])[0][0].parse().unwrap();
    let after = row(&server, &first).detection.intermittency().unwrap();
    assert!(
        Some(value) > before.detection.settings().threshold
            && Some(after) < before.detection.intermittency()
    );
    assert!(
        page.text("#summary").contains(&format!("{after:.3}"))
            && page.eval("$('#curves').innerHTML") != curve
    );
    click(&mut page, "#undo");

    for (button, ends) in [("#ignore", [0.25, 0.5]), ("#turbulent", [0.9, 0.8])] {
        let [from, to] = ends.map(|share| page.place("#signal .axes", [share, 0.5]));
        page.drag(from, to);
        click(&mut page, button);
    }
    let stretches = server.decisions(["from", "to"]).concat();
    let is_near = |(cell, time): (&String, f64)| (cell.parse::<f64>().unwrap() - time).abs() < 0.1;
    assert!(
        stretches.len() == 4 && stretches.iter().zip([5.0, 10.0, 16.0, 18.0]).all(is_near),
        "{stretches:?}"
    );
    click(&mut page, "#decisions button");

    click(&mut page, "#accept");
    let second = shown(&mut page);
    click(&mut page, "#exclude");
    click(&mut page, ".map a[href='#row77']");
    click(&mut page, "#laminar");
    let last = ["synthetic/run26.txt", "P3"].map(String::from);
    let expected =
        [(&first, "turbulent"), (&first, "accept"), (&second, "exclude"), (&last, "laminar")];
    assert_eq!(
        server.decisions(["file", "probe", "decision"]),
        expected.map(|([file, probe], kind)| [&**file, probe, kind])
    );
    assert!(page.text("#circumstances").contains(HOSTILE));
    page.resize(400, 800);
    assert!(!page.is_too_wide());
    page.assert_is_quiet(&server.link);

    page.click("#finish");
    page.wait("$('#ended')");
    assert_eq!(server.end(None).0, Some(0));
    server.assert_is_current();
}

#[test]
fn the_keyboard_alone_settles_results() {
    let Some((server, mut page)) = start() else { return };
    let first = shown(&mut page);
    press(&mut page, &["n"]);
    let second = shown(&mut page);
    press(&mut page, &["p"]);
    assert!(first != second && shown(&mut page) == first);

    let burst = row(&server, &first).detection.bursts()[1].clone();
    for number in [1, 2] {
        page.press("b");
        page.wait(&format!("$('#readout').textContent.startsWith('Burst {number} ')"));
    }
    let [start, length, end] =
        [burst.start, burst.len(), burst.end].map(|samples| samples as f64 / 1000.0);
    assert!(
        page.text("#readout").contains(&format!("starts at {start:.3} s and lasts {length:.3} s"))
    );
    press(&mut page, &["s", "r"]);
    page.write(&format!("={HOSTILE}"));
    press(&mut page, &["Enter", "l"]);
    let line = ["laminar".into(), start.to_string(), end.to_string(), format!("'={HOSTILE}")];
    assert_eq!(server.decisions(["decision", "from", "to", "reason"]), [line]);
    assert!(page.text("#decisions").contains(HOSTILE));

    // At the most zoom each sample has its dot, and the highest is the record's.
    press(&mut page, &["0", "+", "+", "+", "+", "+", "+", "+", "+"]);
    let heights: Vec<f64> =
        serde_json::from_value(page.eval("$$('.sample').map((it) => it.cy.baseVal.value)"))
            .unwrap();
    let record = hotfilm::read(server.folder.path(&first[0])).unwrap();
    let volts = &record.channel(&first[1]).unwrap().samples().to_vec()[9994..10_006];
    let steps = |values: &[f64]| Vec::from_iter(values.windows(2).map(|pair| pair[1] - pair[0]));
    let ratios = Vec::from_iter(
        steps(&heights).iter().zip(steps(volts)).map(|(pixels, volts)| pixels / volts),
    );
    assert!(
        ratios.len() == 11 && ratios.iter().all(|ratio| (ratio / ratios[0] - 1.0).abs() < 0.01),
        "{ratios:?}"
    );

    let chosen = row(&server, &first).detection.settings().threshold.unwrap();
    press(&mut page, &["h", "ArrowUp", "ArrowUp", "Enter"]);
    let value: f64 = server.decisions(["value"])[1][0].parse().unwrap();
    assert!((value / chosen / 2f64.powf(0.25) - 1.0).abs() < 0.006);

    press(&mut page, &["t"]);
    let third = shown(&mut page);
    press(&mut page, &["x", "a", "u"]);
    let expected = [(&first, "laminar"), (&first, "turbulent"), (&third, "exclude")];
    assert_eq!(
        server.decisions(["file", "probe", "decision"]),
        expected.map(|([file, probe], kind)| [&**file, probe, kind])
    );
    press(&mut page, &["u", "u"]);
    assert_eq!(
        (shown(&mut page), server.decisions(["decision"]).concat()),
        (first, vec!["laminar".into(), "threshold".into()])
    );
    page.assert_is_quiet(&server.link);
}

#[test]
fn a_save_that_fails_is_shown_until_it_succeeds() {
    let Some((mut server, mut page)) = start() else { return };
    std::fs::create_dir(server.folder.path("decisions.csv")).unwrap();
    let first = shown(&mut page);
    press(&mut page, &["x"]);
    assert!(page.text("#alerts").contains("Not saved: 1") && shown(&mut page) == first);
    std::fs::remove_dir(server.folder.path("decisions.csv")).unwrap();
    page.wait("!$('#alerts').textContent && $('#decisions').textContent.includes('exclude')");
    assert_eq!(server.decisions(["file", "probe"]), [first]);
    server.end(Some("INT"));
    page.wait("$('#alerts').textContent.includes('no longer running')");
}

#[test]
fn a_dead_record_can_be_declared_and_one_that_changes_says_so() {
    let Some((server, mut page)) = start() else { return };
    press(&mut page, &["h", "ArrowUp", "a"]);
    assert!(page.text("#message").contains("threshold is being tried"));
    click(&mut page, ".map a[href='#row33']");
    press(&mut page, &["t"]);
    assert!(
        page.text("#why").contains("turbulent by a decision")
            && page.text("#function").contains("no detector function")
    );
    assert_eq!(server.decisions(["file", "decision"]), [["synthetic/run12.txt", "turbulent"]]);

    std::fs::rename(
        server.folder.path("synthetic/run13.txt"),
        server.folder.path("synthetic/run12.txt"),
    )
    .unwrap();
    page.wait("$('#message').textContent.includes('have changed')");
    settle(&mut page);
    assert!(page.text("#name") == "run12.txt, probe P1" && page.text("#decisions").is_empty());
}
