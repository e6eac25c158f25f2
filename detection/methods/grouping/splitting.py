"""Whether some waves are of two sorts, and which are of which."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import to_tree, ward
from scipy.spatial.distance import pdist

from detection.methods.grouping.epochs import Singles

Side = NDArray[np.bool_]

SAME_AVERAGE = 0.93
"""Halves whose averages, less their noise, are more alike than this need a gap between them."""
CHANCE = 4.0
"""The best of many cuts parts its halves by up to this many times what a random one would."""
GAP = 0.78
"""The share of the variance across a cut that lies between its halves. Cutting one bell in two
gives 0.64, and an even spread 0.75."""
AXES = 6
LEAST_BESIDE_GAP = 10
ROUNDS = 12


class Split(NamedTuple):
    """`gain` is the squared distance that it explains, and 0 if the waves are of one sort."""

    side: Side
    gain: float


def best_split(points: Singles) -> Split:
    """`points` are waves as rows of length 1."""
    if len(points) > 1:
        side = _by_distance(points)
        if _differ(points[side], points[~side]):
            return _scored(points, side)
    if len(points) >= 4 * LEAST_BESIDE_GAP:
        share, side = _by_gap(points)
        if share > GAP:
            return _scored(points, side)
    return Split(np.zeros(len(points), bool), 0.0)


def _scored(points: Singles, side: Side) -> Split:
    apart = np.sum((points[side].mean(axis=0) - points[~side].mean(axis=0)) ** 2)
    return Split(side, float(apart * side.sum() * (~side).mean()))


def _by_distance(points: Singles) -> Side:
    return np.isin(np.arange(len(points)), to_tree(ward(pdist(points))).left.pre_order())


def _differ(one: Singles, other: Singles) -> bool:
    """Whether their averages lie apart by more than the background and the search can explain."""
    a, b = one.mean(axis=0), other.mean(axis=0)
    spread = (np.sum((one - a) ** 2) + np.sum((other - b) ** 2)) / max(len(one) + len(other) - 2, 1)
    by_chance = CHANCE * spread * (1 / len(one) + 1 / len(other))
    same = 2 * (1 - SAME_AVERAGE) * np.linalg.norm(a) * np.linalg.norm(b)
    return bool(np.sum((a - b) ** 2) - by_chance > max(same, 1e-6))


def _by_gap(points: Singles) -> tuple[float, Side]:
    """The cleanest cut, with its share as for GAP.

    A missing after-wave moves a wave less far than one focus's spikes vary in width, so distance
    misses it. With every main direction scaled alike, it shows as a gap.
    """
    axes, lengths, _ = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    level = axes[:, : min(AXES, int(np.sum(lengths > 1e-3)))] * np.sqrt(len(points))
    cuts = (_two_means(level, along > 0) for along in level.T)
    return max(cuts, key=lambda cut: cut[0], default=(0.0, np.zeros(len(points), bool)))


def _two_means(level: Singles, side: Side) -> tuple[float, Side]:
    for _ in range(ROUNDS):
        a, b = level[side].mean(axis=0), level[~side].mean(axis=0)
        side = (level - (a + b) / 2) @ (a - b) > 0
        if min(side.sum(), (~side).sum()) < LEAST_BESIDE_GAP:
            return 0.0, side
    return _scored(level, side).gain / len(level), side
