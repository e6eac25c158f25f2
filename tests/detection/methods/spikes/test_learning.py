from dataclasses import replace

import numpy as np
import pytest

from detection.methods.interface import Example
from detection.methods.spikes import lessons
from detection.methods.spikes.features import BEAMS
from detection.methods.training import train
from portal.eeg.errors import BadInput
from portal.eeg.header import Header, Segment
from portal.eeg.kinds import Mark
from portal.eeg.signals import Signals
from portal.eeg.simulator import Focus, Scene, plant_discharges, simulate_patient
from tests.detection.methods.spikes.conftest import METHOD, ONSETS, detect

TIMES = {"T7": np.arange(2.0, 58, 4), "P4": np.arange(3.3, 58, 4), "F8": np.arange(4.6, 58, 4)}


def three_foci(seed):
    signals, _ = simulate_patient(seed, 60, spikes_per_min=0, rate_hz=128)
    scene = Scene.from_signals(signals, 0, 60)
    for place, times in TIMES.items():
        plant_discharges(scene, Focus.at(place), times, np.random.default_rng(seed))
    return scene.signals()


def decisions(support=1.0):
    """The waves at T7 accepted, those at P4 rejected, and those at F8 unread."""
    marks = [Mark(time, 0, "spike", support=support) for time in TIMES["T7"]]
    marks += [Mark(time, 0, "spike", rejected=True) for time in TIMES["P4"]]
    return [Example("A", three_foci(0), marks, [])]


def usual_scores(model):
    """In another patient, at each focus."""
    found = detect(three_foci(1), model, threshold=0.001)
    return {
        place: np.median(
            [max([f.score for f in found if abs(f.onset - t) < 0.1] or [0]) for t in times]
        )
        for place, times in TIMES.items()
    }


@pytest.fixture(scope="module")
def taught(starter):
    return train(METHOD, decisions(), starter, 0)


def test_two_dozen_decisions_teach_it_and_unread_eeg_is_no_negative(starter, taught):
    assert min(usual_scores(starter).values()) > 0.9
    scores = usual_scores(taught)
    assert scores["P4"] < 0.3
    assert min(scores["T7"], scores["F8"]) > 0.8


def test_a_later_training_remembers_an_earlier_ones_labels(taught, scene):
    example = Example("B", scene.signals(), [Mark(t, 0, "spike") for t in ONSETS], [(0, 60)])
    assert usual_scores(train(METHOD, [example], taught, 0))["P4"] < 0.5


def test_readers_who_disagree_give_a_soft_score(starter):
    scores = usual_scores(train(METHOD, decisions(support=0.6), starter, 0))
    assert scores["T7"] == pytest.approx(0.6, abs=0.17)


def test_the_same_seed_gives_the_same_model_and_the_loss_falls(starter, taught):
    reports = []
    again = train(METHOD, decisions(), starter, 0, lambda *report: reports.append(report))
    assert all(np.array_equal(again.arrays[name], taught.arrays[name]) for name in taught.arrays)
    done, losses = [done for done, _ in reports], [loss for _, loss in reports if loss]
    assert done == sorted(done)
    assert done[-1] == pytest.approx(1, abs=0.02)
    assert losses[-1] < losses[0] / 2


def test_it_can_learn_from_nothing():
    examples = [replace(example, read=[(0, 60)]) for example in decisions()]
    scores = usual_scores(train(METHOD, examples, None, 0))
    assert scores["P4"] < 0.5 < scores["T7"]


def test_a_mark_beside_its_peak_still_means_the_peak(scene, starter):
    exact, rough = (
        lessons.lessons_on(
            Example("A", scene.signals(), [Mark(at, 0, "spike")], []), 0, starter.arrays
        )
        for at in (5.0, 5.08)
    )
    assert len(exact) == 1
    assert np.array_equal(exact.features, rough.features)


def test_only_so_much_of_a_long_recording_is_read(scene):
    day = Signals(Header("array", tuple(scene.channels), (Segment(0, 86_400),)), [])
    marks = [Mark(time, 0, "spike") for time in range(10, 86_400, 100)]
    example = Example("A", day, marks, [(0, 86_400)])
    assert len(lessons.pages_to_read([example], 100, np.random.default_rng(0))) == 150


def test_labels_on_flat_eeg_are_refused(scene, starter):
    scene.values[:] = 0
    example = Example("A", scene.signals(), [Mark(t, 0, "spike") for t in ONSETS], [(0, 60)])
    with pytest.raises(BadInput, match="no accepted spike label lies"):
        train(METHOD, [example], starter, 0)


def test_a_model_without_beams_scores_as_it_did_and_is_retrained_without_them(starter, scene):
    by_feature = ("weights0", "scout_weights0", "memory")
    arrays = starter.arrays | {n: np.delete(starter.arrays[n], BEAMS, axis=1) for n in by_feature}
    older = replace(starter, arrays=arrays, parameters=starter.parameters | {"features": 2})
    METHOD.check(older)
    scores = [[one.score for one in detect(scene.signals(), model)] for model in (older, starter)]
    assert scores[0] == pytest.approx(scores[1], abs=2e-4)
    retrained = train(METHOD, decisions(), older, 0)
    assert retrained.parameters["features"] == 2
    assert usual_scores(retrained)["P4"] < 0.3
