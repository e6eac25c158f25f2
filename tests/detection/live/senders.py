"""Simulated absences, and three ways to send them: to a session, a socket, or by the command."""

import json
import subprocess
import time
from contextlib import contextmanager
from functools import cache

import numpy as np

from detection.live.protocol import Block
from detection.live.session import Session
from portal.eeg.simulator.absences import simulate_absences
from portal.eeg.simulator.patient import ELECTRODES
from tests.portal.test_sockets import open_socket, until
from tests.support import edf

RATE = 250
ONSETS = (6, 12, 18, 24)
START = {
    **{"type": "start", "version": 1, "key": "first-sender", "clock": 0.0},
    **{"cohort": "Ward", "patient": "P1", "rate_hz": RATE, "preset": "absence"},
    "channels": [{"name": name} for name in ELECTRODES],
}
ARMED = {"armed": True, "refractory_s": 1, "max_delay_s": 60}


@cache
def absences():
    """30 s as (samples, channels), with a seizure of 2 s at each of ONSETS."""
    signals = simulate_absences(0, 30, [(onset, onset + 2) for onset in ONSETS])
    return np.array([signals.read(row, 0, 30) for row in range(len(ELECTRODES))], "<f4").T


def absence_file(folder):
    path = folder / "absences.edf"
    path.write_bytes(edf(dict(zip(ELECTRODES, absences().T.astype(float), strict=True)), rate=RATE))
    return path


def blocks(start, stop, size=50, frames=None):
    frames, last = absences() if frames is None else frames, round(stop * RATE)
    for first in range(round(start * RATE), last, size):
        part = frames[first : min(first + size, last)]
        yield Block(first, first, (first + len(part)) / RATE, part)


def of_type(messages, type):
    return [message for message in messages if message["type"] == type]


class Link:
    """A sender that talks to the portal's side of a connection directly."""

    def __init__(self, user):
        self.heard = []
        self.session = Session(user, self.heard.append)

    def start(self, **start):
        self.session.start(json.dumps(START | start), time.monotonic())
        self.stream = self.session.stream
        self.url = f"/api/v1/streams/{self.stream.pk}/"
        return self

    def send(self, start, stop, **options):
        for block in blocks(start, stop, **options):
            self.session.receive(block.pack(), time.monotonic())
        return self

    def tell(self, **message):
        self.session.receive(json.dumps(message), time.monotonic())

    def told(self, type):
        return of_type(self.heard, type)


@contextmanager
def sending(client, key, **start):
    """An open socket, and the portal's answer to its `start`."""
    with open_socket(client, "/ws/live/send/") as socket:
        asked = {"cohort": client.cohort, "patient": key, "key": f"key-for-{key}"}
        socket.send(json.dumps(START | asked | start))
        yield socket, json.loads(socket.recv(120))


def send(socket, start, stop):
    """All that the portal says until it has acknowledged these seconds."""
    for block in blocks(start, stop):
        socket.send(block.pack())
    return until(socket, lambda message: message.get("seq") == block.seq)


def stream_args(client, patient, *args):
    token = client.headers["Authorization"].split()[1]
    place = ["--url", client.server.url, "--token", token, "--cohort", client.cohort]
    return ["stream", *place, "--patient", patient, *map(str, args)]


def lines(text):
    return [json.loads(line) for line in text.splitlines()]


@contextmanager
def running(server, args, **environment):
    """A command in the background, and its JSON lines as they come."""
    with subprocess.Popen(
        [*server.program, *args],
        env=server.environment | environment,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            yield process, map(json.loads, process.stdout)
        finally:
            process.kill()


def next_of(messages, type):
    return next(message for message in messages if message["type"] == type)
