"""Lessons with simulated discharges, as varied as real ones, in any background."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import signal

from detection.methods.hht import windows
from detection.methods.hht.lessons import Lesson, lessons_from
from detection.methods.interface import Example
from portal.eeg.header import Channel
from portal.eeg.signals import Floats
from portal.eeg.simulator import Focus, Scene, background, fields, plant_discharges, waves
from portal.eeg.simulator.artifacts import add_artifacts
from portal.eeg.simulator.patient import resting
from portal.eeg.simulator.variants import add_variants

WINDOWS = 3
SCENE_S = WINDOWS * windows.HOP_S + 1
EXACT_S = 0.025
LEAST_SIZE = 3.5
SMALLEST_UV = 40.0
INVERTED_SHARE = 0.12
POSITIVE_SHARE = 0.15


def practise(scene: Scene | None, rng: Generator) -> list[Lesson]:
    """Add discharges and things that are not to `scene`, or to a simulated one, and record it."""
    scene = scene or resting(rng, SCENE_S, windows.RATE_HZ)
    scene.values *= np.exp(rng.normal(0.1, 0.3))
    level = level_uv(scene)
    add_distractions(scene, level, rng)
    _add_discharges(scene, level, rng)
    scene = recorded_somehow(scene, rng)
    marks = [replace(mark, channel="") for mark in scene.marks if mark.kind == "spike"]
    example = Example("simulated", scene.signals(), marks, [(0.0, scene.duration_s)])
    lessons = lessons_from(example, range(WINDOWS))
    return [replace(one, reach_s=EXACT_S, least_size=LEAST_SIZE) for one in lessons]


def level_uv(scene: Scene) -> float:
    """The background's usual SD in the band where spikes compete with it."""
    values = scene.values[scene.eeg]
    traces = _filtered(values - np.median(values, axis=0), scene.rate_hz, 4, 30)
    return float(np.median(np.abs(traces)) / 0.6745)


def _filtered(values: Floats, rate_hz: float, low_hz: float, high_hz: float) -> Floats:
    sections = signal.butter(3, (low_hz, high_hz), "bandpass", fs=rate_hz, output="sos")
    passed: Floats = signal.sosfiltfilt(sections, values, padtype="even")
    return passed


def add_distractions(scene: Scene, level: float, rng: Generator) -> None:
    for _ in range(rng.choice([0, 0, 2, 6])):
        field = fields.dipole(fields.anywhere(rng), rng.uniform(0.45, 0.8))
        background.add_slowing(scene, rng, field, level * rng.uniform(1, 5))
    add_artifacts(scene, rng, rng.choice([0, 10, 30]))
    add_variants(scene, rng, rng.choice([0, 6, 15]))
    if rng.random() < 0.15:
        ecg = background.heart(rng, scene.duration_s, scene.rate_hz)
        background.add_heart_pickup(scene, ecg, level * rng.uniform(2, 7))


def _add_discharges(scene: Scene, level: float, rng: Generator) -> None:
    periodic = rng.random() < 0.2
    for _ in range(1 if periodic else 3):
        amplitude = max(6 * level, SMALLEST_UV) * 5 ** rng.random()
        sign = -1 if rng.random() < POSITIVE_SHARE else 1
        focus = replace(Focus.random(rng), amplitude_uv=sign * amplitude)
        if periodic:
            period = rng.uniform(0.5, 1.5)
            times = np.cumsum(rng.normal(period, 0.12 * period, int(scene.duration_s / period)))
            plant_discharges(scene, replace(focus, run=1), times, rng)
        else:
            plant_discharges(scene, focus, waves.moments(rng, 8, scene.duration_s, 2), rng)
        if rng.random() < 0.4:
            background.add_slowing(scene, rng, focus.field, amplitude * rng.uniform(0.05, 0.25))


def recorded_somehow(scene: Scene, rng: Generator) -> Scene:
    """Under one of the montages, rates, filters and mistakes that real files come with."""
    scene = _montage(scene, rng)
    if rng.random() < INVERTED_SHARE:
        scene.values *= -1
    if rng.random() < 0.25:
        high_hz = min(rng.uniform(28, 45), 0.45 * scene.rate_hz)
        scene.values = _filtered(scene.values, scene.rate_hz, rng.uniform(0.5, 2), high_hz)
    return scene.resampled(128) if rng.random() < 0.25 else scene


def _montage(scene: Scene, rng: Generator) -> Scene:
    """Where channels are left out, those that show the discharges best are kept."""
    labels = [scene.channels[row].label for row in scene.eeg]
    best = {mark.channel for mark in scene.marks if mark.kind == "spike"}
    choice = rng.random()
    if choice < 0.12 and len((paired := scene.bipolar()).channels) >= 8:
        scene = paired
    elif choice < 0.2:
        few = scene.referred_to("average") if rng.random() < 0.5 else scene
        scene = few.keeping(set(rng.choice(sorted(best) or labels, rng.integers(1, 4))))
    elif choice < 0.35:
        scene = scene.keeping(best | set(rng.choice(labels, rng.integers(6, 20))))
    if rng.random() < 0.08:
        channels = [Channel(str(i), c.rate_hz, type=c.type) for i, c in enumerate(scene.channels)]
        scene = Scene(channels, scene.values, scene.marks)
    return scene
