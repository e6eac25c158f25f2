from dataclasses import replace

import numpy as np
import pytest

from detection.methods.examples import from_folder
from detection.methods.interface import Example
from detection.methods.registry import get_method, load_model
from detection.methods.training import train
from portal.eeg.errors import BadInput
from portal.eeg.header import Channel
from portal.eeg.kinds import Mark
from portal.eeg.signals import Signals
from tests.detection.methods.fakes import example as without_airflow
from tests.detection.methods.sleep.conftest import changed, findings, simulated, tally

NAME = "apnea"


def breathing(*dips, unit="a.u.", lost=None, seconds=900):
    """Breaths of 4 s. Each dip is (onset, duration, the share of the flow that is left)."""
    times = np.arange(seconds * 25) / 25
    flow, oxygen = np.sin(2 * np.pi * times / 4), np.full(len(times), 96.0)
    for onset, duration, left in dips:
        flow[(times >= onset) & (times < onset + duration)] *= left
        oxygen[np.abs(times - onset - duration - 15) < 5] -= lost or 0
    channels = [Channel("Flow", 25, unit, "airflow"), Channel("SpO2", 25, "%", "spo2")]
    count = 1 if lost is None else 2
    signals = Signals.from_array(np.array([flow, oxygen])[:count], channels[:count])
    return Example("P", signals, [], signals.header.recorded)


def kinds(example, **options):
    return [one.kind for one in findings(NAME, example, **options).detections]


def test_an_apnea_lasts_ten_seconds_and_keeps_its_time():
    (found,) = findings(NAME, breathing((200, 9, 0), (400, 20, 0))).detections
    assert (found.kind, found.channel) == ("apnea", "Flow")
    assert (found.onset, found.duration) == pytest.approx((400, 20), abs=1.5)


def test_the_drop_is_the_aasms_for_a_sensor_a_devices_for_litres_and_a_setting():
    dip = (400, 12, 0.15)
    assert kinds(breathing(dip)) == []
    assert kinds(breathing(dip, unit="L/s")) == kinds(breathing(dip), drop="80") == ["apnea"]
    assert kinds(breathing(dip, unit="L/s"), drop="90") == []


@pytest.mark.parametrize(("lost", "expected"), [(3, ["hypopnea"]), (2, []), (None, [])])
def test_spo2_confirms_a_shallow_hypopnea(lost, expected):
    assert kinds(breathing((400, 20, 0.65), lost=lost)) == expected


def test_without_spo2_a_deep_hypopnea_is_proposed_as_unconfirmed():
    found = findings(NAME, breathing((400, 20, 0.45)))
    assert [(one.kind, one.details["desaturation"]) for one in found.detections] == [
        ("hypopnea", None)
    ]
    assert "unconfirmed" in found.notes[0]


def test_a_mask_that_came_off_is_skipped_and_is_no_apnea():
    found = findings(NAME, breathing((200, 400, 0)))
    assert found.detections == []
    assert [skip.reason for skip in found.skips] == ["no breaths to compare with"]


def test_an_apnea_across_two_chunks_is_one():
    assert kinds(breathing((3592, 20, 0), seconds=4000)) == ["apnea"]


@pytest.mark.parametrize(
    ("name", "kind", "idle"),
    [
        ("Thermistor", "airflow", np.zeros),
        ("Thermistor", "airflow", np.random.default_rng(0).standard_normal),
        ("Flow Limitation", "airflow", lambda size: np.sin(np.arange(size) / 20)),
        ("SpO2 2", "spo2", np.zeros),
        ("SpO2 Quality", "spo2", lambda size: np.full(size, 100.0)),
    ],
)
def test_an_unused_or_derived_channel_does_not_hide_the_real_one(name, kind, idle):
    def add(values, channels):
        values.insert(0, idle(len(values[0])))
        channels.insert(0, Channel(name, 25, "a.u.", kind))

    found = findings(NAME, changed(breathing((400, 20, 0.65), lost=3), add))
    assert [(one.kind, one.channel) for one in found.detections] == [("hypopnea", "Flow")]
    assert found.notes == ["Airflow was taken from Flow."] * (kind == "airflow")


@pytest.mark.parametrize("unit", ["l/min", "mL/s", "LPM"])
def test_litres_are_known_in_other_spellings(unit):
    assert kinds(breathing((400, 12, 0.15), unit=unit)) == ["apnea"]


def test_a_recording_without_airflow_is_refused():
    with pytest.raises(BadInput, match="no airflow channel"):
        findings(NAME, without_airflow())


def test_a_simulated_night_with_both_kinds():
    assert tally(NAME, [simulated(NAME, 3, events_per_hour=25)]).f1 > 0.95


def test_retraining_takes_on_the_readers_level():
    onsets = (200, 400, 600, 800)
    example = breathing(*((onset, 12, 0.2) for onset in onsets))
    example = replace(example, marks=[Mark(onset, 12, "apnea") for onset in onsets])
    model = train(get_method(NAME), [example], load_model(get_method(NAME)), 0)
    assert (kinds(example), kinds(example, model=model)) == ([], ["apnea"] * 4)
    assert model.parameters["drops"]["cpap"] == 0.8


def test_the_devices_apneas_are_found_with_few_extra_events(real_data):
    with from_folder(real_data / "airflow", ("apnea", "hypopnea")) as examples:
        apneas, both = tally(NAME, examples, only="apnea"), tally(NAME, examples)
    assert apneas.sensitivity >= 0.8
    assert 60 * both.false_per_min <= 2
