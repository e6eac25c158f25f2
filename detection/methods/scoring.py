"""Detections against a reader's marks."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from typing import Self

from detection.methods.interface import Detection
from portal.eeg import hypnogram, spans
from portal.eeg.kinds import ALL_KINDS, KINDS, Mark
from portal.eeg.spans import Span

EARLY_S = 15.0
"""How long before a span's mark its detection may start. Else a detector that is always on wins."""

_ROUNDING_S = 1e-9


@dataclass(frozen=True)
class Tally:
    """Counts that add up over recordings.

    Attributes:
        false_in_read: The false detections inside read spans. Those on a rejected mark elsewhere
            have no read time to set them against, so they stay out of the rate.
        seconds: Read time outside the accepted marks.
    """

    marks: int = 0
    found: int = 0
    false: int = 0
    false_in_read: int = 0
    seconds: float = 0.0

    def __add__(self, other: Self) -> Self:
        return type(self)(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @property
    def sensitivity(self) -> float | None:
        return _ratio(self.found, self.marks)

    @property
    def ppv(self) -> float | None:
        return _ratio(self.found, self.found + self.false)

    @property
    def f1(self) -> float | None:
        return _ratio(2 * self.found, self.marks + self.found + self.false)

    @property
    def false_per_min(self) -> float | None:
        return _ratio(self.false_in_read, self.seconds / 60)


def score(
    kind: str,
    detections: Sequence[Detection],
    marks: Sequence[Mark],
    read: Sequence[Span],
    tolerance_s: float = 0.25,
) -> Tally:
    """Score one recording.

    Points match one to one within `tolerance_s`; spans match by overlap. A detection that matches
    nothing is false if it starts in a `read` span or lies on a rejected mark, and else is ignored.
    Sleep stages are counted epoch by epoch.
    """
    if KINDS[kind].stage:
        return _score_epochs(detections, marks, read)
    ordered = sorted(detections, key=lambda detection: detection.onset)
    accepted = [mark for mark in marks if not mark.rejected]
    rejected = [mark for mark in marks if mark.rejected]
    onsets = [detection.onset for detection in ordered]
    if KINDS[kind].point:
        true = _pair_off(onsets, accepted, tolerance_s)
        found = len(true)
        refused = {index for mark in rejected for index in _near(onsets, mark, tolerance_s)}
    else:
        hits = [_overlapping(ordered, onsets, mark) for mark in accepted]
        true = {index for hit in hits for index in hit}
        found = sum(map(bool, hits))
        refused = {index for mark in rejected for index in _overlapping(ordered, onsets, mark)}
    in_read = {
        index
        for start, stop in read
        for index in range(bisect_left(onsets, start), bisect_left(onsets, stop))
    }
    return Tally(
        marks=len(accepted),
        found=found,
        false=len((in_read | refused) - true),
        false_in_read=len(in_read - true),
        seconds=spans.total(background(marks, read)),
    )


def score_kinds(
    kinds: Sequence[str],
    detections: Sequence[Detection],
    marks: Sequence[Mark],
    read: Sequence[Span],
    tolerance_s: float = 0.25,
) -> Tally:
    """As `score`, where a detection matches only marks of its own kind."""
    if len(kinds) == 1:
        return score(kinds[0], detections, marks, read, tolerance_s)
    total = Tally()
    for kind in kinds:
        own = [found for found in detections if found.kind == kind]
        total += score(kind, own, [mark for mark in marks if mark.kind == kind], read, tolerance_s)
    return replace(total, seconds=total.seconds / len(kinds))


def _score_epochs(
    detections: Sequence[Detection], marks: Sequence[Mark], read: Sequence[Span]
) -> Tally:
    called = {epoch for found in detections for epoch in hypnogram.epochs_of(found.mark())}
    true, refused = (
        {epoch for mark in marks if mark.rejected == no for epoch in hypnogram.epochs_of(mark)}
        for no in (False, True)
    )
    others = {epoch for span in read for epoch in hypnogram.within(span)} - true
    return Tally(
        marks=len(true),
        found=len(called & true),
        false=len((called & (others | refused)) - true),
        false_in_read=len(called & others),
        seconds=len(others) * hypnogram.EPOCH_S,
    )


def background(marks: Sequence[Mark], read: Sequence[Span]) -> list[Span]:
    """The read time that no accepted mark covers. A point covers none."""
    lasting = [mark for mark in marks if not mark.rejected and not ALL_KINDS[mark.kind].point]
    return spans.subtract(read, [(mark.onset, mark.onset + mark.duration) for mark in lasting])


def _near(onsets: list[float], mark: Mark, tolerance_s: float) -> range:
    reach = tolerance_s + _ROUNDING_S
    return range(bisect_left(onsets, mark.onset - reach), bisect_right(onsets, mark.onset + reach))


def _pair_off(onsets: list[float], marks: list[Mark], tolerance_s: float) -> set[int]:
    """Give each mark the earliest free onset in reach, which on a line makes the most pairs."""
    paired: set[int] = set()
    for mark in sorted(marks, key=lambda mark: mark.onset):
        free = [index for index in _near(onsets, mark, tolerance_s) if index not in paired]
        paired.update(free[:1])
    return paired


def _overlapping(ordered: list[Detection], onsets: list[float], mark: Mark) -> list[int]:
    first = bisect_left(onsets, mark.onset - EARLY_S - _ROUNDING_S)
    # A mark without a duration is still met by a detection that starts exactly on it.
    last = bisect_left(onsets, mark.onset + max(mark.duration, _ROUNDING_S))
    return [i for i in range(first, last) if onsets[i] + ordered[i].duration > mark.onset]


def _ratio(part: float, whole: float) -> float | None:
    return part / whole if whole else None
