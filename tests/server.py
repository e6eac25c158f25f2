"""A real `sharpwave serve`, with its workers, on a free port of this machine."""

import copy
import os
import re
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, nullcontext
from pathlib import Path

import pytest
import requests

from tests.services import SCALED, Postgres, Redis
from tests.support import skip_or_fail

PATIENCE_S = 240


def wait_for(condition, seconds=PATIENCE_S, every_s=0.1):
    """The first true result of `condition`."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(every_s)
    return result


class Server:
    def __init__(
        self, folder, program=(sys.executable, "-m", "portal"), scaled=SCALED, **environment
    ):
        folder.mkdir(exist_ok=True)
        self.folder, self.program = folder, program
        self.environment = os.environ | {"SHARPWAVE_HOME": str(folder / "home"), **environment}
        self.environment.setdefault("SHARPWAVE_WEB_PROCESSES", "1")  # A second is slow to start.
        self.environment.pop("DJANGO_SETTINGS_MODULE", None)
        self.port, self.log = 0, folder / "serve.log"
        if scaled:
            self.scale_out()

    def scale_out(self):
        self.postgres, self.redis = Postgres().start(), Redis().start()
        self.environment |= {"DATABASE_URL": self.postgres.url, "REDIS_URL": self.redis.url}

    def query(self, sql):
        """Rows straight from the database, whether or not the portal runs."""
        if url := self.environment.get("DATABASE_URL"):
            import psycopg

            link = psycopg.connect(url, autocommit=True)
        else:
            link = sqlite3.connect(self.home / "sharpwave.sqlite3", 30, isolation_level=None)
        with closing(link):
            cursor = link.execute(sql)
            return cursor.fetchall() if cursor.description else None

    @property
    def home(self):
        return Path(self.environment["SHARPWAVE_HOME"])

    def shell(self, script):
        return self.command("shell", "-v0", "-c", script).stdout.strip()

    def command(self, *args, check=True):
        options = {"env": self.environment, "cwd": self.folder, "stdin": subprocess.DEVNULL}
        done = subprocess.run([*self.program, *args], capture_output=True, text=True, **options)
        assert not (check and done.returncode), done.stderr
        return done

    @property
    def output(self):
        return self.log.read_text()

    @contextmanager
    def running(self, *args):
        """Started again, it comes back on the same port."""
        try:
            socket.create_server(("127.0.0.1", 0)).close()
        except OSError:
            skip_or_fail("no server can listen on this machine")
        command = [*self.program, "serve", "--port", str(self.port), *args]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                command, env=self.environment, cwd=self.folder, stdout=log, stderr=log
            )
        try:
            wait_for(lambda: "is at" in self.output or self.process.poll() is not None)
            assert self.process.poll() is None, self.output
            self.url, self.port = re.search(r"is at (http://\S+:(\d+))/", self.output).groups()
            yield self
        finally:
            self.process.terminate()
            self.process.wait(30)

    def beside(self, name):
        """For another process on the same home, database and queue."""
        other = copy.copy(self)
        other.port, other.log = 0, self.folder / f"{name}.log"
        return other

    @contextmanager
    def working(self, *queues):
        """`sharpwave worker`, with a process for each of `queues`."""
        command = [*self.program, "worker", *(f"--queue={queue}" for queue in queues)]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log)
        try:
            wait_for(lambda: "Working on" in self.output or self.process.poll() is not None)
            assert self.process.poll() is None, self.output
            yield self
        finally:
            self.process.terminate()
            self.process.wait(30)

    def kill(self):
        """As a power cut would, but for what the system has yet to write."""
        # Stopped, it replaces no child, and none ends by itself as an orphan.
        self.process.send_signal(signal.SIGSTOP)
        for pid in [*self.children(), self.process.pid]:
            os.kill(pid, signal.SIGKILL)
        self.process.wait()

    def workers(self, queue=""):
        return self.children(f"queue {queue}")

    def children(self, words="portal"):
        search = ["pgrep", "-P", str(self.process.pid), "-f", words]
        return [int(pid) for pid in subprocess.run(search, capture_output=True).stdout.split()]

    @contextmanager
    def sole_writer(self):
        """A worker that was stopped with SQLite's lock would hold up every other process."""
        with closing(sqlite3.connect(self.home / "sharpwave.sqlite3", PATIENCE_S)) as link:
            link.execute("BEGIN IMMEDIATE")
            yield

    @contextmanager
    def paused(self, queue):
        (pid,) = wait_for(lambda: self.workers(queue))
        with nullcontext() if self.environment.get("DATABASE_URL") else self.sole_writer():
            os.kill(pid, signal.SIGSTOP)
        try:
            yield
        finally:
            os.kill(pid, signal.SIGCONT)

    def password(self, name):
        return re.search(rf"login: {name} / (\w+)", self.output)[1]

    def client(self, name, cohort, role="physician"):
        token = self.command("adduser", name, "--role", role, "--cohort", cohort, "--token").stdout
        return Client(self, token.strip(), cohort)


class Client:
    """A program with a token."""

    def __init__(self, server, token, cohort):
        self.server, self.cohort = server, cohort
        self.headers = {"Authorization": f"Token {token}"}

    def call(self, method, route, **options):
        address = f"{self.server.url}/api/v1/{route}"
        return requests.request(method, address, headers=self.headers, timeout=120, **options)

    def get(self, route):
        response = self.call("GET", route)
        assert response.status_code == 200, response.text
        return response.json().get("results", response.json())

    def upload(self, content, patient, name="rest.edf"):
        fields = {"cohort": self.cohort, "patient": patient}
        response = self.call("POST", "recordings/", data=fields, files={"file": (name, content)})
        assert response.status_code == 201, response.text
        return response.json()["id"]

    def outcome(self, id):
        """The recording, once nothing more is going on."""
        busy = ("importing", "analysing")
        wait_for(lambda: self.get(f"recordings/{id}/")["status"] not in busy)
        return self.get(f"recordings/{id}/")


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("demo"), SHARPWAVE_WEB_PROCESSES="2").running(
        "--demo"
    ) as server:
        yield server
    assert "Traceback" not in server.output, server.output


@pytest.fixture(scope="session")
def program(demo):
    return demo.client("program", "Programs")


@pytest.fixture
def scaled_server(tmp_path):
    """A test with this fixture is part of `./run test --scaled` alone."""
    server = Server(tmp_path, scaled=True)
    yield server
    for service in (server.postgres, server.redis):
        service.remove()
