from dataclasses import replace

import numpy as np
import pytest

from portal.eeg.header import Channel
from portal.eeg.simulator import Focus, Scene, plant_discharges
from portal.eeg.simulator.artifacts import pop
from portal.eeg.simulator.patient import ELECTRODES


def silence():
    channels = [Channel(name, 250.0, electrode=name) for name in ELECTRODES]
    return Scene(channels, np.zeros((19, 2500)))


def planted(scene, focus):
    plant_discharges(scene, focus, [3.0], np.random.default_rng(0))
    return scene


def test_planting_in_a_bipolar_recording_gives_the_same_waves_as_deriving_it_afterwards():
    before = planted(silence().bipolar(), Focus.at("F7")).values
    after = planted(silence(), Focus.at("F7")).bipolar().values
    assert np.corrcoef(before.ravel(), after.ravel())[0, 1] == pytest.approx(1)


def test_a_reference_changes_no_derivation():
    scene = planted(silence(), Focus.at("C3"))
    average = scene.referred_to("average")
    assert np.allclose(average.values.sum(axis=0), 0)
    assert np.allclose(average.bipolar().values, scene.bipolar().values)
    assert "Cz" not in [channel.label for channel in scene.referred_to("Cz").channels]


def test_another_rate_keeps_the_peak_at_its_mark():
    scene = planted(silence(), Focus.at("O1")).keeping({"O1"}).resampled(512)
    assert scene.duration_s == 10
    assert scene.values[0].argmin() / 512 == pytest.approx(scene.marks[0].onset, abs=0.005)


def test_each_discharge_of_a_run_is_marked():
    scene = planted(silence(), replace(Focus.at("F4"), run=5, run_hz=2.5))
    assert len(scene.marks) > 1
    assert np.diff([mark.onset for mark in scene.marks]) == pytest.approx(0.4, abs=0.1)


def test_planting_leaves_the_source_recording_alone():
    original = silence().signals()
    planted(Scene.from_signals(original, 0, 10), Focus.at("F7"))
    assert not original.read(ELECTRODES.index("F7"), 0, 10).any()


def test_nothing_is_marked_where_no_electrode_has_a_place():
    scene = planted(Scene([Channel("1", 250.0)], np.zeros((1, 2500))), Focus.at("F7"))
    assert scene.marks == []


def test_a_pop_has_no_field():
    scene = silence()
    pop(scene, 2.0, np.random.default_rng(0))
    assert scene.values.any(axis=1).sum() == 1
