"""Small spikes among look-alikes, made without the simulator that the starter learned from."""

import numpy as np

from detection.methods.interface import Example
from portal.eeg.electrodes import position
from portal.eeg.kinds import Mark
from portal.eeg.signals import Signals


def bell(times, centre, width):
    return np.exp(-0.5 * ((times - centre) / width) ** 2)


def planted(patient, signals, seed, true_at="T7", false_at=("P4",), reach=0.45, after=0.35):
    """30 marked spikes of 30 to 80 µV at `true_at`, and 30 unmarked ones like them elsewhere."""
    rng = np.random.default_rng(seed)
    duration = signals.header.duration_s
    eeg = {i: c for i, c in enumerate(signals.header.channels) if c.type == "eeg"}
    channels = list(eeg.values())
    values = np.array([signals.read(index, 0, duration) for index in eeg])
    points = np.array([position(channel.electrode) for channel in channels])
    times = np.arange(values.shape[1]) / channels[0].rate_hz
    onsets = rng.permutation(np.linspace(2, duration - 2, 60) + rng.uniform(-0.4, 0.4, 60))
    for number, onset in enumerate(onsets):
        centre = position(true_at if number < 30 else str(rng.choice(false_at)))
        field = bell(np.linalg.norm(points - centre, axis=1), 0, reach)
        near = np.flatnonzero(np.abs(times - onset) < 0.6)
        t, width = times[near] - onset, rng.uniform(0.009, 0.02)
        wave = -bell(t, 0, width) + 0.3 * bell(t, 2.5 * width, width) - after * bell(t, 0.18, 0.06)
        values[:, near] += rng.uniform(30, 80) * np.outer(field, wave)
    marks = [Mark(float(onset), 0.0, "spike") for onset in sorted(onsets[:30])]
    return Example(patient, Signals.from_array(values, channels), marks, [(0.0, duration)])
