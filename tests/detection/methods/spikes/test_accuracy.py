"""Floors on real recordings, and on people whom the model has not seen."""

import pytest

from detection.methods.scoring import Tally, score
from detection.methods.training import patients_seen, train
from portal.eeg.folders import scan_folder
from portal.eeg.importing import open_recording
from tests.detection.methods.spikes.conftest import METHOD, detect
from tests.detection.methods.spikes.planting import planted


def tally(model, examples, tolerance_s=0.25):
    parts = (
        score("spike", detect(e.signals, model), e.marks, e.read, tolerance_s) for e in examples
    )
    return sum(parts, Tally())


@pytest.fixture(scope="module")
def unseen(healthy, starter):
    return [example for example in healthy if example.patient not in patients_seen(starter)]


@pytest.fixture(scope="module")
def retrained(healthy, starter):
    seen = [example for example in healthy if example.patient in patients_seen(starter)][:10]
    examples = [planted(one.patient, one.signals, seed) for seed, one in enumerate(seen)]
    return train(METHOD, examples, starter, 0)


def test_it_finds_three_quarters_of_the_marks_in_each_real_recording(starter, marked):
    assert [len(example.marks) for example in marked] == [32, 246]
    assert min(tally(starter, [example]).sensitivity for example in marked) >= 0.75


def test_it_finds_the_discharge_in_the_routine_recording(starter, real_data):
    with open_recording(real_data / "spikes" / "sub-routine_right.edf") as signals:
        (found,) = METHOD.analyse(signals, starter, (508.15, 508.65), {}).detections
    assert found.channel in ("F8", "T8")


def test_unseen_healthy_people_get_at_most_one_a_minute(starter, unseen):
    assert len(unseen) == 5
    assert tally(starter, unseen).false_per_min <= 1


def test_unseen_controls_with_many_artifacts_get_at_most_three_a_minute(starter, real_data):
    found = minutes = 0
    for entry in scan_folder(real_data / "cohort"):
        if entry.participant["group"] == "control" and entry.patient not in patients_seen(starter):
            with open_recording(entry.fileset.main) as signals:
                found += len(detect(signals, starter))
                minutes += signals.header.duration_s / 60
    assert minutes > 15
    assert found / minutes <= 3


@pytest.mark.long
def test_it_learns_small_focal_spikes_among_look_alikes(starter, retrained, unseen):
    examples = [planted(one.patient, one.signals, 100 + seed) for seed, one in enumerate(unseen)]
    assert tally(retrained, examples, 0.1).f1 >= 0.9
    assert tally(starter, examples[:2], 0.1).f1 < 0.75


@pytest.mark.long
def test_it_does_not_forget_real_discharges_by_learning_another_kind(starter, retrained, marked):
    for example in marked:
        before, after = (tally(model, [example]).sensitivity for model in (starter, retrained))
        assert after >= before - 0.1
