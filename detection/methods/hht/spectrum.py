"""The Hilbert spectrum: each mode's amplitude, placed at its instantaneous frequency."""

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from detection.methods.hht.emd import MODES, decompose
from detection.methods.hht.kernels import kernel
from detection.methods.hht.windows import BLOCK, BLOCKS, RATE_HZ, SAMPLES, Window
from portal.eeg.signals import Floats

TOP_HZ = 50.0
FINE_ROWS = 160
ROWS = 32
_TABLE = 8192

Singles = NDArray[np.float32]


def _frequency_table() -> Floats:
    """Hz for each value of sin / (sin + cos) of the phase step. It saves an arctangent a sample."""
    share = (np.arange(_TABLE + 1) + 0.5) / _TABLE
    hz: Floats = np.arctan2(share, 1 - share) * RATE_HZ / (2 * np.pi)
    return hz


_HZ = _frequency_table()
_ROW_OF = {
    rows: np.minimum(_HZ / TOP_HZ * rows, rows).astype(np.uint8) for rows in (ROWS, FINE_ROWS)
}


def modes_of(window: Window, row: int, engine: str) -> tuple[Singles, Singles]:
    """One channel's modes and their Hilbert transforms, each (MODES, SAMPLES), zero in gaps."""
    modes, turned = _transform(window, [(row, *run) for run in window.runs(row)], engine)
    return modes[row], turned[row]


def block_spectra(window: Window, engine: str) -> Singles:
    """Every channel's `block_spectrum`, as (channels, BLOCKS, ROWS)."""
    modes, turned = _transform(window, window.all_runs(), engine)
    return np.array([block_spectrum(*both) for both in zip(modes, turned, strict=True)])


def _transform(
    window: Window, runs: list[tuple[int, int, int]], engine: str
) -> tuple[Singles, Singles]:
    """The modes of these runs and their Hilbert transforms, each (channels, MODES, SAMPLES)."""
    modes, turned = np.zeros((2, len(window.channels), MODES, SAMPLES), np.float32)
    alike: dict[tuple[int, int], list[int]] = {}
    for row, first, last in runs:
        found = decompose(window.traces[row, first:last], engine)
        modes[row, : len(found), first:last] = found
        alike.setdefault((first, last), []).append(row)
    # The FFT is twice as fast on many rows at once.
    for (first, last), rows in alike.items():
        turned[rows, :, first:last] = _hilbert(modes[rows, :, first:last])
    return modes, turned


def _hilbert(values: Singles) -> Singles:
    # With any other norm, NumPy works in double precision one way and takes three times as long.
    spectrum = np.fft.rfft(values, norm="ortho")
    spectrum *= -1j
    return np.asarray(np.fft.irfft(spectrum, values.shape[-1], norm="ortho"), np.float32)


def fine_spectrum(modes: Singles, turned: Singles) -> Singles:
    """Amplitude in µV from 0 to 50 Hz, as (SAMPLES, FINE_ROWS)."""
    return _gather(modes, turned, _ROW_OF[FINE_ROWS], FINE_ROWS, 1, SAMPLES)


def block_spectrum(modes: Singles, turned: Singles) -> Singles:
    """The fine spectrum summed over blocks of 15 samples by 5 rows, as (BLOCKS, ROWS)."""
    return _gather(modes, turned, _ROW_OF[ROWS], ROWS, BLOCK, BLOCKS)


@kernel
def _gather(
    modes: Singles, turned: Singles, row_of: NDArray[np.uint8], rows: int, block: int, blocks: int
) -> Singles:
    # One spare row takes the frequencies that are negative or too high.
    spectrum = np.zeros((blocks, rows + 1), np.float32)
    amplitude = np.zeros(modes.shape, np.float32)
    place = np.zeros(modes.shape, np.int32)
    for mode in range(len(modes)):
        x, y, size, at = modes[mode], turned[mode], amplitude[mode], place[mode]
        for i in range(len(x) - 1):
            cos, sin = x[i + 1] * x[i] + y[i + 1] * y[i], y[i + 1] * x[i] - x[i + 1] * y[i]
            share = abs(sin) / (abs(sin) + abs(cos) + np.float32(1e-30))
            at[i] = np.int32(share * np.float32(_TABLE)) if (sin >= 0) & (cos > 0) else _TABLE
            size[i] = np.sqrt(x[i] * x[i] + y[i] * y[i])
    for index in range(blocks):
        for i in range(uint64(index * block), uint64((index + 1) * block)):
            for mode in range(MODES):
                spectrum[index, row_of[uint64(place[mode, i])]] += amplitude[mode, i]
    return spectrum[:, :rows]
