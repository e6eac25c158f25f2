import json
import struct

import numpy as np
import pytest

from tests.cast import url, work
from tests.support import RATE, edf, noise


def test_a_window_is_first_input_minus_second_in_microvolts(recording, member):
    channels = member.fetch(recording, "signal/", start=2, duration=1, filter="off")["channels"]
    assert [(one["name"], one["rate_hz"]) for one in channels] == [("Fp1-F7", 200), ("F7-T7", 200)]
    expected = (noise()["Fp1"] - noise()["F7"])[2 * RATE : 3 * RATE]
    np.testing.assert_allclose(channels[0]["uv"], expected, atol=0.01)


def test_the_binary_form_holds_the_same_values(recording, member):
    expected = member.fetch(recording, "signal/")["channels"]
    body = member.get(url(recording, "signal/"), {"encoding": "binary"}).content
    (length,) = struct.unpack_from("<I", body)
    assert [one["count"] for one in json.loads(body[4 : 4 + length])["channels"]] == [2000, 2000]
    values = np.frombuffer(body, "<f4", offset=4 + length).reshape(2, -1)
    np.testing.assert_allclose(values, [one["uv"] for one in expected], atol=1e-3)


def test_filters_are_on_unless_turned_off_and_the_notch_is_off(member):
    seconds = np.arange(20 * RATE) / RATE
    recording = member.upload(
        edf(
            {
                "Cz": 500 + 40 * np.sin(2 * np.pi * 50 * seconds),
                "Pz": noise()["F7"],
                "Fz": noise()["T3"],
            }
        )
    )

    def trace(**query):
        window = member.fetch(recording, "signal/", start=5, montage="referential", **query)
        return np.array(window["channels"][1]["uv"])

    assert trace(filter="off").mean() == pytest.approx(500, abs=0.1)
    assert trace().mean() == pytest.approx(0, abs=0.1)
    assert trace().max() == pytest.approx(40, rel=0.02)
    assert trace(notch=50).max() < 0.5


def test_a_window_ends_with_the_recording(recording, member):
    assert len(member.fetch(recording, "signal/", start=18)["channels"][0]["uv"]) == 2 * RATE
    assert member.fetch(recording, "signal/", start=99)["channels"][0]["uv"] == []


@pytest.mark.parametrize(
    "query",
    [
        {"start": "nan"},
        {"start": -1},
        {"duration": 1e9},
        {"montage": "x"},
        {"low": 1e-9},
        {"high": 0.5},
    ],
)
def test_a_bad_window_is_refused(recording, member, query):
    assert member.get(url(recording, "signal/"), query).status_code == 400


def test_a_channel_marked_bad_leaves_everybodys_average(recording, member, colleague):
    def f7():
        window = colleague.fetch(recording, "signal/", montage="average", filter="off")
        return next(one for one in window["channels"] if one["name"] == "F7-Avg")["uv"]

    values = {name: row[: 10 * RATE] for name, row in noise().items()}
    assert member.tell(recording, "bad-channels/", name="Fp1", bad=True).status_code == 200
    np.testing.assert_allclose(f7(), (values["F7"] - values["T3"]) / 2, atol=0.01)
    member.tell(recording, "bad-channels/", name="Fp1", bad=False)
    np.testing.assert_allclose(f7(), values["F7"] - sum(values.values()) / 3, atol=0.01)
    refusal = member.tell(recording, "bad-channels/", name="Nose", bad=True)
    assert (refusal.status_code, "Fp1, F7, T3" in refusal.text) == (400, True)


def test_the_spectrogram_shows_a_rhythm_on_its_side_and_at_its_time(member):
    channels = noise(seconds=40, names=("F7", "T3", "F8", "T4"))
    channels["T4"][20 * RATE :] += 100 * np.sin(2 * np.pi * 6 * np.arange(20 * RATE) / RATE)
    recording = member.upload(edf(channels))
    assert member.fetch(recording, "spectrogram/")["status"] == "queued"
    work()
    body = member.fetch(recording, "spectrogram/")
    at_six = {one["side"]: np.array(one["db"][body["hz"].index(6)]) for one in body["sides"]}
    # A sine of 100 µV has 5,000 µV², and a Hann window of 2 s is 0.75 Hz wide.
    np.testing.assert_allclose(at_six["right"][10:], 10 * np.log10(5000 / 0.75), atol=1.5)
    assert max(*at_six["right"][:10], *at_six["left"]) < 22
