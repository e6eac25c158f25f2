"""A committee of small networks that take any number of channels.

Two layers read each channel alike. Their outputs are pooled over the channels, as a mean and as a
cubic mean that a focal seizure can fill, and a third layer weighs the pools into log odds.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.special import expit

from detection.methods.committees import adamw, layer_shapes, random_weights
from detection.methods.seizures.inputs import INPUTS
from detection.methods.seizures.measures import Singles

Weights = dict[str, Singles]

MEMBERS = 3
LAYERS = ((INPUTS, 48), (48, 24), (2 * 24 + 1, 24), (24, 1))
_PER_CHANNEL = 2
_LIMIT = 5.0
"""On an input, in standard deviations: EEG unlike any in training must not run away."""


@dataclass(frozen=True)
class Batch:
    """Seconds end to end: `rows` is (channels of all, INPUTS), with `sizes` rows to each."""

    rows: Singles
    sizes: NDArray[np.intp]


def shapes() -> dict[str, tuple[int, ...]]:
    return {"centre": (INPUTS,), "scale": (INPUTS,)} | layer_shapes(MEMBERS, LAYERS)


def untrained(rows: Singles, rng: Generator) -> Weights:
    """Random weights, for inputs that are spread as `rows` are."""
    weights = random_weights(layer_shapes(MEMBERS, LAYERS), rng)
    return weights | {"centre": rows.mean(axis=0), "scale": rows.std(axis=0) + np.float32(0.02)}


def log_odds(weights: Mapping[str, Singles], inputs: Singles) -> Singles:
    """Of each second being in a seizure, from (seconds, channels, INPUTS). NaN without channels."""
    usable = np.isfinite(inputs[..., 0])
    sizes = usable.sum(axis=1)
    odds = np.full(len(inputs), np.nan, np.float32)
    if sizes.any():
        layers = _forward(weights, _standard(weights, inputs[usable]), sizes[sizes > 0])
        odds[sizes > 0] = layers[-1].mean(axis=0)[:, 0]
    return odds


@dataclass(frozen=True)
class Schedule:
    """`pull` draws the weights towards zero, or where `anchored`, towards where they started."""

    steps: int
    rate: float
    pull: float
    anchored: bool = False
    noise: float = 0.3


def fit(
    start: Weights,
    draw: Callable[[], tuple[Batch, Singles]],
    schedule: Schedule,
    rng: Generator,
    on_loss: Callable[[float, float], None],
) -> Weights:
    """Lower the cross-entropy by AdamW. `on_loss` is told the fraction done and the mean loss."""
    noise = schedule.noise * rng.standard_normal((2**15, INPUTS), np.float32)

    def next_gradients(weights: Weights) -> tuple[float, Weights]:
        batch, targets = draw()
        rows = _standard(weights, batch.rows)
        # The same for every channel of a second, or pooling would average it away.
        rows += np.repeat(noise[rng.integers(len(noise), size=len(targets))], batch.sizes, axis=0)
        return _gradients(weights, rows, batch.sizes, targets)

    steps, rate, pull = schedule.steps, schedule.rate, schedule.pull
    return adamw(start, next_gradients, steps, rate, pull, on_loss, schedule.anchored)


def _standard(weights: Mapping[str, Singles], rows: Singles) -> Singles:
    return ((rows - weights["centre"]) / weights["scale"]).clip(-_LIMIT, _LIMIT)


def _forward(
    weights: Mapping[str, Singles], rows: Singles, sizes: NDArray[np.intp]
) -> list[Singles]:
    """Each layer's input, with the channels' last output before the pools, then the log odds."""
    layers = [rows]
    for layer in range(len(LAYERS)):
        if layer == _PER_CHANNEL:
            layers.append(_pooled(layers[-1], sizes))
        summed = layers[-1] @ weights[f"weights{layer}"]
        summed += weights[f"bias{layer}"]
        layers.append(np.maximum(summed, 0, out=summed) if layer < len(LAYERS) - 1 else summed)
    return layers


def _pooled(values: Singles, sizes: NDArray[np.intp]) -> Singles:
    starts, share = np.cumsum(sizes) - sizes, (1 / sizes).astype(np.float32)[:, np.newaxis]
    mean = np.add.reduceat(values, starts, axis=1) * share
    cubic = np.cbrt(np.add.reduceat(values * values * values, starts, axis=1) * share + 1e-3)
    return np.dstack([mean, cubic, np.broadcast_to(np.sqrt(share), (len(values), *share.shape))])


def _gradients(
    weights: Weights, rows: Singles, sizes: NDArray[np.intp], targets: Singles
) -> tuple[float, Weights]:
    *layers, odds = _forward(weights, rows, sizes)
    wanted = targets[:, np.newaxis]
    loss = float(np.mean(np.logaddexp(0, odds) - wanted * odds))
    # The limit keeps denormal numbers, which are very slow, out of the products.
    error = (expit(odds.clip(-20, 20)) - wanted) / len(wanted)
    gradients = {}
    for layer in reversed(range(len(LAYERS))):
        below = layers.pop()
        gradients[f"weights{layer}"] = below.swapaxes(-1, -2) @ error
        gradients[f"bias{layer}"] = np.ones((1, error.shape[1]), np.float32) @ error
        if layer:
            error = error @ weights[f"weights{layer}"].swapaxes(-1, -2)
            if layer == _PER_CHANNEL:
                error, below = _unpooled(error, below, layers[-1], sizes), layers.pop()
            error *= below > 0
    return loss, gradients


def _unpooled(error: Singles, pools: Singles, values: Singles, sizes: NDArray[np.intp]) -> Singles:
    """The error at each channel's `values`, from that at their `pools`."""
    width, share = values.shape[2], (1 / sizes).astype(np.float32)[:, np.newaxis]
    of_cubic = error[..., width:-1] * share / pools[..., width:-1] ** 2
    spread: Singles = np.repeat(of_cubic, sizes, axis=1) * values * values
    spread += np.repeat(error[..., :width] * share, sizes, axis=1)
    return spread
