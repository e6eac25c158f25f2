"""Learning from a reader's decisions without retraining, for any method that gives embeddings.

A Gaussian process over the embeddings corrects each score's log odds. Decisions therefore move
their look-alikes and leave the rest alone.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve, solve_triangular
from scipy.special import expit, logit

from detection.methods.interface import Detection
from portal.eeg.signals import Floats

Indices = NDArray[np.intp]

SPREAD = 4.0
"""How far the method's log odds may be out for one kind of wave, as an SD."""
REACH = 0.5
"""How far a decision carries, as a share of the usual distance between two detections."""
SUREST = 0.998
ASKING_SPREAD, ASKING_SUREST = 2.5, 0.95
"""For the queue, which must also question what the method is sure of."""
MOST_DECISIONS = 1000
SHORTLIST = 1200
SAME_GROUP = 0.85
"""What a question is still worth for each one more than the fewest that its group has had."""
_NEWTON_STEPS = 8


def rerank(detections: Sequence[Detection], decided: Mapping[int, bool]) -> list[float]:
    """Every detection's score, given which were accepted (True) or rejected, by their index.

    A detection without an embedding keeps its score, and a decision on it moves no other.
    """
    scores = np.array([detection.score for detection in detections], float)
    if decided and (space := _Space.of(detections)):
        belief = _Belief.of(space, decided)
        if len(belief.rows):
            scores[space.indices] = expit(belief.log_odds())
    return [float(score) for score in scores]


def most_informative(
    detections: Sequence[Detection], decided: Mapping[int, bool], groups: Sequence[str], count: int
) -> list[int]:
    """The indices of up to `count` undecided detections, the best to ask about first.

    Each is the one whose answer should settle most doubt about all the others, given the answers
    to those before it. `groups` names each detection's patient, so that all of them get a turn.
    Detections without an embedding come last, the most doubtful first.
    """
    if len(groups) != len(detections):
        raise ValueError(f"groups must name all {len(detections)} detections, not {len(groups)}")
    chosen: list[int] = []
    if space := _Space.of(detections, ASKING_SPREAD, ASKING_SUREST):
        patients = np.unique(list(groups), return_inverse=True)[1][space.indices]
        rows = _questions(_Belief.of(space, decided), decided, patients, count)
        chosen = [int(index) for index in space.indices[rows]]
    if len(chosen) < count:
        rest = set(range(len(detections))) - set(chosen) - set(decided)
        chosen += sorted(rest, key=lambda index: (abs(detections[index].score - 0.5), index))
    return chosen[: max(count, 0)]


@dataclass(frozen=True)
class _Space:
    """The detections that have an embedding of the commonest length, one row each."""

    indices: Indices
    points: NDArray[np.float32]
    prior: Floats
    spread: float

    @classmethod
    def of(
        cls, detections: Sequence[Detection], spread: float = SPREAD, surest: float = SUREST
    ) -> "_Space | None":
        embeddings = [detection.details.get("embedding") or () for detection in detections]
        lengths = np.array([len(embedding) for embedding in embeddings], np.intp)
        if not lengths.any():
            return None
        indices = np.flatnonzero(lengths == np.bincount(lengths[lengths > 0]).argmax())
        points = np.nan_to_num(np.array([embeddings[index] for index in indices], np.float32))
        points -= points.mean(axis=0)
        # Embeddings are of about unit size. The floor keeps a recording with a single kind of
        # wave from being split by its noise.
        usual = max(float(np.sqrt(2 * np.mean(np.sum(points**2, axis=1)))), 1.0)
        scores = np.array([detections[index].score for index in indices.tolist()])
        return cls(
            indices, points / (REACH * usual), logit(scores.clip(1 - surest, surest)), spread
        )

    def covariance(self, rows: Indices | slice, others: Indices) -> NDArray[np.float32]:
        one, other = self.points[rows], self.points[others]
        closeness = one @ other.T
        closeness -= 0.5 * np.sum(one**2, axis=1, keepdims=True)
        closeness -= 0.5 * np.sum(other**2, axis=1)
        np.exp(closeness.clip(-30, 0, out=closeness), out=closeness)
        closeness *= self.spread**2
        return closeness


