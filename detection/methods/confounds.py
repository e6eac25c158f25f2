"""Whether the date, the device or the site of a recording gives its diagnosis away."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from detection.methods.interface import Example
from detection.methods.verdicts import is_ill

TELLING = 0.65
"""The balanced accuracy from which it matters, if shuffles reach it no more than by CHANCE."""
CHANCE = 0.05
SHUFFLES = 500
# Each with the periods to try, as the length of an ISO date's beginning.
_FACTORS: dict[str, dict[str, int | None]] = {
    "date": {"day": 10, "month": 7, "year": 4},
    "device": {"device": None},
    "site": {"site": None},
}


def warnings(examples: Sequence[Example]) -> list[str]:
    """One for each circumstance that predicts the diagnosis. They name no date, site or patient."""
    patients = list({example.patient: example for example in reversed(examples)}.values())
    found = []
    for factor, units in _FACTORS.items():
        known = [one for one in patients if factor in one.circumstances]
        ill = np.array([is_ill(one) for one in known], bool)
        for unit, length in units.items():
            values = [one.circumstances[factor][:length] for one in known]
            if accuracy := _predicts(values, ill):
                found.append(_warning(factor, unit, accuracy, values, ill))
                break
    return found


def _predicts(values: list[str], ill: NDArray[np.bool_]) -> float | None:
    if len(set(values)) < 2 or min(ill.sum(), (~ill).sum()) < 2:
        return None
    groups = np.unique(values, return_inverse=True)[1]
    if (accuracy := _accuracy(groups, ill)) < TELLING:
        return None
    rng = np.random.default_rng(0)
    luck = np.mean([_accuracy(groups, rng.permutation(ill)) >= accuracy for _ in range(SHUFFLES)])
    return accuracy if luck <= CHANCE else None


def _accuracy(groups: NDArray[Any], ill: NDArray[np.bool_]) -> float:
    """Of guessing each patient from the others in their group. With no others, it is a toss."""
    sick, well = (
        (np.bincount(groups, side)[groups] - side) / (side.sum() - side) for side in (ill, ~ill)
    )
    guess = (1 + np.sign(sick - well)) / 2
    return float(guess[ill].mean() + 1 - guess[~ill].mean()) / 2


def _warning(
    factor: str, unit: str, accuracy: float, values: list[str], ill: NDArray[np.bool_]
) -> str:
    sick, well = (Counter(np.array(values)[side].tolist()) for side in (ill, ~ill))
    worst = max(sorted(set(values)), key=lambda v: sick[v] / ill.sum() - well[v] / (~ill).sum())
    return (
        f"The recording {factor} alone predicts the diagnosis, with a balanced accuracy of "
        f"{accuracy:.0%}: one {unit} has {sick[worst]} of the {ill.sum()} patients with epilepsy "
        f"and {well[worst]} of the {(~ill).sum()} controls. A model may have learned the {unit}, "
        f"not the disease."
    )
