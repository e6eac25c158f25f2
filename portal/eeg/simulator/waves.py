"""Building blocks for time courses."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from scipy import fft

from portal.eeg.signals import Floats

Knots = Sequence[tuple[float, float]]


def through(knots: Knots, times: Floats, pointed: float = 0.0) -> Floats:
    """Half-waves between (time, value) turning points: round at `pointed` 0, straight at 1."""
    when, level = np.array(knots).T
    progress = np.interp(times, when, np.arange(len(when)))
    part = progress % 1
    eased = pointed * part + (1 - pointed) * np.sin(part * np.pi / 2) ** 2
    wave: Floats = np.interp(progress - part + eased, np.arange(len(when)), level)
    return wave


def clock(duration_s: float, rate_hz: float) -> Floats:
    return np.arange(max(round(duration_s * rate_hz), 2)) / rate_hz


def coloured(rng: Generator, count: int, amplitude: Floats) -> Floats:
    """Noise of unit variance, given its amplitude at each of `frequencies(count, rate_hz)`."""
    phases = rng.standard_normal(2 * len(amplitude)).view(np.complex128)
    noise: Floats = fft.irfft(phases * amplitude)[:count]
    return noise / max(float(np.sqrt(np.mean(noise**2))), 1e-30)


def frequencies(count: int, rate_hz: float) -> Floats:
    length = 2 * fft.next_fast_len(max(count, round(4 * rate_hz)) // 2 + 1, real=True)
    hz: Floats = fft.rfftfreq(length, 1 / rate_hz)
    return hz


def rhythm(rng: Generator, count: int, rate_hz: float, hz: float, width_hz: float) -> Floats:
    """Noise of unit variance around `hz`. The narrower it is, the slower it waxes and wanes."""
    distance = (frequencies(count, rate_hz) - hz) / width_hz
    return coloured(rng, count, np.exp(-0.5 * distance**2) + 1e-9)


def swell(count: int, edge: float = 0.25) -> Floats:
    """An envelope that rises over the first `edge` of its length and falls over the last."""
    return through([(0, 0), (edge, 1), (1 - edge, 1), (1, 0)], np.linspace(0, 1, count))


def moments(rng: Generator, per_min: float, duration_s: float, apart_s: float) -> list[float]:
    """Random times, `per_min` a minute, at least `apart_s` from each other and half from the ends.

    There are fewer where that many do not fit.
    """
    count = min(int(per_min * duration_s / 60 + rng.random()), int(duration_s / apart_s))
    slack = np.sort(rng.uniform(0, duration_s - count * apart_s, count))
    return [float(time) for time in slack + (np.arange(count) + 0.5) * apart_s]
