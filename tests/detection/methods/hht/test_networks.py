import numpy as np
import pytest

from detection.methods.hht.elman import Elman
from detection.methods.hht.network import Adam
from detection.methods.hht.tdnn.network import TAPS, TimeDelay

both = pytest.mark.parametrize("network", [Elman(), TimeDelay()], ids=["elman", "time-delay"])


@both
def test_the_gradient_matches_finite_differences(network):
    rng = np.random.default_rng(0)
    weights = {name: rng.normal(0, 0.7, shape) for name, shape in network.shapes(4, 5).items()}
    usable = np.ones((9, 3), bool)
    usable[4, 1] = False
    batch = rng.normal(size=(9, 3, 4)), usable, rng.random((9, 3, 2)), rng.random((9, 3, 2))
    _, gradients = network.gradient(weights, *batch)
    for name, values in weights.items():
        for index in np.ndindex(values.shape):
            losses = []
            for change in (1e-6, -1e-6):
                changed = values.copy()
                changed[index] += change
                losses.append(network.gradient(weights | {name: changed}, *batch)[0])
            slope = (losses[0] - losses[1]) / 2e-6
            assert gradients[name][index] == pytest.approx(slope, rel=1e-5, abs=1e-7)


@both
def test_it_learns_a_task_that_needs_its_context(network):
    rng = np.random.default_rng(0)
    inputs = rng.choice([-1.0, 1.0], (12, 64, 1))
    usable = np.ones((12, 64), bool)
    targets = np.repeat(np.roll(inputs, 3, axis=0) > 0, 2, axis=2).astype(float)
    importance = np.ones_like(targets)
    importance[:3] = 0
    adam = Adam(network.initial(1, 12, rng), None, 0)
    for _ in range(300):
        adam.step(network.gradient(adam.weights, inputs, usable, targets, importance)[1], 0.03)
    assert np.array_equal(network.respond(adam.weights, inputs, usable)[3:] > 0.5, targets[3:])


@both
def test_the_context_does_not_cross_an_unusable_step(network):
    rng = np.random.default_rng(0)
    weights, inputs = network.initial(3, 8, rng), rng.normal(size=(10, 1, 3))
    usable = (np.arange(10) != 4)[:, np.newaxis]
    whole = network.respond(weights, inputs, usable)
    assert not whole[4].any()
    np.testing.assert_allclose(whole[5:], network.respond(weights, inputs[5:], usable[5:]))


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float32, 1e-4), (np.float64, 1e-7)])
def test_the_elman_kernel_follows_the_definition_into_saturation(dtype, tolerance):
    rng, network = np.random.default_rng(0), Elman()
    weights = network.initial(3, 20, rng)
    inputs = (rng.normal(size=(30, 4, 3)) * [[0.01], [1], [5], [1000]]).astype(dtype)
    state, expected = np.zeros((4, 20)), []
    for step in inputs:
        drive = step @ weights["input"] + state @ weights["context"] + weights["hidden_bias"]
        state = np.tanh(drive)
        expected.append(1 / (1 + np.exp(-state @ weights["output"] - weights["output_bias"])))
    outputs = network.respond(weights, inputs, np.ones((30, 4), bool))
    np.testing.assert_allclose(outputs, expected, atol=tolerance)


def test_the_time_delay_network_remembers_its_taps_and_no_more():
    rng, network = np.random.default_rng(0), TimeDelay()
    weights, inputs = network.initial(3, 8, rng), rng.normal(size=(10, 1, 3))
    changed, usable = inputs.copy(), np.ones((10, 1), bool)
    changed[2] += 1
    moved = network.respond(weights, inputs, usable) != network.respond(weights, changed, usable)
    assert np.flatnonzero(moved.any(axis=(1, 2))).tolist() == list(range(2, 2 + TAPS))
