from dataclasses import replace

import numpy as np
import pytest

from detection.methods.interface import Image, Skip
from detection.methods.registry import get_method, load_model
from detection.methods.running import analyse_all
from portal.eeg.electrodes import position
from portal.eeg.errors import BadInput
from portal.eeg.header import UNKNOWN_GAIN, Channel, Header, Segment
from portal.eeg.signals import Signals
from portal.eeg.simulator import Focus, Scene, plant_discharges
from portal.eeg.simulator.artifacts import blink, eye_movement, muscle, pop
from portal.eeg.simulator.background import add_background
from portal.eeg.simulator.patient import resting

# Two lie on the border between windows.
PEAKS = [2.0, 8.996, 13.5, 18.0, 24.3]


def with_spikes(scene=None):
    rng = np.random.default_rng(0)
    scene = scene or resting(rng, 27, 250.0)
    plant_discharges(scene, replace(Focus.at("T7"), amplitude_uv=160), PEAKS, rng)
    return scene


def unnamed(scene):
    return Scene([Channel(f"E{row}", 250.0) for row in scene.eeg], scene.values[scene.eeg])


def onsets(method, model, signals, **options):
    return [found.onset for found in analyse_all(method, signals, model, options).detections]


def test_each_spike_is_one_event_at_its_peak_and_electrode(method, starter):
    found = analyse_all(method, with_spikes().signals(), starter, {}).detections
    assert [one.onset for one in found] == pytest.approx(PEAKS, abs=0.012)
    assert {(one.kind, one.channel, one.details["polarity"]) for one in found} == {
        ("spike", "T7", "negative")
    }
    assert all(starter.parameters["threshold"] <= one.score <= 1 for one in found)


@pytest.mark.parametrize(
    "record",
    [
        pytest.param(lambda scene: scene.resampled(100), id="100 Hz"),
        pytest.param(lambda scene: scene.resampled(173.61), id="173.61 Hz"),
        pytest.param(lambda scene: scene.resampled(1024), id="1024 Hz"),
        pytest.param(lambda scene: scene.referred_to("Cz"), id="against Cz"),
        pytest.param(lambda scene: scene.referred_to("average"), id="against the average"),
        pytest.param(lambda scene: scene.keeping({"T7"}), id="one channel"),
        pytest.param(lambda scene: scene.keeping({"F7", "T7", "F8", "T8"}), id="four channels"),
        pytest.param(unnamed, id="unnamed"),
        pytest.param(lambda scene: Scene(scene.channels, -scene.values), id="inverted"),
        pytest.param(lambda scene: Scene(scene.channels, scene.values + 4000), id="offset"),
    ],
)
def test_spikes_are_found_however_they_were_recorded(method, starter, record):
    signals = record(with_spikes()).signals()
    assert onsets(method, starter, signals) == pytest.approx(PEAKS, abs=0.05)


def test_a_bipolar_recording_names_the_derivation(method, starter):
    found = analyse_all(method, with_spikes().bipolar().signals(), starter, {}).detections
    assert [one.onset for one in found] == pytest.approx(PEAKS, abs=0.02)
    assert {one.channel for one in found} <= {"F7-T7", "T7-P7"}


def test_a_dense_cap_still_gives_one_event_a_spike(method, starter):
    rows = ("Fp", "AF", "F", "FC", "FT", "C", "T", "CP", "TP", "P", "PO", "O")
    names = [f"{row}{column}" for row in rows for column in "z1278"]
    names += [f"{row}{column}" for row in ("F", "FC", "C", "CP", "P") for column in "3456"]
    channels = [Channel(name, 250.0, electrode=name) for name in names if position(name)]
    scene = Scene(channels, np.zeros((len(channels), 27 * 250)))
    add_background(scene, np.random.default_rng(1))
    assert len(channels) >= 56
    assert onsets(method, starter, with_spikes(scene).signals()) == pytest.approx(PEAKS, abs=0.02)


def test_an_unknown_gain_does_not_matter(method, starter):
    scene = with_spikes()
    channels = [replace(channel, unit=UNKNOWN_GAIN) for channel in scene.channels]
    for gain in (1e-6, 1e4):
        signals = Signals.from_array(scene.values * gain, channels)
        assert onsets(method, starter, signals) == pytest.approx(PEAKS, abs=0.02)


def test_mains_hum_changes_nothing(method, starter):
    scene = with_spikes()
    for row, hz in ((7, 50), (2, 60)):
        scene.values[row] += 100 * np.sin(2 * np.pi * hz * np.arange(27 * 250) / 250)
    assert onsets(method, starter, scene.signals()) == pytest.approx(PEAKS, abs=0.02)


def test_at_most_one_of_16_artifacts_is_taken_for_a_spike(method, starter):
    rng = np.random.default_rng(2)
    scene = resting(rng, 36, 250.0)
    for index, artifact in enumerate([blink, eye_movement, muscle, pop] * 4):
        artifact(scene, 1 + 2 * index, rng)
    assert len(onsets(method, starter, scene.signals())) <= 1


def test_chunks_may_be_cut_anywhere(method, starter):
    signals = with_spikes().signals()
    whole = method.analyse(signals, starter, (0, 27), {}).detections
    parts = [method.analyse(signals, starter, chunk, {}) for chunk in ((0, 13.4), (13.4, 27))]
    pieces = [found for part in parts for found in part.detections]
    assert [(d.onset, d.channel) for d in pieces] == [(d.onset, d.channel) for d in whole]
    assert [d.score for d in pieces] == pytest.approx([d.score for d in whole], abs=0.01)


