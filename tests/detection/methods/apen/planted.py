"""Noise with rhythmic bursts at known times."""

import numpy as np
from scipy.signal import lfilter

from portal.eeg.header import Channel
from portal.eeg.signals import Signals

NAMES = ("F7", "F8", "T7", "T8", "C3", "C4", "P3", "P4")


def values(duration, bursts=(), rate=100.0, channels=8, hz=5.0, seed=0):
    """Shaped (channels, samples), in µV. Bursts are (start, stop), and largest on channel 0."""
    times = np.arange(round(duration * rate)) / rate
    keep = np.exp(-25 / rate)
    noise = np.random.default_rng(seed).normal(size=(channels, len(times)))
    eeg = 12 * np.sqrt(1 - keep**2) * lfilter([1], [1, -keep], noise)
    rhythm = np.sin(2 * np.pi * hz * times) + 0.5 * np.sin(2 * np.pi * 1.5 * hz * times)
    field = np.array([160, -60, 80, -40, 50, -10, 10, -50])[:channels, np.newaxis]
    for start, stop in bursts:
        eeg += field * rhythm * ((times >= start) & (times < stop))
    return eeg


def recording(eeg, rate=100.0, **more):
    return Signals.from_array(
        eeg, [Channel(n, rate, electrode=n, **more) for n in NAMES[: len(eeg)]]
    )
