"""A portal of a benchmark's own: a real `serve` on loopback, with an empty, temporary home."""

import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from tempfile import TemporaryDirectory

PROGRAM = (sys.executable, "-m", "portal")
# With these, a benchmark would write into the installation's own database and queue.
NOT_INHERITED = ("DATABASE_URL", "REDIS_URL", "DJANGO_SETTINGS_MODULE", "SHARPWAVE_HTTPS")
PATIENCE_S = 120


@dataclass
class Portal:
    home: Path
    url: str = ""

    @property
    def environment(self) -> dict[str, str]:
        kept = {name: value for name, value in os.environ.items() if name not in NOT_INHERITED}
        return kept | {"SHARPWAVE_HOME": str(self.home)}

    def command(self, *args: str) -> str:
        """What `sharpwave ARGS` prints."""
        done = subprocess.run(
            [*PROGRAM, *args],
            env=self.environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(f"sharpwave {args[0]} failed: {done.stderr}")
        return done.stdout

    def call(self, function: Callable[..., object], *args: object) -> str:
        """What a function of ours returns, when it is called on this portal's database."""
        module, name = function.__module__, function.__name__
        return self.command(
            "shell", "-v0", "-c", f"import {module}; print({module}.{name}(*{args!r}))"
        ).strip()

    def token(self, name: str, cohort: str, role: str = "physician") -> str:
        """That of a new user."""
        return self.command("adduser", name, "--role", role, "--cohort", cohort, "--token").strip()


@contextmanager
def serving() -> Iterator[Portal]:
    with TemporaryDirectory(prefix="sharpwave-") as folder:
        portal, log = Portal(Path(folder) / "home"), Path(folder) / "serve.log"
        with log.open("w") as output:
            server = subprocess.Popen(
                [*PROGRAM, "serve", "--port", "0"],
                env=portal.environment,
                stdout=output,
                stderr=output,
            )
        try:
            portal.url = wait_for_line(server, log, re.compile(r"is at (http://\S+)/"))
            yield portal
        finally:
            server.terminate()
            server.wait()


def wait_for_line(process: subprocess.Popen[bytes], log: Path, line: re.Pattern[str]) -> str:
    """The first group of what a program writes to its log once it has started."""
    deadline = time.monotonic() + PATIENCE_S
    while not (found := line.search(log.read_text())):
        if process.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError(f"{process.args!r} did not start: {log.read_text()}")
        time.sleep(0.1)
    return found[1]


class Visitor:
    """A browser's connection, with as little work on this side as can be."""

    def __init__(self, portal: Portal, session: str) -> None:
        self._link = HTTPConnection(portal.url.removeprefix("http://"), timeout=PATIENCE_S)
        secret = "x" * 32  # Any will do, as long as the cookie and the header agree.
        self.headers = {"Cookie": f"sessionid={session}; csrftoken={secret}", "X-CSRFToken": secret}

    def ask(self, address: str, body: object = None) -> tuple[float, int, bytes]:
        """Seconds, status and content. With a body it is a POST."""
        data = json.dumps(body).encode() if body else None
        headers = self.headers | {"Content-Type": "application/json"}
        began = time.perf_counter()
        self._link.request("POST" if data else "GET", address, data, headers)
        response = self._link.getresponse()
        content = response.read()
        return time.perf_counter() - began, response.status, content

    def close(self) -> None:
        """The next request connects again."""
        self._link.close()


def log_in(cohort: str, count: int) -> str:
    """Inside a portal: the sessions of so many new physicians, with spaces between."""
    from django.test import Client

    from portal.accounts.logins import BACKEND
    from portal.records.models import Cohort

    sessions = []
    for number in range(count):
        browser = Client()
        browser.force_login(Cohort.named(cohort).members.create(username=f"r{number}"), BACKEND)
        sessions.append(browser.cookies["sessionid"].value)
    return " ".join(sessions)
