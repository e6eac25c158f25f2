from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from detection.methods.interface import Skip
from detection.methods.registry import METHODS, get_method, load_model
from detection.methods.running import analyse_all
from detection.methods.seizures import Seizures, mimics, rhythms
from portal.eeg.errors import BadInput
from portal.eeg.header import UNKNOWN_GAIN, Segment
from portal.eeg.signals import Signals
from portal.eeg.simulator import Scene, simulate_patient
from portal.eeg.simulator.patient import resting
from tests.detection.methods.apen.planted import recording, values

METHOD = Seizures()
MODEL = load_model(METHOD)


def analyse(signals, **options):
    return analyse_all(METHOD, signals, MODEL, options)


def assert_seizures(findings, expected, slack=4):
    found = [(d.onset, d.onset + d.duration) for d in findings.detections]
    assert found == [pytest.approx(span, abs=slack) for span in expected]


def test_readers_see_its_proposals_before_those_of_other_seizure_methods():
    assert next(name for name in METHODS if get_method(name).kind == "seizure") == METHOD.name


@pytest.mark.parametrize(("rate", "channels"), [(50, 8), (100, 1), (173.61, 2), (1000, 8)])
def test_a_seizure_is_found_at_any_rate_with_its_leading_channel(rate, channels):
    findings = analyse(recording(values(100, [(40, 70)], rate, channels), rate))
    assert_seizures(findings, [(40, 70)])
    assert (findings.detections[0].channel.split(", ")[0], findings.skips) == ("F7", [])


@pytest.mark.parametrize("focus", ["F7", "T8", "C3"])
def test_a_focal_seizure_leads_at_its_focus_in_either_montage(focus):
    signals, marks = simulate_patient(1, 120, seizures=1, focus=focus, rate_hz=100)
    (mark,) = [mark for mark in marks if mark.kind == "seizure"]
    for view in (signals, Scene.from_signals(signals, 0, 120).bipolar().signals()):
        findings = analyse(view)
        assert_seizures(findings, [(mark.onset + 6, mark.onset + mark.duration)], slack=9)
        assert focus in findings.detections[0].channel


def test_brief_generalised_seizures_are_found_one_by_one():
    rng = np.random.default_rng(5)
    scene = resting(rng, 120, 100)
    for onset in (20, 60, 100):
        rhythms.spike_and_wave(scene, onset, 6, 300, rng)
    assert_seizures(analyse(scene.signals()), [(20, 26), (60, 66), (100, 106)], slack=2)


@pytest.mark.parametrize("mimic", mimics.MIMICS)
def test_what_is_merely_large_or_rhythmic_is_no_seizure(mimic):
    rng = np.random.default_rng(6)
    scene = resting(rng, 90, 100)
    mimic(scene, 30, 30, rng)
    assert analyse(scene.signals()).detections == []


def test_gain_offset_and_polarity_change_nothing():
    eeg = values(100, [(40, 70)])
    (plain,) = analyse(recording(eeg)).detections
    (scaled,) = analyse(recording(3 - eeg * 1e-4, unit=UNKNOWN_GAIN)).detections
    assert scaled == replace(plain, score=pytest.approx(plain.score, abs=1e-3))


@pytest.mark.parametrize("burst", [(0, 40), (1183, 1223), (1760, 1800), (600, 960)])
def test_position_and_length_in_half_an_hour_do_not_matter(burst):
    assert_seizures(analyse(recording(values(1800, [burst], channels=1))), [burst])


def test_any_cut_into_chunks_gives_the_same_to_the_last_bit():
    signals = recording(values(500, [(50, 70), (78, 100), (135, 150), (290, 440)], channels=2))
    whole = METHOD.analyse(signals, MODEL, (0, 500), {})
    assert_seizures(whole, [(50, 100), (135, 150), (290, 440)])
    edges = [0, 48.2, 48.7, 50, 74, 135, 291, 400, 500]
    parts = [METHOD.analyse(signals, MODEL, chunk, {}) for chunk in pairwise(edges)]
    assert [found for part in parts for found in part.detections] == whole.detections
    trend = np.concatenate([trend.values for part in parts for trend in part.trends])
    np.testing.assert_array_equal(trend, whole.trends[0].values)


@pytest.mark.parametrize("gap", [5, 86400])
def test_a_seizure_never_spans_a_gap(gap):
    eeg = values(160, [(60, 100)])
    header = replace(recording(eeg).header, segments=(Segment(0, 80), Segment(80 + gap, 80)))
    findings = analyse(Signals(header, list(eeg)))
    assert_seizures(findings, [(60, 80), (80 + gap, 100 + gap)])
    assert findings.skips == [Skip(80, 80 + gap, "", "gap")]


def test_dead_channels_are_reported_and_the_rest_still_work():
    eeg = values(100, [(40, 70)])
    eeg[0], eeg[1, 1000:2000] = 0, np.nan
    findings = analyse(recording(eeg))
    assert_seizures(findings, [(40, 70)])
    assert findings.detections[0].channel.startswith("T7")
    assert findings.skips == [Skip(0, 100, "F7", "flat"), Skip(10, 20, "F8", "missing")]


def test_one_bad_electrode_is_no_seizure():
    eeg = values(100)
    eeg[3, 4000:7000] *= 300
    assert analyse(recording(eeg)).detections == []


@pytest.mark.parametrize(("seconds", "reason"), [(2, "no unbroken 2 s of EEG"), (4, "too little")])
def test_a_recording_too_short_to_judge_says_so(seconds, reason):
    (skip,) = analyse(recording(values(seconds))).skips
    assert skip.reason.startswith(reason)


def test_the_explanation_shows_the_decision_that_gave_the_score():
    signals = recording(values(100, [(40, 70)]))
    (detection,) = analyse(signals).detections
    regularity, bands, spectrum, decision = METHOD.explain(signals, MODEL, detection)
    during = (decision.times > 42) & (decision.times < 68)
    assert regularity.curves["ApEn"][during].max() < regularity.curves["ApEn"][:20].min()
    assert bands.curves["4.5–7.5 Hz"][during].min() > 15
    assert spectrum.rows[spectrum.values[:, during].mean(axis=1).argmax()] == 5
    assert np.nanmax(decision.curves["Smoothed"]) == detection.score
    assert analyse(signals, threshold=detection.score + 1e-6).detections == []


@pytest.mark.parametrize(
    "change",
    [
        {"parameters": {"threshold": 0.5, "features": {}}},
        {"arrays": {}},
        {"arrays": MODEL.arrays | {"other": np.zeros(1)}},
        {"arrays": {name: array * np.nan for name, array in MODEL.arrays.items()}},
        {"arrays": {name: array * 0 for name, array in MODEL.arrays.items()}},
    ],
)
def test_a_model_that_does_not_fit_is_refused(change):
    with pytest.raises(BadInput):
        METHOD.check(replace(MODEL, **change))
