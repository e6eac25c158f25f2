"""A time-delay network: the hidden layer sees the last few steps' inputs, and has no feedback."""

import numpy as np

from detection.methods.hht.network import Array, Network, Shapes, Weights, flat

TAPS = 4
"""The present step and three before it: 240 ms."""


class TimeDelay(Network):
    title = "a time-delay network that was trained by back-propagation"

    def _own_shapes(self, inputs: int, hidden: int) -> Shapes:
        return {"taps": (TAPS * inputs, hidden)}

    def _spreads(self, inputs: int, hidden: int) -> dict[str, float]:
        return {"taps": 1.5 / (TAPS * inputs) ** 0.5}

    def _hidden(self, weights: Weights, inputs: Array, usable: Array) -> Array:
        summed = flat(_delayed(inputs, usable)) @ weights["taps"] + weights["hidden_bias"]
        hidden: Array = np.tanh(summed).reshape(*inputs.shape[:2], -1) * usable[..., np.newaxis]
        return hidden

    def _back(
        self, weights: Weights, inputs: Array, usable: Array, hidden: Array, at_hidden: Array
    ) -> Weights:
        at_hidden *= (1 - hidden**2) * usable[..., np.newaxis]
        return {
            "taps": flat(_delayed(inputs, usable)).T @ flat(at_hidden),
            "hidden_bias": flat(at_hidden).sum(axis=0),
        }


def _delayed(inputs: Array, usable: Array) -> Array:
    """The delay line at each step, newest first. An unusable step empties it."""
    steps, batch, width = inputs.shape
    line = np.zeros((steps, batch, TAPS, width), inputs.dtype)
    unbroken = np.ones_like(usable)
    for delay in range(min(TAPS, steps)):
        unbroken[delay:] &= usable[: steps - delay]
        line[delay:, :, delay] = inputs[: steps - delay]
        line[~unbroken, delay] = 0
    return line.reshape(steps, batch, -1)
