"""An Elman network: the hidden layer feeds back through context units."""

import numpy as np

from detection.methods.hht.kernels import exact_kernel
from detection.methods.hht.network import Array, Network, Shapes, Weights, flat

# Beyond this, tanh is 1 in single precision.
SATURATED = 10.0


class Elman(Network):
    title = "an Elman network that was trained by back-propagation through time"

    def _own_shapes(self, inputs: int, hidden: int) -> Shapes:
        return {"input": (inputs, hidden), "context": (hidden, hidden)}

    def _spreads(self, inputs: int, hidden: int) -> dict[str, float]:
        """Weak feedback, so that the context fades at first."""
        return {"input": 1.5 / inputs**0.5, "context": 0.3 / hidden**0.5}

    def _hidden(self, weights: Weights, inputs: Array, usable: Array) -> Array:
        hidden: Array = (flat(inputs) @ weights["input"]).reshape(*inputs.shape[:2], -1)
        hidden = hidden.astype(np.float32 if hidden.itemsize <= 4 else np.float64, copy=False)
        context, bias = (weights[name].astype(hidden.dtype) for name in ("context", "hidden_bias"))
        _recur(hidden, context, bias, np.array(usable, np.bool_, order="C"))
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


@exact_kernel
def _recur(hidden: Array, context: Array, bias: Array, usable: Array) -> None:
    """Turn what the inputs give each step into its state.

    In NumPy the steps are so short that threads would spend their time passing the GIL around.
    """
    fed_back = np.zeros(hidden.shape[1:], hidden.dtype)
    for step in range(len(hidden)):
        if step:
            np.dot(hidden[step - 1], context, fed_back)
        for row in range(len(fed_back)):
            state, feedback = hidden[step, row], fed_back[row]
            for unit in range(len(state)):
                state[unit] = _tanh(state[unit] + bias[unit] + feedback[unit])
            if not usable[step, row]:
                state[:] = 0


@exact_kernel
def _tanh(value: float) -> float:
    """Within 1e-8. Unlike the C library's, a loop over it runs on vectors.

    Lambert's continued fraction gives tanh of a quarter of the value, which is then doubled twice.
    """
    x = min(max(value, -SATURATED), SATURATED) / 4
    s = x * x
    above = x * (135135 + s * (17325 + s * (378 + s)))
    below = 135135 + s * (62370 + s * (3150 + s * 28))
    for _ in range(2):
        above, below = 2 * above * below, above * above + below * below
    return above / below
