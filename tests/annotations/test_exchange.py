import io
import json
import zipfile
from datetime import datetime, timedelta

import mne
import mne_bids
import pytest
from django.core.management import CommandError, call_command

from portal.eeg.labelfiles import LABEL_FORMATS
from portal.records.models import Patient, Recording
from tests.cast import url, work
from tests.support import column, edf, named, noise

PRIVATE = "Private-0451"
TABLE = b"onset\tduration\ttrial_type\n1.5\t0\tspike\n4\t3\tsz\n9\t0\tcough\n"


def export(person, recording, **query):
    response = person.get(url(recording, "export/"), query)
    assert response.status_code == 200, response.content
    return response["Content-Disposition"], response.getvalue()


def bring_in(person, recording, content=None, name="labels.tsv", **fields):
    data = {"file": named(name, content)} if content else {}
    data |= {key: json.dumps(value) for key, value in fields.items()}
    return person.post(url(recording, "labels/import/"), data).json()


def events(person, recording):
    rows = person.fetch(recording, "labels/")
    return [(row["onset"], row["duration"], row["kind"], row["channel"]) for row in rows]


@pytest.fixture
def labelled(member):
    recording = member.upload(edf(events=[(2, None, PRIVATE)]), f"{PRIVATE}.edf", patient=PRIVATE)
    member.label(recording, 1.235, channel="F7", comment=f"={PRIVATE}")
    member.label(recording, 5.005, "seizure", duration=7.115, channel="F7-T7")
    return recording


@pytest.mark.parametrize("type", [*LABEL_FORMATS, "recording"])
def test_labels_survive_export_and_import_to_the_sample(labelled, member, type):
    _, content = export(member, labelled, type=type)
    twin = member.upload(edf(noise(1)))
    bring_in(member, twin, content, "labels.dat", apply=True)
    expected = events(member, labelled)
    assert events(member, twin) == (expected[1:] if type == "szcore" else expected)


@pytest.mark.parametrize("type", [*LABEL_FORMATS, "recording"])
def test_an_export_names_nobody_unless_asked(labelled, member, type):
    name, content = export(member, labelled, type=type)
    assert labelled.patient.pseudonym in name
    assert PRIVATE.lower() not in name.lower()
    for telling in (PRIVATE, "2024-03-05", "05-MAR-2024", "05.03.24"):
        assert telling.encode() not in content


def test_free_text_is_exported_on_request_and_stays_text_in_a_spreadsheet(labelled, member):
    assert f"'={PRIVATE}".encode() in export(member, labelled, type="csv", free_text=True)[1]


def test_mne_opens_a_clip_with_its_labels_and_a_shifted_date(labelled, member, tmp_path):
    path = tmp_path / "clip.edf"
    path.write_bytes(export(member, labelled, type="recording", start=4, duration=10)[1])
    raw = mne.io.read_raw_edf(path, verbose="error")
    assert (raw.n_times, raw.annotations.onset.tolist()) == (2000, [pytest.approx(1.005)])
    shifted = datetime(2024, 3, 5, 9, 1, 21) + timedelta(labelled.patient.date_shift_days)
    assert raw.info["meas_date"].replace(tzinfo=None) == shifted


def test_a_cohort_opens_in_mne_bids_and_comes_back_whole(labelled, member, cohort, admin, tmp_path):
    route = f"/api/v1/cohorts/{cohort.pk}/exports/"
    address = f"{route}{member.post(route).json()['id']}/"
    assert member.get(address).status_code == 404
    work("training")
    archive = zipfile.ZipFile(io.BytesIO(member.get(address).getvalue()))
    assert not any(
        PRIVATE in name or PRIVATE.encode() in archive.read(name) for name in archive.namelist()
    )
    archive.extractall(tmp_path / "bids")
    (path,) = mne_bids.find_matching_paths(tmp_path / "bids", extensions=".edf")
    raw = mne_bids.read_raw_bids(path, verbose="error")
    assert raw.annotations.onset.tolist() == pytest.approx([1.235, 5.005])
    call_command("import_folder", tmp_path / "bids", cohort="Back")
    back = Recording.objects.get(patient__cohort__name="Back")
    assert events(admin, back) == events(admin, labelled)


@pytest.mark.parametrize(("born", "age"), [("2001-03-01", "18"), ("2001-03-02", "17")])
def test_an_exported_age_goes_up_on_the_birthday(recording, member, cohort, born, age):
    Recording.objects.update(start="2019-03-01T09:00:00")
    Patient.objects.update(birth_date=born)
    export = cohort.exports.create(user=member.user)
    export.run()
    with zipfile.ZipFile(export.path) as archive:
        names, row = (line.split() for line in archive.read("participants.tsv").splitlines())
    assert row[names.index(b"age")].decode() == age


