"""Scenes with simulated discharges, as varied as real ones, in any background."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from detection.methods.hht.practice import _add_distractions, _level_uv, _recorded_somehow
from detection.methods.spikes.pages import PAGE_S, RATE_HZ
from portal.eeg.simulator import Focus, Scene, background, plant_discharges, waves
from portal.eeg.simulator.patient import resting

SMALLEST_UV = 30.0
POSITIVE_SHARE = 0.2
PERIODIC_SHARE = 0.2


def practice_scene(scene: Scene | None, rng: Generator) -> Scene:
    """Add discharges and things that are not to `scene`, or to a simulated one, and record it."""
    scene = scene or resting(rng, PAGE_S, RATE_HZ)
    scene.values *= np.exp(rng.normal(0.1, 0.3))
    level = _level_uv(scene)
    _add_distractions(scene, level, rng)
    if rng.random() < PERIODIC_SHARE:
        _add_periodic(scene, level, rng)
    else:
        for _ in range(3):
            _add_sporadic(scene, level, rng)
    return _recorded_somehow(scene, rng)


def _focus(level: float, rng: Generator) -> Focus:
    amplitude = max(5 * level, SMALLEST_UV) * 6 ** rng.random()
    sign = -1 if rng.random() < POSITIVE_SHARE else 1
    return replace(Focus.random(rng), amplitude_uv=sign * amplitude)


def _add_sporadic(scene: Scene, level: float, rng: Generator) -> None:
    focus = _focus(level, rng)
    times = waves.moments(rng, rng.choice([2, 6, 12]), scene.duration_s, 2)
    plant_discharges(scene, focus, times, rng)
    if rng.random() < 0.4:
        slowing = focus.amplitude_uv * rng.uniform(0.05, 0.25)
        background.add_slowing(scene, rng, focus.field, slowing)


def _add_periodic(scene: Scene, level: float, rng: Generator) -> None:
    focus, period = replace(_focus(level, rng), run=1), rng.uniform(0.5, 1.5)
    times = np.cumsum(rng.normal(period, 0.15 * period, int(scene.duration_s / period)))
    plant_discharges(scene, focus, times, rng)
    background.add_slowing(scene, rng, focus.field, focus.amplitude_uv * rng.uniform(0, 0.25))