@dataclass(frozen=True)
class _Belief:
    """Laplace's approximation to the posterior, given the decisions on `rows`."""

    space: _Space
    rows: Indices
    pull: Floats
    root: Floats
    factor: Floats

    @classmethod
    def of(cls, space: _Space, decided: Mapping[int, bool]) -> "_Belief":
        rows = np.flatnonzero(np.isin(space.indices, list(decided)))
        rows = np.random.default_rng(0).permutation(rows)[:MOST_DECISIONS]
        answers = np.array([decided[index] for index in space.indices[rows]], float)
        covariance, prior = space.covariance(rows, rows).astype(float), space.prior[rows]
        pull, root, factor = np.zeros(len(rows)), np.zeros(len(rows)), np.eye(len(rows))
        # Newton's method overshoots from a confident wrong score, so it starts at the answers.
        shift = 2 * (2 * answers - 1) - prior
        for _ in range(_NEWTON_STEPS if len(rows) else 0):
            chance = expit(prior + shift)
            weight = np.maximum(chance * (1 - chance), 0.02 + 0.2 * np.abs(answers - chance))
            root = np.sqrt(weight)
            inner = np.eye(len(rows)) + root[:, np.newaxis] * covariance * root
            factor = cho_factor(inner, lower=True, check_finite=False)[0]
            wanted = (weight * shift + answers - chance) / root
            pull = root * cho_solve((factor, True), wanted, check_finite=False)
            shift = covariance @ pull
        return cls(space, rows, pull, root, factor)

    def log_odds(self) -> Floats:
        pull, blocks = self.pull.astype(np.float32), range(0, len(self.space.prior), 1024)
        shifts = [self.space.covariance(slice(i, i + 1024), self.rows) @ pull for i in blocks]
        odds: Floats = self.space.prior + np.concatenate(shifts)
        return odds

    def covariance(self, rows: Indices) -> NDArray[np.float32]:
        """Of the log odds of `rows`, with what the decisions have settled taken off."""
        covariance = self.space.covariance(rows, rows)
        if len(self.rows):
            shared = self.root[:, np.newaxis] * self.space.covariance(self.rows, rows)
            settled = solve_triangular(self.factor, shared, lower=True).astype(np.float32)
            covariance -= settled.T @ settled
        return covariance


def _questions(
    belief: _Belief, decided: Mapping[int, bool], patients: Indices, count: int
) -> Indices:
    odds, is_open = belief.log_odds(), ~np.isin(belief.space.indices, list(decided))
    # A random draw that favours the doubtful: the shortlist still shows which kinds are common.
    luck = np.random.default_rng(len(decided)).gumbel(size=len(odds)) - 0.3 * np.abs(odds)
    rows = np.flatnonzero(is_open)[np.argsort(-luck[is_open])[:SHORTLIST]]
    covariance = belief.covariance(rows)
    turns = np.bincount(patients[~is_open], minlength=patients.max() + 1)
    order: list[int] = []
    for _ in range(min(count, len(rows))):
        variance = np.maximum(covariance.diagonal(), 0)
        chance = expit(odds[rows] / np.sqrt(1 + np.pi * variance / 8))
        doubt = (chance * (1 - chance) + 1e-6).astype(np.float32)
        total = variance + 1 / doubt
        worth = (covariance * covariance) @ doubt / total
        worth *= SAME_GROUP ** np.minimum(turns[patients[rows]] - turns.min(), 4)
        worth[order] = -1
        best = int(worth.argmax())
        order.append(best)
        turns[patients[rows[best]]] += 1
        covariance -= np.outer(covariance[best], covariance[best] / total[best])
    return rows[order]
