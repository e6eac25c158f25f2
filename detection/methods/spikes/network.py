"""The judge: a committee of small networks with two hidden layers, whose log odds are averaged.

The last input is in log odds already, and is also added to the output as it is.
"""

from collections.abc import Callable, Mapping
from itertools import pairwise

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from detection.methods.committees import adamw, layer_shapes, random_weights
from detection.methods.spikes.pages import Singles

Weights = dict[str, Singles]
Batch = tuple[Singles, Singles]
"""Features as (members, rows, features), and the chance that each row is a discharge."""

MEMBERS = 4
HIDDEN = (96, 48)
LAYERS = len(HIDDEN) + 1


def shapes(inputs: int) -> dict[str, tuple[int, ...]]:
    return layer_shapes(MEMBERS, pairwise((inputs, *HIDDEN, 1)))


def untrained(inputs: int, rng: Generator) -> Weights:
    return random_weights(shapes(inputs), rng)


def log_odds(weights: Mapping[str, Singles], features: Singles) -> Singles:
    """Of each row being a discharge."""
    parts = np.array_split(features, len(features) // 4096 + 1)
    return np.concatenate([_forward(weights, part)[-1].mean(axis=0)[:, 0] for part in parts])


def rescaled(weights: Weights, slope: float, shift: float) -> Weights:
    """The committee whose own part of the log odds is `slope` times this one's, plus `shift`."""
    last, bias = f"weights{LAYERS - 1}", f"bias{LAYERS - 1}"
    return weights | {last: slope * weights[last], bias: slope * weights[bias] + shift}


def fit(
    start: Weights,
    draw: Callable[[], Batch],
    steps: int,
    rate: float,
    decay: float = 0.0,
    on_loss: Callable[[float, float], None] | None = None,
) -> Weights:
    """Lower the cross-entropy by AdamW. `on_loss` is told the fraction done and the mean loss."""
    return adamw(start, lambda weights: _gradients(weights, *draw()), steps, rate, decay, on_loss)


def _forward(weights: Mapping[str, Singles], features: Singles) -> list[Singles]:
    layers = [features]
    for layer in range(LAYERS):
        summed = layers[-1] @ weights[f"weights{layer}"] + weights[f"bias{layer}"]
        layers.append(np.maximum(summed, 0) if layer < LAYERS - 1 else summed + features[..., -1:])
    return layers


def _gradients(weights: Weights, features: Singles, targets: Singles) -> tuple[float, Weights]:
    *layers, odds = _forward(weights, features)
    wanted = targets[..., np.newaxis]
    loss = float(np.mean(np.logaddexp(0, odds) - wanted * odds))
    # The limit keeps denormal numbers, which are very slow, out of the products.
    error = (expit(odds.clip(-20, 20)) - wanted) / odds.shape[1]
    gradients = {}
    for layer in reversed(range(LAYERS)):
        gradients[f"weights{layer}"] = layers[layer].transpose(0, 2, 1) @ error
        gradients[f"bias{layer}"] = error.sum(axis=1, keepdims=True)
        if layer:
            error = (error @ weights[f"weights{layer}"].transpose(0, 2, 1)) * (layers[layer] > 0)
    return loss, gradients
