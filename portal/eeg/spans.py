"""Sets of time spans, each a (start, stop) pair in seconds."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Span = tuple[float, float]


def merge(spans: Iterable[Span], slack: float = 0.0) -> list[Span]:
    """Sort the spans and join those that lie no more than `slack` apart."""
    merged: list[Span] = []
    for start, stop in sorted(spans):
        if merged and start <= merged[-1][1] + slack:
            merged[-1] = (merged[-1][0], max(stop, merged[-1][1]))
        else:
            merged.append((start, stop))
    return merged


def subtract(spans: Iterable[Span], holes: Iterable[Span]) -> list[Span]:
    """What is left of `spans` outside `holes`."""
    left: list[Span] = []
    cuts = merge(holes)
    for start, stop in merge(spans):
        for cut_start, cut_stop in cuts:
            if cut_start < stop and cut_stop > start:
                left.append((start, cut_start))
                start = cut_stop
        left.append((start, stop))
    return [(start, stop) for start, stop in left if stop > start]


def intersect(spans: Iterable[Span], others: Iterable[Span]) -> list[Span]:
    """The time that both sets cover."""
    merged = merge(spans)
    return subtract(merged, subtract(merged, others))


def total(spans: Iterable[Span]) -> float:
    """Seconds covered, counting overlaps once."""
    return sum(stop - start for start, stop in merge(spans))


def runs(mask: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The (first, past-the-last) indices of each run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
