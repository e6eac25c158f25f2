"""Seizure events scored by the SzCORE rules, with the defaults of its `timescoring` library."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import Any, Self

from detection.methods.interface import Detection
from detection.methods.scoring import Tally
from portal.eeg import spans
from portal.eeg.kinds import Mark
from portal.eeg.spans import Span

BEFORE_S, AFTER_S = 30, 60
"""How far outside a seizure a detection still finds it."""
APART_S = 90
"""Events closer together than this are one."""
LONGEST_S = 300
"""A longer event counts as several."""

_TICKS_PER_S = 10
_DAY_MIN = 24 * 60


@dataclass(frozen=True)
class Events:
    """Adds up over recordings. The tally's time includes the seizures, as SzCORE's does.

    `delays` has the seconds from each found seizure's onset to that of its first detection.
    """

    tally: Tally = field(default_factory=Tally)
    delays: tuple[float, ...] = ()

    def __add__(self, other: Self) -> Self:
        return type(self)(self.tally + other.tally, self.delays + other.delays)

    def summary(self) -> dict[str, Any]:
        """As JSON. A figure that is undefined is None."""
        tally, per_min = self.tally, self.tally.false_per_min
        return {
            "sensitivity": tally.sensitivity,
            "precision": tally.ppv,
            "f1": tally.f1,
            "false_per_day": None if per_min is None else per_min * _DAY_MIN,
            "delay_s": median(self.delays) if self.delays else None,
            "seizures": tally.marks,
            "found": tally.found,
            "false": tally.false,
            "hours": tally.seconds / 3600,
        }


def score_events(
    detections: Sequence[Detection], marks: Sequence[Mark], read: Sequence[Span]
) -> Events:
    """Score one recording. A detection that starts in unread EEG can be right, but not false."""
    marked = [(mark.onset, mark.onset + mark.duration) for mark in marks if not mark.rejected]
    joined = _joined((found.onset, found.onset + found.duration) for found in detections)
    seizures, delays, reached = _joined(marked), [], []
    for whole in seizures:
        for start, stop in _split([whole]):
            reach = (start - BEFORE_S, stop + AFTER_S)
            if onsets := [found[0] for found in joined if _overlap(found, reach)]:
                reached.append(reach)
                # The later parts of a long seizure have no onset to be late for.
                delays += [onsets[0] - start] * (start == whole[0])
    false = sum(
        any(start <= found[0] < stop for start, stop in read)
        and not any(_overlap(found, reach) for reach in reached)
        for found in _split(joined)
    )
    seconds = spans.total(spans.merge([*read, *marked]))
    tally = Tally(len(_split(seizures)), len(reached), false, false, seconds)
    return Events(tally, tuple(delays))


def _joined(events: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, stop in sorted(events):
        if joined and start - joined[-1][1] < APART_S:
            joined[-1] = (joined[-1][0], max(joined[-1][1], stop))
        else:
            joined.append((start, stop))
    return joined


def _split(events: Sequence[Span]) -> list[Span]:
    return [
        (start + part * LONGEST_S, min(start + (part + 1) * LONGEST_S, stop))
        for start, stop in events
        for part in range(max(math.ceil((stop - start) / LONGEST_S), 1))
    ]


def _overlap(first: Span, second: Span) -> bool:
    """By a tenth of a second at least, which is SzCORE's resolution."""
    start, stop = max(first[0], second[0]), min(first[1], second[1])
    return round(start * _TICKS_PER_S) < round(stop * _TICKS_PER_S)
