"""From labelled recordings to a model."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from detection.methods.apen import features
from detection.methods.apen.classifier import MOMENTS_SHAPE, has_both_classes, moments_of
from detection.methods.apen.features import Features
from detection.methods.interface import Example
from detection.methods.model import Model
from portal.eeg import spans
from portal.eeg.errors import BadInput
from portal.eeg.header import MICROVOLTS
from portal.eeg.kinds import Mark
from portal.eeg.signals import Floats
from portal.eeg.spans import Span

NAME = "apen-lls"
POWERS = ("relative", "absolute")
"""Band power against the recording's own background, or in µV² as published."""
THRESHOLD = 0.6
REJECTED_WEIGHT = 5.0
"""A rejected proposal is a known mistake, which hours of easy background would else drown."""

METHOD = (
    "Approximate entropy and the two of six band powers that correlate best with the label, in "
    "2 s windows, weighed by linear least squares; windows are then joined into seizures."
)
LIMITS = (
    "It sees a lasting rise in band power, not rhythm or evolution: chewing, movement, arousal "
    "and bursts of slow waves can raise false alarms.",
    "It misses seizures shorter than about 6 s, low-voltage ones, and those that fill over three "
    "quarters of the seven minutes around them, as in status epilepticus.",
)

_PIECE_S = 600

Moments = dict[str, Floats]
"""The classifier's moments for each of POWERS."""


def no_moments() -> Moments:
    return {power: np.zeros(MOMENTS_SHAPE) for power in POWERS}


def add(first: Moments, second: Moments) -> Moments:
    return {power: first[power] + second[power] for power in POWERS}


def measure(example: Example) -> Moments:
    """The moments of the marked, rejected and read seconds. The rest is never looked at."""
    accepted, rejected = (
        [(m.onset, m.onset + m.duration) for m in example.marks if m.rejected == side]
        for side in (False, True)
    )
    source = Features(example.signals)
    calibrated = all(channel.unit == MICROVOLTS for channel in source.channels)
    # A seizure marked by its onset alone has an unknown extent: what follows is no background.
    unsure = [(start, start + _PIECE_S) for start, stop in accepted if stop <= start]
    read = spans.subtract(example.read, unsure)
    moments = no_moments()
    labelled = spans.intersect([*accepted, *rejected, *read], example.signals.header.recorded)
    for seconds in _pieces(labelled):
        seizure = _support(seconds, example.marks)
        negative = np.maximum(_inside(seconds, read), REJECTED_WEIGHT * _inside(seconds, rejected))
        negative = np.where(seizure > 0, 1 - seizure, negative)
        for power in POWERS if calibrated else POWERS[:1]:
            inputs = source.inputs(seconds, relative=power == "relative")
            moments[power] += moments_of(inputs, negative, seizure)
    return moments


def make_model(moments: Moments, threshold: float = THRESHOLD) -> Model:
    if not has_both_classes(moments["relative"]):
        raise BadInput("training needs usable EEG both inside and outside the seizure labels")
    parameters = {"threshold": threshold, "features": features.description()}
    return Model(NAME, parameters, moments, {"method": METHOD, "limits": list(LIMITS)})


def _pieces(labelled: Sequence[Span]) -> Iterator[range]:
    """Cover each span's seconds once, in ranges short enough to hold in memory."""
    whole = spans.merge((math.floor(start), math.ceil(stop)) for start, stop in labelled)
    for start, stop in whole:
        for first in range(int(start), int(stop), _PIECE_S):
            yield range(first, min(first + _PIECE_S, int(stop)))


def _support(seconds: range, marks: Sequence[Mark]) -> Floats:
    """For each second, the share of its readers who call it a seizure."""
    support = np.zeros(len(seconds))
    for mark in marks:
        if not mark.rejected:
            inside = _inside(seconds, [(mark.onset, mark.onset + mark.duration)])
            support = np.maximum(support, mark.support * inside)
    return support


def _inside(seconds: range, stretches: Sequence[Span]) -> Floats:
    """1 for each second whose middle lies in a stretch, else 0."""
    edges = np.ravel(spans.merge(stretches))
    edges_passed = np.searchsorted(edges, np.array(seconds) + 0.5, "right")
    return np.asarray(edges_passed % 2, dtype=np.float64)
