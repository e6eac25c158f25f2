"""What the two networks share: one tanh layer with a memory, two outputs, and the update rule.

Sequences have time as their first axis: (steps, batch, values). An output is the logistic of its
logit, 0…1, which is the published −1…+1 moved and halved.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

OUTPUTS = 2

Array = NDArray[Any]
Weights = dict[str, Array]
Shapes = dict[str, tuple[int, ...]]


class Network(ABC):
    """A kind of hidden layer. Nothing that it remembers crosses a step that is not `usable`."""

    title: str

    def shapes(self, inputs: int, hidden: int) -> Shapes:
        shared = {"hidden_bias": (hidden,), "output": (hidden, OUTPUTS), "output_bias": (OUTPUTS,)}
        return self._own_shapes(inputs, hidden) | shared

    def initial(self, inputs: int, hidden: int, rng: Generator) -> Weights:
        """Outputs start near "no"."""
        spread = self._spreads(inputs, hidden) | {"output": 1 / hidden**0.5}
        weights = {
            name: rng.normal(0, spread.get(name, 0.1), shape).astype(np.float32)
            for name, shape in self.shapes(inputs, hidden).items()
        }
        weights["output_bias"] -= 3
        return weights

    def respond(self, weights: Weights, inputs: Array, usable: Array) -> Array:
        """The outputs, (steps, batch, 2). A step not `usable` gives 0."""
        logits = _logits(weights, self._hidden(weights, inputs, usable))
        outputs: Array = _logistic(logits) * usable[..., np.newaxis]
        return outputs

    def gradient(
        self, weights: Weights, inputs: Array, usable: Array, targets: Array, importance: Array
    ) -> tuple[float, Weights]:
        """The cross-entropy, weighted by `importance`, and its gradient."""
        hidden = self._hidden(weights, inputs, usable)
        logits = _logits(weights, hidden)
        loss = np.sum(importance * (np.logaddexp(0, logits) - targets * logits))
        at_logits = importance * (_logistic(logits) - targets)
        return float(loss), {
            **self._back(weights, inputs, usable, hidden, at_logits @ weights["output"].T),
            "output": flat(hidden).T @ flat(at_logits),
            "output_bias": flat(at_logits).sum(axis=0),
        }

    @abstractmethod
    def _own_shapes(self, inputs: int, hidden: int) -> Shapes:
        """Of the weights that lead into the hidden layer."""

    @abstractmethod
    def _spreads(self, inputs: int, hidden: int) -> dict[str, float]:
        """The SDs of those weights before training."""

    @abstractmethod
    def _hidden(self, weights: Weights, inputs: Array, usable: Array) -> Array:
        """The hidden layer's states, zero where not `usable`."""

    @abstractmethod
    def _back(
        self, weights: Weights, inputs: Array, usable: Array, hidden: Array, at_hidden: Array
    ) -> Weights:
        """The gradient of its weights and bias, from that of its states, which it overwrites."""


def flat(values: Array) -> Array:
    return values.reshape(-1, values.shape[-1])


def _logits(weights: Weights, hidden: Array) -> Array:
    logits: Array = hidden @ weights["output"] + weights["output_bias"]
    return logits


def _logistic(logits: Array) -> Array:
    squashed: Array = 0.5 + 0.5 * np.tanh(0.5 * logits)
    return squashed


class Adam:
    """Kingma and Ba's update rule, with decoupled decay towards the `anchor` weights."""

    def __init__(self, weights: Weights, anchor: Weights | None, decay: float) -> None:
        self.weights = {name: value.astype(np.float32) for name, value in weights.items()}
        self._anchor, self._decay = anchor, decay
        self._mean = {name: np.zeros_like(value) for name, value in self.weights.items()}
        self._power = {name: np.zeros_like(value) for name, value in self.weights.items()}
        self._steps = 0

    def step(self, gradients: Weights, rate: float) -> None:
        self._steps += 1
        unbias = (1 - 0.99**self._steps) ** 0.5 / (1 - 0.9**self._steps)
        for name, value in self.weights.items():
            mean, power = self._mean[name], self._power[name]
            mean += 0.1 * (gradients[name] - mean)
            power += 0.01 * (gradients[name] ** 2 - power)
            drift = value - self._anchor[name] if self._anchor else value
            value -= rate * (unbias * mean / (np.sqrt(power) + 1e-8) + self._decay * drift)
