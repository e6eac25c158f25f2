"""Pages of EEG on a fixed grid, so that no result depends on where a chunk starts."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from detection.methods.hht.head import Head, head_of
from detection.methods.prepare import Eeg, read_eeg, recorded_steps
from detection.methods.referencing import refer_and_scale
from portal.eeg import spans
from portal.eeg.filters import Band
from portal.eeg.header import Channel
from portal.eeg.signals import Signals

Singles = NDArray[np.float32]

RATE_HZ = 128.0
BAND = Band(1.0, 40.0, (50.0, 60.0))
PAGE_S = 30.0
MARGIN_S = 2.0
SHORTEST_RUN = 64
PAD = 256
"""Zeros at both ends of a page, so that a look around any sample stays inside it."""
QUIETEST_UV = 0.2

# Each band is the difference of two Gaussian means, given by their SDs in samples. Unlike
# steeper filters they do not ring, so they add no waves of their own to a spike.
BANDS = {
    "fast": (0.0, 0.8),
    "crisp": (0.6, 1.8),
    "sharp": (0.8, 4.5),
    "blunt": (2.0, 9.0),
    "slow": (4.5, math.inf),
}


@dataclass(frozen=True)
class Page:
    """Re-referenced EEG in µV, as (channels, samples). Sample 0 lies at `start` seconds.

    Attributes:
        traces: Zero where they are not `usable`. Wholly unusable channels are absent.
        bands: The traces in each of BANDS.
        levels: For each band, each channel's background as a robust SD.
    """

    channels: tuple[Channel, ...]
    start: float
    traces: Singles
    usable: NDArray[np.bool_]
    bands: dict[str, Singles]
    levels: dict[str, Singles]

    @property
    def head(self) -> Head:
        return head_of(self.channels)


def covering(signals: Signals, wanted: Iterable[spans.Span]) -> list[int]:
    """The pages that answer for any recorded part of these spans."""
    return recorded_steps(signals, wanted, PAGE_S)


def span_of(index: int) -> spans.Span:
    return index * PAGE_S, (index + 1) * PAGE_S


def read(signals: Signals, index: int) -> Eeg:
    """A page with its margins. The last reaches further back, to see as much background."""
    stop = min(span_of(index)[1] + MARGIN_S, signals.header.duration_s)
    return read_eeg(signals, max(stop - PAGE_S - 2 * MARGIN_S, 0.0), stop, RATE_HZ, BAND)


def short_runs(values: NDArray[np.float64]) -> list[tuple[int, int]]:
    """One channel's stretches that are too short to tell a spike from its background."""
    return [run for run in spans.runs(np.isfinite(values)) if run[1] - run[0] < SHORTEST_RUN]


def page_of(eeg: Eeg) -> Page | None:
    """None where nothing is usable. Channels of unknown gain are brought to the usual size."""
    values = eeg.values.copy()
    for row in values:
        for first, last in short_runs(row):
            row[first:last] = np.nan
    rows = np.flatnonzero(np.isfinite(values).any(axis=1))
    if not len(rows):
        return None
    channels, values = tuple(eeg.channels[row] for row in rows), values[rows]
    refer_and_scale(channels, values)
    length = fft.next_fast_len(values.shape[1] + 2 * PAD, real=True)
    padded = np.full((len(rows), length), np.nan, np.float32)
    # No EEG reaches a volt, and the limit keeps squares of corrupt samples finite.
    padded[:, PAD : PAD + values.shape[1]] = values.clip(-1e6, 1e6)
    usable, traces = np.isfinite(padded), np.nan_to_num(padded)
    spectrum = fft.rfft(traces)
    bands = {n: fft.irfft(spectrum * response(*BANDS[n], length), length) for n in BANDS}
    levels = {name: _level(band, usable) for name, band in bands.items()}
    return Page(channels, eeg.start - PAD / RATE_HZ, traces, usable, bands, levels)


@lru_cache(maxsize=64)
def response(narrow: float, wide: float, length: int) -> Singles:
    """The spectrum of the difference of two Gaussian means with these SDs."""
    radians = 2 * np.pi * fft.rfftfreq(length) + 1e-9
    one, other = (np.exp(-0.5 * (radians * width) ** 2) for width in (narrow, wide))
    return np.asarray(one - other, np.float32)


def _level(band: Singles, usable: NDArray[np.bool_]) -> Singles:
    # Every third sample is enough for a median. Unusable ones sort to the end.
    ordered = np.sort(np.where(usable[:, ::3], np.abs(band[:, ::3]), np.inf), axis=1)
    median = ordered[np.arange(len(band)), usable[:, ::3].sum(axis=1) // 2]
    level: Singles = np.maximum(median / 0.6745, QUIETEST_UV)
    return level
