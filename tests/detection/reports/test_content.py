import base64

import numpy as np
import pytest

from detection.reports.pages import MOST_SAMPLES, MOST_TRACES
from detection.reports.places import place_of
from portal.eeg.header import Channel, Header, Segment
from portal.eeg.simulator.patient import ELECTRODES
from tests.detection.reports.writing import content, page, write
from tests.support import RATE, edf, noise


def samples(channel):
    return np.frombuffer(base64.b64decode(channel["samples"]), "<f4")


@pytest.mark.parametrize(
    ("channel", "place"),
    [
        ("T3", "Left temporal"),
        ("F8-T8", "Right temporal"),
        ("Fp1-F7", "Left fronto-temporal"),
        ("F3, F4", "Bilateral frontal"),
        ("Cz", "Midline central"),
        ("C4-A1", "Right central"),
        ("F3, C3, T7, O1", "Left, widespread"),
        ("Grid 12", "Grid 12"),
        ("", "Place not stated"),
    ],
)
def test_electrodes_are_named_by_side_and_region(channel, place):
    channels = tuple(Channel(name, 200, electrode=name) for name in [*ELECTRODES, "A1"])
    assert place_of(channel, Header("array", channels, (Segment(0, 1),))) == place


def test_rates_are_over_the_time_that_was_read(member, colleague, recording):
    for onset, channel in ((1, "F7"), (3, "T7"), (5, "Fp1"), (15, "F7")):
        member.label(recording, onset, channel=channel)
    member.label(recording, 7, rejected=True)
    member.edit(recording, member.label(recording, 8), deleted=True)
    colleague.label(recording, 9)
    colleague.tell(recording, "read/", onset=0, duration=20, kind="seizure")
    member.tell(recording, "read/", onset=0, duration=12, kind="spike")
    spikes, seizures = content(member, recording)["kinds"]
    assert (spikes["count"], spikes["outside"], spikes["rate"]) == (4, 1, "15/min")
    assert [(one["place"], one["rate"], one["details"]) for one in spikes["places"]] == [
        ("Left temporal", "10/min", "F7 (2), T7 (1)"),
        ("Left frontal", "5/min", "Fp1"),
    ]
    assert (seizures["per_hour"], seizures["unread"]["seconds"]) == (None, 20)
    text = page(member, recording)
    assert "Not read: 8 s (09:01:29–09:01:37)" in text
    assert "Not assessed." in text
    assert "1 label by others" in text
    member.tell(recording, "read/", onset=0, duration=20, kind="seizure")
    assert "None in the 20 s read." in page(member, recording)


def test_an_adjudicated_label_overrules_the_authors(member, admin, recording):
    member.label(recording, 2)
    admin.label(recording, 2.02, rejected=True, adjudicated=True)
    admin.label(recording, 6, adjudicated=True)
    assert [one["onset"] for one in content(member, recording)["findings"]] == [6]


def test_a_map_is_negative_at_the_focus_though_one_mark_is_on_the_other_phase(member):
    channels = {name: values / 30 for name, values in noise(names=ELECTRODES).items()}
    for at, height in ((4, -100), (8, -100), (12, 150)):
        channels["T7"][at * RATE - 5 : at * RATE + 6] += height * np.hanning(11)
    recording = member.upload(edf(channels))
    for at in (4, 8, 12):
        member.label(recording, at, channel="T7")
    (only,) = content(member, recording)["voltage"]["maps"]
    lowest = min(only["electrodes"], key=lambda one: one["uv"])
    assert (only["averaged"], lowest["electrode"], lowest["x"] < -0.7) == (2, "T7", True)
    assert lowest["uv"] == pytest.approx(-90, abs=6)


def test_an_example_page_holds_what_the_viewer_shows(member, recording):
    member.label(recording, 15, channel="F7", subtype="sharp-wave")
    background, spike = content(member, recording)["examples"]
    assert background["title"] == "No finding marked"
    assert spike["title"] == "Sharp wave at 09:01:32.0: Left temporal"
    shown = member.fetch(recording, "signal/", start=10, duration=10)["channels"][0]
    assert spike["channels"][0]["name"] == shown["name"]
    assert samples(spike["channels"][0]) == pytest.approx(shown["uv"], abs=0.001)
    assert "a map needs 8" in page(member, recording)


def test_a_large_page_is_thinned_without_losing_a_peak_or_the_marked_channel(member):
    channels = noise(seconds=60, names=[f"G{number}" for number in range(1, 61)])
    channels["G55"][6001] = -3000
    recording = member.upload(edf(channels))
    member.label(recording, 30, channel="G55")
    write(member, recording, examples=[{"start": 0, "duration": 60, "low": 0, "high": 0}])
    (example,) = content(member, recording)["examples"]
    values = {one["name"]: samples(one) for one in example["channels"]}
    assert (len(values), len(values["G55"])) == (MOST_TRACES, MOST_SAMPLES)
    assert values["G55"].min() == pytest.approx(-3000, abs=1)
    assert "No room for G1" in example["note"]


@pytest.mark.parametrize(
    ("example", "cause"),
    [
        ({"start": 25}, "outside the recording"),
        ({"start": "nan"}, "valid number"),
        ({"start": 1, "montage": "banana"}, "montage must be one of"),
        ({"start": 1, "low": 30, "high": 5}, "high at least"),
    ],
)
def test_a_bad_example_is_refused(member, recording, example, cause):
    response = write(member, recording, examples=[example])
    assert (response.status_code, cause in response.text) == (400, True)


def test_a_recording_without_signals_has_no_report_yet(member):
    id = member.send({"rest.edf": edf()}).json()["id"]
    response = member.get(f"/recordings/{id}/report/")
    assert (response.status_code, "no imported signals" in response.text) == (400, True)


def test_a_spikes_page_is_named_for_it_though_a_seizure_starts_there(member, recording):
    member.label(recording, 5, channel="F7")
    member.label(recording, 9, "seizure", duration=8)
    titles = [one["title"].split(" at ")[0] for one in content(member, recording)["examples"]]
    assert titles[-2:] == ["Spike", "Seizure onset"]


def test_the_author_is_told_of_seizures_that_overlap(member, recording):
    for onset in (2, 4):
        member.label(recording, onset, "seizure", duration=8)
    assert "overlap, and count as two" in page(member, recording)
