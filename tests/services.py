"""A PostgreSQL and a Redis of the tests' own, on free loopback ports, gone when the tests are."""

import atexit
import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path

from tests.support import skip_or_fail

SCALED = bool(os.environ.get("SHARPWAVE_TEST_SCALED"))
"""Set by `./run test --scaled`: every test's portal then runs on these."""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def find_program(name):
    debian = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin")), reverse=True)
    path = shutil.which(name, path=os.pathsep.join([os.environ["PATH"], *debian, "/usr/sbin"]))
    return path or skip_or_fail(f"{name} is not installed")


class Service:
    ending = signal.SIGKILL
    user = None

    def __init__(self):
        self.folder, self.port = Path(tempfile.mkdtemp(prefix="sharpwave-tests-")), free_port()
        self.process = None
        atexit.register(self.remove)

    def start(self):
        with (self.folder / "log").open("a") as log:
            options = {"stdout": log, "stderr": log, "cwd": self.folder, "user": self.user}
            self.process = subprocess.Popen(self.command(), **options)
        while not self.answers():
            assert self.process.poll() is None, (self.folder / "log").read_text()
            time.sleep(0.05)
        return self

    def answers(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def crash(self):
        if self.process and self.process.poll() is None:
            self.process.send_signal(self.ending)
            self.process.wait()

    def remove(self):
        self.crash()
        shutil.rmtree(self.folder, ignore_errors=True)


class Redis(Service):
    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"

    def subscribers(self):
        """Of the channel layer's one group."""
        import redis

        with redis.Redis("127.0.0.1", self.port) as link:
            return link.pubsub_numsub("asgi__group__feeds")[0][1]

    def command(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        return [find_program("redis-server"), *options]


class Postgres(Service):
    ending = signal.SIGQUIT  # No shutdown: it has to recover from its log.
    user = "postgres" if os.geteuid() == 0 else None  # It refuses to run as root.

    def __init__(self):
        super().__init__()
        if self.user:
            shutil.chown(self.folder, self.user)
        options = ["-U", "sharpwave", "-A", "trust", "-E", "UTF8", "--locale=C.UTF-8", "--no-sync"]
        command = [find_program("initdb"), *options, "data"]
        subprocess.run(command, cwd=self.folder, user=self.user, check=True, capture_output=True)

    @property
    def url(self):
        return f"postgres://sharpwave@127.0.0.1:{self.port}/postgres"

    def command(self):
        options = ["-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-F"]
        return [find_program("postgres"), "-D", "data", *options]

    def answers(self):
        return not subprocess.run([find_program("pg_isready"), "-qd", self.url]).returncode
