import contextlib

import mne
import mne_bids
import numpy as np
import pytest
from hypothesis import given, settings

from portal.eeg.errors import BadInput
from portal.eeg.folders import scan_folder
from portal.eeg.importing import open_recording
from portal.eeg.labelfiles import LabelRow, read_label_file
from portal.eeg.privacy import Privacy
from portal.eeg.writers.edf import EdfExport
from tests.portal.eeg.tables.damage import damaged, seeded
from tests.portal.eeg.writers.recordings import recording

EDF = b"".join(EdfExport(recording(segments=((0, 2),)), [], Privacy("X", -1)))
EVENTS = b"onset\tduration\ttrial_type\n1\t0\tspike\n"


def make(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def summary(entries):
    return [(e.patient, e.fileset.main.name, e.events and e.events.name) for e in entries]


def test_a_labelled_folder(tmp_path):
    files = {
        "sub-P249_epochs.edf": EDF,
        "sub-P249_epochs_events.tsv": EVENTS,
        "sub-P249_epochs_2.EDF": EDF,
        "sub-007.edf": EDF,
        "SUB-007_Events.CSV": EVENTS,
        "ward.edf": EDF,
        "ward_events.edf": EDF,
        "._ward.edf": b"\0\5\26\7",
        "letter.pdf": b"%PDF",
        "participants.tsv": "Participant ID;Group;Age\nsub-007;Prüfung;n/a\n".encode("utf-16"),
    }
    warnings = []
    entries = scan_folder(make(tmp_path, files), warnings.append)
    assert summary(entries) == [
        ("007", "sub-007.edf", "SUB-007_Events.CSV"),
        ("P249", "sub-P249_epochs.edf", "sub-P249_epochs_events.tsv"),
        ("P249", "sub-P249_epochs_2.EDF", None),
        ("ward", "ward.edf", "ward_events.edf"),
    ]
    assert entries[0].participant == {"participant_id": "sub-007", "group": "Prüfung"}
    assert warnings == ["letter.pdf: left out, as it is part of no recording"]


def test_a_bids_tree_with_sessions_runs_and_inherited_events(tmp_path):
    files = {
        "dataset_description.json": b"{}",
        "task-photic_events.tsv": EVENTS,
        "sub-1/ses-a/eeg/sub-1_ses-a_task-rest_run-1_eeg.edf": EDF,
        "sub-1/ses-a/eeg/sub-1_ses-a_task-rest_run-1_events.tsv": EVENTS,
        "sub-1/ses-a/eeg/sub-1_ses-a_task-rest_run-2_eeg.edf": EDF,
        "sub-2/eeg/sub-2_task-photic_eeg.edf": EDF,
        "sub-2/beh/sub-2_task-photic_beh.tsv": b"1\t2\n" * 500,
        "derivatives/clean/sub-1/eeg/sub-1_task-rest_eeg.edf": EDF,
        "sourcedata/sub-1.edf": EDF,
    }
    assert [
        (patient, events) for patient, _, events in summary(scan_folder(make(tmp_path, files)))
    ] == [
        ("1", "sub-1_ses-a_task-rest_run-1_events.tsv"),
        ("1", None),
        ("2", "task-photic_events.tsv"),
    ]


def test_a_brainvision_tree_from_mne_bids_with_its_channel_types(tmp_path):
    info = mne.create_info(["F7", "Fp1", "X1"], 250, ["eeg", "eog", "ecg"])
    values = 2e-5 * np.random.default_rng(0).normal(size=(3, 1000))
    raw = mne.io.RawArray(values, info, verbose="error")
    raw.set_annotations(mne.Annotations([1.5], [0], ["spike"]))
    path = mne_bids.BIDSPath("01", task="rest", root=tmp_path)
    mne_bids.write_raw_bids(raw, path, format="BrainVision", allow_preload=True, verbose="error")
    (entry,) = scan_folder(tmp_path)
    assert (entry.patient, len(entry.fileset.files)) == ("01", 3)
    assert read_label_file(entry.events) == [LabelRow(1.5, 0, "spike")]
    with open_recording(entry.fileset.main, entry.answers) as signals:
        assert [channel.type for channel in signals.header.channels] == ["eeg", "eog", "ecg"]


def test_a_folder_without_recordings_is_refused(tmp_path):
    with pytest.raises(BadInput, match="holds no recording"):
        scan_folder(make(tmp_path, {"sub-1_events.tsv": EVENTS}))
    with pytest.raises(BadInput, match="not a folder"):
        scan_folder(tmp_path / "absent")


def test_the_public_cohort(real_data):
    groups = [entry.participant["group"] for entry in scan_folder(real_data / "cohort")]
    assert (groups.count("epilepsy"), groups.count("control")) == (35, 30)


@settings(seeded, max_examples=60)
@given(damaged([b"participant_id\tage\nsub-1\t3\n"]), damaged([b"name\ttype\nF7\tEOG\n"]))
def test_damaged_side_tables_give_a_result_or_a_named_error(tmp_path, participants, channels):
    files = {"sub-1.edf": EDF, "participants.tsv": participants, "sub-1_channels.tsv": channels}
    with contextlib.suppress(BadInput):
        assert len(scan_folder(make(tmp_path, files))) == 1
