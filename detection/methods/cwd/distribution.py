"""The Choi-Williams distribution, and what its largest singular values keep of it."""

from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from detection.methods.hht.kernels import kernel
from portal.eeg.signals import Floats

Singles = NDArray[np.float32]

RATE_HZ = 256.0
SIGMA = 5.0
RANK = 2
LAGS = 16
"""Half the Hann window over lags, in samples."""
SPREAD = 8
"""Half the Hann window over time."""
STEP = 4
"""Samples from one instant to the next."""
HZ = np.arange(2.0, 30.0, 2.0)


def choi_williams(traces: Floats) -> Singles:
    """(channels, samples) at RATE_HZ to (channels, samples / STEP, len(HZ)). Can be negative."""
    smoothing, transform = _tables()
    analytic = _analytic(traces)
    products = np.zeros((len(traces), traces.shape[1] // STEP, 2 * LAGS), np.float32)
    _smoothed_products(analytic.real.copy(), analytic.imag.copy(), smoothing, products)
    return products @ transform


def rebuilt(planes: Singles) -> Singles:
    """Each channel's distribution from its RANK largest singular values.

    Projecting on the leading eigenvectors of the small Gram matrix gives the same, much sooner.
    """
    exact = planes.astype(np.float64)
    vectors = np.linalg.eigh(exact.swapaxes(1, 2) @ exact)[1][..., -RANK:].astype(np.float32)
    kept: Singles = planes @ vectors @ vectors.swapaxes(1, 2)
    return kept


def _analytic(traces: Floats) -> NDArray[np.complex64]:
    """Without the mean, and with zeros at both ends for the windows to reach into."""
    samples = traces.shape[1]
    spectrum = fft.rfft(traces.astype(np.float32))
    spectrum[:, 0] = 0
    spectrum[:, 1 : (samples + 1) // 2] *= 2
    return np.pad(fft.ifft(spectrum, samples), ((0, 0), (LAGS + SPREAD, LAGS + SPREAD)))


@cache
def _tables() -> tuple[Singles, Singles]:
    """The kernel over (time shift, lag), and the Fourier transform from lags to HZ.

    Both hold the lags twice: for the real parts of the products, then for the imaginary ones.
    """
    shifts, lags = np.arange(-SPREAD, SPREAD + 1)[:, np.newaxis], np.arange(LAGS)
    smoothing = np.exp(-SIGMA * shifts**2 / (16 * np.maximum(lags, 1e-3) ** 2))
    smoothing *= np.cos(np.pi / 2 * shifts / (SPREAD + 1)) ** 2
    smoothing /= smoothing.sum(axis=0)
    # A negative lag's product is the conjugate of the positive one's, which so counts twice.
    weights = np.where(lags, 2, 1) * np.cos(np.pi / 2 * lags / LAGS) ** 2
    angles = 4 * np.pi * np.outer(lags, HZ) / RATE_HZ
    transform = np.vstack([weights[:, np.newaxis] * part(angles) for part in (np.cos, np.sin)])
    return np.tile(smoothing, 2).astype(np.float32), (transform / LAGS).astype(np.float32)


@kernel
def _smoothed_products(real: Singles, imag: Singles, smoothing: Singles, out: Singles) -> None:
    products = np.empty((real.shape[1] - 2 * LAGS, out.shape[2]), np.float32)
    for row in range(len(real)):
        x, y = real[row], imag[row]
        for time in range(len(products)):
            for lag in range(LAGS):
                late, early = np.uint64(time + LAGS + lag), np.uint64(time + LAGS - lag)
                products[time, lag] = x[late] * x[early] + y[late] * y[early]
                products[time, LAGS + lag] = y[late] * x[early] - x[late] * y[early]
        for instant in range(out.shape[1]):
            for shift in range(len(smoothing)):
                time = instant * STEP + shift
                for lag in range(out.shape[2]):
                    out[row, instant, lag] += smoothing[shift, lag] * products[time, lag]
