"""Zero-phase filters that never run across a gap."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from portal.eeg.signals import Floats
from portal.eeg.spans import runs

NOTCH_QUALITY = 25.0


@dataclass(frozen=True)
class Band:
    """Passes `low_hz` to `high_hz` and removes each of `notch_hz`. None leaves that side open.

    A frequency too near half the sampling rate is left out: there is nothing there to remove.
    """

    low_hz: float | None = None
    high_hz: float | None = None
    notch_hz: tuple[float, ...] = ()

    @property
    def margin_s(self) -> float:
        """Context on each side after which a filtered window equals that slice of the whole."""
        edges = [3.0 / hz for hz in (self.low_hz, self.high_hz) if hz]
        return max([*edges, 2.0 if self.notch_hz else 0.0])

    def sections(self, rate_hz: float) -> Floats:
        """The filter as SciPy's second-order sections, (sections, 6). Callers share the array."""
        return _design(self, rate_hz)

    def padding(self, samples: int, rate_hz: float) -> int:
        """How many samples to mirror at each end of a run of this length."""
        return min(samples - 1, round(self.margin_s * rate_hz))

    def apply(self, values: Floats, rate_hz: float) -> Floats:
        """Filter each run of finite values alone. NaN stays NaN.

        `values` is one channel, or rows of channels that all lack the same samples.
        """
        # This takes a second to import, and detectors need only the sections.
        from scipy.signal import sosfiltfilt

        sections = self.sections(rate_hz)
        if not len(sections):
            return values
        filtered = np.full_like(values, np.nan)
        for first, last in runs(np.isfinite(np.atleast_2d(values)[0])):
            # A mirrored edge keeps the level; the default, turned about the last sample, does not.
            padding = self.padding(last - first, rate_hz)
            filtered[..., first:last] = sosfiltfilt(
                sections, values[..., first:last], padtype="even", padlen=padding
            )
        return filtered


@lru_cache(maxsize=128)
def _design(band: Band, rate_hz: float) -> Floats:
    limit = 0.49 * rate_hz
    sections = [_notch(hz / rate_hz) for hz in band.notch_hz if hz < limit]
    if band.low_hz and band.low_hz < limit:
        sections += _butterworth(2, band.low_hz / rate_hz, highpass=True)
    if band.high_hz and band.high_hz < limit:
        sections += _butterworth(4, band.high_hz / rate_hz, highpass=False)
    return np.array(sections, np.float64).reshape(-1, 6)


def _notch(cycles: float) -> list[float]:
    """As `scipy.signal.iirnotch`, at so many cycles a sample."""
    gain = 1 / (1 + math.tan(math.pi * cycles / NOTCH_QUALITY))
    middle = -2 * gain * math.cos(2 * math.pi * cycles)
    return [gain, middle, gain, 1.0, middle, 2 * gain - 1]


def _butterworth(order: int, cycles: float, highpass: bool) -> list[list[float]]:
    """As `scipy.signal.butter` of an even order: each pair of poles by the bilinear transform."""
    edge = math.tan(math.pi * cycles)
    zeros = (1.0, -2.0, 1.0) if highpass else (edge**2, 2 * edge**2, edge**2)
    sections = []
    for pair in range(order // 2):
        damping = 2 * edge * math.cos(math.pi * (pair + 0.5) / order)
        poles = (1 + damping + edge**2, 2 * (edge**2 - 1), 1 - damping + edge**2)
        sections.append([term / poles[0] for term in (*zeros, *poles)])
    return sections
