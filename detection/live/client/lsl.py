"""A Lab Streaming Layer source, found by its name."""

import asyncio
import time
from collections.abc import AsyncIterator
from itertools import pairwise
from typing import Any

import numpy as np

from detection.live.client.source import BLOCK_S, Piece, Source
from detection.live.protocol import MAX_BLOCK_VALUES, Message
from portal.eeg.errors import BadInput
from portal.eeg.header import MICROVOLTS
from portal.eeg.signals import Floats
from portal.eeg.store import SAMPLE
from portal.eeg.units import canonical

FIND_WITHIN_S = 10.0
JITTER_S = 0.25
"""Many sources stamp samples as they hand them over, so a smaller step may be only a hold-up."""
EXACT_FOR_S = 2.0
"""Stamps that were evenly spaced for this long are the amplifier's, and show any lost sample."""

_TYPES = {name: name for name in ("eeg", "ecg", "eog", "emg", "trigger")} | {
    "ekg": "ecg",
    "stim": "trigger",
    "markers": "trigger",
    "ecog": "intracranial",
    "seeg": "intracranial",
    "": "eeg",
}


class Lsl(Source):
    can_wait = False

    def __init__(self, name: str, unit: str | None = None) -> None:
        """`unit` overrides what the source says of its EEG."""
        self._lsl, self.name = _library(), name
        if "'" in name:
            raise BadInput(f"LSL cannot look for a name with an apostrophe, as {name!r}")
        found = self._lsl.resolve_byprop("name", name, timeout=FIND_WITHIN_S)
        if not found:
            raise BadInput(f"no LSL source named {name!r} answered within {FIND_WITHIN_S:g} s")
        if len({one.uid() for one in found}) > 1:
            raise BadInput(f"several LSL sources are named {name!r}; give each a name of its own")
        self.rate_hz = float(found[0].nominal_srate())
        if not self.rate_hz or found[0].channel_format() == self._lsl.cf_string:
            raise BadInput(f"the LSL source {name!r} gives no numbers at a regular rate")
        self._inlet = self._lsl.StreamInlet(found[0], processing_flags=self._lsl.proc_clocksync)
        try:
            self._describe(self._inlet.info(FIND_WITHIN_S), unit)
            self._inlet.time_correction(FIND_WITHIN_S)
        except RuntimeError as error:
            raise BadInput(f"the LSL source {name!r} does not answer: {error}") from error

    def _describe(self, info: Any, unit: str | None) -> None:
        self.channels, self.notes, entry = [], [], info.desc().child("channels").child("channel")
        for number in range(1, info.channel_count() + 1):
            label, kind, said = (
                entry.child_value(key).strip() for key in ("label", "type", "unit")
            )
            self.channels.append(_stated(label or f"Ch {number}", kind, said, unit))
            if self.channels[-1]["type"] == "eeg" and not (said or unit):
                self.notes = ["The source states no unit, so µV is assumed; --unit gives another."]
            entry = entry.next_sibling()

    async def pieces(self, first: int, silent_s: float) -> AsyncIterator[Piece]:
        """Until the source is lost for good. One that has a source id is waited for."""
        counter = Counter(first + round(silent_s * self.rate_hz), self.rate_hz)
        most = min(round(self.rate_hz) + 1, MAX_BLOCK_VALUES // len(self.channels))
        while True:
            try:
                samples, stamps = await asyncio.to_thread(self._inlet.pull_chunk, BLOCK_S, most)
            except self._lsl.util.LostError:
                raise ConnectionError(f"the LSL source {self.name!r} was lost") from None
            except self._lsl.util.TimeoutError:
                continue  # It is setting the clocks again, after the source came back.
            now, offset = time.monotonic(), time.monotonic() - self._lsl.local_clock()
            with np.errstate(over="ignore"):
                frames = np.array(samples, SAMPLE)
            for index, low, high in counter.place(np.array(stamps)):
                yield index, min(stamps[high - 1] + offset, now), frames[low:high]


class Counter:
    """Numbers samples by counting them, and skips where their time stamps show a loss."""

    def __init__(self, first: int, rate_hz: float) -> None:
        self._next, self._rate_hz = first, rate_hz
        self._last: float | None = None
        self._even = 0

    def place(self, stamps: Floats) -> list[tuple[int, int, int]]:
        """For each run without a loss: its first index in the stream, and its slice of `stamps`."""
        if not len(stamps):
            return []
        before = stamps[0] - 1 / self._rate_hz if self._last is None else self._last
        steps = np.diff(stamps, prepend=before) * self._rate_hz - 1
        lost = [self._lost(step) for step in steps.tolist()]
        self._last, runs = stamps[-1], []
        for low, high in pairwise(sorted({0, *np.flatnonzero(lost).tolist(), len(stamps)})):
            runs.append((self._next + lost[low], low, high))
            self._next += lost[low] + high - low
        return runs

    def _lost(self, late: float) -> int:
        """From how many sample periods a stamp is late."""
        exact = self._even >= EXACT_FOR_S * self._rate_hz and abs(late - round(late)) < 0.02
        self._even = self._even + 1 if exact or abs(late) < 0.02 else 0
        return max(round(late), 0) if exact or late > JITTER_S * self._rate_hz else 0


def _stated(label: str, kind: str, said: str, unit: str | None) -> Message:
    kind = _TYPES.get(kind.lower(), "other")
    if kind not in ("other", "trigger"):
        said = unit or said or MICROVOLTS
    return {"name": label[:80], "type": kind, "unit": canonical(said)[:30].replace(",", " ")}


def _library() -> Any:
    try:
        import pylsl
    except ImportError:
        raise BadInput("--lsl needs the lsl extra: pip install 'sharpwave[lsl]'") from None
    except RuntimeError as error:
        raise BadInput(f"pylsl cannot load liblsl: {str(error).splitlines()[0]}") from error
    return pylsl
