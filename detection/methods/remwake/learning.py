"""A personal model for each patient with enough scored epochs."""

from collections.abc import Sequence

import numpy as np

from detection.methods import epochs
from detection.methods.interface import Example, OnProgress
from detection.methods.remwake import personal
from detection.methods.remwake.energies import WINDOWS, energies
from detection.methods.remwake.personal import FEWEST, SHAPES, Arrays
from portal.eeg.errors import BadInput
from portal.eeg.hypnogram import REM, WAKE
from portal.eeg.signals import Floats

MOST_VOTERS = 15


def learn(
    examples: Sequence[Example], earlier: Arrays | None, seed: int, on_progress: OnProgress
) -> dict[str, Floats]:
    """The people are on the first axis of each array, those of the `earlier` voters last."""
    rng = np.random.default_rng(seed)
    patients = rng.permutation(sorted({example.patient for example in examples})).tolist()
    people: list[Arrays] = []
    for done, patient in enumerate(patients, 1):
        measured, rem, wake = _scored([one for one in examples if one.patient == patient])
        if min(np.count_nonzero(side) for side in (rem, wake, rem + wake == 0)) >= FEWEST:
            people.append(personal.fit(measured, rem, wake, rng))
        on_progress(done / len(patients), None)
        if len(people) == MOST_VOTERS:
            break
    if not people:
        raise BadInput(
            f"no patient has {FEWEST} scored epochs each of REM, wake and other sleep in usable EOG"
        )
    own = {name: np.array([person[name] for person in people]) for name in SHAPES}
    if earlier is None:
        return own
    return {name: np.concatenate([own[name], earlier[name]])[:MOST_VOTERS] for name in SHAPES}


def _scored(examples: Sequence[Example]) -> tuple[Floats, Floats, Floats]:
    """The usable, scored epochs' energies, and their targets for REM and for wake."""
    parts = [(np.empty((0, 2, WINDOWS)), np.empty(0), np.empty(0))]
    for example in examples:
        for night in epochs.nights(example):
            measured = energies(example.signals, night)
            rem, wake = (epochs.targets(example, night, [stage]) for stage in (REM, WAKE))
            known = np.isfinite(measured).all(axis=(1, 2)) & np.isfinite(rem + wake)
            parts.append((measured[known], rem[known], wake[known]))
    measured, rem, wake = (np.concatenate(column) for column in zip(*parts, strict=True))
    return measured, rem, wake
