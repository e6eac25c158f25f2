"""How high each epoch's slow waves are, against the AASM's 75 µV or the night's own stand-in."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import convolve1d

from detection.methods import epochs
from detection.methods.prepare import eeg_channels
from portal.eeg import hypnogram
from portal.eeg.electrodes import EARS
from portal.eeg.filters import Band
from portal.eeg.header import MICROVOLTS
from portal.eeg.signals import Floats, Signals

VERSION = 1
NAMES = ("height", "height nearby", "steadiness", "fast", "fast nearby", "known gain")
PREFERRED = ("F4", "F3", "C4", "C3", "Fz", "Cz", "Fpz")
MOST_TRIED, ENOUGH = 4, 0.8
"""A channel gives way to the next unless this share of the recorded epochs is usable in it."""
SLOW, FAST = Band(0.4, 3.5), Band(16.0, 24.0)
WAVE_S = (0.5, 2.0)
SHARES = (0.2, 0.5)
"""Of an epoch. The first is the AASM's."""
BAR_UV = 75.0
TIMES_QUIET, SHARE_OF_TOP = 50.0, 0.75
"""Two guesses at 75 µV: from the night's lowest fast activity, and from its deepest sleep."""
NEARBY = np.array([1.0, 2, 3, 2, 1])


@dataclass(frozen=True)
class Night:
    """For each epoch, NaN where it is unusable.

    Attributes:
        heights: (epochs, SHARES): slow waves at least this high fill that share of the epoch.
        fast: The robust size of 16–24 Hz, which waking and muscle raise, over the night's lowest.
        bar: The height that counts as 75 µV.
    """

    channel: int
    heights: Floats
    fast: Floats
    bar: float
    known_gain: bool

    @classmethod
    def of(cls, signals: Signals, night: range) -> Self:
        channel, rows = _chosen(signals, night)
        known = signals.header.channels[channel].unit == MICROVOLTS
        if np.isnan(rows).all():
            return cls(channel, rows[:, :2], rows[:, 2], BAR_UV, known)
        quiet = float(np.nanpercentile(rows[:, 2], 10))
        heights, fast = np.maximum(rows[:, :2], quiet), rows[:, 2] / quiet
        return cls(channel, heights, fast, BAR_UV if known else _bar(heights, fast, quiet), known)

    @property
    def usable(self) -> NDArray[np.bool_]:
        return np.isfinite(self.fast)

    def lowered(self, factor: float) -> Self:
        return replace(self, heights=factor * self.heights)

    def features(self) -> Floats:
        """(epochs, NAMES). The limits keep an artifact's height from outweighing its muscle."""
        height = np.log(self.heights[:, 0] / self.bar).clip(-1, 0.4)
        steadiness = np.log(self.heights[:, 1] / self.heights[:, 0]).clip(-2, 0) + 0.7
        fast = np.log(self.fast).clip(0.1, 1.2) - 0.1
        known = np.full(len(fast), float(self.known_gain))
        return np.column_stack([height, _nearby(height), steadiness, fast, _nearby(fast), known])


def _chosen(signals: Signals, night: range) -> tuple[int, Floats]:
    """The best placed channel that stayed on, or else the one on for longest, with its measures."""
    recorded = {epoch for span in signals.header.recorded for epoch in hypnogram.within(span)}
    enough = ENOUGH * len(recorded.intersection(night))
    tried, usable = {}, {}
    for channel in _ranked(signals)[:MOST_TRIED]:
        tried[channel] = epochs.measured(night, partial(_measure, signals, channel))
        usable[channel] = int(np.isfinite(tried[channel][:, 2]).sum())
        if usable[channel] >= enough:
            break
    best = max(usable, key=usable.__getitem__)
    return best, tried[best]


def _ranked(signals: Signals) -> list[int]:
    """Slow waves are highest frontally. A pair on the scalp cancels much of them, unlike an ear."""

    def rank(index: int) -> tuple[bool, bool, int]:
        channel = signals.header.channels[index]
        name, reference = channel.electrode or "", channel.reference or ""
        if name in EARS and reference:
            name, reference = reference, name
        bipolar = reference not in ("", *EARS)
        return name in EARS, bipolar, PREFERRED.index(name) if name in PREFERRED else 99

    return sorted(eeg_channels(signals), key=rank)


def _measure(signals: Signals, channel: int, part: range) -> Floats:
    rate = signals.header.channels[channel].rate_hz
    slow, fast = (epochs.read(signals, channel, part, band) for band in (SLOW, FAST))
    return np.column_stack([[_heights(row, rate) for row in slow], np.median(np.abs(fast), axis=1)])


def _heights(epoch: Floats, rate_hz: float) -> Floats:
    """A wave runs from one downward zero crossing to the next."""
    if np.isnan(epoch[0]):
        return np.full(len(SHARES), np.nan)
    starts = np.flatnonzero(np.diff(np.signbit(epoch).astype(int)) > 0)
    if len(starts) < 2:
        return np.zeros(len(SHARES))
    heights = (np.maximum.reduceat(epoch, starts) - np.minimum.reduceat(epoch, starts))[:-1]
    lengths = np.diff(starts)
    heights[(lengths < WAVE_S[0] * rate_hz) | (lengths > WAVE_S[1] * rate_hz)] *= 0.5
    order = np.argsort(-heights)
    reached: Floats = np.interp(SHARES, np.cumsum(lengths[order]) / len(epoch), heights[order])
    return reached


def _bar(heights: Floats, fast: Floats, quiet: float) -> float:
    """The mean of both guesses, so that a night without deep sleep is not given some."""
    calm = _nearby(np.log(heights[:, 0]))[fast <= np.nanpercentile(fast, 40)]
    top = float(np.exp(np.percentile(calm, 85)))
    return float(np.sqrt(TIMES_QUIET * quiet * SHARE_OF_TOP * top))


def _nearby(values: Floats) -> Floats:
    known = np.isfinite(values)
    sums, weights = (
        convolve1d(v, NEARBY, mode="constant") for v in (np.nan_to_num(values), 1.0 * known)
    )
    return np.where(known, sums / np.maximum(weights, 1), np.nan)