def test_a_preview_guesses_kinds_and_adds_nothing(recording, member):
    words = bring_in(member, recording, TABLE)["words"]
    assert {w["word"]: w["kind"] for w in words} == {
        "spike": "spike",
        "sz": "seizure",
        "cough": None,
    }
    assert events(member, recording) == []


def test_imported_labels_follow_the_mapping_keep_their_origin_and_come_once(recording, member):
    mapping = {"spike": None, "cough": "artifact"}
    assert bring_in(member, recording, TABLE, mapping=mapping, apply=True)["added"] == 2
    assert bring_in(member, recording, TABLE, mapping=mapping, apply=True)["added"] == 0
    seizure, artifact = member.fetch(recording, "labels/")
    assert (seizure["origin"], seizure["source"]) == ("import", "labels.tsv (BIDS events): sz")
    assert artifact["kind"] == "artifact"


def test_a_recordings_own_events_can_become_labels(member):
    recording = member.upload(edf(events=[(3, 50, "Seizure"), (4, None, "eyes open")]))
    bring_in(member, recording, apply=True)
    assert events(member, recording) == [(3, 17, "seizure", "")]


def test_a_bad_label_file_names_its_line_and_adds_nothing(recording, member):
    answer = bring_in(member, recording, TABLE + b"soon\t0\tspike\n", apply=True)
    assert answer["detail"].startswith("labels.tsv")
    assert "soon" in answer["detail"]
    assert events(member, recording) == []


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "folder"
    folder.mkdir()
    (folder / "sub-A_rest.edf").write_bytes(edf(noise(1)))
    (folder / "sub-A_rest_events.tsv").write_bytes(TABLE)
    (folder / "sub-B_rest.edf").write_bytes(edf(noise(2)))
    return folder


def test_a_folder_brings_patients_labels_and_read_spans_once(folder, admin, capsys):
    for _ in range(2):
        call_command("import_folder", folder, cohort="New", read_for=["spike"])
    first, second = map(json.loads, capsys.readouterr().out.splitlines())
    assert first == {"recordings": 2, "already_there": 0, "labels": 3, "failed": 0}
    assert second == {"recordings": 0, "already_there": 2, "labels": 0, "failed": 0}
    with_events, without = Recording.objects.order_by("patient__code")
    assert [row[2] for row in events(admin, with_events)] == ["spike", "seizure", "other"]
    assert [row["duration"] for row in admin.fetch(with_events, "read/")] == [20]
    assert admin.fetch(without, "read/") == []


def test_importing_a_folder_again_undoes_no_readers_correction(folder, admin):
    call_command("import_folder", folder, cohort="New")
    recording = Recording.objects.order_by("patient__code").first()
    spike, seizure, _ = admin.fetch(recording, "labels/")
    admin.edit(recording, spike, deleted=True)
    admin.edit(recording, seizure, duration=5)
    corrected = admin.fetch(recording, "labels/")
    call_command("import_folder", folder, cohort="New")
    assert admin.fetch(recording, "labels/") == corrected


def test_a_bad_file_in_a_folder_is_named_and_the_rest_comes_in(folder, home):
    (folder / "sub-C_cut.edf").write_bytes(edf()[:600])
    with pytest.raises(CommandError, match=r"sub-C_cut\.edf") as failure:
        call_command("import_folder", folder, cohort="New")
    assert failure.value.returncode == 2
    assert [patient.code for patient in Patient.objects.all()] == ["A", "B"]


def test_a_folder_of_text_files_takes_its_rate_from_a_flag(tmp_path, home):
    (tmp_path / "text").mkdir()
    (tmp_path / "text" / "Z001.txt").write_bytes(column())
    with pytest.raises(CommandError, match="--rate"):
        call_command("import_folder", tmp_path / "text", cohort="New")
    call_command("import_folder", tmp_path / "text", cohort="New", rate=100)
    assert Recording.objects.get().duration_s == 20


def test_a_csv_shows_that_an_event_is_disputed(recording, member, colleague):
    member.label(recording, 3)
    colleague.label(recording, 3, rejected=True)
    rows = export(member, recording, type="csv")[1].decode().split()[1:]
    assert [row.split(",")[2] for row in rows] == ["spike", "rejected_spike"]


@pytest.mark.parametrize("identified", [False, True])
def test_labels_from_a_clip_go_back_to_their_place(labelled, member, identified):
    _, clip = export(
        member, labelled, type="recording", start=4, duration=10, identified=identified
    )
    rows = bring_in(member, labelled, clip, "clip.edf")["first_rows"]
    assert [(row["onset"], row["word"]) for row in rows] == [(pytest.approx(5.005), "seizure")]
