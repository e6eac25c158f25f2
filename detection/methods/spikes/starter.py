"""The model that ships: simulated discharges in real backgrounds, scored on other people."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize
from scipy.special import logit

from detection.methods.evaluation import summary
from detection.methods.hht.starter import (
    SOURCES,
    STARTER_LIMITS,
    People,
    _with_discharges,
    open_people,
)
from detection.methods.hht.windows import blas
from detection.methods.interface import Detection, Example
from detection.methods.model import Model
from detection.methods.running import analyse_all
from detection.methods.scoring import Tally, score
from detection.methods.spikes import network
from detection.methods.spikes.learning import MEMORY, remembered, worth_keeping
from detection.methods.spikes.lessons import Lessons
from detection.methods.spikes.method import LIMITS, Spikes, as_model
from detection.methods.spikes.schooling import practise, school
from portal.eeg import spans

SCENES = 1500
CALIBRATION_SCENES = 100
SHARES = {"healthy": 0.35, "cohort": 0.25, "seizures-siena": 0.25}
MARGIN = 0.6
"""The part of each source's allowance of false detections that the threshold may use."""


def build(data: Path, seed: int) -> Model:
    """From the folders under `data` that SOURCES names, split by person as for `hht-srnn`."""
    rng = np.random.default_rng(seed)
    with open_people(data, rng) as groups, blas().limit(limits=1):
        training = [(SHARES[group.source.folder], group.training) for group in groups]
        lessons = practise(training, SCENES, rng)
        return finish(school(lessons, rng), lessons, groups, seed, rng)


def finish(
    weights: network.Weights, lessons: Lessons, groups: Sequence[People], seed: int, rng: Generator
) -> Model:
    """Calibrate a committee, give it its memory and write its card."""
    weights, per_min = _calibrated(weights, groups, rng)
    memory = remembered(lessons.features[worth_keeping(weights, lessons, MEMORY, rng)])
    arrays = {**weights, "memory": memory}
    seen = sorted({one.patient for group in groups for one in (*group.training, *group.threshold)})
    calibration = (
        f"Its score is a probability for simulated discharges at {per_min:.2g} a minute, in the "
        "EEG of people that it was not trained on. Retraining calibrates it on real labels."
    )
    card = {
        "data": f"Simulated discharges and artifacts, planted in simulated EEG and in that of "
        f"{len(seen)} people from {'; '.join(source.credit for source in SOURCES)}.",
        "limits": [*STARTER_LIMITS, calibration, *LIMITS],
        "patients": seen,
        "seed": seed,
        "scores": _scores(as_model(arrays, {}), groups, rng),
    }
    return as_model(arrays, card)


def _calibrated(
    weights: network.Weights, groups: Sequence[People], rng: Generator
) -> tuple[network.Weights, float]:
    """Platt's scaling, then the shift that puts the allowed false detections at a score of 0.5.

    A shift of the log odds is a change of prevalence. The second result is the number of
    discharges a minute for which the shifted score is a probability.
    """
    limited = [group for group in groups if group.source.false_per_min]
    unseen = practise([(1 / len(limited), g.threshold) for g in limited], CALIBRATION_SCENES, rng)
    odds = network.log_odds(weights, unseen.features).astype(float)

    def loss(line: Any) -> float:
        scaled = line[0] * odds + line[1]
        return float(np.sum(np.logaddexp(0, scaled) - unseen.targets * scaled))

    slope, shift = (float(value) for value in minimize(loss, (1, 0), method="Nelder-Mead").x)
    weights = network.rescaled(weights, slope, shift)
    level = max(_lowest_allowed(as_model(weights, {}), group) for group in limited)
    minutes = CALIBRATION_SCENES / 2 + sum(_minutes(group.threshold) for group in limited)
    per_min = float(unseen.targets.sum()) / minutes * np.exp(-level)
    return network.rescaled(weights, 1.0, -level), per_min


def _lowest_allowed(model: Model, group: People) -> float:
    """The log odds above which a source's threshold people keep within their allowance."""
    found = [d.score for one in group.threshold for d in _detect(model, one, threshold=0.001)]
    allowed = int(MARGIN * (group.source.false_per_min or 0) * _minutes(group.threshold))
    return float(logit(min([*sorted(found, reverse=True)[allowed:], 0.001][0], 0.999)))


def _minutes(examples: Sequence[Example]) -> float:
    return sum(spans.total(example.read) for example in examples) / 60


def _detect(model: Model, example: Example, **options: float) -> Sequence[Detection]:
    return analyse_all(Spikes(), example.signals, model, options).detections


def _tally(model: Model, examples: Sequence[Example]) -> Tally:
    return sum((score("spike", _detect(model, e), e.marks, e.read) for e in examples), Tally())


def _scores(model: Model, groups: Sequence[People], rng: Generator) -> dict[str, Any]:
    planted = [_with_discharges(example, rng) for example in groups[0].test]
    return {
        "how": f"simulated discharges of 60 to 200 µV in {len(planted)} healthy people who were "
        "used neither for training nor for the threshold",
        **summary(_tally(model, planted)),
        **{
            f"false_per_min_{group.source.folder}": _tally(model, group.test).false_per_min
            for group in groups
        },
    }
