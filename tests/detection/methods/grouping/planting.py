"""Clear spikes from two foci and a look-alike, made without the simulator that models learn on."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from portal.eeg.electrodes import position
from portal.eeg.header import Channel
from portal.eeg.montages import CHAINS
from portal.eeg.signals import Signals
from tests.detection.methods.spikes.planting import bell


def spike(t, width, after=0.4):
    return -bell(t, 0, width) + 0.3 * bell(t, 2.5 * width, width) - after * bell(t, 0.18, 0.06)


SHAPES = {
    "spike": spike,
    "positive": lambda t, width: -spike(t, width),
    "bare": lambda t, width: spike(t, width, after=0),
    "blunt": lambda t, width: -bell(t, 0, 2.4 * width),
    "wicket": lambda t, width: (
        (0.45 - (1 - np.abs(np.sin(9 * np.pi * t))) * 1.4) * bell(t, 0, 0.12)
    ),
    "pop": lambda t, width: -np.exp(-np.abs(t) / np.where(t < 0, 0.004, 0.06)),
}


@dataclass(frozen=True)
class Source:
    electrode: str
    shape: str = "spike"
    count: int = 120
    reach: float = 0.5


DESIGNS = {
    "another field": (Source("T7"), Source("F8"), Source("P4")),
    "the next electrode": (Source("F7"), Source("P7"), Source("T7")),
    "opposite polarity": (Source("T7"), Source("F8"), Source("T7", "positive")),
    "no after-wave": (Source("T7"), Source("F8"), Source("T7", "bare")),
    "a blunter wave": (Source("F7"), Source("T7"), Source("T7", "blunt")),
    "wickets": (Source("T7"), Source("T8"), Source("T7", "wicket")),
    "electrode pops": (Source("F3"), Source("C4"), Source("F3", "pop", reach=0.2)),
    "few": (Source("T7", count=30), Source("C4", count=20), Source("P7", "bare", count=15)),
}
"""By what sets the look-alike apart. It is the last source of each."""


def plant(background, sources, duration, seed=0, uv=(90, 180)):
    """The background's EEG, mirrored as often as needed, and each source's peak times."""
    rng = np.random.default_rng(seed)
    eeg = {i: c for i, c in enumerate(background.header.channels) if c.electrode}
    channels, rate = list(eeg.values()), next(iter(eeg.values())).rate_hz
    values = np.array([background.read(i, 0, min(background.header.duration_s, 600)) for i in eeg])
    count = round(duration * rate)
    values = np.pad(values, ((0, 0), (0, max(count - values.shape[1], 0))), "reflect")[:, :count]
    points = np.array([position(channel.electrode) for channel in channels])
    slots, step = np.linspace(2, duration - 2, sum(one.count for one in sources), retstep=True)
    slots = rng.permutation(slots + rng.uniform(-0.15, 0.15, len(slots)) * min(step, 5))
    planted = np.split(slots, np.cumsum([one.count for one in sources])[:-1])
    for source, onsets in zip(sources, planted, strict=True):
        for onset in onsets:
            centre = position(source.electrode) + rng.normal(0, 0.03, 3)
            field = bell(np.linalg.norm(points - centre, axis=1), 0, source.reach)
            near = np.arange(round((onset - 0.6) * rate), round((onset + 0.6) * rate))
            wave = SHAPES[source.shape](near / rate - onset, rng.uniform(0.009, 0.02))
            values[:, near] += rng.uniform(*uv) * np.outer(field, wave)
    return Signals.from_array(values, channels), [np.sort(onsets) for onsets in planted]


def as_bipolar(signals):
    duration, channels = signals.header.duration_s, signals.header.channels
    at = {c.electrode: signals.read(index, 0, duration) for index, c in enumerate(channels)}
    pairs = [pair for chain in CHAINS["longitudinal"] for pair in pairwise(chain.split())]
    pairs = [(a, b) for a, b in pairs if a in at and b in at]
    derived = [Channel(f"{a}-{b}", channels[0].rate_hz, electrode=a, reference=b) for a, b in pairs]
    return Signals.from_array(np.array([at[a] - at[b] for a, b in pairs]), derived)


def near(onsets, others, within=0.1):
    """Which of `onsets` lie `within` seconds of one of the `others`."""
    return (np.abs(np.subtract.outer(onsets, others)) <= within).any(axis=1)


def right_by_majority(groups, is_spike):
    """The share of proposals that deciding each group as a whole gets right."""
    return sum(max(is_spike[rows].sum(), (~is_spike[rows]).sum()) for rows in groups) / len(
        is_spike
    )


def altered(signals, change=lambda values: None, **header):
    """A copy whose (channels, samples) went through `change`, with other fields in its header."""
    rows = range(len(signals.header.channels))
    values = np.array([signals.read(row, 0, signals.header.duration_s) for row in rows])
    change(values)
    return Signals(replace(signals.header, **header), list(values))
