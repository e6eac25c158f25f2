"""Noise with pointed waves at known times, highest at T7."""

import numpy as np

from portal.eeg.header import Channel
from portal.eeg.signals import Signals

FIELD = {"F7": 0.8, "T7": 1, "P7": 0.7, "C3": 0.5} | dict.fromkeys(["F8", "T8", "P8", "C4"], 0)
FIELD |= dict.fromkeys(["Fz", "Cz", "Pz", "O2"], 0)


def values(times=(), seconds=30, rate=256, height=150, seed=0):
    clock = np.arange(round(seconds * rate)) / rate
    noise = np.random.default_rng(seed).normal(0, 0.5 * rate**0.5, (len(FIELD), len(clock)))
    wave = sum(np.exp(-0.5 * ((clock - time) / 0.014) ** 2) for time in times) + 0 * clock
    return noise - height * np.outer(list(FIELD.values()), wave)


def recording(samples, rate=256, names=FIELD, **about):
    channels = [Channel(name, rate, type="eeg", electrode=name, **about) for name in names]
    return Signals.from_array(samples, channels)
