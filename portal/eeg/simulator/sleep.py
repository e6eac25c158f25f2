"""A simulated night: one EEG channel, both EOGs, airflow and SpO2, with its hypnogram."""

from dataclasses import dataclass
from itertools import groupby
from typing import Self

import numpy as np
from numpy.random import Generator

from portal.eeg import hypnogram
from portal.eeg.header import Channel
from portal.eeg.hypnogram import EPOCH_S
from portal.eeg.kinds import Mark
from portal.eeg.signals import Floats, Signals
from portal.eeg.simulator import waves
from portal.eeg.simulator.breathing import breathe
from portal.eeg.simulator.scene import Scene

RATE_HZ = 100.0
CHANNELS = (
    Channel("C3", RATE_HZ, electrode="C3"),
    Channel("LOC", RATE_HZ, type="eog"),
    Channel("ROC", RATE_HZ, type="eog"),
    Channel("Airflow", RATE_HZ, "a.u.", "airflow"),
    Channel("SpO2", RATE_HZ, "%", "spo2"),
)
CYCLE = (("N1", 2, 8), ("N2", 20, 50), ("N3", 15, 45), ("N2", 10, 30), ("R", 20, 50), ("W", 2, 16))
"""Each stage with the fewest and most epochs that it lasts."""
RHYTHMS_HZ = ((1.0, 0.5), (5.0, 2.0), (10.0, 0.7), (22.0, 7.0))
RHYTHMS_UV = {
    "W": (4, 5, 13, 7),
    "N1": (6, 8, 4, 3),
    "N2": (11, 9, 3, 2.5),
    "N3": (36, 10, 3, 2.2),
    "R": (5, 7, 3, 2.6),
}
SACCADE = [(0, 0), (0.12, 1), (0.5, 0.25), (1.2, 0)]
BLINK = [(0, 0), (0.12, 1), (0.35, -0.1), (0.7, 0)]
K_COMPLEX = [(0, 0), (0.25, -1), (0.7, 0.6), (1.3, 0)]


@dataclass(frozen=True)
class _Sleeper:
    """What differs between people, as gains on the five channels."""

    brain: Floats
    sideways: Floats
    upwards: Floats

    @classmethod
    def random(cls, rng: Generator) -> Self:
        size, eyes = np.exp(rng.normal(0, (0.12, 0.25)))
        brain = size * np.array([1, *rng.uniform(0.5, 0.8) * rng.uniform(0.9, 1.1, 2), 0, 0])
        sideways = eyes * np.array([0.03, 1, -rng.uniform(0.75, 1.2), 0, 0])
        return cls(brain, sideways, eyes * np.array([0.1, -0.5, rng.uniform(0.3, 0.9), 0, 0]))


def simulate_night(
    seed: int, duration_s: float = 4 * 3600, events_per_hour: float = 12.0
) -> tuple[Signals, list[Mark]]:
    """The recording, and marks of each epoch's stage and of the apneas and hypopneas."""
    rng = np.random.default_rng(seed)
    stages, sleeper = _stages(rng, hypnogram.count(duration_s)), _Sleeper.random(rng)
    scene = Scene(CHANNELS, np.zeros((len(CHANNELS), round(len(stages) * EPOCH_S * RATE_HZ))))
    start = 0.0
    for stage, epochs in groupby(stages):
        seconds = len(list(epochs)) * EPOCH_S
        _add_brain(scene, sleeper, stage, start, seconds, rng)
        _add_eyes(scene, sleeper, stage, start, seconds, rng)
        start += seconds
    asleep = np.array(stages) != "W"
    scene.values[3], scene.values[4], events = breathe(rng, asleep, RATE_HZ, events_per_hour)
    staged = hypnogram.as_marks({epoch: f"sleep_{stage}" for epoch, stage in enumerate(stages)})
    return scene.signals(), staged + events


def _stages(rng: Generator, count: int) -> list[str]:
    """A recording too short for a cycle gets a hurried one."""
    stages = ["W"] * int(rng.integers(25, 60))
    while len(stages) < count or "R" not in stages:
        for stage, fewest, most in CYCLE:
            stages += [stage] * int(rng.integers(fewest, most))
    hurry = len(stages) / count if stages.count("R") < CYCLE[4][2] else 1
    return [stages[int(epoch * hurry)] for epoch in range(count)]


def _add_brain(
    scene: Scene, sleeper: _Sleeper, stage: str, start: float, seconds: float, rng: Generator
) -> None:
    count = round(seconds * RATE_HZ)
    hz = waves.frequencies(count, RATE_HZ)
    shapes = [np.exp(-0.5 * ((hz - at) / width) ** 2) for at, width in RHYTHMS_HZ]
    power = sum(uv**2 * s / s.sum() for uv, s in zip(RHYTHMS_UV[stage], shapes, strict=True))
    level = float(np.linalg.norm(RHYTHMS_UV[stage]))
    waxing = 1 + 0.25 * np.tanh(waves.rhythm(rng, count, RATE_HZ, 0, 0.02))
    scene.add(start, level * sleeper.brain, waxing * waves.coloured(rng, count, np.sqrt(power)))
    for own in np.eye(len(CHANNELS))[:3]:
        scene.add(start, rng.uniform(3, 6) * own, waves.coloured(rng, count, 1 / (hz + 0.5)))
    for time in waves.moments(rng, {"N2": 3, "N3": 1}.get(stage, 0), seconds, 2):
        spindle = waves.swell(100, 0.45) * np.sin(2 * np.pi * 13 * waves.clock(1, RATE_HZ))
        scene.add(start + time, rng.uniform(10, 25) * sleeper.brain, spindle)
    for time in waves.moments(rng, 1.5 * (stage == "N2"), seconds, 4):
        scene.add(start + time, rng.uniform(50, 100) * sleeper.brain, _wave(K_COMPLEX))


def _add_eyes(
    scene: Scene, sleeper: _Sleeper, stage: str, start: float, seconds: float, rng: Generator
) -> None:
    """REM has bursts with quiet minutes between them. A waking eye hardly rests, and blinks."""

    def add(time: float, gains: Floats, wave: Floats) -> None:
        if time < seconds - 1:
            scene.add(start + time, gains, wave)

    count = round(seconds * RATE_HZ)
    if stage == "N1":
        scene.add(start, 18 * sleeper.sideways, waves.rhythm(rng, count, RATE_HZ, 0.2, 0.1))
    if stage == "W":
        for own in np.eye(len(CHANNELS))[1:3]:
            tension = np.exp(0.5 * waves.rhythm(rng, count, RATE_HZ, 0, 0.05))
            scene.add(start, 12 * own, tension * waves.rhythm(rng, count, RATE_HZ, 28, 12))
    for time in waves.moments(rng, rng.uniform(6, 18) * (stage == "W"), seconds, 1):
        add(time, rng.uniform(120, 260) * sleeper.upwards, _wave(BLINK))
    per_min = {"W": 3, "R": rng.uniform(0.8, 2.5)}.get(stage, 0)
    for burst in waves.moments(rng, per_min, seconds, 4):
        size = rng.lognormal(np.log(110 if stage == "W" else 65), 0.4)
        for time in burst + np.cumsum(rng.uniform(0.4, 2.5, rng.geometric(0.18))):
            add(time, size * rng.normal() * sleeper.sideways, _wave(SACCADE))


def _wave(knots: waves.Knots) -> Floats:
    return waves.through(knots, waves.clock(knots[-1][0], RATE_HZ))
