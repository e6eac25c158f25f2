"""One person's model: a committee for REM or wake against the rest, and one for which of the two.

Its arrays all have the two committees on their first axis.
"""

import warnings
from collections.abc import Mapping

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from detection.methods.remwake.codebooks import WORDS, counts, lbg
from portal.eeg.signals import Floats

MEMBERS, HIDDEN = 5, 6
SHAPES = {
    "codebooks": (2, 2, WORDS),
    "weights0": (2, MEMBERS, 2 * WORDS, HIDDEN),
    "bias0": (2, MEMBERS, 1, HIDDEN),
    "weights1": (2, MEMBERS, HIDDEN, 1),
    "bias1": (2, MEMBERS, 1, 1),
}
FEWEST = 3
"""Epochs of REM, of wake and of other sleep that a person needs."""
DRAWN = 200
"""From each side for each member, so that the members differ and a rare stage counts as much."""

Arrays = Mapping[str, Floats]


def fit(energies: Floats, rem: Floats, wake: Floats, rng: Generator) -> dict[str, Floats]:
    """`rem` and `wake` are each epoch's share of readers who gave it that stage."""
    either = (rem + wake) > 0
    first = _committee(energies, rem + wake, rng)
    second = _committee(energies[either], (rem > wake)[either].astype(float), rng)
    return {name: np.stack([first[name], second[name]]) for name in SHAPES}


def chances(person: Arrays, energies: Floats) -> Floats:
    """(epochs, 3): of other sleep, wake and REM."""
    either, rem = (_answer(person, step, energies) for step in range(2))
    return np.column_stack([1 - either, either * (1 - rem), either * rem])


def _answer(person: Arrays, step: int, energies: Floats) -> Floats:
    inputs = counts(energies, person["codebooks"][step])
    hidden = np.tanh(inputs @ person["weights0"][step] + person["bias0"][step])
    answers: Floats = expit(hidden @ person["weights1"][step] + person["bias1"][step])
    return np.asarray(answers.mean(axis=0)[:, 0])


def _committee(energies: Floats, targets: Floats, rng: Generator) -> dict[str, Floats]:
    # Detection has no use for scikit-learn, which takes a second to import.
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    books = np.array([lbg(energies[:, measure]) for measure in range(2)])
    inputs, members = counts(energies, books), []
    for seed in rng.integers(2**31, size=MEMBERS).tolist():
        rows = [rng.choice(len(inputs), DRAWN, p=s / s.sum()) for s in (1 - targets, targets)]
        network = MLPClassifier(
            (HIDDEN,), "tanh", solver="lbfgs", alpha=1.0, max_iter=60, random_state=seed
        )
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            members.append(network.fit(inputs[np.concatenate(rows)], np.repeat([0, 1], DRAWN)))
    arrays = {"codebooks": books}
    for layer in range(2):
        arrays[f"weights{layer}"] = np.array([one.coefs_[layer] for one in members])
        arrays[f"bias{layer}"] = np.array([[one.intercepts_[layer]] for one in members])
    return arrays
