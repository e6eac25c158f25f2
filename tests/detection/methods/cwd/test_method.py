import json
from dataclasses import replace

import numpy as np
import pytest

from detection.methods.cwd.scale import Scale
from detection.methods.interface import Skip
from detection.methods.running import analyse_all
from portal.eeg.errors import BadInput
from portal.eeg.header import Segment
from portal.eeg.signals import Signals
from tests.detection.methods.cwd.planted import recording, values

TIMES = [2.0, 9.0, 17.3]


@pytest.fixture
def detect(method, starter):
    return lambda signals, **options: analyse_all(method, signals, starter, options).detections


def onsets(detections):
    return pytest.approx([found.onset for found in detections], abs=0.015)


@pytest.mark.parametrize(("rate", "svd"), [(128, "on"), (173.61, "on"), (256, "off"), (1000, "on")])
def test_each_spike_is_one_event_at_its_peak(detect, rate, svd):
    found = detect(recording(values(TIMES, 20, rate), rate), svd=svd)
    assert onsets(found) == TIMES
    assert {one.channel for one in found} == {"T7"}
    assert all(0.5 <= one.score <= 1 for one in found)


def test_one_channel_of_unknown_gain_is_enough(detect):
    signals = recording(1e-6 * values(TIMES)[1:2], names=["T7"], unit="")
    assert onsets(detect(signals, threshold=0.9)) == TIMES


def test_noise_a_pop_and_a_burst_of_alpha_are_not_spikes(detect):
    samples = values()
    samples[1] = values([5])[1]
    samples[:4, 2560:3072] += 60 * np.sin(2 * np.pi * 10 * np.arange(512) / 256) * np.hanning(512)
    assert detect(recording(samples)) == []


def test_chunks_may_be_cut_anywhere_and_run_in_any_order(method, starter, detect):
    signals = recording(values([30, 60, 61.5], 63))
    cut = [(60.7, 63), (0, 30), (30, 60.7)]
    parts = [
        found for chunk in cut for found in method.analyse(signals, starter, chunk, {}).detections
    ]
    assert onsets(detect(signals)) == [30, 60, 61.5]
    assert sorted(parts, key=lambda found: found.onset) == detect(signals)


def test_a_run_at_the_floor_holds_the_usual_one(method, starter, detect):
    signals = recording(values(TIMES) + values([5, 12], height=50, seed=1))
    generous = detect(signals, threshold=method.floor(starter))
    assert len(generous) > len(detect(signals))
    assert [found for found in generous if found.score >= 0.5] == detect(signals)


def test_flat_and_missing_stretches_and_gaps_are_skipped_and_named(method, starter):
    samples = values([2, 9, 25])
    samples[5], samples[1, 256 * 12 : 256 * 14] = 3.0, np.nan
    header = replace(recording(samples).header, segments=(Segment(0, 20), Segment(500, 10)))
    findings = analyse_all(method, Signals(header, list(samples)), starter, {})
    assert onsets(findings.detections) == [2, 9, 505]
    assert set(findings.skips) == {
        Skip(0, 20, "T8", "flat"),
        Skip(500, 510, "T8", "flat"),
        Skip(12, 14, "T7", "missing"),
        Skip(20, 500, "", "gap"),
    }


@pytest.mark.parametrize("samples", [np.zeros((12, 2560)), values(seconds=0.1)])
def test_nothing_usable_gives_no_event(detect, samples):
    assert detect(recording(samples), threshold=0) == []


def test_a_reader_chooses_the_reference(detect):
    samples = values(TIMES)
    samples[:, 256 * 22 :] *= 10
    assert len(detect(recording(samples), reference=4.1)) >= 3
    assert detect(recording(samples), reference=25) == []


def test_a_channel_that_is_flat_in_the_chosen_reference_finds_its_own(detect):
    samples = values(TIMES)
    samples[1, 256 * 20 :] = 0
    found = detect(recording(samples), reference=25)
    assert onsets(found) == TIMES
    assert found[0].details["reference_s"] < 16


@pytest.mark.parametrize(
    ("start", "message"),
    [(3, "has flat EEG"), (11, "has missing EEG"), (27, "from 0 to 26 s, not at 27 s")],
)
def test_an_unusable_reference_is_refused(detect, start, message):
    samples = values()
    samples[:, : 256 * 5], samples[:, 256 * 12 : 256 * 13] = 0, np.nan
    with pytest.raises(BadInput, match=message):
        detect(recording(samples), reference=start)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "automatic reference"),
        ({"svd": "off", "reference": 21}, "chosen reference, 21 to 25 s"),
    ],
)
def test_the_explanation_shows_what_the_run_saw(method, starter, detect, options, words):
    signals = recording(values(TIMES))
    found = detect(signals, **options)[1]
    stored = replace(found, details=json.loads(json.dumps(found.details)))
    trace, picture, divergence = method.explain(signals, starter, stored)
    assert trace.times[trace.curves["T7"].argmin()] == pytest.approx(found.onset, abs=0.001)
    assert picture.values.shape == (len(picture.rows), len(picture.times))
    assert ("without SVD" in picture.title) == ("svd" in options)
    assert words in divergence.title
    assert f"{found.details['reference_s']:g} to" in divergence.title
    decisive = divergence.curves["Across the head, which decides"]
    assert decisive.max() == pytest.approx(found.details["divergence"], abs=0.01)
    assert divergence.threshold == Scale.of(starter, options.get("svd", "on")).level


@pytest.mark.parametrize("array", [np.ones(3), np.array([np.nan, 1]), np.array([0.0, 1])])
def test_a_malformed_model_is_refused(method, starter, array):
    with pytest.raises(BadInput, match="svd_off"):
        method.check(replace(starter, arrays=starter.arrays | {"svd_off": array}))
