from dataclasses import replace

import numpy as np
import pytest

from detection.methods.examples import from_folder
from detection.methods.interface import Example, Skip
from detection.methods.registry import get_method, load_model
from detection.methods.slowwave import starter
from detection.methods.slowwave.measures import Night
from detection.methods.training import train
from portal.eeg.electrodes import identify
from portal.eeg.header import Channel
from portal.eeg.signals import Signals
from tests.detection.methods.sleep.conftest import changed, findings, simulated, tally

NAME = "slow-wave"


@pytest.fixture(scope="module")
def night():
    return simulated(NAME, 1)


def slow_waves(uv, share):
    """Ten epochs, each with waves of 1 Hz and `uv` from peak to peak during a `share` of it."""
    times = np.arange(300 * 100) / 100
    values = np.random.default_rng(0).normal(0, 3, len(times))
    values += uv / 2 * np.sin(2 * np.pi * times) * (times % 30 < 30 * share)
    return Example("P", Signals.from_array(values[np.newaxis], [Channel("C3", 100)]), [], [])


def test_the_height_is_the_one_that_slow_waves_reach_during_a_fifth_of_the_epoch():
    often, rarely = (Night.of(slow_waves(100, share).signals, range(10)) for share in (0.3, 0.1))
    assert often.heights[1:-1, 0] == pytest.approx(100, rel=0.1)
    assert rarely.heights[:, 0].max() < 20


@pytest.mark.parametrize(("uv", "epochs"), [(60, 0), (95, 10)])
def test_in_microvolts_it_goes_by_the_aasms_height(uv, epochs):
    found = findings(NAME, slow_waves(uv, 0.6))
    assert (len(found.detections), found.notes) == (epochs, [])


def test_with_unknown_gain_it_works_from_the_nights_own_scale_and_says_so(night):
    def unknown(gain):
        def change(values, channels):
            values[0] *= gain
            channels[0] = replace(channels[0], unit="a.u.")

        return changed(night, change)

    small, large = (findings(NAME, unknown(gain)) for gain in (1e-3, 50))
    assert small.detections == large.detections
    assert "night's own scale" in small.notes[0]
    assert tally(NAME, [unknown(1e-3)]).f1 > 0.9


def test_a_flat_stretch_is_reported_and_not_staged(night):
    first = night.marks[5].onset

    def change(values, channels):
        values[0][round(100 * first) : round(100 * (first + 60))] = 0

    found = findings(NAME, changed(night, change))
    assert found.skips == [Skip(first, first + 60, "", "flat or missing")]
    assert {first, first + 30}.isdisjoint(one.onset for one in found.detections)


@pytest.mark.parametrize(
    ("names", "flat", "taken"),
    [
        (["F4-C4", "O1", "C4-A1"], "", "C4-A1"),
        (["A1", "Fpz-Cz"], "", "Fpz-Cz"),
        (["C4-M1", "F4-M1"], "", "F4-M1"),
        (["C4-M1", "F4-M1"], "F4-M1", "C4-M1"),
    ],
)
def test_it_takes_the_best_placed_channel_that_stayed_on(names, flat, taken):
    example = slow_waves(95, 0.6)
    values = np.array([example.signals.read(0, 0, 300)] * len(names))
    values[np.array(names) == flat, 6000:] = 0
    channels = [Channel(name, 100, **identify(name)._asdict()) for name in names]
    found = findings(NAME, replace(example, signals=Signals.from_array(values, channels)))
    assert [one.channel for one in found.detections] == [taken] * 10


@pytest.mark.parametrize("name", [NAME, "rem-wake", "apnea"])
def test_a_recording_too_short_to_judge_is_reported_as_skipped(name, night):
    def cut(values, channels):
        values[:] = [row[:1000] for row in values]

    assert [(skip.start, skip.stop) for skip in findings(name, changed(night, cut)).skips] == [
        (0, 10)
    ]


def test_retraining_learns_a_laboratorys_lower_waves(night):
    def lower(values, channels):
        values[0] *= 0.55

    taught, unseen = changed(night, lower), changed(simulated(NAME, 2), lower)
    model = train(get_method(NAME), [taught], load_model(get_method(NAME)), 0)
    assert tally(NAME, [unseen]).sensitivity < 0.5 < 0.9 < tally(NAME, [unseen], model).f1


def test_a_whole_real_night_that_it_was_not_trained_on(real_data):
    with from_folder(real_data / "sleep-eeg", "sleep_N3") as examples:
        scores = starter.left_out(examples, "U018")
    assert scores.marks == 137
    assert scores.f1 >= 0.85
