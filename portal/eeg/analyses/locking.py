"""Sources that beat in step, as when a seizure recruits one area after another.

They are not independent, so ICA mixes them. What tells them apart is that each, as it joins, adds
a scalp map that the earlier ones cannot make up.
"""

from collections.abc import Iterable
from itertools import combinations

import numpy as np
from scipy import optimize

from portal.eeg.analyses.excerpt import Excerpt
from portal.eeg.analyses.rhythms import Rhythm
from portal.eeg.filters import Band
from portal.eeg.signals import Floats

ALIKE = 0.12
WINDOW_S, STEP_S = 0.75, 0.1
RISE = 25.0
"""How many times the background's power a new map has."""
LEAK = 0.03
"""Of the whole rhythm's power. Less may be the error in an earlier map."""
MOST_SOURCES = 5
"""A seizure that keeps adding maps is not made of a few fixed sources."""


def shared_hz(rhythms: Iterable[Rhythm]) -> float | None:
    """The frequency of the earliest rhythm that shares it with another. None if none does."""
    pairs = combinations(sorted(rhythms, key=lambda rhythm: rhythm.onset), 2)
    return next((one.hz for one, other in pairs if abs(other.hz / one.hz - 1) <= ALIKE), None)


def recruited(excerpt: Excerpt, basis: Floats, hz: float, onset_s: float) -> Floats:
    """The maps (sources, channels) of the sources near `hz`, in the order that they join.

    `basis` unmixes the excerpt, whose background ends after `onset_s`. Empty if this cannot tell.
    """
    rate = excerpt.rate_hz
    values = np.nan_to_num(_around(basis @ excerpt.values, rate, hz))
    background = values[:, : max(round((onset_s - WINDOW_S) * rate), 0)]
    if background.shape[1] < 4 * rate or not background.any():
        return basis[:0]
    variances, axes = np.linalg.eigh(np.cov(background))
    whitening = (axes / np.sqrt(np.maximum(variances, 1e-3 * np.median(variances)))).T
    directions = _new_directions((whitening @ values)[:, background.shape[1] :], rate)
    if not 2 <= len(directions) <= MOST_SOURCES:
        return basis[:0]
    return _focal(directions @ np.linalg.pinv(whitening @ basis).T)


def _around(values: Floats, rate_hz: float, hz: float) -> Floats:
    """Wide enough for a rhythm that slows down."""
    return np.array([Band(0.5 * hz, 1.5 * hz).apply(row, rate_hz) for row in values])


def _new_directions(values: Floats, rate_hz: float) -> Floats:
    """Orthonormal rows, one for each time that the activity leaves the span of the earlier ones."""
    size, step = round(WINDOW_S * rate_hz), round(STEP_S * rate_hz)
    found, first = np.empty((0, len(values))), 0
    while first + 2 * size <= values.shape[1] and len(found) <= MOST_SOURCES:
        window = values[:, first : first + size]
        _, power = _strongest(window, found)
        if power > max(RISE, LEAK * (window**2).sum() / size):
            # This window only just reaches the new source, so its map is taken from the next.
            first += size
            direction, _ = _strongest(values[:, first - step : first + size - step], found)
            found = np.vstack([found, direction])
        else:
            first += step
    return found


def _strongest(window: Floats, known: Floats) -> tuple[Floats, float]:
    directions, sizes, _ = np.linalg.svd(window - known.T @ (known @ window), full_matrices=False)
    return directions[:, 0], float(sizes[0] ** 2 / window.shape[1])


def _focal(patterns: Floats) -> Floats:
    """A map is known only up to the earlier ones, so take the most focal that it can be."""
    focal: Floats = patterns / np.abs(patterns).max(axis=1, keepdims=True)
    for index in range(1, len(focal)):
        earlier = np.vstack([focal[:index], np.ones(focal.shape[1])]).T  # Any reference will do.
        fit = optimize.least_squares(
            lambda mix, rest, own: own - rest @ mix,
            np.zeros(index + 1),
            loss="soft_l1",
            f_scale=0.02,
            args=(earlier, focal[index]),
        )
        focal[index] -= fit.x[:index] @ focal[:index]
    return focal
