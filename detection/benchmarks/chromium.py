"""Just enough of the DevTools protocol to press keys in Chromium.

Playwright does this for the tests, but an installation does not have it.
"""

import itertools
import json
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from websockets.sync.client import ClientConnection, connect

from detection.benchmarks.serving import PATIENCE_S, wait_for_line
from portal.eeg.errors import BadInput

NAMES = ("chromium", "chromium-browser", "google-chrome")
FLAGS = (
    "--headless",
    "--remote-debugging-port=0",
    "--no-first-run",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-dev-shm-usage",
)
SHIFT = 8


class Tab:
    """The one tab of a new browser, at 1366 by 768."""

    def __init__(self, socket: ClientConnection) -> None:
        self._socket, self._ids, self._session = socket, itertools.count(1), {}
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        screen = {"width": 1366, "height": 768, "deviceScaleFactor": 1, "mobile": False}
        self.call("Emulation.setDeviceMetricsOverride", **screen)
        self.call("Page.enable")

    def call(self, method: str, **params: Any) -> dict[str, Any]:
        answer = self._next("id", self._send(method, **params))
        if "error" in answer:
            raise RuntimeError(f"{method} failed: {answer['error']}")
        return dict(answer["result"])

    def open(self, address: str) -> None:
        self.call("Page.navigate", url=address)
        self.wait_for_load()

    def wait_for_load(self) -> None:
        self._next("method", "Page.loadEventFired")

    def run(self, script: str) -> Any:
        """Its value, once it has one if it is a promise."""
        done = self.call(
            "Runtime.evaluate", expression=script, awaitPromise=True, returnByValue=True
        )
        if "exceptionDetails" in done:
            raise RuntimeError(f"the page failed: {done['result']}")
        return done["result"].get("value")

    def press(self, key: str, shift: bool = False) -> None:
        for type in ("rawKeyDown", "keyUp"):
            self.call("Input.dispatchKeyEvent", type=type, key=key, modifiers=SHIFT * shift)

    def _send(self, method: str, **params: Any) -> int:
        id = next(self._ids)
        message = {"id": id, "method": method, "params": params, **self._session}
        self._socket.send(json.dumps(message))
        return id

    def _next(self, name: str, value: object) -> dict[str, Any]:
        while (message := json.loads(self._socket.recv(PATIENCE_S))).get(name) != value:
            # A page that is still saving asks before it is left, and waits for the answer.
            if message.get("method") == "Page.javascriptDialogOpening":
                self._send("Page.handleJavaScriptDialog", accept=True)
        return dict(message)


def find() -> str:
    if not (program := next(filter(None, map(shutil.which, NAMES)), None)):
        raise BadInput(f"this benchmark needs one of {', '.join(NAMES)} on PATH")
    return program


@contextmanager
def browsing(program: str) -> Iterator[Tab]:
    with TemporaryDirectory(prefix="sharpwave-", ignore_cleanup_errors=True) as folder:
        # Chromium refuses to start its sandbox as root. It opens only our own portal.
        own = [f"--user-data-dir={folder}", *["--no-sandbox"] * (os.geteuid() == 0)]
        log = Path(folder) / "chromium.log"
        with log.open("w") as output:
            browser = subprocess.Popen([program, *FLAGS, *own], stdout=output, stderr=output)
        try:
            address = wait_for_line(browser, log, re.compile(r"listening on (ws://\S+)\n"))
            with connect(address, proxy=None, ping_interval=None) as socket:
                yield Tab(socket)
        finally:
            browser.terminate()
            browser.wait()
