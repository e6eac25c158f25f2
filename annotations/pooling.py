"""Several readers' labels of one recording, as one list of events."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from portal.eeg.kinds import KINDS, Mark

# Two of these at one time may well be two things, told apart by their channels and comments.
MANIFOLD_KINDS = ("artifact", "other")


class Opinion(NamedTuple):
    reader: int | None
    mark: Mark
    adjudicated: bool = False


def pool(opinions: Iterable[Opinion]) -> list[Mark]:
    """Each event once, however many readers marked it, and all the time that any of them marked.

    An adjudicated label overrules those of the same event. An event that only some readers accept
    gets their share as its `support`. A rejection is listed only where no event is left.
    """
    pooled: list[Mark] = []
    for group in _groups(opinions):
        rulings = [one.mark for one in group if one.adjudicated]
        standing = [one for one in group if one.adjudicated or not _overruled(one.mark, rulings)]
        events = _distinct([one for one in standing if not one.mark.rejected])
        pooled += [replace(event, support=_support(event, standing)) for event in events]
        rejections = _distinct([one for one in standing if one.mark.rejected])
        pooled += [mark for mark in rejections if not any(map(mark.overlap, events))]
    return pooled


def _overruled(mark: Mark, rulings: list[Mark]) -> bool:
    """An accepted ruling also settles how far the event goes, so any overlap is enough."""
    return any(r.covers(mark) if r.rejected else r.overlap(mark) for r in rulings)


def _support(event: Mark, opinions: list[Opinion]) -> float:
    accepting = {
        one.reader for one in opinions if not one.mark.rejected and one.mark.overlap(event)
    }
    rejecting = {one.reader for one in opinions if one.mark.rejected and one.mark.covers(event)}
    return len(accepting) / len(accepting | rejecting) if rejecting else 1.0


def _distinct(opinions: list[Opinion]) -> list[Mark]:
    """One reader's close marks stay apart, as in a polyspike. Another's join them."""
    kept: list[Opinion] = []
    for opinion in opinions:
        for index, other in enumerate(kept):
            if other.reader != opinion.reader and other.mark.overlap(opinion.mark):
                kept[index] = other._replace(mark=_joined(other.mark, opinion.mark))
                break
        else:
            kept.append(opinion)
    return [one.mark for one in kept]


def _joined(first: Mark, second: Mark) -> Mark:
    if KINDS[first.kind].point:
        return first
    onset = min(first.onset, second.onset)
    stop = max(first.onset + first.duration, second.onset + second.duration)
    return replace(first, onset=onset, duration=stop - onset)


def _topic(opinion: Opinion) -> tuple[str, ...]:
    mark = opinion.mark
    return (mark.kind, mark.channel, mark.comment) if mark.kind in MANIFOLD_KINDS else (mark.kind,)


def _groups(opinions: Iterable[Opinion]) -> Iterator[list[Opinion]]:
    """Marks on one topic whose reaches overlap, in order of time."""
    ordered = sorted(opinions, key=lambda one: (_topic(one), one.mark.reach))
    for _, alike in groupby(ordered, _topic):
        group: list[Opinion] = []
        end = float("-inf")
        for opinion in alike:
            start, stop = opinion.mark.reach
            if group and start >= end:
                yield group
                group = []
            end = max(end, stop)
            group.append(opinion)
        yield group
