"""Whether a component looks like blinks."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import stats

from portal.eeg.electrodes import position
from portal.eeg.filters import Band
from portal.eeg.signals import Floats

SLOW = Band(high_hz=7.0)
SLOW_SHARE = 0.5
LEAST_SKEW = 0.8
FRONT = 0.75
"""How far forward, on a head of radius 1, the strongest electrode lies."""
LEAST_CORRELATION = 0.6
FASTEST_EYES_HZ = 4.0


def blink_reason(course: Floats, rate_hz: float, field: Mapping[str, float], eyes: Floats) -> str:
    """Why it is taken for blinks, or "" if it is not. Sideways eye movements are not.

    `field` is its potential at each electrode. `eyes` are the EOG channels at the same moments.
    """
    whole = np.isfinite(course)
    slow = SLOW.apply(course, rate_hz)[whole]
    if slow.var() < SLOW_SHARE * course[whole].var() or abs(stats.skew(slow)) < LEAST_SKEW:
        return ""
    likeness = max((_correlation(course, eye) for eye in eyes), default=0.0)
    if field and not _at_both_eyes(field):
        return ""
    signs = ["largest at the frontal pole"] if field else []
    if likeness >= LEAST_CORRELATION:
        signs.append(f"follows the EOG (r = {likeness:.2f})")
    return f"Slow one-sided pulses; {'; '.join(signs)}." if signs else ""


def may_be_eyes(hz: float, places: Sequence[Mapping[str, Any]]) -> bool:
    """Whether a rhythm with this map could be repeated blinks, flutter or roving eyes."""
    strongest = max(places, key=lambda place: abs(place["uv"]), default=None)
    place = position(strongest["electrode"]) if strongest else None
    return place is not None and place[1] >= FRONT and hz <= FASTEST_EYES_HZ


def _at_both_eyes(field: Mapping[str, float]) -> bool:
    """Against the median, so that the reference does not matter."""
    level = float(np.median(list(field.values())))
    placed = [(place, uv - level) for name, uv in field.items() if (place := position(name))]
    (_, forward, _), peak = max(placed, key=lambda entry: abs(entry[1]))
    foremost = max(place[1] for place, _ in placed)
    front = [uv / peak for place, uv in placed if place[1] >= foremost - 0.05]
    return forward >= FRONT and min(front) > 0.4


def _correlation(one: Floats, other: Floats) -> float:
    both = np.isfinite(one) & np.isfinite(other)
    varies = both.sum() > 2 and one[both].std() and other[both].std()
    return abs(float(np.corrcoef(one[both], other[both])[0, 1])) if varies else 0.0
