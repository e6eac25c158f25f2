"""Normal activity that looks sharp. None of it is marked."""

import numpy as np
from numpy.random import Generator

from portal.eeg.signals import Floats
from portal.eeg.simulator import fields, waves
from portal.eeg.simulator.scene import Scene


def arches(scene: Scene, time: float, rng: Generator) -> None:
    """Mu, wickets or sharply contoured alpha: a train that is pointed on one side."""
    under = fields.site(str(rng.choice(["C3", "C4", "T7", "T8", "O1", "O2"])))
    _train(scene, time, rng, under, rng.uniform(7, 12), rng.uniform(0.1, 0.3))


def spindle(scene: Scene, time: float, rng: Generator) -> None:
    under = fields.site(str(rng.choice(["Cz", "Fz", "C3", "C4", "F3", "F4"])))
    _train(scene, time, rng, under, rng.uniform(11.5, 16), 0.0)


def alpha_burst(scene: Scene, time: float, rng: Generator) -> None:
    """A few high cycles over the back of the head, as after closing the eyes."""
    count = round(rng.uniform(0.5, 2) * scene.rate_hz)
    under = fields.near(fields.site(str(rng.choice(["O1", "O2", "Pz"]))), 0.15, rng)
    gains = scene.gains(fields.dipole(under, rng.uniform(0.45, 0.75), fields.near(under, 0.5, rng)))
    wave = waves.rhythm(rng, count, scene.rate_hz, rng.uniform(8.5, 11.5), 1)
    scene.add(time, gains * rng.uniform(20, 55), waves.swell(count, 0.4) * wave)


def vertex_wave(scene: Scene, time: float, rng: Generator) -> None:
    """A blunt negative wave of light sleep, the same on both sides of Cz."""
    width = rng.uniform(0.09, 0.16)
    knots = [(0, 0), (width, 0.2), (2 * width, -1), (3 * width, 0.4), (5 * width, 0)]
    gains = scene.gains(fields.dipole(fields.site("Cz"), rng.uniform(0.45, 0.65)))
    wave = waves.through(knots, waves.clock(5 * width, scene.rate_hz), 0.4)
    scene.add(time, gains * rng.uniform(50, 140), wave)


def slow_wave(scene: Scene, time: float, rng: Generator) -> None:
    """A burst of delta or theta with nothing sharp in it."""
    count = round(rng.uniform(0.6, 2) * scene.rate_hz)
    gains = scene.gains(fields.dipole(fields.anywhere(rng), rng.uniform(0.4, 0.8)))
    wave = waves.rhythm(rng, count, scene.rate_hz, rng.uniform(1, 4), 1)
    scene.add(time, gains * rng.uniform(20, 70), waves.swell(count, 0.45) * wave)


def _train(
    scene: Scene, time: float, rng: Generator, under: Floats, hz: float, pointed: float
) -> None:
    times = waves.clock(rng.uniform(0.7, 2.5), scene.rate_hz)
    phase = 2 * np.pi * hz * times + 0.4 * waves.rhythm(rng, len(times), scene.rate_hz, 0, 1)
    wave = -np.cos(phase) - pointed * np.cos(2 * phase)
    gains = scene.gains(fields.dipole(fields.near(under, 0.1, rng), rng.uniform(0.4, 0.7)))
    scene.add(time, gains * rng.uniform(15, 50), waves.swell(len(times), 0.45) * wave)


def add_variants(scene: Scene, rng: Generator, per_min: float) -> None:
    makers = (arches, alpha_burst, spindle, vertex_wave, slow_wave)
    for time in waves.moments(rng, per_min, scene.duration_s, 1.5):
        makers[rng.integers(len(makers))](scene, time, rng)
