"""A file, played as if an amplifier were taking it now."""

import asyncio
import time
from collections.abc import AsyncIterator, Iterator

import numpy as np

from detection.live.client.source import BLOCK_S, Piece, Source
from detection.live.protocol import MAX_BLOCK_VALUES, Frames, Message
from portal.eeg.channels import listed
from portal.eeg.electrodes import identify
from portal.eeg.errors import BadInput
from portal.eeg.header import Channel
from portal.eeg.signals import Signals
from portal.eeg.store import SAMPLE

LONGEST_BLOCK_S = 0.2
BLOCKS_A_READ = 50
LONGEST_PAUSE_S = 2.0
"""A gap in the file stays a gap in the recording, but nobody waits it out."""


class Replay(Source):
    can_wait = True

    def __init__(self, signals: Signals, name: str, speed: float = 1.0) -> None:
        header = signals.header
        rates = [channel.rate_hz for channel in header.channels if channel.type == "eeg"]
        if not rates:
            raise BadInput(f"{name}: the file has no EEG channel to watch")
        self.name, self.rate_hz = name, max(set(rates), key=lambda hz: (rates.count(hz), hz))
        self._signals, self._speed = signals, speed
        self._rows = [i for i, one in enumerate(header.channels) if one.rate_hz == self.rate_hz]
        self.channels = [_stated(header.channels[row]) for row in self._rows]
        self.notes = list(header.warnings)
        if others := [one for one in header.channels if one.rate_hz != self.rate_hz]:
            self.notes.append(f"Left out, as not at {self.rate_hz:g} Hz: {listed(others)}.")

    async def pieces(self, first: int, silent_s: float) -> AsyncIterator[Piece]:
        due = time.monotonic()
        for at, frames in self._blocks(first):
            due += min((at - first) / self.rate_hz / self._speed, LONGEST_PAUSE_S)
            due += len(frames) / self.rate_hz / self._speed
            await asyncio.sleep(max(due - time.monotonic(), 0))
            yield at, due, frames
            first = at + len(frames)

    def _blocks(self, first: int) -> Iterator[tuple[int, Frames]]:
        size = round(min(BLOCK_S * self._speed, LONGEST_BLOCK_S) * self.rate_hz)
        size = max(min(size, MAX_BLOCK_VALUES // len(self._rows)), 1)
        for span in self._signals.header.recorded:
            start, stop = (round(edge * self.rate_hz) for edge in span)
            for low in range(max(start, first), stop, size * BLOCKS_A_READ):
                high = min(low + size * BLOCKS_A_READ, stop)
                rows = [self._signals.read_samples(row, low, high) for row in self._rows]
                with np.errstate(over="ignore"):
                    frames = np.array(rows, SAMPLE).T
                yield from ((low + at, frames[at : at + size]) for at in range(0, high - low, size))


def _stated(channel: Channel) -> Message:
    # A contact may be named like a place on the scalp, which its file said that it is not.
    contact = channel.type == "eeg" and not channel.electrode and identify(channel.name).electrode
    kind = "intracranial" if contact else channel.type
    return {"name": channel.name[:80], "type": kind, "unit": channel.unit[:30].replace(",", " ")}
