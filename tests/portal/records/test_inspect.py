import io
import json
import subprocess
import sys
from datetime import datetime

import numpy as np
import pytest
from django.core.management import CommandError, call_command

from portal.eeg.filesets import find_recordings
from portal.eeg.importing import import_recording
from portal.records.management.commands import inspect as command
from tests.portal.eeg.readers.files import VALUES, edf, stamps, table


def inspect(*arguments):
    output = io.StringIO()
    call_command(command.Command(), *map(str, arguments), stdout=output)
    return json.loads(output.getvalue())


def test_describes_a_recording(tmp_path, monkeypatch):
    monkeypatch.setattr(command, "CHUNK_SAMPLES", 70)
    notes = stamps(0, 1, 5, 6)
    notes[2] += b"+6\x151\x14seizure\x14"
    path = edf(tmp_path / "rec.edf", VALUES[:1], ["EEG T3-LE"], notes=notes, variant="EDF+D")
    assert inspect(path) == {
        "format": "EDF+D",
        "start": "2024-03-05T09:01:17",
        "duration_s": 7,
        "gaps_s": [[2, 5]],
        "channels": [
            {
                "name": "EEG T3-LE",
                "electrode": "T7",
                "reference": None,
                "type": "eeg",
                "rate_hz": 100,
                "unit": "uV",
                "std_uv": pytest.approx(VALUES[0].std()),
            }
        ],
        "events": [{"onset": 6, "duration": 1, "text": "seizure"}],
        "warnings": [],
    }


def test_the_flags_answer(tmp_path):
    found = inspect(table(tmp_path, "", "{a}\n"), "--rate", 200, "--unit", "mV")
    (warning,) = found["warnings"]
    assert (found["duration_s"], "implausible amplitude" in warning) == (2, True)
    assert found["channels"][0]["std_uv"] == pytest.approx(1000 * VALUES[0].std())


def test_an_unknown_rate_exits_2_with_one_line(tmp_path):
    arguments = [sys.executable, "-m", "portal", "inspect", table(tmp_path, "", "{a}\n")]
    done = subprocess.run(arguments, capture_output=True, text=True)
    (line,) = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (2, "")
    assert "rec.csv" in line and "--rate" in line


@pytest.mark.parametrize(
    ("name", "cause"), [("absent", "No such file"), ("empty", "is empty"), ("", "directory")]
)
def test_what_is_no_file_is_bad_input(tmp_path, name, cause):
    (tmp_path / "empty").touch()
    with pytest.raises(CommandError, match=cause):
        inspect(tmp_path / name)


def test_every_format_case_is_right(real_data, subtests):
    folder = real_data / "formats"
    for case in json.loads((folder / "expected.json").read_text("utf-8")):
        with subtests.test(case["file"]):
            check(inspect(folder / case["file"]), case)


def check(found, case):
    assert found["duration_s"] == pytest.approx(case["duration_s"], abs=0.005)
    assert found["gaps_s"] == case["gaps_s"]
    assert found["warnings"] or not case["must_warn"]
    if case["std_uv"]:
        (channel,) = [one for one in found["channels"] if one["name"] == case["channel"]]
        assert channel["std_uv"] == pytest.approx(case["std_uv"], rel=0.002)
    if "start" in case:
        assert datetime.fromisoformat(found["start"]) == datetime.fromisoformat(case["start"])
    for onset, text in case["events"]:
        onsets = [event["onset"] for event in found["events"] if event["text"] == text]
        assert np.isclose(onsets, onset, atol=0.001).any()


def test_every_format_case_is_found_and_imports_without_a_question(real_data, tmp_path):
    folder = real_data / "formats"
    cases = json.loads((folder / "expected.json").read_text("utf-8"))
    found = find_recordings(sorted(folder.rglob("*")))
    assert len(found) == len(cases)
    for fileset in found:
        import_recording(fileset.main, tmp_path / "store")


def test_a_real_recording_that_says_millivolts_is_corrected(real_data):
    found = inspect(real_data / "spikes" / "sub-routine_right.edf")
    assert all(3 < channel["std_uv"] < 300 for channel in found["channels"])
    assert "taken as µV" in found["warnings"][0]
