from dataclasses import replace

import numpy as np
import pytest

from detection.methods.wavelet import epochs
from detection.methods.wavelet.photic import find_trains
from portal.eeg.header import Event
from tests.detection.methods.wavelet.planted import KEPT, RATE, signals_of

ONSETS, RATES = [10, 30, 50, 70], [13, 9, 17, 11]


def with_events(*events):
    signals = signals_of(0)
    signals.header = replace(signals.header, events=tuple(Event(*event) for event in events))
    return signals


def with_channel(change):
    return signals_of(0, ["O1", "Photic"], events=False, change=lambda _, values: change(values))


@pytest.mark.parametrize("change", [lambda v: v, lambda v: 40 - 900 * v])
def test_trains_come_from_a_photic_channel_either_way_up(change):
    trains = find_trains(with_channel(change))
    assert [train.onset for train in trains] == pytest.approx(ONSETS, abs=0.01)
    assert [train.hz for train in trains] == pytest.approx(RATES, abs=0.1)


@pytest.mark.parametrize(
    "idle",
    [
        np.zeros_like,
        lambda v: np.random.default_rng(0).normal(size=len(v)),
        lambda v: np.sin(2 * np.pi * 50 * np.arange(len(v)) / RATE),
    ],
)
def test_an_idle_photic_channel_has_no_trains(idle):
    assert find_trains(with_channel(idle)) == []


@pytest.mark.parametrize("text", ["Photic 13 Hz", "PHOTO 13Hz", "IPS_13,0hz", "13 Hz"])
def test_trains_come_from_events_in_recorders_words(text):
    others = [(2, 0, "Photic start"), (20, 0, "Photic 13 Hz off"), (40, 5, "3 Hz spike-wave")]
    (train,) = find_trains(with_events((10, 0, text), *others))
    assert (train.onset, train.hz) == (10, 13)


def test_an_event_for_each_flash_makes_one_train():
    (train,) = find_trains(with_events(*[(10 + n / 7, 0, "Flash") for n in range(70)]))
    assert (train.onset, train.duration, train.hz) == pytest.approx((10, 10, 7))


def test_epochs_start_with_each_train_and_rest_is_what_came_before():
    signals = signals_of(0)
    trains = find_trains(signals)
    assert list(epochs.photic_epochs(signals, KEPT, trains, 9).onsets) == ONSETS
    assert list(epochs.rest_epochs(signals, KEPT, trains, 9).onsets + 8) == ONSETS


def test_erd_scaling_shows_the_driven_frequency_whatever_the_gain():
    def scaled(gain):
        signals = signals_of(0, change=lambda name, values: gain * values)
        return np.abs(epochs.photic_epochs(signals, KEPT, find_trains(signals), 9).scaled().spectra)

    assert scaled(1)[2, -1].argmax() / epochs.PADDED_S in (17, 34)
    assert scaled(7) == pytest.approx(scaled(1), rel=0.01, abs=0.01)


def test_a_train_lasts_from_photic_on_to_photic_off():
    said = {10: "Photic On", 14: "Eyes closed", 18: "Photic Off", 30: "IPS start", 42: "IPS stop"}
    trains = find_trains(with_events(*((onset, 0, text) for onset, text in said.items())))
    assert [(train.onset, train.duration) for train in trains] == [(10, 8), (30, 12)]
