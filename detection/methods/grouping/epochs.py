"""Short stretches of EEG around many moments, filtered and at one rate."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from portal.eeg.signals import Floats, Signals

Singles = NDArray[np.float32]

RATE_HZ = 100
HIGH_HZ = 32.0
"""Low enough that the filter takes out both 50 and 60 Hz."""
SHARP_S = 0.06
MARGIN_SDS = 3.5
BLOCK_S = 60.0


def cut(signals: Signals, channel: int, starts: Floats, length: int) -> Singles:
    """`length` samples of one channel from each of `starts` seconds, as (starts, samples).

    Starts in order of time are read fastest. NaN in gaps and outside the recording.
    """
    firsts = np.rint(starts * signals.header.channels[channel].rate_hz).astype(np.int64)
    pieces = np.empty((len(starts), length), np.float32)
    for rows in np.split(np.arange(len(starts)), np.flatnonzero(np.diff(starts // BLOCK_S)) + 1):
        if len(rows):
            low, high = int(firsts[rows].min()), int(firsts[rows].max())
            # No EEG reaches a volt, and the limit keeps squares of corrupt samples finite.
            block = signals.read_samples(channel, low, high + length).clip(-1e6, 1e6)
            pieces[rows] = np.lib.stride_tricks.sliding_window_view(block, length)[
                firsts[rows] - low
            ]
    return pieces


def read_epochs(
    signals: Signals, channels: Sequence[int], starts: Floats, length: int, baseline_s: float
) -> Singles:
    """`length` samples at RATE_HZ from each of `starts`, as (starts, channels, samples).

    A running mean with an SD of `baseline_s` is taken off. What is missing counts as flat.
    """
    epochs = np.empty((len(starts), len(channels), length), np.float32)
    for row, channel in enumerate(channels):
        weights = _filter(signals.header.channels[channel].rate_hz, length, baseline_s)
        pieces = cut(signals, channel, starts - MARGIN_SDS * baseline_s, len(weights))
        epochs[:, row] = _levelled(pieces) @ weights
    return epochs


def _levelled(pieces: Singles) -> Singles:
    """About zero, so that an offset neither costs precision nor makes a step at a gap."""
    for row in np.flatnonzero(np.isnan(pieces.sum(axis=1))):
        known = np.flatnonzero(np.isfinite(pieces[row]))
        everywhere = np.arange(pieces.shape[1])
        pieces[row] = np.interp(everywhere, known, pieces[row, known]) if len(known) else 0.0
    pieces -= pieces[:, :1].copy()
    return pieces


@lru_cache(maxsize=32)
def _filter(rate_hz: float, length: int, baseline_s: float) -> Singles:
    """Band-pass and resampling as one matrix, far faster than filtering each epoch."""
    margin = MARGIN_SDS * baseline_s
    times = np.arange(round((length / RATE_HZ + 2 * margin) * rate_hz)) / rate_hz - margin
    lags = times[:, np.newaxis] - np.arange(length) / RATE_HZ
    taper = np.cos(np.pi / 2 * (lags / SHARP_S).clip(-1, 1)) ** 2
    smooth = np.sinc(2 * min(HIGH_HZ, 0.45 * rate_hz) * lags) * taper
    baseline = np.exp(-0.5 * (lags / baseline_s) ** 2)
    weights: Singles = (smooth / smooth.sum(0) - baseline / baseline.sum(0)).astype(np.float32)
    return weights
