"""Candidates with what a reader said about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.random import Generator

from detection.methods.interface import Example
from detection.methods.spikes import features, pages
from detection.methods.spikes.candidates import Candidates, Indices, find_candidates
from detection.methods.spikes.context import describe_in_context
from detection.methods.spikes.pages import Singles
from portal.eeg.kinds import Mark

REACH_S = 0.25
"""A mark speaks about the candidates this near. None of them is a negative, if it is accepted."""
AIM_S = 0.05
"""How far a mark usually lies from its peak."""
REJECTED_S = 0.1


@dataclass(frozen=True)
class Lessons:
    """One row for each candidate that is known to be a discharge, or known not to be.

    Attributes:
        targets: The share of readers who accepted it.
        decided: 1 for the peak of a mark, accepted or rejected. 0 for the other negatives.
    """

    features: Singles
    targets: Singles
    decided: Singles

    def __len__(self) -> int:
        return len(self.targets)

    def __getitem__(self, rows: Indices) -> Self:
        return type(self)(self.features[rows], self.targets[rows], self.decided[rows])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        parts = [part for part in parts if len(part)] or [cls.none()]
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))

    @classmethod
    def none(cls) -> Self:
        nothing = np.zeros(0, np.float32)
        return cls(np.zeros((0, features.COUNT), np.float32), nothing, nothing)


def pages_to_read(examples: Sequence[Example], most: int, rng: Generator) -> list[tuple[int, int]]:
    """(example, page) pairs: `most` of those with marks, and half as many that were only read."""
    marked, plain = [], []
    for number, example in enumerate(examples):
        with_marks = {int(mark.onset // pages.PAGE_S) for mark in example.marks}
        with_marks &= set(pages.covering(example.signals, example.signals.header.recorded))
        read = set(pages.covering(example.signals, example.read))
        marked += [(number, index) for index in sorted(with_marks)]
        plain += [(number, index) for index in sorted(read - with_marks)]
    chosen = [
        group[place]
        for group, limit in ((marked, most), (plain, most // 2))
        for place in rng.permutation(len(group))[:limit]
    ]
    return sorted(chosen)


def lessons_on(
    example: Example, index: int, arrays: Mapping[str, Singles], reach_s: float = REACH_S
) -> Lessons:
    """From one page, as the model with `arrays` sees it. A mark's peak lies within `reach_s`."""
    page = pages.page_of(pages.read(example.signals, index))
    if page is None:
        return Lessons.none()
    found = find_candidates(page)
    times, (start, stop) = found.times, pages.span_of(index)
    targets, decided = np.full(len(found), np.nan, np.float32), np.zeros(len(found), np.float32)
    for low, high in example.read:
        if low < stop and high > start:
            targets[(times >= max(low, start)) & (times < min(high, stop))] = 0
    marks = [mark for mark in example.marks if start - REACH_S <= mark.onset < stop + REACH_S]
    for mark in marks:
        if not mark.rejected:
            targets[np.abs(times - mark.onset) <= REACH_S] = np.nan
    # Accepted marks come last, so that they win where a rejection points at the same peak.
    for mark in sorted(marks, key=lambda mark: not mark.rejected):
        peak = _peak_of(mark, found, min(reach_s, REJECTED_S) if mark.rejected else reach_s)
        if peak is not None and start <= mark.onset < stop:
            targets[peak], decided[peak] = 0 if mark.rejected else mark.support, 1
    known = np.flatnonzero(np.isfinite(targets))
    return Lessons(describe_in_context(found, arrays), targets, decided)[known]


def _peak_of(mark: Mark, found: Candidates, reach_s: float) -> int | None:
    """The candidate that a mark means: strong, near in time, and on its channel if it names one."""
    apart = np.abs(found.times - mark.onset)
    near = np.flatnonzero(apart <= reach_s)
    if not len(near):
        return None
    named = set(mark.channel.split("-"))
    rows = [row for row, c in enumerate(found.page.channels) if named & {c.name, c.electrode}]
    beside = found.page.head.around[rows].sum(axis=0) > 0
    beside[rows] = True
    fit = found.strength[near] * (1 + beside[found.rows[near]]) / (1 + (apart[near] / AIM_S) ** 2)
    return int(near[fit.argmax()])
