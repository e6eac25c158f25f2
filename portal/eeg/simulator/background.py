"""The ongoing EEG of a waking adult, and the heart."""

import numpy as np
from numpy.random import Generator

from portal.eeg.signals import Floats
from portal.eeg.simulator import fields, waves
from portal.eeg.simulator.scene import Scene

SOURCES = 40
HEARTBEAT = [
    *[(0.0, 0), (0.05, 0.12), (0.1, 0), (0.16, 0)],  # P
    *[(0.18, -0.1), (0.205, 1), (0.235, -0.25), (0.26, 0)],  # QRS
    *[(0.33, 0.02), (0.45, 0.27), (0.54, 0)],  # T
]


def add_background(scene: Scene, rng: Generator) -> None:
    """1/f activity from all over the cortex, posterior alpha, frontal beta and sensor noise."""
    count, rate = scene.values.shape[1], scene.rate_hz
    hz = waves.frequencies(count, rate)
    spectrum = hz / (hz + 0.5) / (hz + 1.5) ** rng.uniform(0.95, 1.2) / (1 + (hz / 45) ** 2)
    level = rng.uniform(4.0, 6.0)
    for _ in range(SOURCES):
        under = fields.anywhere(rng)
        source = fields.dipole(under, rng.uniform(0.35, 0.65), fields.near(under, 0.6, rng))
        scene.add(0, level * scene.gains(source), waves.coloured(rng, count, spectrum))
    _add_alpha(scene, rng)
    for electrode in ("F3", "F4", "Cz"):
        gains = scene.gains(fields.dipole(fields.site(electrode), 0.5))
        scene.add(0, rng.uniform(1, 3) * gains, waves.rhythm(rng, count, rate, 20, 3))
    for row in scene.eeg:
        scene.values[row] += rng.uniform(0.5, 1.2) * rng.standard_normal(count)


def _add_alpha(scene: Scene, rng: Generator) -> None:
    count, rate = scene.values.shape[1], scene.rate_hz
    hz, level = rng.uniform(8.7, 11.3), rng.uniform(7, 14)
    waxing = 1 + 0.6 * np.tanh(waves.rhythm(rng, count, rate, 0, 0.15))
    shared = waves.rhythm(rng, count, rate, hz, 0.5)
    for electrode, share in (("O1", 0.9), ("O2", 1.0), ("P3", 0.35), ("P4", 0.4)):
        own = waves.rhythm(rng, count, rate, hz, 0.6)
        gains = scene.gains(fields.dipole(fields.site(electrode), 0.5))
        scene.add(0, level * share * gains, waxing * (0.6 * shared + 0.8 * own))


def add_slowing(scene: Scene, rng: Generator, field: fields.Field, level_uv: float) -> None:
    """Irregular delta and theta that comes and goes, as over a lesion."""
    count, rate = scene.values.shape[1], scene.rate_hz
    waxing = 1 + 0.8 * np.tanh(waves.rhythm(rng, count, rate, 0, 0.2))
    slow = waves.rhythm(rng, count, rate, rng.uniform(1.5, 4.5), rng.uniform(0.7, 2.0))
    scene.add(0, level_uv * scene.gains(field), waxing * slow)


def heart(rng: Generator, duration_s: float, rate_hz: float) -> Floats:
    """An ECG with R waves of height 1, whose rate follows the breath."""
    period = 60 / rng.uniform(58, 88)
    index = np.arange(int(duration_s / period) + 4)
    intervals = period * (1 + 0.04 * np.sin(1.4 * index) + rng.normal(0, 0.01, len(index)))
    beats = np.cumsum(intervals) - period * rng.uniform(1.2, 2)
    times = waves.clock(duration_s, rate_hz)
    since = times - beats[np.searchsorted(beats, times) - 1]
    return waves.through(HEARTBEAT, since, 0.2) + 0.03 * np.sin(1.4 / period * times)


def add_heart_pickup(scene: Scene, ecg: Floats, level_uv: float) -> None:
    """The ECG as the scalp sees it: opposite on the two sides, and largest low on the head."""
    scene.add(0, level_uv * scene.gains(lambda points: points @ (-0.85, -0.4, -0.3)), ecg)
