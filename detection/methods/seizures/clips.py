"""The few minutes around each label, and a sample of the read EEG, small enough for memory."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from detection.methods.apen.blocks import FILTER, RATE_HZ
from detection.methods.interface import Example
from detection.methods.prepare import read_eeg
from portal.eeg import spans
from portal.eeg.kinds import Mark
from portal.eeg.signals import Floats
from portal.eeg.simulator import Scene
from portal.eeg.spans import Span

AROUND_S, LONGEST_S, PIECE_S, SHORTEST_S = 90, 180, 180, 8
MOST_SEIZURES, MOST_REJECTED, MOST_READ = 60, 40, 50
MOST_CHANNELS = 32
UNKNOWN_EXTENT_S = 600
"""After a seizure that is marked by its onset alone, this much is no background."""
REJECTED_WEIGHT = 5.0
"""A rejected proposal is a known mistake, which hours of easy background would else drown."""
UNSURE_S, UNSURE_WEIGHT = 8, 0.2
"""The scalp often shows nothing yet in the first seconds of a marked seizure."""

Place = tuple[Example, Span]


@dataclass(frozen=True)
class Clip:
    """EEG as the detector filters it. For each second, `targets` is the share of readers who call
    it a seizure, and `weights` is how much that counts: 0 where nobody has read it.
    """

    patient: str
    scene: Scene
    targets: Floats
    weights: Floats

    @property
    def has_seizure(self) -> bool:
        return bool((self.targets * self.weights).any())


def choose_places(examples: Sequence[Example], rng: Generator) -> list[Place]:
    """Where there are too many seizures, rejections or read pieces, a random sample of each."""
    seizures: list[Place] = []
    rejected: list[Place] = []
    read: list[Place] = []
    for example in examples:
        for chosen, side in ((seizures, False), (rejected, True)):
            chosen += [(example, _around(m)) for m in example.marks if m.rejected == side]
        rest = spans.subtract(example.read, [_around(mark) for mark in example.marks])
        read += [(example, piece) for piece in pieces(example, rest)]
    return [
        *some_of(seizures, MOST_SEIZURES, rng),
        *some_of(rejected, MOST_REJECTED, rng),
        *some_of(read, MOST_READ, rng),
    ]


def some_of(places: Sequence[Place], most: int, rng: Generator) -> list[Place]:
    return [places[index] for index in np.sort(rng.permutation(len(places))[:most])]


def pieces(example: Example, stretches: Sequence[Span]) -> list[Span]:
    return [
        (first, min(first + PIECE_S, stop))
        for start, stop in spans.intersect(stretches, example.signals.header.recorded)
        for first in np.arange(start, stop - SHORTEST_S, PIECE_S).tolist()
    ]


def clip_of(example: Example, span: Span, rng: Generator) -> Clip:
    first = max(math.floor(span[0]), 0)
    last = max(math.floor(min(span[1], example.signals.header.duration_s)), first + SHORTEST_S)
    eeg = read_eeg(example.signals, first, last, RATE_HZ, FILTER)
    rows = np.sort(rng.permutation(len(eeg.channels))[:MOST_CHANNELS])
    channels = [replace(eeg.channels[row], rate_hz=RATE_HZ, gain=1.0) for row in rows]
    labels = _labels(example, np.arange(first + 0.5, last, dtype=np.float64))
    return Clip(example.patient, Scene(channels, eeg.values[rows]), *labels)


def _around(mark: Mark) -> Span:
    return mark.onset - AROUND_S, mark.onset + min(mark.duration, LONGEST_S) + AROUND_S


def _labels(example: Example, times: Floats) -> tuple[Floats, Floats]:
    def inside(start: float, duration: float) -> Floats:
        return np.asarray((times >= start) & (times < start + duration), np.float64)

    targets, weights = np.zeros((2, len(times)))
    for start, stop in example.read:
        weights = np.maximum(weights, inside(start, stop - start))
    accepted = [mark for mark in example.marks if not mark.rejected]
    for mark in accepted:
        weights *= 1 - inside(mark.onset, UNKNOWN_EXTENT_S * (mark.duration <= 0))
    for mark in example.marks:
        if mark.rejected:
            weights = np.maximum(weights, REJECTED_WEIGHT * inside(mark.onset, mark.duration))
    for mark in accepted:
        within = inside(mark.onset, mark.duration)
        unsure = inside(mark.onset, min(UNSURE_S, mark.duration / 4))
        targets = np.maximum(targets, mark.support * within)
        weights = np.where(within, np.where(unsure, UNSURE_WEIGHT, 1.0), weights)
    return targets, weights
