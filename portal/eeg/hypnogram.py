"""Sleep stages on the grid of 30 s epochs that starts with the recording."""

import math
from collections.abc import Iterable

from portal.eeg.kinds import KINDS, Mark
from portal.eeg.spans import Span

EPOCH_S = 30.0
STAGES = tuple(kind.name for kind in KINDS.values() if kind.stage)
WAKE, REM, DEEP = "sleep_W", "sleep_R", "sleep_N3"

Hypnogram = dict[int, str]
"""The stage of each epoch that has one, by the epoch's number."""


def count(duration_s: float) -> int:
    """How many epochs a recording has. A last one that is not half there is left out."""
    return len(within((0.0, duration_s)))


def span_of(epoch: int) -> Span:
    return epoch * EPOCH_S, (epoch + 1) * EPOCH_S


def within(span: Span) -> range:
    """The epochs whose middle lies in it."""
    return range(*(math.ceil(edge / EPOCH_S - 0.5) for edge in span))


def epochs_of(mark: Mark) -> range:
    """A mark that is too short to reach an epoch's middle speaks for the one it starts in."""
    first = int(mark.onset // EPOCH_S)
    return within((mark.onset, mark.onset + mark.duration)) or range(first, first + 1)


def from_marks(marks: Iterable[Mark]) -> Hypnogram:
    """Where accepted stages overlap, the shorter wins as the finer, and then the later given."""
    stages = [mark for mark in marks if mark.kind in STAGES and not mark.rejected]
    ordered = sorted(stages, key=lambda mark: -len(epochs_of(mark)))
    return {epoch: mark.kind for mark in ordered for epoch in epochs_of(mark)}


def as_marks(stages: Hypnogram) -> list[Mark]:
    return [Mark(epoch * EPOCH_S, EPOCH_S, stages[epoch]) for epoch in sorted(stages)]
