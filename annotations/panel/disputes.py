"""The events on which readers differ."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from annotations.models import Label
from annotations.panel.readings import Reading
from annotations.panel.scores import is_point, lies_in, same_event
from portal.eeg.kinds import SAME_POINT_S, Mark

SAME_EDGE_S = 5.0
"""Readers who put a span's start and end within this of one another agree on it."""

Marked = list[tuple[str, Label]]


@dataclass(frozen=True)
class Vote:
    """`says` is "marked", "rejected", or "passed" for one who read the place and left it bare."""

    reader: str
    says: str
    mark: Mark | None = None
    label: Label | None = None


@dataclass(frozen=True)
class Dispute:
    """`event` covers every reader's mark of it."""

    event: Mark
    votes: list[Vote]
    consensus: Label | None


class _Finder:
    """Labels by time, as a day of EEG may hold many thousands."""

    def __init__(self, labels: Iterable[Label]) -> None:
        self._labels = sorted(labels, key=lambda label: label.mark().reach)
        reaches = [label.mark().reach for label in self._labels]
        self._starts = [start - SAME_POINT_S for start, _ in reaches]
        self._farthest = list(accumulate((stop + SAME_POINT_S for _, stop in reaches), max))

    def about(self, event: Mark) -> Label | None:
        start, stop = event.reach
        near = self._labels[bisect_left(self._farthest, start) : bisect_right(self._starts, stop)]
        same = [one for one in near if one.kind == event.kind and same_event(one.mark(), event)]
        return min(same, key=lambda label: abs(label.onset - event.onset), default=None)


def disputes(readings: Sequence[Reading], rulings: Iterable[Label]) -> list[Dispute]:
    """In order of time. Unread EEG is no opinion, and free notes are not disputed."""
    consensus = _Finder(rulings)
    found = []
    for kind in {one.kind for one in readings} - {"other"}:
        panel = [
            (one, _Finder(label for label in one.labels if label.rejected))
            for one in readings
            if one.kind == kind
        ]
        for marked in _events(one for one, _ in panel):
            event = _covering([label for _, label in marked])
            votes = [vote for reader in panel if (vote := _vote(*reader, event, marked))]
            if _differ(votes):
                found.append(Dispute(event, votes, consensus.about(event)))
    return sorted(found, key=lambda dispute: (dispute.event.onset, dispute.event.kind))


def _events(readings: Iterable[Reading]) -> list[Marked]:
    events: list[Marked] = []
    open_: list[Marked] = []
    for reader, label in sorted(_accepted(readings), key=lambda pair: pair[1].mark().reach):
        open_ = [event for event in open_ if _reaches(event, label)]
        # One reader's close spikes are several, but a span that they split is still one event.
        free = (e for e in open_ if not is_point(label.mark()) or reader not in dict(e))
        if (event := next(free, None)) is None:
            events.append(event := [])
            open_.append(event)
        event.append((reader, label))
    return events


def _accepted(readings: Iterable[Reading]) -> Iterator[tuple[str, Label]]:
    return ((one.reader, label) for one in readings for label in one.labels if not label.rejected)


def _reaches(event: Marked, label: Label) -> bool:
    mark = label.mark()
    members = event[:1] if is_point(mark) else event
    return any(same_event(member.mark(), mark) for _, member in members)


def _covering(labels: Sequence[Label]) -> Mark:
    marks = [label.mark() for label in labels]
    first = replace(marks[0], comment="")
    if all(map(is_point, marks)):
        return replace(first, onset=(marks[0].onset + marks[-1].onset) / 2)
    onset = min(mark.onset for mark in marks)
    return replace(first, onset=onset, duration=max(m.onset + m.duration for m in marks) - onset)


def _vote(reading: Reading, rejections: _Finder, event: Mark, marked: Marked) -> Vote | None:
    if own := [label for reader, label in marked if reader == reading.reader]:
        return Vote(reading.reader, "marked", _covering(own), own[0])
    if rejection := rejections.about(event):
        return Vote(reading.reader, "rejected", rejection.mark(), rejection)
    return Vote(reading.reader, "passed") if lies_in(event, reading.read) else None


def _differ(votes: Sequence[Vote]) -> bool:
    marks = [vote.mark for vote in votes if vote.mark and vote.says == "marked"]
    edges = zip(*(mark.reach for mark in marks), strict=True)
    return len(marks) < len(votes) or any(max(times) - min(times) > SAME_EDGE_S for times in edges)
