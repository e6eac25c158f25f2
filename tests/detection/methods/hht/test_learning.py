from dataclasses import replace

import numpy as np
import pytest

from detection.methods.backgrounds import tally
from detection.methods.hht import learning
from detection.methods.hht.fitting import Schedule
from detection.methods.hht.lessons import lessons_from
from detection.methods.interface import Example
from detection.methods.running import analyse_all
from portal.eeg.errors import BadInput
from portal.eeg.header import Channel, Header, Segment
from portal.eeg.kinds import Mark
from portal.eeg.signals import Signals
from portal.eeg.simulator import Focus, plant_discharges, simulate_patient
from portal.eeg.simulator.patient import resting


@pytest.fixture
def brief(monkeypatch):
    monkeypatch.setattr(learning, "FROM_BASE", Schedule(2, 60, 3e-3, 0.5))
    monkeypatch.setattr(learning, "FROM_NOTHING", Schedule(3, 60, 5e-3, 0.1))
    monkeypatch.setattr(learning, "REHEARSAL_SCENES", 4)


def patient(seed, focus, duration_s=36):
    signals, marks = simulate_patient(
        seed, duration_s, spikes_per_min=20, artifacts_per_min=0, focus=focus
    )
    return Example(f"P{seed}", signals, marks, [(0, duration_s)])


def found_in(method, model, example):
    return [d.onset for d in analyse_all(method, example.signals, model, {}).detections]


def marked_in(example):
    return pytest.approx([mark.onset for mark in example.marks], abs=0.05)


def taught(marks, read, bipolar=False):
    """A window with one spike, at F7 and 4 s, and its targets and their importance."""
    rng = np.random.default_rng(0)
    scene = resting(rng, 10, 250.0)
    plant_discharges(scene, Focus.at("F7"), [4.0], rng)
    signals = (scene.bipolar() if bipolar else scene).signals()
    (lesson,) = lessons_from(Example("P", signals, marks, read), [0])
    return lesson.blocks, *lesson.targets(np.zeros((*lesson.read.shape, 2), np.float32))


@pytest.mark.parametrize("channel", ["", "F7", "F7-T7", "Fp1-F7", "EEG F7-REF", "F7-Avg", "nose"])
@pytest.mark.parametrize("onset", [3.76, 4.0, 4.24])
def test_a_rough_mark_teaches_the_peak(channel, onset):
    blocks, targets, _ = taught([Mark(onset, 0, "spike", channel)], [])
    ((row, block),) = np.argwhere(targets.all(axis=2))
    assert blocks.channels[row].label == "F7"
    assert blocks.times[row, block] == pytest.approx(4, abs=0.01)


def test_an_electrode_names_its_derivations_in_a_bipolar_recording():
    blocks, targets, _ = taught([Mark(4.1, 0, "spike", "F7")], [], bipolar=True)
    labels = {blocks.channels[row].label for row, _ in np.argwhere(targets.all(axis=2))}
    assert labels in ({"Fp1-F7"}, {"F7-T7"})


def test_the_first_output_leads_up_to_the_peak_and_the_second_follows_it():
    _, targets, _ = taught([Mark(4, 0, "spike")], [])
    ((row, block),) = np.argwhere(targets.all(axis=2))
    rising, falling = (np.flatnonzero(targets[row, :, output]) for output in (0, 1))
    assert rising.max() == block == falling.min()
    assert len(rising) + len(falling) > 2


def test_a_disputed_mark_is_a_soft_target():
    _, firm, _ = taught([Mark(4, 0, "spike")], [])
    _, soft, _ = taught([Mark(4, 0, "spike", support=0.25)], [])
    assert np.array_equal(soft, 0.25 * firm)


def test_marks_that_most_readers_rejected_score_lower_afterwards(method, starter, brief):
    example = patient(1, "F7")
    disputed = [replace(mark, support=0.3) for mark in example.marks]
    model = method.train([replace(example, marks=disputed)], starter, 0, lambda done, loss: None)
    runs = [
        analyse_all(method, example.signals, one, {"threshold": 0.2}) for one in (starter, model)
    ]
    before, after = (np.median([found.score for found in run.detections]) for run in runs)
    assert 0.2 < after < 0.7 < 0.9 < before


