import json

import numpy as np
import pytest

from tests.cast import url, work
from tests.support import column, edf, noise


def correct(person, recording, **answers):
    assert person.tell(recording, "answers/", **answers).status_code == 202
    work("files")
    recording.refresh_from_db()


def trace(person, recording):
    return np.array(person.fetch(recording, "signal/", filter="off")["channels"][0]["uv"])


def test_a_file_without_a_rate_waits_with_a_preview_and_a_proposal(member):
    recording = member.upload(column(), "Z001.txt")
    shown = member.fetch(recording)
    assert (shown["status"], shown["question"]["missing"]) == ("needs_input", ["rate"])
    assert shown["question"]["proposed"]["rate_hz"] > 0
    assert shown["question"]["preview"][0]["values"][:2] == [float(v) for v in column().split()[:2]]
    assert "needs your input" in member.get(recording.get_absolute_url()).text
    member.tell(recording, "answers/", rate_hz=100)
    assert "Reading the file" in member.get(recording.get_absolute_url()).text
    work("files")
    recording.refresh_from_db()
    assert (recording.status, recording.duration_s, recording.question) == ("analysing", 20, None)


def test_a_doubtful_unit_is_a_warning_until_somebody_confirms_it(member):
    recording = member.upload(edf(unit="mV"))
    assert recording.status == "analysing"
    assert "mV" in recording.warnings[0]
    correct(member, recording, unit="uV")
    assert recording.warnings == []


def test_polarity_and_channel_map_can_be_corrected_later(recording, member):
    before = trace(member, recording)
    correct(member, recording, invert=True, channels={"T3": "ECG"})
    np.testing.assert_allclose(trace(member, recording), -before)
    assert [channel["type"] for channel in member.fetch(recording)["channels"]][2] == "ecg"
    assert [folder.name for folder in recording.stores.iterdir()] == [recording.store]


def test_labels_and_read_spans_stay_on_their_samples_when_the_rate_is_corrected(recording, member):
    label = member.label(recording, 4.0, "seizure", duration=2.0)
    member.tell(recording, "read/", onset=2, duration=10, kind="seizure")
    correct(member, recording, rate_hz=400)
    history = member.fetch(recording, f"labels/{label['id']}/history/")
    assert [(one["onset"], one["duration"]) for one in history] == [(4, 2), (2, 1)]
    assert [(one["onset"], one["duration"]) for one in member.fetch(recording, "read/")] == [(1, 5)]


def test_a_correction_is_remembered_for_the_layout_within_the_cohort(member, outsider):
    correct(member, member.upload(column(1), "a.txt"), rate_hz=125, remember=True)
    second = member.upload(column(2), "b.txt")
    assert second.duration_s == 16
    assert second.warnings[-1].endswith("earlier file of this layout: 125 Hz.")
    assert member.upload(edf(noise(3))).warnings == []
    assert outsider.upload(column(4), "c.txt", cohort="Elsewhere").status == "needs_input"


def test_a_remembered_correction_can_be_taken_off_one_recording(recording, member):
    correct(member, recording, rate_hz=400, remember=True)
    second = member.upload(edf(noise(2)))
    assert second.duration_s == 10
    correct(member, second)
    assert second.duration_s == 20


@pytest.mark.parametrize(
    "answers",
    [
        {"rate_hz": 0},
        {"rate_hz": "nan"},
        {"unit": "kg"},
        {"channels": {"Nope": "F7"}},
        {"channels": {"F7": "F77"}},
        {"channels": {"\ud800": "F7"}},
    ],
)
def test_an_impossible_answer_is_refused_and_changes_nothing(recording, member, answers):
    assert (
        member.post(
            url(recording, "answers/"), json.dumps(answers), content_type="application/json"
        ).status_code
        == 400
    )
    assert member.fetch(recording)["status"] == "analysing"


def test_an_implausible_answer_holds_but_is_warned_of(recording, member):
    correct(member, recording, unit="mV")
    assert "implausible amplitude" in recording.warnings[0]


def test_labels_follow_their_signal_when_electrodes_are_swapped(recording, member):
    for onset, channel in enumerate(("Fp1", "Fp1-F7", "T7")):
        member.label(recording, onset, channel=channel)
    correct(member, recording, channels={"Fp1": "F7", "F7": "Fp1"})
    assert [one["channel"] for one in member.fetch(recording, "labels/")] == ["F7", "F7-Fp1", "T7"]


def test_a_label_placed_before_a_rate_correction_is_refused_after_it(recording, member):
    correct(member, recording, rate_hz=100)
    late = member.tell(recording, "labels/", onset=3, kind="spike", duration_s=20)
    assert "rate was corrected" in late.json()["detail"]
    assert member.label(recording, 6, duration_s=40)["onset"] == 6
