"""Zero-phase filters that never run across a gap."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import signal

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

    def apply(self, values: Floats, rate_hz: float) -> Floats:
        """Filter each run of finite values alone. NaN stays NaN."""
        sections = _design(self, rate_hz)
        if sections is None:
            return values
        filtered = np.full_like(values, np.nan)
        for first, last in runs(np.isfinite(values)):
            # A mirrored edge keeps the level; the default, turned about the last sample, does not.
            padding = min(last - first - 1, round(self.margin_s * rate_hz))
            filtered[first:last] = signal.sosfiltfilt(
                sections, values[first:last], padtype="even", padlen=padding
            )
        return filtered


@lru_cache(maxsize=128)
def _design(band: Band, rate_hz: float) -> Floats | None:
    limit = 0.49 * rate_hz
    sections = [
        signal.tf2sos(*signal.iirnotch(hz, NOTCH_QUALITY, fs=rate_hz))
        for hz in band.notch_hz
        if hz < limit
    ]
    if band.low_hz and band.low_hz < limit:
        sections.append(signal.butter(2, band.low_hz, "highpass", fs=rate_hz, output="sos"))
    if band.high_hz and band.high_hz < limit:
        sections.append(signal.butter(4, band.high_hz, "lowpass", fs=rate_hz, output="sos"))
    return np.vstack(sections) if sections else None
