import json
import subprocess
import sys

import numpy as np
import pytest

from portal.eeg import limits
from portal.eeg.answers import Answers
from portal.eeg.errors import BadInput, NeedsInput
from portal.eeg.header import Event
from portal.eeg.importing import import_recording, layout_of, read_events
from portal.eeg.store import open_store
from tests.portal.eeg.readers import files
from tests.portal.eeg.readers.files import VALUES, edf, load, stamps, table


@pytest.fixture
def paused(tmp_path):
    notes = stamps(0, 1, 5, 6)
    notes[2] += b"+6\x151\x14seizure\x14\0+1\x14spike\x14\0"
    return edf(tmp_path / "rec.edf", notes=notes, variant="EDF+D")


def test_the_store_reads_back_as_imported(tmp_path, paused):
    progress = []
    signals = import_recording(paused, tmp_path / "store", on_progress=progress.append)
    again = open_store(tmp_path / "store")
    assert (again.header, progress[-1]) == (signals.header, 1)
    np.testing.assert_array_equal(again.read(1, 5, 6), VALUES[1, 200:300])


def test_a_failure_leaves_the_old_store_and_nothing_else(tmp_path, paused):
    def fail(done):
        raise RuntimeError

    store = tmp_path / "stores" / "one"
    header = import_recording(paused, store).header
    with pytest.raises(RuntimeError):
        import_recording(paused, store, Answers(invert=True), fail)
    assert (list(store.parent.iterdir()), open_store(store).header) == ([store], header)


def test_a_corrected_rate_scales_gaps_and_events(paused):
    found = load(paused, rate_hz=200)
    assert (found.gaps, found.events) == ([(1, 2.5)], [(0.5, 0, "spike"), (3, 0.5, "seizure")])
    np.testing.assert_array_equal(found.stored, VALUES)


def test_a_channel_map_overrides_the_names(paused):
    channels = load(paused, channels={"Fp1": "T3-O1", "Cz": "ECG"}).header.channels
    assert [(c.label, c.type) for c in channels] == [("T7-O1", "eeg"), ("Cz", "ecg")]


def test_names_are_made_unique(tmp_path):
    path = edf(tmp_path / "rec.edf", np.tile(VALUES, (2, 1)), ["Cz", "Cz", "Cz (2)", ""])
    assert load(path).names == ["Cz", "Cz (3)", "Cz (2)", "(unnamed 4)"]


def test_a_flat_channel_is_warned_of(tmp_path):
    assert load(edf(tmp_path / "rec.edf", VALUES * [[1], [0]])).warnings == "Flat throughout: Cz."


def test_unnamed_columns_wait_with_a_preview_and_a_proposal(tmp_path):
    path = table(tmp_path, "", "{a},{b}\n")
    with pytest.raises(NeedsInput) as asked:
        import_recording(path, tmp_path / "store", Answers(invert=True))
    question = asked.value
    assert question.missing == ("rate", "channels")
    assert question.preview[1] == {"name": "(unnamed 2)", "values": VALUES[1].tolist()}
    assert not (tmp_path / "store").exists()
    proposed = Answers.from_json(json.loads(json.dumps(question.proposed.to_json())))
    channels = import_recording(path, tmp_path / "store", proposed).header.channels
    assert [(channel.type, channel.gain) for channel in channels] == [("eeg", -1)] * 2


def test_a_temporary_store_goes_on_with_the_proposed_map(tmp_path):
    found = load(table(tmp_path, "", "{t},{a},{b}\n"))
    assert (found.types, found.header.duration_s) == (["eeg", "eeg"], 4)
    assert "taken as EEG" in found.warnings


def test_the_layout_is_the_channels_and_not_the_content(tmp_path, paused):
    assert layout_of(paused) == layout_of(edf(tmp_path / "same.edf", -VALUES))
    assert layout_of(paused) != layout_of(edf(tmp_path / "other.edf", names=("Fp2", "Cz")))


def test_events_alone(paused):
    assert read_events(paused) == (Event(1, 0, "spike"), Event(6, 1, "seizure"))


@pytest.mark.parametrize("write", [lambda at: edf(at / "rec.edf"), files.persyst, files.eeglab])
def test_nothing_about_the_patient_reaches_the_header(tmp_path, write):
    stored = json.dumps(load(write(tmp_path)).header.to_json())
    assert not any(secret in stored for secret in ("Surname", "4711", "1951"))


@pytest.mark.parametrize("name", ["FILE_BYTES", "CHANNELS", "EVENTS", "DURATION_S", "SEGMENTS"])
def test_past_a_limit_the_cause_is_named(paused, monkeypatch, name):
    what = getattr(limits, name).what
    monkeypatch.setattr(limits, name, limits.Limit(1, what))
    with pytest.raises(BadInput, match=f"rec.edf: .* {what}, where the limit is 1$"):
        load(paused)


@pytest.mark.parametrize("answers", [{"rate_hz": 0}, {"rate_hz": np.nan}, {"unit": "furlong"}])
def test_impossible_answers_are_refused(answers):
    with pytest.raises(BadInput, match="must be"):
        Answers(**answers)


def test_an_edf_loads_none_of_the_slow_libraries(paused):
    script = (
        "import sys, pathlib; from portal.eeg.importing import read_events;"
        f"read_events(pathlib.Path({str(paused)!r}));"
        "assert not {'mne', 'scipy', 'h5py', 'django'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
