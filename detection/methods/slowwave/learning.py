"""A logistic regression that is drawn towards the model it starts from."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from detection.methods import epochs
from detection.methods.interface import Example, OnProgress
from detection.methods.slowwave.measures import NAMES, Night
from portal.eeg.errors import BadInput
from portal.eeg.hypnogram import DEEP
from portal.eeg.signals import Floats

RULE = np.array([4.0, 4.0, 0, 0, 0, 0, 0])
"""The AASM's rule alone, as weights for NAMES and a bias: where a first training starts."""
PULL = 0.3
LOWERED = (0.45, 0.6)


def log_odds(weights: Floats, features: Floats) -> Floats:
    odds: Floats = features @ weights[:-1] + weights[-1]
    return odds


def learn(examples: Sequence[Example], base: Floats | None, on_progress: OnProgress) -> Floats:
    """A first training also sees each N3 epoch with its slow waves about halved, as not N3.

    That stands in for N2 where the labelled EEG holds only wake and deep sleep.
    """
    rows, wanted, counts = [], [], []
    for done, example in enumerate(examples, 1):
        for night in epochs.nights(example):
            measured, targets = (
                Night.of(example.signals, night),
                epochs.targets(example, night, [DEEP]),
            )
            known = measured.usable & np.isfinite(targets)
            rows.append(measured.features()[known])
            wanted.append(targets[known])
            counts.append(np.ones(known.sum()))
            for factor in LOWERED if base is None else ():
                rows.append(measured.lowered(factor).features()[known & (targets > 0)])
                wanted.append(np.zeros(len(rows[-1])))
                counts.append(np.full(len(rows[-1]), 1 / len(LOWERED)))
        on_progress(done / len(examples), None)
    if not any(targets.any() for targets in wanted):
        raise BadInput("no epoch that was scored as N3 lies in usable EEG")
    features, targets, weights = map(np.concatenate, (rows, wanted, counts))
    fitted = _fit(features, targets, weights, RULE if base is None else base, on_progress)
    if base is None and not features[:, -1].any():
        fitted[len(NAMES) - 1] = -fitted[-1]  # In µV, even odds stay at the AASM's height.
    return fitted


def _fit(
    features: Floats, targets: Floats, counts: Floats, start: Floats, on_progress: OnProgress
) -> Floats:
    def loss(weights: Floats) -> tuple[float, Floats]:
        odds, away = log_odds(weights, features), weights - start
        errors = counts * (expit(odds) - targets)
        value = counts @ (np.logaddexp(0, odds) - targets * odds) + PULL / 2 * away @ away
        return float(value), np.append(errors @ features, errors.sum()) + PULL * away

    def report(weights: Floats) -> None:
        on_progress(1.0, loss(weights)[0] / counts.sum())

    return np.asarray(minimize(loss, start, jac=True, method="L-BFGS-B", callback=report).x)
