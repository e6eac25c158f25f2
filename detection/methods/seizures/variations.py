"""One clip as other laboratories might have recorded it, and with simulated events added."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from scipy import signal

from detection.methods.apen.blocks import FILTER, RATE_HZ
from detection.methods.seizures import rhythms
from detection.methods.seizures.clips import Clip
from detection.methods.seizures.mimics import MIMICS, heartbeat, restlessness, tension
from detection.methods.seizures.rhythms import log_uniform
from portal.eeg.electrodes import position
from portal.eeg.errors import BadInput
from portal.eeg.header import Channel
from portal.eeg.signals import Floats
from portal.eeg.simulator import Scene

USUAL_UV = 12.0
"""The typical channel's spread, for which the simulated events are sized."""
MIMIC_EVERY_S = 35
_PLACES = ("C3", "C4", "T7", "T8", "F3", "F4", "P3", "P4", "F7", "F8", "P7", "P8", "Cz", "Fz", "Pz")


def with_mimics(clip: Clip, rng: Generator) -> Clip:
    """Seizures get them too, or every artifact would speak against one."""
    added, seconds = _blank(clip), len(clip.targets)
    weights = clip.weights.copy()
    if rng.random() < 0.2:
        heartbeat(added, rng)
    for onset in np.arange(rng.uniform(0, 25), seconds - 5, MIMIC_EVERY_S):
        duration = log_uniform(rng, 5, MIMIC_EVERY_S)
        during = slice(int(onset), int(onset + duration) + 1)
        if clip.targets[during].any():
            (tension if rng.random() < 0.7 else restlessness)(added, onset, duration, rng)
            weights[during] *= 0.3
        else:
            MIMICS[rng.integers(len(MIMICS))](added, onset, duration, rng)
            weights[during] *= 2
    return replace(_with(clip, added), weights=weights)


def with_seizures(clip: Clip, rng: Generator) -> Clip:
    """Absences or one evolving seizure, over no more than about half of a clip that has none."""
    added, seconds = _blank(clip), len(clip.targets)
    targets = clip.targets.copy()
    if rng.random() < 0.35:
        starts = np.arange(rng.integers(0, min(25, seconds - 4)), seconds - 4, 35)
        planted = [(int(start), round(log_uniform(rng, 3, 16))) for start in starts]
        for onset, duration in planted:
            rhythms.spike_and_wave(added, onset, duration, log_uniform(rng, 130, 600), rng)
    else:
        duration = round(min(rng.uniform(12, 70), 0.6 * seconds))
        planted = [(int(rng.integers(0, seconds - duration)), duration)]
        rhythms.evolving(added, *planted[0], log_uniform(rng, 45, 180), rng)
        if rng.random() < 0.4:
            tension(added, planted[0][0] + rng.uniform(0, duration / 2), duration / 2, rng)
    for onset, duration in planted:
        targets[onset : onset + duration] = 1
    return replace(_with(clip, added), targets=targets)


def recorded_otherwise(clip: Clip, rng: Generator) -> Clip:
    """In another montage, on fewer channels, a little faster or slower, through other filters."""
    clip = replace(clip, scene=_in_another_montage(clip.scene, rng))
    scene, count = clip.scene, len(clip.scene.channels)
    wanted = int(rng.choice([1, 2, 4, 8, count], p=[0.2, 0.08, 0.12, 0.3, 0.3]))
    rows = np.sort(_by_chance_of_showing(clip, rng)[:wanted])
    channels = [scene.channels[row] for row in rows]
    if rng.random() < 0.15:
        channels = [replace(channel, electrode=None) for channel in channels]
    pace = log_uniform(rng, 0.85, 1.18)
    values = _tilted(_at_pace(scene.values[rows], pace), rng)
    source = ((np.arange(values.shape[1] // RATE_HZ) + 0.5) * pace).astype(int)
    return Clip(clip.patient, Scene(channels, values), clip.targets[source], clip.weights[source])


def _in_another_montage(scene: Scene, rng: Generator) -> Scene:
    if len(scene.channels) < 8 or any(channel.reference for channel in scene.channels):
        return scene
    choice = rng.random()
    if choice < 0.35:
        try:
            bipolar = scene.bipolar()
        except (BadInput, ValueError):
            return scene
        return bipolar if len(bipolar.channels) >= 4 else scene
    return scene.referred_to("average") if choice < 0.5 else scene


def _by_chance_of_showing(clip: Clip, rng: Generator) -> list[int]:
    """The rows in random order, but first one that shows the seizure, so that the label holds."""
    order: list[int] = rng.permutation(len(clip.scene.channels)).tolist()
    seizure = clip.targets > 0
    if seizure.any() and not seizure.all():
        values = np.nan_to_num(clip.scene.values)
        middle = signal.sosfilt(signal.butter(2, (3, 12), "band", fs=RATE_HZ, output="sos"), values)
        level = middle.reshape(len(values), -1, RATE_HZ).std(axis=2) + 1e-12
        rise = np.median(level[:, seizure], axis=1) / np.median(level[:, ~seizure], axis=1)
        order.sort(key=[next(r for r in order if rise[r] >= np.quantile(rise, 0.75))].count)
    return order[::-1]


def _at_pace(values: Floats, pace: float) -> Floats:
    fine = signal.resample_poly(values, 4, 1, axis=1, window=("kaiser", 5.0))
    places = np.arange(int(values.shape[1] / pace) // RATE_HZ * RATE_HZ) * pace * 4
    below, part = places.astype(int), places % 1
    paced: Floats = fine[:, below] * (1 - part) + fine[:, below + 1] * part
    return paced


def _tilted(values: Floats, rng: Generator) -> Floats:
    """With the top of the band cut or raised, as another rate, amplifier or filter would."""
    tilted = values.copy()
    tilted[:, 1:] += rng.uniform(-0.3, 0.7) * values[:, :-1]
    return tilted


def _blank(clip: Clip) -> Scene:
    """A channel without a place on the head borrows one."""
    channels = [
        c
        if all(position(name) for name in (c.electrode or "", c.reference or "Cz"))
        else Channel(c.name, RATE_HZ, electrode=_PLACES[row % len(_PLACES)])
        for row, c in enumerate(clip.scene.channels)
    ]
    return Scene(channels, np.zeros_like(clip.scene.values))


def _with(clip: Clip, added: Scene) -> Clip:
    """Sized by the clip's own background, whose gain may be unknown."""
    values = clip.scene.values
    spreads = values.reshape(len(values), -1, RATE_HZ)[:, clip.targets == 0].std(axis=2)
    known = spreads[np.isfinite(spreads)]
    size = float(np.median(known)) / USUAL_UV if known.size else 1.0
    filtered = np.array([FILTER.apply(row, RATE_HZ) for row in added.values])
    return replace(clip, scene=Scene(clip.scene.channels, values + size * filtered))
