"""When a component turns rhythmic."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from portal.eeg import spans
from portal.eeg.filters import Band
from portal.eeg.signals import Floats

FRAME_S, STEP_S = 2.0, 0.25
SLOWEST_HZ, FASTEST_HZ = 1.5, 30.0
PEAK_WIDTH_HZ = 0.8
RISE = 6.0
"""How many times the background's power at its frequency a rhythm has."""
PURITY = 0.5
"""The share of all power above the background that lies at its frequency and harmonics."""
DRIFT_HZ = 1.0
SHORTEST_S, PAUSE_S = 4.0, 1.0
LEAST_BACKGROUND_S = 4.0
NEAR_S = 3.0


@dataclass(frozen=True)
class Rhythm:
    """`onset` is in seconds from the first sample. `hz` and `amplitude` are its first."""

    onset: float
    hz: float
    amplitude: float


def first_rhythm(values: Floats, rate_hz: float, background_s: float) -> Rhythm | None:
    """The first lasting rhythm that the first `background_s` seconds do not have.

    A rhythm that runs all along, such as alpha, has no start and gives None.
    """
    times, hz, power = _spectrogram(values, rate_hz)
    whole = np.isfinite(power[:, 0])
    if whole.sum() * STEP_S < LEAST_BACKGROUND_S:
        return None
    count = max(whole[times < background_s - FRAME_S / 2].sum(), LEAST_BACKGROUND_S / STEP_S)
    background = np.median(power[whole][: int(count)], axis=0) / np.log(2)
    background = np.maximum(background, ndimage.uniform_filter1d(background, 13))
    peaks, rhythmic = _rhythmic(np.nan_to_num(power), background + 1e-12, hz)
    lasting = [
        (first, last)
        for first, last in spans.merge(_steady(peaks, rhythmic), PAUSE_S / STEP_S)
        if rhythmic[int(first) : int(last)].sum() * STEP_S >= SHORTEST_S
    ]
    if not lasting:
        return None
    first = int(lasting[0][0])
    opening = slice(first, first + round(NEAR_S / STEP_S))
    return _start(
        values, rate_hz, times[first], float(np.median(peaks[opening][rhythmic[opening]]))
    )


def envelope(values: Floats, rate_hz: float, hz: float) -> Floats:
    """The amplitude around `hz` at each sample. NaN stays NaN."""
    width = max(1.5, 0.2 * hz)
    turned = np.nan_to_num(values) * np.exp(-2j * np.pi * hz * np.arange(len(values)) / rate_hz)
    slow = Band(high_hz=width)
    size = 2 * np.hypot(slow.apply(turned.real, rate_hz), slow.apply(turned.imag, rate_hz))
    return np.where(np.isfinite(values), size, np.nan)


def _spectrogram(values: Floats, rate_hz: float) -> tuple[Floats, Floats, Floats]:
    """The frames' middles, frequencies, and power of shape (frames, frequencies)."""
    size, step = round(FRAME_S * rate_hz), round(STEP_S * rate_hz)
    frames = np.lib.stride_tricks.sliding_window_view(values, size)[::step]
    power = np.abs(np.fft.rfft(frames * signal.get_window("hann", size), 2 * size)) ** 2
    hz = np.fft.rfftfreq(2 * size, 1 / rate_hz).astype(float)
    kept = (hz >= 1.0) & (hz <= FASTEST_HZ + PEAK_WIDTH_HZ)
    return (np.arange(len(frames)) * step + size / 2) / rate_hz, hz[kept], power[:, kept]


def _rhythmic(power: Floats, background: Floats, hz: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """Each frame's strongest new frequency, and whether that is a rhythm."""
    excess = np.maximum(power - 2 * background, 0)
    best = np.where(power > RISE * background, excess, 0).argmax(axis=1)
    peaks, frames = hz[best], np.arange(len(power))
    harmonics = peaks[:, None, None] * np.array([1, 2, 3])[:, None]
    width = np.minimum(PEAK_WIDTH_HZ, 0.3 * peaks)[:, None, None]
    own = (np.abs(hz - harmonics) <= width).any(axis=1)
    pure = (excess * own).sum(axis=1) > PURITY * excess.sum(axis=1)
    risen = power[frames, best] > RISE * background[best]
    return peaks, pure & risen & (peaks >= SLOWEST_HZ)


def _steady(peaks: Floats, rhythmic: NDArray[np.bool_]) -> list[spans.Span]:
    """The runs of frames, of a second or more, in which the frequency does not jump."""
    held = rhythmic & (np.abs(np.diff(peaks, append=peaks[-1])) <= DRIFT_HZ)
    return [(first, last) for first, last in spans.runs(held) if (last - first) * STEP_S >= 1]


def _start(values: Floats, rate_hz: float, about: float, hz: float) -> Rhythm:
    """Fit a step to the amplitude: a long frame sees a strong rhythm sooner than a weak one."""
    first = max(round((about - NEAR_S) * rate_hz), 0)
    sizes = envelope(values, rate_hz, hz)[first : round((about + NEAR_S) * rate_hz)]
    sizes = np.nan_to_num(sizes, nan=np.nanmin(sizes))
    before = np.arange(1, len(sizes))
    gain = -np.cumsum(sizes - sizes.mean())[:-1] / np.sqrt(before * (len(sizes) - before))
    at = int(gain.argmax()) + 1
    return Rhythm((first + at) / rate_hz, hz, float(sizes[at:].mean()))
