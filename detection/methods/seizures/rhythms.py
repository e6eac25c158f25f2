"""Simulated seizures of the kinds that the public recordings lack, to plant in real EEG."""

import numpy as np
from numpy.random import Generator

from portal.eeg.signals import Floats
from portal.eeg.simulator import Scene, fields, waves


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def spike_and_wave(scene: Scene, onset: float, duration: float, uv: float, rng: Generator) -> None:
    """An absence: generalised, largest frontally, `uv` from peak to peak, slowing as it lasts."""
    times = waves.clock(duration, scene.rate_hz)
    hz = rng.uniform(2.4, 3.6) + rng.uniform(0, 1) * np.exp(-times / 1.5)
    hz *= 1 + 0.04 * waves.rhythm(rng, len(times), scene.rate_hz, 0, 1)
    phase = (np.cumsum(hz) / scene.rate_hz) % 1
    width, spike, trough = rng.uniform(0.06, 0.12), rng.uniform(0.35, 1.2), rng.uniform(0.2, 0.7)
    spikes = [(width, -spike), (2 * width, trough)]
    if rng.random() < 0.25:
        spikes = [(0.06, -spike), (0.12, trough / 2), (0.18, -spike), (0.26, trough)]
    cycle = [(0, 0.3), *spikes, (rng.uniform(0.5, 0.68), -rng.uniform(0.5, 1)), (1, 0.3)]
    growth = [(0, rng.uniform(0.5, 1)), (0.4, 1), (duration - 0.3, 0.75), (duration, 0)]
    envelope = waves.through(growth, times) * _wobble(scene, len(times), 0.12, rng)
    # The discharge is not everywhere at once, so that it survives a bipolar montage.
    for name, share, lag in (("F3", 1, 0), ("F4", 1, 0), ("Pz", 0.5, rng.uniform(0, 0.08))):
        field = fields.dipole(fields.near(fields.site(name), 0.15, rng), rng.uniform(0.55, 0.8))
        wave = waves.through(cycle, (phase - lag - rng.uniform(0, 0.02)) % 1, 0.3)
        gains = share * rng.uniform(0.8, 1.2) * uv / 1.7 * scene.gains(field)
        scene.add(onset, gains, envelope * (wave - wave.mean()) / np.ptp(wave))


def evolving(scene: Scene, onset: float, duration: float, uv: float, rng: Generator) -> None:
    """A rhythm from delta to beta that grows to a peak of `uv`, changes pace, and may spread."""
    progress = np.linspace(0, 1, round(duration * scene.rate_hz))
    first = log_uniform(rng, 2.5, 20)
    last = float(np.clip(first * rng.uniform(0.25, 0.65), 1.4, 6.5))
    course = [(0, first), (rng.uniform(0.2, 0.6), np.sqrt(first * last) * rng.uniform(0.8, 1.5))]
    hz = waves.through([*course, (1, last)], progress, 1)
    cycles = np.cumsum(hz * _wobble(scene, len(hz), rng.uniform(0.03, 0.15), rng)) / scene.rate_hz
    peak = rng.uniform(0.1, 0.4)
    cycle = [(0, 0.2), (peak, -1), (peak + rng.uniform(0.12, 0.4), 0.7), (1, 0.2)]
    electrode = scene.channels[int(rng.integers(len(scene.channels)))].electrode
    under = fields.site(electrode) if electrode else fields.anywhere(rng)
    for ring in range(rng.integers(1, 5)):
        field = fields.dipole(fields.near(under, 0.1 + 0.2 * ring, rng), rng.uniform(0.4, 0.75))
        joins = ring * rng.uniform(0, 0.15)
        growth = [(joins, 0), (joins + 0.02, 0.5), (joins + 0.3, 1), (0.97, 0.9), (1, 0)]
        envelope = waves.through(growth, progress) * _wobble(scene, len(hz), 0.25, rng)
        drift = ring * 0.15 * waves.rhythm(rng, len(hz), scene.rate_hz, 0, 0.5)
        wave = waves.through(cycle, (cycles + drift + rng.random()) % 1, 0.3)
        scene.add(onset, uv * 0.75**ring * scene.gains(field), envelope * (wave - wave.mean()))


def _wobble(scene: Scene, count: int, depth: float, rng: Generator) -> Floats:
    return 1 + depth * waves.rhythm(rng, count, scene.rate_hz, 0, 1.5)
