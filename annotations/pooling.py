"""Several readers' labels of one recording, as one list of events."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from portal.eeg.kinds import Mark


class Opinion(NamedTuple):
    reader: int | None
    mark: Mark
    adjudicated: bool = False


def pool(opinions: Iterable[Opinion]) -> list[Mark]:
    """Each event once, however many readers marked it.

    An adjudicated label settles its event. Otherwise an event that only some readers accept gets
    their share as its `support`.
    """
    pooled = []
    for group in _groups(opinions):
        group = [one for one in group if one.adjudicated] or group
        accepting = [one for one in group if not one.mark.rejected]
        support = len({one.reader for one in accepting or group}) / len(
            {one.reader for one in group}
        )
        # One reader's version, since their close marks may be separate events, as in a polyspike.
        speaker = (accepting or group)[0].reader
        pooled += [
            replace(one.mark, support=support)
            for one in accepting or group
            if one.reader == speaker
        ]
    return pooled


def _groups(opinions: Iterable[Opinion]) -> Iterator[list[Opinion]]:
    """Marks of one kind whose reaches overlap."""
    group: list[Opinion] = []
    end = 0.0
    for opinion in sorted(opinions, key=lambda one: (one.mark.kind, one.mark.reach)):
        start, stop = opinion.mark.reach
        if group and (start >= end or opinion.mark.kind != group[0].mark.kind):
            yield group
            group = []
        end = max(end, stop) if group else stop
        group.append(opinion)
    if group:
        yield group
