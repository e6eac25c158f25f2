"""All that `cwd-svd` learns: how a divergence becomes a score, with and without the SVD."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import expit, logit

from detection.methods.model import Model
from portal.eeg.errors import BadInput

NAME = "cwd-svd"
VERSION = 1
"""Raise it whenever the divergence changes its meaning: models made for another are refused."""
VARIANTS = ("on", "off")
THRESHOLD = 0.5
DESCRIPTION = (
    "The Choi-Williams distribution of each channel, rebuilt from its two largest singular values, "
    "and its symmetric Kullback-Leibler divergence from a normal segment at each instant. Only the "
    "threshold and the steepness of the score are fitted, with and without the SVD."
)
LIMITS = (
    "It finds whatever is brief, fast and unlike the reference, so it takes many artifacts for "
    "spikes, and training cannot teach it to tell them apart.",
    "A discharge on a single electrode of a full montage is taken for a pop.",
    "Discharges less than 0.3 s apart are proposed as one.",
)


@dataclass(frozen=True)
class Scale:
    """A divergence of `level` scores one half. The odds grow as its `steepness`-th power."""

    level: float
    steepness: float

    @classmethod
    def of(cls, model: Model, svd: str) -> Self:
        return cls(*model.arrays[f"svd_{svd}"].tolist())

    def score(self, divergence: float) -> float:
        return float(expit(self.steepness * np.log(divergence / self.level)))

    def divergence(self, score: float) -> float:
        return float(self.level * np.exp(logit(score) / self.steepness))


def as_model(scales: dict[str, Scale], card: dict[str, Any]) -> Model:
    arrays = {f"svd_{svd}": np.array([one.level, one.steepness]) for svd, one in scales.items()}
    described = {"method": DESCRIPTION, "limits": list(LIMITS)} | card
    return Model(NAME, {"divergence": VERSION, "threshold": THRESHOLD}, arrays, described)


def check(model: Model) -> None:
    if (version := model.parameters.get("divergence")) != VERSION:
        raise BadInput(f"its divergence must be of version {VERSION}, not {version!r}")
    for name in (f"svd_{svd}" for svd in VARIANTS):
        array = model.arrays.get(name, np.empty(0))
        if array.shape != (2,) or array.dtype.kind != "f" or not all(0 < x < 1e6 for x in array):
            raise BadInput(f"its array {name!r} must hold two positive numbers, not {array}")
