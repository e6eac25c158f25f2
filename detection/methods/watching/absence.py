"""Generalised spike-and-wave within half a second: ApEn, two bands and least squares."""

import math
from collections.abc import Sequence

import numpy as np
from numba import njit

from detection.methods.apen.blocks import ORDER, RATE_HZ, TOLERANCE_SD
from detection.methods.apen.entropy import approximate_entropy
from detection.methods.seizures.naming import leading_channels
from detection.methods.watching.judging import Judge, Verdict
from portal.eeg.header import Channel
from portal.eeg.signals import Floats

WINDOW_S = 0.5
BANDS_HZ = ((2, 6), (10, 24))
"""The wave's and the spike's."""
CEILING = 1.25
"""On a band's rise, in powers of ten, so that no one band can raise the alarm alone."""
WEIGHTS = (0.14, -0.56, 0.25, 0.57)
"""The constant, ApEn's and the two bands'. `derivation.fit_weights` gives them, on Siena's EEG."""
BACKGROUND_S, LEAST_BACKGROUND_S = 30.0, 2.0
LONGEST_S = 60.0
"""The background stands still in a seizure. What lasts longer is taken for a new background."""

_SIZE = round(WINDOW_S * RATE_HZ)
_STEPS_PER_WINDOW = 10


class Absence(Judge):
    window_s, step_s = WINDOW_S, WINDOW_S / _STEPS_PER_WINDOW
    threshold = 0.7
    hold_s, release_s, lag_s = 0.1, 1.5, 0.3

    def __init__(self, channels: Sequence[Channel]) -> None:
        self._channels = channels
        self._history = np.full((len(channels), 3, round(BACKGROUND_S / WINDOW_S)), np.nan)
        self._background = np.full((len(channels), 3), np.nan)
        self._rise = self._background
        self._steps = self._kept = self._seizing_steps = 0

    def judge(self, window: Floats, seizing: bool) -> Verdict | None:
        if (inputs := self.inputs(window, seizing)) is None:
            return None
        apen, wave, spike, weaker_half = inputs
        decision = WEIGHTS[0] + WEIGHTS[1] * apen + WEIGHTS[2] * wave + WEIGHTS[3] * spike
        # A step or a pop fills both bands, but only one half of the window.
        return Verdict(apen, max(min(decision, weaker_half, 1.0), 0.0))

    def inputs(self, window: Floats, seizing: bool) -> list[float] | None:
        """The mean ApEn, then the median channel's rise in each band and in the weaker half."""
        power = _powers(window, _BASIS)
        whole = np.isfinite(power[:, 0])
        if not whole.any():
            return None
        self._rise = power - self._background
        self._seizing_steps = self._seizing_steps + 1 if seizing else 0
        if self._steps % _STEPS_PER_WINDOW == 0 and not (
            0 < self._seizing_steps * self.step_s < LONGEST_S
        ):
            self._remember(power)
        self._steps += 1
        apen = float(approximate_entropy(window[whole], ORDER, TOLERANCE_SD).mean())
        rises = _medians(np.ascontiguousarray(self._rise.T), 1).tolist()
        return [apen, *(min(rise, CEILING) if rise > 0 else 0.0 for rise in rises)]

    def leading(self) -> str:
        return leading_channels(self._channels, self._rise[:, :2].mean(axis=1))

    def _remember(self, power: Floats) -> None:
        self._history[:, :, self._kept % self._history.shape[2]] = power
        self._kept += 1
        rows = self._history.reshape(power.size, -1)
        self._background = _medians(rows, round(LEAST_BACKGROUND_S / WINDOW_S)).reshape(power.shape)


def _basis() -> Floats:
    """Each band's tapered Fourier terms, less the level and slope: (bands, terms, samples)."""
    times = np.arange(_SIZE) / RATE_HZ
    # A flat top, as a Hann taper would hide the newest samples.
    taper = np.minimum(np.hanning(_SIZE + 2)[1:-1] * 3, 1)
    line = np.linalg.qr(np.vander(times, 2))[0]
    bands = [np.arange(low, high + 1, 1 / WINDOW_S) for low, high in BANDS_HZ]
    basis = np.zeros((len(bands), 2 * max(map(len, bands)), _SIZE))
    for band, hz in zip(basis, bands, strict=True):
        phases = 2 * np.pi * np.outer(hz, times)
        terms = np.vstack([np.cos(phases), np.sin(phases)]) * taper
        band[: len(terms)] = terms - terms @ line @ line.T
    return basis


_BASIS = _basis()


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _powers(window: Floats, basis: Floats) -> Floats:
    """log10 of each channel's power in the two bands, and in the weaker half of the window."""
    logs = np.full((len(window), 3), np.nan)
    for row, values in enumerate(window):
        half = len(values) // 2
        weaker = min(_about_line(values[:half]), _about_line(values[half:]))
        if np.isfinite(values).all() and weaker > 0:
            logs[row, 2] = math.log10(weaker)
            for band in range(2):
                power = 1e-300
                for term in basis[band]:
                    amplitude = 0.0
                    for i in range(len(values)):
                        amplitude += term[i] * values[i]
                    power += amplitude**2
                logs[row, band] = math.log10(power)
    return logs


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _about_line(values: Floats) -> float:
    """The variance about the best straight line."""
    size, mean = len(values), values.mean()
    squares = slope = 0.0
    for i in range(size):
        squares += (values[i] - mean) ** 2
        slope += (values[i] - mean) * (i - (size - 1) / 2)
    return float(squares - slope**2 * 12 / (size**3 - size)) / size


@njit(cache=True, nogil=True)  # type: ignore[untyped-decorator]
def _medians(rows: Floats, fewest: int) -> Floats:
    """Of each row's finite values. NaN where there are under `fewest`."""
    medians = np.full(len(rows), np.nan)
    for index, row in enumerate(rows):
        finite = row[np.isfinite(row)]
        if len(finite) >= fewest:
            medians[index] = np.median(finite)
    return medians
