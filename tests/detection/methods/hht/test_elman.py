import numpy as np
import pytest

from detection.methods.hht import elman


def test_the_gradient_through_time_matches_finite_differences():
    rng = np.random.default_rng(0)
    weights = {name: rng.normal(0, 0.7, shape) for name, shape in elman.shapes(4, 5).items()}
    usable = np.ones((9, 3), bool)
    usable[4, 1] = False
    batch = rng.normal(size=(9, 3, 4)), usable, rng.random((9, 3, 2)), rng.random((9, 3, 2))
    _, gradients = elman.gradient(weights, *batch)
    for name, values in weights.items():
        for index in np.ndindex(values.shape):
            losses = []
            for change in (1e-6, -1e-6):
                changed = values.copy()
                changed[index] += change
                losses.append(elman.gradient(weights | {name: changed}, *batch)[0])
            slope = (losses[0] - losses[1]) / 2e-6
            assert gradients[name][index] == pytest.approx(slope, rel=1e-5, abs=1e-7)


def test_it_learns_a_task_that_needs_its_context():
    rng = np.random.default_rng(0)
    inputs = rng.choice([-1.0, 1.0], (12, 64, 1))
    usable = np.ones((12, 64), bool)
    targets = np.repeat(np.roll(inputs, 3, axis=0) > 0, 2, axis=2).astype(float)
    importance = np.ones_like(targets)
    importance[:3] = 0
    adam = elman.Adam(elman.initial(1, 12, rng), None, 0)
    for _ in range(300):
        adam.step(elman.gradient(adam.weights, inputs, usable, targets, importance)[1], 0.03)
    assert np.array_equal(elman.respond(adam.weights, inputs, usable)[3:] > 0.5, targets[3:])


def test_the_context_does_not_cross_an_unusable_step():
    rng = np.random.default_rng(0)
    weights, inputs = elman.initial(3, 8, rng), rng.normal(size=(10, 1, 3))
    usable = (np.arange(10) != 4)[:, np.newaxis]
    whole = elman.respond(weights, inputs, usable)
    assert not whole[4].any()
    np.testing.assert_allclose(whole[5:], elman.respond(weights, inputs[5:], usable[5:]))
