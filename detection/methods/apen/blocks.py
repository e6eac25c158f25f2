"""ApEn and band powers of each channel, a block of seconds at a time.

Window `i` stands for second `i` of the recording and is centred on it. Blocks lie on a fixed grid,
so a value is the same to the last bit whichever span was asked for.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from detection.methods.apen.entropy import approximate_entropy
from detection.methods.interface import Skip
from detection.methods.prepare import eeg_channels, read_eeg
from portal.eeg import spans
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
    """Measures are NaN where a window is not whole.

    Attributes:
        entropy: Shaped (seconds, channels).
        power: Shaped (seconds, channels, bands), as log10 of µV².
        has_samples: How many channels are usable in the middle of each second.
    """

    entropy: Floats
    power: Floats
    has_samples: Floats
    skips: list[Skip]


def measure_block(signals: Signals, block: int) -> Block:
    span = (block * BLOCK_S, (block + 1) * BLOCK_S)
    if not spans.intersect([span], signals.header.recorded):
        shape = (BLOCK_S, len(eeg_channels(signals)))
        gaps = [Skip(*gap, "", "gap") for gap in spans.intersect([span], signals.header.gaps_s)]
        power = np.full((*shape, len(BANDS_HZ)), np.nan)
        return Block(np.full(shape, np.nan), power, np.zeros(BLOCK_S), gaps)
    overhang = (WINDOW_S - 1) / 2
    eeg = read_eeg(signals, span[0] - overhang, span[1] + overhang, RATE_HZ, FILTER)
    windows = windows_of(rereference(eeg.channels, eeg.values))
    power = np.stack([band_powers(channel) for channel in windows], axis=1)
    entropy = np.column_stack([approximate_entropy(c, ORDER, TOLERANCE_SD) for c in windows])
    entropy[np.isnan(power).any(axis=2)] = np.nan
    centres = eeg.values[:, WINDOW_S * RATE_HZ // 2 :: RATE_HZ][:, :BLOCK_S]
    return Block(entropy, power, np.isfinite(centres).sum(axis=0), eeg.skips_in(span))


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
