"""Setting each drop to the level that best gives the readers' events."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from detection.methods.apnea.events import Drops, find_events
from detection.methods.apnea.flow import Breathing, is_cpap
from detection.methods.interface import Example, Method, OnProgress
from detection.methods.running import chunks
from detection.methods.scoring import Tally, score_kinds
from portal.eeg import spans
from portal.eeg.spans import Span

RANGES = {
    "sensor": (0.6, 0.95),
    "cpap": (0.6, 0.95),
    "confirmed": (0.2, 0.55),
    "unconfirmed": (0.3, 0.75),
}
STEP = 0.025
INERTIA = 0.2
"""The F1 that a move by the whole scale must gain, so that few labels move a level little."""


@dataclass(frozen=True)
class _Measured:
    example: Example
    source: str
    parts: list[tuple[Span, Breathing]]


def learn(
    method: Method, examples: Sequence[Example], start: Drops, on_progress: OnProgress
) -> Drops:
    """One level after another. One that the labels say nothing about stays."""
    measured = [
        _Measured(one, "cpap" if is_cpap(one.signals) else "sensor", list(_parts(method, one)))
        for one in examples
    ]
    drops = dict(start)
    for done, (name, (low, high)) in enumerate(RANGES.items(), 1):
        levels = [start[name], *np.arange(low, high + STEP / 2, STEP).round(3).tolist()]
        f1 = {level: _f1(method, measured, drops | {name: level}) for level in levels}
        drops[name] = max(f1, key=lambda level: f1[level] - INERTIA * abs(level - start[name]))
        on_progress(done / len(RANGES), 1 - f1[drops[name]])
    return drops


def _parts(method: Method, example: Example) -> Iterator[tuple[Span, Breathing]]:
    labelled = [*example.read, *(mark.reach for mark in example.marks)]
    for chunk in chunks(method, example.signals):
        if spans.intersect([chunk], labelled):
            yield chunk, Breathing.around(example.signals, chunk)


def _f1(method: Method, measured: Sequence[_Measured], drops: Drops) -> float:
    total = Tally()
    for one in measured:
        found = [
            event
            for (start, stop), breathing in one.parts
            for event in find_events(breathing, drops[one.source], drops, "")
            if start <= event.onset < stop
        ]
        total += score_kinds(method.kinds, found, one.example.marks, one.example.read)
    return total.f1 or 0.0
