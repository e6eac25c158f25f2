"""Simulated look-alikes of a seizure: whatever is large or rhythmic for many seconds."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from detection.methods.seizures.rhythms import log_uniform
from portal.eeg.signals import Floats
from portal.eeg.simulator import Scene, artifacts, fields, waves

Mimic = Callable[[Scene, float, float, Generator], None]
"""Adds itself from an onset, for a duration in seconds."""


def chewing(scene: Scene, onset: float, duration: float, rng: Generator) -> None:
    """Bursts of temporal muscle once or twice a second, on the slow swing of jaw and tongue."""
    phase = _cycles(scene, duration, rng.uniform(0.9, 2.2), 0.12, rng)
    bursts = np.maximum(np.sin(phase) - rng.uniform(-0.2, 0.5), 0)
    _muscle(scene, onset, bursts * log_uniform(rng, 25, 200), rng)
    for name in ("T7", "T8"):
        gains = scene.gains(fields.patch(fields.near(fields.site(name), 0.3, rng), 0.6))
        swing = np.sin(phase + rng.uniform(0, 6)) + rng.uniform(0, 2) * bursts
        scene.add(onset, gains * log_uniform(rng, 5, 80), swing * waves.swell(len(phase), 0.05))


def tension(scene: Scene, onset: float, duration: float, rng: Generator) -> None:
    count = round(duration * scene.rate_hz)
    level = np.exp(rng.uniform(0.1, 0.6) * waves.rhythm(rng, count, scene.rate_hz, 0, 0.5))
    _muscle(scene, onset, level * waves.swell(count, 0.1) * log_uniform(rng, 10, 120), rng)


def restlessness(scene: Scene, onset: float, duration: float, rng: Generator) -> None:
    """Irregular swings that come and go on many electrodes, often with muscle."""
    count, uv = round(duration * scene.rate_hz), log_uniform(rng, 15, 150)
    hz = waves.frequencies(count, scene.rate_hz)
    spectrum = 1 / (1 + (hz / rng.uniform(0.5, 2)) ** rng.uniform(1.3, 2.5))
    surges = np.exp(rng.uniform(0.4, 0.9) * waves.rhythm(rng, count, scene.rate_hz, 0, 0.4))
    for gains in _some_electrodes(scene, rng.uniform(0.1, 1), rng):
        swing = waves.coloured(rng, count, spectrum) * surges * waves.swell(count, 0.1)
        scene.add(onset, gains * uv * log_uniform(rng, 0.3, 1.5), swing)
    if rng.random() < 0.6:
        _muscle(scene, onset, surges * waves.swell(count, 0.1) * log_uniform(rng, 8, 60), rng)


def rocking(scene: Scene, onset: float, duration: float, rng: Generator) -> None:
    """Walking, patting or scratching: a steady pace, on electrodes that share no field."""
    phase = _cycles(scene, duration, log_uniform(rng, 0.7, 3), 0.05, rng)
    uv = log_uniform(rng, 20, 150)
    for gains in _some_electrodes(scene, rng.uniform(0, 0.4), rng):
        wave = np.sin(phase + rng.uniform(0, 6)) + rng.uniform(0, 0.4) * np.sin(2 * phase)
        scene.add(onset, gains * uv * rng.uniform(0.3, 1), wave * waves.swell(len(phase), 0.1))


def alpha(scene: Scene, onset: float, duration: float, rng: Generator) -> None:
    """The eyes close, or the hands rest: a rhythm that waxes and wanes but keeps its pace."""
    count, hz, uv = round(duration * scene.rate_hz), rng.uniform(7.8, 12), log_uniform(rng, 10, 50)
    for name in ("O1", "O2", "P3", "P4") if rng.random() < 0.8 else ("C3", "C4"):
        gains = scene.gains(fields.dipole(fields.near(fields.site(name), 0.15, rng), 0.6))
        wave = waves.rhythm(rng, count, scene.rate_hz, hz, rng.uniform(0.25, 0.8))
        scene.add(onset, gains * uv * rng.uniform(0.5, 1), wave * waves.swell(count, 0.05))


def blinking(scene: Scene, onset: float, duration: float, rng: Generator) -> None:
    apart = log_uniform(rng, 0.35, 1.5)
    for time in np.arange(onset, onset + min(duration, 20), apart):
        artifacts.blink(scene, time + rng.uniform(0, 0.3 * apart), rng)


def popping(scene: Scene, onset: float, duration: float, rng: Generator) -> None:
    """A lead that keeps losing contact, after a jump in all, as where two files are joined."""
    step = np.ones(round(scene.duration_s * scene.rate_hz))
    scene.add(onset, rng.normal(0, log_uniform(rng, 30, 1000), len(scene.channels)), step)
    gains = _some_electrodes(scene, 0, rng)[0] * log_uniform(rng, 50, 500)
    decay = np.exp(-waves.clock(2, scene.rate_hz) / log_uniform(rng, 0.02, 0.4))
    for time in rng.uniform(onset, onset + duration, round(duration * rng.uniform(0.3, 3))):
        scene.add(time, gains * rng.normal(0.5, 0.6), decay)


def loosening(scene: Scene, onset: float, duration: float, rng: Generator) -> None:
    """An electrode comes off, and gives noise of any colour and size until it is put back."""
    count = round(duration * scene.rate_hz)
    hz = waves.frequencies(count, scene.rate_hz)
    for gains in _some_electrodes(scene, rng.choice([0, 0, 0.2]), rng):
        spectrum = 1 / np.sqrt(1 + (hz / log_uniform(rng, 0.5, 8)) ** rng.uniform(1, 3))
        noise = waves.coloured(rng, count, spectrum) * waves.swell(count, 0.02)
        scene.add(onset, gains * log_uniform(rng, 50, 4000), noise)


def dozing(scene: Scene, onset: float, duration: float, rng: Generator) -> None:
    """Irregular slow waves on both sides, largest at the vertex, and sometimes spindles."""
    count, uv = round(duration * scene.rate_hz), log_uniform(rng, 10, 50)
    hz = waves.frequencies(count, scene.rate_hz)
    spectrum = 1 / (1 + (hz / rng.uniform(0.8, 2)) ** rng.uniform(1.5, 2.5))
    spindles = rng.uniform(0, 0.4) * waves.rhythm(
        rng, count, scene.rate_hz, rng.uniform(12, 14), 0.4
    )
    for name in ("Fz", "Cz", "F3", "F4", "Pz"):
        gains = scene.gains(fields.dipole(fields.near(fields.site(name), 0.15, rng), 0.7))
        wave = waves.coloured(rng, count, spectrum) + spindles / 2
        scene.add(onset, gains * uv, wave * waves.swell(count, 0.15))


def heartbeat(scene: Scene, rng: Generator) -> None:
    """The ECG on the scalp, from start to end: sharp, and as regular as any seizure."""
    phase = _cycles(scene, scene.duration_s, rng.uniform(0.9, 2.2), 0.03, rng) / (2 * np.pi)
    width = rng.uniform(0.015, 0.04)
    beat = [(0, 0), (width, 1), (2 * width, -0.3), (3 * width, 0), (0.3, 0.15), (0.45, 0), (1, 0)]
    gains = rng.normal(0, log_uniform(rng, 15, 80), len(scene.channels))
    scene.add(0, gains, waves.through(beat, phase % 1, 0.5))


MIMICS: tuple[Mimic, ...] = (
    chewing, tension, restlessness, rocking, alpha, blinking, popping, loosening, dozing,
)  # fmt: skip


def _cycles(scene: Scene, duration: float, hz: float, jitter: float, rng: Generator) -> Floats:
    wander = waves.rhythm(rng, round(duration * scene.rate_hz), scene.rate_hz, 0, 0.5)
    return 2 * np.pi * np.cumsum(hz * (1 + jitter * wander)) / scene.rate_hz


def _muscle(scene: Scene, onset: float, envelope: Floats, rng: Generator) -> None:
    field = fields.patch(fields.site(str(rng.choice(artifacts.MUSCLES))), rng.uniform(0.4, 1))
    gains = scene.gains(fields.mirrored(field, rng.uniform(0.3, 1)))
    hz = waves.frequencies(len(envelope), scene.rate_hz)
    spectrum = (hz / (hz + 30)) ** rng.uniform(0.7, 2)
    for own in np.diag(np.abs(gains) + 0.1):
        scene.add(onset, own, envelope * waves.coloured(rng, len(envelope), spectrum))


def _some_electrodes(scene: Scene, share: float, rng: Generator) -> Floats:
    """The gains of one channel at least, each alone."""
    count = len(scene.channels)
    return np.eye(count)[rng.permutation(count)[: max(round(share * count), 1)]]
