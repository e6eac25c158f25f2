"""Values between samples, from a cubic spline."""

import numpy as np
from numba import njit

from portal.eeg.signals import Floats


def interpolate(values: Floats, positions: Floats) -> Floats:
    """As SciPy's `map_coordinates(order=3, mode="mirror")`, several times faster."""
    # Slow to import, and not needed at a detector's own rate or a multiple of it.
    from scipy.ndimage import spline_filter1d

    found: Floats = _evaluate(spline_filter1d(values, 3, mode="mirror"), positions)
    return found


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _evaluate(spline: Floats, positions: Floats) -> Floats:
    found = np.zeros(len(positions))
    last = len(spline) - 1
    for i, position in enumerate(positions):
        before = int(np.floor(position))
        t = position - before
        u = 1 - t
        weights = (u**3, 4 + 3 * t * t * (t - 2), 4 + 3 * u * u * (u - 2), t**3)
        total = 0.0
        for k in range(4):
            at = before + k - 1
            if not 0 <= at <= last:
                at = last - abs(last - at % max(2 * last, 1))
            total += weights[k] * spline[at]
        found[i] = total / 6
    return found
