import numpy as np
import pytest

from detection.methods.examples import from_folder
from detection.methods.seizure_tables.recordings import backgrounds, scene_of
from detection.methods.watching import watch
from detection.methods.watching.absence import WEIGHTS
from detection.methods.watching.derivation import fit_weights


def alarms(example):
    scene = scene_of(example)
    return watch(scene.channels, "absence").feed(0, scene.values).alarms


def test_a_real_absence_triggers_within_the_limit_and_not_before(real_data):
    with from_folder(real_data / "seizures-other", "seizure") as examples:
        (example,) = (one for one in examples if one.patient == "absence")
        (alarm,) = alarms(example)
    assert 0 < alarm.time - example.marks[0].onset <= 0.6


@pytest.mark.long
def test_an_hour_of_healthy_eeg_triggers_once_at_most(real_data):
    with from_folder(real_data / "healthy", "seizure") as examples:
        assert sum(len(alarms(example)) for example in examples) <= 1


@pytest.mark.long
def test_the_weights_are_those_that_least_squares_gives(real_data):
    with from_folder(real_data / "seizures-siena", "seizure") as examples:
        scenes = [scene_of(example) for example in backgrounds(examples)]
    assert fit_weights(scenes, np.random.default_rng(0)) == pytest.approx(WEIGHTS, abs=0.01)
