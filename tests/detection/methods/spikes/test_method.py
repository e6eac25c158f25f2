import json
from dataclasses import asdict, replace

import numpy as np
import pytest

from detection.methods.running import analyse_all
from detection.methods.scoring import score
from portal.eeg.errors import BadInput
from portal.eeg.header import UNKNOWN_GAIN, Channel, Segment
from portal.eeg.signals import Signals
from portal.eeg.simulator import Focus, Scene, artifacts, background, plant_discharges, variants
from tests.detection.methods.spikes.conftest import METHOD, ONSETS, detect


def onsets(scene, model):
    return [found.onset for found in detect(scene.signals(), model)]


def unnamed(scene):
    return Scene([Channel(f"E{i}", 250) for i in range(len(scene.channels))], scene.values)


def of_unknown_gain(scene):
    return Scene([replace(c, unit=UNKNOWN_GAIN) for c in scene.channels], 1e-4 * scene.values)


def with_mains_and_offset(scene):
    hum = 200 * np.sin(2 * np.pi * 50 * np.arange(scene.values.shape[1]) / 250)
    return Scene(scene.channels, scene.values + 4000 + np.outer(np.linspace(0, 1, 19), hum))


@pytest.mark.parametrize(
    "recorded",
    [
        lambda scene: scene,
        lambda scene: scene.resampled(100),
        lambda scene: scene.resampled(1024),
        lambda scene: scene.bipolar(),
        lambda scene: scene.referred_to("Cz"),
        lambda scene: scene.keeping({"F7", "F8", "T7", "T8", "P7", "P8", "O1", "O2"}),
        lambda scene: Scene(scene.channels, -scene.values),
        unnamed,
        of_unknown_gain,
        with_mains_and_offset,
    ],
)
def test_each_spike_is_found_once_at_its_peak_however_it_was_recorded(scene, starter, recorded):
    assert onsets(recorded(scene), starter) == pytest.approx(ONSETS, abs=0.03)


def test_one_channel_is_enough_at_the_price_of_a_false_detection(scene, starter):
    tally = score("spike", detect(scene.keeping({"T7"}).signals(), starter), scene.marks, [(0, 60)])
    assert tally.found == len(ONSETS)
    assert tally.false <= 1


@pytest.mark.parametrize(
    "make",
    [
        artifacts.blink,
        artifacts.eye_movement,
        artifacts.muscle,
        artifacts.pop,
        variants.arches,
        variants.alpha_burst,
        variants.spindle,
        variants.vertex_wave,
    ],
)
def test_at_most_two_in_ten_artifacts_and_normal_variants_are_proposed(scene, starter, make):
    rng = np.random.default_rng(0)
    for time in (1, 8, 12, 20, 24, 33, 36, 44, 48, 56):
        make(scene, time, rng)
    assert len(onsets(scene, starter)) <= len(ONSETS) + 2


def test_heartbeats_are_left_alone(scene, starter):
    background.add_heart_pickup(scene, background.heart(np.random.default_rng(0), 60, 250), 25)
    assert len(onsets(scene, starter)) <= len(ONSETS) + 1


def test_a_detection_tells_its_electrode_field_and_criteria(scene, starter):
    found = detect(scene.signals(), starter)[0]
    field, criteria = found.details["field"], found.details["criteria"]
    assert found.channel == min(field, key=field.get) == "T7"
    assert field["T7"] == pytest.approx(-110, abs=35)
    assert len(criteria) == 6
    assert sum(criterion["met"] for criterion in criteria) >= 4
    json.dumps(asdict(found), allow_nan=False)


def test_embeddings_lie_together_by_focus(scene, starter):
    plant_discharges(scene, Focus.at("F4"), [10, 22, 35], np.random.default_rng(0))
    found = detect(scene.signals(), starter)
    points = np.array([one.details["embedding"] for one in found])
    apart = np.linalg.norm(points[:, np.newaxis] - points, axis=2)
    same = np.array([[one.channel == other.channel for one in found] for other in found])
    assert points.shape == (8, 31)
    assert apart[same].max() < 0.6 * apart[~same].min()


