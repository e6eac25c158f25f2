"""What one 2 s window of one channel shows: its spectrum, regularity, rhythm and shape."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from detection.methods.apen.blocks import ORDER, RATE_HZ, TOLERANCE_SD, WINDOW_S
from detection.methods.apen.entropy import approximate_entropy
from portal.eeg.signals import Floats

Singles = NDArray[np.float32]

BANDS_HZ = ((1, 2.5), (2.5, 4.5), (4.5, 7.5), (7.5, 12.5), (12.5, 18), (18, 26), (26, 35))
SPECTRUM_HZ = np.arange(1.5, 24, 1 / WINDOW_S, dtype=np.float32)
TRAITS = ("apen", "rhythm", "slow rhythm", "pulsing", "peakedness", "skew", "steadiness")

# Columns of the measures. Powers are log10, in the recording's own unit.
BANDS = slice(0, len(BANDS_HZ))
SHAPE = slice(BANDS.stop, BANDS.stop + len(TRAITS))
SPECTRUM = slice(SHAPE.stop, SHAPE.stop + len(SPECTRUM_HZ))
APEN, RHYTHM = SHAPE.start, SHAPE.start + 1
COUNT = SPECTRUM.stop

_SIZE = WINDOW_S * RATE_HZ
_TAPER = np.hanning(_SIZE + 1)[:-1].astype(np.float32)
_PADDED = 288
_LONGEST_LAG = 80
_PADDED_HZ = fft.rfftfreq(_PADDED, 1 / RATE_HZ).astype(np.float32)
# Evens out the EEG's falling spectrum, so that a rhythm shows above drift and below muscle.
_EVENING = _PADDED_HZ**2 / (_PADDED_HZ**2 + 4**2) / (1 + (_PADDED_HZ / 18) ** 6)
_SLOW = 1 / (1 + (_PADDED_HZ / 6) ** 6)
_TINY = np.float32(1e-9)


def measure(windows: Floats) -> Singles:
    """From (channels, windows, samples) to (windows, channels, COUNT), NaN where not whole."""
    rows = windows.reshape(-1, _SIZE)
    spread = rows.std(axis=1)
    whole = (spread > 0) & np.isfinite(spread)
    rows, spread = rows[whole], spread[whole, np.newaxis]
    scaled = ((rows - rows.mean(axis=1, keepdims=True)) / spread).astype(np.float32)
    power, level = _power(scaled * _TAPER, _SIZE), 2 * np.log10(spread)
    bands = [power[:, int(a * WINDOW_S) : int(b * WINDOW_S)].sum(axis=1) for a, b in BANDS_HZ]
    measures = np.full((len(whole), COUNT), np.nan, np.float32)
    measures[whole] = np.column_stack(
        [
            np.log10(np.column_stack(bands) + _TINY) + level,
            approximate_entropy(rows, ORDER, TOLERANCE_SD),
            *_rhythms(scaled),
            *_shapes(scaled),
            np.log10(power[:, (SPECTRUM_HZ * WINDOW_S).astype(int)] + _TINY) + level,
        ]
    )
    return measures.reshape(*windows.shape[:2], COUNT).transpose(1, 0, 2)


def _power(rows: Singles, size: int) -> Singles:
    spectrum = fft.rfft(rows, size)
    power: Singles = spectrum.real**2 + spectrum.imag**2
    return power


def _rhythms(rows: Singles) -> list[Singles]:
    """How well the wave repeats, how well its slow part does, and how well its sharpness does."""
    power = _power(rows, _PADDED)
    sharpness = np.abs(np.diff(rows, 2))
    pulses = _power(sharpness - sharpness.mean(axis=1, keepdims=True), _PADDED)
    return [_repetition(part) for part in (power * _EVENING, power * _SLOW, pulses * _SLOW)]


def _repetition(power: Singles) -> Singles:
    """The autocorrelation's highest peak after its first trough: 1 for a sine, little for noise."""
    correlation = fft.irfft(power)[:, :_LONGEST_LAG]
    correlation /= correlation[:, :1] + _TINY
    correlation /= 1 - np.arange(_LONGEST_LAG, dtype=np.float32) / _SIZE
    past_trough = np.logical_or.accumulate(correlation < 0, axis=1)
    peak: Singles = (correlation * past_trough).max(axis=1)
    return peak


def _shapes(rows: Singles) -> list[Singles]:
    """Kurtosis and skew, and the weakest half second's share of the line length."""
    squares = rows * rows
    lengths = np.abs(np.diff(rows, prepend=rows[:, :1])).reshape(-1, 4, _SIZE // 4).sum(axis=2)
    return [
        np.log10((squares * squares).mean(axis=1)),
        np.abs((squares * rows).mean(axis=1)).clip(max=3),
        lengths.min(axis=1) / (lengths.mean(axis=1) + _TINY),
    ]
