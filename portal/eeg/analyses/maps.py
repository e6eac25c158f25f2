"""From values on channels to potentials at electrodes."""

from collections.abc import Sequence

import numpy as np

from portal.eeg.electrodes import position
from portal.eeg.signals import Floats

Derivation = tuple[str | None, str | None]
"""A first electrode, and a second one where it is bipolar."""

FEWEST_ELECTRODES = 3
SMOOTHING = 1e-4


def potentials(derivations: Sequence[Derivation], values: Floats) -> dict[str, Floats]:
    """Each placed electrode's row, from `values` of shape (derivations, any).

    Bipolar chains are summed up again. They say nothing of their level against one another, so
    that is chosen to make the field smooth, and the mean is zero. Empty if too few are placed.
    """
    placed = [
        (row, one, other)
        for row, (one, other) in enumerate(derivations)
        if one and position(one) and (not other or position(other))
    ]
    # Nothing ties a stray bipolar channel to the reference of the others.
    referential = [entry for entry in placed if not entry[2]]
    placed = referential if 2 * len(referential) >= len(placed) else [e for e in placed if e[2]]
    names = list(dict.fromkeys(name for _, *pair in placed for name in pair if name))
    if len(names) < FEWEST_ELECTRODES:
        return {}
    wiring = np.array([[(n == one) - (n == other) for n in names] for _, one, other in placed])
    normal = wiring.T @ wiring + (SMOOTHING * _roughness(names) if placed[0][2] else 0.0)
    solved = np.linalg.pinv(normal, 1e-12) @ wiring.T @ values[[row for row, *_ in placed]]
    return dict(zip(names, solved, strict=True))


def _roughness(names: list[str]) -> Floats:
    """The quadratic form that sums the squared differences between near electrodes."""
    points = np.array([position(name) for name in names])
    nearness = 1 / (((points[:, None] - points) ** 2).sum(axis=2) + 0.05) ** 2
    return np.asarray((np.diag(nearness.sum(axis=1)) - nearness) / nearness.max())