def test_chunks_may_be_cut_anywhere_and_run_in_any_order(scene, starter):
    signals = scene.signals()
    parts = [METHOD.analyse(signals, starter, c, {}) for c in [(30, 60), (17.01, 30), (0, 17.01)]]
    assert [one for part in parts[::-1] for one in part.detections] == detect(signals, starter)


def test_a_run_at_the_floor_holds_every_higher_thresholds_detections(scene, starter):
    generous = detect(scene.signals(), starter, threshold=0.001)
    for threshold in (METHOD.floor(starter), 0.5, 0.99):
        kept = [found for found in generous if found.score >= threshold]
        assert kept == detect(scene.signals(), starter, threshold=threshold)


def test_flat_and_missing_stretches_are_skipped_and_reported(scene, starter):
    scene.values[0] = 0
    scene.values[:, 2500:3000] = scene.values[:, 3050:3500] = np.nan
    findings = analyse_all(METHOD, scene.signals(), starter, {})
    assert [found.onset for found in findings.detections] == pytest.approx(ONSETS, abs=0.03)
    reported = {(skip.channel, skip.reason, round(skip.start)) for skip in findings.skips}
    assert reported >= {("Fp1", "flat", 0), ("T7", "missing", 10), ("T7", "too short", 12)}


def test_a_gap_is_reported_and_later_spikes_keep_their_clock_time(scene, starter):
    header = replace(scene.signals().header, segments=(Segment(0, 20), Segment(220, 40)))
    findings = analyse_all(METHOD, Signals(header, list(scene.values)), starter, {})
    wanted = [5, 17, 229.99, 241, 253]
    assert [found.onset for found in findings.detections] == pytest.approx(wanted, abs=0.03)
    assert [(skip.start, skip.stop, skip.reason) for skip in findings.skips] == [(20, 220, "gap")]


@pytest.mark.parametrize("samples", [1, 40, 200, 2000])
@pytest.mark.parametrize("gain", [0, 1e-9, 1e12])
def test_tiny_flat_and_absurd_recordings_give_valid_scores(scene, starter, samples, gain):
    signals = Scene(scene.channels, gain * scene.values[:, :samples]).signals()
    for found in detect(signals, starter, threshold=0):
        assert 0 <= found.score <= 1
        json.dumps(found.details, allow_nan=False)


def test_a_recording_without_eeg_is_refused(starter):
    with pytest.raises(BadInput, match="no EEG channel"):
        detect(Signals.from_array(np.ones((1, 999)), [Channel("ECG", 250, type="ecg")]), starter)


def test_the_explanation_shows_the_wave_and_its_score(scene, starter):
    found = detect(scene.signals(), starter)[1]
    field, shape, _, scores = METHOD.explain(scene.signals(), starter, found)
    assert next(iter(field.curves)) == "T7"
    assert field.times[np.argmin(field.curves["T7"])] == pytest.approx(17, abs=0.02)
    assert any(name.startswith("Mean of") for name in shape.curves)
    assert scores.curves["Score"].max() == pytest.approx(found.score, abs=1e-3)


@pytest.mark.parametrize(
    ("arrays", "complaint"),
    [
        ({"weights1": np.zeros((2, 2), np.float32)}, "'weights1' must be of shape"),
        ({"scout_bias2": np.full((4, 1, 1), np.nan)}, "'scout_bias2' must hold"),
        ({"memory": np.zeros((5, 3), np.int8)}, "'memory' must hold"),
        ({"scout_extra": np.zeros(1)}, "does not know"),
    ],
)
def test_a_model_with_unfit_arrays_is_refused(starter, arrays, complaint):
    with pytest.raises(BadInput, match=complaint):
        METHOD.check(replace(starter, arrays=starter.arrays | arrays))


def test_a_model_for_other_features_is_refused(starter):
    with pytest.raises(BadInput, match="features must be of version"):
        METHOD.check(replace(starter, parameters=starter.parameters | {"features": 0}))
