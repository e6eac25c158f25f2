"""From each second's decision to seizures."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import grey_opening, median_filter

from portal.eeg import spans
from portal.eeg.signals import Floats

SMOOTHING_S = 15
BRIEF_S = 5
BRIEF_HANDICAP = 0.2
"""The median would erase an absence. So BRIEF_S unbroken seconds also count, less this much."""
EDGE = 0.5
"""A seizure lasts while the smoothed decision is nearer to 1 than to 0. The threshold then judges
its peak, so changing the threshold adds or drops seizures but never moves one."""
JOIN_S = 10

_READ_ON_S = 60

Decide = Callable[[range], Floats]
"""The decision for each of these seconds, NaN where there is no usable EEG."""


def smoothed(decide: Decide, seconds: range) -> Floats:
    """A running median within each usable stretch. What lies beyond one counts as background."""
    half = SMOOTHING_S // 2
    decision = decide(range(seconds.start - half, seconds.stop + half))
    smooth = np.full(len(decision), np.nan)
    for low, high in spans.runs(np.isfinite(decision)):
        padded = np.pad(decision[low:high], half)
        lasting, brief = median_filter(padded, SMOOTHING_S), grey_opening(padded, BRIEF_S)
        smooth[low:high] = np.maximum(lasting, brief - BRIEF_HANDICAP)[half : half + high - low]
    return smooth[half : half + len(seconds)]


def seizures_starting_in(decide: Decide, seconds: range) -> list[tuple[range, float]]:
    """The seconds and the peak decision of each, followed to its end wherever that is."""
    return runs_starting_in(lambda some: smoothed(decide, some), seconds, EDGE)


def runs_starting_in(curve: Decide, seconds: range, edge: float) -> list[tuple[range, float]]:
    """The seconds and the peak of each stretch in which `curve` is at `edge` or above."""
    # Looking this far back shows whether the first seconds only continue an earlier seizure.
    first = seconds.start - JOIN_S - 1
    smooth = curve(range(first, seconds.stop + JOIN_S + 1))
    while True:
        own = [(low, high) for low, high in _joined_runs(smooth, edge) if first + low in seconds]
        if not own or own[-1][1] + JOIN_S < len(smooth):
            return [(range(first + a, first + b), float(smooth[a:b].max())) for a, b in own]
        end = first + len(smooth)
        smooth = np.append(smooth, curve(range(end, end + _READ_ON_S)))


def _joined_runs(smooth: Floats, edge: float) -> list[tuple[int, int]]:
    """Runs at or above `edge`, joined over short dips but never over unusable seconds."""
    return [
        (low + int(start), low + int(stop))
        for low, high in spans.runs(np.isfinite(smooth))
        for start, stop in spans.merge(spans.runs(smooth[low:high] >= edge), JOIN_S)
    ]
