"""Several readers' labels of one recording, as one list of events."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from portal.eeg.kinds import Mark

Opinion = tuple[int | None, Mark]
"""A reader's id and what they marked."""


@dataclass
class Pool:
    """An event that some accept and others reject is among `accepted` and `disputed` alone."""

    accepted: list[Mark] = field(default_factory=list)
    rejected: list[Mark] = field(default_factory=list)
    disputed: list[Mark] = field(default_factory=list)


def pool(opinions: Iterable[Opinion]) -> Pool:
    """Count an event once, however many readers marked it."""
    result = Pool()
    for group in _groups(opinions):
        accepting = [(reader, mark) for reader, mark in group if not mark.rejected]
        # One reader's version, since their close marks may be separate events, as in a polyspike.
        speaker = (accepting or group)[0][0]
        marks = [mark for reader, mark in accepting or group if reader == speaker]
        (result.accepted if accepting else result.rejected).extend(marks)
        if accepting and {reader for reader, _ in group} - {reader for reader, _ in accepting}:
            result.disputed += marks
    return result


def _groups(opinions: Iterable[Opinion]) -> Iterator[list[Opinion]]:
    """Marks of one kind whose reaches overlap."""
    group: list[Opinion] = []
    end = 0.0
    for reader, mark in sorted(opinions, key=lambda opinion: (opinion[1].kind, opinion[1].reach)):
        start, stop = mark.reach
        if group and (start >= end or mark.kind != group[0][1].kind):
            yield group
            group = []
        end = max(end, stop) if group else stop
        group.append((reader, mark))
    if group:
        yield group
