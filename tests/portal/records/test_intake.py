import hashlib
import io
import json
import zipfile

import pytest

from portal.records.models import Patient, Recording
from tests.cast import url, work
from tests.support import edf, named, noise


def files_in(home):
    return [path for path in home.glob("*/**/*") if path.is_file()]


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


def test_an_upload_is_imported_then_analysed(member):
    recording = Recording.objects.get(pk=member.send({"rest.edf": edf()}).json()["id"])
    statuses = [member.fetch(recording)["status"]]
    for queue in ("files", "analysis"):
        work(queue)
        statuses.append(member.fetch(recording)["status"])
    assert statuses == ["importing", "analysing", "ready"]
    shown = member.fetch(recording)
    assert (shown["patient"], shown["duration_s"]) == ("P1", 20)
    assert shown["start"] == "2024-03-05T09:01:17"
    assert [channel["electrode"] for channel in shown["channels"]] == ["Fp1", "F7", "T7"]


def test_the_original_is_kept_under_its_checksum(recording):
    original = recording.originals.get()
    assert original.path.name == hashlib.sha256(edf()).hexdigest()
    assert original.path.read_bytes() == edf()


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"%PDF-1.7" + bytes(range(256)) * 9, "known format"), (b"PK\3\4cut", "zip")],
)
def test_what_is_no_recording_is_refused_at_once_and_leaves_nothing(member, home, content, cause):
    response = member.send({"letter.edf": content})
    assert response.status_code == 400
    assert response.json()["detail"].startswith("letter.edf: ")
    assert cause in response.json()["detail"]
    assert not Patient.objects.exists()
    assert files_in(home) == []


def test_a_damaged_file_fails_with_its_cause_and_can_be_removed(
    member, home, django_capture_on_commit_callbacks
):
    recording = member.upload(edf()[:600])
    assert recording.status == "failed"
    assert recording.error.startswith("rest.edf: ")
    assert "rest.edf: " in member.get(recording.get_absolute_url()).text
    assert files_in(home) == [recording.originals.get().path]
    with django_capture_on_commit_callbacks(execute=True):
        assert member.delete(url(recording)).status_code == 204
    assert files_in(home) == []
    assert not Patient.objects.exists()


def test_a_physician_cannot_remove_a_readable_recording(recording, member):
    assert member.delete(url(recording)).status_code == 400
    assert Recording.objects.exists()


def test_the_same_file_for_the_same_patient_is_not_added_again(recording, member):
    again = member.send({"renamed.edf": edf()})
    assert again.status_code == 200
    assert (again.json()["id"], again.json()["duplicate"]) == (recording.pk, True)
    assert Recording.objects.count() == 1


def test_the_same_file_for_another_patient_is_warned_of_within_the_cohort(
    recording, member, outsider
):
    assert "already uploaded for patient P1" in member.upload(patient="P2").warnings[0]
    assert outsider.upload(cohort="Elsewhere").warnings == []


def test_many_files_make_many_recordings_and_the_rest_is_named(member):
    files = {"sub-A_run-1.edf": edf(noise(1)), "B7.edf": edf(noise(2)), "notes.docx": b"\0\1\2"}
    answer = member.send(files, patient="", patient_from_name=True).json()
    assert [one["patient"] for one in answer["recordings"]] == ["A", "B7"]
    assert [cause.split(":")[0] for cause in answer["left_out"]] == ["notes.docx"]


def test_a_zip_is_unpacked_and_stays_inside_its_upload(member, tmp_path):
    files = {"night/one.edf": edf(noise(1)), "day/one.edf": edf(noise(2))}
    assert len(member.send({"both.zip": zipped(files)}).json()["recordings"]) == 2
    member.send({"out.zip": zipped({"../../../../out.edf": edf(noise(3))})})
    assert not list(tmp_path.rglob("out.edf"))


def test_two_files_of_one_name_are_refused_rather_than_one_lost(member):
    files = [named("a.edf", edf(noise(1))), named("a.edf", edf(noise(2)))]
    response = member.post("/api/v1/recordings/", {"cohort": "Ward", "patient": "P", "file": files})
    assert "two files have this name" in response.json()["detail"]


def test_an_upload_needs_a_patient_and_a_file(member):
    assert "patient" in member.send({"rest.edf": edf()}, patient=" ").json()
    assert "file" in member.send({}).json()


def test_every_public_format_case_is_right_through_upload(member, real_data):
    formats = real_data / "formats"
    for number, case in enumerate(json.loads((formats / "expected.json").read_text())):
        main = formats / case["file"]
        paths = [formats / main.parent / path.split("/")[-1] for path in sources(case)]
        paths = {*main.parent.glob(f"{main.stem}.*"), *filter(lambda path: path.exists(), paths)}
        if main.suffix in (".edf", ".csv"):
            paths = [main]
        response = member.send({path.name: path.read_bytes() for path in paths}, f"C{number}")
        work("files")
        recording = Recording.objects.filter(patient__code=f"C{number}").first()
        if case["may_refuse"] and not (recording and recording.store):
            assert response.status_code == 400 or recording.error or recording.question, main
        elif case["duration_s"] is None:
            assert (recording.status, "no signals" in recording.warnings[-1]) == ("ready", True)
            assert case["events"][0][1] in member.get(recording.get_absolute_url()).text
        else:
            check_case(member, recording, case)


def sources(case):
    return case.get("source", {}).get("paths", [])


def check_case(member, recording, case):
    shown, name = member.fetch(recording), case["file"]
    assert shown["status"] == "analysing", (name, shown["error"])
    assert shown["duration_s"] == pytest.approx(case["duration_s"], abs=0.02), name
    assert shown["warnings"] or not case["must_warn"], name
    if not case["may_refuse"]:
        assert shown["gaps_s"] == [pytest.approx(gap) for gap in case["gaps_s"]], name
    if "start" in case:
        assert shown["start"] == case["start"].replace(" ", "T"), name
    events = member.fetch(recording, "events/")
    for onset, text in case["events"]:
        assert any(abs(e["onset"] - onset) < 0.01 and text in e["text"] for e in events), name
    if case["std_uv"]:
        index = [channel["name"] for channel in shown["channels"]].index(case["channel"])
        values = recording.open().read(index, 0, shown["duration_s"])
        assert values[values == values].std() == pytest.approx(case["std_uv"], rel=0.01), name


def test_a_code_that_differs_only_in_case_is_warned_of(recording, member):
    assert "also has a patient P1" in member.upload(edf(noise(1)), patient="p1").warnings[0]


def test_removing_a_failed_upload_keeps_a_diagnosed_patient(member):
    recording = member.upload(edf()[:300])
    member.put(f"/api/v1/patients/{recording.patient_id}/diagnosis/", {"diagnosis": "epilepsy"})
    assert member.delete(f"/api/v1/recordings/{recording.pk}/").status_code == 204
    assert [one["diagnosis"] for one in member.get("/api/v1/patients/").json()["results"]] == [
        "epilepsy"
    ]
