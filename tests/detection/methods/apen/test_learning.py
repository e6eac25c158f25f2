from dataclasses import replace

import numpy as np
import pytest

from detection.methods.apen import ApenLls, starter
from detection.methods.apen.classifier import Classifier, moments_of
from detection.methods.evaluation import evaluate
from detection.methods.examples import from_folder
from detection.methods.interface import Example
from detection.methods.registry import load_model
from detection.methods.training import patients_seen, train
from portal.eeg.errors import BadInput
from portal.eeg.header import UNKNOWN_GAIN
from tests.detection.methods.apen.planted import recording, values
from tests.detection.methods.fakes import seizure

METHOD = ApenLls()
STARTER = load_model(METHOD)


def patient(seed, hz=5.0, marks=None, read=((0, 120),), **more):
    signals = recording(values(120, [(60, 90)], hz=hz, seed=seed), **more)
    return Example(f"P{seed}", signals, marks or [seizure(60, 30)], read)


def test_the_fit_is_class_balanced_least_squares_on_the_best_correlated_bands():
    label = np.repeat([0.0, 1.0], [300, 100])
    inputs = np.random.default_rng(0).normal(size=(400, 7))
    inputs += np.outer(label, [-1, 0, 0.3, 2, 0, -1.5, 0])
    fitted = Classifier.fit(moments_of(inputs, 1 - label, label))
    weight = np.sqrt(np.where(label, 1 / 200, 1 / 600))
    design = np.column_stack([np.ones(400), inputs[:, [0, 3, 5]]])
    expected, (loss,), *_ = np.linalg.lstsq(design * weight[:, None], label * weight)
    assert fitted.bands == [2, 4]
    assert [*fitted.weights, fitted.loss] == pytest.approx([*expected, loss])


def test_a_fresh_model_learns_the_bands_of_its_seizures():
    model = train(METHOD, [patient(1, hz=16)], None, 0)
    assert Classifier.fit(model.arrays["relative"]).bands == [4, 5]
    unseen = [patient(2, hz=16)]
    assert evaluate(METHOD, STARTER, unseen)["found"] == 0
    assert evaluate(METHOD, model, unseen)["f1"] == 1


def test_training_in_two_steps_equals_training_at_once():
    first, second = patient(1), patient(2, hz=8)
    stepwise = train(METHOD, [second], train(METHOD, [first], None, 0), 0)
    for name, moments in train(METHOD, [first, second], None, 0).arrays.items():
        np.testing.assert_allclose(stepwise.arrays[name], moments)


def test_only_read_and_rejected_seconds_are_negatives():
    marks = [seizure(60, 30), seizure(100, 4, rejected=True)]
    model = train(METHOD, [patient(1, marks=marks, read=[(10, 30), (50, 70)])], None, 0)
    assert model.arrays["relative"][:, 0, 0].tolist() == [20 + 10 + 5 * 4, 30]


def test_a_disputed_seizure_is_shared_between_the_classes():
    marks = [replace(seizure(60, 30), support=0.75)]
    model = train(METHOD, [patient(1, marks=marks, read=[(10, 30)])], None, 0)
    assert model.arrays["relative"][:, 0, 0].tolist() == [20 + 0.25 * 30, 0.75 * 30]


def test_eeg_of_unknown_gain_teaches_relative_power_alone():
    model = train(METHOD, [patient(1, unit=UNKNOWN_GAIN)], STARTER, 0)
    np.testing.assert_array_equal(model.arrays["absolute"], STARTER.arrays["absolute"])
    assert model.arrays["relative"][1, 0, 0] == STARTER.arrays["relative"][1, 0, 0] + 30


def test_seizures_without_a_duration_are_refused():
    with pytest.raises(BadInput, match="no seizure label has a duration"):
        train(METHOD, [patient(1, marks=[seizure(60, 0)])], STARTER, 0)


@pytest.mark.long
def test_the_starter_is_reproducible_and_holds_its_floor_on_patients_left_out(real_data):
    built = starter.build(real_data, 0)
    assert built.card["scores"]["sensitivity"] >= 0.85
    assert built.card["scores"]["false_per_min"] * 60 <= 3
    assert (built.card, built.parameters) == (STARTER.card, STARTER.parameters)
    for name, moments in built.arrays.items():
        np.testing.assert_allclose(moments, STARTER.arrays[name], rtol=1e-6)


def test_the_starter_finds_seizures_from_other_sources_also_after_retraining(real_data):
    retrained = train(METHOD, [patient(1, hz=16), patient(2, hz=16)], STARTER, 0)
    with from_folder(real_data / "seizures-other", "seizure") as examples:
        assert not patients_seen(STARTER) & {example.patient for example in examples}
        for model in (STARTER, retrained):
            scores = evaluate(METHOD, model, examples)
            assert (scores["found"], scores["false"]) == (2, 0)
