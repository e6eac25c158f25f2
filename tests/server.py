"""A real `sharpwave serve`, with its workers, on a free port of this machine."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
import requests

from tests.support import skip_or_fail

PATIENCE_S = 240


def wait_for(condition, seconds=PATIENCE_S):
    """The first true result of `condition`."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)
    return result


class Server:
    def __init__(self, folder, program=(sys.executable, "-m", "portal"), **environment):
        self.folder, self.program = folder, program
        self.environment = os.environ | {"SHARPWAVE_HOME": str(folder / "home"), **environment}
        self.environment.pop("DJANGO_SETTINGS_MODULE", None)
        self.port = 0

    def command(self, *args, check=True):
        options = {"env": self.environment, "cwd": self.folder, "stdin": subprocess.DEVNULL}
        done = subprocess.run([*self.program, *args], capture_output=True, text=True, **options)
        assert not (check and done.returncode), done.stderr
        return done

    @property
    def output(self):
        return (self.folder / "serve.log").read_text()

    @contextmanager
    def running(self, *args):
        """Started again, it comes back on the same port."""
        try:
            socket.create_server(("127.0.0.1", 0)).close()
        except OSError:
            skip_or_fail("no server can listen on this machine")
        command = [*self.program, "serve", "--port", str(self.port), *args]
        with (self.folder / "serve.log").open("w") as log:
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

    def workers(self, queue=""):
        search = ["pgrep", "-P", str(self.process.pid), "-f", f"queue {queue}"]
        return [int(pid) for pid in subprocess.run(search, capture_output=True).stdout.split()]

    @contextmanager
    def paused(self, queue):
        (pid,) = wait_for(lambda: self.workers(queue))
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
    with Server(tmp_path_factory.mktemp("demo")).running("--demo") as server:
        yield server
    assert "Traceback" not in server.output, server.output


@pytest.fixture(scope="session")
def program(demo):
    return demo.client("program", "Programs")
