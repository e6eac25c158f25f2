"""95% intervals for scores over patients."""

from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
import scipy  # Which loads `stats` on first use: that takes most of a second.

from detection.methods.scoring import Tally

RESAMPLES = 500
Interval = tuple[float, float]


def intervals(patients: Sequence[Tally]) -> dict[str, Interval | None]:
    """Each is the wider of two: that of the counts alone, and a bootstrap over the patients.

    Counts alone overlook how patients differ, and a bootstrap of very few patients is too narrow.
    """
    total = sum(patients, Tally())
    counted = {
        "sensitivity": share_interval(total.found, total.marks),
        "ppv": share_interval(total.found, total.found + total.false),
        "false_per_min": _rate_interval(total.false_in_read, total.seconds / 60),
    }
    counts = np.array([astuple(patient) for patient in patients])
    drawn = np.random.default_rng(0).integers(len(patients), size=(RESAMPLES, len(patients)))
    resampled = [Tally(*row) for row in counts[drawn].sum(axis=1).tolist()]
    return {
        name: interval and _widened(interval, [getattr(tally, name) for tally in resampled])
        for name, interval in counted.items()
    }


def share_interval(part: int, whole: int) -> Interval | None:
    """Wilson's."""
    if not whole:
        return None
    low, high = scipy.stats.binomtest(part, whole).proportion_ci(method="wilson")
    return float(low), float(high)


def _rate_interval(count: int, minutes: float) -> Interval | None:
    """Poisson's, exact."""
    if not minutes:
        return None
    low = scipy.stats.gamma.ppf(0.025, count) if count else 0.0
    return float(low / minutes), float(scipy.stats.gamma.ppf(0.975, count + 1) / minutes)


def _widened(interval: Interval, resampled: list[float | None]) -> Interval:
    low, high = np.percentile([value for value in resampled if value is not None], (2.5, 97.5))
    return min(interval[0], float(low)), max(interval[1], float(high))
