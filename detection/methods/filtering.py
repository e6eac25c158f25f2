"""`Band.apply` as a kernel, for detectors, which filter every sample of a recording.

It gives SciPy's values several times faster, and `scipy.signal` takes a second to import.
"""

import numpy as np
from numba import njit

from portal.eeg.filters import Band
from portal.eeg.signals import Floats
from portal.eeg.spans import runs


def filter_in_place(values: Floats, band: Band, rate_hz: float) -> None:
    """Filter each run of finite values alone, forwards and backwards."""
    sections = band.sections(rate_hz)
    if len(sections):
        for first, last in runs(np.isfinite(values)):
            _both_ways(sections, values[first:last], band.padding(last - first, rate_hz))


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _both_ways(sections: Floats, values: Floats, padding: int) -> None:
    last = len(values) - 1
    padded = np.empty(len(values) + 2 * padding)
    for i in range(len(padded)):
        padded[i] = values[last - abs(last - abs(i - padding))]
    _one_way(sections, padded)
    _one_way(sections, padded[::-1])
    for i in range(len(values)):
        values[i] = padded[padding + i]


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _one_way(sections: Floats, values: Floats) -> None:
    """Starts as if the first value had always been there."""
    state = np.empty((len(sections), 2))
    x = values[0]
    for k in range(len(sections)):
        b0, b1, b2, _, a1, a2 = sections[k]
        y = x * (b0 + b1 + b2) / (1 + a1 + a2)
        state[k, 0], state[k, 1] = y - b0 * x, b2 * x - a2 * y
        x = y
    for i in range(len(values)):
        x = values[i]
        for k in range(len(sections)):
            y = sections[k, 0] * x + state[k, 0]
            state[k, 0] = sections[k, 1] * x - sections[k, 4] * y + state[k, 1]
            state[k, 1] = sections[k, 2] * x - sections[k, 5] * y
            x = y
        values[i] = x