def test_pyemd_as_the_engine_gives_the_same_events(method, starter, monkeypatch):
    from PyEMD import EMD

    calls, original = [], EMD.emd
    monkeypatch.setattr(EMD, "emd", lambda *a, **k: calls.append(1) or original(*a, **k))
    signals = with_spikes().keeping({"F7", "T7"}).signals()
    ours, theirs = (
        method.analyse(signals, starter, (0, 9), {"engine": engine}).detections
        for engine in method.choices["engine"]
    )
    assert len(calls) == 2
    assert ours
    assert [d.score for d in theirs] == pytest.approx([d.score for d in ours], abs=1e-4)


def test_a_higher_threshold_only_removes_events(method, starter):
    signals = with_spikes().signals()
    generous = analyse_all(method, signals, starter, {"threshold": 0.001}).detections
    strict = analyse_all(method, signals, starter, {"threshold": 0.5}).detections
    assert len(generous) > len(strict)
    assert strict == [found for found in generous if found.score >= 0.5]


def test_flat_and_missing_stretches_are_skipped_and_reported(method, starter):
    scene = with_spikes()
    scene.values[0] = 0
    scene.values[:, 3000:3750] = np.nan
    scene.values[:, 3200:3250] = np.arange(50)
    findings = analyse_all(method, scene.signals(), starter, {})
    assert [d.onset for d in findings.detections] == pytest.approx([2, 9, 18, 24.3], abs=0.02)
    assert Skip(0, 12, "Fp1", "flat") in findings.skips
    on_t7 = [skip for skip in findings.skips if skip.channel == "T7"]
    assert [skip.reason for skip in on_t7] == ["missing", "too short", "missing"]
    assert [skip.start for skip in on_t7] == pytest.approx([12, 12.8, 13])


def test_a_jump_across_a_gap_is_no_spike_and_later_ones_keep_their_clock_time(method, starter):
    scene = with_spikes()
    scene.values[7, 11 * 250 :] -= 3000
    header = Header("array", tuple(scene.channels), (Segment(0, 11), Segment(11.2, 16)))
    findings = analyse_all(method, Signals(header, list(scene.values)), starter, {})
    expected = [peak + 0.2 * (peak > 11) for peak in PEAKS]
    assert [found.onset for found in findings.detections] == pytest.approx(expected, abs=0.02)
    assert findings.skips == [Skip(11, 11.2, "", "gap")]


@pytest.mark.parametrize("samples", [3, 100, 130, 2500])
def test_identical_or_very_short_channels_give_nothing(method, starter, samples):
    scene = with_spikes()
    values = np.tile(scene.values[0, :samples], (20, 1))
    assert onsets(method, starter, Signals.from_array(values, scene.channels)) == []


def test_a_recording_without_eeg_is_refused(method, starter):
    with pytest.raises(BadInput, match="no EEG channel"):
        method.analyse(with_spikes().keeping({"ECG"}).signals(), starter, (0, 27), {})


def test_the_explanation_shows_the_steps_that_gave_the_score(method, starter):
    signals = with_spikes().signals()
    for found in analyse_all(method, signals, starter, {}).detections:
        trace, modes, spectrum, output = method.explain(signals, starter, found)
        assert trace.times[trace.curves["T7"].argmin()] == pytest.approx(found.onset, abs=0.01)
        assert np.corrcoef(sum(modes.curves.values()), trace.curves["T7"])[0, 1] > 0.95
        assert isinstance(spectrum, Image)
        assert spectrum.values.shape == (160, len(spectrum.times))
        assert output.threshold == starter.parameters["threshold"]
        assert output.curves["Score, best channel"].max() == pytest.approx(found.score, abs=0.01)


@pytest.mark.parametrize(
    ("parameters", "arrays", "cause"),
    [
        ({"inputs": 99}, {}, "inputs must be of version 1, not 99"),
        ({"threshold": "high"}, {}, "threshold must be from 0 to 1, not 'high'"),
        ({}, {"input": np.zeros((3, 3))}, r"'input' must be of shape .*, not \(3, 3\)"),
        ({}, {"output_bias": np.array([np.nan, 0])}, "'output_bias' must hold finite"),
    ],
)
def test_a_model_that_does_not_fit_is_refused(method, starter, parameters, arrays, cause):
    changed = {"parameters": starter.parameters | parameters, "arrays": starter.arrays | arrays}
    with pytest.raises(BadInput, match=cause):
        method.check(replace(starter, **changed))


@pytest.mark.parametrize("name", ["hht-srnn", "hht-tdnn"])
def test_a_run_at_the_floor_holds_the_usual_one_and_can_be_explained(name):
    method, signals = get_method(name), with_spikes().signals()
    model = load_model(method)
    usual = analyse_all(method, signals, model, {}).detections
    generous = analyse_all(method, signals, model, {"threshold": method.floor(model)}).detections
    assert method.floor(model) < model.parameters["threshold"]
    assert [one for one in generous if one.score >= model.parameters["threshold"]] == usual
    assert [one.onset for one in usual] == pytest.approx(PEAKS, abs=0.012)
    answers = method.explain(signals, model, usual[0])[-1]
    assert answers.curves["Score, best channel"].max() == pytest.approx(usual[0].score)


def test_one_networks_weights_are_refused_by_the_other(starter):
    with pytest.raises(BadInput, match="'taps' must be of shape"):
        get_method("hht-tdnn").check(starter)
