"""What is not brain: eyes, muscles, electrodes and movement. Each is marked as an artifact."""

import numpy as np
from numpy.random import Generator

from portal.eeg.signals import Floats
from portal.eeg.simulator import fields, waves
from portal.eeg.simulator.scene import Scene

EYE = fields.unit(np.array([-0.35, 0.9, -0.05]))
CANTHI = fields.unit(np.array([[-0.75, 0.65, 0.05], [0.75, 0.65, 0.05]]))
MUSCLES = ("T7", "T8", "T7", "T8", "F7", "F8", "Fp1", "Fp2", "O1", "O2")


def blink(scene: Scene, time: float, rng: Generator) -> None:
    """The eyes roll up, so the frontal poles go positive, and recover more slowly."""
    close, reopen = rng.uniform(0.06, 0.14), rng.uniform(0.12, 0.28)
    knots = [(0, 0), (close, 1), (close + reopen, -0.12), (close + reopen + 0.4, 0)]
    eye = fields.dipole(EYE, 0.35, fields.unit(EYE + 0.6 * fields.UP))
    gains = scene.gains(fields.mirrored(eye, rng.uniform(0.85, 1.15))) * rng.uniform(120, 300)
    scene.add(time, gains, waves.through(knots, waves.clock(0.9, scene.rate_hz), 0.1))
    scene.mark(time, close + reopen, "artifact", gains, "blink")


def eye_movement(scene: Scene, time: float, rng: Generator) -> None:
    """A glance aside and back: steps of opposite sign at F7 and F8."""
    left, right = (scene.gains(fields.patch(canthus, 0.45)) for canthus in CANTHI)
    gains = (left - right) * rng.uniform(35, 90) * rng.choice([-1, 1])
    turn, hold = rng.uniform(0.04, 0.08), rng.uniform(0.4, 1.2)
    knots = [(0, 0), (turn, 1), (hold, 0.6), (hold + turn, -0.35), (hold + 1, 0)]
    scene.add(time, gains, waves.through(knots, waves.clock(hold + 1, scene.rate_hz), 0.3))
    scene.mark(time, hold + turn, "artifact", gains, "eye movement")


def muscle(scene: Scene, time: float, rng: Generator) -> None:
    """A burst of fast, spiky activity that differs from one electrode to the next."""
    duration = float(np.exp(rng.uniform(np.log(0.15), np.log(3))))
    count = round(duration * scene.rate_hz)
    field = fields.patch(fields.site(str(rng.choice(MUSCLES))), rng.uniform(0.25, 0.5))
    gains = scene.gains(fields.mirrored(field, rng.uniform(0, 1))) * rng.uniform(10, 35)
    envelope = waves.swell(count)
    for own in np.diag(gains):
        fibres = waves.rhythm(rng, count, scene.rate_hz, 55, 22)
        scene.add(time, own, envelope * fibres * (0.7 + 0.25 * np.abs(fibres)))
    scene.mark(time, duration, "artifact", gains, "muscle")


def pop(scene: Scene, time: float, rng: Generator) -> None:
    """One electrode jumps and drifts back. Its neighbours see nothing."""
    gains = _one_electrode(scene, rng) * rng.uniform(50, 220) * rng.choice([-1, 1])
    decay = float(np.exp(rng.uniform(np.log(0.015), np.log(0.4))))
    times = waves.clock(6 * decay, scene.rate_hz)
    scene.add(time, gains, np.exp(-times / decay) * (1 - np.exp(-times / 0.004)))
    scene.mark(time, max(2 * decay, 0.1), "artifact", gains, "electrode pop")


def loose_electrode(scene: Scene, time: float, rng: Generator) -> None:
    """One electrode makes and loses contact: a volley of sharp waves without any field."""
    gains = _one_electrode(scene, rng) * rng.uniform(60, 400) * rng.choice([-1, 1])
    count = 2 * rng.integers(1, 8) + 1
    turns = np.cumsum(np.exp(rng.uniform(np.log(0.015), np.log(0.25), count)))
    levels = rng.uniform(0.3, 1, count) * (np.arange(count) % 2) - rng.uniform(0, 0.3, count)
    knots = [(0, 0), *zip(turns, levels, strict=True), (turns[-1] + 0.2, 0)]
    scene.add(time, gains, waves.through(knots, waves.clock(knots[-1][0], scene.rate_hz), 0.5))
    scene.mark(time, knots[-1][0], "artifact", gains, "loose electrode")


def movement(scene: Scene, time: float, rng: Generator) -> None:
    """Large, irregular swings on electrodes that need not be neighbours."""
    duration = rng.uniform(0.5, 2)
    count = round(duration * scene.rate_hz)
    total = np.zeros(len(scene.channels))
    for _ in range(rng.integers(3, 12)):
        gains = _one_electrode(scene, rng) * rng.uniform(15, 70)
        swing = waves.rhythm(rng, count, scene.rate_hz, 1, rng.uniform(1.5, 6))
        scene.add(time, gains, waves.swell(count, 0.4) * swing)
        total += np.abs(gains)
    scene.mark(time, duration, "artifact", total, "movement")


def poor_contact(scene: Scene, rng: Generator) -> None:
    """A few electrodes near one another swing widely from start to end, partly in step."""
    count, hz = scene.values.shape[1], rng.uniform(1, 5)
    nearness = np.abs(scene.gains(fields.patch(fields.anywhere(rng), 0.6)))[scene.eeg]
    shared = waves.rhythm(rng, count, scene.rate_hz, 1, hz)
    for place in np.argsort(-nearness * rng.uniform(0.3, 1, len(nearness)))[: rng.integers(1, 4)]:
        swing = waves.rhythm(rng, count, scene.rate_hz, 1, hz) + rng.uniform(-0.5, 1) * shared
        gains = np.eye(len(scene.channels))[scene.eeg[place]] * 25 * 10 ** rng.random()
        scene.add(0, gains, swing * (0.7 + rng.uniform(0, 0.4) * np.abs(swing)))
        scene.mark(0, scene.duration_s, "artifact", gains, "poor contact")


def _one_electrode(scene: Scene, rng: Generator) -> Floats:
    channel = scene.channels[rng.choice(scene.eeg)]
    name = channel.electrode or channel.name
    return np.array(
        [float(name == (c.electrode or c.name)) - (name == c.reference) for c in scene.channels]
    )


SHARES = {
    blink: 0.48,
    eye_movement: 0.18,
    muscle: 0.17,
    pop: 0.08,
    loose_electrode: 0.05,
    movement: 0.04,
}


def add_artifacts(scene: Scene, rng: Generator, per_min: float) -> None:
    """A waking patient's usual mix."""
    makers = list(SHARES)
    for time in waves.moments(rng, per_min, scene.duration_s, 0.8):
        makers[rng.choice(len(makers), p=list(SHARES.values()))](scene, time, rng)
