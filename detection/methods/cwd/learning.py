"""Fitting the threshold and the score's steepness to labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from detection.methods.cwd import minutes
from detection.methods.cwd.scale import Scale
from detection.methods.interface import Example
from portal.eeg.errors import BadInput
from portal.eeg.signals import Floats

REACH_S = 0.25
REJECTED_S = 0.15
BASE_MARKS = 20
"""The base model counts as much as this many accepted marks."""
STEEPNESS = (1.0, 12.0)


@dataclass(frozen=True)
class Judged:
    """The divergence at a peak, and the share of readers who take it for a spike."""

    divergence: float
    support: float


def judged_peaks(example: Example, svd: str) -> list[Judged]:
    """The highest peak at each accepted mark, those at rejected ones, and the rest of the read."""
    around = [(m.onset - REACH_S, m.onset + m.duration + REACH_S) for m in example.marks]
    try:
        peaks = [
            peak
            for index in minutes.covering(example.signals, [*example.read, *around])
            for peak in minutes.measure(example.signals, index, svd == "on").peaks()
        ]
    except BadInput as error:
        raise BadInput(f"patient {example.patient}: {error}") from error
    onsets = np.array([peak.onset for peak in peaks])
    values = np.array([peak.divergence for peak in peaks])
    refused, claimed = np.zeros((2, len(peaks)), np.bool_)
    for start, stop in example.read:
        refused |= (onsets >= start) & (onsets < stop)
    spikes = []
    for mark in example.marks:
        away = np.abs(onsets - mark.onset - mark.duration / 2) - mark.duration / 2
        if mark.rejected:
            refused |= away <= REJECTED_S
        elif (near := away <= REACH_S).any():
            claimed |= near
            spikes.append(Judged(float(values[near].max()), mark.support))
    return [*spikes, *(Judged(value, 0.0) for value in values[refused & ~claimed].tolist())]


def fit(peaks: Sequence[Judged], base: Scale | None) -> Scale:
    """The level with the best F1, and its steepness. Few labels move `base` only a little."""
    logs, supports = _sorted(peaks)
    if not supports.any():
        raise BadInput("no accepted spike label lies in usable EEG")
    if supports.all():
        raise BadInput("no rejected spike label and no read span lies in usable EEG")
    f1 = np.cumsum(supports) / (np.arange(1, len(logs) + 1) + supports.sum())
    last = int(f1.argmax())
    level = float(np.exp(logs[last : last + 2].mean()))
    own = Scale(level, steepness_at(peaks, level))
    if base is None:
        return own
    share = float(supports.sum() / (supports.sum() + BASE_MARKS))
    return Scale(
        base.level * (own.level / base.level) ** share,
        base.steepness * (own.steepness / base.steepness) ** share,
    )


def steepness_at(peaks: Sequence[Judged], level: float) -> float:
    """That with the least cross-entropy between scores and labels."""
    logs, supports = _sorted(peaks)

    def loss(steepness: float) -> float:
        logits = steepness * (logs - np.log(level))
        return float(np.sum(np.logaddexp(0, logits) - supports * logits))

    return float(minimize_scalar(loss, bounds=STEEPNESS, method="bounded").x)


def _sorted(peaks: Sequence[Judged]) -> tuple[Floats, Floats]:
    """The logarithms of the divergences, highest first, and their supports."""
    ordered = sorted(peaks, key=lambda peak: -peak.divergence)
    return np.log([one.divergence for one in ordered]), np.array([one.support for one in ordered])
