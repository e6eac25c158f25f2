"""An Elman network: the hidden layer feeds back through context units."""

import numpy as np

from detection.methods.hht.network import Array, Network, Shapes, Weights, flat


class Elman(Network):
    title = "an Elman network that was trained by back-propagation through time"

    def _own_shapes(self, inputs: int, hidden: int) -> Shapes:
        return {"input": (inputs, hidden), "context": (hidden, hidden)}

    def _spreads(self, inputs: int, hidden: int) -> dict[str, float]:
        """Weak feedback, so that the context fades at first."""
        return {"input": 1.5 / inputs**0.5, "context": 0.3 / hidden**0.5}

    def _hidden(self, weights: Weights, inputs: Array, usable: Array) -> Array:
        hidden: Array = (flat(inputs) @ weights["input"]).reshape(*inputs.shape[:2], -1)
        hidden += weights["hidden_bias"]
        broken = set(np.nonzero(~usable)[0].tolist())
        for step, state in enumerate(hidden):
            if step:
                state += hidden[step - 1] @ weights["context"]
            np.tanh(state, out=state)
            if step in broken:
                state[~usable[step]] = 0
        return hidden

    def _back(
        self, weights: Weights, inputs: Array, usable: Array, hidden: Array, at_hidden: Array
    ) -> Weights:
        slope = (1 - hidden**2) * usable[..., np.newaxis]
        at_hidden[-1] *= slope[-1]
        for step in reversed(range(len(inputs) - 1)):
            at_hidden[step] += at_hidden[step + 1] @ weights["context"].T
            at_hidden[step] *= slope[step]
        return {
            "input": flat(inputs).T @ flat(at_hidden),
            "context": flat(hidden[:-1]).T @ flat(at_hidden[1:]),
            "hidden_bias": flat(at_hidden).sum(axis=0),
        }
