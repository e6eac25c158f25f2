"""The normal EEG that each channel is compared with."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from detection.methods.cwd import segments
from detection.methods.cwd.distribution import HZ, RATE_HZ, Singles
from detection.methods.cwd.segments import SEGMENT_S, Segment
from portal.eeg.errors import BadInput
from portal.eeg.signals import Signals


@dataclass(frozen=True)
class Reference:
    """One channel's usual `spectrum`, from the segment that starts at `start` seconds."""

    start: float
    spectrum: Singles
    automatic: bool


def automatic(candidates: Sequence[Segment]) -> list[Reference]:
    """For each channel, the segment of median power among its most complete ones."""
    counts = np.array([one.usable.sum(axis=1) for one in candidates])
    powers = np.array([one.planes.sum(axis=(1, 2)) for one in candidates])
    references = []
    for row, (count, power) in enumerate(zip(counts.T, powers.T, strict=True)):
        complete = np.flatnonzero(count == count.max())
        middle = candidates[complete[np.argsort(power[complete])[(len(complete) - 1) // 2]]]
        references.append(Reference(max(middle.start, 0.0), _spectrum(middle, row), True))
    return references


def chosen(signals: Signals, start: float, svd: bool) -> dict[int, Reference]:
    """A reader's segment, for the rows of the channels that are usable all through it."""
    latest = signals.header.duration_s - SEGMENT_S
    if latest < 0:
        raise BadInput(f"the reference lasts {SEGMENT_S:g} s, which is longer than the recording")
    if not 0 <= start <= latest:
        raise BadInput(
            f"the reference lasts {SEGMENT_S:g} s, so it must start from 0 to {latest:g} s, "
            f"not at {start:g} s"
        )
    first = np.floor(start * RATE_HZ) / RATE_HZ
    eeg = segments.read(signals, first, first + SEGMENT_S)
    segment = segments.cut(eeg, first, svd)
    rows = np.flatnonzero(segment.usable.all(axis=1)).tolist()
    if not rows:
        reasons = {"flat" if skip.reason == "flat" else "missing" for skip in eeg.skips}
        raise BadInput(
            f"the reference from {start:g} to {start + SEGMENT_S:g} s has "
            f"{' or '.join(sorted(reasons)) or 'missing'} EEG on every channel: choose another"
        )
    return {row: Reference(start, _spectrum(segment, row), False) for row in rows}


def _spectrum(segment: Segment, row: int) -> Singles:
    """The median over time, which a discharge or two in the segment hardly move."""
    instants = segment.planes[row, segment.usable[row]]
    return np.median(instants, axis=0) if len(instants) else np.zeros(len(HZ), np.float32)
