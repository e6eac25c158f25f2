"""Retraining for one patient: the earlier labels train, and the later ones test."""

import math
from collections.abc import Sequence
from dataclasses import replace

from detection.methods import training
from detection.methods.interface import Method
from detection.snapshots import Item
from portal.eeg import spans
from portal.eeg.errors import BadInput
from portal.eeg.kinds import KINDS

LIMIT = (
    "It is tuned to one patient. Their labels were split by time: it learned from the earlier ones "
    "and was tested on the later ones, which says nothing of other people."
)

Sides = tuple[list[Item], list[Item]]


def split_by_time(method: Method, items: Sequence[Item]) -> Sides:
    """Hold out all that follows a cut before about the last quarter of the accepted marks.

    `items` are in order of time. Raises BadInput, saying what labels are missing.
    """
    if method.diagnoses:
        raise BadInput(f"{method.name} compares patients, so it cannot be tuned to one.")
    if lacking := training.lack(method, items):
        raise BadInput(lacking)
    cuts = _cuts(items)
    if not cuts:
        raise BadInput(
            f"At least 2 accepted {KINDS[method.kind].title.lower()} labels are needed, an earlier "
            f"one to train on and a later one to test on, and this patient has 1."
        )
    held_out = max(round(training.HELD_OUT_SHARE * (len(cuts) + 1)), 1)
    for cut in cuts[-held_out:]:
        earlier, later = _cut(items, *cut)
        if not (lacking := training.lack(method, earlier)):
            return earlier, later
    raise BadInput(f"The latest labels are held out for testing. Without them: {lacking}")


def _cuts(items: Sequence[Item]) -> list[tuple[int, float]]:
    """After each accepted mark but the last: halfway to the next, or at its recording's end."""
    cuts = []
    for index, item in enumerate(items):
        events = spans.merge(mark.reach for mark in item.marks if not mark.rejected)
        following = [start for start, _ in events[1:]] + [math.inf]
        cuts += [(index, (stop + on) / 2) for (_, stop), on in zip(events, following, strict=False)]
    return cuts[:-1]


def _cut(items: Sequence[Item], index: int, time: float) -> Sides:
    def with_labels(some: Sequence[Item]) -> list[Item]:
        return [item for item in some if item.marks or item.read]

    before, after = _part(items[index], -math.inf, time), _part(items[index], time, math.inf)
    return with_labels([*items[:index], before]), with_labels([after, *items[index + 1 :]])


def _part(item: Item, start: float, stop: float) -> Item:
    """A rejection that the cut runs through goes to neither side."""
    marks = [mark for mark in item.marks if start <= mark.reach[0] and mark.reach[1] <= stop]
    return replace(item, marks=marks, read=spans.intersect(item.read, [(start, stop)]))
