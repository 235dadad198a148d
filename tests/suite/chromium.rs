//! Headless Chromium, driven through its DevTools pipe with real keys and a real mouse.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::Folder;

/// Text that would run, were it ever taken for markup or for script.
pub const HOSTILE: &str = "</script><img src=x onerror=\"window.ran=1\">'`${window.ran=1}`";

pub struct Page {
    browser: Child,
    answers: BufReader<ChildStdout>,
    session: Value,
    calls: u64,
    /// What the page has thrown or logged as an error, and the addresses that it has asked for.
    pub errors: Vec<String>,
    pub requests: Vec<String>,
    _profile: Folder,
}

fn chromium() -> Option<String> {
    let names = ["chromium", "chromium-browser", "google-chrome"].map(String::from);
    let works = |name: &String| {
        Command::new(name).arg("--version").output().is_ok_and(|done| done.status.success())
    };
    std::env::var("CHROMIUM").ok().or_else(|| names.into_iter().find(works))
}

impl Page {
    /// `None` if there is no Chromium.
    pub fn open(address: &str) -> Option<Self> {
        let Some(program) = chromium() else {
            // The test harness would swallow what is printed.
            let _ = writeln!(
                std::io::stderr(),
                "SKIPPED: there is no Chromium; install it, or set CHROMIUM"
            );
            return None;
        };
        let profile = Folder::new();
        let is_root = profile.path("").metadata().unwrap().uid() == 0;
        // Chromium reads its commands from descriptor 3, and answers on 4.
        let mut browser = Command::new("sh")
            .args(["-c", "exec \"$0\" \"$@\" 3<&0 4>&1 </dev/null >/dev/null 2>&1", &program])
            .args(["--headless", "--remote-debugging-pipe", "--disable-gpu", "--no-first-run"])
            .args([
                "--disable-background-networking",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            ])
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", profile.path("").display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let answers = BufReader::new(browser.stdout.take().unwrap());
        let (session, errors, requests) = Default::default();
        let mut page =
            Self { browser, answers, session, calls: 0, errors, requests, _profile: profile };
        let target =
            page.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        page.session = page.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}))["sessionId"].take();
        for domain in ["Runtime", "Log", "Network"] {
            page.call(&format!("{domain}.enable"), json!({}));
        }
        page.call("Emulation.setFocusEmulationEnabled", json!({"enabled": true}));
        page.resize(1440, 900);
        page.call("Page.navigate", json!({"url": address}));
        page.wait("location.href != 'about:blank' && document.readyState == 'complete'");
        Some(page)
    }

    pub fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut command = json!({"id": self.calls, "method": method, "params": params});
        if !self.session.is_null() {
            command["sessionId"] = self.session.clone();
        }
        write!(self.browser.stdin.as_mut().unwrap(), "{command}\0").unwrap();
        loop {
            let mut bytes = Vec::new();
            assert!(self.answers.read_until(0, &mut bytes).unwrap() > 0, "Chromium has ended");
            let mut message: Value = serde_json::from_slice(&bytes[..bytes.len() - 1]).unwrap();
            let about = &message["params"];
            match message["method"].as_str() {
                Some("Runtime.exceptionThrown") => self.errors.push(about.to_string()),
                Some("Log.entryAdded") if about["entry"]["level"] == "error" => {
                    self.errors.push(about.to_string())
                }
                Some("Network.requestWillBeSent") => {
                    self.requests.push(about["request"]["url"].as_str().unwrap().into())
                }
                _ if message["id"] == self.calls => return message["result"].take(),
                _ => {}
            }
        }
    }

    pub fn resize(&mut self, width: u32, height: u32) {
        let size =
            json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false});
        self.call("Emulation.setDeviceMetricsOverride", size);
        self.eval(
            "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))",
        );
    }

    /// The value of an expression, in which `$` and `$$` find one element and all. It is null if that throws.
    pub fn eval(&mut self, expression: &str) -> Value {
        let code = format!(
            "(($, $$) => {expression})((it) => document.querySelector(it), (it) => [...document.querySelectorAll(it)])"
        );
        let options = json!({"expression": code, "returnByValue": true, "awaitPromise": true});
        self.call("Runtime.evaluate", options)["result"]["value"].take()
    }

    pub fn text(&mut self, selector: &str) -> String {
        self.eval(&format!("$({selector:?}).textContent")).as_str().expect(selector).into()
    }

    /// Until the `condition` holds. The limit is only there so that a failure ends.
    pub fn wait(&mut self, condition: &str) {
        let start = Instant::now();
        while self.eval(&format!("Boolean({condition})")) != true {
            assert!(
                start.elapsed().as_secs() < 120,
                "{condition}: {} {:?}",
                self.text("body"),
                self.errors
            );
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    /// Presses a key, by the name that a page has for it.
    pub fn press(&mut self, key: &str) {
        let named = [
            ("Tab", 9),
            ("Enter", 13),
            ("Escape", 27),
            ("ArrowLeft", 37),
            ("ArrowUp", 38),
            ("ArrowRight", 39),
            ("ArrowDown", 40),
        ];
        let (code, text) = match named.into_iter().find(|(name, _)| *name == key) {
            Some((_, code)) => (code, if code == 13 { "\r" } else { "" }),
            None => (0, key),
        };
        for (kind, text) in [("keyDown", text), ("keyUp", "")] {
            self.call(
                "Input.dispatchKeyEvent",
                json!({"type": kind, "key": key, "text": text, "windowsVirtualKeyCode": code}),
            );
        }
    }

    pub fn write(&mut self, text: &str) {
        text.chars().for_each(|letter| self.press(&letter.to_string()));
    }

    /// Brings an element into view, and gives the place at these shares of its width and height.
    pub fn place(&mut self, selector: &str, [across, down]: [f64; 2]) -> [f64; 2] {
        let found = format!("$({selector:?})");
        self.eval(&format!("{found}.scrollIntoView({{block: 'center'}})"));
        let code = format!(
            "[{found}.getBoundingClientRect()].flatMap((it) => [it.x + {across} * it.width, it.y + {down} * it.height])"
        );
        serde_json::from_value(self.eval(&code)).expect(selector)
    }

    fn mouse(&mut self, kind: &str, [x, y]: [f64; 2]) {
        self.call(
            "Input.dispatchMouseEvent",
            json!({"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1}),
        );
    }

    pub fn click(&mut self, selector: &str) {
        let place = self.place(selector, [0.5; 2]);
        ["mousePressed", "mouseReleased"].into_iter().for_each(|kind| self.mouse(kind, place));
    }

    pub fn drag(&mut self, from: [f64; 2], to: [f64; 2]) {
        for (kind, place) in [("mousePressed", from), ("mouseMoved", to), ("mouseReleased", to)] {
            self.mouse(kind, place);
        }
    }

    /// Whether anything sticks out at the side of the window.
    pub fn is_too_wide(&mut self) -> bool {
        self.eval("document.documentElement.scrollWidth <= innerWidth") != true
    }

    /// That it has run no user's text, had no error, and asked for nothing outside its `home`.
    pub fn assert_is_quiet(&mut self, home: &str) {
        assert_eq!(self.eval("window.ran ?? 0"), 0);
        assert_eq!(self.errors, [""; 0]);
        assert!(
            self.requests.iter().all(|it| it.starts_with(home) || it.starts_with("data:")),
            "{:?}",
            self.requests
        );
    }
}

impl Drop for Page {
    fn drop(&mut self) {
        // It ends with its pipe.
        drop(self.browser.stdin.take());
        let _ = std::io::copy(&mut self.answers, &mut std::io::sink());
        let _ = self.browser.wait();
    }
}
