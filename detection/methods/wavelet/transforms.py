"""Spatial filters, Morlet wavelets and coherence, on the spectra of epochs."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np
from scipy import fft, linalg

from detection.methods.wavelet.epochs import BINS, EPOCH_S, MARGIN_S, PADDED_S, Array

HZ = np.arange(8, 31)
CYCLES = 7
BANDS = tuple(pairwise((8, 10, 13, 17, 22, 31)))
BIN_HZ = np.arange(BINS) / PADDED_S
IN_BAND = (HZ[0] <= BIN_HZ) & (HZ[-1] >= BIN_HZ)
ENVELOPE_HZ = 32
WAVE_HZ = 2 * BINS / PADDED_S
_SHRINKAGE = 1e-3


def spatial_patterns(recordings: Sequence[Array], ill: Array) -> Array:
    """CSP filters, (components, electrodes), from most variance in controls to most in the ill.

    Each epoch counts alike, whatever its amplitude, so that one artifact cannot own a filter.
    """
    covariances = np.array([_covariance(spectra) for spectra in recordings], dtype=float)
    sick, well = covariances[ill].mean(0), covariances[~ill].mean(0)
    both = sick + well + _SHRINKAGE * np.eye(len(sick)) / len(sick)
    filters: Array = linalg.eigh(sick, both)[1].T
    return filters.astype(np.float32)


def _covariance(spectra: Array) -> Array:
    band = spectra[..., IN_BAND]
    each = (band @ band.conj().swapaxes(1, 2)).real
    total = np.trace(each, axis1=1, axis2=2)[:, None, None]
    mean: Array = (each / np.where(total > 0, total, 1)).mean(0)
    return mean


@cache
def _wavelets() -> tuple[Array, Array]:
    """For each frequency, the bins around it and the wavelet's gain in each."""
    width = round(ENVELOPE_HZ * PADDED_S)
    bins = np.maximum(np.rint(HZ * PADDED_S).astype(int) - width // 2, 0)[:, None] + range(width)
    gains = 2 * np.exp(-0.5 * ((BIN_HZ[bins] - HZ[:, None]) * CYCLES / HZ[:, None]) ** 2)
    return bins, gains.astype(np.float32)


def morlet(spectra: Array) -> Array:
    """Coefficients in µV, (epochs, channels, HZ, times at ENVELOPE_HZ).

    Only the bins under a wavelet are transformed back, which is an eighth of the work. That turns
    the phase of all channels alike, so amplitude and coherence are those of the full transform.
    """
    bins, gains = _wavelets()
    return _inner(fft.ifft(spectra[..., bins] * gains, norm="forward"), ENVELOPE_HZ)


def waveforms(spectra: Array) -> Array:
    """The epochs in µV, at WAVE_HZ."""
    return _inner(fft.irfft(spectra, 2 * BINS, norm="forward"), WAVE_HZ)


def _inner(values: Array, rate_hz: float) -> Array:
    return values[..., round(MARGIN_S * rate_hz) : round((MARGIN_S + EPOCH_S) * rate_hz)]


def by_band(values: Array, axis: int) -> Array:
    """The mean over each of BANDS, along an axis of HZ."""
    parts = np.split(values, [low - HZ[0] for low, _ in BANDS[1:]], axis)
    return np.stack([part.mean(axis) for part in parts], axis)


def coherence(coefficients: Array) -> Array:
    """Magnitude squared, (epochs, BANDS, channels, channels). NaN for a channel that is zero."""
    rows = np.ascontiguousarray(coefficients.swapaxes(1, 2))
    cross = by_band(rows @ rows.conj().swapaxes(2, 3), 1).astype(complex)
    power = np.einsum("...ii->...i", cross).real
    with np.errstate(invalid="ignore"):
        squared: Array = np.abs(cross) ** 2 / (power[..., None] * power[..., None, :])
    return squared
