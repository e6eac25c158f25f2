"""Sixteen live streams in real time, and the delay that the portal adds to their detections.

The senders and the viewers run on the portal's machine, and take their share of it.
"""

import asyncio
import os
import struct
import time
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

import numpy as np
from websockets.asyncio.client import connect

from detection.benchmarks.serving import PATIENCE_S, Portal, serving
from detection.live.client.replay import Replay
from detection.live.client.sender import Sender
from detection.live.client.source import BLOCK_S, Piece
from detection.live.protocol import Message
from detection.live.tasks import together
from detection.methods.watching import SETTINGS
from portal.eeg.signals import Signals
from portal.eeg.simulator.absences import simulate_absences
from portal.eeg.store import SAMPLE, open_store

STREAMS, VIEWERS, DURATION_S = 16, 4, 60
PUBLISHED_S = 0.6
QUIET_S, EVERY_S, SEIZURE_S = 20, 12, 3
COHORT = "Benchmark"


def run() -> dict[str, Any]:
    """`ratio` is the worst 99th percentile plus the wait for a block to fill, over 0.6 s."""
    load = os.getloadavg()[0]
    presets = {name: _measure(name) for name in SETTINGS}
    worst_ms = max(
        figures[kind]["p99_ms"]
        for figures in presets.values()
        for kind in ("blocks", "triggers")
        if figures[kind]["count"]
    )
    return {
        "ratio": (worst_ms / 1000 + BLOCK_S) / PUBLISHED_S,
        "samples_lost": sum(figures["samples_lost"] for figures in presets.values()),
        "streams": STREAMS,
        "viewers": VIEWERS,
        "duration_s": DURATION_S,
        "block_ms": 1000 * BLOCK_S,
        "cores": os.cpu_count(),
        "load_before": load,
        **presets,
    }


class _Amplifier(Replay):
    """Starts with the others, and notes the time from each block's end to what it led to."""

    can_wait = False

    def __init__(self, number: int, ready: asyncio.Barrier) -> None:
        rng = np.random.default_rng(number)
        onsets = np.arange(QUIET_S + rng.uniform(0, EVERY_S), DURATION_S - SEIZURE_S, EVERY_S)
        self.signals = simulate_absences(number, DURATION_S, [(t, t + SEIZURE_S) for t in onsets])
        super().__init__(self.signals, f"Simulated {number}")
        self._ready, self._phase_s = ready, rng.uniform(0, 1)
        self._taken: list[float] = []
        self.blocks: list[float] = []
        self.triggers: list[float] = []
        self.recording = 0

    async def pieces(self, first: int, silent_s: float) -> AsyncIterator[Piece]:
        await self._ready.wait()
        await asyncio.sleep(self._phase_s)
        async for piece in super().pieces(first, silent_s):
            # When it was due, not when it was sent: a sender that falls behind counts against us.
            self._taken.append(piece[1])
            yield piece
        # An ended stream is analysed like an upload, which is another benchmark's subject.
        await self._ready.wait()

    def hear(self, message: Message) -> None:
        if message["type"] == "started":
            self.recording = message["recording"]
        elif message["type"] == "ack":
            self.blocks.append(time.monotonic() - self._taken[message["seq"]])
        elif message["type"] == "trigger":
            # It comes before the acknowledgements, and rests on no block older than the next one.
            self.triggers.append(time.monotonic() - self._taken[len(self.blocks)])
        elif message["type"] == "alarm" and message["kind"] == "fault":
            raise RuntimeError("the detector failed, so the delays would mean nothing")


def _measure(preset: str) -> dict[str, Any]:
    with serving() as portal:
        amplifiers = asyncio.run(_stream(portal, portal.token("sender", COHORT), preset))
        lost = sum(_lost(one.signals, _stored(portal.home, one.recording)) for one in amplifiers)
    return {
        "samples_lost": lost,
        "blocks": _summary([delay for one in amplifiers for delay in one.blocks]),
        "triggers": _summary([delay for one in amplifiers for delay in one.triggers]),
    }


async def _stream(portal: Portal, token: str, preset: str) -> list[_Amplifier]:
    ready = asyncio.Barrier(STREAMS)
    amplifiers = [_Amplifier(number, ready) for number in range(STREAMS)]
    triggers = {"armed": True, "refractory_s": 1, "max_delay_s": 60}
    asked = {"cohort": COHORT, "preset": preset, "triggers": triggers}

    async def send() -> None:
        senders = [
            Sender(portal.url, token, one, asked | {"patient": one.name}, one.hear, stimulator=True)
            for one in amplifiers
        ]
        await asyncio.gather(*(sender.run() for sender in senders))

    await together(send(), *(_view(portal, token, one) for one in amplifiers[:VIEWERS]))
    return amplifiers


async def _view(portal: Portal, token: str, amplifier: _Amplifier) -> None:
    """Asks for samples as the live page does."""
    while not amplifier.recording:
        await asyncio.sleep(0.1)
    address = f"{portal.url.replace('http', 'ws')}/ws/live/{amplifier.recording}/"
    headers = {"Authorization": f"Token {token}"}
    async with connect(address, additional_headers=headers, proxy=None) as socket:
        await socket.send("0")
        async for message in socket:
            if isinstance(message, bytes):
                await socket.send(str(struct.unpack_from("<QQ", message)[1]))
    raise RuntimeError("the portal dropped a viewer")


def _stored(home: Path, recording: int) -> Signals:
    deadline = time.monotonic() + PATIENCE_S
    while not (header := next(home.glob(f"signals/{recording}/[!.]*/header.json"), None)):
        if time.monotonic() > deadline:
            raise RuntimeError(f"stream {recording} did not become a recording")
        time.sleep(0.2)
    return open_store(header.parent)


def _lost(sent: Signals, stored: Signals) -> int:
    """Samples that are missing from the recording, or differ from what was sent."""
    return sum(
        int((sent.read(row, 0, DURATION_S).astype(SAMPLE) != stored.read(row, 0, DURATION_S)).sum())
        for row in range(len(sent.header.channels))
    )


def _summary(delays: list[float]) -> dict[str, float]:
    shares = {"median_ms": 50, "p99_ms": 99, "worst_ms": 100} if delays else {}
    return {"count": len(delays)} | {
        name: round(1000 * float(np.percentile(delays, share)), 1) for name, share in shares.items()
    }
