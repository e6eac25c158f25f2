"""A portal of a benchmark's own: a real `serve` on loopback, with an empty, temporary home."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

PROGRAM = (sys.executable, "-m", "portal")
# With these, a benchmark would write into the installation's own database and queue.
NOT_INHERITED = ("DATABASE_URL", "REDIS_URL", "DJANGO_SETTINGS_MODULE")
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
