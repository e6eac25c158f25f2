"""Events in clusters by field and shape. The same events always give the same clusters."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sklearn.utils.extmath import randomized_svd

from detection.methods.grouping.epochs import Singles
from detection.methods.grouping.lens import Grind, Lens, unit
from detection.methods.grouping.splitting import best_split
from portal.eeg.signals import Floats, Signals

Indices = NDArray[np.intp]

GRIND = Grind(baseline_s=0.18, softness=1.0)
"""It keeps the slow after-wave, which may be all that tells a spike from a look-alike."""
EVENTS_PER_CLUSTER = 12
FEWEST_ALLOWED, MOST_ALLOWED = 5, 40
LEAST_LIKENESS = 0.3
OF_USUAL = 0.6
"""A member is at least this share as typical as its cluster's median member."""
LEAST_MEMBERS = 3
COMPONENTS = 20
ROUNDS = 10
SAMPLE = 2000
BATCH = 500


@dataclass(frozen=True)
class Cluster:
    """Events that look alike, or, if `mixed`, those that look like no cluster.

    Attributes:
        members: Indices of the events, the least typical first.
        likeness: Each member's cosine with the average of the others, from -1 to 1.
    """

    members: Indices
    likeness: Floats
    mixed: bool = False


def find_clusters(
    signals: Signals, onsets: Sequence[float], bad: Collection[str] = ()
) -> list[Cluster]:
    """Every event in exactly one cluster: the largest first, and the mixed one last.

    `onsets` are the events' peaks in seconds, and `bad` names channels to leave out.
    """
    if not len(onsets):
        return []
    order = np.argsort(onsets, kind="stable")
    points = _describe(Lens.of(signals, bad, GRIND), np.asarray(onsets, float)[order])
    allowed = int(np.clip(len(points) // EVENTS_PER_CLUSTER, FEWEST_ALLOWED, MOST_ALLOWED))
    numbers = _settle(points, _seeds(unit(points[_sample(len(points))]), allowed - 1))
    clusters = []
    for number in np.unique(numbers):
        rows = np.flatnonzero(numbers == number)
        likeness = _likeness(points[rows])
        rank = np.argsort(likeness, kind="stable")
        clusters.append(Cluster(order[rows[rank]], likeness[rank].astype(float), bool(number < 0)))
    return sorted(clusters, key=lambda cluster: (cluster.mixed, -len(cluster.members)))


def _sample(count: int) -> Indices:
    # At random, because even steps could fall in with two waves that take turns.
    return np.sort(np.random.default_rng(0).permutation(count)[:SAMPLE])


def _describe(lens: Lens, peaks: Floats) -> Singles:
    """Each wave along the main directions in which the waves lie, at length 1."""

    def vectors(some: Floats) -> Singles:
        batches = np.split(some, range(BATCH, len(some), BATCH))
        return np.vstack([unit(lens.waves(batch).reshape(len(batch), -1)) for batch in batches])

    sample = vectors(peaks[_sample(len(peaks))])
    axes = randomized_svd(sample, min(COMPONENTS, *sample.shape), random_state=0)[2].T
    if len(sample) == len(peaks):
        return np.asarray(sample @ axes)
    batches = np.split(peaks, range(BATCH, len(peaks), BATCH))
    return np.vstack([vectors(batch) @ axes for batch in batches])


def _seeds(points: Singles, allowed: int) -> Singles:
    """The averages of at most `allowed` parts. The most telling split is made first."""
    parts = [(points, best_split(points))]
    while len(parts) < allowed:
        index = int(np.argmax([split.gain for _, split in parts]))
        if not parts[index][1].gain:
            break
        some, split = parts.pop(index)
        parts += [(half, best_split(half)) for half in (some[split.side], some[~split.side])]
    return np.array([some.mean(axis=0) for some, _ in parts])


def _settle(points: Singles, centres: Singles) -> Indices:
    """Each point's cluster, or -1 for none, by k-means that leaves out the strays."""
    numbers = np.full(len(points), -1)
    for _ in range(ROUNDS):
        if not len(centres):
            break
        numbers = (points @ unit(centres).T).argmax(axis=1)
        for number in np.unique(numbers):
            rows = np.flatnonzero(numbers == number)
            numbers[rows[_strays(points[rows])]] = -1
        kept = np.unique(numbers[numbers >= 0])
        centres = np.array([points[numbers == number].mean(axis=0) for number in kept])
    return numbers


def _strays(points: Singles) -> NDArray[np.bool_]:
    likeness = _likeness(points)
    strays: NDArray[np.bool_] = likeness < max(
        LEAST_LIKENESS, OF_USUAL * float(np.median(likeness))
    )
    return strays if np.sum(~strays) >= LEAST_MEMBERS else np.ones_like(strays)


def _likeness(points: Singles) -> Singles:
    likeness: Singles = np.sum(points * unit(points.sum(axis=0) - points), axis=1)
    return likeness
