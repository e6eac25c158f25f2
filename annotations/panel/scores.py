"""Event F1 and Cohen's kappa between two readers, over what both have read."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass, replace

from portal.eeg import spans
from portal.eeg.kinds import KINDS, SAME_POINT_S, Mark
from portal.eeg.spans import Span

_ROUNDING_S = 1e-6

Pair = tuple[Mark | None, Mark | None]


@dataclass(frozen=True)
class Tally:
    """Counts that add up over recordings: events, then one-second epochs by who marked them."""

    seconds: float = 0.0
    matched: int = 0
    only_first: int = 0
    only_second: int = 0
    epochs: int = 0
    epochs_first: int = 0
    epochs_second: int = 0
    epochs_both: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @property
    def f1(self) -> float | None:
        """None where neither marked anything."""
        marks = 2 * self.matched + self.only_first + self.only_second
        return 2 * self.matched / marks if marks else None

    @property
    def kappa(self) -> float | None:
        """None where both called every epoch the same one thing, which chance would do too."""
        first, second, total = self.epochs_first, self.epochs_second, self.epochs
        by_chance = first * (total - second) + second * (total - first)
        differing = first + second - 2 * self.epochs_both
        return 1 - differing * total / by_chance if by_chance else None


def is_point(mark: Mark) -> bool:
    return KINDS[mark.kind].point or not mark.duration


def same_event(one: Mark, other: Mark) -> bool:
    """Points within 0.1 s of each other, or spans that overlap."""
    if is_point(one) and is_point(other):
        return abs(one.onset - other.onset) <= SAME_POINT_S + _ROUNDING_S
    return one.overlap(other) > _ROUNDING_S


def pair_up(first: Iterable[Mark], second: Iterable[Mark]) -> Iterator[Pair]:
    """Each mark once: with the other reader's mark of the same event, or with None."""
    ones, others = (
        sorted(marks, key=lambda mark: mark.reach, reverse=True) for marks in (first, second)
    )
    while ones and others:
        if same_event(ones[-1], others[-1]):
            yield ones.pop(), others.pop()
        elif ones[-1].reach < others[-1].reach:
            yield ones.pop(), None
        else:
            yield None, others.pop()
    yield from ((one, None) for one in ones)
    yield from ((None, other) for other in others)


def compare(first: Iterable[Mark], second: Iterable[Mark], common: Sequence[Span]) -> Tally:
    """Marks of one kind. They are paired before they are cut to `common`, so no edge parts two."""
    pairs = [
        _aligned(pair, common)
        for pair in pair_up(first, second)
        if any(mark and lies_in(mark, common) for mark in pair)
    ]
    epochs = {second for span in common for second in _seconds(*span)}
    ones, others = (
        epochs & {second for pair in pairs if (mark := pair[who]) for second in _epochs_of(mark)}
        for who in (0, 1)
    )
    return Tally(
        seconds=spans.total(common),
        matched=sum(all(pair) for pair in pairs),
        only_first=sum(other is None for _, other in pairs),
        only_second=sum(one is None for one, _ in pairs),
        epochs=len(epochs),
        epochs_first=len(ones),
        epochs_second=len(others),
        epochs_both=len(ones & others),
    )


def lies_in(mark: Mark, read: Sequence[Span]) -> bool:
    if is_point(mark):
        return any(start <= mark.onset < stop for start, stop in read)
    return any(start < mark.onset + mark.duration and mark.onset < stop for start, stop in read)


def _aligned(pair: Pair, common: Sequence[Span]) -> Pair:
    """Two marks of one spike count in one epoch, even if a second begins between them."""
    one, other = pair
    if not (one and other and is_point(one) and is_point(other)):
        return pair
    onset = min(mark.onset for mark in (one, other) if lies_in(mark, common))
    return replace(one, onset=onset), replace(other, onset=onset)


def _seconds(start: float, stop: float) -> range:
    return range(math.floor(start), max(math.ceil(stop - _ROUNDING_S), math.floor(start) + 1))


def _epochs_of(mark: Mark) -> range:
    return _seconds(mark.onset, mark.onset + (0 if is_point(mark) else mark.duration))
