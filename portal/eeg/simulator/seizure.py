"""A focal seizure that evolves in frequency, amplitude and field."""

import numpy as np
from numpy.random import Generator

from portal.eeg.signals import Floats
from portal.eeg.simulator import fields, waves
from portal.eeg.simulator.scene import Scene

AFTERMATH_S = 15.0
CYCLE = [(0.0, 0.1), (0.14, -1.0), (0.36, 0.7), (0.68, 0.15), (0.82, 0.3), (1.0, 0.1)]


def add_seizure(scene: Scene, under: Floats, onset: float, duration: float, rng: Generator) -> None:
    """A low, fast rhythm that grows, slows, sharpens and spreads, then gives way to delta."""
    rate = scene.rate_hz
    count = round(duration * rate)
    progress = np.linspace(0, 1, count)
    course = [(0, rng.uniform(9, 12)), (0.2, rng.uniform(6, 7.5)), (0.7, 4), (1, 2)]
    hz = waves.through(course, progress, 1) * (1 + 0.06 * waves.rhythm(rng, count, rate, 0, 1.5))
    cycles = np.cumsum(hz) / rate
    level = rng.uniform(70, 110)
    _attenuate(scene, onset, count)
    # Each wider ring of cortex joins later, and lags within the cycle.
    for depth, joins, share in ((0.42, 0.0, 1.0), (0.55, 0.15, 0.55), (0.75, 0.35, 0.45)):
        field = fields.dipole(fields.near(fields.unit(under + joins * fields.UP), 0.08, rng), depth)
        phase = (cycles - 0.6 * joins) % 1
        smooth = -np.cos(2 * np.pi * (phase - 0.14))
        wave = smooth + np.minimum(2 * progress, 1) * (waves.through(CYCLE, phase, 0.3) - smooth)
        growth = [(joins, 0), (joins + 0.02, 0.25), (joins + 0.35, 1), (0.97, 0.9), (1, 0)]
        envelope = waves.through(growth, progress) * (
            1 + 0.18 * waves.rhythm(rng, count, rate, 0, 2)
        )
        scene.add(onset, level * share * scene.gains(field), envelope * wave)
    after = round(AFTERMATH_S * rate)
    fading = waves.through([(0, 0), (0.05, 1), (1, 0)], np.linspace(0, 1, after))
    gains = scene.gains(fields.dipole(under, 0.5))
    scene.add(onset + duration, 28 * gains, fading * waves.rhythm(rng, after, rate, 1.3, 0.7))
    scene.mark(onset, duration, "seizure", gains, "focal seizure")


def _attenuate(scene: Scene, onset: float, count: int) -> None:
    """The waking rhythms fade while the seizure lasts."""
    first = round(onset * scene.rate_hz)
    for row in scene.eeg:
        part = scene.values[row, first : first + count]
        level = np.nanmean(part)
        part -= 0.35 * waves.swell(count, 0.05)[: len(part)] * (part - level)
