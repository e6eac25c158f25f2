"""The judge: a committee of small networks with two hidden layers, whose log odds are averaged.

The last input is in log odds already, and is also added to the output as it is.
"""

from collections.abc import Callable, Mapping
from itertools import pairwise

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from detection.methods.spikes.pages import Singles

Weights = dict[str, Singles]
Batch = tuple[Singles, Singles]
"""Features as (members, rows, features), and the chance that each row is a discharge."""

MEMBERS = 4
HIDDEN = (96, 48)
LAYERS = len(HIDDEN) + 1
REPORTS = 20


def shapes(inputs: int) -> dict[str, tuple[int, ...]]:
    found: dict[str, tuple[int, ...]] = {}
    for layer, (before, after) in enumerate(pairwise((inputs, *HIDDEN, 1))):
        found |= {f"weights{layer}": (MEMBERS, before, after), f"bias{layer}": (MEMBERS, 1, after)}
    return found


def untrained(inputs: int, rng: Generator) -> Weights:
    return {
        name: rng.normal(0, ("weights" in name) / np.sqrt(shape[1]), shape).astype(np.float32)
        for name, shape in shapes(inputs).items()
    }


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
    weights = {name: array.astype(np.float32) for name, array in start.items()}
    mean, square = ({n: np.zeros_like(array) for n, array in weights.items()} for _ in range(2))
    losses = []
    for step in range(1, steps + 1):
        loss, gradients = _gradients(weights, *draw())
        losses.append(loss)
        pace = rate * min(step / 20, 1, 2 * (1 - step / steps) + 0.01)
        for name, gradient in gradients.items():
            mean[name] += 0.1 * (gradient - mean[name])
            square[name] += 0.01 * (gradient * gradient - square[name])
            spread = np.sqrt(square[name] / (1 - 0.99**step)) + 1e-6
            weights[name] -= pace * (mean[name] / spread + decay * weights[name])
        if on_loss and step % max(steps // REPORTS, 1) == 0:
            on_loss(step / steps, float(np.mean(losses)))
            losses.clear()
    return weights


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
