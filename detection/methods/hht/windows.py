"""Overlapping 10 s windows on a fixed grid, so that no result depends on where a chunk starts.

The names that are imported `as` themselves were released from here, and stay for outside callers.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from detection.methods.interface import Skip
from detection.methods.prepare import Eeg, read_eeg, recorded_steps
from detection.methods.referencing import FEWEST_TO_REFER as FEWEST_TO_REFER
from detection.methods.referencing import USUAL_MEDIAN_UV as USUAL_MEDIAN_UV
from detection.methods.referencing import midmean as midmean
from detection.methods.referencing import refer_and_scale
from detection.methods.threads import blas as blas
from detection.methods.threads import cores as cores
from detection.methods.threads import in_parallel as in_parallel
from portal.eeg import spans
from portal.eeg.filters import Band
from portal.eeg.header import Channel
from portal.eeg.signals import Floats, Signals

RATE_HZ = 250.0
BAND = Band(1.0, 70.0, (50.0, 60.0))
SAMPLES = 2500
BLOCK = 15
BLOCKS = SAMPLES // BLOCK
# EMD misbehaves at a window's ends, so each answers only for its middle 9 s, its core.
CORE = slice(8, 158)
HOP_S = (CORE.stop - CORE.start) * BLOCK / RATE_HZ
LEAD_S = CORE.start * BLOCK / RATE_HZ
# Shorter than the overlap, so that a stretch is never lost by being split between two windows.
SHORTEST_RUN = 120
READ_TOGETHER = 8


@dataclass(frozen=True)
class Window:
    """`traces` is (channels, SAMPLES), NaN where unusable. Wholly unusable channels are absent."""

    index: int
    channels: tuple[Channel, ...]
    traces: Floats

    @property
    def start(self) -> float:
        return self.index * HOP_S - LEAD_S

    def runs(self, row: int) -> list[tuple[int, int]]:
        """A channel's unbroken stretches that are long enough to decompose."""
        finite = np.isfinite(self.traces[row])
        found = [(0, SAMPLES)] if finite.all() else spans.runs(finite)
        return [(first, last) for first, last in found if last - first >= SHORTEST_RUN]

    def all_runs(self) -> list[tuple[int, int, int]]:
        """The runs of every channel, as (row, first, last)."""
        broken = set(np.flatnonzero(~np.isfinite(self.traces).all(axis=1)).tolist())
        return [
            (row, *run)
            for row in range(len(self.channels))
            for run in (self.runs(row) if row in broken else [(0, SAMPLES)])
        ]


def covering(signals: Signals, wanted: Iterable[spans.Span]) -> list[int]:
    """The windows whose cores hold any recorded part of these spans."""
    return recorded_steps(signals, wanted, HOP_S)


def stretches(indices: Sequence[int]) -> list[range]:
    """Sorted windows as runs of neighbours, which are cheaper to read together."""
    found: list[range] = []
    for index in indices:
        if found and found[-1].stop == index and len(found[-1]) < READ_TOGETHER:
            found[-1] = range(found[-1].start, index + 1)
        else:
            found.append(range(index, index + 1))
    return found


def read_for(signals: Signals, first: int, last: int) -> Eeg:
    """The filtered EEG under windows `first` to `last`, both included."""
    start = first * HOP_S - LEAD_S
    return read_eeg(signals, start, last * HOP_S - LEAD_S + SAMPLES / RATE_HZ, RATE_HZ, BAND)


def cut(eeg: Eeg, index: int) -> Window:
    """One window, re-referenced. Channels of unknown gain are brought to the usual size."""
    first = round((index * HOP_S - LEAD_S - eeg.start) * RATE_HZ)
    whole = Window(index, tuple(eeg.channels), eeg.values[:, first : first + SAMPLES])
    rows = sorted({row for row, _, _ in whole.all_runs()})
    channels = tuple(eeg.channels[row] for row in rows)
    traces = whole.traces[rows]
    refer_and_scale(channels, traces)
    return Window(index, channels, traces)


def too_short(eeg: Eeg, chunk: spans.Span) -> list[Skip]:
    """The stretches in `chunk` that lie between two unusable ones and cannot be decomposed."""
    return eeg.too_short(chunk, RATE_HZ, SHORTEST_RUN)
