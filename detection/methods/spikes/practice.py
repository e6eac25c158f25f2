"""Scenes with simulated discharges, as varied as real ones, in any background."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from detection.methods.hht.practice import add_distractions, level_uv, recorded_somehow
from detection.methods.spikes.pages import PAGE_S, RATE_HZ
from portal.eeg.simulator import Focus, Scene, background, fields, plant_discharges, waves
from portal.eeg.simulator.artifacts import add_artifacts, poor_contact
from portal.eeg.simulator.patient import resting
from portal.eeg.simulator.variants import add_variants

SMALLEST_UV = 38.0
POSITIVE_SHARE = 0.2
BROAD_SHARE = 0.3
BLUNT_SHARE = 0.2
BIPHASIC_SHARE = 0.1
POOR_CONTACT_SHARE = 0.15


def practice_scene(scene: Scene | None, rng: Generator) -> Scene:
    """Add discharges and things that are not to `scene`, or to a simulated one, and record it."""
    scene = scene or resting(rng, PAGE_S, RATE_HZ)
    scene.values *= np.exp(rng.normal(0.05, 0.25))
    patients = list(PATIENTS)
    patient = patients[rng.choice(len(patients), p=list(PATIENTS.values()))]
    patient(scene, level_uv(scene), rng)
    if rng.random() < POOR_CONTACT_SHARE:
        poor_contact(scene, rng)
    return recorded_somehow(scene, rng)


def _healthy(scene: Scene, level: float, rng: Generator) -> None:
    add_artifacts(scene, rng, rng.choice([0, 10, 30]))
    add_variants(scene, rng, rng.choice([0, 6, 15]))
    if rng.random() < 0.2:
        ecg = background.heart(rng, scene.duration_s, scene.rate_hz)
        background.add_heart_pickup(scene, ecg, level * rng.uniform(2, 7))


def _sporadic(scene: Scene, level: float, rng: Generator) -> None:
    add_distractions(scene, level, rng)
    for _ in range(3):
        focus = _focus(level, rng)
        times = waves.moments(rng, rng.choice([2, 4, 10]), scene.duration_s, 2)
        plant_discharges(scene, focus, times, rng)
        if rng.random() < 0.4:
            slowing = focus.amplitude_uv * rng.uniform(0.05, 0.25)
            background.add_slowing(scene, rng, focus.field, slowing)


def _periodic(scene: Scene, level: float, rng: Generator) -> None:
    add_distractions(scene, level, rng)
    focus, period = replace(_focus(level, rng), run=1), rng.uniform(0.5, 1.5)
    for time in np.cumsum(rng.normal(period, 0.15 * period, int(scene.duration_s / period))):
        plant_discharges(scene, _wandering(focus, rng), [time], rng)
    background.add_slowing(scene, rng, focus.field, focus.amplitude_uv * rng.uniform(0, 0.25))


def _paroxysmal(scene: Scene, level: float, rng: Generator) -> None:
    """Discharges that ride on bursts of slow waves, which can be higher than they are."""
    add_artifacts(scene, rng, rng.choice([0, 10]))
    focus = _focus(1.5 * level, rng)
    slow = replace(focus, under=fields.near(focus.under, 0.3, rng), depth=rng.uniform(0.6, 0.9))
    gains, hz = scene.gains(slow.field) * focus.amplitude_uv, rng.uniform(1.5, 4.5)
    background.add_slowing(scene, rng, slow.field, focus.amplitude_uv * rng.uniform(0.05, 0.2))
    for time in waves.moments(rng, rng.choice([10, 20]), scene.duration_s, 2):
        length = rng.uniform(0.8, 2.5)
        count = round(length * scene.rate_hz)
        burst = waves.swell(count, 0.4) * waves.rhythm(rng, count, scene.rate_hz, hz, 1.2)
        scene.add(time - length * rng.uniform(0.2, 0.7), gains * rng.uniform(0.1, 0.6), burst)
        plant_discharges(scene, _wandering(focus, rng), [time], rng)


PATIENTS = {_healthy: 0.2, _sporadic: 0.45, _periodic: 0.12, _paroxysmal: 0.23}


def _focus(level: float, rng: Generator) -> Focus:
    """Wider than `Focus.random`: some fields span half the head, and some waves are blunt."""
    focus = Focus.random(rng)
    if rng.random() < BROAD_SHARE:
        focus = replace(focus, depth=rng.uniform(0.7, 0.95))
    if rng.random() < BLUNT_SHARE:
        focus = replace(focus, width_s=rng.uniform(0.15, 0.28), peaks=1)
    if rng.random() < BIPHASIC_SHARE:
        focus = replace(focus, undershoot=rng.uniform(0.8, 1.4))
    # A reader calls a blunt wave a discharge only if it is high.
    smallest = max(5.5 * level, SMALLEST_UV) * max(focus.width_s / 0.1, 1) ** 0.7
    sign = -1 if rng.random() < POSITIVE_SHARE else 1
    return replace(focus, amplitude_uv=sign * smallest * 5 ** rng.random())


def _wandering(focus: Focus, rng: Generator) -> Focus:
    """The discharges of a large irritable area differ more than those of a small focus."""
    amplitude, width = np.exp(rng.normal(0, 0.2, 2))
    return replace(
        focus,
        under=fields.near(focus.under, 0.12, rng),
        amplitude_uv=focus.amplitude_uv * amplitude,
        width_s=focus.width_s * width,
    )
