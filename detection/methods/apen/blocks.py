"""The windows that the seizure detectors look at, and the ApEn and band powers of each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from detection.methods.apen.entropy import approximate_entropy
from detection.methods.interface import Skip
from portal.eeg.filters import Band
from portal.eeg.header import Channel
from portal.eeg.signals import Floats, Signals

RATE_HZ = 100
WINDOW_S = 2
FILTER = Band(0.5, 35.0, (50.0, 60.0))
ORDER = 2
TOLERANCE_SD = 0.2
BANDS_HZ = ((1, 3), (3, 6), (6, 9), (9, 13), (13, 20), (20, 35))
BLOCK_S = 60

_FEWEST_TO_REFERENCE = 4


@dataclass(frozen=True)
class Block:
    """`entropy` is (seconds, channels), and `power` (seconds, channels, bands) as log10 of µV².

    `has_samples` is how many channels are usable in the middle of each second.
    """

    entropy: Floats
    power: Floats
    has_samples: Floats
    skips: list[Skip]


def measure_block(signals: Signals, block: int) -> Block:
    """One minute's measures, for outside callers. The detectors use `Measured`."""
    from detection.methods.apen.measured import Measured  # It imports this module.

    found = Measured(signals, entropy_and_power).block(block)
    return Block(found.measures[..., 0], found.measures[..., 1:], found.has_samples, found.skips)


def entropy_and_power(windows: Floats) -> Floats:
    """From (channels, windows, samples) to (windows, channels, 1 + bands), NaN where not whole."""
    power = np.stack([band_powers(channel) for channel in windows], axis=1)
    entropy = np.column_stack([approximate_entropy(c, ORDER, TOLERANCE_SD) for c in windows])
    entropy[np.isnan(power).any(axis=2)] = np.nan
    return np.dstack([entropy, power])


def band_powers(windows: Floats) -> Floats:
    """log10 of the mean square in each band, from (windows, samples) to (windows, bands)."""
    size = windows.shape[1]
    taper = np.hanning(size + 1)[:-1]
    spectrum = np.fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * taper)
    density = 2 * np.abs(spectrum) ** 2 / (size * np.sum(taper**2))
    bins = [slice(low * size // RATE_HZ, high * size // RATE_HZ) for low, high in BANDS_HZ]
    power = np.column_stack([density[:, band].sum(axis=1) for band in bins])
    logs: Floats = np.log10(np.where((power > 0).all(axis=1, keepdims=True), power, np.nan))
    return logs


def windows_of(values: Floats) -> Floats:
    """From (channels, samples) to (channels, windows, samples), a second apart."""
    return sliding_window_view(values, WINDOW_S * RATE_HZ, axis=1)[:, ::RATE_HZ]


def rereference(channels: Sequence[Channel], values: Floats) -> Floats:
    """Refer referential channels to their median, which unlike a mean spreads no bad electrode."""
    referential = [row for row, channel in enumerate(channels) if channel.reference is None]
    if len(referential) < _FEWEST_TO_REFERENCE:
        return values
    ordered = np.sort(values[referential], axis=0)
    live = np.isfinite(ordered).sum(axis=0)
    middle = np.take_along_axis(ordered, np.array([(live - 1) // 2, live // 2]), axis=0)
    # Copies of one signal would cancel to nothing, and then pass for a quiet recording.
    distinct = (live >= _FEWEST_TO_REFERENCE) & (middle[0] > ordered[0])
    referred = values.copy()
    referred[referential] -= np.where(distinct, middle.mean(axis=0), 0)
    return referred
