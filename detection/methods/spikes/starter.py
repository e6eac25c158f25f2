"""The model that ships: simulated discharges in real backgrounds, scored on other people."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize
from scipy.special import logit

from detection.methods.backgrounds import (
    People,
    card_scores,
    minutes_read,
    open_people,
    starter_card,
)
from detection.methods.model import Model
from detection.methods.running import analyse_all
from detection.methods.spikes import context, network
from detection.methods.spikes.learning import MEMORY, Arrays, remembered, worth_keeping
from detection.methods.spikes.lessons import Lessons
from detection.methods.spikes.method import LIMITS, Spikes, as_model
from detection.methods.spikes.schooling import practise, school
from detection.methods.threads import blas

SCENES = 1300
CALIBRATION_SCENES = 100
SHARES = {"healthy": 0.35, "cohort": 0.25, "seizures-siena": 0.25}
FALSE_PER_MIN = {"healthy": 0.45, "cohort": 1.0}
"""What the threshold allows. It is low, as people differ widely."""


def build(data: Path, seed: int) -> Model:
    """From the folders under `data` that SOURCES names, split by person as for `hht-srnn`."""
    rng = np.random.default_rng(seed)
    with open_people(data, rng) as groups, blas().limit(limits=1):
        training = [(SHARES[group.source.folder], group.training) for group in groups]
        lessons = practise(training, SCENES, {}, rng)
        return finish(school(lessons, rng), lessons, groups, seed, rng)


def finish(
    weights: network.Weights, lessons: Lessons, groups: Sequence[People], seed: int, rng: Generator
) -> Model:
    """Calibrate a committee, give it its memory and write its card."""
    weights, per_min = _calibrated(context.with_scout(weights), groups, rng)
    memory = lessons.features[worth_keeping(weights, lessons, MEMORY, rng)]
    memory[:, -1] = context.support(rng.exponential(3, len(memory)).astype(np.float32))
    arrays: Arrays = {**weights, "memory": remembered(memory)}
    calibration = (
        f"Its score is a probability for simulated discharges at {per_min:.0f} a minute, in the "
        "EEG of people that it was not trained on. Retraining calibrates it on real labels."
    )
    scores = card_scores(Spikes(), as_model(arrays, {}), groups, rng)
    return as_model(arrays, starter_card(groups, [calibration, *LIMITS], seed, scores))


def _calibrated(
    weights: network.Weights, groups: Sequence[People], rng: Generator
) -> tuple[network.Weights, float]:
    """Platt's scaling, then the shift that puts the allowed false detections at a score of 0.5.

    A shift of the log odds is a change of prevalence. The second result is the number of
    discharges a minute for which the shifted score is a probability.
    """
    limited = [group for group in groups if group.source.folder in FALSE_PER_MIN]
    backgrounds = [(1 / len(limited), group.threshold) for group in limited]
    unseen = practise(backgrounds, CALIBRATION_SCENES, weights, rng)
    support = unseen.features[:, -1].astype(float)
    odds = network.log_odds(weights, unseen.features) - support

    def loss(line: Any) -> float:
        scaled = line[0] * odds + line[1] + support
        return float(np.sum(np.logaddexp(0, scaled) - unseen.targets * scaled))

    slope, shift = (float(value) for value in minimize(loss, (1, 0), method="Nelder-Mead").x)
    weights = network.rescaled(weights, slope, shift)
    level = max(_lowest_allowed(as_model(weights, {}), group) for group in limited)
    minutes = CALIBRATION_SCENES / 2 + sum(minutes_read(group.threshold) for group in limited)
    per_min = float(unseen.targets.sum()) / minutes * np.exp(-level)
    return network.rescaled(weights, 1.0, -level), per_min


def _lowest_allowed(model: Model, group: People) -> float:
    """The log odds above which a source's threshold people keep within their allowance."""
    runs = [analyse_all(Spikes(), e.signals, model, {"threshold": 0.001}) for e in group.threshold]
    found = [detection.score for run in runs for detection in run.detections]
    allowed = int(FALSE_PER_MIN[group.source.folder] * minutes_read(group.threshold))
    return float(logit(min([*sorted(found, reverse=True)[allowed:], 0.001][0], 0.999)))
