"""Simulated EEG with sources whose places and times are known."""

import numpy as np
from scipy import signal

from portal.eeg.electrodes import position
from portal.eeg.header import Channel
from portal.eeg.signals import Signals
from portal.eeg.simulator import fields, waves
from tests.support import edf

RATE = 128
NAMES = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()  # noqa: SIM905
POINTS = np.array([position(name) for name in NAMES])


def field(electrode, depth=0.5):
    return fields.dipole(fields.site(electrode), depth)(POINTS)


def background(rng, seconds):
    """About 15 µV of 1/f activity from more sources than electrodes, and waxing alpha."""
    count = seconds * RATE
    hz = waves.frequencies(count, RATE)
    values = rng.normal(0, 1, (len(NAMES), count))
    for _ in range(40):
        gains = fields.dipole(fields.anywhere(rng), rng.uniform(0.35, 0.65))(POINTS)
        values += 6 * np.outer(gains, waves.coloured(rng, count, hz / (hz + 0.5) / (hz + 1.5)))
    for electrode in ("O1", "O2"):
        values += 12 * np.outer(field(electrode), waves.rhythm(rng, count, RATE, 10, 0.5))
    return values


def blinks(rng, seconds):
    """Their course in µV, and their times."""
    times = np.arange(2, seconds - 2, 4.0)
    times += rng.uniform(-1, 1, len(times))
    clock = np.arange(seconds * RATE) / RATE
    return 200 * np.exp(-0.5 * ((clock - times[:, None]) / 0.08) ** 2).sum(axis=0), times


def blinking(seed=0, seconds=60):
    """EEG with blinks, the same without them, and the blinks' course and times."""
    rng = np.random.default_rng(seed)
    clean = background(rng, seconds)
    course, times = blinks(rng, seconds)
    gains = fields.mirrored(fields.patch(fields.site("Fp1"), 0.4))(POINTS)
    return clean + np.outer(gains / gains.max(), course), clean, course, times


def evoked(seed=0, seconds=60):
    """EEG with blinks and its stimuli, each followed at Pz by −60 µV at 0.15 s and 40 at 0.35."""
    values = blinking(seed, seconds)[0]
    onsets = np.round(np.arange(1, seconds - 2, 1.37) * RATE) / RATE
    since = np.arange(seconds * RATE) / RATE - onsets[:, None]
    trough, peak = (np.exp(-0.5 * ((since - at) / 0.03) ** 2).sum(axis=0) for at in (0.15, 0.35))
    gains = field("Pz") / field("Pz")[NAMES.index("Pz")]
    return values + np.outer(gains, 40 * peak - 60 * trough), onsets.tolist()


def as_edf(values, onsets=(), text="tone"):
    events = [(onset, None, text) for onset in onsets]
    return edf(dict(zip(NAMES, values, strict=True)), rate=RATE, events=events)


def as_table(onsets, text):
    return "".join(["onset\ttrial_type\n", *(f"{onset}\t{text}\n" for onset in onsets)]).encode()


def seizure(seed, frequencies, apart_s=2.0, evolving=False, uv=(40, 90)):
    """60 s, and each source's electrode and start. The first starts at about 25 s."""
    rng = np.random.default_rng(seed)
    values, clock = background(rng, 60), np.arange(60 * RATE) / RATE
    places = rng.choice(["F7", "F8", "T7", "T8", "C3", "C4", "P7", "P8", "Fz", "Pz"], 4, False)
    starts = rng.uniform(23, 27) + apart_s * np.arange(len(frequencies))
    for place, start, hz in zip(places, starts, rng.permutation(frequencies), strict=False):
        since = np.maximum(clock - start, 0)
        slowing = 1 - 0.4 * since / 35 + 0.03 * waves.rhythm(rng, len(clock), RATE, 0, 0.3)
        phase = 2 * np.pi * (np.cumsum(hz * slowing) / RATE if evolving else hz * clock)
        phase += rng.uniform(0, 2 * np.pi)
        wave = signal.sawtooth(phase, 0.2) if evolving else np.sin(phase)
        size = np.minimum(since / 0.5, 1) * (1 + evolving * since / 20) * rng.uniform(*uv)
        values += np.outer(field(place), size * wave)
    return values, list(zip(places.tolist(), starts.tolist(), strict=False))


def recorded(values, names=NAMES, **extra):
    """As signals. Each of `extra` is a channel of the type that it is named for."""
    pairs = [(*name.split("-"), None)[:2] for name in names]
    channels = [
        Channel(name, RATE, electrode=one, reference=other)
        for name, (one, other) in zip(names, pairs, strict=True)
    ]
    channels += [Channel(name.upper(), RATE, type=name) for name in extra]
    return Signals.from_array(np.array([*values, *extra.values()]), channels)
