"""The page of `hotfilm review` in headless Chromium, timed from a key to the frame that shows its effect."""

import json
import os
import shutil
import signal
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from timing import CORES, HOTFILM, pinned

CHROMIUM: str | None = os.environ.get("CHROMIUM") or shutil.which("chromium")
# It resolves with the seconds from a key until nothing is busy and a frame is drawn.
PRESS: str = """new Promise((done) => {
  const start = performance.now();
  document.body.dispatchEvent(new KeyboardEvent("keydown", { key: %s, bubbles: true }));
  const look = () => document.querySelector("[aria-busy=true]") ? requestAnimationFrame(look)
    : setTimeout(() => done((performance.now() - start) / 1000));
  requestAnimationFrame(look);
})"""


class Page:
    def __init__(self, browser: subprocess.Popen[bytes], link: str) -> None:
        self.browser, self.calls, self.unread = browser, 0, b""
        self.session: dict[str, str] = {}
        target = self.call("Target.createTarget", url=link)
        self.session = self.call("Target.attachToTarget", **target, flatten=True)

    def call(self, method: str, **params: object) -> dict[str, Any]:
        assert self.browser.stdin and self.browser.stdout
        self.calls += 1
        self.browser.stdin.write(
            json.dumps(dict(self.session, id=self.calls, method=method, params=params)).encode() + b"\0"
        )
        while True:
            while b"\0" not in self.unread:
                if not (more := self.browser.stdout.read(1 << 16)):
                    raise OSError("Chromium has ended")
                self.unread += more
            text, self.unread = self.unread.split(b"\0", 1)
            if (message := json.loads(text)).get("id") == self.calls:
                return dict(message.get("result", {}))

    def value(self, expression: str) -> object:
        found = self.call("Runtime.evaluate", expression=expression, returnByValue=True, awaitPromise=True)
        return found.get("result", {}).get("value")

    def wait(self, selector: str) -> None:
        while not self.value(f"Boolean(document.querySelector({json.dumps(selector)}))"):
            time.sleep(0.02)

    def press(self, key: str) -> float:
        seconds = self.value(PRESS % json.dumps(key))
        assert isinstance(seconds, float)
        return seconds


@contextmanager
def reviewed(campaign: Path, out: Path) -> Iterator[Page]:
    """The page once it shows its first result. The server and the browser share the two cores."""
    command = pinned([HOTFILM, "review", campaign, "--out", out, "--no-open"], CORES)
    # Chromium reads its commands from descriptor 3, and answers on 4.
    browse = ["sh", "-c", 'exec "$0" "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', CHROMIUM, "--headless"]
    browse += ["--remote-debugging-pipe", "--window-size=1440,900", "--disable-background-networking"]
    browse += [f"--user-data-dir={out}-profile", *["--no-sandbox"] * (os.geteuid() == 0)]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server,
        subprocess.Popen(pinned(browse, CORES), bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as browser,
    ):
        try:
            assert server.stdout
            page = Page(browser, server.stdout.readline().strip())
            page.wait("main[aria-busy=false]")
            yield page
        finally:
            server.send_signal(signal.SIGINT)
