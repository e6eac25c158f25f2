"""Overlapping 10 s windows on a fixed grid, so that no result depends on where a chunk starts."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from detection.methods.interface import Skip
from detection.methods.prepare import Eeg, read_eeg
from detection.methods.threads import cores as cores
from detection.methods.threads import thread_map
from portal.eeg import spans
from portal.eeg.filters import Band
from portal.eeg.header import MICROVOLTS, Channel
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
FEWEST_TO_REFER = 6
READ_TOGETHER = 8
USUAL_MEDIAN_UV = 6.0

T = TypeVar("T")
R = TypeVar("R")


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
    found: set[int] = set()
    for start, stop in spans.intersect(wanted, signals.header.recorded):
        found.update(range(math.floor(start / HOP_S), math.ceil(stop / HOP_S)))
    return sorted(found)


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
    referential = [row for row, channel in enumerate(channels) if not channel.reference]
    if len(referential) >= FEWEST_TO_REFER:
        traces[referential] -= midmean(traces[referential])
    unscaled = [row for row, channel in enumerate(channels) if channel.unit != MICROVOLTS]
    if unscaled and (level := np.nanmedian(np.abs(traces[unscaled]))) > 0:
        traces[unscaled] *= USUAL_MEDIAN_UV / level
    return Window(index, channels, traces)


def too_short(eeg: Eeg, chunk: spans.Span) -> list[Skip]:
    """The stretches in `chunk` that lie between two unusable ones and cannot be decomposed."""
    return [
        Skip(start, stop, channel.label, "too short")
        for channel, values in zip(eeg.channels, eeg.values, strict=True)
        for first, last in spans.runs(np.isfinite(values))
        if last - first < SHORTEST_RUN
        for start, stop in spans.intersect(
            [(eeg.start + first / RATE_HZ, eeg.start + last / RATE_HZ)], [chunk]
        )
    ]


def midmean(traces: Floats) -> Floats:
    """The mean of the middle half of the channels: a reference that a spike or a pop hardly moves.

    It is zero where too few channels have a sample.
    """
    ordered = np.sort(traces.T, axis=1)
    present = np.isfinite(ordered).sum(axis=1)
    reference = np.zeros(len(ordered))
    for count in np.unique(present[present >= FEWEST_TO_REFER]):
        these = present == count
        reference[these] = ordered[these, count // 4 : count - count // 4].mean(axis=1)
    return reference


@cache
def blas() -> ThreadpoolController:
    """Our matrices are small, so the threads of BLAS would only fight with ours."""
    # SciPy brings a BLAS of its own, which the kernels call. Only a loaded one can be found.
    import_module("scipy.linalg")
    return ThreadpoolController().select(user_api="blas")


def in_parallel(work: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """On all cores, with BLAS held to one thread in each."""
    with blas().limit(limits=1):
        return thread_map(work, items)
