"""The company that a candidate keeps: a doubtful wave among clear discharges is likely one too.

The clear ones are found by the scout, a copy of the first committee that retraining leaves alone.
A label's features therefore mean the same to every model of a lineage.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import expit

from detection.methods.spikes import features, network
from detection.methods.spikes.candidates import Candidates
from detection.methods.spikes.pages import Singles

SCOUT = "scout_"
WEIGHT = 0.7
FEWEST, MOST = 0.7, 6.7
"""Discharges on a page: what is assumed where none is seen, and beyond which more add nothing."""
CLEAR = 1.0
"""The scout's log odds at which a wave counts as half a discharge."""


def with_scout(weights: network.Weights) -> network.Weights:
    return weights | {SCOUT + name: array for name, array in weights.items()}


def support(discharges: Singles) -> Singles:
    """What so many other discharges on the page add to a candidate's log odds."""
    added: Singles = WEIGHT * np.log(np.minimum(discharges + FEWEST, MOST))
    return added


def describe_in_context(found: Candidates, arrays: Mapping[str, Singles]) -> Singles:
    """The features, with `support` as the last. It stays 0 where `arrays` has no scout."""
    described = features.describe(found)
    if arrays and arrays["weights0"].shape[1] < features.COUNT:
        described = np.delete(described, features.BEAMS, axis=1)
    scout = {n.removeprefix(SCOUT): array for n, array in arrays.items() if n.startswith(SCOUT)}
    if scout and len(found):
        odds = network.log_odds(scout, described)
        apart = np.abs(found.times[:, np.newaxis] - found.times)
        is_best = odds >= np.where(apart <= 0.25, odds, -np.inf).max(axis=1)
        described[:, -1] = support((apart > 0.5) @ (is_best * expit(odds - CLEAR)))
    return described
