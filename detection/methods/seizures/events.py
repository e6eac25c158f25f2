"""From each second's log odds to seizures."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import grey_opening, maximum_filter1d
from scipy.special import expit

from detection.methods.apen.events import Decide, runs_starting_in
from portal.eeg import spans
from portal.eeg.signals import Floats

LASTING_S = 9
LIMITS = (-4.0, 5.0)
"""On one second's log odds, so that no second outweighs the others in a mean."""
BRIEF_S, BRIEF_HANDICAP = 3, 1.5
"""The mean would drown an absence. So BRIEF_S unbroken seconds also count, less this much."""
EDGES, BELOW_PEAK, NEAR_S = (-1.5, 0.0), 1.0, 30
"""A seizure lasts while its evidence is within BELOW_PEAK of the highest within NEAR_S, or above
even odds. So a clear seizure does not start at an artifact before it, and a faint one has a length.
The threshold then judges the peak: changing it adds or drops seizures but never moves one."""
LOWEST_SCORE = float(expit(EDGES[0]))

_BEYOND = -3.0
"""The log odds that are taken for what lies outside a usable stretch."""


def evidence(log_odds: Decide, seconds: range) -> Floats:
    """The log odds, smoothed within each usable stretch."""
    half = LASTING_S // 2
    odds = log_odds(range(seconds.start - half, seconds.stop + half))
    smooth = np.full(len(odds), np.nan)
    for low, high in spans.runs(np.isfinite(odds)):
        padded = np.pad(odds[low:high].clip(*LIMITS), half, constant_values=_BEYOND)
        lasting = sliding_window_view(padded, LASTING_S).mean(axis=1)
        brief = grey_opening(padded, BRIEF_S)[half:-half] - BRIEF_HANDICAP
        smooth[low:high] = np.maximum(lasting, brief)
    return smooth[half:-half]


def seizures_starting_in(log_odds: Decide, seconds: range) -> list[tuple[range, float]]:
    """The seconds and the score of each, followed to its end wherever that is."""

    def score_inside(some: range) -> Floats:
        wide = evidence(log_odds, range(some.start - NEAR_S, some.stop + NEAR_S))
        peak = maximum_filter1d(np.nan_to_num(wide, nan=_BEYOND), 2 * NEAR_S + 1)
        inside: Floats = expit(wide) * (wide >= (peak - BELOW_PEAK).clip(*EDGES))
        return inside[NEAR_S:-NEAR_S]

    return runs_starting_in(score_inside, seconds, LOWEST_SCORE)
