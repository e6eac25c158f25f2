"""Generalised spike-and-wave on a resting background."""

from collections.abc import Sequence

import numpy as np

from portal.eeg.signals import Signals
from portal.eeg.simulator import waves
from portal.eeg.simulator.patient import resting
from portal.eeg.spans import Span

REPEAT_HZ = 3.0
_COMPLEX_UV = [(0, 0), (0.03, -250), (0.06, 100), (0.19, -220), (0.3, 60), (1 / REPEAT_HZ, 0)]


def simulate_absences(seed: int, duration_s: float, spans: Sequence[Span]) -> Signals:
    """19 electrodes at 250 Hz, with 3 Hz spike-and-wave in each span, largest at the front."""
    rate_hz = 250.0
    scene = resting(np.random.default_rng(seed), duration_s, rate_hz)
    eeg = [channel for channel in scene.channels if channel.type == "eeg"]
    field = [1.0 if channel.name.startswith("F") else 0.6 for channel in eeg]
    values = scene.values[: len(eeg)]
    for start, stop in spans:
        part = values[:, round(start * rate_hz) : round(stop * rate_hz)]
        times = np.arange(part.shape[1]) / rate_hz % (1 / REPEAT_HZ)
        part += np.outer(field, waves.through(_COMPLEX_UV, times))
    return Signals.from_array(values, eeg)
