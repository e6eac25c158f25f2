"""An Elman network: one hidden layer that feeds back through context units, and two outputs.

Sequences have time as their first axis: (steps, batch, values). An output is the logistic of its
logit, 0…1, which is the published −1…+1 moved and halved.
"""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

OUTPUTS = 2

Array = NDArray[Any]
Weights = dict[str, Array]


def shapes(inputs: int, hidden: int) -> dict[str, tuple[int, ...]]:
    return {
        "input": (inputs, hidden),
        "context": (hidden, hidden),
        "hidden_bias": (hidden,),
        "output": (hidden, OUTPUTS),
        "output_bias": (OUTPUTS,),
    }


def initial(inputs: int, hidden: int, rng: Generator) -> Weights:
    """Weak feedback, so that the context fades at first, and outputs that start near "no"."""
    spread = {"input": 1.5 / inputs**0.5, "context": 0.3 / hidden**0.5, "output": 1 / hidden**0.5}
    weights = {
        name: rng.normal(0, spread.get(name, 0.1), shape).astype(np.float32)
        for name, shape in shapes(inputs, hidden).items()
    }
    weights["output_bias"] -= 3
    return weights


def respond(weights: Weights, inputs: Array, usable: Array) -> Array:
    """The outputs, (steps, batch, 2). A step not `usable` gives 0 and clears the context."""
    _, logits = _forward(weights, inputs, usable)
    outputs: Array = _logistic(logits) * usable[..., np.newaxis]
    return outputs


def gradient(
    weights: Weights, inputs: Array, usable: Array, targets: Array, importance: Array
) -> tuple[float, Weights]:
    """The cross-entropy, weighted by `importance`, and its gradient back through time."""
    hidden, logits = _forward(weights, inputs, usable)
    loss = np.sum(importance * (np.logaddexp(0, logits) - targets * logits))
    at_logits = importance * (_logistic(logits) - targets)
    at_hidden = at_logits @ weights["output"].T
    slope = (1 - hidden**2) * usable[..., np.newaxis]
    at_hidden[-1] *= slope[-1]
    for step in reversed(range(len(inputs) - 1)):
        at_hidden[step] += at_hidden[step + 1] @ weights["context"].T
        at_hidden[step] *= slope[step]
    return float(loss), {
        "input": _flat(inputs).T @ _flat(at_hidden),
        "context": _flat(hidden[:-1]).T @ _flat(at_hidden[1:]),
        "hidden_bias": _flat(at_hidden).sum(axis=0),
        "output": _flat(hidden).T @ _flat(at_logits),
        "output_bias": _flat(at_logits).sum(axis=0),
    }


def _forward(weights: Weights, inputs: Array, usable: Array) -> tuple[Array, Array]:
    hidden = (_flat(inputs) @ weights["input"]).reshape(*inputs.shape[:2], -1)
    hidden += weights["hidden_bias"]
    broken = set(np.nonzero(~usable)[0].tolist())
    for step, state in enumerate(hidden):
        if step:
            state += hidden[step - 1] @ weights["context"]
        np.tanh(state, out=state)
        if step in broken:
            state[~usable[step]] = 0
    return hidden, hidden @ weights["output"] + weights["output_bias"]


def _flat(values: Array) -> Array:
    return values.reshape(-1, values.shape[-1])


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
