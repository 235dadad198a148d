//! The report as headless Chromium shows and runs it.

use std::io::Write;
use std::process::Command;

use hotfilm::report;
use serde_json::{Value, json};

use crate::Folder;
use crate::arrays::{campaign, recipe, signals};

/// Text that would run, were it ever taken for markup or for script.
const HOSTILE: &str = "</script><img src=x onerror=\\\"window.ran=1\\\">'\\\"`${window.ran=1}`";

/// Works the page as a reader would, and leaves what it saw in place of the page.
const READER: &str = r#"<script>
const figure = document.querySelector("figure"), strip = (n) => figure.querySelectorAll("svg")[n];
const times = () => [0, 2].map((n) => parseFloat(figure.querySelector(".time").children[n].textContent));
const press = (name) => figure.querySelector(`button[title="${name}"]`).click();
const seen = { answer: document.querySelector(".lead").getBoundingClientRect().bottom, whole: times() };
seen.map = document.querySelector(".map svg").getBoundingClientRect().bottom;
seen.wide = document.documentElement.scrollWidth > innerWidth;
const before = strip(4).innerHTML, box = strip(0).getBoundingClientRect();
for (const [type, share] of [["pointerdown", 0.4], ["pointermove", 0.45], ["pointerup", 0.5]]) {
  strip(0).dispatchEvent(new PointerEvent(type, { bubbles: true, clientX: box.left + share * box.width }));
}
seen.dragged = times();
press("zoom in");
press("later");
seen.zoomed = times();
seen.bursts = [...strip(4).querySelector(".burst").getAttribute("d").matchAll(/M(\S+) 0H(\S+?)v/g)].map((m) => [+m[1], +m[2]]);
seen.points = strip(4).querySelector(".signal").getAttribute("d").split("L").length;
press("the whole run");
seen.restored = strip(4).innerHTML === before;
seen.caption = figure.querySelector("figcaption").lastChild.textContent;
addEventListener("load", () => {
  Object.assign(seen, { ran: window.ran || 0, errors, fetched: performance.getEntriesByType("resource").length });
  document.body.textContent = "SEEN" + encodeURIComponent(JSON.stringify(seen)) + "SEEN";
});
</script>"#;

fn chromium() -> Option<String> {
    let names = ["chromium", "chromium-browser", "google-chrome"].map(String::from);
    let works = |name: &String| {
        Command::new(name).arg("--version").output().is_ok_and(|done| done.status.success())
    };
    std::env::var("CHROMIUM").ok().or_else(|| names.into_iter().find(works))
}

#[test]
fn the_page_zooms_to_single_bursts_and_runs_none_of_a_users_text() {
    let Some(browser) = chromium() else {
        // The test harness would swallow what is printed.
        let _ = writeln!(
            std::io::stderr(),
            "SKIPPED: there is no Chromium to drive the report; install it, or set CHROMIUM"
        );
        return;
    };
    let keys = format!("speed = 9\ncondition = \"{HOSTILE}\"");
    let results = campaign("", 10, &[(keys, signals(&recipe(1, 9.0, 0.25, 0.06)))]);
    let page = report::html(&results, HOSTILE)
        .replacen(
            "<head>",
            "<head><script>const errors = []; onerror = (text) => errors.push(text);</script>",
            1,
        )
        .replace("</body>", &format!("{READER}</body>"));
    let folder = Folder::new();
    let done = Command::new(browser)
        .args([
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--window-size=1400,900",
            "--dump-dom",
        ])
        .args(["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"])
        .arg(format!("--user-data-dir={}", folder.path("profile").display()))
        .arg(folder.write("report.html", page))
        .output()
        .unwrap();
    let dumped = String::from_utf8_lossy(&done.stdout);
    let mut parts = dumped
        .split("SEEN")
        .nth(1)
        .unwrap_or_else(|| panic!("{}", String::from_utf8_lossy(&done.stderr)))
        .split('%');
    let mut bytes = parts.next().unwrap().as_bytes().to_vec();
    for (code, rest) in parts.map(|part| part.split_at(2)) {
        bytes.extend([u8::from_str_radix(code, 16).unwrap()].into_iter().chain(rest.bytes()));
    }
    let seen: Value = serde_json::from_slice(&bytes).unwrap();

    let quiet = ["ran", "errors", "fetched", "wide", "restored"].map(|key| &seen[key]);
    assert_eq!(json!(quiet), json!([0, [], 0, false, true]));
    assert!(seen["caption"].as_str().unwrap().contains(&HOSTILE.replace('\\', "")));
    assert!(seen["answer"].as_f64() < Some(400.0) && seen["map"].as_f64() < Some(800.0), "{seen}");
    let pair = |value: &Value| [0, 1].map(|end| value[end].as_f64().unwrap());
    for (key, [from, to]) in
        [("whole", [0.0, 1.0]), ("dragged", [0.4, 0.5]), ("zoomed", [0.45, 0.45 + 0.1 / 3.0])]
    {
        let [left, right] = pair(&seen[key]);
        assert!(
            (left - 1.7 * from).abs() < 0.004 && (right - 1.7 * to).abs() < 0.004,
            "{key} in {seen}"
        );
    }
    // Each burst in view is shaded by itself, where the results have it, over every sample.
    let [first, last] = pair(&seen["zoomed"]).map(|seconds| seconds * 20e3);
    let bursts = results.rows()[4].detection.bursts().iter();
    let bursts = bursts.map(|burst| [burst.start as f64, burst.end as f64]);
    let expected: Vec<_> = bursts.filter(|&[start, end]| end > first && start < last).collect();
    let drawn = seen["bursts"].as_array().unwrap();
    assert!(
        drawn.len() == expected.len()
            && drawn.len() > 2
            && seen["points"].as_f64() > Some(last - first - 3.0),
        "{seen}"
    );
    for (drawn, expected) in drawn.iter().zip(expected) {
        for (x, sample) in pair(drawn).into_iter().zip(expected) {
            assert!((first + x / 1000.0 * (last - first) - sample.clamp(first, last)).abs() < 3.0);
        }
    }
}
