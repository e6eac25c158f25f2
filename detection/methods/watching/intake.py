"""A stream's samples, filtered and brought to the detectors' rate one at a time."""

import math

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy import signal

from detection.methods.apen.blocks import FILTER, RATE_HZ
from detection.methods.prepare import FLAT_S
from portal.eeg.filters import NOTCH_QUALITY
from portal.eeg.signals import Floats

BRIDGED_S = 0.1
"""A dropout up to this long holds the last value, so that a lossy link blinds no detector."""
LARGEST_UV = 1e9
"""More is no measurement, and its square would overflow."""

_AHEAD = 2
"""Cubic interpolation needs two samples after the moment that it stands for."""


class Intake:
    """Output `k` stands for `k / RATE_HZ` seconds. It is NaN where a channel is missing or flat."""

    def __init__(self, channels: int, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._sections = _design(rate_hz)
        self._delays = np.zeros((channels, len(self._sections), 2))
        self._recent = np.full((channels, 4), np.nan)
        self._levels = np.full((channels, 2), np.nan)
        self._runs = np.zeros((channels, 2), np.int64)

    def outputs_before(self, sample: int) -> int:
        """How many outputs need no sample from this one on."""
        count = max(math.floor((sample - _AHEAD) * RATE_HZ / self._rate_hz) - 1, 0)
        while self.last_needed(count) < sample:
            count += 1
        return count

    def last_needed(self, output: int) -> int:
        return math.floor(output * self._rate_hz / RATE_HZ) + _AHEAD

    def take(self, first: int, block: Floats) -> Floats:
        """The outputs that `block` completes. It must follow the last, or a long dropout."""
        outputs = np.arange(self.outputs_before(first), self.outputs_before(first + block.shape[1]))
        limits = round(BRIDGED_S * self._rate_hz), round(FLAT_S * self._rate_hz)
        mended, restarts = _mend(block, self._levels, self._runs, *limits)
        filtered = _filter(mended, restarts, self._sections, self._delays)
        joined = np.concatenate([self._recent, filtered], axis=1)
        self._recent = joined[:, -4:].copy()
        result: Floats = _interpolate(joined, first - 4, outputs * self._rate_hz / RATE_HZ)
        return result


def _design(rate_hz: float) -> Floats:
    limit = 0.49 * rate_hz
    notches = [hz for hz in FILTER.notch_hz if hz < limit]
    sections = [signal.tf2sos(*signal.iirnotch(hz, NOTCH_QUALITY, fs=rate_hz)) for hz in notches]
    sections.append(signal.butter(2, FILTER.low_hz, "highpass", fs=rate_hz, output="sos"))
    if FILTER.high_hz and FILTER.high_hz < limit:
        sections.append(signal.butter(6, FILTER.high_hz, "lowpass", fs=rate_hz, output="sos"))
    return np.vstack(sections)


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _mend(
    block: Floats, levels: Floats, runs: NDArray[np.int64], bridged: int, flat: int
) -> tuple[Floats, NDArray[np.bool_]]:
    """Each usable run less its first value, so that an offset does not ring in the filters.

    `levels` holds each channel's last value and that offset. `runs` holds for how many samples it
    has been missing, and unchanged.
    """
    mended, restarts = np.full(block.shape, np.nan), np.zeros(block.shape, np.bool_)
    for row in range(len(block)):
        for i in range(block.shape[1]):
            value = block[row, i]
            if abs(value) < LARGEST_UV:
                runs[row, 0] = 0
                runs[row, 1] = runs[row, 1] + 1 if value == levels[row, 0] else 0
                levels[row, 0] = value
            else:
                runs[row, 0] += 1
            if runs[row, 0] > bridged or runs[row, 1] >= flat:
                levels[row, 1] = np.nan
            elif np.isnan(levels[row, 1]):
                levels[row, 1], restarts[row, i] = levels[row, 0], True
            mended[row, i] = levels[row, 0] - levels[row, 1]
    return mended, restarts


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _filter(
    values: Floats, restarts: NDArray[np.bool_], sections: Floats, delays: Floats
) -> Floats:
    """As SciPy's `sosfilt`, in place, but each channel can start afresh at any sample."""
    for row in range(len(values)):
        for i in range(values.shape[1]):
            if restarts[row, i]:
                delays[row] = 0.0
            x = values[row, i]
            for s in range(len(sections)):
                y = sections[s, 0] * x + delays[row, s, 0]
                delays[row, s, 0] = sections[s, 1] * x - sections[s, 4] * y + delays[row, s, 1]
                delays[row, s, 1] = sections[s, 2] * x - sections[s, 5] * y
                x = y
            values[row, i] = x
    return values


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _interpolate(values: Floats, first: int, positions: Floats) -> Floats:
    """Lagrange's cubic at fractional sample positions. Column 0 is sample `first`."""
    sampled = np.empty((len(values), len(positions)))
    for k, position in enumerate(positions):
        whole = math.floor(position)
        i, t = whole - first, position - whole
        for row in range(len(values)):
            outer = (values[row, i + 2] * (t + 1) - values[row, i - 1] * (t - 2)) * t * (t - 1) / 6
            inner = (values[row, i] * (t - 1) - values[row, i + 1] * t) * (t + 1) * (t - 2) / 2
            sampled[row, k] = outer + inner
    return sampled
