import json
import struct

import numpy as np
import pytest

from tests.cast import url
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
