"""Floors on real recordings. None of these people trained the starter or set its threshold."""

from dataclasses import replace

import numpy as np
import pytest

from detection.methods.backgrounds import tally
from detection.methods.interface import Example
from detection.methods.registry import get_method, load_model
from detection.methods.running import analyse_all
from detection.methods.scoring import Tally, score
from portal.eeg.importing import open_recording
from portal.eeg.labelfiles import read_label_file, to_marks
from portal.eeg.simulator import Focus, Scene, plant_discharges, waves

HEALTHY = ["H02", "H04", "H06", "H13", "H19"]


def false_per_min(model, paths, seconds):
    total = Tally()
    for path in paths:
        assert path.name.split("_")[0].removeprefix("sub-") not in model.card["patients"]
        with open_recording(path) as signals:
            excerpt = Scene.from_signals(signals, 0, min(seconds, signals.header.duration_s))
        total += tally(
            get_method(model.method),
            model,
            [Example("", excerpt.signals(), [], [(0, excerpt.duration_s)])],
        )
    return total.false_per_min


@pytest.mark.parametrize("name", ["sub-P249_epochs", "sub-periodic_left"])
@pytest.mark.parametrize("method_name", ["hht-srnn", "hht-tdnn"])
def test_most_marked_discharges_are_found(real_data, method_name, name):
    method = get_method(method_name)
    marks = to_marks(read_label_file(real_data / "spikes" / f"{name}_events.tsv"))
    with open_recording(real_data / "spikes" / f"{name}.edf") as signals:
        assert (
            tally(method, load_model(method), [Example(name, signals, marks, [])]).sensitivity
            >= 0.6
        )


def test_the_inverted_right_temporal_discharge_is_proposed(real_data, method, starter):
    with open_recording(real_data / "spikes" / "sub-routine_right.edf") as signals:
        (found,) = method.analyse(signals, starter, (508, 509), {}).detections
    assert found.onset == pytest.approx(508.4, abs=0.05)
    assert found.channel in ("F8", "T8")


def test_healthy_people_get_few_proposals(real_data, starter):
    paths = [real_data / "healthy" / f"sub-{person}_rest.edf" for person in HEALTHY]
    assert false_per_min(starter, paths, 180) <= 1.6


def test_real_artifacts_get_few_proposals(real_data, starter):
    controls = [
        real_data / "cohort" / f"sub-G{n}_rest.edf" for n in (11, 25, 43, 62, 80, 83, 85, 97)
    ]
    assert false_per_min(starter, controls, 114) <= 4
    assert false_per_min(starter, real_data.glob("seizures-siena/sub-PN00*.edf"), 58) <= 3


def among_look_alikes(real_data, person, rng):
    """Small left temporal spikes, marked without a channel, and as many elsewhere, unmarked."""
    with open_recording(real_data / "healthy" / f"sub-{person}_rest.edf") as signals:
        scene = Scene.from_signals(signals, 0, 90)
    marks = []
    for time in waves.moments(rng, 40, scene.duration_s, 1.2):
        wanted = rng.random() < 0.5
        electrode = str(rng.choice(["F7", "T7"] if wanted else ["Cz", "F4", "T8", "O2"]))
        focus = replace(Focus.at(electrode), amplitude_uv=rng.uniform(30, 80), depth=0.45)
        plant_discharges(scene, focus, [time], rng)
        marks += [replace(scene.marks[-1], channel="")] * wanted
    return Example(person, scene.signals(), marks, [(0, scene.duration_s)])


@pytest.mark.long
def test_training_teaches_where_on_the_head_the_spikes_are(real_data, method, starter):
    rng = np.random.default_rng(0)
    people = [f"H{number:02}" for number in (0, 1, 3, 5, 7, 8, 9, 10, 11, 12)]
    examples = [among_look_alikes(real_data, person, rng) for person in people]
    model = method.train(examples, starter, 0, lambda done, loss: None)
    before = after = Tally()
    for person in HEALTHY[:3]:
        unseen = among_look_alikes(real_data, person, rng)
        old, new = (analyse_all(method, unseen.signals, m, {}).detections for m in (starter, model))
        before += score("spike", old, unseen.marks, unseen.read, 0.1)
        after += score("spike", new, unseen.marks, unseen.read, 0.1)
    assert before.f1 < 0.7
    assert after.f1 >= 0.8
