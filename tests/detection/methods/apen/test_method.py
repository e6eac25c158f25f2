from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from detection.methods.apen import ApenLls
from detection.methods.interface import Skip
from detection.methods.registry import load_model
from detection.methods.running import analyse_all
from portal.eeg.errors import BadInput
from portal.eeg.header import UNKNOWN_GAIN, Channel, Segment
from portal.eeg.signals import Signals
from portal.eeg.simulator import simulate_patient
from tests.detection.methods.apen.planted import recording, values

METHOD = ApenLls()
MODEL = load_model(METHOD)


def analyse(signals, **options):
    return analyse_all(METHOD, signals, MODEL, options)


def assert_seizures(findings, expected):
    found = [(d.onset, d.onset + d.duration) for d in findings.detections]
    assert found == [pytest.approx(span, abs=1) for span in expected]


@pytest.mark.parametrize("rate", [100, 173.61, 256, 1000])
@pytest.mark.parametrize("channels", [1, 2, 8])
def test_a_seizure_is_found_at_any_rate_with_its_leading_channel(rate, channels):
    findings = analyse(recording(values(100, [(40, 70)], rate, channels), rate))
    assert_seizures(findings, [(40, 70)])
    assert (findings.detections[0].channel, findings.skips) == ("F7", [])


def test_bipolar_channels_are_used_as_recorded():
    findings = analyse(recording(values(100, [(40, 70)]), reference="Cz"))
    assert [detection.channel for detection in findings.detections] == ["F7-Cz"]


def test_gain_offset_and_polarity_change_nothing():
    eeg = values(100, [(40, 70)])
    (plain,) = analyse(recording(eeg)).detections
    (scaled,) = analyse(recording(3 - eeg * 1e-4, unit=UNKNOWN_GAIN)).detections
    assert scaled == replace(plain, score=pytest.approx(plain.score))


@pytest.mark.parametrize("burst", [(0, 40), (1783, 1823), (3560, 3600), (900, 1140), (700, 706)])
def test_position_and_length_in_an_hour_do_not_matter(burst):
    assert_seizures(analyse(recording(values(3600, [burst], channels=1))), [burst])


def test_any_cut_into_chunks_gives_the_same_to_the_last_bit():
    signals = recording(values(700, [(50, 70), (78, 100), (115, 130), (290, 440)], 128, 4), 128)
    whole = METHOD.analyse(signals, MODEL, (0, 700), {})
    assert_seizures(whole, [(50, 100), (115, 130), (290, 440)])
    edges = [0, 49.5, 50, 50.2, 50.7, 72, 78, 101, 115, 291, 400, 700]
    parts = [METHOD.analyse(signals, MODEL, chunk, {}) for chunk in pairwise(edges)]
    assert [found for part in parts for found in part.detections] == whole.detections
    trend = np.concatenate([trend.values for part in parts for trend in part.trends])
    np.testing.assert_array_equal(trend, whole.trends[0].values)


@pytest.mark.parametrize("gap", [0.1, 5, 86400])
def test_a_seizure_never_spans_a_gap(gap):
    eeg = values(160, [(60, 100)])
    header = replace(recording(eeg).header, segments=(Segment(0, 80), Segment(80 + gap, 80)))
    findings = analyse(Signals(header, list(eeg)))
    assert_seizures(findings, [(60, 80), (80.5 + gap, 100 + gap)])
    assert findings.skips == [Skip(80, 80 + gap, "", "gap")]


def test_dead_channels_are_reported_and_the_rest_still_work():
    eeg = values(100, [(40, 70)])
    eeg[0], eeg[1, 1000:2000] = 0, np.nan
    findings = analyse(recording(eeg))
    assert_seizures(findings, [(40, 70)])
    assert findings.detections[0].channel == "T7"
    assert findings.skips == [Skip(0, 100, "F7", "flat"), Skip(10, 20, "F8", "missing")]


def test_a_long_flat_stretch_is_not_taken_for_the_background():
    eeg = values(300, channels=1)
    eeg[:, :20000] = 0
    assert analyse(recording(eeg)).detections == []


def test_one_bad_electrode_is_no_seizure():
    eeg = values(100)
    eeg[3, 4000:7000] *= 300
    assert analyse(recording(eeg)).detections == []


def test_copies_of_one_channel_do_not_cancel():
    assert_seizures(analyse(recording(values(100, [(40, 70)], channels=1)[[0] * 8])), [(40, 70)])


def test_a_recording_shorter_than_a_window_says_so():
    assert analyse(recording(values(2))).skips == [Skip(0, 2, "", "no unbroken 2 s of EEG")]


def test_the_trend_falls_in_a_seizure():
    (trend,) = analyse(recording(values(100, [(40, 70)]))).trends
    assert (trend.name, trend.start, trend.step, len(trend.values)) == ("ApEn", 0, 1, 100)
    assert trend.values[42:68].max() < trend.values[2:38].min()


def test_the_explanation_shows_the_decision_that_gave_the_score():
    signals = recording(values(100, [(40, 46)]))
    (detection,) = analyse(signals, threshold=0).detections
    entropy, bands, decision = METHOD.explain(signals, MODEL, detection)
    assert [*entropy.curves, *bands.curves] == ["ApEn", "3–6 Hz", "6–9 Hz"]
    assert np.nanmax(decision.curves["Smoothed"]) == detection.score
    assert decision.threshold == MODEL.parameters["threshold"]
    assert analyse(signals, threshold=detection.score + 0.001).detections == []


def test_absolute_power_finds_a_seizure_that_fills_the_recording():
    signals = recording(values(30, [(0, 30)]))
    assert_seizures(analyse(signals), [])
    assert_seizures(analyse(signals, power="absolute"), [(0, 30)])


def test_absolute_power_needs_a_known_gain():
    with pytest.raises(BadInput, match="gain is unknown"):
        analyse(recording(values(30), unit=UNKNOWN_GAIN), power="absolute")


@pytest.mark.parametrize("seed", range(3))
def test_a_simulated_seizure_is_found_at_its_focus(seed):
    signals, marks = simulate_patient(seed, 180, seizures=1)
    (mark,) = [mark for mark in marks if mark.kind == "seizure"]
    (detection,) = analyse(signals).detections
    assert mark.onset < detection.onset < mark.onset + mark.duration
    assert detection.channel == mark.channel


@pytest.mark.parametrize(
    "change",
    [
        {"parameters": {"threshold": 0.5, "features": {}}},
        {"arrays": {}},
        {"arrays": {name: array * np.nan for name, array in MODEL.arrays.items()}},
        {"arrays": {name: array * 0 for name, array in MODEL.arrays.items()}},
    ],
)
def test_a_model_that_does_not_fit_is_refused(change):
    with pytest.raises(BadInput):
        METHOD.check(replace(MODEL, **change))


def test_the_frontal_poles_are_left_out_unless_there_is_little_else():
    eeg = values(100, channels=5)
    eeg[:2] = values(100, [(40, 70)], channels=2)
    channels = [Channel(n, 100, electrode=n) for n in ("Fp1", "Fp2", "C3", "C4", "Cz")]
    assert_seizures(analyse(Signals.from_array(eeg, channels)), [])
    eeg[3:] = 0
    assert_seizures(analyse(Signals.from_array(eeg, channels)), [(40, 70)])