def test_unread_eeg_teaches_nothing():
    marks = [Mark(4, 0, "spike"), Mark(6, 0, "spike", rejected=True)]
    blocks, targets, importance = taught(marks, [(1, 2)])
    times = blocks.times
    negative = importance.all(axis=2) & ~targets.any(axis=2)
    assert np.array_equal(negative, ((times >= 1) & (times < 2)) | (np.abs(times - 6) <= 0.15))
    assert importance[np.abs(times - 6) < 0.1].min() > importance[np.abs(times - 1.5) < 0.1].max()


def test_a_mark_dragged_over_a_run_teaches_its_highest_peak_and_no_negatives():
    blocks, targets, importance = taught([Mark(2.5, 3, "spike")], [(0, 9)])
    assert blocks.times[targets.all(axis=2)] == pytest.approx(4, abs=0.01)
    assert not importance[(np.abs(blocks.times - 4) < 1.5) & ~targets.any(axis=2)].any()


def test_rejections_are_learnt_without_forgetting_other_spikes(method, starter, brief):
    wanted, refused = patient(1, "F7"), patient(2, "O2", 54)
    rejections = [replace(mark, rejected=True) for mark in refused.marks]
    examples = [replace(wanted, read=[]), replace(refused, marks=rejections, read=[])]
    model = method.train(examples, starter, 0, lambda done, loss: None)
    again, elsewhere = patient(3, "O2"), patient(4, "C3")
    assert len(found_in(method, starter, again)) >= 10
    assert len(found_in(method, model, again)) <= 4
    assert found_in(method, model, elsewhere) == marked_in(elsewhere)


def test_it_learns_from_nothing_and_reports_a_falling_loss(method, brief):
    reports = []
    examples = [patient(5, "T8"), patient(6, "T8")]
    model = method.train(examples, None, 0, lambda done, loss: reports.append((done, loss)))
    method.check(model)
    done, losses = [done for done, _ in reports], [loss for _, loss in reports if loss is not None]
    assert done == sorted(done)
    assert done[-1] == 1
    assert losses[-1] < losses[0] / 2
    unseen = patient(7, "T8")
    assert tally(method, model, [unseen]).f1 >= 0.9


def test_the_same_seed_gives_the_same_model_and_leaves_the_base_alone(method, starter, monkeypatch):
    monkeypatch.setattr(learning, "FROM_BASE", Schedule(1, 5, 3e-3, 0.5))
    monkeypatch.setattr(learning, "REHEARSAL_SCENES", 2)
    before, examples = starter.arrays["input"].copy(), [patient(1, "F7", 9)]
    one, same, other = (
        method.train(examples, starter, seed, lambda done, loss: None).arrays["input"]
        for seed in (1, 1, 2)
    )
    assert np.array_equal(one, same)
    assert not np.array_equal(one, other)
    assert np.array_equal(starter.arrays["input"], before)


def test_a_week_of_read_eeg_is_sampled_and_crowds_out_no_mark_or_patient():
    def unloaded(seconds, marks):
        channels = tuple(Channel(str(number), 250.0) for number in range(20))
        signals = Signals(Header("array", channels, (Segment(0, seconds),)), [])
        return Example("P", signals, [Mark(at, 0, "spike") for at in marks], [(0, seconds)])

    examples = [unloaded(7 * 86400, [4, 90004]), unloaded(90, [])]
    week, short = learning.choose_windows(examples, np.random.default_rng(0))
    assert (len(week) + len(short)) * 20 == learning.MOST_ROWS
    assert {0, 10000} <= set(week)
    assert short == list(range(10))


def test_labels_outside_usable_eeg_are_refused(method):
    example = replace(patient(1, "F7", 9), marks=[Mark(500, 0, "spike")])
    with pytest.raises(BadInput, match="no accepted spike label lies in usable EEG"):
        method.train([example], None, 0, lambda done, loss: None)
