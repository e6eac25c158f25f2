"""Airflow and oxygen saturation through a night, with apneas and hypopneas."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from portal.eeg.hypnogram import EPOCH_S
from portal.eeg.kinds import Mark
from portal.eeg.signals import Floats
from portal.eeg.simulator import waves

FLOW_LEFT = {"apnea": (0.0, 0.04), "hypopnea": (0.35, 0.5)}
APART_S = 100.0
CIRCULATION_S = 15.0


def breathe(
    rng: Generator, asleep: NDArray[np.bool_], rate_hz: float, per_hour: float
) -> tuple[Floats, Floats, list[Mark]]:
    """Flow of about ±1, SpO2 in per cent, and the events. `asleep` has a value for each epoch."""
    times = waves.clock(len(asleep) * EPOCH_S, rate_hz)
    wander = waves.rhythm(rng, len(times), rate_hz, 0, 0.01)
    phase = 2 * np.pi * np.cumsum(rng.uniform(0.2, 0.3) * (1 + 0.06 * wander)) / rate_hz
    depth, oxygen = 1 + 0.08 * np.tanh(wander), np.full(len(times), rng.uniform(94, 98))
    events = []
    for onset in waves.moments(rng, per_hour / 60, len(asleep) * EPOCH_S, APART_S):
        if asleep[int(onset // EPOCH_S)]:
            kind, duration = str(rng.choice(list(FLOW_LEFT))), rng.uniform(13, 35)
            left, lost = rng.uniform(*FLOW_LEFT[kind]), rng.uniform(4, 8)
            near = slice(round(onset * rate_hz), round((onset + APART_S) * rate_hz))
            since, late = times[near] - onset, duration + CIRCULATION_S
            flow = [(0, 1), (0.5, left), (duration - 0.5, left), (duration, 1.2), (late, 1)]
            depth[near] *= waves.through(flow, since)
            oxygen[near] -= waves.through([(CIRCULATION_S, 0), (late, lost), (late + 15, 0)], since)
            events.append(Mark(round(onset, 2), round(duration, 2), kind, "Airflow"))
    return depth * np.sin(phase) + rng.normal(0, 0.02, len(times)), oxygen.round(), events
