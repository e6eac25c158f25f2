"""What the committees of small networks in `spikes` and `seizures` share: arrays and training."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Weights = dict[str, NDArray[np.float32]]
Shapes = dict[str, tuple[int, ...]]

REPORTS = 20


def layer_shapes(members: int, layers: Iterable[tuple[int, int]]) -> Shapes:
    """Of the weights and biases, from each layer's number of inputs and outputs."""
    found: Shapes = {}
    for layer, (before, after) in enumerate(layers):
        found |= {f"weights{layer}": (members, before, after), f"bias{layer}": (members, 1, after)}
    return found


def random_weights(shapes: Shapes, rng: Generator) -> Weights:
    """The biases are zero."""
    return {
        name: rng.normal(0, ("weights" in name) / np.sqrt(shape[1]), shape).astype(np.float32)
        for name, shape in shapes.items()
    }


def adamw(
    start: Weights,
    next_gradients: Callable[[Weights], tuple[float, Weights]],
    steps: int,
    rate: float,
    decay: float,
    on_loss: Callable[[float, float], None] | None,
    anchored: bool = False,
) -> Weights:
    """Lower a loss, which `next_gradients` gives with its gradients on a new batch each time.

    `decay` draws the weights towards zero, or where `anchored`, towards `start`. `on_loss` is told
    the fraction done and the mean loss.
    """
    weights = {name: array.astype(np.float32) for name, array in start.items()}
    mean, square = ({n: np.zeros_like(array) for n, array in weights.items()} for _ in range(2))
    losses = []
    for step in range(1, steps + 1):
        loss, gradients = next_gradients(weights)
        losses.append(loss)
        pace = rate * min(step / 20, 1, 2 * (1 - step / steps) + 0.01)
        for name, gradient in gradients.items():
            mean[name] += 0.1 * (gradient - mean[name])
            square[name] += 0.01 * (gradient * gradient - square[name])
            spread = np.sqrt(square[name] / (1 - 0.99**step)) + 1e-6
            astray = weights[name] - start[name] if anchored else weights[name]
            weights[name] -= pace * (mean[name] / spread + decay * astray)
        if on_loss and step % max(steps // REPORTS, 1) == 0:
            on_loss(step / steps, float(np.mean(losses)))
            losses.clear()
    return weights
