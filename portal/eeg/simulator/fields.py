"""How a source spreads over the scalp. The head is the unit sphere: x right, y front, z up."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from portal.eeg.electrodes import position
from portal.eeg.signals import Floats

Field = Callable[[Floats], Floats]
"""Gives the potential at points of shape (n, 3), about 1 where it is largest."""

UP = np.array([0.0, 0.0, 1.0])


def unit(vector: Floats) -> Floats:
    scaled: Floats = vector / np.linalg.norm(vector, axis=-1, keepdims=True)
    return scaled


def site(electrode: str) -> Floats:
    found = position(electrode)
    if found is None:
        raise ValueError(f"electrode must be a 10-10 name such as 'F7', not {electrode!r}")
    return np.array(found)


def anywhere(rng: Generator) -> Floats:
    """A random point of the scalp, down to just below the temporal electrodes."""
    height, bearing = rng.uniform(0.05, 1.0), rng.uniform(0, 2 * np.pi)
    radius = np.sqrt(1 - height**2)
    return np.array([radius * np.cos(bearing), radius * np.sin(bearing), height])


def near(point: Floats, spread: float, rng: Generator) -> Floats:
    return unit(point + spread * rng.standard_normal(3))


def dipole(under: Floats, depth: float, direction: Floats | None = None) -> Field:
    """A current dipole in a uniform sphere, `depth` radii below a point, radial unless directed.

    The skull blurs a field as more depth would: a neighbouring 10-20 electrode sees a
    fifth of the peak at depth 0.4, and two thirds at 0.75.
    """
    source = under * (1 - depth)
    moment = under if direction is None else direction

    def potential(points: Floats) -> Floats:
        offset = points - source
        distance = np.linalg.norm(offset, axis=1, keepdims=True)
        along = np.sum(points * offset, axis=1, keepdims=True)
        surface = (points * distance + offset) / (distance * (distance + along))
        values: Floats = (2 * offset / distance**3 + surface) @ moment
        return values

    arc = unit(under + np.outer(np.linspace(0, 1, 6), moment))
    largest = np.abs(potential(arc)).max()
    return lambda points: potential(points) / largest


def strip(under: Floats, stretch: Floats, depth: float, direction: Floats | None) -> Field:
    """A band of cortex that reaches `stretch` to either side: three dipoles in a row."""
    centres = unit(under + np.outer((-1, 0, 1), stretch))
    moment = under if direction is None else direction
    parts = [dipole(centre, depth, unit(moment + centre - under)) for centre in centres]
    return lambda points: np.sum([part(points) for part in parts], axis=0) / 2


def mirrored(field: Field, balance: float = 1.0) -> Field:
    """The field together with its twin in the other hemisphere, `balance` times as strong."""
    return lambda points: (field(points) + balance * field(points * (-1, 1, 1))) / 1.3


def patch(centre: Floats, width: float) -> Field:
    """A bell `width` radii wide, for sources outside the skull."""
    return lambda points: np.exp(-0.5 * np.sum((points - centre) ** 2, axis=1) / width**2)
