import numpy as np
import pytest

from detection.methods import training
from detection.methods.interface import Example
from detection.methods.registry import load_model
from detection.methods.running import analyse_all
from detection.methods.seizures import Seizures, network
from detection.methods.seizures.clips import clip_of
from detection.methods.seizures.inputs import INPUTS
from portal.eeg.errors import BadInput
from tests.detection.methods.apen.planted import recording, values
from tests.detection.methods.fakes import seizure

METHOD = Seizures()
STARTER = load_model(METHOD)


def rhythm(hz, seed):
    return recording(values(80, [(30, 50)], channels=2, hz=hz, seed=seed))


def found(model, signals):
    return len(analyse_all(METHOD, signals, model, {}).detections)


def test_the_gradients_are_those_of_the_loss():
    rng = np.random.default_rng(0)
    rows, sizes, targets = rng.normal(size=(9, INPUTS)), np.array([1, 5, 3]), np.array([0, 1, 0.5])
    weights = {name: a.astype(float) for name, a in network.untrained(rows, rng).items()}
    loss, gradients = network._gradients(weights, rows, sizes, targets)
    for name, gradient in gradients.items():
        step = 1e-7 * rng.normal(size=gradient.shape)
        moved = network._gradients(weights | {name: weights[name] + step}, rows, sizes, targets)[0]
        assert (moved - loss) * network.MEMBERS == pytest.approx((gradient * step).sum(), rel=1e-3)


def test_a_rejected_rhythm_stops_being_proposed_and_seizures_still_are():
    examples = [
        Example("A", rhythm(6, 1), [seizure(30, 20)], [(0, 80)]),
        Example("A", rhythm(3.2, 2), [seizure(30, 20, rejected=True)], [(0, 80)]),
    ]
    losses = []
    model = training.train(METHOD, examples, STARTER, 0, lambda done, loss: losses.append(loss))
    losses = [loss for loss in losses if loss is not None]
    assert losses[-1] < losses[0]
    assert [found(one, rhythm(3.2, 3)) for one in (STARTER, model)] == [1, 0]
    assert found(model, rhythm(6, 4)) == 1
    again = training.train(METHOD, examples, STARTER, 0)
    assert all(np.array_equal(array, again.arrays[name]) for name, array in model.arrays.items())


def test_unread_eeg_and_what_follows_a_bare_onset_are_no_negatives():
    def weights(marks, read):
        example = Example("A", rhythm(5, 1), marks, read)
        return clip_of(example, (0, 80), np.random.default_rng(0)).weights

    assert np.flatnonzero(weights([seizure(30, 20)], [(0, 10)])).tolist() == [
        *range(10), *range(30, 50)
    ]  # fmt: skip
    assert np.flatnonzero(weights([seizure(30, 0)], [(0, 80)])).tolist() == [*range(30)]


def test_labels_without_a_duration_are_refused():
    example = Example("A", rhythm(5, 1), [seizure(30, 0)], [(0, 80)])
    with pytest.raises(BadInput, match="no seizure label has a duration"):
        training.train(METHOD, [example], STARTER, 0)


@pytest.mark.parametrize("mark", [seizure(0, 79), seizure(78, 30), seizure(30, 1)])
def test_a_label_at_the_limits_of_its_recording_trains(mark):
    eeg = values(80, channels=2)
    eeg[0, 1000:2500] = np.nan
    examples = [
        Example("A", recording(eeg), [mark], [(0, 80)]),
        Example("B", rhythm(9, 1), [], [(0, 9)]),
    ]
    model = training.train(METHOD, examples, STARTER, 0)
    assert not np.array_equal(model.arrays["bias0"], STARTER.arrays["bias0"])
